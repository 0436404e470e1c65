"""From a project's diagram to its structure."""

from __future__ import annotations

import gc
from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.project.diagram import Hardware, SubDiagram, UnitsBlock
from standfast.reliability.project.expansion import shared_standby, written_out
from standfast.reliability.project.hierarchy import Hierarchy, Level
from standfast.reliability.project.model import Project
from standfast.reliability.project.references import Path, Source
from standfast.reliability.rbd.structure.conditioning import Conditional, Piece, Pivoting, combined, switched
from standfast.reliability.rbd.structure.decision import Decision, DecisionTable
from standfast.reliability.rbd.structure.expansion import Expansion, Use
from standfast.reliability.rbd.structure.formula import TOP, diagram_formula
from standfast.reliability.rbd.structure.joining import Joining
from standfast.reliability.rbd.structure.leaves import Cause, Leaf, Train
from standfast.reliability.rbd.structure.modules import Module, modules
from standfast.reliability.rbd.structure.structure import Step, Structure
from standfast.reliability.rbd.structure.vote import FAILED, WORKS, Vote, vote_step

Held = Mapping[str, bool | str | int]
"""Blocks that are taken to work (True), to have failed (False), to be an `open_step`, or to be another step."""

_NOTHING: Held = MappingProxyType({})
_MOST_NESTED_STANDBY = 10
_MOST_SHIFTED = 2000


class Compiled(NamedTuple):
    structure: Structure
    notes: list[str]


def compile_diagram(
    project: Project, diagram: str, held: Held = _NOTHING, progress: Progress = silent, each_once: bool = False
) -> Compiled:
    """Compile a diagram, with some of its blocks `held`.

    With `each_once`, trains that share hardware are written out, so that the structure is a tree in which each piece
    of hardware occurs once. Counting and searching need that, and probabilities do not.
    Raises `StandfastError` if the diagram has no path, contains itself or is too tangled.
    """
    with without_collection():
        hierarchy = Hierarchy(project, diagram)
        compiler = Compiler(written_out(hierarchy).hierarchy if each_once else hierarchy, progress)
        return Compiled(compiler.structure(compiler.top_step(held)), compiler.notes)


