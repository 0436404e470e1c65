"""The figures with repair against whole Markov chains, closed forms and the simulation."""

import math
import random

import numpy as np
import pytest
from markov import Markov
from plants import delayed, random_plant
from samples import diagram, exponential, fixed, plan, project, standby, struck, study, weibull
from scipy import integrate, linalg

from standfast.reliability.project.files import project_from_bytes, project_to_bytes
from standfast.reliability.rbd.analysis import first_failure
from standfast.reliability.rbd.overview import PENDING, overview, overviews

PAIR = "in>A>out in>B>out"


def figures(drawn, *times):
    """The values, and each column of the table as an array."""
    result = study(drawn, "system", times=list(times))
    rows = result["tables"]["over_time"]
    columns = {key: np.array([row[key] for row in rows], dtype=float) for key in rows[0]}
    return result["values"] | columns | {"notes": " ".join(result["notes"])}


def constant(life, repair):
    return {"life": {"model": "constant", "value": life}, "repair": {"model": "constant", "value": repair}}


def is_inside(simulated, key, figure):
    return simulated[f"{key}_low"] <= figure <= simulated[f"{key}_high"]


@pytest.mark.parametrize("seed", range(40))
def test_random_plant_equals_its_whole_chain(seed):
    drawn, times = random_plant(random.Random(seed)), (0.5, 30, 400)
    found, chain = figures(drawn, *times), Markov(drawn)
    assert "approximate" not in found["notes"]
    assert found["mttff"] == pytest.approx(chain.mean_time_to_failure(), rel=1e-8)
    assert found["reliability_with_repair"] == pytest.approx(list(map(chain.reliability, times)), rel=1e-8)
    down, failures = np.transpose(list(map(chain.over, times)))
    assert found["mean_unavailability"] == pytest.approx(down, rel=1e-6)
    assert found["mean_availability"] == pytest.approx(1 - down, rel=1e-6)
    assert found["expected_failures"] == pytest.approx(failures, rel=1e-6)
    if found["mtbf"] and "never repaired" not in found["notes"]:
        assert found["mtbf"] == pytest.approx(1 / chain.long_run()[1], rel=1e-6)


@pytest.mark.parametrize("seed", range(100, 112))
def test_simulation_agrees_with_each_exact_figure(seed):
    drawn = random_plant(random.Random(seed))
    found, simulated = figures(drawn, 300), study(drawn, "simulation", horizon=300, runs=3000, confidence=0.9999)
    exact = {"mean_failures": "expected_failures", "reliability": "reliability_with_repair"}
    for key in ("mean_unavailability", *exact):
        assert is_inside(simulated["values"], key, found[exact.get(key, key)][0]), key
    if simulated["values"]["mean_time_to_first_failure"]:
        assert is_inside(simulated["values"], "mean_time_to_first_failure", found["mttff"])


@pytest.mark.parametrize("seed", range(200, 208))
def test_nothing_ages_while_the_system_is_down(seed):
    drawn = random_plant(random.Random(seed))
    inputs = {"horizon": 400, "runs": 2000, "confidence": 0.9999, "age_while_down": False}
    simulated = study(drawn, "simulation", **inputs)["values"]
    down, failures = Markov(drawn, age_while_down=False).over(400)
    assert is_inside(simulated, "mean_unavailability", down)
    assert is_inside(simulated, "mean_failures", failures)


def test_constant_lives_rest_while_the_line_stands_and_end_together():
    """Up 10, down 2, up 5 until the second stops for 3, up 5, down 2, up 10, and then both stop."""
    drawn = project(diagram("in>A>B>out", B={"units": {"q": 1}}), {"p": constant(10, 2), "q": constant(15, 3)})
    values = study(drawn, "simulation", horizon=39.5, runs=2, age_while_down=False)["values"]
    assert (values["mean_failures"], values["mean_unavailability"]) == (4, pytest.approx(9.5 / 39.5))


