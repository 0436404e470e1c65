"""How far the intervals of all proof tests may be stretched before a target is missed."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache

import numpy as np

from standfast.reliability.base.chances import Chances
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.base.text import writing
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.calendar import as_typed
from standfast.reliability.rbd.evaluation.answers import Figure
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import Effort

WIDEST = 1e6
_WIDEST_SIMULATED = 1e3
_TRIAL = Effort(0.02, 0.5)
_TIMES_OF_A_TEST = "interval", "offset", "full_interval"


def interval_factor(model: Model, target: float, exact: System | None) -> Figure:
    """The factor on all intervals and offsets at which the mean unavailability reaches the target.

    It is 0 if even far more frequent tests miss the target, and infinite if no test is needed.
    It is NaN where no method solves the system at a factor that matters. `exact` is the system, if that is exact.
    """
    with suppress(Unresolved):
        if exact:
            return Figure(_exactly(exact, model.project.parts, target))
    with suppress(StandfastError):
        return _by_evaluation(model, target)
    return Figure(math.nan)


def _exactly(system: System, parts: Mapping[str, Part], target: float) -> float:
    def mean(factor: float) -> float:
        maker = Components(parts, system.progress, Fraction(factor))
        found = (system if factor == 1 else System(system.structure, maker)).steady_state.at(0)[1]
        if math.isnan(found):
            raise Unresolved
        return found

    is_met = mean(1) <= target
    if (_with_tested_units(system, 1.0 - is_met) <= target) == is_met:  # the rest of the system decides
        return math.inf if is_met else 0.0
    return _root(mean, target, WIDEST, 1e-8)


def _by_evaluation(model: Model, target: float) -> Figure:
    """Its interval is that of the unavailability there, over the slope of one against the other in logarithms."""

    @cache
    def mean(factor: float) -> Figure:
        return evaluate(_stretched(model, factor), Availability(LONG_RUN), _TRIAL).headline

    factor = _root(lambda factor: mean(writing.round_number(factor, 3)).value, target, _WIDEST_SIMULATED, 0.005)
    if not 0 < factor < math.inf:
        return Figure(factor)
    near, beyond = (mean(writing.round_number(factor * more, 3)) for more in (1, 1.25))
    slope = math.log(max(beyond.value / near.value, 1.001), 1.25) if near.value else 1.0
    spread = math.exp(min(near.error / slope + 0.005, 10))
    return Figure(factor, (factor / spread, factor * spread))


def _stretched(model: Model, factor: float) -> Model:
    """The times stay short decimals, so that the tests keep their common period."""
    parts = dict(model.project.parts)
    for name in model.hierarchy.tested:
        test = parts[name].model_dump(include={"test"}, exclude_none=True)["test"]
        test |= {key: float(as_typed(test[key]) * as_typed(factor)) for key in _TIMES_OF_A_TEST if key in test}
        parts[name] = parts[name].but(test=test)
    return Model(model.project.model_copy(update={"parts": parts}), model.diagram, model.progress)


def _root(mean: Callable[[float], float], target: float, widest: float, tolerance: float) -> float:
    """The mean grows about as a power of the factor, so the root is sought in logarithms."""
    from scipy.optimize import brentq

    @cache
    def excess(log_factor: float) -> float:
        return math.log(max(mean(math.exp(log_factor)), 1e-300) / target)

    is_met = excess(0.0) <= 0
    near, far = 0.0, min(max(-excess(0.0), -1), 1)
    while (excess(far) <= 0) == is_met:
        if abs(far) >= math.log(widest):
            return math.inf if is_met else 0.0
        near, far = far, far + math.copysign(min(abs(far) + 0.1, 1), 1 if is_met else -1)
    return math.exp(brentq(excess, near, far, xtol=tolerance)) if far else 1.0


def _with_tested_units(system: System, up: float) -> float:
    """The mean unavailability if all of them always work (1), or never (0)."""
    inputs, instants, shares = system.long_run
    held = {
        key: Chances(np.full(inputs[key].success.shape, up), np.full(inputs[key].success.shape, 1 - up))
        for key, component in system.components.items()
        if component.is_tested
    }
    return float(system.averaged(inputs | held, instants).failure @ shares)
