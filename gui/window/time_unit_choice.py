"""The choice of the project's time unit, and of what then becomes of its numbers."""

from contextlib import suppress

from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QRadioButton

from standfast.gui.widgets import Label, column, menu_text
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import reading, writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.edits.time_unit import can_convert, conversion_factor, in_time_unit, tidied
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Catalogue


class TimeUnitChoice:
    """Adds its rows to a form. The dialog's other times are shown, and typed, in the unit that is chosen."""

    def __init__(self, form: QFormLayout, unit: str) -> None:
        self._form, self._old = form, unit
        self._times: list[tuple[QLabel, str, QLineEdit]] = []
        self._shown_factor = 1.0
        self._box = QComboBox(editable=True)
        self._box.addItems([*HOURS_IN, "cycles", "km"])
        self._box.setCurrentText(unit)
        self._convert = QRadioButton("Con&vert every time and rate")
        self._convert.setChecked(True)
        self._rename = QRadioButton("&Only rename the unit, and keep the numbers")
        self._ways = column(self._convert, self._rename, spacing=2)
        self._effect = Label(tone="faint", scale=0.92, wrap=False)
        form.addRow("Time &unit", self._box)
        form.addRow("", self._ways)
        form.addRow("", self._effect)
        self._box.currentTextChanged.connect(self._show)
        self._convert.toggled.connect(self._show)
        self._show()

    @property
    def unit(self) -> str:
        return self._box.currentText().strip()

    @property
    def _converts(self) -> bool:
        return self._convert.isChecked() and can_convert(self._old, self.unit)

    def add_time(self, form: QFormLayout, title: str, line: QLineEdit) -> None:
        """Add the row of a time to a form."""
        label = QLabel()
        label.setBuddy(line)
        form.addRow(label, line)
        self._times.append((label, title, line))
        self._show()

    def read_time(self, line: QLineEdit) -> float | None:
        return tidied(reading.read_time(line.text(), self.unit)) if line.text().strip() else None

    def applied_to(self, project: Project, catalogue: Catalogue) -> Project:
        return in_time_unit(project, self.unit, catalogue) if self._converts else project.but(time_unit=self.unit)

    def _show(self) -> None:
        factor = conversion_factor(self._old, self.unit) if self._converts else 1.0
        self._form.setRowVisible(self._ways, self.unit != self._old and can_convert(self._old, self.unit))
        self._effect.setText(self._effect_text(factor))
        for label, title, line in self._times:
            label.setText(f"{title} ({menu_text(self.unit[:20])})")
            if factor != self._shown_factor:
                with suppress(StandfastError):  # it is empty, has a unit of its own, or will be refused
                    time = reading.read_number(line.text()) * factor / self._shown_factor
                    line.setText(writing.editable(tidied(time)))
        self._shown_factor = factor

    def _effect_text(self, factor: float) -> str:
        if self.unit == self._old:
            return "The unit of all times and rates in the project."
        example = f"1000 {self._old[:20]} becomes {writing.number(1000 * factor, 4)} {self.unit[:20]}"
        if can_convert(self._old, self.unit):
            return f"{example}, in parts, data and studies alike."
        return f"Only {', '.join(HOURS_IN)} convert. {example}."
