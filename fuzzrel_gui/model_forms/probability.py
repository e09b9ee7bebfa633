"""The form of the `probability` model."""

from collections.abc import Mapping

from PySide6.QtWidgets import QCheckBox

from fuzzrel.core.errors import Place
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label
from fuzzrel_gui.widgets.fields import form_layout
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable


class ProbabilityForm(ModelForm):
    spec = Probability

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        given = component if isinstance(component, Probability) else Probability()
        kinds = {"reliability": "The probability that it works", "unreliability": "The probability that it fails"}
        is_q = given.reliability is None and given.unreliability is not None
        self.kind = combo_box("Given as", kinds, "unreliability" if is_q else "reliability")
        hint = "From 0 to 1. It holds at all times, unless it is a formula in the time t."
        self.field = FuzzyField("Probability", given.unreliability if is_q else given.reliability, hint)
        self.kind.currentIndexChanged.connect(self.changed)
        self.field.changed.connect(self.changed)
        self.repaired = QCheckBox("It is repaired, so this is an availability and gives no MTTF")
        self.repaired.setChecked(given.repaired)
        self.repaired.toggled.connect(self.changed)
        how = label("Type 0.95, or 0.9 .. 0.99, or 0.9 .. 0.95 .. 0.99, or a formula.", "muted", wrap=True)
        self.setLayout(column(form_layout(("Given as", self.kind), self.field), self.repaired, STRETCH, how))
        self.repaired.setVisible(given.repaired)  # an import sets it

    def component(self) -> Component:
        return Probability(repaired=self.repaired.isChecked()).replace(**{self.kind.currentData(): self.field.value()})

    def fields(self) -> Mapping[Place, Markable]:
        return {(self.kind.currentData(),): self.field, (): self.field}
