"""A unit whose failures stay hidden until a proof test."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, constant
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.progress import Progress
from standfast.reliability.distributions.law import Law
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.component import ONCE, Upkeep, unknown
from standfast.reliability.rbd.components.hidden import MOST_TESTS_IN_A_REPAIR, HiddenMode
from standfast.reliability.rbd.components.markov import States
from standfast.reliability.rbd.components.period import phases_between_tests
from standfast.reliability.rbd.components.unit import Mode, TimedUnit, Unit, with_shares


def in_series(modes: Iterable[Chances]) -> Chances:
    return reduce(lambda a, b: Chances(a.success * b.success, a.failure + a.success * b.failure), modes)


class TestedUnit(TimedUnit):
    """With an exponential life its `modes` are independent and in series. Other lives need a simulation.

    What is found goes through the `stages`, or is put right at once if there are none.
    """

    def __init__(
        self, life: Law, stages: Sequence[Law], modes: Sequence[Mode], name: str, progress: Progress, share: float = 1
    ) -> None:
        super().__init__(life, stages, name, progress, share)
        self.modes, self.schedule, self._share = modes, None, share
        self.calendars = [mode.calendar for mode in modes if mode.calendar]

    @cached_property
    def hidden(self) -> dict[str, HiddenMode]:
        rate = self.failure_rate or 0
        return {m.kind: HiddenMode(m.share * rate, m.calendar, self._downs) for m in self.modes if m.calendar}

    @cached_property
    def evident(self) -> TimedUnit | None:
        """The mode that is known at once, if that takes any time to repair."""
        shares = [mode.share for mode in self.modes if not mode.calendar and self._downs]
        if not shares or self.failure_rate is None:
            return None
        return TimedUnit(self._whole, self.down_stages, self.name, self.progress, shares[0] * self._share)

    @property
    def is_repairable(self) -> bool:
        return True

    @property
    def obstacle(self) -> NeedsSimulation | None:
        if self.failure_rate is None:
            return NeedsSimulation(f'"{self.name}" is proof-tested, and its life is not exponential')
        if all(mode.is_solved for mode in self.hidden.values()):
            return None
        return NeedsSimulation(
            f'a repair of "{self.name}" may last over {MOST_TESTS_IN_A_REPAIR} tests, or cannot be integrated'
        )

    @property
    def digits(self) -> int | None:
        return self.evident.digits if self.evident else None

    @property
    def repair_rates(self) -> None:
        return None

    def states(self, repaired: bool) -> States | None:
        return None if repaired else super().states(repaired)

    def _with_evident(self, instants: Instants, is_for_integral: bool = False) -> Chances:
        if self.obstacle:
            return unknown(instants.readings)
        modes = [mode.at(instants) for mode in self.hidden.values()]
        if self.evident:
            sides, is_young = np.tile(self.evident.steady_state(), len(instants)), np.isfinite(instants.ages)
            if is_young.any():
                young = instants.readings[is_young]
                sides[:, is_young] = (
                    self.evident.course(young)[0] if is_for_integral else self.evident.availability(young)
                )
            modes.append(Chances(*sides))
        return in_series(modes or [constant(1, 0, like=instants.readings)])

    def availability(self, times: Floats) -> Chances:
        return self._with_evident(Instants(times))

    def course(self, times: Floats) -> tuple[Chances, Floats]:
        chances = self._with_evident(Instants(times), is_for_integral=True)
        return chances, (self.failure_rate or 0) * chances.success

    def long_run_chances(self, readings: Floats) -> Chances:
        return self._with_evident(Instants(readings, in_long_run=True))

    def long_run_intensity(self, readings: Floats) -> Floats:
        return (self.failure_rate or 0) * self.long_run_chances(readings).success

    def jumps(self, horizon: float, most: int) -> Floats:
        """A test only ever brings it up, which is no failure of the system."""
        return np.zeros(0)

    def memory(self, in_standby: bool = False) -> float:
        """Far less than the time to its first test, since that leaves almost no trace of the start."""
        return max([super().memory(), *(float(c.first + c.interval) / 32 for c in self.calendars)])

    def landmarks(self, horizon: float, most: int) -> Floats:
        found = [np.zeros(0)]
        for mode in () if self.obstacle else self.hidden.values():
            marks = np.union1d(0, mode.marks[mode.marks < float(mode.calendar.interval)])
            found.append((mode.calendar.tests(horizon, most / len(marks))[:, None] + marks).ravel())
        return np.concatenate(found)

    def steady_state(self) -> Chances:
        if not self.calendars:
            return self.availability(np.array([math.inf]))
        phases = None if self.obstacle else phases_between_tests([self], {}, self.long_run_chances)
        if phases is None:
            return unknown(ONCE)
        return Chances(*(side[None] @ phases.shares for side in self._with_evident(phases.instants)))

    def frequency(self) -> float:
        return (self.failure_rate or math.nan) * float(self.steady_state().success[0])

    def upkeep(self, shock_rate: float = 0) -> dict[str, Upkeep]:
        """Each mode is repaired on its own."""
        if self.obstacle:
            return {self.name: Upkeep(math.nan)}
        known = sum(mode.share for mode in self.modes if not mode.calendar) * (self.failure_rate or 0)
        found = sum(mode.found / float(mode.calendar.interval) for mode in self.hidden.values())
        return {self.name: Upkeep(found + (self.evident.frequency() if self.evident else known))}

    def thinned(self, share: float, repaired: bool = True) -> Unit:
        if not repaired:
            return super().thinned(share, repaired)
        return TestedUnit(self._whole, self.down_stages, self.modes, self.name, self.progress, share)

    def thinned_by_mode(self, shares: Mapping[str, float]) -> Unit:
        modes, share = with_shares(self.modes, shares), math.fsum(shares.values())
        return TestedUnit(self._whole, self.down_stages, modes, self.name, self.progress, share)

    def shifted(self, share: Fraction) -> Unit:
        modes = [mode.shifted(share) for mode in self.modes]
        return TestedUnit(self._whole, self.down_stages, modes, self.name, self.progress, self._share)
