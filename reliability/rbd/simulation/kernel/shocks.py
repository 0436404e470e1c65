"""When a common cause strikes next: its hazard is its share of that of the oldest sound unit under it."""

import math

from standfast.reliability.rbd.simulation.kernel.clocks import age_at, run_until
from standfast.reliability.rbd.simulation.kernel.compiling import compiled
from standfast.reliability.rbd.simulation.kernel.draws import hazard_at, time_at, uniform
from standfast.reliability.rbd.simulation.records import EXPONENTIAL, FIXED, SOUND, Row, World


@compiled
def await_shock(world: World, number: int, now: float, has_struck: bool) -> None:
    """Draw it anew, if it has struck or the age of the oldest sound unit has changed."""
    shock = world.state.clocks[number]
    law = world.laws[shock.law]
    if not has_struck and (law.kind == FIXED or (law.kind == EXPONENTIAL and shock.life < math.inf)):
        return
    shock.age = age_at(shock, now)
    shock.since = now
    origin = shock.age if shock.is_hidden else math.inf
    for place in range(shock.first_struck, shock.end_struck):
        unit = world.state.clocks[world.lists[place]]
        if unit.state == SOUND:
            origin = min(origin, unit.exposed)
    if origin == shock.origin and not has_struck:
        return
    shock.origin = origin
    life = math.inf
    if origin < math.inf:
        so_far = hazard_at(law, world.times, shock.age - origin)
        life = origin + time_at(law, world.times, so_far - math.log(uniform(shock)) / shock.share)
    run_until(world.state, number, max(life, shock.age), now)


@compiled
def expose_anew(world: World, unit: Row, now: float) -> None:
    """A repaired unit is new, and so, to the shock, are the spares that wait."""
    shock = world.state.clocks[unit.shock]
    unit.exposed = age_at(shock, now)
    if world.laws[shock.law].kind != EXPONENTIAL:
        for place in range(shock.first_struck, shock.end_struck):
            other = world.state.clocks[world.lists[place]]
            if other.frame != shock.frame and not world.state.nodes[world.frames[other.frame].runs].value:
                other.exposed = unit.exposed
    await_shock(world, unit.shock, now, False)
