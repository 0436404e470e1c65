"""An allocation among a diagram's own blocks of units, each of whose options is one probability."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from standfast.optimization.allocation.figures import Figures, Filling
from standfast.optimization.allocation.filling import Slot, block_options, check_bounded
from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.monitor import SearchMonitor, Stopped
from standfast.optimization.allocation.network import Network
from standfast.optimization.allocation.network_search import NetworkSearch
from standfast.optimization.allocation.options import Options
from standfast.optimization.allocation.problem import Fillings, Place, Problem
from standfast.optimization.allocation.reduction import Reduction
from standfast.optimization.allocation.search import Search
from standfast.optimization.allocation.series import SeriesSearch
from standfast.optimization.allocation.shocked import ShockedModules
from standfast.optimization.allocation.spares import WAITS, every_option, standby_options
from standfast.reliability.base.chances import Chances, Floats, Indices
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import instant_or_long_run
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.project.expansion import written_out
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.pieces import maker_for
from standfast.reliability.rbd.evaluation.sources import Source
from standfast.reliability.rbd.structure.compiler import Compiler
from standfast.reliability.rbd.structure.structure import open_step

MOST_LEVELS = 1000


class BlockProblem(Problem):
    """The blocks are open steps of the system's structure, which reduces to members in series or to a network."""

    def __init__(self, model: Model, inputs: AllocationInputs, places: dict[str, Place], source: Source) -> None:
        project, progress = model.project, model.progress
        self._progress = progress
        with within("diagram"):
            compiler = Compiler(written_out(model.hierarchy).hierarchy, progress)
            self._structure = compiler.structure(compiler.top_step({name: open_step(name) for name in places}))
        super().__init__(project, inputs, places, progress)
        steps, self._counted = set(self._structure.parts), compiler.hierarchy.level(inputs.diagram).hardware
        self._idle = [name for name in places if open_step(name) not in steps]
        self.notes += compiler.notes
        if self._idle:
            idle = writing.names(self._idle)
            self.notes.append(f"The system does not depend on {idle}, so the least that is allowed goes there.")
        maker = maker_for(model.components, compiler.hierarchy, source, instant_or_long_run(inputs.time))
        self._figures = Figures(compiler.hierarchy, inputs, self._structure, maker)
        self.notes += self._figures.notes
        rest = self.ledger.of_bill(bill_of_parts(project, inputs.diagram, without=places))
        self._fixed = Options.fixed(np.append(rest, 0))
        self._slots = {name: self._slot(name, place) for name, place in places.items()}
        self.least_usage = rest + sum(slot.least_usage for slot in self._slots.values())

    @property
    def numerical(self) -> Sequence[str]:
        return list(self._figures.numerical)

    def _slot(self, name: str, place: Place) -> Slot:
        parts = place.candidates
        chances, most = Chances(np.ones(len(parts)), np.zeros(len(parts))), place.choice.max
        if name in self._idle:  # its units count for nothing
            most = place.fewest
        elif not self._figures.is_struck(name):
            with within("choices", name):
                chances = Chances(*np.array([self._figures.of_unit(name, part).at(0) for part in parts]).T)
        columns, amounts = tuple((name, part) for part in parts), self.ledger.amounts(parts, name in self._counted)
        return Slot(columns, chances, amounts, place.drawn.required, place.fewest, most, place.choice.mix)

    def search(self, limits: Floats, many_designs: bool, monitor: SearchMonitor) -> Search | None:
        blocks = {open_step(name): options for name, options in self._options(limits, self._progress).items()}
        if not all(blocks.values()):
            return None
        idle = [blocks.pop(open_step(name)) for name in self._idle]
        slack, figures = limits[:-1] - self.least_usage, self._figures
        structure, fixed = self._structure, figures.fixed
        if figures.shocks:
            modules = ShockedModules(figures.shocks, figures.time, self._option_chances, slack, monitor)
            structure, blocks, fixed = modules.reduced(structure, blocks, fixed)
            if not all(blocks.values()):
                return None
        system = Reduction(slack, many_designs, monitor).system(structure, blocks, fixed, [self._fixed, *idle])
        if not isinstance(system, Network):
            return SeriesSearch(system, limits, monitor)
        if len(system.levels) <= MOST_LEVELS:
            return NetworkSearch(system, limits, monitor)
        if monitor.reason:  # before the modules were reduced
            raise Stopped
        cause = f"{len(system.levels)} blocks around these do not reduce, and the search takes at most {MOST_LEVELS}"
        raise StandfastError(cause, "choices")

    def smallest(self, limits: Floats, monitor: SearchMonitor) -> list[Options]:
        return [*self._options(limits, monitor, smallest_only=True).values(), self._fixed]

    def _options(self, limits: Floats, progress: Progress, smallest_only: bool = False) -> dict[str, Options]:
        """The options of every block that can be part of a design within these limits."""
        slack, found = limits[:-1] - self.least_usage, {}
        for name, slot in self._slots.items():
            with within("choices", name):
                slot = replace(slot, most=slot.fewest) if smallest_only else slot
                check_bounded(slot, limits[:-1])
                found[name] = self._options_of(name, slot, slack + slot.least_usage, progress)
        return found

    def _options_of(self, name: str, slot: Slot, room: Floats, progress: Progress) -> Options:
        standby, or_active = self.places[name].standby, self.places[name].choice.spares == "either"
        if self._figures.is_struck(name):
            return every_option(slot, room, waits=bool(standby), or_active=or_active)
        if standby is None or name in self._idle:
            return block_options(slot, room, progress)
        return standby_options(
            slot, room, lambda units: self._figures.of_block(name, Filling(units, standby)), or_active, progress
        )

    def fillings(self, members: Sequence[Options], picks: Indices) -> list[Fillings]:
        designs: list[Fillings] = [dict(self.as_drawn) for _ in picks]
        for member, column in zip(members, picks.T.tolist(), strict=True):
            held = {pick: self._held(member, pick) for pick in set(column)}
            for design, pick in zip(designs, column, strict=True):
                design.update(held[pick])
        return designs

    def _held(self, options: Options, pick: int) -> Fillings:
        blocks: dict[str, dict[str, int]] = {}
        for (name, part), count in zip(options.columns, options.counts[pick].tolist(), strict=True):
            blocks.setdefault(name, {}).update({part: count} if count else {})
        return {name: self._filling(name, counts) for name, counts in blocks.items()}

    def _filling(self, name: str, counts: Mapping[str, int]) -> Filling:
        units = {part: count for part, count in counts.items() if part != WAITS}
        return Filling(units, self.places[name].standby if WAITS in counts else None)

    def _option_chances(self, options: Options) -> Chances:
        """Those of one block's options, by scenario if it is struck."""
        if not self._figures.is_struck(name := options.columns[0][0]):
            return options.chances
        return self._figures.of_blocks(name, [self._held(options, pick)[name] for pick in range(len(options))])

    def chances(self, designs: Sequence[Fillings], losses: Floats) -> Chances:
        """They are computed afresh, by the same engine as in every other study."""
        figures, count = self._figures, len(designs)
        cases = {key: Chances(*np.repeat(leaf, count, axis=-1)) for key, leaf in figures.fixed.items()}
        for name in self._slots.keys() - self._idle:
            cases[open_step(name)] = figures.of_blocks(name, [design[name] for design in designs])
        if figures.shocks:
            return figures.shocks.chances(cases, figures.time.tiled(count))
        return self._structure.chances(cases, count)

    def chances_as_drawn(self) -> Chances:
        return self.chances([self.as_drawn], np.zeros(1))
