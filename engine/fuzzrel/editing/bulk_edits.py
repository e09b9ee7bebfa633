"""Edits to many components at once. Each is made whole, or refused whole with the component and the cause."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from pydantic import ValidationError

from fuzzrel.core.errors import ProjectError
from fuzzrel.editing.edits import names_used, set_component
from fuzzrel.editing.value_changes import NotApplicableError
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.spec import EditableValue
from fuzzrel.modelling.typed_units import ProjectUnit, corners, read_with_unit
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import Value, without_unit
from fuzzrel.project.schema import Component, Project

NAME = "name"
NOTES = ("description", "source")


class TypedCell(NamedTuple):
    component: str
    field: str
    """`NAME`, one of `NOTES`, or the field of an editable value."""
    text: str


class ValueChange(NamedTuple):
    component: str
    before: EditableValue | None
    """None if the component has no such value."""
    after: Value | None = None
    reason: str = ""
    """Why it stays as it is, if it does."""


def editable_value(component: Component, field: str | None) -> EditableValue | None:
    """With no field, the component's main value."""
    values = component.editable_values()
    return next((each for each in values if each.field == field or (field is None and each.is_main)), None)


def has_value(component: Component | None, field: str) -> bool:
    """Whether the editable value is given, and is not 0."""
    editable = editable_value(component, field) if component else None
    return bool(editable and editable.value)


def value_text(editable: EditableValue | None) -> str:
    return "" if editable is None or editable.value is None else write_value(editable.value)


def read_for(editable: EditableValue, text: str, project: Project, decimal_mark: str = "") -> Value:
    unit = ProjectUnit(project.time_unit, editable.dimension)
    value = read_with_unit(text, unit, decimal_mark, project.variables)
    # A pasted heading or an "n/a" reads as a formula, and must not take a value's place.
    if isinstance(without_unit(value), str) and not names_used(value) <= project.variables.keys():
        try:
            Scope(project.variables, time_unit=project.time_unit).value(value, (), editable.dimension)
        except ProjectError as error:
            raise ValueError(error.problems[0].cause) from None
    return value


def with_cells(project: Project, cells: Iterable[TypedCell], decimal_mark: str = "") -> Project:
    """Raises ValueError with a message to show."""
    components = dict(project.components)
    renames = {}
    for name, field, text in cells:
        if field == NAME:
            renames[name] = text.strip()
        elif field in NOTES:
            components[name] = components[name].replace(**{field: text})
        elif editable := editable_value(components[name], field):
            if text.strip() == value_text(editable):
                continue
            try:
                value = read_for(editable, text, project, decimal_mark) if text.strip() else None
                _check(editable, value)
            except ValueError as error:
                raise ValueError(f"{name}, {editable.label.lower()}: {error}") from None
            components[name] = components[name].with_value(field, value)
        elif text.strip():
            raise ValueError(f"{name} has no {field.replace('_', ' ')}; open it to change its model")
    project = project.replace(components=components)
    for old, new in renames.items():
        if new != old:
            if not new or new in project.components:
                raise ValueError(f'{old}: the name "{new}" is taken' if new else f"{old}: a name is needed")
            project = set_component(project, new, project.components[old], was=old)
    return project


def planned_changes(
    project: Project, names: Iterable[str], field: str | None, change: Callable[[EditableValue], Value]
) -> list[ValueChange]:
    """What `change` does to a field of each component, or to its main value. Raises ValueError with a message."""
    changes = []
    for name in names:
        before = editable_value(project.components[name], field)
        if before is None:
            changes.append(ValueChange(name, None, reason="no such value" if field else "no main value"))
            continue
        try:
            after = change(before)
            _check(before, after)
        except NotApplicableError as reason:
            changes.append(ValueChange(name, before, reason=str(reason)))
        except ValueError as error:
            cause = "the number overflows" if isinstance(error, ValidationError) else error
            raise ValueError(f"{name}, {before.label.lower()}: {cause}") from None
        else:
            changes.append(ValueChange(name, before, after))
    return changes


def with_changes(project: Project, changes: Iterable[ValueChange]) -> Project:
    components = dict(project.components)
    for name, before, after, reason in changes:
        if before and not reason:
            components[name] = components[name].with_value(before.field, after)
    return project.replace(components=components)


def _check(editable: EditableValue, value: Value | None) -> None:
    """A formula's range is left to the analysis."""
    if value is None:
        if not editable.is_optional:
            raise ValueError("a value is needed")
    elif editable.is_exact and not isinstance(without_unit(value), int | float):
        raise ValueError("one exact number is needed here, not a fuzzy number or a formula")
    elif points := corners(without_unit(value)):
        if points[-1] == float("inf"):
            raise ValueError("the number overflows")
        if not editable.domain.low <= points[0] <= points[-1] <= editable.domain.high:
            raise ValueError(f"it must be {editable.domain.words}, and {write_value(value)} is not")
