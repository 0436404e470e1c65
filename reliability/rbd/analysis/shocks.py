"""Availability under common causes, when exponential units are repaired one by one after each shock.

A shock leaves all the units of its group failed. So, given how long ago the last one struck, they are
independent again, and the structure applies. That time is averaged out at the step that holds the shock.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, drop
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.progress import Progress
from standfast.reliability.rbd.analysis.hidden_shocks import HiddenScenarios, TimedScenarios, why_no_hidden_scenarios
from standfast.reliability.rbd.analysis.like_units import LikeUnits, fewest_scenarios
from standfast.reliability.rbd.analysis.scenarios import Scenarios, why_no_scenarios
from standfast.reliability.rbd.components.assembly import Assembly
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.component import Component
from standfast.reliability.rbd.components.tested import TestedUnit
from standfast.reliability.rbd.structure.leaves import Cause
from standfast.reliability.rbd.structure.structure import Combination, Step, needed_by

MOST_SCENARIOS = 200_000
_AT_ONCE = 60_000
"""Numbers in the widest step of a batch. So few stay in the processor's cache."""


class Value(NamedTuple):
    """`numbers` holds success and failure. It has an axis for each open cause, and then the cases."""

    causes: tuple[Cause, ...]
    numbers: Floats


class Cost(NamedTuple):
    """What a system's success would gain if a shock had never struck: beside its units all down, and as things are."""

    at_worst: Floats
    actual: Floats


def shock_average(assembly: Assembly, may_grow: bool = False) -> "ShockAverage | None":
    """That of its common causes after which units are repaired, if it has any.

    If it `may_grow`, the scenarios also suit more units than the causes have as drawn.
    """
    timed: TimedScenarios = Scenarios if may_grow else fewest_scenarios
    leaves, maker = assembly.structure.leaves, assembly.maker
    causes = {key: leaf.cause for key, leaf in leaves.items() if leaf.cause and maker.is_recovered_from(leaf.cause)}
    if not (shocks := {key: cause for key, cause in causes.items() if leaves[key].is_shock}):
        return None
    under: dict[Cause, list[Component]] = {cause: [] for cause in shocks.values()}
    exposed = {key: cause for key, cause in causes.items() if cause in under and key not in shocks}
    for key, cause in exposed.items():
        under[cause].append(assembly.components[key])
    scenarios: dict[Cause, Scenarios | LikeUnits | HiddenScenarios] = {}
    obstacle = None
    for cause, struck in under.items():
        tested, rates = [one for one in struck if isinstance(one, TestedUnit)], maker.beta_factor(cause).shock_rates
        is_hidden = len(tested) == len(struck)
        obstacle = obstacle or (
            why_no_hidden_scenarios(cause, tested) if is_hidden else why_no_scenarios(cause, struck)
        )
        if not struck or obstacle:
            continue
        if is_hidden:
            scenarios[cause] = HiddenScenarios(cause, rates, tested, timed)
        else:
            scenarios[cause] = timed(cause, rates["detected"], struck)
    return ShockAverage(assembly.structure.steps, shocks, exposed, scenarios, assembly.progress, obstacle)


