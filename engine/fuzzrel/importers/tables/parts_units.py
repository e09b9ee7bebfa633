"""The unit of each value in a parts list: from its cell, a column of units, the user, its heading or a title."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from fuzzrel.core.errors import refusal
from fuzzrel.importers.tables.cells import is_nothing, says, text_of, tidy, words
from fuzzrel.importers.tables.parts_columns import LIFE, PLAIN, RATE, VALUES
from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.roles import Roles
from fuzzrel.importers.tables.sheets import Cell, Row
from fuzzrel.importers.tables.table import Table
from fuzzrel.importers.tables.written_units import is_unit, unit_in, unread_words
from fuzzrel.modelling.units import parse_unit


class Measure(NamedTuple):
    """A value × `factor` is in hours or per hour, or, with no `unit`, in the project's own unit."""

    is_rate: bool
    unit: str = ""
    factor: float = 1.0


QUANTITIES = {
    "mtbf": Measure(False),
    "rate": Measure(True),
    "per-million": Measure(True, factor=1e-6),
    "fit": Measure(True, factor=1e-9),
}
UNITS = {
    "FIT": "FIT",
    "per million h": "per million h",
    "per h": "per h",
    "per year": "per year",
    "h": "MTBF in h",
    "years": "MTBF in years",
    "rate": "Rate in the project's unit",
    "per-million": "Rate per million of the project's unit",
    "mtbf": "MTBF in the project's unit",
}
_RATE_UNIT = r"\bFITs?\b|(?i:\bfpmh\b|(\bper |/ ?)(million|billion|1000|10\^\d|1e\d) ?(hours?|hrs?|h)\b)"
_ABOUT = rf"{PLAIN}|.|[ds][du]|de|defaillances?|fallos?|par|en|at|for|used|assumed|field|vendor|dangerous|undetected"
"""Words that say which rate or life is meant, and nothing of its unit."""
_ANY_UNIT = r"(?i)\b(in|per) (hours?|days?|months?|years?|cycles?|thousands?|millions?|10)|\bfit\b|10\^|\b1?e-0?[69]\b"


def measure_of(text: str, is_rate: bool = False) -> Measure | None:
    name, unit = unit_in(text, is_rate)
    if unit is None or not parse_unit(name):
        return None
    return Measure(unit.dimension < 0, name, unit.factor)


def _has_unread_words(heading: str) -> bool:
    """A unit follows the word for the rate or the life, unless it is in brackets."""
    if unit_in(" ".join(re.findall(r"[(\[][^)\]]*.", heading))).unit or says("fits?|fpmh", heading):
        return False
    tail = re.split(rf"\b(?:{RATE}|{LIFE})\b", words(heading))[-1]
    return tail != words(heading) and any(not re.fullmatch(_ABOUT, word) for word in unread_words(tail))


