"""Turns pydantic's validation errors for a project file into messages that name the place and the cause."""

import json
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fuzzrel.core.errors import Problem, listing, suggestion
from fuzzrel.modelling.marks import is_record_type, parts_of
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.values import FUZZY_FORMS
from fuzzrel.project.schema import MODELS, Project

_MAX_PROBLEMS = 30
_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "less_than": "a smaller number",
    "greater_than_equal": "a larger number",
    "string_type": "text in quotes",
    "tuple_type": "a list in [ ]",
    "dict_type": "fields in { }",
    "mapping_type": "fields in { }",
    "model_type": "fields in { }",
}


def explain(error: ValidationError) -> list[Problem]:
    details = error.errors(include_url=False)
    problems = [_problem(detail) for detail in details[:_MAX_PROBLEMS]]
    if len(details) > _MAX_PROBLEMS:
        problems.append(Problem((), f"… and {len(details) - _MAX_PROBLEMS} more problems"))
    return problems


def _problem(detail: ErrorDetails) -> Problem:
    place = tuple(step for step in detail["loc"] if not str(step).startswith("⟨"))
    kind, given = detail["type"], detail["input"]
    if kind == "extra_forbidden":
        hint = suggestion(str(place[-1]), _fields_at(detail["loc"][:-1]))
        return Problem(place[:-1], f'unknown field "{place[-1]}"{hint}')
    if kind == "missing":
        cause = "the list is too short" if isinstance(place[-1], int) else f'the field "{place[-1]}" is missing'
        return Problem(place[:-1], cause)
    if kind == "too_long":
        return Problem(place, f"the list is too long; it takes {detail['ctx']['max_length']} entries")
    if kind == "value_form":
        first = next(iter(given), "") if isinstance(given, dict) else ""
        forms = f"a number, a formula or a fuzzy number ({listing(FUZZY_FORMS, 'or')})"
        return Problem(place, f"expected {forms}, not {_shown(given)}{suggestion(first, FUZZY_FORMS)}")
    if kind == "model" and isinstance(given, dict):
        hint = suggestion(str(given.get("model")), MODELS) or f"; it can be {listing(MODELS, 'or')}"
        cause = f"unknown model {_shown(given['model'])}" if "model" in given else 'the field "model" is missing'
        return Problem(place, cause + hint)
    if kind == "literal_error":
        expected = detail["ctx"]["expected"]
        hint = suggestion(str(given), expected.split("'")[1::2]) or "; it can be " + expected.replace("'", "")
        return Problem(place, f"{_shown(given)} is not known{hint}")
    if kind == "value_error":
        return Problem(place, f"{detail['ctx']['error']}, not {_shown(given)}")
    wanted = _EXPECTED.get("dict_type" if kind == "model" else kind)
    return Problem(place, f"expected {wanted}, not {_shown(given)}" if wanted else detail["msg"].lower())


def _shown(value: object) -> str:
    try:
        text = json.dumps(value, ensure_ascii=False)
    except RecursionError:
        return "a deep nest of brackets"
    return text if len(text) <= 40 else text[:39] + "…"


def _fields_at(location: tuple[str | int, ...]) -> list[str]:
    """The fields of the record that the validator's location leads to."""
    annotation: Any = Project
    for step in location:
        if is_record_type(annotation) and step in annotation.model_fields:
            annotation = annotation.model_fields[step].annotation
            continue
        # Any other step is a key, an index, or the tag that selects one member of a union.
        for member in parts_of(annotation):
            metadata = get_args(member)[1:]
            if any(getattr(item, "tag", None) == step for item in metadata):
                annotation = get_args(member)[0]
                break
    records = filter(is_record_type, parts_of(annotation))
    return list(next(records, Record).model_fields)
