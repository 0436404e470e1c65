"""A diagram as a function of elements that each occur once: its blocks, and the shocks of its common causes."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from standfast.reliability.base.errors import NeedsSimulation, StandfastError, within
from standfast.reliability.base.periods import instant_or_long_run
from standfast.reliability.base.record import Flag, Record
from standfast.reliability.base.text import writing
from standfast.reliability.project import features
from standfast.reliability.project.diagram import PATH_STEP, Hardware, SubDiagram
from standfast.reliability.project.expansion import check_size, written_out
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.references import Path
from standfast.reliability.rbd.analysis.blocks import Blocks, telling_time
from standfast.reliability.rbd.analysis.curves import never_fails
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.analysis.system import Measure, System
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.importance.cases import Cases
from standfast.reliability.rbd.importance.repaired_causes import averaged_over_shocks
from standfast.reliability.rbd.structure.leaves import Leaf, causes
from standfast.reliability.rbd.structure.structure import Structure, open_step
from standfast.reliability.studies.inputs import DiagramName, Time

COVERAGE = features.WITH_REPAIR.or_simulated().but(
    caveats={
        features.STANDBY_TRAINS: "As one block",
        features.DEPENDENCE: "Inside a sub-diagram, which then stays whole",
    }
)


class Moment(Record):
    """The inputs that both studies share."""

    diagram: DiagramName = Field(title="Diagram", description="The system to analyse.")
    measure: Annotated[Measure, Field(title="Measure", description="Reliability assumes no repair.")] = "availability"
    time: Time | None = Field(None, title="At time", description="If empty, availability in the long run.")
    expand: Flag = Field(False, title="Look inside trains", description="Otherwise a sub-diagram is one block.")


def moment_defaults(hierarchy: Hierarchy) -> dict[str, Any]:
    """Availability: in the long run or, if something is never repaired, at the end of the mission."""
    diagram, time = hierarchy.top, telling_time(hierarchy)
    return {"diagram": diagram, "measure": "availability", **({"time": time} if time else {})}


def defaults(project: Project, diagram: str) -> dict[str, Any]:
    return {**moment_defaults(Hierarchy(project, diagram)), "expand": True}


def shown_as(paths: Iterable[Path]) -> list[str]:
    """What to light for some blocks: each one's path as text, and that of every train around it."""
    found: dict[str, None] = {}
    for path in paths:
        while path:
            found[PATH_STEP.join(path)], path = None, path[:-1]
    return list(found)


class Element(NamedTuple):
    """`paths` lead to the blocks that fail with it."""

    name: str
    paths: tuple[Path, ...]
    is_shock: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} (common cause)" if self.is_shock else self.name


