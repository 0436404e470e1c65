"""Writing the texts of entries into a record."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from standfast.reliability.base.errors import StandfastError, unknown, within
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import reading, writing
from standfast.reliability.distributions.catalogue import PART_LAWS
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.edits import law_fields
from standfast.reliability.edits.entries import NO, YES, Entry, in_sentence
from standfast.reliability.edits.held_mean import with_typed_mean
from standfast.reliability.studies.inputs import Input

Edited = TypeVar("Edited", bound=Record)
Texts = Mapping[Entry, str]

_FLAGS = {**dict.fromkeys((YES, "y", "true", "1", "x"), True), **dict.fromkeys((NO, "n", "false", "0"), False)}


def with_texts(record: Edited, texts: Texts, time_unit: str, places: Texts | None = None) -> Edited:
    """A record with some entries typed over, all at once, so that fields which depend on each other can change.

    An empty text gives a field its default, and takes away a nested record that cannot do without the field.
    A refusal names the entry at fault by its place among `places`, if those are given.
    """
    try:
        return record.but(**_changes(record, texts, time_unit, 0))
    except StandfastError as error:
        place = [places[_at_fault(error.place, texts)]] if places else []
        raise StandfastError(error.cause, *place) from None


def _at_fault(place: tuple[str, ...], texts: Texts) -> Entry:
    def shared_steps(entry: Entry) -> int:
        steps = *entry.keys, entry.kind
        return sum(steps[:count] == place[:count] for count in range(1, len(steps) + 1))

    return max(texts, key=lambda entry: (shared_steps(entry), bool(texts[entry])))


def _changes(record: Record | None, texts: Texts, unit: str, depth: int) -> dict[str, Any]:
    by_field: dict[str, dict[Entry, str]] = {}
    for entry, text in texts.items():
        by_field.setdefault(entry.path[depth].key, {})[entry] = text.strip()
    changes: dict[str, Any] = {}
    for key, own in by_field.items():
        entry, old = next(iter(own)), getattr(record, key, None)
        with within(key):
            if (field := entry.path[depth]).kind == "record":
                changes[key] = _nested(old, field, own, unit, depth + 1)
            elif field.kind == "law":
                changes[key] = _law(old, entry, {each.kind: text for each, text in own.items()}, unit)
            else:
                changes[key] = _plain(entry, own[entry], unit) if own[entry] else field.default
    return changes


def _nested(old: Record | None, field: Input, texts: Texts, unit: str, depth: int) -> object:
    changes = _changes(old, texts, unit, depth)
    values = {inner.key: getattr(old, inner.key, inner.default) for inner in field.fields} | changes
    given = {inner.key: values[inner.key] for inner in field.fields if values[inner.key] != inner.default}
    if missing := [inner for inner in field.fields if inner.required and inner.key not in given]:
        if any(key in given and given[key] != getattr(old, key, None) for key in changes):
            name = Entry((field, missing[0]), "number").name
            raise StandfastError(f"this needs the {in_sentence(name)} as well")
        return None
    return old.but(**changes) if old and given else given or field.default


def _plain(entry: Entry, text: str, unit: str) -> object:
    if entry.kind == "text":
        return text
    if entry.kind == "whole":
        return reading.read_whole(text)
    if entry.kind == "number":
        return _read_time(text, unit) if entry.unit == "{}" else reading.read_number(text)
    known = _FLAGS if entry.kind == "flag" else {label.casefold(): key for key, label in entry.field.options.items()}
    if text.casefold() not in known:
        raise StandfastError(unknown("choice", text, entry.options))
    return known[text.casefold()]


def _read_time(text: str, unit: str) -> float:
    """Such as "36", "2 d" or "0". Nothing is no time at all, and a rate is not a time."""
    plain = reading.normal(text)
    if re.fullmatch(r"(0+[.,]?0*|[.,]0+) ?[^\W\d]*|none|", plain):
        return 0.0
    if "/" in plain or plain.endswith("fit"):
        raise StandfastError(f'"{text[:40]}" is a rate, and this is a time')
    if plain.startswith("-"):
        raise StandfastError(f"must be at least 0, not {text[:40]}")
    return reading.read_mean_time(text, unit)


def _law(old: Law | None, entry: Entry, texts: Mapping[str, str], unit: str) -> Law | None:
    """First the kind of law, then its parameters, and last its mean. A text that is as it was yields to the others."""
    mean = None
    if "mean" in texts and not (old and texts["mean"] == writing.number(old.mean_time, 10)):
        read = reading.read_mean_time if entry.usual is Exponential else _read_time  # a rate tells no other law
        with within("mean"):
            if not (mean := read(texts["mean"], unit) if texts["mean"] else 0):
                return None
    if old is None and mean is None:
        if any(texts.values()):
            raise StandfastError(f"give the {in_sentence(entry.field.label)} time first")
        return None
    law = old or entry.usual.usual()
    if "law" in texts:
        with within("law"):
            law = law_fields.as_kind(law, texts["law"] or entry.usual.label, PART_LAWS)
    parameters = texts.get("parameters", "")
    if parameters and not (law is old and parameters == law_fields.parameters_text(law)):
        with within("parameters"):
            return law_fields.with_parameters(law, parameters, mean, is_new=type(law) is not type(old))
    with within("mean"):
        return law if mean is None or (law is old and mean == law.mean_time) else with_typed_mean(law, mean)


def cleared_with(record: Edited, entries: Iterable[Entry], **changes: object) -> Edited:
    """A changed record, without those of the entries' fields that its own checks then refuse."""
    defaults = {entry.path[0].key: entry.path[0].default for entry in entries}
    while True:
        try:
            return record.but(**changes)
        except StandfastError as error:
            if not error.place or error.place[0] not in defaults:
                raise
            changes[error.place[0]] = defaults.pop(error.place[0])
