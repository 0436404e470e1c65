"""How long test plans take, in process and after imports. Usage: python tests/benchmarks/plans.py"""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

import samples

from standfast.main import CATALOGUE

CASES = [
    ("tolerance_plan", {"upper_content": 0.906}),
    ("distribution_free_plan", {"content": 0.99999, "allowed_failures": 1000}),
    ("normal_tolerance_plan", {"sides": 2, "sample_size": 5000}),
    ("mtbf_plan", {"allowed_failures": 5000}),
    ("hybrid_plan", {"failures": 4000, "budget": 500_000}),
    ("random_size_plan", {"failures": 1000, "most_units": 5000, "budget": 200_000}),
    ("removal_plan", {"sample_size": 2000, "failures": 1000}),
    ("inspection_plan", {"most_failures": 20}),
]

if __name__ == "__main__":
    studies = {study.kind: study for study in CATALOGUE}
    for kind, large in CASES:
        usual, figures = studies[kind].defaults(samples.project(""), "main"), []
        for inputs in (usual, usual | large):
            seconds = []
            for _ in range(4):
                began = time.perf_counter()
                samples.plan(kind, **inputs)
                seconds.append(time.perf_counter() - began)
            figures.append(statistics.median(seconds[1:]))
        print(f"{kind:24} defaults {figures[0]:6.3f} s, large {figures[1]:6.3f} s")
