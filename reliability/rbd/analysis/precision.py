"""Saying which of a system's figures are not exact."""

from collections.abc import Iterable
from typing import NamedTuple

from standfast.reliability.base.text import writing
from standfast.reliability.rbd.analysis.system import Measure, System


class Numerical(NamedTuple):
    """A `measure` that is not exact, and `text` that says where and by how much."""

    measure: Measure
    text: str


def numerical_figures(system: System, over_time: bool) -> list[Numerical]:
    found = [Numerical("reliability", "reliability, to about 6 digits, and 0 below 1e-115")] * system.is_convolved
    digits = [component.digits for component in system.components.values() if component.digits]
    if system.has_availability and over_time and digits:
        found.append(Numerical("availability", f"availability over time, to about {min(digits)} digits"))
    if system.is_tested and system.has_availability and system.phases:
        span = f"the first {writing.number(system.phases.edges[-1])} units of time, as the tests have no common period"
        held = "to about 8 digits" if system.phases.is_period else f"approximated by the means over {span}"
        found.append(Numerical("availability", f"long-run means between proof tests, {held}"))
    if system.has_availability and system.shocks:
        found.append(Numerical("availability", "availability under a common cause, to about 7 digits"))
    return found


def basis(numerical: Iterable[Numerical], *others: str) -> str:
    texts = [*(figure.text for figure in numerical), *others]
    return f"Exact, except for these numerical figures: {'; '.join(texts)}." if texts else "Exact."
