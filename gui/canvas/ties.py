"""What ties a diagram's blocks to others, here and in other diagrams: worked out once for each edit, not each paint."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from standfast.gui.canvas.upkeep_tags import upkeep_tags
from standfast.reliability.edits.sharing import GroupPlace, Route, Sharing, path_text
from standfast.reliability.project.model import Project
from standfast.reliability.project.references import Source
from standfast.reliability.rbd.capacity.drawn import capacity_texts


@dataclass(frozen=True)
class Ties:
    """By block: the `mirrors` that lead to it, and the `groups` that hold it or, for a train, blocks inside it.

    `upkeep` says how it is tested or renewed, and `capacities` what its members deliver. `placeholders`
    holds the blocks with made-up figures.
    """

    mirrors: Mapping[str, list[Source]] = field(default_factory=dict)
    groups: Mapping[str, list[GroupPlace]] = field(default_factory=dict)
    tints: Mapping[GroupPlace, int] = field(default_factory=dict)
    upkeep: Mapping[str, str] = field(default_factory=dict)
    capacities: Mapping[str, str] = field(default_factory=dict)
    placeholders: Collection[str] = ()


def ties_of(project: Project, sharing: Sharing, title: str, trail: Route = ()) -> Ties:
    """The causes of the diagrams on the `trail` down to this one come before those of its other users."""
    diagram, near = sharing.diagrams[title], {title, *(step.diagram for step in trail)}
    groups = {name: [GroupPlace(title, key)] for name, key in diagram.memberships.items() if name in diagram.blocks}
    for cause, route in sorted(sharing.reaches, key=lambda reach: reach.cause.diagram not in near):
        for step in route:
            if step.diagram == title and cause not in groups.setdefault(step.block, []):
                groups[step.block].append(cause)
    owners = {place.diagram for places in groups.values() for place in places}
    return Ties(
        {source.block: mirrors for source, mirrors in sharing.mirrors.items() if source.diagram == title},
        groups,
        {GroupPlace(owner, key): i for owner in owners for i, key in enumerate(sharing.diagrams[owner].groups)},
        upkeep_tags(project, title),
        capacity_texts(project, title),
        {name for name, block in diagram.blocks.items() if not made_up.isdisjoint(getattr(block, "units", ()))}
        if (made_up := {name for name, part in project.parts.items() if part.has_placeholder_times})
        else (),
    )


def paths_from_top(sharing: Sharing, title: str, trail: Route) -> dict[str, str]:
    """What a study of the diagram at the top of a trail calls the hardware of each block of the one at its end."""
    above = {step.diagram: trail[:depth] for depth, step in enumerate(trail)} | {title: trail}
    paths = {}
    for name in sharing.diagrams[title].blocks:
        original = sharing.originals.get(here := Source(title, name), here)
        paths[name] = path_text([*above[original.diagram], original] if original.diagram in above else [*trail, here])
    return paths


def trail_into(sharing: Sharing, title: str, trail: Route, name: str) -> tuple[str, Route] | None:
    """The diagram inside a train, or inside the one that a mirror leads to, and the trail down to it."""
    original = sharing.originals.get(here := Source(title, name), here)
    if (train := sharing.trains[original.diagram].get(original.block)) is None:
        return None
    return train.diagram, sharing.way_up(train.diagram, (original, *trail))
