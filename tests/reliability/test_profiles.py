"""Fits whose likelihood has several peaks, against the likelihood written out and searched by scipy."""

import itertools

import numpy as np
import pytest
from samples import CASES, plan
from scipy import optimize, special, stats

from standfast.main import load_project, run_study
from standfast.reliability.distributions.flexible import CoshOddWeibull, Glfr
from standfast.reliability.project.model import Project

FALL = stats.chi2.ppf(0.95, 1) / 2


def censored_sample(seed, size, kind=Glfr):
    rng = np.random.default_rng(seed)
    lives, ends = kind.usual().stretched(100).sample(size, rng), rng.uniform(0, 400, size)
    return np.minimum(lives, ends), lives < ends


def fitted(times, failed, model="glfr"):
    rows = [
        {"time": time, "status": "failed" if has_failed else "suspended"}
        for time, has_failed in zip(times.tolist(), failed, strict=True)
    ]
    project = Project.of(datasets={"d": {"rows": rows}})
    return plan("fit", project, dataset="d", model=model, percents=[10], times=[100]).to_json()


def log_likelihood(times, failed, a, b, theta):
    hazard = a * times + b * times**2 / 2
    plain = -np.expm1(-hazard)
    with np.errstate(all="ignore"):
        density = np.log(theta * (a + b * times)) - hazard + (theta - 1) * np.log(plain)
        return max(np.where(failed, density, np.log1p(-(plain**theta))).sum(), -1e9)


def highest_through(times, failed, time, unreliability):
    """The greatest log-likelihood of the laws that pass through a point, edges included."""

    def loss(point):
        share, theta = special.expit(point[0]), np.exp(point[1])
        hazard = -np.log1p(-(unreliability ** (1 / theta)))
        return -log_likelihood(times, failed, share * hazard / time, 2 * (1 - share) * hazard / time**2, theta)

    starts = itertools.product([-12, -4, -1, 1, 4], np.log([0.2, 0.45, 1]))
    return -min(optimize.minimize(loss, start, method="Nelder-Mead").fun for start in starts)


@pytest.mark.parametrize(("seed", "size"), [(2, 300), (4, 40), (8, 300), (11, 300), (18, 15), (23, 300), (26, 300)])
def test_a_limit_is_that_of_the_highest_peak(seed, size):
    times, failed = censored_sample(seed, size)
    result = fitted(times, failed)
    (life,), (at_100,) = result["tables"]["b_lives"], result["tables"]["over_time"]
    for side in ("lr_low", "lr_high"):
        for point in ((life[side], 0.1), (100, 1 - at_100[side])):
            fall = result["values"]["log_likelihood"] - highest_through(times, failed, *point)
            assert fall == pytest.approx(FALL, abs=1e-3)


def test_a_peak_at_a_rate_of_0_wins_if_it_is_the_higher():
    times, failed = censored_sample(15, 15)
    edge = optimize.minimize(lambda x: -log_likelihood(times, failed, 0, *np.exp(x)), [-9, -1], method="Nelder-Mead")
    result = fitted(times, failed)
    assert result["values"]["log_likelihood"] == pytest.approx(-edge.fun, abs=1e-6)
    assert result["tables"]["parameters"][0]["estimate"] == 0


def test_a_second_peak_sets_the_limit_of_b_and_is_named():
    project = load_project(CASES / "statistics" / "fit-glfr.rbd.json")
    rows = [row for row in project.datasets["Censored"].rows for _ in range(row.count)]
    times, failed = np.array([row.time for row in rows]), np.array([row.status == "failed" for row in rows])
    result = run_study(project, "Censored")
    limit = result["tables"]["parameters"][1]["lr_high"]
    edge = optimize.minimize_scalar(lambda theta: -log_likelihood(times, failed, 0, limit, theta), bounds=(0.1, 5))
    assert result["values"]["log_likelihood"] + edge.fun == pytest.approx(FALL, abs=1e-5)
    assert any('another peak where "a" is 0' in note for note in result["notes"])
    assert not any("another peak" in note for note in run_study(project, "Aarset")["notes"])


def test_a_limit_is_found_where_the_best_law_leaps_to_another_peak():
    times, failed = censored_sample(4, 40, CoshOddWeibull)
    result = fitted(times, failed, "cosh_odd_weibull")
    (at_100,) = result["tables"]["over_time"]
    shapes = [key for key in CoshOddWeibull.declared if key != "scale"]

    def loss(logs):
        """Of the law with these shapes whose reliability at 100 is the limit."""
        law = CoshOddWeibull.usual().unchecked(dict(zip(shapes, np.exp(logs.clip(-3.9, 6)), strict=True)))
        law = law.unchecked({"scale": 100 / law.time_at(np.log(-np.log([at_100["lr_low"]])))[0]})
        return -np.where(failed, law.log_density(times), -np.exp(law.log_cumulative_hazard(times))).sum()

    starts = itertools.product([-1.0, 1.0], repeat=len(shapes))
    least = min(optimize.minimize(loss, start, method="Nelder-Mead").fun for start in starts)
    assert result["values"]["log_likelihood"] + least == pytest.approx(FALL, abs=1e-3)
