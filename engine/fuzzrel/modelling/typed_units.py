"""Values typed with their units, such as `5 years` or `120 FIT ± 30%`, and what they are in the project's unit.

`read_with_unit` reads what `value_text.write_value` writes.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from fuzzrel.core.digits import plain
from fuzzrel.formula.parser import MAX_FORMULA_LENGTH, FormulaError, parse
from fuzzrel.modelling.units import (
    DIMENSION_NAMES,
    DURATION,
    PURE_NUMBER,
    conversion_factor,
    dimension_of,
    parse_unit,
    unit_text,
)
from fuzzrel.modelling.value_text import read_list, read_number, read_value
from fuzzrel.modelling.values import (
    BareValue,
    ExactTime,
    Exposure,
    FromTest,
    Triangular,
    Value,
    WithUnit,
    stated_unit,
    without_unit,
)

_NUMBERS_THEN_REST = re.compile(r"((?:[-+−0-9.,;:'’ ]|(?<=[0-9.])[eE](?=[-+−]?[0-9]))++)(.*)")
_BRACKETS_THEN_REST = re.compile(r"([(\[].*[)\]])([^()\[\]]+)")
_TEST = re.compile(r"([0-9]+ failures? in )(.+?)( at .+)?", re.IGNORECASE)
_SEPARATOR = re.compile(r"(±|\+/?-|\.{2,3}|…)")
_SPREAD_SIGNS = ("±", "+-", "+/-")


class ProjectUnit(NamedTuple):
    """The unit of a field's bare numbers: the project's unit of time, to the power `dimension`."""

    time_unit: str
    dimension: int | None
    """None where any dimension will do, as in a variable."""


NO_UNIT = ProjectUnit("", PURE_NUMBER)


def read_with_unit(text: str, expected: ProjectUnit, decimal_mark: str = "", variables: Collection[str] = ()) -> Value:
    """Raises ValueError with a message to show. `2/h` is a formula if `h` is among the `variables`, or else a rate."""
    if len(text) > MAX_FORMULA_LENGTH:
        return read_value(text)
    line = " ".join(text.split())
    if test := _TEST.fullmatch(line):
        return _read_test(test, expected, decimal_mark)
    numbers, unit = _split(line)
    if not unit or _is_formula(text, unit, expected, variables):
        numbers, unit = text, ""
    else:
        _factor(unit, expected)
    value = read_value(numbers, decimal_mark)
    if unit or expected.dimension:
        _refuse_per_cent(numbers, unit, expected)
    if not unit:
        return value
    if isinstance(value, Triangular) and any(sign in numbers for sign in _SPREAD_SIGNS):
        return WithUnit(value=value, unit=unit, spread="percent" if "%" in numbers else "amount")
    return WithUnit(value=value, unit=unit)


def _read_test(words: re.Match[str], expected: ProjectUnit, decimal_mark: str) -> BareValue:
    """`3 failures in 5 years`, which is a rate per year."""
    if expected.dimension == DURATION:
        raise ValueError("a test gives a rate, not a time")
    exposure, unit = _split(words[2])
    value = read_value(f"{words[1]}{exposure}{words[3] or ''}", decimal_mark)
    if not unit or not isinstance(value, FromTest):
        return value
    conversion_factor(unit, DURATION, expected.time_unit)
    _factor(f"per {unit}", expected)
    return FromTest(test=value.test.replace(exposure=Exposure(value=read_number(exposure, decimal_mark), unit=unit)))


def read_time(text: str, time_unit: str, decimal_mark: str = "") -> ExactTime:
    value = read_with_unit(text, ProjectUnit(time_unit, DURATION), decimal_mark)
    number = without_unit(value)
    if not isinstance(number, float):
        raise ValueError("one exact time is needed, such as 5000 or 5 years")
    return value if isinstance(value, WithUnit) else number


def read_times(text: str, time_unit: str, decimal_mark: str = "") -> tuple[ExactTime, ...]:
    """A list such as `0, 100, 500` or `0, 6 months, 1 year`."""
    is_bare = re.fullmatch(r"[-+0-9eE.,;'\s]+", text)
    if is_bare and not re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})*,0[0-9]{2}(,[0-9]{3})*", text):
        return tuple(read_list(text, decimal_mark))
    times = tuple(read_time(part, time_unit, decimal_mark) for part in text.split(";" if ";" in text else ", "))
    if len({isinstance(time, WithUnit) for time in times if time != 0}) > 1:
        raise ValueError("give each time its unit, or none of them")
    return times


def in_project_unit(value: Value, expected: ProjectUnit) -> str:
    """Such as `43,800 h` for 5 years. Empty if there is nothing to convert. Raises ValueError for a wrong unit."""
    stated, bare = stated_unit(value), without_unit(value)
    if stated is None or (factor := _factor(stated, expected)) == 1:
        return ""
    unit = unit_text(dimension_of(stated, expected.time_unit) or PURE_NUMBER, expected.time_unit)
    if isinstance(bare, str):
        return f"({bare}) × {plain(factor)} {unit}"
    points = " .. ".join(dict.fromkeys(plain(x * factor) for x in corners(bare)))
    return f"{points} {unit}" if points else ""


def corners(value: BareValue | None) -> list[float]:
    """The ends of the support and of the core, in rising order. Empty for a formula or a wrong value."""
    if isinstance(value, int | float):
        return [value] * 4
    try:
        number = None if value is None or isinstance(value, str) else value.number()
    except ValueError:
        return []
    return [number.left[0][0], number.left[-1][0], number.right[-1][0], number.right[0][0]] if number else []


def _factor(unit: str, expected: ProjectUnit) -> float:
    dimension = expected.dimension
    if dimension is None:
        dimension = dimension_of(unit, expected.time_unit)
    if dimension is None:
        raise ValueError(f'"{unit[:40]}" is not a known unit of time or of rate; type other quantities without a unit')
    return conversion_factor(unit, dimension, expected.time_unit)


def _split(text: str) -> tuple[str, str]:
    """The text without its unit, and the unit. The unit may follow any of the numbers, or each of them."""
    if bracketed := _BRACKETS_THEN_REST.fullmatch(text):
        is_list = re.fullmatch(r".[-+0-9eE.,; ]*[,;][-+0-9eE.,; ]*.", bracketed[1])
        return bracketed[1] if is_list else bracketed[1][1:-1], bracketed[2].strip()
    parts = _SEPARATOR.split(text)
    units: list[str] = []
    for index in range(0, len(parts), 2):
        part = parts[index].strip()
        number, unit = _split_number(part)
        if index and parts[index - 1] in _SPREAD_SIGNS and unit.startswith("%") and unit not in units:
            if f"{number}% " not in part and parse_unit(unit):
                raise ValueError("is the % part of the spread or of the unit? Put the unit before the ±")
            number, unit = f"{number}%", unit[1:].strip()
        parts[index] = f" {number} " if part != parts[index] else number
        units += [unit] if unit else []
    known = {parse_unit(unit) for unit in units}
    if len(known - {None}) > 1:
        raise ValueError(f'use one unit for the whole value, not "{units[0]}" and "{units[-1]}"')
    if None in known and len({unit.removesuffix("s") for unit in units}) > 1:
        return text, ""
    return "".join(parts), units[-1] if units else ""


def _split_number(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*[0-9]) (1 ?/ ?[^0-9 ].*)", text) or _NUMBERS_THEN_REST.fullmatch(text)
    if not found or found[2] == "%" or not re.search("[0-9]", found[1]):
        return text, ""
    return found[1].strip(), found[2].strip()


def _is_formula(text: str, unit: str, expected: ProjectUnit, variables: Collection[str]) -> bool:
    """Whether what looks like a unit is the rest of a formula."""
    is_known = dimension_of(unit, expected.time_unit) is not None
    try:
        names = parse(text).names
    except FormulaError:
        return not is_known and not re.fullmatch(r"[^\W\d][\w /²^]*", unit)
    return not is_known or expected.dimension == PURE_NUMBER or any(name.text in variables for name in names[-1:])


def _refuse_per_cent(numbers: str, unit: str, expected: ProjectUnit) -> None:
    """Only a spread or a confidence may be in per cent."""
    if "%" in re.split(r"±|\+/?-| at ", numbers, flags=re.IGNORECASE)[0]:
        dimension = expected.dimension or dimension_of(unit, expected.time_unit) or DURATION
        example = "5000 h" if dimension == DURATION else "2 % per year, or 1 .. 2 % per year"
        raise ValueError(f"a percentage is not {DIMENSION_NAMES[dimension]}; type one such as {example}")
