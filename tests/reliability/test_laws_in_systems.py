"""Every law as a part's life: against scipy's quadrature, and one study against another."""

import math

import numpy as np
import pytest
from laws import FRAILTIES, USUAL
from samples import diagram, plan, project, standby, struck, study
from scipy import integrate, stats

from standfast.main import load_project, save_project
from standfast.optimization.plans.minimal_repair import TimeBetweenFailures
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.distributions.catalogue import law_of_time

LAWS = {**USUAL, **FRAILTIES}
EVERY = pytest.mark.parametrize("model", LAWS)
PARETO = {"model": "pareto", "shape": 0.8, "scale": 10}
REPAIR = {"model": "exponential", "mean": 200}


def survival(law):
    return lambda times: law.survival(np.asarray(times, dtype=float).ravel()).success.reshape(np.shape(times))


def pair(life, **more):
    return project("in>A>out in>B>out", {"p": {"life": life, **more}})


@EVERY
def test_a_pair_in_parallel_is_saved_and_has_its_mean_life(model, tmp_path):
    save_project(pair(LAWS[model]), tmp_path / "a.rbd.json")
    assert (drawn := load_project(tmp_path / "a.rbd.json")) == pair(LAWS[model])
    law = law_of_time(LAWS[model])
    edges = np.array([0, *law.time_at(np.array([-np.inf, -2, 0, 1, 2, 4]))])
    both = integrate.tanhsinh(lambda t: survival(law)(t) ** 2, edges[:-1], edges[1:]).integral.sum()
    assert study(drawn, "system")["values"]["mttf"] == pytest.approx(2 * law.mean_time - both, rel=1e-8)
    assert study(drawn, "ageing")["values"]["mean_life"] == pytest.approx(2 * law.mean_time - both, rel=1e-7)


