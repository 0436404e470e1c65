"""The figures of a whole system: its structure, fed with what its components do."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.periods import LongRun, Period
from standfast.reliability.base.text import writing
from standfast.reliability.rbd.analysis.lifetime import SystemLife
from standfast.reliability.rbd.analysis.moments import Moments, Stops
from standfast.reliability.rbd.analysis.shocks import ShockAverage, shock_average
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.component import ONCE, Component, unknown
from standfast.reliability.rbd.components.markov import Moment
from standfast.reliability.rbd.components.period import (
    MOST_TESTS,
    phases_between_tests,
    saw_tooth_readings,
    schedules_of,
)
from standfast.reliability.rbd.components.schedule import MOST_STOPS, Phases, phases
from standfast.reliability.rbd.components.tested import TestedUnit

Measure = Literal["availability", "reliability"]
Intensities = dict[str, Floats | float]

_MOST_NUMBERS = 20_000_000


class Cycle(NamedTuple):
    """How often a system fails in the long run, and how long it then stays up and down."""

    frequency: float
    mean_up_time: float
    mean_down_time: float


class System(SystemLife):
    """A figure that the parts' data cannot give is NaN."""

    @property
    def repaired_together(self) -> list[str]:
        """Parts both dependent and repairable. A copula joins first lives only, so there is no availability."""
        return [name for name in self.structure.joined_parts if self.units[name].is_repairable]

    @cached_property
    def shocks(self) -> ShockAverage | None:
        """The average over its common causes after which units are repaired, if it has any."""
        return shock_average(self)

    @cached_property
    def independent(self) -> dict[str, Component]:
        """The components that no such cause strikes."""
        shocked = {**self.shocks.exposed, **self.shocks.shocks} if self.shocks else {}
        return {key: component for key, component in self.components.items() if key not in shocked}

    @cached_property
    def is_tested(self) -> bool:
        return any(component.is_tested for component in self.components.values())

    @cached_property
    def keeps_step(self) -> bool:
        """Whether some of its components follow the calendar for ever, by their tests or by their stops."""
        return any(component.keeps_step for component in self.components.values())

    @cached_property
    def obstacle(self) -> NeedsSimulation | None:
        """Why only a simulation gives its availability, whatever the period."""
        obstacles = (component.obstacle for component in self.components.values())
        return next(filter(None, obstacles), self.shocks.obstacle if self.shocks else None)

    @property
    def has_availability(self) -> bool:
        """Whether it has an exact one over time. The long run also needs its `phases`."""
        return not (self.obstacle or self.repaired_together)

    def check(self, period: Period) -> None:
        """Raises `NeedsSimulation` if no exact method gives its availability over a period.

        Raises a plain `StandfastError` if that has no meaning.
        """
        if parts := self.repaired_together:
            raise StandfastError(f"dependence joins first lives only, and {writing.names(parts)} can be repaired")
        if self.obstacle:
            raise NeedsSimulation(self.obstacle.cause)
        if not isinstance(period, LongRun) or self.phases:
            return
        names = writing.names(self.parts_that(lambda unit: unit.keeps_step))
        if self.is_tested:
            limit = f"{MOST_TESTS} in the longest interval, and fewer in a large plant"
            raise NeedsSimulation(f"{names} have too many tests to average over; the limit is {limit}")
        raise NeedsSimulation(f"{names} keep step, and their common period holds more than {MOST_STOPS} stops")

    def averaged(self, inputs: Mapping[str, Chances], instants: Instants) -> Chances:
        """Its chances at some instants, from those of the components. See `ShockAverage` for the exposed ones."""
        if self.shocks:
            return self.shocks.chances(inputs, instants)
        return self.structure.chances(inputs, len(instants), self.progress)

    def birnbaum(self, inputs: Mapping[str, Chances], instants: Instants) -> dict[str, Floats]:
        """The derivatives of `averaged`."""
        if self.shocks:
            return self.shocks.birnbaum(inputs, instants)
        return self.structure.birnbaum(inputs, len(instants), self.progress)

    def exposed_at(self, instants: Instants) -> dict[str, Moment]:
        """What each component that shocks strike does at these instants, in each scenario."""
        if not (shocks := self.shocks):
            return {}
        return {key: shocks.scenarios[c].moment(self.components[key], instants) for key, c in shocks.exposed.items()}

    def inputs_at(self, instants: Instants, scheduled: Mapping[str, Floats] | None = None) -> dict[str, Chances]:
        """The chances of its components. Those that are `scheduled` are up with the chances given."""
        inputs = {}
        for key, component in self.independent.items():
            if scheduled and key in scheduled:
                inputs[key] = Chances(scheduled[key], 1 - scheduled[key])
            elif instants.in_long_run:
                inputs[key] = component.long_run_chances(instants.readings)
            else:
                inputs[key] = component.availability(instants.readings)
        return inputs | {key: now.chances for key, now in self.exposed_at(instants).items()}

    def availability(self, times: Floats) -> Chances:
        """The chances of being up and down at each time, starting new."""
        if not self.has_availability:
            return unknown(times)
        return self.averaged(self.inputs_at(Instants(times)), Instants(times))

    def chances(self, measure: Measure, time: float | None) -> Chances:
        """One figure. Without a time, availability is that of the steady state."""
        if measure == "reliability":
            return self.reliability(np.array([math.nan if time is None else time]))
        return self.steady_state if time is None else self.availability(np.array([time]))

    @property
    def _shock_rates(self) -> Intensities:
        shocks = self.shocks.shocks if self.shocks else {}
        return {key: self.maker.shock(cause).failure_rate or 0.0 for key, cause in shocks.items()}

    def courses(self, times: Floats) -> tuple[dict[str, Chances], Intensities]:
        """The `Component.course` of each of its components, and the rate of each shock."""
        own = {key: component.course(times) for key, component in self.independent.items()}
        own |= {key: (now.chances, now.failures) for key, now in self.exposed_at(Instants(times)).items()}
        inputs = {key: chances for key, (chances, _) in own.items()}
        return inputs, {key: rate for key, (_, rate) in own.items()} | self._shock_rates

    def course(self, times: Floats) -> tuple[Chances, Floats]:
        """As `Component.course`. The failure intensity is w = Σ Bᵢ wᵢ over the components and the shocks."""
        inputs, rates = self.courses(times)
        slopes = self.birnbaum(inputs, Instants(times))
        terms = (np.atleast_2d(slope * rates[key]).sum(axis=0) for key, slope in slopes.items())
        return self.averaged(inputs, Instants(times)), sum(terms, np.zeros(len(times)))

    @property
    def memory(self) -> float:
        """About how long it takes to forget that it was new."""
        groups = (leaf for leaf in self.structure.leaves.values() if leaf.standby)
        in_standby = {part for leaf in groups for part in leaf.parts}
        own = (unit.memory(part in in_standby) for part, unit in self.units.items())
        staggered = (one.memory() for one in self.components.values() if isinstance(one, TestedUnit))
        return max([*own, *staggered], default=0)

    def mean(self, moments: Moments) -> Chances:
        """The shares of time up and down over a period, as one case."""
        each = self.averaged(moments.inputs, moments.instants)
        return Chances(*(np.minimum(side[None] @ moments.shares, 1) for side in each))

    def _intensities(self, instants: Instants) -> Intensities:
        if not instants.in_long_run:
            return self.courses(instants.readings)[1]
        rates = {key: component.long_run_intensity(instants.readings) for key, component in self.independent.items()}
        return self._shock_rates | rates | {key: now.failures for key, now in self.exposed_at(instants).items()}

    def random_failures(self, moments: Moments) -> dict[str, float]:
        """The failures per unit of time over a period that each component or shock sets off, but for certain stops.

        They are the mean of Bᵢ wᵢ: its own intensity of failure times its Birnbaum importance.
        """
        rates = self._intensities(moments.instants)
        if not any(map(np.any, rates.values())):
            return dict.fromkeys(rates, 0.0)
        slopes = self.birnbaum(moments.inputs, moments.instants)
        return {key: float((slopes[key] * rate * moments.shares).sum()) for key, rate in rates.items()}

    @property
    def most_moments(self) -> float:
        """How many it can be averaged over."""
        return _MOST_NUMBERS / max(len(self.components) + (self.shocks.footprint if self.shocks else 0), 1)

    @cached_property
    def phases(self) -> Phases | None:
        """The joint states of its units that keep step; None if they are too many."""
        schedules = schedules_of(self.independent)
        if not (self.is_tested and self.has_availability):
            return phases(schedules)
        tested = [component for component in self.components.values() if component.is_tested]
        return phases_between_tests(tested, schedules, self.long_run_at, self.most_moments)

    def long_run_at(self, readings: Floats) -> Chances:
        """Its chances at some positive readings of the calendar of its tests, once it has forgotten that it was new."""
        instants = Instants(readings, in_long_run=True)
        return self.averaged(self.inputs_at(instants), instants)

    def saw_tooth_readings(self) -> Floats:
        """Those at which to plot `long_run_at`, if it `is_tested`."""
        return saw_tooth_readings(self.components.values())

    def peak_unavailability(self) -> float:
        """In the long run. It lies just before a test or a scheduled change, or else at one of the phases."""
        assert self.phases is not None
        inputs, instants, _ = self.long_run
        peak = max(self.averaged(inputs, instants).failure.max(), self.steady_state.failure[0])
        if self.is_tested:
            peak = max(peak, self.long_run_at(self.phases.edges[1:] * (1 - 1e-12)).failure.max())
        return float(peak)

    @cached_property
    def long_run(self) -> Moments:
        """It must have `phases`."""
        assert self.phases is not None
        instants = self.phases.instants
        return Moments(self.inputs_at(instants, self.phases.up), instants, self.phases.shares)

    @cached_property
    def scheduled_stops(self) -> Stops:
        """The changes between its `phases`."""
        assert self.phases is not None
        up, _, before, after, rates, instants, *_ = self.phases
        if not up:
            return Stops.none()
        old, new = ({key: is_up[phase] for key, is_up in up.items()} for phase in (before, after))
        return Stops(self.inputs_at(instants[before], old), instants[before], rates, old, new)

    def scheduled_failures(self) -> Floats:
        """The frequency with which each change of phase brings the system down."""
        return self.scheduled_stops.failures(self.averaged)[1] * self.scheduled_stops.rates

    @cached_property
    def steady_state(self) -> Chances:
        """The shares of time up and down in the long run, averaged over the phases of units that keep step."""
        return self.mean(self.long_run) if self.has_availability and self.phases else unknown(ONCE)

    @cached_property
    def frequency(self) -> float:
        """Failures per unit of time in the long run."""
        if not (self.has_availability and self.phases):
            return math.nan
        return sum(self.random_failures(self.long_run).values()) + float(self.scheduled_failures().sum())

    def cycle(self) -> Cycle:
        up, down = self.steady_state.at(0)
        if (frequency := self.frequency) > 0:
            return Cycle(frequency, up / frequency, down / frequency)
        return Cycle(frequency, math.nan, math.nan)
