"""A vote that passes on whatever output reaches it."""

import pytest
from flows import rated
from samples import diagram, exponential, project, study

from standfast.reliability import Exponential, Part, k_out_of_n, network, series

PUMP = {"p": rated(exponential(900, 100, cost=1), 50)}
VOTE = "in>A>V>out in>B>V in>C>V"
ONE_LEFT, NONE_LEFT = 3 * 0.9 * 0.1**2, 0.1**3


def voted(partial, links=VOTE, **more):
    return diagram(links, V={"junction": 2, "partial": partial}, **more)


def test_it_delivers_as_a_block_of_units_does_and_is_down_as_a_vote_is():
    drawn = project(voted(True), PUMP)
    found = study(drawn, "production", demand=100)
    assert found["values"]["production_loss"] == pytest.approx(ONE_LEFT / 2 + NONE_LEFT)
    assert not any("partial output" in note for note in found["notes"])
    assert study(drawn, "system")["values"]["steady_unavailability"] == pytest.approx(ONE_LEFT + NONE_LEFT)


def test_a_vote_that_drops_output_says_so():
    found = study(project(voted(False), PUMP), "production", demand=100)
    assert found["values"]["production_loss"] == pytest.approx(ONE_LEFT + NONE_LEFT)
    assert any('nothing passes "V"' in note for note in found["notes"])


def test_in_a_network():
    """B also feeds the outlet through D, so no reduction to series and parallel applies."""
    crossed = VOTE + " B>D>out"
    plain = diagram(crossed, V={"junction": 1})
    losses = [study(project(one, PUMP), "production", demand=100)["values"] for one in (voted(True, crossed), plain)]
    assert losses[0]["production_loss"] == pytest.approx(ONE_LEFT / 2 + NONE_LEFT) == losses[1]["production_loss"]


def test_the_simulator_tells_the_vote_from_the_flow():
    drawn = project(diagram("in>T>out", T={"diagram": "train"}), PUMP, diagrams={"train": voted(True)})
    found = study(drawn, "simulation", horizon=1e6, runs=100, demand=100)["values"]
    assert found["mean_unavailability"] == pytest.approx(ONE_LEFT + NONE_LEFT, rel=0.03)
    assert found["production_loss"] == pytest.approx(ONE_LEFT / 2 + NONE_LEFT, rel=0.03)


def test_an_allocation_for_availability_still_votes():
    drawn = project(diagram("in>T>out", T={"diagram": "train"}), PUMP, diagrams={"train": voted(True)})
    designs = study(drawn, "allocation", choices={"T": {"max": 2}}, against="cost")["tables"]["designs"]
    down = ONE_LEFT + NONE_LEFT
    assert [row["failure"] for row in designs] == pytest.approx([down, down**2])


def test_from_python(tmp_path):
    pumps = [Part(name, life=Exponential(mean=900), repair=Exponential(mean=100), capacity=50) for name in "ABC"]
    links = [link for name in "ABC" for link in (("in", name), (name, "V"))] + [("V", "out")]
    for partial, loss in ((True, ONE_LEFT / 2 + NONE_LEFT), (False, ONE_LEFT + NONE_LEFT)):
        vote = k_out_of_n(2, *map(series, pumps), partial=partial)
        graph = network(dict(zip("ABC", pumps, strict=True)), links, junctions={"V": 2}, partial=partial)
        for system in (vote, graph):
            assert system.production(100).values["production_loss"] == pytest.approx(loss)
            system.save(tmp_path / "vote.rbd.json")
            assert ("partial" in (tmp_path / "vote.rbd.json").read_text()) == partial
