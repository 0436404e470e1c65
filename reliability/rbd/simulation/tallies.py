"""What some histories add up to. Its size does not depend on how many they are."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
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
class Tally:
    """Of so many `histories`: the `sums` and `squares` of their amounts, and in how many each was `seen`.

    The other arrays have the columns of their records. `levels` has bins for each flow but that of a new plant.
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
    levels: dict[int, Floats]
    banded: int

    @classmethod
    def of(cls, sheets: Sheets, effort: Rows) -> "Tally":
        amounts = _columns(sheets.histories, "downtime", "failures", "lost", "short")
        request, used = sheets.request[0], np.flatnonzero(sheets.flows != NONE)
        levels = _columns(sheets.levels[used], "area", "failures", "instant")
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
            levels=dict(zip(sheets.flows[used].tolist(), levels, strict=True)),
            banded=int(request["levels_seen"] > request["most_levels"]),
        )

    def __add__(self, other: "Tally") -> "Tally":
        names = (field.name for field in fields(self) if field.name != "levels")
        sums: dict[str, Any] = {name: getattr(self, name) + getattr(other, name) for name in names}
        levels = dict(self.levels)
        for flow, bins in other.levels.items():
            levels[flow] = levels[flow] + bins if flow in levels else bins
        return Tally(**sums, levels=levels)

    def output(self, new_flow: int, window: Window) -> tuple[Indices, Floats]:
        """The flows that were seen, in rising order, and their shares of the window."""
        times = {flow: time_in(bins, window) for flow, bins in self.levels.items()}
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