@EVERY
def test_availability_agrees_with_a_simulation(model):
    drawn = project("in>A>out", {"p": {"life": LAWS[model], "repair": REPAIR}})
    rows = study(drawn, "simulation", horizon=2000, runs=4000, confidence=0.99999)["tables"]["over_time"]
    row = rows[len(rows) // 2]
    exact = study(drawn, "system", times=[row["time"]])["tables"]["over_time"][0]["unavailability"]
    assert row["unavailability"] == pytest.approx(exact, abs=4.5 * math.sqrt(exact * (1 - exact) / 4000))


@pytest.mark.parametrize(
    "model", [model for model in LAWS if model not in ("kumaraswamy", "odds frailty", "reversed_hazard frailty")]
)
def test_a_cold_spare_adds_a_life(model):
    law, time = law_of_time(LAWS[model]), 2100
    start = law.support[0]
    later = integrate.tanhsinh(
        lambda t: law.density(t) * survival(law)(time - t), [start, time - start], [time - start, time]
    ).integral.sum()
    drawn = project(diagram("in>A>out", A=standby({"p": 2})), {"p": {"life": law}})
    result = study(drawn, "system", times=[time])
    assert result["tables"]["over_time"][0]["reliability"] == pytest.approx(survival(law)(time) + later, rel=1e-6)
    assert result["values"]["mttf"] == pytest.approx(2 * law.mean_time, rel=1e-6)


@pytest.mark.parametrize(("model", "dormant"), [("kumaraswamy", 0), ("pareto", 0.5)])
def test_standby_of_bounded_lives_is_left_to_a_simulation(model, dormant):
    drawn = project(diagram("in>A>out", A=standby({"p": 2}, dormant=dormant)), {"p": {"life": LAWS[model]}})
    found, mean = study(drawn, "system"), drawn.parts["p"].life.mean_time
    assert any("earliest or a latest time" in note for note in found["notes"])
    assert (
        mean < found["values"]["mttf"] < 2 * mean
        if dormant
        else found["values"]["mttf"] == pytest.approx(2 * mean, rel=0.01)
    )


@EVERY
def test_a_common_cause_leaves_one_unit_as_it_is(model):
    drawn = project(struck(diagram("in>A>out in>B>out"), C=(["A", "B"], 0.3)), {"p": {"life": LAWS[model]}})
    alone = float(survival(law_of_time(LAWS[model]))(900))
    row = study(drawn, "system", times=[900])["tables"]["over_time"][0]
    assert row["reliability"] == pytest.approx(2 * alone - alone**1.7, rel=1e-12)


@pytest.mark.parametrize("model", [model for model in USUAL if law_of_time(USUAL[model]).support == (0, math.inf)])
def test_the_first_spell_of_an_inspection_plan_is_the_life(model):
    law = law_of_time(USUAL[model])
    assert TimeBetweenFailures(law, 1).mean == pytest.approx(law.mean_time, rel=1e-5)


def test_a_heavy_tail_decides_whether_the_system_has_a_mean_life():
    assert study(pair(PARETO), "system")["values"]["mttf"] == "inf"
    assert study(project("in>A>B>out", {"p": {"life": PARETO}}), "system")["values"]["mttf"] == pytest.approx(16 / 0.6)
    values = study(pair(PARETO, repair=REPAIR), "system")["values"]
    assert (values["steady_availability"], values["failure_frequency"]) == (1, 0)
    simulated = study(pair(PARETO), "simulation", horizon=100, runs=100)
    assert simulated["values"]["mean_time_to_first_failure"] is None
    assert "too heavy" in " ".join(simulated["notes"])
    assert study(pair(PARETO), "sweep", part="p", parameter="shape", start=1.5, stop=3, figure="mttf")["tables"][
        "sweep"
    ]
    with pytest.raises(StandfastError, match="a repair needs a law with a finite mean"):
        pair(REPAIR, repair=PARETO)


@pytest.mark.parametrize(
    "life", [USUAL["pareto"], {**USUAL["weibull_with_location"], "shape": 0.6}], ids=["pareto", "weibull"]
)
def test_a_falling_hazard_after_a_time_without_failures_is_not_dfr(life):
    rows = study(project("in>A>out", {"p": {"life": life}}), "ageing")["tables"]["classes"]
    holds = {row["class"]: row["holds"] for row in rows}
    assert not any(holds[name] for name in ("DFR", "IFR", "DFRA", "IFRA", "NWU", "NBU", "NWUE", "IMRL", "DMRL"))


@pytest.mark.parametrize(
    ("first", "second", "orders"),
    [
        ({"model": "pareto", "shape": 3, "scale": 1}, {"model": "pareto", "shape": 2, "scale": 2}, 4),
        ({"model": "kumaraswamy", "a": 2, "b": 2}, {"model": "pareto", "shape": 2, "scale": 5}, 4),
        ({"model": "kumaraswamy", "a": 1, "b": 1}, {"model": "kumaraswamy", "a": 1, "b": 1, "upper": 2}, 4),
        ({"model": "exponential", "mean": 1}, {"model": "weibull", "shape": 1, "scale": 1, "location": 1}, 4),
        ({"model": "exponential", "mean": 1}, {"model": "kumaraswamy", "a": 1, "b": 1, "lower": 3, "upper": 4}, 0),
    ],
    ids=str,
)
def test_orders_between_lives_of_different_ranges(first, second, orders):
    drawn = project(
        "in>A>out",
        {"p": {"life": first}, "q": {"life": second}},
        diagrams={"other": diagram("in>A>out", A={"units": {"q": 1}})},
    )
    rows = plan("compare", drawn, first="main", second="other", scope="given").to_json()["tables"]["orders"]
    assert [row["verdict"] for row in rows] == ["first_smaller" if orders else "neither"] * 4


def test_stress_against_strength_in_closed_form():
    def normal(mu, sigma):
        return {"model": "lognormal", "mu": mu, "sigma": sigma}

    for gap, narrow in ((1, 0.5), (9, 0.001), (-4, 0.3)):
        result = plan(
            "stress_strength",
            stress=normal(2, 0.4),
            strength=normal(2 + gap, narrow),
            ratios=[ratio := math.exp(gap + 0.2)],
        ).to_json()
        peer, (row,) = stats.lognorm(math.hypot(0.4, narrow), scale=math.exp(gap)), result["tables"]["ratios"]
        assert [result["values"][key] for key in ("reliability", "unreliability")] == pytest.approx(
            [peer.sf(1), peer.cdf(1)], rel=1e-8, abs=0
        )
        assert [row["below"], row["density"]] == pytest.approx([peer.cdf(ratio), peer.pdf(ratio)], rel=1e-8)
    gammas = plan(
        "stress_strength",
        stress={"model": "gamma", "shape": 3, "scale": 5},
        strength={"model": "gamma", "shape": 4, "scale": 5},
        ratios=[1.5],
    )
    assert gammas.to_json()["tables"]["ratios"][0]["share_density"] == pytest.approx(
        stats.beta(4, 3).pdf(0.6), rel=1e-8
    )
    shares = gammas.plots()[2].series[0]
    assert shares.y == pytest.approx(stats.beta(4, 3).pdf(shares.x), abs=1e-3)


@EVERY
def test_equal_stress_and_strength_are_even(model):
    assert plan("stress_strength", stress=LAWS[model], strength=LAWS[model]).values[0].cell == pytest.approx(
        0.5, rel=1e-9
    )


def test_stress_and_strength_that_floats_cannot_tell_apart_are_refused():
    crowded = {"model": "kumaraswamy", "a": 1, "b": 0.05}
    with pytest.raises(StandfastError, match="does not reach its precision"):
        plan("stress_strength", stress=crowded, strength=crowded)
