"""Laws as the event loop takes them: the common ones by code, and the rest as a table of the time at each hazard."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.standard import Exponential, Gamma, Lognormal, Weibull
from standfast.reliability.rbd.simulation import records
from standfast.reliability.rbd.simulation.records import CELL_BITS, CELLS, LOWEST_OCTAVE, Rows

_SHORTEST, _LONGEST = 1e-300, 1e300
_OCTAVES, _WITHIN = np.divmod(np.arange(CELLS + 1), 1 << CELL_BITS)
_LOG_HAZARDS = (LOWEST_OCTAVE + _OCTAVES) * math.log(2) + np.log1p(_WITHIN / (1 << CELL_BITS))


class Laws:
    """Numbers each law once. Laws that differ only in scale share a table."""

    def __init__(self) -> None:
        self._numbers: dict[Law | Fixed, int] = {}
        self._rows: list[dict[str, Any]] = []
        self._tables: dict[Law, int] = {}

    def number(self, law: Law | Fixed) -> int:
        if law not in self._numbers:
            self._numbers[law] = len(self._rows)
            self._rows.append(self._row(law))
        return self._numbers[law]

    def arrays(self) -> tuple[Rows, Floats]:
        return records.table(records.LAW, self._rows), np.concatenate([np.zeros(0), *map(_table, self._tables)])

    def _row(self, law: Law | Fixed) -> dict[str, Any]:
        match law:
            case Fixed():
                hazard = -float(Chances(*map(np.array, law.probabilities)).log_success())
                return {"kind": records.FIXED, "scale": 1, "power": hazard}
            case Constant():
                return {"kind": records.CONSTANT, "location": law.value}
            case Exponential():
                return {"kind": records.EXPONENTIAL, "scale": law.mean_time}
            case Weibull():
                return {"kind": records.WEIBULL, "location": law.support[0], "scale": law.scale, "power": 1 / law.shape}
            case Lognormal():
                return self._tabulated(law.unchecked({"mu": 0.0}), math.exp(law.mu))
            case Gamma():
                return self._tabulated(law.unchecked({"scale": 1.0}), law.scale)
        return self._tabulated(law, 1)

    def _tabulated(self, law: Law, scale: float) -> dict[str, Any]:
        first = self._tables.setdefault(law, len(self._tables) * (CELLS + 1))
        return {"kind": records.TABULATED, "location": scale * law.support[0], "scale": scale, "first": first}


@lru_cache(maxsize=256)
def _table(law: Law) -> Floats:
    """Straight lines between its entries are within about 1e-5 of a usual law."""
    least, most = law.log_cumulative_hazard(np.array([_SHORTEST, _LONGEST]))
    is_inside = ~((least > _LOG_HAZARDS) | (most < _LOG_HAZARDS))
    times = np.where(most < _LOG_HAZARDS, _LONGEST, 0.0)
    times[is_inside] = np.clip(law.time_at(_LOG_HAZARDS[is_inside]) - law.support[0], 0, _LONGEST)
    return np.asarray(np.fmax.accumulate(np.nan_to_num(times)))