class Elements:
    """`all` has the elements by their keys in the structure. A mirror is its original.

    With `expand`, trains are written out copy by copy. Those that share hardware or a common cause always are.
    """

    def __init__(self, project: Project, diagram: str, expand: bool, maker: Components) -> None:
        def is_wanted(train: SubDiagram) -> bool:
            return expand and not features.has(project, train.diagram, features.DEPENDENCE)

        with within("diagram"):
            drawn = Hierarchy(project, diagram)
            if expand:
                check_size(drawn)
            hierarchy, paths, opened = written_out(drawn, is_wanted)
        self._hierarchy, self._blocks = hierarchy, Blocks(hierarchy, maker)
        flat = hierarchy.diagrams[diagram]
        self.blocks = {open_step(name): block for name, block in flat.blocks.items() if isinstance(block, Hardware)}
        self.all = {
            open_step(name): Element(name, (paths[name],)) for name in flat.blocks if open_step(name) in self.blocks
        }
        counted = causes(hierarchy, diagram)
        self._shocks = {Leaf(cause=cause).key: cause for cause in counted.values()}
        for name, group in flat.common_causes.items():
            if hierarchy.strikes(diagram, group):
                key = Leaf(cause=counted[name]).key if name in counted else f"\2{name}"
                self.all[key] = Element(name, tuple(paths.get(block, ()) for block in group.blocks), is_shock=True)
        self._remarks = []
        if forced := [PATH_STEP.join(path) for path in opened if not expand]:
            self._remarks.append(
                f"Listed block by block, since they share hardware or a common cause: {writing.names(forced)}."
            )
        if whole := [name for name in hierarchy.level(diagram).trains if expand]:
            self._remarks.append(f"Standby trains and dependent units stay whole: {writing.names(whole)}.")

    @property
    def notes(self) -> list[str]:
        return [*self._blocks.compiler.notes, *self._remarks]

    @cached_property
    def structure(self) -> Structure:
        compiler = self._blocks.compiler
        with within("diagram"):
            root = compiler.top_step({self.all[key].name: key for key in self.blocks})
            if not (structure := compiler.structure(root)).parts:
                raise never_fails(self._hierarchy.top)
        return structure

    @cached_property
    def _steps(self) -> dict[str, int]:
        """The step that gives the chances of each element that counts."""
        compiler = self._blocks.compiler
        with within("diagram"):
            own = {
                open_step(name): compiler.own_step(name) for name in self._hierarchy.level(self._hierarchy.top).hardware
            }
        return own | {key: compiler.shock_step(cause) for key, cause in self._shocks.items()}

    @cached_property
    def _hardware(self) -> System:
        """All the blocks in series, which tells what they are made of."""
        steps = dict.fromkeys(step for key, step in self._steps.items() if key in self.blocks)
        with within("diagram"):
            return self._blocks.system(self._blocks.compiler.series_step(*steps))

    @cached_property
    def _is_shocked(self) -> bool:
        """Whether units are repaired after a common cause. The elements are then not independent."""
        return any(map(self._hardware.maker.is_recovered_from, self._shocks.values()))

    @cached_property
    def _whole(self) -> System:
        """The system itself, if its elements are tied together by shocks or keep step. Else its hardware will do."""
        if not (self._is_shocked or self._hardware.keeps_step):
            return self._hardware
        with within("diagram"):
            return self._blocks.system(self._blocks.compiler.top_step())

    def check(self, measure: Measure, time: float | None) -> None:
        """Refuse what leaves the elements' chances unknown, or joins them in a way that is not averaged out."""
        if groups := self._hierarchy.level(self._hierarchy.top).dependent().dependence:
            cause = f"the blocks of the dependent group {writing.names(groups)} do not fail independently"
            raise StandfastError(cause, "diagram")
        check_data(self._hardware, measure, time)
        if measure == "reliability":
            return
        whole = self._whole
        with within("measure"):
            whole.check(instant_or_long_run(time))

    def cases(self, measure: Measure, time: float | None) -> Cases:
        """The chances of each element of the structure."""
        self.check(measure, time)
        steps = {key: self._steps[key] for key in self.structure.parts}
        phases = self._whole.phases if measure == "availability" and time is None else None
        with within("diagram"):
            if phases and self._whole is not self._hardware:
                systems = {step: self._blocks.system(step) for step in set(steps.values())}
                own = {
                    step: one.averaged(one.inputs_at(phases.instants, phases.up), phases.instants)
                    for step, one in systems.items()
                }
                found = Cases(phases.shares, {key: own[step] for key, step in steps.items()})
            else:
                found = Cases.single({key: self._blocks.chances(step, measure, time) for key, step in steps.items()})
        if unknown := [self.all[key].name for key, (success, _) in found.chances.items() if math.isnan(success[0])]:
            raise NeedsSimulation(f"the {measure} of {writing.names(unknown)} could not be computed precisely", "time")
        if measure == "reliability" or not self._is_shocked:
            return found
        blocks = {key: step for key, step in steps.items() if key in self.blocks}
        averaged = averaged_over_shocks(self._blocks, blocks, found.chances, phases or time or 0.0)
        return Cases(found.shares, {**found.chances, **averaged.shocks}, averaged)

    def is_single_point(self, key: str) -> bool:
        """Whether one unit or one shock can fail an element."""
        try:
            return key in self._shocks or _has_single_point(self._blocks.compiler.structure(self._steps[key]))
        except StandfastError:  # a sub-diagram that cannot be compiled
            return False

    def basis(self, measure: Measure, time: float | None, approximate: str) -> str:
        """`approximate` names the figures that take a shock with repair as an independent event."""
        is_available = measure == "availability"
        figures = numerical_figures(self._whole if is_available else self._hardware, over_time=time is not None)
        text = basis(figure for figure in figures if measure in ("availability", figure.measure))
        caveat = "a shock with repair counts there as an independent event that costs the same downtime"
        return f"{text} Approximate: {approximate}; {caveat}." if is_available and self._is_shocked else text


def check_data(hardware: System, measure: Measure, time: float | None) -> None:
    """Refuse a measure that the parts' data do not give."""
    if measure != "reliability":
        return
    if parts := hardware.parts_that(lambda unit: not unit.has_reliability):
        raise StandfastError(f"only an availability is known for {writing.names(parts)}", "measure")
    if time is None and hardware.parts_that(lambda unit: unit.has_lifetime):
        raise StandfastError("reliability needs a time", "time")


def _has_single_point(structure: Structure) -> bool:
    """With all else working, some unit or shock has the casting vote. One that has a spare waiting does not count."""
    slopes = structure.birnbaum(Cases.single(dict.fromkeys(structure.parts, (1.0, 0.0))).chances, 1)
    for key in (key for key, slope in slopes.items() if slope[0] > 0.5):
        if (leaf := structure.leaves.get(key)) is None or leaf.standby is None:
            return True
        if leaf.train and leaf.train.copies == leaf.required and _has_single_point(leaf.train.structure):
            return True
    return False
