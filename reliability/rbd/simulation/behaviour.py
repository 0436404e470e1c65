"""From a part to the clocks of one of its units. A new feature of a part is taught to the simulator here."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.components.calendar import as_typed
from standfast.reliability.rbd.components.parts import modes_of
from standfast.reliability.rbd.components.unit import Mode, with_shares
from standfast.reliability.rbd.simulation import records
from standfast.reliability.rbd.simulation.laws import Laws
from standfast.reliability.rbd.simulation.records import NONE, Rows

Fields = dict[str, Any]

ANY_MODE = "any"

_CREWS = 0
AT_ONCE = Constant.model_construct(value=0.0)
_SELDOM_OUTLASTED = np.log(-np.log(np.array([1e-4])))
_CYCLES_TO_SETTLE = 8
_DETECTED = Mode("detected", 1)


class Stages:
    """Numbers each stretch of down time once. Repairs wait for a crew if the crews are `limited`."""

    def __init__(self, laws: Laws, limited: bool) -> None:
        self._laws = laws
        self._crews = _CREWS if limited else NONE
        self._numbers: dict[tuple[float, float, int, int, int], int] = {}

    def lasting(self, law: Law, following: int = NONE, needs_crew: bool = False) -> int:
        return self._number((0.0, 0.0, self._laws.number(law), self._crews if needs_crew else NONE, following))

    def until_test(self, first: Fraction, interval: Fraction, following: int) -> int:
        return self._number((float(first), float(interval), NONE, NONE, following))

    def array(self) -> Rows:
        return np.array(list(self._numbers), records.STAGE)

    def _number(self, stage: tuple[float, float, int, int, int]) -> int:
        return self._numbers.setdefault(stage, len(self._numbers))


class Behaviour:
    """What the units of one part do, and about how fast."""

    def __init__(self, part: Part) -> None:
        self._part = part
        self.life = part.life
        self._law = None if isinstance(part.life, Fixed) else part.life
        self._downs = [law for law in (part.delay, part.repair) if law and self._law]
        self._modes = modes_of(part.test) if part.test else [_DETECTED]
        self._renewal = part.preventive
        self._renewal_age = part.preventive.age if part.preventive else math.inf

    @property
    def is_restored(self) -> bool:
        return bool(self._downs or self._part.test)

    @property
    def is_maintained(self) -> bool:
        return self.is_restored or self._renewal is not None

    @property
    def is_random(self) -> bool:
        has_constant_times = all(isinstance(law, Constant) for law in (self.life, *self._downs))
        return bool(self._fails_first) and not (has_constant_times and len(self._modes) == 1)

    @property
    def has_set_times(self) -> bool:
        """Whether its events can fall at set times from new, and so at the same moment as another unit's."""
        return bool(self._part.test or self._renewal or isinstance(self.life, Constant))

    @property
    def calendars(self) -> list[tuple[Fraction, Fraction]]:
        """The start and the length of each cycle that it keeps for ever."""
        if self._part.test:
            return [(mode.calendar.first + mode.step, mode.calendar.interval) for mode in self._modes if mode.calendar]
        if self._renewal and not self._fails_first:
            return [(Fraction(0), as_typed(self._renewal.age) + as_typed(self._renewal.duration))]
        if self._law and self._downs and not self.is_random:
            return [(Fraction(0), sum((as_typed(law.mean_time) for law in (self._law, *self._downs)), Fraction(0)))]
        return []

    @property
    def longest_down_time(self) -> float:
        """The mean of its longest kind of stop."""
        if not self.is_restored:
            return math.inf
        tests = max((float(interval) for _, interval in self.calendars), default=0.0) if self._part.test else 0.0
        return max(tests + sum(law.mean_time for law in self._downs), self._renewal.duration if self._renewal else 0.0)

    @cached_property
    def median_life(self) -> float:
        return float(self._law.time_at(np.log(np.log([2.0])))[0]) if self._law else math.inf

    def expected_events(self, horizon: float) -> float:
        """About how many one unit has in a history."""
        if not self.is_maintained:
            return 1
        cycles = horizon / self._cycle
        if not self.is_restored and self._fails_first:
            cycles = min(cycles, 1 / self._fails_first)
        return 1 + (1 + max(len(self._downs) + bool(self._part.test), 1)) * cycles

    def settling_time(self, waits: bool, is_struck: bool) -> float:
        """About how long it takes to forget how it started. An exponential life matters only to a turn of duty."""
        if not self.is_restored:
            return 0.0
        tests = max((float(first + 2 * interval) for first, interval in self.calendars), default=0.0)
        down = tests + sum(map(_longest, self._downs))
        if isinstance(self.life, Exponential) and not (waits or self._renewal):
            return down
        cycles = float(_CYCLES_TO_SETTLE)
        if is_struck and self._fails_first:  # shocks bring renewals back into step
            cycles /= self._fails_first
        return down + max(cycles * self._cycle, self._longest_life)

    def clocks(
        self, laws: Laws, stages: Stages, shift: Fraction, splits: bool, waits: bool, own: Mapping[str, float] | None
    ) -> dict[str, Fields]:
        """Those of one unit, by the kind of failure that each stands for. Its tests come later by a `shift`.

        The modes of a tested exponential unit are independent, so each has a clock if the unit `splits`. Any other has
        one life, and its mode is drawn when it fails. Under a common cause it has only its `own` share of each mode,
        and these may include a mode that only other units under the cause have.
        """
        by_kind: dict[str, Mode] = {mode.kind: mode.shifted(shift) for mode in self._modes}
        own = own or {mode.kind: mode.share for mode in self._modes}
        modes = [by_kind.get(kind, _DETECTED._replace(share=0.0)) for kind in own]
        common = {"law": laws.number(self.life), **self._renewal_fields(stages), **self._long_run_start(waits)}
        if splits and isinstance(self.life, Exponential):
            return {
                mode.kind: {**common, "share": own[mode.kind], **self._ways_down(stages, [mode])}
                for mode in modes
                if mode.share
            }
        ways_down = self._ways_down(stages, with_shares(modes, own))
        return {ANY_MODE: {**common, "share": math.fsum(own.values()), **ways_down}}

    def _ways_down(self, stages: Stages, modes: Sequence[Mode]) -> Fields:
        repair = NONE
        if self._part.repair and self._law:
            repair = stages.lasting(self._part.repair, needs_crew=True)
            if self._part.delay:
                repair = stages.lasting(self._part.delay, repair)
        firsts = []
        for mode in modes:
            if mode.calendar:
                firsts.append(stages.until_test(*mode.calendar, repair))
            elif repair == NONE and self.is_restored:
                firsts.append(stages.lasting(AT_ONCE))
            else:
                firsts.append(repair)
        found = dict(zip(("first_stage", "second_stage", "third_stage"), firsts, strict=False))
        return {**found, **bounds_between(mode.share for mode in modes)}

    def _renewal_fields(self, stages: Stages) -> Fields:
        stage = NONE
        if self._renewal and self._renewal.duration:
            stage = stages.lasting(Constant(value=self._renewal.duration))
        return {"renewal_age": self._renewal_age, "renewal_stage": stage}

    def _long_run_start(self, waits: bool) -> Fields:
        """Units that only chance sets apart start at random ages, since they may take centuries to drift apart."""
        if not self._law or not self._fails_first:
            return {"long_run_start": records.STARTS_NEW}
        if not self.is_restored:
            return {"long_run_start": records.STARTS_FAILED}
        keeps_step = isinstance(self.life, Constant) and bool(waits or self.calendars)
        if keeps_step or (isinstance(self.life, Exponential) and not self._renewal):
            return {"long_run_start": records.STARTS_NEW}
        longest = min(self._longest_life, 1000 * self._cycle)
        return {"long_run_start": records.STARTS_SCATTERED, "longest": longest, "mean_down": self._mean_down}

    @cached_property
    def _fails_first(self) -> float:
        """The chance that a life ends in a failure, and not in a renewal."""
        if not (self._law and self._renewal):
            return 1.0
        return float(self._law.survival(np.array([self._renewal.age])).failure[0])

    @cached_property
    def _mean_down(self) -> float:
        hidden = sum(mode.share * float(mode.calendar.interval) / 2 for mode in self._modes if mode.calendar)
        repair = hidden + sum(law.mean_time for law in self._downs)
        renewal = self._renewal.duration if self._renewal else 0.0
        return self._fails_first * repair + (1 - self._fails_first) * renewal

    @cached_property
    def _cycle(self) -> float:
        assert self._law is not None
        return min(self._law.typical_time, self._renewal_age) + self._mean_down

    @cached_property
    def _longest_life(self) -> float:
        assert self._law is not None
        return min(_longest(self._law), self._renewal_age)


def bounds_between(shares: Iterable[float]) -> Fields:
    """Those by which a uniform number picks one of up to three modes, whose shares add up to 1."""
    bounds = [*accumulate(list(shares)[:-1]), 1.0, 1.0]
    return {"first_bound": bounds[0], "second_bound": bounds[1]}


def _longest(law: Law) -> float:
    return float(law.time_at(_SELDOM_OUTLASTED)[0])
