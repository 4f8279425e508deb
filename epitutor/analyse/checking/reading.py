"""Read an R0 or an equilibrium as a student writes it: `R0 = ...`, or `S* = ..., I* = ...`."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from epitutor.analyse.checking.rounding import Rounded
from epitutor.errors import InputError, Place
from epitutor.language import _
from epitutor.model import limits
from epitutor.model.characters import normalise
from epitutor.model.formula import Formula, Name, names
from epitutor.model.grammar import read_formula, read_number
from epitutor.model.model import Model
from epitutor.model.naming import did_you_mean, start_name

_LONGEST = limits.TEXT // 10
_STAR = re.compile(r"\^\{?\*+\}?|(?<=\w)\*(?=\s*(?:$|[/)+]|\s[-*]))")
_BEFORE_NAME = re.compile(r"(?:[,;\n]|\band\b|\bdan\b)\s*(?=[^\W\d][^=,;\n()]{0,30}=)")


@dataclass(frozen=True)
class Answer:
    """`number` is there when the formula holds no name."""

    formula: Formula
    number: Rounded | None


def read_answer(model: Model, given: str | float, extra: Collection[str], source: str) -> Answer:
    """A formula in the model's names and the `extra` ones."""
    text = _STAR.sub("", _bounded(str(given))).strip().strip("$")
    known = {*model.rates, *model.definitions, *model.parameters, *extra}
    formula = read_formula(text, known, source)
    for name in names(formula):
        if name not in known and name not in map(start_name, model.rates):
            raise InputError(
                _('This model has no name "{name}".', name=name),
                did_you_mean(name, known)
                + _("It has: {names}.", names=", ".join([*model.parameters, *model.rates][:40])),
                Place(source, None, text, max(0, text.find(name)), len(name) * (name in text)),
            )
    if names(formula):
        return Answer(formula, None)
    return Answer(formula, Rounded.of(normalise(text)[0], read_number(text, source)))


def without_label(text: str) -> str:
    """What follows the "R0 =" or "E* =" that a student may put first."""
    return re.sub(r"^[^=≈,;]{1,24}(?<![<>])[=≈]", "", _bounded(text), count=1)


def read_point(
    model: Model, given: str | Mapping[str, str | float], extra: Collection[str]
) -> dict[str, Answer]:
    point: dict[str, Answer] = {}
    for typed, text in _entries(model, given) if isinstance(given, str) else given.items():
        name = _compartment(model, typed)
        if name in point:
            raise InputError(_('"{name}" is given twice.', name=name), _example(model))
        point[name] = read_answer(model, text, extra, name)
    if not point:
        raise InputError(_("No compartment is given a value."), _example(model))
    return {name: point[name] for name in model.compartments if name in point}


def _entries(model: Model, text: str) -> Iterator[tuple[str, str]]:
    text = _bounded(text).replace("≈", "=").strip().strip("$").rstrip(",;.")
    left, _equals, right = (side.strip() for side in text.rpartition("="))
    listed = _listed(right)
    if len(listed) > 1 and (not left or right[0] + right[-1] in ("()", "[]")):
        order = _listed(left.rpartition("=")[2].strip()) if "," in left else model.compartments
        if len(order) != len(listed):
            raise InputError(
                _(
                    "There are {count} values for {names}.",
                    count=len(listed),
                    names=", ".join(order[:40]),
                ),
                _example(model),
            )
        yield from zip(order, listed, strict=True)
        return
    for part in _BEFORE_NAME.split(_unbracketed(text)):
        *typed, value = part.strip().rstrip(",;").split("=")
        if not typed:
            raise InputError(_("Say which compartment each value belongs to."), _example(model))
        yield from ((name, value) for name in typed)


def _unbracketed(text: str) -> str:
    whole = re.fullmatch(r"(?s)[(\[{]([^()]*=.*)[)\]}]", text)
    return whole[1] if whole else text


def _listed(text: str) -> list[str]:
    """The items of "(a, b, c)". Semicolons, or commas before spaces, allow decimal commas."""
    inner = text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text
    separator = ";" if ";" in inner else ", " if ", " in inner and "." not in inner else ","
    items, depth = [""], 0
    for piece in inner.split(separator):
        items[-1] += piece
        depth += piece.count("(") - piece.count(")")
        if depth:
            items[-1] += separator
        else:
            items.append("")
    return [item.strip() for item in items if item.strip()]


def _compartment(model: Model, typed: str) -> str:
    bare = re.sub(r"[\^{}*∗\s]", "", typed)
    # Papers mark an equilibrium's values as S*, S⁰ or S_0, and shares with small letters.
    for text in (bare, re.sub(r"_?[0⁰₀]$", "", bare), bare.capitalize()):
        formula = model.formula(text) if text else None
        if isinstance(formula, Name) and formula.name in model.rates:
            return formula.name
    raise InputError(
        _('This model has no compartment "{name}".', name=bare[:80]),
        did_you_mean(bare, model.rates)
        + _("It has: {names}.", names=", ".join(model.compartments[:40])),
    )


def _example(model: Model) -> str:
    example = ", ".join(f"{name} = ..." for name in model.compartments[:3])
    return _("For example: {example}", example=example)


def _bounded(text: str) -> str:
    if len(text) > _LONGEST:
        raise InputError(
            _("This answer is longer than {limit} characters.", limit=_LONGEST),
            _("Give a long part a name in the model, and use that name."),
        )
    return text
