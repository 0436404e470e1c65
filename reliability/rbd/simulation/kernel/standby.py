"""Which members of a standby group run."""

from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.simulation.kernel.clocks import change_pace
from standfast.reliability.rbd.simulation.kernel.compiling import compiled
from standfast.reliability.rbd.simulation.kernel.draws import luck, uniform
from standfast.reliability.rbd.simulation.kernel.gates import change_leaf
from standfast.reliability.rbd.simulation.records import NONE, Row, World


@compiled
def switch_over(world: World, now: float, is_supposed: bool) -> None:
    """Attend to each group in which a member has gone up or down.

    A running member that fails calls the first that waits. After a failed switch-over none is tried until a member has
    been restored: that one runs, and others are called as needed. To switch back is to call all anew.
    """
    nodes, status = world.state.nodes, world.state.status[0]
    while status.due_group != NONE:
        group = world.state.groups[status.due_group]
        group.is_due = False
        status.due_group = group.next_due
        ran, room, any_restored = 0, group.required, False
        for number in range(group.first_frame, group.end_frame):
            member = world.frames[number]
            is_up, runs = nodes[member.up].value > 0, nodes[member.runs].value > 0
            member.is_wanted = is_up and runs
            ran += runs
            room -= member.is_wanted
            any_restored |= is_up and not nodes[member.was_up].value
        if any_restored and group.switches_back:
            call_anew(world, group, now, is_supposed)
            continue
        calls = room if any_restored else 0
        if ran == group.required and not any_restored:
            while calls < room and _switch_works(world, group, is_supposed):
                calls += 1
        _call(world, group, calls, True, now, is_supposed)


@compiled
def call_anew(world: World, group: Row, now: float, is_supposed: bool) -> None:
    for number in range(group.first_frame, group.end_frame):
        world.frames[number].is_wanted = False
    _call(world, group, group.required, False, now, is_supposed)


@compiled
def _switch_works(world: World, group: Row, is_supposed: bool) -> bool:
    if group.switch == 1:
        return True
    drawn = luck(world.effort[0]) if is_supposed else uniform(group)
    return bool(drawn < group.switch)


@compiled
def _call(world: World, group: Row, calls: int, restored_first: bool, now: float, is_supposed: bool) -> None:
    """Want so many more members, and then let just those run that are wanted."""
    nodes = world.state.nodes
    for only_restored in (restored_first, False):
        for number in range(group.first_frame, group.end_frame):
            member = world.frames[number]
            is_passed_over = member.is_wanted or (only_restored and nodes[member.was_up].value > 0)
            if calls and nodes[member.up].value and not is_passed_over:
                member.is_wanted = True
                calls -= 1
    for number in range(group.first_frame, group.end_frame):
        member = world.frames[number]
        if nodes[member.was_up].value != nodes[member.up].value:
            change_leaf(world, member.was_up, nodes[member.up].value, is_supposed)
        if member.is_wanted != (nodes[member.runs].value > 0):
            change_leaf(world, member.runs, UNLIMITED if member.is_wanted else 0, is_supposed)
            if not is_supposed:
                for place in range(member.first_clock, member.end_clock):
                    change_pace(world, world.lists[place], now)
