"""Choosing a new study by the question that it answers."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from standfast.gui.dialogs import Prompt
from standfast.gui.theme import colours
from standfast.gui.widgets import Label, column
from standfast.reliability.studies.declaration import Catalogue, Study


def ask_study(parent: QWidget, catalogue: Catalogue, create: Callable[[Study[Any]], object]) -> None:
    questions, about = QListWidget(), Label(tone="faint")
    title = Label("What do you want to know?", scale=1.08)
    questions.setSpacing(3)
    about.setMinimumHeight(110)
    about.setAlignment(Qt.AlignmentFlag.AlignTop)
    studies: dict[int, Study[Any]] = {}
    for group in dict.fromkeys(study.group for study in catalogue):
        heading = QListWidgetItem(group, questions)
        heading.setFlags(Qt.ItemFlag.NoItemFlags)
        heading.setFont(title.font())
        heading.setForeground(QColor(colours().faint))
        for study in (study for study in catalogue if study.group == group):
            studies[questions.count()] = study
            questions.addItem(f"    {study.question}")
    questions.currentRowChanged.connect(lambda row: about.setText(studies[row].method))
    questions.setCurrentRow(min(studies))
    content = column(title, questions, about, grow=questions, spacing=10)
    prompt = Prompt(parent, "New study", content, lambda: create(studies[questions.currentRow()]))
    questions.itemDoubleClicked.connect(prompt.accept)
    prompt.resize(620, 520)
    prompt.exec()
