"""Choosing among the designs of an allocation."""

import csv

import pytest
from pypdf import PdfReader
from samples import GAS, STATION, diagram, ladder, to_fill
from user import PLAIN, SHIFT, wait_until

from standfast.main import CATALOGUE, load_project, run_study
from standfast.reliability.edits.diagrams import rename_block
from standfast.reliability.edits.parts import rename_part
from standfast.reliability.edits.studies import rename_study
from standfast.reliability.project.files import project_from_bytes, project_to_bytes


@pytest.fixture
def view(user):
    user.load(load_project(STATION))
    user.open("study", "Where to invest")
    return user.page.view


def lines(panel):
    items = map(panel.tree.topLevelItem, range(panel.tree.topLevelItemCount()))
    return [tuple(filter(None, (item.text(i).strip() for i in range(4)))) for item in items]


def click_design(user, plot, number, keys=PLAIN):
    series = plot.plot.series[0]
    user.click_point(plot, series.x[number], plot.figure.view_heights(series)[number], keys)


def test_it_opens_at_the_knee_beside_the_design_as_drawn(view):
    assert [series.label for series in view.plots[0].plot.series] == ["Optimal designs", "As drawn", "Knee"]
    assert (view.design.heading.text(), view.sheets["designs"].currentIndex().row()) == ("Design 8", 7)
    assert {name: text.text() for name, (_, text) in view.design.bars.items()} == {
        "cost": "119 of 160",
        "floor space": "36 of 42",
    }
    shown = lines(view.design)
    assert {("Cost", "119", "98.5", "+20.5"), ("3 blocks changed",), ("Transformer", "1", "1")} <= set(shown)
    assert shown[shown.index(("Pumps",)) + 1] == ("Standard pump", "4", "3", "+1")


def test_two_designs_are_compared_by_point_or_by_row(user, view):
    click_design(user, view.plots[0], 3)
    click_design(user, view.plots[0], 2, SHIFT)
    assert [proposal.label for proposal in view.design.pair] == ["Design 4", "Design 3"]
    assert {("1 block changed",), ("Relay panel", "2", "1", "+1")} <= set(lines(view.design))
    sheet = view.sheets["designs"]
    user.click_item(sheet, sheet.model().index(5, 1), keys=SHIFT)
    user.click_item(sheet, sheet.model().index(1, 1))
    user.fill("Cost", "150")
    user.settle()
    assert [proposal.label for proposal in user.page.view.design.pair] == ["Design 2", "Design 6"]


def test_a_design_is_kept_as_a_new_diagram_in_one_step(user, view):
    before, proposal = user.project, view.design.pair[0]
    user.push("Keep as new diagram")
    assert user.page.name == "Station (design 8)"
    assert user.project.diagrams["Station"] == before.diagrams["Station"]
    kept = user.project.but(studies={"s": {"kind": "system", "diagram": user.page.name}})
    assert run_study(kept, "s")["values"]["steady_unavailability"] == pytest.approx(proposal.failure, rel=1e-12)
    user.press("Ctrl+Z")
    assert user.project == before


def test_the_front_exports_with_what_each_design_holds(user, view, tmp_path):
    with user.answering(user.naming(tmp_path / "front.csv")):
        user.push("Export table")
    rows = list(csv.DictReader((tmp_path / "front.csv").read_text(encoding="utf-8-sig").splitlines()))
    designs = run_study(user.project, "Where to invest")["tables"]["designs"]
    assert [float(row["Unavailability"]) for row in rows] == [design["failure"] for design in designs]
    assert rows[7]["Pumps"] == "4 × Standard pump"


def test_cancel_shows_the_best_so_far_as_unproven(user):
    drawn, inputs = to_fill(ladder(9), ["cost", "weight"])
    user.load(drawn.but(studies={"hard": {"kind": "allocation", "diagram": "main", **inputs}}))
    tree = user.window.tree
    user.click_item(tree, tree.indexFromItem(tree.item("study", "hard")))
    wait_until(lambda: "gap" in user.page.step.text())
    user.push("Cancel")
    user.settle()
    assert user.page.view.design.remark.text().startswith("Unproven")
    assert not user.page.stale
    user.push("Apply to diagram")
    assert any(block.size > 1 for block in user.diagram.blocks.values())


@pytest.fixture
def plant(user):
    """Its costs have more digits than the slider's budgets."""
    user.load(load_project(GAS))
    inputs = CATALOGUE["allocation"].defaults(user.project, "Gas plant")
    parts = {
        name: part.but(resources={"cost": part.resources["cost"] + 0.37}) for name, part in user.project.parts.items()
    }
    user.load(user.project.but(parts=parts, studies={"Front": {"kind": "allocation", **inputs}}))
    user.open("study", "Front")
    return user.page.view


def click_row(user, row):
    sheet = user.page.view.sheets["designs"]
    user.click_item(sheet, sheet.model().index(row - 1, 1))


def exported(user, tmp_path):
    """The text of the report."""
    file = tmp_path / "report.pdf"
    file.unlink(missing_ok=True)
    with user.answering("Export", user.naming(file)):
        user.push("Export report")
    return " ".join(" ".join(page.extract_text() for page in PdfReader(file).pages).split())


