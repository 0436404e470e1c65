"""A set number of histories, gathered into sums that take the same memory however many they are."""

import math
from dataclasses import replace

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.rbd.simulation.estimates import ShareAbove, ShareSums, Sums
from standfast.reliability.rbd.simulation.runs import MOST_IN_A_BATCH, STEP, Batch, Plan, run
from standfast.reliability.rbd.simulation.tallies import Tally
from standfast.reliability.rbd.simulation.windows import MOST_EVENTS

MOST_IN_ALL = 20_000_000_000
_BATCH_EVENTS = 1_000_000
_FEWEST_BATCHES = 8
_IN_A_WAVE = 100_000
_MOST_KEPT = 100_000
_RUN_ON_EVENTS = 20_000_000


class Outcome:
    """Over the histories: the shares of time `down`, their `failures`, the time of the `first`, and with a demand the
    shares of it `lost` and of the time `short`. `failed_by` counts those that had failed by each edge of the window.
    """

    tally: Tally

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.down = ShareSums()
        shortfall, new = plan.shortfall, np.array([plan.plant.new_flow])
        self._lost_if_new = float(shortfall.amount(new)[0]) / shortfall.mean if shortfall else 0.0
        self.lost = ShareAbove(self._lost_if_new)
        self.short = ShareAbove(float(shortfall.chance(new)[0]) if shortfall else 0.0)
        self.failures = self.first = Sums()
        self.down_times_failures = 0.0
        self.failed_by = np.zeros(len(plan.window.edges))
        self.unfinished = 0
        self._kept: list[Floats] = []

    def some_losses(self) -> Floats:
        """The shares of the demand that the first histories lost, in order, which is enough for percentiles."""
        return np.sort(np.clip(np.concatenate(self._kept), 0, 1))

    def add(self, batch: Batch) -> None:
        histories, horizon = batch.histories, self.plan.window.span
        self.tally = self.tally + batch.tally if self.failures.count else batch.tally
        down = np.clip(histories["downtime"] / horizon, 0, 1)
        self.down += ShareSums.of(down)
        self.failures += Sums.of(histories["failures"])
        self.down_times_failures += float((down * histories["failures"]).sum())
        self.failed_by += np.sort(batch.first_failures).searchsorted(self.plan.window.edges, side="right")
        if shortfall := self.plan.shortfall:
            lost = histories["lost"] / horizon / shortfall.mean
            self.lost.add(lost)
            self.short.add(histories["short"] / horizon)
            if self.failures.count - len(lost) < _MOST_KEPT:
                self._kept.append(self._lost_if_new + lost)

    def add_first_failures(self, times: Floats) -> None:
        self.first += Sums.of(times)
        self.unfinished += int(np.count_nonzero(~np.isfinite(times)))


def simulate(plan: Plan, runs: int, progress: Progress) -> Outcome:
    """Histories that have not failed by the horizon are run again until they do, if that looks affordable."""
    if plan.events * runs > MOST_IN_ALL:
        about = f"about {writing.number(plan.events * runs, 2)} events in all"
        raise StandfastError(f"that would be {about}, and the limit is {writing.number(MOST_IN_ALL, 1)}", "runs")
    outcome = Outcome(plan)

    def report(_: float | None, step: str) -> None:
        progress(outcome.failures.count / runs, step)

    run_on = None
    for start in range(0, runs, _IN_A_WAVE):
        lasting = []
        for batch in run(plan, _batches(np.arange(start, min(start + _IN_A_WAVE, runs)), plan.events), report):
            outcome.add(batch)
            is_lasting = np.isnan(batch.first_failures)
            outcome.add_first_failures(batch.first_failures[~is_lasting])
            lasting.append(batch.numbers[is_lasting])
        numbers = np.concatenate(lasting)
        if run_on is None:
            run_on = _run_on(plan, len(numbers) / outcome.failures.count, runs)
        if not run_on:
            outcome.add_first_failures(np.full(len(numbers), np.nan))
            continue
        longer = replace(plan, run_on=MOST_EVENTS, blames_losses=False)
        for batch in run(longer, _batches(numbers, run_on), report):
            outcome.add_first_failures(batch.first_failures)
    progress(1, STEP)
    return outcome


def _batches(numbers: Indices, events: float) -> list[Indices]:
    """Their sizes do not depend on the number of cores."""
    count = max(len(numbers) * events / _BATCH_EVENTS, len(numbers) / MOST_IN_A_BATCH, _FEWEST_BATCHES)
    return np.array_split(numbers, min(math.ceil(count), len(numbers))) if len(numbers) else []


def _run_on(plan: Plan, lasting: float, runs: int) -> float:
    """About how many events each of the share of histories that is `lasting` needs to fail; 0 if that is too many."""
    if plan.plant.fixed:
        return 0.0
    if not plan.plant.is_maintained or not lasting:
        return plan.events
    needed = plan.events * (1 - 1 / math.log(lasting)) if lasting < 1 else math.inf
    is_affordable = needed * lasting * runs <= max(3 * plan.events * runs, _RUN_ON_EVENTS)
    return needed if is_affordable and needed < MOST_EVENTS / 30 else 0.0
