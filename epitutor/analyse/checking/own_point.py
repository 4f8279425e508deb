"""Judge a student's equilibrium by putting it back into the equations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from epitutor.analyse.checking.completing import Completed, completed
from epitutor.analyse.checking.differences import Curve, Difference, difference
from epitutor.analyse.checking.nearest import distance, settled_near
from epitutor.analyse.checking.probes import Values, present_values, probes, same
from epitutor.analyse.checking.reading import Answer, read_point
from epitutor.analyse.checking.rounding import Agreement, Rounded
from epitutor.analyse.equilibria import equilibria
from epitutor.analyse.factored import simplified
from epitutor.analyse.jacobian import with_size
from epitutor.analyse.network import network_of
from epitutor.analyse.point import Equilibrium, equilibrium_at
from epitutor.analyse.r0 import r0
from epitutor.errors import InputError
from epitutor.language import _
from epitutor.model.equivalence import equivalent, ranges_of
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import ZERO, Formula, names, number
from epitutor.model.model import Model


@dataclass(frozen=True)
class Entry:
    """One compartment: what the student gave, beside the nearest true equilibrium."""

    name: str
    given: Formula
    value: float | None
    right_value: float | None = None
    right_formula: Formula | None = None
    agrees: bool = False
    agreement: Agreement | None = None
    difference: Difference | None = None


@dataclass(frozen=True)
class Balance:
    """What is left of one equation. `name` is a compartment, or a total such as N."""

    name: str
    balanced: bool
    value: float | None = None
    share: float | None = None
    """Of the larger of the equation's inflow and outflow."""
    formula: Formula | None = None


@dataclass(frozen=True)
class PointCheck:
    entries: tuple[Entry, ...]
    balances: tuple[Balance, ...]
    correct: bool
    nearest: Equilibrium | None
    in_general: bool
    """Whether it was judged for all values of the parameters, or for the model's own."""
    supplied: Mapping[str, Formula]
    """Compartments that were left out, as the equations give them."""
    here_only: bool = False
    """Formulas that balance at the model's own values, and not at others."""


def check_point(model: Model, given: str | Mapping[str, str | float]) -> PointCheck:
    if not model.autonomous:
        raise InputError(
            _("This model's rates depend on t, so it has no equilibria."),
            _("Give each rate a constant value, and check again."),
        )
    taken = {*model.rates, *model.definitions, *model.parameters}
    answers = read_point(model, given, {"R0", "N"} - taken)
    shorthand = {}
    if "R0" not in taken and any("R0" in names(each.formula) for each in answers.values()):
        shorthand["R0"] = _r0_formula(model)
    formulas = {name: each.formula for name, each in answers.items()}
    point = completed(model, formulas, shorthand)
    has_values = set(model.rate_parameters) <= present_values(model).keys()
    numbers = [each.number for each in answers.values() if each.number]
    # "S = 1, I = 0" may hold for all values, but "S = 2.43" can only be meant for these.
    rounded = any(each.value and not (each.whole and abs(each.value) == 1) for each in numbers)
    if has_values and (rounded or len(numbers) == len(answers)):
        return _in_numbers(model, answers, point)
    return _in_general(model, answers, point, has_values)


def _r0_formula(model: Model) -> Formula:
    if (formula := r0(model).formula) is None:
        raise InputError(
            _("epitutor has no formula for this model's R0."),
            _("Write the equilibrium in the model's parameters."),
        )
    return formula


def _in_numbers(model: Model, answers: Mapping[str, Answer], point: Completed) -> PointCheck:
    state = point.at(model, model.values())
    given = {n: each.number or Rounded(state[n]) for n, each in answers.items()}
    exact = {name: state[name] for name in answers}
    known = [each for each in equilibria(model).points if each.value]
    found = filter(None, [settled_near(model, state, given)])
    candidates = sorted([*known, *found], key=lambda each: distance(exact, each))
    judged = [(each, _entries(answers, given, each)) for each in [*known, *candidates]]
    nearest, entries = next(
        (pair for pair in judged if all(entry.agrees for entry in pair[1])),
        judged[len(known)] if candidates else (None, _entries(answers, given, None)),
    )
    correct = all(entry.agrees for entry in entries)
    balances = []
    for name, rate in _equations(model).items():
        left, share = _left(rate, model.values() | state)
        moved = (state | {x: state[x] + each.unit / 2} for x, each in given.items() if each.value)
        rounding = sum(abs(evaluate(rate, model.values() | each) - left) for each in moved)
        balances.append(
            Balance(name, correct or abs(left) <= rounding or share < 1e-9, left, share)
        )
    supplied = {n: number(x) for n, x in state.items() if n in point.supplied and math.isfinite(x)}
    return PointCheck(entries, tuple(balances), correct, nearest, False, supplied)


