"""The fields of the dependent group that the selected blocks belong to."""

from PySide6.QtWidgets import QPushButton

from standfast.gui.canvas.commands import DiagramCommands
from standfast.gui.panels.form import ChoiceField, Form, TextField
from standfast.reliability.edits import dependence
from standfast.reliability.project.dependence import FAMILY_NAMES, Dependence, Family
from standfast.reliability.text import reading, writing

_FAMILIES = {label: family for family, label in FAMILY_NAMES.items()}
_ABOUT: dict[Family, str] = {
    "fgm": "Weak dependence, among all the units at once and no fewer. θ runs from −1 to 1; 0 is none.",
    "clayton": "Long lives go together. The larger θ, the stronger; near 0 is none.",
    "gumbel": "Early failures go together. The larger θ, the stronger; 1 is none.",
    "frank": "Alike at all ages. The larger θ, the stronger; near 0 is none.",
}


def selected_group(commands: DiagramCommands) -> str | None:
    """The group that all selected blocks are in, if there is one."""
    groups = {commands.diagram.group_of(name) for name in commands.selected_blocks}
    return groups.pop() if len(groups) == 1 else None


def add_dependence_fields(form: Form, commands: DiagramCommands) -> None:
    def name() -> str:
        return selected_group(commands) or ""

    def group() -> Dependence:
        return commands.diagram.dependence[name()]

    def rename(new: str) -> None:
        commands.commit(f"Rename {name()}", dependence.rename_group(commands.diagram, name(), new))

    def set_copula(label: str) -> None:
        commands.commit(f"Set copula of {name()}", dependence.with_copula(commands.diagram, name(), _FAMILIES[label]))

    def set_theta(text: str) -> None:
        commands.commit(
            f"Set θ of {name()}", dependence.with_theta(commands.diagram, name(), reading.read_number(text))
        )

    form.add_heading("Dependence")
    form.add(TextField("Group", name, rename))
    form.add(ChoiceField("Copula", lambda: _FAMILIES, lambda: FAMILY_NAMES[group().copula], set_copula))
    form.add(TextField("θ", lambda: writing.editable(group().theta), set_theta))
    form.add_text(lambda: f"Joins the lives of the units in {writing.names(group().blocks)}. {_ABOUT[group().copula]}")
    leave = QPushButton("Make independent")
    leave.clicked.connect(lambda: commands.document.attempt(commands.separate))
    form.add_widget(leave)
