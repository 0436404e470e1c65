"""The question of where a plant's downtime and outages come from."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.periods import FromNew, LongRun
from standfast.reliability.project.expansion import Copy
from standfast.reliability.rbd.analysis.outages import Outages
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import binned, outages_in
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.pieces import maker_for
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.importance.shares import Item, ItemShares, Shares, ranked
from standfast.reliability.rbd.simulation.hardware import Culprit
from standfast.reliability.rbd.simulation.plant import Plant
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import DOWNTIME, DOWNTIME_CAUSED, OUTAGES_BEGUN
from standfast.reliability.rbd.simulation.windows import window_for


class Blame(NamedTuple):
    """The `outages` of the whole, and the shares of their downtime and of their number, by item and by part.

    Only the answer itself has shares, and not the views that give its intervals.
    """

    outages: Outages
    shares: ItemShares | None = None
    parts: dict[str, Floats] = {}
    exact: Shares | None = None


@dataclass(frozen=True)
class Downtime(Question[Blame]):
    period: LongRun | FromNew

    def composed(self, model: Model, source: Source) -> Blame:
        whole = Availability(self.period).composed(model, source) if source.sampling else None
        if whole and not source.is_main:
            return Blame(whole)
        shares = Shares(model.hierarchy, maker_for(model.components, model.hierarchy, source, self.period), self.period)
        return Blame(whole or Outages(shares.up, shares.down, shares.frequency), shares, shares.parts, shares)

    def simulated(self, model: Model, source: Source) -> Blame:
        plant = model.plant
        plan = Plan(plant, binned(window_for(plant, self.period)), blames_downtime=True)
        tally = source.tally(plan, DOWNTIME)
        whole = outages_in(plan, tally, source)
        if not source.is_main:
            return Blame(whole)
        blamed = tally.culprits[:, [DOWNTIME_CAUSED, OUTAGES_BEGUN]]
        totals = np.where(blamed.any(axis=0), blamed.sum(axis=0), math.nan) * [1, 1 + 0 * whole.frequency]
        items: dict[Item, Floats] = defaultdict(lambda: 0 / totals)
        parts: dict[str, Floats] = defaultdict(lambda: 0 / totals)
        for culprit, own in zip(plant.culprits, blamed / totals, strict=True):
            items[item_of_culprit(culprit)] += own
            if culprit.part or culprit.is_shock:
                parts[_part_of(plant, culprit)] += own
        return Blame(whole, ItemShares(model.hierarchy, items), ranked(parts))

    def headline(self, found: Blame) -> float:
        return found.outages.down


def item_of_culprit(culprit: Culprit) -> Item:
    """All that is inside a standby train counts as that train, as it does for the exact method."""
    item = Item(culprit.copy.path, culprit.name, culprit.is_shock)
    copy: Copy = culprit.copy
    while copy.parent:
        if copy.parent.level.trains[copy.path[-1]].waiting:
            item = Item(copy.parent.path, copy.path[-1])
        copy = copy.parent
    return item


def _part_of(plant: Plant, culprit: Culprit) -> str:
    """A common cause stands under its part, if it has only one."""
    if not culprit.is_shock:
        return culprit.part
    level = culprit.copy.level
    members = plant.hierarchy.members(level.title, level.diagram.common_causes[culprit.name])
    first, *others = dict.fromkeys(part for member in members for part in member.block.units)
    return Item(culprit.copy.path, culprit.name, is_shock=True).text if others else first
