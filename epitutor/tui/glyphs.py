"""For consoles without Unicode: whatever is still not ASCII on its way to the screen becomes so."""

import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_STAND_INS = {
    sign: stand_in
    for signs, stand_in in (
        ("─–—−", "-"),
        ("·", "."),
        ("━", "="),
        ("│▌▐▊▎", "|"),
        ("╭╮╰╯┌┐└┘✓", "+"),
        ("›▸→", ">"),
        ("‹←", "<"),
        ("↑", "^"),
        ("↓▾", "v"),
        ("●", "O"),
        ("○◐", "o"),
        ("◆", "#"),
        ("…", "~"),
        ("▁▂▃▄▅▆▇█▉▋▍▏", " "),
    )
    for sign in signs
}


@lru_cache(maxsize=1024)
def _stand_in(sign: str) -> str:
    bare = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    width = cell_len(sign)
    return (_STAND_INS.get(sign) or bare or "?").ljust(width)[:width]


def same_width_ascii(text: str) -> str:
    """One ASCII character for each cell, so that nothing moves.

    >>> same_width_ascii("╭─ é ━●─ 日")
    '+- e =O- ? '
    """
    return text if text.isascii() else "".join(c if c.isascii() else _stand_in(c) for c in text)


class AsciiOnly(LineFilter):
    """Pages are drawn in ASCII to begin with. This catches borders, sliders and typed text."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(same_width_ascii(text), style) for text, style, _control in segments]
