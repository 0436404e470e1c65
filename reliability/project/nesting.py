"""Diagrams inside diagrams, and the hardware that they add up to."""

from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter

from standfast.reliability.errors import StandfastError
from standfast.reliability.project.diagram import SubDiagram, UnitsBlock
from standfast.reliability.project.model import Project


def contents(project: Project, top: str) -> dict[str, list[str]]:
    """A diagram and all that it contains, each with the diagrams that its blocks use."""
    inner: dict[str, list[str]] = {}
    pending = [top]
    while pending:
        if (name := pending.pop()) not in inner:
            blocks = project.diagram(name).blocks.values()
            inner[name] = [block.diagram for block in blocks if type(block) is SubDiagram]
            pending += inner[name]
    return inner


def substance(project: Project, top: str) -> object:
    """All that an analysis of a diagram depends on. It compares equal when only the layout has changed."""
    diagrams = {name: project.diagrams[name] for name in contents(project, top)} if top in project.diagrams else {}
    drawn = {
        name: (diagram.links, {title: {**vars(block), "at": None} for title, block in diagram.blocks.items()})
        for name, diagram in diagrams.items()
    }
    return project.time_unit, project.mission, project.parts, drawn


def inside_out(project: Project, top: str) -> list[str]:
    """A diagram and all that it contains, each listed after its own sub-diagrams."""
    try:
        return list(TopologicalSorter(contents(project, top)).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise StandfastError(f'diagram "{cycle[0]}" contains itself ({" holds ".join(cycle)})') from None


def bill_of_parts(project: Project, top: str, without: Collection[str] = ()) -> Counter[str]:
    """The units of each part in a diagram, leaving out some of its own blocks. A mirror adds none."""
    bills: dict[str, Counter[str]] = {}
    for title in inside_out(project, top):
        bill = bills[title] = Counter()
        for name, block in project.diagrams[title].blocks.items():
            if title == top and name in without:
                continue
            if type(block) is UnitsBlock:
                bill.update(block.units)
            elif type(block) is SubDiagram:
                bill.update(bills[block.diagram])
    return bills[top]


def usage(project: Project, bill: Mapping[str, int], resource: str) -> Decimal:
    """How much of a resource a bill of parts uses, added up as decimals."""
    amounts = (Decimal(repr(project.parts[part].resources.get(resource, 0))) * n for part, n in bill.items())
    return sum(amounts, Decimal(0))
