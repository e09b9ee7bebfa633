"""Which row of a bill of materials belongs to which: by levels, item numbers, named parents or indents."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from fuzzrel.importers.tables.cells import is_nothing, text_of
from fuzzrel.importers.tables.reading import A_SUMMARY, BY_CHOICE, ONLY_TEXT
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.importers.tables.table import Table

_MAX_DEPTH = 50

Parents: TypeAlias = dict[int, Row]
"""By a row's number, the row of its assembly."""


def listed_rows(table: Table) -> list[Row]:
    """The rows of data, and those that were left out but may still head an assembly."""
    numbers = {row.number for row in table.rows}
    numbers |= {n for n, why in table.left_out.items() if why.startswith((BY_CHOICE, ONLY_TEXT, A_SUMMARY))}
    return [row for row in table.sheet.rows if row.number in numbers]


def by_level(table: Table, column: int) -> Parents | None:
    """For `2`, `L2` or `..2`. None, here and below, if the column holds something else."""
    texts = _texts(table, column)
    found = [(row, re.fullmatch(r"(?:0?[.*_ ]+|L)?(\d\d?)(?:[.,]0+)?", text)) for row, text in texts]
    levels = [(row, int(level[1])) for row, level in found if level]
    data = {row.number for row in table.rows}
    if not levels or any(row.number in data for row, level in found if not level):
        return None
    return _nested(levels)


def by_item_number(table: Table, column: int) -> Parents | None:
    """For `1`, `1.1`, `1.2`, `2`. Each assembly stands above its parts, the first of which ends in 1."""
    seen: dict[str, Row] = {}
    parents, data = Parents(), {row.number for row in table.rows}
    for row, text in _texts(table, column):
        item = re.sub(r"(\.0)*\.?$", "", text.replace(",", "."))
        above = item.rpartition(".")[0]
        if not re.fullmatch(r"\d{1,4}(\.\d{1,4})*", item):
            if row.number in data:
                return None
        elif above in seen:
            if not parents and int(item.rpartition(".")[2]) != 1:
                return None
            parents[row.number] = seen[above]
        seen[item] = row
        seen.pop("", None)
    return parents or None


def by_parent(table: Table, column: int) -> Parents | None:
    """For the names or numbers of other rows. One, that of the whole, need not have a row."""
    named = _texts(table, column)
    wanted = {text for _, text in named}
    some = set(table.distinct(column)[:2])
    for other in sorted({c for row in table.sheet.rows for c, cell in enumerate(row.cells) if cell in some} - {column}):
        names = {row.number: text for row, text in _texts(table, other)}
        if len(wanted - set(names.values())) > 1 or not wanted & set(names.values()):
            continue
        # Of several rows with one name, the last above is meant.
        rows = {names[row.number]: row for row in reversed(listed_rows(table)) if row.number in names}
        parents, own = {}, {row.number: text for row, text in named}
        for row in listed_rows(table):
            if own.get(row.number) in rows and own[row.number] != names.get(row.number):
                parents[row.number] = rows[own[row.number]]
            if row.number in names:
                rows[names[row.number]] = row
        if parents and all(len(ancestors(parents, row)) < _MAX_DEPTH for row, _ in named):
            return parents
    return None


def by_indent(table: Table, column: int) -> Parents | None:
    """For text that is set in by spaces, dots or dashes, or by the cell's format."""
    return _nested(
        [
            (row, table.sheet.indents.get((row.number, column), 0) + len(text) - len(text.lstrip(".-–>·•│├└─ ")))
            for row, text in _texts(table, column)
        ]
    )


def ancestors(parents: Parents, row: Row) -> list[Row]:
    """From its own assembly upwards."""
    found = [row]
    while found[-1].number in parents and len(found) <= _MAX_DEPTH:
        found.append(parents[found[-1].number])
    return found[1:]


def _texts(table: Table, column: int) -> list[tuple[Row, str]]:
    return [(row, text_of(cell)) for row in listed_rows(table) if not is_nothing(cell := table.cell(row, column))]


def _nested(depths: Sequence[tuple[Row, int]]) -> Parents | None:
    """A row belongs to the last one above it that is less deep. The first row must be at the top."""
    parents, above = {}, list[tuple[Row, int]]()
    for row, depth in depths:
        if depth < depths[0][1] or len(above) > _MAX_DEPTH:
            return None
        while above and above[-1][1] >= depth:
            above.pop()
        if above:
            parents[row.number] = above[-1][0]
        above.append((row, depth))
    return parents
