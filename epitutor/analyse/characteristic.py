"""The characteristic polynomial in symbols, and the signs of the formulas that come of it.

Importing this module imports SymPy.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import lcm, prod

from epitutor.analyse.factored import NOUGHT, UNIT, Algebra, Factored
from epitutor.analyse.polynomials import Poly
from epitutor.analyse.routh import hurwitz_minor
from epitutor.model.formula import Call, Formula, Name

UNKNOWN = Name("(eigenvalue)")
"""No model can use this name."""
_MOST_TERMS = 20_000
_MOST_PRODUCTS = 300_000


def factors_of(algebra: Algebra, matrix: Sequence[Sequence[Factored]]) -> list[list[Factored]]:
    """The monic irreducible factors of det(x I - matrix), each from its highest power down."""
    if len(matrix) == 1:
        return [[UNIT, -matrix[0][0]]]
    x, place = algebra.read(UNKNOWN), algebra.place(UNKNOWN.name)
    shifted = [[-entry for entry in row] for row in matrix]
    for i, row in enumerate(shifted):
        row[i] = algebra.add(x, row[i])

    @cache
    def determinant(columns: tuple[int, ...]) -> Factored:
        """Of the last rows, by cofactors along the first of them: a Jacobian is mostly zeros."""
        if not columns:
            return UNIT
        row = shifted[-len(columns)]
        terms = [
            (-row[j] if k % 2 else row[j]) * determinant(columns[:k] + columns[k + 1 :])
            for k, j in enumerate(columns)
            if row[j]
        ]
        return algebra.add(*terms)

    whole = determinant(tuple(range(len(matrix))))
    factors = []
    for poly, times in whole.factors.items():
        parts = {k: algebra.factored(part) for k, part in algebra.by_power(poly, place).items()}
        if degree := max(parts):
            monic = [parts.get(k, NOUGHT) / parts[degree] for k in range(degree, -1, -1)]
            factors += [monic] * times
    return sorted(factors, key=len)


def minor_of(algebra: Algebra, coefficients: Sequence[Factored], order: int) -> Factored | None:
    """One of Hurwitz's minors, with its numerator multiplied out; None if that is too long."""
    below = dict.fromkeys(poly for each in coefficients for poly in each.below)
    powers = {poly: max(-each.factors.get(poly, 0) for each in coefficients) for poly in below}
    common = Factored(Fraction(lcm(*(each.number.denominator for each in coefficients))), powers)
    try:
        cleared = [algebra.multiplied_out(each * common)[0] for each in coefficients]
    except OverflowError:
        return None
    if prod(map(len, cleared[1 : order + 1])) > _MOST_PRODUCTS:
        return None
    minor = hurwitz_minor(cleared, order)
    return Factored(Fraction(1), {minor: 1}) / common**order if minor else NOUGHT


class Signs:
    """The sign that a fraction has for all positive values of its letters, where that is plain.

    A letter known to be below 1 is written y/(1 + y), and one above 1 as 1 + y, for a positive y.
    If a polynomial's terms then all have one sign, so has the polynomial.
    """

    def __init__(
        self, algebra: Algebra, r0: str, threshold: Factored | None, shares: Sequence[str]
    ) -> None:
        self.algebra, self.r0 = algebra, algebra.place(r0)
        self.excess = None if threshold is None else algebra.add(threshold, -UNIT)
        self.shares = [algebra.place(name) for name in shares if Name(name) in algebra.atoms]
        self.unsigned = {i for i, atom in enumerate(algebra.atoms) if not _is_positive(atom)}

    def of(self, value: Factored, side: int) -> int | None:
        """`side` is 1 where the threshold is above 1, and -1 where it is below."""
        sign = self._of_product(value, side)
        if sign is None and self.excess:
            sign = self._of_product(value / self.excess, side)
            return None if sign is None else sign * side
        return sign

    def _of_product(self, value: Factored, side: int) -> int | None:
        signs = [self._of_polynomial(poly, side) ** abs(n) for poly, n in value.factors.items()]
        return prod(signs) * ((value.number > 0) - (value.number < 0)) if all(signs) else None

    def _of_polynomial(self, poly: Poly, side: int) -> int:
        """0 if it cannot be told."""
        if self.algebra.symbols(poly) & self.unsigned:
            return 0
        for place in (self.r0, *self.shares):
            if len({weight > 0 for weight in poly.values()}) == 1 or len(poly) > _MOST_TERMS:
                break
            y, parts = poly.ring.gens[place], self.algebra.by_power(poly, place)
            if place == self.r0 and side > 0:
                poly = sum(part * (1 + y) ** k for k, part in parts.items())
            else:
                poly = sum(part * y**k * (1 + y) ** (max(parts) - k) for k, part in parts.items())
        signs = {1 if weight > 0 else -1 for weight in poly.values()}
        return signs.pop() if len(signs) == 1 else 0


def _is_positive(atom: Formula) -> bool:
    return isinstance(atom, Name) or (isinstance(atom, Call) and atom.function in ("exp", "pi"))
