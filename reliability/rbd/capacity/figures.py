"""The figures of production, as the exact study and the simulation both show them."""

from collections.abc import Mapping, Sequence

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.studies.result import Plot, Quantity, Series, Table, pareto

MOST_LISTED = 10_000
_BANDS = 200
_MOST_BARS = 12

PRODUCTION = Quantity("production_availability", "Production availability", complement="production_loss")
PRODUCTION_LOSS = Quantity("production_loss", "Share of the demand that is lost", quiet=True)
LOSS_OF_LOAD = Quantity("loss_of_load", "Chance of falling short", digits=4)
BANDED = "The levels of output are so many that they are listed in bands, each by its lowest level."
DEMAND_HELP = (
    "One level, or a profile such as: 110 for 30%; 60 for 70%. Levels and shares can be pasted from a spreadsheet."
)


def mean_shortfall(unit: str) -> Quantity:
    return Quantity("mean_shortfall", "Mean shortfall", unit, digits=4)


def demand_words(shortfall: Shortfall, unit: str) -> str:
    """Such as "a demand of 60 to 110 MW"."""
    low, high = float(shortfall.levels[0]), float(shortfall.levels[-1])
    return f"a demand of {f'{writing.number(low)} to ' * (low < high)}{writing.amount(high, unit)}"


class Levels:
    """The `chances` of some `amounts` of output, in rising order. Over `MOST_LISTED` are gathered into bands."""

    def __init__(self, amounts: Floats, chances: Floats, unit: str, is_share_of_time: bool = True) -> None:
        self._amounts, self._chances, self._unit, self._is_of_time = amounts, chances, unit, is_share_of_time
        self.notes = []
        if len(amounts) > MOST_LISTED:
            finite = amounts[np.isfinite(amounts)]
            starts = np.unique(amounts.searchsorted([*np.linspace(finite[0], finite[-1], _BANDS)[:-1], amounts[-1]]))
            self._amounts, self._chances = amounts[starts], np.add.reduceat(chances, starts)
            self.notes.append(f"The {len(amounts)} levels of output are listed in bands, each by its lowest level.")

    def table(self) -> Table:
        columns = (
            Quantity("capacity", "Output", self._unit, digits=9),
            Quantity("probability", "Share of the time" if self._is_of_time else "Probability", digits=4),
            Quantity("hours_per_year", "Hours a year", digits=4),
            Quantity("at_most", "This or less", digits=4),
        )
        hours = self._chances * (HOURS_IN["y"] if self._is_of_time else np.nan)
        rows = np.column_stack([self._amounts, self._chances, hours, np.minimum(self._chances.cumsum(), 1)])
        return Table("levels", "Levels of output", columns, rows.tolist())

    def plot(self) -> Plot:
        """A bar for each of a few levels, and otherwise their distribution."""
        unit, scale = self._unit, HOURS_IN["y"] if self._is_of_time else 1
        label = "Hours a year" if self._is_of_time else "Probability"
        if len(self._amounts) <= _MOST_BARS:
            amounts, sizes = self._amounts.tolist(), (scale * self._chances).tolist()
            names = [
                f"{writing.amount(x, unit) if x < np.inf else 'No limit'}: {writing.number(size, 3)}"
                + " h" * self._is_of_time
                for x, size in zip(amounts, sizes, strict=True)
            ]
            bars = Series(label, np.array(sizes), np.arange(len(names), dtype=float), None, "ranks", names=names)
            return Plot("Levels of output", label, "", [bars])
        below = self._chances.cumsum()
        shown = np.isfinite(self._amounts) & (np.append(below[1:], 1) > 1e-9)
        series = Series(label, self._amounts[shown], scale * below[shown])
        x_label = Quantity("", "Output of at most", unit).heading
        return Plot("Levels of output", x_label, label, [series], log_y=True)


def losses_plots(shares: Mapping[str, float]) -> Sequence[Plot]:
    """A Pareto chart of the shares, which come with the largest first."""
    if not any(share > 0 for share in shares.values()):
        return []
    return [pareto("Losses", "Share of the output lost (%)", {name: 100 * x for name, x in shares.items()})]
