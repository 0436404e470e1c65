"""Questions of how long a plant lasts: without repair, and with it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, from_log_success
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.periods import LONG_RUN, At, FromNew
from standfast.reliability.distributions.integrals import Survival, rough_mean_life
from standfast.reliability.rbd.analysis.first_failure import FirstFailure, first_failure, in_series
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.analysis.transient import Totals, totals
from standfast.reliability.rbd.components.component import ONCE, unknown
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import Histories, Lasting
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.pieces import Simulated
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.evaluation.systems import RoughSystem, composed_system, simulated_system


@dataclass(frozen=True)
class Reliability(Question[Chances]):
    """The chances of lasting to one time without repair. Fixed probabilities need no time."""

    time: float | None

    def composed(self, model: Model, source: Source) -> Chances:
        return composed_system(model, source, At(self.time or 0.0)).chances("reliability", self.time)

    def simulated(self, model: Model, source: Source) -> Chances:
        hardware = model.hardware
        if hardware.parts_that(lambda unit: not unit.has_reliability or (unit.has_lifetime and self.time is None)):
            return unknown(ONCE)
        return Histories(model, source, At(self.time or 0.0)).reliability(np.array([self.time or 0.0]))

    def headline(self, found: Chances) -> float:
        return float(found.failure[0])


class Life(Question[System]):
    """The life without repair, as a system whose reliability, hazard, MTTF and B-lives can be asked for."""

    def composed(self, model: Model, source: Source) -> System:
        system = composed_system(model, source, LONG_RUN)
        system.reliability(np.ones(1))  # raises what stands in the way
        return system

    def simulated(self, model: Model, source: Source) -> System:
        if model.hardware.parts_that(lambda unit: not unit.has_reliability):
            return model.parts_in_series  # which has no figures either
        system = simulated_system(model, source, LONG_RUN)
        system.reliability(np.ones(1))
        return system

    def headline(self, found: System) -> float:
        return found.b_life(0.5) if found.has_lifetime else float(found.reliability(np.ones(1)).failure[0])


def life_totals(life: System, times: Floats, age: float, reliability: Chances | None = None) -> Totals:
    """Those of a plant in which nothing is repaired."""
    if not isinstance(life, RoughSystem) or not times.any():
        return totals(life, times, age, reliability)
    grid = np.union1d(np.linspace(0, times.max(), 2001), times)
    chances, places = np.array(life.reliability(grid, age)), grid.searchsorted(times)
    areas = np.cumsum(np.diff(grid) * (chances[:, 1:] + chances[:, :-1]) / 2, axis=1)
    means = np.hstack([chances[:, :1], areas / grid[1:]])
    return Totals(Chances(*means[:, places]), chances[1, places] - chances[1, 0])


class FirstOutage(NamedTuple):
    """The `reliability` with repair, and the `mean` time to the first failure, MTTFF.

    `exact` is what the exact methods found, if they gave all of it.
    """

    reliability: Survival
    mean: float
    is_approximate: bool
    exact: FirstFailure | None = None


@dataclass(frozen=True)
class WithRepair(Question[FirstOutage]):
    """How long a repaired plant lasts until it first fails. Its reliability will be asked for up to a `horizon`."""

    horizon: float

    def composed(self, model: Model, source: Source) -> FirstOutage:
        if source.sampling is None:
            first = first_failure(model.system, model.project, model.diagram, model.failed)
            if first.is_defined and not first.is_known:
                raise model.system.obstacle or NeedsSimulation("no exact method gives the time to the first failure")
            return FirstOutage(first.reliability, first.mean(), first.is_approximate, first)
        system = composed_system(model, source, FromNew(self.horizon))
        lasting: list[tuple[Lasting, int]] = []
        others: Counter[int] = Counter()
        for index, copies in in_series(system.structure).items():
            step = system.structure.steps[index]
            if isinstance(step, str) and isinstance(piece := system.components[step], Simulated):
                lasting.append((piece.histories.lasting(), copies))
            else:
                others[index] = copies
        if others:
            lasting.append((_exactly(model, tuple(others.items())), 1))
        return self._in_series(model, lasting)

    def simulated(self, model: Model, source: Source) -> FirstOutage:
        if model.hardware.parts_that(lambda unit: not unit.has_reliability):
            return FirstOutage(unknown, math.nan, False)
        return self._in_series(model, [(Histories(model, source, FromNew(self.horizon)).lasting(), 1)])

    def headline(self, found: FirstOutage) -> float:
        if 0 < found.mean < math.inf:
            return found.mean
        return float(found.reliability(np.array([self.horizon])).failure[0])

    def _in_series(self, model: Model, lasting: Sequence[tuple[Lasting, int]]) -> FirstOutage:
        def survival(times: Floats) -> Chances:
            with np.errstate(over="ignore"):
                return from_log_success(np.sum([n * one.survival(times).log_success() for one, n in lasting], axis=0))

        has_mean = model.hardware.has_lifetime and all(one.has_mean for one, _ in lasting)
        mean = rough_mean_life(survival) if has_mean else math.nan
        return FirstOutage(survival, mean, any(one.is_approximate for one, _ in lasting))


@lru_cache(maxsize=2)
def _exactly(model: Model, steps: tuple[tuple[int, int], ...]) -> Lasting:
    """Those of a model's steps in series that hold no simulated piece. Every view of the sampling asks for them."""
    first = FirstFailure(System(model.structure.series_of(dict(steps)), model.components))
    if not first.is_known:
        raise NeedsSimulation("no exact method gives the time to the first failure of a redundant piece")

    @lru_cache(maxsize=16)
    def reliability(times: bytes) -> Chances:
        return first.reliability(np.frombuffer(times))

    return Lasting(lambda times: reliability(times.tobytes()), is_approximate=first.is_approximate)
