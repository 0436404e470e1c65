"""Common causes over unlike parts, and a share of their own for detected failures."""

import math

import numpy as np
import pytest
from proof_tests import proof_tested
from samples import diagram, exponential, project, standby, study, weibull

from standfast.reliability import Exponential, Part, ProofTest, parallel
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.model import Model


def under_a_cause(block, parts, beta, **more):
    cause = {"blocks": ["A"], "beta": beta, **more}
    return project(diagram("in>A>out", A=block).but(common_causes={"Cause": cause}), parts)


def all_down(rates, repairs, shock):
    """The long-run chance, from the chain of every unit's state. A state's bits are the units that are down."""
    size = 2 ** len(rates)
    generator = np.zeros((size, size))
    for state in range(size):
        generator[state, size - 1] += shock
        for unit, (rate, repair) in enumerate(zip(rates, repairs, strict=True)):
            generator[state, state ^ 1 << unit] += repair if state >> unit & 1 else rate - shock
    generator -= np.diag(generator.sum(axis=1))
    return np.linalg.lstsq(np.vstack([generator.T, np.ones(size)]), np.eye(size + 1)[-1])[0][-1]


def assert_simulation_agrees(drawn, horizon=3000):
    exact = study(drawn, "system", times=[horizon])["tables"]["over_time"][0]
    found = study(drawn, "simulation", horizon=horizon, runs=20_000, confidence=0.9999)["values"]
    assert found["mean_unavailability_low"] < exact["mean_unavailability"] < found["mean_unavailability_high"]


def test_each_unit_counts_in_the_geometric_mean():
    parts = {"old": exponential(400, 30), "new": exponential(900, 10)}
    drawn = under_a_cause({"units": {"old": 2, "new": 1}}, parts, 0.2)
    shock = 0.2 * (400 * 400 * 900) ** (-1 / 3)
    expected = all_down([1 / 400, 1 / 400, 1 / 900], [1 / 30, 1 / 30, 1 / 10], shock)
    assert study(drawn, "system")["values"]["steady_unavailability"] == pytest.approx(expected, rel=1e-7)
    assert_simulation_agrees(drawn)


def test_unlike_parts_without_repair_keep_their_own_rates():
    drawn = under_a_cause({"units": {"a": 1, "b": 1}}, {"a": exponential(400), "b": exponential(900)}, 0.3)
    shock = 0.3 / 600
    mttf = 400 + 900 - 1 / (1 / 400 + 1 / 900 - shock)
    assert study(drawn, "system")["values"]["mttf"] == pytest.approx(mttf, rel=1e-8)


@pytest.mark.parametrize(("beta", "beta_detected"), [(0.1, 0.02), (0.1, 0), (0, 0.1), (1, 1), (0.3, None)])
def test_hidden_and_detected_shocks_in_closed_form(beta, beta_detected):
    """Hidden failures in a pair are independent of detected ones, and here repair takes no time."""
    parts = {"a": proof_tested(2000, 500, detected=0.6), "b": proof_tested(4000, 500, detected=0.2)}
    if beta == 1:
        parts["b"] = parts["a"]
    drawn = under_a_cause({"units": {"a": 1, "b": 1}}, parts, beta, beta_detected=beta_detected)
    a, b = 0.4 / 2000, (0.4 / 2000 if beta == 1 else 0.8 / 4000)

    def mean_survival(rate):
        return -math.expm1(-rate * 500) / (rate * 500)

    up = mean_survival(a) + mean_survival(b) - mean_survival(a + b - beta * math.sqrt(a * b))
    assert study(drawn, "safety")["values"]["pfd_avg"] == pytest.approx(1 - up, rel=1e-7)


@pytest.mark.parametrize(
    ("beta", "beta_detected", "coverage"), [(0.3, 0.1, 0.5), (0.3, 0, 0.8), (0, 0.4, 0.5), (0.3, 0.1, 0)]
)
def test_the_simulator_agrees_over_unlike_coverage(beta, beta_detected, coverage):
    parts = {"a": proof_tested(500, 200, 60, detected=0.8), "b": proof_tested(900, 300, 40, detected=coverage)}
    assert_simulation_agrees(under_a_cause({"units": {"a": 1, "b": 1}}, parts, beta, beta_detected=beta_detected))


