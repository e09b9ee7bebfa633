"""Tables as plain data. The window, the report and the command line each lay them out."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from fuzzrel.core import digits


class Figure(NamedTuple):
    """A number, and how it is shown."""

    value: float
    text: str


Cell: TypeAlias = str | Figure


class Table(NamedTuple):
    heads: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def with_unit(text: str, unit: str) -> str:
    if unit in ("day", "week", "month", "year") and text != "1":
        unit += "s"
    return f"{text}{digits.GAP}{unit}" if unit else text


def in_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def plain_cell(value: float | None) -> Figure:
    """An input as it was given, or an empty cell."""
    return Figure(float("nan"), "") if value is None else Figure(value, digits.plain(value))


def number_cell(value: float, significant_digits: int = 4) -> Figure:
    return Figure(float(value), digits.number(value, significant_digits))
