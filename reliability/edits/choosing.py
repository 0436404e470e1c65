"""Which of the designs that a study offers is the chosen one. A design is known by what it holds."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.project.choice import ChosenDesign
from standfast.reliability.project.diagram import Hardware, Standby, SubDiagram
from standfast.reliability.project.model import Project
from standfast.reliability.project.references import locate
from standfast.reliability.studies.proposal import Offer, Proposal

Identity = frozenset[tuple[str, Hashable]]
"""What a design holds in each block in which it differs from the diagram as drawn. Any study gives it the same."""

AS_DRAWN: Identity = frozenset()


class Identities:
    """Tells apart the designs of one diagram."""

    def __init__(self, project: Project, diagram: str) -> None:
        self._diagrams, self._diagram = project.diagrams, diagram
        self._drawn: dict[str, Hardware | None] = {}

    def of(self, design: Proposal | ChosenDesign) -> Identity:
        changes = set()
        for path, units in design.units.items():
            block = self._block(path)
            held = _holding(block, units, design.standby.get(path))
            if block is None or held != _holding(block, block.held, block.standby):
                changes.add((path, held))
        return frozenset(changes)

    def _block(self, path: str) -> Hardware | None:
        """None if it is gone."""
        if path not in self._drawn:
            self._drawn[path] = self._located(path) if self._diagram in self._diagrams else None
        return self._drawn[path]

    def _located(self, path: str) -> Hardware | None:
        try:
            _, source = locate(self._diagrams, self._diagram, path, trains_too=True)
        except StandfastError:
            return None
        block = self._diagrams[source.diagram].blocks[source.block]
        return block if isinstance(block, Hardware) else None


def _holding(block: Hardware | None, units: Mapping[str, int], standby: Standby | None) -> Hashable:
    """A train's diagram may be a copy under another name. Units have an order only if some wait."""
    if isinstance(block, SubDiagram):
        return sum(units.values()), standby
    return tuple(units.items() if standby else sorted(units.items())), standby


def choose_design(project: Project, study: str, proposal: Proposal) -> Project:
    """A diagram has one chosen design. It takes the place of another study's, and of the report's budget."""
    diagram = project.studies[study].inputs.get("diagram")
    studies = dict(project.studies)
    if (other := choosing_study(project, diagram)) is not None:
        studies[other] = studies[other].but(chosen_design=None)
    units = {block: dict(held) for block, held in proposal.units.items()}
    studies[study] = studies[study].but(chosen_design=ChosenDesign.of(units=units, standby=dict(proposal.standby)))
    return project.but(studies=studies, report=project.report.but(budget=None))


def without_chosen_designs(project: Project) -> Project:
    return project.but(studies={name: entry.but(chosen_design=None) for name, entry in project.studies.items()})


def choosing_study(project: Project, diagram: object) -> str | None:
    """The study in which the design of a diagram was chosen, if one was."""
    for name, entry in project.studies.items():
        if entry.chosen_design and entry.inputs.get("diagram") == diagram:
            return name
    return None


def stored_design(project: Project, diagram: str) -> ChosenDesign | None:
    study = choosing_study(project, diagram)
    return None if study is None else project.studies[study].chosen_design


class Pick(NamedTuple):
    """The `place` of a proposal, and the `reason` to show that one. Unless it `is_chosen`, it only stands in."""

    place: int
    reason: str
    is_chosen: bool


def pick(project: Project, offer: Offer) -> Pick:
    """The design that the user chose, if the offer has it; else the best within the report's budget, or the knee."""
    proposals, budget = offer.proposals, project.report.budget
    stored = stored_design(project, offer.diagram)
    if stored:
        identities = Identities(project, offer.diagram)
        wanted = identities.of(stored)
        for place, proposal in enumerate(proposals):
            if identities.of(proposal) == wanted:
                return Pick(place, "", is_chosen=True)
    if not offer.traded or len(proposals) == 1:
        return Pick(offer.first, "the only one offered", is_chosen=not stored)
    if budget is None:
        return Pick(offer.first, "at the knee of the front" if offer.first else "the first of the front", False)
    spent = [proposal.usage[offer.traded] for proposal in proposals]
    money = writing.grouped(writing.editable(budget))
    within = [place for place, amount in enumerate(spent) if amount <= budget]
    if not within:
        return Pick(spent.index(min(spent)), f"the cheapest, though it is over the budget of {money}", not stored)
    best = min(within, key=lambda place: proposals[place].failure)
    return Pick(best, f"the best within a budget of {money}", not stored)
