"""A whole `epitutor simulate`, against merely importing SciPy's integrators."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("contender", "words", "target"),
    [
        ("epitutor", ["-m", "epitutor", "simulate", "sir"], None),
        ("importing scipy.integrate", ["-c", "import scipy.integrate"], 1),
    ],
)
def test_whole_process(race, benchmark, tmp_path, contender, words, target):
    environment = dict(os.environ)

    def run():
        return subprocess.run([sys.executable, *words], env=environment, capture_output=True)

    if not benchmark.disabled:
        # An installed package has its bytecode, so a first run makes it, outside the checkout.
        environment["PYTHONPYCACHEPREFIX"] = str(tmp_path)
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        run()
    assert race("`epitutor simulate sir`", contender, run, target=target, rounds=5).returncode == 0
