"""The Qt application, set up for sharing a process with background threads."""

import gc
import os
import sys
from collections import deque

from PySide6.QtCore import QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication

from standfast import resources
from standfast.gui.worker import work_is_running


def application(failure: str = "Qt cannot start.") -> QApplication:
    """The one application. If Qt cannot start, which it would answer by aborting, print `failure` and exit."""
    if isinstance(running := QApplication.instance(), QApplication):
        return running

    def on_message(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            print(f"standfast: {failure}", file=sys.stderr, flush=True)
            os._exit(2)

    qInstallMessageHandler(on_message)
    app = QApplication(["standfast"])
    qInstallMessageHandler(None)
    app.setApplicationName("Standfast")
    app.setDesktopFileName("standfast")
    app.setStyle("Fusion")
    app.setWindowIcon(QIcon(str(resources.FOLDER / "icons" / "standfast.svg")))
    for font in (resources.FOLDER / "fonts").glob("*.ttf"):
        QFontDatabase.addApplicationFont(str(font))
    # Painting lets go of the interpreter's lock at every stroke, and waits this long to get it back.
    sys.setswitchinterval(0.00002)
    _collect_garbage_on_this_thread(app)
    return app


def _collect_garbage_on_this_thread(app: QApplication) -> None:
    """Left alone, Python collects on any thread, and destroying a Qt object on the wrong one crashes."""
    gc.disable()
    gc.freeze()  # what is imported so far lives for ever; scanning it would only lengthen the pauses

    recent_counts: deque[int] = deque(maxlen=60)

    def collect() -> None:
        young, older, _ = gc.get_count()
        recent_counts.append(young)
        if young > (20_000 if work_is_running() else 2000):  # the pause grows with their number
            gc.collect(0)
        elif older and len(recent_counts) == recent_counts.maxlen and max(recent_counts) - min(recent_counts) < 50:
            gc.collect()  # a full collection is a longer pause, so it waits for three seconds of quiet

    timer = QTimer(app, interval=50)
    timer.timeout.connect(collect)
    timer.start()
