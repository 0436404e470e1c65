"""The made-up figures of a new part, and the warning that follows them into every result."""

from collections.abc import Iterable

from standfast.reliability.base.text import writing
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import reached
from standfast.reliability.project.part import PLACEHOLDER_COST, Part


def placeholder_part(resources: Iterable[str] = ()) -> Part:
    """Round figures, there to be typed over. It uses none of the resources but the cost."""
    amounts = {name: PLACEHOLDER_COST * (name.lower() == "cost") for name in resources}
    made_up = ["life", "repair"] + ["cost"] * any(amounts.values())
    return Part.of(life=Exponential(mean=10_000), repair=Exponential(mean=10), resources=amounts, placeholders=made_up)


def accepted(project: Project, name: str) -> Project:
    """With the figures of a part taken as data."""
    return project.but(parts=project.parts | {name: project.parts[name].but(placeholders=())})


def placeholder_warning(
    project: Project, diagrams: Iterable[str], parts: Iterable[str] = (), costs: bool = False
) -> str:
    """For a result about these diagrams and parts, and perhaps their `costs`. It is empty if it rests on data alone."""
    if not (made_up := {name: part for name, part in project.parts.items() if part.placeholders}):
        return ""
    blocks = (block for diagram in reached(project, diagrams).values() for block in diagram.blocks.values())
    used = {*parts, *(part for block in blocks for part in getattr(block, "units", ()))}
    counted = {name: part for name, part in made_up.items() if name in used and (costs or part.has_placeholder_times)}
    what = "figures" if any(part.has_placeholder_times for part in counted.values()) else "costs"
    return f"Not yet data: this rests on placeholder {what} for {writing.names(counted, 3)}." * bool(counted)
