import csv
import math
import threading
from itertools import pairwise

import pytest
from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from samples import STATION, exponential, project, with_data
from user import LEFT, SHIFT, wait_until

from standfast.gui.plots.axis import Axis
from standfast.gui.theme import DARK
from standfast.gui.worker import Worker, work_is_running
from standfast.main import CATALOGUE, load_project
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.project.model import Project


@pytest.fixture
def page(user):
    user.load(load_project(STATION))
    user.open("study", "Where to invest")
    return user.page


def tick(view, name):
    item = view.findItems(name, Qt.MatchFlag.MatchExactly)[0]
    view.scrollToItem(item)
    QTest.mouseClick(
        view.viewport(), LEFT, pos=QPoint((box := view.visualItemRect(item)).left() + 10, box.center().y())
    )


def test_the_form_writes_the_inputs_and_the_result_follows(user, page):
    user.fill("Budgets", "100; 120")
    user.fill("Floor space", "")
    tick(user.field("Parts").table, "Drum screen")
    user.fill("Most", "3")
    tick(user.field("Blocks to fill").table, "Control")
    user.settle()
    inputs = user.project.studies["Where to invest"].inputs
    assert (inputs["epsilon"], inputs["limits"], list(inputs["choices"])) == (
        [100, 120],
        {"cost": 160},
        ["Intake", "Pumps"],
    )
    assert inputs["choices"]["Intake"] == {"parts": ["Bar screen"], "max": 3}
    assert page.view.sheets["designs"].model().rowCount() == 2
    assert user.window.document.history.count() == 5


@pytest.mark.parametrize("by_mouse", [False, True])
def test_a_tick_goes_for_all_selected_rows(user, page, by_mouse):
    table = user.field("Parts").table
    assert [table.topLevelItem(3).text(i) for i in range(3)] == ["Bar screen", "20\u202f000", "4.5"]
    user.click_item(table, table.model().index(5, 1))
    user.click_item(table, table.model().index(6, 1), keys=SHIFT)
    tick(table, "Standard pump") if by_mouse else user.press("Space")
    parts = user.project.studies["Where to invest"].inputs["choices"]["Intake"]["parts"]
    assert parts == ["Bar screen", "Drum screen", "Standard pump", "Heavy-duty pump"]
    user.press("Ctrl+Z")
    assert table.topLevelItem(5).checkState(0) == table.topLevelItem(6).checkState(0) == Qt.CheckState.Unchecked


def test_refusals_stand_beside_their_field(user, page):
    assert "at most 1" in user.fill("Target", "1.5").error.text()
    user.fill("Target", "99,99%")
    user.fill("Budgets", "100")
    user.settle()
    assert "not both" in user.field("Target").error.text()
    assert not page.view.isEnabled()
    user.press("Ctrl+Z")
    user.settle()
    assert not user.field("Target").error.isVisible()
    assert page.view.isEnabled()


def test_a_slow_result_is_marked_stale_by_edits_but_not_by_layout(user, page):
    page.runs_itself = False
    user.open("diagram", "Station")
    user.drag("Pumps", user.spot("Pumps") + QPoint(0, 80))
    user.open("study", "Where to invest")
    assert not page.stale
    user.fill("Cost", "120")
    assert "Stale" in page.warning.text()
    assert not page.view.design.apply_button.isEnabled()
    user.push("Run")
    user.settle()
    assert not page.stale


def test_a_stale_result_is_faded_and_the_form_keeps_its_rows_apart(user, page):
    figure = page.view.plots[0].figure
    corner = figure.mapTo(page, QPoint(2, 2))
    fresh = page.grab().toImage().pixelColor(corner).lightness()
    user.fill("Budgets", "100")
    user.fill("Target", "0.9")
    user.settle()
    assert page.palette().window().color().lightness() <= page.grab().toImage().pixelColor(corner).lightness() < fresh
    assert user.field("Parts").table.geometry().bottom() < user.field("Fewest").control.geometry().top()
    last, following = user.field("Mix parts").control, user.field("Trade against").control
    assert last.mapTo(page, last.rect().bottomLeft()).y() < following.mapTo(page, QPoint()).y()


