"""How the demands for each part's spares come, and the stock that follows from that."""

from collections import Counter
from collections.abc import Mapping
from enum import Enum
from functools import cached_property

import numpy as np

from standfast.optimization.plans.stocks import Stock, least_stock, least_stock_for_batches, least_stock_in_histories
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.periods import FromNew, LongRun
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.project import features
from standfast.reliability.project.diagram import UnitsBlock
from standfast.reliability.project.expansion import copies
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.simulation.behaviour import AT_ONCE
from standfast.reliability.rbd.simulation.orders import Orders, simulated_orders
from standfast.reliability.rbd.structure.leaves import Cause, causes

_FEWEST_SEEN = 200
_MOST_IN_BATCHES = 1e6


class Method(Enum):
    POISSON = "Poisson"
    BATCHES = "compound Poisson"
    SIMULATED = "simulated"
    APPROXIMATE = "approximate"


class Demands:
    """`leads` has the lead time of each part to stock.

    `unsimulated` gains the reason for each part whose demands come together, but could not be simulated.
    """

    def __init__(self, model: Model, period: LongRun | FromNew, leads: Mapping[str, float]) -> None:
        self._model, self._period, self._leads = model, period, leads
        self._units = model.hierarchy.unit_counts()
        self._causes = self._counted_causes()
        self._waiting = self._parts_in_standby()
        self.unsimulated: dict[str, str] = {}

    def stock(self, part: str, demand: float, fill_rate: float) -> tuple[Stock, Method]:
        """The `demand` is the mean rate."""
        lead, method = self._leads[part], self._method(part, demand)
        if method is Method.BATCHES:
            return least_stock_for_batches(self._batches(part, demand), lead, fill_rate), method
        if method is Method.SIMULATED:
            try:
                return self._simulated(part, fill_rate), method
            except StandfastError as error:
                self.unsimulated[part], method = error.cause, Method.APPROXIMATE
        return least_stock(demand, lead, fill_rate), method

    def start_in_step(self, part: str) -> bool:
        """Whether its units are renewed together at first, which the long run leaves out."""
        unit = self._model.components.unit(part)
        drifts = unit.renewal is not None and not unit.schedule
        return drifts and self._units[part] > 1 and isinstance(self._period, LongRun)

    def _method(self, part: str, demand: float) -> Method:
        unit = self._model.components.unit(part)
        is_struck = any(part in cause.parts for cause in self._causes)
        if not demand:
            return Method.POISSON
        if not unit.has_lifetime:
            if is_struck:
                self.unsimulated[part] = "a fixed probability has no times of failure"
            return Method.APPROXIMATE
        is_steady = unit.failure_rate is not None and not (unit.renewal or unit.is_tested)
        if is_steady and part not in self._waiting:
            if not is_struck:
                return Method.POISSON
            return Method.BATCHES if demand * self._leads[part] <= _MOST_IN_BATCHES else Method.SIMULATED
        ages_from_new = not is_steady and isinstance(self._period, FromNew)
        if is_struck or ages_from_new or unit.keeps_step or unit.has_constant_life:
            return Method.SIMULATED
        return Method.APPROXIMATE

    def _batches(self, part: str, demand: float) -> dict[int, float]:
        """Each shock takes all of the part's units under it. Down time lowers all rates alike."""
        maker = self._model.components
        running = demand / (self._units[part] * (maker.unit(part).failure_rate or 0.0))
        rates: dict[int, float] = {}
        for cause, number in self._causes.items():
            size = dict(zip(cause.parts, cause.counts, strict=True)).get(part, 0)
            if size > 1:
                rates[size] = rates.get(size, 0.0) + number * running * (maker.shock(cause).failure_rate or 0.0)
        return {1: max(demand - sum(size * rate for size, rate in rates.items()), 0.0), **rates}

    def _simulated(self, part: str, fill_rate: float) -> Stock:
        orders = self._orders
        if isinstance(orders, StandfastError):
            raise orders
        own = orders.of_part(part)
        times, window = own["time"], orders.window
        slack = 1e-12 * window.end
        start = window.start + slack if window.is_long_run else window.start
        counted = np.flatnonzero((times >= start) & (times <= window.end + slack))
        if len(counted) < (_FEWEST_SEEN if self._model.plant.is_random else 1):
            raise StandfastError("the simulation saw too few of them")
        stock = least_stock_in_histories(own["history"], times, counted, self._leads[part], fill_rate)
        return stock if self._model.plant.is_random else stock._replace(interval=None, wait_interval=None)

    @cached_property
    def _orders(self) -> Orders | StandfastError:
        """A refusal is kept for the other parts."""
        model = self._model
        try:
            features.SIMULATOR.check_diagram(model.project, model.diagram, "the simulation")
            replaced = Model(_replaced_at_once(model.project), model.diagram, model.progress)
            return simulated_orders(replaced.plant, self._period, max(self._leads.values()), model.progress)
        except StandfastError as error:
            return error

    def _counted_causes(self) -> Counter[Cause]:
        """With the number of copies of each."""
        hierarchy = self._model.hierarchy
        own = {title: causes(hierarchy, title) for title in hierarchy.levels}
        if not any(own.values()):
            return Counter()
        return Counter(cause for copy in copies(hierarchy, lambda *_: True) for cause in own[copy.level.title].values())

    def _parts_in_standby(self) -> set[str]:
        hierarchy, found = self._model.hierarchy, set[str]()
        for level in hierarchy.levels.values():
            for block in level.hardware.values():
                if block.waiting and isinstance(block, UnitsBlock):
                    found.update(block.units)
                elif block.waiting and not isinstance(block, UnitsBlock):
                    found.update(hierarchy.unit_counts(inside=block.diagram))
        return found


def _replaced_at_once(project: Project) -> Project:
    """A unit that has no repair time takes a spare all the same."""
    parts = dict(project.parts)
    for name, part in project.parts.items():
        if not (part.repairable or isinstance(part.life, Fixed)):
            parts[name] = part.model_copy(update={"repair": AT_ONCE})
    return project.model_copy(update={"parts": parts})
