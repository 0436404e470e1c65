"""The widget that shows a diagram, and holds what is no part of the project: view, selection and what-if."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from standfast.gui.canvas.painting import DiagramPainter, Marks, rect
from standfast.gui.canvas.shading import Shade
from standfast.gui.canvas.ties import Ties
from standfast.gui.canvas.viewport import Viewport
from standfast.gui.geometry.drawing import Drawing
from standfast.gui.geometry.placement import given_positions, positions
from standfast.gui.theme import colours
from standfast.gui.widgets import tooltip
from standfast.gui.worker import Worker, work_paused
from standfast.reliability.edits.naming import renames
from standfast.reliability.project.diagram import TERMINALS, Diagram, Hardware, Junction, Link, Position, SubDiagram
from standfast.reliability.rbd.overview import Overview

_LEGIBLE = 0.5
_TIDIED_AT_ONCE = 300


class Overlay:
    """Something transient that is painted over the diagram, in its coordinates."""

    def paint(self, painter: QPainter) -> None:
        pass


class Canvas(QWidget):
    """In a what-if, blocks have `failed`, trains have `lost` some copies, and others `stopped` with what they share."""

    selection_changed = Signal()

    def __init__(self, diagram: Diagram) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Diagram")
        self.setMinimumSize(300, 160)
        self.drawing = Drawing(diagram, positions(diagram))
        self.preview: Drawing | None = None
        self.view = Viewport()
        self.keeps_fit = True
        self.selection: list[str] = []
        self.selected_link: Link | None = None
        self.target_link: Link | None = None
        self.failed: set[str] = set()
        self.lost: dict[str, int] = {}
        self.stopped: set[str] = set()
        self.ties = Ties()
        self.describe: Callable[[str], list[str]] = lambda name: [name]
        self.shades: Mapping[str, Shade] = {}
        self.overlay = Overlay()
        self.tidier = Worker(self)
        self._marks = Marks()
        self._still: tuple[object, QPixmap] | None = None

    def show_diagram(self, diagram: Diagram) -> None:
        if diagram is self.drawing.diagram:
            return
        renamed = renames(self.drawing.diagram.blocks, diagram.blocks)
        self.drawing, self.preview = Drawing(diagram, self._positions(diagram, renamed)), None

        def surviving(names: Iterable[str]) -> list[str]:
            following = (renamed.get(name, name) for name in names)
            return [name for name in following if name in self.drawing.index]

        self.selection = surviving(self.selection)
        self.failed = {diagram.original(n) for n in surviving(self.failed) if type(diagram.blocks[n]) is not Junction}
        self.lost = {
            name: copies
            for old, copies in self.lost.items()
            if isinstance(block := diagram.blocks.get(name := renamed.get(old, old)), Hardware)
            and self.can_lose(name, block, copies)
        }
        if self.selected_link not in self.drawing.link_set:
            self.selected_link = None
        self.refit()

    def can_lose(self, name: str, block: Hardware, members: int) -> bool:
        """Whether something is left of a block without so many members: enough copies of a train, or some output."""
        if name in self.ties.capacities:
            return members < block.size
        return type(block) is SubDiagram and block.count - members >= block.required

    def _positions(self, diagram: Diagram, renamed: Mapping[str, str]) -> Mapping[str, Position]:
        """A large diagram is tidied in the background, and meanwhile keeps the positions that it has."""
        self.tidier.cancel()
        if len(diagram.blocks) <= _TIDIED_AT_ONCE or given_positions(diagram):
            return positions(diagram)
        self.tidier.request(lambda _: positions(diagram), self._show_tidied)
        drawn = {renamed.get(name, name): at for name, at in self.drawing.positions.items()}
        return positions(
            diagram, {name: at for name, at in drawn.items() if name in diagram.blocks or name in TERMINALS}
        )

    def _show_tidied(self, tidied: Mapping[str, Position]) -> None:
        if tidied != self.drawing.positions:
            self.drawing = Drawing(self.drawing.diagram, tidied)
            self.refit()
            self.repaint()  # now, before other work starts and competes for the interpreter

    def show_overview(self, overview: Overview) -> None:
        problems = {problem.block for problem in overview.problems}
        self._marks = Marks(figures=overview.blocks, problems=problems, live=overview.live)
        self.update()

    @property
    def marks(self) -> Marks:
        diagram = self.drawing.diagram
        failed = {name for name in diagram.blocks if diagram.original(name) in self.failed} if self.failed else set()
        notes = {
            name: f"{n} of {getattr(diagram.blocks[name], 'size', n)} supposed failed" for name, n in self.lost.items()
        }
        link = self.target_link or self.selected_link
        return replace(
            self._marks,
            selected=set(self.selection),
            link=link and self.drawing.as_drawn(link),
            failed=failed | self.stopped,
            notes=notes | dict.fromkeys(self.stopped, "loses its supply"),
            ties=self.ties,
            shades=self.shades,
            live=self._marks.live if failed or notes else None,
        )

    def select(self, names: Iterable[str] = (), link: Link | None = None) -> None:
        self.selection, self.selected_link = list(dict.fromkeys(names)), link
        self.update()
        self.selection_changed.emit()

    def go_to(self, name: str) -> None:
        """Select a block and bring it into view, large enough to read; from afar, into the middle."""
        if name not in self.drawing.index:
            return
        self.select([name])
        view, at = self.view, QPointF(*self.drawing.positions[name])
        if view.zoom < _LEGIBLE or not rect(view.area.grown(200)).contains(at):
            view.zoom, view.centre, self.keeps_fit = 1.0 if view.zoom < _LEGIBLE else view.zoom, at, False
        view.reveal(self.drawing.frame(name))

    def fit(self) -> None:
        self.view.fit(self.drawing.bounds())
        self.keeps_fit = self.view.zoom >= _LEGIBLE
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self.view.zoom_by(factor, self.view.centre if about is None else about)
        self.keeps_fit = False
        self.update()

    def pan_by(self, pixels: QPointF) -> None:
        self.view.centre = self.view.centre - pixels / self.view.zoom
        self.keeps_fit = False
        self.update()

    def block_at(self, at: QPointF) -> str | None:
        return self.drawing.block_at(at.x(), at.y(), 2 / self.view.zoom)

    def link_at(self, at: QPointF, pixels: float = 7) -> Link | None:
        return self.drawing.link_at(at.x(), at.y(), pixels / self.view.zoom)

    def refit(self) -> None:
        """Keep the whole diagram in view until the user takes the view in hand."""
        if self.keeps_fit and self.view.size.isValid():
            self.view.fit(self.drawing.bounds(), _LEGIBLE)
            if self.view.zoom == _LEGIBLE:
                self.view.reveal(self.drawing.frame((self.selection or self.drawing.names)[0]))
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, keys = event.angleDelta(), Qt.KeyboardModifier
        if event.modifiers() & keys.ControlModifier:
            self.zoom_by(1.2 ** (turn.y() / 120), self.view.to_diagram(event.position()))
            return
        step = QPointF(event.pixelDelta()) if not event.pixelDelta().isNull() else QPointF(turn) * 0.6
        sideways = event.modifiers() & keys.ShiftModifier and not step.x()
        self.pan_by(QPointF(step.y(), 0) if sideways else step)

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ToolTip or not isinstance(event, QHelpEvent):
            return super().event(event)
        name, diagram, lines = self.block_at(self.view.to_diagram(QPointF(event.pos()))) or "", self.drawing.diagram, []
        if name in diagram.blocks:
            figure, shade = self.marks.figures.get(name), self.shades.get(diagram.original(name))
            lines = [
                *self.describe(name),
                f"Availability {figure}" if figure else "",
                shade.text if shade else "",
            ]
        QToolTip.showText(event.globalPos(), tooltip("\n".join(filter(None, lines))), self)
        return True

    def resizeEvent(self, event: QResizeEvent) -> None:
        old, self.view.size = self.view.size, event.size()
        if old.isValid():  # hold the top left corner still
            change = event.size() - old
            self.view.centre = self.view.centre + QPointF(change.width(), change.height()) / 2 / self.view.zoom
        self.refit()

    @work_paused()
    def paintEvent(self, event: QPaintEvent) -> None:
        marks = self.marks
        backdrop = self._backdrop(self.preview, marks) if self.preview else None
        with QPainter(self) as painter:
            if backdrop:
                painter.drawPixmap(0, 0, backdrop)
            self._paint(painter, self.preview or self.drawing, marks, moving=True if backdrop else None)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.overlay.paint(painter)

    def _backdrop(self, preview: Drawing, marks: Marks) -> QPixmap:
        """All that stands still during a drag, painted once."""
        showing = self.drawing, self.view.area, marks, colours()
        if self._still is None or self._still[0] != showing:
            pixmap = QPixmap(self.size() * self.devicePixelRatioF())
            pixmap.setDevicePixelRatio(self.devicePixelRatioF())
            with QPainter(pixmap) as painter:
                painter.setFont(self.font())
                self._paint(painter, preview, marks, moving=False)
            self._still = showing, pixmap
        return self._still[1]

    def _paint(self, painter: QPainter, drawing: Drawing, marks: Marks, moving: bool | None) -> None:
        palette = colours()
        if not moving:
            painter.fillRect(self.rect(), QColor(palette.paper))
            if not drawing.diagram.blocks:
                painter.setPen(QColor(palette.faint))
                hint = "Press S, or click Series, to add the first block."
                painter.drawText(self.rect().adjusted(0, 120, 0, 0), Qt.AlignmentFlag.AlignCenter, hint)
        painter.setTransform(self.view.transform)
        DiagramPainter(painter, drawing, marks, palette, self.view.zoom).paint(self.view.area, moving=moving)
