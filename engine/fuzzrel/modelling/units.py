"""Units of time, of rate and of a hazard's slope, in their usual spellings.

A dimension is a power of time, so that one factor converts them all.
"""

import re
from typing import NamedTuple

PURE_NUMBER, DURATION, RATE, SLOPE = 0, 1, -1, -2
DIMENSION_NAMES = {PURE_NUMBER: "a number without a unit", DURATION: "a time", RATE: "a rate", SLOPE: "a rate's slope"}
_EXAMPLES = {
    DURATION: "s, min, h, day, week, month or year",
    RATE: "per h, per year, per million h or FIT",
    SLOPE: "per h² or per year²",
}


class Unit(NamedTuple):
    """`dimension` is the power of time: 1 for a time, −1 for a rate. A value × `factor` is in hours, or per hour."""

    dimension: int
    factor: float


_SPELLINGS = {
    "s sec secs second seconds": 1 / 3600,
    "min mins minute minutes": 1 / 60,
    "h hr hrs hour hours": 1.0,
    "d day days": 24.0,
    "wk wks week weeks": 168.0,
    "month months": 730.0,
    "y yr yrs year years annum": 8760.0,
}
_HOURS = {word: hours for words, hours in _SPELLINGS.items() for word in words.split()}
_MULTIPLES = {"": 1.0, "hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_MULTIPLES |= {
    spelling: 10.0**n
    for n in range(1, 10)
    for spelling in (f"10^{n}", f"1e{n}", f"1e+0{n}", *(f"{10**n:,}".replace(",", mark) for mark in ("", ",", " ")))
}
_RATES = {"fit": 1e-9, "fits": 1e-9, "fpmh": 1e-6}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")


def parse_unit(text: str) -> Unit | None:
    """None if the text is not certainly a unit of time, of rate or of slope."""
    text = " ".join(text.lower().split())
    if len(text) > 60:
        return None
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0>", text).translate(_SUPERSCRIPTS)
    if inverse := re.fullmatch(r"([a-z]+)\^?-([12])", text):
        text = f"/{inverse[1]}^{inverse[2]}"
    first, *divisors = (part.strip() for part in re.split(r"/|\bper\b", text))
    if first in _RATES:
        dimension, factor = RATE, _RATES[first]
    elif not divisors:
        hours = _hours(first)
        return Unit(DURATION, hours) if hours else None
    elif first in ("", "1", "%", "failure", "failures"):
        dimension, factor = PURE_NUMBER, 0.01 if first == "%" else 1.0
    else:
        return None
    for divisor in divisors:
        # Only a bare word may be squared: "1000 h²" could square the 1000 too.
        squared = re.fullmatch(r"([a-z]+)(?:\^2| squared)", divisor)
        hours = _hours(squared[1] if squared else divisor.removesuffix("^1"))
        if not hours:
            return None
        power = 2 if squared else 1
        dimension, factor = dimension - power, factor / hours**power
    return Unit(dimension, factor) if dimension >= SLOPE else None


def _hours(text: str) -> float | None:
    """The length of a time such as `year` or `million h`."""
    found = re.fullmatch(r"(.*?) ?([a-z]+)\.?", text)
    if not found or found[1] not in _MULTIPLES or found[2] not in _HOURS:
        return None
    return _MULTIPLES[found[1]] * _HOURS[found[2]]


def hours_in(time_unit: str) -> float | None:
    """The length of a project's time unit, or None if it is only a label, such as `cycles`."""
    unit = parse_unit(time_unit)
    return unit.factor if unit and unit.dimension == DURATION else None


def is_same_unit(one: str, other: str) -> bool:
    """Whether two time units differ at most in spelling."""
    if hours_in(one) or hours_in(other):
        return hours_in(one) == hours_in(other)
    return one.strip().lower().removesuffix("s") == other.strip().lower().removesuffix("s")


def unit_text(dimension: int, time_unit: str) -> str:
    """The unit of a value that states none: `h`, `per h` or `per h²`."""
    if dimension == PURE_NUMBER or not time_unit.strip():
        return ""
    if dimension == DURATION:
        return time_unit
    if (time_unit.lower() in _HOURS and len(time_unit) > 2) or time_unit.lower() == "cycles":
        time_unit = time_unit.removesuffix("s")
    if dimension == RATE:
        return f"per {time_unit}"
    return f"per {time_unit}²" if time_unit.isalpha() else f"per {time_unit} per {time_unit}"


def dimension_of(unit: str, time_unit: str) -> int | None:
    """None if the unit is not known. A label is known in its own project: `cycles` and `per cycle`."""
    if known := parse_unit(unit):
        return known.dimension

    def plain(text: str) -> str:
        return re.sub(r"s\b", "", " ".join(text.lower().replace("^2", "²").replace("/", " per ").split()))

    own = {plain(unit_text(dimension, time_unit)): dimension for dimension in _EXAMPLES}
    return own.get(plain(unit)) if unit.strip() else None


def conversion_factor(unit: str, dimension: int, time_unit: str) -> float:
    """A value in `unit`, times this, is in the project's `time_unit`. Raises ValueError with a message to show."""
    shown = f'"{unit[:40]}"'
    if dimension == PURE_NUMBER:
        raise ValueError(f"it is a number without a unit, so it cannot be in {shown}")
    given = dimension_of(unit, time_unit)
    hours = hours_in(time_unit)
    choices = _EXAMPLES[dimension] if hours else unit_text(dimension, time_unit) or "none"
    if given is None:
        raise ValueError(f"the unit {shown} is not known; use {choices}")
    if given != dimension:
        needed = DIMENSION_NAMES[dimension]
        raise ValueError(f"{needed} is needed here, but {shown} is the unit of {DIMENSION_NAMES[given]}; use {choices}")
    known = parse_unit(unit)
    if not known:
        return 1.0
    if not hours:
        counts = f'counts time in "{time_unit}"' if time_unit.strip() else "has no time unit"
        raise ValueError(f"the project {counts}, so a value in {shown} cannot be converted")
    return known.factor / hours**dimension


def converted(number: float, factor: float) -> float:
    """Rounded to 15 digits, so that 43,800 h is exactly 5 years."""
    return number if factor == 1 else float(f"{number * factor:.15g}")
