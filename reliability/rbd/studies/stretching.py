"""How far the intervals of all proof tests may be stretched before a target is missed."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache

import numpy as np

from standfast.reliability.base.chances import Chances
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.assembly import Components

WIDEST = 1e6


def interval_factor(system: System, parts: Mapping[str, Part], target: float) -> float:
    """The factor on all intervals and offsets at which the mean unavailability reaches the target.

    It is 0 if even tests `WIDEST` times as frequent miss the target, or the rest of the system alone does, and infinite
    if no test is needed. The mean grows about as a power of the factor, so the root is sought in logarithms.
    Raises `Unresolved` where the system cannot be solved at a factor that matters.
    """
    from scipy.optimize import brentq

    @cache
    def excess(log_factor: float) -> float:
        maker = Components(parts, system.progress, Fraction(math.exp(log_factor)))
        mean = (System(system.structure, maker) if log_factor else system).steady_state.at(0)[1]
        if math.isnan(mean):
            raise Unresolved
        return math.log(max(mean, 1e-300) / target)

    is_met = excess(0.0) <= 0
    if (_with_tested_units(system, 1.0 - is_met) <= target) == is_met:
        return math.inf if is_met else 0.0
    near, far = 0.0, min(max(-excess(0.0), -1), 1)
    while (excess(far) <= 0) == is_met:
        if abs(far) >= math.log(WIDEST):
            return math.inf if is_met else 0.0
        near, far = far, far + math.copysign(min(abs(far) + 0.1, 1), 1 if is_met else -1)
    return math.exp(brentq(excess, near, far, xtol=1e-8)) if far else 1.0


def _with_tested_units(system: System, up: float) -> float:
    """The mean unavailability if all of them always work (1), or never (0)."""
    inputs, instants, shares = system.long_run
    held = {
        key: Chances(np.full(inputs[key].success.shape, up), np.full(inputs[key].success.shape, 1 - up))
        for key, component in system.components.items()
        if component.is_tested
    }
    return float(system.averaged(inputs | held, instants).failure @ shares)
