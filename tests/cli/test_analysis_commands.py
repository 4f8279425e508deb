import pytest


def test_bifurcate_has_the_documented_keys(cli):
    record = cli(
        "bifurcate", "sir-open", "--vary", "beta", "--from", "0,3", "--to", "1/100", "--json"
    ).json
    assert [(p["kind"], p["at"]) for p in record["points"]] == [
        ("transcritical", pytest.approx(0.7 / 17))
    ]
    assert (record["direction"], record["warnings"]) == ("forward", [])


def test_bifurcate_draws_the_compartment_asked_for(cli):
    done = cli("bifurcate", "sir-open", "--vary", "β", "--show", "S")
    assert done.status == 0
    assert "Forward bifurcation" in done.out
    assert "2.428571" in done.out


@pytest.mark.parametrize(
    ("options", "key", "words"),
    [
        ((), "sensitivity", "Most influential"),
        (("--map", "beta,gamma", "--range", "beta=0:0.5"), "threshold", "The line is"),
        (("--curves", "gamma", "--of", "I + R"), "curves", "time of peak"),
        (("--sample", "r0", "--size", "50"), "prcc", "PRCC"),
        (("--sample", "peak", "--size", "30", "--vary", "beta, gamma"), "prcc", "peak of"),
    ],
)
def test_each_view_of_sensitivity(cli, options, key, words):
    assert cli("sensitivity", "sir-open", *options, "--json").json[key]
    assert words in cli("sensitivity", "sir-open", *options).out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bifurcate sir --vary gama", "gamma"),
        ("bifurcate sir --vary beta --from 1 --to 1", "two different"),
        ("bifurcate sir --vary beta --show X", "Choose one of"),
        ("sensitivity sir --map beta", "two parameters"),
        ("sensitivity sir --map beta,beta", "Both axes"),
        ("sensitivity sir --curves beta --range beta=1", "colon"),
        ("sensitivity sir --curves beta --range beta=2:1", "smaller first"),
        ("sensitivity sir --sample r0 --size 3", "Choose a size"),
        ("sensitivity sir --sample r0 --size 99999999", "Choose a size"),
        ("sensitivity sir --range beta=0:1", "Add --map"),
    ],
)
def test_bad_input_gets_its_remedy(cli, line, words):
    done = cli(*line.split())
    assert done.status == 2
    assert words in " ".join(done.err.split())
