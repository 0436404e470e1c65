"""A study's form, made from the description of its inputs."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QGroupBox,
    QListWidget,
    QListWidgetItem,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from standfast.gui.panels.form import ChoiceField, Field, FlagField, Form, TextField, silence
from standfast.gui.panels.sheet import Index
from standfast.gui.widgets import column, menu_text, set_content
from standfast.reliability.studies.inputs import Input, Noun
from standfast.reliability.text import reading, writing

Read = Callable[[], Any]
Write = Callable[[Any], object]
Candidates = Callable[[Noun], Collection[str]]

_READERS: dict[str, Callable[[str], Any]] = {
    "number": reading.read_number,
    "whole": reading.read_whole,
    "numbers": reading.read_numbers,
}


class FieldMaker:
    """`candidates` lists the names that an input may refer to; `starter` fills a newly ticked record."""

    def __init__(self, time_unit: str, candidates: Candidates, starter: Callable[[str], dict[str, Any]]) -> None:
        self._time_unit, self._candidates, self._starter = time_unit, candidates, starter

    def add(self, form: Form, described: Input, read: Read, write: Write, show_help: bool = True) -> Field:
        field = self._field(described, lambda: described.default if (value := read()) is None else value, write)
        form.add(field, described.help, show_help=show_help, wide=described.kind in ("names", "amounts", "records"))
        return field

    def _field(self, described: Input, read: Read, write: Write) -> Field:
        label = described.heading(self._time_unit)

        def names() -> Collection[str]:
            return self._candidates(described.refers) if described.refers else described.options

        match described.kind:
            case "flag":
                return FlagField(label, read, write)
            case "option" | "name":
                none = [""] * (not described.required and described.default is None)
                return ChoiceField(
                    label, lambda: [*none, *names()], lambda: read() or "", lambda name: write(name or None)
                )
            case "names":
                return TickList(label, names, read, write)
            case "amounts":
                return Amounts(label, names, read, write)
            case "records":
                return Records(self, described, names, read, write, self._starter)
        parse = _READERS[described.kind]
        empty = "such as 100; 200; 500" if described.kind == "numbers" else ""
        return TextField(
            label, lambda: described.text(read()), lambda text: write(parse(text) if text else None), empty
        )


class _TickDelegate(QStyledItemDelegate):
    """Qt outlines a tick box in a darker shade of the window, which cannot be seen on a dark palette."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        palette = option.palette
        palette.setColor(QPalette.ColorRole.Window, QColor("#c8ced8"))
        option.palette = palette


class TickList(Field):
    def __init__(self, label: str, names: Callable[[], Collection[str]], read: Read, write: Write) -> None:
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.setItemDelegate(_TickDelegate(self.list))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        super().__init__(label, self.list, read, write)
        self._names = names
        self.listed: list[str] = []
        self._ticked: list[str] = []
        self.list.itemChanged.connect(self._changed)

    def show(self, value: Collection[str]) -> None:
        self._ticked = list(value)
        ticked, names = set(value), dict.fromkeys([*self._names(), *value])
        self.list.blockSignals(True)
        if names.keys() != set(self.listed):
            self.listed = list(names)
            self.list.clear()
            self.list.addItems(self.listed)
            self.list.setFixedHeight(min(max(len(names), 1), 6) * max(self.list.sizeHintForRow(0), 14) + 8)
        for i, name in enumerate(self.listed):
            self.list.item(i).setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)

    def _changed(self, item: QListWidgetItem) -> None:
        name, ticked = item.text(), item.checkState() == Qt.CheckState.Checked
        self.list.setCurrentItem(item)
        self.commit([other for other in self._ticked if other != name] + [name] * ticked)


class _Nested(Field):
    """A field whose control is a form of its own, built anew when its subject changes."""

    def __init__(self, label: str, read: Read, write: Write, *above: QListWidget) -> None:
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
        names: Callable[[], Collection[str]],
        read: Read,
        write: Write,
        starter: Callable[[str], dict[str, Any]],
    ) -> None:
        self._maker, self._described = maker, described

        def tick(ticked: list[str]) -> None:
            write({name: read()[name] if name in read() else starter(name) for name in ticked})

        self.ticks = TickList(described.label, names, read, tick)
        super().__init__(described.label, read, write, self.ticks.list)
        self.ticks.error = self.error
        self.ticks.list.currentRowChanged.connect(self.refresh)

    def show(self, value: Mapping[str, Any]) -> None:
        self.ticks.show(value)
        if self.ticks.list.currentRow() < 0 and value:
            self.ticks.list.setCurrentRow(self.ticks.listed.index(next(iter(value))))
        name = self.ticks.listed[self.ticks.list.currentRow()] if self.ticks.listed else ""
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
