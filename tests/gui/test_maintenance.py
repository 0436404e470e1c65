"""A part's delay and the constant law, in the inspector, the parts table and the report."""

import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel
from samples import ROOT, exponential, project
from sheets import click_cell, headings, shown_fields, written_report
from user import LEFT, SHIFT

from standfast.gui.plots.view import PlotView
from standfast.reliability.distributions.catalogue import PART_LAWS
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.exchange.sources import Choices, Source
from standfast.reliability.project.model import Project

PLAIN = ["Part", "MTBF (h)", "MTTR (h)", "Cost", "Life law", "Probability", "Shape", "Scale"]
PARTS = {
    "p": exponential(1000, 8, cost=5),
    "q": exponential(2000, 4, cost=7),
    "seal": exponential(500, cost=1),
}
WAITING = PARTS | {"p": PARTS["p"] | {"delay": Constant(value=24)}}


def open_parts(user, parts):
    user.load(project("in>A>out", parts))
    user.open("part")
    click_cell(user, "p", "Part")


def remarks(user):
    return [label.text() for label in user.page.findChildren(QLabel) if label.isVisible() and "cleared" in label.text()]


def test_the_first_delay_is_typed_in_the_folded_section(user):
    open_parts(user, PARTS)
    assert headings(user) == PLAIN
    assert "Delay (h)" not in shown_fields(user)
    user.push("Maintenance")
    user.fill("Delay (h)", "2 d")
    assert user.project.parts["p"].delay == Constant(value=48)
    assert [label for label in shown_fields(user) if "Delay" in label] == ["Delay (h)", "Delay law"]
    assert headings(user) == [*PLAIN[:3], "Delay (h)", *PLAIN[3:]]
    user.pick("Delay law", "Weibull")
    assert user.project.parts["p"].delay.mean_time == pytest.approx(48)
    user.fill("Delay shape", "3")
    assert (
        user.page.model.index(0, headings(user).index("Delay parameters")).data() == "shape 3; scale 53.7526"
    )  # 48 / Γ(4/3), for the mean stays
    user.fill("Delay location (h)", "5")
    assert (user.project.parts["p"].delay.shape, user.project.parts["p"].delay.location) == (3, 5)
    user.fill("Delay location (h)", "")
    assert not user.project.parts["p"].delay.location
    click_cell(user, "q", "Part")
    assert "Delay (h)" not in shown_fields(user)
    click_cell(user, "p", "Cost")
    user.fill("Delay (h)", "0")
    assert user.project.parts["p"].delay is None
    assert headings(user) == PLAIN
    assert PLAIN[user.page.table.currentIndex().column()] == "Cost"
    user.press("Ctrl+Z")
    assert user.project.parts["p"].delay.shape == 3


@pytest.mark.parametrize(
    ("part", "text", "cause"),
    [("seal", "5", "has no repair time"), ("p", "-1", "at least 0"), ("p", "1/h", "is a rate"), ("p", "x", "number")],
)
def test_a_bad_delay_is_explained_beside_its_field(user, part, text, cause):
    open_parts(user, PARTS)
    click_cell(user, part, "Part")
    user.push("Maintenance")
    assert cause in user.fill("Delay (h)", text).error.text()
    assert not user.window.document.modified


def test_the_headings_menu_shows_a_column_which_pastes_sorts_and_clears(user):
    open_parts(user, PARTS)
    header = user.page.table.horizontalHeader()
    header.customContextMenuRequested.emit(QPoint(5, 5))
    menu = QApplication.activePopupWidget()
    entry = next(action for action in menu.actions() if action.text() == "Show column Delay")
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(entry).center())
    user.focus_window()
    click_cell(user, "p", "Delay (h)")
    QApplication.clipboard().setText("100\n20\n5")
    user.press("Ctrl+V")
    assert user.page.error.text().startswith("row 3, Delay (h): a delay is the wait for a repair")
    QApplication.clipboard().setText("100\n20\n0")
    user.press("Ctrl+V")
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(3) + 20, 8))
    assert user.page.model.names == ["q", "p", "seal"]
    click_cell(user, "q", "Delay (h)")
    user.press("Del")
    assert [part.delay for part in user.project.parts.values()] == [Constant(value=100), None, None]


