"""A diagram laid out: the frame of each block and the route of each link."""

import copy
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np

from standfast.gui.geometry.routing import Frame, Route, Router
from standfast.gui.geometry.sizes import GAP_ACROSS, size
from standfast.reliability.chances import Floats, Indices
from standfast.reliability.project.diagram import IN, OUT, Diagram, Link, Position

MOST_ROUTED = 400
"""Past this many links in view they are too small to follow, and are drawn as plain elbows."""

_DETOUR = 400


class Drawing:
    """Links are routed when first looked at, so an edit costs what is in view and not the whole diagram."""

    def __init__(self, diagram: Diagram, positions: Mapping[str, Position]) -> None:
        self.diagram = diagram
        self.positions = dict(positions)
        self.names = [IN, *diagram.blocks, OUT]
        self.index = {name: i for i, name in enumerate(self.names)}
        centres = np.array([positions[name] for name in self.names], dtype=float)
        halves = np.array([size(diagram, name) for name in self.names]) / 2
        self.frames: Floats = np.hstack([centres - halves, centres + halves])
        self.link_set = dict.fromkeys(link for link in diagram.links if link[0] != link[1])
        self.links = [link for link in self.link_set if self.as_drawn(link) == link]
        self.ends: Indices = np.array(
            [(self.index[u], self.index[v]) for u, v in self.links], dtype=np.intp
        ).reshape(-1, 2)
        self.incoming = Counter(target for _, target in self.link_set)
        self._entering = Counter(v for u, v in self.links if (v, u) not in self.link_set)
        self._router = Router(self.link_set)
        self._routes: dict[Link, Route] = {}

    def is_two_way(self, link: Link) -> bool:
        return link[::-1] in self.link_set

    def as_drawn(self, link: Link) -> Link:
        """A two-way pair is drawn once, from left to right."""
        if not self.is_two_way(link):
            return link
        return min(link, link[::-1], key=lambda pair: (self.positions[pair[0]], pair[0]))

    def frame(self, name: str) -> Frame:
        return Frame(*self.frames[self.index[name]].tolist())

    def bounds(self, names: Collection[str] | None = None) -> Frame:
        frames = self.frames if names is None else self.frames[[self.index[name] for name in names]]
        return Frame(*frames[:, :2].min(axis=0).tolist(), *frames[:, 2:].max(axis=0).tolist())

    def moved(self, names: Collection[str], dx: float, dy: float) -> "Drawing":
        """The drawing in the middle of a drag. Only the links of the moving blocks are routed again."""
        moved = copy.copy(self)
        moved.positions = self.positions | {
            n: (self.positions[n][0] + dx, self.positions[n][1] + dy) for n in names
        }
        moved.frames = self.frames.copy()
        moved.frames[[self.index[name] for name in names]] += (dx, dy, dx, dy)
        moved._router = Router(self.link_set)
        moved._routes = {}
        for (u, v), route in self._routes.items():
            if (u in names) == (v in names):
                moved._routes[u, v] = tuple((x + dx, y + dy) for x, y in route) if u in names else route
        return moved

    def blocks_in(self, area: Frame) -> Indices:
        return _overlapping(self.frames, area)

    def links_in(self, area: Frame) -> Indices:
        """The links that may pass through an area."""
        first, second = self.frames[self.ends[:, 0]], self.frames[self.ends[:, 1]]
        spans = np.hstack([np.minimum(first, second)[:, :2], np.maximum(first, second)[:, 2:]])
        return _overlapping(
            spans, area.grown(GAP_ACROSS)._replace(top=area.top - _DETOUR, bottom=area.bottom + _DETOUR)
        )

    def routes(self, which: Indices) -> dict[Link, Route]:
        """The routes of some of `links`. Short links choose first."""
        lengths = np.abs(self.frames[self.ends[which, 0], :2] - self.frames[self.ends[which, 1], :2]).sum(
            axis=1
        )
        links = [self.links[i] for i in which[np.argsort(lengths, kind="stable")]]
        for link in links:
            if link not in self._routes:
                self._routes[link] = self._route(link)
        return {link: self._routes[link] for link in links}

    def _route(self, link: Link) -> Route:
        source, target = self.frame(link[0]), self.frame(link[1])
        left, right = min(source.left, target.left) - GAP_ACROSS, max(source.right, target.right) + GAP_ACROSS
        across = _overlapping(self.frames, Frame(left, -np.inf, right, np.inf))
        if len(across) > 60:
            top, bottom = min(source.top, target.top) - _DETOUR, max(source.bottom, target.bottom) + _DETOUR
            across = self.blocks_in(Frame(left, top, right, bottom))
        others = across[(across != self.index[link[0]]) & (across != self.index[link[1]])]
        obstacles = [Frame(*row) for row in self.frames[others].tolist()]
        return self._router.route(link, source, target, obstacles, forks=self._entering[link[1]] <= 1)

    def block_at(self, x: float, y: float, slack: float = 0) -> str | None:
        hits = self.blocks_in(Frame(x, y, x, y).grown(slack))
        return self.names[hits[-1]] if len(hits) else None

    def link_at(self, x: float, y: float, slack: float) -> Link | None:
        """The nearest link within `slack` of a point."""
        near = self.links_in(Frame(x, y, x, y))
        distances = {
            link: min(_distance(x, y, a, b) for a, b in pairwise(route))
            for link, route in self.routes(near[:MOST_ROUTED]).items()
        }
        return min(
            (link for link in distances if distances[link] <= slack), key=distances.__getitem__, default=None
        )


def _overlapping(frames: Floats, area: Frame) -> Indices:
    left, top, right, bottom = frames.T
    return np.flatnonzero(
        (left <= area.right) & (right >= area.left) & (top <= area.bottom) & (bottom >= area.top)
    )


def _distance(x: float, y: float, a: Position, b: Position) -> float:
    return max(min(a[0], b[0]) - x, x - max(a[0], b[0]), min(a[1], b[1]) - y, y - max(a[1], b[1]), 0)
