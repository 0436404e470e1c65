"""The project tree: diagrams, parts, data and studies, to open, edit as a whole, and drag onto the canvas."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QAbstractItemModel, QMimeData, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QFrame,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from standfast.gui.canvas.pointer import DIAGRAM_MIME, PART_MIME
from standfast.gui.document import Document
from standfast.gui.page import PageKey
from standfast.gui.panels.sheet import Index
from standfast.gui.theme import icon
from standfast.gui.widgets import action, commit_typing, popup, row, tooltip
from standfast.reliability.edits import datasets, diagrams, parts, studies
from standfast.reliability.edits.copies import Kind, copied_along, copy_name, duplicate, members
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Catalogue

_GROUPS: dict[Kind, tuple[str, str]] = {
    "diagram": ("Diagrams", "series"),
    "part": ("Parts", "part"),
    "dataset": ("Data", "data"),
    "study": ("Studies", "study"),
}
_RENAME: dict[Kind, Callable[[Project, str, str, Catalogue], Project]] = {
    "diagram": diagrams.rename_diagram,
    "part": parts.rename_part,
    "dataset": datasets.rename_dataset,
    "study": lambda p, a, b, _: studies.rename_study(p, a, b),
}
_REMOVE: dict[Kind, Callable[[Project, str, Catalogue], Project]] = {
    "diagram": diagrams.remove_diagram,
    "part": parts.remove_part,
    "dataset": datasets.remove_dataset,
    "study": lambda p, name, _: studies.remove_study(p, name),
}


class _Rows(QStyledItemDelegate):
    renamed = Signal(str)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(0, 7)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QLineEdit)
        self.renamed.emit(editor.text().strip())


def _plus(addition: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setIcon(icon("add"))
    button.setIconSize(QSize(12, 12))
    button.setFixedSize(20, 20)
    button.setAccessibleName(addition.iconText())
    button.setToolTip(addition.toolTip())
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.clicked.connect(addition.trigger)
    return button


class ProjectTree(QTreeWidget):
    page_chosen = Signal(object)
    part_chosen = Signal(str)

    def __init__(self, document: Document, additions: Mapping[str, QAction]) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setUniformRowHeights(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # like equipment differs in the tag at the end of its name
        self.setDragEnabled(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Project")
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setExpandsOnDoubleClick(False)
        self._document = document
        self.groups = {noun: QTreeWidgetItem(self, [title]) for noun, (title, _) in _GROUPS.items()}
        self._listed: dict[str, list[str]] = {noun: [] for noun in _GROUPS}
        bold = self.font()
        bold.setBold(True)
        for noun, group in self.groups.items():
            self.setItemWidget(group, 0, row(None, _plus(additions[noun])))
            group.setFont(0, bold)
            group.setExpanded(True)
            group.setFlags(group.flags() & ~Qt.ItemFlag.ItemIsDragEnabled)
        self.setItemDelegate(renamer := _Rows(self))
        renamer.renamed.connect(self._rename)
        self._entries = [
            *additions.values(),
            None,
            action(self, "D&uplicate", self._duplicate, "Ctrl+D"),
            action(self, "Re&name", self._edit, "F2"),
            action(self, "&Delete", self._delete, "Del"),
        ]
        self.itemClicked.connect(self._open)
        self.itemActivated.connect(self._open)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._menu)

    def refresh(self) -> None:
        project = self._document.project
        for noun, (_, symbol) in _GROUPS.items():
            names = list(members(project, noun))
            group, old, self._listed[noun] = self.groups[noun], self._listed[noun], names
            for i in range(len(old), len(names), -1):
                group.takeChild(i - 1)
            for i, name in enumerate(names):
                if i >= len(old):
                    item = QTreeWidgetItem(group)
                    item.setIcon(0, icon(symbol))
                    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                if old[i : i + 1] != [name]:
                    self.item(noun, name, i).setText(0, name)
                    self.item(noun, name, i).setToolTip(0, tooltip(name))

    def item(self, noun: Kind, name: str, position: int | None = None) -> QTreeWidgetItem:
        item = self.groups[noun].child(self._listed[noun].index(name) if position is None else position)
        assert item is not None
        return item

    def point_at(self, key: PageKey) -> None:
        if key.kind != "parts":
            self.setCurrentItem(self.item(key.kind, key.name))
        elif self._subject(self.currentItem())[0] != "part":
            self.setCurrentItem(self.groups["part"])

    def _subject(self, item: QTreeWidgetItem | None) -> tuple[Kind, str]:
        """The noun and name of an item; the name is empty for a group, and for no item."""
        for noun, group in self.groups.items():
            if item is not None and (item is group or item.parent() is group):
                return noun, "" if item is group else item.text(0)
        return "diagram", ""

    def _open(self, item: QTreeWidgetItem) -> None:
        noun, name = self._subject(item)
        if noun == "part":
            self.part_chosen.emit(name)
        elif name:
            self.page_chosen.emit(PageKey(noun, name))

    def _menu(self, at: QPoint) -> None:
        named = self._subject(self.itemAt(at))[1]
        popup(self, self._entries if named else self._entries[:-4], self.viewport().mapToGlobal(at))

    def _edit(self) -> None:
        if self._subject(self.currentItem())[1]:
            self.editItem(self.item(*self._subject(self.currentItem())))

    def _duplicate(self) -> None:
        noun, name = self._subject(self.currentItem())
        if name:
            self.duplicate(noun, name)

    def duplicate(self, kind: Kind, name: str) -> None:
        commit_typing()
        new = copy_name(before := self._document.project, kind, name)
        self._document.apply(f"Duplicate {kind} {name}", lambda project: duplicate(project, kind, name, new))
        self._open(self.item(kind, new))
        if note := copied_along(before, self._document.project, new):
            self._document.noted.emit(note)

    def _rename(self, new: str) -> None:
        (noun, old), document = self._subject(self.currentItem()), self._document
        document.attempt(
            lambda: document.apply(f"Rename {noun} {old}", lambda p: _RENAME[noun](p, old, new, document.catalogue))
        )

    def _delete(self) -> None:
        (noun, name), document = self._subject(self.currentItem()), self._document
        if name:
            document.attempt(
                lambda: document.apply(f"Delete {noun} {name}", lambda p: _REMOVE[noun](p, name, document.catalogue))
            )

    def mimeData(self, items: Sequence[QTreeWidgetItem]) -> QMimeData:
        noun, name = self._subject(items[0])
        data = QMimeData()
        if noun in ("part", "diagram"):
            data.setData(PART_MIME if noun == "part" else DIAGRAM_MIME, name.encode())
        return data
