"""Right-angled routes for links, around blocks and clear of links that they have nothing to do with."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from standfast.gui.geometry.sizes import GAP_ACROSS
from standfast.reliability.project.diagram import Link, Position

Route = tuple[Position, ...]

_STUB = GAP_ACROSS / 2
_CLEAR = 5
_TRACKS = (0, -8, 8, -13)
_MOST_LANES = 24


class Frame(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def grown(self, margin: float) -> "Frame":
        return Frame(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)


class Router:
    """Routes links one by one, remembering the lines that earlier ones took."""

    def __init__(self, links: Collection[Link]) -> None:
        self._links = links
        self._taken: dict[tuple[bool, float], list[tuple[float, float, Link]]] = {}

    def route(
        self, link: Link, source: Frame, target: Frame, obstacles: Sequence[Frame], forks: bool
    ) -> Route:
        """The first candidate that is clear of all, else the first clear of blocks. `forks` bends early."""
        fallback = None
        for candidate in _candidates(source, target, obstacles, forks, link[::-1] in self._links):
            if not any(_crosses(a, b, frame) for a, b in pairwise(candidate) for frame in obstacles):
                if not self._misleads(link, candidate):
                    break
                fallback = fallback or candidate
        else:
            candidate = fallback or _elbow(source, target, source.right + _STUB)
        for key, low, high in _lines(candidate):
            self._taken.setdefault(key, []).append((low, high, link))
        return candidate

    def _misleads(self, link: Link, route: Route) -> bool:
        """Whether sharing a line with another link would show a connection that does not exist."""
        for key, low, high in _lines(route):
            for other_low, other_high, other in self._taken.get(key, ()):
                suggested = (link[0], other[1]), (other[0], link[1])
                if low < other_high and other_low < high and any(s not in self._links for s in suggested):
                    return True
        return False


def _lines(route: Route) -> Iterator[tuple[tuple[bool, float], float, float]]:
    for (x0, y0), (x1, y1) in pairwise(route):
        yield ((True, y0), min(x0, x1), max(x0, x1)) if y0 == y1 else ((False, x0), min(y0, y1), max(y0, y1))


def _crosses(a: Position, b: Position, frame: Frame) -> bool:
    return (
        (a[0] < frame.right + _CLEAR or b[0] < frame.right + _CLEAR)
        and (a[0] > frame.left - _CLEAR or b[0] > frame.left - _CLEAR)
        and (a[1] < frame.bottom + _CLEAR or b[1] < frame.bottom + _CLEAR)
        and (a[1] > frame.top - _CLEAR or b[1] > frame.top - _CLEAR)
    )


def _elbow(source: Frame, target: Frame, x: float) -> Route:
    start, end = (source.right, source.y), (target.left, target.y)
    return (start, end) if source.y == target.y else (start, (x, source.y), (x, target.y), end)


def _candidates(
    source: Frame, target: Frame, obstacles: Sequence[Frame], forks: bool, two_way: bool
) -> Iterator[Route]:
    room = target.left - source.right
    if (room < _STUB or (two_way and room < 200)) and room > -400:
        upper, lower = sorted((source, target), key=lambda frame: frame.y)
        if lower.top - upper.bottom >= 20:  # one above the other: from bottom edge to top edge
            y = (upper.bottom + lower.top) / 2
            bends = () if upper.x == lower.x else ((upper.x, y), (lower.x, y))
            drop = ((upper.x, upper.bottom), *bends, (lower.x, lower.top))
            yield drop if upper is source else drop[::-1]
    stub = min(_STUB, room / 2) if room > 0 else _STUB
    early, late = source.right + stub, target.left - stub
    tracks = _TRACKS if stub == _STUB else (0,)
    if room > 0:
        for offset in tracks:
            for x in (early, late) if forks else (late, early):
                yield _elbow(source, target, x + offset)
    frames = (source, target, *obstacles)
    lanes = {y for frame in frames for gap in (15, 23) for y in (frame.top - gap, frame.bottom + gap)}
    nearest = sorted(lanes, key=lambda y: (abs(y - source.y) + abs(y - target.y), abs(y - source.y), -y))
    outermost = [max(lanes), min(lanes)]
    for y in (*nearest[:_MOST_LANES], *outermost):
        if room <= 0 and any(frame.top - _CLEAR < y < frame.bottom + _CLEAR for frame in (source, target)):
            continue
        for offset in tracks[:3]:
            x0, x1 = early + offset, late - offset
            yield (
                (source.right, source.y),
                (x0, source.y),
                (x0, y),
                (x1, y),
                (x1, target.y),
                (target.left, target.y),
            )
