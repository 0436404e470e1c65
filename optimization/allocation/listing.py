"""The undominated designs of the pieces of a plant, where one probability does not say how good a design is.

A train's worth depends on the state of the hardware that it shares, on the time since a common cause struck or since
the last proof test, and on the demand. So an option carries its whole distribution of flow in each of those states,
and gives way only to one that uses no more and is no worse in any.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from standfast.optimization.allocation.alternatives import Alternative
from standfast.optimization.allocation.dominance import undominated
from standfast.optimization.allocation.members import Member, member_of
from standfast.optimization.allocation.options import Options, loss
from standfast.reliability.base.chances import Chances, Floats, Indices
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import PATH_STEP
from standfast.reliability.project.references import Path
from standfast.reliability.rbd.capacity.distributions import Algebra, Distribution, side_by_side
from standfast.reliability.rbd.capacity.output import Output
from standfast.reliability.rbd.capacity.program import Either, Step

_MOMENT = -1
"""The variable whose states are the moments of the long run."""

_MOST_PAIRS = 3_000_000
_MOST_NUMBERS = 400_000_000
_AT_ONCE = 4_000_000


class _Listed(NamedTuple):
    """Case i of the `flow` is that of option i, which holds the number of an alternative for each of its choices."""

    options: Options
    flow: Distribution

    def only(self, rows: Indices) -> "_Listed":
        return _Listed(self.options.only(rows), replace(self.flow, chances=self.flow.chances[..., rows]))


class Listing:
    """`members` are in series, and the scenarios, each a moment and a level of demand, have these `weights`."""

    def __init__(
        self, output: Output, alternatives: Mapping[Path, Sequence[Alternative]], slack: Floats, progress: Progress
    ) -> None:
        self._steps, self._alternatives, self._slack = output.program.steps, alternatives, slack
        self._progress, self._algebra = progress, Algebra(-1, records=False)
        self._enough, self._nothing = int(output.shortfall.enough[-1]), Options.fixed(np.zeros(len(slack) + 1))
        starts, shares = output.moments
        self._found = {index: _Listed(self._nothing, _by_moment(start)) for index, start in starts.items()}
        tops = list(self._in_series(output.program.top))
        for index in self._needed(tops):
            self._found[index] = self._listed(self._steps[index])
        pieces = [self._found[index] for index in tops]
        levels = np.unique(np.concatenate([piece.flow.levels for piece in pieces]))
        needs, alike = np.unique(
            np.append(levels, np.inf)[levels.searchsorted(output.shortfall.enough)], return_inverse=True
        )
        self.weights = np.outer(np.bincount(alike, output.shortfall.shares), shares).ravel()
        self.members = [self._member(piece, needs, len(shares)) for piece in pieces]

    def _in_series(self, top: int) -> Iterator[int]:
        for index in (pending := [top]):
            if isinstance(step := self._steps[index], Step) and step.operation is Algebra.least:
                pending += step.members
            else:
                yield index

    def _needed(self, tops: Sequence[int]) -> list[int]:
        needed = set(tops)
        for index in reversed(range(max(tops) + 1)):
            needed.update(getattr(self._steps[index], "members", ()) if index in needed else ())
        return sorted(needed - self._found.keys())

    def _listed(self, step: object) -> _Listed:
        assert isinstance(step, Step | Either)
        members = [self._found[index] for index in step.members]
        if isinstance(step, Either):
            return self._pruned(self._either(step.path, members))
        if not any(member.options.columns for member in members):
            return _Listed(self._nothing, step.operation(self._algebra, *(member.flow for member in members)))
        kept: list[_Listed] = []
        for picks in self._combinations(members):
            chosen = [member.only(rows) for member, rows in zip(members, picks.T, strict=True)]
            options = Options.together([member.options for member in chosen])
            flow = step.operation(self._algebra, *(member.flow for member in chosen))
            found = _Listed(replace(options, costs=step.copies * options.costs), flow)
            kept.append(self._pruned(found) if step.is_flow else found)
        return self._pruned(_joined(kept)) if kept[1:] and step.is_flow else _joined(kept)

    def _combinations(self, members: Sequence[_Listed]) -> Iterator[Indices]:
        """Each row has an option of each member. If none fits, one stands in, for the search to reject."""
        picks, used = np.zeros((1, 0), dtype=np.intp), np.zeros((1, len(self._slack)))
        size = sum(member.flow.chances[..., 0].size for member in members)
        for options, _ in members:
            if (pairs := len(picks) * len(options)) > _MOST_PAIRS or pairs * size > _MOST_NUMBERS:
                names = writing.names(name for member in members for name, _ in member.options.columns)
                raise StandfastError(f"there are too many ways to fill {names} together; choose fewer blocks or units")
            fits = options.fitting(self._slack - used)
            fits[0, 0] |= not fits.any()
            parent, option = np.nonzero(fits)
            picks, used = np.column_stack([picks[parent], option]), used[parent] + options.excess[option]
        for rows in np.array_split(picks, math.ceil(min(len(picks) * size * 4 / _AT_ONCE, len(picks)))):
            self._progress(None, "Solving the trains and modules")
            yield rows

    def _either(self, path: Path, members: Sequence[_Listed]) -> _Listed:
        numbered = []
        for number, ((options, flow), alternative) in enumerate(zip(members, self._alternatives[path], strict=True)):
            counts = np.column_stack([options.counts, np.full(len(options), number)])
            columns, costs = (
                (*options.columns, (PATH_STEP.join(path), "")),
                options.costs + np.append(alternative.usage, 0),
            )
            numbered.append(_Listed(Options(columns, counts, costs), flow))
        return _joined(numbered)

    def _pruned(self, listed: _Listed) -> _Listed:
        """Flow beyond the greatest demand is worth nothing."""
        if len(listed.options) < 2:
            return listed
        chances = self._algebra.capped(listed.flow, self._enough).chances
        reached = Chances(
            np.minimum(chances[:0:-1].cumsum(axis=0)[::-1], 1), np.minimum(chances[:-1].cumsum(axis=0), 1)
        )
        losses = loss(reached).reshape(-1, len(listed.options)).T
        return listed.only(undominated(np.hstack([listed.options.costs[:, :-1], losses])))

    def _member(self, piece: _Listed, needs: Floats, moments: int) -> Member:
        meets = (piece.flow.levels >= needs[:, None]).astype(float)
        chances = np.broadcast_to(piece.flow.aligned([_MOMENT]), (len(meets.T), moments, len(piece.options)))
        sides = (np.tensordot(side, chances, 1).reshape(-1, len(piece.options)).T for side in (meets, 1 - meets))
        return member_of(piece.options, Chances(*(np.minimum(side, 1) for side in sides)), self.weights)


def _by_moment(start: Distribution) -> Distribution:
    """With its cases, if they differ, as the states of one more variable."""
    if (start.chances == start.chances[..., :1]).all():
        return replace(start, chances=start.chances[..., :1])
    return Distribution(start.levels, np.moveaxis(start.chances, -1, 1)[..., None], (_MOMENT, *start.given))


def _joined(lists: Sequence[_Listed]) -> _Listed:
    options = [listed.options for listed in lists]
    counts, costs = np.vstack([one.counts for one in options]), np.vstack([one.costs for one in options])
    return _Listed(Options(options[0].columns, counts, costs), side_by_side([listed.flow for listed in lists]))