def test_each_row_selects_its_own_design_and_keep_builds_that(user, plant):
    rows = run_study(user.project, "Front")["tables"]["designs"]
    for row in rows[::-1]:
        click_row(user, row["design"])
        assert plant.design.heading.text() == f"Design {row['design']}"
        assert plant.sheets["designs"].currentIndex().row() + 1 == row["design"]
    click_row(user, 12)
    user.push("Keep as new diagram")
    kept = user.project.but(studies={"s": {"kind": "system", "diagram": "Gas plant (design 12)"}})
    assert run_study(kept, "s")["values"]["steady_unavailability"] == pytest.approx(rows[11]["failure"], rel=1e-9)


def test_the_arrow_keys_of_the_slider_visit_every_design(user, plant):
    click_row(user, 1)
    plant.slider.slider.setFocus()
    for number in range(2, 15):
        user.press("Right")
        assert plant.design.heading.text() == f"Design {number}"


def test_the_report_has_the_design_that_was_clicked(user, view, tmp_path):
    assert "Suggested design" in exported(user, tmp_path)
    click_row(user, 4)
    text = exported(user, tmp_path)
    assert 'Chosen design For "Station", design 4 of "Where to invest" makes these changes' in text
    assert "As drawn Design 4 Change" in text


def test_the_choice_is_saved_and_undone_in_one_step(user, view):
    before = user.project
    for row in (3, 5, 4):
        click_row(user, row)
    saved = project_to_bytes(user.project)
    user.press("Ctrl+Z")
    assert (user.project, view.design.heading.text()) == (before, "Design 8")
    user.load(project_from_bytes(saved))
    user.open("study", "Where to invest")
    assert user.page.view.design.heading.text() == "Design 4"


def test_the_choice_is_a_design_and_not_a_number(user, view, tmp_path):
    click_row(user, 4)
    chosen = view.design.pair[0]
    user.fill("Budgets", f"150; {chosen.usage['cost']}")
    user.settle()
    assert user.page.view.design.heading.text() == "Design 2"
    user.fill("Budgets", "150")
    user.settle()
    text = exported(user, tmp_path)
    assert "is not among those that this report finds" in text
    assert "The chosen design." not in text


def test_the_choice_follows_new_names(user, view):
    click_row(user, 4)
    renamed = rename_part(user.project, "Standard pump", "P-1", CATALOGUE)
    renamed = rename_block(renamed, "Station", "Pumps", "Duty", CATALOGUE)
    user.load(rename_study(renamed, "Where to invest", "Front"))
    user.open("study", "Front")
    assert user.page.view.design.heading.text() == "Design 4"


def test_an_applied_train_design_is_the_chosen_one(user, plant, tmp_path):
    click_row(user, 20)
    user.push("Apply to diagram")
    assert 'For "Gas plant", design 20 of "Front" is the design as drawn.' in exported(user, tmp_path)


def test_a_design_has_one_number_in_a_report(user, view, tmp_path):
    costs = [proposal.usage["cost"] for proposal in view.design.offer.proposals]
    front = user.project.studies["Where to invest"]
    budgets = front.but(epsilon=[costs[1], costs[3], costs[3] + 0.01])
    user.load(user.project.but(studies={"Budgets": budgets, "Front": front}))
    user.open("study", "Budgets")
    model = user.page.view.sheets["designs"].model()
    assert [model.index(row, 0).data() for row in range(3)] == ["1", "2", "2 again"]
    assert [row["design"] for row in run_study(user.project, "Budgets")["tables"]["designs"]] == [1, 2, 3]
    user.open("study", "Front")
    click_row(user, 4)
    text = exported(user, tmp_path)
    assert 'As drawn Design 4 of "Front" Change' in text
    assert "Design 2" not in text


def test_applying_a_design_leaves_a_comparison_as_it_was(user, plant):
    click_row(user, 20)
    user.push("Compare the two at every age")
    user.settle()
    study, before = user.page.name, user.project
    figures = run_study(before, study)["tables"]["side_by_side"]
    user.open("study", "Front")
    user.push("Apply to diagram")
    assert user.project.diagrams["Gas plant"] != before.diagrams["Gas plant"]
    assert '"Gas plant (before)"' in user.notice
    assert run_study(user.project, study)["tables"]["side_by_side"] == [
        figures[0] | {"diagram": "Gas plant (before)"},
        figures[1],
    ]
    user.press("Ctrl+Z")
    assert user.project == before


def test_a_comparison_keeps_a_diagram_that_holds_the_changed_one(user, view):
    site = diagram("in>Stations>out", Stations={"diagram": "Station", "count": 2})
    other = diagram("in>Pump>out", Pump={"units": {"Standard pump": 1}})
    compare = {"kind": "compare", "first": "Site", "second": "Other"}
    drawn = user.project
    user.load(
        drawn.but(diagrams=drawn.diagrams | {"Site": site, "Other": other}, studies=drawn.studies | {"c": compare})
    )
    was = run_study(user.project, "c")["tables"]["side_by_side"][0]
    user.open("study", "Where to invest")
    user.push("Apply to diagram")
    assert run_study(user.project, "c")["tables"]["side_by_side"][0] == was | {"diagram": "Site (before)"}
