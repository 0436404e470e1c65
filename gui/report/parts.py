"""The report's list of parts."""

import re
from collections.abc import Iterator, Sequence

from standfast.gui.report.model import Item
from standfast.gui.report.tables import filled_table
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.law import Law
from standfast.reliability.edits.entries import summaries
from standfast.reliability.edits.part_fields import OPTIONAL, used_entries, without_repair_time
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.studies.result import Cell


def _part_cells(part: Part) -> list[Cell]:
    life, repair = part.life, part.repair.mean_time if part.repair else None
    if isinstance(life, Fixed):
        return [f"Fixed {life.figure[0]}", life.figure[1], None, None, None, repair]
    assert isinstance(life, Law)
    shape, scale = (
        getattr(life, key, getattr(life, other, None)) for key, other in (("shape", "sigma"), ("scale", "mu"))
    )
    return [life.label, None, shape, scale, life.mean_time, repair]


def _unbroken(text: str) -> str:
    """In a narrow column, a number stays on the line of the word that names it."""
    return re.sub(r" (?=-?\d)", "\u00a0", text)


def parts_section(project: Project) -> Iterator[Item]:
    resources, unit = project.resources, project.time_unit
    amounts = {
        name: [part.resources.get(resource, 0.0) for resource in resources] for name, part in project.parts.items()
    }
    repairs = {
        name: part.repair.description if part.repair else without_repair_time(part)
        for name, part in project.parts.items()
    }
    entries = used_entries(project.parts.values())
    titles = list(dict.fromkeys(entry.path[0].label for entry in entries if entry in OPTIONAL))
    further = {name: summaries(part, OPTIONAL, unit, project.capacity_unit) for name, part in project.parts.items()}
    rows = [
        [
            name,
            _unbroken(part.life.description) + " (placeholder)" * ("life" in part.placeholders),
            _unbroken(repairs[name]) + " (placeholder)" * ("repair" in part.placeholders),
            *(_unbroken(further[name].get(title, "")) for title in titles),
            *(
                writing.grouped(writing.editable(amount)) + " (placeholder)" * part.is_placeholder_amount(resource)
                for resource, amount in zip(resources, amounts[name], strict=True)
            ),
        ]
        for name, part in project.parts.items()
    ]
    used = list(map(writing.heading, resources))
    sheet: list[Sequence[Cell]] = [
        [
            "Part",
            "Life law",
            "Probability",
            "Shape",
            "Scale",
            f"MTBF ({unit})",
            f"MTTR ({unit})",
            *(entry.heading(unit, project.capacity_unit) for entry in entries),
            *used,
            "Repair",
        ],
        *(
            [name, *_part_cells(part), *(entry.cell(part) for entry in entries), *amounts[name], repairs[name]]
            for name, part in project.parts.items()
        ),
    ]
    money = f"; money in {project.currency}" * bool(project.currency)
    yield from filled_table(
        f"The parts. Times are in {unit}, and resources for one unit{money}",
        ["Part", "Life", "Repair", *titles, *used],
        rows,
        [False] * (3 + len(titles)) + [True] * len(resources),
        sheet,
    )
