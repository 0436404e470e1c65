"""A diagram: blocks, and the directed links that carry a signal from "in" to "out"."""

from collections.abc import Container, Iterable, Mapping
from operator import itemgetter
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Discriminator, Field, ModelWrapValidatorHandler, PlainSerializer, Tag, model_validator

from standfast.reliability.base.errors import StandfastError, unknown
from standfast.reliability.base.record import Flag, Name, Number, Probability, Record, Remark, Whole, tag
from standfast.reliability.base.text import writing
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.dependence import Dependence

IN = "in"
OUT = "out"
TERMINALS = (IN, OUT)
PATH_STEP = " > "
MOST_UNITS = 10_000
MOST_BLOCKS = 100_000
MOST_STAGGERED = 100
MOST_GROUPS = {"dependence": 100, "common_causes": 10_000}

Count = Annotated[Whole, Field(ge=1, le=MOST_UNITS)]
Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)]
Position = tuple[Coordinate, Coordinate]
Link = tuple[str, str]


Group = Dependence | CommonCause
GroupKind = Literal["dependence", "common_causes"]


class GroupKey(NamedTuple):
    kind: GroupKind
    name: str

    @property
    def noun(self) -> str:
        return "dependent group" if self.kind == "dependence" else "common cause"


_Tag = Annotated[Name | None, Field(title="Tag", description="Its number in the plant, such as P-1203A.")]
_Note = Annotated[Remark | None, Field(title="Note", description="An assumption or a reminder. It is in the report.")]


class Standby(Record):
    """A waiting spare ages at `dormant` times the running rate. A switch-over succeeds with the chance `switch`.

    With `switch_back`, the first sound members in the listed order run after each repair. That never fails.
    """

    dormant: Probability = 0.0
    switch: Probability = 1.0
    switch_back: Flag = Field(default=False, title="Switching back")

    @property
    def warmth(self) -> str:
        return "cold" if not self.dormant else "hot" if self.dormant == 1 else "warm"

    @property
    def description(self) -> str:
        ageing = f", ageing × {writing.editable(self.dormant)}" * (self.warmth == "warm")
        switch = f", switch {writing.editable(self.switch)}" * (self.switch < 1)
        return f"{self.warmth} standby{ageing}{switch}" + ", switches back" * self.switch_back


def _saved_standby(standby: Standby) -> dict[str, object]:
    """Ageing and the switch are saved even at their defaults, so that the file explains itself."""
    return {"dormant": standby.dormant, "switch": standby.switch, **standby.model_dump(exclude_defaults=True)}


_IN_FULL = PlainSerializer(_saved_standby)
_STAGGER = "The proof tests of its {} are spread evenly over the interval, and not made on the same day."


def _check_stagger(block: "Hardware") -> None:
    if block.stagger and block.size > MOST_STAGGERED:
        raise StandfastError(f"the tests of at most {MOST_STAGGERED} can be staggered, not {block.size}", "stagger")


class UnitsBlock(Record):
    """Hardware: it works while `required` of its units do. With `standby`, the others wait in the order listed."""

    units: dict[Name, Count]
    required: Count = 1
    standby: Annotated[Standby, _IN_FULL] | None = Field(default=None, title="Standby")
    stagger: Flag = Field(default=False, title="Staggered tests", description=_STAGGER.format("units"))
    tag: _Tag = None
    note: _Note = None
    at: Position | None = None

    @model_validator(mode="after")
    def _enough_units(self) -> Self:
        if self.size > MOST_UNITS:
            raise StandfastError(f"a block holds at most {MOST_UNITS} units, not {self.size}")
        if self.required > self.size:
            raise StandfastError(f"{self.required} must work, but the block holds only {self.size}")
        _check_stagger(self)
        return self

    @property
    def size(self) -> int:
        return sum(self.units.values())

    @property
    def held(self) -> dict[str, int]:
        return self.units

    @property
    def waiting(self) -> Standby | None:
        """Its standby, unless that makes no difference: there is no spare, or they are hot behind a perfect switch."""
        is_idle = self.standby is None or self.size == self.required or self.standby.dormant == self.standby.switch == 1
        return None if is_idle else self.standby

    def __eq__(self, other: object) -> bool:
        """Dictionaries are equal in any order, but spares are not."""
        return type(other) is UnitsBlock and vars(self) == vars(other) and list(self.units) == list(other.units)


class Junction(Record):
    """A perfect node that needs this many live incoming links.

    One that is `partial` votes just the same on whether the system works, but passes whatever output reaches it.
    """

    junction: Count
    partial: Flag = Field(
        default=False,
        title="Passes partial output",
        description="With too few live links the system is down, but what they deliver still counts as production.",
    )
    at: Position | None = None


