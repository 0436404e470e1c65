"""One unit of a part, with a fixed probability or with a life and a down time."""

import math
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, constant
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.distributions import renewal
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.renewal_curves import RenewalCurves
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.project.maintenance import Preventive
from standfast.reliability.rbd.components.calendar import Calendar, as_typed
from standfast.reliability.rbd.components.component import ONCE, Component, Upkeep, unknown
from standfast.reliability.rbd.components.markov import States
from standfast.reliability.rbd.components.schedule import Schedule
from standfast.reliability.rbd.components.states import UnitStates


class Mode(NamedTuple):
    """A `share` of a unit's failures. They stay hidden until a test of the `calendar`, if there is one.

    Staggering shifts the tests by a part of the `step`.
    """

    kind: Literal["detected", "covered", "uncovered"]
    share: float
    calendar: Calendar | None = None
    step: Fraction = Fraction(0)

    def shifted(self, share: Fraction) -> "Mode":
        calendar = self.calendar and self.calendar._replace(first=self.calendar.first + share * self.step)
        return self._replace(calendar=calendar)


def with_shares(modes: Sequence[Mode], shares: Mapping[str, float]) -> list[Mode]:
    """The modes in proportion to some shares by kind, or as they are if those are all 0."""
    total = math.fsum(shares.values())
    return [mode._replace(share=shares[mode.kind] / total) if total else mode for mode in modes]


class Unit(Component):
    """It lives a life, goes through its `down_stages` in turn, and starts again as new.

    With no stage it stays down. Units with equal `life_key` have the same life, however that is written.
    Only an exponential life has a `failure_rate`. A failure is of one of its `modes`, and a `renewal` may come first.
    """

    name: str
    life_key: Hashable
    modes: Sequence[Mode] = (Mode("detected", 1),)
    renewal: Preventive | None = None
    down_stages: Sequence[Law] = ()
    failure_rate: float | None = None
    has_reliability = True
    has_frequency = True
    never_fails = False

    @property
    def has_lifetime(self) -> bool:
        return self.lifetime is not None

    @property
    def fails_for_good(self) -> bool:
        """Whether it has failed in the long run, having a lifetime and no repair."""
        return self.has_lifetime and not self.is_repairable

    @property
    def is_restored(self) -> bool:
        """Whether it comes up again at some time after a failure."""
        return self.has_lifetime and self.is_repairable

    @property
    def has_constant_life(self) -> bool:
        return isinstance(self.lifetime, Constant)

    @property
    def stops_to_be_renewed(self) -> bool:
        """Whether a preventive renewal takes time, besides any failures."""
        return bool(self.renewal and self.renewal.duration and self.is_numerical)

    @property
    def stops_only_to_be_repaired(self) -> bool:
        """Whether it has one repair for each of its stops, and no other upkeep."""
        return not (self.renewal or self.calendars or len(self.modes) > 1)

    @property
    def _laws(self) -> list[Law]:
        return [*filter(None, [self.lifetime]), *self.down_stages]

    @property
    def quickest(self) -> float:
        """The shortest of its typical times."""
        return min((law.typical_time for law in self._laws), default=math.inf)

    def memory(self, in_standby: bool = False) -> float:
        """About how long it takes to forget that it was new. An exponential life matters only to a turn of duty."""
        skipped = self.failure_rate is not None and self.is_repairable and not in_standby
        return sum(time for law in self._laws[skipped:] if math.isfinite(time := law.typical_time))

    def landmarks(self, horizon: float, most: int) -> Floats:
        return np.array([end for law in self._laws for end in law.support if end < horizon])

    def until_first_stop(self, times: Floats) -> Chances:
        """The chances of never having been down, with any preventive renewal."""
        return self.reliability(times)

    def upkeep(self, shock_rate: float = 0) -> dict[str, Upkeep]:
        return {self.name: Upkeep(self.frequency())}

    def shifted(self, share: Fraction) -> "Unit":
        """The unit with its tests later by a share of their interval."""
        return self

    def thinned(self, share: float, repaired: bool = True) -> "Unit":
        """The unit with a share of its hazard, so that its survival is S^share: the beta-factor model."""
        raise NotImplementedError

    def thinned_by_mode(self, shares: Mapping[str, float]) -> "Unit":
        """The unit with these shares of its whole hazard left in each kind of mode."""
        return self.thinned(math.fsum(shares.values()))


