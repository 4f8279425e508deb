"""A model's infection: who carries it, and the split of their rates into new and other."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from epitutor.analyse.carriers import infer_infected, with_their_origins
from epitutor.analyse.memory import by_equations
from epitutor.analyse.monomials import Monomial, collected, monomials
from epitutor.analyse.network import circuit, network_of
from epitutor.analyse.new_infections import new_terms
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import Formula, names
from epitutor.model.model import Model

Terms = Mapping[str, tuple[Monomial, ...]]


@dataclass(frozen=True)
class Infection:
    """Each infected compartment's rate is `new` less `transitions`: 𝓕 - 𝓥."""

    infected: tuple[str, ...]
    """Empty for a model without infection."""
    susceptible: tuple[str, ...]
    new: Mapping[str, Formula]
    transitions: Mapping[str, Formula]
    strains: tuple[tuple[str, ...], ...]
    """The groups of infected compartments that keep an infection going without one another."""
    infected_given: bool
    new_given: bool
    imported: Mapping[str, Formula]
    """What enters an infected compartment even when nobody is infected."""
    new_terms: Terms = field(repr=False)
    transition_terms: Terms = field(repr=False)

    @property
    def entries(self) -> tuple[str, ...]:
        """The compartments in which an infection begins."""
        return tuple(name for name in self.infected if self.new_terms[name])


@by_equations
def infection_of(model: Model) -> Infection:
    """Follow the model's `infected:` and `new infections:` lines, and infer what they leave out.

    >>> import epitutor as epi
    >>> found = infection_of(epi.parse("a' = -k a c; b' = k a c - m b; c' = m b - n c"))
    >>> found.infected, found.susceptible, str(found.new["b"]), str(found.transitions["c"])
    (('b', 'c'), ('a',), 'k*a*c', 'n*c - m*b')
    """
    network = network_of(model)
    if model.infected is not None:
        chosen = frozenset(model.infected)
    else:
        chosen = infer_infected(network)
        if not chosen.issuperset(model.new_infections):
            drained = [gain.drains for gain in network.gains if gain.drains]
            chosen = with_their_origins({*chosen, *model.new_infections}, network, never=drained)
    infected = tuple(name for name in model.compartments if name in chosen)
    if model.new_infections:
        given = {
            n: monomials(model.expand(f), model.rates) for n, f in model.new_infections.items()
        }
        new = {name: given.get(name, ()) for name in infected}
    else:
        new = {name: tuple(terms) for name, terms in new_terms(network, chosen).items()}
    transitions = {name: _less(new[name], network.terms[name]) for name in infected}
    contacts = {
        name for row in new.values() for t in row if t.gain for need in t.needs for name in need
    }
    drained_by_it = {g.source for g in network.gains if g.target in chosen} & (contacts - chosen)
    imported = {
        name: [t for t in network.terms[name] if t.gain and not any(n <= chosen for n in t.needs)]
        for name in infected
    }
    return Infection(
        infected=infected,
        susceptible=tuple(name for name in model.compartments if name in drained_by_it),
        new={name: collected(new[name]) for name in infected},
        transitions={name: collected(transitions[name]) for name in infected},
        strains=_strains(infected, new, transitions),
        infected_given=model.infected is not None,
        new_given=bool(model.new_infections),
        imported={name: collected(terms) for name, terms in imported.items() if terms},
        new_terms=new,
        transition_terms=transitions,
    )


def imports(model: Model) -> dict[str, Formula]:
    """What enters the infected from outside at the model's values: a term may be switched off."""
    if not (imported := infection_of(model).imported):
        return {}
    values = dict.fromkeys(names(*imported.values()), 0.37)
    values |= {name: p.value for name, p in model.parameters.items() if p.value is not None}
    return {name: inflow for name, inflow in imported.items() if evaluate(inflow, values)}


def _less(new: tuple[Monomial, ...], rate: tuple[Monomial, ...]) -> tuple[Monomial, ...]:
    return (*(term for term in new if term not in rate), *(-t for t in rate if t not in new))


def _strains(
    infected: tuple[str, ...], new: Terms, transitions: Terms
) -> tuple[tuple[str, ...], ...]:
    def carriers(term: Monomial) -> frozenset[str]:
        """A term that needs two infected compartments is nothing while infection is rare."""
        needed = [need for need in term.needs if need.issubset(infected)]
        return needed[0] if len(needed) == 1 else frozenset()

    edges = {
        (carrier, name)
        for name in infected
        for term in (*new[name], *transitions[name])
        for carrier in carriers(term)
    }
    circuits = {name: circuit(name, edges) for name in infected if new[name]}
    loops = [loop for name, loop in circuits.items() if any(carriers(t) & loop for t in new[name])]
    return tuple(tuple(name for name in infected if name in loop) for loop in dict.fromkeys(loops))
