"""What a study returns: plain data that the window, the terminal, JSON and reports all show."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.text import writing
from standfast.reliability.project.part import Part
from standfast.reliability.studies.proposal import Amendment, Offer

Cell = float | int | bool | str | tuple[str, ...] | None
"""None and NaN both mean that a figure does not exist; a note says why. A tuple holds names."""

Style = Literal["line", "steps", "points", "marker", "star", "bars", "ranks", "limit", "arrow", "caption", "rug"]

SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
"""For white paper, from Okabe and Ito's palette, which stays distinct under colour blindness."""

_MOST_NAMES = 30
_MOST_BARS = 12


@dataclass(frozen=True)
class Quantity:
    """`key` is for programs and `label` for people. A probability names the key of its `complement`.

    A `quiet` one is for programs alone, because people are told the same in another way. `prose` is wrapped.
    For the numbers 1, 2 and so on, people read its `names`, if it has any.
    """

    key: str
    label: str
    unit: str = ""
    complement: str | None = None
    digits: int = 6
    quiet: bool = False
    prose: bool = False
    is_money: bool = False
    notation: writing.Notation = "probability"
    names: tuple[int | str, ...] = ()

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def named(self, cell: Cell) -> Cell:
        return self.names[cell - 1] if self.names and isinstance(cell, int) else cell

    def text(self, cells: Mapping[str, Cell]) -> str:
        """Its cell among `cells`, as people read it."""
        cell = self.named(cells[self.key])
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, str):
            return cell
        if isinstance(cell, tuple):
            return ", ".join(cell if len(cell) <= _MOST_NAMES else [*cell[:_MOST_NAMES], f"… ({len(cell)} in all)"])
        if isinstance(cell, int):
            return writing.grouped(writing.whole(cell))
        if self.complement and isinstance(complement := cells[self.complement], float):
            return writing.availability(cell, complement, notation=self.notation)
        return writing.grouped(writing.number(cell, self.digits))


RELIABILITY = Quantity("reliability", "Reliability", complement="unreliability")
UNRELIABILITY = Quantity("unreliability", "Unreliability", complement="reliability")
LIMITS = Quantity("low", "Lower limit", digits=3), Quantity("high", "Upper limit", digits=3)


@dataclass(frozen=True)
class Value:
    """In JSON, the limits of an `interval` are further values, with "_low" and "_high" after the key.

    Values of one `section` are shown together, apart from the others. A `margin`, such as "± 0.8%", is shown in place
    of the limits.
    """

    quantity: Quantity
    cell: Cell
    interval: tuple[float, float] | None = None
    section: str = ""
    margin: str = ""

    @property
    def label(self) -> str:
        return f"{self.section}: {self.quantity.label}" if self.section else self.quantity.label

    def text(self, cells: Mapping[str, Cell], separator: str) -> str:
        quantity = self.quantity
        text = f"{quantity.text(cells)} {quantity.unit.replace('1/', 'per ', 1)}".strip()
        if self.interval is None:
            return text
        if self.margin and quantity.notation == "probability":
            return f"{text} {self.margin}"
        low, high = (
            writing.availability(x, notation=quantity.notation)
            if quantity.complement
            else quantity.text({quantity.key: x})
            for x in self.interval
        )
        return f"{text}{separator}({low} to {high})"

    def cells(self) -> dict[str, Cell]:
        limits = zip(("_low", "_high"), self.interval or (), strict=False)
        return {self.quantity.key + ending: cell for ending, cell in (("", self.cell), *limits)}


class Light(NamedTuple):
    """Blocks to pick out on a diagram."""

    blocks: Sequence[str]
    state: Literal["failed", "working", "chosen"]


@dataclass(frozen=True)
class Table:
    """With `proposes`, row i describes the result's proposal i.

    A table that `itemises` the proposals' units is left out of reports, which set those more compactly.
    Choosing a row shows its entry of `lights` on the result's diagram.
    """

    key: str
    title: str
    columns: Sequence[Quantity]
    rows: Sequence[Sequence[Cell]]
    proposes: bool = False
    itemises: bool = False
    lights: Sequence[Light] = ()

    @classmethod
    def of_columns(cls, key: str, title: str, columns: Mapping[Quantity, Sequence[Cell]]) -> "Table":
        return cls(key, title, list(columns), list(map(list, zip(*columns.values(), strict=True))))

    def record(self, row: int) -> dict[str, Cell]:
        return {column.key: cell for column, cell in zip(self.columns, self.rows[row], strict=True)}

    def shown_columns(self) -> list[Quantity]:
        """The columns worth showing to people: those with a figure in them."""
        columns = enumerate(self.columns)
        return [c for i, c in columns if not c.quiet and any(plain(row[i]) is not None for row in self.rows)]

    def is_text(self, column: Quantity) -> bool:
        cells = (row[self.columns.index(column)] for row in self.rows[:50])
        return isinstance(next((cell for cell in cells if cell is not None), None), str | bool | tuple)

    def texts(self, columns: Sequence[Quantity] = ()) -> list[list[str]]:
        columns = columns or self.shown_columns()
        return [[column.text(record) for column in columns] for record in map(self.record, range(len(self.rows)))]


