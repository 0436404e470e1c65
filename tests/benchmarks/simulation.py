"""The speed of the simulator and of the evaluation.

    python tests/benchmarks/simulation.py [OTHER_PYTHON]

OTHER_PYTHON is one in which another version of Standfast is installed. RePyability is timed if it is installed.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import tracemalloc
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parent), str(Path(__file__).parents[1] / "support")]

from production import rated_works
from samples import CASES, diagram, project, study, weibull

from standfast.main import CATALOGUE, load_project, run_study, save_project
from standfast.reliability.base.progress import Cancelled
from standfast.reliability.rbd.evaluation.samples import forget_samples
from standfast.reliability.rbd.overview import overviews

DECADE = {"horizon": 87_600, "runs": 6000, "crews": 2}
IN_ANOTHER_PYTHON = """
import pathlib, resource, sys
from standfast.main import load_project, run_study
project = load_project(pathlib.Path(sys.argv[1]))
run_study(project, "short")
used = lambda: sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
before = used()
run_study(project, "s")
print(used() - before)
"""


def pairs(count):
    """In series, each of two Weibull units with a lognormal repair. The events are as many whatever the count."""
    repair = {"model": "lognormal", "mu": math.log(20), "sigma": 0.5}
    parts = {f"p{i}": weibull(1.5, 50 * count * (1 + i % 10 / 10)) | {"repair": repair} for i in range(count)}
    blocks = {name: {"units": {name: 2}} for name in parts}
    return project(diagram(">".join(["in", *blocks, "out"]), **blocks), parts)


@contextmanager
def on_cores(count):
    every = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(every)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, every)


def seconds(work, clock=time.perf_counter, rounds=3):
    taken = []
    for _ in range(rounds):
        forget_samples()
        began = clock()
        work()
        taken.append(clock() - began)
    return statistics.median(taken)


def repyability_seconds(drawn):
    import surpyval
    from repyability import RepairableRBD

    edges, nodes, before = [], {}, ["in"]
    for name, part in drawn.parts.items():
        life = surpyval.Weibull.from_params([part.life.scale, part.life.shape])
        repair = surpyval.LogNormal.from_params([part.repair.mu, part.repair.sigma])
        pair = [f"{name}a", f"{name}b"]
        nodes |= {unit: {"reliability": life, "repairability": repair} for unit in pair}
        edges += [(source, unit) for source in before for unit in pair]
        before = pair
    system = RepairableRBD([*edges, *((unit, "out") for unit in before)], nodes, repair_crews=DECADE["crews"])
    plain = {"seed": 1, "engine": "numba", "control_variate": False, "conditional": False, "curve_points": 100}
    system.availability(DECADE["horizon"], mc_samples=10, **plain)
    return seconds(
        lambda: system.availability(DECADE["horizon"], mc_samples=DECADE["runs"], **plain), time.process_time
    )


def beside_the_peer():
    for count in (20, 200):
        drawn = pairs(count)
        both = seconds(lambda drawn=drawn: study(drawn, "simulation", **DECADE))
        with on_cores(1):
            one = seconds(lambda drawn=drawn: study(drawn, "simulation", **DECADE), time.process_time)
            peer = repyability_seconds(drawn) if find_spec("repyability") else math.nan
        print(f"{count} pairs: {one:.2f} s on one core, {both:.2f} s on all; RePyability {peer:.1f} s")


def beside_another_version(python):
    drawn = rated_works(40)
    for demand in ({}, {"demand": 100}):
        entry = {"kind": "simulation", "diagram": "main", "horizon": 219_000, "runs": 1000, "crews": 2, **demand}
        whole = drawn.but(studies={"s": entry, "short": entry | {"runs": 2}})
        with tempfile.TemporaryDirectory() as folder, on_cores(1):
            save_project(whole, path := Path(folder, "works.rbd.json"))
            commands = ([one, "-P", "-c", IN_ANOTHER_PYTHON, path] for one in filter(None, [sys.executable, python]))
            taken = [json.loads(subprocess.check_output(command)) for command in commands]
        print(f"works of 40 stages {demand or ''}: {' against '.join(f'{one:.2f} s' for one in taken)}")


def answers():
    for path in sorted((CASES / "answers").glob("*.rbd.json")):
        drawn = load_project(path)
        top = next(iter(drawn.studies.values())).inputs["diagram"]
        first = seconds(lambda drawn=drawn, top=top: next(overviews(drawn, top, (), lambda *_: None)))
        each = {name: seconds(lambda drawn=drawn, name=name: run_study(drawn, name)) for name in drawn.studies}
        listed = ", ".join(f"{name} {taken:.2f} s" for name, taken in each.items())
        print(f"{path.name.split('.')[0]}: first live figure {first:.2f} s; {listed}")


def memory():
    for runs in (100_000, 1_000_000, 5_000_000):
        tracemalloc.start()
        study(pairs(2), "simulation", horizon=100, runs=runs)
        print(f"{runs} histories: a peak of {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


def cancelling():
    is_cancelled, pressed = threading.Event(), []

    def progress(fraction, step):
        if is_cancelled.is_set():
            raise Cancelled

    threading.Timer(1, lambda: (pressed.append(time.perf_counter()), is_cancelled.set())).start()
    entry = {"kind": "simulation", "diagram": "main", "horizon": 5e7, "runs": 1000}
    with suppress(Cancelled):
        CATALOGUE.run(pairs(20).but(studies={"s": entry}), "s", progress)
    print(f"Cancel takes {time.perf_counter() - pressed[0]:.3f} s")


if __name__ == "__main__":
    study(pairs(2), "simulation", horizon=100, runs=2)  # compiles
    answers()
    memory()
    cancelling()
    beside_another_version(sys.argv[1] if sys.argv[1:] else None)
    beside_the_peer()
