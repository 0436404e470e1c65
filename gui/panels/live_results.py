"""The figures under the canvas, computed anew after every edit that can change them."""

from collections.abc import Collection, Sequence
from itertools import chain, repeat

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QListWidget, QListWidgetItem, QToolButton, QWidget

from standfast.gui.plots.view import PlotView
from standfast.gui.theme import icon
from standfast.gui.widgets import Label, column, row, set_content, tooltip
from standfast.gui.worker import Worker, work_paused
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import substance
from standfast.reliability.rbd.capacity.drawn import saved_demand
from standfast.reliability.rbd.overview import Overview, overviews
from standfast.reliability.rbd.simulation.loading import PREPARING
from standfast.reliability.rbd.studies.live_figures import PENDING, LiveFigure
from standfast.reliability.rbd.targets import verdicts
from standfast.reliability.studies.glossary import explanation

_MOST_PROBLEMS = 200
_HEIGHT = 156
_SIGNS = {True: "✓", False: "✗", None: "–"}
_COLUMNS, _COLUMN_GAP = 4, 20
_NARROWEST_PLOT, _WIDEST_PLOT = 170, 290
_NOTHING = LiveFigure("", "", 0.0)


class _Cell(QWidget):
    """A figure under its caption. A simulated one has its margin beside it, and its method in a tooltip."""

    def __init__(self) -> None:
        super().__init__()
        self.caption = Label(tone="faint", scale=0.92, wrap=False)
        self.figure = Label(scale=1.3, wrap=False)
        self.margin = Label(tone="faint", scale=0.85, wrap=False)
        self.figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.margin.hide()
        set_content(self, column(self.caption, row(self.figure, self.margin, None, spacing=4), spacing=0))

    @property
    def needed_width(self) -> int:
        margin = self.margin.sizeHint().width() + 8 if self.margin.text() else 0
        return max(self.caption.sizeHint().width(), self.figure.sizeHint().width() + margin)

    def show_figure(self, figure: LiveFigure, keep_old: bool, methods: Sequence[str]) -> None:
        label = figure.label if len(figure.label) <= 32 else f"{figure.label[:31]}…"
        if not (keep_old and figure.text == PENDING and self.caption.text() == label):
            self.figure.setText(figure.text)
            self.margin.say(figure.margin)
            how = " ".join([f"Simulated: {figure.limits}, with 95% confidence.", *methods]) if figure.limits else ""
            self.setToolTip(tooltip(how))
        self.caption.setText(label)
        self.caption.setToolTip(tooltip(explanation(figure.label)))


