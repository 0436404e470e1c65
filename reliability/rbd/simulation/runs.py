"""Running batches of histories on all cores."""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.isolated import cores
from standfast.reliability.base.progress import Progress
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.rbd.simulation import records
from standfast.reliability.rbd.simulation.gates import listed
from standfast.reliability.rbd.simulation.loading import Loop, event_loop
from standfast.reliability.rbd.simulation.plant import Plant
from standfast.reliability.rbd.simulation.records import NONE, Rows, Sheets, State, World
from standfast.reliability.rbd.simulation.tallies import Tally
from standfast.reliability.rbd.simulation.windows import MOST_EVENTS, Window, events_in, too_fast

STEP = "Simulating"
MOST_IN_A_BATCH = 20_000
_POLL_SECONDS = 0.02
_BANDS = 200
_MOST_LEVELS = 10_000
_MOST_LEVELS_BY_BIN = 64


@dataclass(frozen=True)
class Plan:
    """What to tally in a plant's histories.

    A plant with ratings has its levels of flow tallied: in the window's bins if `levels_by_bin`, and against a
    `shortfall` if there is one. It `blames_downtime` and `blames_losses` on culprits if asked to. With the number of
    an element for each culprit, it finds how often the plant stands or falls with each of these `elements`.
    If it `forces` failures, histories have weights. They `run_on` to their first failure for up to so many events.
    A batch lists its calls for spares, up to the `most_orders`.
    """

    plant: Plant
    window: Window
    seed: int = 1
    shortfall: Shortfall | None = None
    levels_by_bin: bool = False
    blames_downtime: bool = False
    blames_losses: bool = False
    elements: tuple[int, ...] = ()
    forces: bool = False
    run_on: int = 0
    most_orders: int = 0

    @property
    def key(self) -> Hashable:
        """It is the same for plans that give the same tallies."""
        demand = self.shortfall and (self.shortfall.levels.tobytes(), self.shortfall.shares.tobytes())
        step = self.plant.ratings.step if self.plant.ratings else None
        others = (getattr(self, field.name) for field in fields(self) if field.name not in ("plant", "shortfall"))
        return self.plant.digest, step, demand, *others

    @cached_property
    def events(self) -> float:
        """About how many each history has."""
        return events_in(self.plant, self.window.end)

    @cached_property
    def blank_sheets(self) -> Sheets:
        plant, window = self.plant, self.window
        edges = np.array(window.edges)
        level_edges = edges if self.levels_by_bin else edges[[0, -1]]
        capacity = sum(flow * plant.units[part] for part, flow in plant.ratings.parts.items()) if plant.ratings else 0
        most_levels = _MOST_LEVELS_BY_BIN if self.levels_by_bin else _MOST_LEVELS
        rows = 1 << (min(capacity, most_levels + _BANDS) + 3).bit_length()
        request = {
            **{
                name: getattr(window, name) for name in ("start", "span", "repeats", "end", "is_instant", "is_long_run")
            },
            **{name: getattr(self, name) for name in ("forces", "run_on", "blames_downtime", "blames_losses")},
            "seed": np.random.SeedSequence(self.seed).generate_state(1, np.uint64)[0],
            "most_events": 4 * MOST_EVENTS + self.run_on,
            "meters": plant.ratings is not None,
            "step": float(plant.ratings.step) if plant.ratings else 0.0,
            "most_levels": most_levels,
            "band": capacity // _BANDS + 1,
            "weighs": bool(self.elements),
        }
        culprits = np.zeros(len(plant.culprits), records.CULPRIT)
        culprits["element"] = self.elements or 0
        elements, element_clocks = _elements(plant, self.elements)
        return Sheets(
            request=records.table(records.REQUEST, [request]),
            histories=np.zeros(0, records.HISTORY),
            edges=edges,
            bins=np.zeros(len(edges), records.BIN),
            level_edges=level_edges,
            flows=np.full(rows, NONE, np.int64),
            levels=np.zeros((rows, len(level_edges)), records.BIN),
            demand=_demand(self.shortfall),
            culprits=culprits,
            upkeep=np.zeros(len(plant.behaviours), records.UPKEEP),
            elements=elements,
            element_clocks=element_clocks,
            orders=np.zeros(self.most_orders, records.ORDER),
        )


