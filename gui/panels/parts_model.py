"""The project's parts as a table model."""

import re
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor

from standfast.gui.document import Document
from standfast.gui.panels.part_form import apply_capacity, apply_part, apply_part_name
from standfast.gui.panels.sheet import CENTRE, LEFT, RIGHT, ROOT, Index
from standfast.gui.theme import colours
from standfast.gui.widgets import tooltip
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.edits.entries import Entry
from standfast.reliability.edits.naming import renames
from standfast.reliability.edits.part_fields import CAPACITY, PartField
from standfast.reliability.edits.parts_sheet import NAME, sheet_fields
from standfast.reliability.project.part import Part

_Role = Qt.ItemDataRole


class PartsModel(QAbstractTableModel):
    """Sorting orders the view once, as in a spreadsheet; it is no edit, and rows stay put while they are edited.

    `asked` holds the entries that have a column even while no part uses them.
    """

    remarked = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._parts = document.project.parts
        self.asked: set[Entry] = set()
        self.names: list[str] = list(self._parts)
        self.fields: list[PartField] = sheet_fields(document.project)

    def refresh(self) -> bool:
        """Follow the project, and say whether rows or columns came or went."""
        old, parts, fields = self._parts, self._document.project.parts, sheet_fields(self._document.project, self.asked)
        renamed = renames(old, parts)
        names = list(dict.fromkeys([*(n for name in self.names if (n := renamed.get(name, name)) in parts), *parts]))
        if len(names) != len(self.names) or _standing(fields) != _standing(self.fields):
            self.beginResetModel()
            self._parts, self.names, self.fields = parts, names, fields
            self.endResetModel()
            return True
        self._parts, self.names = parts, names
        reshaped = self._follow_entries(fields)
        if [field.label for field in fields] != [field.label for field in self.fields]:
            self.fields = fields
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(fields))
        if names:
            self.dataChanged.emit(self.index(0, 0), self.index(len(names) - 1, len(fields)))
        return reshaped

    def _follow_entries(self, fields: list[PartField]) -> bool:
        """Their columns come and go one by one. A reset would take the cursor, and the inspector that is in use."""
        old, new = ({field.entry for field in listed} for listed in (self.fields, fields))
        for place, field in reversed(list(enumerate(self.fields))):
            if field.entry not in new:
                self.beginRemoveColumns(ROOT, place + 1, place + 1)
                del self.fields[place]
                self.endRemoveColumns()
        for place, field in enumerate(fields):
            if field.entry not in old:
                self.beginInsertColumns(ROOT, place + 1, place + 1)
                self.fields.insert(place, field)
                self.endInsertColumns()
        return old != new

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else 1 + len(self.fields)

    def field(self, column: int) -> PartField | None:
        return self.fields[column - 1] if column else None

    def options(self, column: int) -> tuple[str, ...]:
        return field.options if (field := self.field(column)) else ()

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and section <= len(self.fields):
            field = self.field(section)
            if role == _Role.DisplayRole:
                return field.label if field else NAME
            if role == _Role.ToolTipRole and field:
                return tooltip(field.help)
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def _part_at(self, index: Index) -> Part:
        return self._parts[self.names[index.row()]]

    def _text(self, name: str, column: int) -> str | None:
        field = self.field(column)
        return field.read(self._parts[name]) if field else name

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        field = self.field(index.column())
        if role in (_Role.DisplayRole, _Role.EditRole):
            text = self._text(self.names[index.row()], index.column())
            if role == _Role.DisplayRole and text and field and field.sets == "mean" and text[0].isdigit():
                return writing.grouped(writing.number(float(text)))
            if role == _Role.DisplayRole and text and field and field.entry and field.entry.kind != "text":
                return re.sub(r"\d+\.\d{6,}(e-?\d+)?", lambda long: writing.number(float(long[0])), text)
            is_shown_number = role == _Role.DisplayRole and field and field.is_numeric
            return writing.grouped(text or "") if is_shown_number else text or ""
        if field and field.is_placeholder(self._part_at(index)):
            marks = {
                _Role.BackgroundRole: QColor(colours().problem_fill),
                _Role.ToolTipRole: "A placeholder. Type over it, or accept it in the inspector.",
            }
            if role in marks:
                return marks[_Role(role)]
        if role == _Role.TextAlignmentRole and field:
            return RIGHT if field.is_numeric else CENTRE if field.options else LEFT
        return None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        """Raises `StandfastError` for text that is refused."""
        name, text = self.names[index.row()], str(value).strip()
        if text == self.data(index, _Role.EditRole):
            return False
        try:
            if field := self.field(index.column()):
                self.asked.update(filter(None, [field.entry]))  # a column stays while it is typed in
                if field.entry is CAPACITY:
                    apply_capacity(self._document, name, text)
                elif remark := apply_part(self._document, name, field, field.write(self._parts[name], text)):
                    self.remarked.emit(remark)
            else:
                apply_part_name(self._document, name, text)
        except StandfastError as error:
            raise StandfastError(error.cause, name, field.label if field else NAME) from None
        return True

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column < 0:
            return
        field = self.field(column)
        texts = {name: self._text(name, column) or "" for name in self.names}
        filled = [name for name in self.names if texts[name]]
        descending = order == Qt.SortOrder.DescendingOrder
        if field and field.is_numeric:
            filled.sort(
                key=lambda name: float(texts[name].replace("∞", "inf").replace(writing.MISSING, "inf")),
                reverse=descending,
            )
        else:
            filled.sort(key=lambda name: _natural(texts[name]), reverse=descending)
        self.beginResetModel()
        self.names = filled + [name for name in self.names if not texts[name]]
        self.endResetModel()


def _standing(fields: list[PartField]) -> list[str]:
    """The headings of the columns that are there whether or not they are used."""
    return [field.label for field in fields if field.sets != "entry"]


def _natural(text: str) -> str:
    """A sort key that puts "Pump 2" before "pump 10"."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), text.casefold())
