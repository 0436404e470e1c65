"""Random numbers, and times from laws."""

import math

import numpy as np

from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.records import (
    CELL_BITS,
    CELLS,
    CONSTANT,
    EXPONENTIAL,
    FIXED,
    LOWEST_OCTAVE,
    WEIBULL,
    Row,
    Rows,
)

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_WITHIN_CELL = 52 - CELL_BITS
_FIRST_CELL = (1023 + LOWEST_OCTAVE) << CELL_BITS
_LEAST = 2.0**LOWEST_OCTAVE


@inlined
def mixed(bits: np.uint64) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014): a stream is a counter that steps by `GOLDEN`, and gives this."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def _between_0_and_1(stream: np.uint64) -> float:
    return (float(np.int64(mixed(stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def uniform(owner: Row) -> float:
    """The next number from the stream of a clock or a group."""
    owner.stream += GOLDEN
    return _between_0_and_1(owner.stream)


@inlined
def luck(effort: Row) -> float:
    effort.luck += GOLDEN
    return _between_0_and_1(effort.luck)


@inlined
def time_at(law: Row, times: Rows, hazard: float) -> float:
    """The time at which a law has this cumulative hazard."""
    if law.kind == EXPONENTIAL:
        reduced = hazard
    elif law.kind == WEIBULL:
        reduced = math.exp(law.power * math.log(hazard))
    elif law.kind == CONSTANT:
        reduced = 0.0
    elif law.kind == FIXED:
        reduced = 0.0 if hazard < law.power else math.inf
    elif hazard < _LEAST:
        reduced = times[law.first] * hazard / _LEAST
    else:
        bits = int(np.float64(hazard).view(np.int64))
        cell = law.first + min((bits >> _WITHIN_CELL) - _FIRST_CELL, CELLS - 1)
        inside = (bits & ((1 << _WITHIN_CELL) - 1)) * 2.0**-_WITHIN_CELL
        reduced = times[cell] + inside * (times[cell + 1] - times[cell])
    time: float = law.location + law.scale * reduced
    return time


@compiled
def hazard_at(law: Row, times: Rows, time: float) -> float:
    """The inverse of `time_at`. It is 0 for a law that has no density."""
    if law.kind == CONSTANT or law.kind == FIXED or time <= law.location:
        return 0.0
    reduced: float = (time - law.location) / law.scale
    if law.kind == EXPONENTIAL:
        return reduced
    if law.kind == WEIBULL:
        return math.exp(math.log(reduced) / law.power)
    if reduced < times[law.first]:
        return float(_LEAST * reduced / times[law.first])
    low, high = 0, CELLS
    while high - low > 1:
        middle = (low + high) // 2
        if times[law.first + middle] <= reduced:
            low = middle
        else:
            high = middle
    start, end = times[law.first + low], times[law.first + high]
    inside = (reduced - start) / (end - start) if reduced < end else 1.0
    return _hazard_of_cell(low) + float(inside) * (_hazard_of_cell(high) - _hazard_of_cell(low))


@inlined
def _hazard_of_cell(cell: int) -> float:
    return float(np.int64((cell + _FIRST_CELL) << _WITHIN_CELL).view(np.float64))
