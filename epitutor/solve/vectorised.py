"""The adaptive method on NumPy arrays, with a column for each member of an ensemble.

All members share each step, and the one with the largest error sets its length.
"""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epitutor.errors import ComputationError
from epitutor.language import _
from epitutor.model.formula import TIME, names
from epitutor.solve.adaptive import TOLERANCE
from epitutor.solve.emit import indented, slots
from epitutor.solve.frame import opening
from epitutor.solve.problem import Problem
from epitutor.solve.rerun import Rerun
from epitutor.solve.system import System
from epitutor.solve.tableau import RK45
from epitutor.watch import checkpoint

Array = NDArray[np.float64]

_A = [np.array(row, dtype=float) for row in RK45.a]
_C = np.array(RK45.c, dtype=float)
_GAP = np.array(RK45.b, dtype=float) - np.array(RK45.embedded, dtype=float)
_DENSE = np.array(RK45.dense, dtype=float)
_MOST_ATTEMPTS = 4000

# The same conventions as in arithmetic.py.
_SCOPE: dict[str, object] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "tanh", "where")},
    "strict_power": np.power,
    "power": lambda x, p: np.where((x <= 0) & (np.mod(p, 1) != 0), 0.0, np.power(x, p)),
    "divide": lambda x, y: np.divide(x, y) if np.all(y) else np.where(x == 0, 0.0, np.divide(x, y)),
    "min": lambda *xs: reduce(np.minimum, xs),
    "max": lambda *xs: reduce(np.maximum, xs),
}


def together(rerun: Rerun, members: Sequence[Mapping[str, float]]) -> list[Any] | None:
    """Each compartment by member and time; or None where the members must go one by one."""
    try:
        problems = [rerun.problem(changes) for changes in members]
    except ComputationError:
        return None
    system = problems[0].system
    switched_by = names(*[trigger.formula for trigger in system.triggers])
    if system.thresholds or not members[0].keys().isdisjoint(switched_by):
        return None
    with np.errstate(all="ignore"):
        out = _integrate(problems, rerun.times)
    return None if out is None else list(out.transpose(1, 2, 0))


def _source(system: System) -> str:
    program, size = system.program(system.rates, arrays=True), len(system.names)
    inputs = dict(zip(system.names, slots("y", size), strict=True)) | {TIME: "t"}
    unpack, *setup = opening(system, program)
    slopes = [unpack, *program.lines(inputs, slots("r", size))]
    slopes += [f"k[{i}] = r{i}" for i in range(size)]
    body = [*setup, "def slopes(t, y, k):", *indented(slopes), "return slopes"]
    return "\n".join(["def advance(p, piece):", *indented(body)])


def _integrate(problems: Sequence[Problem], times: Sequence[float]) -> Array | None:
    first = problems[0]
    bind = first.system.loop("arrays", lambda: _source(first.system), _SCOPE)
    p = np.array([problem.p for problem in problems]).T.copy()
    y = np.array([problem.y for problem in problems]).T.copy()
    sliver = 1e-20 * np.abs(y).max(axis=0)
    floor = np.where(y == 0, sliver + 1e-290, 1e-290)
    out, k = np.empty((len(times), *y.shape)), np.empty((len(_C), *y.shape))
    at = bisect_right(times, 0.0)
    out[:at] = y
    t, h, attempts = 0.0, first.end / 500, 0
    for start, end in first.pieces():
        slopes = bind(p, (start + end) / 2)
        slopes(t, y, k[0])
        while t < end:
            attempts += 1
            if attempts % 50 == 0:
                checkpoint(_("Simulating"), t / first.end)
            if attempts > _MOST_ATTEMPTS or t + h == t:
                return None
            later = end if t + 1.01 * h >= end else t + h
            new, gap = _attempt(slopes, t, later - t, y, k)
            error = float(np.max(np.abs(gap) / (np.abs(y + new) + floor))) / TOLERANCE
            h = (later - t) * (min(5.0, 0.9 * (error + 1e-30) ** -0.2) if error < 2000 else 0.2)
            if error <= 1:
                reached = bisect_right(times, later, at)
                if reached > at:
                    out[at:reached] = _between(times[at:reached], t, later - t, y, new, k)
                t, y, at, k[0] = later, new, reached, k[-1]
    return out if np.isfinite(y).all() else None


def _attempt(
    slopes: Callable[[float, Array, Array], None], t: float, h: float, y: Array, k: Array
) -> tuple[Array, Array]:
    """The new state and its estimated error. The slopes are left in `k`."""
    flat, z = k.reshape(len(k), -1), y
    for stage in range(1, len(k)):
        z = y + ((h * _A[stage]) @ flat[:stage]).reshape(y.shape)
        slopes(t + _C[stage] * h, z, k[stage])
    return z, ((h * _GAP) @ flat).reshape(y.shape)


def _between(times: Sequence[float], t: float, h: float, y: Array, new: Array, k: Array) -> Array:
    """The same quartic across a step as in the generated loop."""
    rise = new - y
    early = h * k[0] - rise
    bulge = ((h * _DENSE) @ k.reshape(len(k), -1)).reshape(y.shape)
    terms = np.array([y, rise, early, rise - h * k[-1] - early, bulge]).reshape(5, -1)
    shares = [(time - t) / h for time in times]
    weights = np.array([(1, s, s * (1 - s), s * s * (1 - s), (s * (1 - s)) ** 2) for s in shares])
    states: Array = (weights @ terms).reshape(len(times), *y.shape)
    return states