def test_a_shock_that_takes_all_failures_still_needs_its_repair():
    drawn = under_a_cause({"units": {"a": 2}}, {"a": proof_tested(500, 200, 60, detected=1)}, 1)
    expected = all_down([1 / 500] * 2, [1 / 60] * 2, 1 / 500)
    assert study(drawn, "safety")["values"]["pfd_avg"] == pytest.approx(expected, rel=1e-6)


def test_a_shock_picks_its_own_mode_for_units_that_fail_as_a_whole():
    """With β = 1 and βD = 0 the pair is struck by hidden shocks only. Detected failures are put right at once."""
    part = weibull(1, 2000) | {"test": {"interval": 100, "detected": 0.75}}
    drawn = under_a_cause({"units": {"a": 2}}, {"a": part}, 1, beta_detected=0)
    hidden = 100 * 0.25 / 2000
    assert study(drawn, "safety")["values"]["pfd_avg"] == pytest.approx(1 + math.expm1(-hidden) / hidden, rel=0.03)


def test_unlike_spares_in_standby_agree_with_the_simulator():
    parts = {"a": exponential(300, 40), "b": exponential(700, 20)}
    assert_simulation_agrees(under_a_cause(standby({"a": 1, "b": 1}), parts, 0.2))


def test_a_life_without_repair_keeps_the_shocks_of_both_modes():
    parts = {"a": proof_tested(1000, 200, detected=0.75)}
    model = Model(under_a_cause({"units": {"a": 2}}, parts, 0.2, beta_detected=0.04), "main")
    beta = 0.25 * 0.2 + 0.75 * 0.04
    for one in (model, model.without_repair):
        assert one.system.mttf() == pytest.approx(2000 - 1000 / (2 - beta), rel=1e-8)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (exponential(1e6, 10), 'more often than "b" fails'),
        (weibull(2, 1000, 10), "or all be exponential"),
        (proof_tested(100, 50), "hidden failures or none"),
    ],
)
def test_what_has_no_meaning_is_refused(other, words):
    with pytest.raises(StandfastError, match=words):
        study(under_a_cause({"units": {"a": 1, "b": 1}}, {"a": exponential(100, 10), "b": other}, 0.1), "system")


def test_an_allocation_does_not_keep_the_rate_of_a_shock_that_it_changes():
    parts = {"a": exponential(100, 10, cost=1), "b": exponential(300, 10, cost=2)}
    drawn = under_a_cause({"units": {"a": 1, "b": 1}}, parts, 0.1)
    found = study(drawn, "allocation", choices={"A": {"parts": ["a", "b"], "min": 2, "max": 3}}, against="cost")

    def down(rates):
        return all_down(rates, [0.1] * len(rates), 0.1 * math.prod(rates) ** (1 / len(rates)))

    every = [(a + 2 * b, down([1 / 100] * a + [1 / 300] * b)) for a in range(4) for b in range(4) if 2 <= a + b <= 3]
    for design in found["tables"]["designs"]:
        assert design["failure"] == pytest.approx(min(q for cost, q in every if cost <= design["cost"]), rel=1e-6)
    assert found["notes"][-1].startswith("Proven optimal")


def test_the_detected_share_from_python_and_in_the_file(tmp_path):
    sensor = Part("s", life=Exponential(mean=1e4), repair=Exponential(mean=24), test=ProofTest(interval=99, detected=1))
    pair = parallel(sensor, sensor, common_cause=0.1, beta_detected=0.02)
    assert 1 - pair.availability() == pytest.approx(all_down([1e-4] * 2, [1 / 24] * 2, 2e-6), rel=1e-6)
    pair.save(tmp_path / "with.rbd.json")
    parallel(sensor, sensor, common_cause=0.1).save(tmp_path / "without.rbd.json")
    saved = Project.model_validate_json((tmp_path / "with.rbd.json").read_bytes())
    assert [cause.beta_detected for cause in saved.diagrams["Main"].common_causes.values()] == [0.02]
    assert "beta_detected" not in (tmp_path / "without.rbd.json").read_text()
    with pytest.raises(StandfastError, match="beta_detected: needs a common_cause"):
        parallel(sensor, sensor, beta_detected=0.02)
