"""What is written on a block, and in its tooltip."""

from collections.abc import Sequence

from standfast.gui.canvas.ties import Ties
from standfast.reliability.base.text import writing
from standfast.reliability.edits.block_entries import NOTES, further_texts
from standfast.reliability.edits.entries import summaries
from standfast.reliability.edits.part_fields import OPTIONAL
from standfast.reliability.project.diagram import Block, Junction, Mirror, Standby, SubDiagram, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.references import Source


def short_vote(required: int, size: int) -> str:
    return f"down if {size - required + 1} fail{'s' * (size == required)}" if required <= size else "cannot be met"


def contents(name: str, block: Block) -> str:
    if isinstance(block, UnitsBlock):
        return (
            next(iter(block.units))
            if block.size == 1 or block.units.keys() == {name}
            else writing.units(block.units.items())
        )
    if isinstance(block, SubDiagram):
        return f"▸ {block.count} × {block.diagram}" if block.count > 1 else f"▸ {block.diagram}"
    if isinstance(block, Mirror) and block.owner:
        return f"from {block.owner}" if name == block.mirror else f"{block.mirror} of {block.owner}"
    return f"same as {block.mirror}" if isinstance(block, Mirror) else ""


def description(block: Block, incoming: int, time_unit: str) -> tuple[str, str]:
    """What a block holds and what it needs, in full."""
    if isinstance(block, Junction):
        holds, needs = "Junction", [writing.vote(block.junction, incoming)]
        if block.partial:
            needs.append("passes partial output")
    elif isinstance(block, Mirror):
        holds, needs = f"The same hardware as {block.mirror}" + f" in {block.owner}" * bool(block.owner), []
    else:
        if isinstance(block, UnitsBlock):
            holds = writing.units(block.units.items())
        else:
            holds = f"{block.count} copies of {block.diagram}" if block.count > 1 else f"Sub-diagram {block.diagram}"
        needs = [writing.vote(block.required, block.size)] * (block.size > 1)
        needs += [block.standby.description] if block.standby else []
        needs += ["staggered tests"] * block.stagger
    return holds, "; ".join([*needs, *further_texts(block, time_unit)])


def sharers(title: str, mirrors: Sequence[Source]) -> str:
    """Who else has the hardware of a block of the diagram `title`."""
    beside = writing.names(mirror.block for mirror in mirrors if mirror.diagram == title)
    inside = writing.names(dict.fromkeys(mirror.diagram for mirror in mirrors if mirror.diagram != title))
    sentences = [f"Shared by every copy of {inside}."] * bool(inside) + [f"Drawn again as {beside}."] * bool(beside)
    return " ".join(sentences)


def tooltip_lines(project: Project, title: str, ties: Ties, name: str, incoming: int) -> list[str]:
    diagram = project.diagrams[title]
    lines = [name, *description(diagram.blocks[name], incoming, project.time_unit)]
    lines += (f"{entry.name}: {text}" for entry in NOTES if (text := entry.value(diagram.blocks[name])))
    for part in list(getattr(diagram.blocks[name], "units", ()))[:6]:
        if made_up := project.parts[part].placeholder_text:
            lines.append(f"Placeholder {made_up} for {part}: type over them, or accept them.")
        for label, text in summaries(project.parts[part], OPTIONAL, project.time_unit, project.capacity_unit).items():
            lines.append(f"{label} of {part}: {', '.join(text.splitlines())}")
    lines.append(sharers(title, ties.mirrors.get(name, ())))
    for owner, key in ties.groups.get(diagram.original(name), [])[:6]:
        where = f' of "{owner}"' * (owner != title)
        lines.append(f'In the {key.noun} "{key.name}"{where}: {project.diagrams[owner].groups[key].description}')
    return lines


def standby_tag(standby: Standby) -> str:
    return (
        f"{standby.warmth} standby"
        + f" · {writing.percent(standby.switch)}" * (standby.switch < 1)
        + " ↩" * standby.switch_back
    )
