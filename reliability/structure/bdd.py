"""Building the binary decision diagram of a module that does not reduce."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import networkx as nx
import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from standfast.reliability.errors import StandfastError
from standfast.reliability.isolated import call_isolated
from standfast.reliability.progress import Progress
from standfast.reliability.structure.decision import DecisionTable
from standfast.reliability.structure.modules import Module
from standfast.reliability.structure.ordering import variable_orders

NODE_LIMIT = 2**22
SECONDS_LIMIT = 60
_SMALL_NODES = 2**14
_SMALL_VARIABLES = 2000

Flattened = tuple[DecisionTable, list[Hashable]]


def decision_table(module: Module, progress: Progress) -> Flattened:
    """The module's decision diagram, and the inputs that its levels test, from the bottom up.

    An operation in oxidd cannot be interrupted, recurses once a variable, and takes exponential time
    once it outgrows its cache. So all but small diagrams are built in a process that can be stopped.
    """
    step = "Building the decision diagram"
    progress(None, step)
    orders = variable_orders(module)
    if len(orders[0]) <= _SMALL_VARIABLES and (small := _first_that_fits(module, orders, [_SMALL_NODES])):
        return small
    capacities = (NODE_LIMIT // 32, NODE_LIMIT // 4, NODE_LIMIT)
    try:
        large = call_isolated(
            _first_that_fits, (module, orders, capacities), SECONDS_LIMIT, lambda: progress(None, step)
        )
    except TimeoutError:
        large = None
    if large is None:
        raise StandfastError(
            f"too tangled for an exact answer: {len(orders[0])} of its blocks do not reduce, and their "
            f"decision diagram passes the limit of {NODE_LIMIT} nodes or {SECONDS_LIMIT} seconds"
        )
    return large


def _first_that_fits(module: Module, orders: list[list[Hashable]], capacities: Iterable[int]) -> Flattened | None:
    """Try every order in a small space before any in a larger one, so that a bad order costs little."""
    for capacity in capacities:
        for order in orders:
            try:
                root = _build(module, order, capacity)
            except DDMemoryError:
                continue
            return _flatten(root, order)
    return None


def _build(module: Module, order: list[Hashable], capacity: int) -> BDDFunction:
    cache = min(max(16 * capacity, 2**20), 2**24, 2 ** len(order))  # operations visit far more than they keep
    manager = BDDManager(capacity, cache, 1)
    manager.add_vars(len(order))
    value = {key: manager.var(level) for level, key in enumerate(order)}
    value.update(dict.fromkeys(module.gates, manager.false()))
    for keys in _bottom_up(module):
        changed = True
        while changed:  # from all false upward: the least fixed point of a loop
            changed = False
            for key in keys:
                required, inputs = module.gates[key]
                now = _at_least(required, [value[child] for child in inputs], manager)
                changed |= now != value[key] and len(keys) > 1
                value[key] = now
    return value[module.root]


def _bottom_up(module: Module) -> list[list[Hashable]]:
    """The gates in groups that depend on one another, each group after those it uses."""
    graph: nx.DiGraph[Hashable] = nx.DiGraph()
    graph.add_node(module.root)
    graph.add_edges_from((k, c) for k, gate in module.gates.items() for c in gate.inputs if c in module.gates)
    rank = {key: i for i, key in enumerate(nx.dfs_postorder_nodes(graph, module.root))}
    groups = [sorted(group, key=rank.__getitem__) for group in nx.strongly_connected_components(graph)]
    return sorted(groups, key=lambda group: rank[group[-1]])


def _at_least(required: int, inputs: list[BDDFunction], manager: BDDManager) -> BDDFunction:
    inputs.sort(key=lambda function: -(function.node_level() or 0))  # adding on top is cheapest
    counts = [manager.true()] + [manager.false()] * required
    for seen, function in enumerate(inputs, 1):
        fewest_useful = max(required - (len(inputs) - seen), 1)
        for count in range(min(seen, required), fewest_useful - 1, -1):
            counts[count] = function.ite(counts[count - 1], counts[count])
    return counts[required]


def _flatten(root: BDDFunction, order: list[Hashable]) -> Flattened:
    found = [root.manager.false(), root.manager.true()]
    index = {function: i for i, function in enumerate(found)}
    if root not in index:
        index[root] = 2
        found.append(root)
    levels, children = [len(order)] * 2, [0, 0, 1, 1]
    for function in found:
        if cofactors := function.cofactors():
            levels.append(function.node_level() or 0)
            for child in cofactors:
                children.append(position := index.setdefault(child, len(found)))
                if position == len(found):
                    found.append(child)
    height = -np.array(levels)
    rising = np.argsort(height, kind="stable")
    place = np.argsort(rising)
    high, low = place[np.array(children).reshape(-1, 2)[rising]].T
    tested, starts = np.unique(height[rising], return_index=True)
    table = DecisionTable(high.copy(), low.copy(), (*starts[1:].tolist(), len(found)), int(place[index[root]]))
    return table, [order[-level] for level in tested[1:]]
