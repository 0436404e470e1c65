"""When proof tests fall.

A tested unit never settles to one availability: it follows a saw-tooth for ever. So its long run is a curve too, over
the readings of the calendar.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.quadrature import Unresolved


@dataclass(frozen=True, eq=False)
class Instants:
    """Some `readings` of the calendar.

    They are the times since the plant was new or, `in_long_run`, those of a plant that has forgotten that it was new.
    """

    readings: Floats
    in_long_run: bool = False

    @classmethod
    def steady(cls, count: int) -> "Instants":
        """Instants of the long run of a plant without tests, where the reading makes no difference."""
        return cls(np.full(count, np.inf), in_long_run=True)

    @property
    def ages(self) -> Floats:
        """The times since the plant was new, which are infinite in the long run."""
        return np.full(len(self), np.inf) if self.in_long_run else self.readings

    def __len__(self) -> int:
        return len(self.readings)

    def __getitem__(self, which: slice | Indices) -> "Instants":
        return Instants(self.readings[which], self.in_long_run)

    def tiled(self, count: int) -> "Instants":
        return Instants(np.tile(self.readings, count), self.in_long_run)


def as_typed(time: float) -> Fraction:
    """The decimal that was typed, or the simple fraction that it stands for, as 0.08333333333333333 does for 1/12."""
    decimal = Fraction(repr(time))
    simple = decimal.limit_denominator(100_000)
    return simple if abs(simple - decimal) <= decimal / 10**13 else decimal


class Calendar(NamedTuple):
    """Test number k falls at `first` + k · `interval`. In the long run k may be negative as well."""

    first: Fraction
    interval: Fraction

    def last_test(self, instants: Instants) -> tuple[Floats, Floats]:
        """The number of the last test before each instant, and how long ago it was.

        A test at that very time is still to come. Before the first, the number is −1 and the time is that since new.
        """
        readings, first, interval = instants.readings, float(self.first), float(self.interval)
        with np.errstate(over="ignore", invalid="ignore"):
            numbers = np.ceil((readings * (1 - 1e-14) - first) / interval) - 1
            since = np.clip(readings - first - numbers * interval, 0, interval)
        if instants.in_long_run:
            return numbers, since
        is_untested = numbers < 0
        return np.where(is_untested, -1, numbers), np.where(is_untested, readings, since)

    def tests(self, horizon: float, most: float) -> Floats:
        """Those of the long run, from the last before 0 up to a horizon. Raises `Unresolved` past `most`."""
        if (count := horizon / float(self.interval)) > most:
            raise Unresolved
        return float(self.first % self.interval) + float(self.interval) * np.arange(-1, count + 1)
