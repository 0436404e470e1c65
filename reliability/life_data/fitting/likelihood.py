"""Maximum likelihood. An estimate is returned only at a proper maximum; anything else is refused in words."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.classical import Pareto
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.weibull_modes import TwoModes
from standfast.reliability.life_data.fitting.family import Family, estimable
from standfast.reliability.life_data.fitting.newton import Maxima, maximise
from standfast.reliability.life_data.sample import Sample

_LEVEL = 1e-3
"""Log-likelihoods closer than this count as equal."""

_STEEPEST_MODE = 50


@dataclass(frozen=True)
class Fit:
    """`point` and `basis` are in the family's coordinates, where the covariance is basis × basisᵀ.

    `sample` has the data's likelihood around there, and may be condensed. Parameters `at_edge` were estimated, but
    lie where the likelihood ends or bends, so they have no interval and are not among the family's free ones.
    """

    law: Law
    log_likelihood: float
    family: Family
    point: Floats
    basis: Floats
    sample: Sample
    at_edge: tuple[str, ...] = ()

    @property
    def parameter_count(self) -> int:
        return len(self.family.free) + len(self.at_edge)

    def aicc(self, units: int) -> float:
        return aicc(self.log_likelihood, self.parameter_count, units)


def aicc(log_likelihood: float, parameters: int, units: int) -> float:
    """Akaike's information criterion with the correction for small samples. The model with the least is preferred.

    For k parameters and n units, AICc = −2 ln L + 2kn / (n − k − 1). It is NaN unless n > k + 1.

    >>> aicc(-10.0, parameters=2, units=7)
    27.0
    """
    spare = units - parameters - 1
    return 2 * parameters * units / spare - 2 * log_likelihood if spare > 0 else math.nan


def fit_law(
    template: Law, sample: Sample, fixed: Mapping[str, float] | None = None, progress: Progress = silent
) -> Fit:
    """The maximum-likelihood estimate among the laws of the template's kind.

    The template's values are no start: the search scores a grid of shapes, scaled to the data, and runs Newton's method
    from the best of them. Parameters in `fixed` keep the values given there. A large sample is searched in condensed
    form, and the maximum is then checked on all the data. Raises `StandfastError`, with the reason, if the likelihood
    has no maximum.

    >>> from standfast.reliability.distributions.standard import Exponential
    >>> from standfast.reliability.life_data.sample import Tally
    >>> data = Sample(Tally(np.array([10.0, 30.0]), np.ones(2)), Tally(np.array([60.0]), np.ones(1)))
    >>> round(fit_law(Exponential(mean=1), data).law.mean_time, 4)  # the time on test over the failures
    50.0
    """
    check_sample(sample)
    fixed, failed_by = fixed or {}, sample.condensed.failed_by
    middle = int(np.searchsorted(np.cumsum(failed_by.counts), failed_by.counts.sum() / 2))
    typical = float(failed_by.times[middle])
    family = Family(template, tuple(estimable(template)), typical, float(failed_by.times[0])).holding(fixed)
    _check_family(family, sample)
    at_risk = sample.failures + sample.suspended.counts[sample.suspended.times >= typical].sum()
    log_cumhaz = math.log(-math.log1p(-sample.failures / 2 / at_risk))
    fit = _Search(sample, log_cumhaz, lambda: progress(None, f"Fitting the {template.label} law")).best(family)
    if isinstance(fit.law, TwoModes) and not fixed:
        return _moved(replace(fit, law=fit.law.in_order()), fit.family)
    return fit


def _moved(fit: Fit, family: Family) -> Fit:
    """The same fit, as a point of another family."""
    found = maximise(family.objective(fit.sample), family.point_of(fit.law)[None])
    return replace(fit, family=family, point=found.points[0], basis=found.bases[0])


def _may_vanish(family: Family, key: str) -> bool:
    """Whether the parameter is a rate that may be 0."""
    parameter = family.parameter(key)
    return parameter.kind == "positive" and not parameter.least


def opened(fit: Fit) -> Fit:
    """The fit as profile likelihoods need it: a rate that may be 0 is free, whether or not its estimate is 0."""
    keys = [key for key in fit.law.values if key in (*fit.family.free, *fit.at_edge)]
    rooted = tuple(key for key in keys if _may_vanish(fit.family, key))
    free = tuple(key for key in keys if key in (*fit.family.free, *rooted))
    return _moved(fit, replace(fit.family, free=free, rooted=rooted)) if rooted else fit


def check_fixed(template: Law, fixed: Mapping[str, float]) -> None:
    for key in fixed:
        if not (parameter := template.parameters[key]).least <= fixed[key] <= parameter.most:
            raise StandfastError(f"must be from {parameter.least:g} to {parameter.most:g}", key)


def check_sample(sample: Sample) -> None:
    """Refuse data that no law can be fitted to."""
    if not sample.units:
        raise StandfastError("there are no data to fit: the dataset has no rows with a time above 0")
    if not sample.failures:
        total = writing.number(float(np.dot(*sample.suspended) - np.dot(*sample.entered)))
        raise StandfastError(
            f"there are no failures, so the likelihood has no maximum: any longer life fits better. "
            f"The total time on test, {total}, can still demonstrate an MTBF. "
            "For a lower bound (Weibayes), choose the Weibull law and hold its shape fixed"
        )
    if not sample.last_alive:
        raise StandfastError(
            "every unit was found failed, so the likelihood has no maximum: any shorter life fits better"
        )


def _check_family(family: Family, sample: Sample) -> None:
    start, end = family.template.support
    is_fitted = any(family.parameter(key).kind == "threshold" for key in family.free)
    if sample.last_alive >= end or start >= end:
        raise StandfastError(
            f"this law ends at {writing.number(end)}, "
            f"and a unit worked until {writing.number(sample.last_alive)}; hold its upper bound at a later time"
        )
    if not is_fitted and family.earliest < start:
        raise StandfastError(
            f"this law starts at {writing.number(start)}, and a unit had failed by {writing.number(family.earliest)}"
        )
    if len(family.free) > 1 and sample.last_alive <= family.earliest:
        seen = (
            "every failure is at one time, and no unit outlasted it"
            if sample.has_exact_times
            else "one time of failure would explain them all"
        )
        raise StandfastError(
            f"too little data for {len(family.free)} parameters, so the likelihood has no maximum: {seen}. "
            "Hold the shape fixed, or fit an exponential law"
        )


@dataclass(frozen=True)
class _Search:
    sample: Sample
    log_cumhaz: float
    report: Callable[[], object]

    def best(self, family: Family) -> Fit:
        """The peak inside the family or else, if no worse than where the search ran to, a maximum on its edge."""
        if isinstance(family.template, Pareto) and "scale" in family.free and self.sample.has_exact_times:
            return replace(self.best(family.holding({"scale": family.earliest})), at_edge=("scale",))
        starts, maxima = self._maximised(family)
        diverges = self._diverges(family, maxima)
        log_likelihoods = np.where(diverges, -np.inf, maxima.log_likelihoods)
        top = int((log_likelihoods + _LEVEL * maxima.converged).argmax()) if np.isfinite(log_likelihoods).any() else 0
        if (
            maxima.converged[top]
            and not diverges[top]
            and (found := self._confirmed(family, maxima.points[top], maxima.bases[top], log_likelihoods[top]))
        ):
            return self._unless_edge_is_higher(found)
        edge = max(self._on_edges(family), key=lambda fit: fit.log_likelihood, default=None)
        if edge and edge.log_likelihood > log_likelihoods[top] - 10 * _LEVEL:
            return edge
        if maxima.log_likelihoods[diverges].max(initial=-np.inf) > log_likelihoods[top] + _LEVEL:
            top = int(maxima.log_likelihoods.argmax())  # the spike is the reason, not a search that lost its way
        raise StandfastError(_why_none(family, maxima, top, starts[top]))

    def _unless_edge_is_higher(self, peak: Fit) -> Fit:
        """Where a rate is 0 the likelihood may have a peak of its own, which no search in logarithms reaches."""
        if not any(_may_vanish(peak.family, key) for key in peak.family.free):
            return peak
        higher = [edge for edge in self._on_edges(peak.family) if edge.log_likelihood > peak.log_likelihood + _LEVEL]
        return max(higher, key=lambda fit: fit.log_likelihood, default=peak)

    def _maximised(self, family: Family) -> tuple[Floats, Maxima]:
        objective, grid = family.objective(self.sample.rough, self.report), family.grid(self.log_cumhaz)
        log_likelihoods = objective(grid[None], np.zeros(1, dtype=np.intp))[0]
        if not np.isfinite(log_likelihoods).any():
            raise StandfastError("the data are impossible under every such law that was tried")
        order = np.argsort(-log_likelihoods)[: np.isfinite(log_likelihoods).sum()]
        best = [order[:2]]
        for place, key in enumerate(family.free if len(family.free) > 2 else ()):  # there may be several peaks
            if not family.parameter(key).is_timed:
                best.append(order[np.unique(grid[order, place], return_index=True)[1]])
        starts = grid[np.unique(np.concatenate([*best, order[: 8 * (len(family.free) > 2)]]))]
        found = maximise(objective, starts)
        if self.sample.rough.size == self.sample.size:
            return starts, found
        bases = np.where(found.converged[:, None, None], found.bases, 0.1 * np.eye(len(family.free)))
        return starts, maximise(family.objective(self.sample.condensed, self.report), found.points, bases)

    @staticmethod
    def _diverges(family: Family, maxima: Maxima) -> NDArray[np.bool_]:
        """With a shape below 1, the likelihood grows without bound as a location nears the first failure.

        So it does as one of two modes narrows onto a single failure. Such a spike is no estimate, and the usual one is
        the highest peak away from it.
        """
        if isinstance(family.template, TwoModes):
            shapes = [i for i, key in enumerate(family.free) if key.startswith("shape")]
            return np.asarray((maxima.points[:, shapes] > math.log(_STEEPEST_MODE)).any(axis=1))
        places = [i for i, key in enumerate(family.free) if key.endswith("location")]
        return np.asarray(~maxima.converged & (maxima.points[:, places] > 3).any(axis=1))

    def _confirmed(self, family: Family, point: Floats, basis: Floats, log_likelihood: float) -> Fit | None:
        """The fit at a peak of the condensed sample, which is maximised again on all the data if those disagree."""
        exact, sample = family.objective(self.sample, self.report), self.sample.condensed
        if abs((whole := float(exact(point[None, None], np.zeros(1, dtype=np.intp))[0, 0])) - log_likelihood) > _LEVEL:
            again, sample = maximise(exact, point[None], basis), self.sample
            if not again.converged[0]:
                return None
            point, basis, whole = again.points[0], again.bases[0], float(again.log_likelihoods[0])
        try:
            law = family.template.with_values(
                {key: family.value(key, x) for key, x in zip(family.free, point, strict=True)}
            )
        except StandfastError:  # beyond the law's range
            return None
        return Fit(law, whole, family, point, basis, sample)

    def _on_edges(self, family: Family) -> Iterator[Fit]:
        """The maxima with a parameter at 0, or a Pareto scale at one of the times seen."""
        edges = [(key, 0.0) for key in family.free if not family.parameter(key).least]
        if isinstance(family.template, Pareto) and "scale" in family.free:
            seen = np.concatenate([self.sample.suspended.times, self.sample.between.times[0], [family.earliest]])
            edges += [("scale", time) for time in np.unique(seen[seen <= family.earliest])[-20:].tolist()]
        for key, value in edges:
            try:
                found = self.best(family.holding({key: value}))
            except StandfastError:
                continue
            if all(self._falls(found, key, path) for path in _paths_from_edge(family, key, value)):
                yield replace(found, at_edge=(key, *found.at_edge))

    def _falls(self, edge: Fit, key: str, path: Floats) -> bool:
        """Whether the profile likelihood falls as the parameter takes the values of `path`, which starts at its edge.

        It may first rise by less than `_LEVEL`. A peak so near the edge cannot be told from it, and is too flat in
        logarithms for the search to find.
        """
        rounding = 1e-9 + 1e-13 * abs(edge.log_likelihood)
        points, profile = edge.point[None], list[float]()
        for value in path.tolist():
            objective = edge.family.holding({key: value}).objective(edge.sample, self.report)
            found = maximise(objective, points, edge.basis)
            points = found.points
            profile.append(float(found.log_likelihoods[0]))
            if profile[-1] > profile[0] + _LEVEL:
                return False
            if profile[-1] < max(profile) - rounding:
                return True
        return False


def _paths_from_edge(family: Family, key: str, edge: float) -> list[Floats]:
    """For each side on which a parameter can leave its edge, its values from there on, in growing steps."""
    parameter = family.parameter(key)
    if parameter.kind != "threshold":
        least = 1e-9 * family.earliest / family.typical
        return [np.append(0, np.geomspace(least, 1e3, 40)) * family.typical**parameter.power]
    shares = np.append(0, 1 / (1 + np.exp(-np.arange(-20.0, 4))))
    return [edge + (end - edge) * shares for end in (0, family.earliest) if end != edge]


def _why_none(family: Family, maxima: Maxima, top: int, start: Floats) -> str:
    point, basis = maxima.points[top], maxima.bases[top]
    beyond = list(map(family.free.index, family.beyond_range(point)))
    if isinstance(family.template, TwoModes):
        return (
            "the likelihood has no maximum with two distinct modes, each of a shape up to "
            f"{_STEEPEST_MODE}. Hold a shape fixed, or take a single Weibull law"
        )
    lengths = np.linalg.norm(basis, axis=1)
    shapes = [
        i for i, key in enumerate(family.free) if not family.parameter(key).is_timed and lengths[i] > lengths.max() / 5
    ]
    place = beyond[0] if beyond else max(shapes or range(len(point)), key=lambda i: lengths[i])
    key, moved = family.free[place], point[place] - start[place]
    if near := [key for i, key in enumerate(family.free) if family.parameter(key).kind == "threshold" and point[i] > 3]:
        return f'the likelihood has no maximum: it keeps rising as "{near[0]}" nears the first failure. Hold that fixed'
    if beyond or abs(moved) > 1.5:
        end = f", as far as the end of its range at {writing.number(float(family.values(point)[key]))}" * bool(beyond)
        return (
            f'the likelihood has no maximum: it keeps rising as "{key}" {"grows" if moved > 0 else "shrinks"}{end}. '
            "Hold that fixed, or take a simpler law"
        )
    if maxima.plateau[top]:
        return (
            f'too little data to determine "{key}": the likelihood has no single maximum. Hold that fixed, '
            "or take a simpler law"
        )
    return "the search for the likelihood's maximum did not converge. Hold a parameter fixed, or take a simpler law"
