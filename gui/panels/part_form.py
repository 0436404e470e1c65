"""The fields of one part, with a preview of its life law."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QPushButton

from standfast.gui.document import Document
from standfast.gui.panels.entry_form import add_entries
from standfast.gui.panels.fields import ChoiceField, TextField
from standfast.gui.panels.form import Form
from standfast.gui.panels.law_form import add_law_details
from standfast.gui.widgets import Label
from standfast.reliability.base.chances import Chances
from standfast.reliability.distributions.law import Law
from standfast.reliability.edits.capacities import with_capacity
from standfast.reliability.edits.entries import Entry
from standfast.reliability.edits.fitted import origin_text
from standfast.reliability.edits.part_fields import (
    CAPACITY,
    MAINTENANCE,
    NOTES,
    PartField,
    Role,
    all_fields,
    also_cleared,
    cleared_remark,
    entry_field,
    timed,
    without_repair_time,
)
from standfast.reliability.edits.parts import put_part, rename_part
from standfast.reliability.project.part import Part
from standfast.reliability.project.placeholders import accepted
from standfast.reliability.studies.result import Plot, Series


def part_subject(document: Document) -> tuple[object, ...]:
    """What decides which fields a part's form has."""
    return document.project.time_unit, *document.project.resources


def apply_part_name(document: Document, old: str, new: str) -> None:
    document.apply(f"Rename part {old}", lambda project: rename_part(project, old, new, document.catalogue))


def apply_part(document: Document, name: str, field: PartField, part: Part) -> str:
    """Take a part that was edited in a field. Returns what the user must be told of it, if anything."""
    cleared = also_cleared(document.project.parts[name], part, [field])
    document.apply(f"Set {field.label} of {name}", lambda project: put_part(project, name, part))
    return cleared_remark(cleared, [name])


def apply_capacity(document: Document, name: str, text: str) -> None:
    document.apply(f"Set Capacity of {name}", lambda project: with_capacity(project, name, text))


def add_part_fields(
    form: Form, document: Document, name: Callable[[], str], add_more: Callable[[], object] = lambda: None
) -> None:
    """Add the fields of the part that `name` gives, which may change while the form lives.

    What `add_more` adds goes above the folded section, so that it is not taken for a piece of that.
    """

    unit = document.project.time_unit
    told: dict[object, tuple[Part, str]] = {}

    def part() -> Part:
        return document.project.parts[name()]

    def apply(field: PartField, edited: Part, under: object) -> None:
        if remark := apply_part(document, name(), field, edited):
            told[under] = part(), remark
            form.refresh()

    def add_remark(under: object) -> None:
        """It stands until the part changes again."""
        label = Label(tone="problem", scale=0.92)
        form.add_widget(label, lambda: label.say(told[under][1] if under in told and told[under][0] is part() else ""))

    def add(field: PartField) -> None:
        def read() -> str | None:
            return field.read(part())

        def write(text: str) -> None:
            apply(field, field.write(part(), text), field)

        if field.options:
            form.add(ChoiceField(field.label, lambda: field.options, read, write), field.help)
        else:
            form.add(line := TextField(field.label, read, write), field.help)
            if field.sets == "repair time":
                form.on_refresh(lambda: line.line.setPlaceholderText(without_repair_time(part())))
        if field.sets in ("law", "repair time"):
            add_remark(field)

    def add_details(role: Role) -> None:
        def write(label: str, law: Law) -> None:
            edited = part().but(**{role: law})
            document.apply(f"Set {label} of {name()}", lambda project: put_part(project, name(), edited))

        add_law_details(form, unit, lambda: timed(part(), role), write, "Repair " * (role == "repair"))
        if role == "life":
            form.add_text(lambda: origin_text(document.project, part()))

    form.add(TextField("Part name", name, lambda new: apply_part_name(document, name(), new)), long=True)
    for field in all_fields(unit, document.project.resources):
        if isinstance(field, PartField):
            add(field)
        else:
            add_details(field)

    _add_placeholder_notice(form, document, name)

    def write_entry(entry: Entry, edited: Part) -> None:
        apply(entry_field(entry, unit), edited, MAINTENANCE)

    add_more()
    is_open = form.add_fold("Maintenance", lambda: any(entry.is_used(part()) for entry in MAINTENANCE), name)
    add_entries(form, MAINTENANCE, unit, lambda: part() if is_open() else None, write_entry)
    add_remark(MAINTENANCE)
    _add_capacity(form, document, name)
    has_notes = form.add_fold("Description and source", lambda: any(entry.is_used(part()) for entry in NOTES), name)
    add_entries(form, NOTES, unit, lambda: part() if has_notes() else None, write_entry)


def _add_placeholder_notice(form: Form, document: Document, name: Callable[[], str]) -> None:
    label, button = Label(tone="problem", scale=0.92), QPushButton("Accept these figures")
    button.clicked.connect(
        lambda: document.apply(f"Accept the figures of {name()}", lambda project: accepted(project, name()))
    )

    def update() -> None:
        made_up = document.project.parts[name()].placeholder_text
        label.say(f"Placeholder {made_up}: type your own, or accept." * bool(made_up))
        button.setVisible(bool(made_up))

    form.add_widget(label)
    form.add_widget(button, update)


def _add_capacity(form: Form, document: Document, name: Callable[[], str]) -> None:
    def part() -> Part:
        return document.project.parts[name()]

    def read_unit() -> str | None:
        return document.project.capacity_unit if is_open() and CAPACITY.is_used(part()) else None

    def write_unit(unit: str) -> None:
        document.apply("Set the unit of capacity", lambda project: project.but(capacity_unit=unit))

    def read() -> str | None:
        return CAPACITY.text(part()) if is_open() else None

    is_open = form.add_fold("Output", lambda: CAPACITY.is_used(part()), name)
    form.add(
        TextField("Capacity", read, lambda text: apply_capacity(document, name(), text), "no limit"), CAPACITY.help
    )
    form.add(
        TextField("Capacity unit", read_unit, write_unit, "such as % or MW"),
        "That of all capacities and demands in the project. Changing it converts no numbers.",
    )


def life_plot(life: Law, unit: str) -> Plot:
    times = np.linspace(
        0, min(life.quantile(Chances(np.array([0.01]), np.array([0.99])))[0], 50 * life.median, 1e300), 200
    )
    if (end := life.support[1]) == life.support[0]:  # all units fail at once: a step, with room after it
        times = np.array([0, np.nextafter(end, 0), end, 1.25 * end])
    return Plot("Life", f"Time ({unit})", "Reliability", [Series("One unit", times, *life.survival(times))])
