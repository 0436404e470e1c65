"""Units whose life and down time are constant, and which therefore keep step with one another for ever.

Two pumps that both stop in the last week of each year are down together for a week, whereas the product of their
average unavailabilities would say three hours. So the system is averaged over the units' common period.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, Indices
from standfast.reliability.rbd.components.calendar import Instants

MOST_STOPS = 100_000
"""In the common period of all schedules."""


class Schedule(NamedTuple):
    """From time 0 the unit is `up` for so long, then `down`, and so on. Both are the decimals that were typed."""

    up: Fraction
    down: Fraction

    def at(self, times: Floats) -> Chances:
        """A time that rounding has left just short of a change counts as past it."""
        is_up = np.fmod(times * (1 + 1e-14), float(self.up + self.down)) < float(self.up)
        return Chances(is_up.astype(float), (~is_up).astype(float))

    def changes(self, horizon: float) -> Floats:
        """The times up to a horizon at which it goes down or comes up."""
        starts = float(self.up + self.down) * np.arange(1, horizon / float(self.up + self.down) + 2)
        times = np.column_stack([starts - float(self.down), starts]).ravel()
        return np.asarray(times[times <= horizon * (1 + 1e-14)])


class Phases(NamedTuple):
    """The joint states of some scheduled units: in state i, unit u is up if ``up[u][i]`` is 1.

    State i takes up the share ``shares[i]`` of all time, and the change from state ``before[j]`` to state ``after[j]``
    happens ``rates[j]`` times per unit of time.

    Where units are proof-tested too, the states are these `instants` of the long run, between the `edges` of a
    span that `is_period` of all their cycles, or else just long.
    """

    up: Mapping[str, Floats]
    shares: Floats
    before: Indices
    after: Indices
    rates: Floats
    instants: Instants
    edges: Floats = np.zeros(0)
    is_period: bool = True


def phases(schedules: Mapping[str, Schedule]) -> Phases | None:
    """None if the common period holds more than `MOST_STOPS` stops. With no schedule there is one phase."""
    if not (kinds := list(dict.fromkeys(schedules.values()))):
        return Phases({}, np.ones(1), np.arange(0), np.arange(0), np.zeros(0), Instants.steady(1))
    ticks = math.lcm(*(length.denominator for kind in kinds for length in kind))
    cycles = [(int(up * ticks), int((up + down) * ticks)) for up, down in kinds]
    period = math.lcm(*(cycle for _, cycle in cycles))
    if sum(period // cycle for _, cycle in cycles) > MOST_STOPS or len(kinds) > 100:
        return None
    changes = {start + shift for up, cycle in cycles for start in range(0, period, cycle) for shift in (0, up)}
    starts = np.array(sorted(changes), dtype=np.int64 if period < 2**62 else object)
    table = np.column_stack([starts % cycle < up for up, cycle in cycles]).astype(bool)
    states, order = np.unique(table, axis=0, return_inverse=True)
    lengths = (np.diff(starts, append=np.array([period], dtype=starts.dtype)) / period).astype(float)
    pairs, counts = np.unique(np.column_stack([np.roll(order, 1), order]), axis=0, return_counts=True)
    up = {key: states[:, kinds.index(schedule)].astype(float) for key, schedule in schedules.items()}
    shares = np.bincount(order, lengths).astype(float)
    rates = counts.astype(float) * float(Fraction(ticks, period))
    return Phases(up, shares, pairs[:, 0], pairs[:, 1], rates, Instants.steady(len(shares)))
