"""Preventive renewal, its best age, life-cycle cost and spares, against closed forms, chains and the simulation."""

import math
import random

import numpy as np
import pytest
from plants import delayed
from proof_tests import proof_tested
from samples import diagram, exponential, fixed, plan, project, standby, struck, study, weibull
from scipy import integrate, optimize, stats

from standfast.main import StandfastError
from standfast.optimization.plans.stocks import least_stock

PAIR = diagram("in>A>out", A={"units": {"p": 2}})


def renewed(part, age, duration=0, cost=0):
    return part | {"preventive": {"age": age, "duration": duration, "cost": cost}}


def random_part(rng):
    scale = 10 ** rng.uniform(0, 4)
    part = weibull(rng.choice([0.8, 1, 2, 3.5, 8]), scale, scale * rng.uniform(0.01, 0.2))
    if rng.random() < 0.3:
        part["repair"] = {"model": "constant", "value": scale * rng.uniform(0.02, 0.2)}
    part = delayed(part, scale * 0.03) if rng.random() < 0.3 else part
    return renewed(part, scale * rng.uniform(0.4, 1.2), rng.choice([0, 0.02, 0.1]) * scale), scale


def is_inside(found, key, figure):
    return found[f"{key}_low"] <= figure <= found[f"{key}_high"]


@pytest.mark.parametrize("seed", range(16))
def test_renewed_units_agree_with_the_simulation(seed):
    rng = random.Random(seed)
    part, scale = random_part(rng)
    drawn, horizon = project(rng.choice([PAIR, "in>A>out", "in>A>B>out"]), {"p": part}), scale * rng.choice([2, 7, 30])
    found = study(drawn, "simulation", horizon=horizon, runs=6000, confidence=0.99999)
    exact = study(drawn, "system", times=[row["time"] for row in found["tables"]["over_time"]])["tables"]["over_time"]
    assert is_inside(found["values"], "mean_unavailability", exact[-1]["mean_unavailability"])
    assert is_inside(found["values"], "mean_failures", exact[-1]["expected_failures"])
    for row, figures in zip(found["tables"]["over_time"], exact, strict=True):
        assert is_inside(row, "unavailability", figures["unavailability"])


@pytest.mark.parametrize("seed", range(8))
def test_the_long_run_is_the_mean_cycle_and_the_curves_reach_it(seed):
    part, scale = random_part(random.Random(seed))
    drawn = project("in>A>out", {"p": part})
    held, age, duration = drawn.parts["p"], part["preventive"]["age"], part["preventive"]["duration"]
    life = stats.weibull_min(part["life"]["shape"], scale=scale)
    up = integrate.quad(life.sf, 0, age, epsrel=1e-12)[0]
    down = life.cdf(age) * sum(law.mean_time for law in (held.repair, held.delay) if law) + life.sf(age) * duration
    found = study(drawn, "system", times=[2000 * scale, 4000 * scale])
    frequency = (1 if duration else life.cdf(age)) / (up + down)
    assert found["values"]["steady_unavailability"] == pytest.approx(down / (up + down), rel=1e-9)
    assert found["values"]["failure_frequency"] == pytest.approx(frequency, rel=1e-9)
    early, late = found["tables"]["over_time"]
    failures = late["expected_failures"] - early["expected_failures"]
    assert (failures / (2000 * scale), late["unavailability"]) == pytest.approx(
        (frequency, down / (up + down)), rel=2e-3
    )


@pytest.mark.parametrize("age", [30, 100, 400])
def test_renewing_an_exponential_life_in_no_time_changes_nothing(age):
    times = [20, age, 1.01 * age, 2 * age, 777, 5000]
    plain, kept = (
        study(project(PAIR, {"p": part}), "system", times=times)
        for part in (exponential(150, 5), renewed(exponential(150, 5), age))
    )
    assert kept["values"]["steady_unavailability"] == pytest.approx(plain["values"]["steady_unavailability"], rel=1e-10)
    for found, expected in zip(kept["tables"]["over_time"], plain["tables"]["over_time"], strict=True):
        for key in ("unavailability", "mean_unavailability", "expected_failures"):
            assert found[key] == pytest.approx(expected[key], rel=2e-3)


