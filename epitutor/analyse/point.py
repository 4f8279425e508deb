"""One equilibrium, whether it was derived or found by search."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from epitutor.model.formula import Formula


@dataclass(frozen=True)
class Equilibrium:
    """A point where the model rests. Of a line of equilibria, this is one point that stands for it.

    Compartments that never rest, such as a count of deaths, are in `restless` and in no mapping.
    """

    kind: Literal["disease-free", "endemic"]
    value: Mapping[str, float] | None
    """None where a parameter has no value."""
    feasible: bool | None
    """Whether no compartment is negative."""
    state: tuple[float, ...] | None = None
    """`value` in the model's order, with 0 for the restless: where to take the Jacobian."""
    formula: Mapping[str, Formula] | None = None
    """In the model's parameters alone."""
    in_r0: Mapping[str, Formula] | None = None
    """The same, tidier, using the name `Equilibria.r0_name`."""
    present: tuple[str, ...] = ()
    """The infected compartments that are not 0, which tells one strain's point from another's."""
    free: tuple[str, ...] = ()
    """On a line of equilibria, the compartments that may have any value."""
    restless: tuple[str, ...] = ()
    residual: float = 0.0
    """On substituting back: the largest rate of change, as a share of the terms that make it."""
