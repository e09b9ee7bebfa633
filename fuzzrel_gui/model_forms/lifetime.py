"""The form of the `lifetime` model."""

from collections.abc import Mapping

from PySide6.QtCore import Qt

from fuzzrel.core.errors import Place
from fuzzrel.models.life_data.spec import LifeData
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms.distribution_fields import DistributionFields, distribution_titles
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.model_forms.repair_sections import ProofTestSection, RepairSection
from fuzzrel_gui.model_forms.replacement_section import ReplacementSection
from fuzzrel_gui.widgets.basic import STRETCH, column, label, scroll_area
from fuzzrel_gui.widgets.fuzzy_field import HOW_TO_TYPE, HOW_TO_TYPE_UNITS
from fuzzrel_gui.widgets.marking import Markable

_DISTRIBUTION_TITLES = distribution_titles("failure", "Constant failure rate, given as MTBF")
_PARAMETERS = {
    "rate": ("Rate ({})", "Failures per unit of time: one over the mean life."),
    "slope": ("Slope ({})", "The failure rate at time t is slope × t."),
    "weibull scale": ("Scale ({})", "The characteristic life: 63 % have failed by then."),
    "weibull shape": ("Shape", "Below 1: early failures. 1: random failures. Above 1: wear-out."),
    "location": ("Location ({})", "Optional: nothing fails before this time."),
    "exponential mean": ("MTBF ({})", "The mean time to failure: one over the failure rate."),
    "mean": ("Mean ({})", "The average life."),
    "std": ("Deviation ({})", "The standard deviation: how far lives scatter about the mean."),
    "mu": ("μ", "The mean of the natural logarithm of the life."),
    "sigma": ("σ", "The standard deviation of the logarithm of the life."),
    "shape": ("Shape", "The number of stages of damage that lead to failure."),
    "scale": ("Scale ({})", "The mean time for each stage."),
    "low": ("Shortest ({})", "Nothing fails before this time."),
    "high": ("Longest ({})", "Everything has failed by this time."),
}


class LifetimeForm(ModelForm):
    spec = Lifetime

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        given = component if isinstance(component, Lifetime) else None
        self.life = DistributionFields(_DISTRIBUTION_TITLES, _PARAMETERS, given, project.time_unit)
        self.law, self.parameters = self.life.law, self.life.parameters
        repair = component.repair if isinstance(component, Lifetime | LifeData) else None
        self.repair = RepairSection(repair, project.time_unit)
        self.proof_test = ProofTestSection(given.proof_test if given else None, project.time_unit)
        self.replacement = ReplacementSection(component.replacement_costs if component else None)
        self.how = label(f"{HOW_TO_TYPE} {HOW_TO_TYPE_UNITS}", "muted", wrap=True)
        area = scroll_area(column(self.life, self.repair, self.proof_test, self.replacement, STRETCH, self.how))
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column(area))
        for part in (self.life, self.repair, self.proof_test, self.replacement):
            part.changed.connect(self._changed)
        self._changed()

    def _changed(self) -> None:
        self.proof_test.offer(self.life.distribution == "exponential")
        self.is_tall = self.repair.is_on or self.proof_test.is_on or self.replacement.is_on
        self.how.setHidden(self.proof_test.is_on)  # its fields need the room
        self.changed.emit()

    def component(self) -> Component:
        life = {"distribution": self.life.distribution, **self.life.values()}
        return Lifetime(
            **life, repair=self.repair.value(), proof_test=self.proof_test.value(), replacement=self.replacement.value()
        )

    def fields(self) -> Mapping[Place, Markable]:
        life: dict[Place, Markable] = {(name,): field for name, field in self.life.fields().items()}
        return life | self.repair.fields() | self.proof_test.fields() | self.replacement.fields()
