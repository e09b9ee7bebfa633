"""A choice among the distributions of a time, with the fields of the chosen one."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from fuzzrel.modelling.distributions import DISTRIBUTIONS, distribution_for
from fuzzrel.modelling.typed_units import ProjectUnit
from fuzzrel.modelling.units import unit_text
from fuzzrel.modelling.variables import Distributed
from fuzzrel_gui.widgets.basic import combo_box
from fuzzrel_gui.widgets.fields import add_row, form_layout
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField


def distribution_titles(event: str, by_mean: str) -> dict[str, str]:
    """For the time to a "failure" or of a "repair". `by_mean` names the exponential law that is given by its mean.

    A key is a distribution and its first parameter, since some can be given in two ways.
    """
    return {
        "exponential mean": f"{by_mean} (exponential)",
        "exponential rate": f"Constant {event} rate (exponential)",
        "linear_hazard slope": f"Linearly rising {event} rate",
        "weibull scale": "Weibull",
        "normal mean": "Normal",
        "lognormal mean": "Lognormal, by mean and deviation",
        "lognormal mu": "Lognormal, by μ and σ",
        "gamma shape": "Gamma",
        "gumbel mean": "Gumbel (largest value)",
        "uniform low": "Uniform",
    }


class DistributionFields(QWidget):
    changed = Signal()

    def __init__(
        self, titles: dict[str, str], wording: Mapping[str, tuple[str, str]], given: Distributed | None, time_unit: str
    ) -> None:
        """`titles` are those of `distribution_titles`, and of any other way that the caller adds.

        `wording` has the title and the hint of each parameter, by its name or by its distribution and its name.
        """
        super().__init__()
        first = distribution_for(given.distribution, given.parameters).parameters[0].name if given else ""
        start = f"{given.distribution} {first}" if given else None
        self.law = combo_box("Distribution", titles, start)
        self.form = form_layout(("Distribution", self.law))
        self.setLayout(self.form)
        # Each way of giving the time keeps its own fields, so that looking at another loses nothing.
        self.parameters: dict[str, dict[str, FuzzyField]] = {}
        for distribution, parameterizations in DISTRIBUTIONS.items():
            for parameterization in parameterizations:
                key = f"{distribution} {parameterization.parameters[0].name}"
                for parameter, _, _, dimension, default in parameterization.parameters:
                    title, hint = wording.get(f"{distribution} {parameter}") or wording[parameter]
                    title = title.format(unit_text(dimension, time_unit or "time"))
                    value = given.parameters.get(parameter) if given and key == start else None
                    field = FuzzyField(title, value, hint, unit=ProjectUnit(time_unit, dimension))
                    if default is not None:
                        field.edit.setPlaceholderText("0")
                    self.add(key, parameter, field)
        self.law.currentIndexChanged.connect(self._chosen)

    def add(self, key: str, parameter: str, field: FuzzyField) -> None:
        self.parameters.setdefault(key, {})[parameter] = field
        add_row(self.form, field.name, field)
        self.form.setRowVisible(field, key == self.law.currentData())
        field.changed.connect(self.changed)

    def _chosen(self) -> None:
        for key, fields in self.parameters.items():
            for field in fields.values():
                self.form.setRowVisible(field, key == self.law.currentData())
        self.changed.emit()

    @property
    def distribution(self) -> str:
        return str(self.law.currentData().split()[0])

    def values(self) -> dict[str, Any]:
        """The chosen distribution's parameters. Raises InputError."""
        return {name: field.value() for name, field in self.parameters[self.law.currentData()].items()}

    def fields(self) -> dict[str, FuzzyField]:
        """An empty form does not yet say which way it is given, so its fields answer to the other way's names too."""
        shown = self.parameters[self.law.currentData()].values()
        ways = [fields for key, fields in self.parameters.items() if key.split()[0] == self.distribution]
        return {name: field for way in ways for name, field in zip(way, shown, strict=True)}
