import itertools

import pytest

from epitutor.teach import session
from epitutor.teach.folder import load_lesson
from epitutor.teach.progress import Progress

WORDS = "# Title\n## q: Step\n{prose}\n### ask\nAsk.\n### hint\nHint.\n### solution\n{{answer}}\n"


@pytest.fixture
def write_lesson(tmp_path):
    """A lesson's folder, from the text of its files."""
    numbers = itertools.count()

    def write(toml, en, **others):
        folder = tmp_path / f"lesson-{next(numbers)}"
        folder.mkdir()
        (folder / "lesson.toml").write_text("format = 1\n" + toml, encoding="utf-8")
        for code, text in {"en": en, **others}.items():
            (folder / f"{code}.md").write_text(text, encoding="utf-8")
        return folder

    return write


@pytest.fixture
def one_step(write_lesson):
    """The opening state of a lesson on `sir` whose one step, "q", has these keys."""

    def start(keys="", prose="", more="", top='[models.m]\nload = "sir"'):
        words = WORDS.replace("{prose}", prose) if "ask" in keys else f"# T\n## q: Step\n{prose}\n"
        folder = write_lesson(f"{top}\n[steps.q]\n{keys}", words + more)
        return session.start(load_lesson(folder), Progress(), seed=0)

    return start
