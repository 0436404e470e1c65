"""What happens when a clock falls due: a failure, a renewal, a shock, or the end of a stage of down time."""

import math

from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.simulation.kernel.clocks import change_pace, schedule, start_life
from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.kernel.draws import time_at, uniform
from standfast.reliability.rbd.simulation.kernel.gates import set_leaf
from standfast.reliability.rbd.simulation.kernel.shocks import await_shock, expose_anew
from standfast.reliability.rbd.simulation.kernel.standby import switch_over
from standfast.reliability.rbd.simulation.records import DOWN, NONE, SOUND, Row, Rows, World

_JUST_AFTER = 1 + 1e-15


@inlined
def happen(world: World, number: int, now: float, upkeep: Rows, counts: float) -> None:
    """Each repair or renewal that begins `counts` for so much in the `upkeep` of its part."""
    clock, status, plant = world.state.clocks[number], world.state.status[0], world.plant[0]
    top = world.state.nodes[plant.top]
    was_up = top.value
    culprit = clock.culprit
    if clock.state == DOWN:
        _end_stage(world, number, now)
    elif clock.state != SOUND:
        _strike(world, number, now, upkeep, counts)
    elif clock.is_planned:
        upkeep[clock.part].renewals += counts
        _renew(world, number, now)
    else:
        upkeep[clock.part].repairs += counts
        drawn = uniform(clock) if clock.first_bound < 1 else 0.0
        _stop(world, number, now, _stage_of_mode(clock, clock, drawn), culprit)
        if clock.shock != NONE:
            await_shock(world, clock.shock, now, False)
    if status.due_group != NONE:
        switch_over(world, now, False)
    if top.value < was_up:
        status.culprit = culprit
    if top.value != was_up and not plant.ages_while_down:
        status.pace = 1.0 if top.value else 0.0
        for other in range(len(world.state.clocks)):
            change_pace(world, other, now)


@inlined
def _stage_of_mode(clock: Row, cause: Row, drawn: float) -> int:
    """The bounds between the modes are those of the clock that is the `cause`: the unit's own, or a shock."""
    stage: int = clock.first_stage
    if drawn >= cause.first_bound:
        stage = clock.second_stage if drawn < cause.second_bound else clock.third_stage
    return stage


@inlined
def _stop(world: World, number: int, now: float, stage: int, blamed: int) -> None:
    """With no stage to enter, it is down for good."""
    clock, status = world.state.clocks[number], world.state.status[0]
    clock.state = DOWN
    clock.blamed = blamed
    clock.place = status.faults
    world.state.faults[status.faults] = number
    status.faults += 1
    if stage == NONE:
        schedule(world.state, number, math.inf, False)
    else:
        status.restorable += 1
        _enter_stage(world, number, stage, now)
    set_leaf(world, clock.node, 0)


@compiled
def _renew(world: World, number: int, now: float) -> None:
    """A renewal that takes no time leaves the unit running, or waiting."""
    clock = world.state.clocks[number]
    if clock.renewal_stage == NONE:
        start_life(world, number, now)
        if clock.shock != NONE:
            expose_anew(world, clock, now)
    else:
        _stop(world, number, now, clock.renewal_stage, clock.culprit)
        if clock.shock != NONE:
            await_shock(world, clock.shock, now, False)


@compiled
def _strike(world: World, number: int, now: float, upkeep: Rows, counts: float) -> None:
    """All the sound units fail, in the same mode. A hidden shock also undoes the repairs that are under way."""
    shock = world.state.clocks[number]
    drawn = uniform(shock)
    for place in range(shock.first_struck, shock.end_struck):
        unit = world.state.clocks[world.lists[place]]
        if shock.is_hidden:
            unit.hidden_until = next_test(world.stages[unit.first_stage], now)
        if unit.state == SOUND:
            upkeep[unit.part].repairs += counts
            _stop(world, world.lists[place], now, _stage_of_mode(unit, shock, drawn), shock.culprit)
    await_shock(world, number, now, True)


@inlined
def next_test(stage: Row, now: float) -> float:
    """Just after it, so that the calendar comes after the failures of that instant."""
    test: float = stage.first_test + stage.interval * max(-((stage.first_test - now) // stage.interval), 0.0)
    return max(test, now) * _JUST_AFTER


@inlined
def _enter_stage(world: World, number: int, stage: int, now: float) -> None:
    clock = world.state.clocks[number]
    clock.stage = stage
    if world.stages[stage].queue == NONE or _take(world, world.state.queues[world.stages[stage].queue], number):
        _start_stage(world, number, now)
    else:
        schedule(world.state, number, math.inf, False)


@inlined
def _start_stage(world: World, number: int, now: float) -> None:
    clock = world.state.clocks[number]
    stage = world.stages[clock.stage]
    if stage.law == NONE:
        due = next_test(stage, now)
    else:
        due = now + time_at(world.laws[stage.law], world.times, -math.log(uniform(clock)))
    schedule(world.state, number, due, False)


@inlined
def _take(world: World, queue: Row, number: int) -> bool:
    """Whether one was free. If not, the clock waits its turn."""
    if queue.free:
        queue.free -= 1
        return True
    world.state.clocks[number].next_in_queue = NONE
    if queue.first == NONE:
        queue.first = number
    else:
        world.state.clocks[queue.last].next_in_queue = number
    queue.last = number
    return False


@inlined
def _give_back(world: World, queue: Row, now: float) -> None:
    """It goes to the clock that has waited longest."""
    number = queue.first
    if number == NONE:
        queue.free += 1
    else:
        queue.first = world.state.clocks[number].next_in_queue
        _start_stage(world, number, now)


@inlined
def _end_stage(world: World, number: int, now: float) -> None:
    clock, status = world.state.clocks[number], world.state.status[0]
    stage = world.stages[clock.stage]
    if stage.queue != NONE:
        _give_back(world, world.state.queues[stage.queue], now)
    following = stage.following
    if following == NONE and now < clock.hidden_until * (1 - 1e-14):
        following = clock.first_stage
        clock.blamed = world.state.clocks[clock.shock].culprit
    if following != NONE:
        _enter_stage(world, number, following, now)
        return
    status.faults -= 1
    status.restorable -= 1
    last = world.state.faults[status.faults]
    world.state.faults[clock.place] = last
    world.state.clocks[last].place = clock.place
    clock.state = SOUND
    start_life(world, number, now)
    set_leaf(world, clock.node, UNLIMITED)
    if clock.shock != NONE:
        expose_anew(world, clock, now)
