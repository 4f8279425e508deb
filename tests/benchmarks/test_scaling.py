"""Ten times the steps, compartments or data rows, in at most twelve times the time and memory."""

import tracemalloc

import pytest

import epitutor as epi


def steps(scale):
    model = epi.load("sir")
    return lambda: epi.simulate(model, method="rk4", step=160 / (500 * scale))


def outputs(scale):
    model = epi.load("sir")
    return lambda: epi.simulate(model, every=160 / (500 * scale))


def compartments(method, until=100):
    def job(scale):
        count = 20 * scale
        lines = [f"X{i} -> X{(i + 1) % count} : {1 + i % 3}*X{i}/10" for i in range(count)]
        model = epi.parse("\n".join([*lines, *[f"X{i}(0) = {1 + i % 2}" for i in range(count)]]))
        step = 1 if method == "rk4" else None
        return lambda: epi.simulate(model, until=until, method=method, step=step)

    return job


def data_rows(scale):
    table = "day,cases\n" + "".join(f"{day},{day % 97}\n" for day in range(2000 * scale))
    return lambda: epi.read_data(table.encode())


JOBS = {
    "steps": steps,
    "outputs": outputs,
    "compartments, `rk4`": compartments("rk4"),
    "compartments, `auto`": compartments("auto"),
}


@pytest.mark.parametrize("scale", [10, 1])
@pytest.mark.parametrize("job", JOBS)
def test_time(race, job, scale):
    name, target = ("epitutor", None) if scale == 10 else ("a tenth of the job", 1 / 12)
    assert race(f"ten times the {job}", name, JOBS[job](scale), target=target).complete


@pytest.mark.parametrize("job", [steps, outputs, compartments("rk4", until=4), data_rows])
def test_memory(job):
    def peak(work):
        work()
        tracemalloc.start()
        work()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(job(10)) < 12 * peak(job(1))
