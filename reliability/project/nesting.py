"""Diagrams inside diagrams, and the hardware that they add up to."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.law import Law
from standfast.reliability.project.diagram import Diagram, Hardware, Mirror, SubDiagram, UnitsBlock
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


def reached(project: Project, tops: Iterable[str]) -> dict[str, Diagram]:
    """Some diagrams, all that they contain, and all whose hardware they share."""
    diagrams: dict[str, Diagram] = {}
    pending = [top for top in tops if top in project.diagrams]
    while pending:
        if (name := pending.pop()) not in diagrams:
            diagrams[name] = project.diagrams[name]
            for block in diagrams[name].blocks.values():
                if other := block.diagram if type(block) is SubDiagram else type(block) is Mirror and block.owner:
                    pending.append(other)
    return diagrams


def substance(project: Project, tops: Iterable[str]) -> object:
    """All that an analysis of some diagrams depends on. It compares equal when only the layout has changed."""
    drawn = {
        name: (
            {**vars(diagram), "blocks": None, "in_at": None, "out_at": None},
            {
                title: {
                    **vars(block),
                    "at": None,
                    "tag": None,
                    "note": None,
                    "order": list(getattr(block, "units", ())),
                }
                for title, block in diagram.blocks.items()
            },
        )
        for name, diagram in reached(project, tops).items()
    }
    return (
        project.time_unit,
        project.capacity_unit,
        project.mission,
        project.plant_life,
        project.style,
        project.targets,
        project.parts,
        drawn,
    )


def outermost(project: Project) -> list[str]:
    """The diagrams that have links and are not part of another."""
    inner = {b.diagram for drawn in project.diagrams.values() for b in drawn.blocks.values() if type(b) is SubDiagram}
    return [name for name, drawn in project.diagrams.items() if drawn.links and name not in inner]


def peers(project: Project, first: str) -> list[str]:
    """A diagram, and after it those that could be other designs of it."""
    own = contents(project, first)
    others = [name for name, drawn in project.diagrams.items() if name not in own and drawn.links]
    return [first, *([name for name in outermost(project) if name != first] or others)]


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
                bill.update({part: block.count * units for part, units in bills[block.diagram].items()})
    return bills[top]


def holds_tests(project: Project, block: Hardware) -> bool:
    """Whether any unit that is drawn in a block, or inside it, is proof-tested."""
    titles = contents(project, block.diagram) if isinstance(block, SubDiagram) else ()
    blocks = (block, *(inner for title in titles for inner in project.diagrams[title].blocks.values()))
    return any(project.parts[part].is_tested for inner in blocks for part in getattr(inner, "units", ()))


def first_life(project: Project, diagram: str) -> Law | None:
    """The life of the diagram's first part that has a continuous law, as a starting point for a study."""
    blocks = project.diagram(diagram).blocks.values() if diagram else ()
    lives = (project.parts[part].life for block in blocks for part in getattr(block, "units", ()))
    return next((life for life in lives if isinstance(life, Law) and not isinstance(life, Constant)), None)


def usage(project: Project, bill: Mapping[str, int], resource: str) -> Decimal:
    """How much of a resource a bill of parts uses, added up as decimals."""
    amounts = (Decimal(repr(project.parts[part].resources.get(resource, 0))) * n for part, n in bill.items())
    return sum(amounts, Decimal(0))