class LiveResults(QWidget):
    updated = Signal(object)
    problem_chosen = Signal(str)

    def __init__(self, after: Worker) -> None:
        super().__init__()
        self.overview = Overview()
        self.worker = Worker(self, after)
        self._asked: object = None
        self._subject = Project(), ""
        self._is_current = False
        self._partial: list[tuple[Overview, str]] = []
        self._cells = [_Cell() for _ in range(2 * _COLUMNS)]
        self._figures = QWidget()
        grid = QGridLayout(self._figures)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(_COLUMN_GAP)
        for i, cell in enumerate(self._cells):
            grid.addWidget(cell, *divmod(i, _COLUMNS))
        self.status = Label(tone="faint", scale=0.92)
        self.warning = Label(tone="problem", scale=0.92)
        self.targets = Label(scale=0.92)
        self.warning.hide()
        self.targets.hide()
        self._is_compact = False
        self.problems = QListWidget()
        self.problems.hide()
        self.problems.setWordWrap(True)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.problems.setFrameShape(QFrame.Shape.NoFrame)
        for signal in (self.problems.itemClicked, self.problems.itemActivated):
            signal.connect(lambda item: self.problem_chosen.emit(item.data(Qt.ItemDataRole.UserRole)))
        self.plot = PlotView(compact=True)
        self.plot.setFixedSize(_WIDEST_PLOT, 140)
        self.restore = QToolButton()
        numbers = column(
            self._figures,
            None,
            self.targets,
            self.warning,
            row(self.status, self.restore, grow=self.status),
            spacing=3,
        )
        set_content(self, column(row(numbers, self.plot, grow=numbers, margin=8), self.problems, spacing=0))
        self.setMinimumSize(300, _HEIGHT)
        # Quick answers replace the old ones without a flicker; slow ones must not leave them looking current.
        self._slow = QTimer(self, singleShot=True, interval=200)
        self._slow.timeout.connect(self._mark_stale)
        self.worker.busy_changed.connect(lambda busy: self._slow.start() if busy else self._slow.stop())
        self.worker.progressed.connect(self._show_partial)

    def follow(self, project: Project, name: str, failed: Collection[str], short: Collection[str] = ()) -> None:
        asked = substance(project, [name]), saved_demand(project, name), (supposed := sorted(failed)), sorted(short)
        if asked != self._asked:
            self._asked, self._subject = asked, (project, name)
            note = "" if project.diagrams[name].blocks else "The results appear here as you draw."
            if supposed:
                note = f"What if {writing.names(supposed, 3)} failed."
            self._partial = partial = []  # the thread's own list, so that an older request cannot speak
            self._is_current = False

            def work(progress: Progress) -> Overview:
                for seen in overviews(project, name, supposed, progress, short):
                    partial.extend([(seen, note)] * seen.is_partial)
                return seen

            self.worker.request(work, lambda seen: self._show(seen, note))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()
        super().resizeEvent(event)

    def _share_width(self) -> None:
        """The plot gives way, so that no figure loses digits or its unit."""
        widths = [cell.needed_width for cell in self._cells]
        needed = sum(max(widths[first::_COLUMNS]) + _COLUMN_GAP for first in range(_COLUMNS)) - _COLUMN_GAP
        is_compact = self.window().height() < 600
        room = 0 if is_compact else self.width() - needed - 30
        self.plot.setFixedSize(*((min(room, _WIDEST_PLOT), 140) if room >= _NARROWEST_PLOT else (0, 0)))
        self.setMinimumHeight(0 if is_compact else _HEIGHT)
        if is_compact != self._is_compact:
            self._is_compact = is_compact
            for figure in (cell.figure for cell in self._cells):
                font = figure.font()
                font.setPointSizeF(self.font().pointSizeF() * (1 if is_compact else 1.3))
                figure.setFont(font)

    def _show_partial(self, fraction: float | None, step: str) -> None:
        if step == PREPARING and not (self._is_current or self._slow.isActive()):
            self.status.setText(f"{PREPARING}. The very first time, that takes about 15 s…")
        if self._partial:
            latest = self._partial.pop()
            self._partial.clear()
            self._show(*latest)

    @work_paused()
    def _mark_stale(self) -> None:
        self.plot.hide()
        if self._is_current:
            self._show_figures(self.overview, keep_old=False)
            self.status.setText(f"{self.overview.basis} Calculating the rest…")
            return
        self._figures.setEnabled(False)
        self.targets.hide()
        self.status.setText("Calculating…")
        self.updated.emit(Overview())

    def _show_figures(self, seen: Overview, keep_old: bool) -> None:
        """With `keep_old`, a figure that is still to come keeps its last text."""
        figures = [figure for figure in seen.figures.values() if not figure.is_minor]
        for cell, figure in zip(self._cells, chain(figures, repeat(_NOTHING)), strict=False):
            cell.show_figure(figure, keep_old, seen.methods)
        self._figures.setEnabled(True)
        self._share_width()

    def _show(self, seen: Overview, note: str) -> None:
        self.overview, self._is_current, self.worker.gives_way = seen, True, True
        self._show_figures(seen, keep_old=self._slow.isActive())
        if not seen.is_partial or not self._slow.isActive():
            minor = [figure for figure in seen.figures.values() if figure.is_minor and figure.text != writing.MISSING]
            aside = "".join(f" {figure.label}: {figure.text}." for figure in minor)
            if seen.is_partial:
                aside += " Sharpening…" if seen.plot or minor else " Calculating the rest…"
            self.status.setToolTip(tooltip(" ".join(seen.methods)))
            self.status.setText(f"{note} {seen.basis}{aside}".strip() or "No results yet: see the problems below.")
            self.plot.setVisible(seen.plot is not None)
        if seen.plot:
            self.plot.show_plot(seen.plot)
        self.warning.say(seen.warning)
        judged = verdicts(*self._subject, seen.figures)
        shown = (one for one in judged if seen.figures and not (one.is_met is None and seen.is_partial))
        self.targets.say(
            "   ".join(
                f"{_SIGNS[None if v.is_close else v.is_met]} {v.label} target {v.target}: {v.word}." for v in shown
            )
        )
        self.problems.clear()
        for problem in seen.problems[:_MOST_PROBLEMS]:
            item = QListWidgetItem(icon("problem"), problem.message, self.problems)
            item.setData(Qt.ItemDataRole.UserRole, problem.block)
            item.setToolTip(tooltip(problem.message))
        self.problems.setVisible(bool(seen.problems))
        metrics, room = self.fontMetrics(), max(self.width() - 60, 1)
        lines = sum(1 + metrics.horizontalAdvance(problem.message) // room for problem in seen.problems[:3])
        self.problems.setFixedHeight(min(lines, 3) * max(metrics.height(), 18) + 6)
        self.updated.emit(seen)
