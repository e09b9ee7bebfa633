"""Rows from the visible sheets of a workbook."""

import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING

from fuzzrel.core.errors import ProjectError, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.ods_cells import ods_cells
from fuzzrel.importers.tables.rows import Cell, Merged, Row, Sheet, indent_of, kept, trimmed
from fuzzrel.importers.tables.xls_cells import xls_errors, xls_is_encrypted
from fuzzrel.importers.tables.xlsx_cells import error_cells, indented_cells

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_LARGEST_UNPACKED = 400 << 20
_MAX_CELLS = 20_000_000


def workbook_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        if _is_encrypted(content, archive):
            raise PasswordError
        if archive:
            _refuse_huge(archive)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
        for index, about in enumerate(book.sheets_metadata):
            if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
                sheets.append(_sheet(book.get_sheet_by_name(about.name), index, content, archive))
    except (ProjectError, KeyboardInterrupt):
        raise
    except PasswordError:
        raise refusal((), "the workbook needs a password; save a copy without one") from None
    except BaseException as error:  # a damaged file can make the reader panic, which is no Exception
        raise refusal((), f"the workbook cannot be read; it may be damaged ({error})") from None
    return sheets


def _is_encrypted(content: bytes, archive: zipfile.ZipFile | None) -> bool:
    if archive is None:
        return "EncryptedPackage".encode("utf-16-le") in content or xls_is_encrypted(content)
    manifest = "META-INF/manifest.xml"
    return manifest in archive.namelist() and b"encryption-data" in archive.read(manifest)


def _sheet(sheet: "CalamineSheet", index: int, content: bytes, archive: zipfile.ZipFile | None) -> Sheet:
    top, left = sheet.start or (0, 0)
    rows: dict[int, list[Cell]] = {}
    indents = indented_cells(archive, sheet.name) if archive else {}
    for number, row in enumerate(sheet.to_python(), top + 1):
        rows[number] = [*[""] * left, *map(_cell, row)]
        indents |= {(number, c): n for c, x in enumerate(row, left) if isinstance(x, str) and (n := indent_of(x))}
    merged = [Merged(*(place + 1 for place in first + last)) for first, last in sheet.merged_cell_ranges or ()]
    if archive is None:
        errors = xls_errors(content, index)
    elif "content.xml" in archive.namelist():
        errors, merged = ods_cells(archive, sheet.name)
    else:
        errors = error_cells(archive, sheet.name)
    for (number, column), text in errors.items():
        _put(rows.setdefault(number, []), column, text)
    filled = kept([Row(number, rows[number]) for number in sorted(rows)])
    _spread(filled, merged)
    return Sheet(sheet.name, filled, indents=indents)


def _spread(rows: list[Row], merged: list[Merged]) -> None:
    """A merged cell's value holds in each row and column that it covers.

    A title, which is alone in its row, stays one cell. A row with nothing of its own is only the lower part of a
    tall row, so it is not among `rows` and does not count a second time.
    """
    numbers = [row.number for row in rows]
    width = max((len(row.cells) for row in rows), default=0)
    edge = min((next(i for i, cell in enumerate(row.cells, 1) if cell != "") for row in rows), default=1)
    for top, left, bottom, right in sorted(merged):
        checkpoint()
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if not covered or covered[0].number != top or left > len(covered[0].cells):
            continue
        if (value := covered[0].cells[left - 1]) == "":
            continue
        is_title = len(covered) == 1 and isinstance(value, str) and sum(cell != "" for cell in covered[0].cells) == 1
        if is_title and left <= edge:  # further right, it heads a group of columns
            continue
        for row in covered:
            for column in range(left, min(right, width) + 1):
                _put(row.cells, column, value)


def _put(cells: list[Cell], column: int, value: Cell) -> None:
    cells.extend([""] * (column - len(cells)))
    cells[column - 1] = value


def _refuse_huge(archive: zipfile.ZipFile) -> None:
    """The reader fills the whole rectangle between the cells, so one stray cell far out could take all memory."""
    if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
        raise refusal((), f"the workbook unpacks to more than the limit of {_LARGEST_UNPACKED >> 20} MB")
    for name in archive.namelist():
        cells = re.findall(rb"<(?:\w+:)?c [^<>]*?r=[\"']([A-Za-z]{1,9})(\d{1,12})[^<>]*[^/]>|$", archive.read(name))
        widest = max((column.upper() for column, _ in cells), key=lambda column: (len(column), column))
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
        if columns * max(int(row or 0) for _, row in cells) > _MAX_CELLS:
            raise refusal((), f"a sheet spans more than {_MAX_CELLS:,} cells; copy the data to a new workbook")


def _cell(value: object) -> Cell:
    """A duration comes in hours, with its unit, and a date as ISO text."""
    if isinstance(value, datetime):
        return str(value.date()) if value.time() == time() else value.isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        return f"{value / timedelta(hours=1):.12g} h"
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else trimmed(str(value))
