"""Proof tests against one chain of all units, closed forms, flat twins and the simulation."""

import math
import random

import numpy as np
import pytest
from plants import delayed
from proof_tests import WholeChain, proof_tested, random_loop
from samples import diagram, exponential, fixed, plan, project, standby, struck, study, weibull
from scipy import integrate

from standfast.main import StandfastError
from standfast.reliability.project.files import project_from_bytes, project_to_bytes
from standfast.reliability.rbd.overview import overview

PAIR = diagram("in>A>out", A={"units": {"p": 2}})
TEN = {"model": "constant", "value": 10}


def pfd(drawn):
    return study(drawn, "safety")["values"]["pfd_avg"]


def simulated(drawn, horizon, runs=3000, **inputs):
    return study(drawn, "simulation", horizon=horizon, runs=runs, confidence=0.99999, **inputs)["values"]


def is_inside(found, key, figure):
    return found[f"{key}_low"] <= figure <= found[f"{key}_high"]


def agrees_with_the_simulation(drawn, horizon, runs=3000):
    (exact,), found = study(drawn, "system", times=[horizon])["tables"]["over_time"], simulated(drawn, horizon, runs)
    return is_inside(found, "mean_unavailability", exact["mean_unavailability"]) and is_inside(
        found, "mean_failures", exact["expected_failures"]
    )


@pytest.mark.parametrize("seed", range(24))
def test_random_loop_equals_its_whole_chain(seed):
    drawn = random_loop(random.Random(seed))
    chain, safety = WholeChain(drawn), study(drawn, "safety")
    _, long_run = chain.course(720, 840)
    assert safety["values"]["pfd_avg"] == pytest.approx(long_run @ chain.is_down, rel=2e-6)
    assert safety["values"]["pfh"] == pytest.approx(chain.intensity(long_run), rel=2e-6)
    assert sum(row["share"] for row in safety["tables"]["blocks"]) == pytest.approx(1)
    (found,), (then, mean) = study(drawn, "system", times=[60])["tables"]["over_time"], chain.course(0, 60)
    assert found["unavailability"] == pytest.approx(then @ chain.is_down, rel=2e-6)
    assert found["mean_unavailability"] == pytest.approx(mean @ chain.is_down, rel=2e-6)
    assert found["expected_failures"] == pytest.approx(60 * chain.intensity(mean), rel=2e-6)


@pytest.mark.parametrize("seed", range(100, 124))
def test_random_loop_agrees_with_the_simulation(seed):
    assert agrees_with_the_simulation(random_loop(random.Random(seed)), 900)


@pytest.mark.parametrize(
    "down",
    [
        {"repair": TEN},
        {"repair": {"model": "constant", "value": 70}},
        {"repair": {"model": "lognormal", "mu": 2, "sigma": 1}},
        {"repair": {"model": "weibull", "shape": 0.7, "scale": 9}, "delay": TEN},
        {"repair": {"model": "exponential", "mean": 9}, "delay": {"model": "exponential", "mean": 20}},
        {"repair": {"model": "gamma", "shape": 3, "scale": 4}, "delay": {"model": "exponential", "mean": 5}},
    ],
    ids=range(6),
)
def test_any_law_of_down_time(down):
    """A cycle from a finding lasts whole intervals: as many as it takes to outlast the down time and the next life."""
    drawn = project("in>A>out", {"p": proof_tested(100, 30) | down})
    part, rng = drawn.parts["p"], np.random.default_rng(1)
    waits = sum(law.sample(400_000, rng) for law in (part.repair, part.delay) if law)
    intervals = np.ceil((waits + rng.exponential(100, len(waits))) / 30)
    assert 1 - pfd(drawn) == pytest.approx(100 / (30 * intervals.mean()), rel=4e-3)
    struck_pair = struck(PAIR.but(blocks={"A": {"units": {"p": 2}, "stagger": True}}), Shared=(["A"], 0.2))
    assert agrees_with_the_simulation(project(PAIR, {"p": proof_tested(100, 30, detected=0.4) | down}), 400)
    if "delay" not in down and down["repair"].get("value") != 70:
        assert agrees_with_the_simulation(drawn.but(diagrams={"main": struck_pair}), 400, 1000)


