"""The study "system": a diagram's availability, outages and reliability, with repair and without."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Number, Record
from standfast.reliability.base.text import writing
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.outages import DOWNTIME, MTBF, OUTAGES
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.analysis.transient import digits_held, totals
from standfast.reliability.rbd.components.component import unknown
from standfast.reliability.rbd.evaluation.answers import Answer, Figure, Found
from standfast.reliability.rbd.evaluation.availability import Availability, Course, OverTime
from standfast.reliability.rbd.evaluation.evaluate import Question, evaluate
from standfast.reliability.rbd.evaluation.lives import Life, WithRepair, life_totals
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import MINOR
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.notes import on_data, on_first_failure, on_outages
from standfast.reliability.rbd.studies.periods import (
    OVER_THE_LIFE,
    UNKNOWN,
    OutageFigures,
    is_down_for_good,
    life_of,
    life_words,
    plain_figures,
)
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName, Time
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Table, Value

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


def _run(project: Project, inputs: SystemInputs, progress: Progress) -> Result:
    with within("diagram"):
        presentation = _Presentation(Model(project, inputs.diagram, progress), inputs)
    return presentation.result()


class _Column(NamedTuple):
    """A probability at each time, and its complement."""

    success: Sequence[Figure]
    failure: Sequence[Figure]

    @classmethod
    def of(cls, answer: Answer[Found], read: Callable[[Found], Chances]) -> "_Column":
        chances = read(answer.found)
        if answer.is_exact:
            return cls.exact(chances)
        failures = [figure.at_most_one() for figure in answer.figures(lambda found: read(found).failure)]
        return cls([figure.complement() for figure in failures], failures)

    @classmethod
    def exact(cls, chances: Chances) -> "_Column":
        return cls(*(list(map(Figure, side.tolist())) for side in chances))

    def text(self, row: int) -> str:
        """Empty if there is no such figure."""
        if not (self.success and self.success[row].value >= 0):
            return ""
        text = writing.probability(self.success[row].value, self.failure[row].value)
        return f"about {text}" if self.failure[row].interval else text


class _Presentation:
    """Where nothing is repaired the figures with repair equal those without, and are kept for programs only."""

    def __init__(self, model: Model, inputs: SystemInputs) -> None:
        self._model, self._inputs, self._hardware = model, inputs, model.hardware
        self._age, self._unit = inputs.age or 0.0, model.project.time_unit
        self._is_repaired = self._hardware.is_repairable
        self._times = np.array(inputs.times, dtype=float)
        self._horizon = max(inputs.times, default=0) or model.project.mission
        self._refusals: list[str] = []
        has_meaning = not self._hardware.repaired_together
        life = life_of(model.project)
        self._long_run = evaluate(model, Availability(LONG_RUN)) if has_meaning else None
        self._plant_life = evaluate(model, Availability(life)) if has_meaning and life else None
        self._life = evaluate(model, Life(), MINOR)
        self._is_followed = self._is_repaired and has_meaning and not self._age
        self._first = self._beside("reliability with repair or MTTFF", WithRepair(self._horizon))
        self._course = self._beside("figures over time", OverTime(inputs.times)) if inputs.times else None
        self._is_approximate = bool(self._first and self._first.found.is_approximate)

    def _beside(self, what: str, question: Question[Found]) -> Answer[Found] | None:
        """A figure from new, which is left out if it is beyond the simulation's limits."""
        try:
            return evaluate(self._model, question, MINOR) if self._is_followed else None
        except StandfastError as error:
            self._refusals.append(f"Some {what} are missing: no exact method gives them, and {error.cause}.")
            return None

    def result(self) -> Result:
        self._fill_columns()
        percents = self._inputs.percents if self._hardware.has_lifetime else ()
        lives = self._life.figures(lambda life: np.array([life.b_life(x / 100, self._age) for x in percents]))
        columns = {Quantity("percent", "Failed (%)"): percents}
        b_lives = columns | marking.with_limits(Quantity("life", "B-life without repair", self._unit), lives)
        answers = self._plant_life, self._long_run, self._course, self._first, self._life
        return Result(
            summary=" ".join(self._sentences()),
            basis=self._basis(),
            values=[*self._life_values(), *self._values()],
            tables=[self._over_time(), Table.of_columns("b_lives", "B-lives", b_lives)],
            plots=self._plots,
            notes=[*self._model.notes, *on_data(self._hardware, self._age), *self._gaps(), *marking.notes(answers)],
        )

    def _fill_columns(self) -> None:
        times, age = self._times, self._age
        reliability = cache(lambda life: life.reliability(times, age))
        self._reliability = _Column.of(self._life, reliability)
        self._hazard = self._life.figures(lambda life: life.hazard(age + times, None if age else reliability(life)))
        if not self._is_repaired:
            so_far = cache(lambda life: life_totals(life, times, age, reliability(life)))
            self._availability = self._lasting = self._reliability
            self._mean = _Column.of(self._life, lambda life: so_far(life).mean)
            self._failures = self._life.figures(lambda life: so_far(life).failures)
            return
        first, course = self._first, self._course
        self._lasting = (
            _Column.of(first, lambda one: one.reliability(times)) if first else _Column.exact(unknown(times))
        )
        if course:
            self._availability = _Column.of(course, lambda found: found.now)
            self._mean = _Column.of(course, lambda found: found.mean)
            self._failures = course.figures(lambda found: found.failures)
        else:
            now, mean, failures = self._known_course(times)
            self._availability, self._mean = _Column.exact(now), _Column.exact(mean)
            self._failures = list(map(Figure, failures.tolist()))

    def _known_course(self, times: Floats) -> Course:
        """As much as the exact methods give."""
        if self._is_followed and not (self._model.is_tangled or self._model.is_operated):
            return Course(self._hardware.availability(times), *totals(self._hardware, times))
        return Course(unknown(times), unknown(times), np.nan * times)

    def _basis(self) -> str:
        system, numerical = self._hardware, []
        if system.has_lifetime and self._life.is_exact:
            has_chain = self._first and self._first.is_exact and not self._is_approximate
            numerical.append("MTTF, MTTFF and B-lives" if has_chain else "MTTF and B-lives")
        if self._is_repaired and system.has_availability and system.parts_that(lambda unit: unit.has_lifetime):
            numerical.append(f"means over time and expected failures, to about {digits_held(system)} digits")
        figures = numerical_figures(system, over_time=True)
        answers: dict[str, Answer[Any] | None] = {
            "the figures over the plant's life": self._plant_life,
            "the long-run figures": self._long_run,
            "the means over time": self._course,
            "MTTFF": self._first,
            "the life without repair": self._life,
        }
        held = (figure for figure in figures if self._life.is_exact or figure.measure != "reliability")
        text = marking.basis(answers, basis(held, *numerical))
        return f"{text} Reliability with repair and MTTFF are approximate." if self._is_approximate else text

    def _life_values(self) -> list[Value]:
        if not self._plant_life:
            return []
        found, quiet = plain_figures(self._plant_life), not self._is_repaired
        label = "Mean share of the life before failure" if quiet else "Availability"
        figures = {
            Quantity("life_availability", label, complement="life_unavailability"): found.up,
            Quantity("life_unavailability", "Unavailability", complement="life_availability", quiet=quiet): found.down,
            replace(DOWNTIME, key="life_downtime_per_year", quiet=quiet): found.hours_a_year,
            replace(OUTAGES, key="life_outages_per_year", quiet=quiet): found.a_year(self._unit),
        }
        return marking.values(figures, OVER_THE_LIFE)

    @cached_property
    def _steady(self) -> OutageFigures:
        return plain_figures(self._long_run) if self._long_run else UNKNOWN

    def _values(self) -> list[Value]:
        steady, age, unit, quiet = self._steady, self._age, self._unit, not self._is_repaired
        mttf, b10 = self._life.figures(lambda life: np.array([life.mttf(age), life.b_life(0.1, age)]))
        mttff = self._first.figure(lambda first: first.mean) if self._first else Figure(math.nan)
        if self._is_approximate:  # an interval would cover only the least of its errors
            mttff = Figure(mttff.value)
        long_run = {
            Quantity("steady_availability", "Long-run availability", complement="steady_unavailability"): steady.up,
            Quantity("steady_unavailability", "Long-run unavailability", "", "steady_availability"): steady.down,
            replace(DOWNTIME, quiet=quiet): steady.hours_a_year,
            replace(OUTAGES, quiet=quiet): steady.a_year(unit),
            Quantity("mtbf", MTBF, unit): steady.mtbf,
        }
        cycle = {
            Quantity("failure_frequency", "Failure frequency", f"1/{unit}"): steady.frequency,
            Quantity("mean_up_time", "Mean up time", unit): steady.mean_up_time,
            Quantity("mean_down_time", "Mean down time", unit): steady.mean_down_time,
        }
        if is_down_for_good(self._hardware, steady):
            long_run, cycle = marking.quieted(long_run), marking.quieted(cycle)
        figures = {
            **long_run,
            Quantity("mttff", "MTTFF" + self._if_approximate, unit, quiet=quiet): mttf if quiet else mttff,
            **cycle,
            Quantity("mttf", f"{'Mean remaining life' if age else 'MTTF'} without repair", unit): mttf,
            Quantity("b10_life", "B10 life without repair", unit): b10,
        }
        return marking.values(figures, "The long run, and mean times" if self._plant_life else "")

    @property
    def _if_approximate(self) -> str:
        return ", approximate" if self._is_approximate else ""

    def _over_time(self) -> Table:
        quiet = not self._is_repaired
        without = "" if quiet else " without repair"
        failures = Quantity("expected_failures", "Expected failures", digits=4, quiet=quiet)
        hazard = Quantity("hazard", f"Hazard{without}", f"1/{self._unit}")
        with_repair = {
            **_pair("availability", "Availability", self._availability, other="Unavailability"),
            **_pair("mean_availability", "Mean availability", self._mean, quiet),
            **marking.with_limits(failures, self._failures, quiet=True),
            **_pair("reliability_with_repair", f"Reliability with repair{self._if_approximate}", self._lasting, quiet),
        }
        without_repair = {
            **_pair("reliability", f"Reliability{without}", self._reliability, other=f"Unreliability{without}"),
            **marking.with_limits(hazard, self._hazard, quiet=True),
        }
        columns: dict[Quantity, Sequence[Cell]] = {Quantity("time", "Time", self._unit): self._times.tolist()}
        columns |= without_repair | with_repair if quiet else with_repair | without_repair
        return Table.of_columns("over_time", "Over time", columns)

    def _gaps(self) -> Iterator[str]:
        """Why figures are missing although the data would allow them."""
        system = self._hardware
        if self._long_run:
            yield from on_outages(system, self._long_run.found)
        has_no_hazard = any(math.isnan(figure.value) for figure in self._hazard)
        if has_no_hazard and all(unit.has_reliability for unit in system.units.values()):
            yield "No hazard where reliability is 0 or too small to hold, or at a moment where it has no value."
        if not self._life.is_exact and system.has_heavy_tail:
            yield "No MTTF: the tail of a life is too heavy for a simulation to average."
        if self._first:
            yield from on_first_failure(self._first.found, system)
        yield from self._refusals

    def _sentences(self) -> Iterator[str]:
        """The plant's life leads, or else the long run, unless that only says that unrepaired parts have failed."""
        times, unit = self._times, self._unit
        last = int(times.argmax()) if len(times) else -1
        when = f"{writing.number(times[last])} {unit}" if len(times) else ""
        mean, lives = self._mean.text(last), self._hardware.parts_that(lambda part: part.fails_for_good)
        if self._is_repaired and self._plant_life:
            sentence = plain_figures(self._plant_life).sentence(unit)
            yield f"Over {life_words(self._model.project)}, availability is {sentence}."
        elif self._is_repaired and mean and lives:
            failures = self._failures[last].value
            expected = f", with {writing.number(failures, 3)} failures expected" if failures >= 0 else ""
            yield f"Over the first {when}, mean availability is {mean}{expected}."
        elif self._is_repaired and self._steady.up.value > 0:
            yield f"Long-run availability is {self._steady.sentence(unit)}."
        if self._is_repaired and (lasting := self._lasting.text(last)):
            about = "about " if self._is_approximate and not lasting.startswith("about") else ""
            yield f"With repair, the chance of no failure in the first {when} is {about}{lasting}."
        elif reliability := self._reliability.text(last):
            yield f"Reliability without repair is {reliability} at {when}."
        elif availability := self._availability.text(last):
            yield f"Availability is {availability} at {when}."

    def _plots(self) -> list[Plot]:
        life, age, unit, horizon = self._life.found, self._age, self._unit, self._horizon
        if not self._hardware.parts_that(lambda part: part.has_lifetime):  # all curves are flat
            return []
        times, axis, plots = np.linspace(0, horizon, _PLOT_POINTS), f"Time ({unit})", []
        reliability = [Series("Without repair", times, *life.reliability(times, age))]
        if self._is_followed:
            # Availability settles within a few repair times, so the start needs finer steps.
            fine = np.union1d(times, np.geomspace(horizon / 2000, horizon / 10, 24))
            answer = self._beside("curves", OverTime(tuple(fine.tolist()), is_smoothed=True))
            now, mean, _ = answer.found if answer else self._known_course(fine)
            down = [Series("At that time", fine, *now.swapped()), Series("Mean so far", fine, *mean.swapped())]
            plots.append(Plot("Unavailability", axis, "Unavailability", _known(down)))
        if self._first:
            lasting = self._first.found.reliability(times)
            reliability.insert(0, Series(f"With repair{self._if_approximate}", times, *lasting))
        plots.append(Plot("Reliability", axis, "Reliability", _known(reliability)))
        if life.has_lifetime:
            series = [Series("Without repair", times, life.hazard(age + times))]
            plots.append(Plot("Hazard", axis, f"Hazard (1/{unit})", _known(series)))
        return [plot for plot in plots if plot.series]


