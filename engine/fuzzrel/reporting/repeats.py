"""Takes out of a table of bands what would only repeat itself, as all ranges do for an exact model."""

import re

from fuzzrel.modelling.tables import Table, text_of


def single_values(table: Table) -> Table:
    """With one column for each low, peak and high, if these read alike throughout."""
    columns_by_head: dict[str, list[int]] = {}
    for column, head in enumerate(table.heads):
        columns_by_head.setdefault(re.sub(r" (low|peak|high)\b", "", head), []).append(column)
    groups = list(columns_by_head.values())
    if any(
        text_of(row[column]) != text_of(row[group[0]]) for row in table.rows for group in groups for column in group
    ):
        return table
    return Table(list(columns_by_head), [[row[group[0]] for group in groups] for row in table.rows])


def single_cut(table: Table) -> Table:
    """A table by α in one row, and without α, if all its cuts read alike."""
    if len(table.rows) < 2 or len({tuple(map(text_of, row[1:])) for row in table.rows}) > 1:
        return single_values(table)
    return single_values(Table(table.heads[1:], [table.rows[0][1:]]))


def without_empty_columns(table: Table) -> Table:
    kept = [column for column in range(len(table.heads)) if any(text_of(row[column]) for row in table.rows)]
    if not kept:
        return table
    return Table([table.heads[column] for column in kept], [[row[column] for column in kept] for row in table.rows])
