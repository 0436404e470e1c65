"""Why a system lacks some figure, and what is to be said of those that it has."""

from collections.abc import Iterator

import numpy as np

from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.text import writing
from standfast.reliability.rbd.analysis.first_failure import MOST_UP_STATES, FirstFailure
from standfast.reliability.rbd.analysis.system import System


def refusal(system: System) -> StandfastError | None:
    """Why it has no exact availability in the long run."""
    try:
        system.check(LONG_RUN)
    except StandfastError as error:
        return error
    return None


def on_data(system: System, age: float) -> Iterator[str]:
    """What follows from the kind of data that the parts have."""
    if parts := system.parts_that(lambda unit: not unit.has_reliability):
        yield f"No reliability or hazard: only an availability is known for {writing.names(parts)}."
    if not system.has_lifetime:
        parts = system.parts_that(lambda unit: not unit.has_lifetime)
        yield f"No MTTF or B10 life: a fixed probability gives no lifetime for {writing.names(parts)}."
    if parts := system.parts_that(lambda unit: unit.has_constant_life):
        yield f"The hazard leaves out the certain failure of {writing.names(parts)} at the end of a constant life."
    if error := refusal(system):
        which = "long-run availability" if system.has_availability else "availability"
        advice = " A simulation can estimate them." if isinstance(error, NeedsSimulation) else ""
        yield f"No {which}, downtime or failure frequency: {error.cause}.{advice}"
        return
    struck = {leaf.cause.name: leaf.parts[0] for leaf in system.structure.leaves.values() if leaf.cause}
    if causes := [name for name, part in struck.items() if not system.units[part].has_reliability]:
        yield f"No failure frequency, or what follows from it: {writing.names(causes)} shares out a fixed availability."
    if parts := system.parts_that(lambda unit: not unit.has_frequency):
        yield f"No failure frequency, or what follows from it: no repair time is known for {writing.names(parts)}."
    yield from on_the_long_run(system)
    if age and system.is_repairable:
        yield "No figures with repair over time: an age says nothing of the state of repaired units."


def on_the_long_run(system: System) -> Iterator[str]:
    if parts := system.parts_that(lambda unit: unit.fails_for_good):
        yield f"The long-run figures count as failed what is never repaired: {writing.names(parts)}."
    if system.is_repairable and (
        parts := system.parts_that(lambda unit: not (unit.is_repairable or unit.has_lifetime or unit.never_fails))
    ):
        yield f"The long-run figures include the chance of a lasting failure of {writing.names(parts)}."
    if parts := system.parts_that(lambda unit: bool(unit.renewal and unit.renewal.duration and unit.is_numerical)):
        yield (
            f"A preventive renewal of {writing.names(parts)} counts as a stop. Units that start new together are "
            "renewed together until their failures spread them out; the long-run figures are those of that later time."
        )


def on_outages(system: System) -> Iterator[str]:
    """Why long-run figures are missing although the data would allow them."""
    if system.frequency == 0:
        yield "No MTBF, mean up or down time: in the long run the system does not change between up and down."
    if system.phases and system.has_availability and np.isnan(system.scheduled_failures()).any():
        yield "No failure frequency: one scheduled unit stops just as another starts. A simulation can estimate it."


def on_first_failure(first: FirstFailure) -> Iterator[str]:
    if first.is_approximate:
        yield (
            "Reliability with repair and MTTFF are approximate (Vesely). The redundant piece that holds "
            f"{writing.names(first.inexact_parts)} has tests, renewals or laws that are not exponential, or a Markov "
            f"chain that is too large: over {MOST_UP_STATES} up states, or slow to settle. The approximation is good "
            "where units are seldom down, and a simulation can check it."
        )
    elif parts := first.unrepaired_parts:
        yield (
            f"No reliability with repair or MTTFF: a redundant piece mixes repaired units with {writing.names(parts)}, "
            "never repaired, and has no Markov chain within reach. A simulation can estimate them."
        )
    elif first.is_defined and not first.is_known:
        yield "No reliability with repair or MTTFF: no method here covers this system. A simulation can estimate them."
