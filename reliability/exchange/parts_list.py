"""Parts from a table, with a series diagram if the table gives their subsystems or quantities."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.record import LONGEST_NAME, LONGEST_REMARK, checked_name
from standfast.reliability.base.text import writing
from standfast.reliability.base.text.cells import MOST_ROWS
from standfast.reliability.edits.capacities import with_capacity_unit
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.exchange.headings import ROLES, Column, bare, resource_name
from standfast.reliability.exchange.imported import Imported, is_blank, without_empty_diagrams
from standfast.reliability.exchange.part_rows import PartReader
from standfast.reliability.exchange.table import Table
from standfast.reliability.exchange.table_numbers import Numbers, capacity_unit, own_time_unit
from standfast.reliability.exchange.units import plain_words
from standfast.reliability.project.diagram import IN, MOST_UNITS, OUT, TERMINALS, Diagram, UnitsBlock
from standfast.reliability.project.model import Project, StudyEntry
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.components.parts import unit_of

MOST_UNITS_AT_FIRST = 3
_OF_BLOCKS = {"tag": r"(equipment )?tags?( no| number)?", "note": r"(note|comment|remark)s?"}
"""The headings of what a block keeps, if the table gives a diagram."""


def settle_part_columns(table: Table, project: Project) -> None:
    """A quantity stays a resource if the project has one of that name. A line's total rate is not that of one unit."""
    for index in table.having("quantity"):
        if resource_name(table.headings[index]) in map(resource_name, project.resources):
            table.columns[index] = Column("resource")
    for role, pattern in _OF_BLOCKS.items() if table.having("quantity") or table.having("subsystem") else ():
        found = (i for i in table.having("ignore") if re.fullmatch(pattern, bare(table.headings[i])))
        table.choose(dict.fromkeys(list(found)[:1], Column(role)))
    rates = table.having("rate") if table.having("quantity") else []
    totals = [index for index in rates if {"total", "sum", "extended", "line"} & {*bare(table.headings[index]).split()}]
    for index in totals:
        if len(totals) < len(rates):
            table.columns[index] = Column("ignore")
        else:
            table.doubts[index] = 'this could be the "rate" of one unit or of the whole quantity, and must be of one'


def import_parts(table: Table, project: Project) -> Imported:
    """Rows update the parts that they name, and add the others."""
    if len(table.rows) > MOST_ROWS:
        raise StandfastError(f"a parts list has at most {MOST_ROWS} rows, not {len(table.rows)}")
    name_column, subsystem_column = table.only("name"), table.only("subsystem")
    if name_column is None and subsystem_column is None:
        raise StandfastError('no column names the parts; head one "Part"', f"row {table.heading_row}")
    if not project.parts and not any(ROLES["parts"][column.role].defines for column in table.columns):
        wanted = "MTBF, failure rate, FIT, reliability, availability or Weibull scale"
        raise StandfastError(f"no column gives the parts' lives; head one {wanted}", f"row {table.heading_row}")
    quantities = table.only("quantity")
    table.check_shape()
    if is_blank(project):
        project = project.but(time_unit=own_time_unit(table, project.time_unit))
    notes = [*table.notes, *table.left_out()]
    if (capacities := table.only("capacity")) is not None:
        unit = capacity_unit(table, capacities)
        with table.at(None, capacities):
            project = with_capacity_unit(project, unit)
        in_unit = f', in "{project.capacity_unit}"' * bool(project.capacity_unit)
        notes.append(f'"{table.headings[capacities]}" is taken as what one unit delivers{in_unit}.')
    reader = PartReader(table, project)
    subsystems = _subsystems(table, subsystem_column, notes) if subsystem_column is not None else [""] * len(table.rows)
    parts = _named_parts(
        table, reader, project, name_column if name_column is not None else subsystem_column or 0, subsystems, notes
    )
    found = {name: part for name, _, part in parts}
    summary = writing.counted(len(found.keys() - project.parts.keys()), "new part")
    if updated := [name for name in found if name in project.parts]:
        summary += f" and new figures for {writing.names(updated, 4)}"
    notes += reader.notes
    if quantities is not None:
        texts = _block_texts(table, [name for name, _, _ in parts])
        counts = _quantities(table, reader.numbers, quantities, [name for name, _, _ in parts])
        project, diagram = _with_bill(
            without_empty_diagrams(project).but(parts={**project.parts, **found}), counts, texts
        )
        notes.append("As in a bill of materials, all units are needed: a quantity gives no redundancy.")
        summary += f", a diagram of {writing.counted(counts.total(), 'unit')} in series, and a study of it."
        return Imported(project, summary, ("diagram", diagram), notes)
    if subsystem_column is None:
        return Imported(project.but(parts={**project.parts, **found}), f"{summary}.", ("parts", ""), notes)
    candidates: dict[str, list[str]] = {}
    for name, subsystem, _ in parts:
        candidates.setdefault(subsystem, []).append(name)
    project = without_empty_diagrams(project).but(parts={**project.parts, **found})
    project, diagram = _with_system(project, candidates, _block_texts(table, subsystems))
    if any(len(names) > 1 for names in candidates.values()):
        notes.append("A subsystem's parts are taken as alternatives: its block starts with one unit of the first.")
    blocks = writing.counted(len(candidates), "subsystem")
    return Imported(
        project, f"{summary}, a diagram of {blocks} in series, and an allocation study.", ("diagram", diagram), notes
    )


