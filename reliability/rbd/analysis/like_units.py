"""The scenarios of a common cause that strikes only a few like units: a handful in place of dozens.

After a shock, each unit is down for its own failures, or else with a chance u that falls with the time since. Whatever
is asked of n such units is a polynomial of degree n in u. So the Gauss–Radau rule for the distribution of u, with one
node at 0 and ⌈n/2⌉ others, gives the same mean as the whole distribution (Golub, 1973).
"""

import math
from collections.abc import Sequence

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.rbd.analysis.scenarios import Scenarios
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.component import Component
from standfast.reliability.rbd.components.markov import Moment
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.structure.leaves import Cause

MOST_UNITS = 12


def fewest_scenarios(cause: Cause, rate: float, struck: Sequence[Component]) -> "Scenarios | LikeUnits":
    """Those of a cause that strikes no more than its `Cause.units`. `why_no_scenarios` must have no objection."""
    general = Scenarios(cause, rate, struck)
    units = [component for component in struck if isinstance(component, Unit)]
    kinds = {(unit.failure_rate or 0.0, *(unit.repair_rates or ())) for unit in units}
    if len(units) < len(struck) or len(kinds) > 1 or cause.units > MOST_UNITS:
        return general
    failure_rate, repair_rate = kinds.pop()
    if rate > repair_rate:  # the weight at 0 would be a small difference
        return general
    return LikeUnits(general, failure_rate, repair_rate, cause.units)


class LikeUnits:
    """The `general` scenarios, condensed for a `count` of units with these rates. The last is u = 0, as if no shock.

    Arrays have a row for each scenario and a column for each instant.
    """

    def __init__(self, general: Scenarios, failure_rate: float, repair_rate: float, count: int) -> None:
        self._general, self._failure_rate = general, failure_rate
        self._pace = failure_rate + repair_rate
        self._up, self._down = repair_rate / self._pace, failure_rate / self._pace
        self._free_nodes = math.ceil(count / 2)
        self._last: tuple[bytes, tuple[Floats, Floats]] | None = None

    def __len__(self) -> int:
        return self._free_nodes + 1

    def weights(self, instants: Instants) -> Floats:
        return self._rule(instants)[1]

    def moment(self, component: Component, instants: Instants) -> Moment:
        """What a struck unit does in each scenario."""
        own, held_down = self._without_shocks(instants.ages), self._rule(instants)[0]
        up = own.success * (1 - held_down)
        return Moment(Chances(up, np.minimum(own.failure + own.success * held_down, 1)), self._failure_rate * up)

    def _without_shocks(self, ages: Floats) -> Chances:
        with np.errstate(over="ignore"):
            settled = -self._pace * ages
        return Chances(self._up + self._down * np.exp(settled), self._down * -np.expm1(settled))

    def _rule(self, instants: Instants) -> tuple[Floats, Floats]:
        """The values of u, and their weights. The last answer is remembered."""
        ages, places = np.unique(instants.ages, return_inverse=True)
        if self._last is None or self._last[0] != ages.tobytes():
            self._last = ages.tobytes(), self._condensed(ages)
        nodes, weights = self._last[1]
        return nodes[:, places], weights[:, places]

    def _condensed(self, ages: Floats) -> tuple[Floats, Floats]:
        since, weights = self._general.nodes(ages)
        spared = self._without_shocks(ages).success
        with np.errstate(over="ignore"):
            held_down = (self._up * np.exp(-self._pace * since) + self._down * np.exp(-self._pace * ages)) / spared
        nodes, masses = gauss_rule(held_down, weights[:-1] * held_down, self._free_nodes)
        nodes = np.clip(nodes, 1e-300, 1)
        shares = masses / nodes
        rest = np.maximum(1 - shares.sum(axis=0), 0)
        return np.vstack([nodes, np.zeros(len(ages))]), np.vstack([shares, rest])


def gauss_rule(points: Floats, masses: Floats, count: int) -> tuple[Floats, Floats]:
    """For each column of `masses` at `points`, a `count` of nodes and weights with the same first 2 · count moments.

    Lanczos's process gives the Jacobi matrix of the masses. The nodes are its eigenvalues (Golub and Welsch, 1969).

    >>> nodes, weights = gauss_rule(np.array([[0.0], [1], [2]]), np.array([[1.0], [6], [1]]), 2)
    >>> nodes.ravel().round(9), weights.ravel().round(9)
    (array([0.5, 1.5]), array([4., 4.]))
    """
    total = masses.sum(axis=0)
    jacobi = np.zeros((len(total), count, count))
    basis = [np.sqrt(masses / np.where(total > 0, total, 1))]
    for k in range(count):
        vector = points * basis[k]
        is_needed = basis[k].any(axis=0)  # a node that is left over gets no weight, and is kept away from 0
        jacobi[:, k, k] = np.where(is_needed, (vector * basis[k]).sum(axis=0), 1)
        if k + 1 == count:
            break
        for earlier in 2 * basis:  # twice, since the first pass may leave mostly rounding
            vector -= earlier * (vector * earlier).sum(axis=0)
        length = np.linalg.norm(vector, axis=0)
        is_spread = length > 1e-12  # or the nodes so far hold all the mass
        jacobi[:, k + 1, k] = np.where(is_spread, length, 0)
        basis.append(vector / np.where(is_spread, length, np.inf))
    nodes, vectors = np.linalg.eigh(jacobi)
    return nodes.T, total * vectors[:, 0].T ** 2
