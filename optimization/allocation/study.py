"""The study "allocation": the best redundancy for each budget."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from standfast.optimization.allocation.inputs import AllocationInputs, defaults, starter
from standfast.optimization.allocation.problem import Problem
from standfast.optimization.allocation.solve import Design, solve
from standfast.reliability.chances import Chances
from standfast.reliability.errors import StandfastError
from standfast.reliability.progress import Progress
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts, usage
from standfast.reliability.structure.compiler import compile_diagram
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.result import Cell, Plot, Proposal, Quantity, Result, Series, Table
from standfast.reliability.system import units
from standfast.reliability.text import writing

_OWN_COLUMNS = ("design", "epsilon", "success", "failure", "proven")
_UNIT_COLUMNS = (
    Quantity("design", "Design"),
    Quantity("block", "Block"),
    Quantity("part", "Part"),
    Quantity("count", "Units"),
)


def _run(project: Project, inputs: AllocationInputs, progress: Progress) -> Result:
    resources = sorted(project.resources, key=lambda resource: resource != inputs.against)
    if clash := [name for name in resources if name in _OWN_COLUMNS]:
        raise StandfastError(f'rename the resource "{clash[0]}": the table of designs has a column of that name')
    problem = Problem(project, inputs, progress)
    designs, unanswered = solve(problem, inputs, progress)
    used = [_usage(project, problem, design, resources) for design in designs]
    notes = [*problem.notes, *unanswered]
    if not inputs.against and designs:
        notes.append("No resource is traded, so there is one design and it has no budget (epsilon).")
    numerical = (
        inputs.measure == "availability" and inputs.time and any(map(units.is_numerical, problem.parts.values()))
    )
    return Result(
        summary=_summary(project, inputs, designs, used) if designs else unanswered[0],
        basis="Proven optimal by exact search; "
        + ("units' availabilities are numerical, to about 5 digits." if numerical else "probabilities are exact."),
        tables=_tables(inputs, designs, used, resources),
        plots=lambda: _plots(project, inputs, problem, designs, used, progress),
        notes=notes,
        proposals=[
            Proposal(f"Design {number}", _describe(inputs, design, amounts), inputs.diagram, design.units)
            for number, (design, amounts) in enumerate(zip(designs, used, strict=True), 1)
        ],
    )


def _usage(project: Project, problem: Problem, design: Design, resources: Sequence[str]) -> dict[str, float]:
    bill = Counter(problem.rest_bill)
    for counts in design.units.values():
        bill.update(counts)
    return {resource: float(usage(project, bill, resource)) for resource in resources}


def _describe(inputs: AllocationInputs, design: Design, used: dict[str, float]) -> str:
    amounts = (f"{name} {writing.number(amount, 12)}" for name, amount in used.items())
    return ", ".join([f"{inputs.measure} {writing.probability(design.success, design.failure)}", *amounts])


def _summary(project: Project, inputs: AllocationInputs, designs: list[Design], used: list[dict[str, float]]) -> str:
    when = "" if inputs.time is None else f" at {writing.number(inputs.time)} {project.time_unit}"
    if len(designs) == 1:
        which = "best design" if inputs.target is None else "cheapest design that reaches the target"
        return f"The {which}{when} has {_describe(inputs, designs[0], used[0])}."
    against = inputs.against or ""
    ends = (extreme(range(len(designs)), key=lambda i: used[i][against]) for extreme in (min, max))
    low, high = (
        f"{writing.probability(designs[i].success, designs[i].failure)} "
        f"for {against} {writing.number(used[i][against], 12)}"
        for i in ends
    )
    count = f"{len(designs)} budgets" if inputs.epsilon else f"{len(designs)} optimal designs"
    return f"{count}: {inputs.measure}{when} runs from {low} to {high}."


def _tables(
    inputs: AllocationInputs, designs: list[Design], used: list[dict[str, float]], resources: Sequence[str]
) -> list[Table]:
    columns = (
        Quantity("design", "Design"),
        Quantity("epsilon", "Budget", digits=12),
        Quantity("success", inputs.measure.capitalize(), complement="failure"),
        Quantity("failure", f"Un{inputs.measure}", complement="success"),
        *(Quantity(name, writing.heading(name), digits=12) for name in resources),
        Quantity("proven", "Proven"),
    )
    rows: list[list[Cell]] = [
        [number, design.epsilon, design.success, design.failure, *amounts.values(), True]
        for number, (design, amounts) in enumerate(zip(designs, used, strict=True), 1)
    ]
    unit_rows: list[list[Cell]] = [
        [number, block, part, count]
        for number, design in enumerate(designs, 1)
        for block, counts in design.units.items()
        for part, count in counts.items()
    ]
    return [
        Table("designs", "Designs", columns, rows, proposes=True),
        Table("units", "Units", _UNIT_COLUMNS, unit_rows, itemises=True),
    ]


def _plots(
    project: Project,
    inputs: AllocationInputs,
    problem: Problem,
    designs: list[Design],
    used: list[dict[str, float]],
    progress: Progress,
) -> list[Plot]:
    if not inputs.against or not designs:
        return []
    drawn = compile_diagram(project, inputs.diagram, progress=progress).structure
    as_drawn = drawn.chances({part: problem.unit_chances(project, part) for part in drawn.parts}, 1, progress)
    drawn_usage = np.array([float(usage(project, bill_of_parts(project, inputs.diagram), inputs.against))])
    spent = np.array([amounts[inputs.against] for amounts in used])
    best = Chances(np.array([design.success for design in designs]), np.array([design.failure for design in designs]))

    def plot(name: str, best: Chances, as_drawn: Chances, log_y: bool) -> Plot:
        series = [
            Series("Optimal designs", spent, *best, style="steps", proposes=True),
            Series("As drawn", drawn_usage, *as_drawn, style="marker"),
        ]
        return Plot(name, writing.heading(inputs.against or ""), name, series, log_y)

    return [
        plot(inputs.measure.capitalize(), best, as_drawn, log_y=False),
        plot(f"Un{inputs.measure}", best.swapped(), as_drawn.swapped(), log_y=True),
    ]


ALLOCATION = Study(
    kind="allocation",
    group="Optimise",
    title="Redundancy allocation",
    question="Which redundancy is the best that my budget buys?",
    method=(
        "Each chosen block is filled with independent units of its candidate parts, repairable or not. "
        "The ε-constraint method turns the traded resource into a limit. The search merges the blocks' undominated "
        "options and discards only what provably cannot be best. Resources add up over all units, including those "
        "of blocks left as drawn. Failure probabilities within one part in 10¹² are equal, and then the design "
        "that uses less wins."
    ),
    inputs=AllocationInputs,
    defaults=defaults,
    run=_run,
    starter=starter,
)
