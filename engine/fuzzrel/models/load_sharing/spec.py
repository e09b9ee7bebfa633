"""A `load_sharing` component as the project file stores it."""

from typing import ClassVar, Literal

from fuzzrel.core.errors import refusal, suggestion
from fuzzrel.modelling.input_wording import assignments
from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import Domain
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, EditableValue, InputDescription
from fuzzrel.modelling.units import PURE_NUMBER
from fuzzrel.modelling.values import Value
from fuzzrel.models.load_sharing.model import LoadSharingModel

MAX_UNITS = 100
MAX_SAMPLED_FAILURES = 20
EXPONENT = Domain(0, 20, "between 0 and 20")


class LoadSharing(ComponentSpec):
    title: ClassVar[str] = "Load sharing: survivors work harder"

    model: Literal["load_sharing"] = "load_sharing"
    component: ComponentName | None = None
    count: int = 2
    needs: int = 1
    exponent: Value | None = None

    def build(self, context: BuildContext) -> ComponentModel:
        name, place = self.component, (*context.place, "component")
        if not name:
            raise refusal(place, "choose the unit that shares the load")
        if name not in context.components:
            raise refusal(place, f'there is no component "{name}"{suggestion(name, context.components)}')
        if not context.components[name].can_be_spare:
            raise refusal(place, f'"{name}" must be a lifetime or a life data component')
        if not 1 <= self.count <= MAX_UNITS:
            raise refusal((*context.place, "count"), f"it must be from 1 to {MAX_UNITS}")
        if not 1 <= self.needs <= self.count:
            raise refusal((*context.place, "needs"), f"it must be from 1 to the number of units, {self.count}")
        exponent = context.quantity("exponent", self.exponent, EXPONENT)
        unit = context.model_of(name)
        if (family := unit.family) is None:
            raise refusal(place, f'the parameters of "{name}" depend on the time t, so it has no age to speed up')
        if not family.is_exponential and self.count - self.needs >= MAX_SAMPLED_FAILURES:
            cause = f"at most {MAX_SAMPLED_FAILURES - 1} units may be spare, unless their life is exponential"
            raise refusal((*context.place, "needs"), cause)
        return LoadSharingModel(unit, family, self.count, self.needs, exponent, context.place, context.seed)

    def units_held(self) -> list[str]:
        return [self.component] * min(self.count, MAX_UNITS) if self.component else []

    @property
    def has_dependent_units(self) -> bool:
        return self.needs < self.count

    def assumptions(self) -> list[str]:
        return [
            "its units depend on each other: they share the load equally, and with j of n left, each keeps its age "
            "and ages (n/j)^exponent times as fast"
        ]

    def describe(self) -> InputDescription:
        lines = [f"{self.count} × {self.component or '?'}, needs {self.needs}"]
        lines += assignments({"exponent": self.exponent})
        return InputDescription("Load sharing", lines, block_note=f"{self.needs} of {self.count}, shared load")

    def editable_values(self) -> list[EditableValue]:
        return [EditableValue("exponent", "Load exponent", self.exponent, PURE_NUMBER, EXPONENT)]
