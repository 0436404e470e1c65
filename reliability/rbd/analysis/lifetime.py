"""The life of a whole system that is not repaired."""

import math

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, drop
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.distributions.integrals import life_percentile, mean_life
from standfast.reliability.rbd.components.assembly import Assembly
from standfast.reliability.rbd.components.curve import SMALLEST


class SystemLife(Assembly):
    """Its reliability, hazard, MTTF and B-lives. A figure that the parts' data cannot give is NaN."""

    @property
    def is_convolved(self) -> bool:
        """Whether its reliability rests on a numerical convolution."""
        return any(component.is_convolved for component in self.components.values())

    @property
    def least_held(self) -> float:
        """The smallest probability that still has its digits."""
        return 1e10 * SMALLEST if self.is_convolved else 1e-290

    def reliability(self, times: Floats, age: float = 0) -> Chances:
        """The chances of lasting each further time without repair, having lasted to `age`: R(age + t) / R(age)."""
        later = super().reliability(age + times)
        if not age:
            return later
        now = self.reliability(np.array([age]))
        if now.success[0] < self.least_held:
            raise StandfastError("the system has no chance of surviving to this age", "age")
        lost = drop(now, later)
        # Over a short stretch that difference cancels, so integrate the density there instead.
        little, brief = (0.1, 0.03) if self.is_convolved else (1e-4, 1e-3)
        short = (lost < little * np.minimum(*now)) & (times < brief * age)
        if short.any() and not self.parts_that(lambda unit: unit.has_constant_life):
            nodes, weights = np.polynomial.legendre.leggauss(6)
            inside = age + times[short, None] * (nodes + 1) / 2
            lost[short] = self.density(inside.ravel()).reshape(inside.shape) @ weights * times[short] / 2
        return Chances(np.minimum(later.success / now.success, 1), np.clip(lost / now.success, 0, 1))

    def hazard(self, times: Floats, reliability: Chances | None = None) -> Floats:
        """f / R. The `reliability` at these times may be handed in, if it is known."""
        survival = (reliability or self.reliability(times)).success
        with np.errstate(over="ignore"):
            return self.density(times) / np.where(survival > self.least_held, survival, np.nan)

    @property
    def has_lifetime(self) -> bool:
        """A part that never fails does not stand in the way, unless all are such."""
        timed = {unit.has_lifetime for unit in self.units.values() if not unit.never_fails}
        return timed == {True} or not self.units

    @property
    def has_heavy_tail(self) -> bool:
        """Whether some life has no variance, so that no sample gives its mean."""
        return any(unit.lifetime and unit.lifetime.tail_power <= 2 for unit in self.units.values())

    def mttf(self, age: float = 0) -> float:
        """The mean time to failure without repair, ∫ R dt; with an age, the mean remaining life."""
        if not self.has_lifetime:
            return math.nan
        area = mean_life(lambda times: self.reliability(age + times), self.least_held)
        return area and area / self.reliability(np.array([age])).at(0)[0]

    def b_life(self, fraction: float, age: float = 0) -> float:
        """The further time within which this fraction of systems fails, without repair."""
        if not self.has_lifetime:
            return math.nan
        return life_percentile(lambda times: self.reliability(times, age), fraction)