def test_a_repair_of_shape_one_gives_what_the_closed_form_does():
    exact = proof_tested(100, 30, 12, coverage=0.5, full_interval=90)
    numerical = exact | {"repair": {"model": "weibull", "shape": 1, "scale": 12}}
    assert pfd(project(PAIR, {"p": numerical})) == pytest.approx(pfd(project(PAIR, {"p": exact})), rel=1e-8)


@pytest.mark.parametrize(("units", "required"), [(1, 1), (2, 1), (3, 2), (12, 1)])
@pytest.mark.parametrize("exposure", [1e-9, 1e-2, 3, 1e4])
def test_units_tested_together(units, required, exposure):
    def down(time):
        q = -math.expm1(-exposure * time)
        return sum(math.comb(units, j) * q**j * (1 - q) ** (units - j) for j in range(units - required + 1, units + 1))

    block = {"units": {"p": units}, "required": required}
    found = study(project(diagram("in>A>out", A=block), {"p": proof_tested(50 / exposure, 50)}), "safety")["values"]
    mean = integrate.quad(down, 0, 1, epsabs=0, epsrel=1e-11, points=[1e-4, 1e-3, 1e-2])[0]
    assert (found["pfd_avg"], found["pfd_max"]) == pytest.approx((mean, down(1)), rel=1e-8, abs=0)
    assert found["sil"] == min(max(math.floor(-math.log10(mean)), 0), 4)


def test_a_test_at_the_very_time_is_still_to_come():
    rows = study(project("in>A>out", {"p": proof_tested(1000, 0.1)}), "system", times=[0, 0.3, 0.30001])["tables"]
    assert [row["unavailability"] for row in rows["over_time"]] == pytest.approx([0, 1e-4, 1e-8], rel=1e-4)
    found = study(project("in>A>out", {"p": proof_tested(10, 10)}), "simulation", horizon=100, confidence=0.9999)
    assert all(is_inside(row, "unavailability", 1 - math.exp(-1)) for row in found["tables"]["over_time"])


def nested_and_flat():
    """Two staggered trains on a tested bus, each with a staggered pair. Flat, each unit has a part with its offset."""
    bus = {"units": {"bus": 1}}
    train = diagram(
        "in>Power>Pair>out", Power={"mirror": "Bus", "of": "main"}, Pair={"units": {"p": 2}, "stagger": True}
    )
    main = diagram("in>Trains>out", Trains={"diagram": "train", "count": 3, "required": 2, "stagger": True}, Bus=bus)
    parts = {"p": proof_tested(200, 60), "bus": proof_tested(9000, 40, 2, detected=0.2)}
    nested = project(struck(main, Shared=(["Trains > Pair"], 0.1)), parts, diagrams={"train": train})
    parts |= {f"p{x}": proof_tested(200, 60, offset=x) for x in range(0, 80, 10)}
    pairs = {f"T{i}": {"units": {f"p{20 * i}": 1, f"p{20 * i + 30}": 1}} for i in range(3)}
    flat = diagram("in>Bus>T0>V>out Bus>T1>V Bus>T2>V", Bus=bus, V={"junction": 2}, **pairs)
    return nested, project(struck(flat, Shared=(pairs, 0.1)), parts)


@pytest.mark.parametrize("kind", ["safety", "downtime", "importance", "cut_sets", "system", "life_cycle_cost"])
def test_staggered_trains_equal_their_flat_twin(kind):
    inputs = {"system": {"times": [55, 200]}, "life_cycle_cost": {"horizon": 1e4, "downtime_cost": 1}}.get(kind, {})
    nested, flat = (study(drawn, kind, **inputs) for drawn in nested_and_flat())
    for key, value in flat["values"].items():
        assert nested["values"][key] == (value and pytest.approx(value, rel=1e-6))
    for table in {"over_time", "importance"} & flat["tables"].keys():
        found, expected = (
            [[row[key] for key in list(row)[1:] if "with_repair" not in key] for row in one["tables"][table]]
            for one in (nested, flat)
        )
        assert np.array(found) == pytest.approx(np.array(expected), rel=1e-5)


def test_staggered_trains_in_the_simulation():
    assert agrees_with_the_simulation(nested_and_flat()[0], 600)


