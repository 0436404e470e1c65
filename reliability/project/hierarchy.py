"""A diagram and its trains as an analysis sees them: the hardware that counts, and what is shared.

A block counts if it lies on a path from "in" to "out", or if a mirror that counts leads to it. Every study and export
looks at a diagram through this module, so a block on no path can change no figure.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeVar

import networkx as nx

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.diagram import (
    PATH_STEP,
    TERMINALS,
    Diagram,
    Group,
    GroupKey,
    Hardware,
    Junction,
    Mirror,
    SubDiagram,
    UnitsBlock,
)
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import inside_out
from standfast.reliability.project.paths import checked_notes, path_graph
from standfast.reliability.project.references import Path, Source, locate, source_of

Shock = TypeVar("Shock")


@dataclass(frozen=True)
class Level:
    """One diagram of a hierarchy.

    `hardware` holds its blocks that count, and `mirrors` the source of each mirror on a path that has an `of`.
    It `lends` some of its hardware to such mirrors, here or further in, and `borrows` some from enclosing diagrams.
    """

    title: str
    diagram: Diagram
    graph: nx.DiGraph[str]
    hardware: dict[str, Hardware]
    mirrors: dict[str, Source]
    lends: tuple[str, ...]
    borrows: tuple[Source, ...]

    @property
    def trains(self) -> dict[str, SubDiagram]:
        return {name: block for name, block in self.hardware.items() if type(block) is SubDiagram}

    def dependent(self) -> Diagram:
        """The diagram with each dependent group cut down to the blocks that count.

        Some of the units under an Archimedean copula keep that copula, and some of those under FGM are independent.
        """
        if not (drawn := self.diagram.dependence):
            return self.diagram
        cut = self.diagram.groups_among(self.hardware)
        kept = {
            name: group
            for name, whole in drawn.items()
            if (group := cut.get(GroupKey("dependence", name))) and (group is whole or whole.copula != "fgm")
        }
        return self.diagram.model_copy(update={"dependence": kept})


class Member(NamedTuple):
    """A block of units under a common cause, of which the cause's diagram holds so many `copies`."""

    path: Path
    block: UnitsBlock
    copies: int


def further_in(struck: Mapping[Path, Shock], train: str) -> dict[Path, Shock]:
    """Those of some paths that lead into a train, as seen from inside it."""
    return {path[1:]: shock for path, shock in struck.items() if path[0] == train and len(path) > 1}


