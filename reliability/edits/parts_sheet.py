"""The parts as a sheet of cells, and pasting a spreadsheet's range into it."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from standfast.reliability.edits import part_fields
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.edits.part_fields import PartField
from standfast.reliability.edits.parts import rename_part
from standfast.reliability.errors import StandfastError, within
from standfast.reliability.lifetimes.laws import Exponential, Law
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.studies.declaration import Catalogue

NAME = "Part"
FIRST_RESOURCE = 3
_NAME_HEADINGS = ("part", "name", "part name")
_ORDER = ("law", "parameter", "scale", "mean", "repair time", "resource")


def sheet_fields(project: Project) -> list[PartField]:
    """The columns after the name: what nearly every parts list has, and then the details of the life law."""
    unit = project.time_unit
    return [
        part_fields.mean_field("life", unit),
        part_fields.mean_field("repair", unit),
        *map(part_fields.resource_field, project.resources),
        part_fields.law_field("life"),
        part_fields.probability_field(),
        part_fields.parameter_field("life", "Shape", "Weibull or gamma shape; lognormal σ.", "shape", "sigma"),
        part_fields.parameter_field("life", "Scale", "Weibull or gamma scale; lognormal μ.", "scale", "mu"),
    ]


def paste_range(
    project: Project, cells: list[list[str]], parts: Sequence[str], column: int, catalogue: Catalogue
) -> Project:
    """Paste cells over `parts` from a column on, adding parts for further rows. All of it goes in, or none.

    A range whose first row is headings goes by those instead: its rows update or add the parts that they name.
    """
    if not cells:
        raise StandfastError("the clipboard holds no cells")
    if len(cells) > 1 and any(_key(cell) in ("total", "totals", "sum") for cell in cells[-1]):
        raise StandfastError("this looks like a total and not a part; copy the range without it", f"row {len(cells)}")
    if table := _under_headings(cells):
        return _paste_by_headings(project, table)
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
    return unicodedata.normalize("NFKC", heading).casefold()


def _under_headings(cells: list[list[str]]) -> list[list[str]] | None:
    """If the range has headings: it without a title above them or empty columns, and with the names first."""
    for top, row in enumerate(cells[:-1]):
        if any(_key(cell) in _NAME_HEADINGS for cell in row):
            columns = [column for column in zip_longest(*cells[top:], fillvalue="") if any(column)]
            columns.sort(key=lambda column: _key(column[0]) not in _NAME_HEADINGS)
            return [list(row) for row in zip(*columns, strict=True)]
        if sum(map(bool, row)) > 1:
            break
    return None


def _is_remarks(column: Sequence[str]) -> bool:
    """Whether a column holds text and no figure at all, so that it can be no resource."""
    return any(column[1:]) and not any(cell.lstrip("+-.,")[:1].isdigit() for cell in column[1:])


def _paste_by_headings(project: Project, cells: list[list[str]]) -> Project:
    unit = project.time_unit
    known: dict[str, PartField] = {}
    for field in (*part_fields.all_fields(unit, []), *sheet_fields(project)):
        for label in (field.label, re.sub(rf" \((1/)?{re.escape(unit)}\)$", "", field.label)):
            known[_key(label)] = known[_key(label.replace("MTBF", "MTTF"))] = field
    columns = list(zip(*cells, strict=True))
    columns[1:] = [column for column in columns[1:] if _key(column[0]) in known or not _is_remarks(column)]
    cells = [list(row) for row in zip(*columns, strict=True)]
    fields = []
    for heading in cells[0][1:]:
        if _key(heading) not in known:
            if not heading or re.match(
                r"(mtbf|mttf|mttr|failure rate|fit|scale|(un)?(reli|avail)ability)\b", _key(heading)
            ):
                labels = ", ".join(field.label for field in sheet_fields(project))
                raise StandfastError(f'the heading "{heading}" is not understood; the columns are {labels}', "row 1")
            known[_key(heading)] = part_fields.resource_field(heading)
        if known[_key(heading)] in fields:
            raise StandfastError(f'the column "{heading}" appears twice', "row 1")
        fields.append(known[_key(heading)])
    changed, blank, seen = dict(project.parts), _blank_part(project), set()
    for number, (name, *values) in enumerate(cells[1:], 2):
        with within(f"row {number}"):
            if not name or name in seen:
                raise StandfastError(f'the part "{name}" appears twice' if name else "the part has no name")
            seen.add(name)
            changed[name] = _written(changed.get(name), dict(zip(fields, values, strict=False)), blank)
    return project.but(parts=changed)


def _written(old: Part | None, texts: Mapping[PartField, str], blank: Part) -> Part:
    """A part with cells written into it: first its law, then the law's parameters, and last the means."""
    if old is None and not any(text and field.sets in ("scale", "mean") for field, text in texts.items()):
        raise StandfastError("a new part needs an MTBF, a scale or a probability")
    part, settled_by = old or blank, ""
    has_scale = any(text and field.sets == "scale" for field, text in texts.items())
    for field in sorted(texts, key=lambda field: _ORDER.index(field.sets)):
        text = texts[field]
        unchanged = old is not None and text == field.read(old)
        if not text and not (field.sets == "repair time" and part.repair):
            continue
        if unchanged and field.sets == "mean" and (has_scale or settled_by):
            continue  # an old mean yields to another cell that fixes the life
        with within(field.label):
            written = part if text == field.read(part) and field.sets != "resource" else field.write(part, text)
            if field.sets == "mean" and settled_by:
                if not _same_life(part, written):
                    raise StandfastError(f"{text} disagrees with the column {settled_by}; leave one of them empty")
                continue
        if field.sets in ("scale", "mean") and not unchanged:
            settled_by = field.label
        part = written
    return part


def _same_life(first: Part, second: Part) -> bool:
    """Whether two lives have the same mean, allowing for the rounding in a spreadsheet."""
    a, b = first.life, second.life
    return isinstance(a, Law) and isinstance(b, Law) and math.isclose(a.mean_time, b.mean_time, rel_tol=1e-3)
