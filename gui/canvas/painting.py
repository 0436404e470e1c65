"""Painting a drawing: the same code serves the canvas, exported pictures and reports."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPainterPath, QPen

from standfast.gui import pictures
from standfast.gui.canvas import captions
from standfast.gui.canvas.shading import Shade
from standfast.gui.canvas.ties import Ties
from standfast.gui.geometry.drawing import MOST_ROUTED, Drawing
from standfast.gui.geometry.routing import Frame, Route
from standfast.gui.theme import LIGHT, Colours
from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.project.diagram import Hardware, Junction, Link, Mirror, SubDiagram
from standfast.reliability.rbd.studies.live_figures import ABOUT

_CENTRE = int(Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip)
_NAMES_FROM = 0.3
_DETAILS_FROM = 0.45
_STACK_STEP = 5


@dataclass(frozen=True)
class Marks:
    """What is shown on top of the diagram itself. `live` is None unless the links that carry the signal stand out.

    `notes` tell what has failed in a block, or why.
    """

    selected: Collection[str] = ()
    link: Link | None = None
    figures: Mapping[str, str] = field(default_factory=dict)
    problems: Collection[str] = ()
    failed: Collection[str] = ()
    working: Collection[str] = ()
    live: Collection[Link] | None = None
    shades: Mapping[str, Shade] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    ties: Ties = field(default_factory=Ties)


def rect(frame: Frame) -> QRectF:
    return QRectF(frame.left, frame.top, frame.right - frame.left, frame.bottom - frame.top)


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)


@lru_cache(maxsize=4000)
def _shapes(route: Route, two_way: bool) -> tuple[QPainterPath, QPainterPath]:
    """A link's line and arrowheads. Corners are rounded, which shows which way a shared line is left."""
    line = QPainterPath(QPointF(*route[0]))
    for (x0, y0), (x, y), (x1, y1) in zip(route, route[1:], route[2:], strict=False):
        radius = min(8, (abs(x - x0) + abs(y - y0)) / 2, (abs(x1 - x) + abs(y1 - y)) / 2)
        line.lineTo(x + radius * _sign(x0 - x), y + radius * _sign(y0 - y))
        line.quadTo(x, y, x + radius * _sign(x1 - x), y + radius * _sign(y1 - y))
    line.lineTo(*route[-1])
    heads = QPainterPath()
    for (x0, y0), (x, y) in ((route[-2], route[-1]), (route[1], route[0]))[: 1 + two_way]:
        dx, dy = _sign(x - x0), _sign(y - y0)
        heads.moveTo(x, y)
        heads.lineTo(x - 8 * dx - 4 * dy, y - 8 * dy - 4 * dx)
        heads.lineTo(x - 8 * dx + 4 * dy, y - 8 * dy + 4 * dx)
        heads.closeSubpath()
    return line, heads


