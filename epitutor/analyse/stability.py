"""The stability of every equilibrium, with the working that a thesis shows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from epitutor.analyse.equilibria import Equilibria, equilibria
from epitutor.analyse.factors import Factor, checked_factors, numeric_factors
from epitutor.analyse.hurwitz import Setting, in_symbols
from epitutor.analyse.jacobian import Formulas, jacobian
from epitutor.analyse.linearisation import Linearisation, Reduction, linearise
from epitutor.analyse.point import Equilibrium
from epitutor.analyse.r0 import R0, r0
from epitutor.analyse.span import shares
from epitutor.language import _
from epitutor.model.algebra import differentiate, multiply, subtract
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import ZERO, Call, Formula, Number, names, walk
from epitutor.model.model import Model
from epitutor.result import Result
from epitutor.watch import checkpoint

_MOST_IN_SYMBOLS = 4
_LONGEST_POINT = 600
Claim = Literal["stable", "unstable"]


@dataclass(frozen=True)
class Proof:
    """What holds for all positive parameters (with `shares` below 1), as R0 is below or above 1.

    It rests on the signs of the Hurwitz conditions, or on van den Driessche and Watmough's theorem.
    """

    below: Claim | None
    above: Claim | None
    basis: Literal["hurwitz", "theorem"]
    shares: tuple[str, ...] = ()


@dataclass(frozen=True)
class PointStability:
    equilibrium: Equilibrium
    linear: Linearisation | None
    """None where a parameter has no value."""
    matrix: Formulas | None = None
    """The Jacobian of `Reduction.kept` at the point. A compartment in it means its value there."""
    factors: tuple[Factor, ...] = ()
    proof: Proof | None = None

    @property
    def stable(self) -> bool | None:
        return self.linear.stable if self.linear else None

    @property
    def eigenvalues(self) -> tuple[complex, ...]:
        return self.linear.eigenvalues if self.linear else ()


@dataclass(frozen=True)
class Stability(Result):
    """`points` are in the order of `equilibria(model).points`."""

    model: Model
    jacobian: Formulas
    reduction: Reduction | None
    points: tuple[PointStability, ...]
    r0_name: str = "R0"
    r0_formula: Formula | None = None
    r0_value: float | None = None
    warnings: tuple[str, ...] = ()


def stability(model: Model) -> Stability:
    """Linearise at each equilibrium, and decide by eigenvalues and by Routh and Hurwitz.

    >>> import epitutor as epi
    >>> healthy, endemic = epi.stability(epi.load("sir-open")).points
    >>> healthy.stable, endemic.stable, healthy.proof.below, endemic.proof.above
    (False, True, 'stable', 'stable')
    """
    if not model.autonomous:
        return Stability(model, jacobian(model), None, ())
    found, number = equilibria(model), r0(model)
    # Values with no accidents among them, such as equal rates of birth and death.
    generic = model.with_values(
        {
            n: (p.value or 0.5) * (1 - 0.01 / math.sqrt(i + 2))
            for i, (n, p) in enumerate(model.parameters.items())
        }
    )
    valued = any(point.value is not None for point in found.points)
    reduction = Reduction.of(model if valued else generic)
    reduced = _reduced(model, reduction) if reduction == Reduction.of(generic) else None
    setting = _setting(model, generic, found, number)
    points: list[PointStability] = []
    in_symbols_left = _MOST_IN_SYMBOLS if reduced else 0
    for point in found.points:
        checkpoint(_("Deciding stability"), len(points) / len(found.points))
        linear = None if point.value is None else linearise(model, point.value, reduction)
        factors = numeric_factors(linear) if linear else ()
        points.append(PointStability(point, linear, None, factors, _by_theorem(point, number)))
        smooth = linear is None or linear.smooth
        if not (reduced and in_symbols_left and smooth and (point.feasible or point.formula)):
            continue
        derived = in_symbols(reduced, _placing(point), setting)
        in_symbols_left = 0 if derived is None else in_symbols_left - 1
        if not derived:
            continue
        matrix, symbolic = derived
        if linear:
            values = model.values() | dict(point.value or {})
            values[found.r0_name] = math.nan if number.value is None else number.value
            checked = checked_factors(symbolic, linear, values)
        else:
            checked = tuple(
                Factor(
                    tuple(reduction.kept[i] for i in f.block),
                    f.coefficients,
                    conditions=f.conditions,
                )
                for f in symbolic
            )
        if checked is not None:
            proof = _by_hurwitz(point, checked, setting)
            complete = proof and proof.below and proof.above
            proof = proof if complete else points[-1].proof or proof
            points[-1] = PointStability(point, linear, matrix, checked, proof)
    return Stability(
        model,
        jacobian(model),
        reduction,
        tuple(points),
        found.r0_name,
        number.formula,
        number.value,
    )


def _reduced(model: Model, reduction: Reduction) -> Formulas:
    """The Jacobian of the compartments kept, each total having been solved for its last member."""
    rows = dict(zip(model.rates, jacobian(model), strict=True))

    def entry(row: str, column: str) -> Formula:
        slopes = dict(zip(model.rates, rows[row], strict=True))
        found = slopes[column]
        for total in reduction.totals:
            weight = Number(Fraction(total.get(column, 0)).limit_denominator(10**9))
            found = subtract(found, multiply(weight, slopes[list(total)[-1]]))
        return found

    return tuple(tuple(entry(row, column) for column in reduction.kept) for row in reduction.kept)


def _placing(point: Equilibrium) -> tuple[tuple[str, Formula], ...]:
    """What to put in for each compartment. A root or a long formula is clearer left as a letter."""
    nodes = [node for formula in (point.formula or {}).values() for node in walk(formula)]
    if (
        point.formula
        and len(nodes) <= _LONGEST_POINT
        and not any(isinstance(n, Call) for n in nodes)
    ):
        return tuple(point.formula.items())
    return tuple((name, ZERO) for name, value in (point.value or {}).items() if not value)


def _setting(model: Model, generic: Model, found: Equilibria, number: R0) -> Setting:
    formula, root = number.formula, 1
    if isinstance(formula, Call) and formula.function == "sqrt":
        formula, root = formula.arguments[0], 2
    if formula and any(isinstance(n, Call) and n.function != "exp" for n in walk(formula)):
        formula = None
    traded = None
    if formula:
        fixed = names(*(number.point or {}).values())
        free = sorted(
            name for name in names(formula) if _proportional(formula, name, generic.values())
        )
        traded = min(
            free, key=lambda name: (name in fixed, len(_rows_using(model, name))), default=None
        )
    positive = all(
        min(parameter.value or 0.0, *(parameter.range or (0.0,))) >= 0
        for parameter in map(model.parameters.__getitem__, model.rate_parameters)
    )
    return Setting(found.r0_name, formula, root, traded, shares(model), positive)


def _rows_using(model: Model, name: str) -> list[Formula]:
    return [rate for rate in model.expanded_rates if name in names(rate)]


def _proportional(formula: Formula, name: str, values: Mapping[str, float]) -> bool:
    slope = evaluate(differentiate(formula, name), values)
    return math.isclose(slope * values[name], evaluate(formula, values), rel_tol=1e-12)


def _by_hurwitz(point: Equilibrium, factors: tuple[Factor, ...], setting: Setting) -> Proof | None:
    def claim(signs: list[int | None]) -> Claim | None:
        if -1 in signs:
            return "unstable"
        return "stable" if set(signs) == {1} and all(f.coefficients for f in factors) else None

    conditions = [condition for factor in factors for condition in factor.conditions]
    below, above = claim([c.below for c in conditions]), claim([c.above for c in conditions])
    used = names(*(each for factor in factors for each in factor.coefficients or ()))
    assumed = tuple(name for name in setting.shares if name in used)
    return Proof(below, above, "hurwitz", assumed) if below or above else None


def _by_theorem(point: Equilibrium, number: R0) -> Proof | None:
    return None
