"""The design that the user has chosen among those that a study offers."""

from collections.abc import Mapping
from typing import Self

from standfast.reliability.base.record import Name, Record
from standfast.reliability.project.common_cause import BlockPath
from standfast.reliability.project.diagram import Count, Standby


class ChosenDesign(Record):
    """What the blocks hold, and not the design's number, which changes with the study's inputs and the parts' data."""

    units: dict[BlockPath, dict[Name, Count]]
    standby: dict[BlockPath, Standby] = {}

    def with_blocks_renamed(self, changes: Mapping[str, str | None]) -> Self:
        """A block whose change is to None goes."""
        names = {old: changes.get(old, old) for old in (*self.units, *self.standby)}
        return self.but(
            units={names[old]: held for old, held in self.units.items() if names[old]},
            standby={names[old]: how for old, how in self.standby.items() if names[old]},
        )

    def with_parts_renamed(self, changes: Mapping[str, str | None]) -> Self:
        return self.but(
            units={
                block: {changes.get(part) or part: count for part, count in held.items()}
                for block, held in self.units.items()
            }
        )
