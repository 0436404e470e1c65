"""The dialog of the project's settings."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QTabWidget, QWidget

from standfast.gui.dialogs import Prompt
from standfast.gui.document import Document
from standfast.gui.widgets import Label
from standfast.reliability.base.text import reading, writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project.reporting import Targets


def edit_settings(parent: QWidget, document: Document) -> None:
    project = document.project
    title, description = QLineEdit(project.title), QPlainTextEdit(project.description, tabChangesFocus=True)
    unit = QComboBox(editable=True)
    unit.addItems([*HOURS_IN, "cycles", "km"])
    unit.setCurrentText(project.time_unit)
    mission = QLineEdit(
        writing.editable(project.mission_time) if project.mission_time else "", placeholderText="one year"
    )
    content = QWidget()
    form = QFormLayout(content)
    form.addRow("&Title", title)
    form.addRow("&Description", description)
    author, revision = QLineEdit(project.author), QLineEdit(project.revision)
    form.addRow("Time &unit", unit)
    form.addRow(
        "",
        Label(
            "The unit of all times in the project. Changing it converts no numbers.",
            tone="faint",
            scale=0.92,
            wrap=False,
        ),
    )
    form.addRow("&Mission time", mission)
    form.addRow("", Label("The time at which live results give the reliability.", tone="faint", scale=0.92, wrap=False))
    life = QLineEdit(writing.editable(project.plant_life) if project.plant_life else "", placeholderText="such as 25 y")
    form.addRow("Plant &life", life)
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
    for key, line in targets.items():
        aims.addRow(f"{Targets.model_fields[key].title}" + f" ({project.time_unit})" * (key == "mtbf"), line)
    tabs.addTab(content, "&General")
    tabs.addTab(page, "Target&s")

    def take() -> None:
        changed = project.but(
            title=title.text().strip(),
            description=description.toPlainText().strip(),
            author=author.text().strip(),
            revision=revision.text().strip(),
            currency=currency.text().strip(),
            targets={key: reading.read_number(line.text()) for key, line in targets.items() if line.text().strip()},
            time_unit=unit.currentText().strip(),
            capacity_unit=capacity_unit.text().strip(),
            mission_time=reading.read_positive(mission.text()) if mission.text().strip() else None,
            plant_life=reading.read_positive(life.text()) if life.text().strip() else None,
        )
        document.apply("Change project settings", lambda _: changed)

    prompt = Prompt(parent, "Project settings", tabs, take)
    prompt.resize(560, 420)
    title.setFocus()
    prompt.exec()
