"""One job from a parts list to a report, and what keeps the window honest and at home on a laptop."""

import os
import shutil
import subprocess
import sys

import pytest
import samples
from pypdf import PdfReader
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QScrollArea
from user import wait_until

from standfast import resources
from standfast.gui.scrolling import Scrolling
from standfast.gui.studies.new_study import StudyChooser
from standfast.main import load_project
from standfast.reliability import load

PARTS = """Part,MTBF (h),MTTR (h),Cost,Data source
Main switchboard SB-100,200000,8,350k,Vendor
Lube oil pump P-1203A,9000,24,21k,Site records
Shutdown valve XV-1210,400000,8,12k,Handbook
"""


def ask(user, words):
    with user.answering(user.typing(words)):
        user.press("Ctrl+T")
    user.settle()


def find(user, words):
    with user.answering(user.typing(words)):
        user.press("Ctrl+K")
    user.settle()


def whole_job(user, folder, look=lambda: None):
    """`look` is called after each step."""
    (source := folder / "parts.csv").write_text(PARTS)
    user.push("New project")
    with user.answering(user.naming(source), user.importing()):
        user.press("Ctrl+I")
    look()
    find(user, "Main diagram")
    for part in user.project.parts:
        user.canvas.setFocus()
        user.press("S")
        user.pick("Part", part)
        user.fill("Name", part)
    supply, pump, valve = list(user.project.parts)[:3]
    user.click(valve)
    user.push("Maintenance")
    user.fill("Test interval (h)", "4380")
    look()
    user.click(pump, valve)
    user.press("G")
    user.fill("Name", "Oil trains")
    user.fill("Copies", "2")
    user.push("Go inside")
    user.click(("in", pump))
    with user.answering(user.typing("")):
        user.press("Shift+M")
    assert user.diagram.blocks[supply].owner == "Main"
    look()
    user.push("Back")
    look()
    before, shown = load(user.project, "Main").unavailability(), user.figures()["Availability"]
    ask(user, "downtime")
    assert valve in user.page.view.result.summary
    look()
    ask(user, "RAP")
    look()
    user.push("Apply to diagram")
    user.settle()
    find(user, "Main diagram")
    assert load(user.project, "Main").unavailability() < before
    assert user.figures()["Availability"] != shown
    look()
    with user.answering("Export", user.naming(report := folder / "report.pdf")):
        user.press("Ctrl+E")
    wait_until(report.exists)
    return report


def test_from_a_parts_list_to_a_report(user, tmp_path):
    assert whole_job(user, tmp_path).read_bytes().startswith(b"%PDF")
    assert user.project.parts["Main switchboard SB-100"].resources == {"cost": 350_000}


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="it needs Xvfb")
def test_the_same_job_in_a_real_window():
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as screen:
        try:
            display = {"DISPLAY": f":{screen.stdout.readline().strip()}", "STANDFAST_TEST_PLATFORM": "xcb"}
            job = [sys.executable, "-P", "-m", "pytest", f"{__file__}::test_from_a_parts_list_to_a_report"]
            done = subprocess.run(job, env=os.environ | display, capture_output=True, text=True, timeout=180)
        finally:
            screen.terminate()
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_made_up_cost_is_marked_only_where_costs_count(user):
    user.push("New project")
    user.press("S")
    user.fill("MTBF (h)", "35k")
    user.fill("MTTR (h)", "8")
    assert user.figures()["Cost (placeholder)"] == "100"
    assert (user.page.live.warning.isVisible(), set(user.canvas.ties.placeholders)) == (False, set())
    ask(user, "RAP")
    assert user.page.view.result.warning == 'Not yet data: this rests on placeholder costs for "Part 1".'
    find(user, "Main diagram")
    user.click("Block 1")
    user.fill("Cost", "250")
    assert user.figures()["Cost"] == "250"


