"""The study "production": what share of the planned output a plant delivers, and which equipment loses the rest."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError, within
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
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.rbd.evaluation.answers import Answer, Figure
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.output import Losses, LossShares, Production
from standfast.reliability.rbd.importance.shares import Item, ItemShares, ranked
from standfast.reliability.rbd.structure.compiler import without_collection
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.periods import OVER_THE_LIFE, life_of, life_words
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
        return _Presentation(Model(project, inputs.diagram, progress), inputs).result()


class _Presentation:
    def __init__(self, model: Model, inputs: ProductionInputs) -> None:
        self._model, self._project, self._time, self._ratings = model, model.project, inputs.time, model.ratings
        self._unit, self._shortfall = model.project.capacity_unit, Shortfall(inputs.demand, model.ratings.step)
        period, life = instant_or_long_run(inputs.time), life_of(model.project)
        self._answer = evaluate(model, Production(inputs.demand, period))
        self._over_life = evaluate(model, Production(inputs.demand, life)) if life else None
        self._lost = self._answer.headline.at_most_one()
        delivery = self._answer.found
        self._levels = figures.Levels(
            self._ratings.amounts(delivery.flows), delivery.chances, self._unit, inputs.time is None
        )
        self._losses: Answer[LossShares] | None = None
        self._refusal = ""
        try:
            self._losses = evaluate(model, Losses(inputs.demand, period, delivery))
        except StandfastError as error:
            self._refusal = f"No losses by block: the plant has too many levels for that, and {error.cause}."
        self._added, self._by_item = self._losses.found if self._losses else LossShares(0.0, {})
        total = sum(self._by_item.values()) or math.nan
        items: dict[Item, Floats] = defaultdict(lambda: np.zeros(1) / total)
        items.update({item: np.array([loss / total]) for item, loss in self._by_item.items()})
        self._shares = ItemShares(self._ratings.hierarchy, items)

    def _delivers(self, lost: Figure) -> str:
        share = writing.percent(1 - lost.value, 3) if lost.value > 1e-9 or not lost.value else "nearly all"
        about = "at least " if lost.is_bound else "about " if lost.interval else ""
        return f"{about}{share}"

    def _summary(self) -> str:
        when = "" if self._time is None else f" at {writing.number(self._time)} {self._project.time_unit}"
        demand = figures.demand_words(self._shortfall, self._unit)
        text = f"The plant delivers {self._delivers(self._lost)} of {demand}{when}"
        if self._over_life and self._time is None:
            over_life = self._delivers(self._over_life.headline)
            life = f"Over {life_words(self._project)}, the plant delivers {over_life} of {demand}"
            text = f"{life}. In the long run it delivers {self._delivers(self._lost)}"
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
        ratings = self._ratings
        if not ratings.parts:
            yield "No part has a capacity, so the plant delivers all or nothing. Give capacities in the inspector."
        if (full := ratings.amount(ratings.full[ratings.hierarchy.top])) < self._shortfall.levels[-1]:
            yield (
                f"Even with nothing failed the plant passes only {writing.amount(full, self._unit)}. The losses share "
                "out what failures add to that shortfall."
            )
        lasting = [part for part in ratings.hierarchy.parts() if self._model.components.unit(part).fails_for_good]
        if self._time is None and lasting:
            yield f"The long run counts as failed what is never repaired: {writing.names(lasting)}."
        if self._answer.found.is_banded:
            yield figures.BANDED
        if self._refusal:
            yield self._refusal
        elif any(loss < -1e-9 * self._added for loss in self._by_item.values()):
            yield "A negative loss comes from a spare that is larger than the unit which it replaces."

    def _life_values(self) -> list[Value]:
        if not self._over_life:
            return []
        lost, short = (one.at_most_one() for one in self._over_life.figures(lambda x: np.array([x.lost, x.short])))
        up = replace(figures.PRODUCTION, key="life_production_availability", complement="life_production_loss")
        found = {
            up: lost.complement(),
            replace(figures.PRODUCTION_LOSS, key="life_production_loss"): lost,
            replace(figures.LOSS_OF_LOAD, key="life_loss_of_load"): short,
        }
        return marking.values(found, OVER_THE_LIFE)

    def result(self) -> Result:
        short, output = self._answer.figure(lambda found: found.short).at_most_one(), self._answer.found.exact
        full = self._ratings.amount(self._ratings.full[self._ratings.hierarchy.top])
        hours = short.times(HOURS_IN["y"]) if self._time is None else Figure(math.nan)
        values = {
            figures.PRODUCTION: self._lost.complement(),
            figures.PRODUCTION_LOSS: self._lost,
            figures.LOSS_OF_LOAD: short,
            Quantity("hours_short", "Short a year", "h", digits=4): hours,
            figures.mean_shortfall(self._unit): self._lost.times(self._shortfall.mean),
            Quantity("full_capacity", "Capacity when new", self._unit, quiet=full == math.inf): Figure(full),
        }
        section = "In the long run" if self._time is None else "At that time"
        shades = {"Share of the loss": self._shares.shades()} if self._by_item and self._added > 0 else {}
        answers: dict[str, Answer[Any] | None] = {
            "the loss over the plant's life": self._over_life,
            "the loss": self._answer,
            "the losses by block": self._losses if self._answer.is_exact else None,
        }
        numerical = numerical_figures(output, self._time is not None or bool(self._over_life)) if output else []
        return Result(
            summary=self._summary(),
            basis=marking.basis(answers, basis(numerical, "the losses by block, to about 7 digits")),
            values=[*self._life_values(), *marking.values(values, section if self._over_life else "")],
            tables=[self._levels.table(), self._losses_table()],
            plots=self._plots,
            notes=[*self._ratings.notes, *self._remarks(), *self._levels.notes, *marking.notes(answers.values())],
            shown=Shown(self._ratings.hierarchy.top, shades, leads=False),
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
        "blocks by the Aumann–Shapley rule. "
        f"{literature.SIMULATED}"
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
    has_long_run=lambda inputs: inputs.time is None,
    coverage=features.WITH_CAPACITY.or_simulated(),
)
