"""Sharing out a system's downtime and outages among its components, so that the shares add up."""

from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.periods import FromNew, LongRun
from standfast.reliability.rbd.analysis.averaging import coinciding, moments_of, stops_of
from standfast.reliability.rbd.analysis.moments import Moments, Stops
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.structure.leaves import Leaf

_NODE_COUNTS = (3, 6, 12, 24, 48, 96, 192, 384, 768)
_FEW_NUMBERS = 10_000
"""With fewer, a pass costs the same for any small count of nodes, so the smallest is not worth a try."""
_TOLERANCE = 1e-10
_AT_ONCE = 2_000_000


class Attribution(NamedTuple):
    """The shares of time `up` and `down`, and each leaf's part of the unavailability and of the failure frequency.

    A leaf's part is for all its copies together.
    """

    up: float
    down: float
    downtime: dict[str, float]
    outages: dict[str, float]


def attribution(system: System, period: LongRun | FromNew) -> Attribution:
    """Raises `NeedsSimulation`."""

    def curves(times: Floats) -> Floats:
        chances, intensity = system.course(times)
        return np.array([*chances, intensity])

    moments = moments_of(system, period, curves)
    outages = _outages(system, moments, stops_of(system, period))
    up, down = system.mean(moments).at(0)
    return Attribution(up, down, _downtime(system, moments, down), outages)


def _downtime(system: System, moments: Moments, whole: float) -> dict[str, float]:
    """Component i gets qᵢ ∫₀¹ Bᵢ(s·q) ds, with q the unavailabilities and B Birnbaum's importance (Aumann and Shapley).

    That is its part of the rise of the system's unavailability as all the q grow from 0 together, so components that
    are down together share that time equally. Gauss's rule gets more nodes until the parts add up to the whole. Under a
    common cause with repair, what a unit's q exceeds its own by belongs to the shock.
    """
    size, before = sum(chances.failure.size for chances in moments.inputs.values()), -1.0
    for count in _NODE_COUNTS[1:] if size < _FEW_NUMBERS else _NODE_COUNTS:
        found = _by_gauss(system, moments, count, batches=1 + size * count // _AT_ONCE)
        total = sum(found.values())
        # The weights of a cause's scenarios add up to 1 only to their own precision.
        is_settled = abs(total - before) <= _TOLERANCE * whole and abs(total - whole) <= 1e-6 * whole
        if is_settled or abs(total - whole) <= _TOLERANCE * whole:
            return found
        before = total
    raise NeedsSimulation("the shares of downtime do not reach their precision: too much is down at once")


def _by_gauss(system: System, moments: Moments, count: int, batches: int) -> dict[str, float]:
    """The integrals of `_downtime`, with a case for each of a `count` of nodes at each moment."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    cases = np.arange(count * len(moments.instants))
    found = dict.fromkeys(system.components, 0.0)
    for some in np.array_split(cases, min(batches, len(cases))):
        node, moment = np.divmod(some, len(moments.instants))
        scale, weight = (nodes[node] + 1) / 2, weights[node] / 2 * moments.shares[moment]
        actual = {key: (p.take(moment, axis=-1), q.take(moment, axis=-1)) for key, (p, q) in moments.inputs.items()}
        scaled = {key: Chances(p + (1 - scale) * q, scale * q) for key, (p, q) in actual.items()}
        slopes = system.birnbaum(scaled, moments.instants[moment])
        for key, (_, q) in actual.items():
            own = q if q.ndim == 1 else np.minimum(q, q[-1])  # in the last scenario no shock has struck
            found[key] += float((slopes[key] * own * weight).sum())
            if q.ndim > 1:
                found[_shock_of(system, key)] += float((slopes[key] * (q - own) * weight).sum())
    return found


def _outages(system: System, moments: Moments, stops: Stops) -> dict[str, float]:
    """Component i gets Bᵢ fᵢ, with f its frequency of stops (Barlow and Proschan): the outages that it sets off.

    Units that stop together by schedule share that outage in proportion to their importance when each is half way down.
    """
    outages = system.random_failures(moments)
    if not len(stops.instants):
        return outages
    failures = stops.failures(system.averaged)[1]
    if np.isnan(failures).any():
        raise coinciding()
    half_way = {key: (old + stops.new[key]) / 2 for key, old in stops.old.items()}
    slopes = system.birnbaum(stops.inputs_with(half_way), stops.instants)
    blame = np.array([slopes[key] * np.maximum(old - stops.new[key], 0) for key, old in stops.old.items()])
    parts = blame / np.maximum(blame.sum(axis=0), 1e-300) @ (failures * stops.rates)
    for key, part in zip(stops.old, parts.tolist(), strict=True):
        outages[key] += part
    return outages


def _shock_of(system: System, key: str) -> str:
    return Leaf(cause=system.structure.leaves[key].cause).key
