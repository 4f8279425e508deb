"""Fitting beside SciPy, reading as files grow, and the genetic algorithm in the browser."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import epitutor as epi
from epitutor.lab import session

SCHOOL = epi.read_data("boarding-school")
FLU = epi.load("sir").with_values({"N": 763, "I(0)": 3, "beta": 1, "gamma": 0.3})
ESTIMATES = pytest.approx([1.699799, 0.446866], abs=2e-6)
ONE_START, DEFAULT = "fit the boarding school, one start", "fit the boarding school, several starts"


def scipy_fit():
    """From one start, with no intervals, at the loosest tolerance that gives six figures."""
    counts = np.array(SCHOOL["in_bed"])

    def residuals(values):
        beta, gamma = values

        def rates(t, y):
            new, recovered = beta * y[0] * y[1] / 763, gamma * y[1]
            return [-new, new - recovered, recovered]

        run = solve_ivp(rates, (0, 13), [760, 3, 0], t_eval=SCHOOL.t, rtol=1e-7, atol=1e-7)
        return run.y[1] - counts

    return least_squares(residuals, [1, 0.3], method="lm").x


@pytest.mark.parametrize(("job", "starts"), [(ONE_START, 1), (DEFAULT, None)])
def test_our_fit(race, job, starts):
    def work():
        return epi.fit(FLU, SCHOOL, "beta,gamma", {"I": "in_bed"}, starts=starts)

    assert list(race(job, "epitutor", work).estimates.values()) == ESTIMATES


@pytest.mark.parametrize("job", [ONE_START, DEFAULT])
def test_scipys_fit(race, job):
    assert race(job, "least_squares over solve_ivp", scipy_fit, target=5) == ESTIMATES


@pytest.mark.parametrize(
    ("name", "places", "target"), [("epitutor", 100, None), ("a tenth of the file", 10, 1 / 12)]
)
def test_reading_grows_with_the_file(race, name, places, target):
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(k) for k in range(1000)]
    rows = (f"P{p},{day}" + f",{k}.5" * 12 for p in range(places) for k, day in enumerate(days))
    content = "\n".join(["place,date," + ",".join("abcdefghijkl"), *rows]).encode()

    def work():
        return epi.read_data(content, where={"place": "P7"})

    assert len(race("read one place of a long file", name, work, target=target, rounds=3)) == 1000


GENETIC = "100 x 50 genetic run in the browser"
SIDOARJO = replace(session.start(epi.load("two-dose")), panel="fit").with_settings(
    {"fit.method": "ga", "fit.loss": "mape", "fit.estimate": "beta, gamma, S(0), V1(0), V2(0)"}
)


def sidoarjo_month():
    run = epi.simulate(SIDOARJO.model, until=30, every=1)
    noisy = run["I"] * (1 + 0.02 * np.random.default_rng(0).normal(size=31))
    return "t,I\n" + "".join(f"{t},{value:.8f}\n" for t, value in zip(run.t, noisy, strict=True))


def test_genetic_run_in_the_browser(race):
    from tests.browser.host import hosting
    from tests.browser.tab import Tab, chromium

    guesses = iter([0.5, 0.6, 0.7, 0.8, 0.9])
    with chromium() as browser, hosting() as host:
        tab = Tab(browser, host).open_lab(SIDOARJO)
        tab.upload("fit.file", "month.csv", sidoarjo_month().encode())
        tab.click('[data-key="fit.eye"]').click('[data-key="fit.run"]')
        # Another guess makes another search, which no cache can answer.
        page = race(
            GENETIC, "epitutor", lambda: tab.set("value.beta", next(guesses)).text(), rounds=3
        )
    assert "Population: 100. Generations: 50." in page


def test_genetic_run_on_the_desktop(race):
    data, five = epi.read_data(sidoarjo_month()), SIDOARJO.settings["fit.estimate"]

    def work():
        return epi.fit(SIDOARJO.model.with_values(beta=0.5), data, five, method="ga", loss="mape")

    # The desktop takes under a second, so this keeps the browser under ten.
    assert race(GENETIC, "the same in CPython", work, target=1 / 10, rounds=3).mape["I"] < 2
