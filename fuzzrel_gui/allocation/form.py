"""The fields of a project's `design`: the slots, the costs, and the goal."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QInputDialog, QMenu, QPushButton, QWidget

from fuzzrel.project.design import Design, Slot
from fuzzrel.project.nesting import levels
from fuzzrel.project.schema import Project
from fuzzrel_gui.allocation.target_field import TargetField
from fuzzrel_gui.widgets.basic import (
    STRETCH,
    button,
    column,
    combo_box,
    escape_mnemonics,
    icon_button,
    label,
    plain_tooltip,
    row,
    set_options,
)
from fuzzrel_gui.widgets.fields import Field, InputError, form_layout, number_field, whole_field

_BUDGET = None  # stands in the place of a component, for the last row of the costs


class SlotRow:
    def __init__(self, name: str, slot: Slot, components: Sequence[str]) -> None:
        self.choices = list(slot.choices)
        self.chooser = QPushButton(autoDefault=False)
        self.chooser.setAccessibleName(f"Choices for {name}")
        self.menu = QMenu(self.chooser)
        self.menu.setStyleSheet("QMenu { menu-scrollable: 1 }")
        for component in dict.fromkeys([*slot.choices, *components]):
            action = self.menu.addAction(escape_mnemonics(component))
            action.setCheckable(True)
            action.setChecked(component in slot.choices)
            action.toggled.connect(partial(self._choose, component))
        self.chooser.setMenu(self.menu)
        self.needs = whole_field(f"{name}, must work", slot.needs)
        self.most = whole_field(f"{name}, at most", slot.most)
        for field in (self.needs, self.most):
            field.has_note = False
            field.setFixedWidth(62)
        self.mix = QCheckBox()
        self.mix.setChecked(slot.mix)
        self.mix.setAccessibleName(f"{name} may mix its choices")
        self._show_choices()

    def _choose(self, component: str, is_chosen: bool) -> None:
        self.choices = [name for name in self.choices if name != component] + [component] * is_chosen
        self._show_choices()

    def _show_choices(self) -> None:
        text = ", ".join(self.choices) or "Choose…"
        short = self.chooser.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 170)
        self.chooser.setText(escape_mnemonics(short))
        self.chooser.setToolTip(plain_tooltip("\n".join(self.choices)))

    def slot(self) -> Slot:
        needs, most = self.needs.required(), self.most.required()
        return Slot(choices=tuple(self.choices), needs=needs, most=most, mix=self.mix.isChecked())


class DesignForm(QWidget):
    changed = Signal()

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._given = design = project.design or Design()
        subsystems = levels(project)
        components = [name for name in project.components if name not in subsystems]
        self.slots = {name: SlotRow(name, slot, components) for name, slot in design.slots.items()}
        named = [resource for cost in (*design.costs.values(), design.budget) for resource in cost]
        self.resources = list(dict.fromkeys([*named, *filter(None, [design.minimize])])) or ["cost"]
        self.amounts: dict[tuple[str | None, str], Field[float]] = {}
        """By component and resource. A field outlasts its row, so that a choice that returns has its costs."""
        self._costs = QGridLayout()
        self._costs.setHorizontalSpacing(10)
        self.add_resource = button("Add a resource…", self._ask_for_resource, "Such as weight or volume.")
        self.goal = combo_box("Goal", [])
        self.target = TargetField(project)
        self.alpha = number_field("Level α", design.alpha, "0 is the worst plausible case, 1 the most plausible.")
        has_target = design.target is not None or bool(self.target.edit.text() and not design.budget)
        self._list_goals((design.minimize or self.resources[0]) if has_target else "")
        self._show_costs()
        goal = form_layout(("Find", self.goal), self.target, self.alpha)
        costs_heading = row(label("Costs of one unit", bold=True), STRETCH, self.add_resource)
        parts = label("Slots", bold=True), self._slots_grid(), costs_heading, self._costs, label("Goal", bold=True)
        layout = column(*parts, goal, STRETCH, margin=4)
        for before_heading in (4, 2):
            layout.insertSpacing(before_heading, 14)
        self.setLayout(layout)
        for signal in (self.goal.currentIndexChanged, self.target.changed, self.alpha.changed):
            signal.connect(self.changed)
        self.goal.currentIndexChanged.connect(self._enable_target)
        self._enable_target()

    def _slots_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(1, 1)
        for index, head in enumerate(["Block", "Choices", "Must work", "At most", "Mix"]):
            grid.addWidget(label(head, "muted"), 0, index)
        for line, (name, each) in enumerate(self.slots.items(), start=1):
            cells = [label(name[:40]), each.chooser, each.needs, each.most, each.mix]
            cells.append(icon_button("close", f"{name} is no slot", partial(self._remove_slot, name, cells)))
            for index, cell in enumerate(cells):
                grid.addWidget(cell, line, index)
            each.menu.triggered.connect(self._show_costs)
            for signal in (each.needs.changed, each.most.changed, each.mix.toggled):
                signal.connect(self.changed)
        return grid

    def _remove_slot(self, name: str, cells: Sequence[QWidget]) -> None:
        del self.slots[name]
        for cell in cells:
            cell.hide()
        self._show_costs()

    def _enable_target(self) -> None:
        self.target.setEnabled(bool(self.goal.currentData()))

    def _list_goals(self, minimize: str) -> None:
        goals = {"": "The best design within the budget"}
        goals |= {name: f"The least {name} that reaches the target" for name in self.resources}
        set_options(self.goal, goals, minimize)

    def _ask_for_resource(self) -> None:
        dialog = QInputDialog(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Add a resource")
        dialog.setLabelText("Its name, such as weight:")
        dialog.textValueSelected.connect(self._add_resource)
        dialog.open()

    def _add_resource(self, name: str) -> None:
        if name.strip() and name.strip() not in self.resources:
            self.resources.append(name.strip())
            self._list_goals(self.goal.currentData())
            self._show_costs()

    @property
    def _choices(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.slots.values() for name in each.choices))

    def _amount(self, component: str | None, resource: str) -> Field[float]:
        if (component, resource) not in self.amounts:
            given = self._given.budget if component is _BUDGET else self._given.costs.get(component, {})
            blank = "no limit" if component is _BUDGET else ""
            field = number_field(f"{component or 'Budget'}, {resource}", given.get(resource), blank=blank)
            field.has_note = False
            field.changed.connect(self.changed)
            self.amounts[component, resource] = field
        return self.amounts[component, resource]

    def _show_costs(self) -> None:
        while item := self._costs.takeAt(0):
            if cell := item.widget():
                cell.hide()
                if not isinstance(cell, Field):
                    cell.deleteLater()
        lines: list[list[QWidget]] = [[label(head[:30], "muted") for head in ["Component", *self.resources]]]
        for component in [*self._choices, _BUDGET]:
            title = label("Budget", bold=True) if component is _BUDGET else label(component[:40])
            lines.append([title, *(self._amount(component, resource) for resource in self.resources)])
        for line, cells in enumerate(lines):
            for index, cell in enumerate(cells):
                self._costs.addWidget(cell, line, index)
                if cell.parentWidget():
                    cell.show()
        self.changed.emit()

    def _amounts_of(self, component: str | None) -> dict[str, float]:
        values = {resource: self._amount(component, resource).value() for resource in self.resources}
        return {resource: value for resource, value in values.items() if value is not None}

    def design(self) -> Design:
        """As far as it is filled in. Raises InputError."""
        minimize = self.goal.currentData() or None
        costs = {**self._given.costs, **{name: self._amounts_of(name) for name in self._choices}}
        return Design(
            slots={name: each.slot() for name, each in self.slots.items()},
            costs={name: cost for name, cost in costs.items() if cost},
            budget=self._amounts_of(_BUDGET),
            alpha=self.alpha.required(),
            target=self.target.to_reach() if minimize else None,
            minimize=minimize,
        )

    def check_costs(self) -> None:
        """A forgotten cost would make its component look free. Raises InputError."""
        counted = {*self._amounts_of(_BUDGET), self.goal.currentData()}
        for component in self._choices:
            for field in (self._amount(component, resource) for resource in self.resources if resource in counted):
                if field.value() is None:
                    raise InputError(field, f"{field.name}: this is needed; give 0 if it is free")
