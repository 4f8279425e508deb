"""python -m web.build [--lessons FOLDER] [--out FOLDER]"""

import argparse
import sys
from pathlib import Path

from epitutor.errors import EpitutorError
from web.build.site import build
from web.build.toolchain import WEB, BuildError


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the static site.")
    parser.add_argument("--out", type=Path, default=WEB / "dist", help="the folder to write")
    parser.add_argument(
        "--lessons", type=Path, action="append", default=[], help="a folder of your own lessons"
    )
    arguments = parser.parse_args()
    try:
        files = build(arguments.out, arguments.lessons)
    except (BuildError, EpitutorError) as error:
        sys.exit(str(error))
    megabytes = sum(map(len, files.values())) / 1e6
    print(f"The site is in {arguments.out}: {len(files)} files, {megabytes:.1f} MB.")


if __name__ == "__main__":
    main()
