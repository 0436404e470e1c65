"""The study "random_size_plan": a progressive test for which only some of the units on offer turn up."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from standfast.optimization.plans import common
from standfast.optimization.plans.common import Positive, SetupCost, TimeCost, UnitCost
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.marks import PerTimeUnitSquared
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Amount, Probability, Record, Whole
from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import Labels, PerTimeUnit, Seed
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Table, Value

if TYPE_CHECKING:
    from standfast.optimization.plans.random_size import RandomSizeTest, Scheme

_SCHEMES: dict[Scheme, str] = {
    "first": "At the first failure",
    "last": "At the last failure",
    "even": "Evenly",
}
_COST = Quantity("expected_cost", "Expected cost")
_CHEAPEST = Quantity("cheapest_probability", "Cheapest chance", digits=4), Quantity("least_cost", "Its cost")

Count = Annotated[Whole, Field(ge=1, le=10_000)]


class RandomSizeInputs(Record):
    rate: Annotated[Positive, PerTimeUnit] = Field(title="Failure rate", description="Of one unit. It is constant.")
    failures: Count = Field(title="Stop at failure", description="The test needs at least so many units.")
    most_units: Count = Field(title="Units on offer", description="Each takes part with the chance below.")
    probability: Probability | None = Field(None, title="Inclusion probability", description="If empty, the cheapest.")
    scheme: Annotated[Literal["first", "last", "even"], Labels(tuple(_SCHEMES.values()))] = Field(
        "last", title="Remove spare units", description="When the units that need not fail leave the test."
    )
    budget: Amount | None = Field(None, title="Budget", description="The most that the test may be expected to cost.")
    setup_cost: SetupCost = 0
    unit_cost: UnitCost = 0
    resale_price: Amount = Field(0, title="Resale price", description="For each unit that has not failed.")
    time_cost: TimeCost = 0
    variance_cost: Annotated[Amount, PerTimeUnitSquared] = Field(
        0, title="Cost of variance", description="For each unit of the duration's variance."
    )
    risk_cost: Amount = Field(
        0, title="Cost of risk", description="Times the chance that a unit fails within the mean duration."
    )
    seed: Seed = 1


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    mean = common.typical_life(project, diagram)
    costs = {"setup_cost": 500, "unit_cost": 100, "resale_price": 40, "time_cost": writing.round_number(1000 / mean)}
    return {
        "rate": writing.round_number(1 / mean),
        "failures": 10,
        "most_units": 30,
        "scheme": "last",
        "budget": 3000,
        **costs,
    }


def _tests(inputs: RandomSizeInputs) -> dict[Scheme, RandomSizeTest]:
    from standfast.optimization.plans.random_size import Costs, RandomSizeTest

    common.check_failures(inputs.failures, inputs.most_units)
    if inputs.variance_cost / inputs.rate**2 > 1e140 or inputs.time_cost / inputs.rate > 1e140:
        raise StandfastError("at this failure rate the costs are too large to hold", "rate")
    prices = inputs.setup_cost, inputs.unit_cost, inputs.resale_price
    costs = Costs(*prices, inputs.time_cost, inputs.variance_cost, inputs.risk_cost)
    return {name: RandomSizeTest(inputs.rate, inputs.failures, inputs.most_units, name, costs) for name in _SCHEMES}


def _run(project: Project, inputs: RandomSizeInputs, progress: Progress) -> Result:
    tests, unit, budget = _tests(inputs), project.time_unit, inputs.budget
    test = tests[inputs.scheme]
    cheapest, least = test.cheapest()
    chance = cheapest if inputs.probability is None else inputs.probability
    size, b, _ = test.expectations(chance).tolist()
    cost, duration = test.cost(chance), b / inputs.rate
    simulated, errors = (figures.tolist() for figures in test.simulated(chance, inputs.seed))
    fitting = [] if budget is None else test.within(budget)
    of_duration, of_cost = (writing.number(error, 2) for error in errors)
    notes = [f"The simulation's standard errors are {of_duration} {unit} in duration and {of_cost} in cost."]
    notes += ["A chance of 0 stands for the limit: just enough units to see the failures."] * (0 in (chance, cheapest))
    if budget is not None and not fitting:
        least_costs = f"the cheapest, {writing.number(cheapest, 3)}, costs {writing.money(least)}"
        notes.append(summary := f"No chance fits the budget of {writing.editable(budget)}; {least_costs}.")
    else:
        summary = (
            f"Let each unit take part with chance {writing.number(chance, 3)}, and stop at the "
            f"{writing.ordinal(inputs.failures)} failure; expect {writing.number(size, 3)} units, "
            f"{writing.number(duration, 3)} {unit} and a cost of {writing.money(cost)}."
        ) + f" The budget allows {_spans(fitting)}." * bool(fitting)
    return Result(
        summary=summary,
        basis="Costs are exact, and the ends of the intervals numerical. The simulation is a check only.",
        values=[
            Value(Quantity("probability", "The chance that the figures are for", quiet=True), chance),
            Value(Quantity("expected_sample_size", "Expected units"), size),
            Value(Quantity("expected_duration", "Expected duration", unit), duration),
            Value(_COST, cost),
            *map(Value, _CHEAPEST, (cheapest, least)),
            Value(Quantity("simulated_duration", "Simulated duration", unit, digits=4), simulated[0]),
            Value(Quantity("simulated_cost", "Simulated cost", digits=4), simulated[1]),
            Value(Quantity("simulated_duration_error", "That duration's standard error", quiet=True), errors[0]),
            Value(Quantity("simulated_cost_error", "That cost's standard error", quiet=True), errors[1]),
        ],
        tables=[
            _side_by_side(tests, chance, budget),
            Table("within_budget", "Within budget", (Quantity("from", "From"), Quantity("to", "To")), fitting),
        ],
        plots=lambda: [_plot(tests, chance, cost, budget)],
        notes=notes,
    )


def _side_by_side(tests: Mapping[Scheme, RandomSizeTest], chance: float, budget: float | None) -> Table:
    names = Quantity("scheme", "first, last or even", quiet=True), Quantity("removal", "Remove spare units")
    rows: list[list[Cell]] = [
        [
            name,
            _SCHEMES[name],
            test.cost(chance),
            *test.cheapest(),
            None if budget is None else _spans(test.within(budget)),
        ]
        for name, test in tests.items()
    ]
    return Table("schemes", "Schemes", (*names, _COST, *_CHEAPEST, Quantity("within_budget", "Within budget")), rows)


def _plot(tests: Mapping[Scheme, RandomSizeTest], chance: float, cost: float, budget: float | None) -> Plot:
    series = [Series(_SCHEMES[name], *test.curve) for name, test in tests.items()]
    series.append(common.point("The plan", chance, cost))
    series += [] if budget is None else [common.level("Budget", np.array([0.0, 1]), budget)]
    return Plot("Cost", "Chance that a unit takes part", "Expected cost", series)


def _spans(intervals: Sequence[tuple[float, float]]) -> str:
    """Rounded inward, so that what is shown fits."""
    ends = ((math.ceil(1e4 * low) / 1e4, math.floor(1e4 * high) / 1e4) for low, high in intervals)
    texts = [f"{writing.number(low)} to {writing.number(max(high, low))}" for low, high in ends]
    return " and ".join(texts if len(texts) < 5 else [*texts[:3], f"{len(texts) - 3} more"]) or "none"


RANDOM_SIZE = Study(
    kind="random_size_plan",
    group=common.GROUP,
    title="Test with a random sample size",
    question="What will a test cost, if I cannot be sure how many units I get?",
    method=(
        "Exponential units are tested to the m-th failure under progressive Type-II censoring. Their number is "
        "binomial, given that it is at least m. The cost adds the set-up, the units less their resale, the mean and "
        "variance of the duration, and a risk (Basiri, 2022). It need not be monotone in the binomial's chance, so "
        "every interval within the budget is given."
    ),
    assumptions=(literature.LIKE_SAMPLE, "Lives are exponential, and do not depend on the number of units."),
    references=(
        "Basiri (2022). Optimization of random sample size in progressively Type II censoring based on cost "
        "criterion. Mathematical Researches 8(2). In Persian.",
        literature.BALAKRISHNAN,
    ),
    inputs=RandomSizeInputs,
    defaults=_defaults,
    run=_run,
    needs_diagram=False,
)
