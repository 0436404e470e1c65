"""A system that is dear to evaluate, for the studies that ask about it at tens of thousands of ages."""

from collections import Counter
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.rbd.analysis.system import System

_NODES = -np.cos(np.pi * np.arange(17) / 16)
_TO_SERIES = {step: np.linalg.inv(chebyshev.chebvander(_NODES[::step], 16 // step)) for step in (4, 2, 1)}
"""By the step through the nodes. Each set of nodes holds those before it, whose figures the copula remembers."""

_WIDEST, _NARROWEST = 128.0, 1 / 64
_TOLERANCE = 2e-11
_HOPELESS = {4: 0.3, 2: 1e-4, 1: 0}
"""With a larger error than this, more nodes will not do either."""

_Panel = tuple[float, float]


class TabulatedSystem(System):
    """Its log-odds of failure and its log density are Chebyshev series in log time, on panels that are halved until
    both converge. A panel is made only once that is cheaper than its ages one by one. At a corner, or where a
    probability leaves the floats, none converges, and the ages there are evaluated exactly.
    """

    @cached_property
    def _panels(self) -> dict[_Panel, Floats | None]:
        """By start and width, the coefficients; None if the panel is halved."""
        return {}

    @cached_property
    def _asked(self) -> Counter[_Panel]:
        return Counter()

    def reliability(self, times: Floats, age: float = 0) -> Chances:
        if age:
            return super().reliability(times, age)
        odds = self._looked_up(times)[0]
        with np.errstate(over="ignore", invalid="ignore"):
            found = Chances(np.exp(-np.logaddexp(0, odds)), np.exp(-np.logaddexp(0, -odds)))
        if (rest := np.isnan(odds)).any():
            found.success[rest], found.failure[rest] = super().reliability(times[rest])
        return found

    def density(self, times: Floats) -> Floats:
        found = np.exp(self._looked_up(times)[1])
        if (rest := np.isnan(found)).any():
            found[rest] = super().density(times[rest])
        return np.asarray(found)

    def _fitted(self, start: float, width: float) -> Floats | None:
        times = np.exp(start + width * (_NODES + 1) / 2)
        if not np.min(super().reliability(times[[0, -1]])) > self.least_held:
            return None
        for step, to_series in _TO_SERIES.items():
            chances = super().reliability(times[::step])
            values = chances.swapped().log_success() - chances.log_success()
            size = 1 + np.abs(values).min() / 10
            if (error := np.abs((odds := to_series @ values)[-2:]).max() / size) < _TOLERANCE:
                with np.errstate(divide="ignore", invalid="ignore"):
                    density = to_series @ np.log(super().density(times[::step]))
                if np.abs(density[-2:]).max() < 5 * _TOLERANCE * size:
                    return np.column_stack([odds, density])
            elif not error < _HOPELESS[step]:
                break
        return None

    def _looked_up(self, times: Floats) -> Floats:
        """The log-odds and the log density; NaN where there is no series."""
        found = np.full((2, len(times)), np.nan)
        with np.errstate(divide="ignore"):
            logs = np.log(times)
        pending, width = np.flatnonzero(np.abs(logs) < 640), _WIDEST
        while len(pending) and width >= _NARROWEST:
            starts, halved = np.floor(logs[pending] / width) * width, np.zeros(len(pending), dtype=bool)
            for start in np.unique(starts).tolist():
                panel, inside = (start, width), starts == start
                self._asked[panel] += int(inside.sum())
                if panel not in self._panels and self._asked[panel] > len(_NODES):
                    self._panels[panel] = self._fitted(*panel)
                if (series := self._panels.get(panel)) is not None:
                    found[:, pending[inside]] = chebyshev.chebval(
                        2 * (logs[pending[inside]] - start) / width - 1, series
                    )
                elif panel in self._panels:
                    halved |= inside
            pending, width = pending[halved], width / 2
        return found
