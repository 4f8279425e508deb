"""What feeds what in a model, read from the terms of its equations and never from its names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from epitutor.analyse.complements import Powers
from epitutor.analyse.jacobian import tallies
from epitutor.analyse.memory import by_equations
from epitutor.analyse.monomials import Monomial, monomials
from epitutor.model.model import Model

Edges = Collection[tuple[str, str]]


@dataclass(frozen=True)
class Gain:
    """A positive term in the equation of `target`."""

    target: str
    term: Monomial
    source: str | None
    """The factor that has a loss of the same form: the S of βSI, the E of σE."""
    balanced: bool
    """Whether what is gained here is lost elsewhere, unlike births or shed virus."""

    @property
    def drains(self) -> str | None:
        """The source, if it is lost by contact with something else."""
        return self.source if len(self.term.needs) > 1 else None


@dataclass(frozen=True)
class Network:
    terms: Mapping[str, tuple[Monomial, ...]]
    gains: tuple[Gain, ...]
    supplied: frozenset[str]
    """The compartments that a constant inflow reaches, and so cannot stay empty."""
    tallies: tuple[str, ...]

    @property
    def transfers(self) -> list[tuple[str, str]]:
        """Each (from, to) between which individuals move."""
        return [(g.source, g.target) for g in self.gains if g.source and g.balanced]

    def filled_from(self, present: Iterable[str]) -> frozenset[str]:
        """The compartments that come to hold something, if these do."""
        return _filled(self.terms, present)


@by_equations
def network_of(model: Model) -> Network:
    rates = zip(model.compartments, model.expanded_rates, strict=True)
    terms = {name: monomials(rate, model.compartments) for name, rate in rates}
    supplied, counting = _filled(terms, ()), tallies(model)
    lost: dict[tuple[Powers, Powers], Fraction] = {}
    losses: dict[tuple[str, Powers], list[Monomial]] = {}
    for name, row in terms.items():
        for term in row:
            if not term.gain:
                lost[term.likeness] = lost.get(term.likeness, Fraction(0)) - term.coefficient
                losses.setdefault((name, term.state), []).append(term)

    def source(target: str, term: Monomial) -> str | None:
        def likelihood(name: str) -> tuple[bool, bool, int, str]:
            alike = any(loss.constants == term.constants for loss in losses[name, term.state])
            inflows = sum(each.gain for each in terms[name])
            return not alike, name not in supplied, inflows, name

        factors = {name for need in term.needs for name in need} - {target}
        losing = [name for name in factors if (name, term.state) in losses]
        return min(losing, key=likelihood, default=None)

    # A count of cases repeats a gain, so each loss is shared out, and to the counts last.
    positive = [(name, term) for name, row in terms.items() for term in row if term.gain]
    positive.sort(
        key=lambda g: (g[0] in counting, g[1].coefficient != lost.get(g[1].likeness), g[0])
    )
    gains = []
    for target, term in positive:
        balanced = term.coefficient <= lost.get(term.likeness, 0)
        if balanced:
            lost[term.likeness] -= term.coefficient
        gains.append(Gain(target, term, source(target, term), balanced))
    return Network(terms, tuple(gains), supplied, counting)


def reachable(starts: Iterable[str], edges: Edges) -> frozenset[str]:
    """The starts, and all that the (from, to) edges lead to from them.

    >>> sorted(reachable(["E"], [("S", "E"), ("E", "I"), ("I", "R")]))
    ['E', 'I', 'R']
    """
    onward: dict[str, list[str]] = {}
    for source, target in edges:
        onward.setdefault(source, []).append(target)
    found = set(pending := list(starts))
    while pending:
        fresh = set(onward.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return frozenset(found)


def circuit(through: str, edges: Edges) -> frozenset[str]:
    """The compartments that both lead to this one and can be reached from it."""
    return reachable([through], edges) & reachable([through], [(b, a) for a, b in edges])


def above_the_line(powers: Powers) -> frozenset[object]:
    return frozenset(factor for factor, exponent in powers if exponent > 0)


def saturates(gain: Gain, network: Network) -> bool:
    """Whether a gain like βV comes with -βVI, as from β(1 - I)V: susceptibles without a name."""
    row, own = network.terms[gain.target], frozenset({gain.target})
    if gain.term.degree != 1:
        return False
    for loss in row:
        if loss.gain or loss.degree != 2 or loss.needs != gain.term.needs | {own}:
            continue
        if not above_the_line(loss.constants) <= above_the_line(gain.term.constants):
            continue
        moves_on = any(g.balanced and g.term == -loss for g in network.gains if g.source)
        # Deaths from crowding, -kNI, have such a term too; but then -kI² has no gain to match.
        alike = Counter((t.degree, t.gain) for t in row if t.needs == {own})
        crowding = gain.balanced and alike[2, False] and not alike[1, True]
        if not moves_on and not crowding:
            return True
    return False


def _filled(terms: Mapping[str, tuple[Monomial, ...]], present: Iterable[str]) -> frozenset[str]:
    filled = set(present)
    while fresh := {
        name
        for name, row in terms.items()
        if name not in filled
        and any(term.gain and all(need & filled for need in term.needs) for term in row)
    }:
        filled |= fresh
    return frozenset(filled)
