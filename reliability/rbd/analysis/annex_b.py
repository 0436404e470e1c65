"""PFDavg by the simplified formulas of IEC 61508-6, annex B, for a series of k-out-of-n groups of like channels."""

import math
from collections import Counter
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.project.expansion import written_out
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.rbd.analysis.first_failure import in_series
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.tested import TestedUnit
from standfast.reliability.rbd.structure.compiler import Compiler
from standfast.reliability.rbd.structure.leaves import Cause, causes
from standfast.reliability.rbd.structure.structure import Structure
from standfast.reliability.rbd.structure.vote import Vote

MOST_UNITS = 2000


class FailureMode(NamedTuple):
    """Its `rate`, its common-cause share, and the `interval` of the tests that find it: 0 if it is detected at once."""

    rate: float
    beta: float
    interval: float


class Channel(NamedTuple):
    """`restoration` is the mean time from finding a failure to the end of its repair."""

    modes: tuple[FailureMode, ...]
    restoration: float

    @property
    def rate(self) -> float:
        return sum(mode.rate for mode in self.modes)

    def down_time(self, divisor: int) -> float:
        """The equivalent mean down time: tCE for a divisor of 2, tGE for 3, and tG2E for 4."""
        return sum(mode.rate * (mode.interval / divisor + self.restoration) for mode in self.modes) / self.rate


class Group(NamedTuple):
    """So many of its channels as are `required` must work."""

    channel: Channel
    required: int
    size: int
    cause: Cause | None = None

    @property
    def pfd(self) -> float:
        """n! / (k − 1)! · xᵐ · t(2) ⋯ t(m + 1) + c, where m = n − k + 1 channels must fail.

        x is a channel's rate of independent failures, and c the part of common causes. With no redundancy the standard
        leaves those out.

        >>> Group(Channel((FailureMode(1e-6, 0, 1000),), 8), 1, 1).pfd
        0.000508
        """
        channel, failing = self.channel, self.size - self.required + 1
        if failing == 1:
            return self.size * channel.rate * channel.down_time(2)
        own = sum((1 - mode.beta) * mode.rate for mode in channel.modes)
        independent = math.prod((self.size - turn) * own * channel.down_time(2 + turn) for turn in range(failing))
        common = sum(mode.beta * mode.rate * (mode.interval / 2 + channel.restoration) for mode in channel.modes)
        return independent + common

    @property
    def has_detected_cause(self) -> bool:
        """Whether it is redundant, and a common cause that is detected at once keeps it down for some time."""
        is_struck = any(mode.beta and not mode.interval for mode in self.channel.modes)
        return is_struck and self.size > self.required and self.channel.restoration > 0


def groups_of(hierarchy: Hierarchy, maker: Components) -> list[Group] | None:
    """Those in series, however they are drawn; None if the diagram is anything else."""
    units = [maker.unit(part) for part in hierarchy.parts()]
    if not all(isinstance(unit, TestedUnit) and unit.failure_rate for unit in units):
        return None
    if hierarchy.unit_counts().total() > MOST_UNITS:
        return None
    try:
        flat = written_out(hierarchy, lambda train: True).hierarchy
        compiler = Compiler(flat, maker.progress, unshocked=set(causes(flat, flat.top).values()))
        structure = compiler.structure(compiler.top_step())
    except StandfastError:
        return None
    groups = []
    for index, copies in in_series(structure).items():
        if (group := _group(structure, index, maker)) is None:
            return None
        groups += [group] * copies
    return groups


def _group(structure: Structure, index: int, maker: Components) -> Group | None:
    required, members = _vote(structure, index)
    kinds: dict[Channel, Cause | None] = {}
    for member in members:
        key = structure.steps[member]
        if not isinstance(key, str):
            return None
        leaf = structure.leaves.get(key)
        if leaf and leaf.standby:
            return None
        cause = leaf.cause if leaf else None
        if cause and members.total() > 1 and not maker.beta_factor(cause).are_alike:
            return None
        if kinds.setdefault(_channel(maker, leaf.parts[0] if leaf else key, cause), cause) != cause:
            return None
    if len(kinds) != 1:
        return None
    channel, cause = kinds.popitem()
    return Group(channel, required, members.total(), cause)


def _vote(structure: Structure, index: int) -> tuple[int, Counter[int]]:
    """How many members of a step are required, and their copies. Parallel groups in parallel are one group."""
    step = structure.steps[index]
    if not isinstance(step, Vote):
        return 1, Counter([index])
    members = Counter(dict(zip(step.members, step.copies, strict=True)))
    for member in reversed(range(index)) if step.required == 1 else ():
        inner = structure.steps[member]
        if member in members and isinstance(inner, Vote) and inner.required == 1:
            times = members.pop(member)
            members.update({one: times * copies for one, copies in zip(inner.members, inner.copies, strict=True)})
    return step.required, members


def _channel(maker: Components, part: str, cause: Cause | None) -> Channel:
    unit = maker.unit(part)
    modes = (
        FailureMode(
            mode.share * (unit.failure_rate or 0.0),
            cause.beta_of(mode.kind) if cause else 0.0,
            float(mode.calendar.interval) if mode.calendar else 0.0,
        )
        for mode in unit.modes
    )
    return Channel(tuple(modes), sum(stage.mean_time for stage in unit.down_stages))
