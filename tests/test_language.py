import ast
from pathlib import Path

import pytest

import epitutor as epi
from epitutor import language
from tools import catalogue


def test_our_reader_agrees_with_babels():
    assert language._catalogue("id") == catalogue.translations("id")


def test_a_missing_string_or_placeholder_is_a_fault(monkeypatch):
    monkeypatch.setattr(
        catalogue, "messages", lambda: {"a {x}": "f.py", "b": "f.py", "$c$": "f.py"}
    )
    monkeypatch.setattr(catalogue, "translations", lambda _code: {"a {x}": "a {y}", "$c$": "$c$"})
    assert len(list(catalogue.faults("id"))) == 2


def test_no_message_is_built_before_it_is_looked_up():
    for path in Path(epi.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("_", "N_"):
                assert not isinstance(node.args[0], ast.JoinedStr | ast.BinOp), (path, node.lineno)


@pytest.mark.parametrize(
    ("setting", "code"),
    [
        ("id_ID.UTF-8", "id"),
        ("id:en", "id"),
        ("Indonesian_Indonesia", "id"),
        ("fr_FR", "en"),
        ("C", "en"),
    ],
)
def test_the_locale_chooses(monkeypatch, setting, code):
    monkeypatch.setenv("LANGUAGE", setting)
    assert language.system_language() == code


def test_errors_and_pages_speak_indonesian_and_keys_do_not(cli):
    assert "Maksud Anda" in cli("show", "sier", "--lang", "id").err
    assert "bilangan reproduksi dasar" in cli("derive", "sir", "--lang", "id").out.lower()
    assert "penggunaan" in cli("show", "--help", "--lang", "id").out
    assert (
        cli("derive", "sir", "--json", "--lang", "id").json.keys()
        == cli("derive", "sir", "--json").json.keys()
    )