def _subsystems(table: Table, index: int, notes: list[str]) -> list[str]:
    """Each row's subsystem. An empty cell continues the one above, and spellings that differ in case are one."""
    texts = [table.text(row, index) for row in table.rows]
    if not texts[0]:
        raise StandfastError("the first part has no subsystem", *table.place(table.rows[0], index))
    if not all(texts):
        notes.append("A part with no subsystem is in that of the row above.")
    spellings: dict[str, str] = {}
    for text, _ in sorted(
        Counter(filter(None, texts)).items(), key=lambda pair: (-pair[1], not pair[0].istitle(), len(pair[0]))
    ):
        if spellings.setdefault(_key(text), text) != text:
            notes.append(f'The subsystem "{text}" is taken as "{spellings[_key(text)]}".')
    for row in range(1, len(texts)):
        texts[row] = texts[row] or texts[row - 1]
    return [spellings[_key(text)] for text in texts]


def _key(name: str) -> str:
    return plain_words(name).rstrip(".")


def _named_parts(
    table: Table, reader: PartReader, project: Project, index: int, subsystems: list[str], notes: list[str]
) -> list[tuple[str, str, Part]]:
    """Each row's name, subsystem and part. One name may serve in several subsystems, for one part or for several."""
    found, first_row = [], dict[tuple[str, str], tuple[int, Part]]()
    for row, subsystem in zip(table.rows, subsystems, strict=True):
        with table.at(row, index):
            if not (name := table.text(row, index)):
                raise StandfastError("the part has no name")
            checked_name(name)
        part = reader.part(row, name, project.parts.get(name))
        first, same = first_row.setdefault((name, subsystem), (row.number, part))
        if first != row.number and not (table.having("quantity") and part == same):
            raise StandfastError(
                f'the part "{name}" appears twice; it is also in row {first}', *table.place(row, index)
            )
        found.append((name, subsystem, part))
    figures: dict[str, Part] = {}
    if unlike := {name: None for name, _, part in found if figures.setdefault(name, part) != part}:
        notes.append(
            f"The figures of {writing.names(unlike)} differ between subsystems, so each gets a part of its own."
        )
    return [
        (f"{subsystem[:98]} / {name[:98]}" if name in unlike else name, subsystem, part)
        for name, subsystem, part in found
    ]


def _quantities(table: Table, numbers: Numbers, index: int, names: list[str]) -> Counter[str]:
    """The units of each part in all its rows. Those of which there are none are left out."""
    counts = Counter[str]()
    for row, name in zip(table.rows, names, strict=True):
        if (count := numbers.read(row, index)) is None or count < 0 or not count.is_integer():
            raise StandfastError("the quantity must be a whole number", *table.place(row, index))
        counts[name] += int(count)
        if counts[name] > MOST_UNITS:
            raise StandfastError(f"a block holds at most {MOST_UNITS} units", *table.place(row, index))
    if not counts.total():
        raise StandfastError("every quantity is 0", *table.place(None, index))
    return +counts


_Texts = Mapping[str, Mapping[str, str | None]]


def _block_texts(table: Table, blocks: list[str]) -> _Texts:
    """The tag and the note of each block, from all its rows. `blocks` has the block of each row."""
    found: dict[str, dict[str, dict[str, None]]] = {block: {} for block in blocks}
    for role, longest in (("tag", LONGEST_NAME), ("note", LONGEST_REMARK)):
        index = table.only(role)
        for row, block in zip(table.rows, blocks, strict=True):
            if table.has_value(row, index):
                found[block].setdefault(role, {})[table.text(row, index)] = None
                if len("; ".join(found[block][role])) > longest:
                    raise StandfastError(f"a {role} has at most {longest} characters", *table.place(row, index or 0))
    return {block: {role: "; ".join(texts) for role, texts in own.items()} for block, own in found.items()}


def _with_series(project: Project, blocks: Mapping[str, UnitsBlock]) -> tuple[Project, str]:
    """With a diagram of these blocks, unless it has that already, and the diagram's name."""
    diagram = Diagram.of(blocks=blocks, links=list(pairwise([IN, *blocks, OUT])))
    same = (name for name, drawn in project.diagrams.items() if drawn == diagram)
    name = next(same, fresh_name("Main", project.diagrams))
    return project.but(diagrams={**project.diagrams, name: diagram}), name


def _with_study(project: Project, wanted: str, study: Mapping[str, object]) -> Project:
    if (entry := StudyEntry.checked(study)) in project.studies.values():
        return project
    return project.but(studies={**project.studies, fresh_name(wanted, project.studies): entry})


def _with_bill(project: Project, counts: Mapping[str, int], texts: _Texts) -> tuple[Project, str]:
    blocks = {
        fresh_name(part, TERMINALS): UnitsBlock.of(units={part: n}, required=n, **texts[part])
        for part, n in counts.items()
    }
    project, name = _with_series(project, blocks)
    return _with_study(project, "system", {"kind": "system", "diagram": name, "times": [project.mission]}), name


def _with_system(project: Project, candidates: Mapping[str, list[str]], texts: _Texts) -> tuple[Project, str]:
    choices = {fresh_name(name[:LONGEST_NAME], TERMINALS): parts for name, parts in candidates.items()}
    blocks = {
        name: UnitsBlock.of(units={parts[0]: 1}, **texts[subsystem])
        for subsystem, (name, parts) in zip(candidates, choices.items(), strict=True)
    }
    project, name = _with_series(project, blocks)
    parts = [project.parts[part] for listed in choices.values() for part in listed]
    study: dict[str, object] = {"kind": "allocation", "diagram": name, "time_limit": 30}
    study["measure"] = "availability" if any(part.repairable for part in parts) else "reliability"
    if any(unit_of(part).fails_for_good or part.is_tested for part in parts):
        study["time"] = project.mission
    if used := [name for name in project.resources_cost_first if any(part.resources.get(name) for part in parts)]:
        study["against"] = used[0]
    study["choices"] = {block: {"parts": listed, "max": MOST_UNITS_AT_FIRST} for block, listed in choices.items()}
    return _with_study(project, "Redundancy allocation", study), name
