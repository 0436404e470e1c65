import math

import numpy as np
import pytest
from samples import diagram, exponential, fixed, project, study
from scipy import linalg, stats

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.distributions import renewal
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.standard import Exponential, Gamma, Lognormal, Weibull
from standfast.reliability.rbd.overview import overview

LAWS = [
    (Exponential(rate=0.01), stats.expon(scale=100)),
    (Weibull(shape=0.3, scale=50), stats.weibull_min(0.3, scale=50)),
    (Weibull(shape=40, scale=1e-6), stats.weibull_min(40, scale=1e-6)),
    (Lognormal(mu=3, sigma=4), stats.lognorm(4, scale=math.exp(3))),
    (Lognormal(mu=20, sigma=0.001), stats.lognorm(0.001, scale=math.exp(20))),
    (Gamma(shape=0.4, scale=1e9), stats.gamma(0.4, scale=1e9)),
    (Gamma(shape=30, scale=2), stats.gamma(30, scale=2)),
]


@pytest.mark.parametrize(("law", "peer"), LAWS)
def test_law_agrees_with_scipy_in_both_tails(law, peer):
    times = np.concatenate([peer.ppf([1e-30, 1e-6, 0.5]), peer.isf([1e-6, 1e-30])])
    np.testing.assert_allclose(law.survival(times), [peer.sf(times), peer.cdf(times)], rtol=1e-9)
    np.testing.assert_allclose(law.density(times), peer.pdf(times), rtol=1e-9)
    np.testing.assert_allclose(law.quantile(law.survival(times)), times, rtol=1e-9)
    assert law.with_mean(7).mean_time == pytest.approx(7)


@pytest.mark.parametrize(("law", "peer"), LAWS)
def test_figures_of_one_unit_are_those_of_its_law(law, peer):
    result = study(project("in>A>out", {"p": {"life": law}}), "system", times=[median := float(peer.median())])
    assert result["values"]["mttf"] == pytest.approx(peer.mean(), rel=1e-10)
    assert result["values"]["b10_life"] == pytest.approx(peer.ppf(0.1), rel=1e-10)
    assert result["tables"]["over_time"][0]["hazard"] == pytest.approx(2 * peer.pdf(median), rel=1e-9)


def test_fixed_complement_is_that_of_the_decimal():
    assert Fixed(reliability=0.999999999999).probabilities[1] == 1e-12


def test_mttf_of_laws_many_decades_apart():
    parts = {"p": exponential(1e-6), "slow": exponential(1e12)}
    beside = study(project(diagram("in>A>out in>B>out", B={"units": {"slow": 1}}), parts), "system")
    behind = study(project(diagram("in>A>B>out", B={"units": {"slow": 1}}), parts), "system")
    assert beside["values"]["mttf"] == pytest.approx(1e12, rel=1e-10)
    assert behind["values"]["mttf"] == pytest.approx(1e-6, rel=1e-10)


def test_mttf_of_a_vote_is_a_harmonic_sum():
    drawn = project(diagram("in>A>out", A={"units": {"p": 200}, "required": 120}), {"p": exponential(50)})
    assert study(drawn, "system")["values"]["mttf"] == pytest.approx(sum(50 / j for j in range(120, 201)), rel=1e-10)


def test_a_system_that_cannot_fail_has_an_infinite_mean():
    result = study(project("in>out in>A>out", {"p": exponential(5)}), "system", times=[1])
    assert result["values"]["mttf"] == result["values"]["b10_life"] == "inf"
    assert result["tables"]["over_time"][0]["unreliability"] == 0


def erlang_unavailability(up_phases, life, down_phases, repair, time):
    rates = [up_phases / life] * up_phases + [down_phases / repair] * down_phases
    generator = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    return linalg.expm(generator * time)[0, up_phases:].sum()


@pytest.mark.parametrize(
    ("up", "life", "down", "repair"), [(2, 200, 1, 20), (1, 1e5, 3, 2), (40, 100, 10, 30), (3, 1, 2, 500)]
)
def test_renewal_equation_agrees_with_a_markov_chain(up, life, down, repair):
    times = (life + repair) * np.array([0, 0.3, 0.9, 1.4, 7.3, 60, 5000])
    laws = Gamma(shape=up, scale=life / up), Gamma(shape=down, scale=repair / down)
    expected = np.array([erlang_unavailability(up, life, down, repair, time) for time in times])
    np.testing.assert_allclose(renewal.availability(laws[0], laws[1:], times), [1 - expected, expected], rtol=3e-5)


