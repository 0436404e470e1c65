"""Simulated pieces at the leaves of an exact structure.

A piece is down far more often than its plant, so a few histories of it give the plant's small figure precisely.
"""

from collections.abc import Iterable, Sequence

from standfast.reliability.base.chances import Chances, Floats, constant
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.periods import LongRun, Period
from standfast.reliability.project.diagram import Hardware, SubDiagram, UnitsBlock
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.capacity.standby import Flows, StandbyFlow, standby_flow
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.component import ONCE, Component, Upkeep
from standfast.reliability.rbd.components.markov import States
from standfast.reliability.rbd.components.standby import StandbyGroup
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.evaluation.flows import SimulatedFlows
from standfast.reliability.rbd.evaluation.histories import Histories
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.structure.leaves import Leaf


class Simulated(Component):
    """Hardware that answers from its `histories`."""

    def __init__(self, histories: Histories, is_repairable: bool) -> None:
        self.histories, self._is_repairable = histories, is_repairable

    @property
    def is_repairable(self) -> bool:
        return self._is_repairable

    @property
    def digits(self) -> int:
        return 4

    @property
    def repair_rates(self) -> None:
        return None

    def states(self, repaired: bool) -> States | None:
        return None

    def reliability(self, times: Floats) -> Chances:
        return self.histories.reliability(times)

    def density(self, times: Floats) -> Floats:
        return self.histories.lives.density(times)

    def availability(self, times: Floats) -> Chances:
        down = self.histories.down_at(times)
        return Chances(1 - down, down)

    def course(self, times: Floats) -> tuple[Chances, Floats]:
        down, intensity = self.histories.course(times)
        return Chances(1 - down, down), intensity

    def landmarks(self, horizon: float, most: int) -> Floats:
        return self.histories.edges

    def steady_state(self) -> Chances:
        return constant(*self.histories.long_run[:2], like=ONCE)

    def frequency(self) -> float:
        return self.histories.long_run.frequency

    def upkeep(self, shock_rate: float = 0) -> dict[str, Upkeep]:
        return self.histories.upkeep()


class SimulatedStandby(Simulated):
    """A standby block with no exact availability. Its life without repair may still be exact.

    It has an `obstacle` if it follows the calendar, since its averages would then hide that it is down with others.
    """

    def __init__(self, histories: Histories, exact: StandbyGroup, obstacle: NeedsSimulation | None) -> None:
        super().__init__(histories, exact.is_repairable)
        self._exact, self._obstacle = exact, obstacle

    @property
    def obstacle(self) -> NeedsSimulation | None:
        return self._obstacle

    @property
    def is_convolved(self) -> bool:
        return self._exact.is_convolved and not self._exact.obstacle_without_repair

    def reliability(self, times: Floats) -> Chances:
        return super().reliability(times) if self._exact.obstacle_without_repair else self._exact.reliability(times)

    def density(self, times: Floats) -> Floats:
        return super().density(times) if self._exact.obstacle_without_repair else self._exact.density(times)


class Pieces(Components):
    """As the `exact` maker, but with a simulated piece for each standby block that it cannot solve.

    The pieces answer for a `period`, and for the instants among some `times`.
    """

    def __init__(
        self, exact: Components, project: Project, source: Source, period: Period, times: Iterable[float] = ()
    ) -> None:
        super().__init__(project.parts, exact.progress)
        self._exact, self._project, self._source, self._period, self._times = exact, project, source, period, times
        self._pieces: dict[str, Component] = {}

    def unit(self, part: str) -> Unit:
        return self._exact.unit(part)

    def of_leaf(self, leaf: Leaf) -> Component:
        exact = self._exact.of_leaf(leaf)
        if not isinstance(exact, StandbyGroup) or leaf.cause:
            return exact
        obstacle = exact.obstacle or exact.obstacle_without_repair
        if obstacle is None:
            return exact
        if (key := leaf._replace(place=()).key) not in self._pieces:
            model = self._source.piece(self._project, _block_of(leaf), key, obstacle)
            histories = Histories(model, self._source, self._period, self._times)
            self._pieces[key] = SimulatedStandby(histories, exact, obstacle if self._keeps_time(model) else None)
        return self._pieces[key]

    def standby_flow(self, leaf: Leaf, block: Hardware, ratings: Ratings) -> Flows | StandbyFlow:
        try:
            if obstacle := self._exact.of_leaf(leaf).obstacle:
                raise obstacle
            return standby_flow(leaf, block, ratings, self._exact)
        except NeedsSimulation as obstacle:
            key = "flow", leaf._replace(place=()).key
            model = self._source.piece(ratings.hierarchy.as_project(), block, key, obstacle)
            if leaf.cause or self._keeps_time(model):
                raise
            return SimulatedFlows(model, self._source, self._period, ratings.step)

    def _keeps_time(self, piece: Model) -> bool:
        return bool(piece.plant.calendars) or (piece.plant.has_set_times and not isinstance(self._period, LongRun))


def maker_for(
    exact: Components, hierarchy: Hierarchy, source: Source, period: Period, times: Sequence[float] = ()
) -> Components:
    return Pieces(exact, hierarchy.as_project(), source, period, times) if source.sampling else exact


def _block_of(leaf: Leaf) -> Hardware:
    if leaf.train:
        fields = {"diagram": leaf.train.diagram, "count": leaf.train.copies}
        return SubDiagram.model_construct(None, required=leaf.required, standby=leaf.standby, **fields)
    return UnitsBlock.model_construct(units=dict(leaf.units), required=leaf.required, standby=leaf.standby)
