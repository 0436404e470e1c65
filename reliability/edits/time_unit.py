"""Converting a project to another unit of time. The marks on its fields say what is a time or a rate."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Annotated, Any, TypeVar, get_args, get_origin

from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.marks import POWERS_OF_TIME, NoTime, StretchedBy
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.distributions.law import Law
from standfast.reliability.edits.fitted import with_origins_followed
from standfast.reliability.project.model import Project, StudyEntry
from standfast.reliability.studies.declaration import Catalogue

Kind = TypeVar("Kind", bound=Record)


def can_convert(old: str, new: str) -> bool:
    return old in HOURS_IN and new in HOURS_IN


def conversion_factor(old: str, new: str) -> float:
    """What a time in the `old` unit is multiplied by.

    >>> conversion_factor("y", "min")
    525600.0
    """
    if not can_convert(old, new):
        unit = new if old in HOURS_IN else old
        raise StandfastError(f'"{unit}" has no known length, so no time can be converted')
    return float(Fraction(round(3600 * HOURS_IN[old]), round(3600 * HOURS_IN[new])))


def tidied(value: float) -> float:
    """Without the rounding of a conversion, so that 1000 h is 1000 h again after having been years."""
    short = writing.round_number(value, 12)
    return short if math.isclose(short, value, rel_tol=8e-15) else value


def in_time_unit(project: Project, unit: str, catalogue: Catalogue) -> Project:
    """The same plant, data and questions, with every time and rate in another unit."""
    if unit == project.time_unit:
        return project
    stretch = _Stretch(project, conversion_factor(project.time_unit, unit))
    try:
        studies = {name: stretch.study(name, entry, catalogue) for name, entry in project.studies.items()}
        converted = stretch.record(project).but(time_unit=unit, studies=studies)
    except StandfastError as error:
        raise StandfastError(f'the times cannot be converted to "{unit}": {error}') from None
    return with_origins_followed(project, converted)


class _Stretch:
    """Multiplies all times by a `factor`. What holds no time comes back as the same object."""

    def __init__(self, project: Project, factor: float) -> None:
        self._project, self._factor = project, factor

    def study(self, name: str, entry: StudyEntry, catalogue: Catalogue) -> StudyEntry:
        with within("studies", name):
            inputs = catalogue.of(entry).inputs.checked(entry.inputs)
            changes = {key: _saved(value) for key, value in self._changes(inputs).items()}
            inputs.checked(entry.inputs | changes)
        return entry.but(**changes)

    def record(self, record: Kind) -> Kind:
        changes = self._changes(record)
        if not changes:
            return record
        # Not the record's own `but`, for which another mean would no longer be the fitted one, or a placeholder.
        fields = type(record).model_fields
        given = {key: getattr(record, key) for key in record.model_fields_set} | changes
        return record.checked({fields[key].alias or key: value for key, value in given.items()})

    def _changes(self, record: Record) -> dict[str, Any]:
        changes = {}
        for key, (power, rule) in _timing(type(record)).items():
            old = getattr(record, key)
            if old is None:
                continue
            with within(key):
                if rule:
                    new = _all_tidied(rule.stretched(old, self._factor, record, self._project))
                else:
                    new = self._value(old, power)
            if new is not old and new != old:
                changes[key] = new
        return changes

    def _value(self, value: Any, power: int) -> Any:
        if isinstance(value, Law):
            law = value.stretched(self._factor)
            return law.with_values(_all_tidied(law.values))
        if isinstance(value, Record):
            return self.record(value)
        if isinstance(value, dict):
            return {name: self._item(name, item, power) for name, item in value.items()}
        if isinstance(value, tuple):
            return tuple(self._item(f"item {number}", item, power) for number, item in enumerate(value, 1))
        if power and isinstance(value, int | float):
            return tidied(value * self._factor**power)
        return value

    def _item(self, place: str, item: Any, power: int) -> Any:
        try:
            return self._value(item, power)
        except StandfastError as error:
            raise StandfastError(error.cause, place, *error.place) from None


def _all_tidied(value: Any) -> Any:
    return {key: tidied(number) for key, number in value.items()} if isinstance(value, dict) else tidied(value)


@cache
def _timing(kind: type[Record]) -> dict[str, tuple[int, StretchedBy | None]]:
    """For each field that may hold times, the power of time in its numbers' unit, or else its own rule."""
    found = {}
    for key, field in kind.model_fields.items():
        marks = [*field.metadata, *_marks(field.annotation)]
        if NoTime not in marks:
            power = next((power for mark, power in POWERS_OF_TIME.items() if mark in marks), 0)
            found[key] = power, next((mark for mark in marks if isinstance(mark, StretchedBy)), None)
    return found


def _marks(annotation: Any) -> Iterator[Any]:
    """Those of a type, and of the types in it: its items, or what it is if it is not None."""
    arguments = get_args(annotation)
    if get_origin(annotation) is Annotated:
        yield from arguments[1:]
        arguments = arguments[:1]
    for argument in arguments:
        yield from _marks(argument)


def _saved(value: Any) -> Any:
    """As a study's inputs hold it."""
    if isinstance(value, Law):
        return value.saved
    if isinstance(value, Record):
        return {key: _saved(item) for key, item in value if key in value.model_fields_set}
    if isinstance(value, dict):
        return {key: _saved(item) for key, item in value.items()}
    return list(map(_saved, value)) if isinstance(value, tuple) else value
