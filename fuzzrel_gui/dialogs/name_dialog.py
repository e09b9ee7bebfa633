"""Asks for a name that is not yet taken."""

from collections.abc import Container

from PySide6.QtWidgets import QWidget

from fuzzrel.core.names import fresh_name
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import form_layout, name_field


class NameDialog(FormDialog[str]):
    def __init__(self, parent: QWidget, title: str, wanted: str, taken: Container[str]) -> None:
        super().__init__(parent, title)
        self.name = name_field(fresh_name(wanted, taken), lambda new: "that name is taken" if new in taken else None)
        self.fill(form_layout(self.name), 400)
        self.name.edit.selectAll()

    def value(self) -> str:
        return self.name.required()
