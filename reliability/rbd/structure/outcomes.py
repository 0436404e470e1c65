"""The probability of each outcome of a group of dependent units, to full relative precision."""

import math
import threading
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from flint import arb, ctx

from standfast.reliability.base.chances import Floats
from standfast.reliability.distributions.catalogue import CopulaFamily
from standfast.reliability.distributions.copulas import Balls, all_survive

Pair = tuple[float, float]

_BITS_OF_A_FLOAT = 1100  # from 1 down to the smallest
_MOST_BITS = 20_000
_PRECISION = threading.Lock()  # Arb has one working precision for all threads


@lru_cache(maxsize=2048)
def outcomes(
    family: CopulaFamily, theta: float, counts: tuple[int, ...], units: tuple[Pair, ...], slopes: bool
) -> Floats:
    """Row 0 holds, for each count of survivors of each kind, its probability; kind k has the chances ``units[k]``.

    With `slopes`, row 1 + k holds the derivatives of those by the survival probability of kind k.
    """
    table = np.full((1 + slopes * len(units), math.prod(n + 1 for n in counts)), np.nan)
    if np.isnan(units).any():
        return table
    bits = 96 + 2 * sum(counts) + _bits_that_cancel(family, theta, counts, units)
    while bits <= _MOST_BITS:
        with _PRECISION, ctx.workprec(bits):
            survival = [_survival(*unit, is_inside=slopes) for unit in units]
            balls = _exactly(all_survive(family, theta, survival, counts, slopes))
        middle = np.fromiter(map(float, balls), float).reshape(table.shape)
        radius = np.fromiter(map(float, map(arb.rad, balls)), float).reshape(table.shape)
        # A derivative may be 0, so it is held to the size of its outcome.
        if (radius <= np.maximum(1e-16 * np.maximum(np.abs(middle), middle[0]), 1e-320)).all():
            table[:] = middle
            table[0] = np.maximum(table[0], 0)
            break
        bits *= 2
    if family == "gumbel" and theta > 1 and len(units) > 1 and not any(failure for _, failure in units):
        table[1:] = np.nan  # it has a corner where all are new
    return table


def _bits_that_cancel(family: CopulaFamily, theta: float, counts: Sequence[int], units: Sequence[Pair]) -> int:
    """A first guess, from the chance that all fail. Gumbel's tail dependence makes that about as large as one's own."""
    bits = [-math.log2(failure or 1) for _, failure in units]
    if family == "gumbel" and theta > 1:
        lost = max(bits) + theta * sum(n * (own - min(bits)) for own, n in zip(bits, counts, strict=True))
    else:
        lost = sum(n * own for own, n in zip(bits, counts, strict=True))
    return round(min(lost, _BITS_OF_A_FLOAT))


def _survival(success: float, failure: float, is_inside: bool) -> arb:
    """Never quite 0, and if it `is_inside`, never quite 1."""
    if not success or (is_inside and not failure):
        tiny = arb(2) ** -_BITS_OF_A_FLOAT
        with ctx.workprec(2 * _BITS_OF_A_FLOAT):
            return 1 - tiny if success else tiny
    return 1 - arb(failure) if failure < 0.5 else arb(success)


def _exactly(survive: Balls) -> Balls:
    """Inclusion and exclusion in each table: from "these survive" to "just so many do", along each kind of unit."""
    for axis in range(1, survive.ndim):
        table = survive.swapaxes(axis, 0)
        count = len(table) - 1
        for failed in range(count):
            table[: count - failed] = table[: count - failed] - table[1 : count - failed + 1]
        for alive in range(1, count):
            table[alive] = table[alive] * math.comb(count, alive)
    return survive.ravel()
