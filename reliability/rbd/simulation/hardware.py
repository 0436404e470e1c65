"""The clocks, standby groups and gates of a diagram, with every train written out copy by copy."""

import hashlib
import math
from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import NamedTuple

from standfast.reliability.project.diagram import Hardware, Standby, SubDiagram, UnitsBlock
from standfast.reliability.project.expansion import Copy, copies
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.capacity.reduction import flow_formula
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.simulation import records
from standfast.reliability.rbd.simulation.behaviour import ANY_MODE, Behaviour, Fields, Stages, bounds_between
from standfast.reliability.rbd.simulation.gates import Gates, listed
from standfast.reliability.rbd.simulation.laws import Laws
from standfast.reliability.rbd.simulation.records import NONE
from standfast.reliability.rbd.structure.expansion import Expansion
from standfast.reliability.rbd.structure.leaves import Cause, Leaf


class Culprit(NamedTuple):
    """A block, or a common cause, of one copy of a diagram. For a block of units there is one for each `part`."""

    copy: Copy
    name: str
    part: str = ""
    is_shock: bool = False

    @property
    def label(self) -> str:
        text = self.copy.prefix + self.name
        return f"{text} (common cause)" if self.is_shock else text

    @property
    def is_standby_train(self) -> bool:
        return not self.is_shock and self.name in self.copy.trains


class Nodes(NamedTuple):
    """Of some hardware: whether it is `up`, and its `flow`."""

    up: int
    flow: int


class Kind(NamedTuple):
    """Units of a part that behave alike."""

    part: str
    shift: Fraction
    splits: bool
    waits: bool
    cause: Cause | None

    @property
    def is_struck(self) -> bool:
        return self.cause is not None


