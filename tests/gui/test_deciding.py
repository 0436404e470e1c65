"""Choosing among the designs of an allocation."""

import csv

import pytest
from samples import STATION, ladder, to_fill
from user import PLAIN, SHIFT, wait_until

from standfast.main import load_project, run_study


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
