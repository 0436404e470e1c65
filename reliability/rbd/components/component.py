"""The questions that every kind of hardware answers. Analyses ask these, and never read a part's fields."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, constant
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.distributions.law import Law
from standfast.reliability.rbd.components.calendar import Calendar
from standfast.reliability.rbd.components.markov import MOST_STATES, MarkovChain, States, markov_chain
from standfast.reliability.rbd.components.schedule import Schedule

ONCE = np.zeros(1)
FOR_EVER = np.array([np.inf])


def unknown(like: Floats) -> Chances:
    return constant(math.nan, math.nan, like=like)


class Upkeep(NamedTuple):
    """How many `repairs` and preventive `renewals` there are per unit of time, in the long run."""

    repairs: float
    renewals: float = 0


class Item(ABC):
    """Anything that has a life: a component, or an assembly of them. A spare in a standby group is one."""

    progress: Progress = staticmethod(silent)

    @abstractmethod
    def reliability(self, times: Floats) -> Chances:
        """The chances of lasting to each time from new, without repair."""

    @abstractmethod
    def density(self, times: Floats) -> Floats:
        """The density of that life."""

    def landmarks(self, horizon: float, most: int) -> Floats:
        """Times at which its curves have corners, or between which no peak can hide.

        Raises `Unresolved` if there are over `most` up to the horizon.
        """
        return np.zeros(0)

    @abstractmethod
    def states(self, repaired: bool) -> States | None:
        """Its Markov states, with or without repair. It has none unless all the laws that count are exponential."""

    @property
    @abstractmethod
    def is_repairable(self) -> bool: ...

    @property
    def lifetime(self) -> Law | None:
        """Its life as a distribution, for a group of spares to convolve."""
        return None


class Component(Item):
    """Hardware that is solved as one, and stands at a leaf of the structure. A figure that it cannot give is NaN.

    Components are independent of one another, with two exceptions that the system averages out: those with a
    `schedule` or with `calendars` of tests keep step, and those under a common cause depend on the time since its last
    shock.
    """

    schedule: Schedule | None = None
    calendars: Sequence[Calendar] = ()

    @property
    def is_tested(self) -> bool:
        """Whether some of its failures stay hidden until a proof test."""
        return bool(self.calendars)

    @property
    def keeps_step(self) -> bool:
        """Whether it follows the calendar for ever, so that its mean says too little about a system that holds it."""
        return bool(self.schedule or self.calendars)

    @abstractmethod
    def availability(self, times: Floats) -> Chances:
        """The chances of being up and down at each time, starting new."""

    @abstractmethod
    def course(self, times: Floats) -> tuple[Chances, Floats]:
        """Its availability and its failure intensity at many times, for an integral. Certain failures are left out.

        Where it `is_numerical` this is quicker than `availability`, and holds a digit less.
        """

    def jumps(self, horizon: float, most: int) -> Floats:
        """The times up to a horizon at which it is certain to go down or come up. Raises `Unresolved` past `most`."""
        return np.zeros(0)

    @abstractmethod
    def steady_state(self) -> Chances:
        """The shares of time up and down in the long run, as one case."""

    @abstractmethod
    def frequency(self) -> float:
        """Its failures per unit of time in the long run."""

    def long_run_chances(self, readings: Floats) -> Chances:
        """Its chances at some readings of the calendar, once it has forgotten that it was new."""
        if self.schedule:
            return self.schedule.at(readings)
        return Chances(*(np.broadcast_to(side, len(readings)) for side in self.steady_state()))

    def long_run_intensity(self, readings: Floats) -> Floats | float:
        """Its failure intensity at those readings. Certain failures are left out."""
        return 0.0 if self.schedule else self.frequency()

    @abstractmethod
    def upkeep(self, shock_rate: float = 0) -> dict[str, Upkeep]:
        """For each part, that of its units here. Shocks that fail them all may come at a rate."""

    @property
    def obstacle(self) -> NeedsSimulation | None:
        """Why only a simulation gives its availability; None if it can be computed."""
        return None

    @property
    def is_convolved(self) -> bool:
        """Whether its reliability rests on a numerical convolution."""
        return False

    @property
    def digits(self) -> int | None:
        """About how many its availability at a time holds, if that rests on the renewal equation."""
        return None

    @property
    def is_numerical(self) -> bool:
        return self.digits is not None

    @property
    @abstractmethod
    def repair_rates(self) -> Sequence[float] | None:
        """The rate at which each kind of its units recovers from a shock; None unless each takes one exponential time.

        A unit that is down in several stages stays in its stage at a shock, so the shock wipes out no history.
        """

    @cached_property
    def chain(self) -> MarkovChain | None:
        """Its Markov chain with repair; None if it has no states, or too many."""
        if (states := self.states(repaired=True)) is None:
            return None
        return markov_chain(states, MOST_STATES, self.progress, shocked=self.repair_rates is not None)
