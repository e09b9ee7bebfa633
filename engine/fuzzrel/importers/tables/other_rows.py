"""Rows among the data that are not data: totals, statistics and notes, by their label and their content."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fuzzrel.core.errors import ProjectError
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.cells import has_figures, is_error, is_nothing, says, text_of, words
from fuzzrel.importers.tables.layout import SUMMARY
from fuzzrel.importers.tables.reading import A_SUMMARY, ONLY_TEXT, Question
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.importers.tables.table import Table

_BARE_LABEL = (
    rf"((grand|system|sample|board|of|failure|rate|fit|life|time|hours|units|parts|all) )*({SUMMARY}|n)"
    rf"( ({SUMMARY}|system|of|failures?|rate|fits?|life|time|hours|h|units|parts|all|λ))*"
)
_TOTAL = r"(sub ?)?totals?|sum|(zwischen)?summe|gesamt"
_LAST_ROWS = 8


def leave_out_notes(table: Table) -> None:
    """A lone text is a note, unless it could be a row of data whose other cells were forgotten."""
    sizes = [sum(cell != "" for cell in row.cells[: table.aside]) for row in table.rows]
    usual, notes = sorted(sizes)[len(sizes) // 2], {}
    last = max((row.number for row in table.rows if any(map(has_figures, row.cells))), default=0)
    for row, size in zip(table.rows, sizes, strict=True):
        cell = next((cell for cell in row.cells if cell != ""), "")
        if size == 0:
            notes[row.number] = "a note beside the table"
        elif size == 1 and isinstance(cell, str) and not is_error(cell) and not re.match(r"[-+.,<>~ ]*\d", cell):
            is_sentence = len(cell.split()) > 2 or ":" in cell
            if usual > 2 or (is_sentence and row.number > last):
                notes[row.number] = f'{ONLY_TEXT} "{cell[:30]}"'
                table.titles.append(cell)
    if len(notes) < len(table.rows):
        table.leave_out(notes)


def leave_out_summaries(table: Table, values: Sequence[int], count: int | None, state: int | None = None) -> None:
    """`values` are the columns of numbers that are read. A row with a `state` of its own is a unit."""
    if not values:
        return
    data: list[Row] = []
    section, found = 0, {}
    for index, row in enumerate(table.rows):
        checkpoint()
        label = next((cell for cell in row.cells[: table.aside] if not is_nothing(cell)), "")
        label = label if isinstance(label, str) and not has_figures(label) else ""
        is_last = index >= len(table.rows) - _LAST_ROWS
        stated = table.cell(row, state)
        is_unit = not is_nothing(stated) and stated != label and not has_figures(stated)
        verdict = ""
        if row.number not in table.choices.rows and not is_unit and (is_last or says(SUMMARY, label)):
            groups = [data, data[section:]] if data else [table.rows[index + 1 :]]
            verdict = _verdict(table, row, label, groups, values, count)
        if verdict == "summary":
            found[row.number], section = f'{A_SUMMARY}, "{label[:30]}"' if label else "a total", len(data)
            continue
        if verdict == "doubt":
            text = f"Row {row.number} looks like a total or a summary of other rows; say whether it is data"
            options = {"skip": "Leave it out", "keep": "It is data"}
            table.ask(
                Question("row", text, options, f"--skip-row {row.number} or --keep-row {row.number}", row=row.number)
            )
        data.append(row)
    table.leave_out(found)


def _verdict(
    table: Table, row: Row, label: str, groups: list[list[Row]], values: Sequence[int], count: int | None
) -> str:
    """`summary`, `doubt`, or nothing for a row of data."""
    if re.fullmatch(_BARE_LABEL, words(label)) and words(label) != "n":
        return "summary"
    others = groups[0]
    matched = set().union(*(_statistics_matched(table, row, group, values, count) for group in groups))
    # Cells that every other row fills, such as a name or a serial number.
    has_gap = len(others) > 1 and any(
        table.cell(row, c) == "" and all(table.cell(other, c) != "" for other in others[-20:])
        for c in range(len(table.heads))[: table.aside]
    )
    is_final = row is table.rows[-1]
    follows_summary = bool(others) and any(others[-1].number < r.number < row.number for r in table.rows[-_LAST_ROWS:])
    if says(SUMMARY, label) or words(label) == "n":
        if matched and follows_summary:
            return "summary"
        if matched and (len(words(label)) > 1 or "count" in matched) and not _is_like(label, others):
            return "summary"
        if says(_TOTAL, label) and (has_gap or is_final or re.search(rf"({_TOTAL})$|^sub ?total", words(label))):
            return "summary" if has_gap else "doubt"
        return ""
    if not label and not is_nothing(row.cells[0]) and len(values) > 1:
        # The last of evenly spaced times is often the sum of those before it. A total matches in every column.
        is_total = all("sum" in _statistics_matched(table, row, others, [column], count) for column in values)
        return "doubt" if is_total and is_final and len(others) > 2 else ""
    if has_gap and matched & {"sum", "mean"} and is_final:
        return "summary" if "sum" in matched and not label and len(others) > 2 else "doubt"
    is_odd = bool(label) and not _is_like(label, others)
    if "sum" in matched and len(others) > (2 if label else 3) and is_final and (is_odd or len(row.cells) == 1):
        return "doubt"
    is_numbered = all(re.search(r"\d|^.$", text_of(other.cells[0])) for other in others[-20:])
    # A first row that equals the number of rows below it does so by chance.
    by_chance = {"extreme", "count"} if row is table.rows[0] else {"extreme"}
    return "doubt" if is_odd and is_numbered and len(others) > 2 and matched - by_chance else ""


def _is_like(label: str, others: Sequence[Row]) -> bool:
    """Whether the label is made as those of the rows above are, as P-7 is after P-6."""

    def shape(text: str) -> str:
        return "x" if len(text) == 1 else re.sub(r"\d+", "0", text)

    return any(shape(label) == shape(text_of(cell)) for row in others[-20:] for cell in row.cells)


def _number(table: Table, row: Row, column: int | None) -> float:
    with suppress(ProjectError):
        if column is not None:
            return table.amount(row, column, table.cell(row, column))[0]
    return np.nan


def _statistics_matched(
    table: Table, row: Row, others: Sequence[Row], values: Sequence[int], count: int | None
) -> set[str]:
    """Which statistics of the other rows the row's numbers equal, to within their rounding."""
    matched: set[str] = set()
    if len(others) > 5000:
        return matched
    counts = np.nan_to_num([_number(table, other, count) for other in others], nan=1.0)
    for column in values:
        numbers = np.array([_number(table, other, column) for other in others])
        x, weights, own = numbers[~np.isnan(numbers)], counts[~np.isnan(numbers)], _number(table, row, column)
        if len(x) < 2 or not own > 0:
            continue
        last_digit = 10.0 ** min(0, int(np.floor(np.log10(own))) - len(f"{own:.12e}".split("e")[0].rstrip("0")) + 2)
        with np.errstate(all="ignore"):
            statistics = {
                "sum": [x.sum(), x @ weights, 1 / (weights / x).sum()],
                "mean": [x.mean()],
                "spread": [x.std(), x.std(ddof=1)],
                "extreme": [x.min(), x.max(), np.median(x)],
                "count": [len(x)],
            }
            tolerance = min(0.51 * last_digit, 0.005 * own)
            matched |= {name for name, given in statistics.items() if any(abs(g - own) <= tolerance for g in given)}
    return matched
