"""Probability distributions of a time to failure or to repair."""

from collections.abc import Callable
from typing import Any, overload

import numpy as np

from standfast.reliability.api.arguments import Times, fraction_of, given, plain, shaped, shown, time_array
from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.distributions import fixed
from standfast.reliability.distributions.catalogue import PART_LAWS
from standfast.reliability.distributions.law import Law as ModelLaw
from standfast.reliability.distributions.models import law_among


class Law:
    """The distribution of a life, a repair or a delay: any of the manual's, by the names that a project file uses.

    The common ones have classes of their own, such as `Weibull`. Laws are immutable, and equal if their parameters are.

    >>> from standfast.reliability import Law
    >>> Law("loglogistic", shape=3, scale=1000).reliability(1000)
    0.5
    """

    def __init__(self, model: str, **parameters: Any) -> None:
        inner = {key: law._law.saved for key, law in parameters.items() if isinstance(law, Law)}
        self._law: ModelLaw = law_among({"model": model, **given(**parameters | inner)}, PART_LAWS)

    @property
    def model(self) -> str:
        """Its name in a project file, such as "weibull"."""
        return str(self._law.saved["model"])

    @property
    def parameters(self) -> dict[str, Any]:
        """Its parameters, by name."""
        return {key: value for key, value in self._law.saved.items() if key != "model"}

    @property
    def mean(self) -> float:
        """The mean time. It is infinite if the tail is too heavy."""
        return float(self._law.mean_time)

    @overload
    def reliability(self, times: float) -> float: ...
    @overload
    def reliability(self, times: Times) -> Floats: ...
    def reliability(self, times: float | Times) -> float | Floats:
        """The survival function R(t): the chance of lasting beyond each time.

        >>> from standfast.reliability import Weibull
        >>> Weibull(shape=2, scale=100).reliability([50, 100]).round(4)
        array([0.7788, 0.3679])
        """
        return _at(lambda at: self._law.survival(at).success, times)

    @overload
    def unreliability(self, times: float) -> float: ...
    @overload
    def unreliability(self, times: Times) -> Floats: ...
    def unreliability(self, times: float | Times) -> float | Floats:
        """The distribution function F(t) = 1 − R(t), which keeps its digits when it is tiny.

        >>> from standfast.reliability import Exponential
        >>> Exponential(mean=1e20).unreliability(1)
        1e-20
        """
        return _at(lambda at: self._law.survival(at).failure, times)

    @overload
    def hazard(self, times: float) -> float: ...
    @overload
    def hazard(self, times: Times) -> Floats: ...
    def hazard(self, times: float | Times) -> float | Floats:
        """The failure rate of the survivors at each time. It is NaN where R(t) is too small for a float.

        >>> from standfast.reliability import Weibull
        >>> Weibull(shape=2, scale=100).hazard([50, 100]).round(4)
        array([0.01, 0.02])
        """
        return _at(self._law.hazard, times)

    def b_life(self, percent: float) -> float:
        """The time by which so many in 100 have failed: 10 gives the B10 life.

        >>> from standfast.reliability import Weibull
        >>> round(Weibull(shape=2, scale=100).b_life(10), 2)
        32.46
        """
        failed = np.array([fraction_of(percent)])
        return float(self._law.quantile(Chances(1 - failed, failed))[0])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Law) and self._law == other._law

    def __hash__(self) -> int:
        return hash(self._law)

    def __repr__(self) -> str:
        arguments = [f"{key}={value!r}" for key, value in self.parameters.items()]
        return f"{type(self).__name__}({', '.join([repr(self.model)] * (type(self) is Law) + arguments)})"


def _at(figure: Callable[[Floats], Floats], times: float | Times) -> float | Floats:
    array = time_array(times)
    return shaped(figure(array.ravel()), array)


