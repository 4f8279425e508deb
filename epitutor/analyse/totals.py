"""Conserved totals as equations, and what to call the size of a closed population."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from epitutor.analyse.disease_free import population_parameter
from epitutor.analyse.jacobian import conserved_totals
from epitutor.analyse.monomials import collected, monomials
from epitutor.analyse.shorthand import fresh_names
from epitutor.analyse.trial import some_values
from epitutor.model.algebra import add, multiply
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import TIME, Formula, Name, Number, names, number, substitute
from epitutor.model.model import Model, Parameter
from epitutor.model.naming import start_name, started
from epitutor.model.ordering import start_of

Weights = Mapping[str, Fraction]


@dataclass(frozen=True)
class Total:
    """`sum` never changes, so `sum = size` takes the place of one compartment's equation."""

    replaces: str
    sum: Formula
    size: Formula


@lru_cache(maxsize=64)
def conserved(rates: tuple[tuple[str, Formula], ...]) -> tuple[Weights, ...]:
    """The sums that these rates conserve at any values. The last name of each is in no other."""
    among = [name for name, _rate in rates]
    values = some_values(set(names(*dict(rates).values())) - set(among))
    model = Model(dict(rates), {}, {name: Parameter(value) for name, value in values.items()}, {})
    found = []
    for total in conserved_totals(model, among):
        weights = {name: Fraction(w).limit_denominator(1000) for name, w in total.items()}
        if all(math.isclose(weights[name], w, rel_tol=1e-13) for name, w in total.items()):
            found.append(weights)
    return tuple(found)


@dataclass
class Sizes:
    """Gives starting totals as formulas. One that is a bare number gets a name, in `named`."""

    model: Model
    state: Mapping[str, float]
    homes: Mapping[str, str]
    """The compartment of `state` in which each starting value is counted."""
    named: dict[str, float] = field(default_factory=dict)

    def total(self, weights: Weights) -> Total:
        parts = [multiply(Number(weights[x]), Name(x)) for x in self.model.rates if x in weights]
        return Total(list(weights)[-1], add(*parts), self.of(weights))

    def of(self, weights: Weights) -> Formula:
        model, values = self.model, self.model.values()
        size = float(f"{sum(float(w) * self.state[name] for name, w in weights.items()):.15g}")
        starts = [
            multiply(Number(weights[home]), start_formula(model, Name(start_name(name))))
            for name, home in self.homes.items()
            if home in weights
        ]
        formula = collected(monomials(add(*starts), ()))
        if names(formula) and math.isclose(evaluate(formula, values), size, rel_tol=1e-12):
            return formula
        spare = [name for name in values if name not in model.rate_parameters and size > 1]
        for name in (population_parameter(model), *spare):
            if name and math.isclose(values[name], size, rel_tol=1e-12):
                return Name(name)
        if size in (0, 1):
            return number(size)
        label = next(n for n in self._labels(size) if self.named.get(n, size) == size)
        self.named[label] = size
        return Name(label)

    def _labels(self, size: float) -> Iterator[str]:
        values = {**self.model.values(), **self.state, TIME: 0.0}
        for name, formula in self.model.expanded_definitions.items():
            is_sum = set(names(formula)) <= set(self.model.rates) and names(formula)
            if is_sum and math.isclose(evaluate(formula, values), size, rel_tol=1e-12):
                yield name
        yield from fresh_names(self.model, ("N", "P", "T", "M"), numbered=False)


def start_formula(model: Model, formula: Formula) -> Formula:
    """The formula with every X(0) in it written out, in parameters."""
    formula = model.expand(formula)
    inner = {name: of for name in names(formula) if (of := started(name))}
    written = {name: start_formula(model, start_of(model, of)) for name, of in inner.items()}
    return substitute(formula, written)
