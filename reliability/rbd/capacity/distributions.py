"""Distributions over levels of flow (Ushakov's generating function), and their derivatives.

Chances are only added and multiplied, so the smallest keep their digits.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.rbd.capacity.network import Boxes

MOST_LEVELS = 1_000_000
_MOST_NUMBERS = 20_000_000
_MOST_WORK = 2_000_000_000
_WORTH_TRIMMING = 256
_CALL = 3000
"""What a call of numpy costs, in operations on one number."""


@dataclass(eq=False)
class Distribution:
    """`chances` has an axis for the `levels`, which rise, one for each shared variable in `given`, and one for cases.

    Distributions are independent of one another once those variables are given. `slopes` is the derivative of some
    result by the chances.
    """

    levels: Indices
    chances: Floats
    given: tuple[int, ...] = ()
    slopes: Floats | None = None

    def aligned(self, given: Sequence[int]) -> Floats:
        """Its chances with an axis for each of these variables, which include its own."""
        if len(given) == len(self.given):
            return self.chances
        sizes = dict(zip(self.given, self.chances.shape[1:], strict=False))
        return self.chances.reshape(len(self.levels), *(sizes.get(variable, 1) for variable in given), -1)

    def add_slopes(self, slopes: Floats, given: Sequence[int]) -> None:
        own = self.aligned(given).shape
        if slopes.shape != own:
            slopes = slopes.sum(axis=tuple(i for i, size in enumerate(own) if size < slopes.shape[i]), keepdims=True)
        slopes = slopes.reshape(self.chances.shape)
        self.slopes = slopes if self.slopes is None else self.slopes + slopes


def too_many(what: str) -> NeedsSimulation:
    return NeedsSimulation(what)


class Algebra:
    """Combines distributions. If it `records`, it can then carry a result's slopes back to where it began.

    Where levels are many, those at either end that are less likely than the `floor` are dropped. `size` counts the
    numbers that it has made.
    """

    def __init__(self, floor: float, records: bool) -> None:
        self._floor, self._records = floor, records
        self._tape: list[tuple[Distribution, Callable[[Floats], None]]] = []
        self._counting = np.arange(0)
        self.size = self._work = 0

    def carry_back(self) -> None:
        while self._tape:
            result, back = self._tape.pop()
            if result.slopes is not None:
                back(result.slopes)
                result.slopes = None

    def _made(self, result: Distribution, back: Callable[[Floats], None]) -> Distribution:
        self.size += result.chances.size
        if self._records:
            self._tape.append((result, back))
        return result

    def _room(self, rows: int, members: Sequence[Distribution], passes: int = 4) -> tuple[tuple[int, ...], Floats]:
        """The variables that any of the members is given, and zeros with so many rows for each of their states."""
        sizes: dict[int, int] = {}
        for member in members:
            sizes.update(zip(member.given, member.chances.shape[1:], strict=False))
        given, cases = tuple(sorted(sizes)), max(member.chances.shape[-1] for member in members)
        if (numbers := rows * math.prod(sizes.values())) > _MOST_NUMBERS:
            raise too_many(f"with all that is shared, the output has over {_MOST_NUMBERS} states")
        self._work += passes * (numbers * cases + _CALL)
        if self._work > _MOST_WORK * cases:
            raise too_many("the output has too many levels to combine")
        return given, np.zeros((rows, *map(sizes.__getitem__, given), cases))

    def relabelled(self, one: Distribution, levels: Indices, among: Indices | None = None) -> Distribution:
        """With each level replaced, and those that become equal merged. The result's levels may be given."""
        among = np.unique(levels) if among is None else among
        places, (given, chances) = among.searchsorted(levels), self._room(len(among), [one])
        if (places[1:] > places[:-1]).all():
            chances[places] = one.chances
        else:
            np.add.at(chances, places, one.chances)
        return self._made(Distribution(among, chances, given), lambda slopes: one.add_slopes(slopes[places], given))

    def capped(self, one: Distribution, most: int) -> Distribution:
        return one if one.levels[-1] <= most else self.relabelled(one, np.minimum(one.levels, most))

    def least(self, first: Distribution, second: Distribution) -> Distribution:
        """P(min = l) = P(X = l) P(Y ≥ l) + P(X > l) P(Y = l)."""
        levels = np.union1d(first.levels, second.levels)
        count = int(levels.searchsorted(min(first.levels[-1], second.levels[-1]))) + 1
        given, _ = self._room(len(levels), [first, second], passes=12)
        places = [levels.searchsorted(one.levels) for one in (first, second)]
        x, y = (
            _spread(one.aligned(given), at, len(levels) + 1) for one, at in zip((first, second), places, strict=True)
        )
        x_above, y_from = x[::-1].cumsum(axis=0)[-2::-1], y[::-1].cumsum(axis=0)[:0:-1]
        x, y = x[:-1], y[:-1]

        def back(slopes: Floats) -> None:
            slopes = _spread(slopes, slice(count), len(levels))
            by_first = slopes * y_from
            by_first[1:] += (slopes * y).cumsum(axis=0)[:-1]
            first.add_slopes(by_first[places[0]], given)
            second.add_slopes((slopes * x_above + (slopes * x).cumsum(axis=0))[places[1]], given)

        return self._made(Distribution(levels[:count], (x * y_from + x_above * y)[:count], given), back)

    def total(self, first: Distribution, second: Distribution) -> Distribution:
        """The convolution: the one with more levels is shifted by each level of the other."""
        wide, narrow = sorted((first, second), key=lambda one: -len(one.levels))
        places: Sequence[slice | Indices]
        if step := _lattice_step(wide.levels, narrow.levels):
            if len(wide.levels) <= (wide.levels[-1] - wide.levels[0]) // step:
                wide = self.relabelled(wide, wide.levels, np.arange(wide.levels[0], wide.levels[-1] + 1, step))
            levels = self._evenly(
                int(wide.levels[0] + narrow.levels[0]), int(wide.levels[-1] + narrow.levels[-1]), step
            )
            places = [slice(i, i + len(wide.levels)) for i in ((narrow.levels - narrow.levels[0]) // step).tolist()]
        elif len(wide.levels) * len(narrow.levels) <= 4 * MOST_LEVELS:
            sums = narrow.levels[:, None] + wide.levels
            levels = np.unique(sums)
            places = list(levels.searchsorted(sums))
        if not step and (len(wide.levels) * len(narrow.levels) > 4 * MOST_LEVELS or len(levels) > MOST_LEVELS):
            raise too_many(f"the output has over {MOST_LEVELS} levels; capacities with fewer digits would have fewer")
        given, chances = self._room(len(levels), [wide, narrow], passes=len(places))
        x, y = wide.aligned(given), narrow.aligned(given)
        chances[places[0]] = x * y[0]
        for place, weight in zip(places[1:], y[1:], strict=True):
            chances[place] += x * weight
        kept, count = self._likely(chances), len(levels)

        def back(slopes: Floats) -> None:
            slopes = slopes if len(slopes) == count else _spread(slopes, kept, count)
            by_wide = slopes[places[0]] * y[0]
            for place, weight in zip(places[1:], y[1:], strict=True):
                by_wide += slopes[place] * weight
            wide.add_slopes(by_wide, given)
            narrow.add_slopes(np.array([np.einsum("i...,i...->...", slopes[place], x) for place in places]), given)

        return self._made(Distribution(levels[kept], chances[kept], given), back)

    def _evenly(self, first: int, last: int, step: int) -> Indices:
        """A long sum has much the same levels at each step, so they are cut from one array."""
        if step > 1 or last > 4 * MOST_LEVELS:
            return np.arange(first, last + 1, step)
        if last >= len(self._counting):
            self._counting = np.arange(2 * last + 1)
        return self._counting[first : last + 1]

    def _likely(self, chances: Floats) -> slice:
        if len(chances) < _WORTH_TRIMMING:
            return slice(None)
        is_likely, width = chances.ravel() > self._floor, chances[0].size
        return slice(int(is_likely.argmax()) // width, len(chances) - int(is_likely[::-1].argmax()) // width)

    def averaged(self, one: Distribution, variable: int, weights: Distribution) -> Distribution:
        """Over a variable that it is given. The levels of the `weights` are the variable's states."""
        given, _ = self._room(len(one.levels), [one, weights])
        axis = 1 + given.index(variable)
        rest = given[: axis - 1] + given[axis:]
        x, y = one.aligned(given), np.moveaxis(weights.aligned(rest)[None], 1, axis)

        def back(slopes: Floats) -> None:
            slopes = np.expand_dims(slopes, axis)
            one.add_slopes(slopes * y, given)
            weights.add_slopes(np.moveaxis((slopes * x).sum(axis=0), axis - 1, 0), rest)

        return self._made(Distribution(one.levels, (x * y).sum(axis=axis), rest), back)

    def in_boxes(self, members: Sequence[Distribution], boxes: Boxes) -> Distribution:
        """That of a network's flow. The chance of a box is the product of those of its sides."""
        given, blank = self._room(len(boxes.flows) * len(members), members)
        factors = blank.reshape(len(members), len(boxes.flows), *blank.shape[1:])
        sides: list[tuple[Floats, Indices]] = []
        for member, low, high, factor in zip(members, boxes.low, boxes.high, factors, strict=True):
            numbers = np.arange(len(member.levels))
            spans, which = np.unique(low * len(numbers) + high, return_inverse=True)
            self._room(len(spans) * len(numbers), [member], passes=1)
            inside = (spans[:, None] // len(numbers) <= numbers) & (numbers <= spans[:, None] % len(numbers))
            sides.append((inside.astype(float), which))
            factor += np.tensordot(sides[-1][0], member.aligned(given), 1)[which]

        def back(slopes: Floats) -> None:
            others = np.concatenate([slopes[None], factors[:-1]]).cumprod(axis=0)
            others[:-1] *= factors[:0:-1].cumprod(axis=0)[::-1]
            for member, (inside, which), by_box in zip(members, sides, others, strict=True):
                by_span = np.zeros((len(inside), *by_box.shape[1:]))
                np.add.at(by_span, which, by_box)
                member.add_slopes(np.tensordot(inside.T, by_span, 1), given)

        self.size += 3 * factors.size
        return self.relabelled(self._made(Distribution(boxes.flows, factors.prod(axis=0), given), back), boxes.flows)


def merged(parts: Sequence[tuple[Indices, Floats]]) -> tuple[Indices, Floats]:
    """The sum of some lists of levels and their weights, without the levels that have none."""
    levels, places = np.unique(np.concatenate([own for own, _ in parts]), return_inverse=True)
    weights = np.bincount(places, np.concatenate([own for _, own in parts]), len(levels)).astype(float)
    return levels[weights > 0], weights[weights > 0]


def side_by_side(parts: Sequence[Distribution]) -> Distribution:
    """One that has the cases of them all."""
    levels, sizes = np.unique(np.concatenate([one.levels for one in parts])), dict[int, int]()
    for one in parts:
        sizes.update(zip(one.given, one.chances.shape[1:], strict=False))
    given, ends = tuple(sorted(sizes)), np.cumsum([one.chances.shape[-1] for one in parts])
    chances = np.zeros((len(levels), *map(sizes.__getitem__, given), ends[-1]))
    for one, end in zip(parts, ends, strict=True):
        chances[levels.searchsorted(one.levels), ..., end - one.chances.shape[-1] : end] = one.aligned(given)
    return Distribution(levels, chances, given)


def _spread(rows: Floats, places: Indices | slice, count: int) -> Floats:
    found = np.zeros((count, *rows.shape[1:]))
    found[places] = rows
    return found


def _lattice_step(wide: Indices, narrow: Indices) -> int:
    """That of evenly spaced levels which hold all sums, if they are not too many and few are wasted; otherwise 0."""
    span = int(wide[-1] - wide[0])
    step = 1 if len(wide) > span else math.gcd(*(int(np.gcd.reduce(each - each[0])) for each in (wide, narrow)))
    count = (span + int(narrow[-1] - narrow[0])) // step + 1
    return step * (count <= MOST_LEVELS and count <= len(wide) * (16 if len(wide) >= _WORTH_TRIMMING // 4 else 2))
