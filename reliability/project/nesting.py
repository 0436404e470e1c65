"""Diagrams inside diagrams, and the hardware that they add up to."""

from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter

from standfast.reliability.errors import StandfastError
from standfast.reliability.project.diagram import SubDiagram, UnitsBlock
from standfast.reliability.project.model import Project


def inside_out(project: Project, top: str) -> list[str]:
    """A diagram and all that it contains, each listed after its own sub-diagrams."""
    inner: dict[str, list[str]] = {}
    pending = [top]
    while pending:
        if (name := pending.pop()) not in inner:
            blocks = project.diagram(name).blocks.values()
            inner[name] = [block.diagram for block in blocks if type(block) is SubDiagram]
            pending += inner[name]
    try:
        return list(TopologicalSorter(inner).static_order())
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
