"""What an optimiser sees of a problem, and the trail that it leaves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from epitutor.fitting.losses import Loss
from epitutor.fitting.unknowns import Unknown

Point = tuple[float, ...]
Predict = Callable[[Sequence[float]], list[float] | None]


@dataclass(frozen=True)
class Landscape:
    """`predict` gives a number for each observation, or None where the run fails.

    `nudge` is the relative step of a finite difference, well above the predictions' own error.
    """

    unknowns: tuple[Unknown, ...]
    predict: Predict
    loss: Loss
    nudge: float = 1e-6

    def height(self, point: Sequence[float]) -> float:
        return self.loss(self.predict(point))

    def point_at(self, positions: Sequence[float]) -> Point:
        return tuple(u.at(p) for u, p in zip(self.unknowns, positions, strict=True))

    def slopes(self, point: Sequence[float], predicted: Sequence[float]) -> list[list[float]]:
        return slopes(self.predict, self.unknowns, point, predicted, self.nudge)


@dataclass(frozen=True)
class Stage:
    """The best point after one step or generation, and where the others then stood."""

    values: Point
    loss: float
    crowd: tuple[Point, ...] = ()


def slopes(
    function: Predict,
    unknowns: Sequence[Unknown],
    point: Sequence[float],
    here: Sequence[float],
    nudge: float,
    *,
    central: bool = False,
) -> list[list[float]]:
    """The Jacobian by finite differences, as a column for each unknown. It stays within bounds."""
    columns = []
    for i, unknown in enumerate(unknowns):
        step = min(nudge * unknown.size(point[i]), (unknown.high - unknown.low) / 4)
        ends: list[tuple[float, Sequence[float]]] = []
        for moved in (point[i] + step, point[i] - step):
            if unknown.low <= moved <= unknown.high and (central or not ends):
                there = function([*point[:i], moved, *point[i + 1 :]])
                ends += [] if there is None else [(moved, there)]
        (a, at_a), (b, at_b), *_spare = [*ends, (point[i], here), (point[i], here)]
        columns.append([(p - q) / ((a - b) or 1.0) for p, q in zip(at_a, at_b, strict=True)])
    return columns