class Compiler:
    """Collects steps, keeping one of each: like blocks, like trains and like tangles are shared.

    With `by_place`, only the copies of a train are alike, and each other block has leaves of its own.
    The `unshocked` causes never strike: their units fail on their own only.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        progress: Progress = silent,
        by_place: bool = False,
        depth: int = 0,
        unshocked: Container[Cause] = (),
    ) -> None:
        self._unshocked = unshocked
        self.hierarchy, self._progress, self._depth = hierarchy, progress, depth
        self._expansion = Expansion(hierarchy, by_place)
        self._listed: list[Step] = [Vote(0), Vote(1)]
        self._steps = {step: index for index, step in enumerate(self._listed)}
        self._leaves: dict[str, Leaf] = {}
        self._diagrams: dict[Use, Piece | StandfastError] = {}
        self._trains: dict[str, Structure] = {}
        self._tables: dict[Hashable, tuple[DecisionTable, list[int]]] = {}
        self._notes: dict[str, None] = {}
        self._top, self._shifted = self._expansion.top, set[Use]()

    @property
    def notes(self) -> list[str]:
        return list(self._notes)

    def top_step(self, held: Held = _NOTHING) -> int:
        with without_collection():
            sources = {self.hierarchy.source(self._top.title, name).block: state for name, state in held.items()}
            step = self._compile(self._top, sources)
        assert isinstance(step, int)  # the top diagram owns all that is shared
        return step

    def own_step(self, name: str) -> int:
        """A block of the top diagram that shares nothing, against its own failures only."""
        step = self._own(self._top, name, self._block(self._top, name))
        assert isinstance(step, int)
        return step

    def step_alone(self, name: str) -> int:
        """A block of the top diagram with all that it needs: shared hardware, and the shocks that strike it."""
        top = self._top
        piece = self._exposed(top, name)
        step = Pivoting(top.title, [piece], partial(self._shared, top, {}, None), self._add).closed(piece)
        if not isinstance(step, int):
            raise StandfastError(f'"{name}" needs hardware from outside this diagram')
        return step

    def shock_step(self, cause: Cause) -> int:
        return self.leaf_step(Leaf(cause=cause))

    def series_step(self, *steps: int) -> int:
        return vote_step(len(steps), Counter(steps), self._add)

    def structure(self, root: int) -> Structure:
        """The steps that `root` needs, and no others."""
        return Structure.under(root, self._listed, self._leaves)

    def _add(self, step: Step) -> int:
        if (index := self._steps.setdefault(step, len(self._listed))) == len(self._listed):
            self._listed.append(step)
        return index

    def leaf_step(self, leaf: Leaf) -> int:
        self._leaves[key := leaf.key] = leaf
        return self._add(key)

    def _block(self, use: Use, name: str) -> Hardware:
        block = self.hierarchy.diagrams[use.title].blocks[name]
        assert isinstance(block, Hardware)
        return block

    def _copies(self, use: Use, name: str, block: SubDiagram) -> Mapping[Use, int]:
        found = self._expansion.copies(use, name, block)
        self._shifted.update(inner for inner in found if inner.shift)
        if len(self._shifted) > _MOST_SHIFTED:
            raise StandfastError(f'with "{name}", over {_MOST_SHIFTED} copies of trains would have tests of their own')
        return found

    def _diagram(self, wanted: Use) -> Piece:
        """Inner diagrams come first, without recursion, since they may be nested thousands deep."""
        pending = [wanted]
        while pending:
            if (use := pending[-1]) not in self._diagrams:
                trains = self.hierarchy.level(use.title).trains.items()
                inner = (each for name, block in trains if not block.waiting for each in self._copies(use, name, block))
                if missing := [each for each in inner if each not in self._diagrams]:
                    pending += reversed(missing)
                    continue
                try:
                    self._diagrams[use] = self._compile(use, _NOTHING)
                except StandfastError as error:  # kept, as it may have taken seconds
                    self._diagrams[use] = error
            pending.pop()
        if isinstance(piece := self._diagrams[wanted], StandfastError):
            raise piece
        return piece

    def _own(self, use: Use, name: str, block: Hardware) -> Piece:
        """The block without the shock that strikes its own units."""
        if isinstance(block, UnitsBlock):
            if block.waiting:
                return self.leaf_step(self._expansion.standby_units(use, name, block))
            units = self._expansion.units(use, name, block)
            return vote_step(block.required, {self._unit_step(leaf): count for leaf, count in units}, self._add)
        if block.waiting:
            return self.leaf_step(self.standby_trains(use, name, block))
        kinds = self._copies(use, name, block)

        def vote(steps: Sequence[int]) -> int:
            counts: Counter[int] = Counter()
            for step, count in zip(steps, kinds.values(), strict=True):
                counts[step] += count
            return vote_step(block.required, counts, self._add)

        piece = combined(list(map(self._diagram, kinds)), vote, use.title)
        return piece.as_one_block() if isinstance(piece, Conditional) else piece

    def _unit_step(self, leaf: Leaf) -> int:
        """A unit that nothing sets apart goes by its part's name."""
        if leaf.cause or leaf.place or leaf.shift:
            return self.leaf_step(leaf)
        return self._add(leaf.units[0][0])

    def standby_trains(self, use: Use, name: str, block: SubDiagram) -> Leaf:
        """A train whose spare copies wait, as one leaf."""
        if self._expansion.reaches_in(use, name, block):
            raise shared_standby(name)
        if self._depth >= _MOST_NESTED_STANDBY:
            raise StandfastError(
                f'"{name}" lies inside more than {_MOST_NESTED_STANDBY} standby blocks, which is the limit'
            )
        if block.diagram not in self._trains:
            alone = written_out(Hierarchy(self.hierarchy.as_project(), block.diagram)).hierarchy
            compiler = Compiler(alone, self._progress, depth=self._depth + 1)
            self._trains[block.diagram] = compiler.structure(compiler.top_step())
            self._notes.update(compiler._notes)
        train = Train(name, block.diagram, self._trains[block.diagram], block.count)
        return Leaf((), block.required, block.waiting, train=train, place=self._expansion.place(use, name))

    def _exposed(self, use: Use, name: str) -> Piece:
        """The block, failed whenever its common cause has struck."""
        own, cause = self._own(use, name, self._block(use, name)), self._expansion.cause(use, name)
        if cause is None or cause in self._unshocked or not isinstance(own, int):
            return own
        return switched(cause, own, FAILED)

    def _shared(self, use: Use, held: Held, joining: Joining | None, variable: Hashable) -> Piece | None:
        """The piece of a shared block or shock, if this diagram owns it."""
        if isinstance(variable, Cause):
            return self.shock_step(variable) if variable.diagram == use.title else None
        assert isinstance(variable, Source)
        if variable.diagram != use.title:
            return None
        if (state := held.get(variable.block)) is not None:
            return self._held(state)
        if joining and joining.holds(variable.block):
            return joining.block(variable.block)
        return self._exposed(use, variable.block)

    def _held(self, state: bool | str | int) -> int:
        if isinstance(state, bool):
            return WORKS if state else FAILED
        return self._add(state) if isinstance(state, str) else state

    def _compile(self, use: Use, held: Held) -> Piece:
        self._progress(None, "Reducing the diagram")
        level, title = self.hierarchy.level(use.title), use.title
        notes = self.hierarchy.notes_on(title)
        diagram = level.dependent()
        for name, group in diagram.dependence.items():
            group.check_size(name, diagram.joined_counts(group))
        joining = Joining(diagram, level.hardware.keys() - held.keys(), self._add)
        struck = {path: cause for path, cause in self._expansion.struck(use).items() if cause not in self._unshocked}
        shocks = _local_shocks(level, struck)

        def variable(key: Hashable) -> Piece:
            if isinstance(key, Cause):
                return self.shock_step(key)
            if (name := str(key)) in level.mirrors or name in level.lends:
                return switched(level.mirrors.get(name, Source(title, name)), WORKS, FAILED)
            if name in held:
                return self._held(held[name])
            if joining.holds(name):
                return joining.block(name)
            if (name,) in struck and name not in shocks:
                return self._exposed(use, name)
            return self._own(use, name, level.hardware[name])

        formula = diagram_formula(diagram, level.graph, shocks)
        parts = list(modules(formula, shocks))
        roots = {module.root for module in parts}
        inputs_of = [_inputs(module) for module in parts]
        pieces = {key: variable(key) for inputs in inputs_of for key in inputs if key not in roots}
        pivoting = Pivoting(title, pieces.values(), partial(self._shared, use, held, joining), joining.add)
        for module, inputs in zip(parts, inputs_of, strict=True):
            members = [pivoting.closed(pieces[key]) for key in inputs]
            pieces[module.root] = self._module(module, inputs, members, pivoting, joining.add, title)
        self._notes.update(dict.fromkeys(notes))
        return combined([pieces[TOP]], lambda steps: joining.closed(steps[0]), title)

    def _module(
        self,
        module: Module,
        inputs: Sequence[Hashable],
        members: Sequence[Piece],
        pivoting: Pivoting,
        add: Callable[[Step], int],
        title: str,
    ) -> Piece:
        if not module.is_vote:
            table, tested = self._decision(module, title)
            place = {key: i for i, key in enumerate(inputs)}
            order = [place[key] for key in tested]
            piece = combined(members, lambda steps: add(Decision(table, tuple(steps[i] for i in order))), title)
        elif (gate := module.gates[module.root]).is_series or gate.is_parallel:
            return pivoting.gathered(members, lambda s: vote_step(len(s) if gate.is_series else 1, Counter(s), add))
        else:
            piece = combined(members, lambda steps: vote_step(gate.required, Counter(steps), add), title)
        return pivoting.closed(piece)

    def _decision(self, module: Module, diagram: str) -> tuple[DecisionTable, list[Hashable]]:
        from standfast.reliability.rbd.structure.bdd import decision_table

        number: dict[Hashable, int] = {key: i for i, key in enumerate(module.gates)}
        shape = tuple(
            (required, tuple(number.setdefault(key, len(number)) for key in inputs))
            for required, inputs in module.gates.values()
        )
        if shape not in self._tables:
            try:
                table, tested = decision_table(module, self._progress)
            except StandfastError as error:
                raise type(error)(f'diagram "{diagram}" is {error.cause}') from None
            self._tables[shape] = table, [number[key] for key in tested]
        table, numbers = self._tables[shape]
        keys = list(number)
        return table, [keys[i] for i in numbers]


def _local_shocks(level: Level, struck: Mapping[Path, Cause]) -> dict[str, Cause]:
    """The blocks whose cause strikes nothing but unshared blocks of this diagram. It is a variable of the formula."""
    shared = {cause for path, cause in struck.items() if len(path) > 1 or path[0] in level.lends}
    return {path[0]: cause for path, cause in struck.items() if cause.diagram == level.title and cause not in shared}


def _inputs(module: Module) -> Sequence[Hashable]:
    """The variables and smaller modules that it rests on."""
    if module.is_vote:
        return module.gates[module.root].inputs
    return list({key: None for gate in module.gates.values() for key in gate.inputs if key not in module.gates})


@contextmanager
def without_collection() -> Iterator[None]:
    """Compiling makes many small objects that stay alive. Python's collector would walk them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