def _pair(
    key: str, label: str, column: _Column, quiet: bool = False, other: str = ""
) -> dict[Quantity, Sequence[Cell]]:
    """A probability and its complement, which people see only if it has a label of its own."""
    opposite = key.replace("availability", "unavailability").replace("reliability", "unreliability")
    complement = Quantity(opposite, other or f"One minus {label.lower()}", complement=key, quiet=not other)
    return {
        Quantity(key, label, complement=opposite, quiet=quiet): [figure.value for figure in column.success],
        **marking.with_limits(complement, column.failure),
    }


def _known(series: list[Series]) -> list[Series]:
    return [one for one in series if not np.isnan(one.y).all()]


SYSTEM = Study(
    kind="system",
    group="System",
    title="Reliability and availability",
    question="How reliable and how available is this system?",
    method=(
        "Series, parallel and voting groups are reduced, and the rest is solved on a binary decision diagram. "
        "Repairable units start new and are repaired independently to as good as new; other units contribute their "
        "reliability. The failure intensity is the sum of the units' own, each times its Birnbaum importance. Its "
        "integral is the expected number of failures, and the MTBF is one over its long-run value, so it includes the "
        "down time; the MTBF of IEC 60050 is the mean up time. Reliability with "
        "repair is the product over the modules in series, each the Markov chain of its up states, or else Vesely's "
        "approximation; its integral is the mean time to first failure, MTTFF. Hazard, MTTF and B-lives assume no "
        "repair. A standby block is a Markov chain if its laws are exponential, and else a numerical convolution. "
        f"{literature.SIMULATED}"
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
    has_long_run=lambda inputs: True,
    coverage=features.WITH_REPAIR.or_simulated(),
)
