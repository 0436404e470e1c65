"""Why a system lacks some figure, and what is to be said of those that it has."""

import math
from collections.abc import Iterator

from standfast.reliability.base.text import writing
from standfast.reliability.rbd.analysis.first_failure import MOST_UP_STATES
from standfast.reliability.rbd.analysis.outages import Outages
from standfast.reliability.rbd.analysis.system import Measure, System
from standfast.reliability.rbd.evaluation.lives import FirstOutage
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.structure.leaves import causes


def on_data(system: System, age: float) -> Iterator[str]:
    """What follows from the kind of data that the parts have."""
    if parts := system.parts_that(lambda unit: not unit.has_reliability):
        yield f"No reliability or hazard: only an availability is known for {writing.names(parts)}."
    if not system.has_lifetime:
        parts = system.parts_that(lambda unit: not unit.has_lifetime)
        yield f"No MTTF or B10 life: a fixed probability gives no lifetime for {writing.names(parts)}."
    if parts := system.parts_that(lambda unit: unit.has_constant_life):
        yield f"The hazard leaves out the certain failure of {writing.names(parts)} at the end of a constant life."
    if parts := system.repaired_together:
        cause = f"dependence joins first lives only, and {writing.names(parts)} can be repaired"
        yield f"No availability, downtime or failure frequency: {cause}."
        return
    struck = {leaf.cause.name: leaf.parts[0] for leaf in system.structure.leaves.values() if leaf.cause}
    if shared := [name for name, part in struck.items() if not system.units[part].has_reliability]:
        yield f"No failure frequency, or what follows from it: {writing.names(shared)} shares out a fixed availability."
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
    if parts := system.parts_that(lambda unit: unit.stops_to_be_renewed):
        yield f"A preventive renewal of {writing.names(parts)} counts as a stop."


def on_outages(system: System, long_run: Outages) -> Iterator[str]:
    """Why long-run figures are missing although the data would allow them."""
    if long_run.frequency == 0:
        yield "No MTBF, mean up or down time: in the long run the system does not change between up and down."
    drawn_once = system.parts_that(lambda unit: unit.has_frequency and not unit.has_reliability)
    if drawn_once and math.isnan(long_run.frequency) and long_run.down >= 0:
        yield f"No failure frequency: a simulation draws the fixed availability of {writing.names(drawn_once)} once."


def on_first_failure(first: FirstOutage, system: System) -> Iterator[str]:
    if first.is_approximate and first.exact:
        yield (
            "Reliability with repair and MTTFF are approximate (Vesely). The redundant piece that holds "
            f"{writing.names(first.exact.inexact_parts)} has tests, renewals or laws that are not exponential, or a "
            f"Markov chain that is too large: over {MOST_UP_STATES} up states, or slow to settle. The approximation is "
            "good where units are seldom down, and a simulation can check it."
        )
    elif first.is_approximate:
        yield (
            "Reliability with repair and MTTFF rest on Vesely's approximation, which is good where units are seldom "
            "down. An interval covers the error of sampling only."
        )
    elif not first.exact and math.isnan(first.mean) and system.has_lifetime:
        yield "No MTTFF: some histories went on for too long without a failure."


def wording(model: Model, measure: Measure, time: float | None) -> str:
    """Such as "unreliability at 100 h"."""
    hardware = model.parts_in_series
    name = f"un{measure}" if hardware.is_repairable else "unreliability"
    if not hardware.parts_that(lambda unit: unit.has_lifetime):
        return name
    return f"long-run {name}" if time is None else f"{name} at {writing.number(time)} {model.project.time_unit}"


def on_elements(model: Model, time: float | None) -> Iterator[str]:
    if time is None and (worn := model.parts_in_series.parts_that(lambda unit: unit.fails_for_good)):
        yield f"The long run counts as failed what is never repaired: {writing.names(worn)}."
    if any(causes(model.hierarchy, title) for title in model.hierarchy.levels):
        yield "A block stands for its own failures, and each common cause is an event of its own."
