"""The long run of units that are proof-tested, as weighted moments of their common period.

Two valves that are tested together are down together. Each is down for the share λτ/2 of the time, but both for
(λτ)²/3, where the product of the averages would say (λτ)²/4. So the system is averaged, and never its units.
"""

import math
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

import numpy as np

from standfast.reliability.base.antiderivative import antiderivative
from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.component import Component
from standfast.reliability.rbd.components.schedule import Phases, Schedule

MOST_IN_A_PERIOD = 2000
MOST_TESTS = 10_000
_IN_A_LONG_TIME = 600


def schedules_of(components: Mapping[str, Component]) -> dict[str, Schedule]:
    return {key: component.schedule for key, component in components.items() if component.schedule}


def saw_tooth_readings(components: Collection[Component]) -> Floats:
    """Over two of the longest intervals, and on both sides of each test and stop. Some component must be tested."""
    horizon = 2 * max(float(calendar.interval) for component in components for calendar in component.calendars)
    tests = [component.landmarks(horizon, 10**6) for component in components if component.calendars]
    stops = [component.jumps(horizon, 10**6) for component in components if component.schedule]
    marks = np.unique(np.concatenate([*tests, *stops]).round(9))
    near = 1e-7 * horizon
    readings = np.unique(np.concatenate([marks - near, marks + near, np.linspace(near, horizon - near, 200)]))
    return np.asarray(readings[(readings >= near) & (readings < horizon)])


def _span(cycles: Collection[tuple[Fraction, Fraction]]) -> tuple[Fraction, bool]:
    """A time to average over, and whether it is the common period of the cycles, each a start and a length.

    If that holds too many of them, it is a whole number of the longest.
    """
    lengths = [length for _, length in cycles]
    pace, longest = sum(1 / length for length in lengths), max(lengths)
    period = Fraction(math.lcm(*(x.numerator for x in lengths)), math.gcd(*(x.denominator for x in lengths)))
    if period * pace <= MOST_IN_A_PERIOD or period == longest:
        return period, True
    return longest * max(int(_IN_A_LONG_TIME / (longest * pace)), 1), False


def phases_between_tests(
    tested: Collection[Component],
    schedules: Mapping[str, Schedule],
    system: Callable[[Floats], Chances],
    most: float = math.inf,
) -> Phases | None:
    """Gauss's nodes between the tests, on panels that are split until the `system`'s mean has about nine digits.

    `system` gives its chances at readings of the calendar. The answer is None if that takes more than
    `MOST_TESTS` tests, or `most` nodes.
    """
    cycles = {(c.first % c.interval, c.interval) for component in tested for c in component.calendars}
    cycles |= {(up, up + down) for up, down in schedules.values()}
    span, is_period = _span(cycles)
    if sum(span / length for _, length in cycles) > MOST_TESTS or span > 1e300:
        return None
    horizon, panels = float(span), int(min(most / 16, 4 * MOST_TESTS))
    stops = _distinct(np.concatenate([np.zeros(0), *(one.changes(horizon) for one in schedules.values())]))
    try:
        marks = np.concatenate([stops, *(component.landmarks(horizon, panels) for component in tested)])
        edges = np.append(0, _distinct(np.append(marks[(marks > 1e-13 * horizon) & (marks < horizon)], horizon)))
        found = antiderivative(lambda x: np.array(system(x)), edges, edges[-1:], 1e-7, panels)
    except Unresolved:
        return None
    readings, weights = found.nodes()
    # A moment on each side of every scheduled change takes up no time. A test at that moment comes after both.
    sides = np.concatenate([readings, stops * (1 - 1e-11), stops * (1 + 1e-13)])
    before = len(readings) + np.arange(len(stops))
    return Phases(
        {key: schedule.at(sides).success for key, schedule in schedules.items()},
        np.append(weights / horizon, np.zeros(2 * len(stops))),
        before,
        before + len(stops),
        np.full(len(stops), 1 / horizon),
        Instants(np.concatenate([readings, stops, stops]), in_long_run=True),
        found.edges,
        is_period,
    )


def _distinct(times: Floats) -> Floats:
    """In order, and without those that are the same but for rounding."""
    times = np.unique(times)
    return np.asarray(times[np.diff(times, append=np.inf) > 1e-12 * times])
