"""A system that is never repaired has no downtime a year, and no long-run availability worth showing."""

import pytest
from samples import diagram, exponential, fixed, project

from standfast.gui.report.export import write_report
from standfast.gui.report.request import Request
from standfast.main import CATALOGUE
from standfast.reliability.base.progress import silent

STUDIES = {
    "system": {"kind": "system", "diagram": "main", "times": [8760]},
    "downtime": {"kind": "downtime", "diagram": "main"},
    "safety": {"kind": "safety", "diagram": "main"},
    "allocation": {
        "kind": "allocation",
        "diagram": "main",
        "time": 8760,
        "choices": {"A": {"parts": ["p"], "max": 3}},
        "against": "cost",
        "epsilon": [2],
    },
}


@pytest.mark.parametrize("plant_life", [None, 50_000])
@pytest.mark.parametrize("part", [exponential(213_000, cost=1), fixed(0.9597, cost=1)], ids=["life", "fixed"])
def test_no_report_counts_hours_down_a_year(qapp, tmp_path, part, plant_life):
    drawn = project("in>A>out", {"p": part}, plant_life=plant_life, studies=STUDIES)
    write_report(Request(drawn, "p.rbd.json", "0" * 64, list(STUDIES)), CATALOGUE, file := tmp_path / "r.html", silent)
    text = file.read_text(encoding="utf-8").lower()
    assert "makes these changes" in text
    assert not [words for words in ("down a year", "downtime a year", "outages a year") if words in text]


@pytest.mark.parametrize("kind", ["system", "downtime"])
def test_an_availability_of_0_is_for_programs_only(kind):
    result = CATALOGUE.run(project("in>A>out", {"p": exponential(1000)}, studies=STUDIES), kind)
    assert result.to_json()["values"]["steady_availability"] == 0
    assert not [value for value in result.values if "availab" in value.label.lower() and not value.quantity.quiet]


def test_only_the_repaired_design_of_two_has_a_downtime():
    parts = {"p": exponential(900, 100), "q": exponential(213_000)}
    other = diagram("in>A>out", A={"units": {"q": 1}})
    studies = {"s": {"kind": "compare", "first": "main", "second": "other"}}
    found = CATALOGUE.run(project("in>A>out", parts, diagrams={"other": other}, studies=studies), "s").to_json()
    assert [row["downtime_per_year"] is None for row in found["tables"]["side_by_side"]] == [False, True]
