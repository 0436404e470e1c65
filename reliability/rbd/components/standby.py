"""Units or trains of which some run while the others wait."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.distributions.law import Law
from standfast.reliability.project.diagram import Standby
from standfast.reliability.rbd.components.component import FOR_EVER, Component, Item, Upkeep, unknown
from standfast.reliability.rbd.components.convolution import MOST_SPARES, StandbyLife, has_method
from standfast.reliability.rbd.components.gamma_spares import GammaSpares, gamma_spares
from standfast.reliability.rbd.components.markov import MOST_DENSE, MOST_STATES, MarkovChain, States, markov_chain
from standfast.reliability.rbd.components.states import Shocked, VoteStates


class StandbyGroup(Component):
    """So many `members` of each kind, in the order in which they are called.

    Exponential laws give a Markov chain, with or without repair. For others, the life without repair is a convolution,
    and the availability with repair needs a simulation.
    """

    def __init__(
        self,
        members: Sequence[tuple[Item, int]],
        required: int,
        standby: Standby,
        description: str,
        progress: Progress = silent,
    ) -> None:
        self._members, self._required, self._standby = members, required, standby
        self.description, self.progress = description, progress

    @property
    def is_repairable(self) -> bool:
        return any(member.is_repairable for member, _ in self._members)

    @property
    def is_convolved(self) -> bool:
        return self._unrepaired is None and self._gamma is None

    @property
    def obstacle(self) -> NeedsSimulation | None:
        if not self.is_repairable:
            return self.obstacle_without_repair
        if not self.chain:
            needs = f"exponential laws, no proof test or preventive renewal, and at most {MOST_STATES} states"
            return NeedsSimulation(f"{self.description} is repaired, for which the exact method needs {needs}")
        if math.isnan(self.frequency()):
            return NeedsSimulation(f"{self.description} is repaired, and its large Markov chain does not settle")
        return None

    @cached_property
    def obstacle_without_repair(self) -> NeedsSimulation | None:
        try:
            self.reliability(FOR_EVER)
        except NeedsSimulation as obstacle:
            return obstacle
        return None

    def landmarks(self, horizon: float, most: int) -> Floats:
        return np.concatenate([member.landmarks(horizon, most) for member, _ in self._members])

    @property
    def repair_rates(self) -> list[float] | None:
        rates = [member.repair_rates if isinstance(member, Component) else None for member, _ in self._members]
        return None if None in rates else [rate for some in rates for rate in some or ()]

    def states(self, repaired: bool) -> States | None:
        kinds = []
        for member, count in self._members:
            if (states := member.states(repaired)) is None:
                return None
            kinds.append((states, count))
        return VoteStates(in_call_order(kinds, self._required, self._standby), self._required, self._standby)

    @cached_property
    def _unrepaired(self) -> MarkovChain | None:
        return markov_chain(states, MOST_DENSE) if (states := self.states(repaired=False)) else None

    @cached_property
    def _lives(self) -> list[Law]:
        """That of each member in turn."""
        return [life for member, count in self._members if (life := member.lifetime) for _ in range(count)]

    @cached_property
    def _start(self) -> float:
        """Cold spares in turn only add up their times without failure."""
        return sum(life.support[0] for life in self._lives)

    @cached_property
    def _gamma(self) -> GammaSpares | None:
        is_cold = self._required == 1 and not self._standby.dormant
        has_lives = len(self._lives) == sum(count for _, count in self._members)
        return gamma_spares(self._lives, self._standby.switch) if is_cold and has_lives else None

    @cached_property
    def _convolution(self) -> StandbyLife | GammaSpares:
        if self._gamma:
            return self._gamma
        standby, lives = self._standby, tuple(rest for life in self._lives if (rest := life.after_start))
        is_simple = (self._required, standby.dormant, standby.switch) == (1, 0, 1)
        is_exponential = self.states(repaired=False) is not None
        if len(lives) < sum(count for _, count in self._members) or (self._start and not is_simple):
            reason = "its lives have an earliest or a latest time of failure, or none at all"
        elif len(lives) - self._required > MOST_SPARES:
            reason = f"it has more than {MOST_SPARES} spares, and their lives are not exponential"
        elif not has_method(lives, self._required, standby):
            reason = "several units run, their lives are not exponential, and the spares are warm or unlike"
        else:
            try:
                return _convolved(lives, self._required, standby, _Unkeyed(self.progress))
            except Unresolved:
                reason = "the convolution of its lives does not reach its precision"
        reason = f"it has more than {MOST_DENSE} states" if is_exponential else reason
        raise NeedsSimulation(f"no exact method covers {self.description}: {reason}")

    def reliability(self, times: Floats) -> Chances:
        if self._unrepaired:
            return self._unrepaired.at(times).chances
        return self._convolution.survival(np.maximum(times - self._start, 0))

    def density(self, times: Floats) -> Floats:
        if self._unrepaired:
            return self._unrepaired.at(times).failures
        return np.where(times < self._start, 0, self._convolution.density(np.maximum(times - self._start, 0)))

    def availability(self, times: Floats) -> Chances:
        if not self.is_repairable:
            return self.reliability(times)
        return self.chain.at(times).chances if self.chain else unknown(times)

    def course(self, times: Floats) -> tuple[Chances, Floats]:
        if not self.is_repairable:
            return self.reliability(times), self.density(times)
        return self.chain.at(times)[:2] if self.chain else (unknown(times), np.nan * times)

    def steady_state(self) -> Chances:
        return self.availability(FOR_EVER)

    def frequency(self) -> float:
        if not self.is_repairable:
            return 0.0
        return float(self.chain.at(FOR_EVER).failures[0]) if self.chain else math.nan

    def upkeep(self, shock_rate: float = 0) -> dict[str, Upkeep]:
        """Spares that wait fail less often, so the rates come from the chain. It is empty if there is none."""
        if (states := self.states(repaired=True)) is None or not states.repaired:
            return {}
        states = Shocked(states, None, shock_rate) if shock_rate else states
        if (chain := markov_chain(states, MOST_STATES, self.progress)) is None:
            return {}
        rates = [states.repairs(state) for state in chain.order]
        rewards = np.array([[each[part] for part in rates[0]] for each in rates])
        return dict(zip(rates[0], map(Upkeep, chain.solver.expected(0, FOR_EVER, rewards)[0].tolist()), strict=True))


def in_call_order(kinds: Sequence[tuple[States, int]], required: int, standby: Standby) -> list[tuple[States, int]]:
    """Like members stay lumped only where it does not matter which of them comes first.

    It matters if two can wait in different states that are up, and in the same way to switching back.
    """
    found = []
    for states, count in kinds:
        is_one_called = count - required <= 1 and (standby.switch == 1 or required == 1)
        is_lumped = (is_one_called and not (standby.switch_back and states.repaired)) or states.is_up_only_when_new
        found += [(states, count)] if is_lumped else [(states, 1)] * count
    return found


class _Unkeyed:
    """Carries a progress callback past a cache, to which all are the same."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Unkeyed)


@lru_cache(maxsize=512)
def _convolved(lives: tuple[Law, ...], required: int, standby: Standby, carrier: _Unkeyed) -> StandbyLife:
    return StandbyLife(lives, required, standby, carrier.progress)
