"""Shared hardware and shared shocks, taken out by conditioning on their states.

Trains on one bus are not independent, but they are once the bus is known to be up, or down. So a piece of the structure
that depends on shared variables is compiled once for each of their states. At the smallest piece that holds every use
of a variable x, its two versions are joined by the pivotal decomposition R = p(x) R(x up) + q(x) R(x down).
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeGuard

import numpy as np

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.rbd.structure.decision import Decision, DecisionTable
from standfast.reliability.rbd.structure.structure import Step
from standfast.reliability.rbd.structure.vote import FAILED, WORKS, vote_step

MOST_SHARED = 12
"""Variables that one piece of the structure may depend on at once."""

_PIVOT = DecisionTable(np.array([0, 1, 1, 1, 3]), np.array([0, 1, 0, 0, 2]), (2, 3, 4, 5), 4)
"""Its third input chooses between the first, if it has failed, and the second."""


def is_pivot(step: Step) -> TypeGuard[Decision]:
    """Whether the step joins two versions of the same hardware. Its members are: if down, if up, and the variable."""
    return isinstance(step, Decision) and step.table is _PIVOT


class Conditional(NamedTuple):
    """A step for each state of some shared variables, which are the keys of `uses` in their order.

    `uses` counts the blocks of the present diagram through which it depends on each.
    """

    uses: Counter[Hashable]
    steps: Mapping[tuple[bool, ...], int]

    def given(self, known: Mapping[Hashable, bool]) -> int:
        return self.steps[tuple(known[variable] for variable in self.uses)]

    def as_one_block(self) -> "Conditional":
        return Conditional(Counter(dict.fromkeys(self.uses, 1)), self.steps)


Piece = int | Conditional
"""A piece of the structure: a plain step, unless it depends on something shared."""


def switched(variable: Hashable, up: int, down: int) -> Conditional:
    return Conditional(Counter([variable]), {(True,): up, (False,): down})


def combined(pieces: Sequence[Piece], build: Callable[[Sequence[int]], int], diagram: str) -> Piece:
    """What `build` makes of the pieces' steps, in each state of all that they share."""
    if len(steps := [piece for piece in pieces if isinstance(piece, int)]) == len(pieces):
        return build(steps)
    uses: Counter[Hashable] = Counter()
    for piece in pieces:
        uses.update(() if isinstance(piece, int) else piece.uses)
    return _tabulated(uses, lambda known: build([_given(piece, known) for piece in pieces]), diagram)


def _given(piece: Piece, known: Mapping[Hashable, bool]) -> int:
    return piece if isinstance(piece, int) else piece.given(known)


def _tabulated(uses: Counter[Hashable], step: Callable[[dict[Hashable, bool]], int], diagram: str) -> Piece:
    if len(uses) > MOST_SHARED:
        raise NeedsSimulation(
            f'diagram "{diagram}" is too tangled for an exact answer: one piece of it depends on more than '
            f"{MOST_SHARED} shared blocks and common causes at once"
        )
    steps = {states: step(dict(zip(uses, states, strict=True))) for states in product((True, False), repeat=len(uses))}
    return Conditional(uses, steps) if uses else steps[()]


class Pivoting:
    """Takes out the variables that one diagram owns. `own` gives the piece of such a variable, and None for others.

    `blocks` are the pieces from which the diagram is then built, each once.
    """

    def __init__(
        self, diagram: str, blocks: Iterable[Piece], own: Callable[[Hashable], Piece | None], add: Callable[[Step], int]
    ) -> None:
        self._diagram, self._add = diagram, add
        self._own: dict[Hashable, Piece] = {}
        self._all_uses: Counter[Hashable] = Counter()
        for piece in (pending := list(blocks)):  # a shared block may itself depend on something shared
            for variable in () if isinstance(piece, int) else piece.uses:
                if variable not in self._all_uses and (found := own(variable)) is not None:
                    pending.append(self._own.setdefault(variable, found))
                self._all_uses[variable] += 1

    def closed(self, piece: Piece) -> Piece:
        """Without the variables of which it holds every use."""
        while not isinstance(piece, int) and (whole := self._whole(piece.uses)):
            piece = self._pivoted(piece, whole[0])
        return piece

    def gathered(self, pieces: Sequence[Piece], build: Callable[[Sequence[int]], int]) -> Piece:
        """Pieces in series or in parallel. Those that share a variable are joined first, to keep few open."""
        members = dict(enumerate(pieces))
        users: dict[Hashable, set[int]] = {}
        for number, piece in members.items():
            for variable in () if isinstance(piece, int) else piece.uses:
                users.setdefault(variable, set()).add(number)
        while variables := [variable for variable in users if variable in self._own]:
            variable = min(variables, key=lambda variable: len(users[variable]))
            numbers = sorted(users.pop(variable))
            group = [piece for number in numbers if isinstance(piece := members[number], Conditional)]
            if len(numbers) < len(members) and sum(piece.uses[variable] for piece in group) == self._all_uses[variable]:
                for number in numbers[1:]:
                    del members[number]
                joined = members[numbers[0]] = self.closed(combined(group, build, self._diagram))
                for other in {other for piece in group for other in piece.uses} & users.keys():
                    users[other].difference_update(numbers)
                for other in () if isinstance(joined, int) else joined.uses:
                    users.setdefault(other, set()).add(numbers[0])
                users = {other: some for other, some in users.items() if some}
        return self.closed(combined(list(members.values()), build, self._diagram))

    def _whole(self, uses: Counter[Hashable]) -> list[Hashable]:
        return [variable for variable, n in uses.items() if variable in self._own and n == self._all_uses[variable]]

    def _pivoted(self, piece: Conditional, variable: Hashable) -> Piece:
        own, uses = self._own[variable], piece.uses.copy()
        del uses[variable]
        uses.update(() if isinstance(own, int) else own.uses)

        def step(known: dict[Hashable, bool]) -> int:
            down, up = (piece.given({**known, variable: state}) for state in (False, True))
            if (pivot := _given(own, known)) in (WORKS, FAILED) or up == down:
                return up if pivot == WORKS else down
            if down == FAILED:  # the piece is simply in series with it
                return vote_step(2, Counter([pivot, up]), self._add)
            return self._add(Decision(_PIVOT, (down, up, pivot)))

        return _tabulated(uses, step, self._diagram)
