"""Wald and likelihood-ratio intervals for a fit's parameters, percentiles and reliabilities.

Each figure is taken on a scale without bounds (a coordinate, a log time, ln H), so its limits stay within its range.
"""

from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.life_data.fitting.likelihood import Fit
from standfast.reliability.life_data.fitting.newton import STRIDE, Maxima, Objective, maximise

Figures = Objective
"""From points and the figures' numbers, each figure's value at its points."""

_SLACK = 0.2
"""At first, the penalty is ½ for a figure that misses its target by so many standard errors."""

_LEAST_SLACK = 1e-4
_OFF_EDGE = 0.02
_CREEP = 0.05
"""The longest step of a search that must stay on the peak where it starts."""

_LARGEST_LOG = 500.0
_FARTHEST = 50.0
"""A limit this far from the estimate, both in logarithms and in standard errors, is none."""


class Limits(NamedTuple):
    """A limit that the data do not set is infinite, and one that could not be found is NaN."""

    low: Floats
    high: Floats

    def through(self, rising: Callable[[Floats], Floats]) -> "Limits":
        with np.errstate(over="ignore"):
            return Limits(rising(self.low), rising(self.high))


def two_sided_z(confidence: float) -> float:
    """The z for which a standard normal variable lies between −z and z with this probability."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def coordinates(points: Floats, which: Indices) -> Floats:
    return points[np.arange(len(which)), :, which]


def parameters(fit: Fit) -> Figures:
    """Their coordinates, squared for a rooted one."""
    powers = np.array([2 if key in fit.family.rooted else 1 for key in fit.family.free])
    return lambda points, which: coordinates(points, which) ** powers[which, None]


def log_times(fit: Fit, log_cumhazes: Floats) -> Figures:
    def figures(points: Floats, which: Indices) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(fit.family.laws(points).time_at(log_cumhazes[which, None, None])[..., 0])

    return figures


def log_cumulative_hazards(fit: Fit, times: Floats) -> Figures:
    return lambda points, which: fit.family.laws(points).log_cumulative_hazard(times[which, None, None])[..., 0]


def _slopes(fit: Fit, figures: Figures, count: int) -> tuple[Floats, Floats]:
    """The figures' estimates, and their changes for a standard error along each direction of the basis."""
    size = len(fit.point)
    around = fit.point + 1e-4 * np.vstack([np.zeros((1, size)), fit.basis.T, -fit.basis.T])
    values = figures(np.broadcast_to(around, (count, *around.shape)), np.arange(count))
    with np.errstate(invalid="ignore"):
        return values[:, 0], (values[:, 1 : size + 1] - values[:, size + 1 :]) / 2e-4


def wald_limits(fit: Fit, figures: Figures, count: int, confidence: float) -> Limits:
    """Wald confidence limits for `count` figures of a fit, by the delta method.

    The limits of a figure g are g ± z √(∇gᵀ Σ ∇g), where Σ is the inverse of the observed information and z the
    two-sided normal quantile. They are on the figure's own unbounded scale; `Limits.through` maps them back. See
    Meeker, Hahn and Escobar (2017).
    """
    estimates, slopes = _slopes(fit, figures, count)
    with np.errstate(invalid="ignore"):
        reach = two_sided_z(confidence) * np.linalg.norm(slopes, axis=1)
        return Limits(estimates - reach, estimates + reach)


def edge_peaks(fit: Fit, confidence: float) -> dict[str, Floats]:
    """For each rooted parameter that the data allow to be 0, the point of the greatest likelihood with it so."""
    top = fit.family.objective(fit.sample)(fit.point[None, None], np.zeros(1, dtype=np.intp))[0, 0]
    lowest = top - two_sided_z(confidence) ** 2 / 2
    peaks = {}
    for key in fit.family.rooted:
        place = fit.family.free.index(key)
        edge = fit.family.holding({key: 0.0})
        is_rooted = np.isin(edge.free, edge.rooted)
        start = np.where(is_rooted, 1.0, np.delete(fit.point, place))  # the other rate may be 0 in the fit
        found = maximise(edge.objective(fit.sample), start[None])
        if found.log_likelihoods[0] > lowest:
            peaks[key] = np.insert(found.points[0], place, 0.0)
    return peaks


def _anchors(fit: Fit, confidence: float) -> list[Floats]:
    """Points by each peak that the likelihood may have: the fit, those just off an edge, and one far from the edges."""
    family = fit.family
    if not family.rooted:
        return []
    is_rooted = np.isin(family.free, family.rooted)
    middle = np.where(is_rooted, 0.6, 0.0)
    anchors = [fit.point, *edge_peaks(fit, confidence).values(), middle]
    return [np.where(is_rooted, np.maximum(np.abs(point), _OFF_EDGE), point) for point in anchors]


def _highest(objective: Objective, starts: Floats, bases: Floats, anchors: list[Floats]) -> Maxima:
    """With rooted parameters there may be a peak on each edge and one between, so each problem has several starts."""
    tries = [starts, *(np.broadcast_to(anchor, starts.shape) for anchor in anchors)]
    reaches = np.repeat([STRIDE] + [_CREEP] * len(anchors), len(starts))
    found = maximise(objective, np.vstack(tries), np.vstack([bases] * len(tries)), reaches)
    merits = found.log_likelihoods + 1e-7 * found.converged
    best = merits.reshape(len(tries), -1).argmax(axis=0) * len(starts) + np.arange(len(starts))
    return Maxima._make(values[best] for values in found)


