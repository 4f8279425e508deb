"""Seeded parameter values at which a student's formula is set beside the right one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from random import Random

from epitutor.model.model import Model

Values = Mapping[str, float]


def present_values(model: Model) -> dict[str, float]:
    return {name: p.value for name, p in model.parameters.items() if p.value is not None}


def probes(model: Model, held: Values) -> Iterator[dict[str, float]]:
    """Endless values: in turn near the model's own, and all of one size so that none is hidden."""
    random = Random(0)
    while True:
        for near in (True, False):
            values = {}
            for name, parameter in model.parameters.items():
                value = random.uniform(0.05, 0.95)
                if near and parameter.value:
                    value = parameter.value * 10 ** random.uniform(-0.5, 0.3)
                low, high = parameter.range or (-math.inf, math.inf)
                values[name] = value if low < value < high else random.uniform(low, high)
            yield values | dict(held)


def same(left: Sequence[float], right: Sequence[float]) -> bool:
    pairs = zip(left, right, strict=True)
    return all(math.isfinite(a) and math.isclose(a, b, rel_tol=1e-8) for a, b in pairs)
