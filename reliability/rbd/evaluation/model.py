"""A diagram that questions are asked of, with all that they can share."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.project import features
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.diagram import IN, OUT, Diagram, Hardware
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.analysis.blocks import Blocks
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.evaluation.plain_causes import with_plain_causes
from standfast.reliability.rbd.simulation.plant import Plant
from standfast.reliability.rbd.structure.compiler import without_collection
from standfast.reliability.rbd.structure.structure import Structure
from standfast.reliability.rbd.structure.vote import Vote

ALONE = "\0alone"
_WITHOUT_REPAIR = dict.fromkeys(("repair", "delay", "test", "preventive"))


class Model:
    """Some of its blocks may be supposed to have `failed`. Work on it reports to `progress`."""

    def __init__(
        self,
        project: Project,
        diagram: str,
        progress: Progress = silent,
        failed: Collection[str] = (),
        components: Components | None = None,
    ) -> None:
        self.project, self.diagram, self.progress, self.failed = project, diagram, progress, failed
        self.components = components or Components(project.parts, progress)

    @classmethod
    def of_block(cls, project: Project, block: Hardware, progress: Progress) -> Model:
        """A block that shares nothing, on its own."""
        return cls(with_block_alone(project, block), ALONE, progress)

    def with_part(self, name: str, part: Part) -> Model:
        """The same with other figures for one part. The diagram is not compiled again, nor the other parts solved."""
        project = self.project.model_copy(update={"parts": {**self.project.parts, name: part}})
        changed = Model(project, self.diagram, self.progress, self.failed, self.components.with_part(name, part))
        changed._compiled = self._compiled
        return changed

    @cached_property
    def without_repair(self) -> Model:
        project = with_plain_causes(self.hierarchy, self.components)
        return Model(without_repair(project), self.diagram, self.progress, self.failed)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy(self.project, self.diagram)

    @cached_property
    def blocks(self) -> Blocks:
        return Blocks(self.hierarchy, self.components)

    @cached_property
    def _compiled(self) -> Structure | NeedsSimulation:
        """A refusal is kept, as it may have taken seconds."""
        try:
            with without_collection():
                compiler = self.blocks.compiler
                return compiler.structure(compiler.top_step(dict.fromkeys(self.failed, False)))
        except NeedsSimulation as obstacle:
            return obstacle

    @property
    def is_tangled(self) -> bool:
        """Whether it has no exact structure."""
        return isinstance(self._compiled, NeedsSimulation)

    @property
    def structure(self) -> Structure:
        if isinstance(self._compiled, NeedsSimulation):
            raise self._compiled
        return self._compiled

    @cached_property
    def system(self) -> System:
        return System(self.structure, self.components)

    @cached_property
    def hardware(self) -> System:
        """It tells what data the parts have: the system or, if that is too tangled, its parts in series."""
        return self.parts_in_series if self.is_tangled else self.system

    @cached_property
    def parts_in_series(self) -> System:
        parts = self.hierarchy.parts()
        series = Vote(len(parts), tuple(range(len(parts))), (1,) * len(parts))
        return System(Structure((*parts, series)), self.components)

    @cached_property
    def notes(self) -> list[str]:
        """What is amiss in its diagrams."""
        return [note for title in self.hierarchy.levels for note in self.hierarchy.notes_on(title)]

    @cached_property
    def is_operated(self) -> bool:
        """Whether it has a feature that only the simulator honours."""
        return bool(features.OPERATIONS) and features.has(self.project, self.diagram, *features.OPERATIONS)

    def check_exact(self) -> None:
        if self.is_operated:
            raise NeedsSimulation("no exact method honours how the plant is operated")

    @cached_property
    def ratings(self) -> Ratings:
        return Ratings(self.hierarchy)

    @cached_property
    def plant(self) -> Plant:
        features.SIMULATOR.check_diagram(self.project, self.diagram, "no exact method applies, and the simulation")
        return Plant(self.hierarchy, failed=self.failed)

    @cached_property
    def rated_plant(self) -> Plant:
        features.SIMULATOR.check_diagram(self.project, self.diagram, "no exact method applies, and the simulation")
        return Plant(self.hierarchy, self.ratings, self.failed)


def with_block_alone(project: Project, block: Hardware, beta: float = 0) -> Project:
    """With the further diagram `ALONE`, which holds only a block. A common cause takes the share `beta`."""
    causes = {"Cause": CommonCause.model_construct(blocks=("Block",), beta=beta)} if beta else {}
    links = (IN, "Block"), ("Block", OUT)
    alone = Diagram.model_construct(blocks={"Block": block}, links=links, common_causes=causes)
    return project.model_copy(update={"diagrams": {**project.diagrams, ALONE: alone}})


def without_repair(project: Project) -> Project:
    parts = {name: part.model_copy(update=_WITHOUT_REPAIR) for name, part in project.parts.items()}
    return project.model_copy(update={"parts": parts})
