"""Tell new infections from everything else that happens to the infected.

New are: contact between an infected and an uninfected compartment, the same where susceptibles
are written as 1 - I, and infected births. Progression, relapse, failed treatment and shedding into
water move an infection that exists already.
"""

from epitutor.analyse.monomials import Monomial
from epitutor.analyse.network import Gain, Network, above_the_line, reachable, saturates


def new_terms(network: Network, infected: frozenset[str]) -> dict[str, list[Monomial]]:
    """For each infected compartment, the terms of its equation that are new infections."""
    gains = [g for g in network.gains if g.target in infected and _carriers(g.term, infected)]
    new = [g for g in gains if _by_contact(g, network, infected) or saturates(g, network)]
    others = [gain for gain in gains if gain not in new]
    entries = {gain.target for gain in new}
    new += [
        gain
        for gain in others
        if (gain.target in entries or not entries) and _is_birth(gain, others, network, infected)
    ]
    return {
        name: _with_corrections(name, [g for g in new if g.target == name], network, infected)
        for name in network.terms
        if name in infected
    }


def _carriers(term: Monomial, infected: frozenset[str]) -> frozenset[frozenset[str]]:
    return frozenset(need for need in term.needs if need <= infected)


def _by_contact(gain: Gain, network: Network, infected: frozenset[str]) -> bool:
    term = gain.term
    if term.needs == _carriers(term, infected):
        return False
    if gain.source:
        return gain.source not in infected
    return not any(
        not loss.gain and loss.needs < term.needs and _is_multiple(term, loss)
        for loss in network.terms[gain.target]
    )


def _is_birth(gain: Gain, others: list[Gain], network: Network, infected: frozenset[str]) -> bool:
    """Whether the infected beget the infected here, rather than come back to an earlier stage."""
    term = gain.term
    if term.degree != 1:
        return False
    parents = frozenset().union(*term.needs)
    onward = [(name, g.target) for g in others for need in g.term.needs for name in need]
    if not parents & reachable([gain.target], onward):
        return False
    losses = [t for name in parents for t in network.terms[name] if t.state == term.state]
    losses = [loss for loss in losses if not loss.gain]
    if not term.constants:
        return not (gain.balanced and gain.source)
    if any(loss.constants == term.constants for loss in losses):
        return False
    if not any(loss.constants and loss.constants < term.constants for loss in losses):
        return True
    # A share of a rate at which they leave: births if the uninfected have that rate as well.
    vital = {
        factor
        for name, row in network.terms.items()
        if name not in infected
        for other in row
        if not _carriers(other, infected)
        for factor in other.constants
    }
    return any(loss.constants < term.constants and loss.constants & vital for loss in losses)


def _with_corrections(
    name: str, gains: list[Gain], network: Network, infected: frozenset[str]
) -> list[Monomial]:
    """The gains, and the terms that came out of the same brackets: -βρSI from β(1 - ρ)SI."""
    row = network.terms[name]
    new = [gain.term for gain in gains]
    new += [t for t in row if not t.gain and any(_limits(t, g, network, infected) for g in gains)]
    return [term for term in row if term in new or any(_is_multiple(term, each) for each in new)]


def _limits(loss: Monomial, gain: Gain, network: Network, infected: frozenset[str]) -> bool:
    term = gain.term
    if not _carriers(term, infected) <= loss.needs:
        return False
    if term.needs <= loss.needs and frozenset({gain.target}) not in loss.needs:
        return True  # Nobody can leave a compartment at a rate that ignores how many are in it.
    if gain.source and gain.source not in infected:
        return term.needs <= loss.needs and -loss in network.terms[gain.source]
    moves_on = any(g.source == gain.target and g.term == -loss for g in network.gains)
    same_rate = above_the_line(loss.constants) <= above_the_line(term.constants)
    return loss.degree > 1 and same_rate and not moves_on


def _is_multiple(term: Monomial, of: Monomial) -> bool:
    if not (of.needs <= term.needs and of.constants <= term.constants):
        return False
    if of.constants:
        return term.likeness != of.likeness
    return term.likeness != of.likeness and abs(term.coefficient) == abs(of.coefficient)
