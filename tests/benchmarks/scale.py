"""Large diagrams, beside RePyability (pip install repyability==0.15). Usage: python tests/benchmarks/scale.py"""

import random
import resource
import statistics
import sys
import time
import tracemalloc
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

import numpy as np
import samples
import surpyval
from repyability import NonRepairableRBD, PerfectReliability

from standfast.main import run_study
from standfast.reliability.project.diagram import Diagram

TIMES = list(range(1, 1001))


def bridges(count):
    """In series, each exit feeding both entries of the next."""
    inner = " ".join(f"A{i}>D{i} B{i}>E{i} A{i}>C{i}>E{i} B{i}>C{i}>D{i}" for i in range(count))
    joints = " ".join(f"{a}{i}>{b}{i + 1}" for i in range(count - 1) for a in "DE" for b in "AB")
    return samples.project(f"in>A0 in>B0 {inner} {joints} D{count - 1}>out E{count - 1}>out")


def shuffled(project, seed):
    rng, drawn = random.Random(seed), project.diagrams["main"]
    names = dict(zip(drawn.blocks, (f"x{n}" for n in rng.sample(range(10**6), len(drawn.blocks))), strict=True))
    blocks = [(names[name], block) for name, block in drawn.blocks.items()]
    links = [(names.get(u, u), names.get(v, v)) for u, v in drawn.links]
    rng.shuffle(blocks)
    rng.shuffle(links)
    return project.but(diagrams={"main": Diagram.of(blocks=dict(blocks), links=links)})


def ours(project, times, kind="system", **inputs):
    entry = {"kind": kind, "diagram": "main", **({"times": times} if kind == "system" else inputs)}
    asked = project.but(studies={"s": entry})
    return lambda: run_study(asked, "s")


def peer(project, times):
    drawn, life = project.diagrams["main"], project.parts["p"].life
    is_timed = life.model == "weibull"
    law = (
        surpyval.Weibull.from_params([life.scale, life.shape])
        if is_timed
        else surpyval.FixedEventProbability.from_params(life.probabilities[1])
    )
    votes = {name: block.junction for name, block in drawn.blocks.items() if hasattr(block, "junction")}
    models = {name: PerfectReliability if name in votes else law for name in drawn.blocks}

    def run():
        system = NonRepairableRBD(list(drawn.links), models, k=votes)
        return np.ravel(system.sf(np.array(times, dtype=float)))[-1], system.mean() if is_timed else None

    return run


def seconds(*calls, rounds=7):
    """The median of each call. They take turns, so that a slow spell of the machine falls on all."""
    taken = [[] for _ in calls]
    for _ in range(rounds):
        for call, times in zip(calls, taken, strict=True):
            began = time.perf_counter()
            call()
            times.append(time.perf_counter() - began)
    return [statistics.median(times) for times in taken]


def peak(call):
    tracemalloc.start()
    call()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 2**20


def tangle(project):
    began = time.perf_counter()
    how = "simulated" if ours(project, [1])()["notes"][-1].startswith("Simulated") else "solved"
    most = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return f"{how} in {time.perf_counter() - began:.1f} s; the largest process so far {most / 2**10:.0f} MB"


if __name__ == "__main__":
    cases = {
        "2,000 stages": (samples.stages(2000), TIMES),
        "200 stages": (samples.stages(200), TIMES),
        "mesh of 12 by 20": (samples.mesh(12, 20), [1]),
        "mesh of 8 by 20": (samples.mesh(8, 20), [1]),
        "50 bridges": (bridges(50), [1]),
    }
    for title, (project, times) in cases.items():
        mine, theirs = ours(project, times), peer(project, times)
        assert np.isclose(mine()["tables"]["over_time"][-1]["reliability"], theirs()[0], rtol=1e-8)
        own, other, *mixed = seconds(mine, theirs, *(ours(shuffled(project, seed), times) for seed in range(4)))
        spread = f"{min(mixed) / own:.2f} to {max(mixed) / own:.2f}"
        print(f"{title:18}{own:7.3f} s, RePyability {other:6.3f} s, ratio {other / own:4.1f}; shuffled {spread}")
    small, large = ours(*cases["200 stages"]), ours(*cases["2,000 stages"])
    short, long = seconds(small, large, rounds=15)
    print(f"ten times the stages: {long / short:.1f} times the time, {peak(large) / peak(small):.1f} times the memory")
    for title in ("2,000 stages", "mesh of 8 by 20"):
        for kind in ("importance", "cut_sets"):
            print(f"{kind} of {title}: {seconds(ours(cases[title][0], [], kind, time=1000), rounds=1)[0]:.1f} s")
    tangles = {"mesh of 18 by 20": samples.mesh(18, 20), "mesh of 24 by 24": samples.mesh(24, 24)}
    for title, project in (tangles | {f"two-way grid of {n} by {n}": samples.grid(n) for n in (6, 7, 20)}).items():
        print(f"{title}: {tangle(project)}")
