"""Cells of the components table, to and from a spreadsheet."""

import csv
import io
import re
from collections.abc import Sequence

from fuzzrel.core.digits import counted
from fuzzrel.editing.bulk_edits import NAME, NOTES, TypedCell
from fuzzrel.modelling.tables import Cell, Table
from fuzzrel_gui.components_table.model import GAIN, MODEL, RESULT, RESULT_TITLE, USES, Column, ComponentsModel
from fuzzrel_gui.widgets.spreadsheet import delimited


def copied(model: ComponentsModel, names: Sequence[str], columns: Sequence[Column]) -> str:
    """Cells that include names go with their headings, so that they can come back in any order."""
    rows: list[list[Cell]] = [
        [str(model.uses(name)) if key == USES else model.text(name, key) for key, _ in columns] for name in names
    ]
    text = delimited(Table([column.title for column in columns], rows), "\t")
    has_headings = columns[0].key == NAME and len(columns) > 1
    return text if has_headings else text.partition("\r\n")[2]


def read_rows(text: str) -> list[list[str]]:
    """Without the apostrophes that keep copied text from being run as a formula."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]  # the quotation marks are part of the text
    return [[re.sub(r"^'(?=\s*[-=+@]|[\t\r])", "", cell) for cell in row or [""]] for row in rows]


def cells_by_name(model: ComponentsModel, rows: list[list[str]]) -> list[TypedCell] | None:
    """None unless the rows are under the table's own headings, and each names a component. Raises ValueError."""
    key_of = {column.title: column.key for column in (*model.columns, *model.unused_columns)}
    keys = [RESULT if title.startswith(RESULT_TITLE) else key_of.get(title.strip(), "") for title in rows[0]]
    if NAME not in keys or not all(keys) or len(rows) < 2:
        return None
    cells = []
    for row in rows[1:]:
        if not any(row):
            continue
        texts = dict(zip(keys, row, strict=False))
        name = texts.pop(NAME, "")
        if name not in model.project.components:
            return None
        for key, advice in ((MODEL, "open it to change that"), (USES, "quantities are set in the diagram")):
            if key in texts and texts[key].replace(",", "") != model.text(name, key).replace(",", ""):
                raise ValueError(f'{name}, {key}: it is "{model.text(name, key)}", not "{texts[key][:40]}"; {advice}')
        cells += [TypedCell(name, key, text) for key, text in texts.items() if key not in (MODEL, USES, GAIN, RESULT)]
    return cells


def cells_by_position(
    model: ComponentsModel, rows: list[list[str]], selected: Sequence[tuple[int, int]]
) -> list[TypedCell]:
    """One cell fills the selection. More go to the selected rows, or down from a single one. Raises ValueError."""
    if len(rows) == 1 and len(rows[0]) == 1:
        texts = dict.fromkeys(selected, rows[0][0])
    else:
        targets: Sequence[int] = sorted({row for row, _ in selected})
        left = min(column for _, column in selected)
        if len(targets) == 1:
            targets = range(targets[0], len(model.names))[: len(rows)]
        if len(targets) != len(rows):
            raise ValueError(f"{counted(len(rows), 'row')} cannot be pasted into {len(targets):,}")
        if left + max(map(len, rows)) > len(model.columns):
            raise ValueError("the pasted cells reach beyond the last column")
        texts = {(at, left + i): text for at, row in zip(targets, rows, strict=True) for i, text in enumerate(row)}
    cells = [TypedCell(model.names[row], model.columns[column].key, text) for (row, column), text in texts.items()]
    for name, key, text in cells:
        if key in (MODEL, USES, RESULT) and text != model.text(name, key):
            raise ValueError(f"{name}: its {key} cannot be changed in the table")
    return [cell for cell in cells if cell.field not in (MODEL, USES, RESULT)]


def is_parts_list(rows: list[list[str]], selected: Sequence[Column]) -> bool:
    """Whether pasted rows are parts to import, rather than cells for the selected columns.

    They are if they would land on names, or if they are several columns wide and start with words on a value.
    """
    key = selected[0].key
    if key in (NAME, MODEL, USES, RESULT):
        return True
    return key not in NOTES and len(rows[0]) > 1 and rows[0][0][:1].isalpha()
