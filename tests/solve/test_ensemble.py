"""Ensembles, on arrays and one by one, against single runs."""

import math
import pickle

import numpy as np
import pytest
from pytest import approx

import epitutor as epi

SIR = "S' = -{rate}; I' = {rate} - 0.1*I; beta = 0.3; S(0) = 1 - I(0); I(0) = 0.01; day = 30"
VALUES = {"beta": [0.0, 0.2, 0.9], "I(0)": [0.1, 0.0, 1e-7]}


@pytest.mark.parametrize("vectorised", [True, False])
@pytest.mark.parametrize(
    ("rate", "extra", "on_arrays"),
    [
        ("beta*S*I", {}, True),
        ("beta*S*I/(S + I)", {}, True),
        ("beta*(1 + sin(t)/2)*S*min(I, 2)^1.1", {}, True),
        ("(beta if t < day else 0.01)*S*I", {}, True),
        ("(beta if t < day else 0.01)*S*I", {"day": [5, 10, 15.5]}, False),
        ("(beta if I < 0.05 else beta/2)*S*I", {}, False),
    ],
)
def test_members_equal_single_runs(rate, extra, on_arrays, vectorised):
    model, values = epi.parse(SIR.format(rate=rate)), VALUES | extra
    runs = epi.ensemble(model, values, until=60, every=5, vectorised=vectorised)
    assert isinstance(runs["I"], np.ndarray) == (vectorised and on_arrays)
    peaks, finals = runs.peaks("I"), runs.finals("beta*S")
    for member in range(3):
        own = model.with_values({name: column[member] for name, column in values.items()})
        run = epi.simulate(own, until=60, every=5)
        assert np.asarray(runs)[member] == approx(np.asarray(run), rel=5e-6, abs=0)
        assert peaks[member] == approx(
            run.peak("I").value, rel=1e-3 if extra or "day" in rate else 2e-5
        )
        assert finals[member] == approx(run["beta*S"][-1], rel=5e-6)


@pytest.mark.parametrize("vectorised", [True, False])
def test_a_member_that_fails_spoils_no_other(vectorised):
    model = epi.parse("x' = a*x^2; x(0) = 1")
    runs = epi.ensemble(model, {"a": [-1, 1]}, until=3, vectorised=vectorised)
    assert runs.failed == (1,)
    assert runs.finals("x") == approx([0.25, math.nan], nan_ok=True)
    assert runs.peaks("x") == approx([1, math.nan], nan_ok=True)
    assert "1 of the 2" in str(pickle.loads(pickle.dumps(runs)))


def test_quantiles():
    runs = epi.ensemble(epi.parse("x' = a"), {"a": range(101)}, times=[0, 2])
    assert runs.quantiles("x", [0.05, 0.5]) == [approx([0, 10]), approx([0, 100])]


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"beta": []},
        {"beta": [1], "gamma": [1, 2]},
        {"beta": 1},
        {"beta": [math.nan]},
        {"b": [1]},
    ],
)
def test_bad_values_are_refused(values):
    with pytest.raises(epi.InputError):
        epi.ensemble(epi.load("sir"), values)
