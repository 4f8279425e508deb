"""`epitutor compare`."""

import pytest
from pytest import approx


@pytest.mark.parametrize("steps", ["2,1,0.5", "2; 1; 0,5", "2, 1, 1/2"])
def test_json(cli, steps):
    record = cli("compare", "sir-open", "--steps", steps, "--json").json
    assert [row["step"] for row in record["rows"]] == [2, 1, 0.5] * 2
    assert record["rows"][1]["error"] == approx(1.0117e-2, rel=1e-4)
    assert record["rows"][4]["evaluations"] == 3200
    assert record["order"] == approx({"euler": 1, "rk4": 4}, abs=0.05)


def test_a_run_that_blew_up_has_a_null_error(cli):
    words = ("seqir", "--scenario", "east-java", "--steps", "0.25", "--until", "5")
    done = cli("compare", *words, "--json")
    assert (done.status, [row["error"] for row in done.json["rows"]]) == (0, [None, None])
    assert "blows up" in cli("compare", *words).out


@pytest.mark.parametrize("words", [("--steps", "x"), ("--steps", ""), ("--methods", "leapfrog")])
def test_bad_input(cli, words):
    assert cli("compare", "sir", *words).status == 2
