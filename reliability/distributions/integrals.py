"""Mean life and percentiles from a survival function, whatever its scale.

The function may be a whole system, which costs much for each call but little for each time, so every
step here asks for many times at once; scipy's adaptive routines ask for one panel at a time.
"""

import math
from collections.abc import Callable

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.quadrature import clenshaw_curtis

Survival = Callable[[Floats], Chances]

_LOG_TIMES = np.linspace(-700, 700, 176)
_STEP = float(_LOG_TIMES[1] - _LOG_TIMES[0])


def mean_life(survival: Survival, least_held: float = 1e-290, tolerance: float = 1e-11) -> float:
    """The mean time to failure, MTTF = ∫ S(t) dt over all time, to a relative `tolerance`.

    `survival` maps a flat array of times to their chances. The integral is taken as ∫ t S(t) d ln t, so that no scale
    of time need be known. A coarse grid over all floats finds the panels that matter, and each is halved until the
    Clenshaw–Curtis rules of 33 and 17 points agree.

    A heavy tail still counts where survival is below `least_held`, or time beyond the floats. If it has become a power
    of time by then it is added in closed form, and may be infinite. If not, the mean is NaN.

    >>> from standfast.reliability.distributions.standard import Exponential
    >>> round(mean_life(Exponential(mean=250).survival), 6)
    250.0
    """
    at_edges = survival(np.exp(_LOG_TIMES)).success
    heights = at_edges * np.exp(_LOG_TIMES)
    least = float(heights.max())  # survival only falls, so this is a lower bound
    matters = at_edges[:-1] * np.exp(_LOG_TIMES[1:]) > 1e-15 * least
    last, total = int((at_edges > least_held).sum()) - 1, 0.0
    runs_out = last == len(matters) or (last > 0 and at_edges[last] < 1e10 * least_held)
    if runs_out and heights[last] > 1e-15 * least:
        matters[last:], total = False, _power_tail(heights[: last + 1])
        if not math.isfinite(total):
            return total
    starts, width = _LOG_TIMES[:-1][matters], _STEP
    (nodes, weights), (_, rough_weights) = clenshaw_curtis(33), clenshaw_curtis(17)
    while len(starts):
        if len(starts) > 2000:
            raise StandfastError("the mean life does not converge to the required precision")
        times = np.exp(starts[:, None] + width * nodes)
        heights = width * times * survival(times.ravel()).success.reshape(times.shape)
        areas = heights @ weights
        done = np.abs(areas - heights[:, ::2] @ rough_weights) <= tolerance * (total + areas.sum())
        total += float(areas[done].sum())
        width /= 2
        starts = np.concatenate([starts[~done], starts[~done] + width])
    return total


def rough_mean_life(survival: Survival) -> float:
    """As `mean_life`, for a simulated curve, whose steps no refinement would resolve. It holds about three digits.

    The trapezoid rule runs from where a millionth has failed to where a billionth is left.
    """
    edges = np.exp(_LOG_TIMES)
    coarse = survival(edges)
    if coarse.success[-1] > 1e-9:
        return math.inf
    first = max(int((coarse.failure > coarse.failure[0] + 1e-6).argmax()) - 1, 0)
    last = max(int((coarse.success <= 1e-9).argmax()), first + 1)
    times = np.append(0, np.geomspace(edges[first], edges[last], 3000))
    return float(np.trapezoid(survival(times).success, times))


def _power_tail(heights: Floats) -> float:
    """The area beyond the last of these values of t·S, from its slope in logarithms there and somewhat earlier."""
    if len(heights) < 11:
        return math.nan
    with np.errstate(all="ignore"):
        early, late = (np.diff(np.log(heights[[-11, -6, -1]])) / (5 * _STEP)).tolist()
    if late > -1e-9:
        return math.inf if late > early - 1e-6 else math.nan
    area = float(heights[-1]) / -late
    return area if area * abs(early / late - 1) < 1e-8 * (area + heights.sum() * _STEP) else math.nan


def central_moment(survival: Survival, mean: float, order: int) -> float:
    """E(T / mean − 1)^order, as the mean lives of that power on each side of the mean, so that nothing cancels."""

    def side(sign: int) -> float:
        def exceeds(powers: Floats) -> Chances:
            with np.errstate(over="ignore"):
                chances = survival(mean * np.maximum(1 + sign * powers ** (1 / order), 0))
            return chances if sign > 0 else chances.swapped()

        return mean_life(exceeds)

    return side(1) + (-1.0) ** order * side(-1)


def life_percentile(survival: Survival, fraction: float) -> float:
    """The time by which this fraction has failed: the B10 life for 0.1.

    It solves F(t) = `fraction` by narrowing a bracket in log time, 32-fold in each call of `survival`. The answer is 0
    if that many have failed from the start, and infinite if they never do.
    """
    grid = _LOG_TIMES
    for _ in range(10):
        reached = survival(np.exp(grid)).failure >= fraction
        if grid is _LOG_TIMES and (reached[0] or not reached[-1]):
            return 0.0 if reached[0] else math.inf
        first = max(int(reached.argmax()), 1) if reached.any() else len(grid) - 1
        grid = np.linspace(grid[first - 1], grid[first], 33)
    return math.exp(grid[16])
