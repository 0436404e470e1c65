"""The question of how often the units of each part in a diagram are repaired and renewed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.periods import FromNew, LongRun
from standfast.reliability.project.diagram import Hardware, UnitsBlock
from standfast.reliability.project.expansion import Copy, check_size, copies, shared_standby
from standfast.reliability.project.hierarchy import Hierarchy, further_in
from standfast.reliability.rbd.analysis.outages import outages
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.component import Upkeep
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.evaluation.evaluate import Question
from standfast.reliability.rbd.evaluation.histories import Histories
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.structure.compiler import Compiler
from standfast.reliability.rbd.structure.expansion import Use
from standfast.reliability.rbd.structure.leaves import Cause, Leaf, causes
from standfast.reliability.rbd.structure.structure import Structure


class PlantUpkeep(NamedTuple):
    """The `rates` of all the `units` of each part that count.

    A unit that has no repair time is taken to be replaced at once. Such parts are `bounded` if some of their units wait
    in standby: their rates are those of units that all run.
    """

    units: Counter[str]
    rates: dict[str, Upkeep]
    bounded: list[str]


class _Waiting(NamedTuple):
    """A standby block of a diagram. It is `reached` if its copies share hardware or a common cause."""

    title: str
    name: str
    cause: Cause | None
    is_reached: bool


@dataclass(frozen=True)
class UpkeepRates(Question[PlantUpkeep]):
    period: LongRun | FromNew

    def composed(self, model: Model, source: Source) -> PlantUpkeep:
        """Units that all run have their own rates, and each standby block has those of its units."""
        hierarchy = model.hierarchy
        check_size(hierarchy)
        self._check_causes(model)
        units = hierarchy.unit_counts()
        running, totals = units.copy(), {part: np.zeros(2) for part in units}
        for waiting, number in _standby_blocks(hierarchy).items():
            counts = _units_in(hierarchy, hierarchy.level(waiting.title).hardware[waiting.name])
            restored = [part for part in counts if model.components.unit(part).is_restored]
            rates = self._of_standby(model, source, waiting) if restored else {}
            for part in restored:
                running[part] -= number * counts[part]
                totals[part] += number * np.array(rates[part])
        for part, count in (+running).items():
            totals[part] += count * np.array(self._of_unit(model, source, part))
        return _found(model, {part: Upkeep(*total.tolist()) for part, total in totals.items()})

    def simulated(self, model: Model, source: Source) -> PlantUpkeep:
        rates = Histories(model, source, self.period).upkeep()
        for part, count in model.plant.units.items():
            if not (unit := model.components.unit(part)).is_restored:
                rates[part] = Upkeep(*(count * rate for rate in _unrestored(unit)))
        return _found(model, rates)

    def headline(self, found: PlantUpkeep) -> float:
        return float(np.nansum(list(found.rates.values())))

    def _check_causes(self, model: Model) -> None:
        """A common cause leaves the rate of an exponential unit as it is."""
        for title in model.hierarchy.levels:
            for cause in causes(model.hierarchy, title).values():
                units = map(model.components.unit, cause.parts)
                if any(unit.is_restored and unit.failure_rate is None for unit in units):
                    raise NeedsSimulation(f'the units under the common cause "{cause.name}" are not exponential')

    def _of_unit(self, model: Model, source: Source, part: str) -> Upkeep:
        unit = model.components.unit(part)
        if not unit.is_restored:
            return _unrestored(unit)
        try:
            if unit.obstacle:
                raise unit.obstacle
            if isinstance(self.period, LongRun):
                return unit.upkeep()[part]
            if not unit.stops_only_to_be_repaired:
                raise NeedsSimulation(f'no exact method counts the repairs and renewals of "{part}" from new')
            return Upkeep(outages(System(Structure((part,)), model.components), self.period).frequency)
        except NeedsSimulation as obstacle:
            piece = source.piece(model.project, UnitsBlock.model_construct(units={part: 1}), part, obstacle)
            return Histories(piece, source, self.period).upkeep()[part]

    def _of_standby(self, model: Model, source: Source, waiting: _Waiting) -> dict[str, Upkeep]:
        hierarchy = model.hierarchy
        block = hierarchy.level(waiting.title).hardware[waiting.name]
        if waiting.is_reached:
            raise shared_standby(waiting.name)
        if isinstance(self.period, LongRun):
            shock_rate = model.components.shock(waiting.cause).failure_rate if waiting.cause else 0
            rates = model.components.of_leaf(_leaf(hierarchy, waiting)).upkeep(shock_rate or 0)
            if rates and all(own.repairs >= 0 for own in rates.values()):
                return rates
        obstacle = NeedsSimulation(f'no exact method counts the repairs of the standby block "{waiting.name}"')
        if waiting.cause:
            raise obstacle
        return Histories(source.piece(hierarchy.as_project(), block, waiting, obstacle), source, self.period).upkeep()


def _found(model: Model, rates: dict[str, Upkeep]) -> PlantUpkeep:
    hierarchy = model.hierarchy
    blocks = (hierarchy.level(waiting.title).hardware[waiting.name] for waiting in _standby_blocks(hierarchy))
    parts = {part: None for block in blocks for part in _units_in(hierarchy, block)}
    bounded = [part for part in parts if not model.components.unit(part).is_restored]
    return PlantUpkeep(hierarchy.unit_counts(), rates, bounded)


def _unrestored(unit: Unit) -> Upkeep:
    if unit.lifetime and not unit.is_repairable:
        return Upkeep(1 / unit.lifetime.mean_time)
    return unit.upkeep()[unit.name]


def _units_in(hierarchy: Hierarchy, block: Hardware) -> dict[str, int]:
    if isinstance(block, UnitsBlock):
        return block.units
    return {part: block.count * count for part, count in hierarchy.unit_counts(inside=block.diagram).items()}


def _leaf(hierarchy: Hierarchy, waiting: _Waiting) -> Leaf:
    block = hierarchy.level(waiting.title).hardware[waiting.name]
    if isinstance(block, UnitsBlock):
        return Leaf(tuple(block.units.items()), block.required, block.waiting, waiting.cause)
    return Compiler(hierarchy).standby_trains(Use(waiting.title), waiting.name, block)


def _standby_blocks(hierarchy: Hierarchy) -> Counter[_Waiting]:
    """How many there are of each."""
    found: Counter[_Waiting] = Counter()
    own_causes = {title: causes(hierarchy, title) for title in hierarchy.levels}
    for copy, name, block in _waiting(hierarchy):
        owner = copy.struck.get((name,))
        cause = own_causes[owner[0].level.title][owner[1]] if owner else None
        borrows = not isinstance(block, UnitsBlock) and hierarchy.level(block.diagram).borrows
        found[_Waiting(copy.level.title, name, cause, bool(borrows or further_in(copy.struck, name)))] += 1
    return found


def _waiting(hierarchy: Hierarchy) -> Iterator[tuple[Copy, str, Hardware]]:
    for copy in copies(hierarchy, lambda _, name, train: not train.waiting):
        yield from ((copy, name, block) for name, block in copy.level.hardware.items() if block.waiting)
