"""Rows from the visible sheets of a workbook."""

import io
import re
import zipfile
from datetime import timedelta

from fuzzrel.core.errors import ProjectError, refusal
from fuzzrel.importers.tables.rows import Cell, Row, Sheet, kept, trimmed
from fuzzrel.importers.tables.workbook_errors import error_cells

_LARGEST_UNPACKED = 400 << 20
_MAX_CELLS = 20_000_000


def workbook_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if not content.startswith(b"PK") and "EncryptedPackage".encode("utf-16-le") in content:
        raise refusal((), "the workbook needs a password; save a copy without one")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        if archive:
            _refuse_huge(archive)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
                continue
            name = about.name
            sheet = book.get_sheet_by_name(name)
            top, left = sheet.start or (0, 0)
            rows: dict[int, list[Cell]] = {
                number: [*[""] * left, *map(_cell, row)] for number, row in enumerate(sheet.to_python(), top + 1)
            }
            errors = error_cells(archive, name) if archive else {}
            for (number, column), text in errors.items():
                cells = rows.setdefault(number, [])
                cells.extend([""] * (column - len(cells)))
                cells[column - 1] = text
            sheets.append(Sheet(name, kept([Row(number, rows[number]) for number in sorted(rows)])))
    except (ProjectError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make the reader panic, which is no Exception
        raise refusal((), f"the workbook cannot be read; it may be damaged or have a password ({error})") from None
    return sheets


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
    if isinstance(value, timedelta):
        return f"{value / timedelta(hours=1):.12g} h"
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else trimmed(str(value))
