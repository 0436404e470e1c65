"""A study's form, made from the description of its inputs."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from PySide6.QtWidgets import QGroupBox, QWidget

from standfast.gui.panels.form import ChoiceField, Field, FlagField, Form, TextField, silence
from standfast.gui.studies.tick_table import TickTable
from standfast.gui.widgets import column, menu_text, set_content
from standfast.reliability.project.model import Project
from standfast.reliability.studies.inputs import Input
from standfast.reliability.studies.listing import Listing, listing
from standfast.reliability.studies.references import candidates
from standfast.reliability.text import reading, writing

Read = Callable[[], Any]
Write = Callable[[Any], object]

_READERS: dict[str, Callable[[str], Any]] = {
    "number": reading.read_number,
    "whole": reading.read_whole,
    "numbers": reading.read_numbers,
}


class FieldMaker:
    """`subject` gives the project and the study's inputs as they are now; `starter` fills a newly ticked record."""

    def __init__(
        self, subject: Callable[[], tuple[Project, Mapping[str, Any]]], starter: Callable[[str], dict[str, Any]]
    ) -> None:
        self._subject, self._starter = subject, starter

    def add(self, form: Form, described: Input, read: Read, write: Write, show_help: bool = True) -> Field:
        field = self._field(described, lambda: described.default if (value := read()) is None else value, write)
        form.add(field, described.help, show_help=show_help, wide=described.kind in ("names", "amounts", "records"))
        return field

    def _field(self, described: Input, read: Read, write: Write) -> Field:
        label = described.heading(self._subject()[0].time_unit)

        def names() -> Collection[str]:
            project, inputs = self._subject()
            return candidates(project, described.refers, inputs) if described.refers else described.options

        def listed() -> Listing:
            project, inputs = self._subject()
            assert described.refers is not None
            return listing(project, described.refers, inputs)

        match described.kind:
            case "flag":
                return FlagField(label, read, write)
            case "option" | "name":
                none = [""] * (not described.required and described.default is None)
                return ChoiceField(
                    label, lambda: [*none, *names()], lambda: read() or "", lambda name: write(name or None)
                )
            case "names":
                return TickTable(label, listed, read, write)
            case "amounts":
                return Amounts(label, names, read, write)
            case "records":
                return Records(self, described, listed, read, write, self._starter)
        parse = _READERS[described.kind]
        empty = "such as 100; 200; 500" if described.kind == "numbers" else ""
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
    def __init__(self, label: str, names: Callable[[], Collection[str]], read: Read, write: Write) -> None:
        super().__init__(label, read, write)
        self._names = names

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

        form.add(TextField(writing.heading(name), read, write, "no limit"))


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
        self._maker, self._described = maker, described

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
            for inner in self._described.fields if chosen else ():
                self._add(form, name, inner)

        self.present((name, chosen), build)

    def _add(self, form: Form, name: str, inner: Input) -> None:
        def write(value: Any) -> None:
            record = {**self._read()[name], inner.key: value}
            self._write({**self._read(), name: {key: given for key, given in record.items() if given is not None}})

        self._maker.add(form, inner, lambda: self._read()[name].get(inner.key), write, show_help=inner.kind == "whole")
