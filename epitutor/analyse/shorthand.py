"""The names that a derivation brings in: k1 = gamma + mu, and forces of infection."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from epitutor.analyse.complements import with_complements
from epitutor.analyse.infected import infection_of
from epitutor.analyse.memory import by_equations
from epitutor.analyse.monomials import Monomial, collected
from epitutor.analyse.network import network_of
from epitutor.analyse.trial import some_values
from epitutor.model.algebra import add, divide, multiply, negate, tidy
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import Formula, Name, Sum, names, substitute
from epitutor.model.model import Model


@dataclass(frozen=True)
class Shortened:
    """The model's rates, with `exits` and `forces` standing for what they name."""

    rates: Mapping[str, Formula]
    exits: Mapping[str, Formula]
    """The total rate of leaving a compartment, where that is a sum."""
    forces: Mapping[str, Formula]


@by_equations
def with_exits(model: Model) -> Shortened:
    return _shortened(model, {})


@by_equations
def with_forces(model: Model) -> Shortened:
    """Where several compartments catch infection, each is linear once the force on it is named."""
    infection, network = infection_of(model), network_of(model)
    exposed = {gain.drains for gain in network.gains if gain.drains}
    forces: list[list[Monomial]] = []
    for name in sorted(infection.susceptible) if len(exposed) > 1 else ():
        for strain in map(set, infection.strains):
            force = [
                -term.over(name)
                for term in network.terms[name]
                if frozenset({name}) in term.needs
                and any(need <= strain for need in term.needs)
                and any(term.state == t.state for r in infection.new_terms.values() for t in r)
            ]
            states = {term.state for term in force}
            plain = len(states) < 2 and all(len(state) == 1 for state in states)
            if not plain and not any(_ratio(force, other) for other in forces):
                forces.append(force)
    labels = fresh_names(model, ("lambda", "Lambda", "phi", "force"), numbered=len(forces) > 1)
    return _shortened(model, dict(zip(labels, forces, strict=False)))


def fresh_names(model: Model, stems: Collection[str], numbered: bool = True) -> Iterator[str]:
    """Names that the model does not use, on the first stem that it does not use either."""
    taken = {*model.rates, *model.definitions, *model.parameters}
    roots = taken | {name.rstrip("0123456789").rstrip("_") for name in taken}
    clear = (stem for stem in stems if stem not in roots)
    stem = next(clear, next(iter(stems)))
    if not numbered and stem not in taken:
        yield stem
    yield from (f"{stem}{k}" for k in count(1) if f"{stem}{k}" not in taken)


def spelled_out(formula: Formula, shorthand: Mapping[str, Formula]) -> Formula:
    """The formula without the shorthand, whose entries may use one another."""
    used = {name: shorthand[name] for name in names(formula) if name in shorthand}
    inner = {name: spelled_out(meaning, shorthand) for name, meaning in used.items()}
    return tidy(substitute(formula, inner)) if used else formula


def _shortened(model: Model, forces: Mapping[str, list[Monomial]]) -> Shortened:
    labels = fresh_names(model, ("k", "c", "m", "q", "w"))
    exits: dict[Formula, str] = {}
    rates = {}
    for name, row in network_of(model).terms.items():
        terms, parts = list(row), []
        new = infection_of(model).new_terms.get(name, ())
        leaving = _leaving([t for t in terms if t.state == {(Name(name), 1)} and t not in new])
        if isinstance(total := collected(-term.over(name) for term in leaving), Sum):
            exits[total] = exits.get(total) or next(labels)
            parts.append(negate(multiply(Name(exits[total]), Name(name))))
            terms = [term for term in terms if term not in leaving]
        for label, force in forces.items():
            states = {term.state for term in force}
            for host in sorted({host for term in terms for need in term.needs for host in need}):
                caught = [term for term in terms if term.over(host).state in states]
                if weight := _ratio([term.over(host) for term in caught], force):
                    parts.append(multiply(weight, Name(label), Name(host)))
                    terms = [term for term in terms if term not in caught]
        rates[name] = add(collected(terms), *parts)
    named = {label: collected(force) for label, force in forces.items()}
    return Shortened(rates, {label: total for total, label in exits.items()}, named)


def _leaving(linear: list[Monomial]) -> list[Monomial]:
    """The losses, with the gains that only come of multiplying out a loss such as (1 - p)*gamma."""
    losses = [term for term in linear if not term.gain]
    partners = [
        term
        for term in linear
        if term.gain
        and any(
            loss.constants < term.constants and loss.coefficient == -term.coefficient
            for loss in losses
        )
    ]
    whole = with_complements({term.constants: term.coefficient for term in losses + partners})
    return losses + partners if whole and max(whole.values()) < 0 else losses


def _ratio(terms: list[Monomial], force: list[Monomial]) -> Formula | None:
    """The formula of parameters by which `terms` are a multiple of `force`, if there is one."""
    states = list(dict.fromkeys(term.state for term in force))
    if {term.state for term in terms} != set(states):
        return None
    ratios = [
        divide(
            *[
                collected(Monomial(t.coefficient, t.constants) for t in side if t.state == state)
                for side in (terms, force)
            ]
        )
        for state in states
    ]
    values = some_values(names(*ratios))
    first, *others = (evaluate(ratio, values) for ratio in ratios)
    same = math.isfinite(first) and all(math.isclose(first, x, rel_tol=1e-12) for x in others)
    return ratios[0] if same else None
