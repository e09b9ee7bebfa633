"""Cells from a CSV file, a workbook or pasted text, however it was saved."""

import csv
import io
import json
import re
import zipfile
from collections import Counter
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple, TypeAlias

from fuzzrel.core.errors import ProjectError, refusal
from fuzzrel.core.files import read_bytes
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.workbook_errors import error_cells

Cell: TypeAlias = str | float

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\x1f"}
MAX_ROWS, MAX_COLUMNS = 250_000, 1000

_LARGEST_UNPACKED = 400 << 20
_MAX_CELLS = 20_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Sheet(NamedTuple):
    """Without its blank rows. `separator` is None in a workbook."""

    name: str
    rows: list[Row]
    separator: str | None = None
    notes: tuple[str, ...] = ()


def read_sheets(path: Path, encoding: str | None = None, separator: str | None = None) -> list[Sheet]:
    return sheets_in(read_bytes(path), encoding, separator)


def sheets_in(content: bytes, encoding: str | None = None, separator: str | None = None) -> list[Sheet]:
    if content.startswith(_WORKBOOKS):
        if sheets := [sheet for sheet in _workbook(content) if sheet.rows]:
            return sheets
        raise refusal((), "the workbook is empty")
    text, notes = _decoded(content, encoding)
    return [from_text(text, separator)._replace(notes=notes)]


def _decoded(content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    try:
        text, notes = content.decode(encoding or json.detect_encoding(content)), tuple[str, ...]()
    except LookupError:
        raise refusal((), f'there is no text encoding "{encoding}"') from None
    except UnicodeError:
        if encoding or b"\0" in content:
            raise refusal((), f"the file is not a table in {encoding or 'any known encoding'}") from None
        # The code pages agree on digits and separators, so only names can come out wrong.
        text, notes = content.decode("cp1252", "replace"), ("The text is not Unicode and was read as Windows-1252.",)
    if "\0" in text:
        raise refusal((), "the file is neither a text table nor a workbook")
    return text, notes


def _workbook(content: bytes) -> list[Sheet]:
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
            sheets.append(Sheet(name, _kept([Row(number, rows[number]) for number in sorted(rows)])))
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
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else _trimmed(str(value))


def _trimmed(text: str) -> str:
    return re.sub("[\ufeff\u200b\x1a]", "", text).strip()


def _kept(rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    for row in rows:
        while row.cells[-1] == "":
            row.cells.pop()
    _check_size(len(rows), max((len(row.cells) for row in rows), default=0))
    return rows


def _check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise refusal((), f"the table is larger than the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns")


def from_text(text: str, separator: str | None = None) -> Sheet:
    text = text.removeprefix("\ufeff")
    if declared := re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    if not (rows := _kept(_split(text, separator))):
        raise refusal((), "the table is empty")
    return Sheet("", rows, separator)


def _split(text: str, separator: str, is_strict: bool = True) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows, line, filled_rows = [], 1, 0
    try:
        for cells in reader:
            checkpoint()
            # A quotation mark that is never closed would swallow the rows after it.
            if is_strict and reader.line_num > line and any(re.search(r"\n\W*\d", cell) for cell in cells):
                raise refusal((f"row {line}",), "a quotation mark opens here and runs on over the next rows")
            rows.append(Row(line, [_trimmed(cell) for cell in cells]))
            line = reader.line_num + 1
            filled_rows += any(rows[-1].cells)
            _check_size(filled_rows, 0)  # before millions of rows are split
    except csv.Error as error:
        if is_strict:
            raise refusal((f"row {line}",), f"the text cannot be split into cells: {error}") from None
    return rows


def _separator(text: str) -> str:
    """The first that splits most of the rows. A comma or a space may be part of a number instead."""
    lines = [line for line in text[:200_000].splitlines() if line.strip() and not line.startswith("#")][:500]
    for separator in "\t;|, ":
        rows = [row.cells for row in _split("\n".join(lines), separator, False)]
        split = [cells for cells in rows if len(cells) > 1]
        if len(split) < (0.5 if separator in ", " else 0.3) * len(rows) or not split:
            continue
        if separator not in ", ":
            if _is_punctuation(lines, split):
                continue
            return separator
        numeric = [line for line in lines if re.search(r"\d", line) and not re.search(r"[^\W\deE]", line)]
        digits = (
            r"[-+]?[\d.' \u00a0\u202f]*\d(,\d+)*(\.\d+)?([eE][-+]?\d+)?"
            if separator == ","
            else r"\d{1,3}( \d{3})*([.,]\d+)?"
        )
        could_be_one = len(numeric) > len(lines) / 2 and all(re.fullmatch(digits, line.strip()) for line in numeric)
        widths = Counter(line.count(separator) for line in numeric)
        head = lines[lines.index(numeric[0]) - 1] if numeric and numeric[0] != lines[0] else None
        # "100 200" above "300 400" may as well be two columns, so their roles are asked for.
        if (
            separator == " "
            and not head
            and len(widths) == 1
            and all(re.match(r"\d{3} ", line.strip()) for line in numeric)
        ):
            return separator
        if separator == " " and (
            could_be_one or not any(" " in line.strip() for line in numeric) or ".." in text or "±" in text
        ):
            continue
        if not could_be_one or (separator in head if head else len(widths) == 1):
            return separator
    return SEPARATORS["none"]


def _is_punctuation(lines: list[str], split: list[list[Cell]]) -> bool:
    """Whether the mark that gave `split` is part of names: it sets no number apart, and commas give more even rows."""
    if any(re.fullmatch(r"[-+]?\d[\d.,]*([eE][-+]?\d+)?( .*)?", str(cell)) for cells in split for cell in cells):
        return False
    widths = Counter(len(row.cells) for row in _split("\n".join(lines), ",", False))
    return any(width > 1 and count > len(split) for width, count in widths.items())
