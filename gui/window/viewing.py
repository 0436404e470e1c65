"""The View menu."""

from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from standfast.gui.canvas.page import DiagramPage
from standfast.gui.document import Document
from standfast.gui.widgets import Actions, action
from standfast.gui.window.tabs import Tabs

_NOTATIONS = {"probability": "&Probability: 0.9995", "percent": "Per&centage: 99.95%", "nines": "&Nines: 3.3"}
_NARROW = 1050


class ViewCommands:
    """Panels are folded away for all tabs alike."""

    def __init__(self, window: QWidget, document: Document, tabs: Tabs, tree: QWidget) -> None:
        self._document, self._tabs, self._tree, self._was_narrow = document, tabs, tree, False
        make = partial(action, window, local=False)
        self.tree = make("Project &tree", self.refresh, "Ctrl+1", tip="Show or hide the project tree")
        self.tree.setIconText("Tree")
        self.inspector, self.live = (
            make("I&nspector", self.refresh, "Ctrl+2"),
            make("&Live results", self.refresh, "Ctrl+3"),
        )
        self._menu, group = QMenu("Show &availability as", window), QActionGroup(window)
        self._notations: dict[str, QAction] = {
            key: group.addAction(action(self._menu, text, partial(self._show_as, key)))
            for key, text in _NOTATIONS.items()
        }
        for entry in (self.tree, self.inspector, self.live, *self._notations.values()):
            entry.setCheckable(True)
            entry.setChecked(True)
        for signal in (tabs.page_changed, document.changed, document.replaced):
            signal.connect(self.refresh)

    @property
    def entries(self) -> Actions:
        return [self.tree, self.inspector, self.live, None, self._menu.menuAction()]

    def _show_as(self, notation: str) -> None:
        self._document.apply("Change how availability is shown", lambda project: project.but(availability_as=notation))

    def fit_to(self, width: int) -> None:
        """The tree folds as the window becomes narrow, and opens as it widens."""
        if (is_narrow := width < _NARROW) != self._was_narrow:
            self._was_narrow = is_narrow
            self.tree.setChecked(not is_narrow)
            self.refresh()

    def refresh(self) -> None:
        self._tree.setVisible(self.tree.isChecked())
        self._notations[self._document.project.availability_as].setChecked(True)
        if page := self._tabs.page:
            page.side.setVisible(self.inspector.isChecked())
        if isinstance(page, DiagramPage):
            page.live.setVisible(self.live.isChecked())
