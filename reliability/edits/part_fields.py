"""A part as text fields, which the parts table and the inspector both read and write."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Literal

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import reading, writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.distributions.catalogue import PART_LAWS
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.edits import held_mean, law_fields
from standfast.reliability.edits.entries import Entry, entries_of, in_sentence
from standfast.reliability.edits.entry_texts import cleared_with, with_texts
from standfast.reliability.project.features import feature_fields
from standfast.reliability.project.part import Part

Role = Literal["life", "repair"]

REPAIR = tuple(replace(entry, usual=Exponential) for entry in entries_of(Part, "repair"))
MTTR = REPAIR[0]
MAINTENANCE = entries_of(Part, *(key for key in feature_fields(Part) if key not in ("repair", "capacity")))
(CAPACITY,) = entries_of(Part, "capacity")
NOTES = entries_of(Part, "description", "source")
OPTIONAL = (*MAINTENANCE, CAPACITY, *NOTES)
"""Every further field that a part has. The inspector, the table, the import and the report all go by this list."""

FURTHER = (*REPAIR[1:], *OPTIONAL)
"""The entries that get a column only where they are used."""

_FIXED = {f"Fixed {key}": key for key in ("reliability", "unreliability", "availability", "unavailability")}


@dataclass(frozen=True)
class PartField:
    """`read` gives None where the field does not apply to the part. `write` refuses what it cannot take.

    A field that sets the "scale" or the "mean" is enough to define a life.
    """

    sets: Literal["law", "parameter", "scale", "mean", "repair time", "resource", "entry"]
    label: str
    help: str
    read: Callable[[Part], str | None]
    write: Callable[[Part, str], Part]
    options: tuple[str, ...] = ()
    entry: Entry | None = None
    resource: str = ""

    def is_placeholder(self, part: Part) -> bool:
        role = {"mean": "life", "repair time": "repair"}.get(self.sets)
        return role in part.placeholders or part.is_placeholder_amount(self.resource)

    @property
    def is_numeric(self) -> bool:
        return self.entry.is_numeric if self.entry else not self.options


def _shown(value: float) -> str:
    return writing.number(value, 10)


def timed(part: Part, role: Role) -> Law | None:
    law = getattr(part, role)
    return law if isinstance(law, Law) else None


def without_repair_time(part: Part) -> str:
    """What it means for a part to have none."""
    return "at once" if part.is_tested else "repairable" if part.repairable else "not repaired"


def entry_field(entry: Entry, unit: str, capacity_unit: str = "") -> PartField:
    def write(part: Part, text: str) -> Part:
        return with_texts(part, {entry: text}, unit)

    return PartField("entry", entry.heading(unit, capacity_unit), entry.help, entry.text, write, entry.options, entry)


def used_entries(parts: Collection[Part]) -> list[Entry]:
    return [entry for entry in FURTHER if any(map(entry.is_used, parts))]


def also_cleared(old: Part, new: Part, edited: Collection[PartField]) -> list[str]:
    """The names of the values that an edit took away with it, though it was not made in their fields."""
    typed = {field.entry for field in edited}
    lost = (e for e in (MTTR, *MAINTENANCE) if e not in typed and e.is_used(old) and e.value(new) is None)
    return ["MTTR" if entry is MTTR else in_sentence(entry.name) for entry in lost if not entry.is_of_law]


def cleared_remark(cleared: Collection[str], parts: Collection[str]) -> str:
    """Tells the user what `also_cleared` found."""
    if not cleared:
        return ""
    *first, last = cleared
    what = f"{', '.join(first)} and {last}" if first else last
    return f"This also cleared the {what} of {writing.names(parts)}, which no longer {'apply' if first else 'applies'}."


def law_field(role: Role) -> PartField:
    options = law_fields.labels(PART_LAWS, *(_FIXED if role == "life" else ()))

    def read(part: Part) -> str | None:
        law = getattr(part, role)
        return f"Fixed {law.figure[0]}" if isinstance(law, Fixed) else law and law.label

    def write(part: Part, text: str) -> Part:
        label = text.strip().capitalize()
        if label in _FIXED and role == "life":
            success, failure = part.life.probabilities if isinstance(part.life, Fixed) else (0.99, 0.01)
            fixed = Fixed.checked({_FIXED[label]: failure if _FIXED[label].startswith("un") else success})
            return cleared_with(part, MAINTENANCE, life=fixed, repair=part.repair if fixed.repairable else None)
        return part.but(**{role: law_fields.as_kind(timed(part, role), text, PART_LAWS)})

    return PartField(
        "law",
        f"{role.capitalize()} law",
        "Changing the law keeps the mean. A constant time is always the same.",
        read,
        write,
        options,
    )


def mean_field(role: Role, unit: str) -> PartField:
    def read(part: Part) -> str | None:
        if law := timed(part, role):
            return _shown(law.mean_time)
        return "" if role == "repair" and (isinstance(part.life, Law) or part.repairable) else None

    def write(part: Part, text: str) -> Part:
        if role == "repair" and not text.strip():
            return cleared_with(part, MAINTENANCE, repair=None)
        law = timed(part, role) or Exponential(mean=1)
        return part.but(**{role: held_mean.with_typed_mean(law, reading.read_mean_time(text, unit))})

    if role == "life":
        return PartField(
            "mean", f"MTBF ({unit})", f"Mean operating time to failure. Also: 1e-4/{unit}, 250 FIT, 2 y.", read, write
        )
    return PartField(
        "repair time",
        f"MTTR ({unit})",
        "Mean time to repair. If empty, the part is not repaired, unless it is proof-tested.",
        read,
        write,
        entry=MTTR,
    )


def rate_field(label: str, one: float) -> PartField:
    """The constant failure rate of an exponential life, in multiples of `one`."""

    def read(part: Part) -> str | None:
        return writing.number(1 / part.life.mean_time / one) if isinstance(part.life, Exponential) else None

    def write(part: Part, text: str) -> Part:
        if not isinstance(part.life, Exponential | Fixed):
            raise StandfastError(f"a {part.life.label} life has no constant failure rate; an exponential one has")
        return part.but(life=Exponential.of(rate=reading.read_positive(text) * one))

    return PartField("mean", label, "Another way to give the MTBF.", read, write)


def _parameter_field(sets: Literal["parameter", "scale"], label: str, help: str, *keys: str) -> PartField:
    """Whichever of these parameters the life has."""

    def read(part: Part) -> str | None:
        values = part.life.values if isinstance(part.life, Law) else {}
        return next((_shown(values[key]) for key in keys if key in values), None)

    def write(part: Part, text: str) -> Part:
        key = next((key for key in keys if hasattr(part.life, key)), None)
        if not key or not isinstance(part.life, Law):
            raise StandfastError(f"this part's life law has no {keys[0]}; change the law first")
        return part.but(life=held_mean.with_parameter(part.life, key, reading.read_number(text)))

    return PartField(sets, label, help, read, write)


def shape_field() -> PartField:
    return _parameter_field("parameter", "Shape", "The law's shape, or its σ.", "shape", "sigma")


def scale_field() -> PartField:
    return _parameter_field("scale", "Scale", "The law's scale, or its μ.", "scale", "mu")


def probability_field() -> PartField:
    def read(part: Part) -> str | None:
        return writing.editable(part.life.figure[1]) if isinstance(part.life, Fixed) else None

    def write(part: Part, text: str) -> Part:
        key = part.life.figure[0] if isinstance(part.life, Fixed) else "availability" if part.repair else "reliability"
        return part.but(life=Fixed.checked({key: reading.read_number(text)}))

    return PartField("scale", "Probability", "The fixed figure, the same at every time: 0.95 or 95%.", read, write)


def resource_field(name: str) -> PartField:
    def write(part: Part, text: str) -> Part:
        return part.but(resources={**part.resources, name: reading.read_number(text) if text.strip() else 0})

    return PartField(
        "resource",
        writing.heading(name),
        "What one unit uses.",
        lambda p: writing.editable(p.resources.get(name, 0)),
        write,
        resource=name,
    )


def all_fields(unit: str, resources: list[str]) -> list[PartField | Role]:
    """The fields that every part shows, in the order of the inspector. A role stands for the parameters of that law."""
    return [
        law_field("life"),
        probability_field(),
        "life",
        mean_field("life", unit),
        rate_field(f"Failure rate (1/{unit})", 1),
        *([rate_field("FIT", reading.fit_rate(unit))] if unit in HOURS_IN else []),
        mean_field("repair", unit),
        law_field("repair"),
        "repair",
        *map(resource_field, resources),
    ]
