"""Histories of a plant, event by event."""

import math

import numpy as np

from standfast.reliability.rbd.simulation.kernel.clocks import new_life, next_time, pace_in, run_until
from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.kernel.draws import GOLDEN, mixed, uniform
from standfast.reliability.rbd.simulation.kernel.events import happen
from standfast.reliability.rbd.simulation.kernel.forcing import force
from standfast.reliability.rbd.simulation.kernel.orders import list_orders
from standfast.reliability.rbd.simulation.kernel.references import by_reference
from standfast.reliability.rbd.simulation.kernel.tallying import is_remarkable, tally
from standfast.reliability.rbd.simulation.records import (
    CONSTANT,
    DOWN,
    NONE,
    SOUND,
    STARTS_FAILED,
    STARTS_SCATTERED,
    Row,
    Rows,
    Sheets,
    State,
    World,
)

_MOST_FORCED_STEPS = 30


def simulate(world: World, new: State, spare: State, sheets: Sheets, numbers: Rows) -> None:
    """Add the histories of these numbers to the sheets. A number and the seed decide all that happens in one."""
    for row in range(len(numbers)):
        _start(by_reference(world), by_reference(new), sheets.request[0], numbers[row])
        _follow(by_reference(world), by_reference(spare), by_reference(sheets), sheets.histories[row])
        if world.effort[0].stop:
            return


@inlined
def _copy_rows(source: Rows, target: Rows) -> None:
    for row in range(len(source)):
        target[row] = source[row]


@compiled
def _copy(source: State, target: State) -> None:
    _copy_rows(source.clocks, target.clocks)
    _copy_rows(source.nodes, target.nodes)
    _copy_rows(source.groups, target.groups)
    _copy_rows(source.queues, target.queues)
    _copy_rows(source.status, target.status)
    _copy_rows(source.faults, target.faults)
    _copy_rows(source.keys, target.keys)
    _copy_rows(source.winners, target.winners)


@compiled
def _start(world: World, new: State, request: Row, history: int) -> None:
    state = world.state
    _copy(new, state)
    request.history = history
    fortune = mixed(request.seed + GOLDEN * np.uint64(history + 1))
    world.effort[0].luck = fortune
    for number in range(len(state.groups)):
        state.groups[number].stream = mixed(state.groups[number].stream ^ fortune)
    for number in range(len(state.clocks)):
        clock = state.clocks[number]
        clock.stream = mixed(clock.stream ^ fortune)
        clock.pace = pace_in(world, clock.frame)
        life = new_life(world, clock)
        if request.is_long_run and clock.long_run_start == STARTS_SCATTERED:
            # At a random moment, a long life is the more likely to be under way. A negative age stands for a repair.
            while uniform(clock) * (clock.longest + clock.mean_down) > min(life, clock.renewal_age) + clock.mean_down:
                life = new_life(world, clock)
            cycle = min(life, clock.renewal_age, 1e300) + clock.mean_down
            clock.age = uniform(clock) * cycle - clock.mean_down
        elif request.is_long_run and clock.long_run_start == STARTS_FAILED:
            life = 0.0
        run_until(state, number, life, 0.0)


@inlined
def _counts(world: World, now: float) -> bool:
    """Whether the present state does. One that lasts no time is no outage, unless a failure is put right at once."""
    return bool(next_time(world.state) > now * world.plant[0].tolerance or _is_put_right_at_once(world))


@compiled
def _is_put_right_at_once(world: World) -> bool:
    """Whether the next event ends a repair of no length."""
    clock = world.state.clocks[world.state.winners[1]]
    if clock.state != DOWN or world.stages[clock.stage].law == NONE:
        return False
    law = world.laws[world.stages[clock.stage].law]
    return bool(law.kind == CONSTANT and not law.location)


@inlined
def _follow(world: World, spare: State, sheets: Sheets, history: Row) -> None:
    """One history, to the end of the window, or on to its first failure.

    If the request `forces` failures, each stretch from a first fault until all is repaired is gone through twice:
    as a detour with forced failures, which is tallied with its weight, and then as chance has it, which is not.
    """
    state, request, effort, plant = world.state, sheets.request[0], world.effort[0], world.plant[0]
    status, top = state.status[0], state.nodes[plant.top]
    now = counted = 0.0
    weight = 1.0
    is_detour, forced_steps, left_at = False, 0, (0.0, 0.0)
    history.first = math.nan
    events = 0
    while not effort.stop:
        if is_detour and top.value and forced_steps < _MOST_FORCED_STEPS:
            weight *= force(world, now, request.end)
            forced_steps += 1
        then = next_time(state)
        if _counts(world, now):
            if weight and is_remarkable(world, request):
                tally(world, sheets, history, counted, then, weight)
                if not top.value and math.isnan(history.first):
                    history.first = counted
            status.was_down = not top.value
            counted = then
        is_over = then > request.end and not (math.isnan(history.first) and events < request.run_on)
        if then == math.inf and math.isnan(history.first):
            history.first = math.inf
            is_over = True
        if not is_over:
            now = then
            counts = 1.0 if request.start <= now <= request.end and not is_detour else 0.0
            number = int(state.winners[1])
            was_sound, faults = state.clocks[number].state == SOUND, status.faults
            happen(world, number, now, sheets.upkeep, counts)
            if len(sheets.orders):
                list_orders(world, sheets, number, now, was_sound, faults)
            if not top.value and then > request.end and _counts(world, now):
                history.first = now
            events += 1
            if events > request.most_events:
                effort.runaway = effort.stop = 1
        if is_detour:
            if is_over or not status.restorable:
                _copy(spare, state)
                now, counted = left_at
                is_detour, weight = False, 0.0
        elif is_over:
            break
        elif not status.restorable:
            weight = 1.0
        elif request.forces and weight:
            _copy(state, spare)
            is_detour, forced_steps, left_at = True, 0, (now, counted)
    effort.events += events
    effort.work += events
