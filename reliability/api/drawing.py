"""A recipe drawn as the diagrams of a project.

Series and votes without a name are drawn in line. Anything else is one block, and if need be a diagram of its own.
Shared hardware stands in the top diagram, and is mirrored wherever else it is mentioned.
"""

from collections import deque
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, product

from standfast.reliability.api.recipes import Drawn, Network, Recipe, Series, Shared, Trains, Units, Vote
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.record import LONGEST_NAME
from standfast.reliability.edits.adoption import adopt_library
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.diagram import (
    IN,
    MOST_BLOCKS,
    OUT,
    PATH_STEP,
    TERMINALS,
    Block,
    Diagram,
    Junction,
    Link,
    Mirror,
    SubDiagram,
)
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import reached
from standfast.reliability.project.part import Part

_JOINT = Junction(junction=1)


def drawn(recipe: Recipe, settings: Mapping[str, object]) -> tuple[Project, str]:
    """The project, and the name of its top diagram."""
    if isinstance(recipe, Drawn):
        return recipe.project.but(**settings), recipe.name
    drawing = _Drawing(recipe, Project.checked(settings))
    return drawing.project(), drawing.top


def only_diagram(project: Project, title: str) -> Project:
    """The project cut down to what one diagram needs."""
    diagrams = reached(project, [title])
    used = {part for one in diagrams.values() for block in one.blocks.values() for part in getattr(block, "units", ())}
    parts = {name: part.but(fitted_to=None) for name, part in project.parts.items() if name in used}
    kept = {name: diagram for name, diagram in project.diagrams.items() if name in diagrams}
    return project.but(parts=parts, diagrams=kept, studies={}, datasets={})


def add_part(parts: dict[str, Part], name: str, part: Part) -> None:
    if parts.setdefault(name, part) != part:
        raise StandfastError(f'two different parts are named "{name}"', "name")


@dataclass(eq=False)
class _Node:
    """A block to be: a recipe, or a junction. The user may have given its `name`."""

    holds: Recipe | Junction
    name: str = ""


@dataclass
class _Wire:
    """Each of the `sources` feeds each of the `targets`. Into a vote, they must count as one link."""

    sources: list[_Node] = field(default_factory=list)
    targets: list[_Node] = field(default_factory=list)
    is_into_vote: bool = False


def _wired(root: Recipe) -> tuple[list[_Node], list[tuple[_Node, _Node]]]:
    """The blocks and links of a recipe's own diagram."""
    wires = [_Wire(sources=[_Node(_JOINT, IN)]), _Wire(targets=[_Node(_JOINT, OUT)])]
    nodes: list[_Node] = []
    pending = [(root, wires[0], wires[1])]
    while pending:
        recipe, before, after = pending.pop()
        if len(nodes) + len(pending) > MOST_BLOCKS:
            raise StandfastError(f"a diagram holds at most {MOST_BLOCKS} blocks; name a repeated piece, or use trains")
        if not isinstance(recipe, Series | Vote) or (recipe.name and recipe is not root):
            nodes.append(node := _Node(recipe, recipe.name))
            before.targets.append(node)
            after.sources.append(node)
            continue
        if isinstance(recipe, Series):
            wires += (between := [_Wire() for _ in recipe.members[1:]])
            ends = list(pairwise([before, *between, after]))
        elif recipe.required == 1:
            ends = [(before, after)] * len(recipe.members)
        else:
            nodes.append(vote := _Node(Junction(junction=recipe.required, partial=recipe.partial)))
            after.sources.append(vote)
            wires += (inlets := [_Wire(targets=[vote], is_into_vote=True) for _ in recipe.members])
            ends = [(before, inlet) for inlet in inlets]
        pending += reversed([(member, *pair) for member, pair in zip(recipe.members, ends, strict=True)])
    links: list[tuple[_Node, _Node]] = []
    for wire in wires:
        if len(wire.sources) > 1 and (wire.is_into_vote or len(wire.targets) > 1):
            nodes.append(joint := _Node(_JOINT))
            links += [*product(wire.sources, [joint]), *product([joint], wire.targets)]
        else:
            links += product(wire.sources, wire.targets)
    return nodes, links


def _usual_name(holds: Recipe | Junction) -> str:
    if isinstance(holds, Junction):
        return "Vote" if holds.junction > 1 else "Junction"
    if isinstance(holds, Units):
        return holds.name or " + ".join(holds.parts)[:LONGEST_NAME]
    return holds.name or ("Trains" if isinstance(holds, Trains) else "Network")


