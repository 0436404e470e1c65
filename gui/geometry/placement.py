"""Positions for a diagram of which all, some or none of the blocks have been placed by hand."""

from collections.abc import Mapping

from standfast.gui.geometry.sizes import GAP_ACROSS, ROW, free_spot, size, snapped
from standfast.gui.geometry.tidy import tidy_positions
from standfast.reliability.project.diagram import IN, OUT, Diagram, Position

_MOST_ONE_BY_ONE = 30


def given_positions(diagram: Diagram) -> dict[str, Position]:
    given = {IN: diagram.in_at, **{name: block.at for name, block in diagram.blocks.items()}, OUT: diagram.out_at}
    return {name: at for name, at in given.items() if at is not None}


def positions(diagram: Diagram, given: Mapping[str, Position] | None = None) -> dict[str, Position]:
    """Where everything is drawn. A block with no position goes beside its neighbours, which make room."""
    placed = given_positions(diagram) if given is None else dict(given)
    missing = [name for name in (IN, *diagram.blocks, OUT) if name not in placed]
    if not placed:
        return tidy_positions(diagram)
    if len(missing) > _MOST_ONE_BY_ONE:
        tidy = tidy_positions(diagram)
        below = max(y for _, y in placed.values()) + ROW - min(tidy[name][1] for name in missing)
        return placed | {name: (tidy[name][0], tidy[name][1] + below) for name in missing}
    sources = {name: [u for u, v in diagram.links if v == name] for name in missing}
    targets = {name: [v for u, v in diagram.links if u == name] for name in missing}
    while missing:
        name = max(missing, key=lambda n: (any(m in placed for m in (*sources[n], *targets[n])), n in diagram.blocks))
        missing.remove(name)
        _place(
            diagram, placed, name, [u for u in sources[name] if u in placed], [v for v in targets[name] if v in placed]
        )
    return placed


def _place(diagram: Diagram, placed: dict[str, Position], name: str, sources: list[str], targets: list[str]) -> None:
    def edge(other: str, side: int) -> float:
        return placed[other][0] + side * size(diagram, other)[0] / 2

    reach = GAP_ACROSS + size(diagram, name)[0] / 2
    if not sources and not targets:
        side = 1 if name == OUT else -1
        outermost = side * max(side * edge(other, side) for other in placed)
        ys = [y for _, y in placed.values()]
        placed[name] = (
            (outermost + side * reach, min(ys)) if name in (IN, OUT) else (outermost + 2 * reach, max(ys) + ROW)
        )
        return
    x = max(edge(u, 1) for u in sources) + reach if sources else min(edge(v, -1) for v in targets) - reach
    nearest = min((group for group in (sources, targets) if group), key=len)
    y = snapped(sum(placed[other][1] for other in nearest) / len(nearest))
    # A new branch goes under the branches that already run between the same blocks.
    siblings = [v for u, v in diagram.links if u in sources and v in placed and v != OUT and v not in sources]
    fed = {v for u, v in diagram.links if u in placed}
    if siblings and targets and fed.issuperset(targets):
        lowest = max(siblings, key=lambda other: placed[other][1])
        x, y = max(x, placed[lowest][0]), placed[lowest][1] + ROW
    if ahead := [edge(v, -1) for v in targets if sources and edge(v, -1) > x - reach - GAP_ACROSS]:
        wall = min(ahead)
        if (shift := x + reach - wall) > 0:
            placed.update({other: (px + shift, py) for other, (px, py) in placed.items() if px >= wall})
    placed[name] = free_spot(diagram, placed, name, (x, y))
