"""The few figures shown beside a diagram while it is drawn."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances
from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.periods import LONG_RUN, FromNew, instant_or_long_run
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.text import writing
from standfast.reliability.project import features
from standfast.reliability.project.diagram import Junction
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts, usage
from standfast.reliability.project.paths import Problem, path_graph, problems
from standfast.reliability.project.placeholders import placeholder_warning
from standfast.reliability.rbd.analysis.blocks import Blocks, telling_time
from standfast.reliability.rbd.analysis.first_failure import FirstFailure, first_failure
from standfast.reliability.rbd.studies.notes import refusal
from standfast.reliability.rbd.analysis.outages import DOWNTIME, OUTAGES, Outages, known_outages, sil_text
from standfast.reliability.rbd.analysis.precision import numerical_figures
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.capacity.drawn import usual_demand
from standfast.reliability.rbd.capacity.figures import PRODUCTION, demand_words
from standfast.reliability.rbd.capacity.output import Output
from standfast.reliability.rbd.capacity.ratings import Ratings, has_capacity
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.studies.demand import checked_demand
from standfast.reliability.studies.result import Plot, Series

PENDING = "…"


class Figure(NamedTuple):
    label: str
    text: str
    value: float
    unit: str = ""
    is_minor: bool = False


@dataclass(frozen=True)
class Overview:
    """`figures` are by key, in the order to show them. `blocks` has each block's availability as text.

    `live` holds the links that carry the signal when some blocks are supposed to have failed.
    One that `is_partial` still lacks its plot, and the figures whose text is `PENDING`.
    """

    figures: dict[str, Figure] = field(default_factory=dict)
    blocks: dict[str, str] = field(default_factory=dict)
    block_numbers: dict[str, float] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    live: frozenset[tuple[str, str]] = frozenset()
    plot: Plot | None = None
    basis: str = ""
    needs_simulation: bool = False
    is_partial: bool = False
    warning: str = ""


def overview(project: Project, name: str, failed: Collection[str] = (), progress: Progress = silent) -> Overview:
    """Look at a diagram, however unfinished, supposing that some of its blocks have failed."""
    return list(overviews(project, name, failed, progress))[-1]


def overviews(
    project: Project, name: str, failed: Collection[str], progress: Progress, short: Collection[str] = ()
) -> Iterator[Overview]:
    """The `overview`, after a partial one if the diagram is repaired: its long-run figures are much the quickest.

    Blocks that are `short` of members count as failed, but still deliver.
    """
    stopped, failed = failed, [*failed, *short]
    diagram, seen = project.diagram(name), Overview()
    try:
        hierarchy = Hierarchy(project, name)
        level = hierarchy.level(name)
        seen = Overview(problems=problems(diagram, level.graph, level.lends) if diagram.blocks else [])
        seen = replace(seen, warning=placeholder_warning(project, [name]))
        if failed:
            seen = replace(seen, live=frozenset(path_graph(diagram, stopped).edges))
        features.WITH_REPAIR.check_diagram(project, name, "the live results")
        blocks, time = Blocks(hierarchy, Components(project.parts, progress)), telling_time(hierarchy)
        seen = _with_block_figures(seen, blocks, time)
        if level.graph:
            system = blocks.system(blocks.compiler.top_step(dict.fromkeys(failed, False)))
            summary = _Summary(hierarchy, system, time, seen)
            if has_capacity(hierarchy):
                summary.add_output(hierarchy, stopped if failed else None)
            if system.is_repairable:
                yield (seen := summary.in_the_long_run())
                seen = summary.with_repair(first_failure(system, project, name, failed))
            else:
                seen = summary.without_repair()
        yield seen
    except StandfastError as error:
        problem = Problem("", writing.capitalised(error.cause))
        known = {key: figure for key, figure in seen.figures.items() if figure.text != PENDING}
        seen = replace(seen, figures=known, problems=[problem, *seen.problems], is_partial=False)
        yield replace(seen, needs_simulation=isinstance(error, NeedsSimulation))


class _Summary:
    """With a `time`, something is never repaired, so the figures are those of the mission and not of the long run."""

    def __init__(self, hierarchy: Hierarchy, system: System, time: float | None, seen: Overview) -> None:
        self._system, self._time, self._seen, self._sharing = system, time, seen, hierarchy.notes_on_sharing()
        project = hierarchy.project
        self._unit, self._times = project.time_unit, np.linspace(0, project.mission, 61)
        self._mission = f"{writing.number(project.mission)} {self._unit}"
        up, down = system.chances("availability", time).at(0)
        label = "Availability" + f" at {self._mission}" * bool(time)
        self._availability = {
            "availability": Figure(label, writing.availability(up, down, notation=project.availability_as), up)
        }
        if system.is_tested and not time and down >= 0:
            text = f"{writing.number(down, 3)} ({sil_text(down)})"
            self._availability["pfd_avg"] = Figure("PFDavg", text, down)
        self._output_remarks: list[str] = []
        self._resources, bill = {}, bill_of_parts(project, hierarchy.top)
        for resource in project.resources_cost_first[: 3 - len(self._availability)]:
            amount = float(usage(project, bill, resource))
            unit = project.currency * (resource == project.price)
            text = f"{writing.grouped(writing.number(amount, 12))} {unit}".strip()
            is_made_up = any(project.parts[part].is_placeholder_amount(resource) for part in bill)
            figure = Figure(writing.heading(resource) + " (placeholder)" * is_made_up, text, amount, unit)
            self._resources[f"resource {resource}"] = figure

    def add_output(self, hierarchy: Hierarchy, failed: Collection[str] | None) -> None:
        """The production availability or, in a what-if, the output that is left. A refusal spoils no other figure."""
        project = hierarchy.project
        try:
            ratings = Ratings(hierarchy)
            if failed is None:
                demand = checked_demand(usual_demand(project, hierarchy.top))
                output = Output(ratings, demand, instant_or_long_run(self._time), self._system.maker)
                lost, against = (
                    output.mean_shortfall / output.shortfall.mean,
                    demand_words(output.shortfall, project.capacity_unit),
                )
                key, figure = (
                    "production_availability",
                    Figure(
                        PRODUCTION.label,
                        writing.availability(1 - lost, lost, notation=project.availability_as),
                        1 - lost,
                    ),
                )
                self._output_remarks = [f"Production is against {against}."]
            else:
                flow, limits = ratings.left_without(failed)
                left = ratings.amount(flow)
                text = writing.amount(left, project.capacity_unit) if left < math.inf else "No limit"
                key, figure = "output_left", Figure("Output left", text, left, project.capacity_unit)
                self._output_remarks = [f"The output is limited by {writing.names(limits, 3)}."] * bool(limits)
        except StandfastError as error:
            problem = Problem("", f"No production availability: {error.cause}.")
            self._seen = replace(
                self._seen,
                problems=[*self._seen.problems, problem],
                needs_simulation=isinstance(error, NeedsSimulation),
            )
            return
        self._availability[key] = figure
        self._resources = dict(list(self._resources.items())[: 3 - len(self._availability)])

    def without_repair(self) -> Overview:
        reliability = self._system.reliability(self._times)
        return self._overview(self._lives(reliability), self._plot("Reliability", reliability), [])

    def in_the_long_run(self) -> Overview:
        figures = self._outages(None if self._time else known_outages(self._system, LONG_RUN)) | self._first(
            None, math.nan
        )
        return replace(self._overview(figures, None, []), is_partial=True)

    def with_repair(self, first: FirstFailure) -> Overview:
        system = self._system
        lasting, reliability = first.reliability(self._times), system.reliability(self._times)
        means = known_outages(system, FromNew(self._time) if self._time else LONG_RUN)
        figures = self._outages(means) | self._first(lasting, first.mean(), first.is_approximate)
        for key, figure in self._lives(reliability).items():
            figures[key] = figure._replace(label=f"{figure.label} without repair", is_minor=True)
        plot = self._plot("No outage yet", lasting) or self._plot("Without repair", reliability)
        remarks = [f"Outages are means over {self._mission}."] * bool(self._time)
        remarks += ["≈ is approximate."] * first.is_approximate
        found = self._overview(figures, plot, remarks)
        return replace(found, needs_simulation=found.needs_simulation or (first.is_defined and not first.is_known))

    def _overview(self, figures: dict[str, Figure], plot: Plot | None, remarks: list[str]) -> Overview:
        return replace(
            self._seen,
            figures=self._availability | figures | self._resources,
            plot=plot,
            basis=" ".join(
                [*self._output_remarks, *_basis(self._system, self._time is not None), *remarks, *self._sharing]
            ),
            needs_simulation=self._seen.needs_simulation or isinstance(refusal(self._system), NeedsSimulation),
        )

    def _duration(self, label: str, time: float) -> Figure:
        text = writing.MISSING if math.isnan(time) else f"{writing.grouped(writing.number(time, 5))} {self._unit}"
        return Figure(label, text, time, self._unit)

    def _lives(self, reliability: Chances) -> dict[str, Figure]:
        end = reliability.at(-1)
        return {
            "reliability": Figure(f"Reliability at {self._mission}", writing.probability(*end), end[0]),
            "mttf": self._duration("MTTF", self._system.mttf()),
        }

    def _outages(self, found: Outages | None) -> dict[str, Figure]:
        known = found or Outages(math.nan, math.nan, math.nan)
        downtime, count = writing.downtime(known.down) if known.down >= 0 else writing.MISSING, known.a_year(self._unit)
        figures = {
            "downtime": Figure(DOWNTIME.label, downtime, known.hours_a_year, DOWNTIME.unit),
            "outages": Figure(OUTAGES.label, writing.number(count, 3), count),
            "mtbf": self._duration("MTBF", known.mtbf),
        }
        return figures if found else _pending(figures)

    def _first(self, lasting: Chances | None, mean: float, is_approximate: bool = False) -> dict[str, Figure]:
        end = lasting.at(-1) if lasting else (math.nan, math.nan)
        figures = {
            "reliability_with_repair": Figure(f"No outage in {self._mission}", writing.probability(*end), end[0]),
            "mttff": self._duration("MTTFF", mean),
        }
        if is_approximate:
            return {key: f._replace(text="≈ " * (f.text != writing.MISSING) + f.text) for key, f in figures.items()}
        return figures if lasting else _pending(figures)

    def _plot(self, label: str, reliability: Chances) -> Plot | None:
        series = Series(label, self._times, *reliability)
        return Plot("Reliability", f"Time ({self._unit})", label, [series]) if np.ptp(series.y) > 0 else None


def _pending(figures: dict[str, Figure]) -> dict[str, Figure]:
    return {key: figure._replace(text=PENDING) for key, figure in figures.items()}


def _basis(system: System, at_mission: bool) -> Iterator[str]:
    if not system.components:
        yield "Exact."
        return
    numerical = dict.fromkeys(figure.measure for figure in numerical_figures(system, at_mission))
    names = [*numerical, *["MTTFF" if system.is_repairable else "MTTF"] * system.has_lifetime]
    yield f"Exact; numerical {' and '.join(names)}." if names else "Exact."
    if system.parts_that(lambda unit: not unit.has_reliability):
        yield "A fixed availability gives no reliability or MTTF."
    elif not system.has_lifetime:
        yield "A fixed probability gives no MTTF."
    elif not system.is_repairable:
        yield "Nothing is repaired."
    if system.repaired_together:
        yield "Dependent units that are repaired give no availability."
    elif refusal(system):
        yield "Availability needs a simulation."


def _with_block_figures(seen: Overview, blocks: Blocks, time: float | None) -> Overview:
    hierarchy = blocks.hierarchy
    drawn = (
        name for name, block in hierarchy.project.diagrams[hierarchy.top].blocks.items() if type(block) is not Junction
    )
    sources = {name: hierarchy.source(hierarchy.top, name) for name in drawn}
    here = {name: block for name, (diagram, block) in sources.items() if diagram == hierarchy.top}
    own = {block: blocks.overall(block, "availability", time) for block in dict.fromkeys(here.values())}
    pairs = {name: own[block] for name, block in here.items() if not math.isnan(own[block][0])}
    texts = {
        pair: writing.availability(*pair, notation=hierarchy.project.availability_as) for pair in set(pairs.values())
    }
    numbers = {name: success for name, (success, _) in pairs.items()}
    return replace(seen, blocks={name: texts[pair] for name, pair in pairs.items()}, block_numbers=numbers)
