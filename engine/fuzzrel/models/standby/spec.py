"""A `standby` component as the project file stores it."""

from typing import Annotated, ClassVar, Literal, Self, TypeAlias

from pydantic import Discriminator

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import Place, refusal, suggestion
from fuzzrel.modelling.input_wording import assignments
from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import PROBABILITY, Quantity
from fuzzrel.modelling.record import Whole, tag
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, EditableValue, InputDescription
from fuzzrel.modelling.units import PURE_NUMBER
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import Value
from fuzzrel.models.standby.model import MAX_UNITS, StandbyModel
from fuzzrel.models.standby.one_spare import OneSpareSet
from fuzzrel.models.standby.sampled import SampledColdSet, SampledSet
from fuzzrel.models.standby.warm import Arrangement
from fuzzrel.models.standby.warm_markov import MarkovSet, transitions_of

Dormancy: TypeAlias = Annotated[
    Annotated[Value, tag("one")] | Annotated[tuple[Value, ...], tag("each")],
    Discriminator(lambda value: "⟨each⟩" if isinstance(value, list | tuple) else "⟨one⟩"),
]
"""The pace at which a waiting spare ages, as a share of a running unit's: for all units, or for each."""


class Standby(ComponentSpec):
    title: ClassVar[str] = "Standby: units with cold or warm spares"

    model: Literal["standby"] = "standby"
    units: tuple[ComponentName, ...] = ()
    switch: Value = 1.0
    needs: Whole = 1
    dormancy: Dormancy = 0.0

    def build(self, context: BuildContext) -> ComponentModel:
        place = (*context.place, "units")
        if not 0 < len(self.units) <= MAX_UNITS:
            raise refusal(place, f"list from 1 to {MAX_UNITS} units")
        for unit in self.units:
            if unit not in context.components:
                raise refusal(place, f'there is no component "{unit}"{suggestion(unit, context.components)}')
            if not context.components[unit].can_be_spare:
                raise refusal(place, f'"{unit}" must be a lifetime or a life data component')
        if not 1 <= self.needs <= len(self.units):
            cause = f"it must be from 1 to {len(self.units)}, the number of units, but is {self.needs}"
            raise refusal((*context.place, "needs"), cause)
        models = {unit: context.model_of(unit) for unit in self.units}
        units, switch = [models[unit] for unit in self.units], context.quantity("switch", self.switch, PROBABILITY)
        arrangement = Arrangement(units, self.needs, self._dormancies(context)[self.needs :], switch)
        return _model_of(arrangement, context.place, context.seed)

    def _dormancies(self, context: BuildContext) -> list[Quantity]:
        """One for each unit. A single fuzzy number is one unknown for them all."""
        if not isinstance(self.dormancy, tuple):
            return [context.quantity("dormancy", self.dormancy, PROBABILITY)] * len(self.units)
        place = (*context.place, "dormancy")
        if len(self.dormancy) != len(self.units):
            cause = f"give one value, or one for each of the {len(self.units)} units; there are {len(self.dormancy)}"
            raise refusal(place, cause)
        return [
            Quantity(context.scope.value(value, (*place, i), PURE_NUMBER), (*place, i), PROBABILITY)
            for i, value in enumerate(self.dormancy)
        ]

    @property
    def _warmth(self) -> str:
        of_spares = self.dormancy[self.needs :] if isinstance(self.dormancy, tuple) else [self.dormancy]
        if all(value == 0 for value in of_spares):
            return "cold"
        return "hot" if all(value == 1 for value in of_spares) else "warm"

    @property
    def has_dependent_units(self) -> bool:
        return self.needs < len(self.units)

    def assumptions(self) -> list[str]:
        switching = "a changeover never fails" if self.switch == 1 else "one failed changeover ends the set's life"
        if self._warmth == "cold":
            return [f"spares neither age nor fail while they wait, and {switching}"]
        return [
            "a waiting spare ages at its dormancy's share of the pace and keeps that age when it starts, "
            f"a spare that has failed is passed over, and {switching}"
        ]

    def describe(self) -> InputDescription:
        lines = [", then ".join([" + ".join(self.units[: self.needs]), *self.units[self.needs :]])]
        note = counted(max(len(self.units) - self.needs, 0), f"{self._warmth} spare")
        if self.needs > 1:
            lines.append(f"{self.needs} run at once")
            note = f"{self.needs} run, {note}"
        if isinstance(self.dormancy, tuple):
            lines.append(f"dormancy = {'; '.join(map(write_value, self.dormancy))}")
        elif self.dormancy != 0:
            lines += assignments({"dormancy": self.dormancy})
        lines += assignments({"switch": self.switch})
        return InputDescription(f"{self._warmth.capitalize()} standby", lines, block_note=note)

    def editable_values(self) -> list[EditableValue]:
        values = [EditableValue("switch", "Switch", self.switch, PURE_NUMBER, PROBABILITY)]
        if not isinstance(self.dormancy, tuple):
            dormancy = None if self.dormancy == 0 else self.dormancy
            values.append(EditableValue("dormancy", "Dormancy", dormancy, PURE_NUMBER, PROBABILITY, is_optional=True))
        return values

    def with_value(self, field: str, value: Value | None) -> Self:
        return super().with_value(field, 0.0 if field == "dormancy" and value is None else value)


def _model_of(arrangement: Arrangement, place: Place, seed: int) -> ComponentModel:
    """The first method that can solve the set."""
    if arrangement.needs == 1 and arrangement.is_cold:
        convolved = StandbyModel(arrangement.units, arrangement.switch, place)
        return SampledColdSet(arrangement, place, seed) if convolved.takes_minutes else convolved
    if arrangement.is_exponential and (transitions := transitions_of(arrangement)):
        return MarkovSet(arrangement, transitions, place)
    if len(arrangement.spares) <= 1:
        return OneSpareSet(arrangement, place)
    return SampledSet(arrangement, place, seed)
