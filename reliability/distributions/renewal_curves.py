"""The unavailability and the failure intensity of a repaired unit of any laws, as curves that are quick to evaluate.

`renewal.availability` answers for a few times. An integral over time asks for thousands, in several rounds, so here the
renewal equation is solved once on each of a ladder of lattices, each 16 times as long as the last, and interpolated.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.distributions import renewal
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.renewal import Stage

TOLERANCE = 3e-5
_RUNG = 16
_FEWEST_CELLS, _MOST_CELLS = 2**9, 2**18
_UNREPAIRED = 1e-4


class RenewalCurves:
    """A life and then each of the `downs`, again and again from new. At least one of the laws is not constant."""

    def __init__(self, life: Law, downs: Sequence[Law]) -> None:
        self._life, self._start = life, 0.0
        stages = renewal.stages_of(life, downs)
        while isinstance(stages[0].law, Constant):  # as in `renewal.availability`, the clock starts at its end
            self._start, stages = self._start + stages[0].law.value, [*stages[1:], stages[0]]
        self._stages = tuple(stages)
        self._cycle = sum(law.typical_time for law, _ in stages)
        self._spread = renewal.spread(stages)
        self._steady = renewal.steady_state(life, downs)[1], 1 / sum(law.mean_time for law, _ in stages)
        # The ripple that narrow laws leave dies down as exp(−2π² n σ² / μ²) in n cycles.
        self._ripples = self._start + self._cycle * (2 + 2 * (self._cycle / self._spread) ** 2)
        soon = Chances(np.array([1 - _UNREPAIRED]), np.array([_UNREPAIRED]))
        self._lowest = int(_rungs(np.array([max(float(law.quantile(soon)[0]) for law, _ in stages[1:])]))[0]) - 1

    def landmarks(self, horizon: float, most: int) -> Floats:
        """Times between which no peak of the curves can hide. Raises `Unresolved` if there are over `most`."""
        step = 2.0 ** math.ceil(math.log2(2 * self._spread))  # so that the landmarks of many parts coincide
        if step > self._cycle / 2:
            return np.array([self._start])
        if (count := min(horizon, self._ripples) / step) > most:
            raise Unresolved
        return np.append(step * np.arange(1, count + 1), self._start)

    def at(self, times: Floats, progress: Progress) -> tuple[Floats, Floats]:
        """Unavailability and failure intensity; NaN where the lattice does not reach its precision.

        The certain failure at the end of a constant first life is left out of the intensity.
        """
        first, since = self._stages[0], np.maximum(times - self._start, 0)
        found = np.zeros((2, len(times)))
        rungs = np.where(since > 0, _rungs(since), self._lowest)
        is_steady, in_first = False, np.ones(len(times), dtype=bool)
        for rung in range(self._lowest + 1, int(rungs.max(initial=self._lowest)) + 1):
            which, is_late = rungs == rung, float(_RUNG) ** rung > self._cycle
            if is_steady:
                found[:, rungs >= rung] = np.array(self._steady)[:, None]
                in_first = rungs < rung
                break
            if which.any() or is_late:
                progress(None, "Solving the renewal equation")
                table = self._table(rung)
                grid = np.linspace(0, float(_RUNG) ** rung, table.shape[1])
                found[:, which] = [np.interp(since[which], grid, row) for row in table]
                is_steady = is_late and self._has_settled(table, grid)
        if first.is_up:
            found[0] += np.where(rungs <= self._lowest, first.law.survival(since).failure, 0)  # too soon for a repair
            found[1] += np.where(in_first, first.law.density(since), 0)
        else:
            found[0] += np.where(in_first, first.law.survival(since).success, 0) * (times >= self._life.mean_time)
        return np.clip(found[0], 0, 1), np.maximum(found[1], 0)

    def _table(self, rung: int) -> Floats:
        horizon = float(_RUNG) ** rung
        # Cells wider than the laws' spread would smooth away a real ripple, on both grids alike.
        fewest = 4 * horizon / self._spread if horizon / _RUNG < self._ripples else 0
        return _solved(self._stages, horizon, 2 ** math.ceil(math.log2(max(fewest, _FEWEST_CELLS))))

    def _has_settled(self, table: Floats, grid: Floats) -> bool:
        late, steady = table[:, len(grid) // 2 :], np.array(self._steady)[:, None]
        return bool(grid[-1] > 2 * self._cycle and (np.abs(late - steady) <= TOLERANCE * steady).all())


def _rungs(times: Floats) -> Floats:
    """The first rung of the ladder that reaches each time."""
    return np.asarray(np.ceil(np.log2(np.maximum(times, 1e-300)) / math.log2(_RUNG)))


@lru_cache(maxsize=2048)
def _solved(stages: tuple[Stage, ...], horizon: float, cells: int) -> Floats:
    """Both curves on a grid, without the very first stage.

    The step is halved until their integrals, and that of the unavailability's square, stay as they are.
    """
    coarse, grids = None, renewal.ever_finer(stages, horizon, cells)
    is_up = np.array([stage.is_up for stage in stages])
    # Second failures may be too rare to have digits. They need none beside the first, which the curves leave out.
    first_failures = stages[0].law.survival(np.array([horizon])).failure[0] if stages[0].is_up else 0
    left_out = np.array([[0], [2 * first_failures / horizon], [0]])
    while cells <= _MOST_CELLS:
        inside, ends = next(grids)
        fine = np.array([inside[~is_up].sum(axis=0), ends[is_up].sum(axis=0) * (cells / horizon)])
        curves = np.array([*fine, fine[0] ** 2])
        areas = np.cumsum(curves[:, 1:] + curves[:, :-1], axis=1) / cells
        if coarse is not None:
            first = cells // 2 // _RUNG  # earlier times belong to the rung below
            before, now = (a[:, first:] - a[:, first - 1 : first] for a in (coarse, areas[:, 1::2]))
            floor = 1e-6 * (areas[:, -1:] + left_out) + 1e-290
            changes = np.abs(now - before) / (areas[:, 1::2][:, first:] + floor)
            if not (np.abs(changes).mean(axis=1) > 3 * TOLERANCE).any():  # the finer errs by a third of the change
                return fine
        coarse, cells = areas, 2 * cells
    return np.full((2, 2), np.nan)