@dataclass(frozen=True)
class Series:
    """If y is a probability, `complement` is 1 - y. With `proposes`, point i is the result's proposal i.

    With `names`, each point is drawn as its name; as "ranks", it is a bar from `base` to x beside its name.
    In a drawing, an "arrow" ends in a head that points up or down, and a "caption" is a name without a box.
    A "rug" is ticks along the bottom axis.
    """

    label: str
    x: Floats
    y: Floats
    complement: Floats | None = None
    style: Style = "line"
    proposes: bool = False
    names: Sequence[str] = ()
    base: float = 0


@dataclass(frozen=True)
class Plot:
    """A drawing has no axes: it fills the square from 0 to 1.

    On probability `paper`, y is a percentage, and that function gives the height at which it stands.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_y: bool = False
    log_x: bool = False
    is_drawing: bool = False
    paper: Callable[[Floats], Floats] | None = None


def pareto(title: str, label: str, amounts: Mapping[str, float]) -> Plot:
    """Bars for some amounts, which come with the largest first, and their running total."""
    names, sizes = list(amounts), np.array(list(amounts.values()))
    if len(names) > _MOST_BARS:
        rest = _MOST_BARS - 1
        sizes, names = np.append(sizes[:rest], sizes[rest:].sum()), [*names[:rest], f"{len(names) - rest} others"]
    ranks = -np.arange(len(sizes), dtype=float)
    series = [Series("Each", sizes, ranks, None, "ranks", names=names), Series("Cumulative", sizes.cumsum(), ranks)]
    return Plot(title, label, "", series)


@dataclass(frozen=True)
class Shown:
    """The diagram that a result is about. `shades` has figures to colour its blocks by, under their labels.

    Unless it `leads`, it comes after the plots.
    """

    diagram: str
    shades: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    leads: bool = True


@dataclass(frozen=True)
class Result:
    """`summary` is the answer in a sentence or two; `basis` says what is exact, numerical or simulated.

    `plots` computes the curves when called, so that the command line does not pay for them.
    `fitted` has a life that a part can be given, and `amendment` another change to one.
    The `warning` is a note that must stand out.
    """

    summary: str
    basis: str
    values: Sequence[Value] = ()
    tables: Sequence[Table] = ()
    plots: Callable[[], Sequence[Plot]] = tuple
    notes: Sequence[str] = ()
    offer: Offer | None = None
    shown: Shown | None = None
    fitted: Part | None = None
    amendment: Amendment | None = None
    warning: str = ""

    def shown_values(self) -> list[Value]:
        return [value for value in self.values if plain(value.cell) is not None and not value.quantity.quiet]

    def value_texts(self, separator: str = " ") -> list[tuple[str, str]]:
        """Label and text, with its unit, of each value that exists. The `separator` goes before an interval."""
        cells = {value.quantity.key: value.cell for value in self.values}
        return [(value.label, value.text(cells, separator)) for value in self.shown_values()]

    def sheet(self, table: Table) -> list[list[Cell]]:
        """A table for a spreadsheet: headings, then rows at full precision, with what each proposal holds."""
        columns = table.shown_columns()
        records = map(table.record, range(len(table.rows)))
        rows = [[flat(c.named(record[c.key])) for c in columns] for record in records]
        headings: list[Cell] = [column.heading for column in columns]
        if table.proposes and self.offer:
            headings += self.offer.present.units
            for row, proposal in zip(rows, self.offer.proposals, strict=True):
                row += map(proposal.holding, proposal.units)
        return [headings, *rows]

    def to_json(self) -> dict[str, Any]:
        """The result as `standfast run --json` prints it."""
        return {
            "values": {key: plain(cell) for value in self.values for key, cell in value.cells().items()},
            "tables": {
                table.key: [
                    {key: _in_json(cell) for key, cell in table.record(i).items()} for i in range(len(table.rows))
                ]
                for table in self.tables
            },
            "notes": [*self.notes, self.basis],
        }


def plain(cell: Cell) -> Cell:
    """A cell as JSON can hold it."""
    if isinstance(cell, float):
        return None if math.isnan(cell) else str(float(cell)) if math.isinf(cell) else float(cell)
    return cell


def flat(cell: Cell) -> Cell:
    """A cell as a spreadsheet can hold it."""
    return ", ".join(cell) if isinstance(cell, tuple) else plain(cell)


def _in_json(cell: Cell) -> object:
    return list(cell) if isinstance(cell, tuple) else plain(cell)
