"""A diagram as a formula for its flow: series is the least, parallel is the total, and the rest is a network."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import networkx as nx
import numpy as np

from standfast.reliability.base.chances import Indices
from standfast.reliability.project.diagram import IN, OUT, TERMINALS, Junction
from standfast.reliability.project.hierarchy import Level
from standfast.reliability.rbd.capacity.network import UNLIMITED, Network

Kind = Literal["block", "least", "total", "network"]


class Term(NamedTuple):
    """The flow through the hardware of a `name`, or through some earlier terms. The least of none has no limit.

    A total is 0 unless so many of its members as are `required` pass something.
    """

    kind: Kind
    members: Sequence[int] = ()
    name: str = ""
    required: int = 1
    network: Network | None = None


Formula = Sequence[Term]
"""The last term is the diagram's."""


def passed(formula: Formula, block: Callable[[str], Indices], states: int) -> Indices:
    """A diagram's flow in some states, given what each block of hardware can pass in them."""
    flows: list[Indices] = []
    for term in formula:
        if term.kind == "block":
            flows.append(block(term.name))
            continue
        members = np.array([flows[i] for i in term.members], dtype=np.intp).reshape(-1, states)
        if term.network:
            flows.append(term.network.passed(members))
        elif term.kind == "least":
            flows.append(members.min(axis=0, initial=UNLIMITED))
        else:
            total = np.minimum(members.sum(axis=0), UNLIMITED)
            flows.append(total if term.required == 1 else total * (np.count_nonzero(members, axis=0) >= term.required))
    return flows[-1]


@dataclass(eq=False)
class _Tree:
    term: Term
    members: list[_Tree] = field(default_factory=list)


def _joined(kind: Kind, trees: Iterable[_Tree]) -> _Tree:
    """It takes over the lists of its members, so that a long chain is not copied at each step."""
    term, members = Term(kind), list[_Tree]()
    for tree in trees:
        more = tree.members if tree.term == term else [tree]
        if members:
            members += more
        else:
            members = more
    return members[0] if len(members) == 1 else _Tree(term, members)


def partial_junctions(level: Level) -> list[str]:
    blocks = level.diagram.blocks.items()
    return [name for name, block in blocks if type(block) is Junction and block.partial and name in level.graph]


def flow_formula(level: Level, without_vote: Container[str] = ()) -> Formula:
    """That of a diagram that has a path. Mirrors go by the names of their originals in it.

    The junctions `without_vote` pass whatever reaches them.
    """
    order, pending = list[_Tree](), [_Reduction(level, without_vote).tree()]
    while pending:
        order.append(tree := pending.pop())
        pending += tree.members
    number = {tree: i for i, tree in enumerate(reversed(order))}
    return [tree.term._replace(members=[number[member] for member in tree.members]) for tree in number]


class _Reduction:
    """Merges the nodes of a graph, each of which stands for a tree of terms."""

    def __init__(self, level: Level, without_vote: Container[str]) -> None:
        diagram, self._graph = level.diagram, level.graph.copy()
        self._needs = {node: 1 if node == IN or node in without_vote else diagram.needs(node) for node in self._graph}
        self._trees = {
            node: _Tree(Term("least") if type(block) is Junction else Term("block", name=diagram.original(node)))
            for node in self._graph
            if (block := diagram.blocks.get(node))
        }

    def tree(self) -> _Tree:
        size = 0
        while size != (size := len(self._graph)):
            self._merge_series()
            self._merge_branches()
        self._add_headers()
        return _joined("least", self._sections())

    def _merge_series(self) -> None:
        graph = self._graph
        for node in list(self._trees):
            while node in graph and len(graph.succ[node]) == 1:
                (after,) = graph.succ[node]
                if after == OUT or len(graph.pred[after]) > 1:
                    break
                self._trees[node] = _joined("least", [self._trees[node], self._trees.pop(after)])
                graph.add_edges_from((node, target) for target in list(graph.succ[after]) if target != node)
                graph.remove_node(after)

    def _merge_branches(self) -> None:
        """Those between the same nodes. If they lead to a vote, they must be all that does."""
        graph, alike = self._graph, dict[tuple[frozenset[str], ...], list[str]]()
        for node in (node for node in self._trees if self._needs[node] == 1):
            alike.setdefault((frozenset(graph.pred[node]), frozenset(graph.succ[node])), []).append(node)
        for first, *others in (nodes for nodes in alike.values() if nodes[1:]):
            targets = list(graph.succ[first])
            required = max(map(self._needs.__getitem__, targets))
            if required > 1 and (targets[1:] or len(graph.pred[targets[0]]) > 1 + len(others)):
                continue
            trees = [self._trees[first], *map(self._trees.pop, others)]
            is_vote, self._needs[targets[0]] = required > 1, 1
            self._trees[first] = _Tree(Term("total", required=required), trees) if is_vote else _joined("total", trees)
            graph.remove_nodes_from(others)

    def _add_headers(self) -> None:
        """Where each of some blocks feeds each of some others, put one node between them, at which the graph splits."""
        graph, feeding = self._graph, dict[frozenset[str], list[str]]()
        for node in self._trees:
            feeding.setdefault(frozenset(graph.succ[node]), []).append(node)
        for sources in feeding.values():
            targets = list(graph.succ[sources[0]])
            if sources[1:] and targets[1:] and all(self._needs[target] == 1 for target in targets):
                header = f"\0{sources[0]}"
                self._trees[header], self._needs[header] = _Tree(Term("least")), 1
                graph.remove_edges_from((source, target) for source in sources for target in targets)
                graph.add_edges_from([*((source, header) for source in sources), *((header, t) for t in targets)])

    def _sections(self) -> list[_Tree]:
        """The nodes that all flow passes, and the networks between them."""
        graph, above = self._graph, nx.immediate_dominators(self._graph, IN)
        gates = [OUT]
        while gates[-1] != IN:
            gates.append(above[gates[-1]])
        gates.reverse()
        section = {gate: i for i, gate in enumerate(gates)}
        inside: list[list[str]] = [[] for _ in gates]
        for node in (node for node in nx.dfs_preorder_nodes(graph, IN) if node not in section):
            section[node] = section[above[node]]
            inside[section[node]].append(node)
        if max(self._needs.values()) > 1 and any(section[v] < section[u] for u, v in graph.edges):
            return [self._network(IN, list(self._trees), OUT)]  # a link back carries no flow, but counts in a vote
        networks = [self._network(gates[i], nodes, gates[i + 1]) for i, nodes in enumerate(inside) if nodes]
        return [*(self._trees[gate] for gate in gates if gate not in TERMINALS), *networks]

    def _network(self, inlet: str, nodes: list[str], outlet: str) -> _Tree:
        number = {node: i for i, node in enumerate([*nodes, inlet, outlet])}
        targets = ((u, v) for u in (inlet, *nodes) for v in self._graph.succ[u] if v in number and v != inlet)
        network = Network(tuple((number[u], number[v]) for u, v in targets), tuple(self._needs[n] for n in number))
        return _Tree(Term("network", network=network), [self._trees[node] for node in nodes])
