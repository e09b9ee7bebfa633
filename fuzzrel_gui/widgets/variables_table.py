"""A table of named variables: values, random variables and wear, each parameter in a fuzzy field."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLabel

from fuzzrel.core.errors import Place, ProjectError
from fuzzrel.importers.tables.pasted import pasted_variables
from fuzzrel.modelling.distributions import DISTRIBUTIONS, distribution_for
from fuzzrel.modelling.scope import variable_name_fault
from fuzzrel.modelling.typed_units import ProjectUnit
from fuzzrel.modelling.variables import Process, Random, Variable
from fuzzrel_gui.widgets.basic import button, combo_box, label, plain_tooltip, show_message
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable
from fuzzrel_gui.widgets.row_list import NamedRow, RowList

# A key is a distribution and its first parameter, since some can be given in two ways.
_KINDS = {
    "value": "Value or formula",
    "normal mean": "Normal",
    "lognormal mean": "Lognormal",
    "lognormal mu": "Lognormal μ, σ",
    "weibull scale": "Weibull",
    "gumbel mean": "Gumbel",
    "uniform low": "Uniform",
    "gamma shape": "Gamma",
    "exponential rate": "Exponential",
    "exponential mean": "Exp. by mean",
    "linear_hazard slope": "Linear hazard",
    "wear": "Gamma wear",
}
_PARAMETERS = {
    "value": [""],
    "wear": ["shape_rate", "scale"],
    **{
        f"{name} {law.parameters[0].name}": [p.name for p in law.parameters]
        for name in DISTRIBUTIONS
        for law in DISTRIBUTIONS[name]
    },
}
_SHORT = {"shape_rate": "shape/t", "location": "from", "mu": "μ", "sigma": "σ"}
_WEAR = "The wear by time t is gamma distributed, with shape/t × t as its shape. Its mean is shape/t × scale × t."
_PASTE = "Copy rows such as:\nload   normal   100   20\nlimit   235\nor a table headed name, distribution, mean, std."


class VariableRow(NamedRow[Variable]):
    needs_name = True

    def __init__(self, name: str, variable: Variable | None, time_unit: str) -> None:
        super().__init__(name, variable_name_fault)
        self.unit = ProjectUnit(time_unit, None)
        given: Mapping[str, Any] = variable.parameters if isinstance(variable, Random | Process) else {"": variable}
        key = "wear" if isinstance(variable, Process) else "value"
        if isinstance(variable, Random):
            key = f"{variable.distribution} {distribution_for(variable.distribution, given).parameters[0].name}"
        self.kind = combo_box("Kind", _KINDS, key)
        self.kind.setFixedWidth(self.fontMetrics().horizontalAdvance(_KINDS["value"]) + 34)
        self.place(self.kind)
        self.slots: list[FuzzyField] = []
        self.captions: list[QLabel] = []
        self._kind_chosen()
        for slot, parameter in zip(self.slots, _PARAMETERS[key], strict=False):
            slot.set_value(given.get(parameter))
        self.kind.currentIndexChanged.connect(self._kind_chosen)

    def _kind_chosen(self) -> None:
        """What was typed stays in its place."""
        parameters = _PARAMETERS[self.kind.currentData()]
        while len(self.slots) < len(parameters):
            slot = FuzzyField("Value", unit=self.unit)
            caption = label(tone="muted")
            self.slots.append(slot)
            self.captions.append(caption)
            slot.line.insertWidget(0, caption)
            self.place(slot, stretch=3 if len(self.slots) == 1 else 2)
        for index, (slot, caption) in enumerate(zip(self.slots, self.captions, strict=True)):
            slot.setVisible(index < len(parameters))
            parameter = parameters[min(index, len(parameters) - 1)]
            slot.name = parameter.replace("_", " ").capitalize() or "Value"
            slot.edit.setAccessibleName(slot.name)
            slot.edit.setPlaceholderText(
                {"": "235, or 230 .. 235 .. 250, or a formula", "location": "0"}.get(parameter, "")
            )
            caption.setText(_SHORT.get(parameter, parameter))
            slot.edit.setToolTip(plain_tooltip(_WEAR if self.kind.currentData() == "wear" else ""))
            caption.setVisible(bool(parameter))
            slot.picture.setVisible(len(parameters) < 3 or index == 0)
        self.changed.emit()

    @property
    def is_random(self) -> bool:
        """Whether it has a distribution of its own, as a value and wear have not."""
        return self.kind.currentData() not in ("value", "wear")

    def content(self) -> Variable:
        key = self.kind.currentData()
        if key == "value":
            return self.slots[0].required()
        given: dict[str, Any] = {name: slot.value() for name, slot in zip(_PARAMETERS[key], self.slots, strict=False)}
        return Process(**given) if key == "wear" else Random(distribution=key.split()[0], **given)

    def fields(self) -> Mapping[Place, Markable]:
        own = zip(_PARAMETERS[self.kind.currentData()], self.slots, strict=False)
        return {(): self.name, **{(name,) if name else (): slot for name, slot in own}}


class VariablesTable(RowList[Variable]):
    def __init__(self, variables: Mapping[str, Variable], time_unit: str) -> None:
        super().__init__("variables", "variable", partial(VariableRow, time_unit=time_unit), variables)
        self.names = self.typed_names
        self.paster = button("Paste from a spreadsheet", self.paste, _PASTE)
        self.buttons.insertWidget(1, self.paster)

    def add(self, name: str, content: Variable | None) -> NamedRow[Variable]:
        new = super().add(name, content)
        new.name.edit.installEventFilter(self)
        return new

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Several cells pasted into a name are rows."""
        is_paste = (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.matches(QKeySequence.StandardKey.Paste)
        )
        if is_paste and "\t" in QGuiApplication.clipboard().text():
            self.paste()
            return True
        return False

    def paste(self) -> None:
        try:
            self.merge(pasted_variables(QGuiApplication.clipboard().text()))
        except ProjectError as error:
            show_message(self, "Nothing was pasted.", f"{error}\n\n{_PASTE}")
