"""The figures of a safety function that an assessor checks against IEC 61508, and why they differ from ours."""

import math
from collections import Counter
from collections.abc import Iterator

from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.rbd.analysis.annex_b import groups_of
from standfast.reliability.rbd.analysis.outages import sil, sil_text
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.tested import TestedUnit
from standfast.reliability.rbd.evaluation.answers import Figure
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.hidden_failures import HiddenFailures
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import MINOR
from standfast.reliability.studies.result import Quantity

_SAME = 5e-4


def high_demand_sil(pfh: float) -> int:
    """The safety integrity level of a frequency of dangerous failure per hour (IEC 61508-1): 1 below 1e-5, up to 4."""
    return sum(pfh < limit for limit in (1e-5, 1e-6, 1e-7, 1e-8))


def _level(pfh: float) -> str:
    return f"SIL {high_demand_sil(pfh)}" if high_demand_sil(pfh) else "no SIL"


class HighDemand:
    """`pfh` counts all failures, per hour. The `exact` system is reused if there is one."""

    def __init__(self, model: Model, exact: System | None, pfh: Figure) -> None:
        system, self._pfh = exact or model.hardware, pfh
        self._untested = system.parts_that(lambda unit: not (isinstance(unit, TestedUnit) or unit.never_fails))
        self._lasting = system.parts_that(
            lambda unit: unit.fails_for_good or not (unit.is_repairable or unit.never_fails)
        )
        self._trip = Figure(math.nan)
        if not math.isnan(pfh.value):
            hidden = evaluate(model, HiddenFailures(exact), MINOR).headline if system.is_tested or not exact else None
            self._trip = (hidden or Figure(0.0)).times(1 / HOURS_IN[model.project.time_unit])
        self._judged = pfh if self._untested else self._trip

    def values(self) -> dict[Quantity, Figure]:
        is_known = not (self._lasting or math.isnan(self._judged.value))
        return {
            Quantity("pfh_trip", "PFH with trip", "1/h", digits=4): self._trip,
            Quantity("sil_high_demand", "SIL in high demand"): Figure(
                high_demand_sil(self._judged.value) if is_known else math.nan
            ),
        }

    def remarks(self) -> Iterator[str]:
        if math.isnan(self._pfh.value):
            return
        if lasting := writing.names(self._lasting):
            yield f"No SIL in high demand: the long-run PFH misses the lasting failure of {lasting}."
            return
        text = (
            "PFH counts every dangerous failure. PFH with trip counts the hidden ones only, as annex B of IEC 61508-6 "
            "does, since it takes a detected failure to trip the process to a safe state."
        )
        if self._untested:
            yield (
                f"{text} The SIL in high demand is read from PFH, because without a proof test all failures of "
                f"{writing.names(self._untested)} would count as detected."
            )
        else:
            other = _level(self._pfh.value)
            yield f"{text} The SIL in high demand is read from PFH with trip; without such a trip, PFH gives {other}."
        low, high = self._judged.interval or (self._judged.value, self._judged.value)
        if high_demand_sil(low) != high_demand_sil(high):
            yield "The interval of that PFH holds the limit of a SIL, so the SIL in high demand is not certain."


class AnnexB:
    """The standard's PFDavg, beside our own `pfd`."""

    def __init__(self, model: Model, pfd: float) -> None:
        self._model, self._own = model, pfd
        self._groups = groups_of(model.hierarchy, model.components)
        self._pfd = sum(group.pfd for group in self._groups) if self._groups else math.nan

    def values(self) -> dict[Quantity, Figure]:
        return {Quantity("pfd_annex_b", "PFDavg by annex B, approximate", digits=4): Figure(self._pfd)}

    def warning(self, target: float | None) -> str:
        """A sentence for the summary, if the standard's figure gives a worse verdict."""
        start = f"By the standard's annex B it is {writing.number(self._pfd, 3)}"
        if self._groups and sil(self._pfd) < sil(self._own):
            return f"{start}: {sil_text(self._pfd)}."
        if target and self._own <= target < self._pfd:
            return f"{start}, which misses the target."
        return ""

    def remarks(self) -> Iterator[str]:
        if not self._groups:
            yield (
                "No PFDavg by annex B of IEC 61508-6: its formulas are for a series of k-out-of-n groups, each of like "
                "running units that have a constant failure rate and a proof test."
            )
            return
        gap = self._pfd / self._own - 1 if self._own else 0.0
        comparison = "agrees with PFDavg"
        if abs(gap) > _SAME:
            comparison = f"is {writing.number(100 * abs(gap), 2)}% {'above' if gap > 0 else 'below'} PFDavg"
        yield " ".join([f"The figure by annex B of IEC 61508-6 {comparison}.", *self._reasons()])

    def _reasons(self) -> Iterator[str]:
        groups = self._groups or []
        yield "Its formulas are the first term of a series in the failure rate times the test interval."
        if any(group.has_detected_cause for group in groups):
            yield (
                "After a detected common cause they keep the whole group down for one repair time, while here its "
                "units are repaired side by side, and the group works as soon as enough are back."
            )
        struck = Counter(group.cause for group in groups if group.cause)
        if max(struck.values(), default=0) > 1:
            yield "They count a common cause again for each unit or group in series that it strikes."
        units = map(self._model.components.unit, self._model.hierarchy.parts())
        has_offsets = len({calendar.first for unit in units for calendar in unit.calendars}) > 1
        if has_offsets or features.has(self._model.project, self._model.diagram, *features.STAGGER):
            yield "They give no credit for staggered tests."
