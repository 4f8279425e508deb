"""A policy gives each control at each time: straight lines between nodes."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

JUMP = 1e-10
"""A jump is two nodes this share of the horizon apart, so that times always rise."""


@dataclass(frozen=True)
class Policy:
    t: Sequence[float]
    u: Sequence[Sequence[float]]
    """`u[j][i]` is control j at time `t[i]`."""

    @staticmethod
    def constant(times: Sequence[float], values: Sequence[float]) -> "Policy":
        return Policy(times, [[value] * len(times) for value in values])

    def on(self, times: Sequence[float]) -> "Policy":
        """The same policy, read at other nodes."""
        t, last = self.t, len(self.t) - 1
        rights = [min(max(bisect_right(t, time), 1), last) for time in times]
        shares = [
            (time - t[i - 1]) / (t[i] - t[i - 1]) for time, i in zip(times, rights, strict=True)
        ]
        places = list(zip(rights, shares, strict=True))
        return Policy(
            times,
            [
                [u[i] if s >= 1 else u[i - 1] + s * (u[i] - u[i - 1]) for i, s in places]
                for u in self.u
            ],
        )


def weights(times: Sequence[float]) -> list[float]:
    """The length of time that each node stands for: the trapezoid rule."""
    padded = [times[0], *times, times[-1]]
    return [(after - before) / 2 for before, after in zip(padded, padded[2:], strict=False)]


def with_jumps(times: Sequence[float], jumps: Sequence[float]) -> list[float]:
    """The nodes, and a close pair astride each jump."""
    end = times[-1]
    gap = JUMP * end
    pairs = [t + side * gap / 2 for t in jumps if gap < t < end - gap for side in (-1, 1)]
    return sorted({*times, *pairs})
