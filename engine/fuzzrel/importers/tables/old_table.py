"""A sheet as a table: its headings, its rows of data, and how its numbers are written."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property

from fuzzrel.core.digits import counted, exact
from fuzzrel.core.errors import Place, ProblemCollector, ProjectError, listing, refusal, suggestion
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.sheets import Cell, Row, Sheet

Vocabulary = Mapping[str, str]
"""For each role, a pattern that its usual headings match. An earlier role goes first.

The pattern for "total" matches the labels of rows that sum up the others.
"""
Roles = dict[str, int]

DECIMALS = {"point": ".", "comma": ","}

_NUMBER = re.compile(r"[-+]?[.,]?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+)?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN = {
    point: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)(?:[{point}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for point, group in (".,", ",.")
}
_MAX_PROBLEMS = 20


def words(cell: Cell) -> str:
    """Lower-case words without accents or punctuation: `Time_toFailure (h)` is `time to failure h`."""
    text = (
        re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text_of(cell))
        .replace("±", " plusminus ")
        .replace("+/-", " plusminus ")
    )
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else exact(cell)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").removeprefix("'")


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(_tidy(cell)))


def _has_figures(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(
        re.match(r"[-+−(.,' <>≤≥~]*\d[^a-df-z]*[a-z]{0,6}\W*$", cell, re.IGNORECASE)
    )


class Table:
    """`notes` says everything that was left out or assumed."""

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, decimal: str | None = None) -> None:
        self.sheet, self.vocabulary, self._decimal = sheet, vocabulary, decimal
        self.notes = list(sheet.notes)
        rows = [
            row
            for row in sheet.rows
            if not re.match(r"#(\s|$|[^A-Z0-9])", text_of(row.cells[0])) or row.cells[0] == "#"
        ]
        start, has_head = self._start(rows)
        head = rows[start - 1].cells if has_head else []
        self.rows = [row for row in rows[start:] if self._is_data(row, head)]
        if not self.rows:
            raise refusal((), "the table has no rows of data")
        if len(left_out := sorted({row.number for row in sheet.rows} - {row.number for row in self.rows})) > bool(head):
            others = [str(number) for number in left_out if not head or number != rows[start - 1].number]
            self.notes.append(f"Left out as titles, comments or totals: row {listing(others)}.")
        width = max(len(head), *(len(row.cells) for row in self.rows))
        self.heads = [*map(text_of, head), *[""] * (width - len(head))]
        self.has_heads, self._headed = bool(head), len(head)

    def _start(self, rows: Sequence[Row]) -> tuple[int, bool]:
        """The first row of data, and whether headings stand just above it."""
        scores = [
            len({self.role_of(cell) for cell in row.cells} - {None}) * (not any(map(_has_figures, row.cells)))
            for row in rows[:40]
        ]
        first = next((i for i, row in enumerate(rows) if any(map(_has_figures, row.cells))), 0)
        usual = len(rows[len(rows) // 2].cells) if rows else 0
        # Figures in a title, such as a date, stand beside a label in a row that the headings then follow.
        known = [
            i
            for i, score in enumerate(scores)
            if score and len(rows[i].cells) >= usual - 1 and (i < first or score > 1)
        ]
        if known:
            return max(
                known, key=lambda i: (len(rows[i].cells) >= usual, scores[i], i < first, -abs(first - i))
            ) + 1, True
        return first, first > 0 and len(rows[first - 1].cells) >= min(usual, 2)

    def _is_data(self, row: Row, head: Sequence[Cell]) -> bool:
        checkpoint()
        texts = [cell for cell in row.cells if isinstance(cell, str) and cell]
        is_units = len(texts) == sum(cell != "" for cell in row.cells) and all(
            re.fullmatch(r"[(\[]\D*[)\]]", t) for t in texts
        )
        is_summary = (
            bool(texts)
            and not is_number(texts[0])
            and bool(re.fullmatch(self.vocabulary.get("total", "/"), words(texts[0])))
        )
        return row.cells != head and not is_units and not is_summary

    def role_of(self, cell: Cell) -> str | None:
        plain = words(re.sub(r"[(\[].*", "", text_of(cell))[:100]) or words(text_of(cell)[:100])
        known = ((role, pattern) for role, pattern in self.vocabulary.items() if role != "total")
        return next((role for role, pattern in known if re.fullmatch(pattern, plain)), None)

    def named_roles(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for column, head in enumerate(self.heads):
            if role := self.role_of(head):
                found.setdefault(role, []).append(column)
        return found

    def title(self, column: int) -> str:
        return f'column "{self.heads[column][:60]}"' if self.heads[column] else f"column {column + 1}"

    def column_named(self, name: str) -> int:
        """By its heading, or by its number from 1."""
        same = [i for i, head in enumerate(self.heads) if head.casefold() == name.strip().casefold()]
        if len(same) == 1 or (not same and name.isdecimal() and 0 < int(name[:9]) <= len(self.heads)):
            return same[0] if same else int(name) - 1
        cause = (
            f'{counted(len(same), "column")} are headed "{name}"; give its number'
            if same
            else f'there is no column "{name}"'
        )
        raise refusal((), cause + ("" if same else suggestion(name, self.heads)))

    def place(self, row: Row, column: int) -> Place:
        return f"row {row.number}", self.title(column)

    def cell(self, row: Row, column: int | None) -> Cell:
        return row.cells[column] if column is not None and column < len(row.cells) else ""

    def filled(self, column: int) -> list[Cell]:
        return [cell for row in self.rows if (cell := self.cell(row, column)) != ""]

    @cached_property
    def _point(self) -> str | None:
        """The decimal mark, if the table's own numbers settle it."""
        if self._decimal:
            return self._decimal
        texts = {_tidy(cell) for row in self.rows for cell in row.cells if isinstance(cell, str) and is_number(cell)}
        shown = {
            mark
            for text in texts
            for mark, other in (".,", ",.")
            if _WRITTEN[mark].fullmatch(text) and not _WRITTEN[other].fullmatch(text)
        }
        if len(shown) == 1:
            return shown.pop()
        unsure = [text for text in texts if _EITHER.fullmatch(text)]
        if shown or any("," in text for text in unsure) or self.sheet.separator == ";":
            return None
        if self.sheet.separator != "," and any(re.fullmatch(r"[1-9][0-9]{2}", text) for text in texts):
            return None
        if unsure and self.sheet.separator != ",":
            self.notes.append(f"The point in {min(unsure)} was read as a decimal point.")
        return "."

    def number(self, row: Row, column: int | None) -> float | None:
        """None for an empty cell."""
        if (cell := self.cell(row, column)) == "" or column is None:
            return None
        value = cell if isinstance(cell, float) else self._read(_tidy(cell), self.place(row, column))
        if not math.isfinite(value):
            raise refusal(self.place(row, column), "the number overflows")
        return value

    def _read(self, text: str, place: Place) -> float:
        marks = [mark for mark in ".," if _NUMBER.fullmatch(text) and _WRITTEN[mark].fullmatch(text)]
        if not marks:
            raise refusal(place, f'"{text[:30]}" is not a number')
        mark = self._point if _EITHER.fullmatch(text) or self._decimal else marks[0]
        if mark is None:
            whole, part = re.sub("[.,]", "", text), text.replace(",", ".")
            raise refusal(
                place, f"is {text} meant as {whole} or as {part}? Say which decimal mark the table uses (--decimal)"
            )
        if mark not in marks:
            raise refusal(place, f'"{text[:30]}" is not a number with the chosen decimal mark')
        return float(re.sub(f"[{',' if mark == '.' else '.'}' ]", "", text).replace(",", "."))

    def require_whole_rows(self, findings: ProblemCollector) -> None:
        """More cells than headings is what an unquoted decimal comma leaves."""
        for row in self.rows if self.has_heads and self.sheet.separator in (",", " ") else ():
            if len(row.cells) > self._headed:
                findings.add(
                    (f"row {row.number}",), f"it has {len(row.cells)} cells, but there are {self._headed} headings"
                )

    def note_unused(self, roles: Roles) -> list[str]:
        unused = [self.title(c) for c in range(len(self.heads)) if c not in roles.values() and self.filled(c)]
        return [f"Not used: {listing(unused)}."] if unused else []


def refuse_first(findings: ProblemCollector) -> None:
    """Nothing is imported if any cell is bad."""
    if len(findings.problems) > _MAX_PROBLEMS:
        findings.problems[_MAX_PROBLEMS:] = refusal(
            (), f"… and {len(findings.problems) - _MAX_PROBLEMS:,} more"
        ).problems
    if findings.problems:
        raise ProjectError(*findings.problems)
