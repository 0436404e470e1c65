"""Every way to fill each chosen block of a plant, as a block that could be drawn in its place."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from standfast.optimization.allocation.figures import Filling
from standfast.optimization.allocation.filling import MOST_LISTED, MOST_UNITS, Slot, check_bounded
from standfast.optimization.allocation.ledger import Ledger
from standfast.optimization.allocation.problem import Fillings, Place
from standfast.optimization.allocation.spares import listed_fillings
from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.diagram import PATH_STEP, Hardware, Standby, SubDiagram, UnitsBlock
from standfast.reliability.project.hierarchy import Hierarchy, further_in
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.project.references import Path

_MOST_STANDBY_TRAINS = 300


class Alternative(NamedTuple):
    """`usage` is that of the block in one copy of its diagram, apart from any choices inside it that are still open."""

    block: Hardware
    fillings: Fillings
    usage: Floats


class Alternatives:
    """`rest` is the usage of all that no choice changes, and `least_usage` a floor under that of a design.

    A standby train is solved as a whole, so each way to fill its inside is a diagram of its own. `project` has those
    `variants`.
    """

    def __init__(self, hierarchy: Hierarchy, places: Mapping[str, Place], ledger: Ledger) -> None:
        self._hierarchy, self._ledger, self.project = hierarchy, ledger, hierarchy.as_project()
        self._places = {place.path: (name, place) for name, place in places.items()}
        self._opened = {path[:depth] for path in self._places for depth in range(1, len(path))}
        self._beta: dict[Path, float] = {}
        self._trains: dict[Path, SubDiagram] = {}
        self._fixed: dict[Path, Floats] = {}
        self._least: dict[Path, Floats] = {}
        self.variants: list[str] = []
        self.rest, self.least_usage = self._usage(hierarchy.top, (), {})

    def _may_wait(self, path: Path) -> bool:
        return bool(self._places[path][1].standby if path in self._places else self._trains[path].standby)

    def _usage(self, title: str, path: Path, outside: Mapping[Path, CommonCause]) -> tuple[Floats, Floats]:
        """Of one copy of a diagram: that of what is not chosen, and the least of all."""
        level, ledger = self._hierarchy.level(title), self._ledger
        own = {
            name: cause for name, cause in level.diagram.common_causes.items() if self._hierarchy.strikes(title, cause)
        }
        struck = self._hierarchy.struck(title, outside, own)
        fixed = ledger.of_bill(bill_of_parts(self.project, title, without=level.hardware), run=False)
        least = fixed.copy()
        for name, block in level.hardware.items():
            self._beta[inner := (*path, name)] = struck[name,].detected_share if (name,) in struck else 0
            is_chosen, is_varied = inner in self._places, inner in self._places or inner in self._opened
            fewest = self._places[inner][1].fewest if is_chosen else block.size
            if isinstance(block, UnitsBlock) and is_chosen:
                least += fewest * ledger.amounts(self._places[inner][1].candidates, run=False).min(axis=0)
            elif isinstance(block, UnitsBlock) or (block.waiting and not is_varied):
                fixed += (used := ledger.of_block(block, self.project, self._beta[inner]))
                least += used
            else:
                self._trains[inner] = block
                self._fixed[inner], each = self._usage(block.diagram, inner, further_in(struck, name))
                self._least[inner] = each
                if ledger.ownership and is_varied and self._may_wait(inner):
                    each = np.append(0, each[1:])
                fixed += 0 if is_chosen or (is_varied and self._may_wait(inner)) else fewest * self._fixed[inner]
                least += fewest * each
        return fixed, least

    def within(self, limits: Floats, smallest_only: bool = False) -> dict[Path, list[Alternative]]:
        """Those that can be part of a design within these limits, for each block that has some."""
        for path, (name, _) in self._places.items():
            if path not in self._beta:
                raise StandfastError("it is on no path, so there is nothing to choose", "choices", name)
        slack, found = limits - self.least_usage, dict[Path, list[Alternative]]()
        wholes = [path for path in self._trains if path in self._places or path in self._opened]
        for path, (name, place) in self._places.items():
            if isinstance(place.drawn, UnitsBlock):
                with within("choices", name):
                    found[path] = list(
                        self._of_units(name, place, slack, place.fewest if smallest_only else place.choice.max)
                    )
        for path in sorted(wholes, key=len, reverse=True):
            if path in self._places or self._may_wait(path):
                with within("choices", *[self._places[path][0]] if path in self._places else []):
                    found[path] = list(self._of_trains(path, slack, smallest_only, found))
        return found

    def _of_units(self, name: str, place: Place, slack: Floats, most: int | None) -> Iterator[Alternative]:
        parts, ledger = place.candidates, self._ledger
        unknown, columns = Chances(np.zeros(0), np.zeros(0)), tuple((name, part) for part in parts)
        slot = Slot(
            columns,
            unknown,
            ledger.amounts(parts, run=False),
            place.drawn.required,
            place.fewest,
            most,
            place.choice.mix,
        )
        check_bounded(slot, slack)
        how, limit = ("with standby spares", None) if place.standby else ("in a plant of this kind", MOST_LISTED)
        for counts in listed_fillings(slot, slack + slot.least_usage, how, limit).tolist():
            units = {part: count for part, count in zip(parts, counts, strict=True) if count}
            for standby in _ways_to_wait(place, sum(counts)):
                block = place.drawn.but(units=units, standby=standby)
                is_additive = not (ledger.ownership and block.waiting)
                usage = (
                    ledger.of_bill(units)
                    if is_additive
                    else ledger.of_block(block, self.project, self._beta[place.path])
                )
                yield Alternative(block, {name: Filling(units, standby)}, usage)

    def _of_trains(
        self, path: Path, slack: Floats, smallest_only: bool, found: dict[Path, list[Alternative]]
    ) -> Iterator[Alternative]:
        drawn, ways = self._trains[path], list[tuple[int, Standby | None]]()
        name, place = self._places.get(path, ("", None))
        for count in self._counts(place, slack, smallest_only) if place else [drawn.count]:
            ways += ((count, standby) for standby in (_ways_to_wait(place, count) if place else [drawn.standby]))
        is_whole = self._may_wait(path)
        for diagram, inside in self._variants(path, len(ways), found) if is_whole else [(drawn.diagram, {})]:
            for count, standby in ways:
                block = drawn.but(count=count, standby=standby).model_copy(update={"diagram": diagram})
                usage = self._ledger.of_block(block, self.project) if is_whole else count * self._fixed[path]
                yield Alternative(
                    block, inside | ({name: Filling({drawn.diagram: count}, standby)} if name else {}), usage
                )

    def _counts(self, place: Place, slack: Floats, smallest_only: bool) -> range:
        most, each = place.fewest if smallest_only else place.choice.max, self._least[place.path]
        if most is None and (room := slack[each > 0] // each[each > 0]).min(initial=np.inf) <= MOST_UNITS:
            most = place.fewest + int(room.min())
        if most is None:
            raise StandfastError('nothing bounds its copies: set "max", the most, or limit a resource that they use')
        return range(place.fewest, most + 1)

    def _variants(self, path: Path, ways: int, found: dict[Path, list[Alternative]]) -> list[tuple[str, Fillings]]:
        """The diagrams that a standby train can come to be. They take up the alternatives that were `found` inside."""
        title, text = self._trains[path].diagram, PATH_STEP.join(path)
        inside = {at: found.pop(at) for at in list(found) if at[: len(path)] == path}
        if not inside:
            return [(title, {})]
        level = self._hierarchy.level(title)
        if any(at[:-1] != path or at in self._opened for at in inside) or any(
            self._hierarchy.level(train.diagram).borrows for train in level.trains.values()
        ):
            raise StandfastError(
                f'in the standby trains "{text}", only their own blocks can be chosen, and none shared'
            )
        if ways * math.prod(map(len, inside.values())) > _MOST_STANDBY_TRAINS:
            raise StandfastError(f'there are over {_MOST_STANDBY_TRAINS} ways to build the standby trains "{text}"')
        variants = []
        for each in itertools.product(*inside.values()):
            blocks = level.diagram.blocks | {at[-1]: one.block for at, one in zip(inside, each, strict=True)}
            self.variants.append(variant := f"{title}\u2060{len(self.variants)}")
            diagrams = {**self.project.diagrams, variant: level.diagram.model_copy(update={"blocks": blocks})}
            self.project = self.project.model_copy(update={"diagrams": diagrams})
            variants.append((variant, {name: filling for one in each for name, filling in one.fillings.items()}))
        return variants


def _ways_to_wait(place: Place, size: int) -> list[Standby | None]:
    """On a tie, active spares win."""
    if place.standby and place.choice.spares == "either":
        return [None, place.standby] if size > place.drawn.required else [None]
    return [place.standby]
