"""Which sheet of a workbook to read, when the user has not said."""

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

from fuzzrel.core.errors import listing
from fuzzrel.importers.tables.cells import has_figures, is_number
from fuzzrel.importers.tables.reading import Choices, Reading
from fuzzrel.importers.tables.sheets import Sheet

T = TypeVar("T")
Reader: TypeAlias = Callable[[Sheet, Choices], Reading[T]]

_FIRST_ROWS = 200
_MEASURED = {"time", "lower", "install-date", "likely", "low"}


def only_table(sheets: Sequence[Sheet], read: Reader[T]) -> Sheet | None:
    """The one sheet that may hold a table for `read`, with a note that names the others."""
    if len(sheets) == 1:
        return sheets[0]
    found = [sheet for sheet in sheets if _may_hold_table(sheet._replace(rows=sheet.rows[:_FIRST_ROWS]), read)]
    if len(found) != 1:
        return None
    [sheet] = found
    others = listing([f'"{other.name}"' for other in sheets if other is not sheet], "or")
    return sheet._replace(notes=(*sheet.notes, f'Read the sheet "{sheet.name}"; no such table was found in {others}.'))


def _may_hold_table(sheet: Sheet, read: Reader[T]) -> bool:
    """A table with a bad cell or unknown headings counts too, so that it is not passed over."""
    reading = read(sheet, Choices())
    is_read = bool(reading.questions) or any(column.role in _MEASURED for column in reading.columns)
    # A cover has a lone date or number, which is no column of them.
    if reading.result or (is_read and sum(any(map(has_figures, row.cells)) for row in sheet.rows) > 1):
        return True
    return sum(sum(map(is_number, row.cells)) > 1 for row in sheet.rows) > 1
