"""How long studies take, in process and after imports. Usage: python tests/benchmarks/studies.py"""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

import samples

from standfast.main import load_project, run_study


def system(project, times):
    return project.but(studies={"s": {"kind": "system", "diagram": "main", "times": times}}), "s"


if __name__ == "__main__":
    pipeline, fyffe = load_project(samples.PIPELINE), load_project(samples.CASES / "allocation" / "fyffe.rbd.json")
    cases = {
        "2,000 two-of-three stages, 1,000 times and MTTF": system(samples.stages(2000), list(range(1, 1001))),
        "mesh of 8 by 20": system(samples.mesh(8, 20), [1]),
        "mesh of 12 by 20": system(samples.mesh(12, 20), [1]),
        "pipeline, five budgets": (pipeline, "Best for each budget"),
        "pipeline, complete front": (pipeline, "Complete front"),
        "Fyffe's problem, 33 budgets": (fyffe, "mixed"),
    }
    for title, (project, name) in cases.items():
        seconds = []
        for _ in range(4):
            began = time.perf_counter()
            run_study(project, name)
            seconds.append(time.perf_counter() - began)
        print(f"{title:50}{statistics.median(seconds[1:]):6.2f} s")
