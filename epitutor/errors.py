"""The one family of errors that a user can cause, each with its place and its remedy."""

from dataclasses import dataclass

from epitutor.language import _

_EXCERPT_WIDTH = 72


@dataclass(frozen=True)
class Place:
    """Where a fault is. Lines count from 1 and columns from 0; `text` is the whole line."""

    source: str = ""
    line: int | None = None
    text: str = ""
    column: int = 0
    length: int = 0

    def __str__(self) -> str:
        parts = [self.source] if self.source else []
        if self.line is not None:
            parts.append(_("line {number}", number=self.line))
        heading = ", ".join(parts)
        if not self.text:
            return heading
        heading += ": " if heading else ""
        excerpt, column = self._excerpt()
        if not self.length:
            return heading + excerpt
        carets = "^" * max(1, min(self.length, len(excerpt) - column))
        return f"{heading}{excerpt}\n{' ' * (len(heading) + column)}{carets}"

    def _excerpt(self) -> tuple[str, int]:
        """The part of the line around the fault, with nothing that a terminal would obey."""
        start = max(0, self.column - 30) if len(self.text) > _EXCERPT_WIDTH else 0
        part = self.text[start : start + _EXCERPT_WIDTH]
        shown = "".join(c if c.isprintable() else " " for c in part).rstrip()
        before = "..." if start else ""
        after = "..." if start + _EXCERPT_WIDTH < len(self.text) else ""
        return before + shown + after, self.column - start + len(before)


class EpitutorError(Exception):
    """What went wrong (`message`), what to do about it (`remedy`) and where (`place`)."""

    def __init__(self, message: str, remedy: str = "", place: Place | None = None) -> None:
        super().__init__(message, remedy, place)
        self.message = message
        self.remedy = remedy
        self.place = place

    def __str__(self) -> str:
        advice = f"{self.message} {self.remedy}".strip()
        where = str(self.place) if self.place else ""
        return f"{where}\n{advice}" if where else advice


class InputError(EpitutorError):
    """A model, file, option or answer that cannot be used. Exit status 2."""


class ComputationError(EpitutorError):
    """The input was sound, but the computation failed. Exit status 1."""
