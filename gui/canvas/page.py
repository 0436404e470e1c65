"""A diagram's tab: toolbar, canvas, live results and inspector, and the actions that tie them together."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter

from standfast.gui.canvas import captions, clipboard, what_if
from standfast.gui.canvas.canvas import Canvas
from standfast.gui.canvas.causes import give_cause
from standfast.gui.canvas.commands import DiagramCommands
from standfast.gui.canvas.gestures import Place
from standfast.gui.canvas.offers import Offers
from standfast.gui.canvas.painting import diagram_picture, extent, paint_on_paper, rect
from standfast.gui.canvas.pointer import Pointer
from standfast.gui.canvas.prompts import Finder, NameEditor, ask_shared, ask_vote
from standfast.gui.canvas.ties import trail_into
from standfast.gui.canvas.toolbar import FittedToolbar
from standfast.gui.canvas.trail import Arrival, TrailBar
from standfast.gui.canvas.weak_points import WeakPoints
from standfast.gui.dialogs import ask_file, write_or_tell
from standfast.gui.document import Document
from standfast.gui.page import Page, PageKey
from standfast.gui.panels.block_inspector import BlockInspector
from standfast.gui.panels.live_results import LiveResults
from standfast.gui.studies.starting import start_study
from standfast.gui.widgets import Actions, Keys, action, column, commit_typing, entries, menu_text, popup, row
from standfast.optimization.plans.tolerance_inputs import block_inputs
from standfast.optimization.plans.tolerance_study import TOLERANCE
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.sharing import Route
from standfast.reliability.exchange.exports import FORMATS, exported
from standfast.reliability.project.diagram import Mirror
from standfast.reliability.project.files import write_atomically

_Key = QKeySequence.StandardKey


class DiagramPage(Page):
    def __init__(self, document: Document, name: str) -> None:
        super().__init__(document, name)
        self.canvas = canvas = Canvas(document.project.diagrams[name])
        self.commands = DiagramCommands(document, name, canvas)
        self.pointer = Pointer(self.commands)
        self.live = LiveResults(after=canvas.tidier)
        self.finder = Finder(canvas, document)
        self.weak_points = WeakPoints(canvas, after=self.live.worker)
        self._runs: dict[QAction, Callable[[], object]] = {}
        self.do = self._actions()
        self.offers = Offers(self.commands, self.do, {name: self._runs[made] for name, made in self.do.items()})
        self.inspector = BlockInspector(self.commands, self.do)
        self.trail = TrailBar(self.do["back"], self.do["share"])
        self.do["weak"].setCheckable(True)
        self.live.restore.setDefaultAction(self.do["restore"])
        bar = FittedToolbar(
            entries(self.do, "series parallel vote wrap mirror - tidy fit - weak fail"),
            by_need=entries(self.do, "series parallel weak vote fail wrap mirror tidy fit"),
        )
        top = row(bar, self.finder, grow=bar, margin=1)
        self.lay_out(
            column(top, self.trail, self.weak_points, canvas, self.live, grow=canvas, spacing=0), self.inspector, 280
        )
        self.setFocusProxy(canvas)
        canvas.describe = self._describe
        canvas.selection_changed.connect(self.offers.refresh)
        canvas.selection_changed.connect(self.inspector.refresh)
        canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        canvas.customContextMenuRequested.connect(self._context_menu)
        self.trail.chosen.connect(self._go_up)
        self.pointer.activated.connect(self._activate)
        self.live.updated.connect(canvas.show_overview)
        self.weak_points.chosen.connect(self.refresh)
        self.live.problem_chosen.connect(canvas.go_to)

    def _actions(self) -> dict[str, QAction]:
        canvas, commands = self.canvas, self.commands

        def make(
            text: str, run: Callable[[], object], *keys: Keys, symbol: str = "", short: str = "", local: bool = True
        ) -> QAction:
            def guarded() -> None:
                commit_typing()
                canvas.setFocus()
                self.pointer.begin(None)
                self.document.attempt(run)

            made = action(canvas, text, guarded, *keys, symbol=symbol, local=local)
            made.setIconText(short)
            self._runs[made] = guarded
            return made

        def here() -> tuple[float, float]:
            at = self.pointer.position if rect(canvas.view.area).contains(self.pointer.position) else canvas.view.centre
            return at.x(), at.y()

        return {
            "series": make("Add in &series", commands.add_in_series, "S", symbol="series", short="Series"),
            "parallel": make("Add in &parallel", commands.add_in_parallel, "P", symbol="parallel", short="Parallel"),
            "vote": make("Make &k out of n…", lambda: ask_vote(commands), "K", symbol="vote", short="k of n"),
            "wrap": make("&Wrap in a sub-diagram", commands.wrap, "G", symbol="wrap", short="Wrap"),
            "mirror": make("&Mirror: draw the same hardware again", self._mirror, "M", symbol="mirror", short="Mirror"),
            "share": make(
                "Use hardw&are of an enclosing diagram…",
                lambda: ask_shared(commands),
                "Shift+M",
                symbol="mirror",
                short="Use shared hardware",
            ),
            "original": make("&Go to the original", self._go_to_original, "O"),
            "join": make("Make &dependent", commands.make_dependent, "D"),
            "cause": make("Give a common ca&use", lambda: give_cause(commands), "Shift+C"),
            "standby": make("Switch standb&y and active spares", commands.switch_standby, "Y"),
            "weak": make("Colour by importance", self.refresh, "I", symbol="weak", short="Weak points"),
            "separate": make("Make independent", commands.separate, "Shift+D"),
            "block": make("Add loose &block", lambda: commands.add_at(here()), "B"),
            "junction": make("Add loose &junction", lambda: commands.add_at(here(), junction=True), "J"),
            "link": make("&Link in the order selected", commands.link_selection, "L"),
            "two_way": make("Switch one-way and two-way", commands.switch_two_way, "W"),
            "cut": make("Cu&t", lambda: clipboard.cut(commands), _Key.Cut),
            "copy": make("&Copy", lambda: clipboard.copy(commands), _Key.Copy),
            "paste": make("&Paste", lambda: clipboard.paste(commands), _Key.Paste),
            "duplicate": make("D&uplicate", lambda: clipboard.duplicate(commands), "Ctrl+D"),
            "delete": make("&Delete", commands.delete, "Del", "Backspace", symbol="delete"),
            "all": make("Select &all", lambda: canvas.select(canvas.drawing.names), _Key.SelectAll),
            "rename": make("Re&name", self._rename, "F2"),
            "open": make(
                "&Open sub-diagram", lambda: self._activate(next(iter(canvas.selection), "")), "Return", "Enter"
            ),
            "back": make("Back", lambda: self._go_up(-1), "Alt+Left", symbol="back", short="Back"),
            "find": make("&Find block", self._find, _Key.Find, local=False),
            "row": make("Align in a &row", lambda: commands.align(in_row=True), "R"),
            "column": make("Align in a &column", lambda: commands.align(in_row=False), "C"),
            "tidy": make("&Tidy the layout", commands.tidy, "T", symbol="tidy", short="Tidy"),
            "fit": make("&Fit in view", canvas.fit, "F", "Ctrl+0", symbol="fit", short="Fit"),
            "larger": make("Zoom &in", lambda: canvas.zoom_by(1.25), "+", "=", "Ctrl++", "Ctrl+="),
            "smaller": make("Zoom out", lambda: canvas.zoom_by(0.8), "-", "Ctrl+-"),
            "fail": make("What if it failed", self._switch_failed, "X", symbol="fail", short="What if"),
            "restore": make("End what-if", self._restore, "Shift+X"),
            "test": make("Plan a life test for it", self._plan_test, "Shift+T"),
            "export": make("&Export diagram…", self._export),
        }

    @property
    def topic(self) -> str:
        return "window#drawing"

    def menus(self) -> dict[str, Actions]:
        return {
            "Edit": entries(self.do, "cut copy paste duplicate delete - all rename find"),
            "View": entries(self.do, "larger smaller fit - weak"),
            "Diagram": entries(
                self.do,
                "series parallel vote wrap mirror share - standby cause join separate - block junction link "
                "two_way - tidy row column - fail restore test - open original back - export",
            ),
        }

    def paint_onto(self, painter: QPainter, room: QRect) -> None:
        """For printing."""
        whole = extent(self.canvas.drawing)
        painter.scale(*[min(room.width() / max(rect(whole).width(), 900), room.height() / rect(whole).height())] * 2)
        paint_on_paper(painter, self.canvas.drawing, replace(self.canvas.marks, selected=(), link=None), whole)

    def _context_menu(self, at: QPoint) -> None:
        chosen = self.commands.selected_blocks
        if self.canvas.selected_link:
            names = "series share two_way paste delete"
        elif len(chosen) > 1:
            builds = "series parallel vote wrap link - standby cause join separate"
            names = f"{builds} - fail - row column - cut copy duplicate delete"
        elif chosen:
            builds = "series parallel vote wrap mirror share - standby cause separate"
            names = f"open original {builds} - fail test - rename cut copy duplicate delete"
        else:
            names = "series parallel share block junction paste - tidy fit weak restore - export"
        offered = (entry for entry in entries(self.do, names) if entry is None or entry.isEnabled())
        popup(self.canvas, offered, self.canvas.mapToGlobal(at))

    def refresh(self) -> None:
        canvas, commands, title = self.canvas, self.commands, self.name
        if commands.diagram is not canvas.drawing.diagram:
            self.pointer.begin(None)
            canvas.show_diagram(commands.diagram)
        canvas.ties, canvas.stopped = commands.ties, what_if.stopped_trains(commands.sharing, title, canvas.failed)
        canvas.update()
        is_supposing = bool(canvas.failed or canvas.lost)
        for shown in (self.do["restore"], self.live.restore):
            shown.setVisible(is_supposing)
        for name in ("back", "share"):
            self.do[name].setVisible(bool(commands.trail))
        if commands.trail:
            self.do["back"].setText(menu_text(f"Back to {commands.trail[-1].diagram}"))
        self.trail.follow(commands.sharing, title, commands.trail)
        self.offers.refresh()
        self.inspector.refresh()
        supposed, lost, short = what_if.supposed(self.document.project, title, canvas.lost)
        self.live.follow(supposed, title, [*canvas.failed, *lost, *canvas.stopped], short)
        self.weak_points.follow(commands, self.do["weak"].isChecked() and not is_supposing)

    def _describe(self, name: str) -> list[str]:
        incoming = self.canvas.drawing.incoming[name]
        return captions.tooltip_lines(self.document.project, self.name, self.commands.ties, name, incoming)

    def stop(self) -> None:
        self.live.worker.cancel()
        self.weak_points.worker.cancel()
        self.canvas.tidier.cancel()

    def arrive(self, arrival: Arrival) -> None:
        self.commands.enter_by(arrival.trail)
        self.do["weak"].setChecked(arrival.measure is not None)
        if arrival.measure is not None:
            self.weak_points.box.setCurrentIndex(arrival.measure)
        self.refresh()
        if arrival.block:
            self.canvas.go_to(arrival.block)

    def _leave(self, title: str, trail: Route, block: str | None = None) -> None:
        """The colours of importance come along."""
        measure = self.weak_points.box.currentIndex() if self.do["weak"].isChecked() else None
        self.go_to.emit(PageKey("diagram", title), Arrival(trail, block, measure))

    def _go_up(self, depth: int) -> None:
        trail = self.commands.trail
        self._leave(trail[depth].diagram, trail[:depth], trail[depth].block)

    def _go_to_original(self) -> None:
        chosen = self.commands.selected_blocks
        if len(chosen) != 1 or type(self.commands.diagram.blocks[chosen[0]]) is not Mirror:
            raise StandfastError("select a mirror")
        title, name = self.commands.source(chosen[0])
        self._leave(title, self.commands.trail, name)

    def _activate(self, name: str) -> None:
        commands = self.commands
        if name not in commands.diagram.blocks:
            return
        if inside := trail_into(commands.sharing, self.name, commands.trail, name):
            self._leave(*inside)
        elif commands.source(name).diagram != self.name:
            self._go_to_original()
        else:
            self._rename()

    def _rename(self) -> None:
        if len(chosen := self.commands.selected_blocks) != 1:
            raise StandfastError("select one block to rename")
        self.canvas.go_to(chosen[0])
        NameEditor(self.commands, chosen[0])

    def _find(self) -> None:
        self.finder.setFocus()
        self.finder.selectAll()

    def _mirror(self) -> None:
        if self.commands.trail and not self.commands.selected_blocks:
            ask_shared(self.commands)
            return
        hint = "Click the link that the mirror goes into, or empty space. Esc cancels."
        self.pointer.begin(Place(self.commands, self.pointer.position, *self.commands.new_mirror(), hint))

    def _switch_failed(self) -> None:
        what_if.fail_selection(self.commands)
        self.refresh()

    def _restore(self) -> None:
        self.canvas.failed, self.canvas.lost = set(), {}
        self.refresh()

    def _plan_test(self) -> None:
        if len(chosen := self.commands.selected_blocks) != 1:
            raise StandfastError("select the one block to plan a life test for")
        inputs = block_inputs(self.document.project, *self.commands.source(chosen[0]))
        start_study(self, f"Test of {chosen[0][:180]}", TOLERANCE, inputs)

    def _export(self) -> None:
        kinds = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing", **FORMATS}
        if (path := ask_file(self, "Export diagram", kinds, self.name)) and path.suffix.lower() in FORMATS:
            content, notes = exported(self.document.project, self.name, path)
            write_atomically(path, content)
            self.informed.emit(" ".join([f"{path.name} is written.", *notes]))
        elif path:
            marks = replace(self.canvas.marks, selected=(), link=None, problems=())
            write_or_tell(self, path, diagram_picture(self.canvas.drawing, marks, path.suffix.lower()))
