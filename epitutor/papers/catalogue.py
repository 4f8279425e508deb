"""The papers, as their files in `records/` describe them. Nothing is computed here."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from epitutor.errors import InputError
from epitutor.language import _, language
from epitutor.model.files import load
from epitutor.model.model import Model
from epitutor.model.naming import did_you_mean

Record = Mapping[str, Any]
FORMAT = 1


@dataclass(frozen=True)
class Case:
    """A model with the values that part of a paper uses, and the view of the lab that shows it."""

    id: str
    title: str
    model: str
    scenario: str | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    panel: str = "series"
    settings: Mapping[str, float | str | bool] = field(default_factory=dict)

    def load(self) -> Model:
        return load(self.model, scenario=self.scenario).with_values(self.values)


@dataclass(frozen=True)
class Paper:
    """Its words are inline markup, in the language that was in force."""

    id: str
    title: str
    citation: str
    summary: str
    cases: tuple[Case, ...]

    def case(self, name: str) -> Case:
        return next(case for case in self.cases if case.id == name)


def papers() -> tuple[Paper, ...]:
    """Every paper, in the order of the course.

    >>> [case.id for case in papers()[0].cases]
    ['endemic', 'dying-out', 'methods', 'constant']
    """
    return tuple(_paper(name, record) for name, record in records().items())


def find_paper(name: str) -> Paper:
    """By its id, its number, or the name of a model that it uses."""
    for number, paper in enumerate(papers(), 1):
        if name.lower() in (paper.id, str(number), *(case.model for case in paper.cases)):
            return paper
    parts = [paper for paper in papers() if name.lower() in paper.id.split("-")]
    if len(parts) == 1:
        return parts[0]
    raise InputError(
        _('There is no paper "{name}".', name=name[:80]),
        did_you_mean(name, records()) + _("The papers are: {names}.", names=", ".join(records())),
    )


@cache
def records() -> Mapping[str, Record]:
    files = (Path(__file__).parent / "records").glob("*.toml")
    found = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in files}
    if stale := [name for name, record in found.items() if record["format"] != FORMAT]:
        raise ValueError(f"not in format {FORMAT}: {stale}")
    for record in found.values():
        for name, case in record["cases"].items():
            record["cases"][name] = _merged(record["cases"].get(case.get("like"), {}), case)
    return dict(sorted(found.items(), key=lambda item: item[1]["number"]))


def _merged(base: Record, changes: Record) -> Record:
    """A case that is `like` an earlier one gives only what differs."""
    return {**base} | {
        key: _merged(base.get(key, {}), value)
        if isinstance(value, dict) and key != "title"
        else value
        for key, value in changes.items()
    }


def said(words: Mapping[str, str] | str) -> str:
    """A record gives its words in each language, or once if they need no translation."""
    text = words if isinstance(words, str) else words.get(language(), words["en"])
    return " ".join(text.split())


def _paper(name: str, record: Record) -> Paper:
    cases = tuple(
        Case(
            key,
            said(case["title"]),
            case.get("model", record["model"]),
            case.get("scenario"),
            {name: float(value) for name, value in case.get("set", {}).items()},
            case.get("panel", "series"),
            case.get("settings", {}),
        )
        for key, case in record["cases"].items()
    )
    return Paper(
        name, said(record["title"]), said(record["citation"]), said(record["summary"]), cases
    )
