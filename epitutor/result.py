"""The base of every result. The front door tells it how to print, so it imports no renderer."""

from collections.abc import Callable
from typing import Any

renderers: dict[str, Callable[[object], str]] = {}


class Result:
    """Frozen data that prints as a page in a terminal and draws itself in a notebook."""

    __slots__ = ()

    def __str__(self) -> str:
        return renderers["text"](self)

    def _repr_html_(self) -> str:
        return renderers["html"](self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))