def test_a_new_block_that_takes_another_part_leaves_none_behind(user):
    user.load(samples.project("in>A>out", {"p": samples.exponential(999, 1)}))
    user.press("S")
    user.pick("Part", "p")
    assert list(user.project.parts) == ["p"]
    user.canvas.setFocus()
    user.press("Ctrl+Z")
    assert list(user.project.parts) == ["p", "Part 1"]


def test_each_kind_of_tab_is_printed_whole(user, tmp_path):
    def to_file(dialog):
        dialog.printer().setOutputFileName(str(paper))
        dialog.done(dialog.DialogCode.Accepted)

    user.load(load_project(resources.FOLDER / "examples" / "gas-plant.rbd.json").but(title="<b>Gas</b>"))
    for words, expected in (
        ("Tidy", "Metering"),
        ("First year", "Hazard without"),
        ("Meter run part", "3200"),
        ("Scrubber part", "<b>Gas</b>"),
    ):
        find(user, words)
        paper = tmp_path / f"{words}.pdf"
        with user.answering(to_file):
            user.press("Ctrl+P")
        assert expected in " ".join(" ".join(page.extract_text() for page in PdfReader(paper).pages).split())


def test_placeholders_are_marked_until_set_or_accepted(user):
    user.push("New project")
    user.press("S")
    user.settle()
    assert "placeholder" in user.page.live.warning.text()
    assert set(user.canvas.ties.placeholders) == {"Block 1"}
    user.fill("MTBF (h)", "35k")
    (part,) = user.project.parts.values()
    assert (part.life.mean_time, part.placeholders) == (35_000, ("repair", "cost"))
    assert "placeholder" in samples.study(user.project, "system", diagram="Main")["notes"][0]
    user.push("Accept these figures")
    user.settle()
    assert not user.page.live.warning.isVisible()
    assert not user.canvas.ties.placeholders


def test_tags_are_found_and_availability_is_shown_as_asked(user):
    user.load(samples.project("in>A>B>out", {"p": samples.exponential(999, 1)}).but(currency="EUR"))
    user.click("B")
    user.push("Tag and note")
    user.fill("Tag", "P-1203A")
    user.click("A")
    find(user, "p-1203")
    assert list(user.canvas.selection) == ["B"]
    for command, text in (("Percentage", "99.8001%"), ("Nines", "2.69 nines")):
        find(user, command)
        assert user.figures()["Availability"] == text
    user.press("Ctrl+2")
    assert not user.page.inspector.isVisible()
    page = QImage(900, 600, QImage.Format.Format_RGB32)
    page.fill("white")
    with QPainter(page) as painter:
        user.page.paint_onto(painter, page.rect())
    assert not page.allGray()


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        *(("RAM", "system"), ("Weibull", "fit"), ("SIL", "safety"), ("PFD", "safety"), ("RAP", "allocation")),
        *(("Monte Carlo", "simulation"), ("MTBF", "mtbf_plan"), ("sample size", "distribution_free_plan")),
    ],
)
def test_studies_are_found_by_the_words_of_the_field(user, words, kind):
    chooser = StudyChooser(user.window.document.catalogue, "system")
    assert chooser.questions.topLevelItemCount() < 16
    chooser.search.setText(words)
    assert chooser.chosen.kind == kind


def test_everything_is_in_reach_at_200_percent(user):
    user.window.resize(960, 480)
    user.load(load_project(resources.FOLDER / "examples" / "pumping-station.rbd.json"))
    for words in ("diagram", *user.project.studies):
        find(user, "Tidy" if words == "diagram" else words)
        assert (user.window.width(), user.window.height()) == (960, 480)
        assert not any(area.horizontalScrollBar().maximum() for area in user.page.findChildren(Scrolling))
        assert isinstance(user.page.side, QScrollArea)


def test_the_live_results_judge_the_target(user):
    user.load(samples.project("in>A>out", {"p": samples.exponential(999, 1)}, targets={"availability": 0.9995}))
    assert user.page.live.targets.text().endswith("≥ 0.9995: not met.")
    user.click("A")
    user.fill("Units", "2")
    user.settle()
    assert user.page.live.targets.text().endswith(": met.")
