"""The forms that a value takes in a project."""

from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AllowInfNan, BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Strict, StrictStr, Tag

from fuzzrel.fuzzy.number import FuzzyNumber, from_outline, from_test, trapezoid

Number: TypeAlias = Annotated[float, Strict(), AllowInfNan(False)]


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole: TypeAlias = Annotated[int, Strict(), Field(ge=-(2**63), lt=2**63), BeforeValidator(_whole)]


class Record(BaseModel):
    """An immutable part of a project. An edit makes a new one, and never changes a mapping inside it."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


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


def tag(name: str) -> Tag:
    """Marks a member of a union. The brackets let error messages tell it from a key of the file."""
    return Tag(f"⟨{name}⟩")


def fields_of(value: object) -> Mapping[str, object]:
    """The fields of a record, whether it is still raw JSON or already built."""
    return value if isinstance(value, dict) else vars(value) if isinstance(value, Record) else {}


def _form(value: object) -> str | None:
    if isinstance(value, str):
        return "⟨formula⟩"
    if isinstance(value, int | float):
        return "⟨number⟩"
    return next((f"⟨{form}⟩" for form in FUZZY_FORMS if form in fields_of(value)), None)


Value: TypeAlias = Annotated[
    Annotated[Number, tag("number")]
    | Annotated[StrictStr, tag("formula")]
    | Annotated[Triangular, tag("triangular")]
    | Annotated[Trapezoidal, tag("trapezoidal")]
    | Annotated[Interval, tag("interval")]
    | Annotated[Membership, tag("membership")]
    | Annotated[FromTest, tag("test")],
    Discriminator(_form, custom_error_type="value_form", custom_error_message="not a value"),
]
