import configparser
import os
import shlex
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pypdf
import pytest
import tutorial
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from samples import FIELD, ROOT
from user import LEFT, wait_until

from standfast.gui.help.desktop import install_entry
from standfast.gui.help.pages import manual_page, place_of
from standfast.main import CATALOGUE, load_project
from standfast.reliability.studies.glossary import explanation


def heading_in_view(manual):
    wait_until(lambda: True)
    return manual.browser.cursorForPosition(QPoint(40, 12)).block().text()


def test_the_tutorial_can_be_followed_and_quotes_the_window(user, tmp_path):
    pictures = []
    said = list(tutorial.follow(user, tmp_path, lambda name, *_: pictures.append(name)))
    for quoted, text in zip(tutorial.QUOTED, said, strict=True):
        assert quoted in text.replace("\u202f", "")
    kept = {file.stem for file in (ROOT / "docs" / "pictures").iterdir()}
    assert {*pictures, "report", *tutorial.OF_EXAMPLES} == kept
    first_page, *others = (" ".join(p.extract_text().split()) for p in pypdf.PdfReader(tmp_path / "report.pdf").pages)
    assert "Proven optimal" in " ".join(others)
    assert "Gas plant" in first_page
    assert "Separator: 2 instead of 1; Dehydrator: 2 instead of 1; Trains: 4 instead of 3; Cooling: +1" in first_page


@pytest.mark.parametrize(
    ("noun", "name", "heading"),
    [
        ("part", None, "Parts"),
        ("dataset", "Controller stress test", "Datasets"),
        ("study", "Pump: fit", "fit: Fit"),
    ],
)
def test_f1_leads_to_the_page_in_front(user, noun, name, heading):
    user.load(load_project(FIELD))
    user.open(noun, name)
    user.press("F1")
    assert heading_in_view(user.window.help.manual) == heading


def test_every_study_has_its_section():
    for study in CATALOGUE:
        name, anchor = place_of(f"studies#{study.kind}")
        assert manual_page(name).headings[anchor].endswith(study.title)


def test_links_search_and_the_way_back(user):
    user.push("Tutorial")
    manual = user.window.help.manual
    browser = manual.browser
    assert heading_in_view(manual) == "Tutorial"
    QTest.mouseClick(manual.search, LEFT)
    QTest.keyClicks(manual.search, "plan a life test\r")
    cursor = browser.textCursor()
    cursor.setPosition(cursor.selectionStart() + 3)
    QTest.mouseClick(browser.viewport(), LEFT, pos=browser.cursorRect(cursor).center())
    assert (manual.page, manual.contents.currentItem().text()) == ("test-plans", "Test plans")
    user.push("Back", manual)
    assert manual.page == "tutorial"
    for words, page, missing in (("byte-order", "file-format", ""), ("zebra", "file-format", "Not in the manual.")):
        manual.search.clear()
        QTest.keyClicks(manual.search, words)
        QTest.keyClick(manual.search, Qt.Key.Key_Return)
        assert (manual.page, manual.missing.text()) == (page, missing)


def test_about(user):
    with user.answering("Close") as texts:
        user.choose("Help", "About Standfast")
    assert f"Standfast {version('standfast')}" in texts[0]


def exec_line(folder):
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(folder / "applications" / "standfast.desktop")
    return entry["Desktop Entry"]["Exec"]


@pytest.mark.skipif(sys.platform != "linux", reason="a Linux desktop")
def test_the_menu_entry_starts_this_installation(user, tmp_path, monkeypatch):
    with user.answering("OK"):
        user.choose("Help", "Add to the applications menu")
    *command, file = shlex.split(exec_line(Path(os.environ["XDG_DATA_HOME"])))
    assert file == "%f"
    assert subprocess.run([*command, "--version"], capture_output=True, text=True).stdout.startswith("standfast ")
    monkeypatch.setattr(sys, "executable", "/my $tools/100%/python")
    install_entry(tmp_path)
    assert exec_line(tmp_path).startswith(r'"/my \\$tools/100%%/python" ')


@pytest.mark.parametrize(
    ("label", "term"),
    [
        ("RAW", "RAW"),
        ("LR from", "LR"),
        ("Hazard ratio", "Hazard ratio"),
        ("Minimal cut sets", "Cut set"),
        ("Draws", ""),
    ],
)
def test_a_label_is_explained_by_its_longest_term(label, term):
    assert explanation(label).partition(":")[0] == term
