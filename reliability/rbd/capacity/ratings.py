"""What each block of a plant can pass while nothing has failed, and which blocks have a capacity at all."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import islice

import numpy as np

from standfast.reliability.base.chances import Floats, Indices
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import Hardware, Mirror, SubDiagram, UnitsBlock
from standfast.reliability.project.expansion import check_size
from standfast.reliability.project.hierarchy import Hierarchy, Level
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.capacity.reduction import flow_formula, partial_junctions, passed

_MOST_STEPS = 5 * 10**8


def has_capacity(hierarchy: Hierarchy) -> bool:
    return any(hierarchy.project.parts[part].capacity is not None for part in hierarchy.parts())


def _running(block: Hardware) -> int:
    return block.required if block.standby else block.size


class Ratings:
    """Flows are whole numbers of a `step`, so that 0.1 + 0.7 meets 0.8. `parts` has those of the parts with a capacity.

    A block either `adds` up what its members pass, or is all or nothing. Inside one that is, no capacity counts.
    `full` has the flow of each diagram while all is new. Its `formulas` give its flow, and its `votes` whether it
    works. The two differ only by junctions that pass partial output.
    """

    def __init__(self, hierarchy: Hierarchy, most: Counter[str] | None = None, also: Iterable[str] = ()) -> None:
        """Its blocks may come to hold the `most` units of each part, and its trains to be other diagrams `also`."""
        check_size(hierarchy)
        levels = hierarchy.levels | {title: hierarchy.level(title) for title in also}
        self.hierarchy = hierarchy
        self.notes = [note for title in reversed(hierarchy.levels) for note in hierarchy.notes_on(title)]
        self.step, self.parts = self._in_steps(most or hierarchy.unit_counts())
        self.votes = {title: flow_formula(level) for title, level in levels.items()}
        self.formulas = dict(self.votes)
        self.full: dict[str, int] = {}
        self._with_limits: set[str] = set()
        self._with_capacities: set[str] = set()
        for title, level in levels.items():
            self._with_limits.update([title] * any(map(self.adds, level.hardware.values())))
            self._with_capacities.update([title] * any(map(self._holds_capacity, level.hardware.values())))
            if title in self._with_limits and (partial := partial_junctions(level)):
                self.formulas[title] = flow_formula(level, set(partial))
            self.full[title] = self.flow(title, {name: self.when_new(block) for name, block in level.hardware.items()})
        self.counting = {hierarchy.top}
        for title, level in reversed(hierarchy.levels.items()):
            if title in self.counting:
                self.counting.update(train.diagram for train in level.trains.values() if self.adds(train))
                self.notes += self._checked(title)
        self._tell_running_spares_apart()

    def _in_steps(self, counts: Counter[str]) -> tuple[Fraction, dict[str, int]]:
        parts = self.hierarchy.project.parts
        given = {part: Fraction(repr(amount)) for part in counts if (amount := parts[part].capacity) is not None}
        step = Fraction(
            math.gcd(*(x.numerator for x in given.values())) or 1, math.lcm(*(x.denominator for x in given.values()))
        )
        if (total := sum(counts[part] * amount for part, amount in given.items())) > _MOST_STEPS * step:
            step = Fraction(10) ** math.ceil(math.log10(total / _MOST_STEPS))
            if lost := [part for part, amount in given.items() if -amount % step > amount / 10_000]:
                raise StandfastError(
                    f"beside the plant's total, the capacity of {writing.names(lost)} is too small to hold its digits. "
                    "For hardware that limits nothing, leave the capacity empty"
                )
            self.notes.append(f"Capacities are rounded up to multiples of {writing.number(float(step))}.")
        return step, {part: math.ceil(amount / step) for part, amount in given.items()}

    def amounts(self, flows: Indices) -> Floats:
        """Flows in the project's unit."""
        found = flows * float(self.step.numerator) / float(self.step.denominator)
        return np.where(flows < UNLIMITED, found, np.inf)

    def amount(self, flow: int) -> float:
        return float(flow * self.step) if flow < UNLIMITED else math.inf

    def adds(self, block: Hardware) -> bool:
        """A single sub-diagram passes its own flow, even if that has no limit while a bypass works."""
        if isinstance(block, UnitsBlock):
            return all(part in self.parts for part in block.units)
        is_single = block.count == 1 and not block.standby
        return self.full[block.diagram] < UNLIMITED or (is_single and block.diagram in self._with_limits)

    def _holds_capacity(self, block: Hardware) -> bool:
        if isinstance(block, UnitsBlock):
            return any(part in self.parts for part in block.units)
        return block.diagram in self._with_capacities

    def when_new(self, block: Hardware) -> int:
        return self._of_first(block, _running(block), self.full)

    def _of_first(self, block: Hardware, members: int, diagrams: Mapping[str, int]) -> int:
        if not self.adds(block):
            return UNLIMITED
        if isinstance(block, SubDiagram):
            return min(members * diagrams[block.diagram], UNLIMITED)
        return sum(islice((self.parts[part] for part, count in block.units.items() for _ in range(count)), members))

    def ceiling(self, block: UnitsBlock) -> int:
        """The most that a block which `adds` can pass. Of hot spares, too, only so many as are required run."""
        return self.when_new(block) if block.standby and not block.waiting else UNLIMITED

    def flow(self, title: str, blocks: Mapping[str, int]) -> int:
        """That of a diagram in one state. Hardware that is not among the `blocks` has no limit."""
        return int(passed(self.formulas[title], lambda name: np.array([blocks.get(name, UNLIMITED)]), 1)[0])

    def duty(self) -> int:
        """The flow for which the plant is drawn: that of the members which each block requires."""
        duties: dict[str, int] = {}
        for title, level in self.hierarchy.levels.items():
            blocks = {name: self._of_first(block, block.required, duties) for name, block in level.hardware.items()}
            duties[title] = self.flow(title, blocks)
        return duties[self.hierarchy.top]

    def left_without(self, failed: Collection[str]) -> tuple[int, list[str]]:
        """The flow while some of the top diagram's blocks have failed, and the blocks that then limit it."""
        hierarchy, diagrams = self.hierarchy, dict[str, int]()
        down = {hierarchy.source(hierarchy.top, name) for name in failed}
        for title, level in hierarchy.levels.items():
            flows = {name: 0 for name, source in level.mirrors.items() if source in down}
            for name, block in level.hardware.items():
                is_down = (title, name) in down or (isinstance(block, SubDiagram) and not diagrams[block.diagram])
                flows[name] = 0 if is_down else self._of_first(block, _running(block), diagrams)
            diagrams[title] = self.flow(title, flows)
        limited = [name for name, flow in flows.items() if 0 < flow < UNLIMITED]
        column, states = {name: i for i, name in enumerate(limited, 1)}, np.arange(1 + len(limited))

        def with_one_lowered(name: str) -> Indices:
            """By half a step, which stops no block."""
            return np.asarray(min(2 * flows.get(name, UNLIMITED), UNLIMITED) - (states == column.get(name, -1)))

        left, *lowered = passed(self.formulas[hierarchy.top], with_one_lowered, len(states)).tolist()
        return diagrams[hierarchy.top], [name for name, flow in zip(limited, lowered, strict=True) if flow < left]

    def _checked(self, title: str) -> Iterator[str]:
        """Refuse a diagram's mirrors of a capacity, and name the capacities in it that do not count."""
        hierarchy, level = self.hierarchy, self.hierarchy.level(title)
        for name in (name for name in level.graph if type(level.diagram.blocks.get(name)) is Mirror):
            owner, original = hierarchy.source(title, name)
            if self.adds(hierarchy.level(owner).hardware[original]):
                raise StandfastError(
                    f'"{name}" of diagram "{title}" is a mirror of "{original}", which has a capacity: its flow would '
                    "have to be shared out. Draw it once, or leave its capacity empty"
                )
        if mixed := [name for name, block in level.hardware.items() if self._holds_capacity(block) > self.adds(block)]:
            yield (
                f'Diagram "{title}": the capacities in {writing.names(mixed)} do not count. A block with a member '
                "that has no limit is all or nothing."
            )
        votes = [name for name in level.graph if level.diagram.needs(name) > 1 and self._joins_capacities(level, name)]
        if whole := [name for name in votes if name not in partial_junctions(level)]:
            yield (
                f'Diagram "{title}": nothing passes {writing.names(whole)} while too few links are live. If the rest '
                'would still deliver, tick "Passes partial output" there.'
            )

    def _joins_capacities(self, level: Level, junction: str) -> bool:
        blocks = (level.hardware.get(name) for name in level.graph.pred[junction])
        return any(block is not None and self.adds(block) for block in blocks)

    def told_apart(self, block: Hardware) -> Hardware:
        """Hot spares behind a perfect switch are a plain vote to all other studies. Here it matters which ones run.

        So they become warm spares that age as fast as a float can tell. Like units need only a `ceiling`.
        """
        if not block.standby or block.waiting or block.size == block.required or not self.adds(block):
            return block
        if isinstance(block, UnitsBlock) and len({self.parts[part] for part in block.units}) == 1:
            return block
        return block.model_copy(update={"standby": block.standby.but(dormant=math.nextafter(1, 0))})

    def _tell_running_spares_apart(self) -> None:
        project = self.hierarchy.project
        diagrams = dict(project.diagrams)
        for title in self.counting:
            for name, block in self.hierarchy.level(title).hardware.items():
                if (warm := self.told_apart(block)) is not block and diagrams[title].blocks.get(name) is block:
                    blocks = {**diagrams[title].blocks, name: warm}
                    diagrams[title] = diagrams[title].model_copy(update={"blocks": blocks})
        if any(diagrams[title] is not project.diagrams[title] for title in self.counting):
            self.hierarchy = Hierarchy(project.model_copy(update={"diagrams": diagrams}), self.hierarchy.top)
