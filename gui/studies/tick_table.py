"""Names to tick, in a table that shows what helps to choose among them."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from standfast.gui.panels.fields import Field
from standfast.gui.panels.lists import NameTree
from standfast.gui.panels.sheet import RIGHT
from standfast.gui.widgets import action, tooltip
from standfast.reliability.edits.listing import Listing
from standfast.reliability.project.diagram import PATH_STEP

_ROWS_SHOWN = 7
_ALL_OPEN = 20


def _name(item: QTreeWidgetItem) -> str:
    return str(item.data(0, Qt.ItemDataRole.UserRole))


class TickTable(Field):
    """A tick on one of several selected rows goes for them all."""

    def __init__(
        self, label: str, listing: Callable[[], Listing], read: Callable[[], Any], write: Callable[[Any], object]
    ) -> None:
        self.table = NameTree()
        self.table.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.table.header().setMaximumSectionSize(400)
        self.table.header().setResizeContentsPrecision(50)
        super().__init__(label, self.table, read, write)
        self._listing = listing
        self._shown: Listing | None = None
        self._items: dict[str, QTreeWidgetItem] = {}
        self._ticked: list[str] = []
        self.table.itemChanged.connect(self._changed)
        action(self.table, "Tick", self._toggle, "Space")  # Qt's own works in the first column only

    @property
    def current(self) -> str:
        return _name(item) if (item := self.table.currentItem()) else ""

    def show(self, value: Collection[str]) -> None:
        listing = self._listing()
        listing = listing._replace(rows={**listing.rows, **{name: () for name in value if name not in listing.rows}})
        self.table.blockSignals(True)
        changed = set(value).symmetric_difference(self._ticked)
        self._ticked = list(value)
        if listing != self._shown:
            self._fill(listing)
            changed = set(self._items)
        ticked = set(value)
        for name in changed & self._items.keys():
            self._items[name].setCheckState(0, Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
        self.table.blockSignals(False)

    def _fill(self, listing: Listing) -> None:
        table, current = self.table, self.current
        self._shown = listing
        table.clear()
        table.setColumnCount(len(listing.headings))
        table.setHeaderLabels(list(listing.headings))
        table.setHeaderHidden(len(listing.headings) == 1)
        self._items = {
            name: self._item(name, cells, listing.tips.get(name, name)) for name, cells in listing.rows.items()
        }
        table.setRootIsDecorated(bool(listing.parents))
        table.addTopLevelItems([item for name, item in self._items.items() if name not in listing.parents])
        for name, parent in listing.parents.items():
            self._items[name].setText(0, name.removeprefix(parent + PATH_STEP))
            self._items[parent].addChild(self._items[name])
        if len(self._items) <= _ALL_OPEN:
            table.expandAll()
        for name in listing.parents.keys() & self._ticked:
            self._items[listing.parents[name]].setExpanded(True)
        header = table.header()
        table.fit_names()
        shown = min(max(len(self._items), 1), _ROWS_SHOWN)
        heights = [table.sizeHintForRow(row) for row in range(min(table.topLevelItemCount(), shown))]
        heights += [min(heights, default=14)] * (shown - len(heights))  # for the blocks inside trains
        table.setFixedHeight(sum(heights) + 4 + (0 if table.isHeaderHidden() else header.sizeHint().height() + 16))
        if first := self._items.get(current) or next((self._items[name] for name in self._ticked), None):
            table.setCurrentItem(first)
            table.scrollToItem(first, QTreeWidget.ScrollHint.PositionAtTop)

    @staticmethod
    def _item(name: str, cells: Sequence[str], tip: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem([name, *cells])
        item.setData(0, Qt.ItemDataRole.UserRole, name)
        item.setCheckState(0, Qt.CheckState.Unchecked)
        item.setToolTip(0, tooltip(tip))
        for place in range(1, len(cells) + 1):
            item.setTextAlignment(place, RIGHT)
        return item

    def _toggle(self) -> None:
        if item := self.table.currentItem():
            item.setCheckState(0, Qt.CheckState.Unchecked if self.current in self._ticked else Qt.CheckState.Checked)

    def _changed(self, item: QTreeWidgetItem) -> None:
        ticked = item.checkState(0) == Qt.CheckState.Checked
        names = dict.fromkeys(_name(row) for row in (self.table.selectedItems() if item.isSelected() else [item]))
        if not item.isSelected():
            self.table.setCurrentItem(item)
        before, self._ticked = self._ticked, list(set(self._ticked) ^ {_name(item)})  # as the table now shows them
        if not self.commit(list(dict.fromkeys([*before, *names])) if ticked else [n for n in before if n not in names]):
            self.refresh()
