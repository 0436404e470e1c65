"""A diagram, ready for the event loop."""

import hashlib
from collections.abc import Collection
from fractions import Fraction
from functools import cached_property

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.project.expansion import check_size
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.rbd.analysis.curves import never_fails
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.simulation import records
from standfast.reliability.rbd.simulation.hardware import Builder
from standfast.reliability.rbd.simulation.records import NONE, State, World
from standfast.reliability.rbd.structure.compiler import without_collection

MOST_UNITS = 20_000
_SAME_INSTANT = 1e-13


class Plant:
    """`new` is its world while all is new. What is on no path is left out. With `ratings`, it has a flow.

    Faults are blamed on its `culprits`, and upkeep is counted for each part that has one of its `behaviours`.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        ratings: Ratings | None = None,
        failed: Collection[str] = (),
        crews: int | None = None,
        age_while_down: bool = True,
    ) -> None:
        self.hierarchy = hierarchy = ratings.hierarchy if ratings else hierarchy
        self.ratings = ratings
        self.notes = [note for title in reversed(hierarchy.levels) for note in hierarchy.notes_on(title)]
        self.units = hierarchy.unit_counts()
        if not self.units:
            raise never_fails(hierarchy.top)
        if self.units.total() > MOST_UNITS:
            raise StandfastError(f"a simulation takes at most {MOST_UNITS} units{_largest_train(hierarchy)}")
        check_size(hierarchy)
        with without_collection():
            built = Builder(hierarchy, ratings, failed, has_few_crews=crews is not None)
            self.behaviours, self.culprits, self._kinds = built.behaviours, list(built.culprits), list(built.kinds)
            self.new_flow = built.gates.value(built.top.flow)
            self.new = self._world(built, crews or 0, age_while_down)

    def _world(self, built: Builder, crews: int, age_while_down: bool) -> World:
        nodes, vertices, arcs = built.gates.arrays()
        laws, times = built.laws.arrays()
        places = 2 * max(1 << (len(built.clocks) - 1).bit_length(), 2)
        state = State(
            clocks=records.table(records.CLOCK, built.clocks),
            nodes=nodes,
            groups=records.table(records.GROUP, built.groups),
            queues=records.table(records.QUEUE, [{"free": crews, "first": NONE}]),
            status=records.table(records.STATUS, [{"pace": 1.0, "due_group": NONE}]),
            faults=np.zeros(len(built.clocks), np.int32),
            keys=np.full(places, np.iinfo(np.uint64).max, np.uint64),
            winners=np.maximum(np.arange(places) - places // 2, 0).astype(np.uint64),
        )
        plant = {
            "top": built.top.up,
            "flow": built.top.flow,
            "new_flow": self.new_flow,
            "ages_while_down": age_while_down,
            "tolerance": 1 + _SAME_INSTANT if self.has_set_times else 1.0,
        }
        return World(
            state=state,
            plant=records.table(records.PLANT, [plant]),
            laws=laws,
            times=times,
            stages=built.stages.array(),
            frames=records.table(records.FRAME, built.frames),
            lists=np.array(built.lists, np.int32),
            vertices=vertices,
            arcs=arcs,
            stack=np.zeros(len(nodes), np.int32),
            supposed=np.zeros(len(nodes), np.int32),
            effort=np.zeros(1, records.EFFORT),
        )

    @cached_property
    def digest(self) -> bytes:
        """It is the same for plants that have the same histories."""
        found = hashlib.blake2b()
        for array in (*self.new.state, *self.new[1:]):
            found.update(len(array).to_bytes(8))
            for column in [array[name] for name in array.dtype.names] if array.dtype.names else [array]:
                found.update(column.tobytes())
        return found.digest()

    @property
    def size(self) -> int:
        return len(self.new.state.clocks)

    @property
    def is_maintained(self) -> bool:
        return any(behaviour.is_maintained for behaviour in self.behaviours.values())

    @property
    def is_random(self) -> bool:
        has_poor_switch = bool((self.new.state.groups["switch"] < 1).any())
        return has_poor_switch or any(behaviour.is_random for behaviour in self.behaviours.values())

    @property
    def has_set_times(self) -> bool:
        return any(behaviour.has_set_times for behaviour in self.behaviours.values())

    @property
    def fixed(self) -> dict[str, Fixed]:
        """The parts that have a probability and no times."""
        lives = {part: behaviour.life for part, behaviour in self.behaviours.items()}
        return {part: life for part, life in lives.items() if isinstance(life, Fixed)}

    @property
    def calendars(self) -> set[tuple[Fraction, Fraction]]:
        return {cycle for behaviour in self.behaviours.values() for cycle in behaviour.calendars}

    def tests(self, horizon: float, most: int) -> Floats:
        """The times of its proof tests in the long run, up to a horizon: at most so many of each calendar."""
        stages = self.new.stages[self.new.stages["law"] == NONE]
        each = (
            first % interval + interval * np.arange(min(horizon // interval + 1, most))
            for first, interval in zip(stages["first_test"], stages["interval"], strict=True)
        )
        return np.unique(np.concatenate([np.zeros(0), *each]))

    def settling_times(self) -> dict[str, float]:
        """By part."""
        found: dict[str, float] = {}
        for kind in self._kinds:
            time = self.behaviours[kind.part].settling_time(kind.waits, kind.is_struck)
            found[kind.part] = max(found.get(kind.part, 0), time)
        return found

    def expected_events(self, horizon: float) -> dict[str, float]:
        """By part, in one history."""
        return {part: count * self.behaviours[part].expected_events(horizon) for part, count in self.units.items()}


def _largest_train(hierarchy: Hierarchy) -> str:
    """Words that name the block of the top diagram with most copies, if any has several."""
    trains = {name: train.count for name, train in hierarchy.level(hierarchy.top).trains.items()}
    return f', and with "{max(trains, key=trains.__getitem__)}" written out there are more' if trains else ""
