"""What its histories say of a model: of one hard piece alone, or of a whole plant."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, from_log_success
from standfast.reliability.base.periods import LONG_RUN, At, FromNew, Period
from standfast.reliability.distributions.integrals import Survival
from standfast.reliability.rbd.analysis.outages import Outages
from standfast.reliability.rbd.components.component import Upkeep
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Lives, Source
from standfast.reliability.rbd.simulation.plant import Plant
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import AREA, BIN_FAILURES, DOWNTIME, INSTANT, UPKEEP, Tally
from standfast.reliability.rbd.simulation.windows import MOST_EVENTS, Window, events_in, window_for

_SHARES_OF_A_HORIZON = np.union1d(np.arange(1, 64) / 64, np.geomspace(1e-4, 1 / 8, 48))
_AFFORDABLE_EVENTS = 1500
"""To the first failure. A plant that needs more is so seldom down that Vesely's approximation is good."""


class Lasting(NamedTuple):
    """The chances of no failure so far. They may not be known for ever, or they may be approximate."""

    survival: Survival
    has_mean: bool = True
    is_approximate: bool = False


def binned(window: Window, times: Iterable[float] = ()) -> Window:
    """With bins that are finer at the start, where a plant changes quickly, and that end at some times."""
    if window.is_instant or window.is_long_run:
        return window
    return window.cut_at([*(window.span * _SHARES_OF_A_HORIZON).tolist(), *times])


def in_bins(window: Window, bins: Floats, histories: int, times: Floats, column: int = AREA) -> Floats:
    """The mean of a column per unit of time, in the bin that holds each time."""
    edges = np.array(window.edges)
    places = np.clip(edges.searchsorted(times), 1, len(edges) - 1)
    return np.asarray(bins[places, column] / np.diff(edges)[places - 1] / histories / window.repeats)


def share_of_an_outage(plan: Plan) -> float:
    """How much of the window one that was never seen could take up: that of the longest mean down time."""
    if plan.window.is_instant:
        return 1.0
    return min(max(one.longest_down_time for one in plan.plant.behaviours.values()) / plan.window.length, 1.0)


def outages_in(plan: Plan, tally: Tally, source: Source) -> Outages:
    plant, window, exposure = plan.plant, plan.window, tally.histories * plan.window.length
    down, failures = float(tally.sums[DOWNTIME]), float(tally.bins[1:, BIN_FAILURES].sum())
    if not down:
        failures = source.unseen(plan)
        down = failures * window.length * share_of_an_outage(plan)
    has_frequency = not (window.is_instant or any(life.repairable for life in plant.fixed.values()))
    share = min(down / exposure, 1.0)
    return Outages(1 - share, share, failures / exposure if has_frequency else math.nan)


class Histories:
    """From new, it answers up to the horizon of its `period`, and for the instants among some `times`."""

    def __init__(self, model: Model, source: Source, period: Period, times: Iterable[float] = ()) -> None:
        self.model, self._source, self._period, self._times = model, source, period, tuple(times)

    @cached_property
    def long_run(self) -> Outages:
        plan = Plan(self.model.plant, window_for(self.model.plant, LONG_RUN))
        return outages_in(plan, self._source.tally(plan, DOWNTIME), self._source)

    @cached_property
    def _from_new(self) -> tuple[Plan, Tally]:
        plan = Plan(self.model.plant, binned(window_for(self.model.plant, self._period), self._times))
        return plan, self._source.tally(plan, DOWNTIME)

    @property
    def edges(self) -> Floats:
        return np.array(self._from_new[0].window.edges)

    def outages(self) -> Outages:
        return self.long_run if self._period == LONG_RUN else outages_in(*self._from_new, self._source)

    def down_at(self, times: Floats) -> Floats:
        plan, tally = self._from_new
        counts = np.interp(times, plan.window.edges, tally.bins[:, INSTANT])
        return np.asarray(np.where((counts == 0) & (times > 0), self._source.unseen(plan), counts) / tally.histories)

    def course(self, times: Floats) -> tuple[Floats, Floats]:
        """The unavailability and the intensity of failure, each as its mean over the bin that holds each time."""
        plan, tally = self._from_new
        if not tally.sums[DOWNTIME]:
            whole = self.outages()
            return np.full(len(times), whole.down), np.full(len(times), whole.frequency)
        down, failures = (
            in_bins(plan.window, tally.bins, tally.histories, times, side) for side in (AREA, BIN_FAILURES)
        )
        return np.minimum(down, 1), failures + 0 * self.outages().frequency

    def reliability(self, times: Floats) -> Chances:
        """Without repair. One instant needs no lifetimes kept, so it can have any number of histories."""
        if isinstance(self._period, At) and times.tolist() == [self._period.time]:
            down = Histories(self.model.without_repair, self._source, self._period).down_at(times)
            return Chances(1 - down, down)
        return self.lives.survival(times)

    @cached_property
    def lives(self) -> Lives:
        """Without repair."""
        plant = self.model.without_repair.plant
        return self._source.lives(Plan(plant, window_for(plant, At(0.0)), run_on=plant.size + 1))

    def lasting(self) -> Lasting:
        """With repair."""
        plant = self.model.plant
        if not plant.is_maintained:
            return Lasting(self.lives.survival)
        assert isinstance(self._period, FromNew)
        if plant.fixed or not all(one.is_restored for one in plant.behaviours.values()):
            lives = self._source.lives(Plan(plant, window_for(plant, self._period), run_on=30 * _AFFORDABLE_EVENTS))
            return Lasting(lives.survival, lives.all_ended)
        events = self._events_to_failure(plant)
        if events > max(_AFFORDABLE_EVENTS, 50 * plant.size):
            return Lasting(self._vesely, is_approximate=True)
        run_on = min(1 << math.ceil(math.log2(60 * events)), MOST_EVENTS)
        lives = self._source.lives(Plan(plant, window_for(plant, At(0.0)), run_on=run_on))
        return Lasting(lives.survival) if lives.all_ended else Lasting(self._vesely, is_approximate=True)

    def _events_to_failure(self, plant: Plant) -> float:
        """By the first histories of the long run, so that every view of the sampling decides alike."""
        window = window_for(plant, LONG_RUN)
        first = self._source.first_tally(Plan(plant, window), DOWNTIME)
        failures = float(first.bins[:, BIN_FAILURES].sum()) / first.histories
        return plant.size + events_in(plant, window.length) / failures if failures else math.inf

    def _vesely(self, times: Floats) -> Chances:
        """R = exp(−∫ w / A dt), with the long run's w / A past the horizon."""
        edges = self.edges
        down, intensity = self.course(edges[1:])
        hazards = np.append(0, np.cumsum(np.diff(edges) * intensity / np.maximum(1 - down, 1e-20)))
        later = self.long_run.frequency / max(self.long_run.up, 1e-20)
        with np.errstate(over="ignore"):
            return from_log_success(-np.interp(times, edges, hazards) - later * np.maximum(times - edges[-1], 0))

    def upkeep(self) -> dict[str, Upkeep]:
        plan = Plan(self.model.plant, window_for(self.model.plant, self._period))
        tally = self._source.tally(plan, UPKEEP)
        counts = np.where(tally.upkeep.any(axis=1, keepdims=True), tally.upkeep, [self._source.unseen(plan), 0])
        rates = counts / tally.histories / plan.window.length
        return {part: Upkeep(*own) for part, own in zip(plan.plant.behaviours, rates.tolist(), strict=True)}
