"""The study "system": a diagram's availability, outages and reliability, with repair and without."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import NeedsSimulation, within
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.record import Number, Record
from standfast.reliability.base.text import writing
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.first_failure import first_failure
from standfast.reliability.rbd.studies.notes import on_data, on_first_failure, on_outages, refusal
from standfast.reliability.rbd.analysis.outages import DOWNTIME, OUTAGES, Outages, known_outages
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.analysis.transient import digits_held, totals
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.component import unknown
from standfast.reliability.rbd.structure.compiler import compile_diagram
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName, Time
from standfast.reliability.studies.result import Plot, Quantity, Result, Series, Table, Value

_PLOT_POINTS = 121


class SystemInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The system to analyse.")
    times: Annotated[tuple[Time, ...], Field(max_length=10_000)] = Field(
        (), title="Times", description="The table has a row for each, and the plots run to the latest."
    )
    age: Time | None = Field(
        None, title="Age", description="For a used system: it has survived this long, and times count from there."
    )
    percents: Annotated[tuple[Annotated[Number, Field(ge=1e-9, le=99.9999)], ...], Field(max_length=100)] = Field(
        (), title="B-lives (%)", description="For each, the time by which so many in 100 systems have failed."
    )


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    times = [project.mission * share for share in (0.25, 0.5, 1)]
    return {"diagram": diagram, "times": times, "percents": [1, 10, 50]}


def system_of(project: Project, diagram: str, progress: Progress = silent) -> tuple[System, list[str]]:
    """A diagram ready to be evaluated, and notes on what is amiss in it."""
    structure, notes = compile_diagram(project, diagram, progress=progress)
    return System(structure, Components(project.parts, progress)), notes


def _run(project: Project, inputs: SystemInputs, progress: Progress) -> Result:
    with within("diagram"):
        system, notes = system_of(project, inputs.diagram, progress)
    return _Presentation(project, inputs, system).result(notes)


class _Presentation:
    """Where nothing is repaired the figures with repair equal those without, and are kept for programs only."""

    def __init__(self, project: Project, inputs: SystemInputs, system: System) -> None:
        self._project, self._inputs, self._system = project, inputs, system
        self._age, self._unit, self._is_repaired = inputs.age or 0.0, project.time_unit, system.is_repairable
        self._first = first_failure(system, project, inputs.diagram)
        self._times = times = np.array(inputs.times, dtype=float)
        self._reliability = system.reliability(times, self._age)
        self._hazard = system.hazard(self._age + times, None if self._age else self._reliability)
        self._availability = self._lasting = self._reliability
        if self._is_repaired:
            self._availability = self._from_new(system.availability, times)
            self._lasting = self._from_new(self._first.reliability, times)
        self._totals = totals(system, times, self._age, self._reliability)

    def _from_new(self, figure: Callable[[Floats], Chances], times: Floats) -> Chances:
        return unknown(times) if self._age else figure(times)

    def result(self, notes: list[str]) -> Result:
        system, is_approximate = self._system, self._first.is_approximate and not self._age
        percents = self._inputs.percents if system.has_lifetime else ()
        lives = [[percent, system.b_life(percent / 100, self._age)] for percent in percents]
        life_columns = (Quantity("percent", "Failed (%)"), Quantity("life", "B-life without repair", self._unit))
        numerical = [
            f"MTTF{', MTTFF' * (self._is_repaired and self._first.is_exact)} and B-lives"
        ] * system.has_lifetime
        if self._is_repaired and system.has_availability and system.parts_that(lambda unit: unit.has_lifetime):
            numerical.append(f"means over time and expected failures, to about {digits_held(system)} digits")
        return Result(
            summary=" ".join(self._sentences()),
            basis=basis(numerical_figures(system, over_time=True), *numerical)
            + " Reliability with repair and MTTFF are approximate." * is_approximate,
            values=self._values(),
            tables=[self._over_time(), Table("b_lives", "B-lives", life_columns, lives)],
            plots=self._plots,
            notes=[*notes, *on_data(system, self._age), *on_outages(system), *self._gaps()],
            needs_simulation=isinstance(refusal(system), NeedsSimulation)
            or (self._first.is_defined and not self._first.is_exact),
        )

    def _values(self) -> list[Value]:
        system, age, unit, quiet = self._system, self._age, self._unit, not self._is_repaired
        long_run, cycle, mttf = known_outages(system, LONG_RUN), system.cycle(), system.mttf(age)
        mttff = mttf if quiet else math.nan if age else self._first.mean()
        figures = {
            Quantity("steady_availability", "Long-run availability", complement="steady_unavailability"): long_run.up,
            Quantity("steady_unavailability", "Long-run unavailability", "", "steady_availability"): long_run.down,
            replace(DOWNTIME, quiet=quiet): long_run.hours_a_year,
            replace(OUTAGES, quiet=quiet): long_run.a_year(unit),
            Quantity("mtbf", "MTBF", unit): long_run.mtbf,
            Quantity("mttff", "MTTFF" + self._if_approximate, unit, quiet=quiet): mttff,
            Quantity("failure_frequency", "Failure frequency", f"1/{unit}"): cycle.frequency,
            Quantity("mean_up_time", "Mean up time", unit): cycle.mean_up_time,
            Quantity("mean_down_time", "Mean down time", unit): cycle.mean_down_time,
            Quantity("mttf", f"{'Mean remaining life' if age else 'MTTF'} without repair", unit): mttf,
            Quantity("b10_life", "B10 life without repair", unit): system.b_life(0.1, age),
        }
        return [Value(quantity, figure) for quantity, figure in figures.items()]

    @property
    def _if_approximate(self) -> str:
        return ", approximate" * self._first.is_approximate

    def _over_time(self) -> Table:
        quiet, without = not self._is_repaired, " without repair" * self._is_repaired
        with_repair = {
            **_pair("availability", "Availability", self._availability, other="Unavailability"),
            **_pair("mean_availability", "Mean availability", self._totals.mean, quiet),
            Quantity("expected_failures", "Expected failures", digits=4, quiet=quiet): self._totals.failures,
            **_pair("reliability_with_repair", f"Reliability with repair{self._if_approximate}", self._lasting, quiet),
        }
        without_repair = {
            **_pair("reliability", f"Reliability{without}", self._reliability, other=f"Unreliability{without}"),
            Quantity("hazard", f"Hazard{without}", f"1/{self._unit}"): self._hazard,
        }
        columns = {Quantity("time", "Time", self._unit): self._times}
        columns |= without_repair | with_repair if quiet else with_repair | without_repair
        return Table("over_time", "Over time", list(columns), np.column_stack(list(columns.values())).tolist())

    def _gaps(self) -> Iterator[str]:
        """Why figures are missing although the data would allow them."""
        system = self._system
        if np.isnan(self._hazard).any() and all(unit.has_reliability for unit in system.units.values()):
            yield "No hazard where reliability is 0 or too small to hold, or at a moment where it has no value."
        if self._age:
            return
        yield from on_first_failure(self._first)
        if system.has_availability and np.isnan(self._availability.failure).any():
            yield "No availability at times where the numerical method did not reach its precision."
        if system.has_availability and np.isnan(self._totals.mean.failure).any():
            yield (
                "No mean availability or expected failures: the integral did not reach its precision, or the latest "
                "time spans too many stops. Try earlier times, or a simulation."
            )

    def _sentences(self) -> Iterator[str]:
        """The long run leads, unless it only says that what is never repaired has failed."""
        system, times = self._system, self._times
        last = int(times.argmax()) if len(times) else -1
        when = f"{writing.number(times[last])} {self._unit}" if len(times) else ""

        def at_last(chances: Chances) -> str:
            return writing.probability(*chances.at(last)) if when and chances.success[last] >= 0 else ""

        long_run, mean = known_outages(system, LONG_RUN), at_last(self._totals.mean)
        if self._is_repaired and mean and system.parts_that(lambda unit: unit.fails_for_good):
            failures = self._totals.failures[last]
            expected = f", with {writing.number(failures, 3)} failures expected" * bool(failures >= 0)
            yield f"Over the first {when}, mean availability is {mean}{expected}."
        elif self._is_repaired and long_run.up > 0:
            yield f"Long-run availability is {_long_run_text(long_run, self._unit)}."
        if self._is_repaired and (lasting := at_last(self._lasting)):
            about = "about " * self._first.is_approximate
            yield f"With repair, the chance of no failure in the first {when} is {about}{lasting}."
        elif reliability := at_last(self._reliability):
            yield f"Reliability without repair is {reliability} at {when}."
        elif availability := at_last(self._availability):
            yield f"Availability is {availability} at {when}."

    def _plots(self) -> list[Plot]:
        system, age, unit = self._system, self._age, self._unit
        horizon = max(self._inputs.times, default=0) or self._project.mission
        times, axis, plots = np.linspace(0, horizon, _PLOT_POINTS), f"Time ({unit})", []
        reliability = [Series("Without repair", times, *system.reliability(times, age))]
        if self._is_repaired:
            # Availability settles within a few repair times, so the start needs finer steps.
            fine = np.union1d(times, np.geomspace(horizon / 2000, horizon / 10, 24))
            down = [
                Series("At that time", fine, *self._from_new(system.availability, fine).swapped()),
                Series("Mean so far", fine, *totals(system, fine, age).mean.swapped()),
            ]
            plots.append(Plot("Unavailability", axis, "Unavailability", _known(down)))
            lasting = self._from_new(self._first.reliability, times)
            reliability.insert(0, Series(f"With repair{self._if_approximate}", times, *lasting))
        plots.append(Plot("Reliability", axis, "Reliability", _known(reliability)))
        if system.has_lifetime:
            series = [Series("Without repair", times, system.hazard(age + times))]
            plots.append(Plot("Hazard", axis, f"Hazard (1/{unit})", _known(series)))
        is_timed = system.parts_that(lambda unit: unit.has_lifetime)  # or all curves are flat
        return [plot for plot in plots if is_timed and plot.series]


def _pair(key: str, label: str, chances: Chances, quiet: bool = False, other: str = "") -> dict[Quantity, Floats]:
    """A probability and its complement, which people see only if it has a label of its own."""
    opposite = key.replace("availability", "unavailability").replace("reliability", "unreliability")
    return {
        Quantity(key, label, complement=opposite, quiet=quiet): chances.success,
        Quantity(opposite, other or f"One minus {label.lower()}", complement=key, quiet=not other): chances.failure,
    }


def _known(series: list[Series]) -> list[Series]:
    return [one for one in series if not np.isnan(one.y).all()]


def _long_run_text(long_run: Outages, unit: str) -> str:
    text = f"{writing.availability(long_run.up, long_run.down)}, or {writing.downtime(long_run.down)} down a year"
    if (count := long_run.a_year(unit)) > 0:
        text += f" in {writing.number(count, 3)} outage{'s' * (writing.number(count, 3) != '1')}"
    return text + f"; the MTBF is {writing.number(long_run.mtbf, 5)} {unit}" * (long_run.mtbf > 0)


SYSTEM = Study(
    kind="system",
    group="System",
    title="Reliability and availability",
    question="How reliable and how available is this system?",
    method=(
        "Series, parallel and voting groups are reduced, and the rest is solved on a binary decision diagram. "
        "Repairable units start new and are repaired independently to as good as new; other units contribute their "
        "reliability. The failure intensity is the sum of the units' own, each times its Birnbaum importance. Its "
        "integral is the expected number of failures, and the MTBF is one over its long-run value. Reliability with "
        "repair is the product over the modules in series, each the Markov chain of its up states, or else Vesely's "
        "approximation; its integral is the mean time to first failure, MTTFF. Hazard, MTTF and B-lives assume no "
        "repair. A standby block is a Markov chain if its laws are exponential, and else a numerical convolution."
    ),
    assumptions=literature.SYSTEMS,
    references=(
        literature.RAUSAND,
        literature.RAUZY,
        literature.VESELY,
    ),
    inputs=SystemInputs,
    defaults=_defaults,
    run=_run,
    coverage=features.WITH_REPAIR,
)