class PartsUnits:
    def __init__(self, table: Table, roles: Roles) -> None:
        self.table, self.unit_column = table, roles.get("unit-column")
        self.columns = [roles[role] for role in ("likely", *VALUES) if role in roles]
        heads = " ; ".join(table.heads[column] for column in self.columns)
        says_rate, says_life = says(RATE, heads), says(LIFE, heads)
        self.is_rate, self.is_life = says_rate and not says_life, says_life and not says_rate
        self._of_column: dict[int, Measure] = {}

    @property
    def shown(self) -> Mapping[int, str]:
        """The units of the columns that needed one, as `Choices.units` takes them."""
        plain = {measure: key for key, measure in QUANTITIES.items()}
        return {column: measure.unit or plain[measure] for column, measure in self._of_column.items()}

    def value(self, row: Row, column: int, cell: Cell) -> tuple[float, Measure]:
        """`cell` is the row's own, or one end of its range."""
        table = self.table
        number, written = table.amount(row, column, cell)
        if written == "%" and self.is_rate:
            return number if "%" in table.heads[column] else number / 100, self._column(column)
        source = column
        if not written and self.unit_column is not None and not is_nothing(table.cell(row, self.unit_column)):
            source, written = self.unit_column, text_of(table.cell(row, self.unit_column))
        if not written:
            return number, self._column(column)
        key = f"unit {written}"
        if key in table.choices.answers:
            return number, self._typed(table.choices.answers[key])
        measure = measure_of(written, self.is_rate)
        if not measure or (measure.is_rate and self.is_life):
            text = (
                f'Row {row.number}, {table.title(source)}: the unit "{written[:40]}" is not understood; say what it is'
            )
            raise OpenQuestionError(Question(key, text, UNITS, f'--unit-means "{written[:40]}=UNIT"'))
        return number, measure

    def _typed(self, text: str) -> Measure:
        if text == "fit" and self.table.choices.time_unit not in (None, "h"):
            text = "FIT"  # a bare 10⁻⁹ is right only in hours
        if measure := QUANTITIES.get(text) or measure_of(text):
            return measure
        raise refusal((), f'"{text[:40]}" is not a unit of time or of rate; try FIT, per million h, per year or h')

    def _column(self, column: int) -> Measure:
        if column not in self._of_column:
            self._of_column[column] = self._find(column)
        return self._of_column[column]

    def _find(self, column: int) -> Measure:
        table, choices = self.table, self.table.choices
        if column in choices.units:
            return self._typed(choices.units[column])
        told = self._typed(choices.answers["unit"]) if "unit" in choices.answers else None
        # A bound with no unit of its own has that of its neighbours.
        heading = ""
        for other in (column, *self.columns):
            if other in choices.units:
                return self._typed(choices.units[other])
            if words(table.heads[other]) in ("min", "s", "d", "y"):  # alone, these need not be units
                continue
            if unit_in(table.heads[other], self.is_rate).text or says("d?pp[mbh]|dpm", table.heads[other]):
                heading = table.heads[other]
                break
        written = measure_of(heading, self.is_rate)
        if told:
            only_says_which = not told.unit and told.factor == 1
            return written if written and only_says_which and written.is_rate == told.is_rate else told
        own = heading or table.heads[column]
        if (self.is_rate or self.is_life) and _has_unread_words(own):
            raise self._question(f'the unit of column "{own[:60]}" is not understood; say what it is')
        if written and written.is_rate != self.is_life:
            return written
        if heading and (self.is_rate or self.is_life):
            raise self._question(f'the unit of column "{heading[:60]}" is not understood; say what it is')
        return self._unwritten(column)

    def _unwritten(self, column: int) -> Measure:
        """For a heading that names no unit. It is the project's, unless something else in the sheet speaks of one."""
        table = self.table
        titles = [tidy(title) for title in table.titles]
        named = {measure_of(found[0], True) for title in titles for found in re.finditer(_RATE_UNIT, title)}
        if len(named) == 1 and self.is_rate and (measure := named.pop()):
            table.notes.append(f"The unit, {measure.unit}, was taken from the text around the table.")
            return measure
        if not self.is_rate and not self.is_life:
            raise self._question("the headings do not say whether these are failure rates or MTBFs; say which")
        remarks = {cell for row in table.rows[:500] for cell in row.cells if isinstance(cell, str)}
        mentions = any(re.search(_RATE_UNIT, text) or re.search(_ANY_UNIT, text) for text in titles)
        mentions = mentions or any(re.search(_RATE_UNIT, text) or re.search(_ANY_UNIT, text) for text in remarks)
        mentions = mentions or any(map(is_unit, re.findall(r"\b(?:in|en|per|pro|par) (\w{3,})", " ".join(titles))))
        if mentions or self.unit_column is not None:
            text = f"{table.title(column)} names no unit, but other cells do; say which unit its bare numbers have"
            raise self._question(text)
        table.notes.append("No unit is given, so the values are in the project's unit of time.")
        return Measure(self.is_rate)

    def _question(self, text: str) -> OpenQuestionError:
        return OpenQuestionError(Question("unit", text, UNITS, "--unit or --quantity", self.columns[0]))
