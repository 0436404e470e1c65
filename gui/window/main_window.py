"""The main window: menus, the project tree and the tabs."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter, QStackedWidget

from standfast import resources
from standfast.gui.canvas.trail import Arrival
from standfast.gui.document import Document
from standfast.gui.help.commands import HelpCommands
from standfast.gui.page import PARTS, PageKey
from standfast.gui.panels.parts_page import PartsPage
from standfast.gui.studies.keywords import keywords
from standfast.gui.studies.new_study import ask_study
from standfast.gui.widgets import action, commit_typing, entries, fill, menu_text, toolbar, tooltip
from standfast.gui.window.exchanging import Importer, dropped_files
from standfast.gui.window.files import FileCommands
from standfast.gui.window.finding import Findable, commands_in, find
from standfast.gui.window.notice import Notice
from standfast.gui.window.project_settings import edit_settings
from standfast.gui.window.reporting import export_report
from standfast.gui.window.tabs import Tabs
from standfast.gui.window.tree import ProjectTree
from standfast.gui.window.viewing import ViewCommands
from standfast.gui.window.welcome import Welcome
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.block_entries import search_text
from standfast.reliability.edits.datasets import put_dataset
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.edits.studies import put_study
from standfast.reliability.exchange.imported import Imported
from standfast.reliability.project.dataset import Dataset
from standfast.reliability.project.diagram import Diagram
from standfast.reliability.project.files import SUFFIX
from standfast.reliability.studies.declaration import Catalogue, Study

_Key = QKeySequence.StandardKey


class MainWindow(QMainWindow):
    def __init__(self, catalogue: Catalogue) -> None:
        super().__init__()
        self.document = document = Document(catalogue, self)
        self.files = FileCommands(self, document)
        self.importer = Importer(self, document, lambda: self._is_working, self._show_imported)
        self.tabs = Tabs(document)
        self.help = HelpCommands(self, lambda: page.topic if (page := self.tabs.page) else "tutorial")
        self.do = self._actions()
        self.tree = ProjectTree(document, {noun: self.do[noun] for noun in ("diagram", "part", "dataset", "study")})
        self.view = ViewCommands(self, document, self.tabs, self.tree)
        self.welcome = Welcome(self.files, self.importer.from_file, lambda: self.help.show("tutorial"))
        self.notice = Notice(self.tabs)
        self._workspace = QSplitter(childrenCollapsible=False)
        self._workspace.addWidget(self.tree)
        self._workspace.addWidget(self.tabs)
        self._workspace.setStretchFactor(1, 1)
        self._workspace.setSizes([215, 1100])
        self._screens = QStackedWidget()
        self._screens.addWidget(self.welcome)
        self._screens.addWidget(self._workspace)
        self.setCentralWidget(self._screens)
        self._bar = toolbar(
            [self.view.tree, *entries(self.do, "- open save - undo redo - import study report - find"), self.help.here]
        )
        self._bar.toggleViewAction().setVisible(False)
        self.addToolBar(self._bar)
        self._menus = {
            name: self.menuBar().addMenu(f"&{name}") for name in ("File", "Edit", "View", "Diagram", "Study", "Help")
        }
        self._recent, self._examples = QMenu("Open &recent", self), QMenu("Open e&xample", self)
        self._recent.aboutToShow.connect(self._list_recent)
        for path in resources.EXAMPLES:
            action(
                self._examples,
                path.name.removesuffix(SUFFIX).replace("-", " ").capitalize(),
                partial(self.files.open_example, path),
            )
        document.changed.connect(self._refresh)
        document.replaced.connect(self._start_over)
        document.refused.connect(self.notice.refuse)
        document.noted.connect(self.notice.warn)
        document.saved.connect(self._show_state)
        document.history.indexChanged.connect(self._show_state)
        self.files.autosave.failed.connect(self.notice.refuse)
        self.tabs.page_changed.connect(self._fill_menus)
        self.tabs.import_requested.connect(self.importer.from_clipboard)
        self.tabs.informed.connect(self.notice.inform)
        self.tree.page_chosen.connect(self.tabs.open)
        self.tree.part_chosen.connect(self._show_part)
        self.setAcceptDrops(True)
        self._fill_menus()
        self._show_state()
        self.resize((self.screen().availableSize() * 0.92).boundedTo(QSize(1500, 900)))
        self.welcome.setFocus()

    def _actions(self) -> dict[str, QAction]:
        make, history = partial(action, self, local=False), self.document.history
        made = {
            "new": make("&New project", self.files.new, _Key.New),
            "open": make("&Open…", self.files.open, _Key.Open, symbol="open"),
            "save": make("&Save", self.files.save, _Key.Save, symbol="save"),
            "save_as": make("Save &as…", self.files.save_as, "Ctrl+Shift+S"),
            "import": make("&Import…", self.importer.from_file, "Ctrl+I", symbol="import"),
            "paste": make("Import from the clip&board…", self.importer.from_clipboard, "Ctrl+Shift+V"),
            "settings": make("Project se&ttings…", lambda: edit_settings(self, self.document)),
            "report": make("&Export report…", self._export_report, "Ctrl+E", symbol="report"),
            "print": make("&Print…", self._print, _Key.Print),
            "find": make("Find an&ything…", lambda: find(self, self._findable()), "Ctrl+K"),
            "quit": make("&Quit", self.close, "Ctrl+Q"),
            "undo": make(
                "&Undo", lambda: self._step("Undone", history.undoText, history.undo), _Key.Undo, symbol="undo"
            ),
            "redo": make(
                "&Redo",
                lambda: self._step("Redone", history.redoText, history.redo),
                _Key.Redo,
                "Ctrl+Y",
                symbol="redo",
            ),
            "diagram": make("New &diagram", self._new_diagram, "Ctrl+Shift+N"),
            "copy": make("Du&plicate diagram", self._duplicate_diagram, tip="A copy to change and compare"),
            "part": make("New &part", lambda: self._show_part("").add_part()),
            "dataset": make("New d&ataset", self._new_dataset, tip="Failures and suspensions, to type or paste in"),
            "study": make("New &study…", self._ask_study, "Ctrl+T", symbol="study"),
            "close": make("&Close tab", lambda: self.tabs.close_tab(self.tabs.currentIndex()), "Ctrl+W"),
        }
        for name in ("undo", "redo"):
            made[name].setIconText(name.capitalize())
        made["find"].setIconText("Find")
        return made

    def _findable(self) -> Iterator[Findable]:
        project, catalogue = self.document.project, self.document.catalogue

        def go(key: PageKey, arrival: Arrival | None = None) -> Callable[[], object]:
            return lambda: self.tabs.open(key, arrival).setFocus()

        for menu in self._menus.values():
            yield from commands_in(menu)
        for name, entry in project.studies.items():
            yield Findable(name, "Study", go(PageKey("study", name)), keywords(catalogue.of(entry)))
        yield from (Findable(name, "Dataset", go(PageKey("dataset", name))) for name in project.datasets)
        for title, diagram in project.diagrams.items():
            yield Findable(title, "Diagram", go(key := PageKey("diagram", title)))
            for name, block in diagram.blocks.items():
                words = search_text(name, block, project.parts)
                yield Findable(name, f"Block in {title}", go(key, Arrival((), name, None)), words)
        for name, part in project.parts.items():
            yield Findable(
                name, "Part", partial(self._show_part, name), f"{part.description or ''} {part.source or ''}"
            )
        for study in catalogue if self._is_working else ():
            add = partial(self.document.attempt, partial(self.add_study, study))
            yield Findable(study.title, "New study", add, f"{study.question} {keywords(study)}")

    def _fill_menus(self) -> None:
        opening = [*entries(self.do, "new open"), self._recent.menuAction(), self._examples.menuAction()]
        own = {
            "File": [*opening, *entries(self.do, "- save save_as - import paste report print - settings - close quit")],
            "Edit": entries(self.do, "undo redo - find"),
            "View": self.view.entries,
            "Help": self.help.entries,
            "Diagram": entries(self.do, "diagram copy"),
            "Study": entries(self.do, "study dataset"),
        }
        of_page = self.tabs.page.menus() if self.tabs.page else {}
        for name, menu in self._menus.items():
            fill(menu, [*own[name], None, *of_page.get(name, ())])
        self.do["copy"].setEnabled(self._in_front("diagram") is not None)
        if key := self.tabs.key:
            self.tree.point_at(key)

    def _in_front(self, kind: str) -> str | None:
        return key.name if (key := self.tabs.key) and key.kind == kind else None

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self.files.recent():
            action(self._recent, menu_text(str(path)), partial(self.files.open, path))

    @property
    def _is_working(self) -> bool:
        return self._screens.currentWidget() is self._workspace

    def _show_state(self) -> None:
        document, history, working = self.document, self.document.history, self._is_working
        self.setWindowTitle(f"{document.name.replace('[*]', '[*][*]')}[*] – Standfast" if working else "Standfast[*]")
        self.setWindowModified(document.modified)
        self._bar.setVisible(working)
        for name in ("save", "save_as", "settings", "report", "print", "diagram", "part", "dataset", "study", "close"):
            self.do[name].setEnabled(working)
        for name, possible, step in (
            ("undo", history.canUndo(), history.undoText()),
            ("redo", history.canRedo(), history.redoText()),
        ):
            self.do[name].setEnabled(possible)
            self.do[name].setText(f"&{name.capitalize()} {menu_text(step)}".strip())
            self.do[name].setToolTip(tooltip(f"{name.capitalize()} {step}"))

    def _step(self, done: str, name: Callable[[], str], move: Callable[[], None]) -> None:
        commit_typing()
        text = name()
        move()
        if text:
            self.notice.inform(f"{done}: {text}")

    def _refresh(self) -> None:
        self.notice.hide()
        self.tree.refresh()
        self.tabs.refresh()

    def _start_over(self) -> None:
        self.tabs.close_all()
        self.tree.refresh()
        self.notice.hide()
        self._screens.setCurrentWidget(self._workspace)
        self.tree.groups["part"].setExpanded(len(self.document.project.parts) <= 16)
        project = self.document.project
        pages = [
            *(PageKey("diagram", name) for name in project.diagrams),
            *(PageKey("dataset", name) for name in project.datasets),
        ]
        self.tabs.open(next(iter(pages), PARTS)).setFocus()
        self._show_state()

    def _show_part(self, name: str) -> PartsPage:
        page = self.tabs.open(PARTS)
        assert isinstance(page, PartsPage)
        if name:
            page.show_part(name)
        return page

    def _new_diagram(self) -> None:
        name = fresh_name("Diagram 1", self.document.project.diagrams)
        self.document.apply(f"Add {name}", lambda project: project.but(diagrams={**project.diagrams, name: Diagram()}))
        self.tabs.open(PageKey("diagram", name)).setFocus()

    def _duplicate_diagram(self) -> None:
        if name := self._in_front("diagram"):
            self.tree.duplicate("diagram", name)

    def _new_dataset(self) -> None:
        name = fresh_name("Dataset 1", self.document.project.datasets)
        self.document.apply(f"Add {name}", lambda project: put_dataset(project, name, Dataset()))
        self.tabs.open(PageKey("dataset", name)).setFocus()

    def _ask_study(self) -> None:
        commit_typing()
        ask_study(self, self.document.catalogue, "fit" if self._in_front("dataset") else "system", self.add_study)

    def add_study(self, study: Study[Any]) -> None:
        project = self.document.project
        drawn = [
            name for name in (self._in_front("diagram"), *project.diagrams) if name and project.diagrams[name].blocks
        ]
        if study.needs_diagram and not drawn:
            raise StandfastError("this question is about a system: draw its blocks first, or import them")
        diagram, name = next(iter(drawn), ""), fresh_name(study.title, project.studies)
        if dataset := self._in_front("dataset"):  # a study starts from the first dataset that suits it
            project = project.but(datasets={dataset: project.datasets[dataset], **project.datasets})
        self.document.apply(f"Add study {name}", lambda p: put_study(p, name, study, study.defaults(project, diagram)))
        self.tabs.open(PageKey("study", name)).setFocus()

    def _export_report(self) -> None:
        commit_typing()
        mistake = next((page.mistake for page in self.tabs.pages.values() if page.mistake), "")
        if mistake:
            self.document.refused.emit(f"No report is made while {mistake}")
        elif path := export_report(self, self.document):
            self.notice.inform(f"The report is written: {path}")

    def _show_imported(self, found: Imported) -> None:
        self.tabs.open(PageKey(*found.main)).setFocus()
        self.notice.inform(f"Imported. {found.summary}")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view.fit_to(event.size().width())
        super().resizeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would let the source delete the file
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        """A project is opened, and anything else imported, once the program that it came from has been let go."""
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        QTimer.singleShot(0, self, partial(self._take, dropped_files(event.mimeData())))

    def _take(self, paths: list[Path]) -> None:
        for path in paths:
            (self.files.open if path.suffix.lower() == ".json" else self.importer.from_file)(path)

    def _print(self) -> None:
        from standfast.gui.window.printing import print_page

        if self.tabs.page:
            print_page(self.tabs.page)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.files.may_discard():
            self.tabs.close_all()
            self.help.close()
            self.files.autosave.close()
        else:
            event.ignore()
