"""A slider under a front. It picks the best design that a budget buys, and tells what the next step would."""

from bisect import bisect_right

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractSlider, QSlider, QWidget

from standfast.gui.studies.design_panel import DesignPanel
from standfast.gui.widgets import Label, column, row, set_content
from standfast.reliability.base.text import writing

_POSITIONS = 100_000
_BY_DESIGN = {
    QAbstractSlider.SliderAction.SliderSingleStepAdd.value: 1,
    QAbstractSlider.SliderAction.SliderSingleStepSub.value: -1,
}


class BudgetSlider(QWidget):
    """It runs over the traded resource. The arrow keys go from one design to the next."""

    moved = Signal()

    def __init__(self, panel: DesignPanel, traded: str) -> None:
        super().__init__()
        self._panel, self._traded, proposals = panel, traded, panel.offer.proposals
        by_usage = {proposal.usage[traded]: number for number, proposal in reversed(list(enumerate(proposals)))}
        self._budgets = sorted(by_usage)
        self._numbers = [by_usage[budget] for budget in self._budgets]
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_POSITIONS)
        self.slider.setPageStep(_POSITIONS // 10)
        self.slider.setAccessibleName("Budget")
        self.budget, self.next_step = Label(wrap=False), Label(tone="faint", scale=0.92)
        widest = max((writing.grouped(writing.number(budget, 12)) for budget in self._budgets), key=len)
        self.budget.setFixedWidth(self.fontMetrics().horizontalAdvance(f"{widest}000"))
        self.next_step.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.next_step.setFixedHeight(3 * self.next_step.fontMetrics().lineSpacing())  # the slider must not jump
        top = row(Label(f"{writing.heading(traded)} at most", wrap=False), self.budget, self.slider, grow=self.slider)
        set_content(self, column(top, self.next_step, margin=4, spacing=0))
        self.slider.actionTriggered.connect(self._act)
        panel.changed.connect(self._follow)
        self._follow()

    def _place(self, budget: float) -> int:
        return max(bisect_right(self._budgets, budget) - 1, 0)

    def _act(self, action: int) -> None:
        (low, *_, high), share = self._budgets, self.slider.sliderPosition() / _POSITIONS
        budget = high if share == 1 else max(writing.round_number(low + share * (high - low), 4), low)
        if step := _BY_DESIGN.get(action):
            place = self._place(self._panel.pair[0].usage[self._traded]) + step
            budget = self._budgets[min(max(place, 0), len(self._budgets) - 1)]
        self._panel.choose(self._numbers[self._place(budget)])
        self._show(budget)
        self.moved.emit()

    def _follow(self) -> None:
        self._show(self._panel.pair[0].usage[self._traded])

    def _show(self, budget: float) -> None:
        (low, *_, high), offer, following = self._budgets, self._panel.offer, self._place(budget) + 1
        if not self.slider.isSliderDown():
            # Setting its position would count as a move, and choose again for the rounded budget of that position.
            self.slider.setValue(round(_POSITIONS * (budget - low) / (high - low)))
        self.budget.setText(writing.grouped(writing.number(budget, 12)))
        text = "This is the last design: more would buy nothing that is listed."
        if following < len(self._numbers):
            text = offer.step(self._panel.pair[0], offer.proposals[self._numbers[following]])
        self.next_step.setText(writing.grouped(text))
