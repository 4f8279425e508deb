"""The notices that go with the code and the fonts that the site passes on."""

import gzip
import io
import zipfile

from web.build import archives
from web.build.fonts import LICENCES
from web.build.toolchain import ROOT

_RUNTIME = """\
Pyodide is under the Mozilla Public License 2.0: https://www.mozilla.org/MPL/2.0/
Its source is at https://github.com/pyodide/pyodide

It holds CPython and its standard library, copyright (c) 2001 Python Software Foundation, under
the PSF License Agreement: https://docs.python.org/3/license.html
The standard library here is compiled to bytecode, and some of its modules are left out.
"""


def licences() -> str:
    notices = {"epitutor": (ROOT / "LICENSE").read_text(encoding="utf-8"), "Pyodide": _RUNTIME}
    for wheels in archives.EXTRAS.values():
        notices |= {name: _licence_in(archives.dependency(name)) for name in wheels}
    notices |= {name: path.read_text(encoding="utf-8") for name, path in LICENCES.items()}
    return "\n\n".join(f"{name}\n{'=' * len(name)}\n\n{text}" for name, text in notices.items())


def _licence_in(wheel: bytes) -> str:
    with zipfile.ZipFile(io.BytesIO(gzip.decompress(wheel))) as archive:
        names = [name for name in archive.namelist() if ".dist-info/" in name and "LICEN" in name]
        return "\n".join(archive.read(name).decode() for name in names)
