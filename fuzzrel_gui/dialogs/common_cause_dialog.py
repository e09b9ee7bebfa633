"""One common-cause group: its units and its β."""

from collections.abc import Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from fuzzrel.core.names import fresh_name
from fuzzrel.editing.bulk_edits import has_value
from fuzzrel.editing.edits import with_key_renamed
from fuzzrel.modelling.repair_values import DIAGNOSTIC_COVERAGE
from fuzzrel.project.nesting import quantities_of, units_of
from fuzzrel.project.schema import CommonCause, Project
from fuzzrel_gui.widgets.basic import button, combo_box
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError, form_layout, name_field
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField

_BETA = "The share of each unit's failure rate that stops all of them at once; often 0.01 to 0.1."
_BETA_DETECTED = "The same share, among the failures that diagnostics notice at once."


class CommonCauseDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, project: Project, name: str | None, selected: Collection[str] = ()) -> None:
        """With no name it makes a new group, of the selected units."""
        super().__init__(parent, "Common cause")
        self.project = project
        self.original_name = name
        self.component_of = units_of(project)
        self.quantity_of = quantities_of(project)
        self.is_removed = False
        given = None if name is None else project.common_causes[name]
        self.chosen = list(given.units if given else selected)
        self.other_cause_of = {
            unit: key for key, cause in project.common_causes.items() if key != name for unit in cause.units
        }
        taken = project.common_causes.keys() | self.component_of.keys()
        self.name = name_field(
            name or fresh_name("Common cause", taken), lambda new: "that name is taken" if new in taken else None
        )
        self.beta = FuzzyField("β", given.beta if given else None, _BETA)
        self.beta_detected = FuzzyField("β, detected", given.beta_detected if given else None, _BETA_DETECTED, "as β")
        self.beta.edit.names = self.beta_detected.edit.names = lambda: project.variables
        first = self.component_of.get(next(iter(self.chosen), ""))
        self.component = combo_box("Component", list(dict.fromkeys(self.component_of.values())), first)
        self.units = QListWidget()
        self.form = form_layout(
            self.name, self.beta, self.beta_detected, ("Component", self.component), ("Units", self.units)
        )
        self.component.currentIndexChanged.connect(self._list_units)
        self._list_units()
        if given:
            self.buttons.addButton(button("Remove it", self._remove), QDialogButtonBox.ButtonRole.ActionRole)
        self.fill(self.form, 520, 400)
        self.beta.setFocus()

    def _list_units(self) -> None:
        has_diagnostics = has_value(self.project.components.get(self.component.currentData()), DIAGNOSTIC_COVERAGE)
        self.form.setRowVisible(self.beta_detected, has_diagnostics or bool(self.beta_detected.edit.text()))
        self.units.clear()
        for unit, component in self.component_of.items():
            if component != self.component.currentData():
                continue
            is_free = unit not in self.other_cause_of
            text = f"{unit} × {self.quantity_of[unit]:,}" if self.quantity_of[unit] > 1 else unit
            item = QListWidgetItem(text if is_free else f"{text} (in {self.other_cause_of[unit]})", self.units)
            item.setData(Qt.ItemDataRole.UserRole, unit)
            item.setCheckState(Qt.CheckState.Checked if is_free and unit in self.chosen else Qt.CheckState.Unchecked)
            if not is_free:
                item.setFlags(Qt.ItemFlag.NoItemFlags)

    def _remove(self) -> None:
        self.is_removed = True
        self.accept()

    def value(self) -> Project:
        causes = dict(self.project.common_causes)
        if self.is_removed:
            return self.project.replace(
                common_causes={key: cause for key, cause in causes.items() if key != self.original_name}
            )
        items = map(self.units.item, range(self.units.count()))
        units = tuple(
            item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked
        )
        name = self.name.required()
        beta = self.beta.required()
        if sum(self.quantity_of[unit] for unit in units) < 2:
            raise InputError(self.units, "tick at least two units")
        causes = with_key_renamed(causes, self.original_name or name, name)
        cause = CommonCause(units=units, beta=beta, beta_detected=self.beta_detected.value())
        return self.project.replace(common_causes={**causes, name: cause})
