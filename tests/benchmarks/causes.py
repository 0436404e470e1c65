"""Plants with many common causes, and a trip loop with frequent tests. Usage: python tests/benchmarks/causes.py"""

import sys
import time
import tracemalloc
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

import plants
import samples


def measure(name, project, kind, **inputs):
    """The least processor time of three runs, and the peak of the memory that one allocates."""
    taken = []
    for _ in range(3):
        began = time.process_time()
        samples.study(project, kind, **inputs)
        taken.append(time.process_time() - began)
    tracemalloc.start()
    samples.study(project, kind, **inputs)
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    print(f"{kind}, {name}: {min(taken):.2f} s, {peak:.0f} MB")


if __name__ == "__main__":
    for kind in ("importance", "cut_sets"):
        for stages in (12, 24, 48, 96):
            measure(f"{3 * stages + 1} common causes", plants.struck_works(stages), kind, expand=True)
    for name, interval in (("monthly", 730), ("weekly", 168)):
        measure(f"a trip loop with {name} partial strokes", plants.trip_loop(interval), "safety")