def test_switching_back_keeps_what_is_left_of_a_spares_life():
    """The mains stop for 4 in every 14. The spare's life of 10 ends halfway through its third turn, at 40."""
    parts = {"mains": constant(10, 4), "diesel": constant(10, 100)}
    drawn = project(diagram("in>A>out", A=standby({"mains": 1, "diesel": 1}, switch_back=True)), parts)
    values = study(drawn, "simulation", horizon=50, runs=2)["values"]
    assert (values["mean_time_to_first_failure"], values["mean_unavailability"]) == pytest.approx((40, 2 / 50))


@pytest.mark.parametrize("dormant", [0, 0.5])
def test_trains_that_switch_back_agree_with_the_simulation(dormant):
    def plant(switch_back):
        spares = {"dormant": dormant, "switch": 0.7, "switch_back": switch_back}
        main = diagram("in>T>out", T={"diagram": "train", "count": 2, "standby": spares})
        train = diagram("in>Fans>out", Fans={"units": {"p": 2}})
        return project(main, {"p": exponential(20, 15)}, diagrams={"train": train})

    back, stay = (figures(plant(flag), 500)["mean_unavailability"][0] for flag in (True, False))
    simulated = study(plant(True), "simulation", horizon=500, runs=3000, confidence=0.9999)["values"]
    assert is_inside(simulated, "mean_unavailability", back)
    assert not is_inside(simulated, "mean_unavailability", stay)


def test_switching_back_is_saved_only_where_it_is_used():
    for flag in (False, True):
        drawn = project(diagram("in>A>out", A=standby({"p": 2}, switch_back=flag)), {"p": exponential(9, 1)})
        saved = project_to_bytes(drawn)
        assert (b"switch_back" in saved, project_from_bytes(saved)) == (flag, drawn)


@pytest.mark.parametrize("ratio", [1e3, 1e6, 1e9])
def test_repair_far_quicker_than_failure_costs_no_digit(ratio):
    found = figures(project(PAIR, {"p": exponential(ratio, 1)}), 1e-6, 1e3)
    rate = 1 / ratio
    assert found["mttff"] == pytest.approx((3 * rate + 1) / (2 * rate**2), rel=1e-9)
    late = 2 * rate**2 * (1e3 - 1)
    assert found["unreliability_with_repair"] == pytest.approx([(rate * 1e-6) ** 2, late], rel=1e-6 + 5 * rate, abs=0)
    assert found["mean_unavailability"][0] == pytest.approx((rate * 1e-6) ** 2 / 3, rel=1e-6, abs=0)


def birth_and_death(units, required, life, repair):
    """The mean time to step from each number of failed units to the next, added up."""
    step, total = 0, 0
    for down in range(units - required + 1):
        step = (1 + down / repair * step) / ((units - down) / life)
        total += step
    return total


@pytest.mark.parametrize("life", [30, 1e5])
def test_a_chain_too_large_for_dense_matrices(life):
    """Ten unlike parts with the same figures are not lumped: 386 up states, where ten like units have five."""
    parts = {f"p{i}": exponential(life, 2) for i in range(10)}
    apart, lumped = (
        figures(project(diagram("in>A>out", A={"units": units, "required": 6}), parts), 0.01, 3, 60, 1e5)
        for units in (dict.fromkeys(parts, 1), {"p0": 10})
    )
    assert apart["mttff"] == pytest.approx(birth_and_death(10, 6, life, 2), rel=1e-8)
    assert apart["unreliability_with_repair"] == pytest.approx(lumped["unreliability_with_repair"], rel=1e-8, abs=0)


def test_stages_that_share_something_do_not_spoil_the_others():
    """Three common causes and a mirror each tie two of many stages together. The stages still multiply."""
    parts = {f"p{i}": exponential(500 + i, 9) for i in range(30)}

    def plant(numbers):
        links = " ".join(f"s{i}>a{i}>j{i}>c{i}>e{i} s{i}>b{i}>j{i}>d{i}>e{i}" for i in numbers)
        ends = ["in", *(end for i in numbers for end in (f"s{i}", f"e{i}")), "out"]
        blocks = {
            f"{x}{i}": {"units": {f"p{i}": 1}} if x in "abcd" else {"junction": 1} for i in numbers for x in "abcdsje"
        }
        blocks |= {f"d{i}": {"mirror": f"a{i}"} for i in numbers if i % 2}
        drawn = diagram(links + "".join(f" {u}>{v}" for u, v in zip(ends[::2], ends[1::2], strict=True)), **blocks)
        return project(struck(drawn, **{f"x{i}": ([f"b{i}", f"c{i}"], 0.2) for i in numbers}), parts)

    whole = figures(plant(range(8)), 900)
    assert "approximate" not in whole["notes"]
    each = [Markov(plant([i])).reliability(900) for i in range(8)]
    assert whole["reliability_with_repair"] == pytest.approx([math.prod(each)], rel=1e-8)


