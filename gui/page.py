"""What the window expects of a tab."""

from typing import Literal, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from standfast.gui.document import Document
from standfast.gui.panels.fields import field_in_error
from standfast.gui.scrolling import Scrolling
from standfast.gui.widgets import Actions, set_content


class PageKey(NamedTuple):
    kind: Literal["diagram", "parts", "dataset", "study"]
    name: str = ""


PARTS = PageKey("parts")


class Page(QWidget):
    """A view with its inspector to the right. The window calls `refresh` only while the page is in front."""

    go_to = Signal(object, object)  # a PageKey, and for a diagram the Arrival, if it matters
    informed = Signal(str)
    import_requested = Signal()  # of what is on the clipboard

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self.document = document
        self.name = name

    def lay_out(self, view: QWidget, inspector: QWidget, inspector_width: int) -> None:
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._view, self.side = view, inspector
        splitter.addWidget(Scrolling(view))
        splitter.addWidget(inspector)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([600, inspector_width])
        set_content(self, splitter)

    def refresh(self) -> None:
        """Show the document's present project."""
        raise NotImplementedError

    @property
    def topic(self) -> str:
        """Its place in the manual."""
        raise NotImplementedError

    @property
    def mistake(self) -> str:
        """Words, to follow "while", that name a field of the page whose text was refused; empty if there is none."""
        field = field_in_error(self)
        if field is None:
            return ""
        return f'"{field.label}" in the tab "{self.name or "Parts"}" is in error. Correct it, or press Esc in it.'

    def menus(self) -> dict[str, Actions]:
        """Entries that this page adds to the window's menus, by menu."""
        return {}

    def stop(self) -> None:
        """Cancel background work, as the page is closing."""
