"""From starting Python to the first screen drawn, against a Textual app with nothing in it."""

import os
import subprocess
import sys

import pytest

DRAW_AND_QUIT = """
from textual.app import App

async def quit_once_drawn(pilot):
    await pilot.pause()
    pilot.app.exit(len(pilot.app.screen.children))

run = App.run
App.run = lambda app: print(run(app, headless=True, auto_pilot=quit_once_drawn))
"""
OURS = """
import sys
from epitutor.cli.main import main

sys.stdin.isatty = sys.stdout.isatty = lambda: True
sys.exit(main([]))
"""


@pytest.fixture
def start(tmp_path):
    """An installed package has its bytecode, so a first run makes it, outside the checkout."""
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(tmp_path)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def prepared(program):
        def run():
            command = [sys.executable, "-c", DRAW_AND_QUIT + program]
            return subprocess.run(command, env=environment, capture_output=True, text=True)

        run()
        return run

    return prepared


def test_ours(race, start):
    finished = race("first screen", "epitutor", start(OURS), rounds=7)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert int(finished.stdout) > 2


def test_empty_app(race, start):
    finished = race("first screen", "empty Textual app", start("App().run()"), target=0.5, rounds=7)
    assert finished.returncode == 0
    assert int(finished.stdout) <= 2  # Textual's own tooltip and rack of notices
