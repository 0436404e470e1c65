"""What the steps of a program do: each makes the distribution of a flow from those of its members."""

from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from standfast.reliability.base.chances import Indices
from standfast.reliability.base.progress import Progress
from standfast.reliability.rbd.capacity.distributions import Algebra, Distribution
from standfast.reliability.rbd.capacity.network import UNLIMITED, Boxes, Network


def unlimited(algebra: Algebra) -> Distribution:
    return Distribution(np.array([UNLIMITED]), np.ones((1, 1)))


def switch(variable: int, algebra: Algebra) -> Distribution:
    return Distribution(np.array([0, UNLIMITED]), np.eye(2)[:, :, None], (variable,))


def up_or_down(algebra: Algebra, one: Distribution) -> Distribution:
    return algebra.relabelled(one, np.sign(one.levels), np.arange(2))


def block_flow(counts: Sequence[int], required: int, most: int, algebra: Algebra, *kinds: Distribution) -> Distribution:
    """The total of so many members of each kind, by doubling. If several are `required`, it is all or nothing."""
    total, doubled = partial(capped_total, required if required > 1 else most, algebra), []
    for kind, count in zip(kinds, counts, strict=True):
        kind = up_or_down(algebra, kind) if required > 1 else kind
        for place in range(count.bit_length()):
            kind = total(kind, kind) if place else kind
            doubled += [kind] * (count >> place & 1)
    whole = reduce(total, doubled)
    return algebra.relabelled(whole, UNLIMITED * (whole.levels >= required)) if required > 1 else whole


def capped_total(most: int, algebra: Algebra, first: Distribution, second: Distribution) -> Distribution:
    return algebra.capped(algebra.total(first, second), most)


def averaged(variable: int, algebra: Algebra, one: Distribution, weights: Distribution) -> Distribution:
    return algebra.averaged(one, variable, weights)


class Vote:
    """Branches into a junction. A level holds their flow and, in its last place, how many of them are live."""

    def __init__(self, required: int) -> None:
        self._required, self._base = required, required + 2

    def counted(self, algebra: Algebra, one: Distribution) -> Distribution:
        return algebra.relabelled(one, one.levels * self._base + np.sign(one.levels))

    def total(self, algebra: Algebra, so_far: Distribution, branch: Distribution) -> Distribution:
        flows, counts = np.divmod((both := algebra.total(so_far, branch)).levels, self._base)
        return algebra.relabelled(both, np.minimum(flows, UNLIMITED) * self._base + np.minimum(counts, self._required))

    def flow(self, algebra: Algebra, one: Distribution) -> Distribution:
        flows, counts = np.divmod(one.levels, self._base)
        return algebra.relabelled(one, flows * (counts >= self._required))


class NetworkFlow:
    """Keeps a network's boxes for as long as its members have the same levels."""

    def __init__(self, network: Network, progress: Progress) -> None:
        self._network, self._progress = network, progress
        self._levels: list[Indices] = []
        self._boxes: Boxes | None = None

    def __call__(self, algebra: Algebra, *members: Distribution) -> Distribution:
        levels = [member.levels for member in members]
        if self._boxes is None or not all(map(np.array_equal, levels, self._levels)):
            self._levels, self._boxes = levels, self._network.boxes(levels, self._progress)
        return algebra.in_boxes(members, self._boxes)
