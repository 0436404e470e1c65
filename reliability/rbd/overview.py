"""The few figures shown beside a diagram while it is drawn."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from standfast.reliability.base.chances import Chances
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.periods import FromNew, Period, instant_or_long_run
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.text import writing
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.project.paths import Problem, path_graph, problems
from standfast.reliability.project.placeholders import placeholder_warning
from standfast.reliability.rbd.analysis.blocks import telling_time
from standfast.reliability.rbd.analysis.precision import numerical_figures
from standfast.reliability.rbd.capacity.drawn import usual_demand
from standfast.reliability.rbd.capacity.figures import PRODUCTION, demand_words
from standfast.reliability.rbd.capacity.ratings import has_capacity
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.rbd.evaluation.answers import Answer, Method
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import Question, sharpening
from standfast.reliability.rbd.evaluation.lives import Life, WithRepair
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.output import Production
from standfast.reliability.rbd.evaluation.sampling import MINOR, USUAL, Effort
from standfast.reliability.rbd.studies import live_figures, marking
from standfast.reliability.rbd.studies.block_figures import BlockFigures
from standfast.reliability.rbd.studies.live_figures import PENDING, LiveFigure
from standfast.reliability.rbd.studies.periods import UNKNOWN, life_of, life_words, plain_figures
from standfast.reliability.studies.demand import checked_demand
from standfast.reliability.studies.result import Plot, Series

_MOST_IN_FRONT = 3


@dataclass(frozen=True)
class Overview:
    """`figures` are by key, in the order to show them. `blocks` has each block's availability as text.

    `live` holds the links that carry the signal when some blocks are supposed to have failed.
    One that `is_partial` may lack its plot and the figures whose text is `PENDING`, and simulated ones will sharpen.
    `methods` say why and how those are simulated.
    """

    figures: dict[str, LiveFigure] = field(default_factory=dict)
    blocks: dict[str, str] = field(default_factory=dict)
    block_numbers: dict[str, float] = field(default_factory=dict)
    block_label: str = "Availability"
    problems: list[Problem] = field(default_factory=list)
    live: frozenset[tuple[str, str]] = frozenset()
    plot: Plot | None = None
    basis: str = ""
    methods: list[str] = field(default_factory=list)
    is_partial: bool = False
    warning: str = ""


def overview(project: Project, name: str, failed: Collection[str] = (), progress: Progress = silent) -> Overview:
    """Look at a diagram, however unfinished, supposing that some of its blocks have failed."""
    *_, last = overviews(project, name, failed, progress)
    return last


def overviews(
    project: Project, name: str, failed: Collection[str], progress: Progress, short: Collection[str] = ()
) -> Iterator[Overview]:
    """The `overview`, after partial ones: the long run is much the quickest, and simulated figures sharpen.

    Blocks that are `short` of members count as failed, but still deliver.
    """
    model, diagram, seen = Model(project, name, progress, [*failed, *short]), project.diagram(name), Overview()
    try:
        level = model.hierarchy.level(name)
        seen = Overview(problems=problems(diagram, level.graph, level.lends) if diagram.blocks else [])
        seen = replace(seen, warning=placeholder_warning(project, [name]))
        if model.failed:
            seen = replace(seen, live=frozenset(path_graph(diagram, failed).edges))
        features.WITH_REPAIR.or_simulated().check_diagram(project, name, "the live results")
        blocks = BlockFigures(model, telling_time(model.hierarchy))
        seen = replace(seen, blocks=blocks.texts, block_numbers=blocks.numbers)
        if level.graph:
            summary = _Summary(model, seen, failed)
            for seen in summary.stages():
                yield seen
            seen = summary.overview()
        blocks.evaluate_the_rest()
        yield replace(seen, blocks=blocks.texts, block_numbers=blocks.numbers)
    except StandfastError as error:
        problem = Problem("", writing.capitalised(error.cause))
        known = {key: figure for key, figure in seen.figures.items() if figure.text != PENDING}
        yield replace(seen, figures=known, problems=[problem, *seen.problems], is_partial=False)


class _Asked:
    """A question, and its latest `answer`. Its `figures` are made by `show`, once for each answer."""

    def __init__(self, answers: Iterator[Answer[Any]], show: Callable[[Answer[Any]], dict[str, LiveFigure]]) -> None:
        self._answers, self._show = answers, cache(show)
        self.answer = next(answers)

    def sharpen(self) -> None:
        self.answer = next(self._answers)

    def catch_up(self) -> None:
        """With the histories that were simulated before, as for a piece that an edit has left as it was."""
        while not self.answer.is_final and self.answer.sampling and self.answer.sampling.has_more_kept:
            self.sharpen()

    @property
    def figures(self) -> dict[str, LiveFigure]:
        return self._show(self.answer)


class _Summary:
    """A repaired plant is judged over its life, if it has one. Otherwise it is judged in the long run or, if something
    is never repaired, at the end of the mission.
    """

    def __init__(self, model: Model, seen: Overview, stopped: Collection[str]) -> None:
        self._model, self._project, self._seen, self._stopped = model, model.project, seen, stopped
        self._hardware, self._time = model.hardware, telling_time(model.hierarchy)
        self._life = life_of(model.project) if self._hardware.is_repairable else None
        self._period: Period = self._life or instant_or_long_run(self._time)
        self._times = np.linspace(0, model.project.mission, 61)
        self._mission = f"{writing.number(model.project.mission)} {model.project.time_unit}"
        self._asked: dict[str, _Asked] = {}
        self._reliability = cache(lambda life: life.reliability(self._times))
        self._output_left: dict[str, LiveFigure] = {}
        self._remarks: list[str] = []
        self._is_complete = False

    def stages(self) -> Iterator[Overview]:
        """Ask every question, the quickest first, and follow each to its last answer."""
        system, project = self._hardware, self._project
        if not system.repaired_together:
            self._ask("availability", Availability(self._period), self._of_availability)
        if has_capacity(self._model.hierarchy):
            self._ask_output()
        if system.is_repairable:
            yield replace(self.overview(), is_partial=True)
            if not self._are_exact:
                self._catch_up()
                yield replace(self.overview(), is_partial=True)
            if self._time and not (self._life or system.repaired_together):
                self._ask_beside("outages", Availability(FromNew(self._time)), self._of_outages)
            if not system.repaired_together:
                self._ask_beside("MTTFF", WithRepair(project.mission), partial(live_figures.of_first_outage, project))
        self._ask("life", Life(), self._of_life, MINOR)
        self._catch_up()
        self._is_complete = True
        while unfinished := [asked for asked in self._asked.values() if not asked.answer.is_final]:
            yield replace(self.overview(), is_partial=True)
            for asked in unfinished:
                asked.sharpen()

    def _catch_up(self) -> None:
        for asked in self._asked.values():
            asked.catch_up()

    def _ask(
        self,
        key: str,
        question: Question[Any],
        show: Callable[[Answer[Any]], dict[str, LiveFigure]],
        effort: Effort = USUAL,
    ) -> None:
        self._asked[key] = _Asked(sharpening(self._model, question, effort), show)

    def _ask_beside(
        self, key: str, question: Question[Any], show: Callable[[Answer[Any]], dict[str, LiveFigure]]
    ) -> None:
        try:
            self._ask(key, question, show, MINOR)
        except StandfastError as error:
            self._add_problem(f"No {key}: {error.cause}.")

    def _add_problem(self, message: str) -> None:
        self._seen = replace(self._seen, problems=[*self._seen.problems, Problem("", message)])

    def _ask_output(self) -> None:
        """The production availability or, in a what-if, the output that is left. A refusal spoils no other figure."""
        model, unit = self._model, self._project.capacity_unit
        try:
            if model.failed:
                flow, limits = model.ratings.left_without(self._stopped)
                left = model.ratings.amount(flow)
                text = writing.amount(left, unit) if left < math.inf else "No limit"
                self._output_left = {"output_left": LiveFigure("Output left", text, left, unit)}
                self._remarks = [f"The output is limited by {writing.names(limits, 3)}."] if limits else []
                return
            demand = checked_demand(usual_demand(self._project, model.diagram))
            self._ask("output", Production(demand, self._period), self._of_output)
            self._remarks = [f"Production is against {demand_words(Shortfall(demand, model.ratings.step), unit)}."]
        except StandfastError as error:
            self._add_problem(f"No production availability: {error.cause}.")

    @property
    def _label(self) -> str:
        return f"Availability at {self._mission}" if self._time else "Availability"

    def _of_availability(self, answer: Answer[Any] | None) -> dict[str, LiveFigure]:
        found = plain_figures(answer) if answer else UNKNOWN
        is_mean = bool(self._life) or not self._time
        label = "Availability" if is_mean else self._label
        figures = {"availability": live_figures.chance(label, found.up, found.down, self._project.availability_as)}
        if is_mean and found.down.value >= 0 and self._hardware.parts_that(lambda unit: unit.is_tested):
            figures["pfd_avg"] = live_figures.pfd(found.down)
        if is_mean and self._hardware.is_repairable:
            figures |= live_figures.of_outages(found, self._project.time_unit)
        return figures

    def _of_outages(self, answer: Answer[Any]) -> dict[str, LiveFigure]:
        return live_figures.of_outages(plain_figures(answer), self._project.time_unit)

    def _of_output(self, answer: Answer[Any]) -> dict[str, LiveFigure]:
        lost = answer.headline.at_most_one()
        figure = live_figures.chance(PRODUCTION.label, lost.complement(), lost, self._project.availability_as)
        return {"production_availability": figure}

    def _of_life(self, answer: Answer[Any]) -> dict[str, LiveFigure]:
        figures = live_figures.of_life(self._project, answer, self._reliability(answer.found))
        if not self._hardware.is_repairable:
            return figures
        return {key: one._replace(label=f"{one.label} without repair", is_minor=True) for key, one in figures.items()}

    def _figures(self) -> dict[str, LiveFigure]:
        found = self._output_left | ({} if "availability" in self._asked else self._of_availability(None))
        for asked in self._asked.values():
            found |= asked.figures
        keys = "availability", "pfd_avg", "production_availability", "output_left"
        ordered = {key: found[key] for key in keys if key in found}
        resources = live_figures.of_resources(self._project, self._model.diagram, _MOST_IN_FRONT - len(ordered))
        if self._hardware.is_repairable:
            unknown = live_figures.of_outages(UNKNOWN, self._project.time_unit)
            unknown |= live_figures.of_first_outage(self._project, None)
            ordered |= {key: one if self._is_complete else one.pending() for key, one in unknown.items()}
        return ordered | found | resources

    def overview(self) -> Overview:
        project, diagram = self._project, self._model.diagram
        in_step = [] if self._life or self._time else features.starting_in_step(project, [diagram])
        return replace(
            self._seen,
            figures=self._figures(),
            block_label="Long-run availability" if self._life and not self._time else self._label,
            plot=self._plot() if self._is_complete else None,
            basis=" ".join([*self._remarks, *self._basis(), *self._model.hierarchy.notes_on_sharing()]),
            methods=marking.notes(asked.answer for asked in self._asked.values()),
            warning=" ".join([self._seen.warning, *in_step]).strip(),
        )

    def _plot(self) -> Plot | None:
        curves: dict[str, Chances] = {}
        if first := self._asked.get("MTTFF"):
            curves["No outage yet"] = first.answer.found.reliability(self._times)
        label = "Without repair" if self._hardware.is_repairable else "Reliability"
        curves[label] = self._reliability(self._asked["life"].answer.found)
        for label, chances in curves.items():
            if np.ptp(chances.success) > 0:
                axis = f"Time ({self._project.time_unit})"
                return Plot("Reliability", axis, label, [Series(label, self._times, *chances)])
        return None

    def _basis(self) -> Iterator[str]:
        system = self._hardware
        if self._life:
            yield f"Means over {life_words(self._project)}."
        yield self._method()
        if not system.components:
            return
        if system.parts_that(lambda unit: not unit.has_reliability):
            yield "A fixed availability gives no reliability or MTTF."
        elif not system.has_lifetime:
            yield "A fixed probability gives no MTTF."
        elif not system.is_repairable:
            yield "Nothing is repaired."
        if system.repaired_together:
            yield "Dependent units that are repaired give no availability."
        if "outages" in self._asked:
            yield f"Outages are means over {self._mission}."
        first = self._asked.get("MTTFF")
        if first and first.answer.found.is_approximate:
            yield "≈ is approximate." if self._are_exact else "MTTFF is approximate."

    @property
    def _are_exact(self) -> bool:
        return all(asked.answer.is_exact for asked in self._asked.values())

    def _method(self) -> str:
        system, availability = self._hardware, self._asked.get("availability")
        if availability and not availability.answer.is_exact:
            whole = availability.answer.method is Method.SIMULATED
            return f"{'Simulated' if whole else 'Partly simulated'}; ± is the 95% interval."
        if not self._are_exact:
            return "Exact, but figures with ± are simulated; that is their 95% interval."
        names = list(dict.fromkeys(one.measure for one in numerical_figures(system, bool(self._time or self._life))))
        mean = ["MTTFF" if system.is_repairable else "MTTF"] if system.has_lifetime and system.components else []
        return f"Exact; numerical {' and '.join([*names, *mean])}." if names or mean else "Exact."
