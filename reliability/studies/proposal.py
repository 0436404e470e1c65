"""Designs that a study offers to the user, and how two of them differ."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import Standby
from standfast.reliability.project.part import Part


@dataclass(frozen=True)
class Proposal:
    """New units, by part, for some blocks of a diagram, with the figures, `usage` and `bill` of the whole system.

    A block may be named by a path, and a train holds copies of its diagram.
    In the blocks of `standby` the spares wait, and in the others they are active.
    """

    label: str
    units: Mapping[str, Mapping[str, int]]
    standby: Mapping[str, Standby]
    success: float
    failure: float
    usage: Mapping[str, float]
    limits: Mapping[str, float]
    bill: Mapping[str, int]
    remark: str = ""

    def holding(self, block: str, separator: str = " + ") -> str:
        waiting = f" ({self.standby[block].description})" if block in self.standby else ""
        return writing.units(self.units[block].items(), separator) + waiting


class Amendment(NamedTuple):
    """An `action` that a study advises, and the `part` of that `name` as it would then be."""

    action: str
    name: str
    part: Part


class Line(NamedTuple):
    """One figure of two designs, as people read it. `change` is empty if they agree."""

    label: str
    this: str
    other: str
    change: str


@dataclass(frozen=True)
class Offer:
    """`present` is the diagram as drawn, and `words` name its success and its failure. Proposal `first` is shown first.

    The proposals may each be the best for some budget of a `traded` resource.
    """

    diagram: str
    words: tuple[str, str]
    proposals: Sequence[Proposal]
    present: Proposal
    traded: str | None = None
    first: int = 0
    notation: writing.Notation = "probability"

    def figures(self, this: Proposal, other: Proposal) -> list[Line]:
        pair = this, other
        ratio = _ratio(this.failure, other.failure)
        successes, failures = (
            [writing.availability(p.success, p.failure, notation=self.notation) for p in pair],
            [writing.probability(p.failure, p.success) for p in pair],
        )
        lines = [
            Line(self.words[0].capitalize(), successes[0], successes[1], ""),
            Line(self.words[1].capitalize(), failures[0], failures[1], ratio),
        ]
        return lines + [_amounts(writing.heading(name), this.usage[name], other.usage[name]) for name in this.usage]

    def blocks(self, this: Proposal, other: Proposal) -> dict[str, list[Line]]:
        """The units of each part in each block."""
        found = {block: _counts(units, other.units[block]) for block, units in this.units.items()}
        for block in {**this.standby, **other.standby}:
            one, two = this.standby.get(block), other.standby.get(block)
            texts = [standby.warmth if standby else "active" for standby in (one, two)]
            found[block].append(Line("Spares", texts[0], texts[1], "" if one == two else "≠"))
        return found

    def changes(self, this: Proposal, other: Proposal) -> dict[str, str]:
        """Such as "+1 Pump", or "3 instead of 2" if the block has that name too, for each block that differs."""

        def told(block: str, line: Line) -> str:
            if line.change == "≠":
                return f"{line.this} spares"
            return f"{line.this} instead of {line.other}" if line.label == block else f"{line.change} {line.label}"

        return {
            block: ", ".join(texts)
            for block, lines in self.blocks(this, other).items()
            if (texts := [told(block, line) for line in lines if line.change])
        }

    def step(self, this: Proposal, following: Proposal) -> str:
        """What it costs to go from one design to a dearer one, and what that buys."""
        more = writing.number(following.usage[self.traded or ""] - this.usage[self.traded or ""], 9)
        changes = [f"{block}: {text}" for block, text in self.changes(following, this).items()]
        what = "; ".join(changes) if len(changes) <= 2 else f"{len(changes)} blocks change"
        less = writing.percent(1 - following.failure / this.failure) if this.failure else "0%"
        return f"The next {more} cuts the {self.words[1]} by {less} ({what})."

    def bill(self, this: Proposal, other: Proposal) -> list[Line]:
        """The units of each part in the whole system."""
        return _counts(this.bill, other.bill)


def _counts(this: Mapping[str, int], other: Mapping[str, int]) -> list[Line]:
    return [_amounts(part, this.get(part, 0), other.get(part, 0)) for part in {**this, **other}]


def _amounts(label: str, this: float, other: float) -> Line:
    change = "" if this == other else ("+" if this > other else "−") + writing.number(abs(this - other), 9)
    this_text, other_text = (writing.grouped(writing.number(amount, 12)) for amount in (this, other))
    return Line(label, this_text, other_text, change[:1] + writing.grouped(change[1:]))


def _ratio(this: float, other: float) -> str:
    if not (this > 0 and other > 0) or math.isclose(this, other, rel_tol=1e-9):
        return ""
    factor = max(this / other, other / this)
    if factor < 1.1:
        return f"{'−' if this < other else '+'}{writing.number(100 * abs(this / other - 1), 2)}%"
    return f"{'÷' if this < other else '×'} {writing.number(factor, 3)}"
