"""One search for any command, block, part, dataset or study."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from PySide6.QtGui import QColor, QKeySequence
from PySide6.QtWidgets import QMenu, QTreeWidgetItem, QWidget

from standfast.gui.dialogs import Prompt
from standfast.gui.panels.lists import ListSearch, NameTree
from standfast.gui.theme import colours
from standfast.gui.widgets import column
from standfast.reliability.base.errors import StandfastError

_MOST_SHOWN = 100


class Findable(NamedTuple):
    """`place` says what it is or where, and `words` are further ones by which it is found."""

    name: str
    place: str
    go: Callable[[], object]
    words: str = ""


def commands_in(menu: QMenu) -> Iterator[Findable]:
    for entry in menu.actions():
        if isinstance(inner := entry.menu(), QMenu):
            yield from commands_in(inner)
        elif entry.isEnabled() and entry.isVisible() and not entry.isSeparator():
            keys = entry.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            name = entry.text().replace("&&", "\0").replace("&", "").replace("\0", "&")
            yield Findable(name, menu.menuAction().iconText() + f" ({keys})" * bool(keys), partial(entry.trigger))


def find(parent: QWidget, things: Iterable[Findable]) -> None:
    listed, shown, chosen = list(things), list[Findable](), list[Findable]()
    found = NameTree()
    found.setHeaderHidden(True)
    found.setColumnCount(2)
    search = ListSearch(found, "A command, block, tag, part or study")

    def narrow() -> None:
        words = (wanted := search.text().strip().casefold()).split()
        fitting = [one for one in listed if all(w in f"{one.name} {one.place} {one.words}".casefold() for w in words)]
        fitting.sort(key=lambda one: (one.name.casefold() != wanted, wanted not in one.name.casefold()))
        shown[:] = islice(fitting, _MOST_SHOWN)
        found.clear()
        for one in shown:
            QTreeWidgetItem(found, [one.name, one.place[:60]]).setForeground(1, QColor(colours().faint))
        found.fit_names()
        found.setCurrentIndex(found.model().index(0, 0))

    def take() -> None:
        if not shown:
            raise StandfastError("nothing has all these words")
        chosen.append(shown[found.currentIndex().row()])

    search.textChanged.connect(narrow)
    narrow()
    prompt = Prompt(parent, "Find anything", column(search, found, grow=found), take, "Go")
    found.itemDoubleClicked.connect(prompt.accept)
    prompt.resize(680, 420)
    search.setFocus()
    prompt.exec()
    for one in chosen:
        one.go()
