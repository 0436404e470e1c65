"""Opening the window, and what to do when something fails that never should."""

import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer

from standfast.gui.dialogs import tell
from standfast.gui.window.main_window import MainWindow
from standfast.reliability.studies.declaration import Catalogue


def start(catalogue: Catalogue, file: Path | None) -> MainWindow:
    window = MainWindow(catalogue)
    sys.excepthook = FaultReporter(window)
    screen = window.screen().availableSize()
    window.showMaximized() if screen.width() < 1400 or screen.height() < 820 else window.show()

    def first_project() -> None:
        if not window.files.offer_recovery() and file:
            window.files.open(file)

    QTimer.singleShot(0, window, first_project)
    return window


class FaultReporter:
    """Shows an unexpected exception. The project is immutable, so a fault halfway through an edit cannot harm it."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._pending = False

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if issubclass(kind, KeyboardInterrupt):
            QTimer.singleShot(0, self._window, self._window.close)
            return
        details = "".join(traceback.format_exception(kind, error, trace))
        print(details, file=sys.stderr)
        if not self._pending:  # a fault in painting repeats, and no dialog can open inside a paint event
            self._pending = True
            QTimer.singleShot(0, self._window, lambda: self._show(details))

    def _show(self, details: str) -> None:
        self._window.files.autosave.flush()
        text = "Standfast has met a fault of its own. Your project is unharmed. Please report the details."
        tell(self._window, text, details)
        self._pending = False
