"""Make .venv and install epitutor into it at the pinned versions. `--dev` adds the test tools."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PINS = "requirements-dev.txt"


def program(folder: str, name: str) -> str | None:
    return shutil.which(name, path=ROOT / folder / ("Scripts" if os.name == "nt" else "bin"))


def find_uv() -> str:
    """The uv on the PATH, or else one installed for this checkout alone."""
    if uv := shutil.which("uv") or program(".tools", "uv"):
        return uv
    print("Installing uv into .tools ...", flush=True)
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "uv"]
    if subprocess.run([sys.executable, "-m", "venv", ROOT / ".tools"]).returncode == 0:
        subprocess.run([program(".tools", "python") or sys.executable, *pip], check=True)
    else:  # Debian's Python can have pip and yet lack venv.
        subprocess.run([sys.executable, *pip, "--upgrade", "--target", ROOT / ".tools"], check=True)
    return program(".tools", "uv") or sys.exit("uv could not be installed. Install it, and retry.")


def main() -> None:
    uv = find_uv()
    if not program(".venv", "python"):
        python = sys.executable if sys.version_info >= (3, 11) else ">=3.11"
        subprocess.run([uv, "venv", "--quiet", "--clear", "--python", python], cwd=ROOT, check=True)
    pins = ["--requirement" if "--dev" in sys.argv else "--constraint", PINS]
    install = [uv, "pip", "install", "--quiet", "--python", ".venv", *pins, "--editable", "."]
    print("Installing epitutor into .venv ...", flush=True)
    subprocess.run(install, cwd=ROOT, check=True)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError:
        sys.exit("Setting up failed. It needs Python 3.11 or later with pip, and the network.")
