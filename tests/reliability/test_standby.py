"""Standby blocks against closed forms, whole Markov chains, and one method against the other."""

import math
import random

import numpy as np
import pytest
from markov import Markov
from samples import diagram, exponential, fixed, project, standby, study, weibull
from scipy import integrate, special, stats

from standfast.reliability.base.errors import StandfastError


def alone(block, **parts):
    return project(diagram("in>A>out", A=block), parts)


def column(result, key):
    return [row[key] for row in result["tables"]["over_time"]]


def test_cold_spares_keep_their_digits_in_both_tails():
    times = np.array([1e-20, 1e-3, 1, 30, 600])
    result = study(alone(standby({"p": 6}), p=exponential(1)), "system", times=times.tolist())
    assert column(result, "unreliability") == pytest.approx(special.gammainc(6, times), rel=1e-12, abs=0)
    assert column(result, "reliability") == pytest.approx(special.gammaincc(6, times), rel=1e-11, abs=0)
    assert column(result, "hazard") == pytest.approx(
        stats.gamma.pdf(times, 6) / stats.gamma.sf(times, 6), rel=1e-10, abs=0
    )
    assert result["values"]["mttf"] == pytest.approx(6, rel=1e-10)


def test_rates_many_decades_apart():
    slow = alone(standby({"quick": 1, "slow": 1}), quick=exponential(1e-6), slow=exponential(1e12))
    assert column(study(slow, "system", times=[3e12]), "reliability") == pytest.approx([math.exp(-3)], rel=1e-11)
    values = study(alone(standby({"p": 3}), p=exponential(1e6, 1e-3)), "system")["values"]
    assert values["steady_unavailability"] == pytest.approx(1e-27 / 6, rel=1e-8, abs=0)  # Erlang's loss formula


@pytest.mark.parametrize("seed", range(25))
def test_exponential_block_agrees_with_the_chain_of_all_units(seed):
    rng = random.Random(seed)
    parts = {name: exponential(rng.choice([5, 10, 40]), rng.choice([1, 3])) for name in "pq"}
    units = {name: rng.randint(1, 2) for name in rng.sample("pq", 2)}
    block = standby(units, rng.randint(1, sum(units.values()) - 1), rng.choice([0, 0.3, 1]), rng.choice([1, 0.8, 0]))
    drawn = project(diagram("in>A>B>out", A=block), parts)
    result, repaired, lasting = study(drawn, "system", times=[7]), Markov(drawn), Markov(drawn, repair=False)
    values = result["values"]
    assert column(result, "reliability") == pytest.approx([lasting.reliability(7)])
    assert column(result, "unavailability") == pytest.approx([repaired.unavailability(7)])
    assert values["mttf"] == pytest.approx(lasting.mean_time_to_failure())
    assert (values["steady_unavailability"], values["failure_frequency"]) == pytest.approx(repaired.long_run())


@pytest.mark.parametrize(
    "block",
    [
        standby({"p": 1, "q": 2}, 1, 0.3, 0.9),
        standby({"q": 1, "p": 1}, 1, 1, 0.5),
        standby({"p": 3, "q": 1}, 3, 0.4, 0.9),
        standby({"p": 2, "q": 2}, 2, 0, 0.8),
    ],
)
def test_convolution_agrees_with_the_chain_on_weibulls_that_are_exponential(block):
    times = [0, 1e-12, 0.5, 20, 900]
    exact = study(alone(block, p=exponential(10), q=exponential(25)), "system", times=times)
    numerical = study(alone(block, p=weibull(1, 10), q=weibull(1, 25)), "system", times=times)
    for key in ("reliability", "unreliability", "hazard"):
        assert column(numerical, key) == pytest.approx(column(exact, key), rel=1e-7, abs=0)
    assert numerical["values"]["mttf"] == pytest.approx(exact["values"]["mttf"], rel=1e-8)
    assert "reliability, to about 6 digits" in numerical["notes"][-1]


@pytest.mark.parametrize("switch", [1, 0.9, 0])
def test_gamma_spares_in_closed_form_equal_their_convolution(switch, monkeypatch):
    parts = {name: {"life": {"model": "gamma", "shape": shape, "scale": 9}} for name, shape in (("p", 2), ("q", 0.7))}
    whole = alone(standby({"p": 2, "q": 1}, switch=switch), **parts)
    closed = study(whole, "system", times=[0.5, 30, 200])
    monkeypatch.setattr("standfast.reliability.rbd.components.standby.gamma_spares", lambda *_: None)
    convolved = study(whole, "system", times=[0.5, 30, 200])
    for key in ("reliability", "unreliability", "hazard"):
        assert column(closed, key) == pytest.approx(column(convolved, key), rel=1e-6, abs=0)


