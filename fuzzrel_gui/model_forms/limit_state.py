"""The form of the `limit_state` model: variables, correlations, criteria, states and method."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from fuzzrel.core.errors import Place
from fuzzrel.editing.edits import in_formulas
from fuzzrel.estimation.methods import USUAL_SAMPLES
from fuzzrel.models.limit_state.spec import CriterionSpec, LimitState, SoftLimit, states_from
from fuzzrel.project.schema import Component, Project
from fuzzrel.reporting.measure_wording import METHOD_NAMES
from fuzzrel_gui.model_forms.limit_state_tab import StatesTab
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import (
    STRETCH,
    button,
    column,
    combo_box,
    container,
    label,
    plain_tooltip,
    row,
    sentence,
    show_message,
)
from fuzzrel_gui.widgets.correlation_matrix import CorrelationMatrix
from fuzzrel_gui.widgets.fields import InputError, form_layout, number_field, whole_field
from fuzzrel_gui.widgets.formula_field import formula_field
from fuzzrel_gui.widgets.marking import Markable
from fuzzrel_gui.widgets.row_list import NamedRow, RowList
from fuzzrel_gui.widgets.variables_table import VariablesTable

_METHODS = {
    "auto": "Aims its samples at every way of failing, and takes as many as its accuracy needs.",
    "saddlepoint": "Fits four cumulants to a small sample, and shows its working. It can be far off in the tails.",
    "monte_carlo": "Counts the failures in a sample of fixed size, so it cannot see rare ones.",
}


class StateRow(NamedRow[str]):
    def __init__(self, name: str, condition: str | None) -> None:
        super().__init__(name)
        self.condition = formula_field("Condition", condition or "", is_condition=True, blank="in this state when…")
        self.place(self.condition, 1)

    def content(self) -> str:
        return self.condition.required()

    def fields(self) -> Mapping[Place, Markable]:
        return {(): self.condition}


class CriterionRow(NamedRow[CriterionSpec]):
    def __init__(self, name: str, given: CriterionSpec | None) -> None:
        super().__init__(name)
        self.given = given if isinstance(given, SoftLimit) else SoftLimit(safe_when=given or "")
        self.is_soft = isinstance(given, SoftLimit)
        self.condition = formula_field(
            "Safe when", self.given.safe_when, is_condition=True, blank="safe when, as in stress <= strength"
        )
        self.tolerance = number_field("Tolerance", self.given.tolerance or None, blank="tolerance")
        self.tolerance.setFixedWidth(76)
        self.tolerance.setToolTip(plain_tooltip("Optional: an excess up to this much is acceptable to a degree."))
        self.transition = combo_box("Transition", ["linear", "smooth"], self.given.transition)
        self.transition.currentIndexChanged.connect(self.changed)
        self.tolerance.changed.connect(lambda: self.transition.setEnabled(bool(self.tolerance.edit.text())))
        self.transition.setEnabled(bool(self.given.tolerance))
        self.place(self.condition, 1)
        self.place(self.tolerance)
        self.place(self.transition)

    def content(self) -> CriterionSpec:
        condition, tolerance = self.condition.required(), self.tolerance.value() or 0.0
        soft = SoftLimit(safe_when=condition, tolerance=tolerance, transition=self.transition.currentData())
        return soft if tolerance or (self.is_soft and soft == self.given) else condition

    def fields(self) -> Mapping[Place, Markable]:
        return {(): self.condition, ("tolerance",): self.tolerance}


class LimitStateForm(ModelForm):
    spec = LimitState
    icon = "cog-outline"
    is_wide = True
    results_tab = StatesTab

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        given = self.given = component if isinstance(component, LimitState) else LimitState()
        self.variables = VariablesTable(given.variables, project.time_unit)
        self.correlations = CorrelationMatrix(self.variables, given.correlations)
        self.correlations.changed.connect(self.changed)
        self.criteria = RowList[CriterionSpec]("criteria", "criterion", CriterionRow, given.criteria)
        self.states = RowList[str]("states", "state", StateRow, given.states)
        self.state_maker = button(
            "Make them from the criteria", self._make_states, "One for each way of keeping or breaking them"
        )
        self.states.buttons.insertWidget(1, self.state_maker)
        for rows in (self.variables, self.criteria, self.states):
            rows.names = lambda: [*self.variables.typed_names(), *project.variables]
            rows.changed.connect(self.changed)
        self.method, self.about = combo_box("Method", METHOD_NAMES, given.method), label(tone="muted", wrap=True)
        self.samples = whole_field("Samples", given.samples)
        self.method.currentIndexChanged.connect(self._method_chosen)
        self.samples.changed.connect(self.changed)
        self.comparer = button("Compare the three methods", self.comparison_wanted.emit)
        how = column(
            form_layout(("Method", self.method), ("", self.about), self.samples), STRETCH, row(self.comparer, STRETCH)
        )
        self.tabs = QTabWidget()
        for title, page in (("Criteria", self.criteria), ("States", self.states), ("Method", container(how))):
            self.tabs.addTab(container(column(page, margin=6)), title)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        parts.setObjectName("quiet")
        variables = column(label("Variables", bold=True), self.variables, self.correlations, grow=self.variables)
        parts.addWidget(container(variables))
        parts.addWidget(self.tabs)
        parts.setSizes([3500, 1600])
        self.setLayout(column(parts))
        self._method_chosen()

    def _method_chosen(self) -> None:
        method = self.method.currentData()
        self.about.setText(_METHODS[method])
        self.samples.setEnabled(method != "auto")
        self.samples.edit.setPlaceholderText(str(USUAL_SAMPLES.get(method, "as many as needed")))
        self.changed.emit()

    def _make_states(self) -> None:
        try:
            self.states.merge(states_from(self.criteria.contents()))
        except (InputError, ValueError) as error:
            show_message(self, "The states cannot be made.", sentence(str(error)))

    def component(self) -> Component:
        made = self.given.replace(
            variables=self.variables.contents(),
            correlations=self.correlations.contents(),
            criteria=self.criteria.contents(),
            states=self.states.contents(),
            method=self.method.currentData(),
            samples=self.samples.value(),
        )
        # Formulas follow a renamed variable, unless its old name is in use again.
        renames = {old: new for old, new in self.variables.renamed().items() if old not in made.variables}
        return in_formulas(made, renames)

    def fields(self) -> Mapping[Place, Markable]:
        rows = {**self.variables.fields(), **self.criteria.fields(), **self.states.fields()}
        return {**rows, **self.correlations.fields(), ("samples",): self.samples}
