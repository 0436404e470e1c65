"""The chosen design: what it uses of each limit, how it differs from another, and what to do with it."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal, SignalInstance
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QProgressBar,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from standfast.gui.panels.lists import NameTree
from standfast.gui.panels.sheet import RIGHT, offer_whole_table
from standfast.gui.widgets import Label, column, row, set_content, tooltip
from standfast.reliability.base.text import writing
from standfast.reliability.studies.proposal import Line, Offer, Proposal


class DesignPanel(QWidget):
    """`chosen` is the number of a proposal, and `other` that of the one beside it; None is the design as drawn.

    `picked` follows each choice by the user, and `changed` any change in what is shown.
    """

    changed = Signal()
    picked = Signal()
    apply_requested = Signal()
    keep_requested = Signal()
    compare_requested = Signal()

    def __init__(self, offer: Offer) -> None:
        super().__init__()
        self.offer, self.chosen = offer, offer.first
        self.heading, self.remark = Label(scale=1.08, wrap=False), Label(tone="faint", scale=0.92)
        self.beside = QComboBox(maxVisibleItems=20)
        self.beside.setAccessibleName("Compare with")
        self.beside.setToolTip("Or click a point or a row with Shift")
        self.beside.addItems([proposal.label for proposal in (offer.present, *offer.proposals)])
        self.beside.currentIndexChanged.connect(self._show)
        self.bars: dict[str, tuple[QProgressBar, Label]] = {}
        self.tree = _comparison_tree()
        self.apply_button = _button("Apply to diagram", self.apply_requested)
        keep = _button("Keep as new diagram", self.keep_requested)
        compare = _button("Compare the two at every age", self.compare_requested)
        self.tree.setMinimumHeight(150)
        top = row(self.heading, None, Label("beside", tone="faint", wrap=False), self.beside)
        parts = (top, self.remark, self._limit_bars(), self.tree, compare, row(self.apply_button, keep))
        set_content(self, column(*parts, grow=self.tree, margin=6))
        self._show()

    @property
    def other(self) -> int | None:
        return self.beside.currentIndex() - 1 if self.beside.currentIndex() else None

    @property
    def pair(self) -> tuple[Proposal, Proposal]:
        proposals = self.offer.proposals
        return proposals[self.chosen], self.offer.present if self.other is None else proposals[self.other]

    def choose(self, number: int) -> None:
        self.show_design(number)
        self.picked.emit()

    def show_design(self, number: int) -> None:
        if number != self.chosen:
            self.chosen = number
            self._show()

    def compare(self, number: int) -> None:
        self.beside.setCurrentIndex(number + 1)

    def _limit_bars(self) -> QWidget:
        widget = QWidget()
        grid = QGridLayout(widget)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        for line, resource in enumerate(self.offer.proposals[0].limits):
            name = Label(writing.heading(resource), wrap=False)
            name.setMaximumWidth(110)
            bar, text = self.bars[resource] = QProgressBar(maximum=1000, textVisible=False), Label(wrap=False)
            bar.setFixedHeight(9)
            text.setAlignment(RIGHT)
            for place, part in enumerate((name, bar, text)):
                grid.addWidget(part, line, place)
        return widget

    def _show(self) -> None:
        this, other = self.pair
        self.heading.setText(this.label)
        self.remark.say(this.remark)
        for resource, (bar, text) in self.bars.items():
            used, limit = this.usage[resource], this.limits[resource]
            bar.setValue(round(1000 * min(used / limit, 1)) if limit else 1000)
            text.setText(writing.grouped(f"{writing.number(used, 12)} of {writing.number(limit, 12)}"))
        scrolled = self.tree.verticalScrollBar().value()
        self.tree.clear()
        self.tree.setHeaderLabels(["", this.label, other.label, ""])
        self._add_lines(self.offer.figures(this, other))
        blocks = self.offer.blocks(this, other)
        changed = {block: lines for block, lines in blocks.items() if any(line.change for line in lines)}
        self._add_blocks(
            f"{writing.counted(len(changed), 'block')} changed" if changed else "No block changed", changed
        )
        self._add_title("Bill of parts")
        self._add_lines(self.offer.bill(this, other))
        if unchanged := {block: lines for block, lines in blocks.items() if block not in changed}:
            self._add_blocks("Unchanged", unchanged)
        self.tree.fit_names()
        self.tree.verticalScrollBar().setValue(scrolled)
        self.changed.emit()

    def _add_blocks(self, title: str, blocks: Mapping[str, Sequence[Line]]) -> None:
        self._add_title(title)
        for block, lines in blocks.items():
            self._add_title(block, minor=True)
            self._add_lines(lines, indent=" ")

    def _add_title(self, text: str, minor: bool = False) -> None:
        item, font = QTreeWidgetItem(self.tree, [text]), self.tree.font()
        font.setBold(not minor)
        font.setItalic(minor)
        item.setFont(0, font)
        item.setFirstColumnSpanned(True)
        if not minor:
            item.setBackground(0, QBrush(QColor(128, 128, 128, 36)))

    def _add_lines(self, lines: Sequence[Line], indent: str = "") -> None:
        for line in lines:
            item = QTreeWidgetItem(self.tree, [indent + line.label, *line[1:]])
            item.setToolTip(0, tooltip(line.label))
            for place in (1, 2, 3):
                item.setTextAlignment(place, RIGHT)


def _button(text: str, signal: SignalInstance) -> QPushButton:
    button = QPushButton(text)
    button.clicked.connect(signal)
    return button


def _comparison_tree() -> NameTree:
    tree = NameTree()
    tree.setColumnCount(4)
    offer_whole_table(tree, "Comparison")
    tree.setAccessibleName("Comparison")
    tree.setFrameShape(QFrame.Shape.NoFrame)
    tree.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
    tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    header = tree.header()
    header.setMinimumSectionSize(30)
    header.setDefaultAlignment(RIGHT)
    return tree