def test_trains_on_two_buses_are_written_out_for_their_chain():
    bus, parts = {"units": {"q": 1}}, {"p": exponential(80, 9), "q": exponential(200, 5)}
    trains = {side: diagram("in>Power>Pump>out", Power={"mirror": side.upper(), "of": "main"}) for side in "ab"}
    blocks = {"A": bus, "B": bus, "X": {"diagram": "a", "count": 2}, "Y": {"diagram": "b"}, "Z": {"diagram": "a"}}
    nested = project(diagram("in>X>V>out in>Y>V in>Z>V", V={"junction": 2}, **blocks), parts, diagrams=trains)
    flat = diagram("in>A>X>V>out in>B>Y>V A>Z>V", V={"junction": 2}, A=bus, B=bus, X={"units": {"p": 2}})
    found = figures(nested, 100)
    assert found["mttff"] == pytest.approx(Markov(project(flat, parts)).mean_time_to_failure(), rel=1e-8)


@pytest.mark.parametrize("delay", [None, 4])
def test_the_renewal_equation_gives_what_the_chain_does(delay):
    """A Weibull life of shape 1 is exponential, but takes the numerical way."""
    numerical, exact = (
        figures(project(PAIR, {"p": delayed(part, delay) if delay else part}), 1e-3, 2, 50, 8760, 1e8)
        for part in (weibull(1, 900, 12), exponential(900, 12))
    )
    for key in ("mean_unavailability", "expected_failures"):
        assert numerical[key] == pytest.approx(exact[key], rel=2e-4, abs=0)


@pytest.mark.parametrize(
    "part",
    [
        weibull(0.6, 100, 8),
        weibull(12, 100, 8),
        weibull(2, 100) | {"repair": {"model": "lognormal", "mu": 2, "sigma": 1}},
        delayed(weibull(2, 100, 3), 6, "constant"),
        exponential(90) | {"repair": {"model": "constant", "value": 11}},
        {"life": {"model": "constant", "value": 90}, "repair": {"model": "exponential", "mean": 9}},
        delayed(
            {"life": {"model": "constant", "value": 90}, "repair": {"model": "exponential", "mean": 9}}, 3, "constant"
        ),
    ],
    ids=range(7),
)
def test_other_laws_agree_with_the_simulation(part):
    drawn = project(PAIR, {"p": part})
    found, simulated = figures(drawn, 700), study(drawn, "simulation", horizon=700, runs=20_000, confidence=0.9999)
    assert is_inside(simulated["values"], "mean_unavailability", found["mean_unavailability"][0])
    assert is_inside(simulated["values"], "mean_failures", found["expected_failures"][0])
    assert "approximate" in found["notes"]


@pytest.mark.parametrize("seed", range(12))
def test_gamma_lives_fail_as_their_chain_of_phases_does_at_every_time(seed):
    """The curves are pieced together from lattices of different lengths, so the scale is drawn from a wide range."""
    rng = random.Random(seed)
    phases, scale = rng.randint(2, 6), 10 ** rng.uniform(-1, 4)
    repair, times = scale * 10 ** rng.uniform(-2.5, 0), scale * np.geomspace(0.5, 3000, 30)
    part = {"life": {"model": "gamma", "shape": phases, "scale": scale}, "repair": exponential(repair)["life"]}
    rates = np.zeros((phases + 3, phases + 3))  # the last two count the failures and the time spent down
    rates[: phases + 1, : phases + 1] = np.roll(np.eye(phases + 1), 1, axis=1) - np.eye(phases + 1)
    rates[phases - 1, -2] = 1
    rates /= np.array([*[scale] * phases, repair, 1, 1])[:, None]
    rates[phases, -1] = 1
    down, failures, time_down = np.transpose([linalg.expm(rates * time)[0, -3:] for time in times])
    found = figures(project("in>A>out", {"p": part}), *times)
    assert found["unavailability"] == pytest.approx(down, rel=2e-5)
    assert found["expected_failures"] == pytest.approx(failures, rel=2e-4)
    assert found["mean_unavailability"] == pytest.approx(time_down / times, rel=2e-4)


