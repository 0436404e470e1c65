"""Estimates from independent histories, each with its confidence interval."""

import math
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Estimate":
        return Estimate(*(factor * figure for figure in self))

    def complement(self) -> "Estimate":
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)


UNKNOWN = Estimate(math.nan, math.nan, math.nan)


def proportions(hits: Floats, runs: int, confidence: float) -> tuple[Floats, Floats, Floats]:
    """Shares of the runs, with the exact limits of Clopper and Pearson."""
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), runs - hits + 1, tail), 0)
    high = np.where(hits < runs, betaincinv(hits + 1, np.maximum(runs - hits, 1), 1 - tail), 1)
    return hits / runs, low, high


def proportion(hits: int, runs: int, confidence: float) -> Estimate:
    return Estimate(*(float(side[0]) for side in proportions(np.array([float(hits)]), runs, confidence)))


@dataclass(frozen=True)
class Sums:
    """All that an interval needs of some amounts, however many they are. `seen` counts those that are not 0."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    seen: int = 0

    @classmethod
    def of(cls, amounts: Floats) -> "Sums":
        with np.errstate(over="ignore"):
            return cls(len(amounts), float(amounts.sum()), float((amounts**2).sum()), int(np.count_nonzero(amounts)))

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(*(own + more for own, more in zip(astuple(self), astuple(other), strict=True)))


def ratio(above: Sums, below: Sums, products: float, confidence: float) -> Estimate:
    """The ratio of two means. Student's interval is taken on the log scale, which suits skewed positive amounts.

    `products` is the sum over the histories of one amount times the other.
    """
    from scipy.special import stdtrit

    top, bottom, count = above.total, below.total, above.count
    if not (0 < top < math.inf and bottom > 0):
        return UNKNOWN
    spread = above.squares / top / top - 2 * products / top / bottom + below.squares / bottom / bottom
    error = math.sqrt(max(spread, 0) * count / (count - 1))
    telling = min(above.seen, below.seen)
    factor = math.exp(min(error * stdtrit(telling - 1, (1 + confidence) / 2), 700)) if telling > 1 else math.inf
    return Estimate(top / bottom, top / bottom / factor, top / bottom * factor)


def mean(amounts: Sums, confidence: float) -> Estimate:
    ones = Sums(amounts.count, amounts.count, amounts.count, amounts.count)
    return ratio(amounts, ones, amounts.total, confidence)


@dataclass(frozen=True)
class ShareSums:
    """Those of some shares from 0 to 1, and of the rest that each leaves."""

    shares: Sums = Sums()
    rests: Sums = Sums()

    @classmethod
    def of(cls, shares: Floats) -> "ShareSums":
        inside = np.clip(shares, 0, 1)
        return cls(Sums.of(inside), Sums.of(1 - inside))

    def __add__(self, other: "ShareSums") -> "ShareSums":
        return ShareSums(self.shares + other.shares, self.rests + other.rests)


def mean_share(sums: ShareSums, confidence: float) -> Estimate:
    """It is at most the chance of a share above 0, which bounds it if few are seen."""
    shares, rests = sums.shares, sums.rests
    if shares.total > rests.total:
        return mean_share(ShareSums(rests, shares), confidence).complement()
    seen = proportion(shares.seen, shares.count, confidence)
    if shares.seen + rests.seen == shares.count:  # each is 0 or 1
        return seen
    value, low, high = mean(shares, confidence)
    return Estimate(value, low, min(high, seen.high))


class ShareAbove:
    """Shares that lie at a `base` in a history in which nothing happens. Only their excess over it is uncertain."""

    def __init__(self, base: float) -> None:
        self._base = min(base, 1.0)
        self._whole = self._above = ShareSums()
        self._is_ever_below = self._base == 1

    def add(self, excesses: Floats) -> None:
        self._whole += ShareSums.of(self._base + excesses)
        self._is_ever_below |= bool((excesses < 0).any())
        if not self._is_ever_below:
            self._above += ShareSums.of(excesses / (1 - self._base))

    def mean(self, confidence: float) -> Estimate:
        if self._is_ever_below:
            return mean_share(self._whole, confidence)
        return Estimate(*(self._base + (1 - self._base) * share for share in mean_share(self._above, confidence)))


def quantile(shares: Floats, level: float, confidence: float) -> Estimate:
    """Of sorted shares from 0 to 1. The limits are order statistics that hold it with at least that confidence."""
    from scipy.special import bdtr

    below, tail = bdtr(np.arange(len(shares)), len(shares), level), (1 - confidence) / 2
    padded = np.concatenate([[0], shares, [1]])
    low, high = padded[below.searchsorted(tail, side="right")], padded[below.searchsorted(1 - tail) + 1]
    return Estimate(float(np.quantile(shares, level)), float(low), float(high))
