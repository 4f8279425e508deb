"""Show the built site on this machine, as plainly as the plainest static host would."""

import argparse
import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from web.build.toolchain import WEB


class QuietHandler(SimpleHTTPRequestHandler):
    def guess_type(self, path: Any) -> str:
        # Windows takes these from its registry, where scripts are often listed as plain text.
        return "text/javascript" if str(path).endswith(".js") else super().guess_type(path)

    def log_message(self, format: str, *args: Any) -> None:
        """A line for each file would bury the address."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8000)
    port = parser.parse_args().port
    try:
        server = ThreadingHTTPServer(
            ("127.0.0.1", port), partial(QuietHandler, directory=WEB / "dist")
        )
    except OSError as error:
        sys.exit(f"Port {port}: {error.strerror}. Try another, as in: make serve PORT={port + 1}")
    print(f"Open http://localhost:{server.server_port}/ in a browser. Ctrl+C stops.", flush=True)
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main()
