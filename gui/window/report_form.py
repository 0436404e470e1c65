"""What goes into a report: its sections, its title block and its conclusions. All are kept in the project."""

import os
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QPushButton,
    QTabWidget,
    QWidget,
)

from standfast.gui.dialogs import ask_file
from standfast.gui.document import Document
from standfast.gui.home import settings
from standfast.gui.report.request import FORMATS, Request, reported_studies
from standfast.gui.widgets import Label, column, row, set_content
from standfast.reliability.base.text import reading, writing
from standfast.reliability.edits.choosing import without_chosen_designs
from standfast.reliability.project import files
from standfast.reliability.project.model import Project
from standfast.reliability.project.reporting import APPENDICES, DATA, SYSTEM, Paper, study_section

_PAPERS: dict[str, Paper] = {"A4": "a4", "Letter": "letter"}
_NAMES = {SYSTEM: "The system and its assumptions", DATA: "Data and sources", APPENDICES: "Appendices"}
_OF_PROJECT = {"title": "&Title", "revision": "&Revision", "author": "Prep&ared by"}
_OF_REPORT = {"checked_by": "Chec&ked by", "client": "C&lient", "number": "Document &number", "date": "Dat&e"}
_KEY = Qt.ItemDataRole.UserRole


class ReportForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, saved = document, document.project.report
        self._folder = document.path.parent if document.path else Path()
        self.kind, self.paper, self.sections = QComboBox(), QComboBox(), QListWidget()
        self.kind.addItems(list(FORMATS.values()))
        self.paper.addItems(list(_PAPERS))
        is_american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        usual = str(settings().value("paper", "Letter" if is_american else "A4"))
        self.paper.setCurrentText(saved.paper.capitalize() if saved.paper else usual)
        self.lines = {key: QLineEdit(getattr(document.project, key)) for key in _OF_PROJECT}
        self.lines |= {key: QLineEdit(getattr(saved, key), maxLength=1000) for key in (*_OF_REPORT, "logo")}
        for key, hint in (("title", document.name), ("date", "the day of the export"), ("logo", "a PNG or JPEG file")):
            self.lines[key].setPlaceholderText(hint)
        self.conclusions = QPlainTextEdit(saved.conclusions, tabChangesFocus=True)
        budget = "" if saved.budget is None else writing.editable(saved.budget)
        choosing = [name for name, entry in document.project.studies.items() if entry.chosen_design]
        without_budget = f"chosen in {writing.names(choosing)}" if choosing else "at the knee"
        self.budget = QLineEdit(budget, placeholderText=f"if empty, the design {without_budget}")
        self.opens = QCheckBox("&Open it when it is written")
        self.opens.setChecked(bool(settings().value("open_report", False, bool)))
        self.preview = QPushButton("Pre&view", autoDefault=False)
        self.tabs = QTabWidget()
        self.tabs.addTab(self._contents(), "&Contents")
        self.tabs.addTab(self._title_block(), "Title &block")
        self.tabs.addTab(_form({"Conclus&ions": self.conclusions, "Bud&get of the design": self.budget}), "Su&mmary")
        set_content(self, column(self.tabs, row(self.opens, None, self.preview), grow=self.tabs))

    def _contents(self) -> QWidget:
        project = self._document.project
        names = _NAMES | {study_section(name): f"Study: {name}" for name in project.studies}
        for key in project.sections:
            item = QListWidgetItem(names[key], self.sections)
            item.setData(_KEY, key)
            item.setCheckState(Qt.CheckState.Unchecked if key in project.report.omit else Qt.CheckState.Checked)
        up, down = QPushButton("&Up", autoDefault=False), QPushButton("&Down", autoDefault=False)
        up.clicked.connect(lambda: self._move(-1))
        down.clicked.connect(lambda: self._move(1))
        hint = Label("Each study is run afresh for the report.", tone="faint", scale=0.92, wrap=False)
        listed = row(self.sections, column(up, down, None), grow=self.sections)
        return _form({"&Format": self.kind, "&Paper": self.paper, "Sections": listed, "": hint})

    def _move(self, step: int) -> None:
        """The appendices stay last."""
        place, movable = self.sections.currentRow(), range(self.sections.count() - 1)
        if place in movable and place + step in movable:
            self.sections.insertItem(place + step, self.sections.takeItem(place))
            self.sections.setCurrentRow(place + step)

    def _title_block(self) -> QWidget:
        browse = QPushButton("Browse…", autoDefault=False)
        browse.clicked.connect(self._ask_logo)
        lines = {label: self.lines[key] for key, label in (_OF_PROJECT | _OF_REPORT).items()}
        return _form({**lines, "Logo": row(self.lines["logo"], browse, grow=self.lines["logo"])})

    def _ask_logo(self) -> None:
        if path := ask_file(self, "Logo", {".png *.jpg *.jpeg": "Pictures"}):
            with suppress(ValueError):  # it is on another drive
                path = Path(os.path.relpath(path, self._folder)) if self._document.path else path
            self.lines["logo"].setText(path.as_posix())

    def _filled_in(self) -> Project:
        project, items = self._document.project, list(map(self.sections.item, range(self.sections.count())))
        order, paper = [item.data(_KEY) for item in items], _PAPERS[self.paper.currentText()]
        report = project.report.but(
            **{key: self.lines[key].text().strip() for key in (*_OF_REPORT, "logo")},
            conclusions=self.conclusions.toPlainText().strip(),
            budget=reading.read_number(self.budget.text()) if self.budget.text().strip() else None,
            paper=paper if paper != "a4" or project.report.paper else None,
            order=project.report.order if order == project.sections else order,
            omit=[item.data(_KEY) for item in items if item.checkState() != Qt.CheckState.Checked],
        )
        typed = {key: self.lines[key].text().strip() for key in _OF_PROJECT if self.lines[key].isModified()}
        if report.budget not in (None, project.report.budget):
            project = without_chosen_designs(project)
        return project.but(report=report, **typed)

    def keep(self) -> None:
        settings().setValue("paper", self.paper.currentText())
        settings().setValue("open_report", self.opens.isChecked())
        self._document.apply("Set up the report", lambda _: self._filled_in())

    def request(self) -> Request:
        document, project = self._document, self._filled_in()
        if document.path and document.on_disk and not document.modified and project == document.project:
            source, digest = document.path.name, document.on_disk
        else:
            source = f"{document.path.name}, with unsaved changes" if document.path else "a project not saved yet"
            digest = files.digest(files.project_to_bytes(project))
        titled, paper = project.but(title=project.title or document.name), _PAPERS[self.paper.currentText()]
        return Request(titled, source, digest, reported_studies(project), paper, self._folder)


def _form(rows: dict[str, QWidget]) -> QWidget:
    form = QFormLayout(page := QWidget())
    for label, field in rows.items():
        form.addRow(label, field)
    return page
