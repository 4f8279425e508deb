"""The student's actions, applied one after another away from the screen."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from epitutor.errors import EpitutorError
from epitutor.tui.work import GRACE, Worker

_S = TypeVar("_S")
_T = TypeVar("_T")


class Changes(Generic[_S, _T]):
    """Applies changes to a frozen state through a worker, in order, and loses none of them.

    `show` gets each new state with its view, or with the error that stood in the view's way. A
    change that fails is reported to `refused` and left out.
    """

    def __init__(
        self,
        worker: Worker,
        view: Callable[[_S], _T],
        show: Callable[[_S, _T | EpitutorError, list[str]], object],
        refused: Callable[[EpitutorError], object],
    ) -> None:
        self._worker, self._view, self._show, self._refused = worker, view, show, refused
        self.state: _S | None = None
        self._pending: list[tuple[str, Callable[[Any], _S]]] = []
        self._running = 0

    @property
    def pending(self) -> list[str]:
        """The names of the changes that are not shown yet."""
        return [name for name, _change in self._pending]

    def submit(self, name: str, change: Callable[[_S], _S]) -> None:
        self._pending.append((name, change))
        if not self._running or self._worker.waited > GRACE:
            self._apply()

    def cancel(self) -> None:
        self._worker.cancel()
        self._pending, self._running = [], 0

    def _apply(self) -> None:
        first, changes = self.state, [change for _name, change in self._pending]
        self._running, attempt = len(changes), self._worker.attempt

        def work() -> tuple[_S | None, _T | EpitutorError | None, list[EpitutorError]]:
            state, refusals = first, []
            for change in changes:
                outcome = attempt(partial(change, state))
                if isinstance(outcome, EpitutorError):
                    refusals.append(outcome)
                else:
                    state = outcome
            return state, None if state is None else attempt(partial(self._view, state)), refusals

        self._worker.ask(
            work, lambda made: self._done(*made), lambda e: self._done(first, None, [e])
        )

    def _done(
        self, state: _S | None, view: _T | EpitutorError | None, refusals: list[EpitutorError]
    ) -> None:
        names = self.pending[: self._running]
        self.state, self._pending, self._running = state, self._pending[self._running :], 0
        if self._pending:
            self._apply()
        if state is not None and view is not None:
            self._show(state, view, names)
        for error in refusals:
            self._refused(error)