def _give_names(nodes: list[_Node], reserved: Mapping[str, Recipe]) -> None:
    """A given name goes to the first mention of its recipe. All other blocks get free names, numbered if need be."""
    owners: dict[str, Recipe | Junction] = dict(reserved)
    for node in nodes:
        if node.name and not _is_same(owners.setdefault(node.name, node.holds), node.holds):
            raise StandfastError(f'two different blocks are named "{node.name}"', "name")
    free = set(owners) - set(TERMINALS)
    taken, latest = {*owners, *TERMINALS}, dict[str, str]()
    for node in nodes:
        if node.name in free:
            free.remove(node.name)
        else:
            wanted = _usual_name(node.holds)
            node.name = latest[wanted] = fresh_name(latest.get(wanted, wanted), taken)
            taken.add(node.name)


def _is_same(one: Recipe | Junction, other: Recipe | Junction) -> bool:
    return one is other or (isinstance(one, Shared) and isinstance(other, Shared) and one.members == other.members)


class _Drawing:
    def __init__(self, root: Recipe, library: Project) -> None:
        self._titles: dict[Recipe, str] = {}
        self._shared: dict[str, Shared] = {}
        for recipe in root.all_within():
            if isinstance(recipe, Drawn):
                library, _, names = adopt_library(library, only_diagram(recipe.project, recipe.name))
                self._titles[recipe] = names[recipe.name]
            elif isinstance(recipe, Shared) and not _is_same(self._shared.setdefault(recipe.name, recipe), recipe):
                raise StandfastError(f'two different things are shared as "{recipe.name}"', "name")
        self._library, self._parts = library, dict(library.parts)
        self._diagrams: dict[str, Diagram] = {}
        self._pending: deque[tuple[str, Recipe]] = deque()
        self._latest: dict[str, str] = {}
        self.top = self._new_diagram(root, root.name or "Main")

    def project(self) -> Project:
        while self._pending:
            title, recipe = self._pending.popleft()
            self._diagrams[title] = self._diagram(recipe, title == self.top)
        study = {"kind": "system", "diagram": self.top, "times": [self._library.mission]}
        diagrams = self._diagrams | self._library.diagrams
        return self._library.but(title=self.top, parts=self._parts, diagrams=diagrams, studies={"system": study})

    def _new_diagram(self, recipe: Recipe, wanted: str) -> str:
        title = fresh_name(self._latest.get(wanted, wanted), self._diagrams, self._library.diagrams)
        self._titles[recipe] = self._latest[wanted] = title
        self._diagrams[title] = Diagram()
        self._pending.append((title, recipe))
        return title

    def _title(self, recipe: Recipe, usual: str) -> str:
        return self._titles.get(recipe) or self._new_diagram(recipe, recipe.name or usual)

    def _diagram(self, root: Recipe, is_top: bool) -> Diagram:
        held, links = self._layout(root, self._shared if is_top else {})
        here = held.keys() if is_top else set[str]()
        if is_top:
            held = self._with_shared(held)
        blocks: dict[str, Block] = {}
        causes: dict[str, CommonCause] = {}
        for name, holds in held.items():
            blocks[name] = self._block(holds, name, here)
            betas = {name: holds.beta} if isinstance(holds, Units) and holds.beta is not None else {}
            if isinstance(holds, Trains):
                betas = {name + PATH_STEP + inner: beta for inner, beta in holds.betas.items()}
            for path, beta in betas.items():
                assert isinstance(holds, Units | Trains)
                cause = CommonCause(blocks=(path,), beta=beta, beta_detected=holds.beta_detected)
                causes[fresh_name(path[:LONGEST_NAME], causes)] = cause
        return Diagram.of(blocks=blocks, links=links, common_causes=causes)

    def _layout(self, root: Recipe, shared: Mapping[str, Shared]) -> tuple[dict[str, Recipe | Junction], list[Link]]:
        if isinstance(root, Network):
            return {**dict(zip(root.nodes, root.members, strict=True)), **root.junctions}, list(root.links)
        nodes, links = _wired(root)
        _give_names(nodes, shared)
        return {node.name: node.holds for node in nodes}, [(source.name, target.name) for source, target in links]

    def _with_shared(self, held: dict[str, Recipe | Junction]) -> dict[str, Recipe | Junction]:
        """With the shared hardware itself under its name. It stays unlinked if only trains mention it."""
        for name, shared in self._shared.items():
            if not _is_same(held.get(name, shared), shared):
                raise StandfastError(f'"{name}" names both shared hardware and another block', "name")
        return held | {name: shared.members[0] for name, shared in self._shared.items()}

    def _block(self, holds: Recipe | Junction, name: str, here: Container[str]) -> Block:
        """Shared hardware may be linked `here`, in the same diagram, under its own name."""
        if isinstance(holds, Junction):
            return holds
        if isinstance(holds, Shared):
            return Mirror.of(mirror=holds.name, of=None if holds.name in here else self.top)
        if isinstance(holds, Units):
            for title, part in holds.parts.items():
                add_part(self._parts, title, part)
            return holds.block
        if isinstance(holds, Trains):
            return holds.block.but(diagram=self._title(holds.members[0], "Train"))
        return SubDiagram(diagram=self._title(holds, name))
