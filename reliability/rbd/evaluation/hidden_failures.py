"""The question of how often a hidden failure is the one that brings a safety function down."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import binned, outages_in
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.evaluation.systems import composed_system
from standfast.reliability.rbd.simulation.hardware import Culprit
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import DOWNTIME, OUTAGES_BEGUN
from standfast.reliability.rbd.simulation.windows import window_for
from standfast.reliability.rbd.structure.leaves import causes


@dataclass(frozen=True)
class HiddenFailures(Question[float]):
    """Their frequency in the long run: Σ B w over the hidden modes only. An exact `system` may be at hand already.

    Whether a failure is hidden does not depend on the state of the plant. So each unit and each shock contributes the
    hidden share of the outages that it begins.
    """

    system: System | None = None

    def composed(self, model: Model, source: Source) -> float:
        system = self.system or composed_system(model, source, LONG_RUN)
        system.check(LONG_RUN)
        total = 0.0
        for key, frequency in system.random_failures(system.long_run).items():
            component, leaf = system.components[key], system.structure.leaves.get(key)
            if leaf and leaf.cause and leaf.is_shock:
                total += frequency * _hidden_share(model.components.beta_factor(leaf.cause).shock)
            elif isinstance(component, Unit):
                total += frequency * _hidden_share(_by_mode(component))
        return total

    def simulated(self, model: Model, source: Source) -> float:
        plant = model.plant
        plan = Plan(plant, binned(window_for(plant, LONG_RUN)), blames_downtime=True)
        tally = source.tally(plan, DOWNTIME)
        frequency, begun = outages_in(plan, tally, source).frequency, tally.culprits[:, OUTAGES_BEGUN].tolist()
        if not any(begun):
            return frequency
        hidden = (count * _of_culprit(model, one) for one, count in zip(plant.culprits, begun, strict=True) if count)
        return frequency * sum(hidden) / sum(begun)

    def headline(self, found: float) -> float:
        return found


def _by_mode(unit: Unit) -> dict[str, float]:
    return {mode.kind: mode.share for mode in unit.modes}


def _hidden_share(shares: Mapping[str, float]) -> float:
    hidden = math.fsum(share for kind, share in shares.items() if kind != "detected")
    return hidden / math.fsum(shares.values()) if hidden else 0.0


def _of_culprit(model: Model, culprit: Culprit) -> float:
    maker = model.components
    if culprit.is_shock:
        return _hidden_share(maker.beta_factor(causes(model.hierarchy, culprit.copy.level.title)[culprit.name]).shock)
    owner = culprit.copy.struck.get((culprit.name,))
    cause = causes(model.hierarchy, owner[0].level.title)[owner[1]] if owner else None
    return _hidden_share(_by_mode(maker.own_unit(culprit.part, cause)))