class Hierarchy:
    """`levels` has the diagrams that count, each after its own trains. A diagram that has no path holds nothing.

    If the `top` diagram is a train that shares hardware from outside, it gets one copy of that, and a note.
    `top_notes` stand in for the notes on a top diagram that the user did not draw, and `top_shifts` has the
    `shifts` that its blocks brought with them from staggered trains.
    """

    def __init__(
        self,
        project: Project,
        top: str,
        top_notes: list[str] | None = None,
        top_shifts: Mapping[str, Fraction] | None = None,
    ) -> None:
        self.project, self.top, self.diagrams, self._top_shifts = project, top, project.diagrams, top_shifts or {}
        self._top_notes = top_notes
        self._adopted: dict[Source, Source] = {}
        while True:
            inside_out(self.as_project(), top)  # none may contain itself
            self._known: dict[str, Level] = {}
            if not (outside := self.level(top).borrows):
                break
            self._adopt(outside)
        self.levels = dict(self._known)

    def as_project(self) -> Project:
        return self.project.model_copy(update={"diagrams": self.diagrams})

    def redrawn(self, top: Diagram) -> Hierarchy:
        """The same with the top diagram's hardware linked in another way."""
        project = self.project.model_copy(update={"diagrams": {**self.diagrams, self.top: top}})
        return Hierarchy(project, self.top, [], self._top_shifts)

    def notes_on(self, title: str) -> list[str]:
        """What is amiss in one of its diagrams. One that has no path is refused."""
        if title == self.top and self._top_notes is not None:
            return self._top_notes
        level = self.level(title)
        notes = checked_notes(level.diagram, title, level.graph, level.lends)
        return notes + self.notes_on_sharing() if title == self.top else notes

    def notes_on_sharing(self) -> list[str]:
        by_diagram: dict[str, list[str]] = {}
        for outer, block in self._adopted:
            by_diagram.setdefault(outer, []).append(block)
        return [
            f'Diagram "{self.top}" is analysed on its own, with one copy of {writing.names(blocks)} of "{outer}".'
            for outer, blocks in by_diagram.items()
        ]

    def parts(self) -> list[str]:
        """The parts of the units that count."""
        blocks = (block for level in reversed(self.levels.values()) for block in level.hardware.values())
        return list({part: None for block in blocks if type(block) is UnitsBlock for part in block.units})

    def unit_counts(self, without: Container[str] = (), inside: str | None = None) -> Counter[str]:
        """How many units of each part count, leaving out some of the top diagram's blocks, or `inside` one train."""
        counts: dict[str, Counter[str]] = {}
        for title, level in self.levels.items():
            counts[title] = Counter()
            for name, block in level.hardware.items():
                if title != self.top or name not in without:
                    inner = block.units if isinstance(block, UnitsBlock) else counts[block.diagram]
                    counts[title].update({part: n * getattr(block, "count", 1) for part, n in inner.items()})
        return counts[inside or self.top]

    @cached_property
    def tested(self) -> set[str]:
        """The parts that are proof-tested."""
        return {name for name, part in self.project.parts.items() if part.is_tested}

    @cached_property
    def _holding_tests(self) -> set[str]:
        found: set[str] = set()
        for title, level in self.levels.items():
            found.update([title] * any(self._has_tests(block, found) for block in level.hardware.values()))
        return found

    def _has_tests(self, block: Hardware, diagrams: Container[str]) -> bool:
        return not self.tested.isdisjoint(block.units) if isinstance(block, UnitsBlock) else block.diagram in diagrams

    def shifts(self, title: str, name: str, outer: Fraction, other: Hardware | None = None) -> list[Fraction]:
        """For each unit or copy of a block, or of an `other` in its place, by what share its tests come later.

        The block's own diagram is shifted by `outer`. The list is empty if nothing that is tested is shifted.
        """
        if not self.tested or not isinstance(block := other or self.diagrams[title].blocks[name], Hardware):
            return []
        outer += self._top_shifts.get(name, 0) if title == self.top else 0
        if not ((outer or block.stagger) and self._has_tests(block, self._holding_tests)):
            return []
        return [outer + Fraction(i, block.size) for i in range(block.size)] if block.stagger else [outer] * block.size

    def source(self, title: str, name: str) -> Source:
        found = source_of(self.diagrams, title, name)
        return self._adopted.get(found, found)

    def members(self, title: str, group: Group) -> Iterator[Member]:
        """The blocks of a diagram's group that count."""
        for text in group.blocks:
            path, here, copies = locate(self.diagrams, title, text)[0], title, 1
            for step in path:
                if type(block := self.level(here).hardware.get(step)) is SubDiagram:
                    here, copies = block.diagram, copies * block.count
                    continue
                if type(block) is UnitsBlock:
                    yield Member(path, block, copies)
                break

    def strikes(self, title: str, cause: CommonCause) -> bool:
        """Whether a diagram's cause takes any share of the kinds of failure that its units have."""
        if bool(cause.beta) == bool(cause.detected_share):
            return bool(cause.beta)
        parts = (self.project.parts[part] for member in self.members(title, cause) for part in member.block.units)
        coverages = [part.test.detected if part.test else 1.0 for part in parts]
        if cause.beta:
            return any(coverage < 1 for coverage in coverages)
        return all(coverage > 0 for coverage in coverages)

    def struck(self, title: str, from_outside: Mapping[Path, Shock], own: Mapping[str, Shock]) -> dict[Path, Shock]:
        """The common cause of each block that has one, at any depth in a diagram.

        `own` has what stands for each of the diagram's causes, by name. A block may be in one group only.
        """
        found, diagram = dict(from_outside), self.diagrams[title]
        for name, shock in own.items():
            for member in self.members(title, diagram.common_causes[name]):
                if found.setdefault(member.path, shock) is not shock:
                    text = PATH_STEP.join(member.path)
                    raise StandfastError(f'"{text}" of diagram "{title}" is under "{name}" and another common cause')
        for name, group in diagram.dependence.items() if from_outside else ():
            if both := [block for block in group.blocks if (block,) in from_outside]:
                where = f'the dependent group "{name}" and under a common cause'
                raise StandfastError(f'"{both[0]}" of diagram "{title}" is both in {where}')
        return found

    def level(self, title: str) -> Level:
        """That of any diagram inside the top one, whether it counts or not."""
        pending = [title]
        graphs: dict[str, nx.DiGraph[str]] = {}
        while pending:  # no recursion, since diagrams may be nested thousands deep
            if (name := pending[-1]) in self._known:
                pending.pop()
                continue
            if name not in graphs:
                graphs[name] = path_graph(self.diagrams[name])
            found = self._level_or_trains(name, graphs[name])
            if isinstance(found, Level):
                self._known[name] = found
            else:
                pending += reversed(found)
        return self._known[title]

    def _level_or_trains(self, title: str, graph: nx.DiGraph[str]) -> Level | list[str]:
        """The level, or else the diagrams whose levels it needs first."""
        diagram = self.diagrams[title]
        blocks = diagram.blocks
        counted = {diagram.original(name) for name in graph if name not in TERMINALS}
        mirrors = {
            name: self.source(title, name) for name in blocks if name in counted and type(blocks[name]) is Mirror
        }
        shared = dict.fromkeys(mirrors.values())
        while True:
            trains = {
                name: block.diagram for name, block in blocks.items() if type(block) is SubDiagram and name in counted
            }
            if missing := [inner for inner in trains.values() if inner not in self._known]:
                return missing
            shared.update((source, None) for inner in trains.values() for source in self._known[inner].borrows)
            lends = tuple(source.block for source in shared if source.diagram == title)
            if counted.issuperset(lends):
                break
            counted.update(lends)
        self._check_no_circle(title, {name: self._known[trains[name]].borrows for name in lends if name in trains})
        hardware = {n: b for n, b in blocks.items() if n in counted and not isinstance(b, Junction | Mirror)}
        return Level(title, diagram, graph, hardware, mirrors, lends, tuple(s for s in shared if s.diagram != title))

    @staticmethod
    def _check_no_circle(title: str, borrowed: dict[str, tuple[Source, ...]]) -> None:
        needs = {name: [s.block for s in sources if s.diagram == title] for name, sources in borrowed.items()}
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as error:
            cause = f'the block "{error.args[1][0]}" of diagram "{title}" holds a mirror that leads back to it'
            raise StandfastError(cause) from None

    def _adopt(self, outside: tuple[Source, ...]) -> None:
        """Put one copy of each original into the top diagram: in place of its mirror, if that is drawn there."""
        top = self.level(self.top)
        blocks = dict(top.diagram.blocks)
        for source in outside:
            if source.diagram in self._known:
                self._refuse_sibling(source)
            name = next((name for name, found in top.mirrors.items() if found == source), None)
            if name is None:
                name = PATH_STEP.join(source)
                while name in blocks:
                    name += "′"
            blocks[name] = self.diagrams[source.diagram].blocks[source.block]
            self._adopted[source] = Source(self.top, name)
        drawn = self.project.diagrams[self.top]
        groups: dict[str, dict[str, Group]] = {
            "dependence": dict(drawn.dependence),
            "common_causes": dict(drawn.common_causes),
        }
        for title in dict.fromkeys(source.diagram for source in self._adopted):
            names = {source.block: here.block for source, here in self._adopted.items() if source.diagram == title}
            for key, group in (outer := self.diagrams[title]).groups_among(names).items():
                if group is outer.groups[key] or getattr(group, "copula", None) != "fgm":
                    members = tuple(names[head := outer.head(text)] + text[len(head) :] for text in group.blocks)
                    groups[key.kind][f"{title}{PATH_STEP}{key.name}"] = group.model_copy(update={"blocks": members})
        self.diagrams = {**self.diagrams, self.top: drawn.model_copy(update={"blocks": blocks, **groups})}

    def _refuse_sibling(self, source: Source) -> None:
        title, name = next(
            (level.title, name)
            for level in self._known.values()
            for name, found in level.mirrors.items()
            if found == source
        )
        raise StandfastError(
            f'the block "{name}" of diagram "{title}" mirrors "{source.block}" of diagram "{source.diagram}", '
            f'but "{self.top}" uses "{title}" outside "{source.diagram}"'
        )
