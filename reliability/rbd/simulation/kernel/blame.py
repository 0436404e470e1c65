"""Whose fault the present state is, found by supposing that some faults were put right, or that more had occurred."""

from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.kernel.draws import luck
from standfast.reliability.rbd.simulation.kernel.gates import change_leaf, stop_supposing
from standfast.reliability.rbd.simulation.kernel.standby import call_anew, switch_over
from standfast.reliability.rbd.simulation.records import NONE, Rows, Sheets, World

_FEW_FAULTS = 2


@compiled
def shortfall(demand: Rows, step: float, flow: int) -> tuple[float, float]:
    """The mean amount by which a flow falls short of the demand, and the chance that it does. See `Shortfall`."""
    low, high = 0, len(demand) - 1
    while low < high:
        middle = (low + high) // 2
        if demand[middle].enough <= flow:
            low = middle + 1
        else:
            high = middle
    unmet = demand[low]
    return max(unmet.level - flow * step, 0.0) * unmet.reached + unmet.beyond, unmet.reached


@compiled
def _suppose(world: World, leaf: int, value: int) -> None:
    change_leaf(world, leaf, value, True)
    if world.state.status[0].due_group != NONE:
        switch_over(world, 0.0, True)


@inlined
def _any_of(world: World, count: int) -> int:
    return int(luck(world.effort[0]) * count)


@compiled
def share_out(world: World, sheets: Sheets, time: float) -> None:
    """Shapley's rule: the faults are put right in a random order, and each gets what that brings back.

    A state with many faults is looked at only now and then, and counts for more.
    """
    state, plant, request = world.state, world.plant[0], sheets.request[0]
    count = state.status[0].faults
    if count > _FEW_FAULTS:
        if _any_of(world, count) >= _FEW_FAULTS:
            return
        time *= count / _FEW_FAULTS
    top, flow = state.nodes[plant.top], state.nodes[plant.flow]
    for turn in range(count + len(state.groups)):
        was_up, had = top.value, flow.value
        if was_up and (had == plant.new_flow or not request.blames_losses):
            break
        if turn < count:
            place = turn + _any_of(world, count - turn)
            number = state.faults[place]
            state.faults[place], state.faults[turn] = state.faults[turn], number
            state.clocks[state.faults[place]].place = place
            state.clocks[number].place = turn
            culprit = sheets.culprits[state.clocks[number].blamed]
            _suppose(world, state.clocks[number].node, UNLIMITED)
        else:  # all is sound, but a spare of another size may be running
            group = state.groups[turn - count]
            culprit = sheets.culprits[group.culprit]
            call_anew(world, group, 0.0, True)
        if top.value > was_up:
            culprit.downtime += time
        if flow.value != had:
            before = shortfall(sheets.demand, request.step, had)[0]
            culprit.lost += time * (before - shortfall(sheets.demand, request.step, flow.value)[0])
    stop_supposing(world)


@compiled
def weigh(world: World, sheets: Sheets, time: float) -> None:
    """Whether the plant stands or falls with one element: any one if it is up, and one with a fault if it is down."""
    state = world.state
    top, count = state.nodes[world.plant[0].top], state.status[0].faults
    if top.value:
        element = sheets.elements[_any_of(world, len(sheets.elements))]
        for place in range(element.first_clock, element.end_clock):
            change_leaf(world, state.clocks[sheets.element_clocks[place]].node, 0, True)
        switch_over(world, 0.0, True)
        if not top.value:
            element.critical_up += time * len(sheets.elements)
    elif count:
        chosen = sheets.culprits[state.clocks[state.faults[_any_of(world, count)]].blamed].element
        own = 0
        for place in range(count):
            clock = state.clocks[state.faults[place]]
            if sheets.culprits[clock.blamed].element == chosen:
                own += 1
                _suppose(world, clock.node, UNLIMITED)
        if top.value:
            sheets.elements[chosen].critical_down += time * count / own
    stop_supposing(world)
