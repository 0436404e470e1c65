"""Importance sampling for plants that seldom fail (Nicola, Shahabuddin and Nakayama, 2001).

While some unit is down, a further failure before the next repair ends is made as likely as not. The weight of the
history is corrected by the ratio of the true chance to that one, so its mean stays the same.
"""

import math

from standfast.reliability.rbd.simulation.kernel.clocks import age_at, due_time, run_until
from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.kernel.draws import hazard_at, luck, time_at
from standfast.reliability.rbd.simulation.records import CONSTANT, DOWN, FIXED, Row, World

_RARE = 0.1
"""A likelier failure is left to chance: the weights would spread more than they gain."""


@inlined
def _is_random(world: World, clock: Row) -> bool:
    kind = world.laws[clock.law].kind
    return bool(clock.state != DOWN and kind != CONSTANT and kind != FIXED and clock.share and clock.origin < math.inf)


@compiled
def _hazard_by(world: World, clock: Row, time: float) -> float:
    return hazard_at(world.laws[clock.law], world.times, age_at(clock, time) - clock.origin)


@compiled
def _next_certain_event(world: World, end: float) -> float:
    """The next that is no random failure. It must not depend on the lives that have been drawn."""
    for number in range(len(world.state.clocks)):
        clock = world.state.clocks[number]
        if not _is_random(world, clock):
            end = min(end, due_time(world.state, number))
        elif clock.pace:
            end = min(end, clock.since + (clock.renewal_age - clock.age) / clock.pace)
    return end


@compiled
def force(world: World, now: float, end: float) -> float:
    """Draw the rest of each life anew, given its age. Returns the factor on the history's weight."""
    clocks, effort = world.state.clocks, world.effort[0]
    until = _next_certain_event(world, end)
    effort.work += len(clocks)
    total = 0.0
    for number in range(len(clocks)):
        clock = clocks[number]
        if _is_random(world, clock):
            total += clock.share * (_hazard_by(world, clock, until) - _hazard_by(world, clock, now))
    chance = -math.expm1(-total)
    if not 0 < chance < _RARE:
        return 1.0
    is_forced = luck(effort) < 0.5
    # The clocks' hazards stand end to end. Those before the first event on that line outlast the stretch.
    first = -math.log1p(-luck(effort) * chance) if is_forced else math.inf
    for number in range(len(clocks)):
        clock = clocks[number]
        if _is_random(world, clock):
            present, later = _hazard_by(world, clock, now), _hazard_by(world, clock, until)
            own = clock.share * (later - present)
            if 0 <= first < own:
                hazard = present + first / clock.share
            else:
                hazard = (present if first < 0 else later) - math.log(luck(effort)) / clock.share
            first -= own
            clock.age = age_at(clock, now)
            clock.since = now
            life = clock.origin + time_at(world.laws[clock.law], world.times, hazard)
            run_until(world.state, number, max(life, clock.age), now)
    return 2 * (chance if is_forced else 1 - chance)