def test_renewal_equation_with_infant_mortality_agrees_with_simulation():
    rng, runs, times = np.random.default_rng(1), 200_000, np.array([1.0, 30, 400])
    steps = np.stack([100 * rng.weibull(0.5, (runs, 24)), rng.lognormal(2, 1, (runs, 24))], axis=2)
    changes = steps.reshape(runs, -1).cumsum(axis=1)
    simulated = np.array([((changes <= time).sum(axis=1) % 2).mean() for time in times])
    solved = renewal.availability(Weibull(shape=0.5, scale=100), [Lognormal(mu=2, sigma=1)], times).failure
    assert (np.abs(solved - simulated) < 4 * np.sqrt(simulated / runs)).all()


def test_age_keeps_precision_over_a_short_stretch():
    drawn = project("in>A>out", {"p": {"life": {"model": "weibull", "shape": 2, "scale": 100}}})
    result = study(drawn, "system", times=[1e-12, 50], age=100)
    expected = [-math.expm1(-t * (200 + t) / 1e4) for t in (1e-12, 50)]
    assert [row["unreliability"] for row in result["tables"]["over_time"]] == pytest.approx(expected, rel=1e-10, abs=0)
    assert result["values"]["mttf"] == pytest.approx(50 * math.sqrt(math.pi) * math.erfc(1) * math.e, rel=1e-10)
    with pytest.raises(StandfastError, match="age: the system has no chance"):
        study(drawn, "system", age=1e6)


NO_CYCLE, NO_LIFE = {"mtbf", "mean_up_time", "mean_down_time"}, {"mttf", "mttff", "b10_life"}
NO_RELIABILITY = {f"{un}reliability{end}" for un in ("", "un") for end in ("", "_with_repair")} | {"hazard"}
NO_FREQUENCY = {"failure_frequency", "outages_per_year", "expected_failures"}


@pytest.mark.parametrize(
    ("part", "missing", "reason"),
    [
        (fixed(0.9), NO_CYCLE | NO_LIFE, "fixed probability"),
        (exponential(9), NO_CYCLE, "never repaired"),
        (
            {"life": {"model": "fixed", "availability": 0.9}},
            NO_CYCLE | NO_LIFE | NO_RELIABILITY | NO_FREQUENCY,
            "only an availability",
        ),
    ],
)
def test_what_the_data_cannot_give_is_null_with_a_note(part, missing, reason):
    result = study(project("in>A>out in>B>out", {"p": part}), "system", times=[1])
    cells = result["values"] | result["tables"]["over_time"][0]
    assert {key for key, cell in cells.items() if cell is None} == missing
    assert any(reason in note and '"p"' in note for note in result["notes"])


def test_fixed_availability_with_a_repair_time_has_a_frequency():
    part = {"life": {"model": "fixed", "unavailability": 0.01}, "repair": {"model": "exponential", "mean": 5}}
    values = study(project("in>A>out", {"p": part}), "system")["values"]
    assert (values["mean_up_time"], values["mean_down_time"]) == pytest.approx((495, 5))


def test_overview_counts_a_mirror_once_and_fails_it_with_its_original():
    drawn = project(diagram("in>A>B>out in>M>C>out", M={"mirror": "A"}), {"p": exponential(9, 1, cost=0.1)})
    seen = overview(drawn, "main")
    assert (seen.figures["availability"].text, seen.figures["resource cost"].text, seen.blocks["M"]) == (
        "0.891",
        "0.3",
        "0.9",
    )
    assert overview(drawn, "main", ["M"]).figures["availability"].text == "0"
    assert overview(drawn, "main", ["B"]).live == {("in", "M"), ("M", "C"), ("C", "out")}


def test_overview_at_a_half_drawn_diagram_says_what_is_missing():
    seen = overview(project("in>A"), "main")
    assert [problem.block for problem in seen.problems] == ["out", "A"]
    assert (seen.figures, seen.blocks) == ({}, {"A": "0.9"})


def test_availability_that_cannot_be_solved_or_simulated_is_null_with_a_note():
    part = {"life": Lognormal(mu=0, sigma=3), "repair": Weibull(shape=0.02, scale=1e12)}
    result = study(project("in>A>out", {"p": part}), "system", times=[1e60])
    assert result["tables"]["over_time"][0]["availability"] is None
    assert any('the lives of "p" are too short to be timed' in note for note in result["notes"])
