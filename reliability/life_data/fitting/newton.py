"""Newton's method for many small log-likelihoods at once.

scipy's optimisers take one problem and one point at a time. Starts, profiles and simulations are hundreds of problems
of two to five unknowns, which numpy evaluates together in the time of one. Each keeps a basis of directions one
standard error long, in which differences are equally exact whatever the parameters' scales and correlations.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast.reliability.base.chances import Floats, Indices

Objective = Callable[[Floats, Indices], Floats]
"""From points (by problem, trial and coordinate) and problem numbers, the log-likelihoods (by problem and trial)."""

STRIDE = 4.0
_LONGEST = 100.0
"""A direction whose standard error is this long, in logarithms, is flat."""

_MULTIPLES = np.array([1, 2, 0.4, 0.1, 0.01, 1e-4])
_MOST_STEPS = 200
_NUMBERS_AT_ONCE = 2**17


class Maxima(NamedTuple):
    """A `converged` point is a proper maximum, with the covariance bases × basesᵀ. A `plateau` is level."""

    points: Floats
    log_likelihoods: Floats
    bases: Floats
    converged: NDArray[np.bool_]
    plateau: NDArray[np.bool_]

    @property
    def best(self) -> int:
        """The highest of several starts of one problem; a proper maximum wins over what is barely higher."""
        return int((self.log_likelihoods + 1e-3 * self.converged).argmax())


def batched(log_likelihood: Callable[[Floats], Floats], size: int, report: Callable[[], object]) -> Objective:
    """The objective of one problem with `size` rows of data, taken for as many points at a time as stay small."""

    def objective(points: Floats, rows: Indices) -> Floats:
        flat = points.reshape(points.shape[0] * points.shape[1], -1)
        found, width = np.empty(len(flat)), max(_NUMBERS_AT_ONCE // size, 1)
        for start in range(0, len(flat), width):
            report()
            found[start : start + width] = log_likelihood(flat[start : start + width])
        return found.reshape(points.shape[:2])

    return objective


def maximise(
    objective: Objective, starts: Floats, bases: Floats | None = None, reach: Floats | float = STRIDE
) -> Maxima:
    """Maximise many log-likelihoods side by side, by Newton's method with a line search.

    `starts` has the shape (problems, coordinates). `bases`, of shape (problems, coordinates, coordinates), may give a
    guess at each problem's directions of one standard error, as columns. `reach`, for all problems or for each, is
    the most by which a step may change a coordinate.

    With the gradient g and the observed information I (minus the Hessian), both from finite differences, a step is
    I⁻¹g. The eigenvalues of I are taken by their size, so that the step also leads uphill where the surface is not
    concave, and the best of several multiples of it is kept. A problem has converged when I is positive definite and
    the step is a negligible part of a standard error. Its basis B then gives the covariance, I⁻¹ = B Bᵀ.

    >>> found = maximise(lambda x, rows: -((x[..., 0] - 3) ** 2) / 8, np.zeros((1, 1)))  # mean 3, deviation 2
    >>> found.points.round(6), np.abs(found.bases).round(6), found.converged
    (array([[3.]]), array([[[2.]]]), array([ True]))
    """
    count, size = starts.shape
    points, active = starts.copy(), np.arange(count)
    bases = np.broadcast_to(0.1 * np.eye(size) if bases is None else bases, (count, size, size)).copy()
    reaches = np.broadcast_to(reach, count)
    log_likelihoods = objective(points[:, None], active)[:, 0].copy()
    converged, plateau, stalls = (
        np.isfinite(log_likelihoods) & (size == 0),
        np.zeros(count, dtype=bool),
        np.zeros(count),
    )
    active = active[np.isfinite(log_likelihoods) & ~converged]
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        noise = 1e-15 * (np.abs(log_likelihoods[active]) + 1)
        gradient, curvature, sound = _derivatives(
            objective, points[active], log_likelihoods[active], bases[active], active, noise
        )
        values, vectors = np.linalg.eigh(curvature)
        turned = bases[active] @ vectors
        lengths = np.linalg.norm(turned, axis=1)
        scales = np.minimum(np.maximum(np.abs(values), 1e-3) ** -0.5, _LONGEST / lengths)
        is_flat = (scales * lengths > 0.99 * _LONGEST).any(axis=1)
        bases[active] = np.where(sound[:, None, None], turned * scales[:, None], 0.1 * bases[active])
        gradient = np.einsum("ri,rij->rj", gradient, vectors) * scales
        step, steepness = np.einsum("rij,rj->ri", bases[active], gradient), np.linalg.norm(gradient, axis=1)
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / reaches[active, None], 1)
        trials = points[active, None] + _MULTIPLES[:, None] * step[:, None]
        reached = objective(trials, active)
        arrived = (
            sound
            & ~is_flat
            & (np.abs(values - 1) < 0.5).all(axis=1)
            & (steepness < np.maximum(1e-5, (10 * noise) ** 0.5))
        )
        best, rows = np.where(arrived, 0, reached.argmax(axis=1)), np.arange(len(active))
        gain = reached[rows, best] - log_likelihoods[active]
        moves = np.isfinite(gain) & (arrived | (gain > 0))
        points[active[moves]], log_likelihoods[active[moves]] = trials[rows, best][moves], reached[rows, best][moves]
        stalls[active] = np.where(gain > 1e-7, 0, stalls[active] + 1)
        converged[active] = arrived
        plateau[active] = sound & ~arrived & (stalls[active] >= np.where(is_flat, 2, 8)) & (steepness < 0.05)
        active = active[~arrived & ~plateau[active] & (stalls[active] < 10)]
    return Maxima(points, log_likelihoods, bases, converged, plateau)


@cache
def _directions(size: int) -> Floats:
    """Each axis, and each sum of two."""
    axes = np.eye(size)
    return np.array([*axes, *(axes[i] + axes[j] for i, j in combinations(range(size), 2))])


def _derivatives(
    objective: Objective, points: Floats, log_likelihoods: Floats, bases: Floats, rows: Indices, noise: Floats
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """The gradient and minus the second derivatives along the bases, to fourth order, and whether they exist."""
    count, size = points.shape
    steps = np.minimum(np.maximum(3e-3, (4e5 * noise[:, None]) ** 0.5), 0.01 / np.linalg.norm(bases, axis=1))
    offsets = np.einsum("rij,dj,rj->rdi", bases, _directions(size), steps)
    around = points[:, None, None] + np.array([1, -1, 2, -2])[:, None, None] * offsets[:, None]
    rises = objective(around.reshape(count, -1, size), rows).reshape(count, 4, -1) - log_likelihoods[:, None, None]
    sound = np.asarray(np.isfinite(rises).all(axis=(1, 2)))
    rises[~sound] = 0
    gradient = np.einsum("k,rkd->rd", np.array([8, -8, -1, 1]) / 12, rises[..., :size])
    bends = np.einsum("k,rkd->rd", np.array([-16, -16, 1, 1]) / 12, rises)
    curvature = bends[:, :size, None] * np.eye(size)
    for place, (i, j) in enumerate(combinations(range(size), 2), size):
        curvature[:, i, j] = curvature[:, j, i] = (bends[:, place] - bends[:, i] - bends[:, j]) / 2
    return gradient / steps, curvature / steps[:, None] / steps[..., None], sound
