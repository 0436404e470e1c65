"""What the user can do to a diagram. Each command is one undo step, and raises `StandfastError` if refused."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import cast

from standfast.gui.canvas.canvas import Canvas
from standfast.gui.canvas.ties import Ties, ties_of
from standfast.gui.document import Document
from standfast.gui.geometry.placement import given_positions, positions
from standfast.gui.geometry.sizes import free_spot, snapped
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.edits import causes, diagrams, groups, wiring, wrapping
from standfast.reliability.edits.capacities import have_capacities
from standfast.reliability.edits.naming import fresh_name, rekeyed
from standfast.reliability.edits.parts import name_after_block, put_part, starter_part, without_abandoned
from standfast.reliability.edits.remarks import remarks
from standfast.reliability.edits.sharing import Route, Sharing, pointed
from standfast.reliability.project.diagram import (
    TERMINALS,
    Block,
    Diagram,
    Hardware,
    Junction,
    Link,
    Mirror,
    Position,
    SubDiagram,
    UnitsBlock,
)
from standfast.reliability.project.model import Project
from standfast.reliability.project.references import Source

_MOST_NOTES = 4


class DiagramCommands:
    """A diagram lays itself out after each edit until a block is moved by hand; Tidy hands it back."""

    def __init__(self, document: Document, name: str, canvas: Canvas) -> None:
        self.document, self.name, self.canvas = document, name, canvas
        self._sharing, self._trail, self._ties = Sharing({}), cast(Route, ()), Ties()
        self._tagged: object = None

    def _catch_up(self) -> None:
        project = self.document.project
        tagged = project.parts, project.time_unit, project.capacity_unit
        if self._sharing.diagrams is not project.diagrams or self._tagged != tagged:
            self._sharing, self._tagged = Sharing(project.diagrams), tagged
            self.enter_by(self._trail)

    def enter_by(self, trail: Route) -> None:
        """Take this way down to the diagram, of the several that there may be."""
        self._trail = self.sharing.way_up(self.name, trail)
        self._ties = ties_of(self.document.project, self._sharing, self.name, self._trail)

    @property
    def sharing(self) -> Sharing:
        self._catch_up()
        return self._sharing

    @property
    def trail(self) -> Route:
        """The blocks that lead from an outermost diagram down to this one."""
        self._catch_up()
        return self._trail

    @property
    def ties(self) -> Ties:
        self._catch_up()
        return self._ties

    @property
    def diagram(self) -> Diagram:
        return self.document.project.diagrams[self.name]

    @property
    def selected_blocks(self) -> list[str]:
        return [name for name in self.canvas.selection if name not in TERMINALS]

    def selected_originals(self) -> dict[str, Block]:
        """The selected blocks, with each mirror of a block of this diagram replaced by that block."""
        diagram = self.diagram
        return {name: diagram.blocks[name] for name in map(diagram.original, self.selected_blocks)}

    def source(self, name: str) -> Source:
        """Where the hardware of a block is."""
        return self.sharing.originals.get(here := Source(self.name, name), here)

    def shareable(self) -> list[Source]:
        """The hardware of enclosing diagrams that this one can use. Having none is a refusal."""
        if not (found := self.sharing.shareable(self.name)):
            raise StandfastError("no diagram that holds this one has other hardware to share")
        return found

    def labelled(self, sources: Iterable[Source]) -> dict[str, Source]:
        """Blocks by what a list calls them."""
        labels: dict[str, Source] = {}
        for source in sources:
            label = source.block if source.diagram == self.name else f"{source.block} ({source.diagram})"
            labels[fresh_name(label, labels)] = source
        return labels

    def pinned(self) -> Diagram:
        """The diagram with every block fixed where it is now drawn."""
        return diagrams.positioned(self.diagram, self.canvas.drawing.positions)

    def commit(
        self,
        step: str,
        diagram: Diagram,
        project: Project | None = None,
        select: list[str] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        """Put an edited diagram into `project`, by default the present one."""
        given, drawn = given_positions(diagram), self.canvas.drawing.positions
        if 0 < len(given) < len(diagram.blocks) + 2:
            before = given_positions(self.diagram)  # a block that gives up its position is placed anew
            kept = {n: drawn[n] for n in (*TERMINALS, *diagram.blocks) if n in drawn and n not in before}
            diagram = diagrams.positioned(diagram, positions(diagram, kept | given))
        old, base = self.document.project, project or self.document.project
        self.document.apply(step, lambda _: diagrams.put_diagram(base, self.name, diagram, self.document.catalogue))
        if select is not None:
            self.canvas.select(select)
            if select:
                self.canvas.view.reveal(self.canvas.drawing.frame(select[0]))
        if said := [*notes, *remarks(old, self.document.project, self.name)]:
            self.document.noted.emit(" ".join(said[:_MOST_NOTES]))

    def _fresh(self, wanted: str) -> str:
        return fresh_name(wanted, self.diagram.blocks, TERMINALS)

    def _new_block(self) -> tuple[Project, str, Block]:
        project = self.document.project
        part = fresh_name("Part 1", project.parts)
        return (put_part(project, part, starter_part(project)), self._fresh("Block 1"), UnitsBlock(units={part: 1}))

    def add_in_series(self) -> None:
        self._put_in_series(*self._new_block())

    def share(self, original: Source) -> None:
        """Add, in series, a mirror of a block of an enclosing diagram."""
        mirror = pointed(Mirror(mirror=original.block), self.name, original)
        self._put_in_series(self.document.project, self._fresh(original.block), mirror)

    def _put_in_series(self, project: Project, name: str, block: Block) -> None:
        if link := self.canvas.selected_link:
            diagram = wiring.splice(self.diagram, link, name, block)
        else:
            diagram = wiring.add_in_series(self.diagram, self.canvas.selection, name, block)
        self.commit(f"Add {name} in series", diagram, project, [name])

    def add_in_parallel(self) -> None:
        """Beside one block of units the new block is its twin, as redundancy usually is."""
        project, name, block = self._new_block()
        chosen = self.selected_blocks
        if len(chosen) == 1 and isinstance(twin := self.diagram.blocks[chosen[0]], UnitsBlock | SubDiagram):
            project, name, block = self.document.project, self._fresh(chosen[0]), twin.but(at=None)
        self.commit(
            f"Add {name} in parallel", wiring.add_in_parallel(self.diagram, chosen, name, block), project, [name]
        )

    def add_at(self, at: Position, junction: bool = False) -> None:
        project, name, block = (
            (self.document.project, self._fresh("Junction 1"), Junction(junction=1)) if junction else self._new_block()
        )
        self.drop(name, block, at, None, project)

    def drop(self, wanted: str, block: Block, at: Position, link: Link | None, project: Project | None = None) -> None:
        """Add a block into a link or, without one, loose at a position."""
        name = self._fresh(wanted)
        if link:
            self.commit(f"Insert {name}", wiring.splice(self.diagram, link, name, block), project, [name])
            return
        diagram = wiring.rewired(self.diagram, blocks={name: block})
        spot = free_spot(diagram, self.canvas.drawing.positions, name, (snapped(at[0]), snapped(at[1])))
        self.canvas.keeps_fit = False
        self.commit(f"Add {name}", diagrams.positioned(diagram, {name: spot}), project, [name])

    def splice_loose(self, name: str, link: Link) -> None:
        block = self.diagram.blocks[name].but(at=None)
        diagram = wiring.splice(self.diagram, link, name, block)
        self.commit(f"Insert {name}", diagram, select=[name])

    def link(self, source: str, target: str, two_way: bool = False) -> None:
        self.commit(f"Link {source} to {target}", wiring.connect(self.diagram, source, target, two_way))

    def link_selection(self) -> None:
        chosen, diagram = self.canvas.selection, self.diagram
        if len(chosen) < 2:
            raise StandfastError("select two or more blocks, in the order in which to link them")
        for source, target in pairwise(chosen):
            diagram = wiring.connect(diagram, source, target)
        self.commit("Link blocks", diagram)

    def switch_two_way(self) -> None:
        if (link := self.canvas.selected_link) is None:
            raise StandfastError("select a link")
        if self.canvas.drawing.is_two_way(link):
            self.commit("Make link one-way", wiring.rewired(self.diagram, drop=[link[::-1]]))
        else:
            self.commit("Make link two-way", wiring.connect(self.diagram, *link, two_way=True))

    def delete(self, verb: str = "Delete") -> None:
        if link := self.canvas.selected_link:
            self.commit("Delete link", wiring.rewired(self.diagram, drop=[link, link[::-1]]), select=[])
        elif chosen := self.selected_blocks:
            left = diagrams.delete_blocks(self.document.project, self.name, chosen, self.document.catalogue)
            self.commit(f"{verb} {called(chosen)}", left.diagrams[self.name], left, [])

    def make_vote(self, required: int, size: int) -> None:
        """Make the selection `required` out of `size`; only a train, or a block of one part, can change its size."""
        chosen = self.selected_blocks
        block = self.diagram.blocks[first := self.diagram.original(chosen[0])]
        if len(chosen) > 1:
            partial = have_capacities(self.document.project, self.name, chosen)
            diagram = wiring.make_vote(self.diagram, chosen, required, name := self._fresh("Vote 1"), partial)
            self.commit(f"Make {required} out of {size}", diagram, select=[name] if name in diagram.blocks else chosen)
        elif isinstance(block, UnitsBlock):
            units = block.units if size == block.size else dict.fromkeys(block.units, size)
            self.change_block(first, "vote", {"units": units, "required": required})
        elif isinstance(block, SubDiagram):
            self.change_block(first, "vote", {"count": size, "required": required})
        else:
            self.change_block(chosen[0], "vote", {"junction": required})

    def wrap(self) -> None:
        project = self.document.project
        name = fresh_name("Subsystem 1", project.diagrams, self.diagram.blocks)
        wrapped = wrapping.wrap(project, self.name, self.selected_blocks, name, self.document.catalogue)
        self.commit(f"Wrap in {name}", wrapped.diagrams[self.name], wrapped, [name])

    def make_dependent(self) -> None:
        chosen = self.selected_blocks
        self.commit(f"Make {called(chosen)} dependent", groups.join(self.diagram, chosen))

    def switch_standby(self) -> None:
        """Let the spares of the selected blocks wait or, if they all do, run. A block that has none gets one."""
        chosen = {name: block for name, block in self.selected_originals().items() if isinstance(block, Hardware)}
        if not chosen:
            raise StandfastError("select a block of units, or a train")
        waits = not all(block.standby for block in chosen.values())
        blocks = {
            name: diagrams.with_standby(block) if waits else block.but(standby=None) for name, block in chosen.items()
        }
        step = f"Make the spares of {called(list(chosen))} {'wait' if waits else 'run'}"
        self.commit(step, wiring.rewired(self.diagram, blocks=blocks))

    def separate(self) -> None:
        chosen = self.selected_blocks
        self.document.apply(f"Make {called(chosen)} independent", lambda p: causes.release(p, self.name, chosen))

    def new_mirror(self) -> tuple[str, Block]:
        chosen = self.selected_blocks
        if len(chosen) != 1 or isinstance(self.diagram.blocks[chosen[0]], Junction):
            raise StandfastError("select one block of hardware to mirror")
        original = self.diagram.original(chosen[0])
        return f"{original[:180]} mirror", Mirror(mirror=original)

    def change_block(self, name: str, what: str, changes: Mapping[str, object]) -> None:
        project, old, catalogue = self.document.project, self.diagram.blocks[name], self.document.catalogue
        diagram = wiring.rewired(self.diagram, blocks={name: (new := old.but(**changes))})
        if dropped := set(getattr(old, "units", ())).difference(getattr(new, "units", ())):
            project = without_abandoned(
                diagrams.put_diagram(project, self.name, diagram, catalogue), dropped, catalogue
            )
        self.commit(f"Set {what} of {name}", diagram, project)

    def mix_in(self, name: str, part: str | None) -> None:
        """Add a unit to a block: of this part, or of a new one that starts as a copy of the block's own."""
        project, block = self.document.project, self.diagram.blocks.get(name)
        if not isinstance(block, UnitsBlock):
            raise StandfastError(f'"{name}" is not a block of units')
        if part is None:
            own = next(iter(block.units))
            project = put_part(project, part := fresh_name(own, project.parts), project.parts[own])
        diagram = wiring.rewired(self.diagram, blocks={name: diagrams.with_unit_more(block, part)})
        self.commit(f"Add {part} to {name}", diagram, project, [name])

    def rename(self, old: str, new: str) -> None:
        catalogue = self.document.catalogue
        renamed = diagrams.rename_block(self.document.project, self.name, old, new, catalogue)
        if new != old:
            renamed = diagrams.name_after_train(renamed, self.name, new, catalogue)
            self.document.apply(f"Rename {old}", lambda _: name_after_block(renamed, self.name, new, catalogue))

    def give_own_part(self, name: str, shared: str) -> None:
        """Put in a block, for a part that other blocks use too, a copy that can be changed alone."""
        project, block = self.document.project, self.diagram.blocks[name]
        assert isinstance(block, UnitsBlock)
        own = fresh_name(name, project.parts)
        diagram = diagrams.with_units(self.diagram, {name: rekeyed(block.units, shared, own, "part")})
        self.commit(f"Give {name} its own part", diagram, put_part(project, own, project.parts[shared]))

    def place(self, step: str, move: Callable[[Position], Position]) -> None:
        """Move each selected block."""
        drawn = self.canvas.drawing.positions
        moved = {name: move(drawn[name]) for name in self.canvas.selection}
        if any(at != drawn[name] for name, at in moved.items()):
            self.canvas.keeps_fit = False
            self.commit(f"{step} {called(self.canvas.selection)}", diagrams.positioned(self.diagram, drawn | moved))

    def move_by(self, dx: float, dy: float) -> None:
        self.place("Move", lambda at: (at[0] + dx, at[1] + dy))

    def align(self, in_row: bool) -> None:
        """Line the selection up with the block that was selected first."""
        if len(self.canvas.selection) < 2:
            raise StandfastError("select two or more blocks to align")
        x, y = self.canvas.drawing.positions[self.canvas.selection[0]]
        self.place("Align", lambda at: (at[0], y) if in_row else (x, at[1]))

    def tidy(self) -> None:
        diagram = diagrams.positioned(self.diagram, dict.fromkeys(self.canvas.drawing.names))
        self.canvas.keeps_fit = True
        self.document.apply(
            "Tidy", lambda project: diagrams.put_diagram(project, self.name, diagram, self.document.catalogue)
        )
        self.canvas.refit()


def called(names: list[str]) -> str:
    return names[0] if len(names) == 1 else writing.counted(len(names), "block")
