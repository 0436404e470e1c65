"""The study "downtime": which blocks and parts the hours down, and the outages, come from."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import within
from standfast.reliability.base.periods import LONG_RUN, FromNew, LongRun
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.shares import Downtime
from standfast.reliability.rbd.importance.shares import ranked
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.periods import (
    OVER_THE_LIFE,
    is_down_for_good,
    life_of,
    life_words,
    outage_figures,
)
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Shown, Table, Value, pareto

_COLUMNS = (
    Quantity("hours_per_year", "Down a year", "h", digits=3),
    Quantity("downtime_share", "Share of downtime", digits=3),
    Quantity("outages_per_year", "Outages a year", digits=3),
    Quantity("outage_share", "Share of outages", digits=3),
)


class DowntimeInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The system to analyse.")


def _run(project: Project, inputs: DowntimeInputs, progress: Progress) -> Result:
    """The plant's life leads, if it has one."""
    model, life = Model(project, inputs.diagram, progress), life_of(project)
    with within("diagram"):
        long_run = _Over(model, LONG_RUN)
        leading = _Over(model, life) if life else long_run
    periods = [leading, long_run] if life else [long_run]
    answers = {"the figures over the plant's life": leading.answer if life else None, "the long run": long_run.answer}
    system = long_run.answer.found.exact.system if long_run.answer.found.exact else None
    numerical = numerical_figures(system, over_time=life is not None) if system else []
    return Result(
        summary=leading.summary(),
        basis=marking.basis(answers, basis(numerical, "shares of downtime, to about 9 digits")),
        values=[value for period in periods for value in period.values()],
        tables=[table for period in periods for table in period.tables()],
        plots=leading.plots,
        notes=[*model.notes, *long_run.remarks(), *marking.notes(answers.values())],
        shown=Shown(inputs.diagram, {"Share of downtime": leading.shares.shades()}, leads=False),
    )


