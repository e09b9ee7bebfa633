"""A sheet as a table: its headings, its rows of data, and how the numbers of each column are written."""

import math
import re
from collections.abc import Mapping, Sequence

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import Place, ProblemCollector, ProjectError, refusal, suggestion
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.cells import amount, ends, has_figures, is_error, is_nothing, text_of, words
from fuzzrel.importers.tables.layout import layout
from fuzzrel.importers.tables.reading import Choices, OpenQuestionError, Question
from fuzzrel.importers.tables.sheets import Cell, Row, Sheet

Vocabulary = Mapping[str, str]
"""For each role, a pattern that its usual headings match. An earlier role goes first."""

DECIMALS = {"point": ".", "comma": ","}

_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN = {
    point: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)(?:[{point}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for point, group in (".,", ",.")
}
_BOUND = re.compile(r"^[<>≤≥] ?| ?\+$")
_MAX_PROBLEMS = 20


class Table:
    """`notes` says what was assumed, and `left_out` why each other row is not in `rows`."""

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, choices: Choices | None = None) -> None:
        self.sheet, self.vocabulary, self.choices = sheet, vocabulary, choices or Choices()
        self.notes, self.questions = list(sheet.notes), list[Question]()
        found = layout(sheet, self.role_of, self.choices.rows)
        self.rows, self.left_out, self.titles, self.aside = found.rows, found.left_out, found.titles, found.aside
        if not self.rows:
            raise refusal((), "the table has no rows of data")
        width = max(len(found.heads), *(len(row.cells) for row in self.rows))
        self.heads = [*found.heads, *[""] * (width - len(found.heads))]
        self.has_heads, self._headed = bool(found.heads), len(found.heads)
        self.alike: list[int] = []
        """Columns that hold the same quantity, and so write their numbers in the same way."""
        self._points: dict[int, str | None] = {}

    def role_of(self, cell: Cell) -> str | None:
        plain = words(re.sub(r"[(\[].*", "", text_of(cell), flags=re.DOTALL)[:100]) or words(text_of(cell)[:100])
        return next((role for role, pattern in self.vocabulary.items() if re.fullmatch(pattern, plain)), None)

    def title(self, column: int) -> str:
        return f'column "{self.heads[column][:60]}"' if self.heads[column] else f"column {column + 1}"

    def column_named(self, name: str) -> int:
        """By its heading, with or without its unit, or by its number from 1."""
        wanted = name.strip().casefold()
        same = [i for i, head in enumerate(self.heads) if head.casefold() == wanted]
        same = same or [i for i, head in enumerate(self.heads) if head.casefold().startswith(f"{wanted} (")]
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
        checkpoint()
        return [cell for row in self.rows if not is_nothing(cell := self.cell(row, column))]

    def distinct(self, column: int) -> list[Cell]:
        return list(dict.fromkeys(self.filled(column)))

    def holds_numbers(self, column: int) -> bool:
        """At least half do, so that a mistyped cell is named and does not hide its column."""
        cells = [cell for cell in self.filled(column)[:500] if not is_error(cell)]
        numbers = sum(has_figures(cell) or bool(re.match(r"[\d.,]+\S* \S", str(cell))) for cell in cells)
        return 2 * numbers >= len(cells) and bool(self.filled(column))

    def leave_out(self, reasons: Mapping[int, str]) -> None:
        """By the rows' numbers. A row that the user wants stays."""
        self.left_out |= {number: why for number, why in reasons.items() if not self.choices.rows.get(number)}
        self.rows = [row for row in self.rows if row.number not in self.left_out]

    def ask(self, question: Question) -> None:
        if question not in self.questions:
            self.questions.append(question)

    def _point(self, column: int) -> str | None:
        """The decimal mark, if the numbers of this column or of those like it settle it."""
        cells = [cell for c in (self.alike if column in self.alike else [column]) for cell in self.distinct(c)]
        cells = [
            end for cell in cells for end in ends(cell) or [_BOUND.sub("", cell) if isinstance(cell, str) else cell]
        ]
        texts = {found[0] for cell in cells if isinstance(cell, str) and (found := amount(cell))}
        shown = {
            mark
            for text in texts
            for mark, other in (".,", ",.")
            if _WRITTEN[mark].fullmatch(text) and not _WRITTEN[other].fullmatch(text)
        }
        if len(shown) == 1:
            return shown.pop()
        unsure = [text for text in texts if _EITHER.fullmatch(text)]
        if shown or self.sheet.separator == ";":
            return None
        has_hundreds = any(re.fullmatch(r"[1-9][0-9]{2}", text) for text in texts)
        if any("," in text for text in unsure):
            # Programs that write a decimal comma do not separate cells with commas.
            if self.sheet.separator != "," or any("." in text for text in unsure) or not has_hundreds:
                return None
            self.notes.append(f"The comma in {min(unsure)} was read as a thousands mark.")
        elif self.sheet.separator != ",":
            if has_hundreds:
                return None
            self.notes.append(f"The point in {min(unsure)} was read as a decimal point.")
        return "."

    def number(self, row: Row, column: int | None) -> float | None:
        """None for an empty cell."""
        if (cell := self.cell(row, column)) == "" or column is None:
            return None
        value, unit = self.amount(row, column, cell)
        if unit:
            raise refusal(self.place(row, column), f'"{text_of(cell)[:30]}" is not a number')
        return value

    def amount(self, row: Row, column: int, cell: Cell) -> tuple[float, str]:
        """The number in a cell of this row and column, and the unit written after it."""
        place = self.place(row, column)
        if is_error(cell):
            raise refusal(place, f'the cell holds "{text_of(cell)[:40]}" in place of a value')
        if isinstance(cell, str):
            text, unit = amount(cell) or ("?", "")
            marks = [mark for mark in ".," if _WRITTEN[mark].fullmatch(text)]
            if not marks:
                raise refusal(place, f'"{cell[:30]}" is not a number')
            value = self._read(text, marks, row, column)
        else:
            value, unit = cell, ""
        if not math.isfinite(value):
            raise refusal(place, "the number overflows")
        return (value / 3600, "h") if unit == "clock" else (value, unit)

    def _read(self, text: str, marks: Sequence[str], row: Row, column: int) -> float:
        mark = DECIMALS.get(self.choices.answers.get("decimal", ""))
        if not mark and _EITHER.fullmatch(text):
            if column not in self._points:
                self._points[column] = self._point(column)
            if not (mark := self._points[column]):
                whole, part = re.sub("[.,]", "", text), text.replace(",", ".")
                asked = (
                    f"Row {row.number}, {self.title(column)}: is {text} meant as {whole} or as {part}? "
                    "Say which decimal mark the table uses"
                )
                raise OpenQuestionError(Question("decimal", asked, {"point": "Point", "comma": "Comma"}, "--decimal"))
        if (mark := mark or marks[0]) not in marks:
            raise refusal(self.place(row, column), f'"{text[:30]}" is not a number with the chosen decimal mark')
        return float(re.sub(f"[{',' if mark == '.' else '.'}' ]", "", text).replace(",", "."))

    def require_whole_rows(self, findings: ProblemCollector) -> None:
        """More cells than headings is what an unquoted decimal comma leaves."""
        for row in self.rows if self.has_heads and self.sheet.separator in (",", " ") else ():
            if any(cell != "" for cell in row.cells[self._headed : self.aside]):
                findings.add(
                    (f"row {row.number}",), f"it has {len(row.cells)} cells, but there are {self._headed} headings"
                )


def refuse_first(findings: ProblemCollector) -> None:
    """Nothing is imported if any cell is bad."""
    if len(findings.problems) > _MAX_PROBLEMS:
        findings.problems[_MAX_PROBLEMS:] = refusal(
            (), f"… and {len(findings.problems) - _MAX_PROBLEMS:,} more"
        ).problems
    if findings.problems:
        raise ProjectError(*findings.problems)
