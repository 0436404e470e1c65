"""A dataset from a table of failures and suspensions."""

import re

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.exchange.dated_lives import DatedLives
from standfast.reliability.exchange.grids import Row
from standfast.reliability.exchange.headings import ROLES, recognised, resource_name
from standfast.reliability.exchange.imported import Imported, is_blank
from standfast.reliability.exchange.life_columns import STATUS_ROLES, holds_flags, status_word, statuses
from standfast.reliability.exchange.table import Table
from standfast.reliability.exchange.table_numbers import Numbers, own_time_unit
from standfast.reliability.project.dataset import MOST_ROWS, Dataset, Observation
from standfast.reliability.project.model import Project, StudyEntry

_UNFINISHED = ("censored", "suspended", "unfinished", "ongoing")


def has_headings(text: str) -> bool:
    """Whether a range starts with the heading of a time, perhaps under a title. It is then imported, and not pasted."""
    lines = [line for line in text[:5000].splitlines() if line.strip()]
    found = (recognised(cell.strip(), "life") for line in lines[:-1][:5] for cell in line.split("\t"))
    return any(column and column.role == "time" for column in found) and not re.match(r"\s*\d", lines[0])


class _Reader:
    def __init__(self, table: Table, unit: str, dates: DatedLives | None) -> None:
        self._table, self._dates = table, dates
        self.words: dict[int, list[str]] = {}
        self._time, self.status = table.only("time"), table.only(*STATUS_ROLES)
        if self._time is None and not dates and (self.status is None or not table.having("covariate")):
            raise StandfastError('no column gives the times; head one "Time" or "Hours"', f"row {table.heading_row}")
        self._second, self._state, self._next = map(table.only, ("second_time", "state", "next_state"))
        self._until, self._count, self._group, self._entry = map(table.only, ("until", "count", "group", "entry"))
        self._statuses = {} if self.status is None else statuses(table, self.status)
        self._covariates = {resource_name(table.headings[index]): index for index in table.having("covariate")}
        if twice := sorted(set(table.having("covariate")) - set(self._covariates.values())):
            raise StandfastError("this heading appears twice", *table.place(None, twice[0]))

        self._of_words = {index for index in self._covariates.values() if not table.is_mostly_figures(index)}
        self.numbers = Numbers(table, unit)

    def _covariate(self, row: Row, index: int) -> float | str | None:
        if index in self._of_words:
            return self._table.text(row, index) if self._table.has_value(row, index) else None
        if self._table.is_word(row, index):
            self.words.setdefault(index, []).append(str(row.number))
            return None
        return self.numbers.read(row, index)

    def _stay(self, row: Row) -> dict[str, object]:
        """A stay is unfinished if it has no next state, the same one, or a word for "suspended" in its place."""
        state, after = (
            self._table.text(row, index) if self._table.has_value(row, index) else None
            for index in (self._state, self._next)
        )
        if after and (after.casefold() == (state or "").casefold() or status_word(after) in _UNFINISHED):
            after = None
        return {"state": state, "next_state": after} | (
            {"status": "suspended"} if self._next is not None and not after else {}
        )

    def observation(self, row: Row) -> Observation | None:
        """None for a row of no units."""
        table, count = self._table, self.numbers.read(row, self._count)
        if count is None and self._count is not None:
            raise StandfastError("the count is missing", *table.place(row, self._count))
        life = (
            self._dates.life(row, self._statuses.get(table.text(row, self.status))) if self._dates else self._life(row)
        )
        if count == 0:
            return None
        fields = {**life, "count": count or 1}
        covariates = {
            name: value for name, i in self._covariates.items() if (value := self._covariate(row, i)) is not None
        }
        extra = {} if self._state is None and self._next is None else self._stay(row)
        extra |= {} if self._second is None else {"second_time": self.numbers.read(row, self._second)}
        try:
            return Observation.checked(
                {**fields, "group": table.text(row, self._group) or None, "covariates": covariates, **extra}
            )
        except StandfastError as error:
            places = {"until": self._until, "count": self._count, "group": self._group, "second_time": self._second}
            places |= {"state": self._state, "next_state": self._next, "entry": self._entry, **self._covariates}
            index = next((found for key in error.place if (found := places.get(key)) is not None), self._time or 0)
            raise StandfastError(error.cause, *table.place(row, index)) from None

    def _life(self, row: Row) -> dict[str, object]:
        table, cell = self._table, self._table.cell(row, self._time)
        runs_on = isinstance(cell, str) and cell.endswith("+")  # "1200+" is a suspension
        is_open, is_endless = (
            str(cell).lower() == "-inf" and self._until is not None,
            table.is_endless(row, self._until),
        )
        time = self.numbers.read(row, self._time, str(cell)[:-1].strip() if runs_on else "" if is_open else None)
        time = 0.0 if self._time is None else time
        until = None if is_endless else self.numbers.read(row, self._until)
        status = self._statuses.get(table.text(row, self.status), "suspended" if runs_on else "failed")
        if time is None and until is not None and status != "suspended":
            time, until, status = until, None, "found_failed"
        elif until is None and self._until is not None and self.status is None:
            status = "suspended"
        is_interval = (
            status_word(table.text(row, self.status)).startswith("i") if status == "failed" and until is None else False
        )
        for is_wrong, cause, index in (
            (time is None, "the time is missing", self._time),
            (runs_on and status != "suspended", 'a "+" marks a suspension, but the status is a failure', self._time),
            (is_interval, 'a failure in an interval needs its end, in a column "Until"', self.status),
            (is_endless and status != "suspended", "this has no end, but the status is a failure", self._until),
        ):
            if is_wrong:
                raise StandfastError(cause, *table.place(row, index or 0))
        entry = self.numbers.read(row, self._entry) or None
        return {"time": time, "status": status, "until": None if until == time else until, "entry": entry}


