"""Any study's result: the answer in a sentence, its values, plots, tables and notes."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QPlainTextEdit, QPushButton, QSplitter, QTabWidget, QWidget

from standfast.gui.panels.sheet import CENTRE, COPY_ROLE, RIGHT, ROOT, Index, Sheet
from standfast.gui.plots.view import PlotView
from standfast.gui.widgets import Label, column, menu_text, sentence, set_content
from standfast.reliability.studies.result import Plot, Result, Table, plain
from standfast.reliability.text import writing


class TableModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self._table, self._columns = table, table.shown_columns()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._table.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._columns[section].heading if shown else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        quantity = self._columns[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return quantity.text(self._table.record(index.row()))
        if role == COPY_ROLE:
            return plain(self._table.record(index.row())[quantity.key])
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return CENTRE if self._table.is_text(quantity) else RIGHT
        return None


class ResultView(QWidget):
    apply_requested = Signal(object)

    def __init__(self, result: Result, plots: Sequence[Plot]) -> None:
        super().__init__()
        self._proposals = result.proposals
        self.chosen = 0
        self.plot_tabs, self.table_tabs = QTabWidget(documentMode=True), QTabWidget(documentMode=True)
        self.plots = [self._add_plot(plot) for plot in plots]
        self.sheets = {table.key: self._add_table(table) for table in result.tables if table.rows}
        self._choosers = [self.sheets[table.key] for table in result.tables if table.proposes and table.rows]
        self._heading, self.design = Label(scale=1.08), QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.apply_button = QPushButton("Apply to diagram")
        self.apply_button.clicked.connect(lambda: self.apply_requested.emit(self._proposals[self.chosen]))
        detail = column(self._heading, self.design, self.apply_button, grow=self.design, margin=6)
        lower, splitter = (
            QSplitter(childrenCollapsible=False),
            QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False),
        )
        for parent, children, sizes in (
            (lower, (self.table_tabs, detail), [590, 220]),
            (splitter, (self.plot_tabs, lower), [350, 220]),
        ):
            for child in children:
                parent.addWidget(child)
            parent.setSizes(sizes)
        notes = [note for note in result.notes if note != result.summary]
        summary = Label(result.summary, scale=1.08)
        self.notes = Label("\n".join([*notes[:4], result.basis]), tone="faint", scale=0.92)
        if len(notes) > 4:
            self.table_tabs.addTab(QPlainTextEdit("\n".join(notes), readOnly=True), f"All {len(notes)} notes")
        head = column(summary, _values(result), margin=8)
        empty = not plots and not self.table_tabs.count()
        set_content(
            self, column(head, splitter, column(self.notes, margin=6), *[None] * empty, grow=splitter, spacing=0)
        )
        for widget, wanted in (
            (self.plot_tabs, plots),
            (lower, self.table_tabs.count()),
            (detail, self._proposals),
            (splitter, not empty),
        ):
            widget.setVisible(bool(wanted))
        if self._proposals:
            self.choose(0)

    def _add_plot(self, plot: Plot) -> PlotView:
        view = PlotView()
        view.show_plot(plot)
        view.picked.connect(self.choose)
        self.plot_tabs.addTab(view, menu_text(plot.title))
        return view

    def _add_table(self, table: Table) -> Sheet:
        sheet = Sheet()
        sheet.setModel(TableModel(table, sheet))
        sheet.setTabKeyNavigation(False)
        sheet.fit_columns()
        if table.proposes:
            sheet.setSelectionBehavior(Sheet.SelectionBehavior.SelectRows)
            sheet.selectionModel().currentRowChanged.connect(lambda index: self.choose(index.row()))
        self.table_tabs.addTab(sheet, menu_text(table.title))
        return sheet

    def choose(self, number: int) -> None:
        self.chosen = number
        proposal = self._proposals[number]
        self._heading.setText(proposal.label)
        lines = (f"{block}:  {writing.units(counts.items())}" for block, counts in proposal.units.items())
        self.design.setPlainText("\n".join([*lines, "", sentence(proposal.detail)]))
        for view in self.plots:
            view.choose(number)
        for sheet in self._choosers:
            if sheet.currentIndex().row() != number:
                sheet.selectRow(number)

    def take_place_of(self, old: "ResultView") -> None:
        """Keep looking where the user looked at the result that this one replaces."""
        self.plot_tabs.setCurrentIndex(old.plot_tabs.currentIndex())
        self.table_tabs.setCurrentIndex(old.table_tabs.currentIndex())
        if old._proposals and old._proposals[old.chosen] in self._proposals:
            self.choose(self._proposals.index(old._proposals[old.chosen]))


def _values(result: Result) -> QWidget:
    widget = QWidget()
    grid = QGridLayout(widget)
    grid.setContentsMargins(0, 0, 0, 0)
    for i, (label, text) in enumerate(result.value_texts()):
        figure = Label(text, wrap=False)
        figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        grid.addWidget(column(Label(label, tone="faint", scale=0.92), figure, None, spacing=0), i // 4, i % 4)
    return widget