def test_the_first_stop_of_a_renewed_unit():
    lasts, up = math.exp(-0.25), integrate.quad(lambda time: math.exp(-((time / 100) ** 2)), 0, 50)[0]
    for duration, mttff, reliability in ((0, up / (1 - lasts), lasts**2 * math.exp(-0.04)), (3, up, 0)):
        found = study(project("in>A>out", {"p": renewed(weibull(2, 100, 5), 50, duration)}), "system", times=[120])
        assert found["values"]["mttff"] == pytest.approx(mttff, rel=1e-5)
        assert found["tables"]["over_time"][0]["reliability_with_repair"] == pytest.approx(reliability)
        assert found["tables"]["over_time"][0]["reliability"] == pytest.approx(math.exp(-1.44))
        assert 'Figures without repair also leave out the preventive renewal of "p".' in found["notes"]


def test_without_repair_only_sound_units_are_renewed():
    drawn = project("in>A>out", {"p": renewed(weibull(2, 100), 50, 10)})
    found = study(drawn, "system", times=[55, 140])
    assert [row["availability"] for row in found["tables"]["over_time"]] == pytest.approx([0, math.exp(-0.54)])
    assert found["values"]["steady_availability"] == 0
    simulated = study(drawn, "simulation", horizon=140, confidence=0.9999)["values"]
    assert is_inside(simulated, "mean_unavailability", found["tables"]["over_time"][1]["mean_unavailability"])


def test_units_that_cannot_fail_before_the_age_keep_step():
    part = renewed(exponential(1, 5), 90, 10) | {"life": {"model": "weibull", "shape": 2, "scale": 50, "location": 95}}
    assert study(project(PAIR, {"p": part}), "system")["values"]["steady_unavailability"] == pytest.approx(0.1)


def test_a_spare_covers_a_renewal_and_no_crew_is_needed():
    part = renewed(exponential(1e12, 5), 90, 10)
    cold = project(diagram("in>A>out", A=standby({"p": 2})), {"p": part})
    assert study(cold, "simulation", horizon=1000, runs=10)["values"]["mean_unavailability"] == 0
    series = study(project("in>A>B>out", {"p": part}), "simulation", horizon=1000, runs=10, crews=1)["values"]
    assert (series["mean_unavailability"], series["mean_failures"]) == pytest.approx((0.1, 10))


def test_a_shock_is_repaired_and_not_taken_for_a_renewal():
    main = struck(PAIR, Flood=(["A"], 0.4))
    exact = study(project(main, {"p": exponential(100, 10)}), "system", times=[900])["tables"]["over_time"][0]
    found = study(project(main, {"p": renewed(exponential(100, 10), 30)}), "simulation", horizon=900, confidence=0.9999)
    assert is_inside(found["values"], "mean_unavailability", exact["mean_unavailability"])


@pytest.mark.parametrize("aim", ["cost", "availability"])
@pytest.mark.parametrize("seed", range(8))
def test_the_best_age_is_the_least_of_the_rate(seed, aim):
    rng = random.Random(seed)
    scale, shape = 10 ** rng.uniform(-3, 6), rng.uniform(1.5, 6)
    life, law = rng.choice(
        [
            (stats.weibull_min(shape, scale=scale), {"model": "weibull", "shape": shape, "scale": scale}),
            (stats.gamma(3 * shape, scale=scale), {"model": "gamma", "shape": 3 * shape, "scale": scale}),
            (stats.lognorm(0.3, scale=scale), {"model": "lognormal", "mu": math.log(scale), "sigma": 0.3}),
        ]
    )
    repair, stop, costs = 0.2 * scale, 0.01 * scale, (rng.uniform(1, 3), rng.uniform(10, 99))
    part = renewed(exponential(1, repair), scale, stop, costs[0]) | {"life": law, "repair_cost": costs[1]}
    planned, failed = costs if aim == "cost" else (stop, repair)

    def rate(age):
        up = integrate.quad(life.sf, 0, age, epsabs=0, epsrel=1e-12)[0]
        return (planned * life.sf(age) + failed * life.cdf(age)) / (up + repair * life.cdf(age) + stop * life.sf(age))

    best = optimize.minimize_scalar(rate, bounds=life.ppf([1e-6, 0.9]), options={"xatol": 1e-9 * scale})
    result = plan("replacement", project("in>A>out", {"p": part}), part="p", aim=aim)
    found = result.to_json()["values"]
    assert found["best_age"] == pytest.approx(best.x, rel=1e-5)
    assert found["cost_rate" if aim == "cost" else "unavailability"] == pytest.approx(best.fun, rel=1e-9)
    assert result.amendment.part.preventive.age == pytest.approx(best.x, rel=0.006)
    assert all(len(plot.series) >= 2 for plot in result.plots())


