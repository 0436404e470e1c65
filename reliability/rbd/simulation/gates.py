"""The gates through which the state of each unit reaches the plant's state and its flow."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from standfast.reliability.rbd.capacity.network import UNLIMITED, Network
from standfast.reliability.rbd.capacity.reduction import Formula
from standfast.reliability.rbd.simulation import records
from standfast.reliability.rbd.simulation.records import Rows

_WIDEST_LEAST = 8
"""The least of some flows is found by looking at each, so a long series becomes a tree."""


class Gates:
    """Builds nodes from the bottom up, each with its value in a new plant. Like gates of the same members are one.

    Whatever is up and has no capacity passes an unlimited flow, so the same nodes tell both whether a plant works and
    what it delivers. `lists` is the plant's store of numbers, to which the members and parents of gates are added.
    """

    def __init__(self, lists: list[int]) -> None:
        self._lists = lists
        self._nodes: list[dict[str, Any]] = []
        self._parents: list[list[int]] = []
        self._limited: set[int] = set()
        self._known: dict[Hashable, int] = {}
        self._vertices: list[dict[str, Any]] = []
        self._arcs: list[dict[str, Any]] = []
        self.always = self.leaf(True)
        self.never = self.leaf(False)

    def value(self, node: int) -> int:
        return int(self._nodes[node]["value"])

    def leaf(self, is_up: bool) -> int:
        return self._add(records.LEAF, (), UNLIMITED if is_up else 0)

    def watch(self, group: int, members: Sequence[int]) -> None:
        self._add(records.WATCH, members, 0, required=group)

    def total(self, members: Sequence[int], required: int = 1, cap: int = UNLIMITED) -> int:
        """What the members pass together, up to a cap, if so many of them pass anything."""
        if len(members) == required == 1 and cap == UNLIMITED:
            return members[0]
        if (key := (tuple(members), required, cap)) not in self._known:
            values = list(map(self.value, members))
            value = min(sum(values), cap) if len(values) - values.count(0) >= required else 0
            self._known[key] = self._add(records.TOTAL, members, value, required=required, cap=cap)
        return self._known[key]

    def least(self, members: Sequence[int]) -> int:
        limited = [member for member in members if member in self._limited]
        plain = [member for member in members if member not in self._limited and member != self.always]
        rest = [*limited, self.total(plain, len(plain))] if plain else limited
        while len(rest) > 1:
            rest = [self._least(rest[start : start + _WIDEST_LEAST]) for start in range(0, len(rest), _WIDEST_LEAST)]
        return rest[0] if rest else self.always

    def formula(self, formula: Formula, blocks: Mapping[str, int]) -> int:
        """A diagram's node, given that of each of its blocks."""
        nodes: list[int] = []
        for term in formula:
            members = [nodes[member] for member in term.members]
            if term.kind == "block":
                nodes.append(blocks[term.name])
            elif term.network:
                nodes.append(self._network(term.network, members))
            elif term.kind == "least":
                nodes.append(self.least(members))
            else:
                nodes.append(self.total(members, term.required))
        return nodes[-1]

    def arrays(self) -> tuple[Rows, Rows, Rows]:
        """The nodes, the vertices and the arcs."""
        for node, parents in zip(self._nodes, self._parents, strict=True):
            node["first_parent"], node["end_parent"] = listed(self._lists, parents)
        return (
            records.table(records.NODE, self._nodes),
            records.table(records.VERTEX, self._vertices),
            records.table(records.ARC, self._arcs),
        )

    def _add(self, kind: int, members: Sequence[int], value: int, cap: int = UNLIMITED, **fields: int) -> int:
        number = len(self._nodes)
        values = list(map(self.value, members))
        counts = {"total": sum(values), "live": len(values) - values.count(0)}
        self._nodes.append({"kind": kind, "value": value, "told": value, "cap": cap, **counts, **fields})
        self._parents.append([])
        for member in members:
            self._parents[member].append(number)
        if cap < UNLIMITED or not self._limited.isdisjoint(members):
            self._limited.add(number)
        return number

    def _least(self, members: Sequence[int]) -> int:
        if len(members) == 1:
            return members[0]
        first, end = listed(self._lists, members)
        return self._add(records.LEAST, members, min(map(self.value, members)), first_member=first, end_member=end)

    def _network(self, network: Network, members: Sequence[int]) -> int:
        """Member i is entered at vertex 2i and left at the next. The inlet and the outlet are one vertex each."""
        if (key := (network, tuple(members))) in self._known:
            return self._known[key]
        count, first = len(members), len(self._vertices)
        arcs = [(2 * member, 2 * member + 1, True) for member in range(count)]
        for source, target in network.links:
            tail = 2 * source + 1 if source < count else 2 * count
            head = 2 * target if target < count else 2 * count + 1
            arcs.append((tail, head, False))
        needs = [need for member in range(count) for need in (network.needs[member], 1)] + [1, network.needs[-1]]
        nodes = [member for member in members for _ in range(2)] + [self.always] * 2
        self._add_graph(arcs, needs, nodes)
        value = int(network.passed(np.array([[self.value(member)] for member in members]))[0])
        kind = records.CONNECTION if self._limited.isdisjoint(members) else records.NETWORK
        self._known[key] = self._add(kind, members, value, first_member=first, end_member=len(self._vertices))
        return self._known[key]

    def _add_graph(self, arcs: Sequence[tuple[int, int, bool]], needs: Sequence[int], nodes: Sequence[int]) -> None:
        """Each vertex's arcs stand together, and each arc has a reverse."""
        first = len(self._vertices)
        leaving: list[list[tuple[int, bool]]] = [[] for _ in needs]
        for number, (tail, head, _) in enumerate(arcs):
            leaving[tail].append((number, True))
            leaving[head].append((number, False))
        places = {arc: len(self._arcs) + place for place, arc in enumerate(arc for some in leaving for arc in some)}
        for some, need, node in zip(leaving, needs, nodes, strict=True):
            start = len(self._arcs)
            self._vertices.append({"node": node, "needs": need, "first_arc": start, "end_arc": start + len(some)})
            for number, is_forward in some:
                tail, head, is_inside = arcs[number]
                ends = {"head": first + (head if is_forward else tail), "reverse": places[number, not is_forward]}
                self._arcs.append({**ends, "is_forward": is_forward, "is_inside": is_inside})


def listed(lists: list[int], numbers: Sequence[int]) -> tuple[int, int]:
    """Add some numbers to the store, and say where they start and end."""
    lists += numbers
    return len(lists) - len(numbers), len(lists)
