"""The Markov states of exponential hardware, built up from those of its members.

Like members are lumped: a state says how many of them are in each state of their own, and not which.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence

from standfast.reliability.project.diagram import Standby
from standfast.reliability.rbd.components.markov import Move, States
from standfast.reliability.rbd.structure.decision import DecisionTable

Tally = dict[tuple[int, int, bool], int]
"""How many members there are of each kind, in each state of their own, that run or do not."""

Frozen = tuple[tuple[tuple[int, int, bool], int], ...]


class UnitStates(States):
    """State 0 is up. The others are the stages of its down time, each left at one of the `down_rates`."""

    def __init__(self, failure_rate: float, down_rates: Sequence[float], part: str = "") -> None:
        self._rates, self._part = (failure_rate, *(down_rates or [0.0])), part
        super().__init__(0, repaired=bool(down_rates))

    def _is_up(self, state: int) -> bool:
        return not state

    def _leaving(self, state: int) -> list[Move]:
        return [Move(self._rates[state], not state, (state + 1) % len(self._rates))]

    def _struck(self, state: int, cause: Hashable) -> int:
        return state or int(cause is None)

    def _repairs(self, state: int) -> dict[str, float]:
        return {self._part: self._rates[state] * (state == len(self._rates) - 1)}


class Exposed(States):
    """Hardware that the shocks of a common `cause` fail."""

    def __init__(self, inner: States, cause: Hashable) -> None:
        self._inner, self._cause = inner, cause
        super().__init__(0, inner.repaired)

    def _is_up(self, state: int) -> bool:
        return self._inner.up[state]

    def _leaving(self, state: int) -> list[Move]:
        return self._inner.moves(state)

    def _struck(self, state: int, cause: Hashable) -> int:
        return self._inner.struck(state, None if cause == self._cause else cause)

    def _repairs(self, state: int) -> dict[str, float]:
        return self._inner.repairs(state)


class Shocked(Exposed):
    """Hardware that holds all the units under a common `cause`, whose shocks come at a `rate`."""

    def __init__(self, inner: States, cause: Hashable, rate: float) -> None:
        self._rate = rate
        super().__init__(inner, cause)

    def _leaving(self, state: int) -> list[Move]:
        return [*self._inner.moves(state), Move(self._rate, True, self._inner.struck(state, self._cause))]

    def _struck(self, state: int, cause: Hashable) -> int:
        return self._inner.struck(state, cause)


class VoteStates(States):
    """So many members of each kind, of which `required` must run. Without `standby`, all that are up run.

    With it, a member that does not run ages at the dormant rate. When a running one fails, the first that waits, in the
    order of the kinds, takes over if the switch works. After a failed switch-over none is tried until a member has been
    repaired: that one runs, and others are called as needed. To switch back is to call all of them anew.
    """

    def __init__(
        self,
        kinds: Sequence[tuple[States, int]],
        required: int,
        standby: Standby | None = None,
        ends_when_down: bool = True,
    ) -> None:
        self._kinds, self._required = [states for states, _ in kinds], required
        self._places = required if standby else sum(count for _, count in kinds)
        self._dormant, self._switch = (standby.dormant, standby.switch) if standby else (1.0, 1.0)
        self._switches_back = bool(standby and standby.switch_back)
        new = self._filled({(kind, 0, False): count for kind, (_, count) in enumerate(kinds)})
        super().__init__(_frozen(new), any(states.repaired for states in self._kinds), ends_when_down)

    def members(self, state: int) -> Iterator[tuple[States, int, bool, int]]:
        """Each kind with a state of its own, whether members in that run, and how many they are."""
        return ((self._kinds[kind], own, runs, count) for (kind, own, runs), count in self.described(state))

    def _is_up(self, state: Frozen) -> bool:
        return sum(count for (_, _, runs), count in state if runs) >= self._required

    def _leaving(self, state: Frozen) -> Iterator[Move]:
        is_full = sum(count for (_, _, runs), count in state if runs) == self._places
        for member, count in state:
            kind, own, runs = member
            up = self._kinds[kind].up
            for rate, ages, target in self._kinds[kind].moves(own):
                rate *= count * (self._dormant if ages and not runs else 1)
                is_restored = up[target] and not up[own]
                after = dict(state)
                _shift(after, member, (kind, target, up[target] and (runs or (is_restored and not is_full))), 1)
                if is_restored and self._switches_back:
                    after = _stopped(after)
                calls = self._switch if runs and not up[target] and is_full else float(is_restored)
                if calls < 1:
                    yield Move(rate * (1 - calls), ages, _frozen(after))
                if calls:
                    yield Move(rate * calls, ages, _frozen(self._filled(after)))

    def _struck(self, state: Frozen, cause: Hashable) -> Frozen:
        after = dict(state)
        for (kind, own, runs), count in state:
            target = self._kinds[kind].struck(own, cause)
            _shift(after, (kind, own, runs), (kind, target, runs and self._kinds[kind].up[target]), count)
        return _frozen(after)

    def _repairs(self, state: Frozen) -> dict[str, float]:
        return _all_repairs((self._kinds[kind], own, count) for (kind, own, _), count in state)

    def _filled(self, tally: Tally) -> Tally:
        room = self._places - sum(count for (_, _, runs), count in tally.items() if runs)
        for kind, own, runs in sorted(tally):
            if room and not runs and self._kinds[kind].up[own]:
                _shift(tally, (kind, own, False), (kind, own, True), taken := min(room, tally[kind, own, False]))
                room -= taken
        return tally


def _all_repairs(members: Iterable[tuple[States, int, int]]) -> dict[str, float]:
    """Those of so many members in each of some states."""
    total: dict[str, float] = {}
    for states, own, count in members:
        for part, rate in states.repairs(own).items():
            total[part] = total.get(part, 0) + count * rate
    return total


def _shift(tally: Tally, source: tuple[int, int, bool], target: tuple[int, int, bool], count: int) -> None:
    tally[source] -= count
    tally[target] = tally.get(target, 0) + count


def _stopped(tally: Tally) -> Tally:
    stopped: Tally = {}
    for (kind, own, _), count in tally.items():
        stopped[kind, own, False] = stopped.get((kind, own, False), 0) + count
    return stopped


def _frozen(tally: Tally) -> Frozen:
    return tuple(sorted(entry for entry in tally.items() if entry[1]))


class JointStates(States):
    """Independent members that all run, as the state of each. A subclass says when the whole is up."""

    def __init__(self, members: Sequence[States], ends_when_down: bool = True) -> None:
        self._members = members
        super().__init__((0,) * len(members), any(member.repaired for member in members), ends_when_down)

    def _leaving(self, state: tuple[int, ...]) -> Iterator[Move]:
        for i, member in enumerate(self._members):
            for rate, ages, target in member.moves(state[i]):
                yield Move(rate, ages, (*state[:i], target, *state[i + 1 :]))

    def _struck(self, state: tuple[int, ...], cause: Hashable) -> tuple[int, ...]:
        return tuple(member.struck(own, cause) for member, own in zip(self._members, state, strict=True))

    def _repairs(self, state: tuple[int, ...]) -> dict[str, float]:
        return _all_repairs((member, own, 1) for member, own in zip(self._members, state, strict=True))


class DecisionStates(JointStates):
    """Members that all run, in a structure that does not reduce. Level i of the `table` tests member i."""

    def __init__(self, table: DecisionTable, members: Sequence[States]) -> None:
        self._table = table
        super().__init__(members)

    def _is_up(self, state: tuple[int, ...]) -> bool:
        table, node = self._table, self._table.root
        for level in reversed(range(len(state))):
            if node >= table.bounds[level]:
                node = (table.high if self._members[level].up[state[level]] else table.low)[node]
        return bool(node)
