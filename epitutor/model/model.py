"""A model: compartments, their rates of change, and the values that go into them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from epitutor.errors import InputError, Place
from epitutor.language import _
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import TIME, Formula, names, substitute
from epitutor.model.naming import missing_value, start_name
from epitutor.result import Result


@dataclass(frozen=True)
class Parameter:
    """A named number. Without a range it is taken as positive; `value` may be missing."""

    value: float | None
    range: tuple[float, float] | None = None
    description: str = ""


@dataclass(frozen=True)
class Start:
    """A compartment's value at t = 0, as a formula of the parameters and other `X(0)`."""

    formula: Formula
    range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Flow:
    """An arrow of the diagram. None stands for the outside world."""

    source: str | None
    target: str | None
    rate: Formula


@dataclass(frozen=True)
class Control:
    """A parameter that may be chosen at each time. The bounds are formulas of parameters."""

    name: str
    low: Formula
    high: Formula


@dataclass(frozen=True)
class Objective:
    """The integral of `running`, plus `final` at the last time."""

    running: Formula
    final: Formula
    maximise: bool = False


@dataclass(frozen=True, repr=False)
class Model(Result):
    """Formulas stand as they were typed, and may use definitions: see `expand`.

    >>> import epitutor as epi
    >>> model = epi.parse("S' = -beta S I; I' = beta S I - I/5; beta = 0.5; S(0) = 1")
    >>> model.compartments, str(model.rates["S"])
    (('S', 'I'), '-beta*S*I')
    >>> model.with_values({"I(0)": 0.01}, beta=0.3).initial()
    (1.0, 0.01)
    """

    rates: Mapping[str, Formula]
    definitions: Mapping[str, Formula]
    """Each uses only those before it."""
    parameters: Mapping[str, Parameter]
    starts: Mapping[str, Start]
    until: float | None = None
    infected: tuple[str, ...] | None = None
    """None where the file leaves it to be inferred."""
    new_infections: Mapping[str, Formula] = field(default_factory=dict)
    """From `new infections:` lines: the whole rate at which they enter each compartment."""
    disease_free: Mapping[str, Formula] = field(default_factory=dict)
    """From a `disease-free:` line: values that fix the point where R0 is taken."""
    controls: tuple[Control, ...] = ()
    objective: Objective | None = None
    typed_flows: tuple[Flow, ...] = ()
    title: str = ""
    description: str = ""
    citation: str = ""
    time_unit: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """What the comments say of compartments and definitions."""
    scenarios: Mapping[str, str] = field(default_factory=dict)
    """Each scenario's name and description."""
    scenario: str | None = None
    source: str = field(default="", compare=False)
    """The built-in name or the file, for messages."""
    text: str = field(default="", compare=False)
    places: Mapping[str, Place] = field(default_factory=dict, compare=False)
    """Where each name is given, or else first used."""
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Model {self.title or self.source!r}: {', '.join(self.rates)}>"

    def __hash__(self) -> int:
        return hash(self.structure)

    @property
    def compartments(self) -> tuple[str, ...]:
        return tuple(self.rates)

    @cached_property
    def structure(self) -> str:
        """The equations without the values: a key for whatever is cached across values."""
        lines = [f"{name}'={rate}" for name, rate in self.rates.items()]
        lines += [f"{name}={formula}" for name, formula in self.definitions.items()]
        return "\n".join([*lines, *self.parameters])

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        """The flows as typed, or as recovered from the equations. They sum to the rates."""
        from epitutor.model.flows import recover_flows

        return self.typed_flows or recover_flows(self)

    @cached_property
    def expanded_definitions(self) -> Mapping[str, Formula]:
        expanded: dict[str, Formula] = {}
        for name, formula in self.definitions.items():
            expanded[name] = substitute(formula, expanded)
        return expanded

    @cached_property
    def expanded_rates(self) -> tuple[Formula, ...]:
        """The right-hand sides, in compartments, parameters and t alone."""
        return tuple(self.expand(rate) for rate in self.rates.values())

    @cached_property
    def rate_parameters(self) -> tuple[str, ...]:
        """The parameters that the rates depend on; the others serve a start or a cost."""
        used = set(names(*self.expanded_rates))
        return tuple(name for name in self.parameters if name in used)

    @cached_property
    def start_parameters(self) -> tuple[str, ...]:
        """The parameters that the starting values depend on."""
        used = set(names(*(self.expand(start.formula) for start in self.starts.values())))
        return tuple(name for name in self.parameters if name in used)

    @cached_property
    def needed_parameters(self) -> tuple[str, ...]:
        """Those of the rates, the starts and the disease-free point, but not of a cost alone."""
        given = names(*map(self.expand, self.disease_free.values()))
        used = {*self.rate_parameters, *self.start_parameters, *given}
        return tuple(name for name in self.parameters if name in used)

    @cached_property
    def autonomous(self) -> bool:
        return TIME not in names(*self.expanded_rates)

    def expand(self, formula: Formula) -> Formula:
        """The formula with every definition written out."""
        return substitute(formula, self.expanded_definitions)

    def formula(self, text: str, source: str = "") -> Formula:
        """Read a formula as people type it, in this model's names."""
        from epitutor.model.grammar import read_formula

        return read_formula(text, {*self.rates, *self.definitions, *self.parameters}, source)

    def values(self, *formulas: Formula) -> dict[str, float]:
        """All the parameter values. One that the rates or `formulas` lack is an error."""
        known = {name: p.value for name, p in self.parameters.items() if p.value is not None}
        if len(known) < len(self.parameters):
            self._require(*self.expanded_rates, *map(self.expand, formulas))
        return known

    def initial(self) -> tuple[float, ...]:
        """The compartments at t = 0."""
        values = {name: p.value for name, p in self.parameters.items() if p.value is not None}
        for name, formula in self._start_order:
            try:
                values[name] = evaluate(formula, values)
            except KeyError:
                self._require(formula)
                raise
            if not math.isfinite(values[name]):
                raise InputError(
                    _("{name} does not come to a number.", name=name),
                    _("Look for a division by zero, or a root or logarithm of a negative number."),
                    self.places.get(name),
                )
        return tuple(values[start_name(name)] for name in self.rates)

    def with_values(
        self, changes: Mapping[str, float | str] | None = None, /, **named: float | str
    ) -> Model:
        """A copy with other parameters or starting values, each a number or a formula's text."""
        from epitutor.model.change import with_values

        return with_values(self, {**(changes or {}), **named})

    def with_scenario(self, scenario: str | None) -> Model:
        """The model's text read afresh under a scenario, or under none."""
        from epitutor.model.build import parse

        return parse(self.text, scenario=scenario, source=self.source)

    def to_text(self) -> str:
        """A model file that holds the present values, and keeps the comments."""
        from epitutor.model.rewrite import to_text

        return to_text(self)

    @cached_property
    def _start_order(self) -> tuple[tuple[str, Formula], ...]:
        from epitutor.model.ordering import start_order

        return start_order(self)

    def _require(self, *formulas: Formula) -> None:
        for name in names(*formulas):
            if name in self.parameters and self.parameters[name].value is None:
                given = [n for n, p in self.parameters.items() if p.value is not None]
                raise missing_value(name, [*given, *self.definitions], self.rates, self.places)
