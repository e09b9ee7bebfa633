"""A `standby` component as the project file stores it."""

from typing import ClassVar, Literal

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import refusal, suggestion
from fuzzrel.modelling.input_wording import assignments
from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import PROBABILITY
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, EditableValue, InputDescription
from fuzzrel.modelling.units import PURE_NUMBER
from fuzzrel.modelling.values import Value
from fuzzrel.models.standby.model import MAX_UNITS, StandbyModel


class Standby(ComponentSpec):
    title: ClassVar[str] = "Cold standby: a unit with spares"

    model: Literal["standby"] = "standby"
    units: tuple[ComponentName, ...] = ()
    switch: Value = 1.0

    def build(self, context: BuildContext) -> ComponentModel:
        place = (*context.place, "units")
        if not 0 < len(self.units) <= MAX_UNITS:
            raise refusal(place, f"list from 1 to {MAX_UNITS} units")
        for unit in self.units:
            if unit not in context.components:
                raise refusal(place, f'there is no component "{unit}"{suggestion(unit, context.components)}')
            if not context.components[unit].can_be_spare:
                raise refusal(place, f'"{unit}" must be a lifetime or a life data component')
        units = [context.model_of(unit) for unit in self.units]
        return StandbyModel(units, context.quantity("switch", self.switch, PROBABILITY), context.place)

    def assumptions(self) -> list[str]:
        switching = "a changeover never fails" if self.switch == 1 else "one failed changeover ends the set's life"
        return [f"spares neither age nor fail while they wait, and {switching}"]

    def describe(self) -> InputDescription:
        lines = [", then ".join(self.units), *assignments({"switch": self.switch})]
        spares = max(len(self.units) - 1, 0)
        return InputDescription("Cold standby", lines, block_note=counted(spares, "cold spare"))

    def editable_values(self) -> list[EditableValue]:
        return [EditableValue("switch", "Switch", self.switch, PURE_NUMBER, PROBABILITY)]