@pytest.mark.parametrize("how", ["delete", "type", "paste"])
def test_clearing_the_mttr_in_the_table_takes_the_delay_and_says_so(user, qtlog, how):
    open_parts(user, WAITING)
    before = user.project
    click_cell(user, "p", "MTBF (h)" if how == "paste" else "MTTR (h)")
    QApplication.clipboard().setText("900\t\n2000\t4\n")
    user.press(*{"delete": ["Del"], "type": ["F2", "Backspace", "Return"], "paste": ["Ctrl+V"]}[how])
    assert (user.project.parts["p"].repair, user.project.parts["p"].delay) == (None, None)
    assert user.notice == 'This also cleared the delay of "p", which no longer applies.'
    assert not [record.message for record in qtlog.records if "editor" in record.message]
    user.press("Ctrl+Z")
    assert user.project is before


def test_clearing_both_needs_no_remark(user):
    open_parts(user, WAITING)
    click_cell(user, "p", "MTTR (h)")
    click_cell(user, "p", "Delay (h)", keys=SHIFT)
    user.press("Del")
    assert (user.project.parts["p"].delay, user.notice) == (None, "")


def test_a_fixed_reliability_takes_the_repair_and_delay_and_says_so(user):
    open_parts(user, WAITING)
    user.pick("Life law", "Fixed reliability")
    assert user.project.parts["p"].delay is None
    assert remarks(user) == ['This also cleared the MTTR and delay of "p", which no longer apply.']
    user.press("Ctrl+Z")
    assert (user.project.parts["p"].delay, remarks(user)) == (Constant(value=24), [])


def test_a_constant_life_and_repair_have_one_field_each_and_plot_as_a_step(user):
    open_parts(user, PARTS)
    user.pick("Life law", "Constant")
    user.pick("Repair law", "Constant")
    user.fill("MTBF (h)", "1 y")
    part = user.project.parts["p"]
    assert (part.life, part.repair.model, part.repair.value) == (Constant(value=8760), "constant", pytest.approx(8))
    assert shown_fields(user) == ["Part name", "Life law", "MTBF (h)", "MTTR (h)", "Repair law", "Cost"]
    curve = user.page.inspector.findChild(PlotView).plot.series[0]
    assert (list(curve.x), list(curve.y)) == (pytest.approx([0, 8760, 8760, 10950]), [1, 1, 0, 0])
    click_cell(user, "q", "Repair law")
    QApplication.clipboard().setText("constant")
    user.press("Ctrl+V")
    assert user.project.parts["q"].repair == Constant(value=4)


def test_a_study_is_not_offered_the_constant_law(user):
    user.load(project("in>A>out", PARTS))
    user.window.add_study(user.window.document.catalogue["hybrid_plan"])
    user.settle()
    box = user.field("Life law").control
    assert box.findText("Weibull") > box.findText("Constant") == -1


def test_the_report_gives_a_delay_its_mean_and_its_column_only_if_used(qapp, tmp_path):
    def page(parts):
        return (
            written_report(project("in>A>out", parts), tmp_path / "out.html").read_text("utf-8").replace("\u00a0", " ")
        )

    assert "Delay" not in page(PARTS)
    text = page(WAITING | {"q": PARTS["q"] | {"delay": {"model": "gamma", "shape": 3, "scale": 8}}})
    assert ">24 h<" in text
    assert "24 h on average (Gamma, shape 3, scale 8)" in text


def test_the_workbook_imports_again_with_every_law_of_delay_and_repair(qapp, tmp_path):
    laws = {model: kind.usual().with_mean(100 / 3) for model, kind in PART_LAWS.items()}
    parts = {
        model: {"life": Constant(value=8760), "repair": law, "delay": law, "resources": {"cost": 1}}
        for model, law in laws.items()
    }
    drawn = project("in>A>out", PARTS | parts)
    file = written_report(drawn, tmp_path / "out.xlsx")
    again = Source.of_file(file).imported(Project(), Choices(sheet="Parts")).project.parts
    assert again["p"].repair == Exponential(mean=8)
    assert again["p"].delay is None
    for model, law in laws.items():
        assert again[model].life == Constant(value=8760)
        for read in (again[model].delay, again[model].repair):
            assert (read.model, read.values) == (model, pytest.approx(law.values, rel=1e-13))


def test_fields_that_no_code_has_heard_of_are_carried():
    """`invented_fields` changes `Part` before anything imports it, which takes a process of its own."""
    support = ROOT / "tests" / "support"
    paths = os.pathsep.join(filter(None, [str(support), os.environ.get("PYTHONPATH")]))
    checks = ROOT / "tests" / "gui" / "invented_field_checks.py"
    command = [sys.executable, "-P", "-m", "pytest", "-p", "invented_fields", "-p", "no:cacheprovider", str(checks)]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
