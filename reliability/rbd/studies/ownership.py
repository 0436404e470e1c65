"""What hardware costs to buy and to keep up over a horizon, in today's money."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.marks import PerTimeUnit, Time
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.record import Amount, Number, Record
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import MINOR
from standfast.reliability.rbd.evaluation.upkeep import PlantUpkeep, UpkeepRates
from standfast.reliability.studies.inputs import ResourceName


class LifeCycle(Record):
    horizon: Annotated[Time, Field(gt=0)] = Field(title="Horizon", description="For how long it is run.")
    downtime_cost: Annotated[Amount, PerTimeUnit] = Field(
        0.0, title="Downtime cost", description="What is lost while the plant is down."
    )
    outage_cost: Amount = Field(
        0.0, title="Outage cost", description="What each stop costs besides, such as a restart."
    )
    discount_rate: Annotated[Number, Field(gt=-1, le=10)] = Field(
        0.0, title="Discount rate", description="A year, such as 8%."
    )
    price: ResourceName | None = Field(None, title="Price", description='The resource that is money. If empty, "cost".')


def usual_horizon(project: Project) -> float:
    """The plant's life, or else ten years, where a year has a known length."""
    if project.plant_life:
        return project.plant_life
    years = 10 * HOURS_IN["y"] / HOURS_IN.get(project.time_unit, math.nan)
    return round(years, 6) if years > 0 else project.mission


def present_time(times: Floats, rate: float) -> Floats:
    """∫₀ᵗ exp(−rate · u) du: what a steady cost of 1 per unit of time up to each time is worth today."""
    return -np.expm1(-rate * times) / rate if rate else times


class Ownership:
    """`rate` is the continuous discount per unit of time, and `span` the `present_time` of the horizon."""

    def __init__(self, project: Project, inputs: LifeCycle, progress: Progress = silent) -> None:
        self._progress = progress
        self._parts, self._maker = project.parts, Components(project.parts, progress)
        self.price, self.rate = inputs.price or project.price, 0.0
        if inputs.discount_rate:
            if project.time_unit not in HOURS_IN:
                raise StandfastError(f'a year has no known length in "{project.time_unit}"', "discount_rate")
            self.rate = math.log1p(inputs.discount_rate) * HOURS_IN[project.time_unit] / HOURS_IN["y"]
            if self.rate * inputs.horizon < -200:
                raise StandfastError("over this horizon, so negative a rate gives no finite cost", "discount_rate")
        self.span = float(present_time(np.array(inputs.horizon), self.rate))

    def price_of(self, part: str) -> float:
        return self._parts[part].resources.get(self.price or "", 0)

    def of_part(self, name: str, units: int, found: PlantUpkeep) -> Floats:
        """The purchase of so many units, and the repairs and the preventive renewals of those in a plant."""
        part, unit = self._parts[name], self._maker.unit(name)
        repairs, renewals = (0.0, 0.0) if unit.fails_for_good else found.rates.get(name, (0.0, 0.0))
        if part.repair_cost and math.isnan(repairs):
            raise StandfastError(f'the repairs of "{name}" have a cost, but cannot be counted without an MTTR')
        running = (
            part.repair_cost * repairs if part.repair_cost else 0,
            unit.renewal.cost * renewals if unit.renewal else 0,
        )
        return np.array([units * self.price_of(name), *np.multiply(self.span, running)])

    def of_diagram(self, project: Project, title: str) -> float:
        """All that, in the long run, for a diagram of a project that has the same parts."""
        model = Model(project, title, self._progress, components=self._maker)
        found = evaluate(model, UpkeepRates(LONG_RUN), MINOR).found
        bill = bill_of_parts(model.hierarchy.as_project(), title)
        return float(sum(self.of_part(part, units, found).sum() for part, units in bill.items()))