class _Over:
    """The downtime over one period."""

    def __init__(self, model: Model, period: LongRun | FromNew) -> None:
        self._model, self._is_life = model, isinstance(period, FromNew)
        self.answer = evaluate(model, Downtime(period))
        assert self.answer.found.shares is not None
        self.shares, self._parts = self.answer.found.shares, self.answer.found.parts
        self._figures = outage_figures(self.answer, lambda found: found.outages)
        self._down, self._frequency = self._figures.down.value, self._figures.frequency.value
        self._year = HOURS_IN["y"] / HOURS_IN.get(model.project.time_unit, math.nan)
        self._ranked, self._prefixes = self.shares.items, self.shares.prefixes
        self._is_over = is_down_for_good(model.hardware, self._figures)
        self._has_years = model.hardware.is_repairable and not self._is_over

    def _cells(self, shares: Floats) -> list[Cell]:
        downtime, outages = shares.tolist()
        hours = HOURS_IN["y"] * self._down * downtime if self._down else 0.0
        return [hours, downtime, self._year * self._frequency * outages, outages]

    def tables(self) -> list[Table]:
        each = ranked({item: shares / len(self._prefixes[item.place]) for item, shares in self._ranked.items()})
        rows: list[list[Cell]] = []
        lights = []
        for item, shares in each.items():
            cells, prefixes = self._cells(shares), self._prefixes[item.place]
            rows += ([prefix + item.label, *cells] for prefix in prefixes)
            lights += [self.shares.light(item)] * len(prefixes)
        parts: list[list[Cell]] = [[part, *self._cells(shares)] for part, shares in self._parts.items()]
        prefix = "life_" if self._is_life else ""
        when = " in the long run" if self._model.project.plant_life and not self._is_life else ""
        columns = [replace(one, quiet=not self._has_years and one.key != "downtime_share") for one in _COLUMNS]
        return [
            Table(f"{prefix}blocks", f"Blocks{when}", (Quantity("block", "Block"), *columns), rows, lights=lights),
            Table(f"{prefix}parts", f"Parts{when}", (Quantity("part", "Part"), *columns), parts),
        ]

    def _pareto(self, title: str, shares: Mapping[str, Floats]) -> Plot:
        if not self._has_years:
            return pareto(title, "Share of downtime", {name: float(share[0]) for name, share in shares.items()})
        hours = {name: HOURS_IN["y"] * self._down * float(share[0]) for name, share in shares.items()}
        return pareto(title, "Down a year (h)", hours)

    def plots(self) -> list[Plot]:
        by_block = {self.shares.named(item): shares for item, shares in self._ranked.items()}
        return [self._pareto("By block", by_block), self._pareto("By part", self._parts)] if self._was_down else []

    @property
    def _was_down(self) -> bool:
        return self.answer.found.outages.down > 0

    def summary(self) -> str:
        when = f"Over {life_words(self._model.project)}" if self._is_life else "In the long run"
        whole = f"{writing.downtime(self._down)} down a year"
        if not self._was_down and not self._has_years:
            return f"{when} no history failed." if self._down else f"{when} the system is never down."
        if not self._was_down:
            return (
                f"{when} no history was down: at the worst, {whole}."
                if self._down
                else f"{when} the system is never down."
            )
        if not self._figures.up.value:
            return f"{when} the system is down for good, since it needs parts that are never repaired."
        first = next(iter(self._ranked.values()))[0]
        equals = [item for item, shares in self._ranked.items() if shares[0] > first * (1 - 1e-6)]
        cost = f"{writing.downtime(self._down * first)} of the {whole} ({writing.percent(first)})"
        if not self._has_years:
            cost = f"{writing.percent(first)} of the chance of having failed, as nothing is repaired"
        if not self.answer.is_exact:
            cost = f"about {cost}"
        count = len(self._prefixes[equals[0].place])
        if len(equals) > 1:
            text = f"{writing.names((item.text for item in equals), 4)} cost the most: each {cost}."
        elif count > 1:
            text = f'"{equals[0].text}" costs the most, in its {count} copies together: {cost}.'
        else:
            text = f'"{equals[0].text}" costs the most: {cost}.'
        return f"{when}, {text}" if self._is_life else text

    def remarks(self) -> Iterator[str]:
        system, project = self._model.hardware, self._model.project
        if parts := system.parts_that(lambda unit: unit.fails_for_good):
            yield f"The long run counts as failed what is never repaired: {writing.names(parts)}."
        if parts := system.parts_that(lambda unit: not unit.has_frequency):
            yield f"No outages: no repair time is known for {writing.names(parts)}."
        elif math.isnan(self._frequency):
            yield "No outages: a fixed availability has no frequency under a common cause, or in a simulation."
        elif math.isnan(self._year):
            yield f'No outages a year: the length of the time unit "{project.time_unit}" is not known.'
        if not (exact := self.answer.found.exact):
            yield "A standby block and a common cause each count as one block. Simulated shares are good to about 0.01."
            return
        leaves = exact.system.structure.leaves.values()
        if any(leaf.standby or leaf.cause for leaf in leaves):
            yield "A standby block and a common cause each count as one item, under their part if they have only one."
        if any(leaf.shift and len(self._prefixes[leaf.place[:-1]]) > 1 for leaf in leaves):
            yield "The copies of a train whose tests are staggered are each listed with the mean of them all."

    def values(self) -> list[Value]:
        found, prefix = self._figures, "life_" if self._is_life else ""
        up, down = (f"{prefix or 'steady_'}{word}" for word in ("availability", "unavailability"))
        figures = {
            Quantity(f"{prefix}hours_per_year", "Down a year", "h", digits=4): found.hours_a_year,
            Quantity(f"{prefix}outages_per_year", "Outages a year", digits=4): found.frequency.times(self._year),
            Quantity(up, "Availability" if self._is_life else "Long-run availability", complement=down): found.up,
            Quantity(down, "Unavailability" if self._is_life else "Long-run unavailability", quiet=True): found.down,
            Quantity(f"{prefix}failure_frequency", "Failure frequency", quiet=True): found.frequency,
        }
        if not self._has_years:
            figures = marking.quieted(figures)
        other = "In the long run" if self._model.project.plant_life else ""
        return marking.values(figures, OVER_THE_LIFE if self._is_life else other)


DOWNTIME = Study(
    kind="downtime",
    group="System",
    title="Downtime",
    question="Where does the downtime come from?",
    method=(
        "The downtime and outages, in the long run and over any plant life, are shared out among the units, inside "
        "every train, so that each adds up to "
        "the whole. An outage belongs to the unit whose failure began it: its Birnbaum importance times its frequency "
        "of stops (Barlow and Proschan). Time that several units are down together is shared equally among them, by "
        "the Aumann–Shapley rule. A standby block and a common cause each count as one item. "
        f"{literature.SIMULATED}"
    ),
    assumptions=literature.SYSTEMS,
    references=(
        literature.RAUSAND,
        "Barlow and Proschan (1975). Importance of system components and fault tree events. "
        "Stochastic Processes and their Applications 3.",
        "Aumann and Shapley (1974). Values of Non-Atomic Games. Princeton University Press.",
    ),
    inputs=DowntimeInputs,
    defaults=lambda project, diagram: {"diagram": diagram},
    run=_run,
    has_lives=lambda inputs: False,
    has_long_run=lambda inputs: True,
    coverage=features.WITH_REPAIR.or_simulated().but([features.DEPENDENCE], {features.STANDBY_TRAINS: "As one item"}),
)
