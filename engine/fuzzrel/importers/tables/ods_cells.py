"""The merged cells and the error cells of an ods workbook; calamine gives neither."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.rows import MAX_COLUMNS, MAX_ROWS, Merged, check_size
from fuzzrel.importers.tables.xlsx_cells import UNSAVED

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def ods_cells(archive: zipfile.ZipFile, sheet_name: str) -> tuple[dict[tuple[int, int], str], list[Merged]]:
    """The errors by row and column, both counted from 1, and the merged ranges."""
    content = archive.read("content.xml")
    if not re.search(rb"-spanned|:formula=|[\"']error[\"']", content):
        return {}, []
    tables = ElementTree.fromstring(content).iter(f"{_TABLE}table")
    table = next(table for table in tables if table.get(f"{_TABLE}name") == sheet_name)
    errors, merged = {}, []
    for rows, row in _repeated(table.iter(f"{_TABLE}table-row"), "rows"):
        checkpoint()
        for columns, cell in _repeated(iter(row), "columns"):
            height, width = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if height * width > 1:
                merged += [
                    Merged(top, left, top + height - 1, left + width - 1)
                    for top in rows[:MAX_ROWS]
                    for left in columns[:MAX_COLUMNS]
                ]
            if error := _error(cell):
                check_size(rows[-1], columns[-1])
                errors.update({(number, column): error for number in rows for column in columns})
    return errors, merged


def _repeated(elements: Iterator[Element], way: str) -> Iterator[tuple[range, Element]]:
    """One element stands for a run of equal rows or cells."""
    start = 1
    for element in elements:
        end = start + int(element.get(f"{_TABLE}number-{way}-repeated", 1))
        yield range(start, end), element
        start = end


def _error(cell: Element) -> str | None:
    text = "".join(part for line in cell.iterfind("{*}p") for part in line.itertext())
    is_formula = f"{_TABLE}formula" in cell.attrib
    is_marked = any(key.endswith("}value-type") and value == "error" for key, value in cell.items())
    # Older programs save an error as the number 0, and only its text tells.
    if is_marked or (is_formula and re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|Err:\d+", text)):
        return text if text.startswith("#") else f"#{text or 'error'}"
    if is_formula and f"{_OFFICE}value-type" not in cell.attrib and cell.find("{*}p") is None:
        return UNSAVED
    return None
