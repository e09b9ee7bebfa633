"""The rows of cells that text files and workbooks are both read into."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from fuzzrel.core.errors import refusal

Cell: TypeAlias = str | float


MAX_ROWS, MAX_COLUMNS = 250_000, 1000


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Sheet(NamedTuple):
    """Without its blank rows. `separator` is None in a workbook."""

    name: str
    rows: list[Row]
    separator: str | None = None
    notes: tuple[str, ...] = ()
    indents: Mapping[tuple[int, int], int] = MappingProxyType({})
    """In spaces, by the row's number and the column from 0."""


class Merged(NamedTuple):
    """The first and the last row and column of a merged cell, counted from 1."""

    top: int
    left: int
    bottom: int
    right: int


def trimmed(text: str) -> str:
    return re.sub("[\ufeff\u200b\x1a]", "", text).strip()


def indent_of(text: str) -> int:
    """One space is a slip, or follows a separator."""
    spaces = len(text) - len(text.lstrip())
    return spaces if 1 < spaces < len(text) else 0


def kept(rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    for row in rows:
        while row.cells[-1] == "":
            row.cells.pop()
    check_size(len(rows), max((len(row.cells) for row in rows), default=0))
    return rows


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise refusal((), f"the table is larger than the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns")
