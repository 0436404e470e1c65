"""The designs in a report: one name for each, and the chosen one on the first page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from standfast.gui.report.findings import Findings
from standfast.gui.report.model import Item, Text
from standfast.reliability.base.text import writing
from standfast.reliability.edits.choosing import (
    AS_DRAWN,
    Identities,
    Identity,
    Pick,
    choosing_study,
    pick,
    stored_design,
)
from standfast.reliability.project.model import Project
from standfast.reliability.studies.design_names import design_names, with_design_names
from standfast.reliability.studies.proposal import Offer

_MOST_CHANGES = 6


def _offers(project: Project, findings: Findings) -> dict[str, Offer]:
    """By study, with those first in which a design was chosen."""
    offers = {name: result.offer for name, (result, _) in findings.studies.items() if result.offer}
    return dict(sorted(offers.items(), key=lambda item: project.studies[item[0]].chosen_design is None))


def with_one_name_each(project: Project, findings: Findings) -> Findings:
    """A design that several studies offer has, in them all, the number that the first gave it."""
    known: dict[tuple[str, Identity], str] = {}
    studies = dict(findings.studies)
    for study, offer in _offers(project, findings).items():
        result, plots = studies[study]
        identities = Identities(project, offer.diagram)
        own = design_names(result)
        keys = [(offer.diagram, identities.of(proposal)) for proposal in offer.proposals]
        names = [known.get(key, name) for key, name in zip(keys, own, strict=True)]
        if names != own:
            studies[study] = with_design_names(result, names), plots
        for key, name in zip(keys, own, strict=True):
            known.setdefault(key, f'{name} of "{study}"')
    return replace(findings, studies=studies)


def chosen_designs(project: Project, findings: Findings) -> Iterator[Item]:
    """Those that the user chose, one for each diagram; if there are none, that of the first allocation."""
    offers = _offers(project, findings)
    diagrams = dict.fromkeys(offer.diagram for offer in offers.values() if stored_design(project, offer.diagram))
    if diagrams:
        yield Text("subsection", "Chosen design" if len(diagrams) == 1 else "Chosen designs")
        for diagram in diagrams:
            own = {study: offer for study, offer in offers.items() if offer.diagram == diagram}
            yield Text("paragraph", _stored(project, diagram, own))
    elif offers:
        study, offer = next(iter(offers.items()))
        picked = pick(project, offer)
        yield Text("subsection", "Chosen design" if picked.is_chosen else "Suggested design")
        yield Text("paragraph", _described(project, study, offer, picked))


def _stored(project: Project, diagram: str, offers: Mapping[str, Offer]) -> str:
    for study, offer in offers.items():
        picked = pick(project, offer)
        if picked.is_chosen:
            return _described(project, study, offer, picked)
    stored = stored_design(project, diagram)
    assert stored is not None
    if Identities(project, diagram).of(stored) == AS_DRAWN:
        return f'The design that was chosen for "{diagram}" is the design as drawn.'
    return (
        f'The design that was chosen for "{diagram}" is not among those that this report finds. '
        f'Choose one again in the study "{choosing_study(project, diagram)}".'
    )


def _described(project: Project, study: str, offer: Offer, picked: Pick) -> str:
    design, present = offer.proposals[picked.place], offer.present
    start = f'For "{offer.diagram}", {design.label[0].lower()}{design.label[1:]}'
    if '"' not in design.label:
        start += f' of "{study}"'
    if picked.reason:
        start += f", {picked.reason},"
    changes = [f"{block}: {text}" for block, text in offer.changes(design, present).items()]
    if not changes:
        return f"{start} is the design as drawn."
    chance, _, *amounts = offer.figures(design, present)
    costs = []
    for resource, line in zip(design.usage, amounts, strict=True):
        unit = f" {project.currency}" if project.currency and resource == project.price else ""
        if line.change:
            costs.append(f"{line.label} goes from {line.other} to {line.this}{unit} ({line.change}).")
    gain = f"{chance.label} goes from {chance.other} to {chance.this}"
    is_long_run = offer.words[0] == "availability" and project.studies[study].inputs.get("time") is None
    is_repaired = any(project.parts[part].repairable for part in present.bill)
    if is_long_run and is_repaired and present.failure >= 0:
        gain += f", or from {writing.downtime(present.failure)} to {writing.downtime(design.failure)} down a year"
    return " ".join([f"{start} makes these changes. {_first_of(changes)}.", *costs, f"{gain}."])


def _first_of(changes: Sequence[str]) -> str:
    listed = "; ".join(changes[:_MOST_CHANGES])
    return listed if len(changes) <= _MOST_CHANGES else f"{listed}; and {len(changes) - _MOST_CHANGES} more"
