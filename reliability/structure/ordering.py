"""Variable orders for a decision diagram, chosen from the shape of the formula alone."""

from collections.abc import Hashable

import numpy as np

from standfast.reliability.structure.formula import Formula
from standfast.reliability.structure.modules import Module

_ROUNDS = 24


def variable_orders(module: Module) -> list[list[Hashable]]:
    """Candidate orders, top variable first.

    Breadth first sweeps a mesh column by column; depth first keeps the branches of a tree-like
    formula together. No one order suits both.
    """
    weight = _weights(module.gates)
    light_first = {key: sorted(gate.inputs, key=weight.__getitem__) for key, gate in module.gates.items()}
    heavy_first = {key: inputs[::-1] for key, inputs in light_first.items()}
    walks = (
        _breadth_first(module.root, light_first),
        _depth_first(module.root, light_first),
        _depth_first(module.root, heavy_first),
    )
    orders = dict.fromkeys(tuple(key for key in walk if key not in module.gates) for walk in walks)
    return [list(order) for order in orders]


def _weights(gates: Formula) -> dict[Hashable, float]:
    """How much lies below each key: a damped count of the walks that start there."""
    index: dict[Hashable, int] = {key: i for i, key in enumerate(gates)}
    edges = [(index[key], index.setdefault(c, len(index))) for key, gate in gates.items() for c in gate.inputs]
    parents, children = np.array(edges).T
    weight = np.ones(len(index))
    for _ in range(_ROUNDS):
        weight[:] = 1 + np.bincount(parents, 0.75 * weight[children], len(index))
    return dict(zip(index, weight.astype(np.float32).tolist(), strict=True))  # equal shapes tie exactly


def _breadth_first(root: Hashable, inputs: dict[Hashable, list[Hashable]]) -> list[Hashable]:
    walk, seen = [root], {root}
    for key in walk:
        for child in inputs.get(key, ()):
            if child not in seen:
                seen.add(child)
                walk.append(child)
    return walk


def _depth_first(root: Hashable, inputs: dict[Hashable, list[Hashable]]) -> list[Hashable]:
    seen: dict[Hashable, None] = {}
    pending = [root]
    while pending:
        if (key := pending.pop()) not in seen:
            seen[key] = None
            pending += inputs.get(key, [])[::-1]
    return list(seen)
