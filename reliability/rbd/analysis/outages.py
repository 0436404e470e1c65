"""The figures by which a repaired plant is judged: its downtime and outages a year, and its MTBF."""

import math
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.periods import At, LongRun, Period
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.rbd.analysis.averaging import coinciding, imprecise, stops_of
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.analysis.transient import totals
from standfast.reliability.studies.result import Quantity

DOWNTIME = Quantity("downtime_per_year", "Downtime a year", "h", digits=4)
OUTAGES = Quantity("outages_per_year", "Outages a year", digits=4)
MTBF = "MTBF incl. down time"
"""A system's runs from one failure to the next. That of IEC 60050 counts the operating time only."""


class Outages(NamedTuple):
    """The shares of time `up` and `down`, and the failures per unit of time."""

    up: float
    down: float
    frequency: float

    @property
    def hours_a_year(self) -> float:
        return HOURS_IN["y"] * self.down

    def a_year(self, time_unit: str) -> float:
        """NaN for a unit such as cycles, of which a year has no known number."""
        return self.frequency * HOURS_IN["y"] / HOURS_IN.get(time_unit, math.nan)

    @property
    def mtbf(self) -> float:
        return 1 / self.frequency if self.frequency > 0 else math.nan


def outages(system: System, period: Period) -> Outages:
    """The means over a period. An instant has no frequency, and a figure that the parts' data cannot give is NaN.

    Raises `NeedsSimulation` if no exact method gives them all.
    """
    system.check(period)
    found = known_outages(system, period)
    if math.isnan(found.down) and not isinstance(period, LongRun):
        raise imprecise(period)
    if math.isnan(found.frequency) and not isinstance(period, At):
        failures = stops_of(system, period).failures(system.averaged)[1]
        if np.isnan(failures).any():
            raise coinciding()
    return found


def known_outages(system: System, period: Period) -> Outages:
    """As `outages`, but a figure that no exact method gives is NaN too."""
    if isinstance(period, LongRun):
        return Outages(*system.steady_state.at(0), system.frequency)
    if isinstance(period, At):
        return Outages(*system.chances("availability", period.time).at(0), math.nan)
    mean, failures = totals(system, np.array([period.horizon], dtype=float))
    return Outages(*mean.at(0), float(failures[0]) / period.horizon)


def sil(pfd: float) -> int:
    """The safety integrity level of a mean probability of failure on demand (IEC 61508-1): 1 below 0.1, up to 4."""
    return sum(pfd < limit for limit in (1e-1, 1e-2, 1e-3, 1e-4))


def sil_text(pfd: float) -> str:
    return f"SIL {sil(pfd)}" if sil(pfd) else "no SIL"
