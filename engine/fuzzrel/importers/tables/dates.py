"""The dates of a maintenance log."""

import re
from collections.abc import Iterable
from datetime import datetime

from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.sheets import Cell

ORDERS = {"day-first": "Day first", "month-first": "Month first"}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
DATE = re.compile(
    rf"(\d{{4}}|\d\d?|{_MONTH})(?:[-/.]|\.? )(\d\d?|{_MONTH})(?:[-/.]|[.,]? )(\d{{4}}|\d\d?)(?!\d)"
    r"(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?Z?)?",
    re.IGNORECASE,
)


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(DATE.fullmatch(cell)) and not re.fullmatch(r"[\d ]+", cell)


def order_shown(cells: Iterable[Cell]) -> str | None:
    """A key of `ORDERS`, if a day above 12 settles it, or the points that only day-first countries write."""
    shown, dotted = set(), False
    for cell in cells:
        if found := re.match(r"(\d\d?)([-/.]) ?(\d\d?)[-/.]", str(cell)):
            shown |= {order for order, part in zip(ORDERS, (found[1], found[3]), strict=True) if int(part) > 12}
            dotted = dotted or found[2] == "."
    return shown.pop() if len(shown) == 1 else "day-first" if dotted and not shown else None


def read_date(cell: Cell, order: str | None) -> datetime:
    """Raises ValueError for what is no date."""
    if not (found := DATE.fullmatch(str(cell))):
        raise ValueError
    first, second, third = found[1].lower(), found[2].lower(), found[3]
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, third
    elif first.isalpha() or second.isalpha():
        year, month, day = (third, first, second) if first.isalpha() else (third, second, first)
    elif order or int(first) == int(second):
        year, month, day = (third, first, second) if order == "month-first" else (third, second, first)
    else:
        text = f"In dates such as {cell}, does the day or the month come first? Say which"
        raise OpenQuestionError(Question("dates", text, ORDERS, "--dates"))
    hour = int(found[4] or 0)
    if found[7]:
        hour = hour % 12 + 12 * (found[7].lower() == "pm")
    return datetime(
        int(year) if len(year) == 4 else datetime.strptime(year, "%y").year,
        _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month),
        int(day),
        hour,
        int(found[5] or 0),
        int(found[6] or 0),
    )
