"""The study "spares": how many of each part to keep on the shelf."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from standfast.optimization.plans.demands import Demands, Method
from standfast.optimization.plans.stocks import Stock
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Number, Record
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.evaluation.answers import Figure
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.upkeep import PlantUpkeep, UpkeepRates
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.periods import life_of, life_words
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Table, Value

MOST_ON_ORDER = 1e9
_MOST_BARS = 12
_BASES = {
    Method.POISSON: "Exact for {}, whose failures come singly and at random",
    Method.BATCHES: "Exact for {}, counting the units that a common cause fails together",
    Method.SIMULATED: "Simulated for {}, whose demands can come together, with 95% intervals",
    Method.APPROXIMATE: "Approximate for {}: the demands are taken to come singly and at random",
}
_NO_EFFECT = (
    "A lead time has no effect on availability: every other study takes a spare to be at hand. To see what an empty "
    "shelf costs, give the part its mean wait as a delay."
)


class SparesInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The plant. Each part with a lead time gets a stock.")
    fill_rate: Annotated[Number, Field(gt=0, lt=1)] = Field(
        0.95, title="Fill rate", description="The share of demands that must find a spare on the shelf."
    )


def _run(project: Project, inputs: SparesInputs, progress: Progress) -> Result:
    with within("diagram"):
        model = Model(project, inputs.diagram, progress)
        notes, maker = model.notes, model.components
        period = life_of(project) or LONG_RUN
        answer = evaluate(model, UpkeepRates(period))
        found = answer.found
        leads = {part: lead for part in found.units if (lead := project.parts[part].lead_time) is not None}
        demands = {part: demand for part in leads if (demand := sum(found.rates[part])) >= 0}
        if huge := [part for part, demand in demands.items() if demand * leads[part] > MOST_ON_ORDER]:
            raise StandfastError(f"over {MOST_ON_ORDER:.0e} spares of {writing.names(huge)} would be on order")
        pattern = Demands(model, period, leads)
        stocks: dict[str, Stock] = {}
        methods: dict[str, Method] = {}
        for part, demand in demands.items():
            stocks[part], methods[part] = pattern.stock(part, demand, inputs.fill_rate)
    filled = [Figure(stock.fill_rate, stock.interval) for stock in stocks.values()]
    fill_rates = marking.with_limits(Quantity("fill_rate", "Fill rate"), filled)
    waits = [Figure(stock.mean_wait, stock.wait_interval) for stock in stocks.values()]
    unit, year = project.time_unit, HOURS_IN["y"] / HOURS_IN.get(project.time_unit, math.nan)
    yearly = answer.figures(lambda upkeep: np.array([year * sum(upkeep.rates[part]) for part in stocks]))
    columns: dict[Quantity, Sequence[Cell]] = {
        Quantity("part", "Part"): list(stocks),
        Quantity("units", "Units installed"): [found.units[part] for part in stocks],
        **marking.with_limits(Quantity("demand_per_year", "Demand a year", digits=3), yearly),
        Quantity("lead_time", "Lead time", unit): [leads[part] for part in stocks],
        Quantity("stock", "Stock"): [stock.size for stock in stocks.values()],
        **{replace(quantity, digits=5): cells for quantity, cells in fill_rates.items()},
        **marking.with_limits(Quantity("mean_wait", "Mean wait", unit, digits=3), waits, quiet=True),
        Quantity("method", "Method", quiet=True): [method.value for method in methods.values()],
    }

    def plots() -> list[Plot]:
        largest = sorted(stocks, key=lambda part: -stocks[part].size)[:_MOST_BARS]
        sizes, ranks = np.array([stocks[part].size for part in largest], float), -np.arange(len(largest), dtype=float)
        bars = Series("Stock", sizes, ranks, None, "ranks", names=largest)
        return [Plot("By part", "Stock", "", [bars])] * any(sizes)

    total = sum(stock.size for stock in stocks.values())
    listed = writing.units((part, stock.size) for part, stock in stocks.items()).replace(" + ", ", ")
    keep = (
        listed
        if 0 < len(stocks) <= 4
        else f"{writing.counted(total, 'spare')} of {writing.counted(len(stocks), 'part')}"
    )
    summary = f"To fill {writing.share(inputs.fill_rate)} of the demands for each part at once, keep {keep}."
    if early := [part for part in stocks if pattern.start_in_step(part)]:
        summary += (
            f" That can be far too few while the units of {writing.names(early)} are still renewed together, as they "
            "are from new. Give the project a plant life to count that."
        )
    basis = " ".join(_basis(methods))
    if not answer.is_exact:
        basis = f"{marking.basis({'the demand': answer}, '')} {basis}"
    if project.plant_life:
        basis += f" The demand is the mean over {life_words(project)}."
    remarks = [*_remarks(found, maker, list(leads), list(stocks)), *_doubts(pattern, stocks, inputs.fill_rate)]
    return Result(
        summary=summary if leads else "No part has a lead time yet. Give one in its inspector, under Maintenance.",
        basis=basis,
        values=[Value(Quantity("total_stock", "Spares in all"), total)],
        tables=[Table.of_columns("stock", "Stock", columns)],
        plots=plots,
        notes=[*notes, *remarks, *marking.notes([answer])],
    )


def _basis(methods: Mapping[str, Method]) -> Iterator[str]:
    for method, text in _BASES.items():
        if parts := [part for part in methods if methods[part] is method]:
            yield f"{text.format(writing.names(parts))}."
    if not {Method.POISSON, Method.BATCHES}.isdisjoint(methods.values()):
        yield "The formulas take a unit's down time to be short beside its life; a long one spaces its demands out."


def _doubts(pattern: Demands, stocks: Mapping[str, Stock], wanted: float) -> Iterator[str]:
    for part, reason in pattern.unsimulated.items():
        yield f'The stock of "{part}" may be too small: its demands can come together, but {reason}.'
    if close := [part for part, stock in stocks.items() if stock.interval and stock.interval[0] < wanted]:
        yield f"The interval of the fill rate of {writing.names(close)} reaches below the one wanted."
    if stocks:
        yield _NO_EFFECT


def _remarks(found: PlantUpkeep, maker: Components, with_lead: list[str], stocked: list[str]) -> Iterator[str]:
    if parts := [part for part in found.units if part not in with_lead]:
        yield f"No stock without a lead time: {writing.names(parts)}."
    if parts := [part for part in with_lead if part not in stocked]:
        yield f"No stock without a rate of failure: {writing.names(parts)}."
    if parts := [part for part in stocked if maker.unit(part).fails_for_good]:
        yield f"With no repair time, {writing.names(parts)} is taken to be replaced at once when it fails."
    if parts := [part for part in stocked if part in found.bounded]:
        yield f"The demand for {writing.names(parts)} is an upper bound: as if no unit waited in standby."


SPARES = Study(
    kind="spares",
    group="Optimise",
    title="Spare parts",
    question="How many spares of each part should be kept?",
    method=(
        "Each repair and each preventive renewal takes a spare from the shelf, and one is ordered at once. The number "
        "on order is Poisson if failures come singly, with the demand times the lead time as its mean (Palm's "
        "theorem), and compound Poisson under a common cause. Where demands follow the calendar or the units' age, as "
        "with proof tests, or with renewals and wear from new, they are simulated. The stock is the least that fills "
        "the wanted share of the spares demanded at once. Units that wait in standby fail less often, and their "
        "demand comes from the block's Markov chain, or from its simulation. The mean wait is over all demands; give "
        "it to the part as a delay to see its effect on availability."
    ),
    assumptions=(
        "Demands are counted over the plant's life, or else in the long run. A hidden failure takes its spare when a "
        "test finds it.",
        "Waiting for a spare does not lower the demand.",
        "All the units of a part draw on one shelf.",
    ),
    references=("Sherbrooke (2004). Optimal Inventory Modeling of Systems, 2nd edition. Kluwer.",),
    inputs=SparesInputs,
    defaults=lambda project, diagram: {"diagram": diagram, "fill_rate": 0.95},
    run=_run,
    has_lives=lambda inputs: False,
    coverage=features.Coverage(
        (features.WITH_REPAIR.honours | {features.LEAD_TIME}) - {features.DEPENDENCE},
        frozenset({features.REPAIR_COST, features.CAPACITY}),
    ).or_simulated(),
)
