"""What the evaluation returns: figures, the method that gave them and, if that was a simulation, their intervals."""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.rbd.evaluation.samples import GROUPS
from standfast.reliability.rbd.evaluation.sampling import LAST_FOR_ONE_SAMPLE
from standfast.reliability.rbd.evaluation.sources import Source

Found = TypeVar("Found")

_STUDENT = 2.093
"""The 97.5% point of Student's law, with one degree of freedom fewer than there are groups."""


class Method(Enum):
    EXACT = "exact"
    PIECES = "exact, with the hard pieces simulated alone"
    SIMULATED = "simulated"


class Figure(NamedTuple):
    """With its 95% `interval`, if it is simulated. If it `is_bound`, nothing was seen: it is the upper limit."""

    value: float
    interval: tuple[float, float] | None = None
    is_bound: bool = False

    @property
    def error(self) -> float:
        """Half the width of its interval, as a share of its value."""
        if not self.interval or not self.value:
            return 0.0
        return math.inf if self.is_bound else (self.interval[1] - self.interval[0]) / 2 / abs(self.value)

    def mapped(self, monotone: Callable[[float], float]) -> "Figure":
        low, high = sorted(map(monotone, self.interval or (self.value, self.value)))
        return Figure(monotone(self.value), self.interval and (low, high), self.is_bound)

    def times(self, factor: float) -> "Figure":
        return self.mapped(lambda value: value * factor)

    def reciprocal(self) -> "Figure":
        return self.mapped(lambda value: 1 / value if value else math.inf)

    def complement(self) -> "Figure":
        return self.mapped(lambda value: 1 - value)

    def at_most_one(self) -> "Figure":
        return self.mapped(lambda value: min(value, 1.0))


class Answer(Generic[Found]):
    """What a `method` has `found`. The `obstacle` is why that was not the exact one.

    Until it `is_final`, a sharper answer follows.
    """

    def __init__(
        self,
        find: Callable[[Source], Found],
        headline: Callable[[Found], float],
        source: Source,
        method: Method,
        obstacle: NeedsSimulation | None = None,
    ) -> None:
        self._find, self._headline, self._source = find, headline, source
        self.method, self.obstacle, self.sampling = method, obstacle, source.sampling
        self.is_final = False

    @property
    def is_exact(self) -> bool:
        return not (self.sampling and self.sampling.is_used)

    @cached_property
    def found(self) -> Found:
        return self._find(self._source)

    @cached_property
    def cautious(self) -> Found:
        return self._find(Source(self.sampling, is_cautious=True))

    @cached_property
    def without_each_group(self) -> Sequence[Found]:
        return [self._find(Source(self.sampling, (group,))) for group in range(GROUPS)]

    @cached_property
    def headline(self) -> Figure:
        """The figure that says how precise it is."""
        return self.figure(self._headline)

    def sharper(self) -> "Answer[Found] | None":
        further = self.sampling.further() if self.sampling else None
        return Answer(self._find, self._headline, Source(further), self.method, self.obstacle) if further else None

    def sharpest(self) -> "Answer[Found]":
        """With every sample as precise as time allows. It is for a question too costly to ask at every stage."""
        sampling = self.sampling
        while sampling and (further := sampling.further(LAST_FOR_ONE_SAMPLE)):
            sampling = further
        if sampling is self.sampling:
            return self
        return Answer(self._find, self._headline, Source(sampling), self.method, self.obstacle)

    def seen_from(self, source: Source) -> Found:
        """What its method finds from another sampling."""
        return self.found if self.is_exact else self._find(source)

    def by_halves(self) -> Iterator[Found]:
        """From halves of the groups that are balanced, by Paley's construction of a Hadamard matrix."""
        prime = GROUPS - 1
        squares = {number * number % prime for number in range(prime)}
        for shift in range(prime):
            yield self._find(Source(self.sampling, tuple((square + shift) % prime for square in squares)))

    def figure(self, read: Callable[[Found], float]) -> Figure:
        """One that cannot be negative, as it is `read` from what was found."""
        return self.figures(lambda found: np.array([read(found)], dtype=float))[0]

    def figures(self, read: Callable[[Found], Floats]) -> list[Figure]:
        """The intervals are the jackknife's, on the log scale, which suits skewed positive amounts."""
        values = read(self.found)
        if self.is_exact:
            return list(map(Figure, values.tolist()))
        others, cautious = np.array(list(map(read, self.without_each_group))), read(self.cautious)
        with np.errstate(all="ignore"):
            factors = np.exp(_STUDENT * math.sqrt(GROUPS - 1) * (others / values).std(axis=0))
        return list(map(_figure, values.tolist(), factors.tolist(), cautious.tolist()))


def from_halves(values: Floats, halves: Floats) -> list[Figure]:
    """Values with their intervals, given a row of them from each of some of `Answer.by_halves`."""
    from scipy.special import stdtrit

    with np.errstate(all="ignore"):
        factors = np.exp(stdtrit(len(halves), 0.975) * np.sqrt(((halves / values - 1) ** 2).mean(axis=0)))
    return list(map(_figure, values.tolist(), factors.tolist(), values.tolist()))


def _figure(value: float, factor: float, cautious: float) -> Figure:
    if value == 0 < cautious:
        return Figure(cautious, (0.0, cautious), is_bound=True)
    if not 0 < value < math.inf:
        return Figure(value)
    if math.isnan(factor):  # it rests on one group alone
        factor = math.inf
    low, high = min(value / factor, cautious), max(value * factor, cautious)
    return Figure(value, (low, high) if high > low * (1 + 1e-9) else None)