def _demand(shortfall: Shortfall | None) -> Rows:
    """The last row is for a flow that meets every level."""
    found = np.zeros(len(shortfall.levels) + 1 if shortfall else 1, records.DEMAND)
    found["enough"] = UNLIMITED + 1
    if shortfall:
        found["enough"][:-1], found["level"][:-1] = shortfall.enough, shortfall.levels
        found["reached"], found["beyond"] = shortfall.reached, shortfall.beyond
    return found


def _elements(plant: Plant, of_culprits: Sequence[int]) -> tuple[Rows, Rows]:
    """With the clocks that fail with each."""
    members: list[list[int]] = [[] for _ in range(max(of_culprits, default=-1) + 1)]
    clocks = plant.new.state.clocks
    for number in np.flatnonzero(clocks["state"] == records.SOUND).tolist() if members else ():
        members[of_culprits[clocks["culprit"][number]]].append(number)
        if (shock := clocks["shock"][number]) != NONE:
            members[of_culprits[clocks["culprit"][shock]]].append(number)
    store: list[int] = []
    rows = [dict(zip(("first_clock", "end_clock"), listed(store, some), strict=True)) for some in members]
    return records.table(records.ELEMENT, rows), np.array(store, np.int32)


class Batch(NamedTuple):
    """The histories of some `numbers`: their `tally`, and a record of each.

    It has as many of the `orders` that were called as the plan has room for.
    """

    numbers: Indices
    tally: Tally
    histories: Rows
    orders: Rows
    orders_called: int

    @property
    def first_failures(self) -> Floats:
        """NaN where there had been none when the history ended, and infinite where none can come."""
        return np.asarray(self.histories["first"])


def run(plan: Plan, batches: Iterable[Indices], progress: Progress) -> Iterator[Batch]:
    """The batches in their order. The answers do not depend on the number of cores."""
    return _running(event_loop(progress), plan, batches, progress)


def _running(loop: Loop, plan: Plan, batches: Iterable[Indices], progress: Progress) -> Iterator[Batch]:
    pending: deque[tuple[Future[Batch], Rows]] = deque()

    def next_done() -> Batch:
        progress(None, STEP)
        while not wait([pending[0][0]], _POLL_SECONDS).done:
            progress(None, STEP)
        return pending.popleft()[0].result()

    with ThreadPoolExecutor(cores(), "standfast-histories") as threads:
        try:
            for numbers in batches:
                effort = np.zeros(1, records.EFFORT)
                pending.append((threads.submit(_batch, loop, plan, numbers, effort), effort))
                if len(pending) > 2 * cores():
                    yield next_done()
            while pending:
                yield next_done()
        finally:
            for _, effort in pending:
                effort["stop"] = 1


def _batch(loop: Loop, plan: Plan, numbers: Indices, effort: Rows) -> Batch:
    new = plan.plant.new
    state, spare = (State._make(map(np.empty_like, new.state)) for _ in range(2))
    scratch = {name: _copied(getattr(new, name)) for name in ("frames", "vertices", "arcs", "stack", "supposed")}
    world: World = new._replace(state=state, effort=effort, **scratch)
    sheets = Sheets._make(map(_copied, plan.blank_sheets))._replace(histories=np.zeros(len(numbers), records.HISTORY))
    loop(world, new.state, spare, sheets, np.ascontiguousarray(numbers, np.int64))
    if effort["runaway"][0]:
        raise too_fast(plan.plant, plan.window)
    called = int(sheets.request["orders"][0])
    return Batch(numbers, Tally.of(sheets, effort), sheets.histories, sheets.orders[:called], called)


def _copied(rows: Rows) -> Rows:
    """As bytes, since numpy copies records field by field."""
    return rows.view(np.uint8).copy().view(rows.dtype) if rows.size else rows
