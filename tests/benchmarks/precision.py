"""The chart of work against precision: each solver over a range of its settings, on `sir`."""

import timeit
from functools import partial

from epitutor.explain.blocks import Axis, Chart, Series
from tests.benchmarks.peers import CASES

_TOLERANCES = [10.0**-k for k in range(4, 12)]


def precision_chart():
    case = CASES["sir"]
    contenders = {
        "epitutor auto": [partial(case.ours, tolerance=x) for x in _TOLERANCES],
        "epitutor rk45": [partial(case.ours, method="rk45", tolerance=x) for x in _TOLERANCES],
        "epitutor rk4": [partial(case.ours, method="rk4", step=2.0**-k, every=1) for k in range(6)],
        "odeint": [case.peer("odeint", x, 1e-5) for x in _TOLERANCES],
        "odeint, tuned": [case.peer("odeint", x, 1e-5, case.tuned) for x in _TOLERANCES],
    }
    for method in ("RK45", "DOP853", "LSODA"):
        contenders[f"solve_ivp {method}"] = [case.peer(method, x, 1e-5) for x in _TOLERANCES]
    series = [
        Series(
            name,
            [case.error(run()) for run in runs],
            [1000 * min(timeit.repeat(run, number=1, repeat=15)) for run in runs],
            "marked",
        )
        for name, runs in contenders.items()
    ]
    x, y = Axis("largest relative error", log=True), Axis("time (ms)", log=True)
    return Chart(tuple(series), x, y)
