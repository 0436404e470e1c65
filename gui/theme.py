"""Colours and icons that follow the system's light or dark palette."""

from dataclasses import dataclass

from PySide6.QtCore import QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QIconEngine, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from standfast import resources
from standfast.reliability.studies.result import SERIES_COLOURS


@dataclass(frozen=True)
class Colours:
    """The series are from Okabe and Ito's palette, which stays distinct under colour blindness."""

    paper: str
    ink: str
    faint: str
    line: str
    block: str
    accent: str
    problem: str
    problem_fill: str
    live: str
    live_fill: str
    heat: str
    series: tuple[str, ...]


LIGHT = Colours(
    paper="#ffffff",
    ink="#1d2430",
    faint="#5c6675",
    line="#687486",
    block="#f1f5fa",
    accent="#0b63a5",
    problem="#b8440a",
    problem_fill="#fdeee2",
    live="#00805d",
    live_fill="#dff5ec",
    heat="#f59b45",
    series=SERIES_COLOURS,
)
DARK = Colours(
    paper="#1c1f24",
    ink="#e6e9ee",
    faint="#a2abb9",
    line="#8f9bad",
    block="#2a3039",
    accent="#62b4f0",
    problem="#ff9f5e",
    problem_fill="#432c1e",
    live="#35cf9f",
    live_fill="#1d4035",
    heat="#9c4a10",
    series=("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442"),
)


def colours() -> Colours:
    return DARK if QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128 else LIGHT


class _LineIcon(QIconEngine):
    """An SVG drawn in the palette's present text colour."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._svg = (resources.FOLDER / "icons" / f"{name}.svg").read_text()

    def clone(self) -> QIconEngine:
        return _LineIcon(self._name)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        group = QPalette.ColorGroup.Disabled if mode == QIcon.Mode.Disabled else QPalette.ColorGroup.Active
        role = QPalette.ColorRole.HighlightedText if mode == QIcon.Mode.Selected else QPalette.ColorRole.Text
        colour: QColor = QApplication.palette().color(group, role)
        QSvgRenderer(self._svg.replace("currentColor", colour.name()).encode()).render(painter, QRectF(rect))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, QRect(QPoint(), size), mode, state)
        return pixmap


_ICONS: dict[str, QIcon] = {}


def icon(name: str) -> QIcon:
    if name not in _ICONS:
        _ICONS[name] = QIcon(_LineIcon(name))
    return _ICONS[name]
