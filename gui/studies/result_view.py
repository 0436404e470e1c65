"""Any study's result: the answer in a sentence, its values, plots, tables and notes."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QPlainTextEdit, QSplitter, QTabWidget, QToolButton, QWidget

from standfast.gui.panels.sheet import COPY_ROLE, LEFT, RIGHT, ROOT, Index, Sheet, save_table
from standfast.gui.plots.view import PlotView
from standfast.gui.studies.budget_slider import BudgetSlider
from standfast.gui.studies.design_diagram import DesignDiagram
from standfast.gui.studies.design_panel import DesignPanel
from standfast.gui.studies.diagram_view import DiagramView
from standfast.gui.widgets import Label, action, column, menu_text, set_content, tooltip
from standfast.reliability.project.model import Project
from standfast.reliability.studies.glossary import explanation
from standfast.reliability.studies.result import Light, Plot, Result, Table, flat

_MOST_NOTE_CHARACTERS = 400


class TableModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self._table, self._columns = table, table.shown_columns()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._table.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(explanation(self._columns[section].label))
        return self._columns[section].heading if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        quantity = self._columns[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return quantity.text(self._table.record(index.row()))
        if role == COPY_ROLE:
            return flat(quantity.named(self._table.record(index.row())[quantity.key]))
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return LEFT if self._table.is_text(quantity) else RIGHT
        return None


class _Chooser(Sheet):
    """A table of proposals. A click with Shift or Ctrl picks the one to compare with."""

    picked_beside = Signal(int)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.modifiers() and (line := self.rowAt(int(event.position().y()))) >= 0:
            self.picked_beside.emit(line)
        else:
            super().mousePressEvent(event)


class ResultView(QWidget):
    def __init__(self, result: Result, plots: Sequence[Plot], project: Project) -> None:
        super().__init__()
        self.result, self.curves = result, plots
        self._beside: QSplitter | None = None
        self.design = DesignPanel(result.offer) if result.offer else None
        self.plot_tabs, self.table_tabs = QTabWidget(documentMode=True), QTabWidget(documentMode=True)
        self.diagram = result.shown and DiagramView(project, result.shown)
        self.plots = [self._add_plot(plot) for plot in plots]
        if self.diagram and result.shown:
            self.plot_tabs.insertTab(0 if result.shown.leads else len(plots), self.diagram, "Diagram")
            self.plot_tabs.setCurrentIndex(0)
        self._tables = [table for table in result.tables if table.rows]
        self.sheets = {table.key: self._add_table(table) for table in self._tables}
        export = QToolButton(autoRaise=True)
        export.setDefaultAction(entry := action(self, "Export table…", self._export, tip="As CSV, at full precision"))
        self.table_tabs.setCornerWidget(export)
        self.table_tabs.currentChanged.connect(lambda index: entry.setEnabled(index < len(self._tables)))
        self.table_tabs.currentChanged.connect(self._light)
        for sheet, table in zip(self.sheets.values(), self._tables, strict=True):
            if table.lights and table.lights[0].state != "chosen":
                sheet.selectRow(0)
        share = 150 if self._tables and len(self._tables[0].rows) < 4 and not self.design else 220
        above: QWidget = self.plot_tabs
        self.drawn, self.slider = self.design and DesignDiagram(project, self.design), None
        if self.design and self.drawn:
            share, offer = 200, self.design.offer
            self.table_tabs.addTab(self.drawn, "On the diagram")
            if offer.traded and len({proposal.usage[offer.traded] for proposal in offer.proposals}) > 1:
                self.slider = BudgetSlider(self.design, offer.traded)
                self.slider.moved.connect(self._show_drawn)
                above = column(self.plot_tabs, self.slider, grow=self.plot_tabs, spacing=0)
        body = _split(Qt.Orientation.Vertical, {above: 570 - share, self.table_tabs: share})
        if self.design:
            body = self._beside = _split(Qt.Orientation.Horizontal, {body: 430, self.design: 400})
            body.setStretchFactor(0, 1)
            self.design.changed.connect(self._follow_design)
            self._follow_design()
        notes = [note for note in result.notes if note not in (result.summary, result.warning)]
        summary = Label(result.summary, scale=1.08)
        shown = _leading_notes(notes)
        self.notes = Label("\n".join([*shown, result.basis]), tone="faint", scale=0.92)
        if len(notes) > len(shown):
            self.table_tabs.addTab(QPlainTextEdit("\n".join(notes), readOnly=True), f"All {len(notes)} notes")
        self.warning = Label(result.warning, tone="problem")
        head = column(summary, *[self.warning] * bool(result.warning), _values(result), margin=8)
        empty = not plots and not self.table_tabs.count()
        set_content(self, column(head, body, column(self.notes, margin=6), *[None] * empty, grow=body, spacing=0))
        for widget, wanted in (
            (self.plot_tabs, self.plot_tabs.count()),
            (self.table_tabs, self.table_tabs.count()),
            (body, not empty),
        ):
            widget.setVisible(bool(wanted))

    def _show_drawn(self) -> None:
        assert self.drawn is not None
        self.table_tabs.setCurrentWidget(self.drawn)

    def _add_plot(self, plot: Plot) -> PlotView:
        view = PlotView()
        view.show_plot(plot)
        if self.design:
            view.picked.connect(self.design.choose)
            view.picked_beside.connect(self.design.compare)
        view.setMinimumHeight(200)
        self.plot_tabs.addTab(view, menu_text(plot.title))
        return view

    def _add_table(self, table: Table) -> Sheet:
        sheet = (_Chooser if table.proposes else Sheet)(table.title)
        sheet.setModel(TableModel(table, sheet))
        sheet.setTabKeyNavigation(False)
        sheet.fit_columns()
        if table.shown_columns()[-1].prose:
            sheet.wrap_last_column()
        if isinstance(sheet, _Chooser) and (design := self.design):
            sheet.setSelectionBehavior(Sheet.SelectionBehavior.SelectRows)
            sheet.selectionModel().currentRowChanged.connect(self._choose_row)
            sheet.picked_beside.connect(design.compare)
        if table.lights:
            sheet.setSelectionBehavior(Sheet.SelectionBehavior.SelectRows)
            sheet.selectionModel().currentRowChanged.connect(self._light)
        self.table_tabs.addTab(sheet, menu_text(table.title))
        return sheet

    def _choose_row(self, index: Index) -> None:
        """The table also moves to a design that is shown for another reason, which is no choice."""
        if self.design and index.isValid() and index.row() != self.design.chosen:
            self.design.choose(index.row())

    def _light(self) -> None:
        """Show on the diagram the current row of the table in front."""
        if self.diagram and (index := self.table_tabs.currentIndex()) < len(self._tables):
            table = self._tables[index]
            line = self.sheets[table.key].currentIndex().row()
            self.diagram.light(table.lights[line] if table.lights and line >= 0 else Light((), "chosen"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The chosen design goes below the front, where there is no room beside it."""
        if self._beside:
            self._beside.setOrientation(Qt.Orientation.Vertical if self.width() < 680 else Qt.Orientation.Horizontal)
        super().resizeEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        for sheet in self.findChildren(_Chooser):
            sheet.scrollTo(sheet.currentIndex(), Sheet.ScrollHint.PositionAtCenter)

    def _follow_design(self) -> None:
        assert self.design is not None
        for view in self.plots:
            view.choose(self.design.chosen, self.design.other)
        for sheet in self.sheets.values():
            if isinstance(sheet, _Chooser) and sheet.currentIndex().row() != self.design.chosen:
                sheet.selectRow(self.design.chosen)

    def _export(self) -> None:
        if (index := self.table_tabs.currentIndex()) >= len(self._tables):
            return
        table = self._tables[index]
        save_table(self, table.title, self.result.sheet(table))

    def take_place_of(self, old: "ResultView") -> None:
        """Keep looking where the user looked at the result that this one replaces."""
        self.plot_tabs.setCurrentIndex(old.plot_tabs.currentIndex())
        self.table_tabs.setCurrentIndex(old.table_tabs.currentIndex())
        if self.diagram and self.diagram.bar and old.diagram and old.diagram.bar:
            self.diagram.bar.box.setCurrentIndex(old.diagram.bar.box.currentIndex())
        if self.design and old.design:
            fillings = [(proposal.units, proposal.standby) for proposal in self.design.offer.proposals]
            beside = old.design.pair[1]
            if beside is not old.design.offer.present and (beside.units, beside.standby) in fillings:
                self.design.compare(fillings.index((beside.units, beside.standby)))


def _split(orientation: Qt.Orientation, sizes: Mapping[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False)
    for widget in sizes:
        splitter.addWidget(widget)
    splitter.setSizes(list(sizes.values()))
    return splitter


def _leading_notes(notes: list[str]) -> list[str]:
    """As many as leave room for the plots: up to four, or two if they are long."""
    shown = notes[:4]
    while len(shown) > 2 and sum(map(len, shown)) > _MOST_NOTE_CHARACTERS:
        shown.pop()
    return shown


def _values(result: Result) -> QWidget:
    widget = QWidget()
    grid = QGridLayout(widget)
    grid.setContentsMargins(0, 0, 0, 0)
    place, section = 0, ""
    for value, (_, text) in zip(result.shown_values(), result.value_texts("\n"), strict=True):
        if value.section != section:
            line, section = -(-place // 4), value.section
            grid.addWidget(Label(section, scale=1.01), line, 0, 1, 4)
            place = 4 * (line + 1)
        label, i, place = value.quantity.label, place, place + 1
        figure = Label(text, wrap=False)
        figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        grid.addWidget(cell := column(Label(label, tone="faint", scale=0.92), figure, None, spacing=0), i // 4, i % 4)
        cell.setToolTip(tooltip(explanation(label)))
    return widget
