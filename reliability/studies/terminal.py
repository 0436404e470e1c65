"""Results and progress in a terminal. Users' text goes in as `Text`, so it is never read as markup."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Literal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from standfast.reliability.base.progress import Progress
from standfast.reliability.studies.result import Result


def print_result(name: str, result: Result, file: IO[str] | None = None) -> None:
    console = Console(file=file, force_jupyter=False)
    console.print(Text(name, "bold underline"), Text(result.summary), "", sep="\n")
    if texts := result.value_texts():
        values = Table.grid(padding=(0, 3))
        for label, text in texts:
            values.add_row(Text(label), Text(text))
        console.print(values, "")
    for table in result.tables:
        if table.rows:
            grid = Table(title=Text(table.title, "bold"), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
            for column in table.shown_columns():
                justify: Literal["left", "right"] = "left" if table.is_text(column) else "right"
                grid.add_column(Text(column.heading), justify=justify, max_width=64 if column.prose else None)
            for row in table.texts():
                grid.add_row(*map(Text, row))
            # A narrow terminal may wrap a line, but must not cut a number.
            Console(file=file, force_jupyter=False, width=10_000).print(grid)
    for note in (*result.notes, result.basis):
        console.print(Text(f"Note: {note}"))
    console.print()


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """A progress callback that shows a spinner on standard error, if that is a terminal."""
    with Console(stderr=True).status("") as status:
        shown = ""

        def progress(fraction: float | None, step: str) -> None:
            nonlocal shown
            if (text := step if fraction is None else f"{step} ({fraction:.0%})") != shown:
                status.update(Text(shown := text))

        yield progress