def likelihood_ratio_limits(
    fit: Fit,
    figures: Figures,
    count: int,
    confidence: float,
    progress: Progress = silent,
    at_range_end: Callable[[list[str]], object] = lambda keys: None,
) -> Limits:
    """Likelihood-ratio confidence limits for `count` figures of a fit, on the figures' own scales.

    The profile log-likelihood of a figure g is the greatest ln L among the laws that give g a certain value. The limits
    are the two values at which it lies χ²(1; confidence) / 2 below the maximum (Meeker, Hahn and Escobar, 2017).

    A figure such as a percentile is no parameter that could be held fixed, so a quadratic penalty pulls it towards a
    target instead. The maximum of ln L less that penalty is also the greatest ln L for the value that g has there, and
    so lies on the profile. The secant method, inside a bracket, moves the target until the fall is right.

    Where the profile has a kink, as when the best law passes from one peak of the likelihood to another, the figure
    leaps as the target moves. If it leaps over the limit, the penalty is tightened, which shortens the leap.

    `at_range_end` is told the parameters whose range held a limit back.
    """
    estimates, slopes = _slopes(fit, figures, count)
    errors, wanted = np.linalg.norm(slopes, axis=1), two_sided_z(confidence)
    limits = np.tile(np.where(errors == 0, estimates, np.nan), (2, 1))
    sides, which = np.nonzero(np.tile(np.isfinite(errors) & (errors > 0), (2, 1)))
    if not len(which):
        return Limits(*limits)
    likelihood = fit.family.objective(fit.sample, lambda: progress(None, "Finding the intervals"))
    top, units = likelihood(fit.point[None, None], which[:1])[0, 0], (2 * sides - 1) * errors[which]
    # Targets are in standard errors. Each problem brackets its limit between an inner and an outer one.
    targets, inner, outer = (
        np.full(len(which), wanted * (1 + _SLACK**2)),
        np.zeros(len(which)),
        np.full(len(which), np.inf),
    )
    last_targets, last_roots = np.zeros((2, len(which)))
    points, bases = np.tile(fit.point, (len(which), 1)), np.tile(fit.basis * _SLACK, (len(which), 1, 1))
    active = np.arange(len(which))
    slack = np.full(len(which), _SLACK)
    inner_reached = np.zeros(len(which))
    outer_reached = np.full(len(which), np.nan)
    anchors = _anchors(fit, confidence)

    def distances(trials: Floats, rows: Indices) -> Floats:
        return np.asarray((figures(trials, which[rows]) - estimates[which[rows], None]) / units[rows, None])

    def penalised(trials: Floats, starts: Indices) -> Floats:
        rows = starts % len(active)
        with np.errstate(all="ignore"):
            strain = (distances(trials, active[rows]) - targets[active[rows], None]) / slack[active[rows], None]
            return np.where(np.isfinite(strain), likelihood(trials, rows) - strain**2 / 2, -np.inf)

    for _ in range(100):
        found = _highest(penalised, points[active], bases[active], anchors)
        fall = top - likelihood(found.points[:, None], active)[:, 0]
        roots, reached = np.sqrt(2 * np.maximum(fall, 0)), distances(found.points[:, None], active)[:, 0]
        sound, short = (found.converged | found.plateau) & (fall > -1e-3), roots < wanted
        hit = sound & (np.abs(roots - wanted) < 1e-6)
        is_far = targets[active] * np.minimum(np.abs(units[active]), 1) > _FARTHEST
        is_far |= np.abs(estimates[which[active]] + reached * units[active]) > _LARGEST_LOG
        endless = sound & short & (is_far | (targets[active] - reached > 10))  # or the figure can go no further
        for point in found.points[hit]:
            at_range_end(fit.family.beyond_range(point))
        offsets = np.where(hit, reached, np.inf) * units[active]
        limits[sides[active], which[active]] = np.where(hit | endless, estimates[which[active]] + offsets, np.nan)
        inside = active[sound & short]
        inner[inside], outer[active[~(sound & short)]] = targets[inside], targets[active[~(sound & short)]]
        points[inside], bases[inside] = found.points[sound & short], found.bases[sound & short]
        inner_reached[inside] = reached[sound & short]
        outer_reached[active[~(sound & short)]] = np.where(sound, reached, np.nan)[~(sound & short)]
        leapt = (outer_reached - inner_reached > 4 * (outer - inner)) & (slack > _LEAST_SLACK)
        slack[leapt] /= 4
        inner[leapt] = np.minimum(inner, inner_reached)[leapt]
        outer_reached[leapt] = np.nan
        with np.errstate(all="ignore"):
            secant = targets[active] + (wanted - roots) * (targets - last_targets)[active] / (
                roots - last_roots[active]
            )
        last_targets[active], last_roots[active] = targets[active], roots
        is_within = sound & (secant > inner[active]) & (secant < np.minimum(outer, 3 * inner + 3 * wanted)[active])
        targets[active] = np.where(is_within, secant, np.minimum((inner + outer) / 2, 3 * inner + 3 * wanted)[active])
        active = active[
            ~hit & ~endless & (outer - inner > 1e-7 * inner)[active] & (sound | (outer > 1.01 * inner)[active])
        ]
        if not len(active):
            break
    return Limits(*limits)