class ShockAverage:
    """A structure's steps, averaged over the `scenarios` of each cause after which units are repaired.

    `shocks` has the cause of each shock's step, and `exposed` that of each step that shocks strike. The chances of such
    a step, and the slopes by them, have a row for each scenario and a column for each case.
    `obstacle` says why there is no answer, if there is none.
    """

    def __init__(
        self,
        steps: Sequence[Step],
        shocks: Mapping[str, Cause],
        exposed: Mapping[str, Cause],
        scenarios: Mapping[Cause, Scenarios | LikeUnits | HiddenScenarios],
        progress: Progress,
        obstacle: NeedsSimulation | None = None,
    ) -> None:
        self.shocks, self.exposed, self.scenarios, self.obstacle = shocks, exposed, scenarios, obstacle
        self._steps, self._progress = steps, progress
        if not obstacle:
            self._widest, self._held = self._scenario_counts()
            if self._widest > MOST_SCENARIOS:
                self.obstacle = NeedsSimulation("too many common causes with repair are entangled")

    @property
    def footprint(self) -> int:
        """The scenarios of all the exposed components, each of which takes a number for each time."""
        return max(sum(len(self.scenarios[cause]) for cause in self.exposed.values()), self._widest // 8)

    def _scenario_counts(self) -> tuple[int, int]:
        """The most joint scenarios at one step, and their sum over the steps."""
        still_open: list[set[Cause]] = []
        counts = [1]
        for step in self._steps:
            if isinstance(step, str):
                still_open.append({self.exposed[step]} if step in self.exposed else set())
                continue
            causes = set().union(*(still_open[i] for i in step.members))
            counts.append(math.prod(len(self.scenarios[cause]) for cause in causes))
            still_open.append(causes - set(self.closed_by(step)))
        return max(counts), sum(counts)

    def closed_by(self, step: Combination) -> list[Cause]:
        """The causes whose shocks it holds, and with them all that those strike."""
        members = (self._steps[i] for i in step.members)
        return [self.shocks[key] for key in members if isinstance(key, str) and key in self.shocks]

    def weights(self, instants: Instants) -> dict[Cause, Floats]:
        return {cause: scenarios.weights(instants) for cause, scenarios in self.scenarios.items()}

    def leaf(self, key: str, chances: Chances | None, cases: int) -> Value:
        """A shock needs no chances, as it lasts no time."""
        if chances is None or key in self.shocks:
            return Value((), np.array([np.ones(cases), np.zeros(cases)]))
        return Value((self.exposed[key],) if key in self.exposed else (), np.array(chances))

    def combined(
        self, step: Combination, values: Sequence[Value], weights: Mapping[Cause, Floats], closed: Sequence[Cause]
    ) -> Value:
        """A step's value from those of its members, with the `closed` causes averaged out."""
        self._progress(None, "Evaluating the system")
        opened, shape, members = _spread(values, weights, values[0].numbers.shape[-1] if values else 1)
        numbers = np.array(step.chances(members, math.prod(shape))).reshape(2, *shape)
        for cause in closed:
            if cause in opened:
                numbers = (np.moveaxis(numbers, 1 + opened.index(cause), -2) * weights[cause]).sum(axis=-2)
                opened.remove(cause)
        return Value(tuple(opened), numbers)

    def chances(self, inputs: Mapping[str, Chances], instants: Instants) -> Chances:
        """The system's, given those of all components but the shocks."""
        found = np.hstack([values[-1].numbers for values, _ in self._forward(inputs, instants)])
        return Chances(*np.minimum(found, 1))

    def birnbaum(self, inputs: Mapping[str, Chances], instants: Instants) -> dict[str, Floats]:
        """The derivative of the system's success by each of the `inputs`. A scenario's weight is part of it.

        For a shock it is the chance that the system would go down if it struck now.
        """
        batches = [self._backward(*batch) for batch in self._forward(inputs, instants)]
        keys = ((i, step) for i, step in enumerate(self._steps) if isinstance(step, str))
        return {key: np.concatenate([slopes[i] for slopes in batches], axis=-1) for i, key in keys}

    def costs(self, inputs: Mapping[str, Chances], instants: Instants, shocks: Iterable[str]) -> dict[str, Cost]:
        """What each of some shocks costs the system. The step that holds it must be used only once.

        The system is then linear in that step, so only the steps below it are evaluated again.
        """
        holders = {
            self._steps[member]: index
            for index, step in enumerate(self._steps)
            if not isinstance(step, str)
            for member in step.members
        }
        found: dict[str, list[Floats]] = {key: [] for key in shocks}
        for values, weights in self._forward(inputs, instants):
            slopes = self._backward(values, weights)
            for key, batches in found.items():
                top, cause = holders[key], self.shocks[key]
                spared = self._with_struck(top, cause, _spared, values, weights)
                failed = self._with_struck(top, cause, _failed, values, weights)
                losses = np.array([drop(spared, failed), drop(spared, Chances(*values[top].numbers))]) * slopes[top]
                batches.append(losses.sum(axis=tuple(range(1, losses.ndim - 1))))
        return {key: Cost(*np.hstack(batches)) for key, batches in found.items()}

    def _with_struck(
        self,
        top: int,
        cause: Cause,
        change: Callable[[Floats], Floats],
        values: Sequence[Value],
        weights: Mapping[Cause, Floats],
    ) -> Chances:
        """The chances of the step that closes a cause, after a `change` to the numbers of all that it strikes."""
        changed: dict[int, Value] = {}
        for index in needed_by(top, self._steps):
            step = self._steps[index]
            if isinstance(step, str):
                if self.exposed.get(step) == cause:
                    changed[index] = Value((cause,), change(values[index].numbers))
            elif any(member in changed for member in step.members):
                members = [changed.get(member, values[member]) for member in step.members]
                changed[index] = self.combined(step, members, weights, self.closed_by(step))
        return Chances(*changed.get(top, values[top]).numbers)

    def _forward(
        self, inputs: Mapping[str, Chances], instants: Instants
    ) -> Iterator[tuple[list[Value], dict[Cause, Floats]]]:
        width = max(min(_AT_ONCE // self._widest, 20 * MOST_SCENARIOS // self._held), 1)
        for batch in (slice(start, start + width) for start in range(0, max(len(instants), 1), width)):
            weights, values, cases = self.weights(instants[batch]), list[Value](), len(instants[batch])
            for step in self._steps:
                if isinstance(step, str):
                    given = Chances(*(side[..., batch] for side in inputs[step])) if step in inputs else None
                    values.append(self.leaf(step, given, cases))
                elif step.members:
                    values.append(self.combined(step, [values[i] for i in step.members], weights, self.closed_by(step)))
                else:
                    values.append(Value((), np.array(step.chances([], cases))))
            yield values, weights

    def _backward(self, values: Sequence[Value], weights: Mapping[Cause, Floats]) -> list[Floats]:
        slopes: list[Floats] = [np.zeros(value.numbers.shape[1:]) for value in values]
        slopes[-1] += 1
        for index, step in reversed(list(enumerate(self._steps))):
            if isinstance(step, str):
                continue
            self._progress(None, "Evaluating the system")
            opened, shape, members = _spread([values[i] for i in step.members], weights, values[-1].numbers.shape[-1])
            above = _aligned(values[index].causes, slopes[index], opened)
            for cause in set(opened).difference(values[index].causes):
                above = above * _aligned((cause,), weights[cause], opened)
            for member, local in zip(step.members, step.birnbaum(members, math.prod(shape)), strict=True):
                own = values[member].causes
                summed = (above * local.reshape(shape)).sum(axis=tuple(i for i, c in enumerate(opened) if c not in own))
                held = [cause for cause in opened if cause in own]
                slopes[member] += summed.transpose(*map(held.index, own), -1)
        return slopes


def _spared(numbers: Floats) -> Floats:
    """A struck step's numbers, with those of the last scenario, in which no shock has struck, in all."""
    return np.broadcast_to(numbers[:, -1:], numbers.shape)


def _failed(numbers: Floats) -> Floats:
    return np.array([np.zeros(numbers.shape[1:]), np.ones(numbers.shape[1:])])


def _spread(
    values: Sequence[Value], weights: Mapping[Cause, Floats], cases: int
) -> tuple[list[Cause], tuple[int, ...], list[Chances]]:
    """The causes that are open in any of the values, the shape of their joint scenarios, and each value in those."""
    causes = list(dict.fromkeys(cause for value in values for cause in value.causes))
    shape = (*(len(weights[cause]) for cause in causes), cases)
    sides = ((np.broadcast_to(_aligned(v.causes, side, causes), shape).ravel() for side in v.numbers) for v in values)
    return causes, shape, [Chances(*both) for both in sides]


def _aligned(own: Sequence[Cause], numbers: Floats, causes: Sequence[Cause]) -> Floats:
    """Numbers with an axis for each of their `own` causes, given one for each of these in their order."""
    ordered = numbers.transpose(*(own.index(cause) for cause in causes if cause in own), -1)
    return np.expand_dims(ordered, [i for i, cause in enumerate(causes) if cause not in own])
