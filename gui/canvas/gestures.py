"""Mouse gestures. Each lives from a press to a release, and edits the project only at its end."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from standfast.gui.canvas.canvas import Overlay
from standfast.gui.canvas.commands import DiagramCommands
from standfast.gui.canvas.painting import rect
from standfast.gui.geometry.routing import Frame
from standfast.gui.geometry.sizes import BLOCK, snapped
from standfast.gui.theme import colours
from standfast.reliability.project.diagram import TERMINALS, Block

Modifiers = Qt.KeyboardModifier

_DRAG_PIXELS = 4
_MAGNET_PIXELS = 7


def accent_pen(style: Qt.PenStyle = Qt.PenStyle.SolidLine, width: float = 1.5) -> QPen:
    pen = QPen(QColor(colours().accent), width, style)
    pen.setCosmetic(True)
    return pen


class Gesture(Overlay):
    """Points are in the diagram's coordinates."""

    def __init__(self, commands: DiagramCommands, start: QPointF) -> None:
        self.commands, self.canvas = commands, commands.canvas
        self.start = self.now = start
        self.dragged = False

    def move(self, at: QPointF, keys: Modifiers) -> None:
        self.now = at
        self.dragged |= (at - self.start).manhattanLength() * self.canvas.view.zoom >= _DRAG_PIXELS

    def finish(self, keys: Modifiers) -> None:
        pass


class Pan(Gesture):
    def move(self, at: QPointF, keys: Modifiers) -> None:
        self.canvas.pan_by((at - self.start) * self.canvas.view.zoom)


class RubberBand(Gesture):
    def paint(self, painter: QPainter) -> None:
        fill = QColor(colours().accent)
        fill.setAlpha(30)
        painter.setPen(accent_pen(width=1))
        painter.setBrush(fill)
        painter.drawRect(QRectF(self.start, self.now))

    def finish(self, keys: Modifiers) -> None:
        band, drawing = QRectF(self.start, self.now).normalized(), self.canvas.drawing
        caught = drawing.blocks_in(Frame(band.left(), band.top(), band.right(), band.bottom()))
        self.canvas.select([*self.canvas.selection, *(drawing.names[i] for i in caught)])


class Move(Gesture):
    """Drags the selection, snapping to other blocks' rows and columns or else the grid; Alt moves freely."""

    def __init__(self, commands: DiagramCommands, start: QPointF, grabbed: str) -> None:
        super().__init__(commands, start)
        drawing = self.canvas.drawing
        self._grabbed, self._moving = grabbed, set(self.canvas.selection)
        nearby = (drawing.names[i] for i in drawing.blocks_in(self.canvas.view.area))
        self._others = np.array([drawing.positions[n] for n in nearby if n not in self._moving]).reshape(-1, 2)
        self._loose = (
            self._moving == {grabbed}
            and grabbed not in TERMINALS
            and not any(grabbed in link for link in drawing.links)
        )
        self._shift = [0.0, 0.0]
        self._guides: dict[int, float] = {}

    def move(self, at: QPointF, keys: Modifiers) -> None:
        super().move(at, keys)
        if not self.dragged:
            return
        drawing, self._guides = self.canvas.drawing, {}
        for axis, travelled in enumerate((at.x() - self.start.x(), at.y() - self.start.y())):
            origin = drawing.positions[self._grabbed][axis]
            wanted = origin + travelled
            if not keys & Modifiers.AltModifier:
                gaps = np.abs(self._others[:, axis] - wanted)
                if gaps.min(initial=np.inf) * max(self.canvas.view.zoom, 0.5) <= _MAGNET_PIXELS:
                    self._guides[axis] = float(self._others[gaps.argmin(), axis])
                wanted = self._guides.get(axis, snapped(wanted))
            self._shift[axis] = round(wanted - origin)
        self.canvas.preview = drawing.moved(self._moving, *self._shift)
        self.canvas.target_link = self.canvas.link_at(at, 16) if self._loose else None

    def paint(self, painter: QPainter) -> None:
        area = self.canvas.view.area
        painter.setPen(accent_pen(Qt.PenStyle.DotLine, 1))
        for axis, at in self._guides.items():
            painter.drawLine(QLineF(area.left, at, area.right, at) if axis else QLineF(at, area.top, at, area.bottom))

    def finish(self, keys: Modifiers) -> None:
        if not self.dragged:
            self.canvas.select([self._grabbed])
        elif link := self.canvas.target_link:
            self.commands.splice_loose(self._grabbed, link)
        else:
            self.commands.move_by(*self._shift)


class DrawLink(Gesture):
    """From a block's right port, or backward from its left one; Shift makes the link two-way."""

    def __init__(self, commands: DiagramCommands, port: QPointF, name: str, outgoing: bool) -> None:
        super().__init__(commands, port)
        self._name, self._outgoing = name, outgoing

    def _other(self) -> str | None:
        other = self.canvas.drawing.block_at(self.now.x(), self.now.y(), 10)
        return None if other == self._name else other

    def paint(self, painter: QPainter) -> None:
        painter.setPen(accent_pen(Qt.PenStyle.DashLine, 2))
        painter.drawLine(self.start, self.now)
        if other := self._other():
            painter.setPen(accent_pen(width=2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(rect(self.canvas.drawing.frame(other).grown(4)), 8, 8)

    def finish(self, keys: Modifiers) -> None:
        if other := self._other():
            source, target = (self._name, other) if self._outgoing else (other, self._name)
            self.commands.link(source, target, two_way=bool(keys & Modifiers.ShiftModifier))


class Place(Gesture):
    """Carries a new block under the pointer until a click puts it into a link or onto empty space."""

    def __init__(self, commands: DiagramCommands, start: QPointF, name: str, block: Block, hint: str = "") -> None:
        super().__init__(commands, start)
        self._name, self._block, self._hint = name, block, hint

    def move(self, at: QPointF, keys: Modifiers) -> None:
        super().move(at, keys)
        self.canvas.target_link = self.canvas.link_at(at, 16)

    def paint(self, painter: QPainter) -> None:
        ghost = QRectF(0, 0, *BLOCK)
        ghost.moveCenter(self.now)
        painter.setPen(accent_pen(Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(ghost, 6, 6)
        painter.resetTransform()
        painter.setFont(self.canvas.font())
        painter.drawText(QRectF(0, 0, self.canvas.width(), 36), Qt.AlignmentFlag.AlignCenter, self._hint)

    def finish(self, keys: Modifiers) -> None:
        self.commands.drop(self._name, self._block, (self.now.x(), self.now.y()), self.canvas.target_link)
