"""The undominated ways to fill one block."""

from dataclasses import dataclass

import numpy as np

from standfast.optimization.allocation.dominance import undominated
from standfast.reliability.chances import Chances, Floats, Indices
from standfast.reliability.errors import StandfastError
from standfast.reliability.progress import Progress, silent

MOST_OPTIONS = 200_000
MOST_UNITS = 1000
CERTAIN_LOSS = 1000.0
"""Stands for an infinite loss, so that losses can be added and compared; exp(-1000) is 0 all the same."""


def loss(chances: Chances) -> Floats:
    """-log(success). Losses add in series, and a small one is the failure probability itself."""
    return np.minimum(0.0 - chances.log_success(), CERTAIN_LOSS)


@dataclass(frozen=True)
class Slot:
    """A block to fill. Candidate i has `chances[i]`, and uses row i of `amounts`, in whole numbers."""

    chances: Chances
    amounts: Floats
    required: int
    fewest: int
    most: int | None
    mix: bool

    @property
    def least_usage(self) -> Floats:
        return np.asarray(self.fewest * self.amounts.min(axis=0))


@dataclass(frozen=True)
class Options:
    """Option i has `counts[i]` units of each candidate. Its row of `costs` is its usage, then its loss."""

    counts: Indices
    costs: Floats


def options(slot: Slot, room: Floats, progress: Progress = silent) -> Options:
    """Grow the block a unit at a time within `room`, keeping the mixtures that can still be best.

    A mixture's state is, for each j up to `required`, the chances that at least j of its units work.
    It is dropped only for one of equal size that uses no more and is no worse at every j.
    """
    kinds = len(slot.amounts)
    counts = np.zeros((1, kinds), dtype=np.intp)
    enough, too_few = np.zeros((1, slot.required)), np.ones((1, slot.required))
    found = [Options(counts[:0], np.empty((0, len(room) + 1)))]
    for size in range(1, (slot.most or MOST_UNITS + 1) + 1):
        progress(None, "Listing the options of each block")
        parent, kind = np.nonzero(np.ones_like(counts) if slot.mix or size == 1 else counts)
        counts = counts[parent] + np.eye(kinds, dtype=np.intp)[kind]
        still_to_come = max(slot.fewest - size, 0) * slot.amounts.min(axis=0)
        keep = np.unique(counts, axis=0, return_index=True)[1]
        keep = keep[(counts[keep] @ slot.amounts + still_to_come <= room).all(axis=1)]
        counts, parent, kind = counts[keep], parent[keep], kind[keep]
        unit = Chances(slot.chances.success[kind, None], slot.chances.failure[kind, None])
        enough, too_few = _with_unit(enough[parent], 1, unit), _with_unit(too_few[parent], 0, unit)
        usage, losses = counts @ slot.amounts, loss(Chances(enough, too_few))
        keep = undominated(np.hstack([usage, losses])) if slot.mix else np.arange(len(counts))
        if size >= slot.fewest:
            found.append(Options(counts[keep], np.hstack([usage[keep], losses[keep, -1:]])))
            # Another unit cannot help once failure is too rare to hold, or if no unit ever works.
            keep = keep[(losses[keep, -1] > 1e-300) & _can_improve(slot, counts[keep])]
        counts, enough, too_few = counts[keep], enough[keep], too_few[keep]
        if not len(counts):
            break
        if size > MOST_UNITS or sum(len(layer.counts) for layer in found) + len(counts) > MOST_OPTIONS:
            passed = f"{MOST_UNITS} units" if size > MOST_UNITS else f"{MOST_OPTIONS} mixtures"
            raise StandfastError(f"the limits leave room for more than {passed}; lower its most units")
    costs = np.concatenate([layer.costs for layer in found])
    best = undominated(costs)
    return Options(np.concatenate([layer.counts for layer in found])[best], costs[best])


def _with_unit(state: Floats, at_zero: float, unit: Chances) -> Floats:
    one_fewer = np.hstack([np.full((len(state), 1), at_zero), state[:, :-1]])
    return np.asarray(unit.failure * state + unit.success * one_fewer)


def _can_improve(slot: Slot, counts: Indices) -> Indices:
    can_work = slot.chances.success > 0
    return np.asarray(can_work.any() if slot.mix else counts @ can_work > 0)
