"""The measures of a drawn diagram, in pixels at normal zoom."""

from standfast.reliability.project.diagram import Block, Diagram, Junction, Position

GRID = 10
BLOCK = (130, 70)
NODE = (40, 40)
GAP_ACROSS = 40
GAP_DOWN = 30
ROW = BLOCK[1] + GAP_DOWN


def size(diagram: Diagram, name: str) -> tuple[int, int]:
    """Width and height of a block, junction or end."""
    return size_of(diagram.blocks.get(name))


def size_of(block: Block | None) -> tuple[int, int]:
    return NODE if block is None or type(block) is Junction else BLOCK


def snapped(value: float, grid: int = GRID) -> float:
    return float(round(value / grid) * grid)


def free_spot(diagram: Diagram, placed: dict[str, Position], name: str, wanted: Position) -> Position:
    """The wanted position, or the first below it where the block covers no other."""
    (x, y), (width, height) = wanted, size(diagram, name)
    column = [(at[1], other) for other, at in placed.items() if abs(at[0] - x) < width + 100 and other != name]
    for other_y, other in sorted(column):
        other_width, other_height = size(diagram, other)
        if (
            abs(placed[other][0] - x) < (width + other_width) / 2 + GRID
            and abs(other_y - y) < (height + other_height) / 2 + GRID
        ):
            y = other_y + ROW
    return x, y
