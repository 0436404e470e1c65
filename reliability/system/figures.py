"""The figures of a whole system: its structure, fed with what its units do."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from standfast.reliability.chances import Chances, Floats, constant, drop
from standfast.reliability.errors import StandfastError
from standfast.reliability.lifetimes.laws import Fixed
from standfast.reliability.progress import Progress, silent
from standfast.reliability.project.part import Part
from standfast.reliability.structure.structure import Structure
from standfast.reliability.system import units
from standfast.reliability.system.life import life_percentile, mean_life


class Cycle(NamedTuple):
    """How often a system fails in the long run, and how long it then stays up and down."""

    frequency: float
    mean_up_time: float
    mean_down_time: float


class System:
    """A figure that the parts' data cannot give is NaN."""

    def __init__(self, structure: Structure, parts: Mapping[str, Part], progress: Progress = silent) -> None:
        self.structure = structure
        self.parts = {name: parts[name] for name in structure.parts}
        self._progress = progress

    def parts_that(self, test: Callable[[Part], bool]) -> list[str]:
        return [name for name, part in self.parts.items() if test(part)]

    def _each(self, figure: Callable[[Part], Chances]) -> dict[str, Chances]:
        return {name: figure(part) for name, part in self.parts.items()}

    def _chances(self, figure: Callable[[Part], Chances], cases: int) -> Chances:
        return self.structure.chances(self._each(figure), cases, self._progress)

    def reliability(self, times: Floats, age: float = 0) -> Chances:
        """The chances of lasting each further time without repair, having lasted to `age`."""
        later = self._chances(lambda part: units.reliability(part, age + times), len(times))
        if not age:
            return later
        now = self.reliability(np.array([age]))
        if now.success[0] < 1e-290:
            raise StandfastError("the system has no chance of surviving to this age", "age")
        lost = drop(now, later)
        # Over a short stretch that difference cancels, so integrate the density there instead.
        short = (lost < 1e-4 * np.minimum(*now)) & (times < 1e-3 * age)
        if short.any():
            nodes, weights = np.polynomial.legendre.leggauss(6)
            inside = age + times[short, None] * (nodes + 1) / 2
            lost[short] = self.density(inside.ravel()).reshape(inside.shape) @ weights * times[short] / 2
        return Chances(np.minimum(later.success / now.success, 1), np.clip(lost / now.success, 0, 1))

    def density(self, times: Floats) -> Floats:
        """The density of the time to failure: each unit's, weighted by its Birnbaum importance."""
        each = self._each(lambda part: units.reliability(part, times))
        slopes = self.structure.birnbaum(each, len(times), self._progress)
        with np.errstate(invalid="ignore"):  # 0 × ∞ at time 0 has no value
            return sum((slopes[n] * units.density(part, times) for n, part in self.parts.items()), 0 * times)

    def hazard(self, times: Floats) -> Floats:
        survival = self.reliability(times).success
        with np.errstate(over="ignore"):
            return self.density(times) / np.where(survival > 1e-290, survival, np.nan)

    @property
    def repaired_together(self) -> list[str]:
        """Parts both dependent and repairable. A copula joins first lives only, so there is no availability."""
        return [name for name in self.structure.joined_parts if self.parts[name].repairable]

    def availability(self, times: Floats) -> Chances:
        if self.repaired_together:
            return constant(math.nan, math.nan, like=times)
        return self._chances(lambda part: units.availability(part, times, self._progress), len(times))

    def long_run(self) -> Chances:
        return (
            constant(math.nan, math.nan, like=units.ONCE)
            if self.repaired_together
            else self._chances(units.long_run, 1)
        )

    def cycle(self) -> Cycle:
        if self.repaired_together:
            return Cycle(math.nan, math.nan, math.nan)
        slopes = self.structure.birnbaum(self._each(units.long_run), 1, self._progress)
        frequency = math.fsum(slopes[name][0] * units.frequency(part) for name, part in self.parts.items())
        up, down = self.long_run().at(0)
        if frequency > 0:
            return Cycle(frequency, up / frequency, down / frequency)
        return Cycle(frequency, math.nan, math.nan)

    @property
    def has_lifetime(self) -> bool:
        return not any(isinstance(part.life, Fixed) for part in self.parts.values())

    def mttf(self, age: float = 0) -> float:
        """Mean time to failure without repair; with an age, the mean remaining life."""
        if not self.has_lifetime:
            return math.nan
        area = mean_life(lambda times: self.reliability(age + times))
        return area and area / self.reliability(np.array([age])).at(0)[0]

    def b_life(self, fraction: float, age: float = 0) -> float:
        """The further time within which this fraction of systems fails, without repair."""
        if not self.has_lifetime:
            return math.nan
        return life_percentile(lambda times: self.reliability(times, age), fraction)
