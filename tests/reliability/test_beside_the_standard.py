"""The figures of a safety function that stand beside those of IEC 61508-6, annex B."""

import math

import pytest
from proof_tests import proof_tested
from samples import diagram, exponential, plan, project, standby, struck, study

from standfast.reliability.rbd.overview import overview

RATE, INTERVAL, REPAIR = 2.5e-6, 8760, 8


def sensors(**test):
    return {"p": proof_tested(1 / RATE, INTERVAL, REPAIR, **test)}


def group(required, size, beta=0.0, beta_detected=None):
    cause = {"blocks": ["A"], "beta": beta, "beta_detected": beta_detected}
    return diagram("in>A>out", A={"units": {"p": size}, "required": required}).but(common_causes={"Cause": cause})


def values(drawn, parts, **more):
    return study(project(drawn, parts, **more), "safety")["values"]


@pytest.mark.parametrize(("required", "size"), [(1, 1), (1, 2), (2, 3), (3, 3), (2, 4), (1, 4), (3, 4)])
def test_the_formulas_are_the_first_term_of_the_exact_figure(required, size):
    found = values(group(required, size), {"p": proof_tested(1e8, 1000)})
    failing = size - required + 1
    assert found["pfd_annex_b"] == pytest.approx(math.comb(size, failing) * 1e-5**failing / (failing + 1), rel=1e-9)
    assert found["pfd_annex_b"] == pytest.approx(found["pfd_avg"], rel=1e-4)


def test_a_partial_test_leaves_the_rest_to_the_full_one():
    found = values(group(1, 1), sensors(coverage=0.9, full_interval=10 * INTERVAL))
    assert found["pfd_annex_b"] == pytest.approx(RATE * (0.9 * INTERVAL / 2 + 0.1 * 10 * INTERVAL / 2 + REPAIR))


def test_a_group_is_found_however_it_is_drawn():
    parts = sensors(detected=0.6)
    expected = values(group(2, 3, 0.1), parts)["pfd_annex_b"]
    blocks = struck(diagram("in>A>V>out in>B>V in>C>V", V={"junction": 2}), Cause=("ABC", 0.1))
    trains = struck(diagram("in>T>out", T={"diagram": "t", "count": 3, "required": 2}), Cause=(["T > A"], 0.1))
    assert expected == pytest.approx(5.029e-4, rel=1e-3)
    assert values(blocks, parts)["pfd_annex_b"] == pytest.approx(expected)
    assert values(trains, parts, diagrams={"t": diagram("in>A>out")})["pfd_annex_b"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "drawn",
    [
        diagram("in>A>B>out in>C>out"),
        diagram("in>A>out", A={"units": {"p": 1, "q": 1}}),
        struck(diagram("in>A>out in>B>out in>C>out"), Cause=("AB", 0.1)),
    ],
)
def test_no_figure_where_the_formulas_do_not_apply(drawn):
    found = study(project(drawn, sensors() | {"q": proof_tested(1e5, INTERVAL)}), "safety")
    assert found["values"]["pfd_annex_b"] is None
    assert any(note.startswith("No PFDavg by annex B") for note in found["notes"])


def test_a_worse_verdict_of_the_standard_is_in_the_summary_with_its_reason():
    drawn = project(group(1, 2, 0.1), {"p": proof_tested(18_000, INTERVAL, 24, detected=1)})
    found, summary = study(drawn, "safety"), plan("safety", drawn, diagram="main").summary
    assert found["values"]["pfd_avg"] < 1e-4 < found["values"]["pfd_annex_b"]
    assert "SIL 4. By the standard's annex B" in summary
    assert summary.endswith("SIL 3.")
    assert any("side by side" in note for note in found["notes"])


def test_the_sil_in_high_demand_says_which_pfh_it_is_read_from():
    found = study(project(group(1, 1), sensors(detected=0.99)), "safety")
    up = 1 - found["values"]["pfd_avg"]
    assert (found["values"]["pfh"], found["values"]["pfh_trip"]) == pytest.approx((RATE * up, 0.01 * RATE * up))
    assert found["values"]["sil_high_demand"] == 3
    assert any("without such a trip, PFH gives SIL 1" in note for note in found["notes"])


def test_a_part_without_a_test_earns_no_sil_by_a_trip():
    assert values(group(1, 1), {"p": exponential(1 / RATE, REPAIR)})["sil_high_demand"] == 1
    assert values(group(1, 1), {"p": exponential(1 / RATE)})["sil_high_demand"] is None


@pytest.mark.parametrize("repair", [1, None])
def test_the_simulated_pfh_with_trip(repair):
    """A spare that waits all but hot has to be simulated, and behaves as a plain pair does."""
    parts = {"p": proof_tested(2000, 100, repair, detected=0.6)}
    pair = group(1, 2, 0.2, 0.05)
    waiting = pair.but(blocks={"A": standby({"p": 2}, dormant=0.999999)})
    exact, simulated = values(pair, parts), values(waiting, parts)
    assert exact["pfh_trip"] < 0.8 * exact["pfh"]
    assert simulated["pfh_trip_low"] < simulated["pfh_trip"] == pytest.approx(exact["pfh_trip"], rel=0.04)


def test_the_mtbf_says_that_it_includes_the_down_time():
    drawn = project("in>A>out", {"p": exponential(900, 100)})
    assert "the MTBF is 1000 h, down time included" in plan("system", drawn, diagram="main").summary
    assert overview(drawn, "main").figures["mtbf"].label == "MTBF incl. down time"
