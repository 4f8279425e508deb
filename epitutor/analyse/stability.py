"""The stability of every equilibrium, with the working that a thesis shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from epitutor.analyse.equilibria import equilibria
from epitutor.analyse.factors import Factor, checked_factors, numeric_factors
from epitutor.analyse.hurwitz import Placing, Setting, SymbolicFactor, in_symbols
from epitutor.analyse.jacobian import Formulas, jacobian
from epitutor.analyse.linearisation import Linearisation, Reduction, linearise
from epitutor.analyse.point import Equilibrium
from epitutor.analyse.proof import Proof, by_hurwitz, by_theorem, setting_of
from epitutor.analyse.r0 import R0, r0
from epitutor.analyse.span import generic_values
from epitutor.language import _
from epitutor.model.algebra import multiply, subtract
from epitutor.model.formula import ZERO, Call, Formula, Number, walk
from epitutor.model.model import Model
from epitutor.result import Result
from epitutor.watch import checkpoint

_MOST_IN_SYMBOLS = 4
_LONGEST_POINT = 400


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
    found, number, generic = equilibria(model), r0(model), generic_values(model)
    valued = all(model.parameters[name].value is not None for name in model.rate_parameters)
    reduction = Reduction.of(model if valued else generic)
    reduced = _reduced(model, reduction) if reduction == Reduction.of(generic) else None
    setting = setting_of(generic, number, found.r0_name)
    points: list[PointStability] = []
    attempts_left = _MOST_IN_SYMBOLS
    for point in found.points:
        checkpoint(_("Deciding stability"), len(points) / len(found.points))
        linear = None if point.value is None else linearise(model, point.value, reduction)
        factors = numeric_factors(linear) if linear else ()
        worked = PointStability(point, linear, None, factors, by_theorem(point, factors, number))
        wanted = (point.feasible is not False or len(found.points) <= 2) and (
            linear is None or linear.smooth
        )
        if reduced and attempts_left and wanted:
            placing = _placing(model, point, factors)
            derived = in_symbols(reduction.kept, reduced, placing, setting)
            attempts_left = 0 if derived is None else attempts_left - 1
            if derived and (checked := _checked(worked, derived[1], reduction, number, setting)):
                proof = by_hurwitz(generic, point, placing, checked, setting)
                proof = proof if proof and proof.below and proof.above else worked.proof or proof
                worked = PointStability(point, linear, derived[0], checked, proof)
        points.append(worked)
    r0_parts = found.r0_name, number.formula, number.value
    return Stability(model, jacobian(model), reduction, tuple(points), *r0_parts)


def _checked(
    point: PointStability,
    symbolic: Sequence[SymbolicFactor],
    reduction: Reduction,
    number: R0,
    setting: Setting,
) -> tuple[Factor, ...] | None:
    if point.linear is None:
        return tuple(
            Factor(
                tuple(reduction.kept[i] for i in f.block), f.coefficients, conditions=f.conditions
            )
            for f in symbolic
        )
    values = number.model.values() | dict(point.equilibrium.value or {})
    values[setting.r0_name] = math.nan if number.value is None else number.value
    return checked_factors(symbolic, point.linear, values)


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


def _placing(model: Model, point: Equilibrium, factors: Sequence[Factor]) -> Placing:
    """A root or a long formula is clearer left as a letter, and far quicker."""
    nodes = [node for formula in (point.formula or {}).values() for node in walk(formula)]
    short = len(nodes) <= _LONGEST_POINT and all(factor.degree <= 4 for factor in factors)
    plain = (short or point.kind == "disease-free") and not any(isinstance(n, Call) for n in nodes)
    if point.formula and plain:
        return Placing(tuple(point.formula.items()))
    known = point.value or {name: float(f != ZERO) for name, f in (point.formula or {}).items()}
    rates = dict(zip(model.rates, model.expanded_rates, strict=True))
    empty = tuple((name, ZERO) for name, value in known.items() if not value)
    return Placing(empty, tuple((name, rates[name]) for name, value in known.items() if value))
