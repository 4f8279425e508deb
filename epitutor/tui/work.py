"""Computation away from the screen. The latest request wins, and late results are dropped."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from threading import Event, Thread, Timer
from typing import Any, TypeVar

from epitutor.errors import ComputationError, EpitutorError
from epitutor.language import _
from epitutor.watch import Cancelled, Update, watching

_T = TypeVar("_T")

GRACE = 0.25
"""Seconds for which running work may hold up the next request."""
_INTERIM_EVERY = 0.3


@dataclass
class Job:
    work: Callable[[], Any]
    done: Callable[[Any], object]
    failed: Callable[[EpitutorError], object]
    interim: Callable[[object], object] | None
    label: str
    fraction: float | None = None
    asked: float = field(default_factory=time.monotonic)
    dropped: bool = False
    ended: Event = field(default_factory=Event)


class Worker:
    """Runs one job at a time in a thread. `post` must call its argument on the screen's thread.

    Threads are daemons and are never waited for long, so work that fails to reach a checkpoint
    holds up neither the next request nor quitting.
    """

    def __init__(
        self, post: Callable[[Callable[[], object]], object], faulted: Callable[[Exception], object]
    ) -> None:
        """An exception that is not the user's doing goes to `faulted`, and counts as a failure."""
        self._post = post
        self._last: Job | None = None
        self._next: Job | None = None
        self.job: Job | None = None
        """The request whose answer is awaited."""
        self._faulted = faulted

    def ask(
        self,
        work: Callable[[], _T],
        done: Callable[[_T], object],
        failed: Callable[[EpitutorError], object],
        *,
        label: str = "",
        interim: Callable[[object], object] | None = None,
        follow: bool = False,
    ) -> None:
        """Start `work` in place of whatever is running.

        With `follow`, work that has only just begun may finish and be shown first. Otherwise a
        chart would stand still for as long as its slider kept moving.
        """
        waiting, self._next = self._next, Job(work, done, failed, interim, label)
        if not (follow and self.job and self.waited < GRACE):
            self._start_next()
        elif not waiting:
            timer = Timer(GRACE - self.waited, self._post, [partial(self._overtake, self.job)])
            timer.daemon = True
            timer.start()

    def _overtake(self, slow: Job) -> None:
        if slow is self.job:
            self._start_next()

    def _start_next(self) -> None:
        if job := self._next:
            self.cancel()
            job.asked = time.monotonic()
            before, self.job, self._last = self._last, job, job
            Thread(target=self._run, args=(job, before), daemon=True).start()

    def cancel(self) -> None:
        if self.job:
            self.job.dropped = True
        self.job = self._next = None

    @property
    def waited(self) -> float:
        """Seconds since the present request was made."""
        return time.monotonic() - self.job.asked if self.job else 0.0

    def attempt(self, work: Callable[[], _T]) -> _T | EpitutorError:
        """The result, or the error in its place."""
        try:
            return work()
        except EpitutorError as error:
            return error
        except Exception as fault:  # A bug must not take the student's work down with it.
            self._post(partial(self._faulted, fault))
            return _as_error(fault)

    def _run(self, job: Job, before: Job | None) -> None:
        try:
            if before:
                before.ended.wait(GRACE)
            if not job.dropped:
                with watching(self._watcher(job)):
                    outcome = self.attempt(job.work)
                failed = isinstance(outcome, EpitutorError)
                self._deliver(job, job.failed if failed else job.done, outcome)
        except Cancelled:
            pass
        finally:
            job.ended.set()

    def _watcher(self, job: Job) -> Callable[[Update], None]:
        shown = time.monotonic()

        def watch(update: Update) -> None:
            nonlocal shown
            if job.dropped:
                raise Cancelled
            if update.label:
                job.label, job.fraction = update.label, update.fraction
            if update.interim and job.interim and time.monotonic() - shown > _INTERIM_EVERY:
                with watching(None):
                    self._deliver(job, job.interim, update.interim(), final=False)
                shown = time.monotonic()

        return watch

    def _deliver(
        self, job: Job, receive: Callable[[Any], object], value: object, *, final: bool = True
    ) -> None:
        def hand_over() -> None:
            if job is self.job:
                if final:
                    self.job = None
                    self._start_next()
                receive(value)

        if not job.dropped:
            self._post(hand_over)


def _as_error(fault: Exception) -> EpitutorError:
    return ComputationError(
        _("epitutor itself went wrong here ({fault}).", fault=f"{type(fault).__name__}: {fault}"),
        _("This is not your mistake, and your work is safe. Please report it."),
    )
