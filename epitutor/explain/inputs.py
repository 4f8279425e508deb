"""Things that a student can move, as data. Lessons and the lab list them; front ends draw them.

A front end answers with the input's `key` and its new value. Labels are inline markup.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Slider:
    """A slider with a number field beside it. A typed number may lie outside the slider's ends."""

    key: str
    label: str
    value: float
    low: float
    high: float
    log: bool = False
    whole: bool = False
    description: str = ""


@dataclass(frozen=True)
class Choice:
    """One of several, each given as (value, label)."""

    key: str
    label: str
    value: str
    options: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Switch:
    key: str
    label: str
    value: bool


@dataclass(frozen=True)
class Entry:
    """One line of text, sent when it is submitted."""

    key: str
    label: str
    value: str
    example: str = ""


@dataclass(frozen=True)
class Upload:
    """A file to open, or text to paste. The answer is a `File`; `value` names the present one."""

    key: str
    label: str
    value: str = ""


@dataclass(frozen=True)
class Button:
    """Its answer is True."""

    key: str
    label: str
    primary: bool = False


Input = Slider | Choice | Switch | Entry | Upload | Button


@dataclass(frozen=True)
class File:
    """A file on its way in or out. Pasted text is a file too."""

    name: str
    content: bytes


Answer = float | str | bool | File
