"""Exporting a report from the window, or previewing it, and the wait while it is made."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QPixmap
from PySide6.QtWidgets import QLabel, QProgressDialog, QScrollArea, QWidget

from standfast.gui.dialogs import Prompt, ask_file, tell
from standfast.gui.document import Document
from standfast.gui.home import settings
from standfast.gui.report.model import Report
from standfast.gui.report.request import FORMATS, Request
from standfast.gui.widgets import column
from standfast.gui.window.report_form import ReportForm
from standfast.gui.worker import Worker
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress

_Finish = Callable[[Report, Progress], object]
_MOST_PREVIEWED = 35  # a widget is at most 2¹⁵ pixels high on some systems


class ReportDialog(QProgressDialog):
    """Computes the report and has it finished off the GUI thread; only the figures are drawn on it."""

    def __init__(self, parent: QWidget, document: Document, request: Request, pictures: str, finish: _Finish) -> None:
        from standfast.gui.report.content import compose
        from standfast.gui.report.findings import Findings, compute_findings

        super().__init__("Running the studies", "Cancel", 0, 0, parent)
        self.setWindowTitle("Export report")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumWidth(340)
        self.error: StandfastError | None = None
        catalogue, worker = document.catalogue, Worker(self)

        def set_pages(findings: Findings) -> None:
            try:
                report = compose(request, catalogue, findings, pictures)
            except StandfastError as error:
                self._refused(error)
            else:
                worker.request(lambda progress: finish(report, progress), lambda _: self.accept())

        worker.progressed.connect(lambda _, step: self.setLabelText(step or self.labelText()))
        worker.refused.connect(self._refused)
        self.canceled.connect(worker.cancel)
        self.finished.connect(worker.cancel)
        worker.request(lambda progress: compute_findings(request, catalogue, progress), set_pages)

    def _refused(self, error: StandfastError) -> None:
        self.error = error
        self.reject()


def _make(parent: QWidget, document: Document, request: Request, pictures: str, finish: _Finish) -> bool:
    dialog = ReportDialog(parent, document, request, pictures, finish)
    is_made = dialog.exec() == dialog.DialogCode.Accepted
    dialog.deleteLater()
    if dialog.error:
        tell(parent, f"No report was written.\n\n{dialog.error}")
    return is_made


def _preview(form: ReportForm, document: Document) -> None:
    from standfast.gui.report.pdf import page_pictures

    pages: list[bytes] = []
    try:
        request = form.request()
    except StandfastError as error:
        tell(form, f"There is no preview: {error.cause}.")
        return
    if not _make(form.window(), document, request, ".pdf", lambda report, _: pages.extend(page_pictures(report))):
        return
    shown, area = [QLabel() for _ in pages[:_MOST_PREVIEWED]], QScrollArea(alignment=Qt.AlignmentFlag.AlignHCenter)
    for label, page in zip(shown, pages, strict=False):
        (picture := QPixmap()).loadFromData(page)
        label.setPixmap(picture)
    area.setWidget(column(*shown, margin=8, spacing=12))
    prompt = Prompt(form, f"Preview: {len(shown)} of {len(pages)} pages", area, lambda: None, "Back")
    prompt.resize(900, 900)
    prompt.exec()


def export_report(parent: QWidget, document: Document) -> Path | None:
    from standfast.gui.report.export import format_of

    form, asked = ReportForm(document), list[tuple[Request, str]]()

    def take() -> None:
        form.keep()
        asked.append((form.request(), list(FORMATS)[form.kind.currentIndex()]))

    form.preview.clicked.connect(lambda: _preview(form, document))
    prompt = Prompt(parent, "Export report", form, take, "Export")
    prompt.resize(600, 460)
    form.kind.setFocus()
    prompt.exec()
    if not asked:
        return None
    ((request, suffix),) = asked
    if not (path := ask_file(parent, "Export report", {suffix: FORMATS[suffix], **FORMATS}, document.name)):
        return None
    kind = format_of(path)
    written = _make(
        parent, document, request, kind.pictures, lambda report, progress: kind.write(report, path, progress)
    )
    if written and settings().value("open_report", False, bool):
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))
    return path if written else None
