"""What the text of a cell looks like: nothing, no end, or a number with its sign of currency and its unit."""

import re

from standfast.reliability.exchange.grids import Cell

NOTHING = {"", "-", "–", "—", "n/a", "na", "n.a.", "nan", "null", "<na>", "none"}
ENDLESS = {"inf", "+inf", "infinity", "+infinity", "∞", "+∞"}
AMOUNT = re.compile(r"([$€£¥]?) ?([+\-−]?[.,٫]?\d(?:[\d.,٫٬'’ ]*\d)?(?:\.(?![^\W\deE]))?(?:[eE][+\-−]?\d+)?) ?(\D.*)?")


def is_amount(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(AMOUNT.fullmatch(cell))


def is_figure(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(re.match(r"[$€£¥]? ?[+\-−]?[.,٫]?\d", cell))
