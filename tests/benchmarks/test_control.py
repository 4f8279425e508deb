"""The papers' control problems, beside a forward-backward sweep as textbooks write it in NumPy.

The peer has its costates derived by hand, and stops at the first sweep whose cost is within 1e-4
of the optimum. It runs with the textbook's 1,000 intervals and half-and-half averaging, and again
with the cheapest grid and share found by trial. It does not converge on Pekanbaru with the bounds
0.65 and 0.98, for shares down to 0.002, so those are not raced.
"""

import numpy as np
import pytest

import epitutor as epi


def textbook_sweep(problem, nodes, share, sweeps):
    start, until, slopes, costate_slopes, law, running = problem
    h = until / nodes
    x, costate = np.zeros((nodes + 1, len(start))), np.zeros((nodes + 1, len(start)))
    x[0], u = start, np.zeros(nodes + 1)
    for sweep in range(sweeps + 1):
        for i in range(nodes):
            middle = (u[i] + u[i + 1]) / 2
            k1 = slopes(x[i], u[i])
            k2 = slopes(x[i] + h / 2 * k1, middle)
            k3 = slopes(x[i] + h / 2 * k2, middle)
            k4 = slopes(x[i] + h * k3, u[i + 1])
            x[i + 1] = x[i] + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        if sweep == sweeps:
            break
        for i in range(nodes, 0, -1):
            between, middle = (x[i] + x[i - 1]) / 2, (u[i] + u[i - 1]) / 2
            k1 = costate_slopes(costate[i], x[i], u[i])
            k2 = costate_slopes(costate[i] - h / 2 * k1, between, middle)
            k3 = costate_slopes(costate[i] - h / 2 * k2, between, middle)
            k4 = costate_slopes(costate[i] - h * k3, x[i - 1], u[i - 1])
            costate[i - 1] = costate[i] - h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        u += share * (law(x.T, costate.T) - u)
    cost = running(x.T, u)
    return h * (cost.sum() - (cost[0] + cost[-1]) / 2)


def pekanbaru(umax):
    a, b, q1, q2, r = 0.0702671, 0.04804334, 1, 10000, 0.01

    def slopes(x, u):
        new = a * (1 - u) * x[0] * x[1]
        return np.array([-new, new - b * x[1], b * x[1]])

    def costate_slopes(p, x, u):
        price = (p[0] - p[1]) * a * (1 - u)
        return np.array(
            [-q1 * x[0] + price * x[1], -q2 * x[1] + price * x[0] + (p[1] - p[2]) * b, 0]
        )

    def law(x, p):
        return np.clip((p[1] - p[0]) * a * x[0] * x[1] / r, 0, umax)

    def running(x, u):
        return (q1 * x[0] ** 2 + q2 * x[1] ** 2 + r * u**2) / 2

    return (0.99, 0.01, 0), 600, slopes, costate_slopes, law, running


def delhi(zeta2):
    k, o, b1, b2, alpha, eta = 0.025 * 0.28 * 0.18, 0.0036, 0.045, 0.685, 0.25, 0.25
    sigma, c, delta, p = 0.14, 0.12, 0.0232, 0.923

    def slopes(x, m):
        s, e, q, i, r = x
        return np.array([
            800 - k * s * e + b1 * q - o * s - p * s * m,
            k * s * e - (b2 + alpha + sigma + o) * e,
            b2 * e - (b1 + c + o) * q,
            alpha * e + c * q - (eta + o + delta) * i,
            eta * i + sigma * e - o * r + p * s * m,
        ])  # fmt: skip

    def costate_slopes(costate, x, m):
        ls, le, lq, li, _lr = costate
        return np.array([
            (ls - le) * k * x[1] + ls * (o + p * m),
            (ls - le) * k * x[0] + le * (b2 + alpha + sigma + o) - lq * b2 - li * alpha,
            -ls * b1 + lq * (b1 + c + o) - li * c,
            -1 + li * (eta + o + delta),
            0,
        ])  # fmt: skip

    def law(x, costate):
        return (zeta2 - costate[0] * p * x[0] < 0) * 1.0

    return (11000, 20, 80, 2, 0), 100, slopes, costate_slopes, law, lambda x, m: x[3] + zeta2 * m


PROBLEMS = {
    "control, Pekanbaru (0.25)": (epi.load("sir-vaccine").with_values(umax=0.25), 455.403),
    "control, Delhi (2500)": (epi.load("seqir").with_values(zeta2=2500), 232476.2),
}
PEKANBARU, DELHI = PROBLEMS


@pytest.mark.parametrize("work", PROBLEMS)
def test_ours(race, work):
    model, cost = PROBLEMS[work]
    best = race(work, "epitutor", lambda: epi.optimal_control(model), rounds=5)
    assert best.cost == pytest.approx(cost, rel=1e-4)


@pytest.mark.parametrize(
    ("work", "name", "settings", "target"),
    [
        (PEKANBARU, "textbook sweep", (pekanbaru(0.25), 1000, 0.5, 14), 10),
        (PEKANBARU, "the same, tuned by trial", (pekanbaru(0.25), 80, 1, 2), None),
        (DELHI, "textbook sweep", (delhi(2500), 1000, 0.5, 8), 10),
    ],
)
def test_textbook(race, work, name, settings, target):
    cost = race(work, name, lambda: textbook_sweep(*settings), target=target, rounds=3)
    assert cost == pytest.approx(PROBLEMS[work][1], rel=1.2e-4)
