"""Nested boxes: the series and parallel groups of a diagram, packed as a textbook draws them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from standfast.gui.geometry.sizes import GAP_ACROSS, GAP_DOWN

_MOST_NESTING = 100


@dataclass(eq=False)
class Box:
    """One named node, or `parts` at offsets from the centre. The dictionaries are ordered sets."""

    width: float
    height: float
    name: str | None = None
    parts: Sequence[tuple["Box", float, float]] = ()
    sources: dict["Box", None] = field(default_factory=dict)
    targets: dict["Box", None] = field(default_factory=dict)

    def link_to(self, target: "Box") -> None:
        self.targets[target] = target.sources[self] = None

    def centres(self, x: float, y: float) -> Iterator[tuple[str, tuple[float, float]]]:
        pending = [(self, x, y)]
        while pending:
            box, x, y = pending.pop()
            if box.name is not None:
                yield box.name, (x, y)
            pending += ((part, x + dx, y + dy) for part, dx, dy in box.parts)


def centred(lengths: Sequence[float], gap: float) -> tuple[float, list[float]]:
    """The whole length of things in a line, and the centre of each from the middle of the line."""
    total = sum(lengths) + gap * (len(lengths) - 1)
    centres, edge = [], -total / 2
    for length in lengths:
        centres.append(edge + length / 2)
        edge += length + gap
    return total, centres


def row(boxes: Sequence[Box]) -> Box:
    width, xs = centred([box.width for box in boxes], GAP_ACROSS)
    return Box(width, max(box.height for box in boxes), parts=[(b, x, 0) for b, x in zip(boxes, xs, strict=True)])


def stack(boxes: Sequence[Box]) -> Box:
    height, ys = centred([box.height for box in boxes], GAP_DOWN)
    return Box(max(box.width for box in boxes), height, parts=[(b, 0, y) for b, y in zip(boxes, ys, strict=True)])


def reduced(boxes: Sequence[Box]) -> list[Box]:
    """Merge the chains and parallel branches of an acyclic graph of boxes, until none is left."""
    remaining = list(boxes)
    for _ in range(_MOST_NESTING):
        before = len(remaining)
        remaining = _merge_branches(_merge_chains(remaining))
        if len(remaining) == before:
            break
    return remaining


def _follower(box: Box) -> Box | None:
    if len(box.targets) == 1 and len((target := next(iter(box.targets))).sources) == 1:
        return target
    return None


def _merge_chains(boxes: list[Box]) -> list[Box]:
    follower = {box: _follower(box) for box in boxes}
    followers = set(follower.values())
    merged = []
    for box in boxes:
        if box not in followers:
            chain = [box]
            while (onward := follower[chain[-1]]) is not None:
                chain.append(onward)
            merged.append(_replace(row(chain), chain[:1], chain[-1:]) if len(chain) > 1 else box)
    return merged


def _merge_branches(boxes: list[Box]) -> list[Box]:
    alike: dict[object, list[Box]] = {}
    for box in boxes:
        key = (frozenset(box.sources), frozenset(box.targets)) if box.sources and box.targets else box
        alike.setdefault(key, []).append(box)
    return [_replace(stack(group), group, group) if len(group) > 1 else group[0] for group in alike.values()]


def _replace(whole: Box, firsts: Sequence[Box], lasts: Sequence[Box]) -> Box:
    for first in firsts:
        for source in first.sources:
            del source.targets[first]
            source.link_to(whole)
    for last in lasts:
        for target in last.targets:
            del target.sources[last]
            whole.link_to(target)
    return whole
