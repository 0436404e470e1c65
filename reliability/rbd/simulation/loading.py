"""The compiled event loop: made once, on first need, and then kept in the user's cache folder.

numba notices neither a change in a function that the loop calls nor damage to its own files. So each version of the
source has a folder of its own, with a checksum, and whatever goes wrong with that folder only costs a compile.
"""

import hashlib
import os
import platform
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import numpy as np

from standfast.reliability.base.isolated import call_isolated
from standfast.reliability.base.progress import Progress
from standfast.reliability.rbd.simulation import records
from standfast.reliability.rbd.simulation.records import Rows, Sheets, State, World

Loop = Callable[[World, State, State, Sheets, Rows], None]

PREPARING = "Preparing the simulator"
_CHECKSUM = "checksum"
_lock = threading.Lock()
_loading: list[Future[Loop]] = []


def event_loop(progress: Progress) -> Loop:
    """Cancelling stops the waiting, and not the compiling."""
    with _lock:
        if not _loading:
            _loading.append(Future())
            threading.Thread(target=_load, args=_loading, name="standfast-compile", daemon=True).start()
    while not wait(_loading, timeout=0.03).done:
        progress(None, PREPARING)
    return _loading[0].result()


def cache_folder() -> Path:
    if named := os.environ.get("STANDFAST_CACHE"):
        return Path(named)
    from platformdirs import user_cache_path

    return user_cache_path("Standfast", appauthor=False)


def _load(future: Future[Loop]) -> None:
    try:
        future.set_result(loaded_from(cache_folder()))
    except BaseException as error:  # raised again in whoever waits
        future.set_exception(error)


def loaded_from(cache: Path) -> Loop:
    folder = cache / f"simulator-{_source_digest()}"
    with suppress(OSError, RuntimeError):
        if not _is_whole(folder):
            _fill(folder)
        return _compiled(folder)
    return _compiled(None)


def _source_digest() -> str:
    from llvmlite.binding import get_host_cpu_features

    here = Path(__file__).parent
    tools = here.resolve(), sys.version, platform.machine(), version("numba"), get_host_cpu_features().flatten()
    digest = hashlib.sha256(repr(tools).encode())
    for path in [here / "records.py", *sorted((here / "kernel").glob("*.py"))]:
        digest.update(path.read_bytes())
    digest.update(str((here / "kernel" / "loop.py").stat().st_mtime).encode())  # which numba's index goes by
    return digest.hexdigest()[:16]


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.nb?")):
        digest.update(path.read_bytes())
    return digest.digest()


def _is_whole(folder: Path) -> bool:
    return (folder / _CHECKSUM).is_file() and (folder / _CHECKSUM).read_bytes() == _checksum(folder)


def _fill(folder: Path) -> None:
    """Another process compiles, so that this one's window stays responsive. The folder appears whole or not at all."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, ignore_cleanup_errors=True) as scratch:
        made = Path(scratch, folder.name)
        made.mkdir()
        call_isolated(_compile_into, (made,), float("inf"), lambda: None)
        (made / _CHECKSUM).write_bytes(_checksum(made))
        if not _is_whole(folder):  # or another process was quicker
            shutil.rmtree(folder, ignore_errors=True)
            made.rename(folder)


def _compile_into(folder: Path) -> None:
    _compiled(folder)


def _compiled(folder: Path | None) -> Loop:
    import numba

    from standfast.reliability.rbd.simulation.kernel.compiling import OPTIONS
    from standfast.reliability.rbd.simulation.kernel.loop import simulate

    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)
    try:
        loop = numba.njit(cache=folder is not None, **OPTIONS)(simulate)
    finally:
        numba.config.CACHE_DIR = usual
    state = records.blank(State)
    arguments = records.blank(World), state, state, records.blank(Sheets), np.zeros(0, np.int64)
    found: Loop = loop.compile(tuple(map(numba.typeof, arguments)))
    return found
