"""Capacities as they are typed, such as "50%" or "400 MW". The first unit that is typed becomes the project's."""

import re
from collections.abc import Iterable

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import reading
from standfast.reliability.project.diagram import SubDiagram, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import reached


def have_capacities(project: Project, title: str, names: Iterable[str]) -> bool:
    """Whether some blocks of a diagram hold any part with a capacity, however far inside."""
    blocks = [project.diagrams[title].blocks[name] for name in names]
    trains = [block.diagram for block in blocks if isinstance(block, SubDiagram)]
    for diagram in reached(project, trains).values():
        blocks += diagram.blocks.values()
    parts = (part for block in blocks if isinstance(block, UnitsBlock) for part in block.units)
    return any(project.parts[part].capacity is not None for part in parts)


def with_capacity_unit(project: Project, unit: str) -> Project:
    """A project that takes capacities in this unit. No unit stands for its own."""
    own = project.capacity_unit
    if not unit or reading.normal(unit).replace("³", "3") == reading.normal(own).replace("³", "3"):
        return project
    if own and project.has_capacities:
        raise StandfastError(f'the project\'s capacities are in "{own}", and "{unit}" is not converted')
    return project.but(capacity_unit=unit)


def without_unit(project: Project, text: str) -> tuple[Project, str]:
    """The project, ready for a capacity that is typed so, and the text of its number."""
    found = re.fullmatch(r"(.*?\d(?:e[+-]?\d+)?\.?)\s*([^\d\s.,+-].*)", text.strip(), re.IGNORECASE)
    if not found or re.fullmatch(r"e[+-]?\d*", found[2], re.IGNORECASE):
        return project, text
    return with_capacity_unit(project, found[2]), found[1]


def with_capacity(project: Project, name: str, text: str) -> Project:
    project, number = without_unit(project, text)
    part = project.parts[name].but(capacity=reading.read_number(number) if number.strip() else None)
    return project.but(parts={**project.parts, name: part})
