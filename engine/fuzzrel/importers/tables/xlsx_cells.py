"""What calamine does not tell of an xlsx workbook's cells: errors, formulas with no saved value, and indents."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from fuzzrel.core.job import checkpoint

UNSAVED = "#formula with no saved value"


def error_cells(archive: zipfile.ZipFile, sheet_name: str) -> dict[tuple[int, int], str]:
    """Text that starts with "#", by row and column, both counted from 1."""
    content = _sheet(archive, sheet_name)
    if not re.search(rb"""t=["']e["']|<(\w+:)?f[ />]""", content):
        return {}
    errors = {}
    for number, column, cell in _cells(content):
        value = cell.findtext("{*}v")
        is_saved = bool(value) or (value == "" and cell.get("t") == "str")  # a formula may give empty text
        if cell.get("t") == "e":
            errors[number, column] = value or "#error"
        elif cell.find("{*}f") is not None and not is_saved:
            errors[number, column] = UNSAVED
    return errors


def indented_cells(archive: zipfile.ZipFile, sheet_name: str) -> dict[tuple[int, int], int]:
    """As `Sheet.indents` has them. A step of indent is three spaces wide."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    if not re.search(rb"""indent=["'][1-9]""", styles) or not (content := _sheet(archive, sheet_name)):
        return {}
    steps = {
        str(index): int(alignment.get("indent", 0))
        for index, style in enumerate(ElementTree.fromstring(styles).iterfind("{*}cellXfs/{*}xf"))
        for alignment in style.iterfind("{*}alignment")
    }
    return {(row, column - 1): 3 * n for row, column, cell in _cells(content) if (n := steps.get(cell.get("s", "0")))}


def _sheet(archive: zipfile.ZipFile, name: str) -> bytes:
    if "xl/workbook.xml" not in archive.namelist():
        return b""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _cells(content: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    number = 0
    for row in ElementTree.fromstring(content).iterfind("{*}sheetData/{*}row"):
        checkpoint()
        number, column = int(row.get("r", number + 1)), 0
        for cell in row.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789").upper()
            column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) or column + 1
            yield number, column, cell
