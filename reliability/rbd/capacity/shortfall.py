"""A demand, set against levels of flow."""

import math
from fractions import Fraction

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.studies.demand import Demand, profile


class Shortfall:
    """For flows in whole numbers of a `step`: the chance that the demand is not met, and by how much on average.

    For each of its `levels` it has their `shares` of the time, and the flow that is just `enough`. The demand
    has `reached` that level for some share of the time, and lies `beyond` it by so much on average.
    """

    def __init__(self, demand: Demand, step: Fraction) -> None:
        self.levels, shares = profile(demand)
        self.shares = shares
        self.mean = float(self.levels @ shares)
        self._step = float(step)
        self.enough = np.array([min(math.ceil(Fraction(repr(x)) / step), UNLIMITED) for x in self.levels.tolist()])
        self.reached = np.append(shares[::-1].cumsum()[::-1], 0)
        self.beyond = np.append((np.diff(self.levels) * self.reached[1:-1])[::-1].cumsum()[::-1], [0, 0])

    def chance(self, flows: Indices) -> Floats:
        """P(D > flow)."""
        return self.reached[self.enough.searchsorted(flows, side="right")]

    def amount(self, flows: Indices) -> Floats:
        """E(D − flow)⁺: the gap up to the first level that is not met, and what lies beyond that."""
        first = self.enough.searchsorted(flows, side="right")
        gap = np.maximum(np.append(self.levels, 0)[first] - flows * self._step, 0)
        return np.asarray(gap * self.reached[first] + self.beyond[first])
