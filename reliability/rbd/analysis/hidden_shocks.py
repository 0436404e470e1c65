"""The scenarios of a common cause whose units are proof-tested.

Its shocks divide into the same modes as the units' own failures, and each mode has a last shock of its own. A hidden
one keeps each unit down until that unit's next test, so all that matters is between which two tests it struck.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.rbd.analysis.like_units import LikeUnits
from standfast.reliability.rbd.analysis.scenarios import Scenarios, why_no_scenarios
from standfast.reliability.rbd.components.calendar import Calendar, Instants
from standfast.reliability.rbd.components.component import Component
from standfast.reliability.rbd.components.hidden import HiddenMode
from standfast.reliability.rbd.components.markov import Moment
from standfast.reliability.rbd.components.tested import TestedUnit, in_series
from standfast.reliability.rbd.structure.leaves import Cause

TimedScenarios = Callable[[Cause, float, Sequence[Component]], Scenarios | LikeUnits]
"""Makes the scenarios of shocks that are known at once, from their cause, their rate and what they strike."""


def why_no_hidden_scenarios(cause: Cause, struck: Sequence[TestedUnit]) -> NeedsSimulation | None:
    obstacle = next(filter(None, (unit.obstacle for unit in struck)), None)
    if obstacle or not why_no_scenarios(cause, [unit.evident for unit in struck if unit.evident]):
        return obstacle
    why = "some have a delay, or a repair that is not exponential"
    return NeedsSimulation(f'diagnostics detect the common cause "{cause.name}", and of its units {why}')


class _BetweenTests:
    """The last shock of one hidden mode struck since the last test of any unit, or before that one, and so on.

    The last scenario is one so long ago that every unit has forgotten it, or none at all.
    """

    def __init__(self, rate: float, modes: Sequence[HiddenMode]) -> None:
        self._rate, self._depths = rate, dict[Calendar, int]()
        for mode in modes:
            self._depths[mode.calendar] = max(self._depths.get(mode.calendar, 0), mode.tests_to_forget)
        self._owners = np.repeat(np.arange(len(self._depths)), list(self._depths.values()))

    def __len__(self) -> int:
        return len(self._owners) + 1

    def _ago(self, instants: Instants) -> Floats:
        """How long ago each calendar's last few tests were. Those before the first count as the start."""
        rows = []
        for calendar, depth in self._depths.items():
            (numbers, since), back = calendar.last_test(instants), np.arange(depth)[:, None]
            ago = since + back * float(calendar.interval)
            rows.append(ago if instants.in_long_run else np.where(back <= numbers, ago, instants.readings))
        return np.vstack(rows)

    def weights(self, instants: Instants) -> Floats:
        ago = np.vstack([np.zeros(len(instants)), np.sort(self._ago(instants), axis=0)])
        return np.asarray(np.exp(-self._rate * ago) * -np.expm1(-self._rate * np.diff(ago, axis=0, append=np.inf)))

    def chances(self, mode: HiddenMode, instants: Instants) -> Chances:
        is_own = self._owners[self._ago(instants).argsort(axis=0)] == list(self._depths).index(mode.calendar)
        return mode.after_shock(instants, np.vstack([np.zeros(len(instants)), is_own.cumsum(axis=0)]))


class HiddenScenarios:
    """As `Scenarios`: every combination of those of the modes. In the last, no shock has struck."""

    def __init__(
        self, cause: Cause, rates: Mapping[str, float], struck: Sequence[TestedUnit], timed: TimedScenarios
    ) -> None:
        """The shocks have `rates` by mode. A mode with none has no scenarios."""
        evident = [unit.evident for unit in struck if unit.evident]
        self._evident = timed(cause, rates["detected"], evident) if evident and rates["detected"] else None
        self._hidden = {
            kind: _BetweenTests(rate, [unit.hidden[kind] for unit in struck])
            for kind, rate in rates.items()
            if rate and kind != "detected"
        }
        self._modes: list[_BetweenTests | Scenarios | LikeUnits] = [
            *self._hidden.values(),
            *filter(None, [self._evident]),
        ]

    def __len__(self) -> int:
        return math.prod(map(len, self._modes))

    def _on_axis(self, axis: int, numbers: Floats) -> Floats:
        return np.expand_dims(numbers, [other for other in range(len(self._modes)) if other != axis])

    def weights(self, instants: Instants) -> Floats:
        each = (self._on_axis(axis, mode.weights(instants)) for axis, mode in enumerate(self._modes))
        return np.asarray(reduce(np.multiply, each, np.ones(len(instants)))).reshape(len(self), len(instants))

    def moment(self, component: Component, instants: Instants) -> Moment:
        assert isinstance(component, TestedUnit)
        each = [mode.chances(component.hidden[kind], instants) for kind, mode in self._hidden.items()]
        if self._evident and component.evident:
            each.append(self._evident.moment(component.evident, instants).chances)
        shape = *map(len, self._modes), len(instants)
        spread = [Chances(*(self._on_axis(axis, side) for side in chances)) for axis, chances in enumerate(each)]
        spread += (mode.at(instants) for kind, mode in component.hidden.items() if kind not in self._hidden)
        if component.evident and not self._evident:
            spread.append(component.evident.availability(instants.ages))
        sides = in_series(spread) if spread else (np.ones(1), np.zeros(1))
        up, down = (np.broadcast_to(side, shape).reshape(len(self), len(instants)) for side in sides)
        return Moment(Chances(up, down), (component.failure_rate or 0) * up)
