"""The question of how a tested plant's unavailability rises and falls between its tests, in the long run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import outages_in
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.evaluation.systems import composed_system
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import DOWNTIME, INSTANT
from standfast.reliability.rbd.simulation.windows import window_for

_MOST_TESTS = 1000
_POINTS = 64


class Teeth(NamedTuple):
    """The `peak`, and a `curve` that gives the unavailability at some readings of the calendar."""

    peak: float
    curve: Callable[[], tuple[Floats, Floats]]


@dataclass(frozen=True)
class SawTooth(Question[Teeth]):
    """The model's exact system may be handed in, if it has been `solved` already."""

    solved: System | None = None

    def composed(self, model: Model, source: Source) -> Teeth:
        system = self.solved or composed_system(model, source, LONG_RUN)
        system.check(LONG_RUN)

        def curve() -> tuple[Floats, Floats]:
            readings = system.saw_tooth_readings()
            return readings, system.long_run_at(readings).failure

        return Teeth(system.peak_unavailability(), curve)

    def simulated(self, model: Model, source: Source) -> Teeth:
        """The peak lies just before a test. Without tests or schedules, the long run is the same at all times."""
        plant = model.plant
        window = window_for(plant, LONG_RUN)
        tests = plant.tests(window.span, _MOST_TESTS)
        near = 1e-7 * window.span
        between = np.linspace(near, window.span - near, _POINTS)
        readings = np.concatenate([tests - near, tests + near, between if plant.calendars else []])
        plan = Plan(plant, window.cut_at(readings[readings > 0].tolist()))
        tally = source.tally(plan, DOWNTIME)
        if not plant.calendars:
            return Teeth(outages_in(plan, tally, source).down, lambda: (np.zeros(0), np.zeros(0)))
        readings = np.array(plan.window.edges[1:-1])
        down = tally.bins[1:-1, INSTANT] / tally.histories / window.repeats
        peak = max(float(down.max()), outages_in(plan, tally, source).down)
        return Teeth(peak, lambda: (np.append(readings, readings + window.span), np.tile(down, 2)))

    def headline(self, found: Teeth) -> float:
        return found.peak