def best_age(part, **inputs):
    return plan(
        "replacement", project("in>A>out", {"p": part}), part="p", **{"planned_cost": 1, "failure_cost": 9} | inputs
    )


def test_where_renewal_never_pays():
    lognormal = {"life": {"model": "lognormal", "mu": 0, "sigma": 1.5}}
    for part, inputs in (
        (exponential(5), {}),
        (weibull(0.7, 5), {}),
        (weibull(3, 5), {"planned_cost": 9}),
        (lognormal, {}),
    ):
        result = best_age(part, **inputs)
        values = result.to_json()["values"]
        assert (values["best_age"], values["cost_rate"]) == ("inf", values["cost_rate_without"])
        assert (result.summary.startswith('Run "p" until it fails'), result.amendment) == (True, None)
    assert best_age(renewed(exponential(5), 3)).amendment.part.preventive is None


@pytest.mark.parametrize("life", [{"model": "constant", "value": 70}, {"model": "pareto", "shape": 9, "scale": 70}])
def test_a_life_with_an_earliest_failure_is_renewed_just_before_it(life):
    result = best_age({"life": life})
    assert result.to_json()["values"]["cost_rate"] == pytest.approx(1 / 70)
    assert 69.9 < result.amendment.part.preventive.age <= 70 - 1e-9 * (life["model"] == "constant")


@pytest.mark.parametrize(
    ("part", "inputs", "refusal"),
    [
        (weibull(3, 5), {"planned_cost": 0}, "planned_cost: must be more than 0"),
        (weibull(3, 5), {"failure_cost": None}, 'failure_cost: give it here, since "p" has none'),
        (weibull(3, 5), {"aim": "availability"}, "aim: availability needs a repair time"),
        (weibull(3, 5, 1), {"aim": "availability"}, "duration: give a time above 0"),
        (fixed(0.9), {}, 'cannot honour the fixed probability of the part "p"'),
        (proof_tested(5, 1), {}, 'cannot honour the proof test of the part "p"'),
        ({"life": {"model": "pareto", "shape": 0.9, "scale": 1}}, {}, "has no finite mean"),
    ],
    ids=range(7),
)
def test_replacement_refuses(part, inputs, refusal):
    with pytest.raises(StandfastError, match=refusal):
        best_age(part, **inputs)


def repairs_an_hour(main, parts, **more):
    priced = {name: part | {"repair_cost": 1, "lead_time": 1} for name, part in parts.items()}
    drawn = project(main, priced, **more)
    costs = {row["part"]: row["repairs"] for row in study(drawn, "life_cycle_cost", horizon=1)["tables"]["parts"]}
    demands = {row["part"]: row["demand_per_year"] / 8760 for row in study(drawn, "spares")["tables"]["stock"]}
    assert demands == pytest.approx({name: costs[name] for name in parts})
    return demands


def test_spares_that_wait_need_fewer_repairs():
    """A cold pair has 0, 1 or 2 units down, in the ratios 1 : ρ : ρ² / 2, and one fails while any is up."""
    parts, rate = {"p": exponential(100, 20)}, 1.2 / 1.22 / 100
    assert repairs_an_hour(diagram("in>A>out", A=standby({"p": 2})), parts) == pytest.approx({"p": rate})
    inner = {"one": diagram("in>A>out"), "pair": diagram("in>T>out", T={"diagram": "one", "count": 2, "standby": {}})}
    nested = diagram("in>A>B>out", A={"diagram": "pair", "count": 3})
    assert repairs_an_hour(nested, parts, diagrams=inner) == pytest.approx({"p": 3 * rate + 1 / 120})


