"""When a plant's histories call for the spares of each part."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.periods import FromNew, LongRun
from standfast.reliability.base.progress import Progress
from standfast.reliability.rbd.simulation.plant import Plant
from standfast.reliability.rbd.simulation.records import Rows
from standfast.reliability.rbd.simulation.runs import MOST_IN_A_BATCH, Plan, run
from standfast.reliability.rbd.simulation.windows import MOST_EVENTS, Window, events_in, too_fast, window_for

_EVENTS = 4_000_000
_BATCHES = 20


class Orders(NamedTuple):
    """The `rows` of so many `histories` start from new. Only those in the `window` are of the period that was asked."""

    rows: Rows
    histories: int
    window: Window
    parts: list[str]

    def of_part(self, part: str) -> Rows:
        """By history, and then by time."""
        own = self.rows[self.rows["part"] == self.parts.index(part)]
        return np.asarray(own[np.lexsort((own["time"], own["history"]))])


def simulated_orders(plant: Plant, period: LongRun | FromNew, run_in: float, progress: Progress) -> Orders:
    """The long run starts later by a `run_in`, so that the orders still open at its start are of the long run too."""
    window = window_for(plant, period)
    if window.is_long_run:
        window = window._replace(start=window.start + window.span * math.ceil(run_in / window.span))
    events = events_in(plant, window.end)
    if events > MOST_EVENTS / 4:
        raise too_fast(plant, window)
    each = min(math.ceil(_EVENTS / _BATCHES / events), MOST_IN_A_BATCH) if plant.is_random else 1
    numbers = np.arange(_BATCHES * each).reshape(_BATCHES, each)
    plan = Plan(plant, window, most_orders=math.ceil(each * events))
    while True:
        batches = list(run(plan, numbers, progress))
        needed = max(batch.orders_called for batch in batches)
        if needed <= plan.most_orders:
            rows = np.concatenate([batch.orders for batch in batches])
            return Orders(rows, numbers.size, window, list(plant.behaviours))
        plan = replace(plan, most_orders=needed)