class SubDiagram(Record):
    """A train: `count` copies of another diagram, each its own hardware, of which `required` must work.

    With `standby`, so many run and the others wait.
    """

    diagram: Name
    count: Count = Field(default=1, title="Copies of a train")
    required: Count = 1
    standby: Annotated[Standby, _IN_FULL] | None = Field(default=None, title="Standby trains")
    stagger: Flag = Field(default=False, title="Staggered tests", description=_STAGGER.format("copies"))
    tag: _Tag = None
    note: _Note = None
    at: Position | None = None

    @model_validator(mode="after")
    def _enough_copies(self) -> Self:
        if self.required > self.count:
            copies = "is only 1 copy" if self.count == 1 else f"are only {self.count} copies"
            raise StandfastError(f"{self.required} must work, but there {copies}")
        _check_stagger(self)
        return self

    @property
    def size(self) -> int:
        return self.count

    @property
    def held(self) -> dict[str, int]:
        """Its copies, as a block of units holds its parts."""
        return {self.diagram: self.count}

    @property
    def waiting(self) -> Standby | None:
        """Its standby, unless that makes no difference. Even with no spare, a copy that has failed stops running."""
        is_idle = self.standby is None or (
            self.standby.dormant == 1 and (self.standby.switch == 1 or self.count == self.required)
        )
        return None if is_idle else self.standby


class Mirror(Record):
    """The same hardware as another block, drawn again. That block is in this diagram, or in the enclosing `owner`."""

    mirror: Name
    owner: Name | None = Field(default=None, alias="of", title="Shared hardware")
    at: Position | None = None


Hardware = UnitsBlock | SubDiagram
Block = Hardware | Junction | Mirror


def _block_kind(data: object) -> str:
    keys = vars(data) if isinstance(data, Record) else data if isinstance(data, dict) else {}
    for kind in ("units", "junction", "diagram", "mirror"):
        if kind in keys:
            return tag(kind)
    return tag("units")


_TaggedBlock = Annotated[
    Annotated[UnitsBlock, Tag(tag("units"))]
    | Annotated[Junction, Tag(tag("junction"))]
    | Annotated[SubDiagram, Tag(tag("diagram"))]
    | Annotated[Mirror, Tag(tag("mirror"))],
    Discriminator(_block_kind),
]


def not_units(name: str) -> str:
    return f'"{name}" is a junction, mirror or sub-diagram, not a block of units'


