"""Values as people type them: `1000`, `900 .. 1000 .. 1200`, `1000 ± 10%`, or a formula."""

import math
import re
from contextlib import suppress
from decimal import Decimal

from fuzzrel.core.digits import exact
from fuzzrel.formula.parser import MAX_FORMULA_LENGTH, FormulaError, parse
from fuzzrel.modelling.values import (
    BareValue,
    Exposure,
    FromTest,
    Fuzzy,
    Interval,
    Membership,
    Trapezoidal,
    Trial,
    Triangular,
    Value,
    WithUnit,
)

_DIGITS = r"[-+]?(?:[0-9][0-9.,' ]*+|[.,][0-9]++)(?:[eE][-+]?[0-9]++)?\s*+%?"
_NUMBER = re.compile(_DIGITS)
_TEST = re.compile(r"([0-9]{1,15}) failures? in (.+?)(?: at (.+))?", re.IGNORECASE)
_GROUPED = r"[-+]?[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+(?:{point}[0-9]*)?"
_MULTIPLE = re.compile(r"[0-9](?! ?/)")
"""The start of a unit such as `100 h`, but not of `1/h`."""
_ONE_MARK = re.compile(r"(?<![0-9,])(?<![0-9]\.)[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE]|[.,][0-9])")
"""A number such as 1,200, whose only mark may stand for thousands or for decimals."""


def read_number(text: str, decimal_mark: str = "") -> float:
    """A number with a decimal point or comma, digit groups or a per cent sign.

    `decimal_mark` is that of the user's locale, and settles `1,200`. Without it, such a number is refused.
    """
    return float(_decimal(text, decimal_mark))


def _settled(digits: str, decimal_mark: str) -> str:
    """Digits such as 1,200 or 1.200, written so that they can be read in one way only."""
    thousands, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".").rstrip("0").rstrip(".")
    if "." in digits:
        # Fields print decimals with a point in every locale, but never with a trailing zero.
        if decimal_mark != "," or not digits.endswith("0"):
            return decimal
    elif decimal_mark == "." or (decimal_mark and digits.endswith(",000")):
        return thousands  # 50,000 is how results are printed, and nobody means 50 by it
    elif decimal_mark:
        return decimal
    raise ValueError(f"is {digits} meant as {thousands} or as {decimal}? Type one of those")


def marks_as_read(text: str, decimal_mark: str) -> list[str]:
    """A phrase such as `1,200 is read as 1200` for each number in the text that the locale settled."""
    phrases = []
    for digits in dict.fromkeys(_ONE_MARK.findall(text)):
        if "," in digits or decimal_mark == ",":
            with suppress(ValueError):
                read = _settled(digits, decimal_mark)
                phrases.append(f"{digits} is read as {'the decimal ' if '.' in read else ''}{read}")
    return phrases


def _decimal(text: str, decimal_mark: str) -> Decimal:
    text = _normalised(text)
    if not _NUMBER.fullmatch(text):
        raise ValueError(f'"{text[:30]}" is not a number' if text else "a number is missing")
    digits, _, exponent = text.rstrip("% ").lower().partition("e")
    digits = digits.strip()
    if _ONE_MARK.fullmatch(digits.lstrip("-+")) and not exponent:
        digits = _settled(digits, decimal_mark)
    if re.fullmatch(r"0\.(?:[0-9]{3} )+[0-9]{1,3}", digits):
        digits = digits.replace(" ", "")  # as probabilities are printed
    for mark, point in ((",", r"\."), (r"\.", ","), ("[ ']", "[.,]")):
        if re.fullmatch(_GROUPED.format(mark=mark, point=point), digits) and len(re.findall("[.,]", digits)) != 1:
            digits = re.sub(mark, "", digits)
    if re.fullmatch(_GROUPED.format(mark="[ ']", point="[.,]"), digits):
        digits = re.sub("[ ']", "", digits)
    try:
        value = float(f"{digits.replace(',', '.')}e{exponent or 0}")
    except ValueError:
        raise ValueError(f'"{text[:30]}" is not a number') from None
    if math.isinf(value):
        raise ValueError(f"{text[:30]} overflows")
    return Decimal(repr(value)) / (100 if text.endswith("%") else 1)


def read_list(text: str, decimal_mark: str = "") -> list[float]:
    """Numbers between semicolons, or else between commas or spaces."""
    text = _normalised(text)
    if ";" not in text and " " not in text and text.count(",") == 1:
        raise ValueError(f"is {text[:30]} one number or two? Use a decimal point, or a space after the comma")
    if ";" not in text and " " not in text and re.search(r",0[0-9]", text):
        raise ValueError("the commas could mean several things; put a space after those that separate numbers")
    separator = ";" if ";" in text else ", " if ", " in text else " " if " " in text else ","
    return [read_number(part, decimal_mark) for part in text.split(separator)]


def read_value(text: str, decimal_mark: str = "") -> BareValue:
    """Raises ValueError, or FormulaError with a span, whose message can be shown as it is."""
    text = text.strip()
    if len(text) > MAX_FORMULA_LENGTH:
        raise ValueError(f"the text is longer than {MAX_FORMULA_LENGTH:,} characters")
    if _NUMBER.fullmatch(_normalised(text)) and ".." not in text and ", " not in text:
        return read_number(text, decimal_mark)
    if fuzzy := _read_fuzzy(_normalised(text), decimal_mark):
        fuzzy.number()
        return fuzzy
    _refuse_lookalikes(_normalised(text), decimal_mark)
    if parse(text).is_condition:
        raise FormulaError("a number is needed here, not a condition", 0, len(text))
    return text


