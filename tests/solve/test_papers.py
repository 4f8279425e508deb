"""Every figure of the five papers that comes from a simulation, as recomputed with SciPy."""

import pytest
from pytest import approx

import epitutor as epi

DELHI, JAVA = "delhi", "east-java"


def final(run):
    return list(run.final.values())


@pytest.mark.parametrize(
    ("method", "expected"),
    [("euler", (0.8927, 0.108, 0.007)), ("rk4", (0.89207368, 0.10824514, 0.00726421))],
)
def test_one_step_of_sir_open(method, expected):
    run = epi.simulate(epi.load("sir-open"), until=1, method=method, step=1)
    assert final(run) == approx(expected, abs=5e-9)


@pytest.mark.parametrize("method", ["auto", "rk45", "stiff", "rk4"])
def test_day_100_of_sir_open(method):
    run = epi.simulate(epi.load("sir-open"), until=100, method=method)
    assert final(run) == approx((0.53157766, 0.10843834, 0.8564585), rel=3e-7)


def test_errors_of_euler_and_rk4_on_sir_open():
    result = epi.compare(epi.load("sir-open"))
    assert [row.step for row in result.rows] == [2, 1, 0.5, 0.25] * 2
    euler, rk4 = (2.0940e-2, 1.0117e-2, 4.9745e-3, 2.4668e-3), (4.3734e-7, 2.6183e-8, 1.6003e-9)
    assert [row.error for row in result.rows[:-1]] == approx([*euler, *rk4], rel=1e-4, abs=0)
    assert result.rows[-1].error == approx(9.89e-11, rel=1e-3, abs=0)
    assert [row.evaluations for row in result.rows[::4]] == [400, 1600]


@pytest.mark.parametrize("method", ["auto", "rk4"])
def test_tuban_on_day_43(method):
    people = [1_269_494 * x for x in final(epi.simulate(epi.load("seir-tuban"), method=method))]
    assert people[1:] == approx((272.822, 53.005, 16.309), abs=6e-4)


def test_sidoarjo_in_july_and_october():
    july, october = (epi.simulate(epi.load("two-dose", scenario=s)) for s in ("july", "october"))
    assert july.peak("I").value == approx(0.290578, abs=6e-7)
    assert july.peak("I").time == approx(99.19, abs=0.006)
    assert july.crossing("R - I") == approx(119.9, abs=0.06)
    assert october.crossing("R - I") == approx(11.79, abs=0.01)


@pytest.mark.parametrize(
    ("scenario", "values", "expected"),
    [
        (DELHI, {}, (855.927923, 66.810114, 271.812472, 178.351433, 72763.388526)),
        (JAVA, {}, (428.015623, 224.310465, 911.36057, 597.700159, 43390.925223)),
        (DELHI, {"M": 0}, (856.031723, 889.645474, 3614.517769, 2370.498604, 62457.364214)),
        (JAVA, {"M": 0}, (428.015792, 444.823306, 1807.271004, 1185.260677, 40627.417786)),
    ],
)
@pytest.mark.parametrize("method", ["auto", "rk45", "stiff"])
def test_seqir_on_day_100(scenario, values, expected, method):
    run = epi.simulate(epi.load("seqir", scenario=scenario).with_values(values), method=method)
    assert final(run) == approx(expected, rel=3e-7)


@pytest.mark.parametrize(
    ("scenario", "day", "size"), [(DELHI, 4.742, 1891.728), (JAVA, 3.7, 4502.89)]
)
@pytest.mark.parametrize("every", [1, 50])
def test_peaks_of_seqir_whatever_the_outputs(scenario, day, size, every):
    peak = epi.simulate(epi.load("seqir", scenario=scenario), every=every).peak("I")
    assert peak.time == approx(day, abs=1e-3)
    assert peak.value == approx(size, abs=1e-3)


def test_the_values_that_drew_the_seqir_figures():
    def run(scenario, **values):
        model = epi.load("seqir", scenario=scenario)
        return epi.simulate(model.with_values(b2=0.785, eta=0.071, **values))

    found = [run(DELHI).peak("I").value, run(DELHI, M=0).peak("I").value]
    found += [run(DELHI, M=0).at(50)["Q"], run(JAVA).peak("I").value, run(JAVA).final["R"]]
    assert found == approx([3156, 6930, 3831, 7472, 39054], abs=1)


@pytest.mark.parametrize(("M", "total"), [(0, 244153.15), (0.933, 44059.96), (1, 32948.58)])
def test_days_of_illness_in_delhi(M, total):
    run = epi.simulate(epi.load("seqir").with_values(M=M))
    assert run.integral("I")[-1] == approx(total, rel=3e-7)


@pytest.mark.parametrize(("u", "cost"), [(0, 2679.304), (0.98, 302.099)])
def test_cost_of_constant_vaccination_in_pekanbaru(u, cost):
    model = epi.load("sir-vaccine").with_values(u=u)
    assert epi.simulate(model).integral(model.objective.running)[-1] == approx(cost, abs=1e-3)


@pytest.mark.parametrize(
    ("method", "step", "kinds"),
    [
        ("euler", 0.1, ["negative", "blow-up"]),
        ("euler", 0.05, ["negative"]),
        ("euler", 0.02, []),
        ("rk4", 0.25, ["negative", "blow-up"]),
        ("rk4", 0.1, []),
    ],
)
def test_east_java_breaks_long_steps(method, step, kinds):
    run = epi.simulate(epi.load("seqir", scenario=JAVA), method=method, step=step)
    assert [(each.kind, each.blame) for each in run.trouble] == [(kind, "step") for kind in kinds]
    assert run.complete == ("blow-up" not in kinds)