def test_the_repairs_of_unlike_spares_and_after_shocks():
    parts = {"p": exponential(100, 20), "q": exponential(100, 5)}
    mains = repairs_an_hour(diagram("in>A>out", A=standby({"p": 1, "q": 1}, switch_back=True)), parts)
    assert mains["p"] == pytest.approx(1 / 120)
    assert mains["q"] < 1 / 600
    nearly_hot = struck(diagram("in>A>out", A=standby({"p": 1, "q": 1}, dormant=1 - 1e-9)), Flood=(["A"], 0.4))
    assert repairs_an_hour(nearly_hot, parts) == pytest.approx({"p": 1 / 120, "q": 1 / 105})


def test_each_mode_of_a_tested_unit_is_repaired():
    found = repairs_an_hour(PAIR, {"p": proof_tested(100, 10, detected=0.5, coverage=0.4, full_interval=50)})
    assert found["p"] == pytest.approx(2 * (0.005 - math.expm1(-0.02) / 10 - math.expm1(-0.15) / 50))


def test_costs_by_kind_and_by_part():
    parts = {"p": exponential(990, 10, price=70) | {"repair_cost": 50}, "q": exponential(1980, 20, price=9)}
    drawn = project(diagram("in>A>B>out", B={"units": {"q": 1}}, Loose={"units": {"p": 3}}), parts, time_unit="d")
    inputs = {"horizon": 3650, "downtime_cost": 1000, "outage_cost": 300, "discount_rate": 0.05}
    found = study(drawn, "life_cycle_cost", **inputs)
    span = integrate.quad(lambda day: 1.05 ** (-day / 365), 0, 3650)[0]
    lost = 1000 * (1 - 0.99**2) + 300 * 0.99 * (1 / 1000 + 1 / 2000)
    expected = {"purchase": 289, "repairs": 0.05 * span, "preventive": 0, "downtime": lost * span}
    assert found["values"] == pytest.approx(expected | {"total": sum(expected.values())})
    by_part = {row["part"]: row["downtime"] for row in found["tables"]["parts"]}
    assert by_part["q"] == pytest.approx(span * (1000 * (1 - 0.99**2) / 2 + 300 * 0.99 / 2000))
    assert 'No repair cost is given for "q", so 0 is taken.' in found["notes"]
    with pytest.raises(StandfastError, match='discount_rate: a year has no known length in "km"'):
        study(drawn.but(time_unit="km"), "life_cycle_cost", **inputs)


@pytest.mark.parametrize("mean", [0, 1e-6, 0.3, 12, 4000])
@pytest.mark.parametrize("wanted", [0.01, 0.5, 0.95, 1 - 1e-12])
def test_the_stock_is_the_least_that_fills_enough(mean, wanted):
    size, fill_rate, wait = least_stock(0.5, 2 * mean, wanted)[:3]
    on_order, counts = stats.poisson(mean), np.arange(6000)
    assert on_order.sf(size - 1) <= 1 - wanted < on_order.sf(size - 2)
    assert fill_rate == pytest.approx(on_order.cdf(size - 1))
    assert wait == pytest.approx(np.maximum(counts - size, 0) @ on_order.pmf(counts) / 0.5, rel=1e-6, abs=1e-300)


def test_spares_say_what_they_leave_out_or_suppose():
    parts = {
        "p": renewed(weibull(2, 100, 1e-9), 50) | {"lead_time": 10},
        "once": exponential(400) | {"lead_time": 10},
        "worn": weibull(1, 99, 1) | {"lead_time": 10},
        "bare": exponential(5, 1),
    }
    blocks = {"B": {"units": {"once": 1}}, "C": standby({"worn": 2}), "D": {"units": {"bare": 1}}}
    found = study(project(diagram("in>A>B>C>D>out", **blocks), parts), "spares")
    up = integrate.quad(lambda time: math.exp(-((time / 100) ** 2)), 0, 50)[0]
    *exact, worn = [row["demand_per_year"] / 8760 for row in found["tables"]["stock"]]
    assert exact == pytest.approx([1 / up, 1 / 400])
    assert worn == pytest.approx(1 / 99, rel=0.02)  # one of the two runs nearly all the time
    assert all(map(str.__contains__, found["notes"], ('lead time: "bare"', '"once" is taken')))
    assert any("simulated alone" in note for note in found["notes"])
    without = plan("spares", project(PAIR, {"p": parts["bare"]}), diagram="main")
    assert (without.summary[:23], without.tables[0].rows) == ("No part has a lead time", [])
