"""The study "safety": how likely a safety function is to fail when it is called on."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from standfast.reliability.base.errors import within
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Number, Record
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.outages import sil, sil_text
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.evaluation.answers import Figure
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import MINOR
from standfast.reliability.rbd.evaluation.saw_tooth import SawTooth
from standfast.reliability.rbd.evaluation.shares import Downtime
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.beside_the_standard import AnnexB, HighDemand
from standfast.reliability.rbd.studies.downtime import DOWNTIME
from standfast.reliability.rbd.studies.notes import on_the_long_run
from standfast.reliability.rbd.studies.periods import is_down_for_good, outage_figures
from standfast.reliability.rbd.studies.stretching import interval_factor
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Shown, Table

_MOST_BARS = 12
_PROBABILITY_ONLY = (
    "The SIL judges the probability only. IEC 61508 also limits it by the architecture (hardware fault tolerance and "
    "safe failure fraction) and by systematic capability, which are not checked here."
)


class SafetyInputs(Record):
    diagram: DiagramName = Field(
        title="Diagram", description="The safety function. Its parts' failure rates are those of dangerous failures."
    )
    target: Annotated[Number, Field(gt=0, lt=1)] | None = Field(
        None, title="Target PFDavg", description="Such as 0.01 for SIL 2, or 0.001 for SIL 3."
    )


def _run(project: Project, inputs: SafetyInputs, progress: Progress) -> Result:
    with within("diagram"):
        return _Presentation(Model(project, inputs.diagram, progress), inputs.target).result()


class _Presentation:
    def __init__(self, model: Model, target: float | None) -> None:
        self._model, self._project, self._target = model, model.project, target
        self._answer = evaluate(model, Downtime(LONG_RUN))
        _, shares, _, exact = self._answer.found
        assert shares is not None
        self._shares, self._system = shares, exact.system if exact else model.hardware
        self._teeth = evaluate(model, SawTooth(self._system if exact and self._answer.is_exact else None), MINOR)
        self._figures = outage_figures(self._answer, lambda found: found.outages)
        self._hourly = self._figures.frequency.times(1 / HOURS_IN.get(model.project.time_unit, math.nan))
        self._pfd, self._pfh = self._figures.down.value, self._hourly.value
        self._tested = self._system.parts_that(lambda unit: unit.is_tested)
        self._stretch = Figure(math.nan)
        if target and self._tested:
            self._stretch = interval_factor(model, target, self._system if self._answer.is_exact else None)
        self._factor = self._stretch.value
        self._high_demand = HighDemand(model, self._system if exact and self._answer.is_exact else None, self._hourly)
        self._annex_b = AnnexB(model, self._pfd)

    def _summary(self) -> str:
        if not self._pfd:
            return "In the long run the function never fails."
        if is_down_for_good(self._system, self._figures):
            return "No PFDavg to judge: the function needs parts that have neither a proof test nor a repair time."
        reduction = writing.number(1 / self._pfd, 3)
        pfd = writing.number(self._pfd, 3) + marking.in_words(self._figures.down)
        text = f"PFDavg is {pfd}, a risk reduction of {reduction}: {sil_text(self._pfd)}."
        if not self._target:
            return text
        verdict = f"{'meets' if self._pfd <= self._target else 'misses'} the target of {writing.editable(self._target)}"
        if math.isnan(self._factor):
            return f"{text} It {verdict}."
        if self._factor in (0, math.inf):
            return f"{text} It {verdict}, however {'seldom' if self._factor else 'often'} it is tested."
        factor = writing.number(_rounded_down(min(self._stretch.interval or [self._factor])), 3)
        advice = f"may be up to {factor} times" if self._factor >= 1 else f"must be at most {factor} times"
        return f"{text} It {verdict}; the test intervals {advice} as long."

    def _blocks(self) -> Table:
        columns = (
            Quantity("block", "Block"),
            Quantity("pfd", "Part of PFDavg", digits=3),
            Quantity("share", "Share", digits=3),
            Quantity("pfh", "Part of PFH", "1/h", digits=3),
        )
        rows: list[list[Cell]] = [
            [item.text, self._pfd * float(down), float(down), self._pfh * float(failures)]
            for item, (down, failures) in self._shares.items.items()
        ]
        return Table("blocks", "Blocks", columns, rows, lights=list(map(self._shares.light, self._shares.items)))

    def _intervals(self) -> Table:
        unit = self._project.time_unit
        columns = (
            Quantity("part", "Part"),
            Quantity("test", "Test"),
            Quantity("interval", "Interval", unit),
            Quantity("longest", "Longest for the target", unit, digits=4),
        )
        rows: list[list[Cell]] = []
        for part in self._tested:
            modes = [mode for mode in self._system.units[part].modes if mode.calendar]
            for mode in modes:
                interval = float(mode.calendar.interval) if mode.calendar else math.nan
                kind = "Partial" if mode.kind == "covered" and modes[1:] else "Full"
                rows.append([part, kind, interval, interval * self._factor])
        return Table("intervals", "Test intervals", columns, rows)

    def _plots(self) -> list[Plot]:
        items = list(self._shares.items.items())[:_MOST_BARS]
        parts, ranks = self._pfd * np.array([shares[0] for _, shares in items]), -np.arange(len(items), dtype=float)
        bars = Series("Each", parts, ranks, None, "ranks", names=[self._shares.named(item) for item, _ in items])
        plots = [Plot("By block", "Part of PFDavg", "", [bars])] if self._pfd else []
        if self._tested:
            readings, down = self._teeth.found.curve()
            series = [Series("PFD", readings, down)]
            series.append(Series("PFDavg", readings[[0, -1]], np.full(2, self._pfd)))
            if self._target and self._target < 5 * series[0].y.max():  # or the teeth would be flattened
                series.append(Series("Target", readings[[0, -1]], np.full(2, self._target), style="limit"))
            plots.insert(0, Plot("Over time", f"Time ({self._project.time_unit})", "PFD", series))
        return plots

    def _remarks(self) -> Iterator[str]:
        yield from on_the_long_run(self._system)
        if not self._tested:
            yield "No part has a proof test, so every failure is taken to be known at once."
        elif self._target and math.isnan(self._factor):
            yield "No interval factor: near the target the tests are too many, or too rare, for any method."
        if self._project.time_unit not in HOURS_IN:
            yield f'No PFH: the length of the time unit "{self._project.time_unit}" is not known.'
        elif math.isnan(self._pfh):
            yield "No PFH: a fixed availability has no failure frequency."
        low, high = self._figures.down.interval or (self._pfd, self._pfd)
        if sil(low) != sil(high) or low <= (self._target or -1) < high:
            yield "The interval of PFDavg holds the target or the limit of a SIL, so the verdict is not certain."
        yield from self._annex_b.remarks()
        yield from self._high_demand.remarks()
        yield _PROBABILITY_ONLY

    def result(self) -> Result:
        down = self._figures.down
        values = {
            Quantity("pfd_avg", "PFDavg", digits=4): down,
            **self._annex_b.values(),
            Quantity("sil", "SIL, by probability"): Figure(sil(self._pfd)),
            Quantity("risk_reduction", "Risk reduction factor", digits=4): down.reciprocal(),
            Quantity("pfd_max", "Highest PFD", digits=4): self._teeth.headline.at_most_one(),
            Quantity("pfh", "PFH", "1/h", digits=4): self._hourly,
            **self._high_demand.values(),
            Quantity("interval_factor", "Intervals may stretch by", digits=4): self._stretch,
        }
        if is_down_for_good(self._system, self._figures):
            values = marking.quieted(values)
        numerical = numerical_figures(self._system, over_time=False) if self._answer.is_exact else []
        return Result(
            summary=f"{self._summary()} {self._annex_b.warning(self._target)}".strip(),
            basis=marking.basis({"PFDavg": self._answer}, basis(numerical, "the blocks' shares, to about 9 digits")),
            values=marking.values(values),
            tables=[self._blocks(), self._intervals()],
            plots=self._plots,
            notes=[*self._model.notes, *marking.notes([self._answer]), *self._remarks()],
            shown=Shown(self._model.diagram, {"Share of PFDavg": self._shares.shades()}, leads=False),
        )


def _rounded_down(factor: float) -> float:
    """To three digits, so that what is shown is allowed."""
    step = 10.0 ** (math.floor(math.log10(factor)) - 2)
    return math.floor(factor / step + 1e-6) * step


SAFETY = Study(
    kind="safety",
    group="System",
    title="Safety function (PFD and SIL)",
    question="How likely is a safety function to fail on demand, and how often must it be tested?",
    method=(
        "The probability of failure on demand (PFD) is the diagram's unavailability. Between proof tests it grows, and "
        "PFDavg is its mean over the tests' common period, in the long run: the system is averaged, and never its "
        "units. PFH is the mean intensity of failure, and PFH with trip that of the hidden failures only. The SIL is "
        "the low-demand band of PFDavg, and the SIL in high demand the band of a PFH. For a series of k-out-of-n "
        "groups of like units, the simplified formulas of annex B stand beside PFDavg. The blocks' shares "
        "add up to the whole, as in the study of downtime. With a target, the interval factor is the most by which all "
        "test intervals and offsets may be multiplied. "
        f"{literature.SIMULATED}"
    ),
    assumptions=(
        *literature.SYSTEMS,
        "Every failure of a part is dangerous. Tests take no time, and do no harm.",
        "The plant runs on while a failure that is known is repaired.",
    ),
    references=(
        "IEC 61508-6 (2010). Functional safety of electrical/electronic/programmable electronic safety-related "
        "systems, part 6, annex B.",
        literature.RAUSAND,
    ),
    inputs=SafetyInputs,
    defaults=lambda project, diagram: {"diagram": diagram},
    run=_run,
    has_lives=lambda inputs: False,
    has_long_run=lambda inputs: True,
    coverage=DOWNTIME.coverage,
)