def test_cancel_stops_the_work(user, page, monkeypatch):
    started = threading.Event()

    def endless(project, name, progress):
        while True:
            progress(0.4, "Thinking")
            started.set()

    monkeypatch.setattr(CATALOGUE, "run", endless)
    user.fill("Cost", "120")
    wait_until(lambda: started.is_set() and page.progress.value() == 40)
    user.push("Cancel")
    user.settle()
    assert not work_is_running()
    assert "Stale" in page.warning.text()


def test_a_newer_request_replaces_an_older_one(qtbot):
    owner, started, answers = QObject(), threading.Event(), []
    worker = Worker(owner)

    def endless(progress):
        while True:
            started.set()
            progress(None, "")

    worker.request(endless, answers.append)
    wait_until(started.is_set)
    worker.request(lambda _: "skipped", answers.append)
    worker.request(lambda _: threading.current_thread(), answers.append)
    wait_until(lambda: not worker.busy)
    assert [answer.name for answer in answers] == ["standfast-work"]


@pytest.fixture(scope="module")
def starting_points():
    return with_data(load_project(STATION)), with_data(project("in>A>B>out", {"p": exponential(100)}))


@pytest.mark.parametrize("study", list(CATALOGUE), ids=lambda study: study.kind)
def test_every_study_opens_with_defaults_that_run(user, study, starting_points):
    station, plain = starting_points
    is_repeat = not study.needs_diagram and study.defaults(station, "Station") == study.defaults(plain, "main")
    for drawn in [station] if is_repeat else [station, plain]:
        user.load(drawn)
        user.window.add_study(study)
        user.settle()
        assert user.page.view is not None
    user.load(project("") if study.needs_diagram else Project())
    if study.needs_diagram or any(field.refers in ("dataset", "part") and field.required for field in study.fields):
        lacking = "draw its blocks first" if study.needs_diagram else "add life data|add a part"
        with pytest.raises(StandfastError, match=lacking):
            user.window.add_study(study)
        return
    user.window.add_study(study)
    user.settle()
    assert not user.page.warning.text()


@pytest.mark.parametrize("pixels", [250, 730])
def test_the_labels_of_a_short_log_axis_keep_apart(user, pixels):
    low, high = math.log10(2300), math.log10(19500)
    ((_, ticks),) = Axis("bottom").logTickValues(low, high, pixels, [])
    assert len(ticks) > 2
    assert min(right - left for left, right in pairwise(ticks)) * pixels / (high - low) > 50


def test_a_plot_reads_out_and_exports(user, page, tmp_path):
    plot = page.view.plots[0]
    assert plot.figure.log_y
    user.push("Log scale")
    assert not plot.figure.log_y
    user.click_point(plot, 147.5, plot.plot.series[0].y[-1])
    wait_until(lambda: "Cost 147.5" in plot.readout.text())
    for name in ("front.csv", "front.png"):
        with user.answering(user.naming(tmp_path / name)):
            user.push("Export")
    rows = list(csv.reader((tmp_path / "front.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[0] == ["Series", "Cost", "Unavailability"]
    assert [float(row[2]) for row in rows[1:-2]] == plot.plot.series[0].y.tolist()
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")


def test_renaming_and_deleting_in_the_tree_carries_the_tab_along(user, page):
    user.press("F2")
    user.type("R&D")
    assert (user.page.name, user.window.tabs.tabText(1)) == ("R&D", "R&&D")
    user.window.tree.setFocus()
    user.press("Del")
    assert (list(user.project.studies), user.page.name) == (["First year"], "Station")


def test_canvas_and_plots_follow_a_dark_palette(user, page):
    light = QApplication.palette()
    QApplication.setPalette(QPalette(QColor("#333"), QColor("#2b2b2b")))
    try:
        wait_until(lambda: page.view.plots[0].figure.backgroundBrush().color().name() == DARK.paper)
        user.open("diagram", "Station")
        assert user.canvas.grab().toImage().pixelColor(3, 3).name() == DARK.paper
    finally:
        QApplication.setPalette(light)


def test_a_legend_wraps_before_it_pushes_the_plot_out_of_view(user, page):
    figure = page.view.plots[0].figure
    for width in (900, 300, 420):
        figure.setFixedWidth(width)
        for _ in range(3):
            wait_until(figure.grab)
        assert figure.plotItem.geometry().right() <= width + 1
