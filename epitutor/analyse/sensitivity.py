"""Normalised sensitivity indices: by what percentage R0 moves when a parameter moves by 1%."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from epitutor.analyse.budget import budgeted
from epitutor.analyse.jacobian import with_size
from epitutor.analyse.next_generation import r0_function
from epitutor.analyse.r0 import r0
from epitutor.analyse.span import generic_values, movable
from epitutor.errors import InputError
from epitutor.language import _
from epitutor.model.algebra import add, differentiate, divide, multiply, negate, subtract
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import (
    ONE,
    ZERO,
    Call,
    Formula,
    Name,
    Negative,
    Power,
    Product,
    Quotient,
    Sum,
    names,
    number,
    walk,
)
from epitutor.model.model import Model
from epitutor.result import Result
from epitutor.watch import checkpoint, quietly

_LONGEST_TO_TIDY = 250


@dataclass(frozen=True)
class Index:
    """(p / R0) dR0/dp. There is no `value` where a parameter has none, or R0 has no derivative."""

    parameter: str
    value: float | None
    formula: Formula | None


@dataclass(frozen=True)
class Sensitivity(Result):
    """`indices` run from the largest in size, and are empty for a model without an R0.

    Where R0 is the largest of several numbers, `formula` is the one that is largest at present.
    """

    model: Model
    r0: float | None
    formula: Formula | None
    indices: tuple[Index, ...]
    largest_of_several: bool = False
    warnings: tuple[str, ...] = ()
    as_written: Formula | None = None
    """`formula` with names for the conserved totals, where that is another formula."""

    @property
    def by_parameter(self) -> dict[str, float]:
        return {each.parameter: each.value for each in self.indices if each.value is not None}


def sensitivity(model: Model) -> Sensitivity:
    """The index of each parameter, as a formula and as a number.

    >>> import epitutor as epi
    >>> found = epi.sensitivity(epi.load("sir-open"))
    >>> [(str(i.formula), round(i.value, 6)) for i in found.indices if i.parameter == "gamma"]
    [('-gamma/(gamma + mu2)', -0.7)]
    """
    found = r0(model)
    if found.value is None and found.formula is None:
        return Sensitivity(model, None, None, ())
    formula = found.formula and model.expand(found.formula)
    parameters = tuple(dict.fromkeys([*movable(model), *(names(formula) if formula else ())]))
    if found.value is None:
        written = (formula and _index_formulas(formula, parameters)) or {}
        unvalued = tuple(Index(name, None, written.get(name)) for name in parameters)
        return Sensitivity(model, None, formula, unvalued)
    if not 0 < found.value < math.inf:
        warning = _("R0 is {value:g} here, so it has no percentage change.", value=found.value)
        return Sensitivity(model, found.value, formula, (), warnings=(warning,))
    values, several = model.values(), False
    formula = _if_general(formula, generic_values(model, keep_zeros=True))
    if isinstance(formula, Call) and formula.function == "max":
        ranked = sorted(formula.arguments, key=lambda each: -evaluate(each, values))
        tied = math.isclose(evaluate(ranked[1], values), found.value, rel_tol=1e-9)
        formula, several = None if tied else ranked[0], True
    written = (formula and _index_formulas(formula, parameters)) or {}
    indices: list[Index] = []
    for name in parameters:
        checkpoint(_("Measuring sensitivity"), len(indices) / len(parameters))
        value = _exact(formula, name, values) if formula else _by_differences(model, name)
        indices.append(Index(name, value, written.get(name)))
    indices.sort(key=lambda index: (-round(abs(index.value or 0.0), 9), index.parameter))
    warnings: tuple[str, ...] = ()
    if corners := [index.parameter for index in indices if index.value is None]:
        warnings = (
            _(
                "R0 has no derivative here with respect to {names}, as when two strains tie.",
                names=", ".join(corners),
            ),
        )
    named = found.as_written if formula == found.formula else None
    return Sensitivity(model, found.value, formula, tuple(indices), several, warnings, named)


def quick_r0(model: Model) -> Callable[[Mapping[str, float]], float]:
    """R0 with some parameters changed, by its formula if it has one; nan where there is none."""
    with quietly():
        found = r0(model)
    values = model.values()
    if found.value is None:
        raise InputError(_("This model has no R0 to study."), " ".join(found.warnings))
    formula = _if_general(found.formula and model.expand(found.formula), generic_values(model))

    def function(changes: Mapping[str, float]) -> float:
        value = (
            evaluate(formula, values | dict(changes)) if formula else r0_function(model)(changes)
        )
        return value if value >= 0 else math.nan

    return function


def _if_general(formula: Formula | None, nearby: Model) -> Formula | None:
    """A formula derived for special values, such as births equal to deaths, fails beside them."""
    if formula is None:
        return None
    holds = math.isclose(evaluate(formula, nearby.values()), r0_function(nearby)({}), rel_tol=1e-7)
    return formula if holds else None


def _exact(formula: Formula, name: str, values: Mapping[str, float]) -> float | None:
    if not values.get(name):
        return 0.0
    value, size = with_size(_elasticity(formula, name), values)
    return None if not math.isfinite(size) else value if abs(value) > 1e-13 * size else 0.0


def _by_differences(model: Model, name: str) -> float | None:
    """Central differences of log R0 in log p; None if the slopes on the two sides differ."""
    present = model.parameters[name].value
    if not present:
        return 0.0
    for step in (1e-5, 1e-7):
        found = [r0_function(model)({name: present * math.exp(k * step)}) for k in (-1, 0, 1)]
        if all(value > 0 for value in found):
            left, right = math.log(found[1] / found[0]) / step, math.log(found[2] / found[1]) / step
            if abs(left - right) <= 1e-3 * max(abs(left), 1.0):
                return round((left + right) / 2, 8) + 0.0
    return None


def _elasticity(formula: Formula, name: str) -> Formula:
    """The index of a product is the sum of its factors' indices, so most factors drop out."""
    if name not in names(formula):
        return ZERO
    match formula:
        case Name():
            return number(1)
        case Negative(operand):
            return _elasticity(operand, name)
        case Product(factors):
            return add(*(_elasticity(factor, name) for factor in factors))
        case Quotient(top, bottom):
            return subtract(_elasticity(top, name), _elasticity(bottom, name))
        case Power(base, exponent) if name not in names(exponent):
            return multiply(exponent, _elasticity(base, name))
        case Call("sqrt", (inside,)):
            return divide(_elasticity(inside, name), number(2))
    return divide(multiply(Name(name), differentiate(formula, name)), formula)


@budgeted
def _index_formulas(formula: Formula, parameters: tuple[str, ...]) -> dict[str, Formula]:
    from epitutor.analyse.factored import simplified

    def tidied(index: Formula) -> Formula:
        if len(list(walk(index))) > _LONGEST_TO_TIDY:
            return index
        plain = simplified(index)
        # A share is written 1 - p, which is positive, so that the sign stands in front.
        return negate(simplified(negate(index))) if _subtracts_one(plain) else plain

    return {name: tidied(_elasticity(formula, name)) for name in parameters}


def _subtracts_one(formula: Formula) -> bool:
    return any(isinstance(node, Sum) and Negative(ONE) in node.terms for node in walk(formula))