class DiagramPainter:
    """Paints what lies in an area, leaving out detail that would be too small to see at this `zoom`."""

    def __init__(self, painter: QPainter, drawing: Drawing, marks: Marks, colours: Colours, zoom: float) -> None:
        self._painter, self._drawing, self._marks, self._colours, self._zoom = (painter, drawing, marks, colours, zoom)
        self._fonts = {}
        for style, pixels in (("name", 13), ("text", 11), ("small", 10)):
            font = QFont(painter.font())
            font.setPixelSize(pixels)
            font.setBold(style == "name")
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            self._fonts[style] = font, QFontMetrics(font)

    def paint(self, area: Frame, whole: bool = False, moving: bool | None = None) -> None:
        """`whole` paints every detail however much there is, for a picture that can be zoomed later.

        During a drag, `moving` picks one layer: the blocks that move with their links, or all the rest.
        """
        links, blocks = self._drawing.links_in(area), self._drawing.blocks_in(area.grown(30))
        crowded = not whole and max(len(links), len(blocks)) > MOST_ROUTED
        if moving is not None:
            moves = self._drawing.moves
            links, blocks = (
                links[moves[self._drawing.ends[links]].any(axis=1) == moving],
                blocks[moves[blocks] == moving],
            )
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, not crowded)
        legible = not crowded or (self._zoom >= _DETAILS_FROM and len(blocks) <= MOST_ROUTED)
        if crowded:
            self._sketch(links, blocks[:0] if legible else blocks)
        else:
            self._links(links)
        for index in blocks if legible else ():
            self._node(self._drawing.names[index])

    def _pen(self, colour: str, width: float) -> QPen:
        """A line that stays visible when zoomed out."""
        return QPen(QColor(colour), width * max(1, 0.6 / self._zoom))

    def _sketch(self, links: Indices, blocks: Indices) -> None:
        painter, drawing, colours, marks = self._painter, self._drawing, self._colours, self._marks
        first, second = drawing.frames[drawing.ends[links, 0]], drawing.frames[drawing.ends[links, 1]]
        ends = [first[:, 2], (first[:, 1] + first[:, 3]) / 2, second[:, 0], (second[:, 1] + second[:, 3]) / 2]
        x0, y0, x1, y1 = self._distinct(np.column_stack(ends)).T
        xs, ys = np.column_stack([x0, (x0 + x1) / 2, (x0 + x1) / 2, x1]), np.column_stack([y0, y0, y1, y1])
        painter.setPen(QPen(QColor(colours.line), 0))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(pg.arrayToQPath(xs.ravel(), ys.ravel(), np.tile([True, True, True, False], len(x0))))
        quarters = {name: round(4 * shade.strength) for name, shade in marks.shades.items()}
        marked = (
            *(
                ([n for n, k in quarters.items() if k == i], Shade(i / 4, "").colour(colours).name())
                for i in (1, 2, 3, 4)
            ),
            ((*marks.problems, *marks.failed, *marks.notes), colours.problem),
            (marks.working, colours.live),
            (marks.selected, colours.accent),
        )
        layers = [
            (np.intersect1d(blocks, [drawing.index.get(n, -1) for n in names]).astype(int), c) for names, c in marked
        ]
        for which, colour in [(blocks, colours.block), *layers]:
            frames = self._distinct(drawing.frames[which]).tolist()
            painter.setBrush(QColor(colour))
            painter.drawRects([QRectF(left, top, right - left, bottom - top) for left, top, right, bottom in frames])

    def _distinct(self, shapes: Floats) -> Floats:
        """Of shapes whose four coordinates fall within the same two pixels, one."""
        cells = np.floor(shapes * (self._zoom / 2)).astype(np.int64) & 0x7FFF
        return shapes[np.unique(cells @ (1 << np.arange(0, 60, 15)), return_index=True)[1]]

    def _links(self, which: Indices) -> None:
        marks, colours = self._marks, self._colours
        pens = [
            self._pen(c, w)
            for c, w in ((colours.line, 1.4), (colours.live, 2.6), (colours.accent, 1.8), (colours.accent, 3.2))
        ]
        if marks.live is not None:
            pens[0].setStyle(Qt.PenStyle.DotLine)

        def emphasis(link: Link) -> int:
            if marks.live is not None and link != marks.link:
                return int(link in marks.live or link[::-1] in marks.live)
            return 3 if link == marks.link else 2 if link[0] in marks.selected or link[1] in marks.selected else 0

        for level, link, route in sorted(
            (emphasis(link), link, route) for link, route in self._drawing.routes(which).items()
        ):
            line, heads = _shapes(route, self._drawing.is_two_way(link))
            self._painter.strokePath(line, pens[level])
            self._painter.fillPath(heads, pens[level].color())

    def _node(self, name: str) -> None:
        painter, marks, colours = self._painter, self._marks, self._colours
        block, box = self._drawing.diagram.blocks.get(name), rect(self._drawing.frame(name))
        failed, chosen = name in marks.failed, name in marks.selected
        amiss = failed or name in marks.problems
        line, fill = colours.line, QColor(colours.block if block else colours.paper)
        original = self._drawing.diagram.original(name) if block else name
        if amiss:
            line, fill = colours.problem, QColor(colours.problem_fill)
        elif name in marks.notes:
            line = colours.problem
        elif name in marks.working:
            line, fill = colours.live, QColor(colours.live_fill)
        elif shade := marks.shades.get(original):
            fill = shade.colour(colours)
        pen = self._pen(colours.accent if chosen else line, 2.6 if chosen else 1.3)
        if isinstance(block, Mirror):
            pen.setStyle(Qt.PenStyle.DashLine)
        painter.setBrush(fill)
        if isinstance(block, SubDiagram):
            painter.setPen(self._pen(pen.color().name(), 1.1))
            for behind in range(_STACK_STEP * min(block.count - 1, 2), 0, -_STACK_STEP):
                painter.drawRoundedRect(box.translated(behind, behind), 6, 6)
        painter.setPen(pen)
        if block is None or isinstance(block, Junction):
            painter.drawEllipse(box)
        else:
            painter.drawRoundedRect(box, 6, 6)
        if isinstance(block, SubDiagram):
            painter.setPen(QPen(pen.color(), 0.8))
            painter.drawRoundedRect(box.adjusted(4, 4, -4, -4), 3, 3)
        if places := marks.ties.groups.get(original):
            tints, key, more = colours.series[1:], places[0].key, f" +{len(places) - 1}" * (len(places) > 1)
            sign = "≈" if key.kind == "dependence" else "β"
            self._tag(
                f"{sign} {key.name}{more}",
                tints[marks.ties.tints[places[0]] % len(tints)],
                box.left() + 7,
                box.top() - 14,
            )
        below = [captions.standby_tag(block.standby)] if isinstance(block, Hardware) and block.standby else []
        for row, text in enumerate([*below, *filter(None, [marks.ties.upkeep.get(name)])]):
            self._tag(
                text, colours.line if row < len(below) else colours.accent, box.left() + 7, box.bottom() + 14 * row
            )
        if name in marks.ties.placeholders:
            self._tag("placeholder", colours.problem, box.left() + 7, box.top() - 14 * (1 + bool(places)))
        if isinstance(block, Mirror) or name in marks.ties.mirrors:
            self._chain(box.bottomRight() - QPointF(2, 2))
        if self._zoom >= _NAMES_FROM:
            self._captions(name, box, failed, marks.shades.get(original))
        if amiss:
            badge = QRectF(box.right() - 10, box.top() - 8, 18, 18)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.problem))
            painter.drawEllipse(badge)
            self._line("×" if failed else "!", badge.center().x(), badge.center().y(), 18, "name", colours.paper)

    def _chain(self, centre: QPointF) -> None:
        """The badge of shared hardware: two links of a chain."""
        painter = self._painter
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self._colours.accent))
        painter.drawEllipse(centre, 9, 9)
        painter.save()
        painter.translate(centre)
        painter.rotate(-45)
        painter.setPen(QPen(QColor(self._colours.paper), 1.3))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for left in (-6.5, -1.5):
            painter.drawRoundedRect(QRectF(left, -2.4, 8, 4.8), 2.4, 2.4)
        painter.restore()

    def _tag(self, text: str, colour: str, left: float, top: float) -> None:
        """A tab on a block's edge."""
        tint, tag = (
            QColor(colour),
            QRectF(left, top, min(self._fonts["small"][1].horizontalAdvance(text) + 12, 116), 14),
        )
        self._painter.setPen(QPen(tint, 1))
        self._painter.setBrush(QColor(self._colours.paper))  # it may lie over the copies of a train
        self._painter.drawRoundedRect(tag, 3, 3)
        tint.setAlpha(70)
        self._painter.setBrush(tint)
        self._painter.drawRoundedRect(tag, 3, 3)
        if self._zoom >= _DETAILS_FROM:
            self._line(text, tag.center().x(), tag.center().y(), tag.width() - 8, "small", self._colours.ink)

    def _captions(self, name: str, box: QRectF, failed: bool, shade: Shade | None) -> None:
        block, colours = self._drawing.diagram.blocks.get(name), self._colours
        x, y, details = box.center().x(), box.center().y(), self._zoom >= _DETAILS_FROM
        if block is None:
            self._line(name, x, y, 38, "name", colours.faint)
        elif isinstance(block, Junction):
            incoming = self._drawing.incoming[name]
            self._line(f"{block.junction} of {incoming}", x, y, 70, "small", colours.ink)
            if details:
                self._line(name, x, y - 29, 110, "small", colours.ink)
                for row, words in enumerate(
                    captions.short_vote(block.junction, incoming).replace(" if ", " if\n").splitlines()
                ):
                    self._line(words, x, y + 28 + 11 * row, 76, "small", colours.faint)
        else:
            lines = [(text, "name", colours.ink) for text in self._wrapped(name, box.width() - 10)]
            if details:
                tag = block.tag if isinstance(block, Hardware) and block.tag and block.tag not in name else ""
                held = self._marks.ties.capacities.get(name) or captions.contents(name, block)
                if text := " · ".join(filter(None, [tag, held * (held != name)])):
                    pieces = self._wrapped(text, box.width(), "text") if len(lines) == 1 else [text]
                    lines += [(piece, "text", colours.ink if shade else colours.faint) for piece in pieces]
                if isinstance(block, Hardware) and block.size > 1:
                    vote = f"{block.required} of {block.size} · {captions.short_vote(block.required, block.size)}"
                    lines.append((vote, "small", colours.ink))
                if failed or name in self._marks.notes:
                    lines.append((self._marks.notes.get(name, "supposed failed"), "text", colours.problem))
                elif shade:
                    lines.append((shade.text, "text", colours.ink))
                elif figure := self._marks.figures.get(name):
                    equation = f"A {figure}" if figure.startswith(ABOUT) else f"A = {figure}"
                    lines.append((equation, "text", colours.accent))
            step = 15.5 if len(lines) < 5 else 12.8
            for row, (text, style, colour) in enumerate(lines):
                self._line(text, x, y + (row - (len(lines) - 1) / 2) * step, box.width() - 10, style, colour)

    def _wrapped(self, text: str, width: float, style: str = "name") -> list[str]:
        """On two lines of about equal length, if it is much too long for one."""
        measure = self._fonts[style][1].horizontalAdvance
        if measure(text) <= 1.1 * width or " " not in text:
            return [text]
        splits = ([text[:i], text[i + 1 :]] for i, letter in enumerate(text) if letter == " ")
        return min(splits, key=lambda lines: max(map(measure, lines)))

    def _line(self, text: str, x: float, y: float, width: float, style: str, colour: str) -> None:
        """Text centred on a point. What is a little too long is narrowed; only then is it cut."""
        (font, metrics), painter = self._fonts[style], self._painter
        painter.setFont(font)
        painter.setPen(QColor(colour))
        if metrics.horizontalAdvance(text) <= width:
            painter.drawText(QRectF(x, y, 0, 0), _CENTRE, text)
            return
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(width / 0.75))
        shrink = min(width / max(metrics.horizontalAdvance(text), 1), 1)
        painter.save()
        painter.translate(x, y)
        painter.scale(shrink, (1 + shrink) / 2)
        painter.drawText(QRectF(), _CENTRE, text)
        painter.restore()