class Diagram(Record):
    """Positions are centres, with y running down. A half-drawn diagram is legal."""

    blocks: Annotated[dict[Name, _TaggedBlock], Field(max_length=MOST_BLOCKS)] = {}
    links: tuple[Link, ...] = ()
    dependence: dict[Name, Dependence] = Field(default={}, title="Dependence")
    common_causes: dict[Name, CommonCause] = Field(default={}, title="Common cause")
    in_at: Position | None = None
    out_at: Position | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _check_once(cls, data: object, validate: ModelWrapValidatorHandler[Self]) -> Self:
        return data if isinstance(data, cls) else validate(data)._with_names_resolved()

    def edited(
        self,
        blocks: Mapping[str, Block] | None = None,
        links: Iterable[Link] | None = None,
        groups: Mapping[GroupKey, Group] | None = None,
    ) -> Self:
        """As `but`, for blocks that are records already. They are not validated again, which is most of the time.

        Unless `groups` are given, a block that goes leaves its group.
        """
        blocks = self.blocks if blocks is None else dict(blocks)
        if len(blocks) > MOST_BLOCKS:
            raise StandfastError(f"a diagram holds at most {MOST_BLOCKS} blocks")
        Diagram.of(blocks=dict.fromkeys(blocks.keys() - self.blocks.keys(), Junction(junction=1)))  # new names
        if groups is None:
            heads = map(self.head, self.memberships)
            groups = self.groups_among({name for name in heads if type(blocks.get(name)) is type(self.blocks[name])})
        changes = {
            "blocks": blocks,
            "links": self.links if links is None else tuple(links),
            **{kind: {key.name: group for key, group in groups.items() if key.kind == kind} for kind in MOST_GROUPS},
        }
        return self.model_copy(update=changes)._with_names_resolved()

    def _with_names_resolved(self) -> Self:
        for terminal in TERMINALS:
            if terminal in self.blocks:
                raise StandfastError(f'"{terminal}" is an end of the diagram and cannot name a block', "blocks")
        sources, targets = (set(map(itemgetter(end), self.links)).difference(self.blocks) for end in (0, 1))
        if sources - {IN} or targets - {OUT} or len(set(self.links)) < len(self.links):
            self._check_links()
        for name, block in self.blocks.items():
            if type(block) is Mirror:
                self.original(name)
        self._check_groups()
        return self

    def _check_groups(self) -> None:
        for kind, most in MOST_GROUPS.items():
            if len(getattr(self, kind)) > most:
                raise StandfastError(f"a diagram has at most {most} such groups", kind)
        seen: dict[str, GroupKey] = {}
        for key, group in self.groups.items():
            for name in group.blocks:
                is_path = self.head(name) != name
                if (block := self.blocks.get(self.head(name))) is None:
                    cause = unknown("block", name, self.blocks)
                elif is_path and key.kind == "dependence":
                    cause = f'"{name}" is inside a sub-diagram, and a copula joins blocks of one diagram only'
                elif not is_path and type(block) is not UnitsBlock:
                    cause = not_units(name)
                elif name in seen:
                    cause = f'"{name}" is already in the {seen[name].noun} "{seen[name].name}"'
                elif type(block) is UnitsBlock and block.standby and key.kind == "dependence":
                    cause = f'"{name}" cannot have both standby spares and lives that a copula joins'
                else:
                    seen[name] = key
                    continue
                raise StandfastError(cause, *key, "blocks")

    def _check_links(self) -> None:
        seen: set[Link] = set()
        for link in self.links:
            source, target = link
            if source not in self.blocks and source != IN:
                cause = 'no link can leave "out"' if source == OUT else unknown("block", source, self.blocks)
            elif target not in self.blocks and target != OUT:
                cause = 'no link can enter "in"' if target == IN else unknown("block", target, self.blocks)
            elif link in seen and self.needs(target) > 1:
                cause = "the link is listed twice, and a vote cannot count one block twice"
            else:
                seen.add(link)
                continue
            raise StandfastError(cause, "links", f"{source[:200]} to {target[:200]}")

    @property
    def groups(self) -> dict[GroupKey, Group]:
        return {
            **{GroupKey("dependence", name): group for name, group in self.dependence.items()},
            **{GroupKey("common_causes", name): group for name, group in self.common_causes.items()},
        }

    @property
    def memberships(self) -> dict[str, GroupKey]:
        """The group of each block, or path into a sub-diagram, that is in one."""
        return {name: key for key, group in self.groups.items() for name in group.blocks}

    def group_of(self, name: str) -> GroupKey | None:
        """The group that a block, or the block that it mirrors, is in."""
        return self.memberships.get(self.original(name)) if name in self.blocks else None

    def joined_blocks(self, group: Group) -> dict[str, UnitsBlock]:
        """The members of a group that are blocks of this diagram, and no paths."""
        return {name: block for name in group.blocks if isinstance(block := self.blocks.get(name), UnitsBlock)}

    def joined_counts(self, group: Group) -> list[int]:
        """How many units of each part each block of a group holds."""
        return [count for block in self.joined_blocks(group).values() for count in block.units.values()]

    def groups_among(self, names: Container[str]) -> dict[GroupKey, Group]:
        """The groups cut down to these blocks and the paths into them. One that is left with a single unit goes."""
        groups = {}
        for key, group in self.groups.items():
            sizes = {name: block.size for name, block in self.joined_blocks(group).items()}
            kept = {name: sizes.get(name, 2) for name in group.blocks if self.head(name) in names}
            if len(kept) == len(group.blocks):
                groups[key] = group
            elif sum(kept.values()) > 1:
                groups[key] = group.but(blocks=tuple(kept))
        return groups

    def head(self, path: str) -> str:
        """The sub-diagram with which a path such as "Trains > Compressor" starts. Any other text is its own head."""
        start = path
        while start not in self.blocks or (start != path and type(self.blocks[start]) is not SubDiagram):
            if not (start := start.rpartition(PATH_STEP)[0]):
                return path
        return start

    def needs(self, name: str) -> int:
        """How many live incoming links a block or terminal needs."""
        block = self.blocks.get(name)
        return block.junction if type(block) is Junction else 1

    def original(self, name: str) -> str:
        """The block that stands for the hardware here: itself, unless it is a mirror of a block of this diagram."""
        seen = {name}
        current = name
        while type(block := self.blocks[current]) is Mirror and block.owner is None:
            if block.mirror not in self.blocks:
                raise StandfastError(unknown("block", block.mirror, self.blocks), "blocks", current, "mirror")
            if block.mirror in seen:
                raise StandfastError("a mirror cannot lead back to itself", "blocks", current)
            if isinstance(self.blocks[block.mirror], Junction):
                raise StandfastError("a junction is not hardware, so it has no mirror", "blocks", current)
            current = block.mirror
            seen.add(current)
        return current