@pytest.mark.parametrize("has_cause", [False, True])
def test_importance_averages_the_system_with_each_block_perfect_and_failed(has_cause):
    parts = {"p": proof_tested(300, 30, 2), "q": proof_tested(200, 60, offset=10), "r": exponential(500, 20)}
    blocks = {"B": {"units": {"q": 1}}, "C": {"units": {"r": 1}}, "D": {"units": {"q": 1}}, "E": {"units": {"p": 2}}}
    main = diagram("in>A>C>out in>B>D>out A>E>D B>E>C", **blocks)
    main = struck(main, Shared=(["E"], 0.3)) if has_cause else main
    drawn = project(main, parts | {"up": fixed(1), "down": fixed(0)})
    whole, rows = pfd(drawn), study(drawn, "importance")["tables"]["importance"]
    for row in (row for row in rows if row["block"] != "E"):
        perfect, failed = (
            pfd(drawn.but(diagrams={"main": main.but(blocks=main.blocks | {row["block"]: {"units": {held: 1}}})}))
            for held in ("up", "down")
        )
        expected = [failed - perfect, 1 - perfect / whole, failed / whole, whole / perfect]
        assert [row[key] for key in ("birnbaum", "criticality", "raw", "rrw")] == pytest.approx(expected, rel=1e-6)
        assert row["criticality"] <= row["fussell_vesely"] <= 1
    (first,) = (row for row in study(drawn, "cut_sets")["tables"]["cut_sets"] if set(row["blocks"]) == {"A", "B"})
    assert first["probability"] == pytest.approx(pfd(project(diagram("in>A>out in>B>out", B=blocks["B"]), parts)))


def test_a_shutdown_keeps_step_with_the_tests():
    """The other unit is tested as the shutdown starts, or as it ends."""
    stop = {"life": {"model": "constant", "value": 90}, "repair": TEN}
    for offset, since in ((90, 0), (0, 90)):
        parts = {"p": proof_tested(1000, 100, offset=offset), "q": stop}
        found = study(project(diagram("in>A>out in>B>out", B={"units": {"q": 1}}), parts), "safety")["values"]
        lasting = math.exp(-since / 1000) - math.exp(-(since + 10) / 1000)
        assert found["pfd_avg"] == pytest.approx((10 - 1000 * lasting) / 100, rel=1e-7)
        assert found["pfh"] == pytest.approx((lasting - math.expm1(-(since or 100) / 1000)) / 100, rel=1e-7)


def test_intervals_with_no_common_period_get_a_stated_long_time():
    parts = {"p": proof_tested(1e5, 100 * math.pi), "q": proof_tested(1e5, 100 * math.e)}
    drawn = project(diagram("in>A>out in>B>out", B={"units": {"q": 1}}), parts)
    found, each = study(drawn, "safety"), [pfd(project("in>A>out", {"p": part})) for part in parts.values()]
    assert found["values"]["pfd_avg"] == pytest.approx(math.prod(each), rel=0.01)
    assert "no common period" in found["notes"][-1]


def test_twelfths_of_a_year_have_a_common_period():
    parts = {"p": proof_tested(50, 1 / 12, coverage=0.5, full_interval=1)}
    in_hours = {"p": proof_tested(50 * 8760, 730, coverage=0.5, full_interval=8760)}
    found, expected = study(project(PAIR, parts, time_unit="y"), "safety"), study(project(PAIR, in_hours), "safety")
    assert (found["values"], found["notes"]) == (pytest.approx(expected["values"]), expected["notes"])


@pytest.mark.parametrize("seed", [0, 2, 3, 4])
@pytest.mark.parametrize("times", [0.7, 1.5])
def test_the_interval_factor_reaches_the_target(seed, times):
    drawn = random_loop(random.Random(seed))
    target = times * pfd(drawn)
    factor = study(drawn, "safety", target=target)["values"]["interval_factor"]
    factor, parts = round(factor, 6), {}
    for name, part in drawn.parts.items():
        spans = {key: getattr(part.test, key) for key in ("interval", "offset", "full_interval")}
        parts[name] = part.but(test=part.test.but(**{key: factor * time for key, time in spans.items() if time}))
    assert pfd(drawn.but(parts=parts)) == pytest.approx(target, rel=1e-5)


