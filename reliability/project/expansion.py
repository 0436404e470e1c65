"""Trains written out copy by copy, for the studies that must tell one copy from another."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.dependence import Dependence
from standfast.reliability.project.diagram import (
    IN,
    OUT,
    PATH_STEP,
    TERMINALS,
    Block,
    Diagram,
    Hardware,
    Junction,
    Link,
    Mirror,
    SubDiagram,
)
from standfast.reliability.project.hierarchy import Hierarchy, Level, further_in
from standfast.reliability.project.references import Path

MOST_BLOCKS = 200_000
MOST_DEPTH = 100


@dataclass(eq=False)
class Copy:
    """One copy of a diagram, at a `path` from the top. Its `prefix` goes before its blocks' names.

    `struck` has the common cause, as its copy and name, of each block here or further in that has one.
    `trains` has the copies of those of its sub-diagrams that are written out. Its tests come later by a `shift`.
    """

    level: Level
    parent: Copy | None = None
    path: Path = ()
    prefix: str = ""
    struck: dict[Path, tuple[Copy, str]] = field(default_factory=dict)
    shift: Fraction = Fraction(0)
    trains: dict[str, list[Copy]] = field(default_factory=dict)

    def holder(self, name: str) -> tuple[Copy, str]:
        """The copy and block that hold the hardware of a block on a path here."""
        if (source := self.level.mirrors.get(name := self.level.diagram.original(name))) is None:
            return self, name
        copy = self
        while copy.level.title != source.diagram and copy.parent:
            copy = copy.parent
        return copy, source.block


def copy_names(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name} #{number}" for number in range(1, count + 1)]


def _too_many(name: str) -> StandfastError:
    return StandfastError(f'with "{name}" written out copy by copy, there would be more than {MOST_BLOCKS} blocks')


def check_size(hierarchy: Hierarchy) -> None:
    """Refuse a diagram that would be too large with all its trains written out. Copies multiply."""
    sizes: dict[str, int] = {}
    for title, level in hierarchy.levels.items():
        inner = {name: block.count * sizes[block.diagram] for name, block in level.trains.items()}
        sizes[title] = min(1 + len(level.graph) + sum(inner.values()), MOST_BLOCKS + 1)
        if inner and sizes[title] > MOST_BLOCKS and title == hierarchy.top:
            raise _too_many(max(inner, key=inner.__getitem__))


def copies(hierarchy: Hierarchy, opens: Callable[[Copy, str, SubDiagram], bool]) -> list[Copy]:
    """The top diagram and the copies of every train that `opens`, each before those inside it."""
    found, size = [Copy(hierarchy.level(hierarchy.top))], 0
    for copy in found:
        title, groups = copy.level.title, copy.level.diagram.common_causes
        own = {name: (copy, name) for name, group in groups.items() if hierarchy.strikes(title, group)}
        copy.struck = hierarchy.struck(copy.level.title, copy.struck, own)
        for name, block in copy.level.trains.items():
            if opens(copy, name, block):
                level, path, struck = hierarchy.level(block.diagram), (*copy.path, name), further_in(copy.struck, name)
                if (size := size + block.count * (1 + len(level.graph))) > MOST_BLOCKS:
                    raise _too_many(name)
                prefixes = (copy.prefix + each + PATH_STEP for each in copy_names(name, block.count))
                shifts = hierarchy.shifts(copy.level.title, name, copy.shift) or [Fraction(0)] * block.count
                copy.trains[name] = [
                    Copy(level, copy, path, prefix, struck, shift)
                    for prefix, shift in zip(prefixes, shifts, strict=True)
                ]
                found += copy.trains[name]
    return found


class WrittenOut(NamedTuple):
    """A hierarchy whose top diagram holds the blocks of its trains, under names such as "Trains #2 > Compressor".

    `paths` has the path of each of its blocks of hardware, and `opened` those of the trains that were written out.
    """

    hierarchy: Hierarchy
    paths: dict[str, Path]
    opened: list[Path]


def written_out(hierarchy: Hierarchy, also: Callable[[SubDiagram], bool] = lambda train: False) -> WrittenOut:
    """Write out the trains that share hardware or a common cause, and those that are `also` wanted.

    Standby trains stay whole, since no drawing of independent blocks behaves as they do.
    """

    def opens(copy: Copy, name: str, block: SubDiagram) -> bool:
        shares = bool(hierarchy.level(block.diagram).borrows or further_in(copy.struck, name))
        if shares and block.waiting:
            raise shared_standby(name)
        if (is_opened := shares or (not block.waiting and also(block))) and len(copy.path) >= MOST_DEPTH:
            raise too_deep(name)
        return is_opened

    top, *inner = copies(hierarchy, opens)
    if not (inner or top.level.lends):
        return WrittenOut(hierarchy, {name: (name,) for name in top.level.diagram.blocks}, [])
    writer = _Writer(top, inner)
    titles = dict.fromkeys(copy.level.title for copy in (*reversed(inner), top))
    notes = [note for title in titles for note in hierarchy.notes_on(title)]
    project = hierarchy.project.model_copy(update={"diagrams": {**hierarchy.diagrams, hierarchy.top: writer.diagram()}})
    opened = list(dict.fromkeys(copy.path for copy in inner))
    return WrittenOut(Hierarchy(project, hierarchy.top, notes, writer.shifts), writer.paths, opened)


def shared_standby(name: str) -> NeedsSimulation:
    return NeedsSimulation(
        f'no exact method covers the standby block "{name}": its copies share hardware or a common cause'
    )


def too_deep(name: str) -> StandfastError:
    return StandfastError(f'"{name}" lies more than {MOST_DEPTH} sub-diagrams deep, which is the limit here')


class _Writer:
    """Each copy is drawn between two junctions. Where hardware is met again, it is drawn as a mirror."""

    def __init__(self, top: Copy, inner: list[Copy]) -> None:
        self._copies = [top, *inner]
        self._taken = {*TERMINALS, *top.level.diagram.blocks}
        self._blocks: dict[str, Block] = {}
        self._links: list[Link] = []
        self._names: dict[tuple[Copy, str], str] = {}
        self._drawn: set[str] = set()
        self.paths: dict[str, Path] = {}
        self.shifts: dict[str, Fraction] = {}
        for copy, name, block in self._hardware(top):
            label = self._names[copy, name] = name if copy is top else self._fresh(copy.prefix + name)
            self._blocks[label], self.paths[label], self.shifts[label] = block, (*copy.path, name), copy.shift
        for copy, entry, end in (pending := [(top, IN, OUT)]):
            ends = {node: self._node(copy, node, pending) for node in copy.level.graph if node not in TERMINALS}
            ends |= {IN: (entry, entry), OUT: (end, end)}
            self._links += ((ends[u][1], ends[v][0]) for u, v in copy.level.graph.edges)
            if len(self._blocks) > 2 * MOST_BLOCKS:  # mirrors of whole trains can multiply too
                raise _too_many(copy.prefix.removesuffix(PATH_STEP))

    def _hardware(self, copy: Copy) -> Iterator[tuple[Copy, str, Hardware]]:
        """In the order drawn. The top diagram keeps its blocks that are on no path, for tables to list."""
        for name, block in copy.level.diagram.blocks.items():
            for inner in copy.trains.get(name, ()):
                yield from self._hardware(inner)
            if (
                isinstance(block, Hardware)
                and name not in copy.trains
                and (name in copy.level.hardware or not copy.parent)
            ):
                yield copy, name, block

    def _fresh(self, wanted: str) -> str:
        name, number = wanted, len(self._taken)
        while name in self._taken:
            name, number = f"{wanted} ({number})", number + 1
        self._taken.add(name)
        return name

    def _new(self, wanted: str, block: Block) -> str:
        self._blocks[name := self._fresh(wanted)] = block
        return name

    def _node(self, copy: Copy, node: str, pending: list[tuple[Copy, str, str]]) -> tuple[str, str]:
        """Where links arrive at a block, and where they leave it."""
        label, level = copy.prefix + node, copy.level
        if type(block := level.diagram.blocks[node]) is Junction:
            return (name := self._new(label, block)), name
        holder, name = copy.holder(node)
        if type(train := holder.level.hardware[name]) is SubDiagram and name in holder.trains:
            entry = self._new(f"{label} inlet", _ANY)
            vote = self._new(f"{label} vote", Junction.model_construct(junction=train.required))
            for inner in holder.trains[name]:
                pending.append((inner, entry, end := self._new(f"{inner.prefix}outlet", _ANY)))
                self._links.append((end, vote))
            return entry, vote
        if (name := self._names[holder, name]) in self._drawn:
            name = self._new(f"{label} mirror", Mirror.model_construct(mirror=name))
        self._drawn.add(name)
        return name, name

    def diagram(self) -> Diagram:
        members: dict[tuple[Copy, str], list[str]] = {}
        dependence: dict[str, Dependence] = {}
        for copy in self._copies:
            for path, cause in copy.struck.items():
                if len(path) == 1:
                    members.setdefault(cause, []).append(self._names[copy, path[0]])
            for name, group in copy.level.dependent().dependence.items():
                blocks = tuple(self._names[copy, block] for block in group.blocks)
                dependence[self._group_name(copy, name, dependence)] = group.model_copy(update={"blocks": blocks})
        causes: dict[str, CommonCause] = {}
        for (copy, name), labels in members.items():
            whole = copy.level.diagram.common_causes[name]
            causes[self._group_name(copy, name, causes)] = whole.model_copy(update={"blocks": tuple(labels)})
        changes = {
            "blocks": self._blocks,
            "links": tuple(self._links),
            "common_causes": causes,
            "dependence": dependence,
        }
        return self._copies[0].level.diagram.model_copy(update=changes)

    @staticmethod
    def _group_name(copy: Copy, name: str, taken: Container[str]) -> str:
        label = copy.prefix + name
        while label in taken:
            label += "′"
        return label


_ANY = Junction(junction=1)
