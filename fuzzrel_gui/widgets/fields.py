"""Text fields that read what is typed at once, and mark what is wrong in place."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QFormLayout, QSizePolicy, QWidget

from fuzzrel.core.digits import exact
from fuzzrel.formula.parser import FormulaError, tokens
from fuzzrel.modelling.value_text import marks_as_read, read_number
from fuzzrel_gui.widgets.basic import (
    column,
    escape_mnemonics,
    label,
    plain_tooltip,
    row,
    sentence,
    set_message,
    set_style_property,
)
from fuzzrel_gui.widgets.formula_edit import FormulaEdit

T = TypeVar("T")

_MAX_LENGTH = 200_000


def decimal_mark() -> str:
    """That of the user's locale."""
    return "," if QLocale().decimalPoint() == "," else "."


def read_local_number(text: str) -> float:
    return read_number(text, decimal_mark())


class InputError(Exception):
    """A form cannot be turned into a part of a project. `widget` is where to put that right."""

    def __init__(self, widget: QWidget, cause: str) -> None:
        super().__init__(cause)
        self.widget = widget


class Field(QWidget, Generic[T]):
    """A line edit with a hint below it, which its reading or an error replaces. An empty field reads as None."""

    changed = Signal()
    has_note = True
    """False where there is no room under it; the note is then its tooltip."""

    def __init__(self, name: str, reader: Callable[[str], T], text: str = "", hint: str = "", blank: str = "") -> None:
        super().__init__()
        self.name = name
        self.reader = reader
        self.hint = hint
        self.edit = FormulaEdit()
        self.edit.setMaxLength(_MAX_LENGTH)
        self.edit.setAccessibleName(name)
        self.edit.setPlaceholderText(blank)
        self.note = label(wrap=True, scale=0.92)
        self.line = row(self.edit, grow=self.edit)
        self.line.setSpacing(3)
        layout = column(self.line, self.note)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setFocusProxy(self.edit)
        self.fault = ""
        self._span = (0, 0)
        self._value: T | None = None
        self.edit.textChanged.connect(self._typed)
        self.set_text(text)
        self.mark()

    def set_text(self, text: str) -> None:
        self.edit.setText(text)
        self.edit.setCursorPosition(0)

    def _typed(self) -> None:
        self.mark()
        self.changed.emit()

    def _read(self) -> None:
        text = self.edit.text()
        self._span = (0, 0)
        try:
            self._value = self.reader(text.strip()) if text.strip() else None
            self.fault = ""
        except ValueError as error:
            self._value = None
            self.fault = str(error)
            if isinstance(error, FormulaError):
                indent = len(text) - len(text.lstrip())
                self._span = error.start + indent, error.end + indent

    def converted(self, value: T) -> str:
        """The value in the project's unit, if it was typed in another."""
        return ""

    def reading(self) -> str:
        """How the text was understood, where that is not plain to see."""
        text = self.edit.text().strip()
        if self._value is None or self._value == text:
            return ""
        converted = self.converted(self._value)
        phrases = marks_as_read(text, decimal_mark())[:4]
        return "; ".join([f"= {converted}", *phrases] if converted else phrases)

    def value(self) -> T | None:
        if self.fault:
            raise InputError(self, f"{self.name}: {self.fault}")
        return self._value

    def required(self) -> T:
        if (value := self.value()) is None:
            raise InputError(self, f"{self.name}: this is needed")
        return value

    def mark(self, cause: str = "") -> None:
        """`cause` is a fault that only the analysis can see. A field not yet filled in is not marked as wrong."""
        self._read()  # the same text reads differently once the project's unit or variables have changed
        wrong = self.fault or (cause if self.edit.text().strip() else "")
        if wrong:
            set_message(self.note, sentence(wrong), "danger")
        elif reading := self.reading():
            set_message(self.note, reading)
        else:
            set_message(self.note, self.hint, "muted")
        self.note.setVisible(bool(self.note.text()) and self.has_note)
        if not self.has_note:
            self.edit.setToolTip(plain_tooltip(self.note.text()))
        set_style_property(self.edit, "wrong", bool(wrong))
        self.edit.span = self._span
        if cause and not self.fault:
            # Underline the first name that the cause quotes.
            first_clause = cause.partition(";")[0]
            for token in tokens(self.edit.text()):
                if f'"{token.text}"' in first_clause:
                    self.edit.span = (token.start, token.end)
                    break
        self.edit.update()


def number_field(name: str, value: float | None, hint: str = "", blank: str = "") -> Field[float]:
    return Field(name, read_local_number, "" if value is None else exact(value), hint, blank)


def read_whole(text: str) -> int:
    number: float
    if not text.isdecimal():
        number = read_local_number(text)
    elif len(text) > 19:
        number = float(text)  # int() refuses very long text with a message of its own
    else:
        number = int(text)
    if not 0 <= number < 2**63 or number != int(number):
        raise ValueError("a whole number, 0 or more, is needed")
    return int(number)


def whole_field(name: str, value: int | None, hint: str = "", blank: str = "") -> Field[int]:
    return Field(name, read_whole, "" if value is None else str(value), hint, blank)


def name_field(name: str, fault_of: Callable[[str], str | None], title: str = "Name") -> Field[str]:
    def read(text: str) -> str:
        if text == name.strip():
            return name
        if fault := fault_of(text):
            raise ValueError(fault)
        return text

    return Field(title, read, name)


def form_layout(*rows: QWidget | tuple[str, QWidget]) -> QFormLayout:
    """A field alone is labelled with its own name."""
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setVerticalSpacing(8)
    for item in rows:
        if isinstance(item, tuple):
            add_row(layout, *item)
        else:
            add_row(layout, item.name if isinstance(item, Field) else "", item)
    return layout


def add_row(layout: QFormLayout, title: str, widget: QWidget) -> None:
    caption = label(escape_mnemonics(title))
    caption.setMinimumWidth(104)
    caption.setFixedHeight(caption.fontMetrics().height() + 9)
    caption.setBuddy(widget)
    widget.setAccessibleName(widget.accessibleName() or title)
    layout.addRow(caption, widget)