class FixedUnit(Unit):
    """It has one probability at all times. With a `mean_down_time`, a fixed availability also has a frequency."""

    def __init__(self, fixed: Fixed, mean_down_time: float = 0, name: str = "") -> None:
        self._fixed, self._mean_down_time, self.name = fixed, mean_down_time, name
        self.life_key = fixed.repairable, fixed.probabilities
        self.has_reliability = not fixed.repairable
        self.never_fails = self.has_reliability and not fixed.probabilities[1]
        self.has_frequency = self.has_reliability or bool(mean_down_time)

    @property
    def is_repairable(self) -> bool:
        return not self.has_reliability

    @property
    def repair_rates(self) -> None:
        return None

    def reliability(self, times: Floats) -> Chances:
        return self.availability(times) if self.has_reliability else unknown(times)

    def density(self, times: Floats) -> Floats:
        return np.zeros_like(times)

    def availability(self, times: Floats) -> Chances:
        return constant(*self._fixed.probabilities, like=times)

    def course(self, times: Floats) -> tuple[Chances, Floats]:
        return self.availability(times), np.full(len(times), self.frequency())

    def steady_state(self) -> Chances:
        return self.availability(ONCE)

    def frequency(self) -> float:
        if self._mean_down_time:
            return self._fixed.probabilities[1] / self._mean_down_time
        return 0.0 if self.has_frequency else math.nan

    def states(self, repaired: bool) -> None:
        return None

    def thinned(self, share: float, repaired: bool = True) -> Unit:
        success, failure = self._fixed.probabilities
        name = "availability" if self.is_repairable else "reliability"
        if success**share < 0.5:
            return FixedUnit(Fixed.checked({name: success**share}))
        log_success = math.log1p(-failure) if failure < 0.5 else math.log(success or 1)
        return FixedUnit(Fixed.checked({f"un{name}": 0.0 - math.expm1(share * log_success)}))


class TimedUnit(Unit):
    """An alternating renewal process: a life, then each stage of the down time. It fails by `share` of its hazard."""

    def __init__(
        self, life: Law, stages: Sequence[Law] = (), name: str = "", progress: Progress = silent, share: float = 1
    ) -> None:
        self._whole, self.down_stages, self.name, self.progress = life, tuple(stages), name, progress
        self._life = life if share == 1 else life.with_hazard_times(share)
        self._downs = list(stages)
        self._last: tuple[bytes, Chances] | None = None
        self.failure_rate = share / life.mean_time if isinstance(life, Exponential) else None
        self.life_key = self._life if self.failure_rate is None else f"{self.failure_rate:.14e}"
        if stages and all(isinstance(law, Constant) for law in (self._life, *self._downs)):
            up, *downs = (as_typed(law.mean_time) for law in (self._life, *self._downs))
            self.schedule = Schedule(up, sum(downs, Fraction()))

    @property
    def lifetime(self) -> Law:
        return self._life

    @property
    def is_repairable(self) -> bool:
        return bool(self._downs)

    @property
    def _is_exponential(self) -> bool:
        return self.failure_rate is not None and all(isinstance(law, Exponential) for law in self._downs)

    @property
    def digits(self) -> int | None:
        return 5 if self.is_repairable and not (self._is_exponential or self.schedule) else None

    @property
    def repair_rates(self) -> list[float] | None:
        if not self._is_exponential or len(self._downs) > 1:
            return None
        return [1 / self._downs[0].mean_time if self._downs else 0.0]

    def reliability(self, times: Floats) -> Chances:
        return self._life.survival(times)

    def density(self, times: Floats) -> Floats:
        return self._life.density(times)

    def availability(self, times: Floats) -> Chances:
        """The last answer is remembered, since it may have taken the renewal equation."""
        if not self._downs:
            return self.reliability(times)
        if self.schedule:
            return self.schedule.at(times)
        if self._is_exponential and len(self._downs) > 1 and self.chain:
            return self.chain.at(times).chances
        if self._last is None or self._last[0] != times.tobytes():
            self._last = times.tobytes(), renewal.availability(self._life, self._downs, times, self.progress)
        return self._last[1]

    @cached_property
    def _curves(self) -> RenewalCurves:
        return RenewalCurves(self._life, self._downs)

    def course(self, times: Floats) -> tuple[Chances, Floats]:
        if self.is_numerical:
            down, intensity = self._curves.at(times, self.progress)
            return Chances(1 - down, down), intensity
        chances = self.availability(times)
        if self.failure_rate is not None:
            return chances, self.failure_rate * chances.success
        return chances, np.zeros(len(times)) if self.has_constant_life else self.density(times)

    def jumps(self, horizon: float, most: int) -> Floats:
        if not self.schedule:
            return np.array(
                [self._life.mean_time] if self.has_constant_life and self._life.mean_time <= horizon else []
            )
        if 2 * horizon * self.frequency() > most:
            raise Unresolved
        return self.schedule.changes(horizon)

    def landmarks(self, horizon: float, most: int) -> Floats:
        peaks = self._curves.landmarks(horizon, most) if self.is_numerical else np.zeros(0)
        return np.concatenate([super().landmarks(horizon, most), self.jumps(horizon, most), peaks])

    def steady_state(self) -> Chances:
        return constant(*(renewal.steady_state(self._life, self._downs) if self._downs else (0.0, 1.0)), like=ONCE)

    def frequency(self) -> float:
        """One failure in each cycle of life and down time."""
        return 1 / sum(law.mean_time for law in (self._life, *self._downs)) if self._downs else 0.0

    def states(self, repaired: bool) -> States | None:
        if self.failure_rate is None or (repaired and not self._is_exponential):
            return None
        return UnitStates(self.failure_rate, tuple(1 / law.mean_time for law in self._downs if repaired), self.name)

    def thinned(self, share: float, repaired: bool = True) -> Unit:
        return TimedUnit(self._whole, self.down_stages if repaired else (), self.name, self.progress, share)
