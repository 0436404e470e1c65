"""What each block of a diagram stands for, where it is used: its units, its copies, and what strikes or shifts them.

The compiler, the capacity program and the simulator all read this, so that a diagram means the same to each.
"""

from collections import Counter
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from standfast.reliability.project.diagram import SubDiagram, UnitsBlock
from standfast.reliability.project.expansion import MOST_DEPTH, too_deep
from standfast.reliability.project.hierarchy import Hierarchy, further_in
from standfast.reliability.project.references import Path
from standfast.reliability.rbd.structure.leaves import Cause, Leaf, causes


class Use(NamedTuple):
    """A diagram, with the blocks in it that causes from further out have `struck`. Like uses are equal.

    It has a `place` if places are kept apart, and staggering may `shift` its tests by a share of their interval.
    """

    title: str
    struck: tuple[tuple[Path, Cause], ...] = ()
    place: Path = ()
    shift: Fraction = Fraction(0)


class Expansion:
    """With `by_place`, only the copies of a train are alike, and each other block has leaves of its own.

    A block is passed beside its name, because an allocation asks about blocks that could stand in its place.
    """

    def __init__(self, hierarchy: Hierarchy, by_place: bool = False) -> None:
        self.hierarchy = hierarchy
        self.top = Use(hierarchy.top)
        self._by_place = by_place
        self._struck: dict[Use, dict[Path, Cause]] = {}

    def own_causes(self, use: Use) -> dict[str, Cause]:
        return causes(self.hierarchy, use.title, use.place)

    def struck(self, use: Use) -> dict[Path, Cause]:
        """The common cause of each block that has one, here or further in."""
        if use not in self._struck:
            self._struck[use] = self.hierarchy.struck(use.title, dict(use.struck), self.own_causes(use))
        return self._struck[use]

    def cause(self, use: Use, name: str) -> Cause | None:
        return self.struck(use).get((name,))

    def place(self, use: Use, name: str) -> Path:
        return (*use.place, name) if self._by_place else ()

    def units(self, use: Use, name: str, block: UnitsBlock) -> list[tuple[Leaf, int]]:
        """Each kind of unit in a block, with their number, in the order in which spares are called."""
        cause = self.cause(use, name)
        place = self.place(use, name)
        shifts = self.hierarchy.shifts(use.title, name, use.shift, block)
        if not shifts:
            return [(Leaf(((part, 1),), cause=cause, place=place), count) for part, count in block.units.items()]
        parts = Counter(block.units).elements()
        leaves = (
            Leaf(((part, 1),), cause=cause, place=place, shift=shift if part in self.hierarchy.tested else Fraction(0))
            for part, shift in zip(parts, shifts, strict=True)
        )
        return [(leaf, len(list(alike))) for leaf, alike in groupby(leaves)]

    def standby_units(self, use: Use, name: str, block: UnitsBlock) -> Leaf:
        """A block whose spares wait, as one leaf."""
        units = tuple(block.units.items())
        return Leaf(units, block.required, block.waiting, self.cause(use, name), place=self.place(use, name))

    def copies(self, use: Use, name: str, block: SubDiagram) -> dict[Use, int]:
        """Each kind of copy in a train, with their number, in order. They differ only if their tests are staggered."""
        if self._by_place and len(use.place) >= MOST_DEPTH:
            raise too_deep(name)
        struck = tuple(further_in(self.struck(use), name).items())
        inner = Use(block.diagram, struck, self.place(use, name))
        shifts = self.hierarchy.shifts(use.title, name, use.shift, block)
        if not shifts:
            return {inner: block.count}
        return Counter(inner._replace(shift=shift) for shift in shifts)

    def reaches_in(self, use: Use, name: str, block: SubDiagram) -> bool:
        """Whether a train's copies share hardware or a common cause from outside them."""
        return bool(self.hierarchy.level(block.diagram).borrows or further_in(self.struck(use), name))