def test_one_unit_of_any_law_fails_first_when_its_life_ends():
    found = figures(project("in>A>B>out", {"p": weibull(2, 100, 8)}), 50)
    assert found["reliability_with_repair"] == pytest.approx([math.exp(-0.5)])
    assert found["mttff"] == pytest.approx(found["mttf"], rel=1e-8)
    assert "approximate" not in found["notes"]


def test_vesely_is_the_integral_of_the_conditional_rate(monkeypatch):
    monkeypatch.setattr(first_failure, "MOST_UP_STATES", 1)
    drawn, rate, repair = project(PAIR, {"p": exponential(150, 5)}), 1 / 150, 1 / 5

    def hazard(time):
        down = rate / (rate + repair) * -math.expm1(-(rate + repair) * time)
        return 2 * down * (1 - down) * rate / (1 - down**2)

    found = figures(drawn, 10, 1000)
    expected = [math.exp(-integrate.quad(hazard, 0, time)[0]) for time in (10, 1000)]
    assert found["reliability_with_repair"] == pytest.approx(expected, rel=1e-8)
    assert found["mttff"] == pytest.approx(2475, rel=0.035)
    result = plan("system", drawn, diagram="main", times=[1000])
    assert ("is about 0.66" in result.summary, "approximate" in result.basis) == (True, True)


@pytest.mark.parametrize("backup", [fixed(0.9), weibull(2, 300)])
def test_no_approximation_where_a_backup_stays_down(backup):
    """The pair first fails at the first failure of "p" after the backup has gone."""
    drawn = project(diagram(PAIR, B={"units": {"q": 1}}), {"p": exponential(10, 1), "q": backup})
    rng, life = np.random.default_rng(0), backup["life"]
    gone = np.where(rng.random(10**6) < 0.9, np.inf, 0) if "reliability" in life else 300 * rng.weibull(2, 10**6)
    is_down = (gone > 0) & (rng.random(10**6) < 1 / 11)
    lasts = gone + np.where(is_down, 0, rng.exponential(10, 10**6))
    found = figures(drawn, 300)
    assert found["reliability_with_repair"][0] == pytest.approx((lasts > 300).mean(), abs=0.01)
    assert found["mttff"] == (None if "reliability" in life else pytest.approx(lasts.mean(), rel=0.02))
    assert "approximate" not in found["notes"]


def test_a_scheduled_stop_is_a_failure_if_the_other_is_down_then():
    drawn = project(diagram(PAIR, B={"units": {"q": 1}}), {"p": exponential(50, 5), "q": constant(90, 10)})

    def down(time):
        return -math.expm1(-0.22 * time) / 11

    stops = [integrate.quad(down, start, start + 10)[0] for start in (90, 190)]
    found = figures(drawn, 89, 250)
    assert found["mean_unavailability"] == pytest.approx([0, sum(stops) / 250], rel=1e-8)
    assert found["expected_failures"] == pytest.approx([0, down(90) + down(190) + (20 - sum(stops)) / 50], rel=1e-8)


def test_units_that_keep_step_fail_together_once_a_period():
    found = figures(project(PAIR, {"p": constant(0.7, 0.1)}), 0.69, 0.7, 8)
    assert (found["expected_failures"].tolist(), found["reliability_with_repair"].tolist()) == ([0, 1, 10], [1, 0, 0])
    assert (found["mean_unavailability"][2], found["mtbf"], found["mttff"]) == pytest.approx(
        (1 / 8, 0.8, 0.7), rel=1e-5
    )
    far = figures(project(PAIR, {"p": constant(0.7, 0.1)}), 1e9)
    assert np.isnan(far["expected_failures"][0])
    assert '"p" fails or is renewed too often' in far["notes"]


