"""The form of the `standby` model."""

from collections.abc import Mapping

from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QSpinBox

from fuzzrel.core.errors import Place
from fuzzrel.modelling.values import Value
from fuzzrel.models.standby.model import MAX_UNITS
from fuzzrel.models.standby.spec import Standby
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label, scroll_area
from fuzzrel_gui.widgets.fields import InputError, add_row, form_layout
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable

_STANDBY = (
    "Spares start in this order, and one that has failed is passed over. Each is a lifetime or life data component."
)
_DORMANCY = "How fast a waiting spare ages: 0 is cold, 0.2 is a fifth of a running unit's pace, and 1 is hot."


class StandbyForm(ModelForm):
    spec = Standby
    icon = "swap-vertical"

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        lives = [key for key, part in project.components.items() if part.can_be_spare and key != name]
        given = component if isinstance(component, Standby) else Standby(units=tuple(lives[:1] * 2))
        self.options, self.given = list(dict.fromkeys([*lives, *given.units])), given.units
        self._given_dormancies = given.dormancy if isinstance(given.dormancy, tuple) else ()
        self.count = QSpinBox(minimum=1, maximum=max(MAX_UNITS, len(given.units)))
        self.count.setValue(len(given.units) or 2)
        self.needs = QSpinBox(minimum=1, maximum=MAX_UNITS)
        self.needs.setValue(min(max(given.needs, 1), MAX_UNITS))
        self.switch = FuzzyField("Changeover", given.switch, "The probability that switching to a spare works.")
        self.dormancy = FuzzyField("Dormancy", 0.0 if isinstance(given.dormancy, tuple) else given.dormancy, _DORMANCY)
        self.each = QCheckBox("Each spare has its own dormancy")
        self.each.setChecked(isinstance(given.dormancy, tuple))
        self.units: list[QComboBox] = []
        self.dormancies: list[FuzzyField] = []
        self.form = form_layout(
            ("Units in all", self.count), ("Running at once", self.needs), self.switch, self.dormancy, self.each
        )
        for signal in (self.count.valueChanged, self.needs.valueChanged, self.each.toggled):
            signal.connect(self._arrange)
        self.switch.changed.connect(self.changed)
        self.dormancy.changed.connect(self.changed)
        self.setLayout(column(scroll_area(column(self.form, STRETCH)), label(_STANDBY, "muted", wrap=True)))
        self._arrange()

    def _add_unit(self) -> None:
        index = len(self.units)
        before = self.units[-1].currentData() if self.units else None
        box = combo_box("Unit", self.options, self.given[index] if index < len(self.given) else before)
        given = self._given_dormancies[index] if index < len(self._given_dormancies) else None
        dormancy = FuzzyField("Its dormancy", given, blank="0 is cold, 1 is hot")
        box.currentIndexChanged.connect(self.changed)
        dormancy.changed.connect(self.changed)
        add_row(self.form, "Unit", box)
        add_row(self.form, dormancy.name, dormancy)
        self.units.append(box)
        self.dormancies.append(dormancy)

    def _arrange(self) -> None:
        count, needs, each = self.count.value(), self.needs.value(), self.each.isChecked()
        while len(self.units) < count:
            self._add_unit()
        self.form.setRowVisible(self.dormancy, not each)
        for index, (box, dormancy) in enumerate(zip(self.units, self.dormancies, strict=True)):
            title = "On duty" if index < needs else f"Spare {index - needs + 1}"
            caption = self.form.labelForField(box)
            assert isinstance(caption, QLabel)
            caption.setText(title)
            box.setAccessibleName(title)
            self.form.setRowVisible(box, index < count)
            self.form.setRowVisible(dormancy, each and needs <= index < count)
        self.changed.emit()

    def _dormancy(self) -> Value | tuple[Value, ...]:
        if not self.each.isChecked():
            return self.dormancy.value() or 0.0
        values = []
        for index, field in enumerate(self.dormancies[: self.count.value()]):
            is_spare = index >= self.needs.value()
            value = None if field.fault and not is_spare else field.value()
            if value is None and is_spare:
                raise InputError(field, "give this spare's dormancy: 0 is cold, and 1 is hot")
            values.append(value or 0.0)
        return tuple(values)

    def component(self) -> Component:
        if not self.options:
            raise InputError(self.count, "make a lifetime or life data component first")
        if self.needs.value() > self.count.value():
            raise InputError(self.needs, "more units cannot run at once than there are in all")
        switch, units = self.switch.value(), tuple(box.currentData() for box in self.units[: self.count.value()])
        return Standby(
            units=units, switch=1.0 if switch is None else switch, needs=self.needs.value(), dormancy=self._dormancy()
        )

    def fields(self) -> Mapping[Place, Markable]:
        if not self.each.isChecked():
            return {("switch",): self.switch, ("dormancy",): self.dormancy}
        own: dict[Place, Markable] = {("dormancy", index): field for index, field in enumerate(self.dormancies)}
        return {("switch",): self.switch, **own}