def _entries(
    answers: Mapping[str, Answer], given: Mapping[str, Rounded], point: Equilibrium | None
) -> tuple[Entry, ...]:
    right = (point.value if point else None) or {}
    entries = []
    for name, each in given.items():
        entry = Entry(name, answers[name].formula, each.value, right.get(name))
        if name not in right:
            entries.append(replace(entry, agrees=point is not None))
            continue
        # A formula such as gamma*I/mu inherits the rounding of the numbers that it uses.
        used = [given[x] for x in names(entry.given) if x in given and given[x].value]
        slack = sum(abs(x.unit / x.value) for x in used) * abs(each.value)
        each = replace(each, unit=each.unit + slack)
        agrees = each.matches(right[name])
        entries.append(replace(entry, agrees=agrees, agreement=each.against(right[name])))
    return tuple(entries)


def _in_general(
    model: Model, answers: Mapping[str, Answer], point: Completed, has_values: bool
) -> PointCheck:
    ranges = ranges_of(model)
    state = point.at(model, model.values()) if has_values else {}
    rates = _equations(model)
    balances = []
    for name, left in point.left.items():
        balance = Balance(name, equivalent(left, ZERO, ranges))
        if state and name in rates:
            value, share = _left(rates[name], model.values() | state)
            balance = replace(balance, value=value, share=share)
        balances.append(balance if balance.balanced else replace(balance, formula=simplified(left)))
    tried = list(islice(probes(model, {}), 5))
    curves = {n: [point.at(model, values)[n] for values in tried] for n in answers}
    known = equilibria(model).points

    def agreeing(each: Equilibrium) -> list[str]:
        formulas = each.formula or {}
        return [n for n in answers if n in formulas and same(curves[n], _curve(tried, formulas[n]))]

    def shape(each: Equilibrium) -> int:
        empty = {n for n, f in (each.formula or {}).items() if f == ZERO}
        empty |= {n for n, x in (each.value or {}).items() if not x and not each.formula}
        return sum((name in empty) == (not any(curves[name])) for name in answers)

    exact = {name: state[name] for name in answers if state}
    nearest = max(
        known, key=lambda e: (shape(e), len(agreeing(e)), -distance(exact, e)), default=None
    )
    agreed = agreeing(nearest) if nearest else []
    correct = all(each.balanced for each in balances) or (
        not point.whole and len(agreed) == len(answers)
    )
    entries = []
    for name, answer in answers.items():
        right = (nearest.formula or {}).get(name) if nearest else None
        value = (nearest.value or {}).get(name) if nearest else None
        entry = Entry(
            name, answer.formula, state.get(name), value, right, correct or name in agreed
        )
        if right is not None and not entry.agrees:
            curve, matches = partial(_curve, tried), partial(same, curves[name])
            found = difference(right, point.formulas[name], [*model.parameters], curve, matches)
            entry = replace(entry, difference=found)
        entries.append(entry)
    here = equilibrium_at(model, [state[name] for name in model.compartments]) if state else None
    if correct:
        balances = [Balance(each.name, True) for each in balances]
        nearest = here or nearest
    supplied = {name: simplified(point.formulas[name]) for name in point.supplied}
    here_only = bool(here) and not correct and all(b.balanced or b.name in rates for b in balances)
    return PointCheck(tuple(entries), tuple(balances), correct, nearest, True, supplied, here_only)


def _curve(tried: Sequence[Values], formula: Formula) -> Curve:
    free = dict.fromkeys(names(formula), math.nan)
    return [evaluate(formula, free | dict(values)) for values in tried]


def _equations(model: Model) -> dict[str, Formula]:
    """A count of deaths or of cases never rests, and no equilibrium asks it to."""
    rates = zip(model.compartments, model.expanded_rates, strict=True)
    return {name: rate for name, rate in rates if name not in network_of(model).tallies}


def _left(rate: Formula, values: Values) -> tuple[float, float]:
    left, size = with_size(rate, values)
    return left, 2 * abs(left) / (size + abs(left)) if size else 0.0
