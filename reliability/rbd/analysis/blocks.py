"""The figures of each block of a diagram, taken alone."""

import math

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.analysis.system import Measure, System
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.rbd.structure.compiler import Compiler

Pair = tuple[float, float]


def telling_time(hierarchy: Hierarchy) -> float | None:
    """None, for the long run, unless some part is never repaired: the long run would only say that it has failed.

    A diagram that has no path yet goes by all its blocks.
    """
    project = hierarchy.project
    parts = hierarchy.parts() or bill_of_parts(project, hierarchy.top)
    return project.mission if any(unit_of(project.parts[part]).fails_for_good for part in parts) else None


class Blocks:
    """Like blocks are one step of the `compiler`, and are evaluated once."""

    def __init__(self, hierarchy: Hierarchy, maker: Components) -> None:
        self.hierarchy, self.maker = hierarchy, maker
        self.compiler = Compiler(hierarchy, maker.progress)
        diagram = hierarchy.diagrams[hierarchy.top]
        self._dependent = {
            name
            for group in diagram.dependence.values()
            for name, block in diagram.joined_blocks(group).items()
            if block.size > 1
        }
        self._figures: dict[tuple[int, Measure, float | None], Pair] = {}

    def system(self, step: int) -> System:
        return System(self.compiler.structure(step), self.maker)

    def chances(self, step: int, measure: Measure, time: float | None) -> Pair:
        if (step, measure, time) not in self._figures:
            self._figures[step, measure, time] = self.system(step).chances(measure, time).at(0)
        return self._figures[step, measure, time]

    def overall(self, name: str, measure: Measure, time: float | None) -> Pair:
        """The block's chances from all causes; NaN if it has none. The system says why, if it needs the block."""
        if name in self._dependent:
            return math.nan, math.nan  # several dependent units have a figure only as part of their group
        try:
            return self.chances(self.compiler.step_alone(name), measure, time)
        except StandfastError:
            return math.nan, math.nan
