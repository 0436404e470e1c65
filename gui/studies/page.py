"""A study's tab: its result, kept honest about being stale, beside its form."""

import math
import time
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QProgressBar, QStackedLayout, QStackedWidget, QWidget

from standfast.gui.document import Document
from standfast.gui.page import Page
from standfast.gui.panels.fields import Field
from standfast.gui.panels.form import Form, Inspector
from standfast.gui.studies.amendment_bar import AmendmentBar
from standfast.gui.studies.design_commands import DesignCommands
from standfast.gui.studies.fitted_bar import FittedBar
from standfast.gui.studies.form import FieldMaker
from standfast.gui.studies.result_view import ResultView
from standfast.gui.widgets import Actions, Label, action, column, commit_typing, row, sentence, toolbar
from standfast.gui.worker import Worker
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.edits.studies import set_study_input
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import substance
from standfast.reliability.studies.inputs import Input
from standfast.reliability.studies.mentions import mentions
from standfast.reliability.studies.result import Plot, Result

_QUICK_SECONDS = 2


class _Veil(QWidget):
    """Fades a stale result. Qt's opacity effect garbles the plots and tables under it."""

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self.palette().window().color()
        colour.setAlpha(80)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour)


class StudyPage(Page):
    """A study that answered quickly runs again by itself; a slow one waits, marked stale, for Run."""

    def __init__(self, document: Document, name: str) -> None:
        super().__init__(document, name)
        self.study = document.catalogue.of(document.project.studies[name])
        self.view: ResultView | None = None
        self._designs: DesignCommands | None = None
        self.fields: dict[str, Field] = {}
        self.runs_itself = True
        self._asked: object = None
        self._answered: object = None
        self._started = 0.0
        self._refusal: tuple[str, str] = ("", "")  # the key of the input at fault, and the message
        self.worker = Worker(self)
        self.worker.progressed.connect(self._show_progress)
        self.worker.refused.connect(self._show_refusal)
        self.worker.busy_changed.connect(self._show_state)
        self.run_action = action(self, "&Run", self.run, "F5", "Ctrl+R", symbol="run", local=False)
        self.cancel_action = action(self, "&Cancel", self._cancel, tip="Stop. A search then shows its best so far")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumWidth(160)
        self.step, self.warning = Label(tone="faint", wrap=False), Label(tone="problem")
        self._shown = QStackedWidget()
        self._veil = _Veil()
        self._shown.addWidget(self._veil)
        stack = self._shown.layout()
        assert isinstance(stack, QStackedLayout)
        stack.setStackingMode(QStackedLayout.StackingMode.StackAll)
        self.inspector = Inspector()
        self.inspector.errors_changed.connect(self._follow_errors, Qt.ConnectionType.QueuedConnection)
        top = row(
            toolbar([self.run_action, self.cancel_action]),
            self.progress,
            self.step,
            self.warning,
            grow=self.warning,
            margin=1,
        )
        self.fitted, self.amendment = FittedBar(document), AmendmentBar(document)
        middle = column(top, self._shown, self.fitted, self.amendment, grow=self._shown, spacing=0)
        self.lay_out(middle, self.inspector, 340)

    @property
    def topic(self) -> str:
        return f"studies#{self.study.kind}"

    def menus(self) -> dict[str, Actions]:
        return {"Study": [self.run_action, self.cancel_action]}

    @property
    def _inputs(self) -> dict[str, Any]:
        return self.document.project.studies[self.name].inputs

    def _question(self) -> object:
        """All that the result depends on."""
        project, found = self.document.project, list(mentions(self.study.fields, self._inputs))
        datasets = [project.datasets.get(name) for noun, name, *_ in found if noun == "dataset"]
        is_of_system = any(noun in ("diagram", "part") for noun, _, *_ in found)
        system = substance(project, (name for noun, name, *_ in found if noun == "diagram")) if is_of_system else None
        return self._inputs, project.time_unit, datasets, system

    @property
    def stale(self) -> bool:
        return self._answered != self._question() or bool(self._obstacle())

    def _obstacle(self) -> str:
        """A field in error, here or in the model: the study would run with a value that the user has typed over."""
        others = (page for page in self.window().findChildren(Page) if not isinstance(page, StudyPage))
        return next((page.mistake for page in (self, *others) if page.mistake), "")

    def _follow_errors(self) -> None:
        if self.isVisible():
            self.refresh()

    def refresh(self) -> None:
        self.inspector.present(self.document.project.time_unit, self._build_form)
        if self._obstacle():
            self._hold_back()
        elif self._asked != self._question():
            if self.runs_itself or self.worker.busy:
                self._start()
            else:
                self._clear_refusal()
        self._show_state()

    def _hold_back(self) -> None:
        if self.worker.busy:
            self._asked = self._answered
            self.worker.cancel()

    def stop(self) -> None:
        self.worker.cancel()

    def _build_form(self, form: Form) -> None:
        def starter(name: str) -> dict[str, Any]:
            return self.study.starter(self.document.project, self._inputs, name)

        def add(described: Input) -> None:
            def write(value: object) -> None:
                step, catalogue = f"Set {described.label} of {self.name}", self.document.catalogue
                self.document.apply(
                    step, lambda project: set_study_input(project, self.name, described.key, value, catalogue)
                )

            self.fields[described.key] = maker.add(form, described, lambda: self._inputs.get(described.key), write)

        maker = FieldMaker(lambda: (self.document.project, self._inputs), starter)
        form.add_heading(self.study.title)
        for described in self.study.fields:
            add(described)

    def run(self) -> None:
        commit_typing()
        if not self._obstacle():
            self._start()

    def _start(self) -> None:
        project, catalogue, name = self.document.project, self.document.catalogue, self.name

        def work(progress: Progress) -> tuple[Result, Sequence[Plot], Project]:
            result = catalogue.run(project, name, progress)
            return result, result.plots(), project

        self._clear_refusal()
        self._asked, self._started = self._question(), time.monotonic()
        self.worker.request(work, self._show_result)

    def _cancel(self) -> None:
        self.runs_itself, self._started = False, -math.inf  # an answer cut short does not count as quick
        self.worker.cut_short()

    def _show_progress(self, fraction: float | None, step: str) -> None:
        self.progress.setRange(0, 0 if fraction is None else 100)
        self.progress.setValue(int(100 * (fraction or 0)))
        self.step.setText(step)

    def _show_result(self, answer: tuple[Result, Sequence[Plot], Project]) -> None:
        self.runs_itself = time.monotonic() - self._started < _QUICK_SECONDS
        self._answered, old, self.view = self._asked, self.view, ResultView(*answer)
        self._designs = DesignCommands(self, self.view.design) if self.view.design else None
        self._shown.addWidget(self.view)
        if old:
            self.view.take_place_of(old)
            old.hide()
            old.deleteLater()
        self._show_state()

    def _show_refusal(self, error: StandfastError) -> None:
        place = error.place[2:]  # after "studies" and the study's name
        message = sentence(": ".join([*place[1:2], error.cause]))
        key = place[0] if place else ""
        if field := self.fields.get(key):
            field.error.say(message)
            self.inspector.ensureWidgetVisible(field.error)
        self._refusal = key, f"{field.label}: {message}" if field and not message.startswith(field.label) else message
        self._show_state()

    def _clear_refusal(self) -> None:
        if field := self.fields.get(self._refusal[0]):
            field.error.say("")
        self._refusal = "", ""

    def _show_state(self) -> None:
        if self.name not in self.document.project.studies:
            return
        busy, stale = self.worker.busy, self.stale
        self.cancel_action.setEnabled(busy)
        self.progress.setVisible(busy)
        self.step.setVisible(busy)
        self.fitted.offer(self.view.result.fitted if self.view and not stale else None)
        self.amendment.offer(self.view.result.amendment if self.view and not stale else None)
        waiting = "Stale: the inputs have changed since this result. Press Run." if self.view else "Press Run."
        obstacle = self._obstacle() and f"Nothing runs while {self._obstacle()}"
        self.warning.setText("" if busy or not stale else obstacle or self._refusal[1] or waiting)
        if self._designs and not stale:
            self._designs.follow()
        if self.view:
            self.view.setEnabled(not stale)
            self._shown.setCurrentWidget(self._veil if stale else self.view)
            self._veil.setVisible(stale)
