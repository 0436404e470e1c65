"""What passes through blocks that are neither in series nor in parallel."""

from standfast.reliability.rbd.simulation.kernel.compiling import compiled
from standfast.reliability.rbd.simulation.records import CONNECTION, NONE, Row, Rows


@compiled
def passed(gate: Row, nodes: Rows, vertices: Rows, arcs: Rows) -> int:
    """Its maximum flow (Edmonds and Karp). The inlet is its last vertex but one, and the outlet its last."""
    inlet, outlet = gate.end_member - 2, gate.end_member - 1
    unlimited: int = gate.cap
    for number in range(gate.first_member, gate.end_member):
        vertex = vertices[number]
        for place in range(vertex.first_arc, vertex.end_arc):
            arc = arcs[place]
            if not arc.is_forward:
                arc.room = 0
            else:
                arc.room = nodes[vertex.node].value if arc.is_inside else unlimited
    if not _spread(gate, vertices, arcs, True):
        return 0
    if gate.kind == CONNECTION:
        return unlimited
    for number in range(gate.first_member, inlet):
        vertex = vertices[number]
        if vertex.arrived < vertex.needs:  # a junction that is outvoted passes nothing
            for place in range(vertex.first_arc, vertex.end_arc):
                arcs[place].room = 0
    flow = 0
    while flow < unlimited and _spread(gate, vertices, arcs, False):
        more, number = unlimited, outlet
        while number != inlet:
            arc = arcs[vertices[number].came_by]
            more = min(more, arc.room)
            number = arcs[arc.reverse].head
        number = outlet
        while number != inlet:
            arc = arcs[vertices[number].came_by]
            arc.room -= more
            arcs[arc.reverse].room += more
            number = arcs[arc.reverse].head
        flow += more
    return min(flow, unlimited)


@compiled
def _spread(gate: Row, vertices: Rows, arcs: Rows, with_votes: bool) -> bool:
    """Search breadth first along the arcs that have room, so a loop never feeds itself. Whether it finds the outlet."""
    inlet, outlet = gate.end_member - 2, gate.end_member - 1
    for number in range(gate.first_member, gate.end_member):
        vertices[number].arrived = 0
        vertices[number].next_found = NONE
    here = last = inlet
    is_reached = False
    while here != NONE:
        for place in range(vertices[here].first_arc, vertices[here].end_arc):
            arc = arcs[place]
            if arc.room and arc.head != inlet:
                head = vertices[arc.head]
                head.arrived += 1
                if head.arrived == (head.needs if with_votes else 1):
                    head.came_by = place
                    vertices[last].next_found = arc.head
                    last = arc.head
                    is_reached |= last == outlet
        here = vertices[here].next_found
    return is_reached
