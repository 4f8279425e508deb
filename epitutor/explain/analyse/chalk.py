"""How a derivation's formulas are written out: with how much shorthand, and up to what length."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from epitutor.analyse.shorthand import spelled_out
from epitutor.explain.blocks import Block, Maths, Note
from epitutor.explain.notation import literal, tex, tex_matrix, tex_name, tex_number
from epitutor.language import _
from epitutor.model.formula import (
    Formula,
    Name,
    Number,
    Sum,
    names,
    number,
    rebuild,
    walk,
)
from epitutor.model.model import Model

_FEW, _SHORT = 2, 5
_MOST_SYMBOLS = 90


@dataclass(frozen=True)
class Chalk:
    """With only a few short `exits`, the sums are clearer than names, and are written out."""

    model: Model
    exits: Mapping[str, Formula]

    def __call__(self, formula: Formula) -> str:
        if not self.fits(formula):
            return rf"\text{{{_('(too long to show)')}}}"
        if not self._keeps_exits:
            formula = spelled_out(formula, self.exits)
        return tex(self._readable(formula))

    def fits(self, formula: Formula) -> bool:
        return _symbols(formula) <= _MOST_SYMBOLS

    def matrix(self, rows: Iterable[Iterable[Formula]]) -> str:
        return tex_matrix([[self(entry) for entry in row] for row in rows])

    def definitions(self, sizes: Mapping[str, float], *used: Formula) -> list[str]:
        """Lines that say what the names brought in stand for; with `used`, only those in them."""
        lines = {name: tex_number(size) for name, size in sizes.items()}
        if self._keeps_exits:
            lines |= {name: tex(formula) for name, formula in self.exits.items()}
        wanted = names(*used) if used else lines
        return [f"{tex_name(name)} &= {text}" for name, text in lines.items() if name in wanted]

    @property
    def _keeps_exits(self) -> bool:
        return len(self.exits) > _FEW or any(_symbols(f) > _SHORT for f in self.exits.values())

    def _readable(self, formula: Formula) -> Formula:
        """S + I + R goes back to being N, and exact numbers of many digits are rounded."""
        if isinstance(formula, Number):
            long = max(abs(formula.value.numerator), formula.value.denominator) > 10**9
            fits_a_float = (
                formula.value.numerator.bit_length() < formula.value.denominator.bit_length() + 900
            )
            return (
                number(float(f"{float(formula.value):.6g}")) if long and fits_a_float else formula
            )
        if isinstance(formula, Sum) and all(isinstance(term, Name) for term in formula.terms):
            for name, meaning in self.model.expanded_definitions.items():
                if isinstance(meaning, Sum) and set(meaning.terms) == set(formula.terms):
                    return Name(name)
        return rebuild(formula, self._readable)


def _symbols(formula: Formula) -> int:
    return sum(isinstance(node, Name | Number) for node in walk(formula))


def in_words(compartments: Iterable[str]) -> str:
    return ", ".join(f"${tex_name(name)}$" for name in compartments)


def lines_of(lines: Iterable[str]) -> tuple[Maths, ...]:
    """A block of maths, unless there are no lines."""
    return (Maths(kept),) if (kept := tuple(lines)) else ()


def notes(warnings: Iterable[str]) -> list[Block]:
    return [Note(literal(warning), "warning") for warning in warnings]
