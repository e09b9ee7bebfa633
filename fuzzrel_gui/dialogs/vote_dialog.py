"""Asks for the k and the n of a k-of-n group."""

from PySide6.QtWidgets import QWidget

from fuzzrel_gui.widgets.basic import label, set_message
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError, form_layout, whole_field

MAX_UNITS = 100


class VoteDialog(FormDialog[tuple[int, int]]):
    def __init__(self, parent: QWidget, what: str, count: int | None = None) -> None:
        """`what` says what the group is made of. `count` is n, where the selection settles it."""
        super().__init__(parent, "k of n")
        self.needs = whole_field("Must work, k", 2 if count is None else (count + 1) // 2)
        self.count = whole_field("Out of, n", count or 3)
        self.count.setEnabled(count is None)
        self.reading = label()
        for field in (self.needs, self.count):
            field.changed.connect(self._read)
        self._read()
        self.fill(form_layout(label(what, wrap=True), self.needs, self.count, self.reading), 420)
        self.needs.setFocus()
        self.needs.edit.selectAll()

    def _read(self) -> None:
        set_message(self.status, "")
        try:
            needs, count = self.value()
        except InputError:
            set_message(self.reading, " ")
        else:
            spare = count - needs
            set_message(self.reading, f"{needs} of {count}: {spare or 'none'} may fail.", "muted")

    def value(self) -> tuple[int, int]:
        needs, count = self.needs.required(), self.count.required()
        if self.count.isEnabled() and not 2 <= count <= MAX_UNITS:
            raise InputError(self.count, f"the number n must be from 2 to {MAX_UNITS}")
        if not 1 <= needs <= count:
            raise InputError(self.needs, f"the number k must be from 1 to {count}")
        return needs, count
