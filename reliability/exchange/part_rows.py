"""A row of a table as a part."""

import math
from decimal import Decimal

from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.catalogue import PART_LAWS
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.fixed import Fixed, complement
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.edits import part_fields
from standfast.reliability.edits.law_fields import kind_of_law
from standfast.reliability.edits.part_cells import blank_part, written
from standfast.reliability.edits.part_fields import PartField
from standfast.reliability.exchange.dangerous_rates import dangerous
from standfast.reliability.exchange.grids import Row
from standfast.reliability.exchange.headings import ENTRIES, ROLES, bare, resource_name
from standfast.reliability.exchange.table import Table
from standfast.reliability.exchange.table_numbers import Numbers
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.components.parts import unit_of

_MOST_BARE_RATE = 0.2
_FAILURE_RATES = ("rate", "undetected_rate", "detected_rate")
_LASTING = (part_fields.CAPACITY, *part_fields.NOTES)
"""What a part has even if it never fails."""
_PROBABILITIES = ("availability", "unavailability", "reliability", "unreliability")

_Cells = dict[PartField, tuple[str, int | None]]


class PartReader:
    """Reads each row of a table as a part, for a project whose time unit is settled."""

    def __init__(self, table: Table, project: Project) -> None:
        self._table, self._unit, self._blank = table, project.time_unit, blank_part(project)
        self._column = {
            role: table.only(role) for role in ROLES["parts"] if role not in ("resource", "ignore", "mtbf", "rate")
        }
        table.only("mttr", "repair_rate")
        known = {resource_name(name): name for name in project.resources}
        self._resources: dict[str, int] = {}
        for index in table.having("resource"):
            name = resource_name(table.headings[index])
            if self._resources.setdefault(known.get(name, name), index) != index:
                raise StandfastError("this heading appears twice", *table.place(None, index))
        self.numbers = Numbers(table, self._unit)
        self._notes = [*self.numbers.notes]
        self._check_bare_rates()
        self._entries = {
            part_fields.entry_field(entry, self._unit): place
            for role, entry in ENTRIES.items()
            if (place := self._column[role]) is not None
        }
        self._notes += self._counted_twice()
        self._remarks: dict[str, list[str]] = {}

    @property
    def notes(self) -> list[str]:
        return [*self._notes, *(remark.format(writing.names(names)) for remark, names in self._remarks.items())]

    def _check_bare_rates(self) -> None:
        """A rate with no unit is per hour, unless the part would then last no more than a few hours."""
        table = self._table
        for index in self.numbers.unstated if self._unit == "h" else ():
            for row in table.rows if table.columns[index].role in _FAILURE_RATES else ():
                if (rate := self.numbers.read(row, index) or 0) > _MOST_BARE_RATE:
                    cause = f"a failure rate of {writing.editable(rate)} can hardly be per hour; give its unit"
                    advice = "in the heading, such as (FIT), (per million hours), (1/y) or (1/h)"
                    raise StandfastError(f"{cause} {advice}", *table.place(row, index))

    def _never_fails(self, row: Row) -> bool:
        """Whether all that the row gives of the life is a failure rate of 0."""
        table = self._table
        others = (i for role in ("mtbf", "scale", "undetected_rate", "detected_rate") for i in table.having(role))
        rates = {self.numbers.read(row, index) for index in table.having("rate")} - {None}
        return rates == {0} and not any(self.numbers.read(row, index) for index in others)

    def _counted_twice(self) -> list[str]:
        """A mean down time usually includes the wait for the repair."""
        down, wait = (self._table.headings[i] if (i := self._column[r]) is not None else "" for r in ("mttr", "delay"))
        is_doubtful = wait and bare(down).startswith(("mdt", "mean down"))
        return [f'"{down}" is taken as the repair alone, and "{wait}" is added to it.'] * bool(is_doubtful)

    def _remark(self, text: str, name: str) -> None:
        self._remarks.setdefault(text, []).append(name)

    def _positive(self, row: Row, index: int | None) -> float | None:
        if index is not None and (value := self.numbers.read(row, index)) is not None:
            if value <= 0:
                raise StandfastError(
                    f"must be more than 0, not {self._table.text(row, index)}", *self._table.place(row, index)
                )
            return value
        return None

    def part(self, row: Row, name: str, old: Part | None = None) -> Part:
        """An `old` part keeps what the row does not give."""
        table, column = self._table, self._column
        if self._never_fails(row):
            self._remark("The failure rate of {} is 0, so it never fails, and has no repair or maintenance.", name)
            cells = self._resource_cells(row, name, old)
            cells |= {f: (self._entry_text(row, f, i), i) for f, i in self._entries.items() if f.entry in _LASTING}
            kept = {key: getattr(old, key) for key in ("resources", *(e.keys[0] for e in _LASTING))} if old else {}
            return self._written(row, Part.of(life=Fixed(reliability=1), **kept), cells)
        cells = self._life_cells(row, old)
        hidden = self._hidden_cells(row, name, old, cells)
        is_timed = any(field.sets in ("mean", "scale") for field in cells)
        shares = {role: self._share(row, role) for role in (*_PROBABILITIES, "probability")}
        given = {role: value for role, value in shares.items() if value is not None}
        if given and not is_timed:
            role, value = next(iter(given.items()))
            if role != "probability":
                cells[part_fields.law_field("life")] = f"Fixed {role}", column[role]
            elif not table.text(row, column["law"]) and not (old and isinstance(old.life, Fixed)):
                cause = "name the column reliability, availability or their complement, to say what it is"
                raise StandfastError(cause, *table.place(None, column[role] or 0))
            cells[part_fields.probability_field()] = repr(value), column[role]
            given.pop(role)
        mttr, rate = (self._positive(row, column[role]) for role in ("mttr", "repair_rate"))
        if (index := column["mttr"] if column["repair_rate"] is None else column["repair_rate"]) is not None:
            mttr = 1 / rate if rate else mttr
            cells[part_fields.mean_field("repair", self._unit)] = _text(mttr), index
        cells |= self._resource_cells(row, name, old)
        cells |= {field: (self._entry_text(row, field, index), index) for field, index in self._entries.items()}
        cells |= hidden
        part = self._written(row, old, cells)
        self._check_laws(row, part, old)
        for lost in part_fields.also_cleared(old, part, cells) if old else ():
            self._remark(f"The {lost} of {{}} no longer applies, and is cleared.", name)
        if isinstance(part.life, Constant) and table.text(row, column["law"]):
            advice = 'For a constant failure rate, write "Exponential".'
            self._remark(f"The life of {{}} is constant: it ends at exactly the MTBF. {advice}", name)
        for role, value in given.items():
            with table.at(row, column[role] or 0):
                part = self._reconciled(part, role, value, name)
        if not part.repairable and isinstance(part.life, Law) and column["mttr"] is not None:
            self._remark("No repair time is given for {}, so there is no repair.", name)
        if part.is_tested and not part.repair:
            self._remark("No repair time is given for {}, so what a test finds is put right at once.", name)
        return part

    def _written(self, row: Row, old: Part | None, cells: _Cells) -> Part:
        places = {field: self._table.place(row, index or 0)[1] for field, (_, index) in cells.items()}
        with within(f"row {row.number}"):
            return written(old, {field: text for field, (text, _) in cells.items()}, self._blank, self._unit, places)

    def _resource_cells(self, row: Row, name: str, old: Part | None) -> _Cells:
        cells = _Cells()
        for resource, index in self._resources.items():
            is_word, noun = self._table.is_word(row, index), resource.replace("{", "{{").replace("}", "}}")
            amount = None if is_word else self.numbers.read(row, index)
            if is_word:
                self._remark(f"The {noun} of {{}} is a word, so {'it stays as it was' if old else '0 is taken'}.", name)
            elif amount is None and old is None:
                self._remark(f"No {noun} is given for {{}}, so 0 is taken.", name)
            cells[part_fields.resource_field(resource)] = _text(amount if amount is not None or old else 0), index
        return cells

    def _hidden_cells(self, row: Row, name: str, old: Part | None, life: _Cells) -> _Cells:
        """The diagnostic coverage that λDU implies. Its failure rate takes the place of any other in the `life`."""
        table, column = self._table, self._column
        undetected, detected = (self._not_negative(row, column[r]) for r in ("undetected_rate", "detected_rate"))
        if undetected is None and not detected:
            return {}
        means = [field for field in life if field.sets == "mean"]
        rates = (float(life[f][0]) ** (1 if table.columns[life[f][1] or 0].role == "rate" else -1) for f in means)
        interval = column["test_interval"]
        is_tested = bool(old and old.is_tested) if interval is None else table.has_value(row, interval)
        coverage = self._share(row, "test_detected")
        with table.at(row, index := column["detected_rate" if undetected is None else "undetected_rate"] or 0):
            if undetected is None:
                raise StandfastError("λDD needs λDU as well")
            if undetected and not is_tested:
                raise StandfastError("an undetected failure stays hidden until a test, so give a test interval too")
            found = dangerous(undetected, detected, coverage, next(rates, None))
        if found.remark:
            self._remark(found.remark, name)
        for field in means:
            del life[field]
        life[part_fields.rate_field("Failure rate", 1)] = _text(found.rate), index
        fields = (field for field in self._entries if field.entry is ENTRIES["test_detected"])
        field = next(fields, part_fields.entry_field(ENTRIES["test_detected"], self._unit))
        return {field: (_text(found.detected) * is_tested, index)}

    def _not_negative(self, row: Row, index: int | None) -> float | None:
        return 0.0 if self.numbers.read(row, index) == 0 else self._positive(row, index)

    def _entry_text(self, row: Row, field: PartField, index: int) -> str:
        if field.is_numeric:
            return _text(self.numbers.read(row, index))
        return self._table.text(row, index) if self._table.has_value(row, index) else ""

    def _check_laws(self, row: Row, part: Part, old: Part | None) -> None:
        """Refuse a law that the row names without its parameters, since they would be made up."""
        given = {field.entry: index for field, index in self._entries.items() if self._table.has_value(row, index)}
        for entry in (entry for entry in ENTRIES.values() if entry.kind == "parameters" and entry not in given):
            law = entry.value(part)
            if law and len(law.values) > 1 and not (old and type(entry.value(old)) is type(law)):
                index = next(
                    index for named, index in given.items() if named and named.is_of_law and named.keys == entry.keys
                )
                shapes = [key for key in law.values if not law.parameters[key].is_timed] or list(law.values)
                example = "; ".join(f"{key} {writing.number(law.values[key], 3)}" for key in shapes)
                cause = f'a {law.label} law needs a column "{entry.name}" as well, with a text such as "{example}"'
                raise StandfastError(cause, *self._table.place(row, index))

    def _share(self, row: Row, role: str) -> float | None:
        value = self.numbers.read(row, index := self._column[role])
        if value is not None and not 0 <= value <= 1:
            advice = "; for percentages, put (%) in the heading" * (1 < value <= 100)
            raise StandfastError(
                f"must be from 0 to 1, not {writing.editable(value)}{advice}", *self._table.place(row, index or 0)
            )
        return value

    def _life_cells(self, row: Row, old: Part | None) -> _Cells:
        """The text for each field of a life in time, and its column."""
        table, column, cells = self._table, self._column, _Cells()
        shape_field, scale_field = part_fields.shape_field(), part_fields.scale_field()
        shape, scale = self.numbers.read(row, column["shape"]), self.numbers.read(row, column["scale"])
        if shape is not None:
            cells[shape_field] = _text(shape), column["shape"]
        has_shape = old is not None and shape_field.read(old) is not None
        if law := table.text(row, column["law"]):
            cells[part_fields.law_field("life")] = law, column["law"]
        elif shape is not None and not has_shape:
            is_sigma = bare(table.headings[column["shape"] or 0]) in ("sigma", "σ")
            cells[part_fields.law_field("life")] = (law := "Lognormal" if is_sigma else "Weibull"), column["shape"]
        needs = self._shapes_needed(row, law)
        if shape is None and not has_shape and (needs or (scale is not None and not law)):
            raise StandfastError(
                "this life needs a shape as well",
                *table.place(row, column["shape"] or column["scale"] or column["law"] or 0),
            )
        if scale is not None:
            if law.lower() == "lognormal" and table.columns[column["scale"] or 0].unit:
                raise StandfastError(
                    "a lognormal life needs μ here, which has no unit", *table.place(row, column["scale"] or 0)
                )
            cells[scale_field] = _text(scale), column["scale"]
        for index in (*table.having("mtbf"), *table.having("rate")):
            if value := self._positive(row, index):
                is_rate = table.columns[index].role == "rate"
                field = (
                    part_fields.rate_field("Failure rate", 1) if is_rate else part_fields.mean_field("life", self._unit)
                )
                if field in cells and not math.isclose(float(cells[field][0]), value, rel_tol=0.02):
                    cause = f'this disagrees with "{table.label(cells[field][1] or 0)}"; leave one of them out'
                    raise StandfastError(cause, *table.place(row, index))
                cells[field] = _text(value), index
        return cells

    def _shapes_needed(self, row: Row, law: str) -> int:
        """A law that needs more than a shape and a scale is refused, since the rest would be made up."""
        if not law or law.lower().startswith("fixed"):
            return 0
        with within(*self._table.place(row, self._column["law"] or 0)):
            keys = set((kind := kind_of_law(law, PART_LAWS)).usual().values)
            if len(keys) > 1 and not keys <= {"shape", "sigma", "scale", "mu", "mean"}:
                raise StandfastError(f"a table cannot give all that a {kind.label} law needs; set it in the inspector")
        return len(keys) - 1

    def _reconciled(self, part: Part, role: str, value: float, name: str) -> Part:
        """A probability beside another description of the life gives the repair time, or must agree, or is left out."""
        failure = value if role.startswith("un") else complement(value)
        is_availability = role.endswith("availability")
        if part.is_tested or part.preventive:
            self._remark(f"The {role} of {{}} is left out, since other columns give the life.", name)
            return part
        if is_availability and isinstance(part.life, Law) and not part.repair and 0 < failure < 1:
            self._remark("The repair time of {} is worked out from the MTBF and the availability.", name)
            return part.but(repair=Exponential.of(mean=float(f"{part.life.mean_time * failure / (1 - failure):.15g}")))
        if role != "probability" and (
            is_availability == part.repairable if isinstance(part.life, Fixed) else is_availability
        ):
            own = unit_of(part).steady_state().at(0)[1]
            last_digit = 10.0 ** min(int(Decimal(repr(value)).normalize().as_tuple().exponent), -2)
            if abs(own - failure) > 0.02 * own + last_digit / 2:
                implied = writing.probability(*((own, 1 - own) if role.startswith("un") else (1 - own, own)))
                raise StandfastError(
                    f"this disagrees with the other columns, which give {implied}; leave one of them out"
                )
        else:
            self._remark(f"The {role} of {{}} is left out, since other columns give the life.", name)
        return part


def _text(value: float | None) -> str:
    return "" if value is None else repr(value).removesuffix(".0")
