"""Two designs by the figures that an owner asks for first: availability, downtime and cost."""

import math
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.periods import FromNew, instant_or_long_run
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.comparison.orders.verdicts import Names
from standfast.reliability.project import features
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts, usage
from standfast.reliability.rbd.analysis.blocks import telling_time
from standfast.reliability.rbd.analysis.outages import DOWNTIME, MTBF, OUTAGES, Outages
from standfast.reliability.rbd.analysis.precision import numerical_figures
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.studies import marking
from standfast.reliability.studies.result import Cell, Quantity, Table

_UNKNOWN = Outages(math.nan, math.nan, math.nan)


class SideBySide(NamedTuple):
    """It has a `sentence` only if something is repaired in each design."""

    table: Table
    sentence: str
    notes: list[str]


def side_by_side(project: Project, names: Names, progress: Progress) -> SideBySide:
    """Both designs are judged over the mission if either has a part that is never repaired."""
    hierarchies = [Hierarchy(project, name) for name in names]
    time, notes, found = next(filter(None, map(telling_time, hierarchies)), None), [], []
    repaired = [any(unit_of(project.parts[part]).is_repairable for part in one.parts()) for one in hierarchies]
    is_repaired = any(repaired)
    for name in names:
        try:
            figures, remarks = _figures(project, name, time, is_repaired, progress)
            notes += remarks
        except StandfastError as error:
            figures = _UNKNOWN
            notes.append(f'No availability for "{name}": {error.cause}.')
        found.append(figures)
    if is_repaired and not time:
        notes += features.starting_in_step(project, names)
    resources, unit = project.resources_cost_first, project.time_unit
    amounts = [[float(usage(project, bill_of_parts(project, name), r)) for r in resources] for name in names]
    when = f" {'over' if is_repaired else 'at'} {writing.number(time)} {unit}" if time else ""
    columns = (
        Quantity("diagram", "Design"),
        Quantity("availability", f"Availability{when}", complement="unavailability"),
        Quantity("unavailability", "Unavailability", complement="availability", quiet=True),
        DOWNTIME,
        OUTAGES,
        Quantity("mtbf", MTBF, unit, digits=5),
        *(Quantity(f"resource {resource}", writing.heading(resource), digits=12) for resource in resources),
    )
    rows: list[list[Cell]] = []
    for name, figures, used, has_repair in zip(names, found, amounts, repaired, strict=True):
        yearly = figures if has_repair else _UNKNOWN
        rows.append([name, figures.up, figures.down, yearly.hours_a_year, yearly.a_year(unit), yearly.mtbf, *used])
    sentence = ""
    if all(repaired) and all(figures.down >= 0 for figures in found):
        costs = [f" for {writing.number(used[0], 12)} in {resources[0]}" if used else "" for used in amounts]
        first, second = (f"{writing.downtime(f.down)} a year{cost}" for f, cost in zip(found, costs, strict=True))
        sentence = f'"{names[0]}" is down {first}, and "{names[1]}" {second}.'
    return SideBySide(Table("side_by_side", "Side by side", columns, rows), sentence, notes)


def _figures(
    project: Project, name: str, time: float | None, as_means: bool, progress: Progress
) -> tuple[Outages, list[str]]:
    """With a note if they are not exact."""
    features.WITH_REPAIR.or_simulated().check_diagram(project, name, "availability")
    model = Model(project, name, progress)
    answer = evaluate(model, Availability(FromNew(time) if time and as_means else instant_or_long_run(time)))
    if not answer.is_exact:
        down = answer.headline
        figures = answer.cautious if down.is_bound else answer.found
        return figures, [f'The unavailability of "{name}" is {writing.number(down.value, 3)}{marking.in_words(down)}.']
    is_numerical = bool(numerical_figures(model.system, over_time=bool(time)) and (time or model.system.shocks))
    if is_numerical or (time and as_means):
        return answer.found, [f'The availability of "{name}" is numerical, to at least 4 digits.']
    return answer.found, []
