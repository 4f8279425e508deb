"""The Pekanbaru and Sidoarjo studies. Expected values come from SciPy at tight tolerances."""

import numpy as np
import pytest
from scipy.integrate import odeint
from scipy.optimize import least_squares

import epitutor as epi
from epitutor.fitting.curves import fit_curves
from epitutor.fitting.data import Data

MODEL, CASES = epi.load("sir-vaccine"), epi.read_data("pekanbaru")
TABLE_3 = epi.read_data("pekanbaru-daily-r0")
AS_PRINTED = {"S": "1 - (positive+recovered+died)/N", "I": "positive/N", "R": "(recovered+died)/N"}
ACTIVE = {"I*N": "total(positive - recovered - died)", "R*N": "total(recovered + died)"}
PAPERS_WAY = {"observe": AS_PRINTED, "row_time": True, "from_first_row": True}


@pytest.mark.parametrize("method", ["lm", "pso"])
def test_pekanbaru_as_the_paper_reads_it(method):
    fit = epi.fit(MODEL, CASES, "alpha,beta", method=method, **PAPERS_WAY)
    assert list(fit.estimates.values()) == pytest.approx([0.0719870, 0.0494953], abs=5e-7)
    assert (fit.loss, fit.r0) == pytest.approx((1.33143e-6, 1.454422), rel=5e-6)


@pytest.mark.parametrize(("more", "r0"), [({"S*N": "N - total(positive)"}, 1.0316), ({}, 1.2358)])
def test_pekanbaru_with_active_cases(more, r0):
    wide = {"alpha": (0, 5), "beta": (0, 5)}
    fit = epi.fit(MODEL, CASES, "alpha,beta", ACTIVE | more, from_first_row=True, bounds=wide)
    assert fit.r0 == pytest.approx(r0, abs=5e-5)


@pytest.fixture(scope="module")
def daily():
    return epi.daily_r0(MODEL, CASES, "alpha,beta", **PAPERS_WAY)


def test_all_48_daily_values_are_near_table_3(daily):
    assert daily.days == tuple(range(48))
    assert daily.r0[:4] == pytest.approx([2.70727, 2.48618, 2.87083, 3.5587], abs=3e-5)
    assert daily.r0 == pytest.approx(TABLE_3["r0"], rel=0.022)
    assert "forecast error" in str(daily)


@pytest.mark.slow
def test_all_48_daily_values_agree_with_scipy(daily):
    n = 954373
    people = np.array([CASES["positive"], np.add(CASES["recovered"], CASES["died"])]).T

    def residuals(point, rows):
        def rates(y, t):
            return [point[0] * (1 - sum(y) / n) * y[0] - point[1] * y[0], point[1] * y[0]]

        errors = odeint(rates, people[0], range(rows), rtol=1e-11) - people[:rows]
        return np.r_[errors.ravel(), errors.sum(axis=1)]

    fits = [least_squares(residuals, [0.1, 0.05], args=[k], ftol=1e-13).x for k in range(11, 59)]
    assert daily.r0 == pytest.approx([alpha / beta for alpha, beta in fits], rel=1e-4)


def test_the_four_curves():
    ranked = fit_curves(TABLE_3.t, TABLE_3["r0"])
    curves = {curve.kind: curve for curve in ranked}
    polynomial, exponential = curves["polynomial"], curves["exponential"]
    assert polynomial.sse == pytest.approx(1.007904, abs=1e-6)
    printed = [2.693483, 19.75292, -2022.775, 40568.8, -322478, 898976]
    assert polynomial.coefficients == pytest.approx(printed, rel=2e-6)
    assert exponential.sse == pytest.approx(1.233409, abs=1e-6)
    assert exponential.coefficients == pytest.approx([1.362879, 1.50628, 15.6942], rel=1e-5)
    assert curves["trigonometric"].sse <= 1.314353
    assert curves["combined"].sse <= 1.007905
    # The curve that fits best pays most for its coefficients, and forecasts worst.
    assert (
        ranked[-1]
        is min(ranked, key=lambda c: c.sse)
        is max(ranked, key=lambda c: c.forecast_error)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("days", "noise", "tangled"),
    [(30, 0, "beta, gamma, S(0), V1(0), V2(0)"), (120, 0.03, "V1(0), V2(0)")],
)
def test_sidoarjo_on_simulated_data_cannot_tell_its_five_values_apart(days, noise, tangled):
    july = epi.load("two-dose")
    run = epi.simulate(july, until=days, every=1)
    infected = run["I"] * (1 + noise * np.random.default_rng(0).normal(size=days + 1))
    guess = july.with_values({"beta": 0.6, "gamma": 0.1, "S(0)": 0.9, "V1(0)": 0.1})
    five = "beta, gamma, S(0), V1(0), V2(0)"
    fit = epi.fit(guess, Data.of(run.t, {"I": infected}), five, method="ga", loss="mape")
    assert fit.mape["I"] < 100 * noise + 0.1
    assert any(f"cannot tell {tangled} apart" in warning for warning in fit.warnings)
