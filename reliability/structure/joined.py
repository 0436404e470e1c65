"""A step whose units depend on one another: it is evaluated in each of their outcomes, and averaged."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from standfast.reliability.chances import Chances, Floats, Indices
from standfast.reliability.project.dependence import Family

if TYPE_CHECKING:
    from standfast.reliability.structure.structure import Structure


class Seat(NamedTuple):
    """A block of a group: its key in the inner structure, its vote, and its units as (member's position, count)."""

    key: str
    required: int
    units: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Group:
    family: Family
    theta: float
    seats: tuple[Seat, ...]

    @cached_property
    def kinds(self) -> list[tuple[int, int]]:
        return [unit for seat in self.seats for unit in seat.units]

    @cached_property
    def _state_of_outcome(self) -> Indices:
        """For each count of survivors of each kind, which blocks work, as the bits of a number."""
        alive = iter(np.indices([count + 1 for _, count in self.kinds]).reshape(len(self.kinds), -1))
        works = [sum(next(alive) for _ in seat.units) >= seat.required for seat in self.seats]
        return np.ravel_multi_index(np.array(works, dtype=np.intp), [2] * len(works))

    def weights(self, inputs: Sequence[Chances], slopes: bool) -> Floats:
        """The probability of each state of the blocks, by case; then, with `slopes`, its derivative by each kind."""
        from standfast.reliability.structure.outcomes import outcomes

        counts = tuple(count for _, count in self.kinds)
        sides = (zip(*(side.tolist() for side in inputs[position]), strict=True) for position, _ in self.kinds)
        tables = [outcomes(self.family, self.theta, counts, units, slopes) for units in zip(*sides, strict=True)]
        stacked = np.array(tables).reshape(-1, 1 + slopes * len(counts), len(self._state_of_outcome))
        summed = stacked @ (self._state_of_outcome[:, None] == np.arange(2 ** len(self.seats)))
        return np.asarray(summed.transpose(1, 2, 0))


@dataclass(frozen=True)
class Joined:
    """`inner` takes the member at position i under the key ``str(i)``, and each block of `groups` under its own."""

    inner: Structure
    groups: tuple[Group, ...]
    members: tuple[int, ...]

    @property
    def states(self) -> int:
        return int(2 ** sum(len(group.seats) for group in self.groups))

    @property
    def footprint(self) -> int:
        """Far more than it holds, so that its slow cases come in batches small enough to cancel between."""
        return self.states * (20_000 + 4 * len(self.members))

    def chances(self, inputs: Sequence[Chances], cases: int) -> Chances:
        weights = _product([group.weights(inputs, False)[0] for group in self.groups])
        return Chances(*(np.minimum((weights * side).sum(axis=0), 1) for side in self._in_each_state(inputs, cases)))

    def birnbaum(self, inputs: Sequence[Chances], cases: int) -> list[Floats]:
        tables = [group.weights(inputs, True) for group in self.groups]
        weights = _product([table[0] for table in tables])
        inner = self.inner.birnbaum(self._inner_inputs(inputs, cases), self.states * cases)
        slopes = [
            (weights * inner[str(i)].reshape(weights.shape)).sum(axis=0) if str(i) in inner else np.zeros(cases)
            for i in range(len(inputs))
        ]
        success, failure = self._in_each_state(inputs, cases)
        rarer = np.where((weights * failure).sum(axis=0) < 0.5, -failure, success)  # the side that holds more digits
        for index, group in enumerate(self.groups):
            for row, (position, _) in enumerate(group.kinds, 1):
                change = _product([table[row if i == index else 0] for i, table in enumerate(tables)])
                slopes[position] += np.maximum((change * rarer).sum(axis=0), 0)
        return slopes

    def _inner_inputs(self, inputs: Sequence[Chances], cases: int) -> dict[str, Chances]:
        given = {str(i): Chances(*(np.tile(side, self.states) for side in unit)) for i, unit in enumerate(inputs)}
        seats = [seat for group in self.groups for seat in group.seats]
        for seat, bit in zip(seats, np.indices([2] * len(seats), dtype=float), strict=True):
            given[seat.key] = Chances(np.repeat(bit, cases), np.repeat(1 - bit, cases))
        return given

    def _in_each_state(self, inputs: Sequence[Chances], cases: int) -> Chances:
        flat = self.inner.chances(self._inner_inputs(inputs, cases), self.states * cases)
        return Chances(*(side.reshape(self.states, cases) for side in flat))


def _product(weights: Sequence[Floats]) -> Floats:
    """The weights of all states of independent groups, the first group's varying slowest."""
    total = weights[0]
    for more in weights[1:]:
        total = (total[:, None] * more).reshape(math.prod((len(total), len(more))), total.shape[1])
    return total
