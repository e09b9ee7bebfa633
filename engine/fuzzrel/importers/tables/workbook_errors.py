"""The cells of an xlsx workbook that hold an error or a formula with no saved value; calamine gives them as empty."""

import re
import zipfile
from xml.etree import ElementTree

from fuzzrel.core.job import checkpoint

UNSAVED = "#formula with no saved value"


def error_cells(archive: zipfile.ZipFile, sheet_name: str) -> dict[tuple[int, int], str]:
    """Text that starts with "#", by row and column, both counted from 1."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == sheet_name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    content = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if not re.search(rb"""t=["']e["']|<(\w+:)?f[ />]""", content):
        return {}
    errors, number = {}, 0
    for row in ElementTree.fromstring(content).iterfind("{*}sheetData/{*}row"):
        checkpoint()
        number, column = int(row.get("r", number + 1)), 0
        for cell in row.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789").upper()
            column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) or column + 1
            value = cell.findtext("{*}v")
            is_saved = bool(value) or (value == "" and cell.get("t") == "str")  # a formula may give empty text
            if cell.get("t") == "e":
                errors[number, column] = value or "#error"
            elif cell.find("{*}f") is not None and not is_saved:
                errors[number, column] = UNSAVED
    return errors
