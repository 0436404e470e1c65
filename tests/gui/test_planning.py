"""Planning tests in the window."""

from samples import STATION, WARRANTY, project

from standfast.main import CATALOGUE, load_project


def inputs(user):
    return user.project.studies[user.page.name].inputs


def add(user, kind):
    user.load(project(""))
    user.window.add_study(next(study for study in CATALOGUE if study.kind == kind))
    user.settle()


def test_a_plan_opens_from_the_selected_block(user):
    user.load(load_project(STATION))
    user.open("diagram", "Station")
    user.click("Power")
    user.press("Shift+T")
    user.settle()
    assert "not identical" in user.field("Or a diagram").error.text()
    user.open("diagram", "Station")
    user.click("Pumps")
    user.push("Plan a life test")
    user.settle()
    assert user.page.name == "Test of Pumps"
    assert [inputs(user)[key] for key in ("units", "required", "mean_life")] == [3, 2, 8203]
    assert user.page.view.sheets["by_failures"].model().index(19, 1).data() == "0.8026"


def test_one_alternative_empties_the_other_and_data_give_the_limit(user):
    user.load(load_project(WARRANTY))
    user.open("study", "The test to run")
    user.fill("Units in a system", "1")
    user.fill("Or stop at failure", "3")
    assert not {"diagram", "accuracy"} & inputs(user).keys()
    user.fill("Failures seen (h)", "1; 3; 3")
    user.settle()
    assert "how many units" in user.field("Units on test").error.text()
    user.fill("Units on test", "10")
    user.settle()
    assert not user.page.stale
    assert any("outlast 0.4686 h" in label.text() for label in user.page.view.findChildren(type(user.page.step)))


def test_a_law_and_a_record_are_filled_in_field_by_field(user):
    add(user, "hybrid_plan")
    user.pick("Life law", "Pareto")
    user.fill("Shape", "0.9")
    assert user.field("Mean (h)").control.text() == "∞"
    assert "no mean" in user.fill("Mean (h)", "5").error.text()
    user.pick("Life law", "Lognormal")
    assert inputs(user)["life"]["model"] == "lognormal"
    add(user, "inspection_plan")
    user.fill("Cost", "25")
    user.fill("Takes (h)", "")
    assert inputs(user)["inspection"] == {"cost": 25}
