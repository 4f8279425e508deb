import json
import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import epitutor as epi
from epitutor.saving import save

ROOT = Path(__file__).parent.parent


def python(*words, **options):
    return subprocess.run(
        [sys.executable, *words], check=True, capture_output=True, text=True, **options
    ).stdout


@pytest.mark.parametrize(
    "work",
    ["", "; str(epi.simulate(epi.load('seir')))", "; epi.optimal_control(epi.load('sir-vaccine'))"],
)
def test_nothing_heavy_is_imported(work):
    loaded = python("-c", f"import sys, epitutor as epi{work}; print(*sys.modules)").split()
    assert {"sympy", "numpy", "scipy", "textual"}.isdisjoint(loaded)


@pytest.mark.parametrize("name", epi.__all__)
def test_every_public_name_is_documented(name):
    assert callable(getattr(epi, name))
    assert getattr(epi, name).__doc__


def test_errors_pickle():
    with pytest.raises(epi.EpitutorError) as caught:
        epi.parse("S' = (")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.slow
def test_the_wheel_works_from_any_folder(tmp_path):
    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path / "installed")}}

    def record(*words):
        return json.loads(python("-m", "epitutor", *words, "--json", **options))

    assert "installed" in python("-c", "import epitutor; print(epitutor.__file__)", **options)
    assert len(record("lessons")["lessons"]) == len(list(ROOT.glob("lessons/*/lesson.toml")))
    assert record("simulate", "seqir")["y"]["S"][0] == 11000
    assert max(record("data", "boarding-school")["columns"]["in_bed"]) == 298
    assert "Persamaan" in python(
        "-X", "utf8", "-m", "epitutor", "show", "sir", "--lang", "id", **options
    )


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "mine.epi").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(epi.InputError, match="No space left"):
        save(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
