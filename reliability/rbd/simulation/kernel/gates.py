"""Carrying the change of a leaf up through the gates, as far as it makes a difference."""

from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.kernel.networks import passed
from standfast.reliability.rbd.simulation.records import CONNECTION, LEAST, NONE, TOTAL, WATCH, Row, World


@inlined
def set_leaf(world: World, leaf: int, value: int) -> None:
    nodes, stack = world.state.nodes, world.stack
    nodes[leaf].value = value
    stack[0] = leaf
    depth = 1
    while depth:
        depth -= 1
        member = nodes[stack[depth]]
        old, new = member.told, member.value
        member.told = new
        for place in range(member.first_parent, member.end_parent):
            number = world.lists[place]
            gate = nodes[number]
            gate.total += new - old
            gate.live += (new > 0) - (old > 0)
            value = _value(world, gate, new > old)
            if value != gate.value:
                if gate.value == gate.told:
                    stack[depth] = number
                    depth += 1
                gate.value = value


@inlined
def _value(world: World, gate: Row, has_risen: bool) -> int:
    value: int = gate.value
    if gate.kind == TOTAL:
        value = min(gate.total, gate.cap) if gate.live >= gate.required else 0
    elif gate.kind == LEAST:
        value = gate.cap
        for place in range(gate.first_member, gate.end_member):
            value = min(value, world.state.nodes[world.lists[place]].value)
    elif gate.kind == WATCH:
        _call_on(world, gate.required)
    elif (has_risen or value) and not (gate.kind == CONNECTION and has_risen and value):
        value = passed(gate, world.state.nodes, world.vertices, world.arcs)
    return value


@inlined
def _call_on(world: World, number: int) -> None:
    group, status = world.state.groups[number], world.state.status[0]
    if not group.is_due:
        group.is_due = True
        group.next_due = status.due_group
        status.due_group = number


@compiled
def change_leaf(world: World, leaf: int, value: int, is_supposed: bool) -> None:
    """Off the path of every event. What is only supposed is taken back by `stop_supposing`."""
    node, status = world.state.nodes[leaf], world.state.status[0]
    if node.value == value:
        return
    if is_supposed and not node.is_supposed:
        node.is_supposed = True
        node.real = node.value
        world.supposed[status.supposed] = leaf
        status.supposed += 1
    set_leaf(world, leaf, value)


@compiled
def stop_supposing(world: World) -> None:
    status = world.state.status[0]
    for place in range(status.supposed):
        node = world.state.nodes[world.supposed[place]]
        node.is_supposed = False
        change_leaf(world, world.supposed[place], node.real, False)
    status.supposed = 0
    while status.due_group != NONE:
        group = world.state.groups[status.due_group]
        group.is_due = False
        status.due_group = group.next_due
