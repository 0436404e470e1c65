"""The distribution of a plant's output, and whose failures the shortfall comes from."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property, partial

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, Indices, constant
from standfast.reliability.base.periods import Period
from standfast.reliability.rbd.analysis.averaging import moments_of
from standfast.reliability.rbd.analysis.scenarios import Scenarios
from standfast.reliability.rbd.analysis.shocks import ShockAverage, shock_average
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.capacity.distributions import Algebra, Distribution, merged, too_many
from standfast.reliability.rbd.capacity.program import Alternatives, Program
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.rbd.capacity.standby import FindsFlows, StandbyFlow, standby_flow
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.structure.leaves import Cause, Leaf
from standfast.reliability.rbd.structure.structure import Structure
from standfast.reliability.studies.demand import Demand

_SMALLEST = 1e-290
_NODE_COUNTS = (5, 8, 12, 18, 28, 42, 64, 96, 192)
_TOLERANCE = 1e-8
_AT_ONCE = 2**22
_MOST_HELD = 2**26
_MOST_WORK = 2e10

Starts = Mapping[int, Distribution]


class Output(System):
    """A plant over a `period`. To its base class it is up while it meets the demand.

    That class supplies the chances of each component, and the moments that are averaged over.
    """

    def __init__(
        self,
        ratings: Ratings,
        demand: Demand,
        period: Period,
        maker: Components,
        alternatives: Alternatives | None = None,
    ) -> None:
        self.ratings, self.shortfall, self.period = ratings, Shortfall(demand, ratings.step), period
        self.program, self._size = Program(ratings, maker, alternatives or {}), 0
        self._keys = {index: supply.leaf.key for index, supply in self.program.supplies.items()}
        leaves = {self._keys[index]: supply.leaf for index, supply in self.program.supplies.items()}
        super().__init__(Structure(tuple(leaves), leaves), maker)
        if not self.has_availability:  # the standby blocks' flows are not to be had either
            self.check(period)
        flow_of = maker.standby_flow if isinstance(maker, FindsFlows) else partial(standby_flow, maker=maker)
        self._standby = {
            index: flow_of(leaf, block, ratings) for index, (leaf, _, block) in self.program.supplies.items() if block
        }
        self.check(period)

    @cached_property
    def shocks(self) -> ShockAverage | None:
        return shock_average(self, may_grow=bool(self.program.alternatives))

    def _starts(self, inputs: Mapping[str, Chances], instants: Instants) -> Starts:
        program, found = self.program, dict[int, Distribution]()
        scenarios = self.shocks.scenarios if self.shocks else {}
        for index, step in enumerate(program.steps):
            if isinstance(step, Cause):
                found[index] = Distribution(np.arange(len(scenarios[step])), scenarios[step].weights(instants))
        for index, (leaf, flow, _) in program.supplies.items():
            given = (program.variables[leaf.cause],) if leaf.cause in scenarios and not leaf.is_shock else ()
            if index in self._standby:
                found[index] = Distribution(self._standby[index].levels, self._standby_chances(index, instants), given)
            else:  # a shock after which units are repaired lasts no time
                both = np.array((inputs.get(self._keys[index]) or constant(1, 0, like=instants.readings))[::-1])
                found[index] = Distribution(np.unique([0, flow]), both if flow else both.sum(axis=0)[None], given)
        return found

    def _standby_chances(self, index: int, instants: Instants) -> Floats:
        flows = self._standby[index]
        if not isinstance(flows, StandbyFlow):
            return flows.chances(instants)
        (chain, _, at_level), leaf = flows, self.program.supplies[index].leaf
        scenarios = self.shocks.scenarios.get(leaf.cause) if self.shocks and leaf.cause else None
        if isinstance(scenarios, Scenarios):
            found = scenarios.expected(chain, at_level, instants)
        else:
            distinct, places = np.unique(instants.ages, return_inverse=True)
            found = chain.expected(distinct, at_level)[:, places]
        if np.isnan(found).any():
            raise too_many(f"the large Markov chain of {leaf.description} does not settle")
        return found

    def _batches(self, starts: Starts, cases: int) -> Iterator[tuple[Indices, Distribution]]:
        """The plant's distribution in some cases at a time. The first one tells how many fit."""
        done = 0
        while done < cases:
            some = np.arange(done, min(done + max(_AT_ONCE // self._size if self._size else 1, 1), cases))
            algebra = Algebra(_SMALLEST, records=False)
            yield some, self.program.run(algebra, _in_cases(starts, some).__getitem__)
            self._size = max(algebra.size // len(some), 1)
            if len(some) == 1 and self._size * cases > _MOST_WORK / 20:
                raise too_many("the output has too many levels for so many tests or stops")
            done += len(some)

    def averaged(self, inputs: Mapping[str, Chances], instants: Instants) -> Chances:
        short = np.zeros(len(instants))
        for some, plant in self._batches(self._starts(inputs, instants), len(instants)):
            short[some] = (self.shortfall.amount(plant.levels) / self.shortfall.mean) @ plant.chances
        return Chances(np.maximum(1 - short, 0), short)

    @cached_property
    def moments(self) -> tuple[Starts, Floats]:
        """What the supplies do at the moments that are averaged over, and the share of each moment."""
        inputs, instants, shares = moments_of(self, self.period, self._curves)
        return self._starts(inputs, instants), shares

    def _curves(self, times: Floats) -> Floats:
        """What must be integrated well: the shortfall, and each component, since other levels of output count too."""
        inputs = self.courses(times)[0]
        distinct = {component: inputs[key].failure for key, component in self.independent.items()}
        return np.array([*self.averaged(inputs, Instants(times)), *distinct.values()])

    @cached_property
    def distribution(self) -> tuple[Indices, Floats]:
        """The flows that can occur, in rising order, and their probabilities."""
        starts, shares = self.moments
        batches = self._batches(starts, len(shares))
        return merged([(plant.levels, (plant.chances * shares[some]).sum(axis=1)) for some, plant in batches])

    @property
    def loss_of_load(self) -> Chances:
        """The chances that the demand is met, and that it is not."""
        flows, chances = self.distribution
        short = self.shortfall.chance(flows)
        return Chances(*np.minimum(np.array([[(1 - short) @ chances], [short @ chances]]), 1).clip(0))

    @property
    def mean_shortfall(self) -> float:
        flows, chances = self.distribution
        return min(float(self.shortfall.amount(flows) @ chances), self.shortfall.mean)

    def added(self, flows: Indices) -> Floats:
        """The shortfall beyond that of a new plant."""
        new = self.ratings.full[self.ratings.hierarchy.top]
        return self.shortfall.amount(flows) - self.shortfall.amount(np.array([new]))

    def losses(self) -> dict[Leaf, float] | None:
        """Each leaf's part of the `added` shortfall; None if that takes too much work.

        As for downtime, every supply's distribution is moved from its new state to its actual one, all together, and
        each gets its part of the rise (Aumann and Shapley). Gauss's rule gets more nodes until the parts add up.
        """
        flows, chances = self.distribution
        whole, scale = float(self.added(flows) @ chances), float(np.abs(self.added(flows)) @ chances)
        leaves = [supply.leaf for supply in self.program.supplies.values()]
        if whole <= 0 or len({(leaf.place, leaf.cause) for leaf in leaves}) == 1:
            return dict.fromkeys(leaves, max(whole, 0) / max(len(leaves), 1))
        starts, shares = self.moments
        down = sum(float(start.chances[:-1].sum(axis=0).mean()) for i, start in starts.items() if i in self._keys)
        for count in (count for count in _NODE_COUNTS if count >= min(2 * math.sqrt(down), 18)):
            if self._size * count * len(shares) > _MOST_WORK / 5:
                break
            found = self._integrated(count, 1e-15 * scale / self.shortfall.levels[-1])
            if found is None or abs(sum(found.values()) - whole) <= _TOLERANCE * scale:
                return found
        return None

    def _integrated(self, count: int, floor: float) -> dict[Leaf, float] | None:
        (starts, shares), supplies = self.moments, self.program.supplies
        nodes, weights = np.polynomial.legendre.leggauss(count)
        found: dict[Leaf, float] = defaultdict(float)
        cases = np.arange(count * len(shares))
        for some in np.array_split(cases, min(1 + len(cases) * self._size // _AT_ONCE, len(cases))):
            node, moment = np.divmod(some, len(shares))
            actual, scale = _in_cases(starts, moment), (nodes[node] + 1) / 2
            new = {i: int(actual[i].levels.searchsorted(supply.flow)) for i, supply in supplies.items()}
            moved = actual | {i: _moved(actual[i], new[i], scale) for i in new}
            algebra = Algebra(max(floor, _SMALLEST), records=True)
            plant = self.program.run(algebra, moved.__getitem__)
            if algebra.size > _MOST_HELD:
                return None
            plant.slopes = np.outer(self.added(plant.levels), weights[node] / 2 * shares[moment])
            algebra.carry_back()
            for i, level in new.items():
                if (slopes := moved[i].slopes) is not None:
                    rises, leaf = actual[i].chances * (slopes - slopes[level]), supplies[i].leaf
                    own = _without_shocks(actual[i]) * (slopes - slopes[level]) if actual[i].given else rises
                    found[leaf] += float(own.sum())
                    if actual[i].given:
                        found[Leaf(cause=leaf.cause)] += float((rises - own).sum())
        return found


def _in_cases(starts: Starts, cases: Indices) -> dict[int, Distribution]:
    return {i: Distribution(one.levels, one.chances[..., cases], one.given) for i, one in starts.items()}


def _moved(actual: Distribution, new: int, scale: Floats) -> Distribution:
    """So far on the way from being certainly at level number `new`."""
    chances = actual.chances * scale
    chances[new] += 1 - scale
    return Distribution(actual.levels, chances, actual.given)


def _without_shocks(struck: Distribution) -> Floats:
    """Its chances in the last scenario, in which no shock has struck, except where a shock has left it better off."""
    spared = struck.chances[:, -1:]
    return np.where(struck.chances[0] < spared[0], struck.chances, spared)
