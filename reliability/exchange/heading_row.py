"""Finding the row of headings among a file's first rows, and judging a way to split the file by it."""

import re

from standfast.reliability.exchange.cells import AMOUNT, NOTHING, is_amount, is_figure
from standfast.reliability.exchange.grids import Row
from standfast.reliability.exchange.headings import ROLES, Kind, recognised
from standfast.reliability.exchange.units import time_unit

HEADINGS_WITHIN = 50


def _known(row: Row, kind: Kind) -> list[str]:
    found = (recognised(cell, kind) for cell in row.cells if isinstance(cell, str))
    return list({column.role for column in found if column})


def heading_merit(row: Row, kind: Kind) -> tuple[int, ...]:
    """How much a row looks like the headings of this kind of table."""
    roles = _known(row, kind)
    is_text = not any(map(is_amount, row.cells))
    defines = any(ROLES[kind][role].defines for role in roles)
    return len(roles) + defines if len(roles) > 1 or is_text else 0, is_text, sum(cell != "" for cell in row.cells)


def merit(rows: list[Row]) -> tuple[int, ...]:
    """That of the best row for headings, and then whether the last row is cleanly split."""
    best = max((heading_merit(row, kind) for row in rows[:HEADINGS_WITHIN] for kind in ROLES), default=())
    return best and (*best, not any(re.search(r"\d[,;]\D", str(cell)) for cell in rows[-1].cells))


def is_one_column(rows: list[Row]) -> bool:
    """Whether rows of one cell each make sense so, and are not several columns with spaces between."""
    texts = [str(row.cells[0]) for row in rows[:HEADINGS_WITHIN]]
    amounts = [AMOUNT.fullmatch(text) for text in texts if is_figure(text)]
    are_times = amounts and all(
        amount and (time_unit(amount[3]) if amount[3] else re.fullmatch(r"\S+|\d{1,3}( \d{3})+", amount[2]))
        for amount in amounts
    )
    found = (recognised(text, "life") for text in texts)
    return bool(are_times) or any(column and (not column.unit or time_unit(column.unit)) for column in found)


def first_of_data(rows: list[Row], top: int, kind: Kind) -> int | None:
    """Where the data start if there are no headings, though `top` is the likeliest row for them."""
    if heading_merit(rows[top], kind)[0] or "name" in _known(rows[top], "parts"):
        return None
    first = next((i for i, row in enumerate(rows[:HEADINGS_WITHIN]) if any(map(is_amount, row.cells))), None)
    if first is None or any(len(row.cells) >= len(rows[first].cells) for row in rows[:first]):
        return None
    pairs = zip(rows[first].cells, rows[min(first + 1, len(rows) - 1)].cells, strict=False)
    is_heading = any(not is_figure(a) and is_figure(b) and str(a).lower() not in NOTHING for a, b in pairs)
    return None if is_heading else first
