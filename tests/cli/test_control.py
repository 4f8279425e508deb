import pytest

from tests.control.problems import GAIN, REGULATOR


@pytest.fixture
def written(tmp_path):
    def write(text):
        (path := tmp_path / "problem.epi").write_text(text)
        return path

    return write


def test_json_of_a_gain(cli, written):
    found = cli("control", written(GAIN), "--json").json
    assert found["converged"] is True
    assert found["cost"] == pytest.approx(59.831581)
    assert found["cost"] > found["baselines"]["full"] > found["baselines"]["none"]
    assert len(found["t"]) == len(found["u"]["u"]) == len(found["y"]["x"])
    assert [arc["kind"] for arc in found["arcs"]["u"]] == ["high", "low"]
    assert found["costate_equations"] == {"lambda_x": "-2 - lambda_x"}


def test_not_converging_is_status_one(cli, written):
    done = cli("control", written(REGULATOR), "--method", "plain")
    assert done.status == 1
    assert "did not converge" in done.out


def test_bounds_side_by_side(cli):
    found = cli("control", "sir-vaccine", "--upper", "0.65,0.25", "--json").json
    assert [each["cost"] for each in found["optima"]] == pytest.approx([294.852, 455.403], rel=1e-4)
    assert "455.403" in cli("control", "sir-vaccine", "--upper", "u=0.25").out


def test_a_policy_by_hand_and_the_files(cli, tmp_path):
    csv, svg = tmp_path / "u.csv", tmp_path / "u.svg"
    done = cli("control", "sir-vaccine", "--policy", "u=0.98", "--csv", csv, "--plot", svg)
    assert "+3.02%" in done.out
    assert csv.read_text("utf-8-sig").startswith("t,u,S,I,R,lambda_S")
    assert "<svg" in svg.read_text("utf-8")
    assert cli("control", "sir-vaccine", "--policy", "u=2").status == 2
    assert cli("control", "sir-vaccine", "--policy", "beta=0.1").status == 2


def test_conditions_need_no_values(cli, written):
    path = written("S' = -b*S*I - u*S; I' = b*S*I; control: 0 <= u <= m; minimise: I + w*u^2")
    assert "Hamiltonian" in cli("control", path, "--conditions").out
    assert cli("control", path).status == 2
