"""An axis with readable ticks: linear, logarithmic, or on probability paper."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.text import writing

_LABEL_WIDTH, _LABEL_HEIGHT = 56, 19
_PERCENTS = (
    50,
    10,
    90,
    1,
    99,
    *(10.0**-power for power in range(1, 12)),
    99.9,
    99.99,
    20,
    5,
    70,
    30,
    2,
    95,
    80,
    40,
    60,
    0.5,
    0.2,
    0.05,
    0.02,
)


class Axis(pg.AxisItem):  # type: ignore[misc]
    """Ticks with as many digits as tell them apart, so that 0.99999 is never shown as 1.

    On probability `paper`, they are round percentages.
    """

    paper: Callable[[Floats], Floats] | None = None

    def _on_paper(self, low: float, high: float, pixels: float) -> dict[float, str]:
        """The percentages in view that keep a line's height apart, the rounder ones first."""
        assert self.paper is not None
        ticks: dict[float, str] = {}
        for percent, height in zip(_PERCENTS, self.paper(np.array(_PERCENTS)).tolist(), strict=True):
            if low <= height <= high and all(
                abs(height - other) * pixels > _LABEL_HEIGHT * (high - low) for other in ticks
            ):
                ticks[height] = writing.editable(percent)
        return ticks

    def tickValues(self, minVal: float, maxVal: float, size: float) -> Any:
        if not self.paper:
            return super().tickValues(minVal, maxVal, size)
        self._percents = self._on_paper(min(minVal, maxVal), max(minVal, maxVal), size)
        return [(1, list(self._percents))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float | None) -> list[str]:
        if self.paper:
            return [self._percents.get(value, "") for value in values]
        if not self.logMode:
            largest, rounded = max(map(abs, self.range)), (round(x / (spacing or 1)) * (spacing or 1) for x in values)
            size, letter = (1e6, "M") if 1e6 <= largest < 1e10 else (1e3, "k") if 1e5 <= largest < 1e6 else (1, "")
            return [writing.grouped(writing.number(value / size, 12)) + letter * bool(value) for value in rounded]
        decades = abs(self.range[1] - self.range[0])
        leading = "123456789" if decades < 1 else "125" if decades < 3 else "1"
        texts = (f"{10.0 ** min(value, 300):.{6 if decades < 1 else 0}e}" for value in values)
        return [writing.grouped(writing.number(float(text))) if text[0] in leading else "" for text in texts]

    def logTickValues(self, minVal: float, maxVal: float, size: float, stdTicks: Any) -> Any:
        if maxVal - minVal >= 1:
            levels, seen = [], set[float]()
            for spacing, level in super().logTickValues(minVal, maxVal, size, stdTicks):  # which repeats the decades
                levels.append((spacing, [tick for tick in level if round(tick, 9) not in seen]))
                seen.update(round(tick, 9) for tick in level)
            return levels
        low, high = 10.0**minVal, 10.0**maxVal  # within one decade, round numbers read better than powers
        step = next(
            s for s in 10.0 ** np.floor(np.log10(high - low)) * np.array([0.2, 0.5, 1, 2]) if (high - low) / s <= 9
        )
        room = (_LABEL_WIDTH if self.orientation == "bottom" else _LABEL_HEIGHT) * (maxVal - minVal) / max(size, 1)
        ticks: list[float] = []
        for tick in np.log10(np.arange(np.ceil(low / step), high / step) * step).tolist():
            if not ticks or tick - ticks[-1] >= room:  # equal steps crowd together towards the high end
                ticks.append(tick)
        return [(None, ticks)]
