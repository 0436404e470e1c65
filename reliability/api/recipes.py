"""What a program has put together, as a tree. `drawing.py` turns it into diagrams.

A recipe that is mentioned twice is two pieces of hardware, unless it is `Shared`. Recipes compare by identity.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from standfast.reliability.project.diagram import Junction, Link, SubDiagram, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part


@dataclass(frozen=True, eq=False, repr=False)
class Recipe:
    """`name` is the one that the user gave, or empty."""

    name: str
    members: tuple["Recipe", ...]

    def all_within(self) -> Iterator["Recipe"]:
        """Itself and all that it holds, each once, from left to right."""
        seen, pending = set[Recipe](), [self]
        while pending:
            if (recipe := pending.pop()) not in seen:
                seen.add(recipe)
                pending += reversed(recipe.members)
                yield recipe

    def shared_names(self) -> set[str]:
        return {recipe.name for recipe in self.all_within() if isinstance(recipe, Shared)}


@dataclass(frozen=True, eq=False, repr=False)
class Units(Recipe):
    """One block of units. With a `beta`, they have a common cause."""

    parts: Mapping[str, Part]
    block: UnitsBlock
    beta: float | None = None
    beta_detected: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class OneUnit(Units):
    """A bare part, which may join others in a block."""


@dataclass(frozen=True, eq=False, repr=False)
class Trains(Recipe):
    """Copies of its one member. `betas` has a common cause for each of some blocks in the train."""

    block: SubDiagram
    betas: Mapping[str, float] = field(default_factory=dict)
    beta_detected: float | None = None


class Series(Recipe):
    """All its members must work."""


@dataclass(frozen=True, eq=False, repr=False)
class Vote(Recipe):
    required: int
    partial: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Network(Recipe):
    """`nodes` has a name for each member."""

    nodes: tuple[str, ...]
    junctions: Mapping[str, Junction]
    links: tuple[Link, ...]


class Shared(Recipe):
    """Its one member exists once in the whole system."""


@dataclass(frozen=True, eq=False, repr=False)
class Drawn(Recipe):
    """A diagram of a project. If it `had_shared` hardware as a recipe, that is now its own."""

    project: Project
    had_shared: bool = False
