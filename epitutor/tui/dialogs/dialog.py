"""The frame of every dialog: a heading, the body, and its keys."""

from __future__ import annotations

from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen

from epitutor.explain.blocks import Note, Prose
from epitutor.explain.notation import literal
from epitutor.language import N_
from epitutor.tui.keys import key
from epitutor.tui.widgets.bars import KeyBar
from epitutor.tui.widgets.painted import Passage

_T = TypeVar("_T")


class Dialog(ModalScreen[_T | None]):
    """Escape, or a click outside, closes it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [key("escape", "close", N_("Close"))]

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.heading = heading
        self.remark = Passage(id="remark")

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with Vertical(id="frame"):
            yield Passage(Prose(f"**{self.heading}**"), id="heading")
            yield from self.body()
            yield self.remark
            yield KeyBar()

    def object_to(self, reason: str) -> None:
        self.remark.show(Note(literal(reason), "warning"))

    def close_with(self, result: _T | None) -> None:
        # A double click asks twice, and the second time would close the screen beneath.
        if self.is_active:
            self.dismiss(result)

    def action_close(self) -> None:
        self.close_with(None)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.action_close()
