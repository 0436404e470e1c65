"""Keeping the "before" of a comparison when a design is applied to a diagram that it uses."""

from collections.abc import Collection
from typing import NamedTuple

from standfast.reliability.base.record import LONGEST_NAME
from standfast.reliability.edits.copies import copied, diagrams_named
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.edits.studies import studies_renamed
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Catalogue
from standfast.reliability.studies.mentions import mentions


class Baselines(NamedTuple):
    """A project in which some `studies` have been led to `copies` of diagrams as they were."""

    project: Project
    studies: list[str]
    copies: list[str]


def with_baselines(before: Project, after: Project, catalogue: Catalogue) -> Baselines:
    """`after`, with each study that compares diagrams still comparing what it did `before`."""
    changed = _affected(before, after)
    compared = {}
    for name, entry in before.studies.items():
        titles = {found.name for found in mentions(catalogue.of(entry).fields, entry.inputs) if found.noun == "diagram"}
        if len(titles) > 1 and titles & changed:
            compared[name] = titles & changed
    if not compared:
        return Baselines(after, [], [])
    tops = set[str]().union(*compared.values())
    names: dict[str, str] = {}
    for title in _with_named(before, tops):
        if title in changed:
            names[title] = fresh_name(f"{title[: LONGEST_NAME - 30]} (before)", after.diagrams, names.values())
    renamed = studies_renamed(after, "diagram", names, catalogue)
    project = after.but(
        diagrams=after.diagrams | copied(before, names),
        studies=after.studies | {name: renamed[name] for name in compared},
    )
    return Baselines(project, list(compared), [new for old, new in names.items() if old in tops])


def _affected(before: Project, after: Project) -> set[str]:
    """The diagrams that differ, and those that use one that does."""
    changed = {title for title, diagram in before.diagrams.items() if after.diagrams[title] != diagram}
    return {title for title in before.diagrams if changed.intersection(_with_named(before, [title]))}


def _with_named(project: Project, titles: Collection[str]) -> list[str]:
    """Some diagrams, and all that their blocks lead to."""
    found = [title for title in project.diagrams if title in titles]
    for title in found:
        found += sorted(diagrams_named(project.diagrams[title]).difference(found))
    return found
