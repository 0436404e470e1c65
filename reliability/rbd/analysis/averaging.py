"""A period as weighted moments and certain stops, so that whatever holds at an instant can be averaged over it."""

from collections.abc import Callable

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.periods import At, FromNew, LongRun, Period
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.rbd.analysis.moments import Moments, Stops
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.analysis.transient import certain_stops, integrated
from standfast.reliability.rbd.components.calendar import Instants


def imprecise(period: Period) -> NeedsSimulation:
    if isinstance(period, At):
        return NeedsSimulation("the availability at this time does not reach its precision")
    return NeedsSimulation("the mean availability does not reach its precision, or spans too many tests or stops")


def coinciding() -> NeedsSimulation:
    return NeedsSimulation("one scheduled unit stops just as another starts, so the outages cannot be counted")


def moments_of(system: System, period: Period, curves: Callable[[Floats], Floats]) -> Moments:
    """From new they are Gauss's nodes, on panels that are split until the means of the `curves` are precise.

    Raises `NeedsSimulation`.
    """
    system.check(period)
    if isinstance(period, LongRun):
        return system.long_run
    if isinstance(period, At):
        instants = Instants(np.array([period.time], dtype=float))
        found = Moments(system.inputs_at(instants), instants, np.ones(1))
    else:
        found = _from_new(system, period, curves)
    if any(np.isnan(chances.failure).any() for chances in found.inputs.values()):
        raise imprecise(period)
    return found


def _from_new(system: System, period: FromNew, curves: Callable[[Floats], Floats]) -> Moments:
    try:
        times, weights = integrated(system, curves, np.array([period.horizon], dtype=float)).nodes()
    except Unresolved:
        raise imprecise(period) from None
    if len(times) > system.most_moments:
        raise imprecise(period)
    return Moments(system.courses(times)[0], Instants(times), weights / period.horizon)


def stops_of(system: System, period: LongRun | FromNew) -> Stops:
    """The system must have passed its `check`. Raises `NeedsSimulation`."""
    if isinstance(period, LongRun):
        return system.scheduled_stops
    try:
        return certain_stops(system, period.horizon)
    except Unresolved:
        raise imprecise(period) from None
