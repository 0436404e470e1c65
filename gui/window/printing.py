"""Printing the tab in front: a diagram on one page, and anything else as text, with its tables whole."""

import base64
from collections.abc import Iterator

import jinja2
from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtGui import QFont, QPageLayout, QPainter, QTextDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrinter

from standfast import resources
from standfast.gui.canvas.page import DiagramPage
from standfast.gui.dialogs import tell
from standfast.gui.page import Page
from standfast.gui.panels.sheet import Sheet
from standfast.gui.report.figures import FONT
from standfast.gui.report.model import MOST_ROWS, Item, Table, Text
from standfast.gui.report.studies import whole_study
from standfast.gui.report.tables import filled_table, in_pieces
from standfast.gui.studies.page import StudyPage
from standfast.reliability.project.placeholders import placeholder_warning


def print_page(page: Page) -> None:
    if isinstance(page, StudyPage) and page.stale:
        tell(page, "There is no current result to print. Run the study first.")
        return
    printer = QPrinter()
    if isinstance(page, DiagramPage):
        printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    if not QPrintDialog(printer, page).exec():
        return
    if not isinstance(page, DiagramPage):
        _document(page).print_(printer)
    elif (painter := QPainter()).begin(printer):
        page.paint_onto(painter, painter.viewport())
        painter.end()
    if printer.printerState() == QPrinter.PrinterState.Error:
        tell(page, "Nothing was printed: the printer or the file cannot be used.")


def _document(page: Page) -> QTextDocument:
    project, items = page.document.project, list[Item]()
    if isinstance(page, StudyPage) and page.view:
        items += whole_study(project, page.name, page.study, page.view.result, page.view.curves)
    elif sheet := page.findChild(Sheet):
        made_up = placeholder_warning(project, (), () if page.name else project.parts, costs=True)
        items += [*[Text("answer", made_up)] * bool(made_up), *_table(sheet.model())]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = environment.from_string((resources.FOLDER / "templates" / "print.html").read_text("utf-8"))
    pieces = [piece for item in items for piece in (in_pieces(item, 6) if isinstance(item, Table) else [item])]
    document = QTextDocument()
    document.setDefaultFont(QFont(FONT, 8))
    document.setHtml(template.render(project=page.document.name, title=page.name or "Parts", items=pieces))
    return document


def _table(model: QAbstractItemModel) -> Iterator[Table]:
    columns, count = range(model.columnCount()), model.rowCount()
    headings = [str(model.headerData(column, Qt.Orientation.Horizontal) or "") for column in columns]
    rows = [[str(model.index(row, c).data() or "") for c in columns] for row in range(min(count, MOST_ROWS))]
    return filled_table(f"The first {MOST_ROWS} rows" * (count > MOST_ROWS), headings, list(filter(any, rows)))
