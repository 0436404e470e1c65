"""Work off the GUI thread, where a newer request replaces an older one."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Cancelled, Progress

Answer = TypeVar("Answer")

_gui_has_time = threading.Event()
_gui_has_time.set()


@contextmanager
def work_paused() -> Iterator[None]:
    """Background work waits at its next report of progress.

    Qt and numpy let go of the interpreter's lock at every call, so running work would slow painting severalfold.
    """
    _gui_has_time.clear()
    try:
        yield
    finally:
        _gui_has_time.set()


class _Job(threading.Thread):
    """Touches nothing of Qt: the GUI thread looks in on it."""

    def __init__(self, work: Callable[[Progress], Any]) -> None:
        super().__init__(name="standfast-work", daemon=True)
        self._work = work
        self.cancelled = False
        self.state: tuple[float | None, str] = (None, "")
        self.answer: Any = None
        self.error: Exception | None = None

    def _progress(self, fraction: float | None, step: str) -> None:
        if not _gui_has_time.is_set():
            _gui_has_time.wait()
        if self.cancelled:
            raise Cancelled
        self.state = fraction, step

    def run(self) -> None:
        try:
            self.answer = self._work(self._progress)
        except Exception as error:  # raised again on the GUI thread
            self.error = error


def work_is_running() -> bool:
    return any(isinstance(thread, _Job) for thread in threading.enumerate())


class Worker(QObject):
    progressed = Signal(object, str)
    refused = Signal(object)
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject, after: "Worker | None" = None) -> None:
        """No work starts while `after` is busy, unless that `gives_way` for the rest of its request."""
        super().__init__(parent)
        self._after, self.gives_way = after, False
        self._running: _Job | None = None
        self._wanted: tuple[_Job, Callable[[Any], object]] | None = None
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._look_in)

    @property
    def busy(self) -> bool:
        return self._wanted is not None

    def request(self, work: Callable[[Progress], Answer], done: Callable[[Answer], object]) -> None:
        """Run `work` once any older request has stopped, and hand its answer to `done` on the GUI thread."""
        if self._running:
            self._running.cancelled = True
        self._wanted, self.gives_way = (_Job(work), done), False
        self._timer.start()
        self.busy_changed.emit(True)

    def cut_short(self) -> None:
        """Cancel, but still hand over the answer if the work has one."""
        if self._wanted and self._wanted[0] is self._running:
            self._running.cancelled = True
        else:
            self.cancel()

    def cancel(self) -> None:
        if self._running:
            self._running.cancelled = True
        self._wanted = None
        self._timer.stop()
        self.busy_changed.emit(False)

    def _look_in(self) -> None:
        if self._wanted is None:
            return
        job, done = self._wanted
        if self._running and self._running.is_alive():
            self.progressed.emit(*job.state)
        elif self._running is not job:
            if self._after and self._after.busy and not self._after.gives_way:
                return
            self._running = job
            job.start()
        else:
            self._running = None
            self.cancel()
            if isinstance(job.error, StandfastError):
                self.refused.emit(job.error)
            elif job.error is None:
                done(job.answer)
            elif not isinstance(job.error, Cancelled):
                raise job.error
