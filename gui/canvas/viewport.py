"""Which part of a diagram is in view."""

from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QTransform

from standfast.gui.geometry.routing import Frame

_SMALLEST, _LARGEST = 0.001, 4.0
_MARGIN = 24


@dataclass
class Viewport:
    """`centre` is the point of the diagram in the middle of a widget of this `size`."""

    size: QSize = field(default_factory=QSize)
    centre: QPointF = field(default_factory=QPointF)
    zoom: float = 1.0

    @property
    def transform(self) -> QTransform:
        middle = QTransform.fromTranslate(self.size.width() / 2, self.size.height() / 2)
        return middle.scale(self.zoom, self.zoom).translate(-self.centre.x(), -self.centre.y())

    @property
    def area(self) -> Frame:
        across, down = self.size.width() / 2 / self.zoom, self.size.height() / 2 / self.zoom
        return Frame(self.centre.x() - across, self.centre.y() - down, self.centre.x() + across, self.centre.y() + down)

    def to_diagram(self, point: QPointF) -> QPointF:
        return self.centre + (point - QPointF(self.size.width(), self.size.height()) / 2) / self.zoom

    def zoom_by(self, factor: float, about: QPointF) -> None:
        """Zoom, keeping one point of the diagram where it is on screen."""
        zoom = min(max(self.zoom * factor, _SMALLEST), _LARGEST)
        self.centre = about + (self.centre - about) * (self.zoom / zoom)
        self.zoom = zoom

    def fit(self, frame: Frame, least: float = _SMALLEST) -> None:
        """Show a frame whole or, if that would need a zoom below `least`, its left end."""
        left, top, right, bottom = frame.grown(_MARGIN)
        self.zoom = max(
            min(self.size.width() / (right - left), self.size.height() / (bottom - top + 2 * _MARGIN), 1.1), least
        )
        self.centre = QPointF(min(frame.x, left + self.size.width() / 2 / self.zoom), frame.y)

    def reveal(self, frame: Frame) -> None:
        """Scroll no further than needed to show a frame."""
        wanted, area = frame.grown(_MARGIN), self.area
        dx = min(max(0, wanted.right - area.right), wanted.left - area.left)
        dy = min(max(0, wanted.bottom - area.bottom), wanted.top - area.top)
        self.centre = self.centre + QPointF(dx, dy)
