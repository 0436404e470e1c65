"""The study "production": what share of the planned output a plant delivers, and which equipment loses the rest."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import within
from standfast.reliability.base.periods import instant_or_long_run
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.blocks import telling_time
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.capacity import figures
from standfast.reliability.rbd.capacity.drawn import usual_demand
from standfast.reliability.rbd.capacity.output import Output
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.importance.shares import Item, ItemShares, item_of, ranked
from standfast.reliability.rbd.structure.compiler import without_collection
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.demand import Demand
from standfast.reliability.studies.inputs import DiagramName, Time
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Shown, Table, Value


class ProductionInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The plant. Give its parts a capacity.")
    demand: Demand = Field(title="Demand", description=figures.DEMAND_HELP)
    time: Time | None = Field(None, title="At time", description="From new. If empty, the long run.")


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    time = telling_time(Hierarchy(project, diagram))
    return {"diagram": diagram, "demand": usual_demand(project, diagram)} | ({"time": time} if time else {})


def _run(project: Project, inputs: ProductionInputs, progress: Progress) -> Result:
    with within("diagram"), without_collection():
        ratings, maker = Ratings(Hierarchy(project, inputs.diagram)), Components(project.parts, progress)
        output = Output(ratings, inputs.demand, instant_or_long_run(inputs.time), maker)
        return _Presentation(project, inputs.time, output).result()


class _Presentation:
    def __init__(self, project: Project, time: float | None, output: Output) -> None:
        self._project, self._time, self._output, self._ratings = project, time, output, output.ratings
        self._unit, self._lost = project.capacity_unit, output.mean_shortfall / output.shortfall.mean
        flows, chances = output.distribution
        self._levels = figures.Levels(self._ratings.amounts(flows), chances, self._unit, time is None)
        self._added, self._losses = float(output.added(flows) @ chances), output.losses()
        total = sum((self._losses or {}).values()) or math.nan
        items: dict[Item, Floats] = defaultdict(lambda: np.zeros(1) / total)
        for leaf, loss in (self._losses or {}).items():
            items[item_of(leaf)] += loss / total
        self._shares = ItemShares(self._ratings.hierarchy, items)

    def _summary(self) -> str:
        when = "" if self._time is None else f" at {writing.number(self._time)} {self._project.time_unit}"
        share = writing.percent(1 - self._lost, 3) if self._lost > 1e-9 or not self._lost else "nearly all"
        text = f"The plant delivers {share} of {figures.demand_words(self._output.shortfall, self._unit)}{when}"
        item, shares = next(iter(self._shares.items.items()), (None, np.zeros(1)))
        if item is None or not shares[0] > 0:
            return f"{text}."
        return f'{text}; "{item.text}" causes {writing.percent(min(shares[0], 1))} of the loss from failures.'

    def _losses_table(self) -> Table:
        columns = (
            Quantity("block", "Block"),
            Quantity("share", "Share of the loss", digits=3),
            Quantity("shortfall", "Mean shortfall", self._unit, digits=3),
        )
        prefixes, rows, lights = self._shares.prefixes, list[list[Cell]](), []
        for item, (share,) in ranked({i: s / len(prefixes[i.place]) for i, s in self._shares.items.items()}).items():
            rows += ([prefix + item.label, float(share), float(share) * self._added] for prefix in prefixes[item.place])
            lights += [self._shares.light(item)] * len(prefixes[item.place])
        return Table("losses", "Losses", columns, rows, lights=lights)

    def _plots(self) -> list[Plot]:
        shares = {self._shares.named(item): float(share[0]) for item, share in self._shares.items.items()}
        return [*figures.losses_plots(shares), self._levels.plot()]

    def _remarks(self) -> Iterator[str]:
        output, ratings = self._output, self._ratings
        if not ratings.parts:
            yield "No part has a capacity, so the plant delivers all or nothing. Give capacities in the inspector."
        if (full := ratings.amount(ratings.full[ratings.hierarchy.top])) < output.shortfall.levels[-1]:
            yield (
                f"Even with nothing failed the plant passes only {writing.amount(full, self._unit)}. The losses share "
                "out what failures add to that shortfall."
            )
        if self._time is None and (parts := output.parts_that(lambda unit: unit.fails_for_good)):
            yield f"The long run counts as failed what is never repaired: {writing.names(parts)}."
        if self._losses is None:
            yield "No losses by block: the plant has too many levels for that. A simulation can estimate them."
        elif any(loss < -1e-9 * self._added for loss in self._losses.values()):
            yield "A negative loss comes from a spare that is larger than the unit which it replaces."

    def result(self) -> Result:
        output, short = self._output, self._output.loss_of_load.at(0)[1]
        full = self._ratings.amount(self._ratings.full[self._ratings.hierarchy.top])
        values = {
            figures.PRODUCTION: 1 - self._lost,
            figures.PRODUCTION_LOSS: self._lost,
            figures.LOSS_OF_LOAD: short,
            Quantity("hours_short", "Short a year", "h", digits=4): HOURS_IN["y"] * short
            if self._time is None
            else None,
            figures.mean_shortfall(self._unit): output.mean_shortfall,
            Quantity("full_capacity", "Capacity when new", self._unit, quiet=full == math.inf): full,
        }
        shades = {"Share of the loss": self._shares.shades()} if self._losses and self._added > 0 else {}
        return Result(
            summary=self._summary(),
            basis=basis(numerical_figures(output, self._time is not None), "the losses by block, to about 7 digits"),
            values=[Value(quantity, cell) for quantity, cell in values.items()],
            tables=[self._levels.table(), self._losses_table()],
            plots=self._plots,
            notes=[*self._ratings.notes, *self._remarks(), *self._levels.notes],
            shown=Shown(self._ratings.hierarchy.top, shades, leads=False),
            needs_simulation=self._losses is None,
        )


PRODUCTION = Study(
    kind="production",
    group="System",
    title="Production availability",
    question="What share of the planned output is delivered, and which equipment loses the rest?",
    method=(
        "A block of units with capacities passes the total of those that work, and a diagram passes its maximum flow. "
        "The distribution of that flow is built up exactly, through series and parallel by the universal generating "
        "function, and through bridges by splitting the states at maximum flows. Production availability is the mean "
        "output that meets the demand, over the mean demand. The shortfall that failures add is shared among the "
        "blocks by the Aumann–Shapley rule."
    ),
    assumptions=(
        *literature.SYSTEMS,
        "There is no storage: output that is lost is not made up later.",
        "The demand does not depend on the plant's state, and a unit wears alike at any load.",
    ),
    references=(
        "Lisnianski and Levitin (2003). Multi-State System Reliability. World Scientific.",
        "Doulliez and Jamoulle (1972). Transportation networks with random arc capacities. RAIRO 6.",
    ),
    inputs=ProductionInputs,
    defaults=_defaults,
    run=_run,
    has_lives=lambda inputs: False,
    coverage=features.WITH_CAPACITY,
)
