"""Exact search over blocks in series: take one option from each, so that their costs add.

Every function takes one matrix of costs for each block, a row to an option, and a limit for each
column (infinite where there is none). A partial design is extended a block at a time, and dropped
when it cannot be completed, is dominated, or provably cannot be best.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from standfast.optimization.allocation.dominance import undominated
from standfast.reliability.chances import Floats, Indices
from standfast.reliability.errors import StandfastError
from standfast.reliability.progress import Progress, silent

MOST_PARTIAL_DESIGNS = 2_000_000
_PAIRS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Designs:
    """Design i takes option ``picks[i, b]`` of block b, and its costs add up to ``totals[i]``."""

    picks: Indices
    totals: Floats

    def __len__(self) -> int:
        return len(self.picks)

    def only(self, rows: Indices) -> "Designs":
        return Designs(self.picks[rows], self.totals[rows])


def undominated_designs(costs: Sequence[Floats], limits: Floats, progress: Progress = silent) -> Designs:
    """All designs within the limits that no other beats in every column."""
    return _sweep(costs, limits, [np.zeros(len(block)) for block in costs], np.inf, progress)[0]


def near_best(costs: Sequence[Floats], limits: Floats, objective: int, progress: Progress = silent) -> Designs:
    """Designs within the limits, among them every undominated one that has, or all but has, the least objective.

    With a price on each limited column, any design's objective is at least a common floor plus the
    regrets of its options: what each costs, at those prices, above its block's cheapest. So the
    search allows a small total regret, and more until a design turns up that proves it was enough.
    """
    if not all(map(len, costs)) or (sum(block.min(axis=0) for block in costs) > limits).any():
        return Designs(np.empty((0, len(costs)), dtype=np.intp), np.empty((0, len(limits))))
    prices = _prices(costs, limits, objective)
    credit = float(prices[prices > 0] @ limits[prices > 0])
    prices[objective] += 1
    priced = [block @ prices for block in costs]
    regrets = [block - block.min() for block in priced]
    cheapest = float(sum(block.min() for block in priced))
    floor, rounding = cheapest - credit, 1e-11 * (cheapest + credit)
    allowed = 1e-6 * max(floor, 0) + 4 * rounding
    while True:
        designs, next_regret = _sweep(costs, limits, regrets, allowed, progress)
        best = designs.totals[:, objective].min(initial=np.inf)
        needed = best * (1 + 1e-11) - floor + rounding
        if needed <= allowed or next_regret == np.inf:
            return designs
        allowed = min(max(1.6 * allowed, next_regret), needed)


def _prices(costs: Sequence[Floats], limits: Floats, objective: int) -> Floats:
    """The dual prices of the linear relaxation. Any prices give a valid floor; these give the highest."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    prices = np.zeros(len(limits))
    binds = (sum(block.max(axis=0) for block in costs) > limits) & (limits > 0)
    binds[objective] = False
    stacked = np.concatenate(costs)
    scale = stacked[:, objective].max()
    if not binds.any() or scale == 0:
        return prices
    block_of = np.repeat(np.arange(len(costs)), [len(block) for block in costs])
    one_each: Any = csr_array((np.ones(len(stacked)), (block_of, np.arange(len(stacked)))))
    shares = np.minimum(stacked[:, binds], 1e6 * limits[binds]) / limits[binds]
    while scale > 1e-280:  # losses span many decades, and the solver's tolerances are absolute
        scaled = np.minimum(stacked[:, objective], 1e6 * scale) / scale
        relaxed = linprog(scaled, shares.T, np.ones(binds.sum()), one_each, np.ones(len(costs)))
        if not relaxed.success or relaxed.fun is None:
            break
        prices[binds] = np.maximum(-relaxed.ineqlin.marginals, 0) * scale / limits[binds]
        if relaxed.fun > 1e-2:
            break
        scale *= max(relaxed.fun, 1e-5)
    return prices


def _sweep(
    costs: Sequence[Floats], limits: Floats, regrets: Sequence[Floats], allowed: float, progress: Progress
) -> tuple[Designs, float]:
    """The undominated designs whose regret is within `allowed`, and the least regret that was cut off."""
    usable = [np.flatnonzero(regret <= allowed) for regret in regrets]
    cut_off = min((regret[regret > allowed].min(initial=np.inf) for regret in regrets), default=np.inf)
    order = sorted(range(len(costs)), key=lambda block: len(usable[block]))
    steps = [np.column_stack([costs[b][usable[b]], regrets[b][usable[b]]]) for b in order]
    least = np.array([step[:, :-1].min(axis=0, initial=np.inf) for step in steps] + [np.zeros(len(limits))])
    still_needed = np.cumsum(least[::-1], axis=0)[::-1]
    partial = np.zeros((1, len(limits) + 1))
    history = []
    for position, step in enumerate(steps):
        room = limits - np.where(np.isfinite(limits), still_needed[position + 1], 0)
        kept, pairs = np.empty((0, partial.shape[1])), np.empty((0, 2), dtype=np.intp)
        batch = max(_PAIRS_AT_ONCE // max(len(step), 1), 1)
        for start in range(0, len(partial), batch):
            progress((position + start / len(partial)) / len(steps), "Searching the designs")
            chunk = partial[start : start + batch]
            fits = np.ones((len(chunk), len(step)), dtype=bool)
            for column in np.flatnonzero(np.isfinite(limits)):
                fits &= chunk[:, column, None] + step[:, column] <= room[column]
            regret = chunk[:, -1, None] + step[:, -1]
            cut_off = regret.min(where=fits & (regret > allowed), initial=cut_off)
            parent, option = np.nonzero(fits & (regret <= allowed))
            kept = np.concatenate([kept, chunk[parent] + step[option]])
            pairs = np.concatenate([pairs, np.column_stack([start + parent, option])])
            if len(step) > 1:
                best = undominated(kept[:, :-1])
                kept, pairs = kept[best], pairs[best]
            if len(kept) > MOST_PARTIAL_DESIGNS:
                raise StandfastError(
                    f"the search passes its limit of {MOST_PARTIAL_DESIGNS} partial designs; "
                    "ask for single budgets, or allow fewer candidates or units"
                )
        partial = kept
        history.append(pairs.astype(np.int32))
    picks = np.empty((len(partial), len(costs)), dtype=np.intp)
    rows = np.arange(len(partial))
    for block, pairs_of_step in zip(order[::-1], history[::-1], strict=True):
        rows, option = pairs_of_step[rows].T
        picks[:, block] = usable[block][option]
    return Designs(picks, partial[:, :-1]), float(cut_off)
