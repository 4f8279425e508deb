"""Write a file so that it holds the old content or the new, whenever the program or disk fails."""

import os
from contextlib import suppress
from pathlib import Path

from epitutor.errors import InputError
from epitutor.language import _


def write_atomically(path: Path, content: str | bytes) -> None:
    """Text is written as UTF-8. Raises OSError."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        path.write_bytes(data)
        return
    path = path.resolve()
    partial = path.with_name(f".{path.name[:100]}.{os.urandom(6).hex()}.part")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def save(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write a file that the user named, or say why it cannot be done."""
    try:
        write_atomically(Path(path).expanduser(), content)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            _('"{name}" could not be written: {reason}.', name=os.fspath(path), reason=reason),
            _("Check that its folder exists, and that the file is not open elsewhere."),
        ) from None
