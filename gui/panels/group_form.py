"""The fields of the groups that the selected blocks belong to: dependent groups and common causes.

A cause may be that of an enclosing diagram, and a train shows those that reach into it.
"""

from collections.abc import Callable

from PySide6.QtWidgets import QPushButton

from standfast.gui.canvas.commands import DiagramCommands
from standfast.gui.panels.entry_form import add_entries
from standfast.gui.panels.fields import ChoiceField, TextField
from standfast.gui.panels.form import Form
from standfast.reliability.base.text import reading, writing
from standfast.reliability.distributions.catalogue import CopulaFamily
from standfast.reliability.edits import causes, groups
from standfast.reliability.edits.block_entries import further_entries
from standfast.reliability.edits.following import units_along
from standfast.reliability.edits.sharing import GroupPlace, route_of
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.dependence import FAMILY_NAMES
from standfast.reliability.project.diagram import Diagram, Group, GroupKey, SubDiagram

_MOST_SHOWN = 8
_FAMILIES = {label: family for family, label in FAMILY_NAMES.items()}
_ABOUT: dict[CopulaFamily, str] = {
    "fgm": "Weak dependence, among all the units at once and no fewer. θ runs from −1 to 1; 0 is none.",
    "clayton": "Long lives go together. The larger θ, the stronger; near 0 is none.",
    "gumbel": "Early failures go together. The larger θ, the stronger; 1 is none.",
    "frank": "Alike at all ages. The larger θ, the stronger; near 0 is none.",
}


def selected_groups(commands: DiagramCommands) -> list[GroupPlace]:
    """The groups that all selected blocks are in."""
    held = commands.ties.groups
    first, *others = [held.get(name, []) for name in commands.selected_originals()] or [[]]
    return [place for place in first if all(place in places for places in others)][:_MOST_SHOWN]


def add_group_fields(form: Form, commands: DiagramCommands) -> None:
    """Adds nothing unless the selection has a group."""
    for position in range(len(selected_groups(commands))):
        _GroupFields(commands, position).add_to(form)


class _GroupFields:
    def __init__(self, commands: DiagramCommands, position: int) -> None:
        self._commands, self._position, self._document = commands, position, commands.document

    @property
    def _place(self) -> GroupPlace:
        return selected_groups(self._commands)[self._position]

    @property
    def _group(self) -> Group:
        return self._document.project.diagrams[self._place.diagram].groups[self._place.key]

    def _edit(self, verb: str, change: Callable[[Diagram, GroupKey], Diagram]) -> None:
        title, key = self._place
        changed = change(self._document.project.diagrams[title], key)
        self._document.apply(f"{verb} {key.name}", lambda p: p.but(diagrams={**p.diagrams, title: changed}))

    def _set(self, label: str, **changes: object) -> None:
        self._edit(f"Set {label} of", lambda diagram, key: groups.changed(diagram, key, **changes))

    def _number(self, label: str, field: str) -> TextField:
        return TextField(
            label,
            lambda: writing.editable(getattr(self._group, field)),
            lambda text: self._set(label, **{field: reading.read_number(text)}),
        )

    def _name(self, label: str) -> TextField:
        return TextField(
            label,
            lambda: self._place.key.name,
            lambda new: self._edit("Rename", lambda diagram, key: groups.rename_group(diagram, key, new)),
        )

    def add_to(self, form: Form) -> None:
        self._add_dependence(form) if self._place.key.kind == "dependence" else self._add_cause(form)
        unit, entries = self._document.project.time_unit, further_entries(type(self._group))
        add_entries(form, entries, unit, lambda: self._group, lambda entry, new: self._set(entry.name, **dict(new)))
        if any(isinstance(block, SubDiagram) for block in self._commands.selected_originals().values()):
            form.add_widget(leave := QPushButton("Remove this cause"))
            leave.clicked.connect(self._remove)
        else:
            form.add_widget(leave := QPushButton("Make independent"))
            leave.clicked.connect(lambda: self._document.attempt(self._commands.separate))

    def _remove(self) -> None:
        place = self._place
        self._document.apply(f"Remove {place.key.name}", lambda project: causes.remove_group(project, place))

    def _add_dependence(self, form: Form) -> None:
        def copula() -> CopulaFamily:
            return self._commands.diagram.dependence[self._place.key.name].copula

        def set_copula(label: str) -> None:
            self._edit("Set copula of", lambda diagram, key: groups.with_copula(diagram, key, _FAMILIES[label]))

        form.add_heading("Dependence")
        form.add(self._name("Group"))
        form.add(ChoiceField("Copula", lambda: _FAMILIES, lambda: FAMILY_NAMES[copula()], set_copula))
        form.add(self._number("θ", "theta"))
        form.add_text(
            lambda: f"Joins the lives of the units in {writing.names(self._group.blocks)}. {_ABOUT[copula()]}"
        )

    def _add_cause(self, form: Form) -> None:
        def extent() -> str | None:
            extents = self._extents()
            return (
                next(label for label in extents if extents[label] == self._place.diagram) if len(extents) > 1 else None
            )

        def set_extent(label: str) -> None:
            place, title, to = self._place, self._commands.name, self._extents()[label]
            if to != place.diagram:
                step = f"Set what {place.key.name} strikes"
                self._document.apply(step, lambda project: causes.move_cause(project, place, title, to))

        form.add_heading("Common cause")
        form.add(self._name("Cause"))
        form.add(self._number("Share β", "beta"), "From 0 to 1, or a percentage.")
        form.add(
            TextField("Detected βD", self._beta_detected, self._set_beta_detected, "as β"),
            "The share for failures that are detected at once, which all are without a proof test. If empty, β.",
        )
        form.add(
            ChoiceField("Strikes", self._extents, extent, set_extent),
            "Whether each copy of this diagram has a shock of its own, or one shock strikes them all.",
        )
        form.add_text(self._meaning)

    def _beta_detected(self) -> str | None:
        """It shows only where a failure can be hidden, or it is in use."""
        cause, project = self._group, self._document.project
        assert isinstance(cause, CommonCause)
        if cause.beta_detected is not None:
            return writing.editable(cause.beta_detected)
        return "" if any(part.is_tested for part in project.parts.values()) else None

    def _set_beta_detected(self, text: str) -> None:
        self._set("Detected βD", beta_detected=reading.read_number(text) if text.strip() else None)

    def _units(self, title: str, texts: list[str] | tuple[str, ...]) -> int:
        diagrams = self._document.project.diagrams
        return sum(units_along(diagrams, route_of(diagrams, title, text)) for text in texts)

    def _extents(self) -> dict[str, str]:
        """The diagrams that could have this cause, by what it would then strike."""
        sharing, title, place = self._commands.sharing, self._commands.name, self._place
        if not self._commands.trail or (inner := causes.members_inside(sharing, place, title)) is None:
            return {}
        found = {"Each copy on its own": title} if place.diagram == title or self._units(title, inner) > 1 else {}
        for top in dict.fromkeys([*(step.diagram for step in reversed(self._commands.trail)), place.diagram]):
            if top != title and ((copies := causes.copies_in(sharing, top, title)) > 1 or top == place.diagram):
                found[f"All {copies} copies in {top}"] = top
        return found

    def _meaning(self) -> str:
        title, blocks = self._place.diagram, self._group.blocks
        has_paths = any(text not in self._document.project.diagrams[title].blocks for text in blocks)
        units = f"{writing.whole(self._units(title, blocks))} units" if has_paths else "the units"
        where = f' of "{title}"' * (title != self._commands.name)
        return f"This share of the hazard is one shock that fails all {units} in {writing.names(blocks)}{where}."
