"""How long work shows its progress, and how it is cancelled.

A computation calls `checkpoint` every few hundredths of a second. A front end wraps it in
`watching`, and cancels it by raising `Cancelled` from the watcher. Nothing between the two needs
to know.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class Cancelled(BaseException):
    """The user stopped the work. Like KeyboardInterrupt, it passes through `except Exception`."""


@dataclass(frozen=True)
class Update:
    """`fraction` runs from 0 to 1 where it is known; `interim` makes the result so far."""

    label: str = ""
    fraction: float | None = None
    interim: Callable[[], object] | None = None


Watcher = Callable[[Update], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def checkpoint(
    label: str = "", fraction: float | None = None, interim: Callable[[], object] | None = None
) -> None:
    """Report progress and allow cancelling. Without a label, only allow cancelling."""
    if watcher := _watcher.get():
        watcher(Update(label, fraction, interim))


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    """Send the checkpoints inside a `with` block to `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def quietly() -> Iterator[None]:
    """Keep inner work, such as each run of a search, from reporting progress of its own."""
    outer = _watcher.get()
    with watching((lambda _update: outer(Update())) if outer else None):
        yield
