"""Light tables of names, and the line that searches one."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QWidget,
)

from standfast.gui.panels.sheet import Index

_NARROWEST_NAME = 110


class _RowDelegate(QStyledItemDelegate):
    wraps_at = 0

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        if self.wraps_at and not index.column():  # a tree does not tell its delegate how wide a cell is
            option = QStyleOptionViewItem(option)
            option.rect = QRect(0, 0, self.wraps_at, 1000)
        return super().sizeHint(option, index) + QSize(4, 4)

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        """Qt outlines a tick box in a darker shade of the window, which cannot be seen on a dark palette."""
        super().initStyleOption(option, index)
        palette = option.palette
        palette.setColor(QPalette.ColorRole.Window, QColor("#c8ced8"))
        option.palette = palette


class NameTree(QTreeWidget):
    """Its first column takes the spare room. Where that is too little, the names wrap, and the figures stay in view."""

    def __init__(self) -> None:
        super().__init__()
        self.setItemDelegate(rows := _RowDelegate(self))
        self._rows = rows
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setAllColumnsShowFocus(True)
        self.header().setStretchLastSection(False)

    def fit_names(self) -> None:
        self._wrap_at(0)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        spare = self.viewport().width() - sum(map(self.columnWidth, range(1, self.columnCount())))
        needed = self.sizeHintForColumn(0)
        self.setColumnWidth(0, width := max(spare, min(needed, _NARROWEST_NAME)))
        if needed > width:
            self._wrap_at(width - 2 * self.indentation() * self.rootIsDecorated())

    def _wrap_at(self, width: int) -> None:
        self._rows.wraps_at = width
        self.setUniformRowHeights(not width)
        self.setWordWrap(bool(width))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_names()


class ListSearch(QLineEdit):
    """A search line, from which the arrows move in the list below."""

    def __init__(self, listed: QWidget, hint: str) -> None:
        super().__init__(placeholderText=hint, clearButtonEnabled=True)
        self._listed = listed

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            QApplication.sendEvent(self._listed, event)
        else:
            super().keyPressEvent(event)
