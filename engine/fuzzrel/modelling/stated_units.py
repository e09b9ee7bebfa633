"""Writes the project's time unit beside each time and rate that states none."""

from collections.abc import Mapping
from typing import Any, TypeVar

from fuzzrel.modelling.record import Record
from fuzzrel.modelling.units import unit_text
from fuzzrel.modelling.values import WithUnit, stated_unit

T = TypeVar("T")


def with_stated_units(value: T, time_unit: str) -> T:
    """A record, or a mapping or tuple of them, in which every number but 0 has its unit. Formulas stay as they are.

    A record with a `time_unit` of its own, as life data have, states it there once.
    """

    def visit(part: Any, dimension: int) -> Any:
        if isinstance(part, Mapping):
            return {key: visit(item, dimension) for key, item in part.items()}
        if type(part) is tuple:
            return tuple(visit(item, dimension) for item in part)
        if not part or isinstance(part, str) or stated_unit(part) is not None:
            return part
        if dimension:
            return WithUnit(value=part, unit=unit_text(dimension, time_unit))
        if not isinstance(part, Record):
            return part
        fields = vars(part)
        if "time_unit" in fields:
            return part.replace(time_unit=fields["time_unit"] or time_unit)
        visited = {field: visit(old, part.dimension(field)) for field, old in fields.items()}
        changes = {field: new for field, new in visited.items() if new != fields[field]}
        return part.replace(**changes) if changes else part

    result: T = visit(value, 0) if time_unit.strip() else value
    return result
