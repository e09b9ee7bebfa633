"""Cells from a CSV file, a workbook or pasted text, however it was saved."""

from pathlib import Path

from fuzzrel.core.errors import refusal
from fuzzrel.core.files import read_bytes
from fuzzrel.importers.tables.rows import Cell, Row, Sheet
from fuzzrel.importers.tables.text_files import SEPARATORS, decoded, from_text
from fuzzrel.importers.tables.workbooks import workbook_sheets

__all__ = ["SEPARATORS", "Cell", "Row", "Sheet", "from_text", "read_sheets", "sheets_in"]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheets(path: Path, encoding: str | None = None, separator: str | None = None) -> list[Sheet]:
    return sheets_in(read_bytes(path), encoding, separator)


def sheets_in(content: bytes, encoding: str | None = None, separator: str | None = None) -> list[Sheet]:
    if content.startswith(_WORKBOOKS):
        if sheets := [sheet for sheet in workbook_sheets(content) if sheet.rows]:
            return sheets
        raise refusal((), "the workbook is empty")
    text, notes = decoded(content, encoding)
    return [from_text(text, separator)._replace(notes=notes)]
