"""Questions of whether a plant is up: over a period, and as time goes on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.periods import At, FromNew, Period
from standfast.reliability.rbd.analysis.averaging import imprecise
from standfast.reliability.rbd.analysis.outages import Outages, outages
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.analysis.transient import totals
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import Histories
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.evaluation.systems import composed_system, simulated_system


@dataclass(frozen=True)
class Availability(Question[Outages]):
    """The shares of a period that a plant is up and down, and how often it fails."""

    period: Period

    def composed(self, model: Model, source: Source) -> Outages:
        system = composed_system(model, source, self.period)
        if source.sampling and isinstance(self.period, FromNew) and not system.is_repairable:
            raise imprecise(self.period)
        return outages(system, self.period)

    def simulated(self, model: Model, source: Source) -> Outages:
        return Histories(model, source, self.period).outages()

    def headline(self, found: Outages) -> float:
        return found.down


def _up_to(times: tuple[float, ...]) -> Period:
    return FromNew(max(times)) if max(times) else At(0.0)


@dataclass(frozen=True)
class AtTimes(Question[Chances]):
    """The chances that a repaired plant is up at each of some times from new."""

    times: tuple[float, ...]

    def composed(self, model: Model, source: Source) -> Chances:
        system = composed_system(model, source, _up_to(self.times), self.times)
        system.check(_up_to(self.times))
        found = system.availability(np.array(self.times))
        if np.isnan(found.failure).any():
            raise imprecise(_up_to(self.times))
        return found

    def simulated(self, model: Model, source: Source) -> Chances:
        return simulated_system(model, source, _up_to(self.times), self.times).availability(np.array(self.times))

    def headline(self, found: Chances) -> float:
        return float(found.failure.mean())


class Course(NamedTuple):
    """For each of some times: the chances `now`, their `mean` so far, and the expected number of `failures` so far."""

    now: Chances
    mean: Chances
    failures: Floats


@dataclass(frozen=True)
class OverTime(Question[Course]):
    """The course of a repaired plant from new. If it `is_smoothed`, a simulated instant is a short stretch's mean."""

    times: tuple[float, ...]
    is_smoothed: bool = False

    @property
    def _period(self) -> Period:
        return _up_to(self.times)

    def composed(self, model: Model, source: Source) -> Course:
        system = composed_system(model, source, self._period, self._instants)
        system.check(self._period)
        found = self._course(system, source)
        if np.isnan([found.now.failure, found.mean.failure]).any():
            raise imprecise(self._period)
        return found

    def simulated(self, model: Model, source: Source) -> Course:
        return self._course(simulated_system(model, source, self._period, self._instants), source)

    def headline(self, found: Course) -> float:
        return float(found.mean.failure[np.argmax(self.times)])

    @property
    def _instants(self) -> tuple[float, ...]:
        return () if self.is_smoothed else self.times

    def _course(self, system: System, source: Source) -> Course:
        times = np.array(self.times, dtype=float)
        is_smoothed = self.is_smoothed and source.sampling is not None
        return Course(system.course(times)[0] if is_smoothed else system.availability(times), *totals(system, times))
