"""Entries in the main window that cannot be read, and so are not in the project that the results describe."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent

from fuzzrel_gui.widgets.fields import Field

HOW_TO_MEND = "Correct it, or press Esc to take it back."


class RejectedEntries(QObject):
    """While there is one, the results are faded and nothing is exported."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._fields: dict[Field[Any], Callable[[], object]] = {}
        self._refusal = ""
        self.messages: list[str] = []

    def watch(self, field: Field[Any], revert: Callable[[], object]) -> None:
        """`revert` puts the project's value back into the field."""
        self._fields[field] = revert
        field.changed.connect(self.check)
        field.edit.installEventFilter(self)

    def set_refusal(self, message: str = "") -> None:
        """For an entry that stays in no field, such as a table's cell. No message ends the refusal."""
        self._refusal = message
        self.check()

    def finish_typing(self) -> None:
        """Enters what was typed without Enter, so that an export matches what the window shows."""
        for field in self._fields:
            if field.edit.isModified():
                field.edit.editingFinished.emit()

    def check(self) -> None:
        messages = [f"{field.name}: {field.fault}" for field in self._fields if field.fault]
        if self._refusal:
            messages.append(self._refusal)
        if messages != self.messages:
            self.messages = messages
            self.changed.emit()

    def revert(self) -> None:
        self.set_refusal()
        for field, revert in self._fields.items():
            if field.fault:
                revert()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Esc in a field takes back what was typed there, whether it can be read or not."""
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            for field, revert in self._fields.items():
                if field.edit is watched:
                    revert()
        return False
