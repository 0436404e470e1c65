"""Where a signal can go in a diagram, before any probability is attached."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import networkx as nx

from standfast.reliability.project.diagram import IN, OUT, TERMINALS, Diagram, Junction
from standfast.reliability.text import writing


def path_graph(diagram: Diagram, failed: Collection[str] = ()) -> nx.DiGraph[str]:
    """The blocks and links that can carry the signal to "out". It is empty if none arrives.

    A failed block takes its mirrors with it.
    """
    down = {diagram.original(name) for name in failed}
    onward: dict[str, list[str]] = {}
    for source, target in dict.fromkeys(diagram.links):
        if not (down and target != OUT and diagram.original(target) in down):
            onward.setdefault(source, []).append(target)
    arrived: Counter[str] = Counter()
    live = [IN]
    for source in live:  # grows as the signal spreads, so a loop never feeds itself
        for target in onward.get(source, ()):
            arrived[target] += 1
            if arrived[target] == diagram.needs(target):
                live.append(target)
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(live)
    if OUT not in graph:
        return nx.DiGraph()
    graph.add_edges_from((u, v) for u in live for v in onward.get(u, ()) if v in graph)
    if not nx.is_directed_acyclic_graph(graph):
        graph.remove_edges_from(_links_back(graph))
    graph.remove_nodes_from(set(graph) - nx.ancestors(graph, OUT) - {OUT})
    return graph


def _links_back(graph: nx.DiGraph[str]) -> list[tuple[str, str]]:
    """Links to a block that the signal must already have passed. They add nothing."""
    tree: nx.DiGraph[str] = nx.DiGraph((d, v) for v, d in nx.immediate_dominators(graph, IN).items())
    enter = {node: i for i, node in enumerate(nx.dfs_preorder_nodes(tree, IN))}
    leave = {node: i for i, node in enumerate(nx.dfs_postorder_nodes(tree, IN))}
    return [(u, v) for u, v in graph.edges if enter[v] <= enter[u] and leave[u] <= leave[v]]


def single_points(diagram: Diagram) -> list[str]:
    """The blocks in series with all the rest: the failure of any one brings the system down.

    All failures are tried at once, as the bits of an integer: bit i of a node says whether it is
    live while block i has failed.
    """
    graph = path_graph(diagram)
    originals = {name: diagram.original(name) for name in graph if name not in TERMINALS}
    bit = {name: 1 << i for i, name in enumerate(dict.fromkeys(originals.values()))}
    always = (1 << len(bit)) - 1
    live = dict.fromkeys(graph, 0) | {IN: always}
    changed = True
    while changed:
        changed = False
        for node in graph:
            if node == IN:
                continue
            at_least = [always] + [0] * diagram.needs(node)
            for source in graph.predecessors(node):
                for count in range(len(at_least) - 1, 0, -1):
                    at_least[count] |= at_least[count - 1] & live[source]
            now = at_least[-1] & ~bit.get(originals.get(node, ""), 0)
            changed |= now != live[node]
            live[node] = now
    hardware = (name for name, block in diagram.blocks.items() if name in bit and type(block) is not Junction)
    return [name for name in hardware if not live[OUT] & bit[name]]


@dataclass(frozen=True)
class Problem:
    """Something about a drawing that its author probably did not intend."""

    block: str
    message: str


def problems(diagram: Diagram, graph: nx.DiGraph[str]) -> list[Problem]:
    """What is amiss in a diagram whose `path_graph` is given, the gravest first."""
    incoming = Counter(target for _, target in set(diagram.links))
    outgoing = {source for source, _ in diagram.links}
    votes, loose = [], []
    for name in diagram.blocks:
        if name in graph:
            continue
        needed = diagram.needs(name)
        if needed > max(incoming[name], 1):
            has = writing.counted(incoming[name], "incoming link")
            votes.append(Problem(name, f'Junction "{name}" needs {needed} live links but has {has}.'))
        elif not incoming[name] or name not in outgoing:
            lack = "leaves" if incoming[name] else "enters"
            loose.append(Problem(name, f'Block "{name}" is on no path: no link {lack} it.'))
        elif graph:
            loose.append(Problem(name, f'Block "{name}" is on no path from "in" to "out".'))
    if not graph:
        return [Problem(OUT, 'No path leads from "in" to "out".'), *votes, *loose]
    return votes + loose
