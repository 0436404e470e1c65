"""Calling a function in a process of its own, which can be stopped at any moment.

`multiprocessing` would import the caller's main script again, which breaks a plain script or a notebook.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import IO, Any, TypeVar, cast

Answer = TypeVar("Answer")

_STACK_BYTES = 2**27
_OUT_OF_TIME = 3
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def call_isolated(
    function: Callable[..., Answer], arguments: tuple[object, ...], seconds: float, poll: Callable[[], None]
) -> Answer:
    """Call a module's function on a large stack. `poll` is called while it runs, and may raise to stop it.

    Raises `TimeoutError` once it has used `seconds` of processor time, which a busy machine does not shorten.
    """
    inbox: queue.Queue[tuple[str, Any]] = queue.Queue()
    with ExitStack() as stack:
        child = _start(stack, seconds, inbox)
        assert child.stdin is not None
        with suppress(OSError):  # its reader reports that it has ended
            child.stdin.write(pickle.dumps((function, arguments)))
            child.stdin.flush()
        kind, content = _awaited(inbox, poll)
        if kind == "ended":
            if child.wait() == _OUT_OF_TIME:
                raise TimeoutError
            raise RuntimeError(f"the helper process for {function.__name__} ended with status {child.returncode}")
    if kind == "error":
        raise content
    return cast(Answer, content)


def _awaited(inbox: queue.Queue[tuple[str, Any]], poll: Callable[[], None]) -> tuple[str, Any]:
    while True:
        poll()
        with suppress(queue.Empty):
            return inbox.get(timeout=0.05)


def _start(stack: ExitStack, seconds: float, inbox: queue.Queue[Any]) -> subprocess.Popen[bytes]:
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", str(seconds)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **_ONE_THREAD},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )

    def read() -> None:
        assert child.stdout is not None
        try:
            with suppress(EOFError, pickle.UnpicklingError):
                inbox.put(pickle.load(child.stdout))
        finally:
            inbox.put(("ended", None))

    def stop() -> None:
        child.kill()
        reader.join()
        with suppress(OSError), child:  # closes the pipes
            pass

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    stack.callback(stop)
    return child


def _work(function: Callable[..., object], arguments: tuple[object, ...], answers: IO[bytes]) -> None:
    try:
        answer = pickle.dumps(("answer", function(*arguments)))
    except BaseException as error:  # raised again in the parent; Rust's panics are no `Exception`
        answer = pickle.dumps(("error", error if isinstance(error, Exception) else RuntimeError(repr(error))))
    answers.write(answer)
    answers.flush()


def _keep_time(seconds: float) -> None:
    while time.process_time() < seconds:
        time.sleep(0.1)
    os._exit(_OUT_OF_TIME)


def serve() -> None:
    """The whole life of a helper process. It ends when its parent's end of the pipe closes."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    # On Windows, a library that loads while another thread waits on standard input never finishes loading.
    questions = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_keep_time, args=(float(sys.argv[1]),), daemon=True).start()
    threading.stack_size(_STACK_BYTES)
    with suppress(EOFError, pickle.UnpicklingError):
        threading.Thread(target=_work, args=(*pickle.load(questions), answers), daemon=True).start()
        questions.read()
    os._exit(0)
