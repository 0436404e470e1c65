"""Modules that a common cause with repair ties together, each reduced to its undominated options.

Such blocks are independent only once the time since the last shock is given. So an option carries its chances in every
scenario of that time, and gives way only to one that uses no more and is no worse in any. Where the cause closes, the
scenarios are averaged out, and the module is an ordinary member of the search.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from standfast.optimization.allocation.dominance import undominated
from standfast.optimization.allocation.options import Options, loss
from standfast.reliability.base.chances import Chances, Floats, Indices
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.rbd.analysis.shocks import ShockAverage, Value
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.structure.leaves import Cause
from standfast.reliability.rbd.structure.structure import Combination, Structure, needed_by, open_step
from standfast.reliability.rbd.structure.vote import Vote

MOST_NUMBERS = 20_000_000
"""Combinations of options at one step, times their scenarios."""


class _Listed(NamedTuple):
    """The options of a piece of the structure. Case i of the `value` has the chances of option i."""

    options: Options
    value: Value

    def only(self, rows: Indices) -> "_Listed":
        return _Listed(self.options.only(rows), Value(self.value.causes, self.value.numbers[..., rows]))


class Reduced(NamedTuple):
    structure: Structure
    blocks: dict[str, Options]
    fixed: dict[str, Chances]


class ShockedModules:
    """`slack` is as for `Reduction`. `chances` gives those of an open step's options, by scenario if it is struck."""

    def __init__(
        self,
        average: ShockAverage,
        time: Instants,
        chances: Callable[[Options], Chances],
        slack: Floats,
        progress: Progress,
    ) -> None:
        self._average, self._chances, self._slack, self._progress = average, chances, slack, progress
        self._weights = average.weights(time)

    def reduced(self, structure: Structure, blocks: Mapping[str, Options], fixed: Mapping[str, Chances]) -> Reduced:
        """The structure in which each such module is one open step, or one fixed part if nothing in it is chosen."""
        steps, all_blocks, all_fixed = list(structure.steps), dict(blocks), dict(fixed)
        wanted, listed = {len(steps) - 1}, dict[int, _Listed]()
        for index in reversed(range(len(steps))):
            if index not in wanted or isinstance(step := steps[index], str):
                continue
            if not self._average.closed_by(step):
                wanted.update(step.members)
                continue
            options, (_, numbers) = self._listed(structure, index, blocks, fixed, listed)
            key = steps[index] = open_step(f"\0{index}")
            if options.columns:
                costs = np.column_stack([options.costs[:, :-1], loss(Chances(*numbers))])
                all_blocks[key] = replace(options, costs=costs)
            else:
                all_fixed[key] = Chances(*numbers)
        left = Structure.under(len(steps) - 1, steps, structure.leaves)
        return Reduced(
            left,
            {key: all_blocks[key] for key in left.parts if key in all_blocks},
            {key: all_fixed[key] for key in left.parts if key in all_fixed},
        )

    def _listed(
        self,
        structure: Structure,
        root: int,
        blocks: Mapping[str, Options],
        fixed: Mapping[str, Chances],
        found: dict[int, _Listed],
    ) -> _Listed:
        nothing = Options.fixed(np.zeros(len(self._slack) + 1))
        for index in needed_by(root, structure.steps):
            if index in found:
                continue
            if isinstance(step := structure.steps[index], str):
                chances = self._chances(blocks[step]) if step in blocks else fixed.get(step)
                options = blocks.get(step, nothing)
                found[index] = _pruned(_Listed(options, self._average.leaf(step, chances, len(options))))
                continue
            members = [found[i] for i in step.members]
            closed = self._average.closed_by(step)
            if isinstance(step, Vote) and len(members) > 2 and step.required in (1, sum(step.copies)):
                is_series, whole = step.required > 1, members[0]  # one member at a time, with pruning in between
                for i, member in enumerate(members[1:], 1):
                    copies = (step.copies[0] if i == 1 else 1, step.copies[i])
                    pair = Vote(sum(copies) if is_series else 1, (0, 1), copies)
                    whole = self._combined(pair, [whole, member], closed if i == len(members) - 1 else [])
                found[index] = whole
            else:
                found[index] = self._combined(step, members, closed)
        return found[root]

    def _combined(self, step: Combination, members: list[_Listed], closed: list[Cause]) -> _Listed:
        causes = {cause for member in members for cause in member.value.causes}
        scenarios = math.prod(len(self._weights[cause]) for cause in causes)
        picks, used = np.zeros((1, 0), dtype=np.intp), np.zeros((1, len(self._slack)))
        for options, _ in members:
            self._progress(None, "Solving the modules under common causes")
            if len(picks) * len(options) * scenarios > MOST_NUMBERS:
                names = writing.names(dict.fromkeys(c.name for c in causes.union(closed) or self._weights))
                ways = f"too many ways to fill the blocks that the common cause {names} ties together"
                raise StandfastError(f"there are {ways}; choose fewer blocks or units", "choices")
            parent, option = np.nonzero(options.fitting(self._slack - used))
            picks, used = np.column_stack([picks[parent], option]), used[parent] + options.excess[option]
        chosen = [member.only(rows) for member, rows in zip(members, picks.T, strict=True)]
        values = [member.value for member in chosen]
        whole = Options.together([member.options for member in chosen])
        return _pruned(_Listed(whole, self._average.combined(step, values, self._weights, closed)))


def _pruned(listed: _Listed) -> _Listed:
    if len(listed.options) < 2:
        return listed
    losses = loss(Chances(*listed.value.numbers)).reshape(-1, len(listed.options)).T
    rows = np.hstack([listed.options.costs[:, :-1], losses])
    return listed.only(undominated(rows))
