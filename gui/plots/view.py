"""A plot on screen, with a read-out under the cursor, a log option and export."""

import math
from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QSizeF, Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QToolButton, QWidget

from standfast.gui import pictures
from standfast.gui.dialogs import ask_file, write_or_tell
from standfast.gui.plots.figure import Figure
from standfast.gui.theme import LIGHT, colours
from standfast.gui.widgets import Label, action, column, row, set_content, tooltip
from standfast.reliability.base.text import writing
from standfast.reliability.base.text.cells import delimited
from standfast.reliability.studies.result import Plot


def plot_picture(
    plot: Plot, log_y: bool, suffix: str, width: int = 720, height: int = 340, font: QFont | None = None
) -> bytes:
    """A plot on white, as the content of a PNG or PDF file."""
    figure = Figure(text_pixels=12)
    figure.setFont(font or QFont())
    figure.resize(width, height)
    figure.draw(plot, LIGHT, log_y)
    for _ in range(3):  # the axes measure their labels while they are painted, and then lay out again
        figure.grab()
        figure.plotItem.layout.activate()
    content = pictures.render(suffix, QSizeF(width, height), figure.paint_onto)
    figure.deleteLater()
    return content


class PlotView(QWidget):
    """A `compact` plot has no legend, and keeps its controls in the context menu."""

    picked = Signal(int)
    picked_beside = Signal(int)

    def __init__(self, compact: bool = False) -> None:
        super().__init__()
        self.plot: Plot | None = None
        self._compact = compact
        self._chosen: tuple[int | None, int | None] = None, None
        self.figure = Figure(text_pixels=10 if compact else 12)
        self.figure.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.figure.setMouseEnabled(not compact, not compact)
        self.figure.scene().sigMouseMoved.connect(self._read_out)
        self.figure.scene().sigMouseClicked.connect(self._clicked)
        self._ring = pg.ScatterPlotItem(size=20, brush=None)
        self.readout = Label(tone="faint", scale=0.92, wrap=False)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.log = QCheckBox("Log scale")
        self.log.toggled.connect(self._draw)
        action(self, "Switch between linear and log scale", self.log.toggle)
        buttons = []
        for entry in (
            action(self, "Reset zoom", self._draw),
            action(self, "Export…", self._export, tip="As a picture or as data"),
        ):
            buttons.append(button := QToolButton(autoRaise=True))
            button.setDefaultAction(entry)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        controls = row(self.readout, self.log, *buttons, grow=self.readout, margin=3)
        set_content(self, column(self.figure, controls, grow=self.figure, spacing=0))
        controls.setVisible(not compact)

    def show_plot(self, plot: Plot) -> None:
        first, self.plot = self.plot is None, plot
        self.log.setVisible(not any(series.names for series in plot.series) and not plot.is_drawing and not plot.paper)
        if first and plot.log_y:
            self.log.setChecked(True)
        else:
            self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()
        super().changeEvent(event)

    def _draw(self) -> None:
        if self.plot:
            self.figure.draw(self.plot, colours(), self.log.isChecked(), legend=not self._compact)
            self.figure.plotItem.vb.addItem(self._ring, ignoreBounds=True)
            self.choose(*self._chosen)

    def choose(self, proposal: int | None, beside: int | None = None) -> None:
        """Ring the point of a proposal, and with dots that of the one it is compared with."""
        self._chosen = proposal, beside
        spots = [
            {"pos": (series.x[i], height), "pen": pg.mkPen(colours().ink, width=2, style=style)}
            for series in (self.plot.series if self.plot else ())
            for i, style in ((beside, Qt.PenStyle.DotLine), (proposal, Qt.PenStyle.SolidLine))
            if series.proposes and i is not None and math.isfinite(height := self.figure.view_heights(series)[i])
        ]
        self._ring.setData(spots)

    def _read_out(self, at: QPointF) -> None:
        if self.plot and not self.plot.is_drawing and (found := self.figure.nearest(self.plot, at)):
            series, i = found
            if series.style == "ranks":
                self.readout.setText(f"{series.label} {writing.number(series.x[i], 4)}  ({series.names[i]})")
                return
            y = (
                writing.number(series.y[i])
                if series.complement is None
                else writing.probability(series.y[i], series.complement[i])
            )
            x = f"{self.plot.x_label} {writing.grouped(writing.number(series.x[i]))}"
            whole = f"{x}:  {y}  ({series.label})"
            fits = self.readout.fontMetrics().horizontalAdvance(whole) <= self.readout.width()
            self.readout.setText(whole if fits else f"{x}:  {y}")
            if self._compact:
                self.figure.setToolTip(tooltip(f"{series.label}:  {x},  {self.plot.y_label} {y}"))

    def _clicked(self, event: Any) -> None:
        if self.plot and event.button() == Qt.MouseButton.LeftButton:
            choices = replace(self.plot, series=[series for series in self.plot.series if series.proposes])
            if found := self.figure.nearest(choices, event.scenePos()):
                (self.picked_beside if event.modifiers() else self.picked).emit(found[1])

    def _export(self) -> None:
        kinds = {".png": "PNG picture", ".pdf": "PDF picture"} | (
            {} if self.plot and self.plot.is_drawing else {".csv": "Data"}
        )
        if (plot := self.plot) and (path := ask_file(self, "Export plot", kinds, plot.title)):
            if path.suffix.lower() == ".csv":
                points = (
                    (s.label, x, y)
                    for s in plot.series
                    for x, y in zip(s.x.tolist(), s.names or s.y.tolist(), strict=True)
                )
                content = delimited([("Series", plot.x_label, plot.y_label), *points], ",").encode("utf-8-sig")
            else:
                content = plot_picture(plot, self.log.isChecked(), path.suffix.lower())
            write_or_tell(self, path, content)
