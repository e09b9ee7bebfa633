"""Rows from a text file or pasted text, in any encoding and with any separator."""

import csv
import io
import json
import re
from collections import Counter
from contextlib import suppress

from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.rows import Cell, Row, Sheet, check_size, indent_of, kept, trimmed

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\x1f"}
WESTERN = "The text is not Unicode and was read as Windows-1252."


def looks_garbled(text: str) -> bool:
    """Another alphabet read as Windows-1252 is a run of accents. Western words, such as `Stößel`, have few."""
    return bool(re.search(r"[^\0-\x7f]{4}|\ufffd", text))


def decoded(content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    try:
        text, notes = content.decode(encoding or json.detect_encoding(content)), tuple[str, ...]()
    except LookupError:
        raise refusal((), f'there is no text encoding "{encoding}"') from None
    except UnicodeError:
        if encoding or b"\0" in content:
            raise refusal((), f"the file is not a table in {encoding or 'any known encoding'}") from None
        # The code pages agree on digits and separators, so only names can come out wrong.
        text, notes = content.decode("cp1252", "replace"), (WESTERN,)
    if "\0" in text:
        raise refusal((), "the file is neither a text table nor a workbook")
    return text, notes


def from_text(text: str, separator: str | None = None) -> Sheet:
    text = text.removeprefix("\ufeff")
    if declared := re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    if not (rows := kept(_split(text, separator))):
        raise refusal((), "the table is empty")
    return Sheet("", rows, separator, indents=_indents(text, separator))


def _indents(text: str, separator: str) -> dict[tuple[int, int], int]:
    if separator == " " or not re.search(rf'(?m)(^|\r|{re.escape(separator)})"?[ \xa0]{{2}}', text):
        return {}
    # A second pass, since `_split` drops the spaces that start a cell.
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator)
    indents: dict[tuple[int, int], int] = {}
    line = 1
    with suppress(csv.Error):
        for cells in reader:
            checkpoint()
            indents |= {(line, column): indent for column, cell in enumerate(cells) if (indent := indent_of(cell))}
            line = reader.line_num + 1
    return indents


def _split(text: str, separator: str, is_strict: bool = True) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows, line, filled_rows = list[Row](), 1, 0
    try:
        for cells in reader:
            checkpoint()
            # A quotation mark that is never closed would swallow the rows after it.
            if is_strict and reader.line_num > line and _swallows_rows(cells, separator, rows):
                raise refusal((f"row {line}",), "a quotation mark opens here and runs on over the next rows")
            rows.append(Row(line, [trimmed(cell) for cell in cells]))
            line = reader.line_num + 1
            filled_rows += any(rows[-1].cells)
            check_size(filled_rows, 0)  # before millions of rows are split
    except csv.Error as error:
        if is_strict:
            raise refusal((f"row {line}",), f"the text cannot be split into cells: {error}") from None
    return rows


def _swallows_rows(cells: list[str], separator: str, above: list[Row]) -> bool:
    """Whether a cell's further lines look like rows of the table, and not like the rest of a remark or a heading."""
    width = max(len(cells), len(above[-1].cells) if above else 0)
    lines = [line for cell in cells for line in cell.split("\n")[1:]]
    return any(re.search(r"\d", line) and line.count(separator) >= width - 1 for line in lines)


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
