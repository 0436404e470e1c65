"""Systems that rest on simulated components."""

import math

from standfast.reliability.base.periods import Period
from standfast.reliability.distributions.integrals import rough_mean_life
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.evaluation.histories import Histories
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.pieces import Simulated, maker_for
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.structure.structure import Structure

_WHOLE = "\0whole"


class RoughSystem(System):
    """Its curves have steps, so no integral of them is refined."""

    def mttf(self, age: float = 0) -> float:
        if not self.has_lifetime or self.has_heavy_tail:
            return math.nan
        return rough_mean_life(lambda times: self.reliability(times, age))


def composed_system(model: Model, source: Source, period: Period, times: tuple[float, ...] = ()) -> System:
    if source.sampling is None:
        return model.system
    return RoughSystem(model.structure, maker_for(model.components, model.hierarchy, source, period, times))


def simulated_system(model: Model, source: Source, period: Period, times: tuple[float, ...] = ()) -> System:
    """The whole plant as its only component."""
    hardware = model.hardware
    whole = RoughSystem(hardware.structure, hardware.maker)
    whole.structure = Structure((_WHOLE,))
    whole.components = {_WHOLE: Simulated(Histories(model, source, period, times), hardware.is_repairable)}
    return whole
