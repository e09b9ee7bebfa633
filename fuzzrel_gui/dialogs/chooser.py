"""Picks one name from a list of any length, by typing."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSortFilterProxyModel, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QListView, QWidget

from fuzzrel_gui.widgets.basic import button, column, set_message
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError


class Chooser(FormDialog[str]):
    def __init__(self, parent: QWidget, title: str, names: Sequence[str], current: str | None = None) -> None:
        super().__init__(parent, title)
        self.names = names
        self._make_new: Callable[[str], object] | None = None
        self.search = QLineEdit(placeholderText="Type part of a name")
        self.search.setAccessibleName("Search")
        self.matches = QSortFilterProxyModel(self, filterCaseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
        self.matches.setSourceModel(QStringListModel(names, self))
        self.list = QListView(uniformItemSizes=True)
        self.list.setAccessibleName("Matches")
        self.list.setModel(self.matches)
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.doubleClicked.connect(self.accept)
        self.search.textChanged.connect(self._filter)
        self.list.setCurrentIndex(self.matches.index(names.index(current) if current in names else 0, 0))
        self.fill(column(self.search, self.list), 360, 360)

    def offer_new(self, text: str, make_new: Callable[[str], object]) -> None:
        """`make_new` gets the typed name: by a button, or by Enter when nothing matches."""
        self._make_new = make_new
        self.new = button(text, self._leave_for_new)
        self.buttons.addButton(self.new, QDialogButtonBox.ButtonRole.ResetRole)
        self.fit(440, 360)

    def _leave_for_new(self) -> None:
        self.reject()
        if self._make_new:
            self._make_new(self.search.text().strip())

    def accept(self) -> None:
        if self._make_new and not self.matches.rowCount():
            self._leave_for_new()
        else:
            super().accept()

    def _filter(self, text: str) -> None:
        self.matches.setFilterFixedString(text)
        exact = self.matches.match(self.matches.index(0, 0), 0, text, 1, Qt.MatchFlag.MatchFixedString)
        self.list.setCurrentIndex(exact[0] if exact else self.matches.index(0, 0))
        if self._make_new:
            set_message(self.status, "" if self.matches.rowCount() else "Enter makes it.", "muted")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.list.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def value(self) -> str:
        if not self.list.currentIndex().isValid():
            raise InputError(self.search, "nothing matches")
        return self.names[self.matches.mapToSource(self.list.currentIndex()).row()]
