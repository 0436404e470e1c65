"""Calling a function in a process of its own, so that it can be stopped at any moment.

`multiprocessing` would import the caller's main script again, which breaks a plain script or a notebook.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Answer = TypeVar("Answer")

_STACK_BYTES = 2**27


def call_isolated(
    function: Callable[..., Answer], arguments: tuple[object, ...], seconds: float, poll: Callable[[], None]
) -> Answer:
    """Call a module's function on a large stack. `poll` is called while it runs, and may raise to stop it.

    Raises `TimeoutError` after `seconds`.
    """
    deadline = time.monotonic() + seconds
    with tempfile.TemporaryDirectory(prefix="standfast-") as folder:
        exchange = Path(folder, "call")
        exchange.write_bytes(pickle.dumps((function, arguments)))
        command = [sys.executable, "-P", "-m", __name__, str(exchange)]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
        ) as child:
            try:
                while child.poll() is None:
                    poll()
                    if time.monotonic() > deadline:
                        raise TimeoutError
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(0.02)
            finally:
                child.kill()
        if child.returncode:
            raise RuntimeError(f"the helper process for {function.__name__} ended with status {child.returncode}")
        answer: Answer = pickle.loads(exchange.read_bytes())
        return answer


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the parent's end of the pipe closes
    os._exit(1)


def _serve(exchange: Path) -> None:
    function, arguments = pickle.loads(exchange.read_bytes())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    threading.stack_size(_STACK_BYTES)
    with ThreadPoolExecutor(max_workers=1) as pool:
        exchange.write_bytes(pickle.dumps(pool.submit(function, *arguments).result()))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
