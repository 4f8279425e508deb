"""Infer which compartments are infected: those on a loop from one infection to the next.

Infection is a gain that needs two compartments and drains one of them, as βSI drains S. The other
is the carrier. Following who fills the carrier leads back to the gain, and all on the way are
infected. A compartment off the loop, such as an isolation ward, has no bearing on R0.
"""

from collections.abc import Callable, Collection

from epitutor.analyse.network import Gain, Network, circuit, reachable, saturates


def infer_infected(network: Network) -> frozenset[str]:
    """The plainest kind of infection that the equations hold decides. Empty if there is none."""
    gains = _leading_gains(network)
    contacts = [gain for gain in gains if len(gain.term.needs) > 1]
    kinds: tuple[Callable[[], list[Gain]], ...] = (
        lambda: [g for g in contacts if g.source and not _eats(g, network)],
        lambda: [g for g in gains if saturates(g, network) and _is_left(g.target, network)],
        lambda: [g for g in contacts if not g.source],
        lambda: [g for g in gains if _is_plain_growth(g, network)],
    )
    for infections in kinds:
        if found := _on_loops(infections(), gains, network):
            return found
    return frozenset()


def with_their_origins(
    infected: Collection[str], network: Network, never: Collection[str] = ()
) -> frozenset[str]:
    """Add whatever would fill these compartments again if they were emptied."""
    found = frozenset(infected)
    while fresh := {
        name
        for gain in network.gains
        if gain.target in found and not any(need <= found for need in gain.term.needs)
        for name in _carriers(gain, network) - found - network.supplied - set(never)
    }:
        found |= fresh
    return found


def _on_loops(infections: list[Gain], gains: list[Gain], network: Network) -> frozenset[str]:
    edges = {(name, gain.target) for gain in gains for name in _carriers(gain, network)}
    loops = _loops(infections, edges, network)
    if any(gain.balanced for gain in loops):
        # An immune response grows by contact too, but not out of what it destroys.
        loops = {gain: loop for gain, loop in loops.items() if gain.balanced}
    susceptible = {gain.drains for gain in loops if gain.drains} - {gain.target for gain in loops}
    if not all(gain.drains in loop for gain, loop in loops.items()):
        susceptible &= network.supplied
    # Infection from outside, λS, would put the susceptibles themselves on the loop.
    loops = _loops(list(loops), {edge for edge in edges if edge[0] not in susceptible}, network)
    everyone = frozenset().union(*loops.values())
    first = {g: loop for g, loop in loops.items() if g.drains not in everyone} or loops
    sources = {gain.drains for gain in first if gain.drains}
    return with_their_origins(frozenset().union(*first.values()), network, never=sources)


def _loops(
    infections: list[Gain], edges: set[tuple[str, str]], network: Network
) -> dict[Gain, frozenset[str]]:
    circuits = {name: circuit(name, edges) for name in {gain.target for gain in infections}}
    return {g: circuits[g.target] for g in infections if _carriers(g, network) & circuits[g.target]}


def _carriers(gain: Gain, network: Network) -> set[str]:
    factors = {name for need in gain.term.needs for name in need}
    others = factors - {gain.drains}
    return (others - network.supplied) or (factors - network.supplied) or others or factors


def _leading_gains(network: Network) -> list[Gain]:
    """The gains, less those that only correct another term: the +βρSI of -β(1 - ρ)SI."""
    rows: dict[str | None, list[Gain]] = {}
    for gain in network.gains:
        rows.setdefault(gain.target, []).append(gain)

    def rank(gain: Gain) -> tuple[int, int, int, str]:
        inflows = len(rows[gain.target])
        return gain.term.degree, len(gain.term.constants), inflows, str(gain.term.formula)

    def corrects(gain: Gain) -> bool:
        needs = gain.term.needs
        if len(needs) < 2:
            return False
        if not gain.source:
            return any(frozenset() < other.term.needs < needs for other in rows[gain.target])
        return any(
            other.source == gain.target
            and len(other.term.needs) > 1
            and other.term.needs <= needs
            and rank(other) < rank(gain)
            for other in rows.get(gain.source, ())
        )

    return [gain for gain in network.gains if not corrects(gain)]


def _eats(gain: Gain, network: Network) -> bool:
    """A predator: its prey breeds, is not turned into it one for one, and moves on nowhere."""
    prey = str(gain.source)
    breeds = any(t.gain and t.needs == {frozenset({prey})} for t in network.terms[prey])
    moves_on = reachable([gain.target], network.transfers) != {gain.target}
    one_for_one = -gain.term in network.terms[prey]
    return breeds and prey not in network.supplied and not moves_on and not one_for_one


def _is_left(compartment: str, network: Network) -> bool:
    """Without a way out, β(1 - I)I is the logistic growth of anything at all."""
    return any(not term.gain and term.degree == 1 for term in network.terms[compartment])


def _is_plain_growth(gain: Gain, network: Network) -> bool:
    """The βI of a model of an outbreak's first weeks, before susceptibles run short."""
    fed_from_outside = gain.target in network.supplied
    plain = gain.term.degree == 1 and not (gain.balanced and gain.source)
    return plain and not fed_from_outside and _is_left(gain.target, network)
