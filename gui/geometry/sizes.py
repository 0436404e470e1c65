"""The measures of a drawn diagram, in pixels at normal zoom."""

from standfast.reliability.project.diagram import Diagram, Junction

GRID = 10
BLOCK = (130, 70)
NODE = (40, 40)
GAP_ACROSS = 40
GAP_DOWN = 30
ROW = BLOCK[1] + GAP_DOWN


def size(diagram: Diagram, name: str) -> tuple[int, int]:
    """Width and height of a block, junction or end."""
    block = diagram.blocks.get(name)
    return NODE if block is None or type(block) is Junction else BLOCK


def snapped(value: float) -> float:
    return float(round(value / GRID) * GRID)
