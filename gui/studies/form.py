"""A study's form, made from the description of its inputs."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGroupBox, QPushButton, QWidget

from standfast.gui.panels.fields import ChoiceField, Field, FlagField, TextField
from standfast.gui.panels.form import Form, silence
from standfast.gui.panels.law_form import add_law
from standfast.gui.studies.demand_field import DemandField
from standfast.gui.studies.tick_table import TickTable
from standfast.gui.widgets import column, menu_text, set_content
from standfast.reliability.base.text import reading, writing
from standfast.reliability.distributions.catalogue import law_of_time
from standfast.reliability.edits.listing import Listing, listing
from standfast.reliability.project.model import Project
from standfast.reliability.studies.inputs import Input

Read = Callable[[], Any]
Write = Callable[[Any], object]

_READERS: dict[str, Callable[[str], Any]] = {
    "number": reading.read_number,
    "whole": reading.read_whole,
    "numbers": reading.read_numbers,
    "wholes": reading.read_numbers,
}
_TIME_READERS: dict[str, Callable[..., Any]] = {"number": reading.read_time, "numbers": reading.read_times}
_EMPTY: dict[str | None, str] = {"parameter": "not held", "term": "average", "resource": "no limit", "part": "no limit"}


def _is_switched(described: Input) -> bool:
    """Whether its many fields are seldom needed, and stay out of sight until it is ticked."""
    is_optional_record = described.kind == "record" and described.default is None and not described.required
    return is_optional_record or (described.kind, described.refers) == ("amounts", "part")


def _add_switch(form: Form, described: Input, read: Read, write: Write) -> Callable[[], bool]:
    is_open = False

    def is_on() -> bool:
        return bool(read()) or is_open

    def switch(on: bool) -> None:
        nonlocal is_open
        is_open = on and described.kind != "record"
        write({} if on and not is_open else None)
        form.refresh()

    form.add(FlagField(described.label, is_on, switch), described.help)
    return is_on


class FieldMaker:
    """`subject` gives the project and the study's inputs as they are now; `starter` fills a newly ticked record."""

    def __init__(
        self, subject: Callable[[], tuple[Project, Mapping[str, Any]]], starter: Callable[[str], dict[str, Any]]
    ) -> None:
        self._subject, self._starter = subject, starter

    def add(self, form: Form, described: Input, read: Read, write: Write, show_help: bool = True) -> Field:
        is_wanted = _add_switch(form, described, read, write) if _is_switched(described) else lambda: True

        def value() -> Any:
            return None if not is_wanted() else described.default if (given := read()) is None else given

        field = self._field(described, value, write)
        form.add(
            field,
            described.help,
            show_help=show_help and not _is_switched(described),
            wide=described.kind in ("names", "options", "law", "laws", "amounts", "record", "records", "demand"),
        )
        return field

    def add_record(self, form: Form, described: Input, read: Read, write: Write, without: Collection[str] = ()) -> None:
        """Add the fields of one record, `without` some. What is empty is left out of it."""

        def add(inner: Input) -> None:
            def write_one(value: Any) -> None:
                write({key: given for key, given in {**read(), inner.key: value}.items() if given is not None})

            self.add(form, inner, lambda: (read() or {}).get(inner.key), write_one, show_help=inner.kind == "whole")

        for inner in (inner for inner in described.fields if inner.key not in without):
            add(inner)

    def _field(self, described: Input, read: Read, write: Write) -> Field:
        label = described.heading(unit := self._subject()[0].time_unit, self._subject()[0].capacity_unit)
        label = "" if _is_switched(described) else label

        def names() -> Collection[str]:
            return described.candidates(*self._subject())

        def listed() -> Listing:
            project, inputs = self._subject()
            return listing(project, described, inputs)

        match described.kind:
            case "flag":
                return FlagField(label, read, write)
            case "option":
                keys = {text: key for key, text in described.options.items()}
                return ChoiceField(
                    label, lambda: keys, lambda: described.text(read()), lambda text: write(keys.get(text))
                )
            case "options":
                chosen = {text: key for key, text in described.options.items()}
                shown = Listing([label], dict.fromkeys(chosen, ()), {})
                return TickTable(
                    label,
                    lambda: shown,
                    lambda: [described.options[key] for key in read()],
                    lambda texts: write([chosen[text] for text in texts]),
                )
            case "demand":
                return DemandField(label, read, write, lambda: described.required or self._subject()[0].has_capacities)
            case "laws":
                return Laws(label, unit, read, write)
            case "law":
                unit = unit if described.is_of_time else ""
                return Box(label, lambda form: _add_law(form, unit, read, write), read, write)
            case "record":
                return Box(label, lambda form: self.add_record(form, described, read, write), read, write)
            case "name":
                none = [""] * (not described.required and described.default is None)
                return ChoiceField(
                    label, lambda: [*none, *names()], lambda: read() or "", lambda name: write(name or None)
                )
            case "names":
                return TickTable(label, listed, read, write)
            case "amounts":
                return Amounts(label, names, read, write, _EMPTY[described.refers])
            case "records":
                return Records(self, described, listed, read, write, self._starter)
        parse = _READERS[described.kind]
        if described.is_time and described.kind in _TIME_READERS:
            parse = partial(_TIME_READERS[described.kind], time_unit=unit)
        empty = "one or more, with ; between" if described.kind in ("numbers", "wholes") else ""
        return TextField(
            label, lambda: described.text(read()), lambda text: write(parse(text) if text else None), empty
        )


