"""The dialog of the project's settings."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QTabWidget, QWidget

from standfast.gui.dialogs import Prompt
from standfast.gui.document import Document
from standfast.gui.widgets import Label
from standfast.gui.window.time_unit_choice import TimeUnitChoice
from standfast.reliability.base.text import reading, writing
from standfast.reliability.project.reporting import Targets
from standfast.reliability.studies.inputs import describe


def edit_settings(parent: QWidget, document: Document) -> None:
    project = document.project
    title, description = QLineEdit(project.title), QPlainTextEdit(project.description, tabChangesFocus=True)
    mission = QLineEdit(
        writing.editable(project.mission_time) if project.mission_time else "", placeholderText="one year"
    )
    content = QWidget()
    form = QFormLayout(content)
    form.addRow("&Title", title)
    form.addRow("&Description", description)
    author, revision = QLineEdit(project.author), QLineEdit(project.revision)
    unit = TimeUnitChoice(form, project.time_unit)
    unit.add_time(form, "&Mission time", mission)
    form.addRow("", Label("The time at which live results give the reliability.", tone="faint", scale=0.92, wrap=False))
    life = QLineEdit(writing.editable(project.plant_life) if project.plant_life else "", placeholderText="such as 25 y")
    unit.add_time(form, "Plant &life", life)
    form.addRow(
        "", Label("Figures are then means from new, and not the long run.", tone="faint", scale=0.92, wrap=False)
    )
    capacity_unit = QLineEdit(project.capacity_unit, placeholderText="such as % or MW")
    if project.capacity_unit or project.has_capacities:
        form.addRow("&Capacity unit", capacity_unit)
    currency = QLineEdit(project.currency, placeholderText="such as EUR or $", maxLength=20)
    form.addRow("Currenc&y", currency)
    form.addRow("&Author", author)
    form.addRow("&Revision", revision)

    aims, tabs = QFormLayout(page := QWidget()), QTabWidget()
    targets = {key: QLineEdit("" if value is None else writing.editable(value)) for key, value in project.targets}
    aims.addRow(Label("The live results and the report say whether each is met. Any may stay empty.", tone="faint"))
    described = {field.key: field for field in describe(Targets)}
    for key, line in targets.items():
        if described[key].is_time:
            unit.add_time(aims, described[key].label, line)
        else:
            aims.addRow(described[key].label, line)
    tabs.addTab(content, "&General")
    tabs.addTab(page, "Target&s")

    def target(key: str, line: QLineEdit) -> float | None:
        return unit.read_time(line) if described[key].is_time else reading.read_number(line.text())

    def take() -> None:
        changed = unit.applied_to(project, document.catalogue).but(
            title=title.text().strip(),
            description=description.toPlainText().strip(),
            author=author.text().strip(),
            revision=revision.text().strip(),
            currency=currency.text().strip(),
            targets={key: target(key, line) for key, line in targets.items() if line.text().strip()},
            capacity_unit=capacity_unit.text().strip(),
            mission_time=unit.read_time(mission),
            plant_life=unit.read_time(life),
        )
        document.apply("Change project settings", lambda _: changed)

    prompt = Prompt(parent, "Project settings", tabs, take)
    prompt.resize(560, 420)
    title.setFocus()
    prompt.exec()
