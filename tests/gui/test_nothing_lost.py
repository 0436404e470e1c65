import errno
import os
import shutil
import subprocess
import sys

import pytest
from samples import STATION
from user import wait_until

from standfast.gui.autosave import leftovers
from standfast.gui.home import autosave_folder
from standfast.gui.window.start import FaultReporter
from standfast.main import load_project


@pytest.fixture
def file(user, tmp_path):
    """A project that is open, with one unsaved edit."""
    shutil.copy(STATION, path := tmp_path / "plant.rbd.json")
    user.window.files.open(path)
    user.press("S")
    return path


def test_closing_asks_and_cancel_stays(user, file):
    with user.answering("Cancel") as texts:
        user.window.close()
    assert texts == ['Save the changes to "plant"?']
    assert user.window.isVisible()
    with user.answering("Save"):
        user.press("Ctrl+N")
    assert "Block 1" in load_project(file).diagrams["Station"].blocks


def test_saving_takes_what_is_still_being_typed(user, file):
    user.fill("Units", "7", then="Ctrl+S")
    assert load_project(file).diagrams["Station"].blocks["Block 1"].size == 7
    assert not user.window.isWindowModified()


def test_a_change_by_someone_else_is_noticed(user, file):
    file.write_bytes(theirs := STATION.read_bytes().replace(b"Pumping station", b"Theirs"))
    with user.answering("Cancel") as texts:
        user.press("Ctrl+S")
    assert "Someone else has changed plant.rbd.json" in texts[0]
    assert file.read_bytes() == theirs
    with user.answering("Overwrite"):
        user.press("Ctrl+S")
    assert load_project(file) == user.project


def test_a_failed_save_says_why_and_does_not_close(user, file, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, user.answering("Save", "OK") as texts:
        patch.setattr(os, "fsync", full)
        user.window.close()
    assert "no space left" in texts[1]
    assert user.window.isVisible()
    assert user.window.isWindowModified()
    assert file.read_bytes() == STATION.read_bytes()


def test_a_bad_file_leaves_the_open_project_alone(user, file, tmp_path):
    (bad := tmp_path / "bad.rbd.json").write_text('{"format": 1, "<b>": 1}')
    before = user.project
    with user.answering("Discard", user.naming(bad), "OK") as texts:
        user.press("Ctrl+O")
    assert 'no key "<b>"' in texts[2]
    assert user.project is before


def test_autosave_comes_and_goes_with_unsaved_work(user, file):
    kept = user.window.files.autosave.file
    wait_until(kept.exists)
    assert load_project(kept) == user.project
    assert leftovers() == []  # a live window's work is not offered to another
    user.press("Ctrl+S")
    wait_until(lambda: not kept.exists())


VICTIM = """
import sys
from pathlib import Path
from standfast.gui.application import application
app = application()
from standfast.gui.window.start import start
from standfast.main import CATALOGUE
from user import User, wait_until
user = User(start(CATALOGUE, Path(sys.argv[1])))
wait_until(lambda: user.page)
user.press("S", "P")
app.exec()
"""


def test_work_comes_back_after_a_kill(user, tmp_path):
    shutil.copy(STATION, file := tmp_path / "plant.rbd.json")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-P", "-c", VICTIM, file], env=environment) as victim:
        try:
            wait_until(lambda: any(b"Block 2" in kept.read_bytes() for kept in autosave_folder().glob("*.rbd.json")))
        finally:
            victim.kill()
    with user.answering("Later"):
        assert not user.window.files.offer_recovery()
    with user.answering("Recover") as texts:
        assert user.window.files.offer_recovery()
    assert "plant.rbd.json" in texts[0]
    assert {"Block 1", "Block 2"} < user.diagram.blocks.keys()
    assert leftovers() == []
    user.press("Ctrl+S")
    assert load_project(file) == user.project


def test_an_unexpected_exception_shows_a_dialog_and_keeps_the_project(user, file, monkeypatch):
    before = user.project
    monkeypatch.setattr(sys, "excepthook", FaultReporter(user.window))
    monkeypatch.setattr("standfast.reliability.edits.wiring.add_in_series", lambda *_: 1 / 0)
    with user.answering("OK") as texts:
        user.push("Series")
    assert "unharmed" in texts[0]
    assert user.project is before
    assert load_project(user.window.files.autosave.file) == before


def test_project_settings_are_one_undo_step(user, file):
    with user.answering(user.typing("Works", "", "d", "", "45")):
        user.window.do["settings"].trigger()
    assert user.project.mission_time == 45
    user.press("Ctrl+Z")
    assert user.project.mission_time == 720
