"""Building the binary decision diagram of a module that does not reduce."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from standfast.reliability.errors import StandfastError
from standfast.reliability.progress import Cancelled, Progress
from standfast.reliability.structure.decision import DecisionTable
from standfast.reliability.structure.modules import Module
from standfast.reliability.structure.ordering import variable_orders

NODE_LIMIT = 2**22
_STEP = "Building the decision diagram"
_STACK_BYTES = 2**27
_STACK_LOCK = threading.Lock()


def decision_table(module: Module, progress: Progress) -> tuple[DecisionTable, list[Hashable]]:
    """The module's decision diagram, and the inputs that its levels test, from the bottom up."""
    # oxidd recurses once a variable on the caller's stack, so it gets a thread with a large one.
    abandoned = threading.Event()

    def report(fraction: float | None, step: str) -> None:
        if abandoned.is_set():
            raise Cancelled
        progress(fraction, step)

    with ThreadPoolExecutor(max_workers=1) as pool:
        with _STACK_LOCK:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                future = pool.submit(_first_that_fits, module, report)
            finally:
                threading.stack_size(usual)
        try:
            return future.result()
        finally:
            abandoned.set()


def _first_that_fits(module: Module, progress: Progress) -> tuple[DecisionTable, list[Hashable]]:
    """Try every order in a small space before any in a larger one, so that a bad order costs little."""
    orders = variable_orders(module)
    for capacity in (NODE_LIMIT // 512, NODE_LIMIT // 64, NODE_LIMIT // 8, NODE_LIMIT):
        for order in orders:
            try:
                root = _build(module, order, capacity, progress)
            except DDMemoryError:
                continue
            return _flatten(root, order, progress)
    raise StandfastError(
        f"too tangled for an exact answer: {len(orders[0])} of its blocks do not reduce, "
        f"and their decision diagram passes the limit of {NODE_LIMIT} nodes"
    )


def _build(module: Module, order: list[Hashable], capacity: int, progress: Progress) -> BDDFunction:
    manager = BDDManager(capacity, max(capacity // 2, 1), 1)
    manager.add_vars(len(order))
    value = {key: manager.var(level) for level, key in enumerate(order)}
    value.update(dict.fromkeys(module.gates, manager.false()))
    for keys in _bottom_up(module):
        changed = True
        while changed:  # from all false upward: the least fixed point of a loop
            changed = False
            for key in keys:
                progress(None, _STEP)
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


def _flatten(
    root: BDDFunction, order: list[Hashable], progress: Progress
) -> tuple[DecisionTable, list[Hashable]]:
    found = [root.manager.false(), root.manager.true()]
    index = {function: i for i, function in enumerate(found)}
    if root not in index:
        index[root] = 2
        found.append(root)
    levels, children = [len(order)] * 2, [0, 0, 1, 1]
    for i, function in enumerate(found):
        if i % 20_000 == 0:
            progress(None, _STEP)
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
