"""Splitting a formula into modules: pieces that share no variable with the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import networkx as nx

from standfast.reliability.structure.formula import TOP, Formula, Gate


class Module(NamedTuple):
    """The gates under `root`, down to inputs that are variables or smaller modules."""

    root: Hashable
    gates: Formula

    @property
    def is_vote(self) -> bool:
        """Whether it is a single gate over distinct inputs, which needs no decision diagram."""
        inputs = self.gates[self.root].inputs
        return len(self.gates) == 1 and len(set(inputs)) == len(inputs) and self.root not in inputs


def modules(formula: Formula) -> Iterator[Module]:
    """All modules, each after those it contains; the last is `TOP`."""
    uses = Counter(key for gate in formula.values() for key in gate.inputs)
    if all(count == 1 for count in uses.values()):
        yield from (Module(key, {key: formula[key]}) for key in reversed(formula))
        return
    roots = _module_roots(formula)
    for root in roots:
        gates: Formula = {}
        pending = [root]
        while pending:
            if (key := pending.pop()) not in gates:
                gates[key] = formula[key]
                pending += (child for child in gates[key].inputs if child in formula and child not in roots)
        if not Module(root, gates).is_vote:
            yield from _private_groups(gates, uses)
        yield Module(root, gates)


def _module_roots(formula: Formula) -> dict[Hashable, None]:
    """A gate is a module when every edge below it ends at something that it strictly dominates."""
    graph: nx.DiGraph[Hashable] = nx.DiGraph((key, c) for key, gate in formula.items() for c in gate.inputs)
    dominator = nx.immediate_dominators(graph, TOP)
    upward = list(nx.dfs_postorder_nodes(graph, TOP))
    depth: dict[Hashable, int] = {TOP: 0}
    for key in reversed(upward[:-1]):
        depth[key] = depth[dominator[key]] + 1
    highest = dict(depth)  # the depth of the highest dominator that an edge from below escapes to
    roots: dict[Hashable, None] = {}
    for key in upward:
        if key in formula:
            highest[key] = min([highest[key], *(depth[child] - 1 for child in formula[key].inputs)])
            if highest[key] == depth[key]:
                roots[key] = None
            else:
                highest[dominator[key]] = min(highest[dominator[key]], highest[key])
    return roots


def _private_groups(gates: Formula, uses: Counter[Hashable]) -> Iterator[Module]:
    """Gather the inputs that only one series or parallel gate uses into one, changing `gates`."""
    for key, gate in gates.items():
        private = [child for child in gate.inputs if uses[child] == 1 and child not in gates]
        if len(private) > 1 and (gate.is_series or gate.is_parallel):
            group = ("group", key)
            yield Module(group, {group: Gate(len(private) if gate.is_series else 1, private)})
            inputs = [group, *(child for child in gate.inputs if uses[child] > 1 or child in gates)]
            gates[key] = Gate(len(inputs) if gate.is_series else 1, inputs)
