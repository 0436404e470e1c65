"""The simulation's confidence limits against scipy and closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from standfast.reliability.rbd.simulation import estimates
from standfast.reliability.rbd.simulation.estimates import ShareSums, Sums


@pytest.mark.parametrize("confidence", [0.8, 0.99])
@pytest.mark.parametrize("hits", [0, 1, 7, 19, 20])
def test_a_proportion_has_the_exact_binomial_limits(hits, confidence):
    limits = stats.binomtest(hits, 20).proportion_ci(confidence, "exact")
    assert estimates.proportion(hits, 20, confidence) == pytest.approx((hits / 20, *limits))


@pytest.mark.parametrize("confidence", [0.8, 0.99])
def test_a_mean_has_students_interval_on_the_log_scale(confidence):
    amounts = np.array([3.0, 1, 4, 1, 5, 9])
    value = amounts.mean()
    limits = np.array(stats.ttest_1samp(amounts, 0).confidence_interval(confidence))
    assert estimates.mean(Sums.of(amounts), confidence) == pytest.approx((value, *value * np.exp(limits / value - 1)))


def test_a_ratio_has_the_variance_of_the_delta_method():
    above, below = np.array([3.0, 1, 4, 1, 5, 9]), np.array([2.0, 1, 3, 2, 3, 7])
    gradient = np.array([1 / above.mean(), -1 / below.mean()])
    error = math.sqrt(gradient @ np.cov(above, below) @ gradient / 6)
    value = above.sum() / below.sum()
    limits = np.exp(stats.t.interval(0.9, 5, math.log(value), error))
    assert estimates.ratio(Sums.of(above), Sums.of(below), above @ below, 0.9) == pytest.approx((value, *limits))


def test_a_share_seldom_above_zero_is_bounded_by_how_often_it_is_and_one_near_one_likewise():
    shares = np.append([0.2, 0.6], np.zeros(98))
    bound = stats.binomtest(2, 100).proportion_ci(0.95, "exact").high
    rare, usual = (estimates.mean_share(ShareSums.of(each), 0.95) for each in (shares, 1 - shares))
    assert (rare.value, rare.high) == pytest.approx((0.008, bound))
    assert usual == pytest.approx((0.992, 1 - bound, 1 - rare.low))
