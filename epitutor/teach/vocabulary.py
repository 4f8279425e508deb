"""The quantities and figures that a lesson may ask for with `get`. Nothing else can be reached."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NewType, TypeVar

from epitutor.errors import InputError
from epitutor.explain.blocks import Block, Page
from epitutor.language import _
from epitutor.model.naming import did_you_mean

Text = NewType("Text", str)
"""Inline markup in the student's language. The lesson gives a label's name, or "$maths$"."""
NO_TEXT = Text("")
Symbol = NewType("Symbol", str)
"""A name that the other formulas of the same `get` may use."""
Figure = Block | tuple[Block, ...] | Page
Source = Callable[..., Any]


@dataclass(frozen=True)
class Within:
    """Limits on a number, as in `Annotated[int, Within(1, 200)]`."""

    low: float
    high: float


class Keys:
    """The base of a frozen dataclass that a lesson writes as a table of its fields."""


@dataclass(frozen=True)
class Pin(Keys):
    """One of a chart's `marks`."""

    x: float | None = None
    y: float | None = None
    label: Text = NO_TEXT
    hollow: bool = False


_GENERAL = ("formulas", "runs", "figures")
_PACKAGE = "epitutor.teach.sources"
_F = TypeVar("_F", bound=Source)
_sources: dict[str, Source] = {}


def source(function: _F) -> _F:
    """Offer a function of `sources/AREA.py` to lessons as "AREA.function"."""
    area = function.__module__.rpartition(".")[2]
    _sources[function.__name__ if area in _GENERAL else f"{area}.{function.__name__}"] = function
    return function


def find_source(name: str) -> Source:
    """Load only the area that holds the name."""
    if name not in _sources:
        area = name.rpartition(".")[0]
        for module in [each for each in _areas() if each == area] if area else _GENERAL:
            import_module(f"{_PACKAGE}.{module}")
    if name not in _sources:
        raise InputError(
            _('There is no quantity or figure called "{name}".', name=name),
            did_you_mean(name, _sources) + _("To list them, run: epitutor lessons vocabulary"),
        )
    return _sources[name]


def all_sources() -> dict[str, Source]:
    for area in _areas():
        import_module(f"{_PACKAGE}.{area}")
    return dict(sorted(_sources.items(), key=lambda item: ("." in item[0], item[0])))


def _areas() -> list[str]:
    files = (Path(__file__).parent / "sources").iterdir()
    return sorted(file.stem for file in files if re.fullmatch(r"[a-z]\w*\.pyc?", file.name))
