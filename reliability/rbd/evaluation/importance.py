"""The question of how much each block matters."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple, Protocol

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import NeedsSimulation, within
from standfast.reliability.base.periods import At, instant_or_long_run
from standfast.reliability.project.expansion import Copy
from standfast.reliability.project.hierarchy import further_in
from standfast.reliability.rbd.analysis.system import Measure
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import outages_in
from standfast.reliability.rbd.evaluation.lives import Reliability
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.pieces import maker_for
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.importance.cases import Cases
from standfast.reliability.rbd.importance.elements import Element, Elements, check_data
from standfast.reliability.rbd.importance.measures import Importance, Kind
from standfast.reliability.rbd.simulation.hardware import Culprit
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import DOWNTIME
from standfast.reliability.rbd.simulation.windows import window_for


class Measures(Protocol):
    success: float
    failure: float

    def measure(self, kind: Kind) -> Floats:
        """With an entry for each element."""


class Weighed(NamedTuple):
    """The `measures` of the `listed` elements. The exact method also has its `elements`, and their `cases`."""

    listed: Sequence[Element]
    measures: Callable[[], Measures]
    elements: Elements | None = None
    cases: Cases | None = None


class Weights(NamedTuple):
    """Each is found when it is asked for, since the `failure` of the system is much the quicker."""

    failure: Callable[[], float]
    weighed: Callable[[], Weighed]


class Weighing(Question[Weights]):
    """By a `measure` at a `time`, or in the long run. With `expand`, the blocks inside trains are the elements."""

    def __init__(self, model: Model, measure: Measure, time: float | None, expand: bool) -> None:
        self._model, self._measure, self._time, self._expand = model, measure, time, expand
        self._period = At(time or 0.0) if measure == "reliability" else instant_or_long_run(time)

    @cached_property
    def elements(self) -> Elements:
        """As the exact methods see them."""
        return Elements(self._model.project, self._model.diagram, self._expand, self._model.components)

    def composed(self, model: Model, source: Source) -> Weights:
        @cache
        def weighed() -> Weighed:
            elements = self.elements
            if source.sampling:
                elements = Elements(
                    model.project,
                    model.diagram,
                    self._expand,
                    maker_for(model.components, model.hierarchy, source, self._period),
                )
            structure, cases = elements.structure, elements.cases(self._measure, self._time)
            shocks = {key for key, element in elements.all.items() if element.is_shock}
            measures = cache(lambda: Importance(structure, cases, list(elements.all), shocks, model.progress))
            return Weighed(list(elements.all.values()), measures, elements, cases)

        def failure() -> float:
            if self._measure == "reliability":
                return float(Reliability(self._time).composed(model, source).failure[0])
            return Availability(self._period).composed(model, source).down

        if source.is_main:
            weighed()
        return Weights(failure, weighed)

    def simulated(self, model: Model, source: Source) -> Weights:
        check_data(model.parts_in_series, self._measure, self._time)
        with within("diagram"):
            plant = (model.without_repair if self._measure == "reliability" else model).plant
            window = window_for(plant, self._period)
        elements = [self._element_of(culprit) for culprit in plant.culprits]
        numbers = {element: number for number, element in enumerate(dict.fromkeys(elements))}
        plan = Plan(plant, window, elements=tuple(numbers[element] for element in elements))
        tally = source.tally(plan, DOWNTIME)
        failure = outages_in(plan, tally, source).down
        critical = tally.elements.T / tally.histories / window.length
        measures = _Simulated(failure, critical[0], critical[1], lambda: self._structural(list(numbers)))
        return Weights(lambda: failure, lambda: Weighed(list(numbers), lambda: measures))

    def headline(self, found: Weights) -> float:
        return found.failure()

    def _element_of(self, culprit: Culprit) -> Element:
        """The outermost train around it that stays whole, or else itself."""
        copy, found = culprit.copy, _as_element(culprit)
        while parent := copy.parent:
            name = copy.path[-1]
            shares = copy.level.borrows or further_in(parent.struck, name)
            if parent.level.trains[name].waiting or not (self._expand or shares):
                found = Element(parent.prefix + name, (copy.path,))
            copy = parent
        return found

    def _structural(self, listed: Sequence[Element]) -> Floats:
        """It needs no probabilities, so it is exact wherever the structure is."""
        with suppress(NeedsSimulation):
            elements = self.elements
            shocks = {key for key, element in elements.all.items() if element.is_shock}
            halves = Cases.single(dict.fromkeys(elements.structure.parts, (0.5, 0.5)))
            exact = Importance(elements.structure, halves, list(elements.all), shocks, self._model.progress)
            by_label = dict(zip((element.label for element in elements.all.values()), exact.structural, strict=True))
            return np.array([by_label.get(element.label, math.nan) for element in listed])
        return np.full(len(listed), np.nan)


def _as_element(culprit: Culprit) -> Element:
    copy: Copy = culprit.copy
    if not culprit.is_shock:
        return Element(copy.prefix + culprit.name, ((*copy.path, culprit.name),))
    paths = tuple(copy.path + path for path, cause in copy.struck.items() if cause == (copy, culprit.name))
    return Element(copy.prefix + culprit.name, paths, is_shock=True)


class _Simulated:
    """From the shares of time that the plant is `down` for one element's sake, and `up` only thanks to it."""

    def __init__(self, failure: float, down: Floats, up: Floats, structural: Callable[[], Floats]) -> None:
        self.success, self.failure = 1 - failure, failure
        self._down, self._up, self._structural = np.minimum(down, failure), up, cache(structural)

    def measure(self, kind: Kind) -> Floats:
        with np.errstate(all="ignore"):
            match kind:
                case "birnbaum":
                    return np.minimum(self._down + self._up, 1)
                case "criticality":
                    return self._down / self.failure
                case "raw":
                    return np.minimum(self.failure + self._up, 1) / self.failure
                case "rrw":
                    return self.failure / (self.failure - self._down)
                case "structural":
                    return self._structural()
        return np.full(len(self._down), np.nan)
