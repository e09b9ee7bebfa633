"""The times of life data, brought to one unit."""

import re
from collections.abc import Sequence

from fuzzrel.core.errors import refusal
from fuzzrel.importers.tables.cells import amount, is_nothing, text_of, words
from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.sheets import Cell, Row
from fuzzrel.importers.tables.table import Table
from fuzzrel.importers.tables.written_units import WrittenUnit, is_unit, unit_in

HOURS = unit_in("h")
_IN_TITLE = re.compile(r"\b(?:(?:times?|lives|life|ages?|values)(?: are| is)? in|units?\W)\W*(\w\w+)", re.IGNORECASE)
_USUAL = ("hours", "minutes", "days", "weeks", "months", "years")


def _named(text: str) -> WrittenUnit:
    return HOURS if text == "clock" else WrittenUnit(text, unit_in(text).unit)


def _is_same(one: WrittenUnit, other: WrittenUnit) -> bool:
    if one.unit or other.unit:
        return one.unit == other.unit
    return words(one.text).rstrip("s") == words(other.text).rstrip("s")


class Times:
    """A time's unit is that in its cell, or else in the unit column, or else in its heading or a title.

    `unit` is the one in which times are returned: the project's, or else the table's own.
    """

    def __init__(self, table: Table, columns: Sequence[int], unit_column: int | None) -> None:
        self.table, self.unit_column = table, unit_column
        self.headed = {c: unit_in(self._heading(c)) for c in columns}
        self.headed |= {c: _named(text) for c, text in table.choices.units.items() if c in columns and text}
        stated = [unit for unit in self.headed.values() if unit.text]
        if not stated and (titled := _IN_TITLE.search(" | ".join(table.titles))) and is_unit(titled[1]):
            stated = [unit_in(titled[1])]
        if stated and all(_is_same(stated[0], unit) for unit in stated):
            self.headed = dict.fromkeys(columns, stated[0])
        in_cells = {found[1] for c in columns for x in table.distinct(c) if isinstance(x, str) and (found := amount(x))}
        in_cells |= set(map(text_of, table.distinct(unit_column))) if unit_column is not None else set()
        written = [_named(text) for text in sorted(in_cells) if text == "clock" or is_unit(text)]
        self.is_stated = bool(stated or written)
        own = (stated or written or [WrittenUnit()])[0]
        if not stated and any(unit.unit != own.unit for unit in written):
            own = HOURS
        project = table.choices.time_unit
        self.unit = _named(project) if project else own
        self.converted: set[str] = set()

    def _heading(self, column: int) -> str:
        # "(F/S)" and "(1 = failed)" are no units.
        return re.sub(r"\((f ?(/|or) ?s|ttf|[^)]*=[^)]*)\)", "", self.table.heads[column], flags=re.IGNORECASE)

    def read(self, row: Row, column: int | None, cell: Cell | None = None) -> float | None:
        """None for an empty cell. `cell` is a part of the row's own, such as one end of a range."""
        cell = self.table.cell(row, column) if cell is None else cell
        if column is None or is_nothing(cell):
            return None
        value, written = self.table.amount(row, column, cell)
        if written and not is_unit(written):
            raise refusal(self.table.place(row, column), f'"{text_of(cell)[:30]}" is not a number')
        if value < 0:
            raise refusal(self.table.place(row, column), "it must be 0 or more")
        factor = self.factor(row, column, written)
        return value if factor == 1 else float(f"{value * factor:.15g}")

    def factor(self, row: Row, column: int, written: str = "") -> float:
        if not written and not is_nothing(beside := self.table.cell(row, self.unit_column)):
            written = text_of(beside)
        given = _named(written) if written else self.headed[column]
        if _is_same(given, self.unit) or not (given.text or self.is_stated):
            return 1.0
        if given.unit and self.unit.unit and given.unit.dimension == self.unit.unit.dimension == 1:
            self.converted.add(given.text)
            return given.unit.factor / self.unit.unit.factor
        if written:
            cause = f'"{written[:30]}" cannot be converted to {self.unit.text or "a known unit"}'
            raise refusal(self.table.place(row, column), cause)
        raise self._question(column)

    def _question(self, column: int) -> OpenQuestionError:
        given, title = self.headed[column].text, self.table.title(column)
        text = f'{title} is in "{given}", not in {self.unit.text}' if given else f"some times in {title} have no unit"
        options = {self.unit.text: f"Take them as {self.unit.text}"}
        options |= {name: name.capitalize() for name in _USUAL if self.unit.unit not in (None, unit_in(name).unit)}
        return OpenQuestionError(Question("unit", f"{text}; say which unit to take", options, "--unit", column))