def _normalised(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("’", "'").split())


def _read_fuzzy(text: str, decimal_mark: str) -> Fuzzy | None:
    """A test result, a membership function, centre ± spread, or a list of points; None for any other text."""
    if test := _TEST.fullmatch(text):
        confidence = read_number(test[3]) if test[3] else 0.95
        exposure = read_number(test[2], decimal_mark)
        return FromTest(test=Trial(failures=int(test[1]), exposure=exposure, confidence=confidence))
    if ":" in text and text[0] in "0123456789-+.":
        pairs = [part.partition(":") for part in text.split(";")]
        corners = [(read_number(x, decimal_mark), read_number(degree)) for x, _, degree in pairs]
        return Membership(membership=tuple(corners))
    parts = re.split(r"±|\+/?-", text)
    if len(parts) == 2 and ("±" in text or all(map(_is_number, parts))):
        centre, spread = (_decimal(part, decimal_mark) for part in parts)
        if parts[1].endswith("%") and parts[0].strip().endswith("%"):
            raise ValueError("is the spread in points or a share of the value? Type low .. likely .. high instead")
        if parts[1].endswith("%"):
            spread *= abs(centre)
        return from_points([float(centre - spread), float(centre), float(centre + spread)])
    parts = re.split(r"\.{2,3}|…", text)
    if len(parts) > 1:
        if re.search(r"[0-9]\.{3}[0-9]", text):
            raise ValueError("three dots between digits are ambiguous; put spaces round the ..")
        return from_points([read_number(part, decimal_mark) for part in parts])
    inner = text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text
    if re.search("[,;]", inner) and re.fullmatch(r"[-+0-9eE.,;% ]+", inner) and not re.search(r"\d ?[-+]", inner):
        return from_points(read_list(inner, decimal_mark))
    return None


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def _refuse_lookalikes(text: str, decimal_mark: str) -> None:
    """Refuses text that is a valid formula but was far more likely meant as a fuzzy number."""
    parts = [part.strip() for part in text.split("/")]
    if len(parts) in (3, 4) and all(map(_is_number, parts)):
        quotient = f"({parts[0]}/{parts[1]})/{'/'.join(parts[2:])}"
        raise ValueError(f"did you mean {' .. '.join(parts)}? To divide, type {quotient}")
    parts = [part.strip() for part in re.split(r"(?<![eE])[-–]", text)]
    are_numbers = len(parts) in (2, 3) and all(map(_is_number, parts))
    if are_numbers and read_number(parts[0], decimal_mark) < read_number(parts[1], decimal_mark):
        raise ValueError(f"did you mean {' .. '.join(parts)}? To subtract, type ({' - '.join(parts)})")


def from_points(points: list[float]) -> Fuzzy:
    """An interval, a triangle or a trapezoid, by the number of points."""
    if not all(map(math.isfinite, points)):
        raise ValueError("the number overflows")
    match points:
        case [low, high]:
            return Interval(interval=(low, high))
        case [low, peak, high]:
            return Triangular(triangular=(low, peak, high))
        case [a, b, c, d]:
            return Trapezoidal(trapezoidal=(a, b, c, d))
    raise ValueError("a fuzzy number has two, three or four values")


def write_value(value: Value) -> str:
    """The text that `read_with_unit` reads back as the same value; `read_value` does too if it has no unit."""
    match value:
        case WithUnit(value=bare, unit=unit):
            return _with_spread(value) or _before_unit(write_value(bare), unit, isinstance(bare, str | FromTest))
        case str():
            return value
        case Triangular(triangular=points) | Trapezoidal(trapezoidal=points) | Interval(interval=points):
            return " .. ".join(map(exact, points))
        case Membership(membership=corners):
            return "; ".join(f"{exact(x)}: {exact(degree)}" for x, degree in corners)
        case FromTest(test=test):
            percent = format((Decimal(repr(test.confidence)) * 100).normalize(), "f")
            noun = "failure" if test.failures == 1 else "failures"
            if isinstance(test.exposure, Exposure):
                exposure = _before_unit(exact(test.exposure.value), test.exposure.unit)
            else:
                exposure = exact(test.exposure)
            return f"{test.failures} {noun} in {exposure} at {percent}%"
    return exact(value)


def _with_spread(value: WithUnit) -> str:
    """Such as `120 FIT ± 30%`. Empty unless it was typed that way, and that says exactly what the value is."""
    if not value.spread or not isinstance(value.value, Triangular):
        return ""
    _, centre, high = (Decimal(repr(x)) for x in value.value.triangular)
    spread, sign = high - centre, ""
    if value.spread == "percent" and centre:
        spread, sign = 100 * spread / abs(centre), "%"
    first, second = exact(float(centre)), exact(float(f"{spread:.12g}")) + sign
    with suppress(ValueError):
        if read_value(f"{first} ± {second}") == value.value and not _MULTIPLE.match(value.unit):
            unit_first = sign or value.unit.startswith("%")  # or its % could be taken for the spread's
            return f"{first} {value.unit} ± {second}" if unit_first else f"{first} ± {second} {value.unit}"
    return ""


def _before_unit(text: str, unit: str, needs_brackets: bool = False) -> str:
    """A unit such as `100 h` must not run into the number before it."""
    return f"({text}) {unit}" if needs_brackets or _MULTIPLE.match(unit) else f"{text} {unit}"