class _Nested(Field):
    """A field whose control is a form of its own, built anew when its subject changes."""

    def __init__(self, label: str, read: Read, write: Write, *above: QWidget) -> None:
        self.box = QGroupBox()
        self.form = Form()
        self._holder = column(self.form, margin=6)
        set_content(self.box, self._holder)
        super().__init__(label, column(*above, self.box), read, write)
        self._subject: object = None

    def present(self, subject: object, build: Callable[[Form], object]) -> None:
        if subject != self._subject:
            self._subject = subject
            silence(self.form)
            self.form = Form()
            build(self.form)
            layout = self._holder.layout()
            assert layout is not None
            layout.addWidget(self.form)
        self.form.refresh()


class Amounts(_Nested):
    def __init__(self, label: str, names: Callable[[], Collection[str]], read: Read, write: Write, empty: str) -> None:
        super().__init__(label, read, write)
        self._names, self._empty = names, empty

    def show(self, value: Mapping[str, float]) -> None:
        names = list(dict.fromkeys([*self._names(), *value]))

        def build(form: Form) -> None:
            for name in names:
                self._add(form, name)

        self.present(names, build)
        self.box.setVisible(bool(names))

    def _add(self, form: Form, name: str) -> None:
        def write(text: str) -> None:
            amounts = {**self._read(), name: reading.read_number(text) if text else None}
            self._write({key: amount for key, amount in amounts.items() if amount is not None})

        def read() -> str:
            return writing.editable(self._read()[name]) if name in self._read() else ""

        form.add(TextField(writing.heading(name), read, write, self._empty))


def _add_law(form: Form, unit: str, read: Read, write: Write) -> None:
    add_law(form, unit, lambda: law_of_time(read()), lambda law: write(law.saved))


class Box(_Nested):
    """One input made of several fields, which `build` adds."""

    def __init__(self, label: str, build: Callable[[Form], object], read: Read, write: Write) -> None:
        super().__init__(label, read, write)
        self._build = build

    def show(self, value: object) -> None:
        self.present(True, self._build)


class Laws(_Nested):
    """Two or three laws of time."""

    def __init__(self, label: str, unit: str, read: Read, write: Write) -> None:
        super().__init__(label, read, write)
        self._unit = unit

    def show(self, value: Sequence[Any]) -> None:
        def build(form: Form) -> None:
            for index in range(len(value)):
                self._add(form, index)
            more = len(value) < 3
            button = QPushButton("Add a third kind" if more else "Remove the third kind")
            button.clicked.connect(lambda: self.commit([*self._read()[:2], *self._read()[-1:] * more]))
            form.add_widget(button)

        self.present(len(value), build)

    def _add(self, form: Form, index: int) -> None:
        def write(law: object) -> None:
            self._write([law if i == index else other for i, other in enumerate(self._read())])

        form.add_heading(f"Kind {index + 1}")
        _add_law(form, self._unit, lambda: self._read()[index], write)


class Records(_Nested):
    """Names to tick, and under them the inputs of the current one."""

    def __init__(
        self,
        maker: FieldMaker,
        described: Input,
        listed: Callable[[], Listing],
        read: Read,
        write: Write,
        starter: Callable[[str], dict[str, Any]],
    ) -> None:
        self._maker, self._described, self._listed = maker, described, listed

        def tick(ticked: list[str]) -> None:
            write({name: read()[name] if name in read() else starter(name) for name in ticked})

        self.ticks = TickTable(described.label, listed, read, tick)
        super().__init__(described.label, read, write, self.ticks.table)
        self.ticks.error = self.error
        self.ticks.table.currentItemChanged.connect(self.refresh)

    def show(self, value: Mapping[str, Any]) -> None:
        self.ticks.show(value)
        name = self.ticks.current
        chosen = name in value
        self.box.setVisible(chosen)
        self.box.setTitle(menu_text(name))

        def build(form: Form) -> None:
            if chosen:
                self._maker.add_record(
                    form,
                    self._described,
                    lambda: self._read()[name],
                    lambda new: self._write({**self._read(), name: new}),
                    self._listed().idle.get(name, ()),
                )

        self.present((name, chosen), build)
