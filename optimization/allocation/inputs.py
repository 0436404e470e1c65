"""What the user tells the study "allocation"."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from standfast.optimization.allocation.filling import MOST_UNITS
from standfast.reliability.base.record import Amount, Flag, Probability, Record, Whole
from standfast.reliability.edits.sharing import route_of
from standfast.reliability.project.diagram import Hardware, Standby, SubDiagram, UnitsBlock
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.paths import single_points
from standfast.reliability.rbd.capacity.figures import DEMAND_HELP
from standfast.reliability.rbd.importance.elements import moment_defaults
from standfast.reliability.rbd.studies.ownership import LifeCycle, usual_horizon
from standfast.reliability.studies.demand import Demand
from standfast.reliability.studies.inputs import BlockName, DiagramName, Labels, PartName, ResourceName, Time

_MOST_AT_FIRST = 40

Spares = Literal["as_drawn", "active", "standby", "either"]
UnitCount = Annotated[Whole, Field(ge=1, le=MOST_UNITS)]


class Choice(Record):
    parts: tuple[PartName, ...] = Field(
        (), title="Parts", description="The candidates for this block. A train has none."
    )
    min: UnitCount | None = Field(
        None, title="Fewest", description="Units, or copies of a train. If empty, as many as must work."
    )
    max: UnitCount | None = Field(None, title="Most", description="If empty, as the limits allow.")
    mix: Flag = Field(True, title="Mix parts", description="Whether one block may hold different parts.")
    spares: Annotated[Spares, Labels(("As drawn", "Active", "Standby", "The better"))] = Field(
        "as_drawn",
        title="Spares",
        description="Whether they run or wait. Those that wait are called in the parts' order.",
    )
    dormant: Probability | None = Field(
        None, title="Ageing in standby", description="From 0, cold, to 1, hot. If empty, as drawn, or 0."
    )
    switch: Probability | None = Field(
        None, title="Switch succeeds", description="The chance at each switch-over. If empty, as drawn, or 1."
    )

    def standby(self, drawn: Hardware) -> Standby | None:
        """How the block's spares would wait; None if they may not."""
        if self.spares == "active" or (self.spares == "as_drawn" and not drawn.standby):
            return None
        given = {key: value for key in ("dormant", "switch") if (value := getattr(self, key)) is not None}
        return (drawn.standby or Standby()).but(**given)


class AllocationInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The system to improve.")
    choices: dict[BlockName, Choice] = Field(
        title="Blocks to fill", description="The others stay as drawn. All the copies of a train are filled alike."
    )
    against: ResourceName | None = Field(
        None, title="Trade against", description="If none, the one best design within the limits."
    )
    epsilon: Annotated[tuple[Amount, ...], Field(max_length=1000)] | None = Field(
        None, title="Budgets", description="The best within each (ε). If empty, the whole front."
    )
    target: Probability | None = Field(
        None, title="Target", description="Or the cheapest design that reaches this probability."
    )
    limits: dict[ResourceName, Amount] = Field(
        {}, title="Limits", description="The most that the whole system may use."
    )
    part_limits: dict[PartName, Annotated[Whole, Field(ge=0, le=10**9)]] = Field(
        {}, title="Most units of a part", description="In the whole system."
    )
    demand: Demand | None = Field(None, title="Demand", description=f"Success is then to meet it. {DEMAND_HELP}")
    life_cycle: LifeCycle | None = Field(
        None, title="Least life-cycle cost", description="In place of a trade: the one design that costs least to own."
    )
    measure: Literal["availability", "reliability"] = Field(
        "availability", title="Maximise", description="Reliability assumes no repair."
    )
    time: Time | None = Field(None, title="At time", description="If empty, availability in the long run.")
    time_limit: Annotated[Amount, Field(gt=0)] | None = Field(
        None, title="Time limit (s)", description="The search then gives its best so far, unproven."
    )

    @property
    def is_long_run(self) -> bool:
        return self.measure == "availability" and self.time is None

    @property
    def question(self) -> Literal["best", "budgets", "target", "front", "total"]:
        if self.life_cycle:
            return "total"
        if not self.against:
            return "best"
        return "budgets" if self.epsilon else "front" if self.target is None else "target"


def starter(project: Project, inputs: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Up to two more units of the parts that a block has now, or two more copies of a train."""
    *_, last = route_of(project.diagrams, inputs["diagram"], name, trains_too=True)
    block = project.diagrams[last.diagram].blocks[last.block]
    if not isinstance(block, Hardware):
        return {}
    return ({} if isinstance(block, SubDiagram) else {"parts": list(block.units)}) | {
        "max": min(block.size + 2, MOST_UNITS)
    }


def follow(project: Project, inputs: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The least life-cycle cost takes the place of a trade, and the other way round."""
    if key == "life_cycle" and inputs.get(key) is not None:
        own = {"horizon": usual_horizon(project), **inputs[key]}
        return dict.fromkeys(("against", "epsilon", "target", "time", "measure")) | {key: own}
    return {"life_cycle": None} if key == "against" and inputs.get(key) else {}


def defaults(project: Project, diagram: str) -> dict[str, Any]:
    """Fill the blocks of units and the trains of several copies, those in series first, trading against cost."""
    drawn = project.diagram(diagram)
    on_paths, in_series = Hierarchy(project, diagram).level(diagram).hardware, set(single_points(drawn))
    blocks = [
        name
        for name, block in on_paths.items()
        if (type(block) is UnitsBlock or block.size > 1) and block.required <= MOST_UNITS
    ]
    first = set(sorted(blocks, key=lambda name: name not in in_series)[:_MOST_AT_FIRST])
    choices = {name: starter(project, {"diagram": diagram}, name) for name in blocks if name in first}
    inputs: dict[str, Any] = {**moment_defaults(Hierarchy(project, diagram)), "time_limit": 30}
    if resources := project.resources_cost_first:
        inputs["against"] = resources[0]
    return {**inputs, "choices": choices}
