"""The study "spares": how many of each part to keep on the shelf."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from scipy.special import gammainc, gammaincc

from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Number, Record
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.components.assembly import Components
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


class SparesInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The plant. Each part with a lead time gets a stock.")
    fill_rate: Annotated[Number, Field(gt=0, lt=1)] = Field(
        0.95, title="Fill rate", description="The share of demands that must find a spare on the shelf."
    )


class Stock(NamedTuple):
    size: int
    fill_rate: float
    mean_wait: float


def least_stock(demand: float, lead_time: float, fill_rate: float) -> Stock:
    """The least stock s that fills a share of the demands at once, if each demand orders one spare.

    The number N on order is Poisson with the mean m = demand × lead time (Palm). The stock fills P(N < s) of the
    demands, and they wait E(N − s)⁺ / demand on average, where E(N − s)⁺ = m P(N ≥ s) − s P(N > s).

    >>> least_stock(0.01, 100, 0.9).size, round(least_stock(0.01, 100, 0.9).fill_rate, 4)  # 2.5 / e
    (3, 0.9197)
    """
    if not demand:
        return Stock(0, 1.0, 0.0)
    mean = demand * lead_time
    sizes = np.arange(max(int(mean - 40 * math.sqrt(mean)), 1), int(mean + 10 * math.sqrt(mean)) + 40)
    is_enough = gammaincc(sizes, mean) >= fill_rate if fill_rate < 0.5 else gammainc(sizes, mean) <= 1 - fill_rate
    size = int(sizes[is_enough.argmax()])
    short = mean * gammainc(size, mean) - size * gammainc(size + 1, mean)
    return Stock(size, float(gammaincc(size, mean)), max(float(short), 0) / demand)


def _run(project: Project, inputs: SparesInputs, progress: Progress) -> Result:
    with within("diagram"):
        model = Model(project, inputs.diagram, progress)
        notes, maker = model.notes, model.components
        answer = evaluate(model, UpkeepRates(life_of(project) or LONG_RUN))
        found = answer.found
        leads = {part: lead for part in found.units if (lead := project.parts[part].lead_time) is not None}
        demands = {part: demand for part in leads if (demand := sum(found.rates[part])) >= 0}
        if huge := [part for part, demand in demands.items() if demand * leads[part] > MOST_ON_ORDER]:
            raise StandfastError(f"over {MOST_ON_ORDER:.0e} spares of {writing.names(huge)} would be on order")
    stocks = {part: least_stock(demand, leads[part], inputs.fill_rate) for part, demand in demands.items()}
    unit, year = project.time_unit, HOURS_IN["y"] / HOURS_IN.get(project.time_unit, math.nan)
    yearly = answer.figures(lambda upkeep: np.array([year * sum(upkeep.rates[part]) for part in stocks]))
    columns: dict[Quantity, Sequence[Cell]] = {
        Quantity("part", "Part"): list(stocks),
        Quantity("units", "Units installed"): [found.units[part] for part in stocks],
        **marking.with_limits(Quantity("demand_per_year", "Demand a year", digits=3), yearly),
        Quantity("lead_time", "Lead time", unit): [leads[part] for part in stocks],
        Quantity("stock", "Stock"): [stock.size for stock in stocks.values()],
        Quantity("fill_rate", "Fill rate", digits=4): [stock.fill_rate for stock in stocks.values()],
        Quantity("mean_wait", "Mean wait", unit, digits=3): [stock.mean_wait for stock in stocks.values()],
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
    basis = "Exact if demands come at random, as they do for exponential lives; otherwise approximate."
    if not answer.is_exact:
        basis = marking.basis({"the demand": answer}, basis)
        basis += " The stock is approximate: demands are taken to come at random."
    if project.plant_life:
        basis += f" The demand is the mean over {life_words(project)}."
    return Result(
        summary=summary if leads else "No part has a lead time yet. Give one in its inspector, under Maintenance.",
        basis=basis,
        values=[Value(Quantity("total_stock", "Spares in all"), total)],
        tables=[Table.of_columns("stock", "Stock", columns)],
        plots=plots,
        notes=[*notes, *_remarks(found, maker, list(leads), list(stocks)), *marking.notes([answer])],
    )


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
        "on order is then Poisson, with the demand times the lead time as its mean (Palm's theorem). The stock is the "
        "least that fills the wanted share of demands at once. Units that wait in standby fail less often, and their "
        "demand comes from the block's Markov chain, or from its simulation. The mean wait is over all demands; give "
        "it to the part as a delay to see its effect on availability."
    ),
    assumptions=(
        "Demands come at random, at their mean rate over the plant's life, or in the long run. Units that one cause "
        "fails, or one test finds, come together, and need more.",
        "Waiting for a spare does not lower the demand.",
        "All the units of a part draw on one shelf.",
    ),
    references=("Sherbrooke (2004). Optimal Inventory Modeling of Systems, 2nd edition. Kluwer.",),
    inputs=SparesInputs,
    defaults=lambda project, diagram: {"diagram": diagram, "fill_rate": 0.95},
    run=_run,
    has_lives=lambda inputs: False,
    coverage=features.Coverage(
        (features.WITH_REPAIR.honours | {features.LEAD_TIME}) - features.STAGGER - {features.DEPENDENCE},
        features.STAGGER | {features.REPAIR_COST, features.CAPACITY},
        {features.COMMON_CAUSE: "In the mean demand only"},
    ).or_simulated(),
)
