"""Right-angled routes for links, around blocks and clear of links that they have nothing to do with."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import NamedTuple

from standfast.gui.geometry.sizes import GAP_ACROSS
from standfast.reliability.project.diagram import Link, Position

Route = tuple[Position, ...]
_Stretch = tuple[bool, float, int]

_STUB = GAP_ACROSS / 2
_CLEAR = 5
_TRACKS = (0, -8, 8, -13)
_MOST_LANES = 24
_MOST_RETRIES = 14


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
        self._taken: dict[_Stretch, list[tuple[float, float, Link]]] = {}

    def route(self, link: Link, source: Frame, target: Frame, obstacles: Sequence[Frame], forks: bool) -> Route:
        """The simplest route that is clear of blocks and, if one of the first few is, of other links too.

        With `forks` it bends beside its source, and otherwise beside its target.
        """
        two_way = link[::-1] in self._links
        candidates = _candidates(source, target, obstacles, forks, two_way)
        first = next((route for route in candidates if _is_clear(route, obstacles)), None)
        if first is None:
            chosen = _winding(source, target, obstacles) or _elbow(source, target, source.right + _STUB)
        else:
            # Between neighbours only another track is worth trying; a long link may also take a detour.
            retries = len(_TRACKS) - 1 if abs(target.left - source.right) <= GAP_ACROSS else _MOST_RETRIES
            others = (route for route in islice(candidates, retries) if _is_clear(route, obstacles))
            chosen = next((route for route in chain([first], others) if not self._misleads(link, route)), first)
        for key, low, high in _lines(chosen):
            self._taken.setdefault(key, []).append((low, high, link))
        return chosen

    def _misleads(self, link: Link, route: Route) -> bool:
        """Whether sharing a line with another link would show a connection that does not exist."""
        for key, low, high in _lines(route):
            for other_low, other_high, other in self._taken.get(key, ()):
                if low < other_high and other_low < high and not self._may_share(link, other):
                    return True
        return False

    def _may_share(self, first: Link, second: Link) -> bool:
        (a, b), (c, d), links = first, second, self._links
        return (a, d) in links and (c, b) in links and (b, a) not in links and (d, c) not in links


def _lines(route: Route) -> Iterator[tuple[_Stretch, float, float]]:
    """Each segment's extent along its line, once for every stretch of that line that it touches."""
    for (x0, y0), (x1, y1) in pairwise(route):
        level, at, (low, high) = (True, y0, sorted((x0, x1))) if y0 == y1 else (False, x0, sorted((y0, y1)))
        for stretch in range(int(low // 256), int(high // 256) + 1):
            yield (level, at, stretch), low, high


def _is_clear(route: Route, obstacles: Sequence[Frame]) -> bool:
    for (x0, y0), (x1, y1) in pairwise(route):
        left, right = (x0 - _CLEAR, x1 + _CLEAR) if x0 < x1 else (x1 - _CLEAR, x0 + _CLEAR)
        top, bottom = (y0 - _CLEAR, y1 + _CLEAR) if y0 < y1 else (y1 - _CLEAR, y0 + _CLEAR)
        for frame_left, frame_top, frame_right, frame_bottom in obstacles:
            if left < frame_right and frame_left < right and top < frame_bottom and frame_top < bottom:
                return False
    return True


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
            lean = 0 if abs(upper.x - lower.x) < 40 else 14 if lower.x > upper.x else -14  # a port for each side
            x0, x1 = (f.x + side * lean * (f.right - f.left > 60) for f, side in ((upper, 1), (lower, -1)))
            drop = ((x0, upper.bottom), *(() if x0 == x1 else ((x0, y), (x1, y))), (x1, lower.top))
            yield drop if upper is source else drop[::-1]
    stub = min(_STUB, room / 2) if room > 0 else _STUB
    early, late = source.right + stub, target.left - stub
    tracks = _TRACKS if stub == _STUB else (0,)
    if room > 0:
        for offset in tracks:
            for x in dict.fromkeys((early, late) if forks else (late, early)):
                yield _elbow(source, target, x + offset)
    for gap in (20, 28) if two_way and abs(source.x - target.x) > 60 else ():  # clear of one-way links' ports
        for y, y0, y1 in (
            (max(source.bottom, target.bottom) + gap, source.bottom, target.bottom),
            (min(source.top, target.top) - gap, source.top, target.top),
        ):
            yield (source.x, y0), (source.x, y), (target.x, y), (target.x, y1)
    for y in _lanes(source, target, obstacles):
        for offset in tracks[:3]:
            yield _detour(source, target, early + offset, y, late - offset)


def _lanes(source: Frame, target: Frame, obstacles: Sequence[Frame]) -> list[float]:
    """Heights at which a link might pass above or below blocks, nearest first."""
    lanes = {
        y for frame in (source, target, *obstacles) for gap in (15, 23) for y in (frame.top - gap, frame.bottom + gap)
    }
    if target.left <= source.right:  # going back, it has to pass its own ends too
        lanes = {y for y in lanes if not any(end.top - _CLEAR < y < end.bottom + _CLEAR for end in (source, target))}
    y0, y1 = source.y, target.y
    nearest = sorted(lanes, key=lambda y: (abs(y - y0) + abs(y - y1), abs(y - y0), -y))
    return [*nearest[:_MOST_LANES], max(lanes), min(lanes)]


def _detour(source: Frame, target: Frame, x0: float, y: float, x1: float) -> Route:
    return (source.right, source.y), (x0, source.y), (x0, y), (x1, y), (x1, target.y), (target.left, target.y)


def _winding(source: Frame, target: Frame, obstacles: Sequence[Frame]) -> Route | None:
    """A detour that may first run on past other blocks, to wherever there is room to turn."""
    outs = sorted({frame.right + _STUB for frame in (source, *obstacles) if frame.right >= source.right})[:8]
    ins = sorted({frame.left - _STUB for frame in (target, *obstacles) if frame.left <= target.left})[:-9:-1]

    def turn(xs: list[float], port: Position, y: float) -> float | None:
        return next((x for x in xs if _is_clear((port, (x, port[1]), (x, y)), obstacles)), None)

    for y in _lanes(source, target, obstacles):
        x0, x1 = turn(outs, (source.right, source.y), y), turn(ins, (target.left, target.y), y)
        if x0 is not None and x1 is not None and _is_clear(((x0, y), (x1, y)), obstacles):
            return _elbow(source, target, x0) if x0 == x1 else _detour(source, target, x0, y, x1)
    return None
