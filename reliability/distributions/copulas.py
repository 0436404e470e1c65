"""Survival copulas: the probability that units whose lives depend on one another all survive.

They take and give balls (Arb's numbers with an error bound), because the probability of any other
outcome comes from differences that cancel nearly all their digits.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from standfast.reliability.distributions.catalogue import CopulaFamily

Balls = NDArray[Any]


class _Generator(NamedTuple):
    """An Archimedean generator φ and its inverse. Each gives its value and its derivative."""

    forward: Callable[[arb], tuple[arb, arb]]
    inverse: Callable[[arb], tuple[arb, arb]]


def all_survive(
    family: CopulaFamily, theta: float, survival: Sequence[arb], counts: Sequence[int], slopes: bool = False
) -> Balls:
    """The joint survival probabilities of dependent units, for every size of subset.

    There are ``counts[k]`` units of kind k, each surviving with probability ``survival[k]``. Table 0 of the result
    has an axis of length ``counts[k] + 1`` for each kind. Entry (m₁, m₂, …) is the probability that m₁ named units of
    the first kind survive, m₂ of the second, and so on, whatever the others do. With `slopes`, table 1 + k has its
    derivatives by ``survival[k]``, which must lie strictly between 0 and 1.

    The Farlie–Gumbel–Morgenstern copula gives Πu · (1 + (−1)^d θ Π(1 − u)) for all d units, and Πu for any fewer. An
    Archimedean copula gives φ⁻¹(Σ φ(u)), with the generator

        Clayton    φ(u) = u^−θ − 1
        Gumbel     φ(u) = (−ln u)^θ
        Frank      φ(u) = −ln((exp(−θu) − 1) / (exp(−θ) − 1))

    >>> round(float(all_survive("clayton", 1, [arb(0.5)], [2])[0, 2]), 6)  # 1 / (2 + 2 − 1)
    0.333333
    """
    if family == "fgm":
        return np.array([_fgm(theta, survival, counts, kind) for kind in range(-1, slopes * len(counts))])
    generator = _ARCHIMEDEAN[family](arb(theta))
    terms, steepness = zip(*map(generator.forward, survival), strict=True)
    totals = _outer(np.add, [_multiples(term, n) for term, n in zip(terms, counts, strict=True)])
    pairs = [(arb(1), arb(0)), *map(generator.inverse, totals.flat[1:])]
    table, falls = (np.array(side, dtype=object).reshape(totals.shape) for side in zip(*pairs, strict=True))
    inner = np.ix_(*(_multiples(slope, n) for slope, n in zip(steepness, counts, strict=True))) if slopes else ()
    return np.array([table, *(falls * factor for factor in inner)])


def _multiples(value: arb, most: int) -> Balls:
    return np.array([arb(0), value, *(value * m for m in range(2, most + 1))], dtype=object)


def _outer(operation: np.ufunc, axes: list[Balls]) -> Balls:
    return reduce(operation.outer, axes)


def _fgm(theta: float, survival: Sequence[arb], counts: Sequence[int], kind: int) -> Balls:
    """The table or, for a `kind` from 0 on, its derivative. Any fewer than all units are independent."""
    axes, coupling = [], arb((-1) ** sum(counts) * theta)
    for k, (u, n) in enumerate(zip(survival, counts, strict=True)):
        axes.append(np.array([m * u ** max(m - 1, 0) if k == kind else u**m for m in range(n + 1)], dtype=object))
        coupling *= n * (u * (1 - u)) ** (n - 1) * (1 - 2 * u) if k == kind else (u * (1 - u)) ** n
    table = _outer(np.multiply, axes)
    table.flat[-1] += coupling
    return table


def _clayton(theta: arb) -> _Generator:
    power = -1 / theta

    def forward(u: arb) -> tuple[arb, arb]:
        return (raised := u ** (-theta)) - 1, -theta * raised / u

    def inverse(total: arb) -> tuple[arb, arb]:
        base = 1 + total
        if base > 0:
            return (value := base**power), power * value / base
        if base <= 0:  # with a negative θ, some outcomes cannot happen
            return arb(0), arb(0)
        most = base.abs_upper()  # the power is then at least 1
        return arb(0, most), arb(0, (power * most ** (power - 1)).abs_upper())

    return _Generator(forward, inverse)


def _gumbel(theta: arb) -> _Generator:
    power = 1 / theta

    def forward(u: arb) -> tuple[arb, arb]:
        raised = (-(log := u.log())) ** theta
        return raised, theta * raised / (u * log)

    def inverse(total: arb) -> tuple[arb, arb]:
        value = (log := -(total**power)).exp()
        return value, power * value * log / total

    return _Generator(forward, inverse)


def _frank(theta: arb) -> _Generator:
    whole = (-theta).expm1()

    def forward(u: arb) -> tuple[arb, arb]:
        share = (-theta * u).expm1()
        return -(share / whole).log(), theta * (1 + share) / share

    def inverse(total: arb) -> tuple[arb, arb]:
        share = whole * (-total).exp()
        return -share.log1p() / theta, share / (theta * (1 + share))

    return _Generator(forward, inverse)


_ARCHIMEDEAN = {"clayton": _clayton, "gumbel": _gumbel, "frank": _frank}
