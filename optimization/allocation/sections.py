"""A diagram cut into sections that are in series and share nothing, so that each can be solved alone."""

from collections.abc import Collection, Iterator, Mapping

import networkx as nx

from standfast.optimization.allocation.problem import Place
from standfast.reliability.project.diagram import TERMINALS, Junction, Mirror, SubDiagram
from standfast.reliability.project.hierarchy import Hierarchy, Level
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.components.parts import unit_of


def sections_of(hierarchy: Hierarchy, places: Mapping[str, Place], is_long_run: bool) -> list[set[str]]:
    """The blocks of each. All that holds no choice is one section."""
    level = hierarchy.level(hierarchy.top)
    joined = [*_stretches(level), *_sharing(hierarchy, level)]
    if is_long_run:
        joined.append(_in_step(hierarchy, level, places))
    sets = nx.utils.UnionFind(level.diagram.blocks)
    for names in joined:
        sets.union(*names)
    chosen = {sets[place.path[0]] for place in places.values()}
    sets.union(*[name for name in level.diagram.blocks if sets[name] not in chosen])
    found = [
        names for names in sets.to_sets() if any(type(level.diagram.blocks[name]) is not Junction for name in names)
    ]
    return sorted(found, key=min)


def with_only(project: Project, title: str, section: Collection[str]) -> Project:
    """The project in which the diagram's other blocks are plain connections."""
    drawn, connection = project.diagrams[title], Junction(junction=1)
    blocks = {
        name: block if name in section or type(block) is Junction else connection
        for name, block in drawn.blocks.items()
    }
    return project.model_copy(update={"diagrams": {**project.diagrams, title: drawn.edited(blocks=blocks)}})


def _stretches(level: Level) -> Iterator[list[str]]:
    """One ends where every block that leads on is linked to every block that follows, as if through one point."""
    loops = nx.condensation(level.graph)
    crossing: set[tuple[str, str]] = set()
    stretch: list[str] = []
    for loop in nx.topological_sort(loops):
        members = loops.nodes[loop]["members"]
        stretch += [name for name in members if name not in TERMINALS]
        crossing |= set(level.graph.out_edges(members))
        crossing -= set(level.graph.in_edges(members))
        sources, targets = {source for source, _ in crossing}, {target for _, target in crossing}
        is_vote = any(level.diagram.needs(target) > 1 for target in targets)
        if len(crossing) == len(sources) * len(targets) and not is_vote:
            yield stretch
            stretch = []


def _sharing(hierarchy: Hierarchy, level: Level) -> Iterator[list[str]]:
    diagram = level.diagram
    for group in diagram.groups.values():
        yield list(map(diagram.head, group.blocks))
    for name, block in diagram.blocks.items():
        if type(block) is Mirror:
            yield [name, diagram.original(name)]
    for name, (_, original) in level.mirrors.items():
        yield [name, original]
    for name, train in level.trains.items():
        yield [name, *(original for _, original in hierarchy.level(train.diagram).borrows)]


def _in_step(hierarchy: Hierarchy, level: Level, places: Mapping[str, Place]) -> list[str]:
    """The blocks that follow the calendar, or may come to."""
    project = hierarchy.as_project()
    parts = {
        name: set(bill_of_parts(project, block.diagram) if isinstance(block, SubDiagram) else block.units)
        for name, block in level.hardware.items()
    }
    for place in places.values():
        parts.setdefault(place.path[0], set()).update(place.candidates)
    return [name for name, own in parts.items() if any(unit_of(project.parts[part]).keeps_step for part in own)]
