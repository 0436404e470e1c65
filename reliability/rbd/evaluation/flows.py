"""What a simulated piece passes: the chance of each level of its flow."""

import math
from fractions import Fraction

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.periods import Period
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.evaluation.histories import binned, in_bins, outages_in
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import DOWNTIME, time_in
from standfast.reliability.rbd.simulation.windows import window_for


class SimulatedFlows:
    """Its `levels` are whole numbers of the plant's `step`, which need not be the piece's own."""

    def __init__(self, piece: Model, source: Source, period: Period, step: Fraction) -> None:
        plant = piece.rated_plant
        plan = Plan(plant, binned(window_for(plant, period)), levels_by_bin=True)
        self._window, self._tally = plan.window, source.tally(plan, DOWNTIME)
        first = source.first_tally(plan, DOWNTIME).levels
        if first.is_banded or 2 * len(first.flows) > first.most:  # later histories will see rarer ones
            raise NeedsSimulation("a standby block has too many levels of output to be simulated alone")
        self._unseen = 0.0 if self._tally.sums[DOWNTIME] else outages_in(plan, self._tally, source).down
        self._levels = self._tally.levels.by_flow()
        self._flows = sorted({0, plant.new_flow, *self._levels})
        self._new = self._flows.index(plant.new_flow)
        in_steps = (math.ceil(flow * piece.ratings.step / step) if flow < UNLIMITED else flow for flow in self._flows)
        self.levels, self._places = np.unique(list(in_steps), return_inverse=True)

    def chances(self, instants: Instants) -> Floats:
        window, tally = self._window, self._tally
        own = np.zeros((len(self._flows), len(instants)))
        for row, flow in enumerate(self._flows):
            if flow not in self._levels:
                continue
            if window.is_instant or window.is_long_run:
                own[row] = time_in(self._levels[flow], window) / tally.histories / window.length
            else:
                own[row] = in_bins(window, self._levels[flow], tally.histories, instants.readings)
        own[0] += self._unseen
        own[self._new] += np.maximum(1 - own.sum(axis=0), 0)
        found = np.zeros((len(self.levels), len(instants)))
        np.add.at(found, self._places, own)
        return found
