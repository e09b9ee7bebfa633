"""The `probability` model: one probability of working or of failing, which may be a formula in t."""

from typing import ClassVar, Literal

from fuzzrel.core.errors import refusal
from fuzzrel.modelling.input_wording import assignments
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.parametric import GIVEN_Q, GIVEN_R, Parametric
from fuzzrel.modelling.quantity import PROBABILITY
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, EditableValue, InputDescription
from fuzzrel.modelling.units import PURE_NUMBER
from fuzzrel.modelling.values import Value


class Probability(ComponentSpec):
    title: ClassVar[str] = "Probability: one chance of working, or a formula in t"

    model: Literal["probability"] = "probability"
    reliability: Value | None = None
    unreliability: Value | None = None
    repaired: bool = False

    def build(self, context: BuildContext) -> ComponentModel:
        if self.reliability is None and self.unreliability is None:
            raise refusal(context.place, "a probability is needed: its reliability or its unreliability")
        if self.reliability is not None and self.unreliability is not None:
            raise refusal(context.place, 'give either "reliability" or "unreliability", not both')
        value: Value | None
        if self.reliability is not None:
            law, field, value = GIVEN_R, "reliability", self.reliability
        else:
            law, field, value = GIVEN_Q, "unreliability", self.unreliability
        model = Parametric(law, [context.quantity(field, value, PROBABILITY, may_use_time=True)], context.place)
        model.is_repaired = self.repaired
        return model

    def assumptions(self) -> list[str]:
        return ["the probability is taken as given, and changes with time only if it is a formula in t"]

    def includes_repair(self) -> bool:
        return self.repaired

    def describe(self) -> InputDescription:
        values = {"reliability": self.reliability, "unreliability": self.unreliability}
        given = [value for value in values.values() if value is not None]
        return InputDescription(
            "Probability, with repair" if self.repaired else "Probability", assignments(values), given
        )

    def editable_values(self) -> list[EditableValue]:
        if self.reliability is not None:
            # Not a main value: 30 % of a reliability near 1 is never what is meant.
            return [EditableValue("reliability", "Reliability", self.reliability, PURE_NUMBER, PROBABILITY)]
        return [
            EditableValue("unreliability", "Unreliability", self.unreliability, PURE_NUMBER, PROBABILITY, is_main=True)
        ]
