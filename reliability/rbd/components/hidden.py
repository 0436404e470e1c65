"""A failure mode with a constant rate that stays hidden until a proof test, and is then repaired."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from standfast.reliability.base.antiderivative import Antiderivative, antiderivative
from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.project.diagram import Standby
from standfast.reliability.rbd.components.calendar import Calendar, Instants
from standfast.reliability.rbd.components.standby import StandbyGroup
from standfast.reliability.rbd.components.unit import TimedUnit

MOST_TESTS_IN_A_REPAIR = 400
_MOST_TESTS_TO_SETTLE = 100_000
_FLOOR = 1e-9


class HiddenMode:
    """With λ the `rate`, τ the interval and s the time since the last test, it is down with the chance

        q(s) = 1 − exp(−λs) + Σⱼ xⱼ [S(jτ + s) − λ Iⱼ(s)],    Iⱼ(s) = ∫₀ˢ exp(−λ(s − u)) S(jτ + u) du.

    Here xⱼ is the chance that the test j intervals before the last found a failure, and S the chance that the `downs`
    that follow are not yet over. The first term holds if repair takes no time. A repair adds its own length, and takes
    away the failures that it keeps from happening. The next test finds x = 1 − exp(−λτ) − λ Σⱼ xⱼ Iⱼ(τ).
    """

    def __init__(self, rate: float, calendar: Calendar, downs: Sequence[Law]) -> None:
        self.rate, self.calendar, self._downs = rate, calendar, downs
        self._interval = float(calendar.interval)
        self._wait = sum(law.mean_time for law in downs if isinstance(law, Constant))
        self._random = [law for law in downs if not isinstance(law, Constant)]
        self._mean_down = sum(law.mean_time for law in downs)

    @cached_property
    def _in_turn(self) -> StandbyGroup | TimedUnit:
        """Stages that follow one another add up as the lives of cold spares do."""
        stages = [TimedUnit(law) for law in self._random]
        return StandbyGroup([(one, 1) for one in stages], 1, Standby(), "its down time") if stages[1:] else stages[0]

    def _lasts(self, times: Floats) -> Floats:
        if not self._random:
            return (times < self._wait).astype(float)
        return self._in_turn.reliability(np.maximum(times - self._wait, 0).ravel()).success.reshape(times.shape)

    @cached_property
    def _earlier(self) -> Floats:
        """The column jτ, as far back as a repair may still go on. Raises `Unresolved` if that is too far."""
        starts = self._interval * np.arange(MOST_TESTS_IN_A_REPAIR + 1.0)
        if not self._downs:
            return starts[:0, None]
        if (goes_on := self._lasts(starts) > 1e-10)[-1]:
            raise Unresolved
        return starts[goes_on, None]

    @cached_property
    def marks(self) -> Floats:
        """Times after a test that set its repairs apart. They are powers of 4, so that those of many parts coincide."""
        spans = [4.0 ** math.ceil(math.log(3 * law.mean_time, 4)) for law in self._random]
        ends = [end for law in self._random for end in law.support if end < math.inf]
        corners = (self._wait + np.array([0, *ends])) % self._interval
        return np.union1d(corners, self._wait + np.array([*spans, *(4 * span for span in spans)]))

    @cached_property
    def _integral(self) -> Antiderivative:
        """That of exp(λ(u − τ)) S(jτ + u). A floor under S keeps its far tail from needing digits of its own."""
        interval = self._interval
        if self.rate * interval > 500:
            raise Unresolved
        edges = np.union1d(np.linspace(0, interval, 2 + int(self.rate * interval)), np.minimum(self.marks, interval))
        return antiderivative(
            lambda u: np.exp(self.rate * (u - interval)) * (self._lasts(self._earlier + u) + _FLOOR),
            edges,
            edges[1:],
            1e-9,
            5000,
        )

    def _spared(self, since: Floats) -> Floats:
        """λ Iⱼ(s), with a row for each j."""
        rate = self.rate
        if not self._downs:
            return np.zeros((0, len(since)))
        if len(self._downs) == 1 and isinstance(self._downs[0], Exponential):
            repair = 1 / self._mean_down
            gap = np.maximum(abs(repair - rate) * since, 1e-300)
            inside = since * np.exp(-min(rate, repair) * since) * -np.expm1(-gap) / gap
            return np.asarray(rate * np.exp(-repair * self._earlier) * inside)
        distinct, places = np.unique(since, return_inverse=True)
        with_floor = rate * self._integral(distinct) * np.exp(rate * (self._interval - distinct))
        return np.asarray(np.maximum(with_floor + _FLOOR * np.expm1(-rate * distinct), 0)[:, places])

    @cached_property
    def _at_test(self) -> Floats:
        return self._spared(np.array([self._interval]))[:, 0]

    @cached_property
    def found(self) -> float:
        """The chance that a test finds a failure, in the long run."""
        return -math.expm1(-self.rate * self._interval) / (1 + float(self._at_test.sum()))

    def _findings(self, first: float) -> Floats:
        """What each test finds, from one that finds `first` with no repair under way, until that stays the same."""
        whole, weights, found = -math.expm1(-self.rate * self._interval), self._at_test, [first]
        recent = np.eye(1, len(weights))[0] * first
        while len(found) < 2 or (np.abs(recent - self.found) > 1e-12 * whole).any():
            found.append(whole - float(weights @ recent))
            recent = np.append(found[-1], recent)[: len(weights)]
            if len(found) > _MOST_TESTS_TO_SETTLE:
                raise Unresolved
        return np.array(found)

    @cached_property
    def _from_new(self) -> Floats:
        return self._findings(-math.expm1(-self.rate * float(self.calendar.first)))

    @cached_property
    def _from_shock(self) -> Floats:
        return self._findings(1.0)

    @cached_property
    def is_solved(self) -> bool:
        """It is not if a repair may span very many tests, or its stages cannot be added up."""
        try:
            return bool(len(self._from_new) and len(self._from_shock))
        except (Unresolved, NeedsSimulation):
            return False

    @cached_property
    def tests_to_forget(self) -> int:
        """After so many tests, a shock changes the mean unavailability by less than 1e-7 of itself."""
        changes = np.abs(self._from_shock[1:] - self.found) * (self._mean_down / self._interval)
        return len(self._earlier) + 1 + int(np.flatnonzero(np.append(True, changes > 1e-7))[-1])

    def _chances(self, findings: Floats, numbers: Floats, since: Floats) -> Chances:
        """`since` after the test of each number, which picks from the `findings`. `numbers` may have several rows."""
        within, more = np.minimum(since, self._interval), np.zeros(numbers.shape)
        changes = self._lasts(self._earlier + within) - self._spared(within) if self._downs else ()
        for back, change in enumerate(changes):
            which = np.clip(numbers - back, -1, len(findings) - 1).astype(np.intp)
            more += np.append(findings, 0)[which] * change
        with np.errstate(over="ignore"):
            exposure = -self.rate * since
        return Chances(np.clip(np.exp(exposure) - more, 0, 1), np.clip(more - np.expm1(exposure), 0, 1))

    def at(self, instants: Instants) -> Chances:
        numbers, since = self.calendar.last_test(instants)
        if instants.in_long_run:
            numbers = np.full(len(instants), np.inf)
        return self._chances(self._from_new, numbers, since)

    def after_shock(self, instants: Instants, tests: Floats) -> Chances:
        """At each instant (columns), if it has had so many `tests` since a shock failed it."""
        found = self._chances(self._from_shock, tests - 1, self.calendar.last_test(instants)[1])
        is_hidden, is_forgotten, own = tests == 0, tests >= self.tests_to_forget, self.at(instants)
        return Chances(
            np.where(is_hidden, 0, np.where(is_forgotten, own.success, found.success)),
            np.where(is_hidden, 1, np.where(is_forgotten, own.failure, found.failure)),
        )
