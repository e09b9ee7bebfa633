"""The form of the `lifetime` model."""

from collections.abc import Mapping
from typing import Any

from fuzzrel.core.errors import Place
from fuzzrel.modelling.distributions import DISTRIBUTIONS, distribution_for
from fuzzrel.modelling.typed_units import ProjectUnit
from fuzzrel.modelling.units import unit_text
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label
from fuzzrel_gui.widgets.fields import add_row, form_layout
from fuzzrel_gui.widgets.fuzzy_field import HOW_TO_TYPE, HOW_TO_TYPE_UNITS, FuzzyField
from fuzzrel_gui.widgets.marking import Markable

# A key is a distribution and its first parameter, since some can be given in two ways.
_DISTRIBUTION_TITLES = {
    "exponential mean": "Constant failure rate, given as MTBF (exponential)",
    "exponential rate": "Constant failure rate (exponential)",
    "linear_hazard slope": "Linearly rising failure rate",
    "weibull scale": "Weibull",
    "normal mean": "Normal",
    "lognormal mean": "Lognormal, by mean and deviation",
    "lognormal mu": "Lognormal, by μ and σ",
    "gamma shape": "Gamma",
    "gumbel mean": "Gumbel (largest value)",
    "uniform low": "Uniform",
}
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
        first = distribution_for(given.distribution, given.parameters).parameters[0].name if given else ""
        start = f"{given.distribution} {first}" if given else None
        self.law = combo_box("Distribution", _DISTRIBUTION_TITLES, start)
        form = self.form = form_layout(("Distribution", self.law))
        # Each way of giving a life keeps its own fields, so that looking at another loses nothing.
        self.parameters: dict[str, dict[str, FuzzyField]] = {}
        for distribution, parameterizations in DISTRIBUTIONS.items():
            for parameterization in parameterizations:
                key = f"{distribution} {parameterization.parameters[0].name}"
                self.parameters[key] = {}
                for parameter, _, _, dimension, default in parameterization.parameters:
                    title, hint = _PARAMETERS.get(f"{distribution} {parameter}") or _PARAMETERS[parameter]
                    value = given.parameters.get(parameter) if given and key == start else None
                    unit = ProjectUnit(project.time_unit, dimension)
                    field = FuzzyField(
                        title.format(unit_text(dimension, project.time_unit or "time")), value, hint, unit=unit
                    )
                    if default is not None:
                        field.edit.setPlaceholderText("0")
                    field.changed.connect(self.changed)
                    add_row(form, field.name, field)
                    self.parameters[key][parameter] = field
        self.law.currentIndexChanged.connect(self._distribution_chosen)
        self.setLayout(column(form, STRETCH, label(f"{HOW_TO_TYPE} {HOW_TO_TYPE_UNITS}", "muted", wrap=True)))
        self._distribution_chosen()

    def _distribution_chosen(self) -> None:
        for key, fields in self.parameters.items():
            for field in fields.values():
                self.form.setRowVisible(field, key == self.law.currentData())
        self.changed.emit()

    def component(self) -> Component:
        values: dict[str, Any] = {
            name: field.value() for name, field in self.parameters[self.law.currentData()].items()
        }
        return Lifetime(distribution=self.law.currentData().split()[0], **values)

    def fields(self) -> Mapping[Place, Markable]:
        """An empty form does not yet say which way it is given, so its fields answer to the other way's names too."""
        key = self.law.currentData()
        ways = [fields for other, fields in self.parameters.items() if other.split()[0] == key.split()[0]]
        return {(name,): field for way in ways for name, field in zip(way, self.parameters[key].values(), strict=True)}
