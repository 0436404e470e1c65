"""One name for a design, wherever people meet it. For programs, each row keeps its own number."""

import re
from collections.abc import Sequence
from dataclasses import replace

from standfast.reliability.studies.result import Result, Table

_KEY = "design"


def with_repeats_named(result: Result) -> Result:
    """A design that is the best for several budgets has the number of its first row in them all."""
    if result.offer is None:
        return result
    first: dict[tuple[str, ...], int] = {}
    numbers = []
    for row, proposal in enumerate(result.offer.proposals, 1):
        numbers.append(first.setdefault(tuple(map(proposal.holding, proposal.units)), row))
    if len(first) == len(numbers):
        return result
    return with_design_names(result, numbers)


def design_names(result: Result) -> list[int | str]:
    """What follows "Design" in the label of each proposal."""
    names = (proposal.label.partition(" ")[2] for proposal in (result.offer.proposals if result.offer else ()))
    return [int(name) if name.isdecimal() else name for name in names]


def with_design_names(result: Result, names: Sequence[int | str]) -> Result:
    """The result with these names for its proposals, in their labels, its tables and its summary."""
    assert result.offer is not None
    proposals = [replace(one, label=f"Design {name}") for one, name in zip(result.offer.proposals, names, strict=True)]
    first_rows = {name: row for row, name in reversed(list(enumerate(names)))}
    cells = tuple(name if first_rows[name] == row else f"{name} again" for row, name in enumerate(names))

    def named(table: Table) -> Table:
        columns = [replace(column, names=cells) if column.key == _KEY else column for column in table.columns]
        return replace(table, columns=columns)

    return replace(
        result,
        summary=re.sub(r"(?<=The knee is design )\d+", lambda found: str(names[int(found[0]) - 1]), result.summary),
        offer=replace(result.offer, proposals=proposals),
        tables=list(map(named, result.tables)),
    )
