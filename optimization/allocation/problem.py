"""What every allocation has, whichever way its designs are found: the choices, the ledger, and the bill of parts."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from standfast.optimization.allocation.figures import Filling
from standfast.optimization.allocation.filling import MOST_UNITS
from standfast.optimization.allocation.inputs import AllocationInputs, Choice
from standfast.optimization.allocation.ledger import Ledger
from standfast.optimization.allocation.monitor import SearchMonitor
from standfast.optimization.allocation.options import Options
from standfast.optimization.allocation.search import Search
from standfast.reliability.base.chances import Chances, Floats, Indices
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.progress import Progress
from standfast.reliability.edits.designs import with_design
from standfast.reliability.edits.sharing import route_of
from standfast.reliability.project.diagram import Hardware, Standby, SubDiagram, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.project.references import Path

Fillings = dict[str, Filling]
"""By the names of the choices. A train is filled with copies of its diagram."""


def apart(fillings: Fillings) -> tuple[dict[str, Mapping[str, int]], dict[str, Standby]]:
    """What each block holds, and how the spares wait in those where they do."""
    waiting = {name: standby for name, (_, standby) in fillings.items() if standby}
    return {name: counts for name, (counts, _) in fillings.items()}, waiting


class Place(NamedTuple):
    """A block to fill, as it is `drawn`. With `standby`, its spares may wait."""

    path: Path
    drawn: Hardware
    choice: Choice
    fewest: int
    standby: Standby | None

    @property
    def candidates(self) -> list[str]:
        return list(dict.fromkeys(self.choice.parts))


def places_of(project: Project, inputs: AllocationInputs) -> dict[str, Place]:
    """The blocks that are chosen, once the question and the choices have been checked."""
    _check_question(inputs)
    found = {}
    for name, choice in inputs.choices.items():
        with within("choices", name):
            *_, last = route = route_of(project.diagrams, inputs.diagram, name, trains_too=True)
            block = project.diagrams[last.diagram].blocks[last.block]
            assert isinstance(block, Hardware)
            noun, fewest = "units" if isinstance(block, UnitsBlock) else "copies", choice.min or block.required
            if isinstance(block, UnitsBlock) and not choice.parts:
                raise StandfastError("choose at least one candidate part", "parts")
            if isinstance(block, SubDiagram) and choice.parts:
                raise StandfastError(
                    "a train is filled with copies of itself; choose parts for the blocks inside it", "parts"
                )
            if fewest < block.required:
                raise StandfastError(f"{block.required} {noun} must work, so {fewest} is too few", "min")
            if (most := choice.max or MOST_UNITS) < fewest:
                raise StandfastError(f"at least {fewest} {noun} are needed, but at most {most} are allowed", "max")
            found[name] = Place(tuple(step.block for step in route), block, choice, fewest, choice.standby(block))
    return found


def _check_question(inputs: AllocationInputs) -> None:
    if not inputs.choices:
        raise StandfastError("choose at least one block to fill", "choices")
    if inputs.epsilon and inputs.target is not None:
        raise StandfastError("give either budgets (epsilon) or a target, not both", "target")
    if life_cycle := inputs.life_cycle:
        if inputs.against or inputs.epsilon or inputs.target is not None:
            raise StandfastError(
                "the least life-cycle cost is one design: trade nothing, and give no budget or target", "against"
            )
        if not inputs.is_long_run:
            key = "measure" if inputs.time is None else "time"
            raise StandfastError("the life-cycle cost goes by the availability in the long run", key)
        if life_cycle.outage_cost:
            cause = "the search cannot honour a cost for each outage; spread it over the downtime cost"
            raise StandfastError(cause, "life_cycle", "outage_cost")
    elif not inputs.against and (inputs.epsilon or inputs.target is not None):
        raise StandfastError("budgets (epsilon) and targets need a resource to trade against", "against")


class Problem(ABC):
    """Limits have the `ledger`'s columns, and then one for the loss. No design uses less than `least_usage`.

    `cost_of_failure` is what it would cost to be down over the whole life cycle.
    """

    least_usage: Floats

    def __init__(
        self, project: Project, inputs: AllocationInputs, places: dict[str, Place], progress: Progress
    ) -> None:
        self._project, self._inputs, self.places = project, inputs, places
        self._names = {place.path: name for name, place in places.items()}
        self._opened = {place.path[:depth] for place in places.values() for depth in range(len(place.path))}
        self._rest: dict[Path, Counter[str]] = {}
        self.as_drawn = {name: Filling(place.drawn.held, place.drawn.standby) for name, place in places.items()}
        self.most = self.bill(self.as_drawn) + self.bill({name: _largest(place) for name, place in places.items()})
        self.most.update(dict.fromkeys(inputs.part_limits, 1))
        self.ledger = Ledger(project, inputs, self.most, progress)
        self.notes, ownership, life_cycle = list(self.ledger.notes), self.ledger.ownership, inputs.life_cycle
        self.cost_of_failure = ownership.span * life_cycle.downtime_cost if ownership and life_cycle else 0.0

    def bill(self, fillings: Fillings, path: Path = (), title: str | None = None) -> Counter[str]:
        """The units of each part in a design, or in one copy of the train at a path."""
        title = title or self._inputs.diagram
        blocks = self._project.diagrams[title].blocks
        varied = [name for name in blocks if (*path, name) in self._names or (*path, name) in self._opened]
        if path not in self._rest:
            self._rest[path] = bill_of_parts(self._project, title, without=set(varied))
        bill = self._rest[path].copy()
        for name in varied:
            block, chosen = blocks[name], self._names.get(inner := (*path, name))
            assert isinstance(block, Hardware)
            held = fillings[chosen].units if chosen else block.held
            if isinstance(block, SubDiagram):
                held = {part: held[block.diagram] * n for part, n in self.bill(fillings, inner, block.diagram).items()}
            for part, count in held.items():
                bill[part] += count
        return bill

    def total_cost(self, fillings: Fillings, failure: float) -> float:
        """That of a design's life cycle, as its own study gives it once the design is drawn."""
        assert self.ledger.ownership is not None
        built = with_design(self._project, self._inputs.diagram, *apart(fillings))
        return self.ledger.ownership.of_diagram(built, self._inputs.diagram) + self.cost_of_failure * failure

    @property
    @abstractmethod
    def numerical(self) -> Sequence[str]:
        """Names for the figures that are not exact."""

    @abstractmethod
    def search(self, limits: Floats, many_designs: bool, monitor: SearchMonitor) -> Search | None:
        """A search within these limits, or None if it is plain that nothing fits."""

    @abstractmethod
    def smallest(self, limits: Floats, monitor: SearchMonitor) -> list[Options]:
        """Members whose usage adds up to that of the designs with fewest units. Their losses mean nothing."""

    @abstractmethod
    def fillings(self, members: Sequence[Options], picks: Indices) -> list[Fillings]:
        """What each block holds, for each row of options of the members."""

    @abstractmethod
    def chances(self, designs: Sequence[Fillings], losses: Floats) -> Chances:
        """The system's in some designs, given the losses that the search found for them."""

    @abstractmethod
    def chances_as_drawn(self) -> Chances: ...


def _largest(place: Place) -> Filling:
    """It holds any other filling."""
    return Filling(dict.fromkeys(place.candidates or place.drawn.held, place.choice.max or MOST_UNITS), None)
