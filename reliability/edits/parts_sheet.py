"""The parts as a sheet of cells, and pasting a spreadsheet's range into it."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from standfast.reliability.edits import part_fields
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.edits.part_fields import PartField
from standfast.reliability.edits.parts import rename_part
from standfast.reliability.errors import StandfastError, within
from standfast.reliability.lifetimes.laws import Exponential
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.studies.declaration import Catalogue

NAME = "Part"
FIRST_RESOURCE = 3
MOST_ROWS = 10_000


def sheet_fields(project: Project) -> list[PartField]:
    """The columns after the name: what nearly every parts list has, and then the details of the life law."""
    unit = project.time_unit
    return [
        part_fields.mean_field("life", unit),
        part_fields.mean_field("repair", unit),
        *map(part_fields.resource_field, project.resources),
        part_fields.law_field("life"),
        part_fields.probability_field(),
        part_fields.parameter_field(
            "life", "Shape", "Weibull or gamma shape; lognormal σ.", "shape", "sigma"
        ),
        part_fields.parameter_field("life", "Scale", "Weibull or gamma scale; lognormal μ.", "scale", "mu"),
    ]


def read_range(text: str) -> list[list[str]]:
    """The cells of a range as spreadsheets put it on the clipboard, without its blank rows."""
    rows = csv.reader(io.StringIO(text.lstrip("\ufeff"), newline=""), dialect="excel-tab")
    try:
        cells = [[cell.strip() for cell in row] for row in rows if any(cell.strip() for cell in row)]
    except csv.Error as error:
        raise StandfastError(f"the text is not a range of cells: {error}") from None
    if len(cells) > MOST_ROWS:
        raise StandfastError(f"at most {MOST_ROWS} rows can be pasted at once, not {len(cells)}")
    return cells


def paste_range(
    project: Project, cells: list[list[str]], parts: Sequence[str], column: int, catalogue: Catalogue
) -> Project:
    """Paste cells over `parts` from a column on, adding parts for further rows. All of it goes in, or none.

    A range whose first row is headings goes by those instead: its rows update or add the parts that they name.
    """
    if len(cells) > 1 and _key(cells[0][0]) in ("part", "name"):
        return _paste_by_headings(project, cells)
    fields = sheet_fields(project)
    changed = dict(project.parts)
    renames = {}
    blank = _blank_part(project)
    for number, row in enumerate(cells):
        if any(row[1 + len(fields) - column :]):
            raise StandfastError(
                "the range is wider than the table; add its resource columns first", f"row {number + 1}"
            )
        title, values = (row[0], row[1:]) if column == 0 else ("", row)
        texts = dict(zip(fields[max(column - 1, 0) :], values, strict=False))
        if number < len(parts):
            name = parts[number]
            renames[name] = title or name
        elif (name := title or fresh_name("Part 1", changed)) in changed:
            raise StandfastError(f'there is already a part "{name}"', f"row {number + 1}")
        with within(f"row {number + 1}"):
            changed[name] = _written(changed.get(name), texts, blank)
    project = project.but(parts=changed)
    for old, new in renames.items():
        project = project if old == new else rename_part(project, old, new, catalogue)
    return project


def _blank_part(project: Project) -> Part:
    return Part(life=Exponential(mean=1), resources=dict.fromkeys(project.resources, 0.0))


def _key(heading: str) -> str:
    return re.sub(r"\s+", " ", heading).casefold()


def _paste_by_headings(project: Project, cells: list[list[str]]) -> Project:
    unit = project.time_unit
    known: dict[str, PartField] = {}
    for field in (*part_fields.all_fields(unit, []), *sheet_fields(project)):
        for label in (field.label, re.sub(rf" \((1/)?{re.escape(unit)}\)$", "", field.label)):
            known[_key(label)] = known[_key(label.replace("MTBF", "MTTF"))] = field
    fields = []
    for heading in cells[0][1:]:
        if _key(heading) not in known:
            if not heading or re.match(
                r"(mtbf|mttf|mttr|failure rate|fit|scale|(un)?(reli|avail)ability)\b", _key(heading)
            ):
                headings = ", ".join(field.label for field in sheet_fields(project))
                raise StandfastError(
                    f'the heading "{heading}" is not understood; the columns are {headings}', "row 1"
                )
            known[_key(heading)] = part_fields.resource_field(heading)
        if known[_key(heading)] in fields:
            raise StandfastError(f'the column "{heading}" appears twice', "row 1")
        fields.append(known[_key(heading)])
    changed, blank = dict(project.parts), _blank_part(project)
    for number, (name, *values) in enumerate(cells[1:], 2):
        with within(f"row {number}"):
            if not name or any(name == row[0] for row in cells[1 : number - 1]):
                raise StandfastError(f'the part "{name}" appears twice' if name else "the part has no name")
            if any(values[len(fields) :]):
                raise StandfastError("a cell has no heading")
            changed[name] = _written(changed.get(name), dict(zip(fields, values, strict=False)), blank)
    return project.but(parts=changed)


def _written(old: Part | None, texts: Mapping[PartField, str], blank: Part) -> Part:
    """A part with cells written into it: first its law, then the law's parameters, and last the means."""
    part = old or blank
    has_life = old is not None
    for field in sorted(texts, key=lambda field: (not field.options, field.label.startswith("MT"))):
        text, present = texts[field], field.read(part)
        with within(field.label):
            if (text and (text != present or not has_life)) or (
                not text and present and field.label.startswith("MTTR")
            ):
                part = field.write(part, text)
        has_life |= bool(text) and field.label.startswith(
            ("MTBF", "Failure rate", "FIT", "Scale", "μ", "Probability")
        )
    if not has_life:
        raise StandfastError("a new part needs an MTBF, a scale or a probability")
    return part