def extent(drawing: Drawing) -> Frame:
    """The area that holds every block, caption and link."""
    left, top, right, bottom = drawing.bounds()
    points = [point for route in drawing.routes(np.arange(len(drawing.links))).values() for point in route]
    xs, ys = zip((left, top - 8), (right, bottom + 18), *points, strict=True)
    return Frame(min(xs), min(ys), max(xs), max(ys)).grown(12)


def paint_on_paper(painter: QPainter, drawing: Drawing, marks: Marks, area: Frame) -> None:
    """An area of a diagram on white, with its corner at the painter's origin."""
    painter.translate(-area.left, -area.top)
    painter.fillRect(rect(area), QColor(LIGHT.paper))
    DiagramPainter(painter, drawing, marks, LIGHT, 1).paint(area, whole=True)


def diagram_picture(
    drawing: Drawing, marks: Marks, suffix: str, area: Frame | None = None, font: QFont | None = None
) -> bytes:
    """A diagram, or an area of it, on white, as the content of a PNG, SVG or PDF file."""
    shown = area or extent(drawing)

    def paint(painter: QPainter) -> None:
        painter.setFont(font or QFont())
        paint_on_paper(painter, drawing, marks, shown)

    return pictures.render(suffix, QSizeF(rect(shown).size()), paint)
