"""The study "life_cycle_cost": what a plant costs to buy, to maintain and in lost time."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.project import features
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.studies.notes import on_the_long_run
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.importance.shares import Shares
from standfast.reliability.rbd.studies.ownership import LifeCycle, Ownership, present_time, usual_horizon
from standfast.reliability.rbd.evaluation.upkeep import upkeep
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Table, Value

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
        shares = Shares(Hierarchy(project, inputs.diagram), Components(project.parts, progress), LONG_RUN)
    return _Presentation(project, inputs, shares, ownership).result()


class _Presentation:
    """`_by_part` has a cost of each kind for each part."""

    def __init__(self, project: Project, inputs: CostInputs, shares: Shares, ownership: Ownership) -> None:
        self._project, self._inputs, self._shares, self._rate = project, inputs, shares, ownership.rate
        self._price, self._span = ownership.price, ownership.span
        system, bill = shares.system, bill_of_parts(shares.hierarchy.as_project(), inputs.diagram)
        if inputs.outage_cost and math.isnan(shares.frequency):
            cause = "the outages cannot be counted: a fixed availability has no frequency, or schedules coincide"
            raise StandfastError(cause, "outage_cost")
        self._upkeep = upkeep(shares.hierarchy, system.maker)
        self._bill = bill
        with within("diagram"):
            self._by_part = {name: np.append(ownership.of_part(name, n, self._upkeep), 0) for name, n in bill.items()}
        lost = np.array([inputs.downtime_cost * system.steady_state.at(0)[1], inputs.outage_cost * shares.frequency])
        for name, own in shares.parts.items():
            self._by_part.setdefault(name, np.zeros(len(_KINDS)))[-1] += self._span * float(np.nansum(lost * own))
        self._by_part = dict(sorted(self._by_part.items(), key=lambda entry: -entry[1].sum()))
        self._totals = np.sum([*self._by_part.values()], axis=0)

    def _summary(self) -> str:
        inputs, total = self._inputs, float(self._totals.sum())
        over = f"Over {writing.number(inputs.horizon)} {self._project.time_unit}"
        if not total:
            return f"{over} nothing has a cost yet: give the parts prices and repair costs, or give a downtime cost."
        worth = f" in present value at {writing.share(inputs.discount_rate)} a year" * bool(inputs.discount_rate)
        kinds = sorted(zip(self._totals.tolist(), _KINDS.values(), strict=True), reverse=True)
        split = ", ".join(f"{label.lower()} {writing.percent(cost / total)}" for cost, label in kinds if cost)
        name, own = next(iter(self._by_part.items()))
        most = f' "{name}" costs the most: {writing.money(float(own.sum()))}.' * (len(self._by_part) > 1)
        return f"{over} the plant costs {writing.money(total)}{worth}: {split}.{most}"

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
        system, parts = self._shares.system, self._project.parts
        yield from on_the_long_run(system)
        if not self._price:
            yield 'No purchase cost: no resource is named "cost". Choose the one that is the price.'
        if names := [n for n, unit in system.units.items() if unit.is_restored and parts[n].repair_cost is None]:
            yield f"No repair cost is given for {writing.names(names)}, so 0 is taken."
        if names := [name for name in self._upkeep.bounded if parts[name].repair_cost]:
            yield f"The repairs of {writing.names(names)} are an upper bound: as if no unit waited in standby."
        if system.is_tested:
            yield "Proof tests are taken to cost nothing."

    def result(self) -> Result:
        rows: list[list[Cell]] = [
            [name, self._bill.get(name), *costs.tolist(), float(costs.sum())] for name, costs in self._by_part.items()
        ]
        columns = Quantity("part", "Part"), Quantity("units", "Units"), *_COSTS
        exact = basis(numerical_figures(self._shares.system, over_time=False))
        return Result(
            summary=self._summary(),
            basis=f"{exact} Running costs are at their long-run rates from the start.",
            values=list(map(Value, _COSTS, [*self._totals.tolist(), float(self._totals.sum())])),
            tables=[Table("parts", "By part", columns, rows)],
            plots=self._plots,
            notes=[*self._shares.notes, *self._remarks()],
        )


LIFE_CYCLE_COST = Study(
    kind="life_cycle_cost",
    group="System",
    title="Life-cycle cost",
    question="What does the plant cost over its life, and which parts cost the most?",
    method=(
        "The purchase is the price of all units. Repairs, preventive renewals, downtime and outages cost their "
        "long-run rates times the horizon, discounted continuously at ln(1 + rate) a year. The cost of outages is "
        "counted under downtime, and both are shared among the parts as in the study of downtime."
    ),
    assumptions=(*literature.SYSTEMS, "All units are bought at the start, and are worth nothing at the end."),
    references=(literature.RAUSAND,),
    inputs=CostInputs,
    defaults=_defaults,
    run=_run,
    uses_costs=True,
    has_lives=lambda inputs: False,
    coverage=features.Coverage(
        (features.WITH_REPAIR.honours | {features.REPAIR_COST}) - {features.DEPENDENCE},
        features.LOGISTICS - {features.REPAIR_COST},
    ),
)
