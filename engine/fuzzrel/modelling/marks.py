"""Field types that say what a text means: a formula, or the name of a component.

Renaming and copying follow these marks, so they work for any new record, and leave all other text alone.
"""

from collections.abc import Callable, Iterator, Mapping
from enum import Enum, auto
from functools import cache
from typing import Annotated, Any, TypeAlias, TypeVar, get_args, get_type_hints

from pydantic import StrictStr

from fuzzrel.modelling.record import Record

T = TypeVar("T")


class TextMark(Enum):
    FORMULA = auto()
    COMPONENT_NAME = auto()


Formula: TypeAlias = Annotated[StrictStr, TextMark.FORMULA]
ComponentName: TypeAlias = Annotated[StrictStr, TextMark.COMPONENT_NAME]


def marked_texts(value: object, mark: TextMark, is_marked: bool = True) -> Iterator[str]:
    """Every text with the mark in a record, or in a mapping or tuple. A text outside any record counts as marked."""
    if isinstance(value, str):
        if is_marked:
            yield value
    elif isinstance(value, Record):
        for field, field_is_marked in fields_to_visit(type(value), mark).items():
            yield from marked_texts(getattr(value, field), mark, field_is_marked)
    elif isinstance(value, Mapping | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from marked_texts(item, mark, is_marked)


def rewritten(value: T, mark: TextMark, rewrite: Callable[[str], str]) -> T:
    """With every text that has the mark rewritten. A part in which nothing changes stays the same object."""

    def visit(part: Any, is_marked: bool) -> Any:
        if isinstance(part, str):
            new = rewrite(part) if is_marked else part
            return part if new == part else new
        if isinstance(part, Record):
            fields = fields_to_visit(type(part), mark)
            visited = {field: visit(getattr(part, field), marked) for field, marked in fields.items()}
            changes = {field: new for field, new in visited.items() if new is not getattr(part, field)}
            return part.replace(**changes) if changes else part
        if isinstance(part, Mapping):
            mapping = {key: visit(item, is_marked) for key, item in part.items()}
            return part if all(mapping[key] is item for key, item in part.items()) else mapping
        if isinstance(part, tuple):
            items = tuple(visit(item, is_marked) for item in part)
            return part if all(new is old for new, old in zip(items, part, strict=True)) else items
        return part

    result: T = visit(value, True)
    return result


@cache
def fields_to_visit(record: type[Record], mark: TextMark) -> dict[str, bool]:
    """The fields that lead to the mark: True if their own texts have it, False if only records inside them do."""
    annotations = get_type_hints(record, include_extras=True)
    fields = {}
    for field in record.model_fields:
        parts = list(parts_of(annotations[field]))
        if any(part is mark for part in parts):
            fields[field] = True
        elif any(fields_to_visit(inner, mark) for inner in filter(is_record_type, parts)):
            fields[field] = False
    return fields


def parts_of(annotation: Any) -> Iterator[Any]:
    """A type annotation and all that it is made of, without looking inside records."""
    yield annotation
    for argument in get_args(annotation):
        yield from parts_of(argument)


def is_record_type(part: object) -> bool:
    return isinstance(part, type) and issubclass(part, Record)
