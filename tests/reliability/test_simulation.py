"""The simulation against Markov chains and the exact engine."""

import random
from itertools import product

import numpy as np
import pytest
import samples
from markov import Markov
from samples import diagram, exponential, fixed, project, standby, struck, study, weibull

from standfast.main import CATALOGUE
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Cancelled
from standfast.reliability.project.paths import path_graph
from standfast.reliability.rbd.simulation import runs

PAIR = diagram("in>A>out", A={"units": {"p": 2}})


def simulated(drawn, horizon, runs=3000, confidence=0.9999, **inputs):
    return study(drawn, "simulation", horizon=horizon, runs=runs, confidence=confidence, **inputs)


def covers(record, key, truth):
    return record[f"{key}_low"] - 1e-12 <= truth <= record[f"{key}_high"] + 1e-12


PLANTS = {
    "vote": diagram("in>A>B>out", A={"units": {"p": 2, "q": 1}, "required": 2}),
    "cold": diagram("in>A>out", A=standby({"p": 1, "q": 2})),
    "warm, poor switch": diagram("in>A>out in>B>out", A=standby({"q": 2, "p": 2}, 2, 0.4, 0.7)),
    "shocks": struck(
        diagram("in>A>out in>B>C>out", A=standby({"p": 2}, 1, 0, 0.9), C={"units": {"q": 1}}), c=("AB", 0.3)
    ),
    "never repaired": diagram("in>A>out in>B>out", B={"units": {"worn": 1}}),
}


@pytest.mark.parametrize(("name", "crews"), [*product(PLANTS, [1, None]), ("vote", 2), ("shocks", 2)])
def test_agrees_with_the_markov_chain(name, crews):
    drawn = project(PLANTS[name], {"p": exponential(10, 4), "q": exponential(6, 9), "worn": exponential(20)})
    result, chain = simulated(drawn, 60, crews=crews), Markov(drawn, crews)
    values, (down, failures) = result["values"], chain.over(60)
    assert covers(values, "mean_unavailability", down)
    assert values["mean_unavailability_high"] < 1.4 * values["mean_unavailability_low"]
    assert covers(values, "mean_failures", failures)
    assert covers(values, "mean_down_time", 60 * down / failures)
    assert covers(values, "reliability", chain.reliability(60))
    assert covers(values, "mean_time_to_first_failure", chain.mean_time_to_failure())
    for row in result["tables"]["over_time"][::4]:
        assert covers(row, "unavailability", chain.unavailability(row["time"]))
        assert covers(row, "reliability", chain.reliability(row["time"]))


@pytest.mark.parametrize("seed", range(12))
def test_random_diagram_of_any_laws_agrees_with_the_exact_engine(seed):
    rng = random.Random(seed)
    lognormal = {"model": "lognormal", "mu": 0.5, "sigma": 0.6}
    parts = {"p": weibull(2, 10) | {"repair": lognormal}, "q": weibull(0.8, 40), "r": fixed(0.8)}
    while True:
        main = samples.random_diagram(rng, list(parts), 9, ["inner"])
        if (
            path_graph(main)
            and samples.study(drawn := project(main, parts, diagrams={"inner": PAIR}), "system", times=[0, 20])[
                "tables"
            ]["over_time"][1]["unavailability"]
        ):
            break
    rows = simulated(drawn, 20)["tables"]["over_time"][1::4]
    exact = study(drawn, "system", times=[row["time"] for row in rows])["tables"]["over_time"]
    assert all(covers(row, "unavailability", truth["unavailability"]) for row, truth in zip(rows, exact, strict=True))


@pytest.mark.parametrize(
    "main",
    [
        diagram("in>A>out", A=standby({"p": 1, "q": 2}, 1, 0.4, 0.9)),
        diagram("in>A>out", A=standby({"p": 4}, 2, 0, 0.9)),
        struck(diagram("in>A>out in>B>out", A=standby({"p": 2})), c=("AB", 0.2)),
    ],
)
def test_spares_that_wear_out_agree_with_the_convolution(main):
    drawn = project(main, {"p": weibull(2.5, 10), "q": weibull(1.5, 6)})
    values, exact = simulated(drawn, 12, runs=20_000)["values"], study(drawn, "system", times=[12])
    assert covers(values, "reliability", exact["tables"]["over_time"][0]["reliability"])
    assert covers(values, "mean_time_to_first_failure", exact["values"]["mttf"])


