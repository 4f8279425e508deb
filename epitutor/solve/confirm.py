"""`auto` checks its own work where small errors could have added up."""

from collections.abc import Sequence

from epitutor.errors import ComputationError
from epitutor.language import _
from epitutor.solve.adaptive import TOLERANCE, Driver
from epitutor.solve.problem import Path, Problem

_TRUSTED_STEPS = 250


def confirmed(problem: Problem, times: Sequence[float], longest: float | None) -> Path:
    """A long run, or one with a threshold, is repeated more finely until two agree."""
    tolerance = TOLERANCE
    path = Driver(problem, "auto", times, tolerance, longest).run()
    if path.steps <= _TRUSTED_STEPS and not problem.system.rough:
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
    for i, (rough, good) in enumerate(zip(coarse.columns(size), fine.columns(size), strict=True)):
        slack = 1e-4 * max(map(abs, good)) + 1e5 * coarse.noise.get(i, 0.0)
        pairs = enumerate(zip(rough, good, strict=True))
        apart = (k for k, (a, b) in pairs if abs(a - b) > 1e-5 * (abs(b) + slack) + 1e-200)
        first = min(first, next(apart, first))
    return fine.t[first] if first < len(fine.t) else None
