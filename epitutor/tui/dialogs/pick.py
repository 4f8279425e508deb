"""Choose one of a list. Typing narrows a long one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType

from epitutor.explain.blocks import Prose
from epitutor.explain.notation import literal
from epitutor.language import N_, _
from epitutor.tui.dialogs.dialog import Dialog
from epitutor.tui.keys import key
from epitutor.tui.widgets.menu import Item, Menu


class Pick(Dialog[str]):
    BINDINGS: ClassVar[list[BindingType]] = [key("enter", "choose", N_("Choose"))]

    def __init__(self, heading: str, items: Sequence[Item], value: str | None = None) -> None:
        super().__init__(heading)
        self.menu = Menu()
        self._items, self._value = items, value
        self._typed = ""

    def body(self) -> ComposeResult:
        yield self.menu

    def on_mount(self) -> None:
        self.menu.show(self._items, self._value)

    def on_resize(self, event: events.Resize) -> None:
        self.menu.styles.height = max(1, min(len(self._items), event.size.height - 9))

    def on_key(self, event: events.Key) -> None:
        if event.key == "backspace":
            self._typed = self._typed[:-1]
        elif event.is_printable and event.character:
            self._typed += event.character
        else:
            return
        wanted = self._typed.casefold().strip()
        found = [i for i in self._items if i.value and wanted in f"{i.value} {i.label}".casefold()]
        found.sort(key=lambda item: item.value != wanted)
        self.menu.value = None
        self.menu.show(found if wanted else self._items)
        search = Prose(_("Search: {text}", text=literal(self._typed)))
        self.remark.show(*[search] * bool(wanted))

    def action_choose(self) -> None:
        if self.menu.value is not None:
            self.close_with(self.menu.value)

    def on_menu_chosen(self, message: Menu.Chosen) -> None:
        self.close_with(message.value)
