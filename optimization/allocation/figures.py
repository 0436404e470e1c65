"""The chances of what stays as drawn, and of whatever a block might hold, by the study's measure."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.reliability.base.chances import Chances
from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import Standby, UnitsBlock
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.rbd.analysis.scenarios import Scenarios, why_no_scenarios
from standfast.reliability.rbd.analysis.shocks import ShockAverage
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.structure.leaves import Cause, Leaf, struck_blocks
from standfast.reliability.rbd.structure.structure import Structure, open_step
from standfast.reliability.rbd.structure.vote import Vote


class Filling(NamedTuple):
    """How many units of each part a block holds, and how its spares wait, if they do."""

    units: Mapping[str, int]
    standby: Standby | None


class Figures:
    """`fixed` has the chances of the structure's leaves. `numerical` names what has been computed numerically.

    If units are repaired after a common cause, `shocks` averages over the time since it struck. The chances of what it
    strikes then have a row for each scenario.
    """

    def __init__(self, hierarchy: Hierarchy, inputs: AllocationInputs, structure: Structure, maker: Components) -> None:
        project = hierarchy.project
        self._inputs, self._components = inputs, maker
        self._diagram = hierarchy.diagrams[inputs.diagram]
        self._causes = struck_blocks(hierarchy)
        self._leaves: dict[str, Chances] = {}
        self._scenarios: dict[Cause, Scenarios] = {}
        self._blocks: dict[object, Chances] = {}
        self.numerical: dict[str, None] = {}
        opened = set(structure.parts)
        chosen = [part for name, choice in inputs.choices.items() if open_step(name) in opened for part in choice.parts]
        parts = list(dict.fromkeys([*(name for name in structure.part_names if name in project.parts), *chosen]))
        self.notes = check_measure(inputs, parts, self._components)
        self._check_solved(parts)
        self.time = Instants.steady(1) if inputs.time is None else Instants(np.array([inputs.time], dtype=float))
        self.shocks = self._shock_average(structure) if inputs.measure == "availability" else None
        self.fixed = {
            key: self._of_leaf(structure.leaves.get(key, key))
            for key in structure.parts
            if (key in project.parts or key in structure.leaves) and not (self.shocks and key in self.shocks.shocks)
        }

    def _shock_average(self, structure: Structure) -> ShockAverage | None:
        """Its scenarios must suit whatever a struck block may come to hold."""
        maker, steps, leaves = self._components, set(structure.parts), structure.leaves
        exposed = {key: leaf.cause for key, leaf in leaves.items() if leaf.cause and not leaf.is_shock}
        struck = {cause: [leaves[key] for key in exposed if exposed[key] == cause] for cause in exposed.values()}
        more_units, may_wait = Counter[Cause](), set[Cause]()
        for name, choice in self._inputs.choices.items():
            drawn = self._diagram.blocks[name]
            if open_step(name) in steps and (cause := self._causes.get(name)) and isinstance(drawn, UnitsBlock):
                exposed[open_step(name)] = cause
                struck.setdefault(cause, []).extend(Leaf(((p, 1),), cause=cause) for p in (*choice.parts, *drawn.units))
                more_units[cause] += choice.max or 100
                may_wait.update([cause] if choice.standby(drawn) or drawn.standby else [])
        shocks = {key: leaf.cause for key, leaf in leaves.items() if leaf.cause and leaf.is_shock}
        for cause in shocks.values():
            components = [maker.of_leaf(leaf) for leaf in struck.get(cause, ())]
            if any(maker.unit(part).is_restored for leaf in struck.get(cause, ()) for part in leaf.parts):
                if why := why_no_scenarios(cause, components):
                    raise why
                most, rate = cause._replace(units=cause.units + more_units[cause]), maker.shock(cause).failure_rate
                self._scenarios[cause] = Scenarios(most, rate or 0.0, components, cause in may_wait)
        if not self._scenarios:
            return None
        shocks, exposed = ({k: c for k, c in some.items() if c in self._scenarios} for some in (shocks, exposed))
        if (average := ShockAverage(structure.steps, shocks, exposed, self._scenarios, maker.progress)).obstacle:
            raise average.obstacle
        self.numerical["availabilities under a common cause"] = None
        return average

    def is_struck(self, block: str) -> bool:
        """Whether its chances have a row for each scenario."""
        return bool(self.shocks and open_step(block) in self.shocks.exposed)

    def _check_solved(self, names: list[str]) -> None:
        if unsolved := [name for name in names if math.isnan(self._of_leaf(name).failure[0])]:
            cause = f"the availability of {writing.names(unsolved)} could not be computed precisely at this time"
            raise NeedsSimulation(cause, "time")

    def _of_leaf(self, leaf: Leaf | str) -> Chances:
        key, measure, time = leaf if isinstance(leaf, str) else leaf.key, self._inputs.measure, self._inputs.time
        if key not in self._leaves and isinstance(leaf, Leaf) and leaf.cause in self._scenarios:
            if why := why_no_scenarios(leaf.cause, [component := self._components.of_leaf(leaf)]):
                raise why
            self._leaves[key] = self._scenarios[leaf.cause].moment(component, self.time).chances
        if key not in self._leaves:
            leaves = {} if isinstance(leaf, str) else {key: leaf}
            system = System(Structure((key,), leaves), self._components)
            if measure == "availability" and leaves:
                system.check(LONG_RUN)
            self._leaves[key] = system.chances(measure, time)
            if system.is_convolved:
                self.numerical["standby blocks' reliabilities"] = None
            if measure == "availability" and time and system.components[key].is_numerical:
                self.numerical["units' availabilities"] = None
        return self._leaves[key]

    def of_unit(self, block: str, part: str) -> Chances:
        """Under a common cause, against its own failures only."""
        if (cause := self._causes.get(block)) is None:
            return self._of_leaf(part)
        return self._of_leaf(Leaf(((part, 1),), cause=cause))

    def of_block(self, name: str, filling: Filling) -> Chances:
        counts = tuple(filling.units.items())
        if (key := (name, counts, filling.standby)) not in self._blocks:
            drawn = self._diagram.blocks[name]
            assert isinstance(drawn, UnitsBlock)
            if standby := filling.standby and drawn.but(units=dict(counts), standby=filling.standby).waiting:
                self._blocks[key] = self._of_leaf(Leaf(counts, drawn.required, standby, self._causes.get(name)))
            else:
                vote = Vote(drawn.required, tuple(range(len(counts))), tuple(count for _, count in counts))
                units = [self.of_unit(name, part) for part, _ in counts]
                flat = vote.chances(
                    [Chances(*(side.ravel() for side in unit)) for unit in units], units[0].success.size
                )
                self._blocks[key] = Chances(*(side.reshape(units[0].success.shape) for side in flat))
        return self._blocks[key]

    def of_blocks(self, name: str, fillings: Sequence[Filling]) -> Chances:
        """With a case for each filling."""
        distinct = {id(filling): filling for filling in fillings}  # many designs share few fillings
        each, columns = [self.of_block(name, one) for one in distinct.values()], {k: i for i, k in enumerate(distinct)}
        places = [columns[id(filling)] for filling in fillings]
        return Chances(*(np.concatenate(sides, axis=-1)[..., places] for sides in zip(*each, strict=True)))


def check_measure(inputs: AllocationInputs, parts: Sequence[str], maker: Components) -> list[str]:
    """Refuse parts whose data do not give the study's measure. Returns what else is to be said of them."""
    if inputs.measure == "availability":
        worn = [name for name in parts if inputs.time is None and maker.unit(name).fails_for_good]
        return [f"The long run counts as failed what is never repaired: {writing.names(worn)}."] * bool(worn)
    if lacking := [name for name in parts if not maker.unit(name).has_reliability]:
        raise StandfastError(f"only an availability is known for {writing.names(lacking)}, no reliability", "measure")
    if inputs.time is None and any(maker.unit(name).has_lifetime for name in parts):
        raise StandfastError("reliability needs a time", "time")
    return []
