"""An allocation for any model that the evaluation takes: every design of each section is drawn, and asked about."""

import itertools
import math
from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from standfast.optimization.allocation.alternatives import Alternatives
from standfast.optimization.allocation.figures import check_measure
from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.members import Member, member_of, search_among
from standfast.optimization.allocation.monitor import SearchMonitor
from standfast.optimization.allocation.options import Options
from standfast.optimization.allocation.plant_problem import check_capacities, parts_as_measured, possible_parts
from standfast.optimization.allocation.problem import Fillings, Place, Problem, apart
from standfast.optimization.allocation.search import Search
from standfast.optimization.allocation.sections import sections_of, with_only
from standfast.reliability.base.chances import Chances, Floats, Indices, from_log_success
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import instant_or_long_run
from standfast.reliability.base.text import writing
from standfast.reliability.edits.designs import with_design
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import first_answer
from standfast.reliability.rbd.evaluation.lives import Reliability
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.output import Delivery, Production
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.studies.demand import profile

MOST_DESIGNS = 500
"""Of one section."""


class _Section(NamedTuple):
    """The `project` in which nothing else can fail, and the names of the `choices` in it."""

    project: Project
    choices: list[str]


class _Drawn(NamedTuple):
    """A design of a section."""

    fillings: Fillings
    usage: Floats
    chances: Callable[[Source], Chances]


