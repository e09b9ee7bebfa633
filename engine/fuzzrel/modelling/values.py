"""The forms that a value takes in a project."""

from typing import Annotated, TypeAlias

from pydantic import Discriminator, StrictStr

from fuzzrel.fuzzy.number import FuzzyNumber, from_outline, from_test, trapezoid
from fuzzrel.modelling.marks import Formula
from fuzzrel.modelling.record import Number, Record, Whole, fields_of, tag


class Triangular(Record):
    triangular: tuple[Number, Number, Number]

    def number(self) -> FuzzyNumber:
        low, peak, high = self.triangular
        return trapezoid(low, peak, peak, high)


class Trapezoidal(Record):
    trapezoidal: tuple[Number, Number, Number, Number]

    def number(self) -> FuzzyNumber:
        return trapezoid(*self.trapezoidal)


class Interval(Record):
    interval: tuple[Number, Number]

    def number(self) -> FuzzyNumber:
        low, high = self.interval
        return trapezoid(low, low, high, high)


class Membership(Record):
    membership: tuple[tuple[Number, Number], ...]

    def number(self) -> FuzzyNumber:
        return from_outline(self.membership)


class Trial(Record):
    failures: Whole
    exposure: Number
    confidence: Number = 0.95


class FromTest(Record):
    test: Trial

    def number(self) -> FuzzyNumber:
        return from_test(self.test.failures, self.test.exposure, self.test.confidence)


Fuzzy: TypeAlias = Triangular | Trapezoidal | Interval | Membership | FromTest
FUZZY_FORMS = ("triangular", "trapezoidal", "interval", "membership", "test")


def _form(value: object) -> str | None:
    if isinstance(value, str):
        return "⟨formula⟩"
    if isinstance(value, int | float):
        return "⟨number⟩"
    return next((f"⟨{form}⟩" for form in FUZZY_FORMS if form in fields_of(value)), None)


BareValue: TypeAlias = Annotated[
    Annotated[Number, tag("number")]
    | Annotated[Formula, tag("formula")]
    | Annotated[Triangular, tag("triangular")]
    | Annotated[Trapezoidal, tag("trapezoidal")]
    | Annotated[Interval, tag("interval")]
    | Annotated[Membership, tag("membership")]
    | Annotated[FromTest, tag("test")],
    Discriminator(_form, custom_error_type="value_form", custom_error_message="not a value"),
]
"""A value that states no unit."""


class WithUnit(Record):
    """A time, a rate or a slope, kept in the unit in which it was typed."""

    value: BareValue
    unit: StrictStr


def _unit_or_bare(value: object) -> str:
    return "⟨with unit⟩" if fields_of(value).keys() & {"value", "unit"} else "⟨bare⟩"


Value: TypeAlias = Annotated[
    Annotated[BareValue, tag("bare")] | Annotated[WithUnit, tag("with unit")], Discriminator(_unit_or_bare)
]

ExactTime: TypeAlias = Annotated[
    Annotated[Number, tag("bare")] | Annotated[WithUnit, tag("with unit")], Discriminator(_unit_or_bare)
]
"""A number, with or without a unit of time."""


def without_unit(value: Value) -> BareValue:
    return value.value if isinstance(value, WithUnit) else value
