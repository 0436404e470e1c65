"""Tables that copy like a spreadsheet."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QKeySequence, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QTreeWidget,
)

from standfast.gui.widgets import action
from standfast.reliability.text.cells import delimited

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
COPY_ROLE = Qt.ItemDataRole.EditRole
CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _RowDelegate(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(4, 4)

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        """Qt outlines a tick box in a darker shade of the window, which cannot be seen on a dark palette."""
        super().initStyleOption(option, index)
        palette = option.palette
        palette.setColor(QPalette.ColorRole.Window, QColor("#c8ced8"))
        option.palette = palette


def flat_tree() -> QTreeWidget:
    """A tree used as a light table, whose rows can be ticked or span all columns."""
    tree = QTreeWidget()
    tree.setItemDelegate(_RowDelegate(tree))
    tree.setRootIsDecorated(False)
    tree.setUniformRowHeights(True)
    tree.setAllColumnsShowFocus(True)
    tree.header().setStretchLastSection(False)
    return tree


class Sheet(QTableView):
    def __init__(self) -> None:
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

    def fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for i in range(self.model().columnCount()):
            self.setColumnWidth(i, max(self.columnWidth(i) + 6, 56))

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
        cells = [[model.index(r, c).data(COPY_ROLE) for c in columns] for r in rows]
        if len(rows) == model.rowCount() and len(columns) == model.columnCount():
            cells.insert(0, [model.headerData(c, Qt.Orientation.Horizontal) for c in columns])
        QApplication.clipboard().setText(delimited(cells, "\t"))
