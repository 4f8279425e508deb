"""Stability in symbols: the Jacobian at a point, its factors, and what holds for all values.

One parameter is traded for R0, as a thesis does, so that a coefficient comes out as
(gamma + mu)*(1 - R0), and its sign can be read off.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod
from typing import TYPE_CHECKING

from epitutor.analyse.budget import budgeted
from epitutor.analyse.jacobian import Formulas
from epitutor.model.algebra import divide, power, tidy
from epitutor.model.formula import Formula, Name, names, number, substitute
from epitutor.solve.linear import diagonal_blocks

if TYPE_CHECKING:
    from epitutor.analyse.characteristic import Signs
    from epitutor.analyse.factored import Factored

_LARGEST_BLOCK = 5
_MOST_TO_RESPELL = 60
_MOST_TERMS = 100_000
"""Beyond this, a block's polynomial would fill pages, and take minutes."""


@dataclass(frozen=True)
class Setting:
    """What is known of the letters: all are positive if `positive`, and `shares` are below 1."""

    r0_name: str
    r0_power: Formula | None
    """R0 to the power `root`, which is free of roots."""
    root: int
    traded: str | None
    """A parameter to which `r0_power` is proportional."""
    shares: tuple[str, ...]
    positive: bool


@dataclass(frozen=True)
class Placing:
    """The formulas to put in for compartments, and the rates of those that stay as letters."""

    formulas: tuple[tuple[str, Formula], ...]
    letters: tuple[tuple[str, Formula], ...] = ()


@dataclass(frozen=True)
class Condition:
    """A coefficient, or a minor of Hurwitz's matrix, that must be positive.

    `below` and `above` are its signs for all values with R0 < 1 and R0 > 1, if they can be shown.
    """

    minor: bool
    order: int
    below: int | None
    above: int | None


@dataclass(frozen=True)
class SymbolicFactor:
    """`coefficients` is None where the block, given by its rows in the matrix, is too large."""

    block: tuple[int, ...]
    coefficients: tuple[Formula, ...] | None = None
    conditions: tuple[Condition, ...] = ()


def required(degree: int) -> list[tuple[bool, int]]:
    """Liénard and Chipart: positive coefficients, and every second minor from the last but one.

    >>> required(3)
    [(False, 1), (False, 2), (False, 3), (True, 2)]
    """
    minors = [(True, order) for order in range(2, degree) if (degree - order) % 2]
    return [(False, order) for order in range(1, degree + 1)] + minors


@budgeted
def in_symbols(
    kept: tuple[str, ...], matrix: Formulas, placing: Placing, setting: Setting
) -> tuple[Formulas, tuple[SymbolicFactor, ...]] | tuple[()]:
    """The matrix at the point and its polynomial's factors; () if it is undefined there."""
    from epitutor.analyse.characteristic import UNKNOWN, Signs, factors_of
    from epitutor.analyse.factored import Algebra
    from epitutor.analyse.forms import Writer

    point = dict(placing.formulas)
    placed = [[tidy(substitute(entry, point)) for entry in row] for row in matrix]
    per_head = {name: divide(tidy(substitute(f, point)), Name(name)) for name, f in placing.letters}
    setting = replace(setting, r0_power=None) if per_head else setting
    r0 = Name(setting.r0_name)
    algebra = Algebra(
        [
            *(e for row in placed for e in row),
            *per_head.values(),
            UNKNOWN,
            r0,
            setting.r0_power or r0,
        ]
    )
    hidden = names(*(atom for atom in algebra.atoms if not isinstance(atom, Name)))
    try:
        rows = plain = [[algebra.read(entry) for entry in row] for row in placed]
        spelled = threshold = algebra.read(setting.r0_power) if setting.r0_power else None
        if threshold and setting.traded and setting.traded not in hidden:
            traded = algebra.place(setting.traded)
            worth = algebra.read(r0) * algebra.read(Name(setting.traded)) / threshold
            rows = [[algebra.substitute(entry, traded, worth) for entry in row] for row in plain]
            threshold = algebra.read(r0)
        signs = Signs(algebra, r0.name, threshold, setting.shares)
        # At rest I'/I is 0, so taking it from beta*S - gamma leaves an entry with a plain sign.
        for i, name in enumerate(kept):
            if name in per_head and signs.of(rows[i][i], 1) is None:
                eased = algebra.add(rows[i][i], -algebra.read(per_head[name]))
                rows[i][i] = rows[i][i] if signs.of(eased, 1) is None else eased
    except ArithmeticError:
        return ()
    writer = Writer(algebra)

    def written(*forms: Factored) -> Formula:
        formula = writer.write(writer.shortest(forms) if len(forms) > 1 else forms[0])
        return substitute(formula, {r0.name: power(r0, number(setting.root))})

    def coefficient(value: Factored) -> Formula:
        """With R0 only where that is the shorter."""
        if spelled and value.terms <= _MOST_TO_RESPELL:
            with suppress(ArithmeticError):
                return written(value, algebra.substitute(value, algebra.place(r0.name), spelled))
        return written(value)

    factors = []
    for block in diagonal_blocks(rows):
        inner = [[rows[i][j] for j in block] for i in block]
        found = []
        if len(block) <= _LARGEST_BLOCK and prod(map(_size, inner)) <= _MOST_TERMS:
            with suppress(OverflowError):
                found = factors_of(algebra, inner)
        if not found:
            factors.append(SymbolicFactor(tuple(block)))
        judged = _conditions(signs, inner, found) if setting.positive else [()] * len(found)
        for factor, conditions in zip(found, judged, strict=True):
            factors.append(
                SymbolicFactor(tuple(block), tuple(map(coefficient, factor)), conditions)
            )
    shown = tuple(tuple(map(written, *pair)) for pair in zip(plain, rows, strict=True))
    return shown, tuple(factors)


def _conditions(
    signs: Signs, block: list[list[Factored]], factors: list[list[Factored]]
) -> list[tuple[Condition, ...]]:
    from epitutor.analyse.characteristic import minor_of

    # With nothing negative off the diagonal, as among the infected at the disease-free point, the
    # leading eigenvalue is real. Positive coefficients are then enough, and imply the minors.
    others = [x for i, row in enumerate(block) for j, x in enumerate(row) if i != j and x]
    cooperative = all(signs.of(entry, side) == 1 for entry in others for side in (-1, 1))
    everything = [each for factor in factors for each in factor]
    passing = [all(signs.of(each, side) == 1 for each in everything) for side in (-1, 1)]

    def condition(factor: list[Factored], minor: bool, order: int) -> Condition:
        if not minor:
            return Condition(minor, order, signs.of(factor[order], -1), signs.of(factor[order], 1))
        value = minor_of(signs.algebra, factor, order) if any(passing) and not cooperative else None
        below, above = (
            1 if cooperative and passes else signs.of(value, side) if passes and value else None
            for side, passes in zip((-1, 1), passing, strict=True)
        )
        return Condition(minor, order, below, above)

    return [tuple(condition(f, *each) for each in required(len(f) - 1)) for f in factors]


def _size(values: Sequence[Factored]) -> int:
    """About how many terms their sum has, multiplied out."""
    return sum(prod(map(len, value.above)) for value in values if value) or 1
