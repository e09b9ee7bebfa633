"""Where a sheet's titles, headings, units and data are."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.cells import has_figures, is_error, is_nothing, text_of, words
from fuzzrel.importers.tables.reading import BY_CHOICE
from fuzzrel.importers.tables.sheets import Cell, Row, Sheet
from fuzzrel.importers.tables.written_units import is_unit

SUMMARY = (
    r"(sub ?)?totals?|sum|(zwischen)?summe|gesamt|overall|mean|average|avg|mittelwert|moyenne|median|mttf|mtbf"
    r"|std|st ?dev|std dev|sd|(standard )?deviation|variance|min|max|minimum|maximum|count"
)
"""The words that label a summary of other rows."""

_KINDS = "count|number|units|items|pieces|date"
"""What a row of units may say of a column that has none."""
_SEARCHED = 60


class Layout(NamedTuple):
    heads: list[str]
    """With the row of units, if there is one, in brackets."""
    rows: list[Row]
    left_out: dict[int, str]
    titles: list[str]
    """The text of the rows around the table."""
    aside: int | None
    """The first column of notes that stand beside the table."""


def layout(sheet: Sheet, role_of: Callable[[Cell], str | None], wanted: Mapping[int, bool]) -> Layout:
    aside = _aside(sheet.rows[:_SEARCHED])
    start = _first_data_row([_cut(row, aside) for row in sheet.rows], role_of)
    head = _cut(sheet.rows[start[0] - 1], aside) if start[1] else []
    heads = [" ".join(text_of(cell).split()) for cell in head]
    above = sheet.rows[: start[0] - bool(head)]
    left_out = {row.number: "a title" for row in above if not wanted.get(row.number)}
    rows = [row for row in above if row.number not in left_out]
    for row in sheet.rows[start[0] :]:
        checkpoint()
        cells = _cut(row, aside)
        if row.number in wanted:
            reason = "" if wanted[row.number] else BY_CHOICE
        elif head and cells == head:
            reason = "the headings again"
        elif _is_comment(cells):
            reason = "a comment"
        elif head and not rows and _is_units(cells, role_of):
            reason = "the units"
            units = ["" if is_nothing(cell) else text_of(cell).strip("()[]") for cell in cells]
            heads = [f"{h} ({unit})".strip() if unit else h for h, unit in zip_longest(heads, units, fillvalue="")]
        elif cells and all(re.fullmatch(r"[-=_:+ ]{3,}", text_of(cell)) for cell in cells):
            reason = "a ruled line"
        else:
            reason = ""
        if reason:
            left_out[row.number] = reason
        else:
            rows.append(row)
    around = [row for row in sheet.rows if left_out.get(row.number) in ("a title", "a comment")]
    return Layout(heads, rows, left_out, [" ".join(map(text_of, row.cells)).strip() for row in around], aside)


def _cut(row: Row, aside: int | None) -> list[Cell]:
    cells = row.cells[:aside]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _aside(rows: Sequence[Row]) -> int | None:
    """A column of labels such as Mean and Count, to the right of the data."""
    columns = [[c for c in cells if c != ""] for cells in zip_longest(*(row.cells for row in rows), fillvalue="")]
    has_data = False
    for index, cells in enumerate(columns):
        if has_data and cells and not any(map(has_figures, cells)):
            labels = sum(bool(re.fullmatch(SUMMARY, words(cell))) for cell in cells)
            if labels and (not columns[index - 1] or labels == len(cells) > 1):
                return index
        has_data = has_data or sum(map(has_figures, cells)) > 1
    return None


def _is_comment(cells: Sequence[Cell]) -> bool:
    first = text_of(cells[0]) if cells else ""
    return bool(re.match(r"#(?!\s?\d+$)(\s|[^A-Z0-9])", first)) and not is_error(first)


def _is_units(cells: Sequence[Cell], role_of: Callable[[Cell], str | None]) -> bool:
    texts = [text_of(cell) for cell in cells if not is_nothing(cell)]
    if cells and all(cell in ("", "-", "–") for cell in cells):
        return True  # no column has a unit
    marked = [text for text in texts if is_unit(text) or re.fullmatch(r"[(\[].*[^\d\s].*[)\]]", text)]
    others = [text for text in texts if text not in marked]
    if any(len(text) > 3 and role_of(text) and not re.fullmatch(_KINDS, words(text)) for text in others):
        return False  # in "Hours, Censor, Freq" the unit is a heading too
    is_brief = all(len(text) < 8 and not has_figures(text) for text in others)
    return bool(marked) and is_brief and not any(re.match(r"[\d.,]+ ?[a-df-zA-DF-Z]", text) for text in marked)


def _first_data_row(rows: Sequence[Sequence[Cell]], role_of: Callable[[Cell], str | None]) -> tuple[int, bool]:
    """Its index, and whether headings stand just above it."""
    first = next((i for i, row in enumerate(rows) if any(map(has_figures, row)) and not _is_comment(row)), 0)
    usual = len(rows[(first + len(rows)) // 2]) if rows else 0
    scores = {}
    for index, row in enumerate(rows[:_SEARCHED]):
        is_below_heads = index - 1 in scores and len(rows[index - 1]) >= len(row) and _is_units(row, role_of)
        if any(map(has_figures, row)) or is_below_heads or (_is_comment(row) and len(row) < max(usual, 2)):
            continue
        score = len({role_of(cell) for cell in row} - {None})
        # Figures in a title, such as a date, stand in a row that the headings then follow.
        follows_title = score > 1 or all(sum(map(has_figures, r)) < len(r) or len(r) < usual for r in rows[:index])
        is_wide = len(row) >= usual - 1 and (index < first or len(row) >= usual or score > 1)
        if score and is_wide and (index < first or (follows_title and (score > 1 or usual == 1))):
            scores[index] = score
    if scores:
        best = max(scores, key=lambda i: (len(rows[i]) >= usual, scores[i], i < first, -abs(first - i)))
        return best + 1, True
    return first, first > 0 and len(rows[first - 1]) >= min(usual, 2) and not _is_comment(rows[first - 1])
