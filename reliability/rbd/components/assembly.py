"""A structure with a component at each of its leaves."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.law import Law
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.components.beta_factor import BetaFactor
from standfast.reliability.rbd.components.component import Component, Item
from standfast.reliability.rbd.components.markov import States
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.rbd.components.standby import StandbyGroup
from standfast.reliability.rbd.components.states import DecisionStates, Exposed, Shocked, VoteStates
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.structure.conditioning import is_pivot
from standfast.reliability.rbd.structure.decision import Decision
from standfast.reliability.rbd.structure.leaves import Cause, Leaf
from standfast.reliability.rbd.structure.structure import Step, Structure
from standfast.reliability.rbd.structure.vote import Vote


class Components:
    """Makes the component for each leaf from a project's parts, and keeps it for every structure that has the leaf.

    The intervals and offsets of all proof tests are multiplied by `stretch`.
    """

    def __init__(self, parts: Mapping[str, Part], progress: Progress = silent, stretch: Fraction = Fraction(1)) -> None:
        self._parts, self.progress, self._stretch = parts, progress, stretch
        self._units: dict[str, Unit] = {}
        self._made: dict[str, tuple[Leaf, Component]] = {}

    def with_part(self, name: str, part: Part) -> Components:
        """The same with one part changed. What does not hold that part is not solved again."""
        changed = copy.copy(self)
        changed._parts = {**self._parts, name: part}
        changed._units = {key: unit for key, unit in self._units.items() if key != name}
        changed._made = {
            key: (leaf, component)
            for key, (leaf, component) in self._made.items()
            if name not in (leaf.cause or leaf).parts
        }
        return changed

    def unit(self, part: str) -> Unit:
        if part not in self._units:
            self._units[part] = unit_of(self._parts[part], part, self.progress, self._stretch)
        return self._units[part]

    def own_unit(self, part: str, cause: Cause | None) -> Unit:
        """A unit against its own failures only."""
        if cause is None:
            return self.unit(part)
        return self.beta_factor(cause).own_unit(self.unit(part))

    def beta_factor(self, cause: Cause) -> BetaFactor:
        return BetaFactor(cause, self.unit)

    def shock(self, cause: Cause) -> Unit:
        """The first shock of a common cause, as the life of a unit that is not repaired."""
        factor = self.beta_factor(cause)
        return factor.first.thinned(factor.shock_share, repaired=False)

    def is_recovered_from(self, cause: Cause) -> bool:
        """Whether units are repaired after the shock. Their states are then no product of independent events."""
        return any(self.unit(part).is_restored for part in cause.parts)

    def check_can_wait(self, parts: tuple[str, ...]) -> None:
        if fixed := [part for part in parts if not self.unit(part).has_lifetime]:
            cause = f"only a fixed probability is known for {writing.names(fixed)}"
            raise StandfastError(f"standby needs lifetimes, and {cause}")

    def of_leaf(self, leaf: Leaf) -> Component:
        if (key := leaf.key) not in self._made:
            self._made[key] = leaf, self._make(leaf)
        return self._made[key][1]

    def _make(self, leaf: Leaf) -> Component:
        if leaf.standby is None:
            if leaf.cause and leaf.is_shock:
                return self.shock(leaf.cause)
            unit = self.own_unit(leaf.parts[0], leaf.cause)
            return unit.shifted(leaf.shift) if leaf.shift else unit
        self.check_can_wait(leaf.parts)
        members: list[tuple[Item, int]] = [(self.own_unit(part, leaf.cause), count) for part, count in leaf.units]
        if leaf.train:
            members = [(Assembly(leaf.train.structure, self), leaf.train.copies)]
        return StandbyGroup(members, leaf.required, leaf.standby, leaf.description, self.progress)


class Assembly(Item):
    """`components` has one for each key of the structure, and `units` a unit of each part that these hold."""

    def __init__(self, structure: Structure, maker: Components) -> None:
        self.structure, self.maker, self.progress = structure, maker, maker.progress
        leaves = structure.leaves
        self.components = {
            key: maker.of_leaf(leaves[key]) if key in leaves else maker.unit(key) for key in structure.parts
        }
        self.units = {part: maker.unit(part) for part in structure.part_names}

    def parts_that(self, test: Callable[[Unit], bool]) -> list[str]:
        return [name for name, unit in self.units.items() if test(unit)]

    def is_shock(self, step: Step) -> bool:
        return isinstance(step, str) and step in self.structure.leaves and self.structure.leaves[step].is_shock

    @cached_property
    def is_repairable(self) -> bool:
        return any(unit.is_repairable for unit in self.units.values())

    def landmarks(self, horizon: float, most: int) -> Floats:
        distinct = dict.fromkeys(self.components.values())
        return np.concatenate([np.zeros(0), *(component.landmarks(horizon, most) for component in distinct)])

    def each(self, figure: Callable[[Component], Chances]) -> dict[str, Chances]:
        return {key: figure(component) for key, component in self.components.items()}

    def reliability(self, times: Floats) -> Chances:
        return self.structure.chances(self.each(lambda c: c.reliability(times)), len(times), self.progress)

    def density(self, times: Floats) -> Floats:
        """f = Σ Bᵢ fᵢ: each component's density, weighted by its Birnbaum importance."""
        densities = {key: component.density(times) for key, component in self.components.items()}
        return self.weighted(densities, lambda: self.each(lambda c: c.reliability(times)), len(times))

    def weighted(self, rates: Mapping[str, Floats], chances: Callable[[], Mapping[str, Chances]], cases: int) -> Floats:
        """The sum of the components' rates, each times its Birnbaum importance at these chances."""
        if not any(rate.any() for rate in rates.values()) and all(u.has_reliability for u in self.units.values()):
            return np.zeros(cases)
        slopes = self.structure.birnbaum(chances(), cases, self.progress)
        with np.errstate(invalid="ignore"):  # 0 × ∞ at time 0 has no value
            return sum((slopes[key] * rate for key, rate in rates.items()), np.zeros(cases))

    @cached_property
    def lifetime(self) -> Law | None:
        if len(self.structure.steps) == len(self.components) == 1 and self.structure.parts[0] in self.units:
            return self.units[self.structure.parts[0]].lifetime
        has_density = self.units and not self.parts_that(lambda unit: unit.has_constant_life)
        return _AssemblyLife.model_construct(assembly=self) if has_density else None

    def states(self, repaired: bool) -> States | None:
        """It has none either if it holds two versions of a piece for the two states of some shared hardware."""
        found: list[States] = []
        shocks: dict[int, tuple[Cause, float]] = {}
        for index, step in enumerate(self.structure.steps):
            if isinstance(step, str):
                component, leaf = self.components[step], self.structure.leaves.get(step, Leaf())
                if (states := component.states(repaired)) is None:
                    return None
                if leaf.cause and leaf.is_shock and isinstance(component, Unit):  # it lasts no time
                    shocks[index], states = (leaf.cause, component.failure_rate or 0), VoteStates([], 0)
                elif leaf.cause:
                    states = Exposed(states, leaf.cause)
            elif isinstance(step, Vote):
                states = VoteStates(
                    [(found[i], n) for i, n in zip(step.members, step.copies, strict=True)], step.required
                )
            elif is_pivot(step):
                if step.members[2] not in shocks:
                    return None
                states = found[step.members[1]]
            elif isinstance(step, Decision):
                states = DecisionStates(step.table, [found[i] for i in step.members])
            else:
                return None
            for member in () if isinstance(step, str) else step.members:
                states = Shocked(states, *shocks[member]) if member in shocks else states
            found.append(states)
        return found[-1]


class _AssemblyLife(Law):
    """The life of an assembly without repair, as a distribution."""

    assembly: Any

    def survival(self, times: Floats) -> Chances:
        return Chances(*(side.reshape(times.shape) for side in self.assembly.reliability(times.ravel())))

    def density(self, times: Floats) -> Floats:
        return np.asarray(self.assembly.density(times.ravel()).reshape(times.shape))

    def _log_cumulative_hazard(self, times: Floats) -> Floats:
        return np.log(-self.survival(times).log_success())

    def _log_hazard(self, times: Floats) -> Floats:
        return np.asarray(np.log(self.density(times)) - self.survival(times).log_success())
