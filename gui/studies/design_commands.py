"""What can be done with a chosen design. Each command is one undo step."""

from standfast.gui.page import Page, PageKey
from standfast.gui.studies.design_panel import DesignPanel
from standfast.reliability.base.record import LONGEST_NAME
from standfast.reliability.base.text import writing
from standfast.reliability.comparison.orders.compare import COMPARE, pair_inputs
from standfast.reliability.edits.baselines import with_baselines
from standfast.reliability.edits.choosing import choose_design, pick, stored_design
from standfast.reliability.edits.copies import copied_along, duplicate, is_duplicate
from standfast.reliability.edits.designs import with_design
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.edits.studies import put_study
from standfast.reliability.project.model import Project
from standfast.reliability.studies.proposal import Proposal


class DesignCommands:
    """The panel and the project agree on the chosen design, so that the report has the one that the window shows."""

    def __init__(self, page: Page, panel: DesignPanel) -> None:
        self._page, self._panel, self._document = page, panel, page.document
        self._diagram = panel.offer.diagram
        self._followed: object = None
        panel.picked.connect(self._store)
        panel.apply_requested.connect(lambda: self._document.attempt(self.apply))
        panel.compare_requested.connect(lambda: self._document.attempt(self.compare))
        panel.keep_requested.connect(lambda: self._document.attempt(self.keep))

    def follow(self) -> None:
        """Show the project's choice, if that has changed other than through the panel."""
        project = self._document.project
        if self._choice_in(project) != self._followed:
            self._followed = self._choice_in(project)
            self._panel.show_design(pick(project, self._panel.offer).place)

    def _choice_in(self, project: Project) -> object:
        return stored_design(project, self._diagram), project.report.budget

    def _chosen(self) -> Project:
        """The project with the panel's design as the chosen one."""
        project = choose_design(self._document.project, self._page.name, self._panel.pair[0])
        self._followed = self._choice_in(project)
        return project

    def _store(self) -> None:
        self._document.apply(f"Choose a design of {self._page.name}", lambda _: self._chosen(), is_tentative=True)

    def apply(self) -> None:
        proposal = self._panel.pair[0]
        self._page.go_to.emit(PageKey("diagram", self._diagram), None)
        before = self._chosen()
        built = self._built(before, proposal, self._diagram)
        kept = with_baselines(before, built, self._document.catalogue)
        self._document.apply(f"Apply {proposal.label.lower()} of {self._page.name}", lambda _: kept.project)
        notes = []
        if own := [title for title in built.diagrams if title not in before.diagrams]:
            notes.append(f"The trains that changed now use {writing.names(own)}, so that others stay as they were.")
        if kept.studies:
            copies, studies = writing.names(kept.copies), writing.names(kept.studies)
            notes.append(f"What was drawn before is kept as {copies}, for the comparison in {studies}.")
        if notes:
            self._document.noted.emit(" ".join(notes))

    def keep(self) -> None:
        proposal = self._panel.pair[0]
        before = self._chosen()
        name = self._name(before, proposal)
        self._document.apply(f"Keep {name}", lambda _: self._built(before, proposal, name))
        self._page.go_to.emit(PageKey("diagram", name), None)
        if note := copied_along(before, self._document.project, name):
            self._document.noted.emit(note)

    def compare(self) -> None:
        """Keep both designs as diagrams, and open a study of their stochastic orders."""
        project, names = self._document.project, []
        for proposal in self._panel.pair[::-1]:
            names.append(
                name := self._diagram if proposal is self._panel.offer.present else self._name(project, proposal)
            )
            project = self._built(project, proposal, name)
        this, other = (proposal.label for proposal in self._panel.pair)
        title = fresh_name(f"{this} against {other.lower()}", project.studies)
        project = put_study(project, title, COMPARE, pair_inputs(project, *names))
        self._document.apply(f"Add study {title}", lambda _: project)
        self._page.go_to.emit(PageKey("study", title), None)

    def _name(self, project: Project, proposal: Proposal) -> str:
        """The design's own name, unless another diagram has that."""
        wanted = f"{self._diagram[: LONGEST_NAME - 30]} ({proposal.label.lower()})"
        built = with_design(project, self._diagram, proposal.units, proposal.standby)
        is_kept = is_duplicate(built, self._diagram, built.diagrams[self._diagram], wanted)
        return wanted if is_kept else fresh_name(wanted, project.diagrams)

    def _built(self, project: Project, proposal: Proposal, name: str) -> Project:
        if name not in project.diagrams:
            project = duplicate(project, "diagram", self._diagram, name)
        return with_design(project, name, proposal.units, proposal.standby)
