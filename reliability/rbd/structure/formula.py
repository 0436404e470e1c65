"""A diagram as a monotone Boolean formula, arranged so that its independent modules show.

A node is live when its immediate dominator is, and the stretch between the two conducts. Writing
the formula stretch by stretch turns series, parallel and voting groups into a tree. What is
tangled stays a graph, and a loop stays a cycle, to be read as its least fixed point.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import networkx as nx

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.project.diagram import IN, OUT, Diagram, Junction

MOST_GATES = 1_000_000


class Gate(NamedTuple):
    """True when at least `required` of its inputs are."""

    required: int
    inputs: list[Hashable]

    @property
    def is_series(self) -> bool:
        return self.required == len(self.inputs)

    @property
    def is_parallel(self) -> bool:
        return self.required == 1


Formula = dict[Hashable, Gate]
"""Gates by key. An input that is no gate is a variable: the name of a block that holds hardware."""

TOP = ("top",)


def diagram_formula(diagram: Diagram, graph: nx.DiGraph[str], shocks: Mapping[str, Hashable]) -> Formula:
    """The formula of a diagram whose `path_graph` is given, true at `TOP` when the system works.

    A block that has a variable in `shocks` needs that as well.
    """
    sources = _sources_through_hubs(diagram, graph)
    writer = _Writer(_immediate_dominators(sources))
    for node, feed in sources.items():
        is_hardware = isinstance(node, str) and node != OUT and type(diagram.blocks[node]) is not Junction
        own = diagram.original(str(node)) if is_hardware else None
        writer.add_node(node, feed, [] if own is None else [own, shocks[own]] if own in shocks else [own])
    writer.formula[TOP] = Gate(1, [writer.stretch(OUT, IN)])
    return _flattened(_without_constants(writer.formula))


def _immediate_dominators(sources: Formula) -> Mapping[Hashable, Hashable]:
    """If every node is listed after its feeders, one pass finds their nearest common ancestor, and needs no graph."""
    dominator: dict[Hashable, Hashable] = {}
    depth: dict[Hashable, int] = {IN: 0}
    for node, (_, feeders) in sources.items():
        common = feeders[0]
        for other in feeders:
            if other not in depth:
                flow: nx.DiGraph[Hashable] = nx.DiGraph((u, v) for v, gate in sources.items() for u in gate.inputs)
                return nx.immediate_dominators(flow, IN)
            while other != common:
                if depth[other] < depth[common]:
                    common = dominator[common]
                else:
                    other = dominator[other]
        dominator[node], depth[node] = common, depth[common] + 1
    return dominator


class _Writer:
    def __init__(self, dominator: Mapping[Hashable, Hashable]) -> None:
        self._dominator = dominator
        self.formula: Formula = {}

    def add_node(self, node: Hashable, feed: Gate, factors: list[Hashable]) -> None:
        """Write the stretch from a node's immediate dominator to it."""
        start = self._dominator[node]
        feeders = [feeder for feeder in feed.inputs if feeder != start]
        if required := feed.required - (len(feed.inputs) - len(feeders)):
            factors.append(("feed", node, start))
            if feed.required == 1:
                self._add_any(node, feeders)
            else:
                self.formula["feed", node, start] = Gate(required, [self.stretch(u, start) for u in feeders])
        self.formula["stretch", node, start] = Gate(len(factors), factors)
        if len(self.formula) > MOST_GATES:
            raise NeedsSimulation(
                f"the diagram is too tangled for an exact answer: it needs more than {MOST_GATES} gates"
            )

    def stretch(self, node: Hashable, start: Hashable) -> Hashable:
        """The key that is true when a signal at `start`, a dominator of `node`, makes it live."""
        head = key = ("stretch", node, start)
        while key not in self.formula and (above := self._dominator[node]) != start:
            onward = ("stretch", above, start)
            self.formula[key] = Gate(2, [("stretch", node, above), onward])
            key, node = onward, above
        return head

    def _add_any(self, node: Hashable, feeders: list[Hashable]) -> None:
        """Write that some feeder is live, with what several have in common factored out: ab + ac = a(b + c)."""
        start = self._dominator[node]
        below: dict[Hashable, list[Hashable]] = {start: [], **{feeder: [] for feeder in feeders}}
        for step in feeders:
            while (above := self._dominator[step]) not in below:
                below[above], step = [step], above
            below[above].append(step)
        ends, forks = set(feeders), [start]
        for fork in forks:
            branches = []
            for step in below[fork]:
                while step not in ends and len(below[step]) == 1:
                    step = below[step][0]
                branch = self.stretch(step, fork)
                if step not in ends:
                    forks.append(step)
                    self.formula["via", node, step] = Gate(2, [branch, ("feed", node, step)])
                    branch = ("via", node, step)
                branches.append(branch)
            self.formula["feed", node, fork] = Gate(1, branches)


def _sources_through_hubs(diagram: Diagram, graph: nx.DiGraph[str]) -> Formula:
    """What feeds each node. Nodes fed alike share a hub, so that banks in series have a dominator."""
    alike: dict[tuple[int, frozenset[str]], list[str]] = {}
    for node, feeders in graph.pred.items():
        if node != IN:
            alike.setdefault((diagram.needs(node), frozenset(feeders)), []).append(node)
    sources: Formula = {}
    for (required, _), nodes in alike.items():
        feed = Gate(required, list(graph.pred[nodes[0]]))
        if len(nodes) > 1 and len(feed.inputs) > 1:
            sources["hub", nodes[0]] = feed
            feed = Gate(1, [("hub", nodes[0])])
        sources.update(dict.fromkeys(nodes, feed))
    return sources


def _without_constants(formula: Formula) -> Formula:
    """Take out the gates that are always true, such as a bare link around a block. Only `TOP` may stay one."""
    certain = [key for key, gate in formula.items() if not gate.required]
    users: dict[Hashable, list[Hashable]] = {}
    for key, gate in formula.items() if certain else ():
        for child in gate.inputs:
            users.setdefault(child, []).append(key)
    for child in certain:
        for key in users.get(child, ()):
            required, inputs = formula[key]
            if required:
                inputs.remove(child)
                formula[key] = Gate(required - 1, inputs if required > 1 else [])
                certain += [key] * (required == 1)
    return formula


def _flattened(formula: Formula) -> Formula:
    """Merge series into series and parallel into parallel, and drop what `TOP` does not use."""
    uses = Counter(key for gate in formula.values() for key in gate.inputs)

    def skip_wrappers(key: Hashable) -> Hashable:
        while (gate := formula.get(key)) and uses[key] == 1 and gate.required == len(gate.inputs) == 1:
            key = gate.inputs[0]
        return key

    flat: Formula = {}
    pending: list[Hashable] = [TOP]
    while pending:
        if (key := pending.pop()) in flat or key not in formula:
            continue
        gate = formula[key]
        series, parallel = gate.is_series, gate.is_parallel and not gate.is_series
        inputs, waiting = [], gate.inputs[::-1]
        while waiting:
            inner = formula.get(child := skip_wrappers(waiting.pop()))
            if inner and uses[child] == 1 and (inner.is_series if series else parallel and inner.is_parallel):
                waiting += inner.inputs[::-1]
            else:
                inputs.append(child)
        inputs = list(dict.fromkeys(inputs)) if series or parallel else inputs
        flat[key] = Gate(len(inputs) if series else gate.required, inputs)
        pending += inputs
    return flat
