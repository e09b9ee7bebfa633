"""The forms that a value takes in a project."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Discriminator, StrictStr

from fuzzrel.fuzzy.number import FuzzyNumber, from_outline, from_test, trapezoid
from fuzzrel.modelling.marks import Formula
from fuzzrel.modelling.record import Number, Record, Whole, fields_of, tag
from fuzzrel.modelling.units import DURATION, conversion_factor, converted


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


def _unit_or_bare(value: object) -> str:
    return "⟨with unit⟩" if fields_of(value).keys() & {"value", "unit"} else "⟨bare⟩"


class Exposure(Record):
    value: Number
    unit: StrictStr


class Trial(Record):
    failures: Whole
    exposure: Annotated[
        Annotated[Number, tag("bare")] | Annotated[Exposure, tag("with unit")], Discriminator(_unit_or_bare)
    ]
    confidence: Number = 0.95


class FromTest(Record):
    test: Trial

    def number(self) -> FuzzyNumber:
        """Per unit of the exposure."""
        exposure = self.test.exposure.value if isinstance(self.test.exposure, Exposure) else self.test.exposure
        return from_test(self.test.failures, exposure, self.test.confidence)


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
    spread: Literal["amount", "percent"] | None = None
    """Set if a triangle was typed as centre ± spread, so that it is shown that way. It has no effect on the results."""


Value: TypeAlias = Annotated[
    Annotated[BareValue, tag("bare")] | Annotated[WithUnit, tag("with unit")], Discriminator(_unit_or_bare)
]

ExactTime: TypeAlias = Annotated[
    Annotated[Number, tag("bare")] | Annotated[WithUnit, tag("with unit")], Discriminator(_unit_or_bare)
]
"""A number, with or without a unit of time."""


def without_unit(value: Value) -> BareValue:
    return value.value if isinstance(value, WithUnit) else value


def stated_unit(value: object) -> str | None:
    """The unit that a value states. A test whose exposure is in years gives a rate per year."""
    if isinstance(value, WithUnit):
        return value.unit
    if isinstance(value, FromTest) and isinstance(value.test.exposure, Exposure):
        return f"per {value.test.exposure.unit}"
    return None


def exact_time(time: ExactTime, time_unit: str) -> float:
    """In the project's unit. Raises ValueError with a message to show."""
    if not isinstance(time, WithUnit):
        return time
    if not isinstance(time.value, float):
        raise ValueError("one exact number is needed here, not a fuzzy number or a formula")
    return converted(time.value, conversion_factor(time.unit, DURATION, time_unit))
