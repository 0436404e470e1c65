"""How long studies take, in process and after imports. Usage: python tests/benchmarks/studies.py"""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

import samples

from standfast.main import run_study
from standfast.reliability.rbd.components import convolution
from standfast.reliability.rbd.components import standby as block
from standfast.reliability.rbd.structure.outcomes import outcomes


def only(project, **entry):
    return project.but(studies={"s": entry})


def system(project, times):
    return only(project, kind="system", diagram="main", times=times)


def dependent(count):
    """Unlike units in parallel, under a Gumbel copula."""
    blocks = {f"b{i}": {"units": {f"p{i}": 1}} for i in range(count)}
    drawn = samples.diagram(" ".join(f"in>{name}>out" for name in blocks), **blocks)
    group = {"blocks": list(blocks), "copula": "gumbel", "theta": 1.7}
    return samples.project(
        drawn.but(dependence={"g": group}), {f"p{i}": samples.exponential(1 + i) for i in range(count)}
    )


if __name__ == "__main__":
    lives = {"p": samples.exponential(1000)}
    ladder, stages = samples.ladder(33).but(parts=lives), samples.stages(33).diagrams["main"]
    both = ladder.but(diagrams={**ladder.diagrams, "other": stages})
    waiting = samples.diagram("in>A>out", A=samples.standby({"p": 4}))
    spares = samples.project(waiting, {"p": samples.weibull(2, 1000)})
    compare = {"kind": "compare", "first": "main", "second": "other"}
    cases = {
        "a Weibull unit with three cold spares": system(spares, [1]),
        "signature of a mesh of 10 by 10": only(samples.mesh(10, 10), kind="signature", diagram="main"),
        "101 units against 99, identical": only(both, **compare, scope="any_identical"),
        "101 units against 99, as drawn": only(both, **compare, scope="given"),
        "ageing of 101 units": only(ladder, kind="ageing", diagram="main"),
        "3 unlike dependent units: system": system(dependent(3), [1]),
        "3 unlike dependent units: ageing": only(dependent(3), kind="ageing", diagram="main"),
        "8 unlike dependent units: system": system(dependent(8), [1]),
        "8 unlike dependent units: ageing": only(dependent(8), kind="ageing", diagram="main"),
    }
    for title, project in cases.items():
        seconds = []
        for _ in range(4):
            for cache in (outcomes, block._convolved, convolution._turn):
                cache.cache_clear()
            began = time.perf_counter()
            run_study(project, "s")
            seconds.append(time.perf_counter() - began)
        print(f"{title:50}{statistics.median(seconds[1:]):6.2f} s")
