"""The answer of a study, for programs and notebooks."""

import io
import math
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from standfast.reliability.api.arguments import shown
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.project.files import save_project
from standfast.reliability.project.model import Project, StudyEntry
from standfast.reliability.studies import result as found
from standfast.reliability.studies.declaration import Catalogue

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Row = dict[str, Any]


def file_path(path: object, place: str = "path") -> Path:
    if not isinstance(path, str | os.PathLike):
        raise StandfastError(f"must be the path of a file, not {shown(path)}", place)
    return Path(path)


def _in_python(cell: found.Cell) -> Any:
    if isinstance(cell, float):
        return None if math.isnan(cell) else float(cell)
    return list(cell) if isinstance(cell, tuple) else cell


class Table(Sequence[Row]):
    """A list of rows, each a dictionary with the keys that the manual lists. A figure that does not exist is None.

    >>> from standfast.reliability import Exponential, Part
    >>> table = Part(name="fan", life=Exponential(mean=1000)).figures([100, 200]).tables["over_time"]
    >>> len(table), table[0]["time"], round(table[0]["reliability"], 4)
    (2, 100.0, 0.9048)
    """

    def __init__(self, table: found.Table) -> None:
        self._table = table

    @property
    def columns(self) -> list[str]:
        """The keys of each row."""
        return [column.key for column in self._table.columns]

    def to_pandas(self) -> "DataFrame":
        """The table as a data frame, with NaN for a figure that does not exist.

        >>> from standfast.reliability import Exponential, Part
        >>> table = Part(name="fan", life=Exponential(mean=1000)).figures([100, 200]).tables["over_time"]
        >>> table.to_pandas()[["time", "reliability"]].round(4)
            time  reliability
        0  100.0       0.9048
        1  200.0       0.8187
        """
        import pandas

        rows = [[math.nan if cell is None else cell for cell in row.values()] for row in self]
        return pandas.DataFrame(rows, columns=self.columns)

    def __len__(self) -> int:
        return len(self._table.rows)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, str):
            raise TypeError(f"rows go by number; for a column, use [row[{index!r}] for row in table] or to_pandas()")
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        return {key: _in_python(cell) for key, cell in self._table.record(index).items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table | list) and list(self) == list(other)

    def __repr__(self) -> str:
        return f'Table "{self._table.title}": {len(self)} × ({", ".join(self.columns)})'

    def _repr_html_(self) -> str:
        from standfast.reliability.api.notebook import html

        return html(tables=[self._table])


class Result:
    """What a study found. It shows itself in a notebook, with its plots, and `print` gives it in full.

    >>> from standfast.reliability import Exponential, Part
    >>> result = Part(name="pump", life=Exponential(mean=990), repair=Exponential(mean=10)).figures()
    >>> result.summary
    'Long-run availability is 0.99, or 87.6 h down a year in 8.76 outages; the MTBF is 1000 h, down time included.'
    >>> round(result.values["mtbf"]), list(result.tables)
    (1000, ['over_time', 'b_lives'])
    """

    def __init__(self, catalogue: Catalogue, project: Project, kind: str, inputs: Mapping[str, Any]) -> None:
        name = fresh_name(catalogue[kind].title, project.studies)
        entry = StudyEntry.checked({**inputs, "kind": kind})
        self._project = project.model_copy(update={"studies": {**project.studies, name: entry}})
        try:
            self._result = catalogue.run(self._project, name)
        except StandfastError as error:  # the inputs are the arguments, so they are place enough
            raise type(error)(error.cause, *map(self._argument, error.place[2:3]), *error.place[3:]) from None

    def _argument(self, key: str) -> str:
        """The name of the argument that gave one of the study's inputs."""
        return "system" if key == "diagram" else key

    @property
    def summary(self) -> str:
        """The answer in a sentence or two."""
        return self._result.summary

    @property
    def basis(self) -> str:
        """Which figures are exact, numerical, approximate or simulated."""
        return self._result.basis

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out, and why any figure is missing."""
        return list(self._result.notes)

    @cached_property
    def values(self) -> dict[str, Any]:
        """The single figures, by the keys that the manual lists. One that does not exist is None."""
        return {key: _in_python(cell) for value in self._result.values for key, cell in value.cells().items()}

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The tables, by the keys that the manual lists."""
        return {table.key: Table(table) for table in self._result.tables}

    def plots(self) -> dict[str, "Figure"]:
        """New matplotlib figures, by title, to change or to save.

        >>> from standfast.reliability import Part, Weibull
        >>> plots = Part(name="fan", life=Weibull(shape=2, scale=1000)).figures([2000]).plots()
        >>> list(plots)
        ['Reliability', 'Hazard']
        >>> plots["Hazard"].savefig("hazard.png")
        """
        from standfast.reliability.api.plotting import figure_of

        figures: dict[str, Figure] = {}
        for plot in self._result.plots():
            figures[fresh_name(plot.title, figures)] = figure_of(plot)
        return figures

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a project file with this study in it, for the window or for `standfast report`.

        >>> from standfast.main import load_project, run_study
        >>> from standfast.reliability import fit
        >>> fit([120, 340, 540], model="exponential").save("fans.rbd.json")
        >>> round(run_study(load_project("fans.rbd.json"), "Fit")["values"]["mean"], 1)
        333.3
        """
        save_project(self._project, file_path(path))

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self.summary}"

    def __str__(self) -> str:
        from standfast.reliability.studies.terminal import print_result

        print_result([*self._project.studies][-1], self._result, text := io.StringIO())
        return text.getvalue().rstrip()

    def _repr_html_(self) -> str:
        from standfast.reliability.api.notebook import html

        return html(self._result, self._result.tables, self.plots())
