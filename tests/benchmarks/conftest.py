"""How a benchmark declares a ratio. Timings are never asserted: `make bench` reports them."""

import time

import pytest

_SECONDS_EACH = 0.15


@pytest.fixture
def race(benchmark):
    """Time one contender in a group, and hand back its result.

    The contender named "epitutor" is ours. A peer's `target` is the least that its time divided by
    ours should be. Groups named "job: case" are gathered into one table for the job.
    """

    def run(group, contender, work, *, target=None, rounds=None):
        benchmark.group = group
        benchmark.extra_info.update(contender=contender, target=target)
        if rounds is None and not benchmark.disabled:
            work()
            start = time.perf_counter()
            work()
            rounds = min(500, max(5, int(_SECONDS_EACH / (time.perf_counter() - start))))
        return benchmark.pedantic(work, rounds=rounds or 1)

    return run
