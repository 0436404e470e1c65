"""Histories that are added to round by round, and kept for whoever asks about the same plant again."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import accumulate
from operator import add

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.progress import Progress
from standfast.reliability.rbd.simulation.runs import MOST_IN_A_BATCH, Plan, run
from standfast.reliability.rbd.simulation.tallies import UPKEEP, Tally

GROUPS = 20
"""Histories are kept in so many independent groups. Leaving out each in turn gives any figure's interval."""

MOST_LIVES = 400_000
_FIRST_EVENTS = 100_000
_QUICKLY_GROWN_EVENTS = 2_000_000
_MOST_CLOCKS_TO_FORCE = 200
_OFTEN_SEEN = 0.05
_MOST_KEPT = 256


@dataclass(frozen=True, eq=False)
class Round:
    """All the histories so far, by group, and the `seconds` that they took. `lives` are their sorted first failures."""

    groups: Sequence[Tally]
    lives: Sequence[Floats]
    seconds: float

    @cached_property
    def whole(self) -> Tally:
        return reduce(add, self.groups)

    @cached_property
    def all_lives(self) -> Floats:
        return np.sort(np.concatenate(self.lives))

    def all_but_each(self) -> list[Tally]:
        before = list(accumulate(self.groups[:-1]))
        after = list(accumulate(self.groups[:0:-1]))[::-1]
        return [after[0], *map(add, before[:-1], after[1:]), before[-1]]


class Sample:
    """The `rounds` of a plan. Each is the same whoever asked for it, and on any number of cores.

    Its precision is that of one `amount` of the histories. With none, it keeps their times to the first failure.
    """

    def __init__(self, plan: Plan, amount: int | None) -> None:
        self.plan, self._amount = plan, amount
        self.rounds: list[Round] = []
        self._lock = threading.Lock()

    def error(self, number: int) -> float:
        """About half the width of a round's 95% interval, as a share of the figure."""
        whole = self.rounds[number].whole
        if not self.plan.plant.is_random:
            return 0.0
        if self._amount is None:
            return 0.0 if whole.histories >= MOST_LIVES else 2 / math.sqrt(whole.histories)
        return 2 * whole.relative_error(self._amount)

    def growth(self, number: int) -> float:
        """How many times the histories of a round the next one has."""
        return 2.5 if self.rounds[number].whole.work < _QUICKLY_GROWN_EVENTS else 1.3

    def extend_to(self, number: int, progress: Progress) -> None:
        while not self._lock.acquire(timeout=0.02):
            progress(None, "Simulating")
        try:
            while len(self.rounds) <= number:
                self.rounds.append(self._next(progress) if self.rounds else self._first(progress))
        finally:
            self._lock.release()

    def _first(self, progress: Progress) -> Round:
        """Where failures are seldom seen, they are forced from here on if that gives more precision for the work."""
        plan = self.plan
        count = math.ceil(_FIRST_EVENTS / GROUPS / (plan.events + plan.plant.size + plan.run_on / 30))
        plain = self._run(plan, None, count, progress)
        if self._amount is None or self._amount == UPKEEP:
            return plain
        if not plan.plant.is_maintained or plan.plant.size > _MOST_CLOCKS_TO_FORCE:
            return plain
        if not plan.plant.is_random or plain.whole.relative_error(self._amount) < _OFTEN_SEEN:
            return plain
        forced = self._run(replace(plan, forces=True), None, count, progress)
        plain_cost, forced_cost = (
            one.whole.relative_error(self._amount) ** 2 * one.whole.work for one in (plain, forced)
        )
        if forced_cost >= plain_cost:
            return plain
        self.plan = replace(plan, forces=True)
        return forced

    def _next(self, progress: Progress) -> Round:
        last = self.rounds[-1]
        return self._run(self.plan, last, math.ceil(last.groups[0].histories * self.growth(-1)), progress)

    def _run(self, plan: Plan, last: Round | None, count: int, progress: Progress) -> Round:
        """Bring each group up to a count of histories."""
        tallies: list[list[Tally]] = [[group] for group in last.groups] if last else [[] for _ in range(GROUPS)]
        lives: list[list[Floats]] = [[some] for some in last.lives] if last else [[np.zeros(0)] for _ in range(GROUPS)]
        starts = range(last.groups[0].histories if last else 0, count, MOST_IN_A_BATCH)
        batches = (
            GROUPS * np.arange(start, min(start + MOST_IN_A_BATCH, count)) + group
            for start in starts
            for group in range(GROUPS)
        )
        seconds = last.seconds if last else 0.0
        running = run(plan, batches, progress)
        began = time.monotonic()
        for batch in running:
            group = int(batch.numbers[0]) % GROUPS
            tallies[group] = [reduce(add, [*tallies[group], batch.tally])]
            if self._amount is None:
                lives[group].append(batch.first_failures)
        sorted_lives = [np.sort(np.concatenate(some)) for some in lives]
        return Round([some[0] for some in tallies], sorted_lives, seconds + time.monotonic() - began)


_kept: OrderedDict[Hashable, Sample] = OrderedDict()
_keeping = threading.Lock()


def sample_of(plan: Plan, amount: int | None) -> Sample:
    """The one that there is for the same histories, however the rest of the project has changed since."""
    with _keeping:
        sample = _kept.setdefault((plan.key, amount), Sample(plan, amount))
        _kept.move_to_end((plan.key, amount))
        while len(_kept) > _MOST_KEPT or sum(map(_lives_held, _kept.values())) > 25 * MOST_LIVES:
            _kept.popitem(last=False)
    return sample


def forget_samples() -> None:
    with _keeping:
        _kept.clear()


def _lives_held(sample: Sample) -> int:
    return sum(GROUPS * len(one.lives[0]) for one in sample.rounds)
