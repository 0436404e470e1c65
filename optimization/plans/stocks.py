"""The least stock that fills a share of the demands at once, if each demand orders one spare."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln, stdtrit, xlogy

from standfast.reliability.base.chances import Floats, Indices

_GROUPS = 20


class Stock(NamedTuple):
    """The `fill_rate` is a share of the spares demanded. Simulated figures have 95% intervals."""

    size: int
    fill_rate: float
    mean_wait: float
    interval: tuple[float, float] | None = None
    wait_interval: tuple[float, float] | None = None


def least_stock(demand: float, lead_time: float, fill_rate: float) -> Stock:
    """The least stock s that fills a share of the demands at once, if each demand orders one spare.

    The number N on order is Poisson with the mean m = demand × lead time (Palm). The stock fills P(N < s) of the
    demands, and they wait E(N − s)⁺ / demand on average, where E(N − s)⁺ = m P(N ≥ s) − s P(N > s).

    >>> least_stock(0.01, 100, 0.9).size, round(least_stock(0.01, 100, 0.9).fill_rate, 4)  # 2.5 / e
    (3, 0.9197)
    """
    if not demand:
        return Stock(0, 1.0, 0.0)
    mean = demand * lead_time
    sizes = np.arange(max(int(mean - 40 * math.sqrt(mean)), 1), int(mean + 10 * math.sqrt(mean)) + 40)
    is_enough = gammaincc(sizes, mean) >= fill_rate if fill_rate < 0.5 else gammainc(sizes, mean) <= 1 - fill_rate
    size = int(sizes[is_enough.argmax()])
    short = mean * gammainc(size, mean) - size * gammainc(size + 1, mean)
    return Stock(size, float(gammaincc(size, mean)), max(float(short), 0) / demand)


def least_stock_for_batches(rates: Mapping[int, float], lead_time: float, fill_rate: float) -> Stock:
    """The same if demands come in batches, with a rate for each size.

    The number N on order is then compound Poisson (Feeney and Sherbrooke, 1966). A batch of n finds (s − N)⁺ spares on
    the shelf, so its j-th demand is filled if N < s − j + 1.

    >>> least_stock_for_batches({2: 0.01}, 0, 0.9)[:2]
    (2, 1.0)
    """
    demand = sum(size * rate for size, rate in rates.items())
    on_order = _compound_poisson({size: rate * lead_time for size, rate in rates.items()})
    places = np.zeros(max(rates))
    for size, rate in rates.items():
        places[:size] += rate / demand
    filled = np.cumsum(_convolved(on_order, places))
    filled /= filled[-1]
    size = 1 + int((filled >= fill_rate).argmax())
    short = float(on_order[size:] @ np.arange(len(on_order[size:])))
    return Stock(size, float(filled[size - 1]), short / demand)


def _compound_poisson(means: Mapping[int, float]) -> Floats:
    """The chance of each total, given the mean number of batches of each size."""
    found = np.ones(1)
    for size, mean in means.items():
        counts = np.arange(int(mean + 10 * math.sqrt(mean)) + 20)
        chances = np.zeros(size * len(counts))
        chances[::size] = np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))
        found = _convolved(found, chances)
    return found


def _convolved(first: Floats, second: Floats) -> Floats:
    if len(first) * len(second) < 10**7:
        return np.convolve(first, second)
    length = len(first) + len(second) - 1
    padded = 1 << length.bit_length()
    product = np.fft.rfft(first, padded) * np.fft.rfft(second, padded)
    return np.asarray(np.maximum(np.fft.irfft(product, padded)[:length], 0))


def least_stock_in_histories(
    histories: Indices, times: Floats, counted: Indices, lead_time: float, fill_rate: float
) -> Stock:
    """The same for the demands of some histories, sorted by history and time. Only those `counted` are judged.

    A demand is filled if fewer than s earlier orders are open, and else waits for the order s places before its own.
    """
    longest = float(times.max()) + lead_time
    in_line = times + 2 * longest * histories
    arrived = in_line.searchsorted(in_line[counted] - lead_time + 1e-9 * longest)
    still_open = np.maximum(counted - arrived, 0)
    size = 1 + int((np.cumsum(np.bincount(still_open)) / len(counted) >= fill_rate).argmax())
    late = counted[still_open >= size]
    waits = times[late - size] + lead_time - times[late]
    demands, groups = np.bincount(histories[counted] % _GROUPS, minlength=_GROUPS), histories[late] % _GROUPS
    share, (fewest, most) = _per_demand(np.bincount(groups, minlength=_GROUPS).astype(float), demands, 1.0)
    wait, wait_interval = _per_demand(np.bincount(groups, waits, _GROUPS).astype(float), demands, lead_time)
    return Stock(size, 1 - share, wait, (1 - most, 1 - fewest), wait_interval)


def _per_demand(amounts: Floats, demands: Indices, most: float) -> tuple[float, tuple[float, float]]:
    """A mean and its 95% interval, from independent groups. If none was seen, three demands could have the `most`."""
    total = int(demands.sum())
    if not amounts.any():
        return 0.0, (0.0, min(3 / total, 1.0) * most)
    mean = float(amounts.sum()) / total
    margin = float(stdtrit(_GROUPS - 1, 0.975) * (amounts - mean * demands).std(ddof=1)) * math.sqrt(_GROUPS) / total
    return mean, (max(mean - margin, 0.0), min(mean + margin, most))
