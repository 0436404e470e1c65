"""A unit that is renewed when it reaches a set age."""

from collections.abc import Sequence

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, constant
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.distributions.age_renewal import AgeRenewal
from standfast.reliability.distributions.law import Law
from standfast.reliability.project.maintenance import Preventive
from standfast.reliability.rbd.components.calendar import as_typed
from standfast.reliability.rbd.components.component import ONCE, Upkeep
from standfast.reliability.rbd.components.markov import States
from standfast.reliability.rbd.components.schedule import Schedule
from standfast.reliability.rbd.components.unit import TimedUnit, Unit


class RenewedUnit(TimedUnit):
    """With no `stages`, a unit that fails stays down, and only sound ones are renewed.

    One that cannot fail before the age keeps a schedule. Its `reliability` is that of one life, without renewal.
    """

    def __init__(
        self, life: Law, stages: Sequence[Law], renewal: Preventive, name: str, progress: Progress, share: float = 1
    ) -> None:
        super().__init__(life, stages, name, progress, share)
        self.renewal, self._plan = renewal, renewal
        self._cycle = AgeRenewal(self._life, self._downs, renewal.age, renewal.duration)
        self._unrenewed = TimedUnit(life, stages, name, progress, share)
        keeps_step = renewal.duration and not self._cycle.fails
        self.schedule = Schedule(as_typed(renewal.age), as_typed(renewal.duration)) if keeps_step else None

    @property
    def is_repairable(self) -> bool:
        return True

    @property
    def fails_for_good(self) -> bool:
        return bool(self._cycle.fails and not self._downs)

    @property
    def digits(self) -> int | None:
        return 3 if self._cycle.fails and self._downs else None

    @property
    def repair_rates(self) -> None:
        return None

    def states(self, repaired: bool) -> States | None:
        return None if repaired else super().states(repaired)

    def until_first_stop(self, times: Floats) -> Chances:
        sound = self._cycle.never_failed(times)[0]
        has_stopped = (times >= self._plan.age) & (self._plan.duration > 0)
        return Chances(np.where(has_stopped, 0, sound.success), np.where(has_stopped, 1, sound.failure))

    def _over_time(self, times: Floats, is_for_integral: bool) -> tuple[Chances, Floats]:
        if not self.is_numerical:
            sound, density, is_stopped = self._cycle.never_failed(times)
            return Chances(sound.success * (1 - is_stopped), np.maximum(sound.failure, is_stopped)), density
        found, is_young = np.zeros((2, len(times))), times * (1 + 1e-14) < self._plan.age
        if is_young.any() and is_for_integral:  # nothing has been renewed yet
            chances, found[1, is_young] = self._unrenewed.course(times[is_young])
            found[0, is_young] = chances.failure
        elif is_young.any():
            found[0, is_young] = self._unrenewed.availability(times[is_young]).failure
        if not is_young.all():
            found[:, ~is_young] = self._cycle.course(times[~is_young], self.progress, not is_for_integral)
        return Chances(1 - found[0], found[0]), found[1]

    def availability(self, times: Floats) -> Chances:
        return self._over_time(times, is_for_integral=False)[0]

    def course(self, times: Floats) -> tuple[Chances, Floats]:
        return self._over_time(times, is_for_integral=True)

    def _renewals(self, horizon: float, most: float) -> Floats:
        """The times at which the renewals of units that have never failed begin and end, while there are any."""
        if (count := min(horizon / self._cycle.period, self._cycle.periods_in_step)) > most / 2:
            raise Unresolved
        ends = self._cycle.period * np.arange(1, count + 2)
        times = np.unique([ends - self._plan.duration, ends])
        return np.asarray(times[times <= horizon * (1 + 1e-14)])

    def jumps(self, horizon: float, most: int) -> Floats:
        return self._renewals(horizon, most) if self._plan.duration else np.zeros(0)

    def landmarks(self, horizon: float, most: int) -> Floats:
        after = [0, *[8 * sum(law.typical_time for law in self._downs)] * self.is_numerical]
        later = np.add.outer(self._renewals(horizon, most / len(after)), after).ravel()
        return np.concatenate([self._unrenewed.landmarks(min(horizon, self._plan.age), most), later])

    def memory(self, in_standby: bool = False) -> float:
        return self._cycle.period * max(self._cycle.periods_in_step / 64 if self._cycle.fails else 0, 1)

    def steady_state(self) -> Chances:
        up, down = (0.0, 1.0) if self.fails_for_good else self._cycle.times
        return constant(up / (up + down), down / (up + down), like=ONCE)

    def frequency(self) -> float:
        return 0.0 if self.fails_for_good else self._cycle.stops

    def upkeep(self, shock_rate: float = 0) -> dict[str, Upkeep]:
        length = sum(self._cycle.times)
        return {self.name: Upkeep(self._cycle.fails / length, self._cycle.lasts / length)}

    def thinned(self, share: float, repaired: bool = True) -> Unit:
        if not repaired:
            return super().thinned(share, repaired)
        return RenewedUnit(self._whole, self.down_stages, self._plan, self.name, self.progress, share)
