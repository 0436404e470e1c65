"""Forms of fields, and the inspector that shows one."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QScrollArea,
    QToolButton,
    QWidget,
)

from standfast.gui.panels.fields import Field, TextField
from standfast.gui.widgets import Label, row, tooltip

_WIDEST_CAPTION = 150


class Form(QWidget):
    """Rows of fields, and of text that follows the project.

    It is a grid because QFormLayout misjudges the height of a nested form whose text wraps, and rows then overlap.
    """

    def __init__(self, margin: int = 0) -> None:
        super().__init__()
        self._rows = QGridLayout(self)
        self._rows.setContentsMargins(margin, margin, margin, margin)
        self._rows.setVerticalSpacing(5)
        self._rows.setColumnStretch(1, 1)
        self.fields: list[Field] = []
        self._updates: list[Callable[[], object]] = []

    def add(
        self, field: Field, help: str = "", *, show_help: bool = False, wide: bool = False, long: bool = False
    ) -> None:
        """A `wide` field stands under its caption. A `long` one, such as a name, takes all the room beside it."""
        self.fields.append(field)
        if isinstance(field, TextField):
            field.in_error_changed.connect(self._tell_inspector)
        caption = Label(field.label, wrap=False)
        if caption.sizeHint().width() > (_WIDEST_CAPTION * 2 if wide else _WIDEST_CAPTION):
            caption.setWordWrap(True)
        field.control.setToolTip(tooltip(help))
        if wide:
            self.add_widget(caption)
        elif long:
            self.add_widget(row(caption, field.control, grow=field.control))
        else:
            caption.setMaximumWidth(_WIDEST_CAPTION)
            self._rows.addWidget(caption, line := self._rows.rowCount(), 0)
            self._rows.addWidget(field.control, line, 1)
        note = Label(help, tone="faint", scale=0.88) if help and show_help else None
        if note:
            self.add_widget(note)
            note.setContentsMargins(0, 0, 0, 0 if wide else 4)
        if wide:
            self.add_widget(field.control)

        def update() -> None:
            applies = field.refresh()
            caption.setText(field.label)
            if not applies:
                field.forget()
            for widget in filter(None, (caption, note, field.control)):
                widget.setVisible(applies and (widget is not caption or bool(field.label)))

        self.add_widget(field.error, update)
        field.error.hide()

    def _tell_inspector(self) -> None:
        holder = self.parentWidget()
        while holder and not isinstance(holder, Inspector):
            holder = holder.parentWidget()
        if isinstance(holder, Inspector):
            holder.errors_changed.emit()

    def add_widget(self, widget: QWidget, update: Callable[[], object] | None = None) -> None:
        self._rows.addWidget(widget, self._rows.rowCount(), 0, 1, 2)
        if update:
            self.on_refresh(update)

    def on_refresh(self, update: Callable[[], object]) -> None:
        self._updates.append(update)

    def add_stretch(self) -> None:
        self._rows.setRowStretch(self._rows.rowCount(), 1)

    def add_heading(self, text: str) -> None:
        heading = Label(text, scale=1.08)
        heading.setContentsMargins(0, 10 if self._rows.count() else 0, 0, 2)
        self.add_widget(heading)

    def add_fold(self, title: str, is_used: Callable[[], bool], about: Callable[[], Hashable]) -> Callable[[], bool]:
        """A heading that is clicked to open or close a section. Returns whether it is open, for its fields to ask.

        It opens by itself once it `is_used`, and starts afresh when it comes to be `about` something else.
        """
        button = QToolButton(autoRaise=True)
        button.setText(title)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        button.setIconSize(QSize(10, 10))
        font = button.font()
        font.setBold(True)
        button.setFont(font)
        is_open, was_used, subject = False, False, None

        def update() -> None:
            nonlocal is_open, was_used, subject
            used = is_used()
            is_open = used if about() != subject else is_open or (used and not was_used)
            was_used, subject = used, about()
            button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)

        def toggle() -> None:
            nonlocal is_open
            is_open = not is_open
            self.refresh()

        button.clicked.connect(toggle)
        self.add_widget(button, update)
        return lambda: is_open

    def add_text(self, read: Callable[[], str]) -> None:
        label = Label(tone="faint")
        self.add_widget(label, lambda: label.say(read()))

    def refresh(self) -> None:
        for update in self._updates:
            update()


class Inspector(QScrollArea):
    """Shows a form, building it anew only when its subject changes, so that the focus stays where it is."""

    errors_changed = Signal()

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(250)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.form = Form()
        self._subject: Hashable = None
        self._about: Hashable = None

    def present(self, subject: Hashable, build: Callable[[Form], object], about: Hashable = None) -> None:
        """`subject` decides which fields there are; `about` tells apart the things that they can show."""
        if about != self._about:
            self._about = about
            for field in self.form.fields:
                field.forget()
        if subject == self._subject:
            self.form.refresh()
            return
        self._subject = subject
        if old := self.takeWidget():
            silence(old)
        self.form = Form(margin=10)
        build(self.form)
        self.form.add_stretch()
        self.setWidget(self.form)
        self.form.refresh()


def silence(form: QWidget) -> None:
    """Retire a form without letting a field write, on losing the focus, to something that may be gone."""
    for child in form.findChildren(QWidget):
        child.blockSignals(True)
    for field in form.findChildren(TextField):
        field.forget()
    form.hide()
    form.deleteLater()