class Builder:
    """Lists the fields of records. `top` has the plant's nodes. The top diagram's `failed` blocks stay down."""

    def __init__(
        self, hierarchy: Hierarchy, ratings: Ratings | None, failed: Collection[str], has_few_crews: bool
    ) -> None:
        self._ratings, self._expansion = ratings, Expansion(hierarchy)
        self._checks = Components(hierarchy.project.parts)
        self.behaviours = {part: Behaviour(hierarchy.project.parts[part]) for part in hierarchy.parts()}
        self._part_numbers = {part: number for number, part in enumerate(self.behaviours)}
        self.lists: list[int] = []
        self.laws = Laws()
        self.stages = Stages(self.laws, has_few_crews)
        self.gates = Gates(self.lists)
        self.clocks: list[Fields] = []
        self.groups: list[Fields] = []
        self.frames: list[Fields] = []
        self.culprits: dict[Culprit, int] = {}
        self.kinds: dict[Kind, dict[str, Fields]] = {}
        self._struck: dict[tuple[Copy, Cause, str], list[int]] = {}
        self._every = copies(hierarchy, lambda *_: True)
        self._place_copies()
        self.top = self._connect({hierarchy.source(hierarchy.top, name).block for name in failed})
        self._add_shocks()
        self._list_frames_clocks()

    def _place_copies(self) -> None:
        """Give each copy its use and its frame, and say whether its capacities count."""
        top = self._every[0]
        self._uses, self._frames, self._counts = {top: self._expansion.top}, {top: NONE}, {top: bool(self._ratings)}
        self._first_frames: dict[tuple[Copy, str], int] = {}
        self._over_standby: set[tuple[Copy, str] | None] = set()
        for copy in self._every:
            for name, block in copy.level.hardware.items():
                if block.waiting:
                    self._first_frames[copy, name] = len(self.frames)
                    self.frames += ({"outer": self._frames[copy]} for _ in range(block.size))
                    self._over_standby.add(copy.struck.get((name,)))
                if isinstance(block, SubDiagram):
                    uses = Counter(self._expansion.copies(self._uses[copy], name, block)).elements()
                    for number, (inner, use) in enumerate(zip(copy.trains[name], uses, strict=True)):
                        self._uses[inner] = use
                        self._frames[inner] = self._frame_of(copy, name, number)
                        self._counts[inner] = self._adds(copy, block)

    def _frame_of(self, copy: Copy, name: str, member: int) -> int:
        first = self._first_frames.get((copy, name))
        return self._frames[copy] if first is None else first + member

    def _adds(self, copy: Copy, block: Hardware) -> bool:
        return self._counts[copy] and self._ratings is not None and self._ratings.adds(block)

    def _connect(self, failed: Collection[str]) -> Nodes:
        """Each block comes after its copies, and each copy after the hardware that it uses, without recursion."""
        needs: dict[Copy | tuple[Copy, str], Sequence[Copy | tuple[Copy, str]]] = {}
        formulas = dict(self._ratings.votes) if self._ratings else {}
        for copy in self._every:
            if copy.level.title not in formulas:
                formulas[copy.level.title] = flow_formula(copy.level)
            needs.update({(copy, name): copy.trains.get(name, ()) for name in copy.level.hardware})
            needs[copy] = [copy.holder(term.name) for term in formulas[copy.level.title] if term.kind == "block"]
        found: dict[Copy | tuple[Copy, str], Nodes] = {}
        for key in TopologicalSorter(needs).static_order():
            if isinstance(key, Copy):
                blocks = {term.name: found[key.holder(term.name)] for term in formulas[key.level.title] if term.name}
                up = self.gates.formula(formulas[key.level.title], {name: one.up for name, one in blocks.items()})
                flow = up
                if self._ratings and self._counts[key]:
                    flows = {name: one.flow for name, one in blocks.items()}
                    flow = self.gates.formula(self._ratings.formulas[key.level.title], flows)
                found[key] = Nodes(up, flow)
            else:
                copy, name = key
                found[key] = self._block(copy, name, [found[inner] for inner in copy.trains.get(name, ())])
                if copy is self._every[0] and name in failed:
                    found[key] = Nodes(self.gates.never, self.gates.never)
        return found[self._every[0]]

    def _block(self, copy: Copy, name: str, members: list[Nodes]) -> Nodes:
        block = copy.level.hardware[name]
        adds, most = self._adds(copy, block), UNLIMITED
        if isinstance(block, UnitsBlock):
            members = self._units(copy, name, block, adds)
            most = self._ratings.ceiling(block) if self._ratings and adds else UNLIMITED
        if block.waiting:
            members = self._standby(copy, name, block.required, block.waiting, members)
        up = self.gates.total([member.up for member in members], block.required)
        return Nodes(up, self.gates.total([member.flow for member in members], cap=most) if adds else up)

    def _standby(self, copy: Copy, name: str, required: int, standby: Standby, members: Sequence[Nodes]) -> list[Nodes]:
        """To the rest of the plant, a member is up while it runs."""
        gates, first, running = self.gates, self._first_frames[copy, name], []
        room = required
        for frame, member in enumerate(members, first):
            is_up = gates.value(member.up) > 0
            runs = gates.leaf(is_up and room > 0)
            room -= is_up
            self.frames[frame].update(up=member.up, was_up=gates.leaf(is_up), runs=runs, dormant=standby.dormant)
            running.append(Nodes(runs, runs if member.flow == member.up else gates.least([runs, member.flow])))
        gates.watch(len(self.groups), [member.up for member in members])
        self.groups.append(
            {
                "first_frame": first,
                "end_frame": first + len(members),
                "required": required,
                "switch": standby.switch,
                "switches_back": standby.switch_back,
                "stream": _stream(copy.prefix, name),
                "culprit": self._culprit(Culprit(copy, name)),
            }
        )
        return running

    def _units(self, copy: Copy, name: str, block: UnitsBlock, adds: bool) -> list[Nodes]:
        if block.waiting or self._frames[copy] != NONE:
            self._checks.check_can_wait(tuple(block.units))
        found: list[Nodes] = []
        so_far: Counter[str] = Counter()
        for leaf, count in self._expansion.units(self._uses[copy], name, block):
            (part,) = leaf.parts
            for _ in range(count):
                so_far[part] += 1
                up = self._unit(Culprit(copy, name, part), leaf, self._frame_of(copy, name, len(found)), so_far[part])
                flow = self.gates.total([up], cap=self._ratings.parts[part]) if self._ratings and adds else up
                found.append(Nodes(up, flow))
        return found

    def _unit(self, culprit: Culprit, leaf: Leaf, frame: int, number: int) -> int:
        """A unit that a spare may take over from fails as a whole, and so do all those under the same cause."""
        copy, name, part, _ = culprit
        owner = copy.struck.get((name,))
        is_whole = (copy, name) in self._first_frames or (owner is not None and owner in self._over_standby)
        kind = Kind(part, leaf.shift, not is_whole, frame != NONE, leaf.cause)
        if kind not in self.kinds:
            behaviour, own = self.behaviours[part], self._own_shares(part, leaf.cause)
            self.kinds[kind] = behaviour.clocks(self.laws, self.stages, kind.shift, kind.splits, kind.waits, own)
        nodes = []
        for mode, fields in self.kinds[kind].items():
            nodes.append(self.gates.leaf(True))
            clock = {**fields, "node": nodes[-1], "frame": frame, "shock": NONE, "part": self._part_numbers[part]}
            clock.update(
                culprit=self._culprit(culprit), stream=_stream(copy.prefix, name, part, number, _stream_word(mode))
            )
            if owner and leaf.cause:
                self._struck.setdefault((owner[0], leaf.cause, mode), []).append(len(self.clocks))
            self.clocks.append(clock)
        return self.gates.least(nodes)

    def _own_shares(self, part: str, cause: Cause | None) -> dict[str, float] | None:
        """In the order of the shock's modes, so that a shock picks the same mode for all its units."""
        if cause is None:
            return None
        factor = self._checks.beta_factor(cause)
        own = factor.own_shares(self._checks.unit(part))
        return {mode: own.get(mode, 0.0) for mode in factor.shock}

    def _add_shocks(self) -> None:
        for (copy, cause, mode), struck in self._struck.items():
            by_mode = self._checks.beta_factor(cause).shock
            shares = list(by_mode.values()) if mode == ANY_MODE else [by_mode[mode]]
            if not (total := math.fsum(shares)):
                continue
            first, end = listed(self.lists, struck)
            for number in struck:
                self.clocks[number]["shock"] = len(self.clocks)
            self.clocks.append(
                {
                    "state": records.SHOCK,
                    "law": self.laws.number(self.behaviours[cause.parts[0]].life),
                    "share": total,
                    **bounds_between(share / total for share in shares),
                    "renewal_age": math.inf,
                    "frame": self._frames[copy],
                    "first_struck": first,
                    "end_struck": end,
                    "is_hidden": mode not in ("detected", ANY_MODE),
                    "culprit": self._culprit(Culprit(copy, cause.name, is_shock=True)),
                    "stream": _stream(copy.prefix, cause.name, _stream_word(mode)),
                }
            )

    def _list_frames_clocks(self) -> None:
        inside: list[list[int]] = [[] for _ in self.frames]
        for number, clock in enumerate(self.clocks):
            frame = clock["frame"]
            while frame != NONE:
                inside[frame].append(number)
                frame = self.frames[frame]["outer"]
        for fields, numbers in zip(self.frames, inside, strict=True):
            fields["first_clock"], fields["end_clock"] = listed(self.lists, numbers)

    def _culprit(self, culprit: Culprit) -> int:
        return self.culprits.setdefault(culprit, len(self.culprits))


def _stream_word(mode: str) -> str:
    """A unit with only one mode meets the same luck whether it splits or not."""
    return "detected" if mode == ANY_MODE else mode


def _stream(*name: object) -> int:
    """Random numbers go by a unit's name, so that it meets the same luck in two versions of a plant."""
    return int.from_bytes(hashlib.blake2b(repr(name).encode(), digest_size=8).digest())
