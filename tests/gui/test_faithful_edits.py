"""An edit changes what it says, and nothing else; and nothing runs on a value that was typed over."""

import math

import pytest
from PySide6.QtWidgets import QLineEdit
from samples import exponential, project
from scipy import stats
from sheets import click_cell

from standfast.main import run_study
from standfast.reliability.edits.law_fields import parameters_text, with_parameters

PUMP = project(
    "in>A>out",
    {"p": exponential(1000, 8)},
    targets={"mtbf": 4380},
    mission_time=2190,
    studies={"Run": {"kind": "simulation", "diagram": "main", "horizon": 8760, "runs": 200}},
)


def set_unit(user, unit, way=None):
    """Returns the times that the dialog then shows."""
    shown = []

    def answer(dialog):
        user.press("Alt+U", "Ctrl+A")
        user.type(unit, "")
        if way:
            user.push(way, dialog)
        shown.extend(line.text() for line in dialog.findChildren(QLineEdit))
        user.push("OK", dialog)

    with user.answering(answer):
        user.choose("File", "Project settings")
    return shown


def test_another_time_unit_converts_everything_in_one_step(user):
    user.load(PUMP)
    assert {"0.25", "0.5"} <= set(set_unit(user, "y"))
    converted = user.project
    assert (converted.time_unit, converted.mission_time, converted.targets.mtbf) == ("y", 0.25, 0.5)
    assert converted.parts["p"].life.mean == pytest.approx(1000 / 8760)
    assert converted.studies["Run"].inputs["horizon"] == 1
    user.press("Ctrl+Z")
    assert user.project == PUMP
    user.press("Ctrl+Shift+Z")
    set_unit(user, "h")
    assert user.project == PUMP


@pytest.mark.parametrize(("unit", "way"), [("y", "Only rename the unit, and keep the numbers"), ("cycles", None)])
def test_the_time_unit_can_be_renamed_only(user, unit, way):
    user.load(PUMP)
    set_unit(user, unit, way)
    assert user.project == PUMP.but(time_unit=unit)


@pytest.fixture
def part(user):
    user.load(PUMP)
    user.open("part")
    click_cell(user, "p", "MTBF (h)")
    return lambda: user.project.parts["p"]


def test_a_typed_mean_outlasts_another_shape(user, part):
    user.pick("Repair law", "Lognormal")
    user.fill("MTTR (h)", "12")
    user.fill("Repair σ", "1.2")
    assert (part().repair.sigma, part().repair.mu) == (1.2, pytest.approx(math.log(12) - 1.2**2 / 2))
    user.pick("Life law", "Weibull")
    user.fill("MTBF (h)", "5000")
    user.fill("Shape", "3")
    assert part().life.scale == pytest.approx(5000 / math.gamma(1 + 1 / 3))
    user.fill("Location (h)", "500")
    user.fill("Shape", "2")
    user.fill("MTBF (h)", "4000")
    assert (part().life.location, part().life.scale) == (500, pytest.approx(3500 / math.gamma(1.5)))
    assert [user.field(label).control.text() for label in ("MTBF (h)", "MTTR (h)")] == ["4000", "12"]


@pytest.mark.parametrize("law", ["Weibull", "Gamma"])
def test_a_typed_scale_outlasts_another_shape(user, part, law):
    user.pick("Life law", law)
    user.fill("Scale (h)", "2000")
    for shape in (1, 3):
        user.fill("Shape", str(shape))
        assert (part().life.shape, part().life.scale) == (shape, 2000)
    user.fill("MTBF (h)", "9000")
    user.fill("Shape", "2")
    assert part().life.mean_time == pytest.approx(9000)


def test_a_normal_law_keeps_both_its_mean_and_its_deviation(user, part):
    user.pick("Repair law", "Normal, truncated at 0")
    user.fill("Repair σ (h)", "6")
    user.fill("MTTR (h)", "10")
    mu, sigma = part().repair.mu, part().repair.sigma
    assert (sigma, stats.truncnorm(-mu / 6, math.inf, mu, 6).mean()) == (6, pytest.approx(10))


def test_a_shape_that_leaves_no_mean_is_refused_until_the_scale_is_typed(user, part):
    user.pick("Life law", "Log-logistic")
    assert "type the scale first" in user.fill("Shape", "0.8").error.text()
    user.fill("Scale (h)", "700")
    user.fill("Shape", "0.8")
    assert (part().life.shape, part().life.scale) == (0.8, 700)


def test_the_table_and_the_delay_hold_the_mean_too(user, part):
    user.pick("Life law", "Weibull")
    click_cell(user, "p", "Shape")
    user.type("3")
    click_cell(user, "p", "MTBF (h)")
    assert (part().life.shape, part().life.mean_time) == (3, pytest.approx(1000))
    user.push("Maintenance")
    user.fill("Delay (h)", "48")
    user.pick("Delay law", "Lognormal")
    user.fill("Delay σ", "1")
    assert (part().delay.sigma, part().delay.mean_time) == (1, pytest.approx(48))
    cell = parameters_text(part().delay).replace("sigma 1", "sigma 0.3")
    assert with_parameters(part().delay, cell, None, is_new=False).mean_time == pytest.approx(48)


@pytest.fixture
def study(user):
    user.load(PUMP)
    user.open("study", "Run")
    return user.page


def test_a_study_takes_a_time_with_its_unit(user, study):
    user.fill("Horizon (h)", "20 y")
    assert user.project.studies["Run"].inputs["horizon"] == 175_200


def test_nothing_runs_while_a_field_is_in_error(user, study):
    view = study.view
    user.fill("Horizon (h)", "20 years or so", then="")
    user.push("Run")
    user.fill("Seed", "7")
    user.settle()
    assert study.view is view
    assert not view.isEnabled()
    assert study.warning.text().startswith('Nothing runs while "Horizon (h)" in the tab "Run" is in error')
    user.open("diagram", "main")
    user.push("Export report")
    assert '"Horizon (h)" in the tab "Run" is in error' in user.notice
    user.open("study", "Run")
    user.fill("Horizon (h)", "500")
    user.settle()
    assert study.view.result.to_json() == run_study(user.project, "Run")
    assert not study.warning.text()


@pytest.mark.parametrize("way", ["Escape", "typing"])
def test_the_old_value_brings_the_result_back(user, study, way):
    field = user.fill("Horizon (h)", "-5")
    assert not study.view.isEnabled()
    if way == "Escape":
        user.press("Esc")
    else:
        user.fill("Horizon (h)", "8760")
    user.settle()
    assert (field.control.text(), study.view.isEnabled(), study.warning.text()) == ("8760", True, "")


def test_a_study_waits_for_a_part_whose_field_is_in_error(user, part):
    user.fill("MTBF (h)", "many")
    user.open("study", "Run")
    assert user.page.view is None
    assert '"MTBF (h)" in the tab "Parts"' in user.page.warning.text()