def test_targets_that_no_interval_decides():
    parts = {"p": proof_tested(1e5, 100), "q": exponential(990, 10)}
    series, parallel = (project(diagram(x, B={"units": {"q": 1}}), parts) for x in ("in>A>B>out", "in>A>out in>B>out"))
    missed, met = (
        plan("safety", series, diagram="main", target=0.005),
        plan("safety", parallel, diagram="main", target=0.02),
    )
    assert [one.to_json()["values"]["interval_factor"] for one in (missed, met)] == [0, "inf"]
    assert missed.summary.endswith("It misses the target of 0.005, however often it is tested.")
    assert met.summary.endswith("It meets the target of 0.02, however seldom it is tested.")
    assert "probability only" in met.notes[-1]


def test_a_test_does_not_renew_a_sound_unit():
    """A cycle starts at a test, and lasts as many whole intervals as it takes to outlast a life."""
    drawn = project("in>A>out", {"p": weibull(3, 100) | {"test": {"interval": 40, "detected": 0}}})
    cycle = 40 * sum(math.exp(-((0.4 * k) ** 3)) for k in range(30))
    found = simulated(drawn, 200_000, 50)
    assert found["mean_unavailability"] == pytest.approx(1 - 100 * math.gamma(4 / 3) / cycle, rel=0.005)
    assert pfd(drawn) == pytest.approx(1 - 100 * math.gamma(4 / 3) / cycle, rel=0.01)


def test_a_life_of_any_law_draws_its_mode():
    """With failures this rare beside the intervals, one life with three ways is all but three independent modes."""
    part = proof_tested(4000, 20, 5, detected=0.5, coverage=0.6, full_interval=100)
    main = struck(PAIR, Shared=(["A"], 0.5))
    found = simulated(project(main, {"p": part | {"life": weibull(1, 4000)["life"]}}), 40_000, 3000)
    assert is_inside(found, "mean_unavailability", pfd(project(main, {"p": part})))


def test_a_cold_spare_takes_over_while_the_failure_hides():
    """Without a repair time, both are sound after each test, and the pair's life is Erlang's."""
    drawn = project(diagram("in>A>out", A=standby({"p": 2})), {"p": proof_tested(100, 50)})
    mean = integrate.quad(lambda x: 1 - math.exp(-x) * (1 + x), 0, 0.5)[0] / 0.5
    assert is_inside(simulated(drawn, 1000), "mean_unavailability", mean)
    assert pfd(drawn) == pytest.approx(mean, rel=0.01)


def test_one_crew_repairs_what_a_test_finds_in_turn():
    """Both units are all but certain to be found failed. The delay needs no crew."""
    part = delayed(proof_tested(1e-3, 100) | {"repair": TEN}, 5, "constant")
    found = study(project(PAIR, {"p": part}), "simulation", horizon=199, runs=20, crews=1)["values"]
    assert found["mean_failures"] == 3


def test_reliability_with_repair_of_a_pair_that_each_test_renews():
    found = study(project(PAIR, {"p": proof_tested(1000, 50)}), "system", times=[525])
    lasts = [1 - math.expm1(-time / 1000) ** 2 for time in (50, 25)]
    assert found["tables"]["over_time"][0]["reliability_with_repair"] == pytest.approx(lasts[0] ** 10 * lasts[1])
    up = integrate.quad(lambda time: 1 - math.expm1(-time / 1000) ** 2, 0, 50)[0]
    assert found["values"]["mttff"] == pytest.approx(up / (1 - lasts[0]), rel=1e-3)


def test_a_sweep_and_its_tornado_move_the_interval():
    drawn = project(PAIR, {"p": proof_tested(1e5, 100)})
    found = study(drawn, "sweep", part="p", parameter="test_interval", start=50, stop=200, points=2, factor=2)["tables"]
    expected = [pfd(project(PAIR, {"p": proof_tested(1e5, interval)})) for interval in (50, 200)]
    assert [row["figure"] for row in found["sweep"]] == pytest.approx(expected)
    (swing,) = (row for row in found["tornado"] if row["parameter"] == "test_interval")
    assert [swing["divided"] / 8760, swing["multiplied"] / 8760] == pytest.approx(expected)


def test_the_live_results_of_a_tested_plant():
    seen = overview(project(PAIR, {"p": proof_tested(5e5, 17520)}), "main")
    assert seen.figures["pfd_avg"].text == "0.000399 (SIL 3)"
    assert sum(not figure.is_minor for figure in seen.figures.values()) <= 8
    assert "pfd_avg" not in overview(project(PAIR, {"p": exponential(5e5, 8)}), "main").figures


