"""Three ways to say in one number how far a curve lies from the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul, sub

LOSSES = ("sse", "mape", "poisson")
_LEAST_MEAN = 1e-9


@dataclass(frozen=True)
class Loss:
    """The sum of squares, with a weight for each observation.

    >>> Loss([3.0, 8.0], [1.0, 1.0])([4.0, 6.0])
    5.0
    """

    observed: Sequence[float]
    weights: Sequence[float]

    def __call__(self, predicted: Sequence[float] | None) -> float:
        """A run that failed predicts nothing, and is worse than any other."""
        value = math.inf if predicted is None else self._value(predicted)
        return value if value == value else math.inf

    def _value(self, predicted: Sequence[float]) -> float:
        residuals = self.residuals(predicted)
        return float(sum(map(mul, self.weights, map(mul, residuals, residuals))))

    def residuals(self, predicted: Sequence[float]) -> list[float]:
        return list(map(sub, self.observed, predicted))

    def as_squares(self, predicted: Sequence[float], softening: float = 0.0) -> Sequence[float]:
        """Weights that give a sum of squares the same slope as this loss, at `predicted`."""
        return self.weights

    def precisions(self, predicted: Sequence[float]) -> Sequence[float]:
        """One over each observation's variance, up to a common factor, as this loss assumes it."""
        return self.as_squares(predicted)


class Percentage(Loss):
    """The sum of weight × |error| / |observed|. Weights of 100/n make it the MAPE."""

    def _value(self, predicted: Sequence[float]) -> float:
        terms = zip(self.weights, self.observed, predicted, strict=True)
        return sum(w * abs((y - mean) / y) for w, y, mean in terms)

    def as_squares(self, predicted: Sequence[float], softening: float = 0.0) -> Sequence[float]:
        # |r| has a corner at 0, so errors below `softening` count as that large.
        terms = zip(self.weights, self.observed, predicted, strict=True)
        return [w / 2 / y / y / max(abs(1 - mean / y), softening, 1e-12) for w, y, mean in terms]

    def precisions(self, predicted: Sequence[float]) -> Sequence[float]:
        return [w / y / y for w, y in zip(self.weights, self.observed, strict=True)]


class Deviance(Loss):
    """Twice the Poisson log-likelihood that is lost against a curve through every point."""

    def _value(self, predicted: Sequence[float]) -> float:
        total = 0.0
        for w, y, value in zip(self.weights, self.observed, predicted, strict=True):
            mean = max(value, _LEAST_MEAN)
            total += 2 * w * (mean - y + (y * (math.log(y) - math.log(mean)) if y else 0.0))
        return max(total, 0.0)

    def as_squares(self, predicted: Sequence[float], softening: float = 0.0) -> Sequence[float]:
        return [w / max(mean, _LEAST_MEAN) for w, mean in zip(self.weights, predicted, strict=True)]


def mape(observed: Sequence[float | None], predicted: Sequence[float]) -> float | None:
    """The mean absolute percentage error, over the observations that are not zero.

    >>> mape([0, 10, None, 20], [1, 12, 15, 18])
    15.0
    """
    errors = [100 * abs((y - mean) / y) for y, mean in zip(observed, predicted, strict=True) if y]
    return sum(errors) / len(errors) if errors else None
