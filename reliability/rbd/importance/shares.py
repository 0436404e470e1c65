"""A diagram's downtime and outages, shared out among its blocks and parts."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.periods import FromNew, LongRun
from standfast.reliability.project.diagram import PATH_STEP
from standfast.reliability.project.expansion import check_size, copies
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.references import Path
from standfast.reliability.rbd.analysis.curves import never_fails
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.importance.attribution import attribution
from standfast.reliability.rbd.importance.elements import shown_as
from standfast.reliability.rbd.structure.compiler import Compiler
from standfast.reliability.rbd.structure.leaves import Leaf
from standfast.reliability.studies.result import Light

Key = TypeVar("Key")


class Item(NamedTuple):
    """A block, or a common cause, in all copies of the diagram at a `place`."""

    place: Path
    name: str
    is_shock: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} (common cause)" if self.is_shock else self.name

    @property
    def text(self) -> str:
        return PATH_STEP.join((*self.place, self.label))


def item_of(leaf: Leaf) -> Item:
    if leaf.cause and leaf.is_shock:
        return Item(leaf.cause.place, leaf.cause.name, is_shock=True)
    return Item(leaf.place[:-1], leaf.place[-1])


def _part(leaf: Leaf) -> str:
    """An item that holds several parts cannot be split among them, so it is listed by its own name."""
    if len(leaf.parts) == 1:
        return leaf.parts[0]
    return item_of(leaf).text + " (standby)" * (not leaf.is_shock)


class ItemShares:
    """`items` has some shares for every block and common cause that counts, the largest first.

    `prefixes` has, for each place, what goes before the names in each copy there.
    """

    def __init__(self, hierarchy: Hierarchy, items: Mapping[Item, Floats]) -> None:
        self.prefixes: dict[Path, list[str]] = {}
        self._paths: dict[Item, list[Path]] = {}
        for copy in copies(hierarchy, lambda _, name, train: not train.waiting):
            if copy.path not in self.prefixes:
                for name in (name for name in copy.level.hardware if name not in copy.trains):
                    self._paths[Item(copy.path, name)] = [(*copy.path, name)]
                for path, (owner, name) in copy.struck.items():
                    if owner is copy:
                        self._paths.setdefault(Item(copy.path, name, is_shock=True), []).append(copy.path + path)
            self.prefixes.setdefault(copy.path, []).append(copy.prefix)
        self.items = ranked({item: items[item] for item in self._paths})

    def named(self, item: Item) -> str:
        count = len(self.prefixes[item.place])
        return item.text + f" (all {count})" * (count > 1)

    def light(self, item: Item) -> Light:
        return Light(shown_as(self._paths[item]), "chosen")

    def shades(self) -> dict[str, float]:
        """The first share of each block and train, by its path."""
        shades: dict[str, float] = defaultdict(float)
        for item, shares in self.items.items():
            for text in () if item.is_shock else shown_as(self._paths[item]):
                shades[text] += float(shares[0])
        return dict(shades)


class Shares(ItemShares):
    """`items` and `parts` have the shares of downtime and of outages over a period, the largest first.

    The whole is `up` and `down` for these shares of the time, and fails with this `frequency`.
    Raises `NeedsSimulation` if no exact method gives them.
    """

    def __init__(self, hierarchy: Hierarchy, maker: Components, period: LongRun | FromNew) -> None:
        check_size(hierarchy)
        compiler = Compiler(hierarchy, maker.progress, by_place=True)
        system = System(compiler.structure(compiler.top_step()), maker)
        if not system.components:
            raise never_fails(hierarchy.top)
        self.hierarchy, self.system, self.notes = hierarchy, system, compiler.notes
        found = attribution(system, period)
        self.up, self.down = found.up, found.down
        self.frequency = sum(found.outages.values())
        totals = np.array([sum(found.downtime.values()) or math.nan, self.frequency or math.nan])
        items: dict[Item, Floats] = defaultdict(lambda: 0 / totals)
        parts: dict[str, Floats] = defaultdict(lambda: 0 / totals)
        for key, leaf in system.structure.leaves.items():
            shares = np.maximum([found.downtime[key], found.outages[key]], 0) / totals
            items[item_of(leaf)] += shares
            parts[_part(leaf)] += shares
        super().__init__(hierarchy, items)
        self.parts = ranked(parts)


def ranked(shares: Mapping[Key, Floats]) -> dict[Key, Floats]:
    """By downtime, the largest first. Equals stay in the order drawn."""
    return dict(sorted(shares.items(), key=lambda entry: -np.float32(0 if math.isnan(entry[1][0]) else entry[1][0])))
