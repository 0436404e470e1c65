"""A structure in which whatever stops the system by itself stands in series with the rest."""

from collections.abc import Collection

from standfast.reliability.base.progress import Progress
from standfast.reliability.project.diagram import IN, Diagram, Junction, Mirror
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.paths import path_graph
from standfast.reliability.rbd.structure.compiler import Compiler, without_collection
from standfast.reliability.rbd.structure.leaves import causes
from standfast.reliability.rbd.structure.structure import Structure

_WIRE = Junction(junction=1)


def factored(hierarchy: Hierarchy, failed: Collection[str], progress: Progress) -> Structure:
    """It takes out the top diagram's shocks and mirrored blocks that leave no path, given the `failed` blocks.

    It holds up to the first failure only, since the units that such a shock strikes are not left to be repaired.
    """
    level = hierarchy.level(hierarchy.top)
    drawn = diagram = level.diagram
    down = [drawn.original(name) for name in failed]

    def stop_it(blocks: Collection[str]) -> bool:
        return not path_graph(drawn, [*down, *blocks])

    with without_collection():
        groups = drawn.common_causes
        own_causes = causes(hierarchy, hierarchy.top).items()
        shocks = [cause for name, cause in own_causes if stop_it(drawn.joined_blocks(groups[name]))]
        mirrored = {drawn.original(name) for name in level.graph if type(drawn.blocks.get(name)) is Mirror}
        for name in level.hardware:
            if name in mirrored and stop_it([name]):
                diagram = _moved_to_front(diagram, name)
        compiler = Compiler(hierarchy.redrawn(diagram), progress, unshocked=set(shocks))
        rest = compiler.top_step(dict.fromkeys(down, False))
        return compiler.structure(compiler.series_step(rest, *map(compiler.shock_step, shocks)))


def _moved_to_front(diagram: Diagram, name: str) -> Diagram:
    """The block comes straight after "in". Plain junctions stand where it and its mirrors were."""
    stand_in = f"\0{name}"
    wires = {other: _WIRE for other in diagram.blocks if other != name and diagram.original(other) == name}
    sources, targets = {IN: name, name: stand_in}, {name: stand_in}
    links = [(IN, name), *((sources.get(u, u), targets.get(v, v)) for u, v in diagram.links)]
    return diagram.model_copy(update={"blocks": {**diagram.blocks, **wires, stand_in: _WIRE}, "links": tuple(links)})
