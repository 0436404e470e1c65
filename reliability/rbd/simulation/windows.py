"""The stretch of each history that is tallied, for each kind of period."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.periods import At, FromNew, Period
from standfast.reliability.base.text import writing
from standfast.reliability.rbd.simulation.plant import Plant

MOST_EVENTS = 5_000_000
"""In one history."""

_MOST_LIVES = 1e12
"""End to end in a history. Beyond that, rounding would lose them."""

_USUAL_EVENTS = 500_000
_FEWEST_EVENTS = 400
_EVENTS_IF_CERTAIN = 100_000
_TALLIED_TO_WARM_UP = 4
_SHORTEST_WARM_UP = 1 / 3
_MOST_CYCLES_IN_A_PERIOD = 2000


class Window(NamedTuple):
    """It `repeats` a `span` from its `start`, and each span is cut into bins at the same `edges`.

    A window of the long run starts after a warm-up. Its span is the common period of the calendars, if there are any.
    """

    start: float
    span: float
    edges: tuple[float, ...]
    repeats: int = 1
    is_instant: bool = False
    is_long_run: bool = False

    @property
    def end(self) -> float:
        return self.start + self.span * self.repeats

    @property
    def length(self) -> float:
        """What its tallies of time are divided by. An instant counts as 1."""
        return 1.0 if self.is_instant else self.span * self.repeats

    def cut_at(self, times: Iterable[float]) -> "Window":
        return self._replace(edges=tuple(sorted({*self.edges, *(time for time in times if time < self.span)})))


def window_for(plant: Plant, period: Period) -> Window:
    """Refuses a plant whose events come too fast."""
    if isinstance(period, At):
        window = Window(0.0, period.time, tuple(sorted({0.0, period.time})), is_instant=True)
    elif isinstance(period, FromNew):
        window = Window(0.0, period.horizon, (0.0, period.horizon))
    else:
        window = _long_run(plant)
    if events_in(plant, window.end) > MOST_EVENTS:
        raise too_fast(plant, window)
    for part, behaviour in plant.behaviours.items():
        if behaviour.is_restored and window.end > _MOST_LIVES * behaviour.median_life > 0:
            length = f"{writing.number(window.end, 3)} {plant.hierarchy.project.time_unit}"
            raise StandfastError(f'the lives of "{part}" are too short to be timed in a history of {length}')
    return window


def events_in(plant: Plant, horizon: float) -> float:
    return sum(plant.expected_events(horizon).values())


def too_fast(plant: Plant, window: Window) -> StandfastError:
    events = plant.expected_events(window.end)
    count = f"about {writing.number(sum(events.values()), 2)}" if sum(events.values()) > MOST_EVENTS else "too many"
    busiest = max(events, key=events.__getitem__)
    length = f"{writing.number(window.end, 3)} {plant.hierarchy.project.time_unit}"
    if window.is_long_run:
        times = plant.settling_times()
        length += f', which "{max(times, key=times.__getitem__)}" needs to reach the long run'
    return StandfastError(
        f'a history would have {count} events, and the limit is {MOST_EVENTS}: "{busiest}" fails or is renewed too '
        f"often to simulate over {length}"
    )


def _long_run(plant: Plant) -> Window:
    warm_up = max(plant.settling_times().values())
    far = max(warm_up, 1.0) * 1e6
    lasting = (part for part, one in plant.behaviours.items() if one.is_restored or one.calendars)
    rate = sum(plant.units[part] * (plant.behaviours[part].expected_events(far) - 1) / far for part in lasting)
    if not rate:  # nothing changes after the start
        return Window(1.0, 1.0, (0.0, 1.0), is_long_run=True)
    affordable = _USUAL_EVENTS / rate
    wanted = (_FEWEST_EVENTS + 20 * plant.size if plant.is_random else _EVENTS_IF_CERTAIN) / rate
    warm_up = min(warm_up, max(affordable / 2, _SHORTEST_WARM_UP * warm_up))
    length = max(min(max(_TALLIED_TO_WARM_UP * warm_up, wanted), affordable), warm_up)
    if not plant.calendars:
        return Window(warm_up, length, (0.0, length), is_long_run=True)
    span = float(_common_period([interval for _, interval in plant.calendars]))
    start = span * math.ceil(max(warm_up, *(float(first) for first, _ in plant.calendars)) / span)
    return Window(start, span, (0.0, span), math.ceil(length / span), is_long_run=True)


def _common_period(lengths: list[Fraction]) -> Fraction:
    """If that holds too many cycles, many of the longest stand in for it."""
    period = Fraction(math.lcm(*(x.numerator for x in lengths)), math.gcd(*(x.denominator for x in lengths)))
    return period if period <= _MOST_CYCLES_IN_A_PERIOD * max(lengths) else _MOST_CYCLES_IN_A_PERIOD * max(lengths)
