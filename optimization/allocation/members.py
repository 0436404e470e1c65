"""Pieces in series that are independent in each of some scenarios, and the search among their options."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from standfast.optimization.allocation.dominance import undominated
from standfast.optimization.allocation.monitor import SearchMonitor
from standfast.optimization.allocation.network import Level, Network
from standfast.optimization.allocation.network_search import NetworkSearch
from standfast.optimization.allocation.options import Options, loss
from standfast.optimization.allocation.search import Search
from standfast.optimization.allocation.series import SeriesSearch
from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError

_MOST_SCENARIOS = 5000


class Member(NamedTuple):
    """A piece in series with the rest. Its `chances` have a row for each option, and a column for each scenario."""

    options: Options
    chances: Chances


def member_of(options: Options, chances: Chances, weights: Floats) -> Member:
    """With its undominated options only, each with its mean loss over scenarios that have these weights."""
    rows = undominated(np.hstack([options.costs[:, :-1], loss(chances)]))
    mean = Chances(*(np.minimum(side[rows] @ weights, 1) for side in chances))
    costs = np.column_stack([options.costs[rows, :-1], loss(mean)])
    return Member(replace(options.only(rows), costs=costs), Chances(*(side[rows] for side in chances)))


def search_among(
    members: Sequence[Member], weights: Floats, limits: Floats, monitor: SearchMonitor, place: str = "demand"
) -> Search:
    """`place` is the input to blame for too many scenarios."""
    members = sorted(members, key=lambda member: len(member.options))
    varying = [bool(np.ptp(member.chances.failure, axis=1).any()) for member in members]
    if sum(varying) <= 1:
        return SeriesSearch([member.options for member in members], limits, monitor)
    if (count := len(weights)) > _MOST_SCENARIOS:
        cause = f"the levels of demand and the moments between tests make {count} cases; the limit is {_MOST_SCENARIOS}"
        raise StandfastError(cause, place)
    up, down, is_down = np.arange(count + 1), np.full(count + 1, count), np.eye(1, count + 1, count)[0]
    levels = [
        Level(options, up, down, Chances(*np.pad(chances, ((0, 0), (0, 0), (0, 1)), "edge")) if varies else None)
        for (options, chances), varies in zip(members, varying, strict=True)
    ]
    return NetworkSearch(Network(levels, Chances(1 - is_down, is_down), np.append(weights, 0)), limits, monitor)
