"""Standby, common causes, importance, cut sets and simulation, as a person reaches them."""

import samples
from PySide6.QtGui import QColor

from standfast.gui.theme import colours
from standfast.main import load_project
from standfast.reliability.project.diagram import Standby


def fill_of(canvas, name):
    frame = canvas.drawing.frame(name)
    at = canvas.view.transform.map(frame.left + 8, frame.bottom - 8)
    return canvas.grab().toImage().pixelColor(round(at[0]), round(at[1]))


def test_spares_wait_by_a_key_and_are_set_in_the_inspector(user):
    user.load(samples.project("in>A>out", {"p": samples.exponential(1000)}))
    user.click("A")
    user.press("Y")
    assert user.figures()["MTTF"] == "2000 h"
    user.fill("Switch works", "90%")
    assert user.figures()["MTTF"] == "1900 h"
    user.pick("Spares", "Warm standby")
    user.fill("Ageing", "0.5")
    assert user.diagram.blocks["A"].standby == Standby(dormant=0.5, switch=0.9)
    assert "at most 1" in user.fill("Ageing", "2").error.text()
    user.click("A")
    user.press("Y")
    assert user.figures()["MTTF"] == "1500 h"
    user.press("Ctrl+Z")
    assert user.figures()["MTTF"] == "1600 h"


def test_the_order_of_spares_can_be_changed(user):
    drawn = samples.diagram("in>A>out", A=samples.standby({"p": 1, "q": 1}, 1, 0, 0.5))
    user.load(samples.project(drawn, {"p": samples.exponential(1000), "q": samples.exponential(100)}))
    user.click("A")
    assert user.figures()["MTTF"] == "1050 h"
    user.pick("Part", "q")
    assert user.figures()["MTTF"] == "600 h"


def test_a_common_cause_is_given_named_and_taken_away(user):
    user.load(samples.project("in>A>out in>B>out", {"p": samples.exponential(1000)}))
    user.click("A")
    user.press("Shift+C")
    assert "two or more units" in user.notice
    user.click("A", "B")
    user.press("Shift+C")
    user.fill("Cause", "Flood")
    user.fill("Share β", "1")
    assert user.diagram.common_causes["Flood"].beta == 1
    assert user.figures()["MTTF"] == "1000 h"
    user.push("Make independent")
    assert user.figures()["MTTF"] == "1500 h"


def test_the_canvas_is_coloured_by_importance_and_follows_edits(user):
    user.load(samples.project("in>A>B>out A>C>out"))
    user.push("Weak points")
    user.settle()
    assert fill_of(user.canvas, "A") == QColor(colours().heat) != fill_of(user.canvas, "B")
    user.page.weak_points.box.setFocus()
    user.press("End")
    user.settle()
    assert user.canvas.shades["B"].text == "Structural 0.25"
    user.click("C")
    user.press("Del")
    user.settle()
    assert user.canvas.shades["B"].text == "Structural 0.5"
    user.press("I")
    assert fill_of(user.canvas, "A") == QColor(colours().block)


def test_choosing_a_set_lights_it_up(user):
    user.load(load_project(samples.COOLING))
    user.open("study", "Cut sets")
    view = user.page.view
    canvas, cuts, paths = view.diagram.canvas, view.sheets["cut_sets"], view.sheets["path_sets"]
    assert canvas.marks.failed == {"Strainer"}
    user.click_item(cuts, cuts.model().index(4, 0))
    assert canvas.marks.failed == {"Pumps A", "Pumps B"}
    assert fill_of(canvas, "Pumps A") == QColor(colours().problem_fill)
    view.table_tabs.setCurrentIndex(1)
    assert canvas.marks.working == {"Strainer", "Pumps A", "Cooler A", "Flow trip"}
    user.click_item(paths, paths.model().index(2, 0))
    assert ("Cross-tie", "Cooler B") in canvas.marks.live


def test_a_design_with_standby_spares_is_applied(user):
    entry = {"kind": "allocation", "diagram": "main", "time": 5, "choices": {"A": {"parts": ["p"], "max": 2}}}
    user.load(samples.project("in>A>out", {"p": samples.exponential(10)}, studies={"Best": entry}))
    user.open("study", "Best")
    user.pick("Spares", "The better")
    user.fill("Switch succeeds", "0.95")
    user.settle()
    user.push("Apply to diagram")
    assert user.diagram.blocks["A"].standby == Standby(switch=0.95)


def test_a_sweep_takes_its_range_from_the_parameter_chosen(user):
    user.load(load_project(samples.COOLING))
    user.open("study", "Quicker cleaning")
    user.pick("Parameter", "MTBF")
    user.settle()
    assert (user.field("From").control.text(), user.field("To").control.text()) == ("1800", "45000")
    assert not user.page.stale
