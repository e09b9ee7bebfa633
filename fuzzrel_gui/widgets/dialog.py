"""The base class of every dialog: it closes with OK only when its fields can be read."""

from collections.abc import Callable
from itertools import pairwise
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QWidget

from fuzzrel_gui.widgets.basic import column, label, reveal, row, sentence, set_message, tab_stops
from fuzzrel_gui.widgets.fields import InputError

T = TypeVar("T")


class FormDialog(QDialog, Generic[T]):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.status = label(wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._tab_order: list[QWidget] = []
        self._callback: Callable[[T], object] = lambda value: None

    def fill(self, body: QLayout, width: int, height: int = 0) -> None:
        layout = column(body, row(self.status, self.buttons, grow=self.status), grow=body, margin=14)
        layout.setSpacing(10)
        self.setLayout(layout)
        self.fit(width, height or layout.totalHeightForWidth(width))

    def fit(self, width: int, height: int) -> None:
        screen_area = self.screen().availableGeometry()
        self.resize(min(width, screen_area.width() - 30), min(height, screen_area.height() - 60))
        if self.isVisible():
            frame = self.frameGeometry()
            overhang_x = max(frame.right() - screen_area.right(), 0)
            overhang_y = max(frame.bottom() - screen_area.bottom(), 0)
            self.move(frame.left() - overhang_x, frame.top() - overhang_y)

    def order_tabs(self, *parts: QWidget) -> None:
        """Tab follows `parts`, and inside each its layout, however late a field was made."""
        stops = [stop for part in parts if self.isAncestorOf(part) for stop in tab_stops(part)]
        if stops != self._tab_order:
            for first, second in pairwise(stops):
                self.setTabOrder(first, second)
        self._tab_order = stops

    def value(self) -> T:
        """What the dialog was opened for. Raises InputError."""
        raise NotImplementedError

    def on_accept(self, callback: Callable[[T], object]) -> None:
        """Opens the dialog without waiting for it."""
        self._callback = callback
        self.open()

    def accept(self) -> None:
        try:
            value = self.value()
        except InputError as error:
            set_message(self.status, sentence(str(error)), "danger")
            reveal(error.widget)
            return
        super().accept()
        self._callback(value)
