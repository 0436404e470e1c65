"""What some histories add up to. Its size does not depend on how many they are."""

from dataclasses import dataclass, fields, replace

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.simulation.records import NONE, Rows, Sheets
from standfast.reliability.rbd.simulation.windows import Window

DOWNTIME, FAILURES, LOST, SHORT = range(4)
"""The amounts that each history has."""

UPKEEP = -1
"""In place of an amount: the repairs and renewals of the part that has fewest."""

AREA, BIN_FAILURES, INSTANT = range(3)
"""The columns of bins."""

OUTAGES_BEGUN, DOWNTIME_CAUSED, LOSS_CAUSED = range(3)
"""The columns of culprits."""


@dataclass(frozen=True)
class Levels:
    """The `bins` of each of some `flows`, in rising order. That of a new plant is left out.

    Beyond the `most` flows it `is_banded`: each then counts as the lowest of its `band`.
    """

    flows: Indices
    bins: Floats
    most: int
    band: int
    is_banded: bool

    @classmethod
    def of(cls, sheets: Sheets) -> "Levels":
        request, used = sheets.request[0], np.flatnonzero(sheets.flows != NONE)
        bins = _columns(sheets.levels[used], "area", "failures", "instant")
        most, band = int(request["most_levels"]), int(request["band"])
        return cls(sheets.flows[used], bins, most, band, bool(request["levels_seen"] > most))._merged()

    def __add__(self, other: "Levels") -> "Levels":
        if not len(other.flows):
            return self
        flows, bins = np.concatenate([self.flows, other.flows]), np.concatenate([self.bins, other.bins])
        return replace(self, flows=flows, bins=bins, is_banded=self.is_banded or other.is_banded)._merged()

    def _merged(self) -> "Levels":
        if not len(self.flows):
            return self
        is_banded, flows = self.is_banded or len(np.unique(self.flows)) > self.most, self.flows
        if is_banded:
            flows = np.where(flows < UNLIMITED, flows - flows % self.band, flows)
        order = flows.argsort(kind="stable")
        distinct, starts = np.unique(flows[order], return_index=True)
        return replace(self, flows=distinct, bins=np.add.reduceat(self.bins[order], starts), is_banded=is_banded)

    def by_flow(self) -> dict[int, Floats]:
        return dict(zip(self.flows.tolist(), self.bins, strict=True))


@dataclass(frozen=True)
class Tally:
    """Of so many `histories`: the `sums` and `squares` of their amounts, and in how many each was `seen`.

    The other arrays have the columns of their records.
    """

    histories: int
    events: int
    work: int
    sums: Floats
    squares: Floats
    seen: Floats
    bins: Floats
    culprits: Floats
    upkeep: Floats
    elements: Floats
    levels: Levels

    @classmethod
    def of(cls, sheets: Sheets, effort: Rows) -> "Tally":
        amounts = _columns(sheets.histories, "downtime", "failures", "lost", "short")
        return cls(
            histories=len(amounts),
            events=int(effort["events"][0]),
            work=int(effort["work"][0]),
            sums=amounts.sum(axis=0),
            squares=(amounts**2).sum(axis=0),
            seen=np.count_nonzero(amounts, axis=0).astype(float),
            bins=_columns(sheets.bins, "area", "failures", "instant"),
            culprits=_columns(sheets.culprits, "outages", "downtime", "lost"),
            upkeep=_columns(sheets.upkeep, "repairs", "renewals"),
            elements=_columns(sheets.elements, "critical_down", "critical_up"),
            levels=Levels.of(sheets),
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, field.name) + getattr(other, field.name) for field in fields(self)))

    def output(self, new_flow: int, window: Window) -> tuple[Indices, Floats]:
        """The flows that were seen, in rising order, and their shares of the window."""
        times = {flow: time_in(bins, window) for flow, bins in self.levels.by_flow().items()}
        whole = self.histories * window.length
        times[new_flow] = times.get(new_flow, 0.0) + max(whole - sum(times.values()), 0.0)
        flows = np.array(sorted(flow for flow, time in times.items() if time), dtype=np.intp)
        return flows, np.array([times[flow] for flow in flows.tolist()]) / whole

    def relative_error(self, amount: int) -> float:
        """The standard error of an amount's mean, over that mean. It is infinite if the amount was seldom seen."""
        if amount == UPKEEP:
            counts = self.upkeep.sum(axis=1)
            return float(counts[counts > 0].min()) ** -0.5 if counts.any() else np.inf
        total, count = float(self.sums[amount]), self.histories
        if self.seen[amount] < 10 or not total:
            return np.inf
        return float(np.sqrt(max(count * (self.squares[amount] / total) / total - 1, 0) / (count - 1)))


def time_in(bins: Floats, window: Window) -> float:
    """The time that some bins hold in all or, for an instant, the histories that were in that state then."""
    return float(bins[-1, INSTANT] if window.is_instant else bins[:, AREA].sum())


def _columns(rows: Rows, *names: str) -> Floats:
    return np.stack([rows[name] for name in names], axis=-1)
