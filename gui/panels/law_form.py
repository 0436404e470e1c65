"""The fields of a law of time. They stay in place as its kind changes, and only their labels follow it."""

from collections.abc import Callable

from standfast.gui.panels.fields import ChoiceField, Field, TextField
from standfast.gui.panels.form import Form
from standfast.reliability.base.text import reading, writing
from standfast.reliability.distributions.catalogue import LAWS
from standfast.reliability.distributions.law import Law
from standfast.reliability.edits.held_mean import with_typed_mean
from standfast.reliability.edits.law_fields import SLOTS, LawField, as_kind, detail_fields, labels


def add_law_details(
    form: Form, unit: str, read: Callable[[], Law | None], write: Callable[[str, Law], object], prefix: str = ""
) -> None:
    """`write` gets the label of the field and the changed law. A `prefix` goes before each label."""
    with_typed_scale: Law | None = None  # the law as it was left by typing its scale, and then perhaps its shape

    def add(slot: str, is_choice: bool) -> None:
        def described() -> LawField:
            law = read()
            assert law is not None
            return detail_fields(law, unit, holds_scale=law == with_typed_scale)[slot]

        def shown() -> str | None:
            if not (law := read()) or not (found := detail_fields(law, unit).get(slot)):
                return None
            label = found.label if not prefix or found.label[0] == "V" else found.label[0].lower() + found.label[1:]
            field.describe(prefix + label, found.help)
            return found.text

        def typed(text: str) -> None:
            nonlocal with_typed_scale
            holds_scale = described().sets_size or read() == with_typed_scale
            write(field.label, described().write(text))
            with_typed_scale = read() if holds_scale else None

        field: Field = (
            ChoiceField("", lambda: described().options, shown, typed) if is_choice else TextField("", shown, typed)
        )
        form.add(field)

    for slot, is_choice in SLOTS.items():
        add(slot, is_choice)


def add_law(form: Form, unit: str, read: Callable[[], Law], write: Callable[[Law], object]) -> None:
    """A law that stands alone: its kind, its parameters and its mean. With no `unit`, it is not one of time."""
    kind = ChoiceField(
        "Life law" if unit else "Law",
        lambda: labels(LAWS),
        lambda: read().label,
        lambda text: write(as_kind(read(), text)),
    )
    form.add(kind, "Changing the law keeps the mean.")
    add_law_details(form, unit, read, lambda _, law: write(law))
    form.add(
        TextField(
            f"Mean ({unit})" if unit else "Mean",
            lambda: writing.number(read().mean_time, 10),
            lambda text: write(
                with_typed_mean(read(), reading.read_mean_time(text, unit) if unit else reading.read_positive(text))
            ),
        )
    )
