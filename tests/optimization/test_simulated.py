"""Allocation where no exact method gives the options' figures. Exponential lives in disguise have exact answers."""

import random

import pytest
from operated import in_disguise
from plants import SHAPES
from samples import diagram, exponential, plan, project, standby, struck, study

from standfast.optimization.allocation.sections import sections_of
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.project.hierarchy import Hierarchy

PARTS = {
    "p": exponential(300, 100, cost=2) | {"capacity": 50},
    "q": exponential(500, 100, cost=3) | {"capacity": 50},
}
CHOICES = {
    "A": {"parts": ["p"], "max": 3, "spares": "standby"},
    "C": {"parts": ["q"], "max": 2, "spares": "either"},
}
QUESTIONS = [
    {"against": "cost"},
    {"against": "cost", "epsilon": [9, 14], "time": 200},
    {"against": "cost", "target": 0.6},
    {"limits": {"cost": 16}, "demand": [{"level": 50, "share": 0.7}, {"level": 100, "share": 0.3}]},
    {"life_cycle": {"horizon": 100, "downtime_cost": 1}},
]


pytestmark = pytest.mark.usefixtures("to_two_percent")


@pytest.mark.parametrize("has_cause", [False, True], ids=["pieces", "sections"])
@pytest.mark.parametrize("seed", range(len(QUESTIONS)))
def test_the_designs_are_the_exact_ones_or_are_named_as_ties(seed, has_cause):
    drawn = diagram(random.Random(seed).choice(SHAPES[:3]), B={"units": {"p": 2}})
    whole = project(struck(drawn, Flood=(["B"], 0.2)) if has_cause else drawn, PARTS)
    exact = study(whole, "allocation", choices=CHOICES, **QUESTIONS[seed])["tables"]
    result = plan("allocation", in_disguise(whole), diagram="main", choices=CHOICES, **QUESTIONS[seed])
    found = result.to_json()["tables"]
    assert result.basis.startswith("Optimal within the simulation's precision")
    assert found["ties"] or found["units"] == exact["units"]
    for design in found["designs"]:
        best = min(one["failure"] for one in exact["designs"] if one["cost"] <= design["cost"])
        width = design["failure_high"] - design["failure_low"]
        assert (design["failure"], design["proven"]) == (pytest.approx(best, abs=width, rel=1e-4), False)


def test_designs_that_cannot_be_told_apart_are_named():
    """A spare is worth the same in either block, to one part in a million."""
    parts = {"p": exponential(300, 100, cost=1), "q": exponential(150, 50.00005, cost=1)}
    drawn = project(diagram("in>A>B>out", B={"units": {"q": 1}}), parts)
    choices = {name: {"parts": [part], "max": 2, "spares": "standby"} for name, part in ("Ap", "Bq")}
    result = plan("allocation", in_disguise(drawn), diagram="main", choices=choices, against="cost")
    ((row),) = result.to_json()["tables"]["ties"]
    assert row["design"] == 2
    assert all(words in row["rival"] for words in ("in A", "in B", "cold standby"))
    assert f"cannot tell design 2 from {row['rival']}" in result.summary


def test_an_option_that_never_failed_does_not_count_as_perfect():
    life = {"model": "weibull", "shape": 2, "scale": 100, "location": 50}
    part = {"life": life, "repair": {"model": "constant", "value": 1}, "resources": {"cost": 1}}
    drawn = project(diagram("in>A>out", A=standby({"p": 2})), {"p": part})
    found = study(drawn, "allocation", choices={"A": {"parts": ["p"], "max": 2}})
    assert 0 < found["tables"]["designs"][0]["failure"] < 1e-5
    assert any("upper limit" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("links", "blocks", "sections"),
    [
        ("in>A>B>C>out", {}, ["A", "B", "C"]),
        ("in>A>C>out in>B>D>out A>D B>C", {}, ["AB", "CD"]),
        ("in>A>B>out in>B A>out", {}, ["AB"]),
        ("in>A>C>out in>B>D>out A=B", {}, ["ABCD"]),
        ("in>A>J>C>out in>B>J", {"J": {"junction": 2}}, ["ABJ", "C"]),
        ("in>A>B>C>out", {"C": {"mirror": "A"}}, ["AC", "B"]),
    ],
)
def test_sections_are_in_series_and_share_nothing(links, blocks, sections):
    class Chosen:
        candidates = ()

        def __init__(self, name):
            self.path = (name,)

    drawn = project(diagram(links, **blocks), PARTS)
    places = {name: Chosen(name) for name in drawn.diagrams["main"].blocks}
    assert ["".join(sorted(one)) for one in sections_of(Hierarchy(drawn, "main"), places, True)] == sections


def test_too_many_designs_to_simulate_together_are_refused_by_name():
    drawn = project(struck(diagram("in>A>B>C>out"), Flood=("ABC", 0.2)), PARTS)
    with pytest.raises(StandfastError, match='"A", "B" and "C" must be simulated together, and have over 500'):
        study(in_disguise(drawn), "allocation", choices={name: {"parts": ["p"], "max": 9} for name in "ABC"})
