"""Edits to a project's parts and resources. References in blocks and studies follow."""

import re
from collections.abc import Iterable

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.diagrams import blocks_that, check_unused, with_each_block
from standfast.reliability.edits.naming import rekeyed, without
from standfast.reliability.edits.studies import studies_renamed, studies_using
from standfast.reliability.project.diagram import Block, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.project.placeholders import placeholder_part
from standfast.reliability.studies.declaration import Catalogue


def starter_part(project: Project) -> Part:
    return placeholder_part(project.resources if project.parts else ["cost"])


def _is_unnamed(part: str) -> bool:
    return bool(re.fullmatch(r"Part \d+", part))


def without_abandoned(project: Project, names: Iterable[str], catalogue: Catalogue) -> Project:
    """Without those of some parts that came with a new block, were never touched, and are no longer used."""
    for name in names:
        is_untouched = _is_unnamed(name) and project.parts[name] == starter_part(project)
        if is_untouched and not (blocks_using(project, name) or studies_using(project, "part", name, catalogue)):
            project = project.but(parts=without(project.parts, name))
    return project


def put_part(project: Project, name: str, part: Part) -> Project:
    return project.but(parts={**project.parts, name: part})


def blocks_using(project: Project, part: str) -> list[tuple[str, str]]:
    return blocks_that(project, lambda block: type(block) is UnitsBlock and part in block.units)


def rename_part(project: Project, old: str, new: str, catalogue: Catalogue) -> Project:
    def follow(block: Block) -> Block:
        if type(block) is UnitsBlock and old in block.units:
            return block.but(units=rekeyed(block.units, old, new, "part"))
        return block

    return project.but(
        parts=rekeyed(project.parts, old, new, "part"),
        diagrams=with_each_block(project, follow),
        studies=studies_renamed(project, "part", {old: new}, catalogue),
    )


def name_after_block(project: Project, diagram: str, name: str, catalogue: Catalogue) -> Project:
    """Give a block's name to its part, if that is the block's alone and still has a name such as "Part 2"."""
    block = project.diagrams[diagram].blocks[name]
    if type(block) is not UnitsBlock or len(block.units) > 1 or name in project.parts:
        return project
    (part,) = block.units
    takes_name = _is_unnamed(part) and len(blocks_using(project, part)) == 1
    return rename_part(project, part, name, catalogue) if takes_name else project


def remove_part(project: Project, name: str, catalogue: Catalogue) -> Project:
    check_unused("part", name, blocks_using(project, name), studies_using(project, "part", name, catalogue))
    return project.but(parts=without(project.parts, name))


def add_resource(project: Project, name: str) -> Project:
    _check_new_resource(project, name)
    if not project.parts:
        raise StandfastError("add a part first; resources belong to parts")
    return project.but(parts={n: part.but(resources={**part.resources, name: 0}) for n, part in project.parts.items()})


def rename_resource(project: Project, old: str, new: str, catalogue: Catalogue) -> Project:
    if new != old:
        _check_new_resource(project, new)
    parts = {n: part.but(resources=rekeyed(part.resources, old, new, "resource")) for n, part in project.parts.items()}
    return project.but(parts=parts, studies=studies_renamed(project, "resource", {old: new}, catalogue))


def remove_resource(project: Project, name: str, catalogue: Catalogue) -> Project:
    check_unused("resource", name, [], studies_using(project, "resource", name, catalogue))
    return project.but(
        parts={n: part.but(resources=without(part.resources, name)) for n, part in project.parts.items()}
    )


def _check_new_resource(project: Project, name: str) -> None:
    if name in project.resources:
        raise StandfastError(f'there is already a resource "{name}"')
