"""From a plant to the steps that give the distribution of its flow.

Shared hardware and common causes are variables. A piece that uses one is evaluated for each of its states, and the
variable is averaged out as soon as all its users have been joined. So the copies of a train are evaluated once.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import Hardware, SubDiagram, UnitsBlock
from standfast.reliability.project.references import Path, Source
from standfast.reliability.rbd.capacity import operations
from standfast.reliability.rbd.capacity.distributions import Algebra, Distribution
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.capacity.reduction import Term
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.structure.compiler import Compiler
from standfast.reliability.rbd.structure.expansion import Expansion, Use
from standfast.reliability.rbd.structure.leaves import Cause, Leaf


class Supply(NamedTuple):
    """A `leaf` that passes a `flow` while it is up, or else a standby `block` of which each running member counts."""

    leaf: Leaf
    flow: int = UNLIMITED
    block: Hardware | None = None


class Step(NamedTuple):
    """An `operation` of an `Algebra` on earlier steps. Each use of a step is an independent copy of it.

    It may take several `copies` of its member. Unless it `is_flow`, a higher level need not be better.
    """

    operation: Callable[..., Distribution]
    members: Sequence[int] = ()
    copies: int = 1
    is_flow: bool = True


class Either(NamedTuple):
    """One of the alternatives for the block at a path. `Program.run` takes the last."""

    path: Path
    members: Sequence[int]


Alternatives = Mapping[Path, Sequence[Hardware]]


@dataclass
class _Piece:
    """A step, and how many of the `users` of each open variable it holds."""

    step: int
    users: Counter[Hashable] = field(default_factory=Counter)
    when_new: int = UNLIMITED


class Program:
    """`steps` end with the plant. It starts from its `supplies`, and from a cause for the weights of its scenarios.

    `variables` numbers the shared blocks and the causes.
    """

    def __init__(self, ratings: Ratings, maker: Components, alternatives: Alternatives) -> None:
        self.ratings, self.maker, self.alternatives = ratings, maker, alternatives
        self.steps: list[Step | Either | Supply | Cause] = []
        self.variables: dict[Hashable, int] = {}
        self.expansion = Expansion(ratings.hierarchy, by_place=True)
        self.compiler = Compiler(ratings.hierarchy, maker.progress, by_place=True)
        self.top = _Diagram(self, self.expansion.top, counts=True).piece().step
        self.supplies = {i: step for i, step in enumerate(self.steps) if isinstance(step, Supply)}
        self._last_use = {j: i for i, step in enumerate(self.steps) for j in getattr(step, "members", ())}

    def add(self, step: Step | Either | Supply | Cause) -> int:
        self.steps.append(step)
        return len(self.steps) - 1

    def number(self, variable: Hashable) -> int:
        return self.variables.setdefault(variable, len(self.variables))

    def run(self, algebra: Algebra, start: Callable[[int], Distribution]) -> Distribution:
        """`start` gives the distribution of each step that is a supply or a cause, by its number."""
        found: dict[int, Distribution] = {}
        for index, step in enumerate(self.steps):
            if index % 64 == 0:
                self.maker.progress(None, "Combining the levels of output")
            if not isinstance(step, Step | Either):
                found[index] = start(index)
                continue
            members = [found[member] for member in step.members]
            found[index] = step.operation(algebra, *members) if isinstance(step, Step) else members[-1]
            for member in (member for member in set(step.members) if self._last_use[member] == index):
                del found[member]
        return found[self.top]


class _Diagram:
    """Adds the steps of one diagram to a program. Unless its capacity `counts`, it is all or nothing."""

    def __init__(self, program: Program, use: Use, counts: bool) -> None:
        self._program, self._use, self._counts = program, use, counts
        self._ratings, self._expansion = program.ratings, program.expansion
        self._level = program.ratings.hierarchy.level(use.title)
        self._causes = set(self._expansion.own_causes(use).values())
        self._weights: dict[Hashable, _Piece] = {}
        self._users: Counter[Hashable] = Counter()
        self._members: dict[Leaf | tuple[Use, bool], _Piece] = {}

    def piece(self) -> _Piece:
        level = self._level
        formula = (self._ratings.formulas if self._counts else self._ratings.votes)[level.title]
        drawn = Counter(term.name for term in formula if term.kind == "block")
        pieces: dict[int, _Piece] = {}
        for index, (kind, _, name, *_) in enumerate(formula):
            if kind == "block":
                is_shared = name in level.mirrors or name in level.lends or drawn[name] > 1
                source = level.mirrors.get(name, Source(level.title, name))
                pieces[index] = self._counted(self._switch(source) if is_shared else self._block(name))
                pieces[index].when_new = UNLIMITED if is_shared else self._ratings.when_new(level.hardware[name])
        for index, term in enumerate(formula):
            if term.kind != "block":
                pieces[index] = self._term(term, [self._closed(pieces.pop(i)) for i in term.members])
        return self._closed(pieces[len(formula) - 1])

    def _counted(self, piece: _Piece) -> _Piece:
        """Count it as one user of its variables, and so too what those of this diagram depend on in turn."""
        pending = [piece := _Piece(piece.step, Counter(piece.users.keys()))]
        for user in pending:
            self._users.update(user.users)
            for variable in user.users:
                if variable not in self._weights and (weights := self._weights_of(variable)):
                    self._weights[variable] = _Piece(weights.step, Counter(weights.users.keys()))
                    pending.append(self._weights[variable])
        return piece

    def _weights_of(self, variable: Hashable) -> _Piece | None:
        """The chances of a variable's states, if this diagram owns it."""
        if isinstance(variable, Source) and variable.diagram == self._use.title:
            return self._applied(operations.up_or_down, self._block(variable.block))
        if not (isinstance(variable, Cause) and variable in self._causes):
            return None
        shock = _Piece(self._program.add(Supply(Leaf(cause=variable))))
        if self._program.maker.is_recovered_from(variable):
            return _Piece(self._program.add(variable))
        return self._applied(operations.up_or_down, shock)

    def _closed(self, piece: _Piece, is_flow: bool = True) -> _Piece:
        while done := [v for v, count in piece.users.items() if v in self._weights and count == self._users[v]]:
            average = partial(operations.averaged, self._program.number(done[0]))
            piece = self._applied(average, piece, self._weights[done[0]], is_flow=is_flow)
            del piece.users[done[0]]
        return piece

    def _applied(
        self, operation: Callable[..., Distribution], *pieces: _Piece, copies: int = 1, is_flow: bool = True
    ) -> _Piece:
        return self._joined(Step(operation, [piece.step for piece in pieces], copies, is_flow), pieces)

    def _joined(self, step: Step | Either, pieces: Sequence[_Piece]) -> _Piece:
        users: Counter[Hashable] = Counter()
        for piece in pieces:
            users.update(piece.users)
        return _Piece(self._program.add(step), users)

    def _switch(self, variable: Hashable) -> _Piece:
        """It passes everything in the variable's state 1, and nothing in its state 0."""
        step = Step(partial(operations.switch, self._program.number(variable)))
        return _Piece(self._program.add(step), Counter([variable]))

    def _term(self, term: Term, members: list[_Piece]) -> _Piece:
        if term.network:
            return self._applied(operations.NetworkFlow(term.network, self._program.maker.progress), *members)
        if not members:
            return self._applied(operations.unlimited)
        if term.required == 1:
            members.sort(key=lambda piece: piece.when_new)  # small ones first, so that a sum widens late
            return self._folded(
                Algebra.least if term.kind == "least" else partial(operations.capped_total, UNLIMITED), members
            )
        vote = operations.Vote(term.required)
        total = self._folded(vote.total, [self._applied(vote.counted, one, is_flow=False) for one in members], False)
        return self._applied(vote.flow, total)

    def _folded(self, operation: Callable[..., Distribution], members: list[_Piece], is_flow: bool = True) -> _Piece:
        """Those that share a variable come together, the rarest first, and are closed before they join the others."""
        rank = {variable: i for i, variable in enumerate(self._users)}

        def place(piece: _Piece) -> int:
            return min(((self._users[variable], rank[variable]) for variable in piece.users), default=(0, -1))[1]

        def joined(piece: _Piece, other: _Piece) -> _Piece:
            return self._closed(self._applied(operation, piece, other, is_flow=is_flow), is_flow)

        groups: list[_Piece] = []
        for piece in sorted(members, key=place):
            groups.append(joined(groups.pop(), piece) if groups and groups[-1].users else piece)
        return reduce(joined, groups)

    def _block(self, name: str) -> _Piece:
        cause, path = self._expansion.cause(self._use, name), self._expansion.place(self._use, name)
        if blocks := self._program.alternatives.get(path):
            pieces = [self._hardware(name, self._ratings.told_apart(block)) for block in blocks]
            piece = self._joined(Either(path, [piece.step for piece in pieces]), pieces)
        else:
            piece = self._hardware(name, self._level.hardware[name])
        if cause and not self._program.maker.is_recovered_from(cause):
            return self._applied(Algebra.least, piece, self._switch(cause))
        return _Piece(piece.step, piece.users + Counter([cause] if cause else []))

    def _hardware(self, name: str, block: Hardware) -> _Piece:
        adds = self._counts and self._ratings.adds(block)
        cause, maker = self._expansion.cause(self._use, name), self._program.maker
        repaired = [part for part in getattr(block, "units", ()) if cause and maker.unit(part).is_restored]
        if cause and repaired and not maker.is_recovered_from(cause):
            raise StandfastError(f'{writing.names(repaired)} is repaired, unlike the units under "{cause.name}"')
        if block.waiting:
            return self._standby(name, block, adds)
        members = self._units(name, block, adds) if isinstance(block, UnitsBlock) else self._copies(name, block, adds)
        pieces, counts = zip(*members, strict=True)
        if block.size == 1:
            return members[0][0]
        most = self._ratings.ceiling(block) if adds and isinstance(block, UnitsBlock) else UNLIMITED
        return self._applied(
            partial(operations.block_flow, counts, 1 if adds else block.required, most), *pieces, copies=block.size
        )

    def _units(self, name: str, block: UnitsBlock, adds: bool) -> list[tuple[_Piece, int]]:
        found = []
        for leaf, count in self._expansion.units(self._use, name, block):
            if leaf not in self._members:
                flow = self._ratings.parts[leaf.parts[0]] if adds else UNLIMITED
                self._members[leaf] = _Piece(self._program.add(Supply(leaf, flow)))
            found.append((self._members[leaf], count))
        return found

    def _copies(self, name: str, block: SubDiagram, adds: bool) -> list[tuple[_Piece, int]]:
        path = self._expansion.place(self._use, name)
        if block.stagger and any(
            len(other) > len(path) and other[: len(path)] == path for other in self._program.alternatives
        ):
            raise StandfastError(f'the copies of "{name}" have staggered tests, so no block in them can be chosen')
        found = []
        for inner, count in self._expansion.copies(self._use, name, block).items():
            if (inner, adds) not in self._members:
                self._members[inner, adds] = _Diagram(self._program, inner, adds).piece()
            found.append((self._members[inner, adds], count))
        return found

    def _standby(self, name: str, block: Hardware, adds: bool) -> _Piece:
        if isinstance(block, UnitsBlock):
            leaf = self._expansion.standby_units(self._use, name, block)
            is_all_or_nothing = block.required == 1 and len(set(map(self._ratings.parts.get, block.units))) == 1
        else:
            leaf = self._program.compiler.standby_trains(self._use, name, block)
            is_all_or_nothing = False
        flow = self._ratings.when_new(block) if adds else UNLIMITED
        return _Piece(self._program.add(Supply(leaf, flow, block if adds and not is_all_or_nothing else None)))
