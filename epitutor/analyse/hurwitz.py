"""Stability in symbols: the Jacobian at a point, its factors, and what holds for all values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from epitutor.analyse.budget import budgeted
from epitutor.analyse.jacobian import Formulas
from epitutor.analyse.routh import hurwitz_minor
from epitutor.model.algebra import power, tidy
from epitutor.model.formula import Call, Formula, Name, names, number, substitute, walk
from epitutor.solve.linear import diagonal_blocks

if TYPE_CHECKING:
    from epitutor.analyse.characteristic import Rational, Rationals

_LARGEST_BLOCK = 5
_MOST_TERMS = 150
"""Beyond this, a block's polynomial would fill pages, and take minutes."""
_MOST_PRODUCTS = 300_000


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
    matrix: Formulas, point: tuple[tuple[str, Formula], ...], setting: Setting
) -> tuple[Formulas, tuple[SymbolicFactor, ...]] | tuple[()]:
    """The matrix at the point and its polynomial's factors; () if it is undefined there."""
    from epitutor.analyse.characteristic import Rationals, length

    placed = [[tidy(substitute(entry, dict(point))) for entry in row] for row in matrix]
    entries = [entry for row in placed for entry in row]
    r0 = Name(setting.r0_name)
    algebra = Rationals([*entries, r0, setting.r0_power or r0])
    try:
        threshold = algebra.read(setting.r0_power) if setting.r0_power else None
        known = {}
        hidden = names(*(atom for atom in algebra.atoms if not isinstance(atom, Name)))
        if threshold and setting.traded and setting.traded not in hidden:
            traded: Formula = Name(setting.traded)
            known[traded] = algebra.letters[r0] * algebra.letters[traded] / threshold
            threshold = algebra.letters[r0]
        plain = [[algebra.read(entry) for entry in row] for row in placed]
        rows = [[algebra.read(entry, known) for entry in row] for row in placed]
    except ZeroDivisionError:
        return ()

    def written(value: Rational) -> Formula:
        return substitute(algebra.write(value), {setting.r0_name: power(r0, number(setting.root))})

    def shorter(one: Rational, other: Rational) -> Formula:
        return min(map(written, dict.fromkeys((one, other))), key=lambda f: len(list(walk(f))))

    shown = tuple(tuple(map(shorter, *pair)) for pair in zip(plain, rows, strict=True))
    judge = _Judge(algebra, setting, threshold)
    factors = []
    for block in diagonal_blocks(rows):
        inner = [[rows[i][j] for j in block] for i in block]
        terms = sum(length(entry) - 1 for row in inner for entry in row)
        if len(block) > _LARGEST_BLOCK or terms * (len(block) - 1) > 2 * _MOST_TERMS:
            factors.append(SymbolicFactor(tuple(block)))
            continue
        for factor in algebra.factors(inner):
            coefficients = tuple(map(written, factor))
            factors.append(SymbolicFactor(tuple(block), coefficients, judge.conditions(factor)))
    return shown, tuple(factors)


class _Judge:
    """Reads signs on each side of the threshold, which is R0 or a power of it."""

    def __init__(self, algebra: Rationals, setting: Setting, threshold: Rational | None) -> None:
        self.algebra, self.threshold = algebra, threshold
        self.r0 = algebra.place(setting.r0_name) or 0
        self.shares = [place for place in map(algebra.place, setting.shares) if place]
        self.unsigned = [
            place
            for place, atom in enumerate(algebra.atoms, 1)
            if not setting.positive
            or not (isinstance(atom, Name) or (isinstance(atom, Call) and atom.function == "exp"))
        ]

    def conditions(self, factor: Sequence[Rational]) -> tuple[Condition, ...]:
        cleared = self.algebra.cleared(factor)
        found = []
        for minor, order in required(len(factor) - 1):
            if not minor:
                parts = [factor[order].numer, factor[order].denom]
            elif max(map(len, cleared)) ** order <= _MOST_PRODUCTS:
                parts = [
                    cleared[0] * 0 + hurwitz_minor(cleared, order),
                    *[cleared[0]] * (order % 2),
                ]
            else:
                found.append(Condition(minor, order, None, None))
                continue
            found.append(Condition(minor, order, self._sign(parts, -1), self._sign(parts, 1)))
        return tuple(found)

    def _sign(self, parts: Sequence[Any], side: int) -> int | None:
        sign = 1
        for part in parts:
            found = self._plain_sign(part, side)
            if found is None and self.threshold is not None:
                excess = self.threshold - 1
                quotient, remainder = part.div(excess.numer) if excess else (part, part)
                signs = [self._plain_sign(each, side) for each in (quotient, excess.denom)]
                if not remainder and signs[0] and signs[1]:
                    found = side * signs[0] * signs[1]
            if found is None:
                return None
            sign *= found
        return sign

    def _plain_sign(self, polynomial: Any, side: int) -> int | None:
        from epitutor.analyse.characteristic import sign_of

        if any(polynomial.degree(place) > 0 for place in self.unsigned):
            return None
        if side > 0:
            return sign_of(polynomial, self.shares, above_one=self.r0)
        return sign_of(polynomial, [self.r0, *self.shares])
