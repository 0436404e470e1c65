"""Duplicating a diagram, part, dataset or study."""

from collections.abc import Mapping
from typing import Literal

from standfast.reliability.base.text import writing
from standfast.reliability.edits.diagrams import with_diagrams_renamed
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.edits.sharing import Sharing
from standfast.reliability.project.diagram import Diagram, SubDiagram
from standfast.reliability.project.model import Project

Kind = Literal["diagram", "part", "dataset", "study"]

_KEYS: dict[Kind, str] = {"diagram": "diagrams", "part": "parts", "dataset": "datasets", "study": "studies"}


def members(project: Project, kind: Kind) -> Mapping[str, object]:
    found: Mapping[str, object] = getattr(project, _KEYS[kind])
    return found


def copy_name(project: Project, kind: Kind, name: str) -> str:
    return fresh_name(name, members(project, kind))


def duplicate(project: Project, kind: Kind, name: str, new: str) -> Project:
    """The copy of a diagram uses the same parts and sub-diagrams, but for the `tied_trains`, which are copied too."""
    if kind == "diagram":
        names = {name: new}
        for train in tied_trains(project, name):
            names[train] = fresh_name(train, project.diagrams, names.values())
        return project.but(diagrams=project.diagrams | copied(project, names))
    if kind == "study":  # a diagram has one chosen design, which stays with the original
        return project.but(studies=project.studies | {new: project.studies[name].but(chosen_design=None)})
    return project.but(**{_KEYS[kind]: {**members(project, kind), new: members(project, kind)[name]}})


def copied(project: Project, names: Mapping[str, str]) -> dict[str, Diagram]:
    """Some diagrams under new `names`, by which they also refer to one another."""
    return {new: _renamed(project.diagrams[old], names) for old, new in names.items()}


def diagrams_named(diagram: Diagram) -> set[str]:
    """Those of its trains, and the owners of the hardware that it shares."""
    names = (getattr(block, "diagram", None) or getattr(block, "owner", None) for block in diagram.blocks.values())
    return {name for name in names if name}


def tied_trains(project: Project, name: str) -> list[str]:
    """The sub-diagrams that cannot serve a copy of a diagram, because they name it or another of them."""
    inner, tied = Sharing(project.diagrams).within(name)[1:], {name}
    named = {title: diagrams_named(project.diagrams[title]) for title in inner}
    while more := {title for title in inner if title not in tied and named[title] & tied}:
        tied |= more
    return [title for title in inner if title in tied]


def copied_along(before: Project, after: Project, name: str) -> str:
    """A sentence on the trains that were copied with a diagram, if any were."""
    copies = [title for title in after.diagrams if title not in before.diagrams and title != name]
    return f'"{name}" has its own {writing.names(copies)}, so that its trains share its own hardware.' * bool(copies)


def is_duplicate(project: Project, name: str, diagram: Diagram, other: str) -> bool:
    """Whether `other` is what `duplicate` would make of `name`, if that were drawn as `diagram`."""
    diagrams, names, tied = {**project.diagrams, name: diagram}, {name: other}, tied_trains(project, name)
    pending = [name] if other in diagrams else []
    for title in pending:
        for label, block in diagrams[title].blocks.items():
            twin = diagrams[names[title]].blocks.get(label)
            if type(block) is SubDiagram and type(twin) is SubDiagram and block.diagram in {*tied} - names.keys():
                names[block.diagram] = twin.diagram
                pending.append(block.diagram)
    return bool(pending) and all(_renamed(diagrams[title], names) == diagrams[names[title]] for title in pending)


def _renamed(diagram: Diagram, names: Mapping[str, str]) -> Diagram:
    return diagram.edited(blocks={name: with_diagrams_renamed(block, names) for name, block in diagram.blocks.items()})
