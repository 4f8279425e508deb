"""Fuzz for longer than the tests do, under caps: `python -m tests.fuzz.campaign [TARGET ...]`.

The caps need POSIX. `TARGETS[name][0](Random(seed))` remakes the input of a reported seed.
"""

import argparse
import resource
import signal
import sys
import time
import traceback
from itertools import count

from tests.fuzz.targets import TARGETS, attempt

SECONDS_EACH, BYTES = 10, 2 * 2**30


class TooSlow(BaseException):
    pass


def interrupt(*_signal: object) -> None:
    raise TooSlow


def campaign(target: str, first: int, seconds: float) -> int:
    faults, accepted, end = set(), 0, time.monotonic() + seconds
    for seed in count(first):
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_EACH)
        try:
            accepted += attempt(target, seed)
        except (Exception, TooSlow) as error:
            frames = traceback.extract_tb(error.__traceback__)
            if (kind := (type(error), frames[-1].filename, frames[-1].lineno)) not in faults or (
                isinstance(error, TooSlow)
            ):
                faults.add(kind)
                print(f"{target}, seed {seed}:", traceback.format_exc(limit=-4)[-1500:], flush=True)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        if time.monotonic() > end:
            break
    print(f"{target}: {seed + 1 - first} inputs, {accepted} accepted, {len(faults)} faults")
    return len(faults)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(TARGETS))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=60, help="for each target")
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    signal.signal(signal.SIGVTALRM, interrupt)
    sys.exit(any([campaign(each, options.first, options.seconds) for each in options.targets]))  # noqa: C419
