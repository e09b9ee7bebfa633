"""The form of the `standby` model."""

from collections.abc import Mapping

from PySide6.QtWidgets import QComboBox, QSpinBox

from fuzzrel.core.errors import Place
from fuzzrel.models.standby.model import MAX_UNITS
from fuzzrel.models.standby.spec import Standby
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label, scroll_area
from fuzzrel_gui.widgets.fields import InputError, add_row, form_layout
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable

_STANDBY = (
    "One unit runs at a time, and a spare does not age until its turn. Each is a lifetime or life data component."
)


class StandbyForm(ModelForm):
    spec = Standby
    icon = "swap-vertical"

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        lives = [key for key, part in project.components.items() if part.can_be_spare and key != name]
        given = component if isinstance(component, Standby) else Standby(units=tuple(lives[:1] * 2))
        self.options, self.given = list(dict.fromkeys([*lives, *given.units])), given.units
        self.count = QSpinBox(minimum=1, maximum=max(MAX_UNITS, len(given.units)))
        self.count.setValue(len(given.units) or 2)
        self.switch = FuzzyField("Changeover", given.switch, "The probability that switching to a spare works.")
        self.units: list[QComboBox] = []
        self.form = form_layout(("Units in all", self.count), self.switch)
        self.count.valueChanged.connect(self._counted)
        self.switch.changed.connect(self.changed)
        self.setLayout(column(scroll_area(column(self.form, STRETCH)), label(_STANDBY, "muted", wrap=True)))
        self._counted()

    def _counted(self) -> None:
        for index in range(len(self.units), self.count.value()):
            before = self.units[-1].currentData() if self.units else None
            title = f"Spare {index}" if index else "On duty"
            chosen = self.given[index] if index < len(self.given) else before
            box = combo_box(title, self.options, chosen)
            self.units.append(box)
            box.currentIndexChanged.connect(self.changed)
            add_row(self.form, title, box)
        for index, box in enumerate(self.units):
            self.form.setRowVisible(box, index < self.count.value())
        self.changed.emit()

    def component(self) -> Component:
        if not self.options:
            raise InputError(self.count, "make a lifetime or life data component first")
        switch, units = self.switch.value(), tuple(box.currentData() for box in self.units[: self.count.value()])
        return Standby(units=units, switch=1.0 if switch is None else switch)

    def fields(self) -> Mapping[Place, Markable]:
        return {("switch",): self.switch}