class Exponential(Law):
    """A constant failure rate: R(t) = exp(−t / mean). Give the `mean`, such as an MTBF or MTTR, or the `rate`.

    >>> from standfast.reliability import Exponential
    >>> Exponential(rate=0.002).mean
    500.0
    """

    def __init__(self, *, mean: float | None = None, rate: float | None = None) -> None:
        super().__init__("exponential", mean=mean, rate=rate)

    @property
    def rate(self) -> float:
        """The constant hazard."""
        return float(self.parameters.get("rate", 1 / self.mean))


class _ShapeAndScale(Law):
    @property
    def shape(self) -> float:
        """Above 1, the hazard rises with age."""
        return float(self.parameters["shape"])

    @property
    def scale(self) -> float:
        """All times are in proportion to it."""
        return float(self.parameters["scale"])


class Weibull(_ShapeAndScale):
    """R(t) = exp(−((t − location) / scale)^shape). A shape β above 1 means wear-out; the scale is η.

    >>> from standfast.reliability import Weibull
    >>> round(Weibull(shape=2, scale=5000).mean)
    4431
    """

    def __init__(self, *, shape: float, scale: float, location: float | None = None) -> None:
        super().__init__("weibull", shape=shape, scale=scale, location=location)

    @property
    def location(self) -> float:
        """No unit fails before this age."""
        return float(self.parameters.get("location", 0))


class Gamma(_ShapeAndScale):
    """With a whole `shape`, the sum of so many exponential stages, each with the mean `scale`.

    >>> from standfast.reliability import Gamma
    >>> Gamma(shape=3, scale=4).mean
    12.0
    """

    def __init__(self, *, shape: float, scale: float) -> None:
        super().__init__("gamma", shape=shape, scale=scale)


class Lognormal(Law):
    """The natural logarithm of the time is normal, with mean `mu` and deviation `sigma`. It is usual for repairs.

    >>> from standfast.reliability import Lognormal
    >>> round(Lognormal(mu=2, sigma=0.5).b_life(50), 3)
    7.389
    """

    def __init__(self, *, mu: float, sigma: float) -> None:
        super().__init__("lognormal", mu=mu, sigma=sigma)

    @property
    def mu(self) -> float:
        """The mean of ln t."""
        return float(self.parameters["mu"])

    @property
    def sigma(self) -> float:
        """The standard deviation of ln t."""
        return float(self.parameters["sigma"])


class Constant(Law):
    """A time that is always the same, such as the wait for a spare.

    >>> from standfast.reliability import Constant
    >>> Constant(value=24).reliability([23, 25])
    array([1., 0.])
    """

    def __init__(self, *, value: float) -> None:
        super().__init__("constant", value=value)


class Fixed:
    """One probability that holds at every time, in place of a part's law of life. Give exactly one of the four.

    >>> from standfast.reliability import Fixed, Part
    >>> Part(name="relay", life=Fixed(reliability=0.99)).reliability(1000)
    0.99
    """

    def __init__(
        self,
        *,
        reliability: float | None = None,
        unreliability: float | None = None,
        availability: float | None = None,
        unavailability: float | None = None,
    ) -> None:
        self._law = fixed.Fixed.checked(
            given(
                reliability=reliability,
                unreliability=unreliability,
                availability=availability,
                unavailability=unavailability,
            )
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fixed) and self._law == other._law

    def __hash__(self) -> int:
        return hash(self._law)

    def __repr__(self) -> str:
        return "Fixed({}={!r})".format(*self._law.figure)


_CLASSES: dict[str, type[Law]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "constant": Constant,
}


def public_law(saved: dict[str, Any]) -> Law:
    """A law from the form that files give it, in its own class if it has one."""
    parameters = {key: value for key, value in saved.items() if key != "model"}
    return _CLASSES[saved["model"]](**parameters) if saved["model"] in _CLASSES else Law(**saved)


def model_law(law: Law | Fixed | None, place: str) -> object:
    """What the model holds for an argument that is a law."""
    if law is None or isinstance(law, Law | Fixed):
        return law and law._law
    hint = f"Exponential(mean={plain(law):g})" if isinstance(plain(law), int | float) else "Exponential(mean=1000)"
    raise StandfastError(f"must be a law, such as {hint}, not {shown(law)}", place)
