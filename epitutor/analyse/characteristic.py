"""The characteristic polynomial in symbols, and the signs of its Hurwitz conditions.

Importing this module imports SymPy. One parameter is traded for R0, as a thesis does, so that a
coefficient comes out as (gamma + mu)*(1 - R0), and its sign can be read off.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import prod
from random import Random
from typing import Any

from sympy import ZZ, Dummy, Poly
from sympy.polys.fields import field

from epitutor.analyse.factored import simplified
from epitutor.analyse.routh import characteristic_polynomial
from epitutor.model.algebra import add, divide, multiply, power
from epitutor.model.formula import (
    Formula,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    children,
    number,
)

Rational = Any
"""A quotient of two polynomials, in lowest terms."""
_MOST_TERMS_TO_FACTOR = 80


class Rationals:
    """Arithmetic on formulas. Whatever is not rational, such as exp(-I), counts as a new letter."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        found: dict[Formula, None] = {}
        pending = list(formulas)
        while pending:
            node = pending.pop()
            if isinstance(node, Number | Negative | Sum | Product | Quotient) or _whole_power(node):
                pending += children(node)
            else:
                found[node] = None
        self.atoms = sorted(found, key=str)
        self.field, self.unknown, *letters = field([Dummy() for _atom in range(len(found) + 1)], ZZ)
        self.letters = dict(zip(self.atoms, letters, strict=True))

    def read(self, formula: Formula, known: Mapping[Formula, Rational] | None = None) -> Rational:
        """Raises ZeroDivisionError if a denominator comes to nothing."""
        match formula:
            case Number(value):
                return self.field(value.numerator) / value.denominator
            case Negative(operand):
                return -self.read(operand, known)
            case Sum(terms):
                return sum((self.read(term, known) for term in terms), self.field.zero)
            case Product(factors):
                return prod((self.read(factor, known) for factor in factors), start=self.field.one)
            case Quotient(top, bottom):
                return self.read(top, known) / self.read(bottom, known)
            case Power(base, Number(exponent)) if _whole_power(formula):
                return self.read(base, known) ** int(exponent)
        return (known or {}).get(formula, self.letters[formula])

    def write(self, value: Rational) -> Formula:
        value = self.field(value)
        formula = divide(self._polynomial(value.numer), self._polynomial(value.denom))
        return simplified(formula) if length(value) <= _MOST_TERMS_TO_FACTOR else formula

    def _polynomial(self, polynomial: Any) -> Formula:
        terms = []
        for (_unknown, *exponents), coefficient in polynomial.terms():
            powers = [power(a, number(k)) for a, k in zip(self.atoms, exponents, strict=True) if k]
            terms.append(multiply(Number(Fraction(int(coefficient))), *powers))
        return add(*terms)

    def factors(self, matrix: Sequence[Sequence[Rational]]) -> list[list[Rational]]:
        """The monic irreducible factors of det(x I - matrix), each from its highest power down."""
        whole = [self.field(each) for each in characteristic_polynomial(matrix)]
        cleared = self.cleared(whole)
        if len(matrix) == 1 or not _may_split(cleared):
            return [whole]
        x = self.unknown.numer
        polynomial = sum(each * x**k for k, each in enumerate(reversed(cleared)))
        found = []
        for factor, times in polynomial.factor_list()[1]:
            parts = [factor.coeff_wrt(x, k) for k in reversed(range(factor.degree(x) + 1))]
            if len(parts) > 1:
                found += [[self.field(part) / self.field(parts[0]) for part in parts]] * times
        return found

    def cleared(self, coefficients: Sequence[Rational]) -> list[Any]:
        """The coefficients times their common denominator, as polynomials."""
        common = reduce(lambda a, b: a.lcm(b), (each.denom for each in coefficients))
        return [each.numer * common.exquo(each.denom) for each in coefficients]

    def place(self, name: str) -> int | None:
        return self.atoms.index(Name(name)) + 1 if Name(name) in self.letters else None


def length(value: Rational) -> int:
    return len(value.numer) + len(value.denom)


def _whole_power(node: Formula) -> bool:
    if not (isinstance(node, Power) and isinstance(node.exponent, Number)):
        return False
    return node.exponent.value.denominator == 1 and 0 < node.exponent.value <= 8


def _may_split(coefficients: Sequence[Any]) -> bool:
    """A polynomial that has no factors with numbers for its letters has none; and that is quick."""
    random = Random(0)
    at = [random.randint(2, 10_000) for _letter in coefficients[0].ring.gens]
    numbers = [
        sum(int(c) * prod(map(pow, at, exponents)) for exponents, c in each.terms())
        for each in coefficients
    ]
    return not Poly(numbers, Dummy()).is_irreducible


def sign_of(
    polynomial: Any, below_one: Sequence[int] = (), above_one: int | None = None
) -> int | None:
    """The sign that a polynomial has for all positive values of its letters, if that is plain.

    A letter known to be below 1 is written y/(1 + y), and one above 1 as 1 + y, for a positive y.
    If the terms then all have one sign, so has the polynomial.
    """
    for place in (above_one, *below_one):
        if place is None or len({c > 0 for c in polynomial.values()}) < 2:
            continue
        y = polynomial.ring.gens[place]
        degree = polynomial.degree(y)
        parts = [(k, polynomial.coeff_wrt(y, k)) for k in range(degree + 1)]
        if place == above_one:
            polynomial = sum(part * (1 + y) ** k for k, part in parts)
        else:
            polynomial = sum(part * y**k * (1 + y) ** (degree - k) for k, part in parts)
    signs = {1 if c > 0 else -1 for c in polynomial.values()} or {0}
    return signs.pop() if len(signs) == 1 else None
