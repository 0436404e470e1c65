"""The study "compare": is one design better than another at every age?"""

from collections.abc import Sequence
from typing import Any

from pydantic import Field

from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.comparison.orders.scopes import (
    COVERAGE,
    PREMISES,
    AsIdentical,
    ScopeInput,
    compare_diagrams,
    fitting_scope,
)
from standfast.reliability.comparison.orders.side_by_side import side_by_side
from standfast.reliability.comparison.orders.verdicts import ORDERS, Finding, Names
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import peers
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName
from standfast.reliability.studies.result import Cell, Quantity, Result, Table

_ORDER_COLUMNS = (
    Quantity("order", "st, hr, rhr or lr", quiet=True),
    Quantity("name", "Order"),
    Quantity("verdict", "first_smaller, second_smaller, equal or neither", quiet=True),
    Quantity("better", "Better"),
    Quantity("proven", "Proven"),
    Quantity("witness", "For neither: the age, or the units' reliability, at which the lead changes", quiet=True),
    Quantity("meaning", "In plain words", prose=True),
)
_EXAMPLE_COLUMNS = (
    Quantity("order", "hr or rhr", quiet=True),
    Quantity("name", "Order"),
    Quantity("worse", "Worse diagram"),
    Quantity("hardware", "Hardware"),
    Quantity("reliability", "Reliability"),
    Quantity("wearing", "Wearing out"),
)


class CompareInputs(Record):
    first: DiagramName = Field(title="First", description="One design.")
    second: DiagramName = Field(title="Second", description="The design to hold it against.")
    scope: ScopeInput = "given"
    as_identical: AsIdentical = False


def pair_inputs(project: Project, first: str, second: str) -> dict[str, Any]:
    return {"first": first, "second": second, **fitting_scope(project, [first, second])}


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    return pair_inputs(project, diagram, peers(project, diagram)[:2][-1])


def _run(project: Project, inputs: CompareInputs, progress: Progress) -> Result:
    names = inputs.first, inputs.second
    found = compare_diagrams(project, names, inputs.scope, inputs.as_identical, progress)

    def place(at: float) -> str:
        if inputs.scope == "given":
            return f"at {writing.number(at, 4)} {project.time_unit}"
        return f"when the units' reliability has fallen to {writing.probability(at)}"

    rows: list[list[Cell]] = [
        [f.order, ORDERS[f.order], f.verdict, f.better(names) or f.verdict, f.proven, f.at, f.meaning(names, place)]
        for f in found.findings
    ]
    figures = side_by_side(project, names, progress)
    premise = PREMISES[inputs.scope]
    if figures.sentence:
        premise = f"{figures.sentence} Without repair, {premise[0].lower()}{premise[1:]}"
    notes = [*found.notes, *found.remarks, *figures.notes]
    if inputs.first == inputs.second:
        notes.append("The diagram is compared with itself. Duplicate it and change the copy, or draw another.")
    return Result(
        summary=f"{premise}, {_conclusion(found.findings, names, str(rows[0][-1]))}",
        basis=found.basis,
        tables=[
            figures.table,
            Table("orders", "Orders", _ORDER_COLUMNS, rows),
            Table("counterexamples", "Counter-examples", _EXAMPLE_COLUMNS, found.examples),
        ],
        plots=found.plots,
        notes=notes,
    )


def _conclusion(findings: Sequence[Finding], names: Names, usual_meaning: str) -> str:
    usual, *stronger = findings
    if all(usual.smaller):
        return "the two are equally reliable at every age."
    if not usual.better(names):
        return f"neither is always better. {usual_meaning}"
    holding = [ORDERS[finding.order].lower() for finding in stronger if any(finding.smaller)]
    if len(holding) == len(stronger):
        return f"{usual_meaning} It is better in all four orders."
    also = f"It is also better in {' and in '.join(holding)}." if holding else "No stronger order holds."
    return f"{usual_meaning} {also}"


COMPARE = Study(
    kind="compare",
    group="Compare",
    title="Compare two designs",
    question="Is one design better than another at every age, and whatever the parts?",
    method=(
        "Availability, downtime and resources are set side by side, as the study of reliability and availability finds "
        "them. Then lives without repair are compared in four stochastic orders. "
        "The second is better in the usual order if its "
        "reliability is never lower. It is better in hazard rate, reversed hazard rate or likelihood ratio if the "
        "ratio of its reliability, unreliability or density to the first's never falls with age. The last order "
        "implies the two before it, and each of those implies the usual one. The parts as drawn are compared on a "
        "grid, identical units by exact polynomials, and unlike units by the structures' tables of states."
    ),
    assumptions=(literature.TWO_STATES, literature.INDEPENDENT, f"In the orders, {literature.NO_REPAIR.lower()}"),
    references=(
        literature.SHAKED,
        literature.NAVARRO,
    ),
    inputs=CompareInputs,
    defaults=_defaults,
    run=_run,
    uses_costs=True,
    coverage=COVERAGE,
)
