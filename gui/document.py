"""The open project: its history of edits, and its tie to a file."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from standfast.gui.widgets import sentence
from standfast.gui.worker import work_paused
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.project import files
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Catalogue

Edit = Callable[[Project], Project]


class _Step(QUndoCommand):
    def __init__(
        self, name: str, before: Project, after: Project, show: Callable[[Project], None], is_tentative: bool
    ) -> None:
        super().__init__(name)
        self._before, self._after, self._show = before, after, show
        self._is_tentative = is_tentative

    def id(self) -> int:
        """Qt offers to merge neighbouring steps that have the same one, unless it is −1."""
        return 1 if self._is_tentative else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other.text() != self.text():
            return False
        self._after = other._after
        return True

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)


class Document(QObject):
    """`changed` follows every edit, undo and redo; `replaced` means that another project was opened.

    `on_disk` is the digest of the file as this program last read or wrote it.
    """

    changed = Signal()
    replaced = Signal()
    saved = Signal()
    refused = Signal(str)
    noted = Signal(str)  # what an edit did that is not in view

    def __init__(self, catalogue: Catalogue, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.catalogue = catalogue
        self.project = Project()
        self.path: Path | None = None
        self.on_disk: str | None = None
        self.history = QUndoStack(self)
        self.history.setUndoLimit(1000)

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def name(self) -> str:
        if self.path:
            return self.path.name.removesuffix(files.SUFFIX)
        return " ".join(self.project.title.split())[:80] or "Untitled"

    def apply(self, name: str, edit: Edit, *, is_tentative: bool = False) -> None:
        """Make an edit as one named undo step. If it raises `StandfastError`, nothing has changed.

        Tentative edits of the same name that follow one another make one step.
        """
        edited = edit(self.project)
        if edited != self.project:
            self.history.push(_Step(name, self.project, edited, self._show, is_tentative))

    def attempt(self, command: Callable[[], object]) -> bool:
        """Run a command that has no field beside which to explain a refusal."""
        try:
            command()
        except StandfastError as error:
            self.refused.emit(sentence(error.cause))
            return False
        return True

    @work_paused()
    def _show(self, project: Project) -> None:
        self.project = project
        self.changed.emit()

    def reset(
        self, project: Project, path: Path | None = None, on_disk: str | None = None, modified: bool = False
    ) -> None:
        self.project, self.path, self.on_disk = project, path, on_disk
        self.history.clear()
        if modified:
            self.history.resetClean()
        self.replaced.emit()

    def read(self, path: Path) -> tuple[Project, str]:
        """The project in a file and the file's digest, without opening it."""
        with within(str(path)):
            content = files.read_file(path)
            project = files.project_from_bytes(content)
            self.catalogue.check(project)
        return project, files.digest(content)

    def changed_on_disk(self) -> bool:
        """Whether saving would overwrite something that someone else wrote."""
        if self.path is None or not self.path.exists():
            return False
        try:
            return files.digest(files.read_file(self.path)) != self.on_disk
        except StandfastError:
            return True

    def save(self, path: Path) -> None:
        content = files.project_to_bytes(self.project)
        files.write_atomically(path, content)
        self.path, self.on_disk = path.absolute(), files.digest(content)
        self.history.setClean()
        self.saved.emit()
