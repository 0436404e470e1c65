"""What a structure rests on besides plain units: standby groups, and the two sides of a common cause."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import Standby
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.references import Path

if TYPE_CHECKING:
    from standfast.reliability.rbd.structure.structure import Structure


class Cause(NamedTuple):
    """A common cause of a diagram, with the number of its units and their parts. See `Leaf` for the `place`.

    `counts` has the number of units of each part.
    """

    diagram: str
    name: str
    beta: float
    units: int
    parts: tuple[str, ...]
    counts: tuple[int, ...]
    place: Path = ()
    beta_detected: float | None = None

    def beta_of(self, kind: str) -> float:
        """That of one mode of failure."""
        return self.beta_detected if kind == "detected" and self.beta_detected is not None else self.beta


class Train(NamedTuple):
    """So many `copies` of a diagram that has this structure. They are the `block` of that name."""

    block: str
    diagram: str
    structure: Structure
    copies: int


class Leaf(NamedTuple):
    """Units, or the copies of a `train`, that are solved as one. With neither, it is the shock of its `cause`.

    Under a `cause`, only their own failures count. A `place` keeps the leaf apart from like ones at other paths.
    The tests of one unit come later by the `shift`, which is a share of their interval.
    """

    units: tuple[tuple[str, int], ...] = ()
    required: int = 1
    standby: Standby | None = None
    cause: Cause | None = None
    train: Train | None = None
    place: Path = ()
    shift: Fraction = Fraction(0)

    @property
    def key(self) -> str:
        """What stands for it among a structure's parts. No part or open step can have this name."""
        cause = self.cause and (self.cause.diagram, self.cause.name, self.cause.place)
        train = self.train and (self.train.diagram, self.train.copies)
        return f"\1{self.units}{self.required}{self.standby!r}{cause}{train}{self.place}{self.shift}"

    @property
    def is_shock(self) -> bool:
        return not (self.units or self.train)

    @property
    def parts(self) -> tuple[str, ...]:
        if self.train:
            return tuple(self.train.structure.part_names)
        return self.cause.parts if self.cause and not self.units else tuple(part for part, _ in self.units)

    @property
    def description(self) -> str:
        """Of a standby group."""
        if self.train:
            return f'the standby block "{self.train.block}"'
        return f"the standby block of {writing.units(self.units)}"


def causes(hierarchy: Hierarchy, title: str, place: Path = ()) -> dict[str, Cause]:
    """The common causes of one diagram that can strike a block that counts, by name."""
    found: dict[str, Cause] = {}
    for name, group in hierarchy.diagrams[title].common_causes.items():
        units: Counter[str] = Counter()
        for member in hierarchy.members(title, group):
            units.update({part: member.copies * count for part, count in member.block.units.items()})
        if units and hierarchy.strikes(title, group):
            parts, counts = tuple(units), tuple(units.values())
            found[name] = Cause(title, name, group.beta, units.total(), parts, counts, place, group.beta_detected)
    return found


def struck_blocks(hierarchy: Hierarchy) -> dict[str, Cause]:
    """The common cause of each of the top diagram's own blocks that has one."""
    struck = hierarchy.struck(hierarchy.top, {}, causes(hierarchy, hierarchy.top))
    return {path[0]: cause for path, cause in struck.items() if len(path) == 1}
