"""Drive the adaptive methods, and choose between them.

The generated loops run a few hundred steps at a time. Between those stints this module reports
progress, tries the other method if the going is slow, and deals with whatever has the steps stuck.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Any

from epitutor.errors import ComputationError
from epitutor.language import _
from epitutor.solve.failures import stuck, too_many_steps
from epitutor.solve.generate import adaptive_source
from epitutor.solve.problem import Path, Problem
from epitutor.solve.tableau import RK45
from epitutor.watch import checkpoint

TOLERANCE = 1e-7
MOST_ADAPTIVE_STEPS = 2_000_000

# Errors are relative all the way down, since an epidemic can come back from 1e-100. A compartment
# that starts empty has no size to be relative to, and borrows a sliver of the largest until it fills.
_DEEP = 1e-290
_SLIVER = 1e-20
_EXTINCT = 1e-250

_STINT, _TRIAL = 250, 25
_STIFF_COST = 3.0
"""A stiff step takes about as long as this many explicit ones."""


class Driver:
    """One run of `auto`, `rk45` or `stiff`."""

    def __init__(
        self,
        problem: Problem,
        method: str,
        times: Sequence[float],
        tolerance: float,
        longest: float | None = None,
        most_steps: int = MOST_ADAPTIVE_STEPS,
    ) -> None:
        self.problem, self.system, self.method = problem, problem.system, method
        self.tolerance, self.longest = tolerance, longest or math.inf
        self.most_steps = min(most_steps, 8 * MOST_ADAPTIVE_STEPS // len(problem.y))
        self.t, self.y, self.p = problem.start, problem.y, problem.p
        self.span = problem.end - problem.start
        self.h = self.span / 500
        self.times, self.at = [*times, math.inf], bisect_right(times, self.t)
        self.path = Path(times, list(self.y) * self.at, knots=[self.t, *self.y])
        self.scale = max(map(abs, self.y)) or 1.0
        self.floor = [_DEEP if value else _SLIVER * self.scale + _DEEP for value in self.y]
        self.stiff = method == "stiff"
        self.attempts = self.next_trial = self.stalls = 0
        self.spent: set[int] = set()

    def run(self) -> Path:
        for count, (a, b) in enumerate(self.problem.pieces()):
            if count:
                self._tend_floors()
                self.h = max(self.h, 1e-9 * b)
                checkpoint(_("Simulating"), self.t / self.problem.end)
            while self.t < b:
                pace = self._stint(b, (a + b) / 2, self.stiff, _STINT)
                if self.t < b:
                    self._review(b, (a + b) / 2, pace)
        if not math.isfinite(sum(self.y)):
            raise stuck(self.problem, self.path)
        return self.path

    def _loop(self, stiff: bool) -> Callable[..., Any]:
        system = self.system
        if not stiff:
            return system.loop(RK45.name, lambda: adaptive_source(system, RK45))
        from epitutor.solve.elimination import solver
        from epitutor.solve.rosenbrock import rosenbrock_source

        return system.loop("stiff", lambda: rosenbrock_source(system), {"solver": solver})

    def _stint(self, end: float, piece: float, stiff: bool, budget: int) -> float:
        """Go on for a while, and give the time gained for each attempt."""
        path, start, known = self.path, self.t, len(self.path.knots)
        if stiff and len(self.y) > 40:
            budget = min(budget, _TRIAL // 2)
        brief = 1e-11 * self.problem.end
        self.t, self.h, self.y, self.at, attempts = self._loop(stiff)(
            *(self.t, end, self.h, self.y, self.p, piece, self.tolerance, self.floor),
            *(self.longest, brief, budget, self.times, self.at, path.states, path.knots),
        )
        steps = (len(path.knots) - known) // (len(self.y) + 1)
        self.attempts += attempts
        path.steps += steps
        path.stiff_steps += steps * stiff
        path.evaluations += 6 * attempts + (not stiff)
        return float((self.t - start) / attempts)

    def _review(self, end: float, piece: float, pace: float) -> None:
        checkpoint(_("Simulating"), self.t / self.problem.end)
        self._tend_floors()
        ahead = (self.problem.end - self.t) / pace if pace else math.inf
        collapsed = self.h <= 1e-14 * self.t + _DEEP
        self.stalls = self.stalls + 1 if collapsed or ahead > self.most_steps else 0
        if collapsed or self.stalls % 8 == 7:
            self._free(piece, collapsed)
        hopeless = self.stalls > 120 and self.attempts > 30_000
        if hopeless or self.attempts > self.most_steps:
            raise too_many_steps(self.method, self.t, self.most_steps)
        if self.method == "auto" and ahead > 4 * _STINT and self.attempts >= self.next_trial:
            self._try_other(end, piece, pace)

    def _try_other(self, end: float, piece: float, pace: float) -> None:
        """Stiffness is just this: the implicit method gets further for the same work."""
        h = self.h
        self._stint(end, piece, not self.stiff, _TRIAL // 2)
        if self.t < end:
            other = self._stint(end, piece, not self.stiff, _TRIAL // 2)
            if other > pace * (1 / _STIFF_COST if self.stiff else _STIFF_COST):
                self.stiff = not self.stiff
            else:
                self.h = h
        self.next_trial = self.attempts * 5 // 4

    def _tend_floors(self) -> None:
        for i, value in enumerate(self.y):
            if abs(value) > 1e6 * self.floor[i] and i not in self.spent:
                self.floor[i] = _DEEP
        # Near the end of the floats a value is noise of either sign, which must not grow back.
        if any(0.0 < abs(value) < _EXTINCT for value in self.y):
            self.y = tuple(value if abs(value) > 1e30 * _EXTINCT else 0.0 for value in self.y)

    def _free(self, piece: float, collapsed: bool) -> None:
        """The steps are stuck. A threshold may chatter, or a compartment be at nothing."""
        if not math.isfinite(sum(self.y)) or (collapsed and self.stalls > 6):
            raise stuck(self.problem, self.path)
        if self.system is self.problem.system and self._chatters(piece):
            self._slide(piece)
        elif collapsed or self.stalls > 30:
            noise = self.scale * (1e-13 if self.stalls % 40 < 3 else 1e-8)
            for i, value in enumerate(self.y):
                if abs(value) < noise:
                    self.spent.add(i)
                    self.floor[i] = max(self.floor[i], noise)
        if collapsed:
            self.h = 1e-10 * self.problem.end

    def _gaps(self, piece: float, knot: Sequence[float]) -> list[tuple[float, float]]:
        """Both sides of each threshold, at a time and state."""
        sides = self.system.threshold_sides(knot[0], piece, *knot[1:], *self.p)
        return list(zip(sides[::2], sides[1::2], strict=True))

    def _widths(self, piece: float) -> list[float]:
        first = self._gaps(piece, [self.problem.start, *self.problem.y])
        now = self._gaps(piece, [self.t, *self.y])
        sizes = [max(abs(a), 1e-2 * abs(c - d)) for (a, _b), (c, d) in zip(now, first, strict=True)]
        return [2e-7 * (size if 1e-100 < size < math.inf else self.scale) for size in sizes]

    def _chatters(self, piece: float) -> bool:
        if not self.system.thresholds or self.stalls < 2:
            return False
        gaps = zip(self._gaps(piece, [self.t, *self.y]), self._widths(piece), strict=True)
        return any(abs(left - right) < 10 * width for (left, right), width in gaps)

    def _slide(self, piece: float) -> None:
        self.system = self.system.softened(self._widths(piece))
        self.stiff, self.stalls = True, 0
        self.path.warnings += (
            _(
                "From t = {time} a condition on the compartments switches on and off without "
                "pause. The run follows the average of the two rates, which holds it at the threshold.",
                time=f"{self.t:.4g}",
            ),
        )


def confirmed(problem: Problem, times: Sequence[float], longest: float | None) -> Path:
    """`auto`. Small errors add up over many steps, so a long run is checked by a finer one."""
    tolerance = TOLERANCE
    path = Driver(problem, "auto", times, tolerance, longest).run()
    if path.steps <= _STINT and not problem.system.rough:
        return path
    for _round in range(4):
        tolerance /= 25
        try:
            finer = Driver(problem, "auto", times, tolerance, longest).run()
        except ComputationError:
            if tolerance > TOLERANCE / 100:
                return path
            break
        finer.evaluations += path.evaluations
        parting, path = _parting(path, finer, len(problem.y)), finer
        if parting is None:
            return path
    path.warnings += (
        _(
            "After about t = {time} this run is so sensitive that finer steps keep changing it. "
            "Trust its general course there, and not its digits.",
            time=f"{parting:.4g}",
        ),
    )
    return path


def _parting(coarse: Path, fine: Path, size: int) -> float | None:
    """When the coarse run is first out by 1e-5, so that the fine one may be out by 1e-6."""
    first = len(fine.t)
    for rough, good in zip(coarse.columns(size), fine.columns(size), strict=True):
        slack = 1e-4 * max(map(abs, good))
        pairs = enumerate(zip(rough, good, strict=True))
        apart = (k for k, (a, b) in pairs if abs(a - b) > 1e-5 * (abs(b) + slack) + 1e-200)
        first = min(first, next(apart, first))
    return fine.t[first] if first < len(fine.t) else None
