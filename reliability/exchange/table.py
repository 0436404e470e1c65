"""A table found among some rows: its headings, what each column holds, and its cells."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from standfast.reliability.base.errors import StandfastError, unknown, within
from standfast.reliability.base.text import writing
from standfast.reliability.edits.entries import in_sentence
from standfast.reliability.exchange.cells import ENDLESS, NOTHING, is_amount, is_figure
from standfast.reliability.exchange.dates import is_date
from standfast.reliability.exchange.grids import Cell, Row, letters
from standfast.reliability.exchange.heading_row import HEADINGS_WITHIN, first_of_data, heading_merit
from standfast.reliability.exchange.headings import (
    NAME_STAND_INS,
    OTHER_NUMBERS,
    ROLES,
    Column,
    Kind,
    bare,
    date_order,
    output_unit,
    recognised,
)
from standfast.reliability.exchange.units import plain_words, rate_unit, time_unit

_TOTALS = {"total", "totals", "sum", "grand total", "جمع"}
_INDEX_HEADING = re.compile(r"unnamed \d+( \d+)?|row ?names?")


class Table:
    """`decimal` is the decimal mark that the user names, and `usual_mark` the one to take if no number shows it.

    `doubts` says of some columns why they could be read in two ways. Each is refused until its role is chosen.
    """

    def __init__(self, rows: list[Row], kind: Kind | None = None, decimal: str = "", usual_mark: str = "") -> None:
        if not rows:
            raise StandfastError("there are no cells to import")
        kinds = [kind] if kind else list(ROLES)
        choices = ((top, kind) for top in range(min(len(rows), HEADINGS_WITHIN)) for kind in kinds)
        top, self.kind = max(choices, key=lambda choice: heading_merit(rows[choice[0]], choice[1]))
        self.decimal, self.usual_mark, self.notes = decimal, usual_mark, list[str]()
        self.doubts: dict[int, str] = {}
        self.has_headings = (first := first_of_data(rows, top, self.kind)) is None
        if first is None:
            self.heading_row, self.rows = rows[top].number, rows[top + 1 :]
            self.headings = [cell if isinstance(cell, str) else writing.editable(cell) for cell in rows[top].cells]
            self._take_units_row()
            self.rows = [row for row in self.rows if row.cells != rows[top].cells]  # repeated on each printed page
            self._make_room_for_row_numbers()
        else:
            self.kind, self.heading_row, self.rows = kind or "life", rows[first].number, rows[first:]
            self.headings = [""] * max(len(row.cells) for row in self.rows[:1000])
            self.notes.append(f"There are no headings, so the data start in row {self.heading_row}.")
        if self.rows and any(bare(str(cell)) in _TOTALS for cell in self.rows[-1].cells):
            self.notes.append(f"Row {self.rows.pop().number} is a total, and is left out.")
        self.columns = [self._guess(index) for index in range(len(self.headings))]
        self._name_by_stand_in()

    def _take_units_row(self) -> None:
        cells = self.rows[0].cells if len(self.rows) > 1 else []
        units = [str(cell).strip("()[] ") for cell in cells]
        is_unit = [bool(time_unit(unit) or rate_unit(unit) or unit == "%") for unit in units]
        is_marked = any(is_unit) or (cells and all(re.fullmatch(r"([(\[].*[)\]]|-)?", str(cell)) for cell in cells))
        if is_marked and all(known or not is_figure(cell) for known, cell in zip(is_unit, cells, strict=True)):
            for index, unit in enumerate(units[: len(self.headings)]):
                if unit not in NOTHING and not bare(self.headings[index]).endswith(f" {bare(unit)}"):
                    self.headings[index] += f" ({unit})"
            self.notes.append(f"Row {self.rows.pop(0).number} gives the columns' units.")

    def _make_room_for_row_numbers(self) -> None:
        """R writes the rows' numbers with no heading at all."""
        rows = self.rows[:1000]
        is_numbered = all(self.text(row, 0) == str(number) for number, row in enumerate(rows, 1))
        if len(rows) > 2 and is_numbered and all(len(row.cells) == len(self.headings) + 1 for row in rows):
            self.headings.insert(0, "")

    def _is_index(self, index: int) -> bool:
        """Whether it numbers the rows, as pandas and R do."""
        texts = [self.text(row, index) for row in self.rows[:1000]]
        is_unnamed = _INDEX_HEADING.fullmatch(bare(self.headings[index])) or not (index or self.headings[index])
        return bool(self.has_headings and is_unnamed and all(map(str.isdecimal, texts)) and len({*texts}) == len(texts))

    def _guess(self, index: int) -> Column:
        cells = self._first_cells(index)
        found = recognised(self.headings[index], self.kind)
        if self._is_index(index):
            return Column("ignore")
        if found and ROLES[self.kind][found.role].measure == "date" and cells and not self.has_dates(index):
            found = None
        if found and (any(map(is_amount, cells)) or not cells or not self._may_be_remarks(found)):
            return found
        return Column(
            OTHER_NUMBERS[self.kind] if self.is_mostly_figures(index) and not self.has_dates(index) else "ignore"
        )

    def _first_cells(self, index: int) -> list[Cell]:
        return [self.cell(row, index) for row in self.rows[:1000] if self.has_value(row, index)]

    def is_mostly_figures(self, index: int) -> bool:
        cells = self._first_cells(index)
        return sum(map(is_amount, cells)) >= len(cells) / 2 > 0

    def has_dates(self, index: int) -> bool:
        return any(is_date(str(cell)) for cell in self._first_cells(index)[:5])

    def _may_be_remarks(self, column: Column) -> bool:
        """Whether text under such a heading is no fault, as under "MTBF source", or "round" under "Shape"."""
        is_unit = not column.unit or time_unit(column.unit) or rate_unit(column.unit) or column.unit == "%"
        return ROLES[self.kind][column.role].measure != "text" and (not is_unit or column.role in ("shape", "scale"))

    def _name_by_stand_in(self) -> None:
        words = [bare(heading) for heading in self.headings]
        if self.kind == "parts" and not self.having("name"):
            for heading in [heading for heading in NAME_STAND_INS if heading in words][:1]:
                self.columns[words.index(heading)] = Column("name")

    def choose(self, choices: Mapping[str | int, Column]) -> None:
        """Say what some columns hold. Each is named by its heading, its letter or its index."""
        names = {letters(i).lower(): i for i in range(len(self.headings))}
        names |= {bare(heading): i for i, heading in enumerate(self.headings) if heading}
        for name, column in choices.items():
            if isinstance(name, str) and bare(name) not in names:
                raise StandfastError(unknown("column", name, self.headings))
            if column.role not in ROLES[self.kind]:
                raise StandfastError(
                    f"{unknown('role', column.role, ROLES[self.kind])} (known: {', '.join(ROLES[self.kind])})"
                )
            if isinstance(name, str):
                index = names[bare(name)]
                self.columns[index] = column if column.unit else self.as_role(index, column.role)
                self.doubts.pop(index, None)
            elif name < len(self.columns):
                self.columns[name] = column
                self.doubts.pop(name, None)

    def as_role(self, index: int, role: str) -> Column:
        """A column in another role, with the unit that its heading gives, if that suits the role."""
        if (found := recognised(self.headings[index], self.kind)) and found.role == role:
            return found
        if ROLES[self.kind][role].measure == "output":
            return Column(role, output_unit(self.headings[index]))
        if ROLES[self.kind][role].measure == "date":
            return Column(role, date_order(self.headings[index]))
        inside = re.search(r"[(\[](.*)[)\]]", plain_words(self.headings[index]))
        return Column(role, inside[1] if inside and ROLES[self.kind][role].measure not in ("text", "number") else "")

    def having(self, role: str) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role == role]

    def only(self, *roles: str) -> int | None:
        """The column that has one of these roles, if any."""
        found = sorted(index for role in roles for index in self.having(role))
        if len(found) > 1:
            cause = f'it gives the same as the column "{self.label(found[0])}"; leave one of them out'
            raise StandfastError(cause, *self.place(None, found[1]))
        return found[0] if found else None

    def label(self, index: int) -> str:
        return self.headings[index] or letters(index)

    def place(self, row: Row | None, index: int) -> tuple[str, str]:
        heading = f" ({self.headings[index][:60]})" if index < len(self.headings) and self.headings[index] else ""
        return f"row {row.number if row else self.heading_row}", f"column {letters(index)}{heading}"

    @contextmanager
    def at(self, row: Row | None, index: int) -> Iterator[None]:
        with within(*self.place(row, index)):
            yield

    def check_shape(self) -> None:
        if not self.rows:
            raise StandfastError("there are headings, and no rows below them", f"row {self.heading_row}")
        for row in self.rows:
            if len(row.cells) > len(self.headings):
                cause = "this cell has no heading; if a comma has split a number or a name, put that in quotes"
                raise StandfastError(cause, *self.place(row, len(row.cells) - 1))
        doubts = {
            i: "these numbers have no heading" for i in self.having(OTHER_NUMBERS[self.kind]) if not self.headings[i]
        }
        for index, doubt in (doubts | self.doubts).items():
            advice = f'say how to read the column (on the command line, --column "{letters(index)}=ROLE")'
            raise StandfastError(f"{doubt}; {advice}", *self.place(None, index))

    def readings(self) -> list[str]:
        """What each column that is used is taken as."""
        roles = ROLES[self.kind]
        return [
            f'"{self.label(index)[:60]}" as {in_sentence(roles[role].label)}'
            + f" ({unit})" * bool(unit and roles[role].measure != "text")
            for index, (role, unit) in enumerate(self.columns)
            if role != "ignore"
        ]

    def left_out(self) -> list[str]:
        names = [self.label(i) for i in self.having("ignore") if any(self.cell(row, i) != "" for row in self.rows)]
        return (
            [f"Left out: {'the column' if len(names) == 1 else 'the columns'} {writing.names(names, 12)}."]
            if names
            else []
        )

    def cell(self, row: Row, index: int | None) -> Cell:
        return row.cells[index] if index is not None and index < len(row.cells) else ""

    def has_value(self, row: Row, index: int | None) -> bool:
        return not isinstance(cell := self.cell(row, index), str) or cell.lower() not in NOTHING - {"none"}

    def is_endless(self, row: Row, index: int | None) -> bool:
        return self.text(row, index).lower() in ENDLESS

    def is_word(self, row: Row, index: int) -> bool:
        """Whether it holds such as "TBD" or "unknown"."""
        return self.has_value(row, index) and not re.search(r"\d", self.text(row, index))

    def text(self, row: Row, index: int | None) -> str:
        return cell if isinstance(cell := self.cell(row, index), str) else writing.editable(cell)

    def measure(self, index: int) -> str:
        return ROLES[self.kind][self.columns[index].role].measure
