"""The questions asked of an allocation problem, answered on plain numbers."""

from collections.abc import Sequence

import numpy as np

from standfast.optimization.allocation.series import Designs, near_best, undominated_designs
from standfast.reliability.chances import Floats, Indices
from standfast.reliability.progress import Progress, silent

TIE = 1e-12
"""Failure probabilities this close, relatively, are equal; the design that uses less then wins."""


def best_design(costs: Sequence[Floats], limits: Floats, progress: Progress = silent) -> Designs:
    """The design of least loss (the last column) within the limits, or none.

    Among equals, the first column decides, then the second, and so on.
    """
    designs = near_best(costs, limits, objective=len(limits) - 1, progress=progress)
    best = designs.only(_winner(designs))
    if len(limits) > 1 and best and (failure := _failure(designs).min() * (1 + TIE)) > 0.9:
        # So near certain failure, equal probabilities span a wider range of loss than the search has kept.
        most_loss = -np.log1p(-failure) if failure < 1 else np.inf
        return cheapest_design(costs, np.append(limits[:-1], most_loss), 0, progress) or best
    return best


def cheapest_design(costs: Sequence[Floats], limits: Floats, column: int, progress: Progress = silent) -> Designs:
    """The design that uses least of one column within the limits, or none. Among equals, the best."""
    designs = near_best(costs, limits, objective=column, progress=progress)
    usage = designs.totals[:, column]
    designs = designs.only(np.flatnonzero(usage == usage.min(initial=np.inf)))
    return designs.only(_winner(designs))


def front(costs: Sequence[Floats], limits: Floats, progress: Progress = silent) -> Designs:
    """Each design that is better than all that use no more of the first column, cheapest first."""
    designs = undominated_designs(costs, limits, progress)
    designs = designs.only(np.argsort(designs.totals[:, 0], kind="stable"))
    failure = _failure(designs)
    starts = np.unique(designs.totals[:, 0], return_index=True)[1]
    rows, to_beat = [], np.inf
    for level in np.split(np.arange(len(designs)), starts[1:]) if len(designs) else ():
        if failure[level].min() * (1 + TIE) < to_beat:
            rows.append(level[_winner(designs.only(level))[0]])
            to_beat = failure[rows[-1]]
    return designs.only(np.array(rows, dtype=np.intp))


def _failure(designs: Designs) -> Floats:
    return 0.0 - np.expm1(-designs.totals[:, -1])


def _winner(designs: Designs) -> Indices:
    failure = _failure(designs)
    equals = np.flatnonzero(failure <= failure.min(initial=np.inf) * (1 + TIE))
    return equals[np.lexsort(designs.totals[equals].T[::-1])[:1]]