class SectionProblem(Problem):
    """It is set up once, and `seen_from` each view of the simulation."""

    def __init__(self, model: Model, inputs: AllocationInputs, places: dict[str, Place]) -> None:
        super().__init__(model.project, inputs, places, model.progress)
        self._model, self._source = model, Source()
        self.notes += check_measure(inputs, possible_parts(model.hierarchy, places), model.components)
        self.notes += model.notes
        self._parts = parts_as_measured(model.project, inputs)
        check_capacities(self._parts, places)
        self._alternatives = Alternatives(model.hierarchy, places, self.ledger)
        self.least_usage = self._alternatives.least_usage
        self._sections = list(self._cut(model.hierarchy))
        self._drawn: dict[str, _Drawn] = {}
        self._listed: dict[str, list[_Drawn]] = {}
        self._weights = profile(inputs.demand or 1)[1]

    def seen_from(self, source: Source) -> "SectionProblem":
        view = copy(self)
        view._source = source
        return view

    @property
    def numerical(self) -> Sequence[str]:
        return ["some probabilities"]

    def _cut(self, hierarchy: Hierarchy) -> Iterator[_Section]:
        title, is_long_run = hierarchy.top, self._inputs.is_long_run
        whole = set(hierarchy.diagrams[title].blocks)
        for blocks in [whole] if self._model.is_operated else sections_of(hierarchy, self.places, is_long_run):
            choices = [name for name, place in self.places.items() if place.path[0] in blocks]
            yield _Section(with_only(hierarchy.as_project(), title, blocks), choices)

    def _designs(self, limits: Floats, smallest_only: bool) -> Iterator[list[Fillings]]:
        """Those of each section."""
        alternatives = self._alternatives.within(limits[:-1], smallest_only)
        for section in self._sections:
            heads = {self.places[name].path[0] for name in section.choices}
            ways = [[one.fillings for one in each] for path, each in alternatives.items() if path[0] in heads]
            if math.prod(map(len, ways)) > MOST_DESIGNS:
                cause = (
                    f"{writing.names(section.choices)} must be simulated together, and have over {MOST_DESIGNS} "
                    "designs; choose fewer blocks or units"
                )
                raise StandfastError(cause, "choices")
            yield [dict(ChainMap(*each)) for each in itertools.product(*ways)]

    def _built(self, section: _Section, fillings: Fillings) -> Project:
        return with_design(section.project, self._inputs.diagram, *apart(fillings))

    def _usage(self, built: Project) -> Floats:
        usage = self.ledger.of_bill(bill_of_parts(built, self._inputs.diagram))
        if ownership := self.ledger.ownership:
            usage[0] = self.ledger.scales[0].whole(ownership.of_diagram(built, self._inputs.diagram))
        return usage

    def _asked(self, section: _Section, fillings: Fillings) -> _Drawn:
        if (key := repr((section.choices, sorted(fillings.items())))) not in self._drawn:
            built = self._built(section, fillings)
            model = Model(built.model_copy(update={"parts": self._parts}), self._inputs.diagram, self._model.progress)
            with within("choices"):
                chances = _ask(model, self._inputs)
            self._drawn[key] = _Drawn(fillings, self._usage(built), chances)
        return self._drawn[key]

    def _chances(self, designs: Sequence[_Drawn]) -> Chances:
        """With a row for each design, and a column for each level of the demand."""
        return Chances(*np.stack([np.array(one.chances(self._source)) for one in designs], axis=1))

    def search(self, limits: Floats, many_designs: bool, monitor: SearchMonitor) -> Search | None:
        members: list[Member] = []
        for number, (section, designs) in enumerate(zip(self._sections, self._designs(limits, False), strict=True)):
            drawn = self._listed[str(number)] = []
            for fillings in designs:
                monitor(None, "Simulating the designs")
                drawn.append(self._asked(section, fillings))
            if not drawn:
                return None
            options = _numbered(str(number), [one.usage for one in drawn])
            members.append(member_of(options, self._chances(drawn), self._weights))
        return search_among(members, self._weights, limits, monitor)

    def smallest(self, limits: Floats, monitor: SearchMonitor) -> list[Options]:
        members = []
        for section, designs in zip(self._sections, self._designs(limits, True), strict=True):
            usages = [self._usage(self._built(section, fillings)) for fillings in designs]
            members.append(_numbered("", usages) if usages else Options.fixed(0 * limits).only(np.arange(0)))
        return members

    def fillings(self, members: Sequence[Options], picks: Indices) -> list[Fillings]:
        designs: list[Fillings] = [dict(self.as_drawn) for _ in picks]
        for member, column in zip(members, picks.T, strict=True):
            ((section, _),) = member.columns
            for design, (number,) in zip(designs, member.counts[column].tolist(), strict=True):
                design.update(self._listed[section][number].fillings)
        return designs

    def chances(self, designs: Sequence[Fillings], losses: Floats) -> Chances:
        return from_log_success(-losses)

    def chances_as_drawn(self) -> Chances:
        drawn = [self._asked(one, {name: self.as_drawn[name] for name in one.choices}) for one in self._sections]
        by_level = from_log_success(self._chances(drawn).log_success().sum(axis=0))
        return Chances(*(np.array([side @ self._weights]) for side in by_level))


def _ask(model: Model, inputs: AllocationInputs) -> Callable[[Source], Chances]:
    """It gives a design's chances at each level of the demand, as any view of the simulation has them."""
    period = instant_or_long_run(inputs.time)
    if inputs.demand:
        delivery = first_answer(model, Production(inputs.demand, period))
        enough = Shortfall(inputs.demand, model.ratings.step).enough
        return lambda source: _meeting(delivery.seen_from(source), enough)
    if inputs.measure == "reliability":
        return first_answer(model, Reliability(inputs.time)).seen_from
    outages = first_answer(model, Availability(period))
    return lambda source: Chances(*np.array(outages.seen_from(source))[:2, None])


def _meeting(delivery: Delivery, enough: Indices) -> Chances:
    if len(enough) == 1:
        return Chances(np.array([1 - delivery.short]), np.array([delivery.short]))
    short = np.minimum(np.append(0, delivery.chances.cumsum())[delivery.flows.searchsorted(enough)], 1)
    return Chances(1 - short, short)


def _numbered(name: str, usages: Sequence[Floats]) -> Options:
    """Each option holds its own number."""
    costs = np.column_stack([np.array(usages), np.zeros(len(usages))])
    return Options(((name, ""),), np.arange(len(usages))[:, None], costs)
