"""Choosing a new study by the question that it answers."""

import re
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QMessageBox, QPushButton, QTreeWidgetItem, QWidget

from standfast.gui.dialogs import Prompt, tell
from standfast.gui.panels.lists import ListSearch, NameTree
from standfast.gui.studies.keywords import COMMON, keywords
from standfast.gui.theme import colours
from standfast.gui.widgets import Label, column, row, set_content
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.studies.declaration import Catalogue, Study


class StudyChooser(QWidget):
    """It lists the common studies until all are asked for. Typing searches them all, and the arrows move."""

    def __init__(self, catalogue: Catalogue, first: str) -> None:
        super().__init__()
        self._studies, self._listed = list(catalogue), dict[int, Study[Any]]()
        self.questions, self._nothing = NameTree(), Label(tone="faint")
        self.search = ListSearch(self.questions, "Search, as in “RAM”, “Weibull” or “SIL”")
        self._title = Label("What do you want to know?", scale=1.08, wrap=False)
        self.every = QCheckBox(f"Show &all {len(self._studies)} studies")
        self.help = QPushButton("Help on the &method", autoDefault=False)
        self.questions.setHeaderHidden(True)
        self.questions.setColumnCount(2)
        top = row(self._title, self.search, grow=self.search, spacing=30)
        bottom = row(self.every, self._nothing, self.help, grow=self._nothing, spacing=20)
        set_content(self, column(top, self.questions, bottom, grow=self.questions, spacing=10))
        self.search.textChanged.connect(lambda: self._list(first))
        self.every.toggled.connect(lambda: self._list(first))
        self._list(first)

    @property
    def chosen(self) -> Study[Any] | None:
        return self._listed.get(self.questions.currentIndex().row())

    def _list(self, first: str) -> None:
        words = [
            re.compile(rf"\b{re.escape(word.removesuffix('s'))}") for word in self.search.text().casefold().split()
        ]

        def holds_them(*texts: str) -> bool:
            return all(word.search(" ".join(texts).casefold()) for word in words)

        offered = [s for s in self._studies if words or self.every.isChecked() or s.kind in COMMON]
        named = [s for s in offered if holds_them(s.title, s.question, keywords(s))]
        found = named or [s for s in offered if holds_them(s.title, s.question, s.group, s.method, *_inputs(s))]
        titled = [s for s in found if words and holds_them(s.title)]
        start = next(iter([s for s in found if s.kind == first and not words] + titled + found), None)
        self._listed = {}
        self.questions.clear()
        for group in dict.fromkeys(study.group for study in found):
            heading = QTreeWidgetItem(self.questions, [group])
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(0, self._title.font())
            heading.setForeground(0, QColor(colours().faint))
            for study in (study for study in found if study.group == group):
                self._listed[self.questions.topLevelItemCount()] = study
                item = QTreeWidgetItem(self.questions, [f"    {study.question}", study.title])
                item.setForeground(1, QColor(colours().faint))
                if study is start:
                    self.questions.setCurrentItem(item)
        self.questions.fit_names()
        self._nothing.setText("" if found else "No study mentions all these words.")
        self.help.setEnabled(bool(found))


def _inputs(study: Study[Any]) -> list[str]:
    return [text for field in study.fields for text in (field.label, field.help, *field.options.values())]


def ask_study(parent: QWidget, catalogue: Catalogue, first: str, create: Callable[[Study[Any]], object]) -> None:
    """`first` is the kind that is chosen to begin with."""
    chooser = StudyChooser(catalogue, first)

    def take() -> None:
        if chooser.chosen is None:
            raise StandfastError("choose a question")
        create(chooser.chosen)

    def explain() -> None:
        if study := chooser.chosen:
            text = f"{study.title}\n\n{study.method}\n\nIt assumes: {' '.join(study.assumptions)}"
            tell(prompt, text, kind=QMessageBox.Icon.Information)

    prompt = Prompt(parent, "New study", chooser, take, "Create")
    chooser.help.clicked.connect(explain)
    chooser.questions.itemDoubleClicked.connect(prompt.accept)
    chooser.questions.currentItemChanged.connect(prompt.error.hide)
    prompt.resize(860, 470)
    chooser.search.setFocus()
    prompt.exec()
