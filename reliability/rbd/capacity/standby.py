"""What a standby block passes in each state of its Markov chain: the total of the members that run."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.project.diagram import Hardware, UnitsBlock
from standfast.reliability.project.paths import Signal
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.markov import MOST_STATES, MarkovChain, States, markov_chain
from standfast.reliability.rbd.components.standby import in_call_order
from standfast.reliability.rbd.components.states import JointStates, VoteStates
from standfast.reliability.rbd.structure.leaves import Cause, Leaf


class Flows(Protocol):
    """What a standby block without a Markov chain passes."""

    levels: Indices

    def chances(self, instants: Instants) -> Floats:
        """With a row for each level."""


@runtime_checkable
class FindsFlows(Protocol):
    """A maker of components that has a way of its own to those."""

    def standby_flow(self, leaf: Leaf, block: Hardware, ratings: Ratings) -> "Flows | StandbyFlow": ...


class StandbyFlow(NamedTuple):
    """`at_level` has a row for each state of the chain, and a 1 in the column of that state's flow."""

    chain: MarkovChain
    levels: Indices
    at_level: Floats


def standby_flow(leaf: Leaf, block: Hardware, ratings: Ratings, maker: Components) -> StandbyFlow:
    states, flow = _Builder(leaf, ratings, maker).block(block, counts=True, cause=leaf.cause)
    is_struck = bool(leaf.cause and maker.is_recovered_from(leaf.cause))
    if (chain := markov_chain(states, MOST_STATES, maker.progress, shocked=is_struck)) is None:
        raise _no_chain(leaf, f"it has more than {MOST_STATES} states")
    levels, places = np.unique([flow(state) for state in chain.order], return_inverse=True)
    return StandbyFlow(chain, levels, np.eye(len(levels))[places])


def _no_chain(leaf: Leaf, reason: str) -> NeedsSimulation:
    return NeedsSimulation(f"no exact method gives the output of {leaf.description}: {reason}")


class _Flowing(NamedTuple):
    states: States
    flow: Callable[[int], int]


class _Builder:
    def __init__(self, leaf: Leaf, ratings: Ratings, maker: Components) -> None:
        self._leaf, self._ratings, self._maker = leaf, ratings, maker

    def block(self, block: Hardware, counts: bool, cause: Cause | None = None) -> _Flowing:
        adds = counts and self._ratings.adds(block)
        if isinstance(block, UnitsBlock):
            members = [(self._unit(part, cause), count) for part, count in block.units.items()]
        else:
            members = [(self._copy(block.diagram, adds), block.count)]
        flows, kinds = dict(member for member, _ in members), [(member.states, count) for member, count in members]
        kinds = in_call_order(kinds, block.required, block.waiting) if block.waiting else kinds
        vote = VoteStates(kinds, block.required, block.waiting, ends_when_down=not adds)
        most = self._ratings.ceiling(block) if adds and isinstance(block, UnitsBlock) else UNLIMITED

        def flow(state: int) -> int:
            if not adds:
                return UNLIMITED * vote.up[state]
            each = vote.members(state)
            return min(sum(n * flows[kind](own) for kind, own, runs, n in each if runs or not block.waiting), most)

        return _Flowing(vote, cache(flow))

    def _unit(self, part: str, cause: Cause | None) -> _Flowing:
        if (states := self._maker.own_unit(part, cause).states(repaired=True)) is None:
            raise _no_chain(self._leaf, f'"{part}" is not exponential, or has proof tests or preventive renewal')
        capacity = self._ratings.parts.get(part, UNLIMITED)
        return _Flowing(states, lambda state: capacity * states.up[state])

    def _copy(self, title: str, counts: bool) -> _Flowing:
        level = self._ratings.hierarchy.level(title)
        if level.borrows or any(cause.beta or cause.beta_detected for cause in level.diagram.common_causes.values()):
            raise _no_chain(self._leaf, f'"{title}" holds a common cause, or shares hardware')
        blocks = {name: self.block(block, counts) for name, block in level.hardware.items()}
        copy = _CopyStates({name: block.states for name, block in blocks.items()}, Signal(level.diagram, level.graph))

        def flow(state: int) -> int:
            own = zip(blocks.items(), copy.described(state), strict=True)
            return self._ratings.flow(title, {name: block.flow(each) for (name, block), each in own})

        return _Flowing(copy, cache(flow))


class _CopyStates(JointStates):
    """A copy of a train, as the state of each of its blocks. One that is down may still pass something."""

    def __init__(self, blocks: Mapping[str, States], signal: Signal) -> None:
        self._names, self._signal = list(blocks), signal
        super().__init__(list(blocks.values()), ends_when_down=False)

    def _is_up(self, state: tuple[int, ...]) -> bool:
        working = (int(block.up[own]) for block, own in zip(self._members, state, strict=True))
        return bool(self._signal.arrives(dict(zip(self._names, working, strict=True)), 1))
