"""A table of named variables, each edited with the fuzzy field."""

from collections import Counter
from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from fuzzrel.components.scope import variable_name_fault
from fuzzrel.errors import Place
from fuzzrel.project.schema import Variable
from fuzzrel_gui.forms.fields import Unreadable, name_field
from fuzzrel_gui.forms.fuzzy_field import FuzzyField
from fuzzrel_gui.forms.model_form import Markable
from fuzzrel_gui.widgets import STRETCH, button, column, holder, icon_button, row


class VariableRow(QWidget):
    changed = Signal()
    removed = Signal(object)

    def __init__(self, name: str, variable: Variable | None) -> None:
        super().__init__()
        self.was = name
        self.name = name_field(name, variable_name_fault)
        self.name.edit.setPlaceholderText("name")
        self.name.setFixedWidth(120)
        self.value = FuzzyField("Value", variable, blank="value or formula")
        remove = icon_button("close", "Remove this variable", lambda: self.removed.emit(self))
        self.line = row(self.name, self.value, remove, grow=self.value)
        for widget in (self.name, self.value, remove):
            self.line.setAlignment(widget, Qt.AlignmentFlag.AlignTop)
        self.setLayout(self.line)
        for field in (self.name, self.value):
            field.changed.connect(self.changed)

    @property
    def is_blank(self) -> bool:
        return not (self.name.edit.text() + self.value.edit.text()).strip()

    def variable(self) -> Variable:
        return self.value.required()

    def fields(self) -> Mapping[Place, Markable]:
        return {(): self.value}


class VariablesTable(QWidget):
    changed = Signal()

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        super().__init__()
        self.rows: list[VariableRow] = []
        self.list = column()
        self.list.setSpacing(4)
        self.area = QScrollArea(widgetResizable=True)
        self.area.setFrameShape(QFrame.Shape.NoFrame)
        self.area.setWidget(holder(column(self.list, STRETCH)))
        self.buttons = row(button("Add a variable", self.add_blank), STRETCH)
        self.setLayout(column(self.area, self.buttons))
        for name, variable in variables.items():
            self.add(name, variable)
        if not variables:
            self.add("", None)

    def add(self, name: str, variable: Variable | None) -> VariableRow:
        new = VariableRow(name, variable)
        new.changed.connect(self.changed)
        new.removed.connect(self._remove)
        self.rows.append(new)
        self.list.addWidget(new)
        return new

    def add_blank(self) -> None:
        new = self.add("", None)
        self.changed.emit()
        new.show()
        new.name.setFocus()
        self.area.ensureWidgetVisible(new)

    def _remove(self, old: VariableRow) -> None:
        self.rows.remove(old)
        self.list.removeWidget(old)
        old.deleteLater()
        self.changed.emit()

    def _filled(self) -> list[VariableRow]:
        return [each for each in self.rows if not each.is_blank]

    def variables(self) -> dict[str, Variable]:
        counts = Counter(each.name.required() for each in self._filled())
        for each in self._filled():
            each.name.mark("used twice" if counts[each.name.required()] > 1 else "")
        for each in self._filled():
            if counts[each.name.required()] > 1:
                raise Unreadable(each.name, f'two variables are named "{each.name.required()}"')
        return {each.name.required(): each.variable() for each in self._filled()}

    def renamed(self) -> dict[str, str]:
        return {each.was: new for each in self._filled() if each.was and (new := each.name.required()) != each.was}

    def fields(self) -> dict[Place, Markable]:
        return {
            ("variables", each.name.edit.text().strip(), *place): field
            for each in self.rows
            for place, field in each.fields().items()
        }
