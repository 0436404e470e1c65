"""Edits to a project's studies, and keeping their references right when other things change."""

from collections.abc import Mapping
from typing import Any

from standfast.reliability.edits.naming import rekeyed, without
from standfast.reliability.project.choice import ChosenDesign
from standfast.reliability.project.model import Project, StudyEntry
from standfast.reliability.studies.declaration import Catalogue, Study
from standfast.reliability.studies.inputs import Noun
from standfast.reliability.studies.mentions import mentions, renamed


def put_study(
    project: Project, name: str, study: Study[Any], inputs: Mapping[str, Any], chosen: ChosenDesign | None = None
) -> Project:
    """Add or replace a study. Inputs that are None are left out."""
    given = {key: value for key, value in inputs.items() if value is not None}
    study.inputs.checked(given)
    entry = StudyEntry.checked({"kind": study.kind, "chosen_design": chosen, **given})
    return project.but(studies={**project.studies, name: entry})


def set_study_input(project: Project, name: str, key: str, value: object, catalogue: Catalogue) -> Project:
    """Change one input. Another diagram has other blocks, so it resets the inputs that name them."""
    entry = project.studies[name]
    study, inputs = catalogue.of(entry), {**entry.inputs, key: value}
    chosen = entry.chosen_design
    if key == "diagram" and value and value != entry.inputs.get(key):
        chosen = None
        fresh = study.defaults(project, str(value))
        inputs |= {field.key: fresh.get(field.key) for field in study.fields if field.refers == "block"}
    return put_study(project, name, study, inputs | study.follow(project, inputs, key), chosen)


def rename_study(project: Project, old: str, new: str) -> Project:
    return project.but(
        studies=rekeyed(project.studies, old, new, "study"), report=project.report.with_study_renamed(old, new)
    )


def remove_study(project: Project, name: str) -> Project:
    return project.but(studies=without(project.studies, name), report=project.report.with_study_renamed(name, None))


def studies_using(project: Project, noun: Noun, name: str, catalogue: Catalogue) -> list[str]:
    return [
        title
        for title, entry in project.studies.items()
        if any(found[:2] == (noun, name) for found in mentions(catalogue.of(entry).fields, entry.inputs))
    ]


def studies_renamed(
    project: Project, noun: Noun, changes: Mapping[str, str | None], catalogue: Catalogue, diagram: str | None = None
) -> dict[str, StudyEntry]:
    """The studies with names changed or, for None, dropped; only those of one diagram, if it is given."""
    studies = dict(project.studies)
    for title, entry in project.studies.items():
        if changes and diagram in (None, entry.inputs.get("diagram")):
            inputs = renamed(catalogue.of(entry).fields, entry.inputs, noun, changes)
            chosen = entry.chosen_design
            if chosen and noun == "block":
                chosen = chosen.with_blocks_renamed(changes)
            if chosen and noun == "part":
                chosen = chosen.with_parts_renamed(changes)
            studies[title] = StudyEntry.checked({"kind": entry.kind, "chosen_design": chosen, **inputs})
    return studies