@pytest.mark.parametrize("shape", [0.3, 400])
def test_cold_gamma_lives_add_up_deep_into_both_tails(shape, monkeypatch):
    monkeypatch.setattr("standfast.reliability.rbd.components.standby.gamma_spares", lambda *_: None)
    tails = np.array([1e-60, 1e-9, 0.4])
    times = np.concatenate([special.gammaincinv(2 * shape, tails), special.gammainccinv(2 * shape, tails)])
    part = {"life": {"model": "gamma", "shape": shape, "scale": 1}}
    result = study(alone(standby({"p": 2}), p=part), "system", times=times.tolist())
    found = column(result, "unreliability")[:3] + column(result, "reliability")[3:]
    assert found == pytest.approx(np.tile(tails, 2), rel=1e-7, abs=0)


def test_warm_spare_that_wears_out_agrees_with_quadrature():
    first, spare, time = stats.weibull_min(2, scale=100), stats.lognorm(0.5, scale=math.e**4), 150
    taken_over = integrate.quad(lambda u: first.pdf(u) * spare.sf(time - 0.75 * u), 0, time, epsrel=1e-11)[0]
    parts = {"p": weibull(2, 100), "q": {"life": {"model": "lognormal", "mu": 4, "sigma": 0.5}}}
    result = study(alone(standby({"p": 1, "q": 1}, 1, 0.25, 0.9), **parts), "system", times=[time])
    assert column(result, "reliability") == pytest.approx([first.sf(time) + 0.9 * taken_over], rel=1e-8)


def test_mean_lives_decades_apart_add_up():
    drawn = alone(standby({"p": 1, "q": 1}), p=weibull(0.3, 1e6), q=weibull(30, 1e-2))
    expected = sum(part.life.mean_time for part in drawn.parts.values())
    assert study(drawn, "system")["values"]["mttf"] == pytest.approx(expected, rel=1e-8)


def test_reliability_given_an_age_keeps_its_digits():
    exact, numerical = (
        study(alone(standby({"p": 2}), p=part), "system", times=[1e-9, 0.01, 5], age=10)
        for part in (exponential(10), weibull(1, 10))
    )
    assert column(numerical, "unreliability") == pytest.approx(column(exact, "unreliability"), rel=1e-6, abs=0)


def test_hot_spares_behind_a_perfect_switch_are_active():
    part = weibull(2, 10, 1)
    waiting, active = (alone(block, p=part) for block in (standby({"p": 3}, 2, 1), {"units": {"p": 3}, "required": 2}))
    assert study(waiting, "system", times=[4]) == study(active, "system", times=[4])


def test_repaired_spares_that_wear_out_are_simulated_and_their_life_stays_exact():
    """In each cycle the pair is down for as long as a repair R outlasts the other's life: E (R − X)⁺ / E max(R, X)."""
    result = study(alone(standby({"p": 2}), p=weibull(2, 1000, 5)), "system", times=[100])
    overlap = integrate.quad(lambda x: math.exp(-x / 5) * -math.expm1(-((x / 1000) ** 2)), 0, 500)[0]
    # Two crews halve the outage, as either repair may end it.
    assert result["values"]["steady_unavailability"] == pytest.approx(overlap / 2 / 1000 / math.gamma(1.5), rel=0.03)
    assert 0 < column(result, "unavailability")[0] < 1e-3
    assert result["values"]["mttf"] == pytest.approx(2000 * math.gamma(1.5))
    assert any("standby block" in note and "simulated alone" in note for note in result["notes"])


@pytest.mark.parametrize(
    ("block", "part", "mttf", "words"),
    [
        (standby({"p": 4}, 2, 0.5), weibull(1 + 1e-9, 1), 1 / 3 + 1 / 2.5 + 1 / 2, "warm or unlike"),
        (standby({"p": 30}), weibull(2, 1), 30 * math.gamma(1.5), "more than 20 spares"),
        (standby({"p": 310}), exponential(1), 310, "more than 300 states"),
    ],
)
def test_a_life_that_no_exact_method_covers_is_simulated(block, part, mttf, words):
    found = study(alone(block, p=part), "system")
    assert found["values"]["mttf"] == pytest.approx(mttf, rel=0.02)
    assert any(words in note for note in found["notes"])


def test_standby_of_fixed_probabilities_is_refused_by_name():
    with pytest.raises(StandfastError, match=r'standby needs lifetimes.*"p"'):
        study(alone(standby({"p": 2}), p=fixed(0.9)), "system", times=[1])
