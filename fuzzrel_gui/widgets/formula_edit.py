"""A line of text that completes names and underlines the part that is wrong."""

import re
from collections.abc import Callable, Iterable

from PySide6.QtCore import QPointF, QStringListModel, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QCompleter, QLineEdit

from fuzzrel.formula.parser import FUNCTIONS
from fuzzrel.modelling.units import parse_unit
from fuzzrel_gui.widgets import theme


class FormulaEdit(QLineEdit):
    def __init__(self) -> None:
        super().__init__()
        self.names: Callable[[], Iterable[str]] | None = None
        self.span = (0, 0)
        """The start and end of the text to underline."""
        self._completer: QCompleter | None = None
        self.textEdited.connect(self._suggest)

    def _word(self) -> str:
        found = re.search(r"(?<![\w.])[^\W\d]\w*$", self.text()[: self.cursorPosition()])
        return found[0] if found else ""

    def _suggest(self) -> None:
        if not self.names:
            return
        word = self._word()
        names = [*self.names(), *(f"{name}(" for name in FUNCTIONS)]
        # A word after a number is a unit, which Enter must not turn into a name.
        before = self.text()[: self.cursorPosition() - len(word)]
        is_unit = re.search(r"([\d%)]|\b(?:per|thousand|million|billion)) +$", before) or (
            before.rstrip().endswith("/") and parse_unit(word)
        )
        is_complete = is_unit or word in (*names, "t", "pi", "and", "or", "not", "")
        matches = [] if is_complete else [name for name in names if name.casefold().startswith(word.casefold())]
        if not self._completer:
            self._completer = QCompleter(self, completionMode=QCompleter.CompletionMode.UnfilteredPopupCompletion)
            self._completer.setWidget(self)
            self._completer.activated[str].connect(self._insert)  # type: ignore[index]
        self._completer.setModel(QStringListModel(matches, self._completer))
        if popup := self._completer.popup():
            if matches:
                self._completer.complete(self.cursorRect().adjusted(0, 0, 170, 2))
                popup.setCurrentIndex(self._completer.completionModel().index(0, 0))
            else:
                popup.hide()

    def _insert(self, name: str) -> None:
        self.cursorBackward(True, len(self._word()))
        self.insert(name)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self._completer.popup() if self._completer else None
        if popup and popup.isVisible() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            event.ignore()  # the list takes these, not the dialog
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.span[0] < self.span[1]:
            text = self.text()
            width = self.fontMetrics().horizontalAdvance
            origin = self.cursorRect().center().x() - width(text[: self.cursorPosition()])
            left, right = (min(max(origin + width(text[:end]), 2), self.width() - 2) for end in self.span)
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(QColor(theme.colours().danger), 1.2))
                painter.drawPolyline(
                    [QPointF(x, self.height() - 5 + 2 * (i % 2)) for i, x in enumerate(range(left, right + 2, 2))]
                )
