"""Fields that read from the project and write to it, and explain a bad value beside it."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLineEdit,
    QWidget,
)

from standfast.gui.widgets import Label, sentence, tooltip
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.law_fields import SEPARATOR


class Field(QObject):
    """A control with a label. `read` gives None while the field does not apply, which hides it."""

    def __init__(self, label: str, control: QWidget, read: Callable[[], Any], write: Callable[[Any], object]) -> None:
        super().__init__(control)
        self.label, self.control = label, control
        self.error = Label(tone="problem", scale=0.92)
        self._read, self._write = read, write
        control.setAccessibleName(label)

    def describe(self, label: str, help: str) -> None:
        """Become the field of something else."""
        if label != self.label:
            self.label = label
            self.control.setAccessibleName(label)
            self.forget()
        self.control.setToolTip(tooltip(help))

    def refresh(self) -> bool:
        """Show the present value, and say whether there is one."""
        if (value := self._read()) is not None:
            self.show(value)
        return value is not None

    def show(self, value: Any) -> None:
        raise NotImplementedError

    def forget(self) -> None:
        """Drop what was typed and refused."""
        self.error.say("")

    def commit(self, value: Any) -> bool:
        self.error.say("")
        try:
            self._write(value)
        except StandfastError as error:
            self.error.say(sentence(error.cause))
            return False
        return True


class TextField(Field):
    """While it `is_in_error`, it shows a text that was refused, and not the project's value. Escape restores that."""

    in_error_changed = Signal()

    def __init__(
        self, label: str, read: Callable[[], str | None], write: Callable[[str], object], empty: str = ""
    ) -> None:
        self.line = QLineEdit(placeholderText=empty, maxLength=1_000_000)
        super().__init__(label, self.line, read, write)
        self._shown: str | None = None
        self.is_in_error = False
        self.line.editingFinished.connect(self._finished)
        self.line.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Once its text has been taken, leave Undo and Redo to the project."""
        if self.is_in_error and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()  # or a shortcut of the window would take the key
            if event.type() == QEvent.Type.KeyPress:
                self.forget()
                self.refresh()
            return True
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = QKeySequence.StandardKey
            return self.line.text() == self._shown and (event.matches(keys.Undo) or event.matches(keys.Redo))
        return False

    def show(self, value: str) -> None:
        if value != self._shown:  # otherwise leave alone what is being typed or corrected
            self._shown = value
            self.line.setText(value)
            self.line.setCursorPosition(0)
            self.error.say("")
            self._set_in_error(False)

    def forget(self) -> None:
        super().forget()
        self._shown = None
        self._set_in_error(False)

    def commit(self, value: Any) -> bool:
        self._set_in_error(False)
        is_taken = super().commit(value)
        self._set_in_error(not is_taken)
        return is_taken

    def _set_in_error(self, is_in_error: bool) -> None:
        if is_in_error != self.is_in_error:
            self.is_in_error = is_in_error
            self.in_error_changed.emit()

    def _finished(self) -> None:
        if self.line.isModified() or (self.is_in_error and self.line.text() == self._shown):
            self.line.setModified(False)
            before = self._shown
            if self.commit(self.line.text().strip()) and self._shown == before:
                self.line.setText(before or "")


def field_in_error(widget: QWidget) -> TextField | None:
    """The first field inside a widget whose text was refused."""
    return next((field for field in widget.findChildren(TextField) if field.is_in_error), None)


class ChoiceField(Field):
    """One of some options. The empty option stands for none."""

    def __init__(
        self,
        label: str,
        options: Callable[[], Iterable[str]],
        read: Callable[[], str | None],
        write: Callable[[str], object],
    ) -> None:
        self.box = QComboBox(minimumContentsLength=6)
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        super().__init__(label, self.box, read, write)
        self._options = options
        self._listed: list[str] = []
        self.box.activated.connect(self._chosen)
        self.box.installEventFilter(self)

    def show(self, value: str) -> None:
        if (options := [*(known := list(self._options())), *[value] * (value not in known)]) != self._listed:
            self._listed = options
            fill_choices(self.box, options)
        self.box.setCurrentIndex(options.index(value))

    def _chosen(self, index: int) -> None:
        if not self.commit(self._listed[index]):
            self.refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:  # scrolling the form must not edit the project
            event.ignore()
            return True
        return False


def fill_choices(box: QComboBox, options: Iterable[str]) -> None:
    box.clear()
    box.setMaxVisibleItems(24)
    for option in options:
        if option == SEPARATOR:
            box.insertSeparator(box.count())
        else:
            box.addItem(option or "(none)")
    box.view().setMinimumWidth(min(box.view().sizeHintForColumn(0) + 30, 500))


class FlagField(Field):
    def __init__(self, label: str, read: Callable[[], bool | None], write: Callable[[bool], object]) -> None:
        self.box = QCheckBox()
        super().__init__(label, self.box, read, write)
        self.box.clicked.connect(lambda: self.commit(self.box.isChecked()))

    def show(self, value: bool) -> None:
        self.box.setChecked(value)
