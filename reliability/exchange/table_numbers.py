"""A table's cells as numbers: with its decimal mark, and with times and rates in the project's unit."""

import re

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import reading, writing
from standfast.reliability.exchange.cells import AMOUNT, ENDLESS, NOTHING
from standfast.reliability.exchange.grids import Percentage, Row, letters
from standfast.reliability.exchange.headings import bare
from standfast.reliability.exchange.table import Table
from standfast.reliability.exchange.units import Unit, plain_words, rate_unit, time_unit

_NEEDS_NO_UNIT = {*NOTHING, *ENDLESS, "-inf", "0"}


def _unit(table: Table, text: str, index: int, own: str) -> Unit:
    is_rate = table.measure(index) == "rate"
    if unit := (rate_unit if is_rate else time_unit)(text, own):
        return unit
    examples = "1/h or FIT" if is_rate else "h, days or cycles"
    raise StandfastError(f'the unit "{text}" is not understood; write one such as {examples}')


def _stated_units(table: Table, own: str) -> dict[int, Unit | None]:
    """For each column of times or rates, the unit in its heading or else in its first figure."""
    found: dict[int, Unit | None] = {}
    for index, column in enumerate(table.columns):
        first = next((row for row in table.rows if table.text(row, index).lower() not in _NEEDS_NO_UNIT), None)
        if first and table.measure(index) in ("time", "rate"):
            amount = AMOUNT.fullmatch(table.text(first, index).rstrip("+"))
            with table.at(None if column.unit else first, index):
                text = column.unit or (amount and amount[3])
                found[index] = _unit(table, text, index, own) if text else None
    return found


def own_time_unit(table: Table, own: str) -> str:
    """The unit that all the table's times are in, or hours if they differ; `own` if it names none."""
    bases = {unit.base for unit in _stated_units(table, own).values() if unit}
    return bases.pop() if len(bases) == 1 else "h" if bases else own


def capacity_unit(table: Table, index: int) -> str:
    """That of a column of capacities, which its heading and its cells must agree on. It may be empty."""
    unit = table.columns[index].unit
    for row in table.rows:
        amount = AMOUNT.fullmatch(table.text(row, index) + "%" * isinstance(table.cell(row, index), Percentage))
        own = (amount[1] + (amount[3] or "")).strip() if amount else ""
        if own and plain_words(unit := unit or own) != plain_words(own):
            raise StandfastError(f'this is in "{own}", and the column in "{unit}"', *table.place(row, index))
    return unit


def _shown_mark(table: Table) -> str:
    """The decimal mark, if all the numbers that show one agree."""
    numeric = [index for index in range(len(table.columns)) if table.measure(index) not in ("text", "date")]
    cells = {cell for row in table.rows for index in numeric if isinstance(cell := table.cell(row, index), str)}
    marks = {reading.decimal_mark(found[2]) for cell in cells if (found := AMOUNT.fullmatch(cell))} - {""}
    return marks.pop() if len(marks) == 1 else "" if marks else table.usual_mark


class Numbers:
    """Gives times in `unit`. A column that names no unit is in that one, unless the others cast doubt.

    `unstated` lists such columns, and `notes` says what was assumed of them.
    """

    def __init__(self, table: Table, unit: str) -> None:
        self._table, self._time_unit = table, unit
        stated = _stated_units(table, unit)
        self._mark = table.decimal or _shown_mark(table)
        self._sizes: dict[tuple[int, str], float] = {}
        self._suffixes: dict[int, str] = {}
        self.unstated = [index for index, found in stated.items() if not found]
        bases = {found.base for found in stated.values() if found}
        for index in self.unstated:  # beside lives in years, a repair time may well be in hours
            if bases - {unit} or (bases - {"h"} and table.columns[index].role not in ("scale", "until")):
                raise StandfastError("give its unit in the heading, as the others do", *table.place(None, index))
        names = writing.names(table.headings[index] or f"column {letters(index)}" for index in self.unstated)
        self.notes = [f'No unit is given for {names}, so "{unit}" is taken.'] if self.unstated else []

    def read(self, row: Row, index: int | None, text: str | None = None) -> float | None:
        """A cell's number, with times and rates in the project's unit. None if it is empty."""
        cell = self._table.cell(row, index) if text is None else text
        if index is None or (isinstance(cell, str) and cell.lower() in NOTHING):
            return None
        try:
            if isinstance(cell, Percentage) and self._is_in_percent(index):
                return self._converted(float(f"{100 * cell:.15g}"), "", index)
            if isinstance(cell, float):
                return self._converted(float(cell), "", index)
            if not (amount := AMOUNT.fullmatch(cell if cell.isascii() else reading.normal(cell))):
                raise StandfastError(f'"{cell[:40]}" is not a number')
            return self._converted(reading.read_with_mark(amount[2], self._mark), amount[1] + (amount[3] or ""), index)
        except StandfastError as error:
            raise StandfastError(error.cause, *self._table.place(row, index)) from None

    def _is_in_percent(self, index: int) -> bool:
        """Whether a number in this column is read as so many hundredths."""
        unit = (
            self._table.headings[index] if self._table.measure(index) == "number" else self._table.columns[index].unit
        )
        return self._table.measure(index) == "output" or bool(re.search(r"%|\bpercent", unit, re.IGNORECASE))

    def _converted(self, value: float, suffix: str, index: int) -> float:
        if not value and not suffix:
            return value
        if (index, suffix) not in self._sizes:
            self._sizes[index, suffix] = self._size(suffix, index)
        size = self._sizes[index, suffix]
        return value if size == 1 else float(f"{value * size:.15g}")

    def _size(self, suffix: str, index: int) -> float:
        """What a number in this column is multiplied by, given what is written beside it."""
        measure, unit = self._table.measure(index), suffix or self._table.columns[index].unit
        if measure in ("time", "rate"):
            if not unit and any(i == index for i, _ in self._sizes):
                raise StandfastError("this cell has no unit, though others in its column do")
            size = _unit(self._table, unit, index, self._time_unit).size_in(self._time_unit) if unit else 1
            return size if measure == "time" else 1 / size
        if measure == "output":
            return 1
        is_percent = re.search(r"%|\bpercent", unit)
        if measure == "share" or (measure == "amount" and is_percent):
            if suffix not in ("", "%"):
                raise StandfastError(f'"{suffix[:40]}" cannot follow a probability')
            return 0.01 if suffix or is_percent else 1
        in_heading = not suffix or bare(suffix) in bare(self._table.headings[index]).split()
        if (
            self._table.kind == "parts"
            and not in_heading
            and (times := {"k": 1e3, "M": 1e6}.get(suffix.lstrip("$€£¥")))
        ):
            return times
        is_uniform = all(
            re.search(rf"{re.escape(suffix)}$|^[$€£¥]|^$", self._table.text(row, index), re.I)
            for row in self._table.rows[:1000]
        )
        if not in_heading and not (
            (is_uniform or suffix in "$€£¥") and self._suffixes.setdefault(index, suffix) == suffix
        ):
            raise StandfastError(f'"{suffix[:40]}" follows this number, and not all the others in its column')
        return 1
