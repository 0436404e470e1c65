"""The binary decision diagram of a module that does not reduce: which way to build it, and when to give up."""

from __future__ import annotations

import time
from collections.abc import Hashable
from contextlib import suppress

import networkx as nx

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.isolated import call_isolated
from standfast.reliability.base.progress import Progress
from standfast.reliability.rbd.structure.dddmp import read_table
from standfast.reliability.rbd.structure.decision import Flattened
from standfast.reliability.rbd.structure.frontier import frontier_search, plan_frontier
from standfast.reliability.rbd.structure.modules import Module
from standfast.reliability.rbd.structure.ordering import variable_orders

NODE_LIMIT = 2**22
SECONDS_LIMIT = 7
_STEP = "Building the decision diagram"
_LONGEST_OPERATION = 0.7
_VARIABLES_HERE = 2000
_NARROW = 14
_WIDE = 26


def decision_table(module: Module, progress: Progress) -> Flattened:
    """The reduced, ordered binary decision diagram (BDD) of a module, and the inputs that its levels test, bottom up.

    A BDD splits the structure function on one input after another and shares equal remainders, so that the exact
    probability takes one pass over its nodes (Rauzy, 1993). Its size depends on the order of the inputs, and several
    are tried. Frontier-based search builds it if the module has no loop and some order keeps few gates open at once.
    Otherwise the gates' own diagrams are combined from the bottom up.

    Raises `NeedsSimulation` past `NODE_LIMIT` nodes or `SECONDS_LIMIT` seconds.
    """
    progress(None, _STEP)
    orders = variable_orders(module)
    # A frontier is narrow if it follows the signal. With few variables, the other way suits the optimiser's search.
    is_small = len(across := next(orders)) <= _NARROW
    plan = plan_frontier(module, across if is_small else across[::-1], _WIDE)
    deep = [] if plan and (is_small or plan.width <= _NARROW) else list(orders)
    for order in deep:
        plan = plan_frontier(module, order, max(plan.width if plan else 0, _NARROW)) or plan
    if found := (plan and frontier_search(plan, module.root, NODE_LIMIT, progress)) or _combined(
        module, [across, *deep, *orders], progress
    ):
        return found
    raise NeedsSimulation(
        f"too tangled for an exact answer: {len(across)} of its blocks do not reduce, and their decision "
        f"diagram passes the limit of {NODE_LIMIT} nodes or {SECONDS_LIMIT} seconds"
    )


class _Clock:
    """The processor time that is `left`, and whether one operation has taken long."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._then = progress, time.thread_time()
        self.left, self.was_held_up = float(SECONDS_LIMIT), False

    def go_on(self) -> bool:
        self._progress(None, _STEP)
        taken = time.thread_time() - self._then
        self._then, self.left, self.was_held_up = self._then + taken, self.left - taken, taken > _LONGEST_OPERATION
        return self.left > 0 and not self.was_held_up


def _combined(module: Module, orders: list[list[Hashable]], progress: Progress) -> Flattened | None:
    """An operation in oxidd cannot be interrupted, and recurses once a variable.

    So once one takes long, the work starts again, in the two best orders, in a process that can be stopped.
    """
    from standfast.reliability.rbd.structure.combining import Race, race

    number = {key: i for i, key in enumerate([*orders[0], *module.gates])}
    groups = [
        [(number[key], module.gates[key].required, [number[c] for c in module.gates[key].inputs]) for key in group]
        for group in _bottom_up(module)
    ]
    is_looped = any(len(group) > 1 for group in groups)
    orders = [list(order) for order in dict.fromkeys(map(tuple, orders if is_looped else orders[1:] or orders))]
    numbered = [[number[key] for key in order] for order in orders]
    outcome, clock = Race(list(range(len(orders))), None), _Clock(progress)
    if is_shallow := len(orders[0]) <= _VARIABLES_HERE:
        outcome = race(groups, numbered, NODE_LIMIT, clock.go_on)
    if outcome.diagram is None and clock.left > 0 and (clock.was_held_up or not is_shallow):
        orders, numbered = [orders[i] for i in outcome.ranking[:2]], [numbered[i] for i in outcome.ranking[:2]]
        with suppress(TimeoutError):
            outcome = call_isolated(race, (groups, numbered, NODE_LIMIT), clock.left, lambda: progress(None, _STEP))
    if outcome.diagram is None:
        return None
    table, levels, _ = read_table(outcome.diagram)
    return table, [orders[outcome.ranking[0]][level] for level in levels]


def _bottom_up(module: Module) -> list[list[Hashable]]:
    """The gates in groups that depend on one another, each group after those it uses."""
    graph: nx.DiGraph[Hashable] = nx.DiGraph()
    graph.add_node(module.root)
    graph.add_edges_from((k, c) for k, gate in module.gates.items() for c in gate.inputs if c in module.gates)
    rank = {key: i for i, key in enumerate(nx.dfs_postorder_nodes(graph, module.root))}
    groups = [sorted(group, key=rank.__getitem__) for group in nx.strongly_connected_components(graph)]
    return sorted(groups, key=lambda group: rank[group[-1]])
