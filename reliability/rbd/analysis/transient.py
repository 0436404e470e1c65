"""What a system that starts new adds up over time: the time that it is down, and its failures."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.antiderivative import Antiderivative, antiderivative
from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.rbd.analysis.moments import Stops
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.calendar import Instants

MOST_PANELS = 20_000
_MOST_WORK = 2_000_000


class Totals(NamedTuple):
    """From 0 to each of some times: the `mean` chances of being up and down, and the expected number of `failures`."""

    mean: Chances
    failures: Floats


def totals(system: System, times: Floats, age: float = 0, reliability: Chances | None = None) -> Totals:
    """Integrals of the availability and of the failure intensity, with the failures at certain stops added.

    A system that is down from the start has not failed. Only one that is not repaired can be given an `age`.
    Figures are NaN where the system has no availability, or where the integrals do not reach their precision.
    The `reliability` at these times may be handed in, if it is known.
    """
    found = np.full((3, len(times)), np.nan)
    if not len(times) or not system.has_availability or (age and system.is_repairable):
        return Totals(Chances(*found[:2]), found[2])
    if reliability and not system.is_repairable and not system.parts_that(lambda unit: unit.has_lifetime):
        return Totals(reliability, np.zeros(len(times)))  # nothing ever changes
    at_start = system.reliability(np.zeros(1), age) if age else system.availability(np.zeros(1))
    if not system.is_repairable:
        found[2] = (reliability or system.reliability(times, age)).failure - at_start.failure

    def curves(nodes: Floats) -> Floats:
        if not system.is_repairable:
            return np.array(system.reliability(nodes, age))
        chances, intensity = system.course(nodes)
        return np.array([*chances, intensity])

    found[:2] = at_start
    later = times > 0
    try:
        if later.any() and (system.is_repairable or system.parts_that(lambda unit: unit.has_lifetime)):
            areas = integrated(system, curves, np.unique(times[later]), age)(times[later])
            found[:2, later] = np.minimum(areas[:2] / times[later], 1)
        if system.is_repairable:
            certain = certain_stops(system, float(times.max()))
            stops, failures = certain.instants.readings, certain.failures(system.averaged)[1]
            found[2] = np.append(0, np.cumsum(failures))[np.searchsorted(stops, times * (1 + 1e-14), side="right")]
            found[2, later] += areas[2] if later.any() else 0
    except Unresolved:
        found[: 2 + system.is_repairable, later] = np.nan
    return Totals(Chances(*found[:2]), found[2])


def certain_stops(system: System, horizon: float) -> Stops:
    """Where constant lives, repairs and renewals begin and end, from new up to a horizon. Raises `Unresolved`."""
    jumps = {key: component.jumps(horizon, MOST_PANELS) for key, component in system.independent.items()}
    jumps = {key: own for key, own in jumps.items() if len(own)}
    if not jumps:
        return Stops.none()
    times = np.unique(np.concatenate(list(jumps.values())))
    times = times[np.diff(times, append=np.inf) > 1e-12 * times]  # the same but for rounding
    old, new = {}, {}
    for key, own in jumps.items():
        component, places = system.components[key], times.searchsorted(own)
        new[key] = component.course(times * (1 + 1e-13))[0].success
        old[key] = new[key].copy()  # its drift across another's stop is no jump
        old[key][places] = component.course(times * (1 - 1e-11))[0].success[places]
    return Stops(system.courses(times)[0], Instants(times), np.ones(len(times)) / horizon, old, new)


def integrated(system: System, curves: Callable[[Floats], Floats], times: Floats, age: float = 0) -> Antiderivative:
    """Curves of a system, integrated to the precision that its components allow. The `times` are sorted and positive.

    Panels grow fourfold from the quickest time of any unit, and end at the components' landmarks. Raises `Unresolved`.
    """
    horizon, units = float(times[-1]), system.units.values()
    most = min(MOST_PANELS, max(_MOST_WORK // len(system.structure.steps), 1000))
    first = min([horizon, *(unit.quickest for unit in units)])
    graded = horizon / 4.0 ** np.arange(min(math.ceil((math.log(horizon) - math.log(first)) / math.log(4)), 500) + 1)
    marks = np.concatenate([[0], graded, system.landmarks(age + horizon, most) - age])
    return antiderivative(curves, np.unique(np.clip(marks, 0, horizon)), times, 10.0 ** -digits_held(system), most)


def digits_held(system: System) -> int:
    """About how many digits its integrals over time have."""
    components = system.components.values()
    if digits := [component.digits for component in components if component.digits]:
        return min(*digits, 4)
    return 6 if system.shocks or any(not c.is_repairable and c.is_convolved for c in components) else 8


class Vesely:
    """Vesely's approximation of the reliability with repair: R(t) ≈ A(0) exp(−∫ w / A dt).

    It takes w / A, the rate of failure of a system that is up, for that of a system that has never been down. The two
    differ by about the share of time that its units are down, so every unit must be repaired: one that stays down
    makes the systems that have lasted quite unlike the others.

    Once every unit has long forgotten that it was new, the second half of the time so far is taken to repeat. Under
    proof tests that half is a whole number of their periods.
    """

    def __init__(self, system: System) -> None:
        """Raises `Unresolved`."""
        self._system, self._horizon = system, 64 * system.memory or 1.0
        if system.is_tested and system.phases:
            period = float(system.phases.edges[-1])
            self._horizon = 2 * period * math.ceil(self._horizon / period / 2)
        first = min([self._horizon, *(unit.quickest for unit in system.units.values())]) / 64
        if not 0 < first < self._horizon < math.inf:
            raise Unresolved
        self._integral = integrated(system, self._rate, np.geomspace(first, self._horizon, 200))
        certain = certain_stops(system, self._horizon)
        self._stops = certain.instants.readings
        up, failures = certain.failures(system.averaged)
        with np.errstate(divide="ignore"):
            self._at_stops = np.cumsum(-np.log1p(-np.minimum(failures / np.maximum(up, 1e-300), 1)))
        self._at_start = -system.availability(np.zeros(1)).log_success()
        half, whole = np.minimum(self._cumulative(self._horizon * np.array([0.5, 1])), 1e300)
        if math.isnan(whole):
            raise Unresolved
        self._repeated = whole - half

    def _rate(self, times: Floats) -> Floats:
        chances, intensity = self._system.course(times)
        return (intensity / np.maximum(chances.success, 1e-20))[None]

    def _cumulative(self, times: Floats) -> Floats:
        stops = np.append(0, self._at_stops)[np.searchsorted(self._stops, times * (1 + 1e-14), side="right")]
        return np.asarray(self._at_start + self._integral(times)[0] + stops)

    def log_reliability(self, times: Floats) -> Floats:
        half = self._horizon / 2
        with np.errstate(over="ignore", invalid="ignore"):
            repeats = np.maximum(np.floor(times / half) - 1, 0)
            within = np.clip(np.nan_to_num(times - repeats * half), np.minimum(times, half), self._horizon)
            return np.asarray(-self._cumulative(within) - (self._repeated * repeats if self._repeated else 0))
