"""The student's files, as the dialogs name, list and read them."""

import os
from itertools import count, islice
from pathlib import Path

from epitutor.errors import InputError
from epitutor.explain.inputs import File
from epitutor.language import _

LARGEST_FILE = 50_000_000
PASTED = "pasted.txt"
"""The name of a text that came from no file."""
_LONGEST_LISTING = 2000


def path_of(typed: str, folder: Path) -> Path:
    """The path as people type it or drop it into a terminal: maybe in quotes, maybe from `~`."""
    text = typed.strip().strip("'\"").replace("\0", "")
    # Unlike pathlib's, these two neither raise on an unknown user nor keep "..".
    return Path(os.path.normpath(folder / os.path.expanduser(text)))  # noqa: PTH111


def listing(folder: Path, start: str = "") -> list[tuple[Path, bool]]:
    """Each entry whose name starts so, and whether it is a folder. Folders come first."""
    try:
        with os.scandir(folder) as entries:
            wanted = (
                (Path(entry), entry.is_dir())
                for entry in entries
                if entry.name.casefold().startswith(start.casefold())
                and (start or not entry.name.startswith("."))
            )
            found = list(islice(wanted, _LONGEST_LISTING))
    except OSError:
        return []
    return sorted(found, key=lambda item: (not item[1], item[0].name.casefold()))


def read_file(path: Path) -> File:
    try:
        # A pipe or a device would block, or never end.
        if not path.is_file():
            raise InputError(
                _('There is no file "{name}" in that folder.', name=path.name),
                _("Check the name, or choose one from the list."),
            )
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(
                _('"{name}" is too large to open.', name=path.name),
                _("The limit is {size} MB.", size=LARGEST_FILE // 10**6),
            )
        return File(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(
            _('"{name}" cannot be read ({reason}).', name=path.name, reason=error.strerror),
            _("Check the name, or choose one from the list."),
        ) from error


def free_name(folder: Path, name: str) -> str:
    """The name, numbered if a file in the folder has it already."""
    wanted = Path(Path(name).name or "file")
    numbered = (f"{wanted.stem}-{n}{wanted.suffix}" if n > 1 else wanted.name for n in count(1))
    return next(free for free in numbered if not os.path.lexists(folder / free))