def import_life_data(table: Table, project: Project, title: str, progress: Progress) -> Imported:
    if len(table.rows) > MOST_ROWS:
        raise StandfastError(f"a dataset has at most {MOST_ROWS} rows, not {len(table.rows)}")
    is_dated = not table.having("time") and any(ROLES["life"][role].measure == "date" for role, _ in table.columns)
    table.check_shape()
    if is_blank(project):
        project = project.but(time_unit="d" if is_dated else own_time_unit(table, project.time_unit))
    reader = _Reader(table, project.time_unit, DatedLives(table, project.time_unit) if is_dated else None)
    notes = [*table.notes, *table.left_out(), *reader.numbers.notes]
    rows = []
    for done, row in enumerate(table.rows):
        if not done % 2000:
            progress(done / len(table.rows), "Reading the rows")
        rows.append(reader.observation(row))
    dataset = Dataset(rows=tuple(row for row in rows if row))
    if is_dated:
        notes.append(f'The lives are calendar time, in "{project.time_unit}", including any time out of use.')
    elif not table.having("time"):
        notes.append("No column gives a time, so all are 0. That suits logistic regression only.")
    for index, numbers in reader.words.items():
        where = f"{'row' if len(numbers) == 1 else 'rows'} {writing.names(numbers)}"
        notes.append(f'"{table.label(index)}" has a word among its numbers in {where}, which is taken as unknown.')
    if reader.status is None and not dataset.extra_columns and all(row.status == "failed" for row in dataset.rows):
        notes.append("No column gives a status, so every row is taken as a failure.")
        if flags := [table.label(index) for index in table.having("covariate") if holds_flags(table, index)]:
            notes.append(f"If {writing.names(flags)} tells the failures from the suspensions, read it as the status.")
    name = fresh_name(title, project.datasets)
    summary, studies = f'The dataset "{name}": {dataset.description}.', dict(project.studies)
    from standfast.reliability.life_data.fitting.fit_study import first_fit

    if inputs := first_fit(dataset, progress):
        studies[fresh_name(f"Fit of {name[:180]}", studies)] = StudyEntry.of(kind="fit", dataset=name, **inputs)
        summary += " A study fits a law to it."
    project = project.but(datasets={**project.datasets, name: dataset}, studies=studies)
    return Imported(project, summary, ("dataset", name), notes)
