"""Capacities in the inspector, on the canvas, in what-if, in the study's form and in the report."""

import pytest
from flows import rated
from PySide6.QtWidgets import QApplication
from samples import diagram, exponential, project, standby, weibull
from sheets import click_cell, headings, shown_fields, written_report

from standfast.main import CATALOGUE
from standfast.reliability.exchange.sources import Choices, Source
from standfast.reliability.project.model import Project

PUMPS = diagram("in>Pumps>Filter>out", Pumps={"units": {"p": 3}, "required": 2}, Filter={"units": {"q": 1}})
PLAIN = {"p": exponential(900, 100), "q": exponential(990, 10)}
RATED = {"p": rated(PLAIN["p"], 50), "q": rated(PLAIN["q"], 120)}


def test_capacity_is_out_of_sight_until_it_is_typed(user):
    user.load(plain := project(PUMPS, PLAIN))
    user.click("Pumps")
    assert "Capacity" not in shown_fields(user)
    assert "Production availability" not in user.figures()
    user.push("Output")
    user.fill("Capacity", "50%")
    assert (user.project.parts["p"].capacity, user.project.capacity_unit) == (50, "%")
    assert user.canvas.ties.capacities == {"Pumps": "3 × 50%"}
    assert user.figures()["Production availability"] == f"{0.99 * (1 - 0.027 / 2 - 0.001):.5f}"
    assert "not converted" in user.fill("Capacity", "40 MW").error.text()
    assert "at least 0" in user.fill("Capacity", "-5").error.text()
    user.canvas.setFocus()
    user.press("Ctrl+Z")
    assert user.project == plain


def test_what_if_takes_one_pump_at_a_time_and_names_the_limit(user):
    user.load(project(PUMPS, RATED, capacity_unit="%"))
    user.click("Pumps")
    for left, is_up in (("100%", True), ("50%", False), ("0%", False)):
        user.press("X")
        assert user.figures()["Output left"] == left
        assert (user.figures()["Availability"] != "0") == is_up
        assert ('limited by "Pumps"' in user.page.live.status.text()) == (left != "0%")
    user.press("X")
    assert "Output left" not in user.figures()


def test_what_if_follows_a_shared_supply_into_trains(user):
    trains = {name: diagram("in>Power>Pump>out", Power={"mirror": name, "of": "main"}) for name in ("East", "West")}
    buses = {name: {"units": {"bus": 1}} for name in trains}
    main = diagram("in>A>out in>B>out", A={"diagram": "East", "count": 2}, B={"diagram": "West"}, **buses)
    user.load(project(main, RATED | {"bus": PLAIN["q"]}, diagrams=trains, capacity_unit="MW"))
    user.open("diagram", "main")
    assert user.canvas.ties.capacities == {"A": "▸ 2 × 50 MW", "B": "▸ 1 × 50 MW"}
    user.click("West")
    user.press("X")
    assert user.figures()["Output left"] == "100 MW"


def test_a_pasted_profile_reaches_the_study_and_the_strip(user):
    user.load(project(PUMPS, RATED, capacity_unit="%"))
    user.window.add_study(CATALOGUE["production"])
    user.settle()
    name, field = user.page.name, user.field("Demand (%)")
    assert user.project.studies[name].inputs["demand"] == 100
    for text in ("Level\tShare\r\n110\t30%\r\n60\t70%\r\n", "110\t30%\n60\t60%\n"):
        QApplication.clipboard().setText(text)
        field.control.setFocus()
        user.press("Ctrl+A", "Ctrl+V")
        assert user.project.studies[name].inputs["demand"] == [
            {"level": 110, "share": 0.3},
            {"level": 60, "share": 0.7},
        ]
    assert "add up to 90%" in field.error.text()
    user.open("diagram", "main")
    assert "a demand of 60 to 110%" in user.page.live.status.text()


def test_production_that_no_exact_method_gives_is_simulated(user):
    main, parts = diagram("in>A>out", A=standby({"p": 3}, 2)), {"p": rated(weibull(2, 9000, 50), 50)}
    user.load(project(main, parts, studies={"s": {"kind": "production", "diagram": "main", "demand": 90}}))
    user.open("study", "s")
    assert "Simulated, with 95% intervals" in user.page.view.notes.text()
    assert "of a demand of 90" in user.page.view.result.summary


def test_the_table_has_the_column_with_its_unit(user):
    user.load(project(PUMPS, PLAIN | {"q": RATED["q"]}))
    user.open("part")
    click_cell(user, "p", "Capacity")
    user.type("4e1 t/h")
    assert (user.project.parts["p"].capacity, user.project.capacity_unit) == (40, "t/h")
    assert "Capacity (t/h)" in headings(user)


@pytest.mark.parametrize("own", ["", "MW", "%"])
def test_a_pasted_block_keeps_its_unit_or_is_refused(user, own):
    user.load(project(PUMPS, RATED, capacity_unit="MW"))
    user.click("Pumps")
    user.press("Ctrl+C")
    user.load(project("", {"other": rated(PLAIN["p"], 1 if own else None)}, capacity_unit=own))
    user.canvas.setFocus()
    user.press("Ctrl+V")
    assert user.project.capacity_unit == (own or "MW")
    assert ("Pumps" in user.diagram.blocks) == (own != "%") == ("not converted" not in user.notice)


@pytest.mark.parametrize("unit", ["%", "m³/h"])
def test_the_workbook_of_a_report_imports_with_its_capacities(qapp, tmp_path, unit):
    whole = project(PUMPS, RATED, capacity_unit=unit)
    written_report(whole, file := tmp_path / "report.xlsx")
    found = Source(file.read_bytes(), file.name).imported(Project(), Choices(sheet="Parts")).project
    assert (found.parts, found.capacity_unit) == (whole.parts, unit)
