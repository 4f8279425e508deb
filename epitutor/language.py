"""The language in force, and the gettext catalogues in `locale/` that translate into it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = {"en": "English", "id": "Bahasa Indonesia"}

_default = "en"
_override: ContextVar[str | None] = ContextVar("language", default=None)


def language() -> str:
    """The code of the language in force."""
    return _override.get() or _default


def set_language(code: str) -> None:
    """Speak "en" or "id" from now on. A code without a catalogue gives English."""
    global _default
    _default = _known(code)


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Speak another language inside a `with` block."""
    token = _override.set(_known(code))
    try:
        yield
    finally:
        _override.reset(token)


def system_language() -> str:
    """The language that the user's locale asks for."""
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(variable):
            return _known(value)
    import locale

    try:
        return _known(locale.getlocale()[0] or "en")
    except ValueError:
        return "en"


def _known(code: str) -> str:
    # POSIX writes id_ID.UTF-8, browsers id-ID, and Windows Indonesian_Indonesia.
    base = code.lower().replace("-", "_").replace(".", "_").replace(":", "_").split("_")[0]
    return "id" if base == "indonesian" else base if base in LANGUAGES else "en"


def _(message: str, /, **values: object) -> str:
    """Translate a literal message, and fill in its `{placeholders}` if values are given."""
    code = language()
    text = message if code == "en" else _catalogue(code).get(message) or message
    return text.format(**values) if values else text


def N_(message: str) -> str:
    """Mark a message in a table for the catalogue. Pass it to `_` when it is shown."""
    return message


def catalogue_path(code: str) -> Path:
    return Path(__file__).parent / "locale" / code / "LC_MESSAGES" / "epitutor.po"


@cache
def _catalogue(code: str) -> dict[str, str]:
    """Read the .po file directly, so that a checkout, a wheel and the site need no .mo build."""
    import json

    fields: list[str] = []
    for line in catalogue_path(code).read_text(encoding="utf-8").splitlines():
        if line.startswith(("msgid ", "msgstr ")):
            fields.append(line.split(" ", 1)[1].rstrip()[1:-1])
        elif line.startswith('"'):
            fields[-1] += line.rstrip()[1:-1]
    texts = json.loads('["' + '","'.join(fields) + '"]')  # The two formats escape alike.
    return dict(zip(texts[2::2], texts[3::2], strict=True))
