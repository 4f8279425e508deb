"""Write a formula in the model syntax, so that reading it back gives the same value."""

import math
from fractions import Fraction

from epitutor.model.formula import (
    Call,
    Conditional,
    Name,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
)

_CONDITIONAL, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_LONGEST_BITS = 2000  # Python refuses to print integers of some thousands of digits.


def spell(formula: Node) -> str:
    return _spell(formula)[0]


def decimal(value: Fraction) -> str | None:
    """The number as a decimal, or None for one like 1/3 that has no short exact one."""
    if value.denominator == 1 and abs(value) < 10**15:
        return str(value.numerator)
    try:
        text = repr(float(value))
    except OverflowError:
        return None
    if Fraction(text) != value:
        return None
    return text.removesuffix(".0").replace("e-0", "e-").replace("e+", "e")


def _rounded(value: Fraction) -> str:
    exponent = int(math.log10(abs(value.numerator)) - math.log10(value.denominator))
    return f"{float(value / Fraction(10) ** exponent)!r}*10^({exponent})"


def _within(formula: Node, binding: int) -> str:
    text, strength = _spell(formula)
    return text if strength >= binding else f"({text})"


def _spell(formula: Node) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    match formula:
        case Name(name):
            return name, _ATOM
        case Number(value) if max(abs(value.numerator), value.denominator) >> _LONGEST_BITS:
            return _rounded(value), _SUM if value < 0 else _PRODUCT
        case Number(value):
            text = decimal(value)
            return text or str(value), _SUM if value < 0 else _ATOM if text else _PRODUCT
        case Negative(operand):
            return "-" + _within(operand, _PRODUCT), _SUM
        case Sum(terms):
            parts = [_within(term, _SUM) for term in terms]
            rest = (f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])
            return parts[0] + "".join(rest), _SUM
        case Product(factors):
            return "*".join([_within(factor, _PRODUCT) for factor in factors]), _PRODUCT
        case Quotient(numerator, denominator):
            return f"{_within(numerator, _PRODUCT)}/{_within(denominator, _POWER)}", _PRODUCT
        case Power(base, exponent):
            return f"{_within(base, _ATOM)}^{_within(exponent, _ATOM)}", _POWER
        case Call(function, arguments):
            listed = ", ".join(map(spell, arguments))
            return f"{function}({listed})" if arguments else function, _ATOM
        case Conditional(sides, relations, then, otherwise):
            test = _within(sides[0], _SUM)
            for relation, side in zip(relations, sides[1:], strict=True):
                test += f" {relation} {_within(side, _SUM)}"
            return f"{_within(then, _SUM)} if {test} else {spell(otherwise)}", _CONDITIONAL
    raise TypeError(formula)
