"""Tables that copy like a spreadsheet."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QFrame,
    QHeaderView,
    QTableView,
    QWidget,
)

from standfast.gui.dialogs import ask_file, write_or_tell
from standfast.gui.widgets import action
from standfast.reliability.base.text.cells import delimited

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
COPY_ROLE = Qt.ItemDataRole.EditRole
CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def _cells(model: QAbstractItemModel, rows: Iterable[int], columns: Sequence[int]) -> list[list[object]]:
    return [[model.index(row, column).data(COPY_ROLE) for column in columns] for row in rows]


def whole_table(view: QAbstractItemView) -> list[list[object]]:
    """Its headings and all its rows, at full precision. An empty last row is only there to type into."""
    model = view.model()
    columns = range(model.columnCount())
    headings: list[object] = [model.headerData(column, Qt.Orientation.Horizontal) for column in columns]
    rows = _cells(model, range(model.rowCount()), columns)
    return [headings, *(rows if not rows or any(cell is not None for cell in rows[-1]) else rows[:-1])]


def save_table(parent: QWidget, name: str, cells: Iterable[Iterable[object]]) -> None:
    if path := ask_file(parent, "Export table", {".csv": "Data"}, name):
        write_or_tell(parent, path, delimited(cells, ",").encode("utf-8-sig"))


def offer_whole_table(view: QAbstractItemView, name: str) -> list[QAction]:
    """Give a table a context menu from which it is copied or saved."""
    view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    return [
        action(view, "Copy &table", lambda: QApplication.clipboard().setText(delimited(whole_table(view), "\t"))),
        action(view, "E&xport table…", lambda: save_table(view, name, whole_table(view))),
    ]


class Sheet(QTableView):
    """`name` is suggested for its file."""

    def __init__(self, name: str) -> None:
        super().__init__(wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(100)
        self.horizontalHeader().setMaximumSectionSize(420)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.copy_action = action(self, "&Copy", self.copy, QKeySequence.StandardKey.Copy)
        self.table_actions = offer_whole_table(self, name)

    def fit_columns(self, least: int = 56) -> None:
        self.resizeColumnsToContents()
        for i in range(self.model().columnCount()):
            self.setColumnWidth(i, max(self.columnWidth(i) + 6, least))

    def wrap_last_column(self) -> None:
        self.setWordWrap(True)
        self.horizontalHeader().setMaximumSectionSize(10_000)
        self.horizontalHeader().setSectionResizeMode(self.model().columnCount() - 1, QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setMinimumSectionSize(self.verticalHeader().defaultSectionSize())
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def copy(self) -> None:
        """Copy the selected range at full precision; the whole table comes with its headings."""
        chosen, model = self.selectedIndexes(), self.model()
        rows, columns = (sorted({index.row() for index in chosen}), sorted({index.column() for index in chosen}))
        is_whole = len(rows) == model.rowCount() and len(columns) == model.columnCount()
        QApplication.clipboard().setText(
            delimited(whole_table(self) if is_whole else _cells(model, rows, columns), "\t")
        )
