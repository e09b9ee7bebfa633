"""The base of everything that a project file stores."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import AllowInfNan, BaseModel, BeforeValidator, ConfigDict, Field, Strict, Tag

Number: TypeAlias = Annotated[float, Strict(), AllowInfNan(False)]


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole: TypeAlias = Annotated[int, Strict(), Field(ge=-(2**63), lt=2**63), BeforeValidator(_whole)]


class Record(BaseModel):
    """An immutable part of a project. An edit makes a new one, and never changes a mapping inside it."""

    # The validators are built at import: pydantic takes no lock if two threads build one on first use.
    model_config = ConfigDict(frozen=True, extra="forbid")

    dimensions: ClassVar[Mapping[str, int]] = {}
    """The fields that are times, rates or slopes. Printing their units and changing the time unit follow from this."""

    def dimension(self, field: str) -> int:
        """The power of time in a field's unit."""
        return self.dimensions.get(field, 0)

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. A misspelt field or a value of the wrong type raises ValidationError."""
        copy = self.model_copy()
        for field, value in changes.items():
            self.__pydantic_validator__.validate_assignment(copy, field, value)
        return copy


def tag(name: str) -> Tag:
    """Marks a member of a union. The brackets let error messages tell it from a key of the file."""
    return Tag(f"⟨{name}⟩")


def fields_of(value: object) -> Mapping[str, object]:
    """The fields of a record, whether it is still raw JSON or already built."""
    return value if isinstance(value, dict) else vars(value) if isinstance(value, Record) else {}
