"""The first screen: New, Open, Import, recent files and the examples."""

import json
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCommandLinkButton, QFrame, QScrollArea, QWidget

from standfast import resources
from standfast.gui.help.commands import MOTTO
from standfast.gui.theme import icon
from standfast.gui.widgets import Label, column, menu_text, row, set_content
from standfast.gui.window.files import FileCommands
from standfast.reliability.project.files import SUFFIX

_NARROWEST, _WIDTH = 280, 360
_FIRST = "pumping-station.rbd.json"


class Welcome(QWidget):
    def __init__(self, files: FileCommands, import_file: Callable[[], object], teach: Callable[[], object]) -> None:
        super().__init__()
        self.buttons: dict[str, QCommandLinkButton] = {}
        start = [
            self._button("New project", "Draw a system from nothing.", "add", files.new),
            self._button("Open…", "A project file, ending in .rbd.json.", "open", files.open),
            self._button("Import…", "A parts list, life data, a fault tree or a graph.", "import", import_file),
            self._button("Tutorial", "From a parts list to a report, step by step.", "help", teach),
        ]
        recent = [
            self._button(path.name.removesuffix(SUFFIX), _shortened(path.parent), "report", partial(files.open, path))
            for path in files.recent()[:3]
        ]
        examples = []
        for path in sorted(resources.EXAMPLES, key=lambda path: path.name != _FIRST):
            data = json.loads(path.read_bytes())  # checking them all would slow the start
            about = re.split(r"(?<=[.?]) ", data["description"])[0]
            examples.append(self._button(data["title"], about, "series", partial(files.open_example, path)))
        half = (len(examples) + 1) // 2
        left = column(*_group("Start", start), *_group("Recent", recent), None)
        right = row(column(*examples[:half], None), column(*examples[half:], None))
        right = column(*_group("Examples", [right]), None)
        motto = Label(MOTTO, tone="faint")
        page = column(
            None, Label("Standfast", scale=2.6), motto, row(left, right, grow=right, spacing=30), None, None, spacing=14
        )
        page.setMaximumWidth(3 * _WIDTH + 36)
        centred = row(QWidget(), page, QWidget(), grow=page, margin=8)
        scrolled = QScrollArea(widgetResizable=True)  # not `Scrolling`, which would squeeze the wrapped descriptions
        scrolled.setFrameShape(QFrame.Shape.NoFrame)
        scrolled.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scrolled.setWidget(centred)
        set_content(self, scrolled)
        self.setFocusProxy(start[0])

    def _button(self, title: str, about: str, symbol: str, run: Callable[[], object]) -> QCommandLinkButton:
        button = self.buttons[title] = QCommandLinkButton(menu_text(title), about)
        button.setIcon(icon(symbol))
        button.setMinimumWidth(_NARROWEST)
        button.setAutoDefault(True)
        button.clicked.connect(lambda: run())
        return button


def _group(title: str, buttons: Sequence[QWidget]) -> list[QWidget]:
    heading = Label(title, scale=1.15)
    heading.setContentsMargins(0, 14, 0, 0)
    return [heading, *buttons] if buttons else []


def _shortened(folder: Path) -> str:
    return str(folder) if len(str(folder)) <= 44 else f"…{str(folder)[-43:]}"