def test_without_repair_the_keys_hold_the_figures_without_it():
    drawn = project("in>A>out", {"p": exponential(100)})
    found = figures(drawn, 0, 50)
    assert (found["mttff"], found["mtbf"]) == (found["mttf"], None)
    assert found["expected_failures"].tolist() == found["unreliability_with_repair"].tolist()
    assert found["mean_availability"] == pytest.approx([1, 2 * -math.expm1(-0.5)], rel=1e-10)
    shown = plan("system", drawn, diagram="main", times=[50]).tables[0].shown_columns()
    assert not [column.label for column in shown if "repair" in column.label or "Mean" in column.label]


def test_a_repaired_plant_leads_with_its_own_figures():
    drawn = project(PAIR, {"p": exponential(150, 5, cost=2)}, mission_time=1000)
    result = plan("system", drawn, diagram="main", times=[1000])
    assert result.summary == (
        "Long-run availability is 0.998959, or 9.12 h down a year in 3.65 outages; the MTBF is 2402.5 h, "
        "down time included. "
        "With repair, the chance of no failure in the first 1000 h is 0.6684."
    )
    assert [plot.title for plot in result.plots()] == ["Unavailability", "Reliability", "Hazard"]
    labels = {column.key: column.label for column in result.tables[0].columns}
    assert all(labels[key].endswith("without repair") for key in ("reliability", "unreliability", "hazard"))
    quick, whole = overviews(drawn, "main", (), lambda *_: None)
    assert [f.text for f in quick.figures.values()] == ["0.998959", "9.12 h", "3.65", "2402.5 h", PENDING, PENDING, "4"]
    assert {key: (f.label, f.text) for key, f in whole.figures.items() if key[:4] in ("mttf", "reli")} == {
        "reliability_with_repair": ("No outage in 1000 h", "0.6684"),
        "mttff": ("MTTFF", "2475 h"),
        "reliability": ("Reliability at 1000 h without repair", "0.002544"),
        "mttf": ("MTTF without repair", "225 h"),
    }


def test_a_plant_with_a_part_that_is_never_repaired_is_judged_over_its_mission():
    parts = {"p": exponential(150, 5), "q": exponential(9000)}
    drawn = project(diagram("in>A>B>out", B={"units": {"q": 1}}), parts, mission_time=1000)
    down, failures = Markov(drawn).over(1000)
    seen = overview(drawn, "main").figures
    assert (seen["downtime"].value, seen["mtbf"].value) == pytest.approx((8760 * down, 1000 / failures))
    assert plan("system", drawn, diagram="main", times=[1000]).summary.startswith("Over the first 1000 h, mean avail")


def test_two_designs_stand_side_by_side_before_their_orders():
    drawn = project(PAIR, {"p": exponential(150, 5, cost=2)}, diagrams={"single": diagram("in>A>out")})
    result = plan("compare", drawn, first="single", second="main")
    assert result.summary.startswith('"single" is down 283 h a year for 2 in cost, and "main" 9.12 h a year for 4 in')
    rows = result.to_json()["tables"][result.tables[0].key]
    assert [(row["unavailability"], row["mtbf"], row["resource cost"]) for row in rows] == [
        pytest.approx((1 / 31, 155, 2)),
        pytest.approx((1 / 31**2, 2402.5, 4)),
    ]


def test_a_design_without_an_exact_availability_is_simulated_beside_its_orders():
    main = diagram("in>A>out", A=standby({"p": 2}))
    drawn = project(main, {"p": weibull(2, 150, 5)}, diagrams={"single": diagram("in>A>out")})
    result = plan("compare", drawn, first="single", second="main").to_json()
    single, spared = (row["availability"] for row in result["tables"]["side_by_side"])
    assert single == pytest.approx(1 / (1 + 5 / (150 * math.gamma(1.5))))
    assert 0.9999 < spared < 1
    assert any("simulated" in note for note in result["notes"])
    assert result["tables"]["orders"][0]["verdict"] == "first_smaller"