def test_shocks_keep_their_share_among_repaired_units_that_wear_out():
    drawn = project(struck(diagram("in>A>B>out"), c=("AB", 0.1)), {"p": weibull(3, 10, 0.01)})
    shares = {row["block"]: row["share"] for row in simulated(drawn, 500, runs=100)["tables"]["last_to_fail"]}
    assert (
        0.1 / 1.9 < shares["c (common cause)"] < 0.1
    )  # the hazard of the older of two lies between their mean and sum


def test_no_shock_is_spent_on_units_that_have_all_failed():
    drawn = project(struck(PAIR, c=("A", 0.5)), {"p": exponential(1)})
    assert covers(simulated(drawn, 1e12)["values"], "mean_time_to_first_failure", 2 - 1 / 1.5)


def test_many_units_with_one_crew_form_a_birth_and_death_chain():
    drawn = project(diagram("in>A>out", A={"units": {"p": 100}, "required": 98}), {"p": exponential(200, 1)})
    weights = np.cumprod([1, *((100 - down) / 200 for down in range(100))])
    row = simulated(drawn, 100, crews=1)["tables"]["over_time"][-1]
    assert covers(row, "unavailability", weights[3:].sum() / weights.sum())


def test_two_way_grid_agrees_with_the_exact_engine():
    drawn = samples.grid(5).but(parts={"p": fixed(0.75)})
    exact = study(drawn, "system", times=[1])["tables"]["over_time"][0]["unreliability"]
    assert covers(simulated(drawn, 1, runs=10_000)["values"], "mean_unavailability", exact)


def test_intervals_cover_as_often_as_they_say():
    drawn = project(PAIR, {"p": exponential(20, 1)})
    truth = Markov(drawn, 1).over(40)[0]
    hits = sum(
        covers(simulated(drawn, 40, 300, 0.8, crews=1, seed=seed)["values"], "mean_unavailability", truth)
        for seed in range(30)
    )
    assert 18 <= hits <= 29


def test_a_seed_gives_the_same_answer_on_any_number_of_cores(monkeypatch):
    drawn = project(PLANTS["shocks"], {"p": weibull(2, 10, 4), "q": exponential(6, 9)})
    here = simulated(drawn, 30, crews=1, seed=5)
    for cores in (1, 5):
        monkeypatch.setattr(runs, "cores", lambda cores=cores: cores)
        assert simulated(drawn, 30, crews=1, seed=5) == here
    assert simulated(drawn, 30, crews=1, seed=6)["values"] != here["values"]


@pytest.mark.parametrize("cores", [1, 2])
def test_progress_rises_and_cancel_stops_it(cores, monkeypatch):
    monkeypatch.setattr(runs, "cores", lambda: cores)
    entry = {"kind": "simulation", "diagram": "main", "horizon": 1e6, "runs": 2000}
    seen = []

    def progress(fraction, step):
        seen.append(fraction)
        if fraction > 0.001:
            raise Cancelled

    with pytest.raises(Cancelled):
        CATALOGUE.run(project(PAIR, {"p": exponential(10, 1)}, studies={"s": entry}), "s", progress)
    assert seen == sorted(seen)


def test_no_failure_seen_gives_a_bound_and_not_a_certainty():
    result = simulated(project(PAIR, {"p": exponential(1e9, 1)}), 10, runs=1000, confidence=0.95)
    values = result["values"]
    assert (values["mean_unavailability"], values["mean_time_to_first_failure"]) == (0, None)
    assert values["mean_unavailability_high"] == pytest.approx(1 - 0.025**0.001)
    assert "failed in 0 of the histories" in result["notes"][0]


def test_a_fixed_availability_gives_no_failure_counts():
    result = simulated(project(PAIR, {"p": {"life": {"model": "fixed", "availability": 0.7}}}), 10)
    assert covers(result["values"], "mean_unavailability", 0.09)
    assert result["values"]["mean_failures"] is result["values"]["reliability"] is None


@pytest.mark.parametrize(
    ("main", "inputs", "words"),
    [
        (PAIR, {"horizon": 1e12}, "horizon: a history would have"),
        (PAIR, {"horizon": 1e5, "runs": 10**7}, "runs: that would be"),
        (diagram("in>A>B>C>out", **{n: {"units": {"p": 9000}} for n in "ABC"}), {"horizon": 1}, "at most 20000 units"),
        (diagram("in>A"), {"horizon": 1}, "no path"),
    ],
)
def test_too_much_is_refused_at_once(main, inputs, words):
    with pytest.raises(StandfastError, match=words):
        study(project(main, {"p": exponential(10, 1)}), "simulation", **inputs)
