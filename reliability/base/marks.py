"""Marks on a field's annotation, from which forms, reports and a change of the time unit know its unit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from standfast.reliability.base.record import Amount


class InTimeUnit:
    """Marks a number as a time in the project's unit."""


class PerTimeUnit:
    """Marks a number as so much for each of the project's time units."""


class PerTimeUnitSquared:
    """Marks a number as so much for each square of the project's time unit, in which a variance is measured."""


POWERS_OF_TIME = {InTimeUnit: 1, PerTimeUnit: -1, PerTimeUnitSquared: -2}


@dataclass(frozen=True)
class StretchedBy:
    """Marks a field whose unit depends on other fields.

    From its value, a factor, its record and the project, `stretched` gives its value once all times are multiplied by
    that factor.
    """

    stretched: Callable[[Any, float, Any, Any], Any]


class NoTime:
    """Marks a law as one of something other than time, whose unit is the user's own."""


class InCapacityUnit:
    """Marks a number as an amount of output, in the project's unit of capacity."""


class NamesItsFields:
    """Marks a nested record whose fields' titles say enough without its own."""


Time = Annotated[Amount, InTimeUnit]
