"""The study "life_cycle_cost": what a plant costs to buy, to maintain and in lost time."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import LONG_RUN, FromNew
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.evaluation.answers import Answer, Figure
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.shares import Blame, Downtime
from standfast.reliability.rbd.evaluation.upkeep import PlantUpkeep, UpkeepRates
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.notes import on_the_long_run
from standfast.reliability.rbd.studies.ownership import LifeCycle, Ownership, present_time, usual_horizon
from standfast.reliability.rbd.studies.periods import life_words
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Table

_MOST_BARS = 12
_KINDS = {"purchase": "Purchase", "repairs": "Repairs", "preventive": "Preventive renewal", "downtime": "Downtime"}
_COSTS = tuple(Quantity(key, label, is_money=True) for key, label in (_KINDS | {"total": "Total"}).items())


class _OfDiagram(Record):
    diagram: DiagramName = Field(title="Diagram", description="The plant.")


class CostInputs(LifeCycle, _OfDiagram):
    pass


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    return {"diagram": diagram, "horizon": usual_horizon(project), "price": project.price}


def _run(project: Project, inputs: CostInputs, progress: Progress) -> Result:
    ownership = Ownership(project, inputs)
    with within("diagram"):
        model = Model(project, inputs.diagram, progress)
        period = FromNew(inputs.horizon) if project.plant_life else LONG_RUN
        downtime, upkeep = evaluate(model, Downtime(period)), evaluate(model, UpkeepRates(period))
    return _Presentation(model, inputs, downtime, upkeep, ownership).result()


class _Presentation:
    """`_by_part` has a cost of each kind for each part."""

    def __init__(
        self,
        model: Model,
        inputs: CostInputs,
        downtime: Answer[Blame],
        upkeep: Answer[PlantUpkeep],
        ownership: Ownership,
    ) -> None:
        self._model, self._project, self._inputs, self._ownership = model, model.project, inputs, ownership
        self._downtime, self._upkeep = downtime, upkeep
        self._price, self._span, self._rate = ownership.price, ownership.span, ownership.rate
        self._bill = bill_of_parts(model.hierarchy.as_project(), inputs.diagram)
        if inputs.outage_cost and math.isnan(downtime.found.outages.frequency):
            raise StandfastError("the outages cannot be counted: a fixed availability has no frequency", "outage_cost")
        with within("diagram"):
            owned = self._owned(upkeep.found)
        self._by_part = {name: np.append(costs, 0) for name, costs in owned.items()}
        lost = self._lost(downtime.found)
        for name, own in downtime.found.parts.items():
            self._by_part.setdefault(name, np.zeros(len(_KINDS)))[-1] += float(np.nansum(lost * own))
        self._by_part = dict(sorted(self._by_part.items(), key=lambda entry: -entry[1].sum()))
        self._totals = np.sum([*self._by_part.values()], axis=0)

    def _owned(self, upkeep: PlantUpkeep) -> dict[str, Floats]:
        return {name: self._ownership.of_part(name, count, upkeep) for name, count in self._bill.items()}

    def _lost(self, blame: Blame) -> Floats:
        """What the downtime costs, and the outages."""
        _, down, frequency = blame.outages
        return np.asarray(
            self._span * np.array([self._inputs.downtime_cost * down, self._inputs.outage_cost * frequency])
        )

    def _figures(self) -> list[Figure]:
        """Of each kind, and the total. Its margins are added, since the kinds may come from the same histories."""
        costs = list(map(Figure, self._totals.tolist()))
        if not self._upkeep.is_exact:
            costs[:-1] = self._upkeep.figures(lambda found: np.sum([*self._owned(found).values()], axis=0))
        if not self._downtime.is_exact:
            costs[-1] = self._downtime.figure(lambda found: float(np.nansum(self._lost(found))))
        low, high = np.sum([cost.interval or (cost.value, cost.value) for cost in costs], axis=0).tolist()
        return [*costs, Figure(sum(cost.value for cost in costs), (low, high) if low < high else None)]

    def _summary(self) -> str:
        inputs, total = self._inputs, float(self._totals.sum())
        over = f"Over {writing.number(inputs.horizon)} {self._project.time_unit}"
        if not total:
            return f"{over} nothing has a cost yet: give the parts prices and repair costs, or give a downtime cost."
        worth = f" in present value at {writing.share(inputs.discount_rate)} a year" * bool(inputs.discount_rate)
        about = "" if self._upkeep.is_exact and self._downtime.is_exact else "about "
        kinds = sorted(zip(self._totals.tolist(), _KINDS.values(), strict=True), reverse=True)
        split = ", ".join(f"{label.lower()} {writing.percent(cost / total)}" for cost, label in kinds if cost)
        name, own = next(iter(self._by_part.items()))
        most = f' "{name}" costs the most: {writing.money(float(own.sum()))}.' * (len(self._by_part) > 1)
        return f"{over} the plant costs {about}{writing.money(total)}{worth}: {split}.{most}"

    def _plots(self) -> list[Plot]:
        names = list(self._by_part)[:_MOST_BARS]
        costs, ranks = np.array([self._by_part[name].sum() for name in names]), -np.arange(len(names), dtype=float)
        times = np.linspace(0, self._inputs.horizon, 101)
        spent = self._totals[:, None] * present_time(times, self._rate) / self._span
        spent[0] = self._totals[0]
        curves = [Series(label, times, cost) for label, cost in zip(_KINDS.values(), spent, strict=True) if cost.any()]
        axis = "Present value" if self._rate else "Cost"
        total = Series("Total", times, spent.sum(axis=0))
        return [
            Plot("By part", axis, "", [Series("Each", costs, ranks, None, "ranks", names=names)]),
            Plot("Over time", f"Time ({self._project.time_unit})", f"{axis} so far", [total, *curves]),
        ] * bool(curves)

    def _remarks(self) -> Iterator[str]:
        system, parts = self._model.hardware, self._project.parts
        yield from on_the_long_run(system)
        if self._project.plant_life not in (None, self._inputs.horizon):
            yield f"The costs are counted up to the horizon, which is not {life_words(self._project)}."
        if not self._price:
            yield 'No purchase cost: no resource is named "cost". Choose the one that is the price.'
        if names := [n for n, unit in system.units.items() if unit.is_restored and parts[n].repair_cost is None]:
            yield f"No repair cost is given for {writing.names(names)}, so 0 is taken."
        if names := [name for name in self._upkeep.found.bounded if parts[name].repair_cost]:
            yield f"The repairs of {writing.names(names)} are an upper bound: as if no unit waited in standby."
        if system.is_tested:
            yield "Proof tests are taken to cost nothing."

    def result(self) -> Result:
        rows: list[list[Cell]] = [
            [name, self._bill.get(name), *costs.tolist(), float(costs.sum())] for name, costs in self._by_part.items()
        ]
        columns = Quantity("part", "Part"), Quantity("units", "Units"), *_COSTS
        project, exact = self._project, self._downtime.found.exact
        numerical = numerical_figures(exact.system, over_time=bool(project.plant_life)) if exact else []
        answers: dict[str, Answer[Any] | None] = {"the downtime": self._downtime, "the upkeep": self._upkeep}
        rates = "their means from new to the horizon" if project.plant_life else "their long-run rates from the start"
        return Result(
            summary=self._summary(),
            basis=f"{marking.basis(answers, basis(numerical))} Running costs are at {rates}.",
            values=marking.values(dict(zip(_COSTS, self._figures(), strict=True))),
            tables=[Table("parts", "By part", columns, rows)],
            plots=self._plots,
            notes=[*self._model.notes, *self._remarks(), *marking.notes(answers.values())],
        )


LIFE_CYCLE_COST = Study(
    kind="life_cycle_cost",
    group="System",
    title="Life-cycle cost",
    question="What does the plant cost over its life, and which parts cost the most?",
    method=(
        "The purchase is the price of all units. Repairs, preventive renewals, downtime and outages cost their "
        "long-run rates or, if the project has a plant life, their mean rates from new, times the horizon, "
        "discounted continuously at ln(1 + rate) a year. The cost of outages is "
        "counted under downtime, and both are shared among the parts as in the study of downtime. "
        f"{literature.SIMULATED}"
    ),
    assumptions=(*literature.SYSTEMS, "All units are bought at the start, and are worth nothing at the end."),
    references=(literature.RAUSAND,),
    inputs=CostInputs,
    defaults=_defaults,
    run=_run,
    uses_costs=True,
    has_lives=lambda inputs: False,
    has_long_run=lambda inputs: True,
    coverage=features.Coverage(
        (features.WITH_REPAIR.honours | {features.REPAIR_COST}) - {features.DEPENDENCE},
        features.LOGISTICS - {features.REPAIR_COST},
    ).or_simulated(),
)
