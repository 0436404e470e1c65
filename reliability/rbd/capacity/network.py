"""The maximum flow through blocks that are neither in series nor in parallel, such as a bridge."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast.reliability.base.chances import Indices
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.progress import Progress

UNLIMITED = 2**30
"""Flows are whole numbers of a plant's smallest step. scipy holds them in 32 bits."""

MOST_BOXES = 100_000
_MOST_LINKS_IN_ALL = 4_000_000
_LINKS_AT_ONCE = 100_000


class Boxes(NamedTuple):
    """Sets of states, each with one flow. In box b, member m is at a level from number `low[m, b]` to `high[m, b]`."""

    low: Indices
    high: Indices
    flows: Indices


class Network(NamedTuple):
    """The nodes are its members, then its inlet, then its outlet. Each `needs` so many live incoming `links`."""

    links: tuple[tuple[int, int], ...]
    needs: tuple[int, ...]

    def passed(self, capacities: Indices) -> Indices:
        """The flow in some states, given a row of capacities for each member and a column for each state."""
        distinct, places = np.unique(capacities, axis=1, return_inverse=True)
        return np.asarray(self._flows(distinct)[0][places.ravel()])

    def _live(self, capacities: Indices) -> NDArray[np.bool_]:
        """The nodes that the signal reaches. It spreads from the inlet, so a loop never feeds itself."""
        is_open = np.vstack([capacities > 0, np.ones((2, capacities.shape[1]), dtype=bool)])
        live, sources = np.zeros_like(is_open), dict[int, list[int]]()
        live[-2] = True
        for source, target in self.links:
            sources.setdefault(target, []).append(source)
        before = 0
        while before != (before := int(live.sum())):
            for node, some in sources.items():
                live[node] = is_open[node] & (live[some].sum(axis=0) >= self.needs[node])
        return live

    def _flows(self, capacities: Indices) -> tuple[Indices, Indices]:
        """The maximum flow in each state, and a capacity for each member that would be enough for it."""
        limits, least = np.vstack([capacities, np.full((2, capacities.shape[1]), UNLIMITED)]), 0 * capacities
        if max(self.needs) > 1:
            live = self._live(capacities)
            limits, least = limits * live, live[:-2].astype(np.intp)  # a vote also needs blocks that carry nothing
        width = max(_LINKS_AT_ONCE // len(self.links), 1)
        through = np.hstack([self._through(limits[:, i : i + width]) for i in range(0, limits.shape[1], width)])
        return through[-1], np.maximum(through[:-2], least) * (through[-1] > 0)

    def _through(self, limits: Indices) -> Indices:
        """The flow through each node. The states stand side by side in one graph, and each node is split in two."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_flow

        entries = 2 + 2 * np.arange(limits.size).reshape(limits.shape[::-1]).T
        sources, targets = np.array(self.links).T
        tails = np.vstack([entries, entries[sources] + 1, 0 * entries[-2], entries[-1] + 1])
        heads = np.vstack([entries + 1, entries[targets], entries[-2], 0 * entries[-1] + 1])
        room = np.full(tails.shape, UNLIMITED, dtype=np.int32)
        room[: len(limits)] = limits
        ends = tails.ravel().astype(np.int32), heads.ravel().astype(np.int32)
        flow = maximum_flow(csr_array((room.ravel(), ends), shape=(2 + 2 * limits.size,) * 2), 0, 1).flow
        return np.asarray(flow.diagonal(1)[entries], dtype=np.intp)

    def boxes(self, levels: Sequence[Indices], progress: Progress) -> Boxes:
        """Split all states into boxes (Doulliez and Jamoulle, 1972), given each member's levels in rising order.

        A maximum flow at a box's top corner also fits every state in which each member can carry its part of that flow.
        Those states are one box. The rest falls into a box for each member, in which it is the first to fall short.
        """
        high = np.array([[len(own) - 1] for own in levels])
        low, found, count = 0 * high, list[Boxes](), 0
        while low.size:
            progress(None, "Finding maximum flows")
            flows, enough = self._flows(np.array([own[top] for own, top in zip(levels, high, strict=True)]))
            kept = np.maximum(low, [own.searchsorted(each) for own, each in zip(levels, enough, strict=True)])
            found.append(Boxes(kept, high, flows))
            short, boxes = np.nonzero(kept > low)
            count += len(flows)
            if count + len(boxes) > (most := min(MOST_BOXES, _MOST_LINKS_IN_ALL // len(self.links))):
                raise NeedsSimulation(
                    f"blocks that are neither in series nor in parallel have over {most} states with a flow of their "
                    "own"
                )
            order = np.arange(len(levels))[:, None]
            low = np.where(order < short, kept[:, boxes], low[:, boxes])
            high = np.where(order == short, kept[:, boxes] - 1, high[:, boxes])
        return Boxes(*map(np.hstack, zip(*found, strict=True)))
