"""Tables as CSV or clipboard text."""

import csv
import io
import math

from fuzzrel.core.digits import exact
from fuzzrel.modelling.tables import Cell, Table


def delimited(table: Table, separator: str = ",") -> str:
    """Numbers keep all their digits."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([map(_cell, row) for row in (table.heads, *table.rows)])
    return text.getvalue()


def _cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if math.isnan(cell.value) else exact(cell.value)
    # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
    return f"'{cell}" if cell.lstrip()[:1] in ("=", "+", "-", "@") or cell[:1] in ("\t", "\r") else cell