def test_allocation_takes_tests_at_a_time_and_in_the_long_run():
    drawn, choices = project(PAIR, {"p": proof_tested(1000, 100)}), {"A": {"parts": ["p"], "max": 3}}
    (best,) = study(drawn, "allocation", choices=choices, time=150)["tables"]["designs"]
    assert best["failure"] == pytest.approx(-(math.expm1(-0.05) ** 3))
    (best,) = study(drawn, "allocation", choices=choices)["tables"]["designs"]
    mean_of_cube = 1 + sum(math.comb(3, k) * (-1) ** k * -math.expm1(-0.1 * k) / (0.1 * k) for k in (1, 2, 3))
    assert best["failure"] == pytest.approx(mean_of_cube)


@pytest.mark.parametrize(
    ("part", "refusal"),
    [
        (proof_tested(9, 0), "p > test > interval: must be more than 0, not 0"),
        (proof_tested(9, 5, offset=-1), "p > test > offset: must be at least 0"),
        (proof_tested(9, 5, detected=1.2), "p > test > detected: must be at most 1, not 1.2"),
        (proof_tested(9, 5, coverage=-0.1, full_interval=9), "p > test > coverage: must be at least 0"),
        (proof_tested(9, 5, coverage=0.5), "p > test > coverage: .* needs a full test interval"),
        (proof_tested(9, 5, full_interval=4), "p > test > full_interval: .* 4, cannot be shorter than .* 5"),
        (fixed(0.9) | {"test": {"interval": 5}}, "p > test: a proof test needs a lifetime law"),
        (proof_tested(9, 5) | {"preventive": {"age": 4}}, "p > preventive: no method covers"),
    ],
    ids=range(8),
)
def test_a_part_that_makes_no_sense_is_refused(part, refusal):
    with pytest.raises(StandfastError, match=refusal):
        project(PAIR, {"p": part})


@pytest.mark.parametrize(
    ("other", "refusal"),
    [
        (
            proof_tested(900, 5, coverage=0.5, full_interval=50),
            'all a test coverage below 1 or none, and "p" and "q"',
        ),
        (exponential(900, 5), '"Shared" must all have hidden failures or none'),
    ],
    ids=range(2),
)
def test_a_cause_over_units_that_are_tested_differently_is_refused(other, refusal):
    main = struck(diagram("in>A>out", A={"units": {"p": 1, "q": 1}}), Shared=(["A"], 0.1))
    with pytest.raises(StandfastError, match=refusal):
        pfd(project(main, {"p": proof_tested(900, 50), "q": other}))


@pytest.mark.parametrize(
    ("other", "why"),
    [
        (proof_tested(900, 1e-4), '"p" and "q" have too many tests'),
        (proof_tested(900, 5, 1000), 'repair of "q" may last over 400 tests'),
    ],
    ids=range(2),
)
def test_a_plant_that_no_exact_method_covers_is_simulated(other, why):
    main = struck(diagram("in>A>out", A={"units": {"p": 1, "q": 1}}), Shared=(["A"], 0.1))
    drawn = project(main, {"p": proof_tested(900, 50), "q": other})
    found = study(drawn, "safety")
    assert any(why in note for note in found["notes"])
    assert is_inside(simulated(drawn, 500_000, 100), "mean_unavailability", found["values"]["pfd_avg"])


def test_nested_staggering_has_a_limit():
    def trains(name, count):
        return diagram("in>T>out", T={"diagram": name, "count": count, "stagger": True})

    inner = {"b": trains("c", 97), "c": diagram("in>A>out")}
    with pytest.raises(StandfastError, match="over 2000 copies of trains"):
        study(project(trains("b", 100), {"p": proof_tested(9, 5)}, diagrams=inner), "system")
    with pytest.raises(StandfastError, match="stagger: the tests of at most 100 can be staggered, not 101"):
        trains("b", 101)


def test_only_what_is_used_is_saved():
    saved = project_to_bytes(drawn := project(PAIR, {"p": proof_tested(9, 5)}))
    assert b'"test": {"interval": 5}' in saved
    assert b"stagger" not in saved
    assert project_from_bytes(saved) == drawn
