"""Changing one figure of a law without overwriting another that the user typed.

A law is saved by its parameters, so nothing records whether its mean or its scale was typed. The digits tell: of the
two, the one that was typed is short, and the one that follows from it is not.
"""

import math

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.classical import TruncatedNormal
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.standard import Weibull

_MOST_TYPED_DIGITS = 8


def _looks_typed(value: float) -> bool:
    return math.isfinite(value) and math.isclose(value, writing.round_number(value, _MOST_TYPED_DIGITS), rel_tol=1e-12)


def sets_size(law: Law, key: str) -> bool:
    """Whether a parameter is another way to say how long the times are, as a scale is, and a shape or a spread not."""
    if isinstance(law, Weibull):
        return key == "scale"
    if isinstance(law, TruncatedNormal):
        return key == "mu"
    return law.parameters[key].is_timed


def _sizes(law: Law) -> list[float]:
    return [value for key, value in law.values.items() if key in law.parameters and sets_size(law, key)]


def _has_typed_scale(law: Law) -> bool:
    """Whether its size was given by its parameters, and plainly not by its mean."""
    return all(map(_looks_typed, _sizes(law))) and not _looks_typed(law.mean_time)


def is_left_over_scale(law: Law, changed: Law) -> bool:
    """Whether a text of all parameters has left the scale as it was, which had only followed from the mean."""
    old, new = _sizes(law), _sizes(changed)
    is_same = len(old) == len(new) and all(math.isclose(*pair, rel_tol=1e-13) for pair in zip(old, new, strict=True))
    return is_same and not all(map(_looks_typed, old))


def with_parameter(law: Law, key: str, value: float | None, holds_scale: bool = False) -> Law:
    """The law with another value of a parameter, and the same mean unless its scale is known or seen to be typed."""
    changed = law.with_values({key: value})
    return changed if holds_scale or sets_size(law, key) else reshaped(law, changed)


def reshaped(law: Law, changed: Law) -> Law:
    """`changed`, which is `law` in another shape, with the mean of `law` unless it was the scale that was typed."""
    mean = law.mean_time
    if changed == law or _has_typed_scale(law) or not math.isfinite(mean):
        return changed
    if math.isfinite(changed.mean_time):
        return with_typed_mean(changed, mean)
    if _looks_typed(mean):
        raise StandfastError(
            f"the tail would be too heavy for the law to have a mean, and its mean is {writing.number(mean)}; "
            "to give that up, type the scale first"
        )
    return changed


def with_typed_mean(law: Law, mean: float) -> Law:
    """The law with this mean. Unlike `Law.with_mean`, it leaves a location, or a normal law's σ, as it is."""
    if isinstance(law, Weibull) and law.location:
        if mean <= law.location:
            location = writing.number(law.location)
            raise StandfastError(f"the mean, {writing.number(mean)}, must be more than the location, {location}")
        return law.after_start.with_mean(mean - law.location).but(location=law.location)
    if isinstance(law, TruncatedNormal) and _looks_typed(law.sigma):
        return _normal_with_mean(law, mean)
    return law.with_mean(mean)


def _normal_with_mean(law: TruncatedNormal, mean: float) -> Law:
    from scipy.optimize import brentq

    def excess(mu: float) -> float:
        return law.unchecked({"mu": mu}).mean_time - mean

    lowest = -30 * law.sigma
    if excess(lowest) > 0:
        raise StandfastError(f"a mean of {writing.number(mean)} is too small for a σ of {writing.number(law.sigma)}")
    return law.but(mu=float(brentq(excess, lowest, mean, xtol=1e-15 * mean)))
