"""Dialogs on the whole project: its settings, and exporting its report."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QProgressDialog, QWidget

from standfast.gui.dialogs import Prompt, ask_file, tell
from standfast.gui.document import Document
from standfast.gui.widgets import Label, commit_typing
from standfast.gui.worker import Worker
from standfast.reliability.errors import StandfastError
from standfast.reliability.project.model import HOURS_IN
from standfast.reliability.text import reading, writing


def edit_settings(parent: QWidget, document: Document) -> None:
    project = document.project
    title, description = QLineEdit(project.title), QPlainTextEdit(project.description, tabChangesFocus=True)
    unit = QComboBox(editable=True)
    unit.addItems([*HOURS_IN, "cycles", "km"])
    unit.setCurrentText(project.time_unit)
    mission = QLineEdit(
        writing.editable(project.mission_time) if project.mission_time else "", placeholderText="one year"
    )
    content = QWidget()
    form = QFormLayout(content)
    form.addRow("&Title", title)
    form.addRow("&Description", description)
    form.addRow("Time &unit", unit)
    form.addRow(
        "",
        Label(
            "The unit of all times in the project. Changing it converts no numbers.",
            tone="faint",
            scale=0.92,
            wrap=False,
        ),
    )
    form.addRow("&Mission time", mission)
    form.addRow("", Label("The time at which live results give the reliability.", tone="faint", scale=0.92, wrap=False))

    def take() -> None:
        changed = project.but(
            title=title.text().strip(),
            description=description.toPlainText().strip(),
            time_unit=unit.currentText().strip(),
            mission_time=reading.read_positive(mission.text()) if mission.text().strip() else None,
        )
        document.apply("Change project settings", lambda _: changed)

    prompt = Prompt(parent, "Project settings", content, take)
    prompt.resize(560, 360)
    prompt.exec()


class ReportDialog(QProgressDialog):
    """Computes and sets the report off the GUI thread; only the figures are drawn on it."""

    def __init__(self, parent: QWidget, document: Document, path: Path) -> None:
        from standfast.gui.report.content import Content
        from standfast.gui.report.export import write_pdf
        from standfast.gui.report.findings import Findings, compute_findings

        super().__init__("Running the studies", "Cancel", 0, 0, parent)
        self.setWindowTitle("Export report")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumWidth(340)
        self.error: StandfastError | None = None
        project, catalogue, worker = document.project, document.catalogue, Worker(self)

        def set_pages(findings: Findings) -> None:
            content = Content(project, catalogue, findings, document.name)
            worker.request(lambda progress: write_pdf(content, path, progress), lambda _: self.accept())

        worker.progressed.connect(lambda _, step: self.setLabelText(step or self.labelText()))
        worker.refused.connect(self._refused)
        self.canceled.connect(worker.cancel)
        self.finished.connect(worker.cancel)
        worker.request(lambda progress: compute_findings(project, catalogue, progress), set_pages)

    def _refused(self, error: StandfastError) -> None:
        self.error = error
        self.reject()


def export_report(parent: QWidget, document: Document) -> Path | None:
    commit_typing()
    if not (path := ask_file(parent, "Export report", {".pdf": "PDF report"}, document.name)):
        return None
    dialog = ReportDialog(parent, document, path)
    written = dialog.exec() == dialog.DialogCode.Accepted
    dialog.deleteLater()
    if dialog.error:
        tell(parent, f"No report was written.\n\n{dialog.error}")
    return path if written else None
