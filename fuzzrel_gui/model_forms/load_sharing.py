"""The form of the `load_sharing` model."""

from collections.abc import Mapping

from PySide6.QtWidgets import QSpinBox

from fuzzrel.core.errors import Place
from fuzzrel.modelling.values import Value, without_unit
from fuzzrel.models.load_sharing.spec import EXPONENT, MAX_UNITS, LoadSharing
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label
from fuzzrel_gui.widgets.fields import InputError, form_layout
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable

_SHARING = (
    "All units run together, and those that are left take over the load of one that fails. "
    "The unit is a lifetime or life data component, with the life that it has while all of them run."
)
_EXPONENT = "0 if the load does no harm, 1 if wear goes with the load, about 3 for ball bearings."


def pace_in_words(count: int, needs: int, exponent: Value | None) -> str:
    """What the exponent means for the fewest units that still work."""
    if needs >= count:
        return "All units are needed, so the first failure ends the set and the exponent plays no part."
    left = f"{needs} of {count} left, {'it' if needs == 1 else 'each'} ages"
    value = None if exponent is None else without_unit(exponent)
    if value is not None and not isinstance(value, str):
        ends = (value, value) if isinstance(value, int | float) else value.number().support
        if EXPONENT.low <= ends[0] <= ends[1] <= EXPONENT.high:
            paces = dict.fromkeys(_rounded((count / needs) ** end) for end in ends)
            return f"With {left} {' to '.join(paces)} times as fast."
    return f"For example, with an exponent of 1.5 and {left} {_rounded((count / needs) ** 1.5)} times as fast."


def _rounded(pace: float) -> str:
    return f"{pace:,.1f}".removesuffix(".0") if pace < 10 else f"{pace:,.0f}"


class LoadSharingForm(ModelForm):
    spec = LoadSharing
    icon = "weight"

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        given = component if isinstance(component, LoadSharing) else LoadSharing()
        lives = [key for key, part in project.components.items() if part.can_be_spare and key != name]
        if given.component and given.component not in lives:
            lives.append(given.component)
        self.unit = combo_box("Unit", lives, given.component)
        self.count, self.needs = (QSpinBox(minimum=1, maximum=MAX_UNITS) for _ in range(2))
        self.count.setValue(min(max(given.count, 1), MAX_UNITS))
        self.needs.setValue(min(max(given.needs, 1), MAX_UNITS))
        self.exponent = FuzzyField("Exponent", given.exponent, _EXPONENT)
        self.pace = label("", wrap=True)
        for signal in (self.unit.currentIndexChanged, self.count.valueChanged, self.needs.valueChanged):
            signal.connect(self.changed)
        self.exponent.changed.connect(self.changed)
        self.changed.connect(self._explain)
        rows = form_layout(("Unit", self.unit), ("Units in all", self.count), ("Needed", self.needs), self.exponent)
        self.setLayout(column(rows, self.pace, STRETCH, label(_SHARING, "muted", wrap=True)))
        self._explain()

    def _explain(self) -> None:
        try:
            exponent = self.exponent.value()
        except InputError:
            exponent = None
        count, needs = self.count.value(), self.needs.value()
        self.pace.setText(pace_in_words(count, needs, exponent) if needs <= count else "")

    def component(self) -> Component:
        if not self.unit.count():
            raise InputError(self.unit, "make a lifetime or life data component first")
        count, needs = self.count.value(), self.needs.value()
        return LoadSharing(component=self.unit.currentData(), count=count, needs=needs, exponent=self.exponent.value())

    def fields(self) -> Mapping[Place, Markable]:
        return {("exponent",): self.exponent}
