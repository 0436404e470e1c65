"""The question of how much a plant delivers."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.periods import Period
from standfast.reliability.rbd.capacity.distributions import merged, too_many
from standfast.reliability.rbd.capacity.output import Output
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import share_of_an_outage
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.pieces import maker_for
from standfast.reliability.rbd.evaluation.shares import item_of_culprit
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.importance.shares import Item, item_of
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import LOSS_CAUSED, LOST
from standfast.reliability.rbd.simulation.windows import window_for
from standfast.reliability.studies.demand import Demand


class Delivery(NamedTuple):
    """The `chances` of some `flows`, in rising order, and the share of the demand that is `lost`.

    The plant is `short` of it for some share of the time. `exact` is the exact method's work, if it took part.
    If it `is_banded`, each flow stands for a band of them.
    """

    flows: Indices
    chances: Floats
    lost: float
    short: float
    exact: Output | None = None
    is_banded: bool = False


@dataclass(frozen=True)
class Production(Question[Delivery]):
    demand: Demand
    period: Period

    def composed(self, model: Model, source: Source) -> Delivery:
        output = _output(model, source, self.demand, self.period)
        lost = output.mean_shortfall / output.shortfall.mean
        return Delivery(*output.distribution, lost, output.loss_of_load.at(0)[1], output)

    def simulated(self, model: Model, source: Source) -> Delivery:
        plan = _plan(model, self.demand, self.period)
        tally, shortfall, new = source.tally(plan, LOST), plan.shortfall, np.array([plan.plant.new_flow])
        assert shortfall is not None
        flows, chances = tally.output(plan.plant.new_flow, plan.window)
        added, short = tally.sums[LOST:] / tally.histories / plan.window.length
        if not tally.seen[LOST] and not shortfall.amount(new)[0]:
            short = source.unseen(plan) / tally.histories * share_of_an_outage(plan)
            added = short * shortfall.mean
            flows, chances = merged([(flows, chances * (1 - short)), (np.array([0]), np.array([short]))])
        lost = float(shortfall.amount(new)[0] + added) / shortfall.mean
        short = float(shortfall.chance(new)[0] + short)
        return Delivery(flows, chances, min(lost, 1.0), min(short, 1.0), is_banded=tally.levels.is_banded)

    def headline(self, found: Delivery) -> float:
        return found.lost


class LossShares(NamedTuple):
    """The mean shortfall that failures add, and each item's part of that."""

    added: float
    items: dict[Item, float]


@dataclass(frozen=True)
class Losses(Question[LossShares]):
    """`known` is the answer to the `Production` of the same demand and period, with any pieces that it simulated."""

    demand: Demand
    period: Period
    known: Delivery

    def composed(self, model: Model, source: Source) -> LossShares:
        output = self.known.exact
        if output is None or source.sampling:
            raise too_many("the output has no exact distribution")
        if (losses := output.losses()) is None:
            raise too_many("the output has too many levels to share out its losses")
        items: dict[Item, float] = defaultdict(float)
        for leaf, loss in losses.items():
            items[item_of(leaf)] += loss
        return LossShares(float(output.added(self.known.flows) @ self.known.chances), items)

    def simulated(self, model: Model, source: Source) -> LossShares:
        plan = _plan(model, self.demand, self.period)
        tally, items = source.tally(plan, LOST), defaultdict[Item, float](float)
        exposure = tally.histories * plan.window.length
        for culprit, loss in zip(plan.plant.culprits, tally.culprits[:, LOSS_CAUSED].tolist(), strict=True):
            items[item_of_culprit(culprit)] += loss / exposure
        return LossShares(float(tally.sums[LOST]) / exposure, items)

    def headline(self, found: LossShares) -> float:
        return abs(found.added)


def _output(model: Model, source: Source, demand: Demand, period: Period) -> Output:
    return Output(model.ratings, demand, period, maker_for(model.components, model.ratings.hierarchy, source, period))


def _plan(model: Model, demand: Demand, period: Period) -> Plan:
    plant = model.rated_plant
    return Plan(plant, window_for(plant, period), shortfall=Shortfall(demand, model.ratings.step), blames_losses=True)
