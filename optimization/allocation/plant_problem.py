"""An allocation with trains to choose, a demand to meet, or units that keep step by their tests or stops."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from standfast.optimization.allocation.alternatives import Alternative, Alternatives
from standfast.optimization.allocation.figures import check_measure
from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.listing import Listing
from standfast.optimization.allocation.members import Member, search_among
from standfast.optimization.allocation.monitor import SearchMonitor
from standfast.optimization.allocation.options import Options
from standfast.optimization.allocation.problem import Fillings, Place, Problem
from standfast.optimization.allocation.search import Search
from standfast.reliability.base.chances import Chances, Floats, Indices, from_log_success
from standfast.reliability.base.errors import NeedsSimulation, StandfastError, within
from standfast.reliability.base.periods import instant_or_long_run
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import PATH_STEP, SubDiagram, UnitsBlock
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.project.references import Path
from standfast.reliability.rbd.analysis.precision import numerical_figures
from standfast.reliability.rbd.capacity.output import Output
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.rbd.evaluation.model import Model, without_repair
from standfast.reliability.rbd.evaluation.pieces import maker_for
from standfast.reliability.rbd.evaluation.sources import Source


def is_plant(project: Project, inputs: AllocationInputs, places: Mapping[str, Place]) -> bool:
    """Whether one probability for each option, and usage that adds up unit by unit, would not do."""
    if inputs.demand or any(len(place.path) > 1 or isinstance(place.drawn, SubDiagram) for place in places.values()):
        return True
    if inputs.measure == "reliability":
        return False
    if any(place.drawn.stagger or (inputs.life_cycle and place.standby) for place in places.values()):
        return True
    with within("diagram"):
        counts = Hierarchy(project, inputs.diagram).unit_counts(without=places)
    counts.update(2 * [part for place in places.values() for part in place.candidates])
    units = ((unit_of(project.parts[part]), count) for part, count in counts.items())
    return inputs.time is None and sum(count for unit, count in units if unit.keeps_step) > 1


def possible_parts(hierarchy: Hierarchy, places: Mapping[str, Place]) -> list[str]:
    """Those that are drawn, and the candidates."""
    candidates = (part for place in places.values() for part in place.candidates)
    return list(dict.fromkeys([*hierarchy.parts(), *candidates]))


def parts_as_measured(project: Project, inputs: AllocationInputs) -> dict[str, Part]:
    """Reliability knows no repair. Without a demand, no capacity counts."""
    parts = (without_repair(project) if inputs.measure == "reliability" else project).parts
    return (
        parts if inputs.demand else {name: part.model_copy(update={"capacity": None}) for name, part in parts.items()}
    )


def check_capacities(parts: Mapping[str, Part], places: Mapping[str, Place]) -> None:
    for name, place in places.items():
        own = dict.fromkeys([*place.candidates, *place.drawn.units] if isinstance(place.drawn, UnitsBlock) else [])
        lacking = [part for part in own if parts[part].capacity is None]
        if 0 < len(lacking) < len(own):
            cause = f"{writing.names(lacking)} has no capacity, unlike the other parts of this block"
            raise StandfastError(cause, "choices", name, "parts")


class PlantProblem(Problem):
    """It is solved as a plant's output is, with every alternative at once."""

    def __init__(self, model: Model, inputs: AllocationInputs, places: dict[str, Place], source: Source) -> None:
        with within("diagram"):
            drawn = model.hierarchy
        super().__init__(model.project, inputs, places, model.progress)
        self._progress, self._source, self._numerical = model.progress, source, list[str]()
        self.notes += check_measure(inputs, possible_parts(drawn, places), model.components)
        self._parts = parts_as_measured(model.project, inputs)
        self._alternatives = Alternatives(drawn, places, self.ledger)
        self._listed: Mapping[Path, Sequence[Alternative]] = {}
        self.least_usage = self._alternatives.least_usage
        check_capacities(self._parts, places)

    @property
    def numerical(self) -> Sequence[str]:
        return self._numerical

    def _output(self, alternatives: Mapping[Path, Sequence[Alternative]]) -> Output:
        project = self._alternatives.project.model_copy(update={"parts": self._parts})
        ratings = Ratings(Hierarchy(project, self._inputs.diagram), self.most, self._alternatives.variants)
        blocks = {path: [one.block for one in each] for path, each in alternatives.items()}
        period = instant_or_long_run(self._inputs.time)
        maker = maker_for(Components(self._parts, self._progress), ratings.hierarchy, self._source, period)
        return Output(ratings, self._inputs.demand or 1, period, maker, blocks)

    def _listing(self, limits: Floats, monitor: SearchMonitor, smallest_only: bool = False) -> Listing | None:
        alternatives = self._alternatives.within(limits[:-1], smallest_only)
        if not all(alternatives.values()):
            return None
        with _placed():
            output = self._output(alternatives)
            listing = Listing(output, alternatives, limits[:-1] - self.least_usage, monitor)
        if not smallest_only:
            self._listed, self.notes = alternatives, [*self.notes, *output.ratings.notes]
            self.notes += ["No part has a capacity, so any demand is met while the system works."] * bool(
                self._inputs.demand and not output.ratings.parts
            )
            self._numerical = ["some probabilities"] * bool(numerical_figures(output, self._inputs.time is not None))
        rest = Options.fixed(np.append(self._alternatives.rest, 0))
        listing.members.append(Member(rest, Chances(np.ones((1, 1)), np.zeros((1, 1)))))
        return listing

    def search(self, limits: Floats, many_designs: bool, monitor: SearchMonitor) -> Search | None:
        if not (listing := self._listing(limits, monitor)):
            return None
        place = "demand" if self._inputs.demand else "time"
        return search_among(listing.members, listing.weights, limits, monitor, place)

    def smallest(self, limits: Floats, monitor: SearchMonitor) -> list[Options]:
        if not (listing := self._listing(limits, monitor, smallest_only=True)):
            return [Options.fixed(0 * limits).only(np.arange(0))]
        return [member.options for member in listing.members]

    def fillings(self, members: Sequence[Options], picks: Indices) -> list[Fillings]:
        listed = {PATH_STEP.join(path): each for path, each in self._listed.items()}
        designs: list[Fillings] = [dict(self.as_drawn) for _ in picks]
        for member, column in zip(members, picks.T, strict=True):
            for design, numbers in zip(designs, member.counts[column].tolist(), strict=True):
                for (name, _), number in zip(member.columns, numbers, strict=True):
                    design.update(listed[name][number].fillings)
        return designs

    def chances(self, designs: Sequence[Fillings], losses: Floats) -> Chances:
        return from_log_success(-losses)

    def chances_as_drawn(self) -> Chances:
        try:
            return self._output({}).loss_of_load
        except NeedsSimulation:
            raise
        except StandfastError:
            return Chances(*np.full((2, 1), np.nan))


@contextmanager
def _placed() -> Iterator[None]:
    """Give a place to a refusal that has none."""
    try:
        yield
    except StandfastError as error:
        if error.place:
            raise
        raise type(error)(error.cause, "diagram") from None
