"""The roles of life data, and what the heading and the content of each column show."""

from contextlib import suppress
from itertools import pairwise

from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.tables.cells import says
from fuzzrel.importers.tables.dates import is_date
from fuzzrel.importers.tables.life_states import are_flags, named_state
from fuzzrel.importers.tables.roles import Assignment
from fuzzrel.importers.tables.table import Table
from fuzzrel.importers.tables.written_units import USAGE, unit_in

ROLES = {
    "time": "Time",
    "state": "Failed or running",
    "count": "Count",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "width": "Width (±)",
    "entry": "Entry age",
    "survivors": "Times of survivors",
    "failed-count": "Number failed",
    "running-count": "Number suspended",
    "unit-column": "Unit of time",
    "install-date": "Date installed",
    "failure-date": "Date failed",
    "removal-date": "Date removed",
    "last-seen": "Date last seen",
}
TIMES = ("time", "lower", "upper", "survivors", "width", "entry")
DATES = ("install-date", "failure-date", "removal-date", "last-seen")
SAMPLE = 500
"""How many cells show what a column holds. Every cell of a column that is used is checked as it is read."""


def holds_dates(table: Table, column: int) -> bool:
    cells = [cell for cell in table.filled(column)[:SAMPLE] if not named_state(cell)]
    return 2 * sum(map(is_date, cells)) > len(cells)


def suggested_role(table: Table, heading: str) -> str | None:
    """By the heading's words, or else by its unit."""
    unit = unit_in(heading).unit
    return table.role_of(heading) or ("time" if (unit and unit.dimension == 1) or says(USAGE, heading) else None)


class LifeColumns(Assignment):
    def __init__(self, table: Table) -> None:
        super().__init__(table, ROLES | {"state": "State"}, {role: f"--{role}" for role in ROLES})
        self.named = [suggested_role(table, head) for head in table.heads]
        self.dates = [c for c in self.free if holds_dates(table, c)]
        self.flagged = [c for c in self.free if are_flags(table.distinct(c)[:SAMPLE])]
        self.numbers = {c: self._numbers(c) for c in self.free if c not in self.dates and table.holds_numbers(c)}
        """The first that can be read, by column."""

    def _numbers(self, column: int) -> list[float]:
        found = []
        for row in self.table.rows[:SAMPLE]:
            with suppress(ProjectError):
                found.append(self.table.amount(row, column, self.table.cell(row, column))[0])
        return found

    def says(self, pattern: str, column: int) -> bool:
        return says(pattern, self.table.heads[column])

    def has(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    def numeric(self, *named: str | None) -> list[int]:
        """The free columns of numbers whose headings suggest one of these roles."""
        return [c for c in self.free if c in self.numbers and self.named[c] in named]

    def is_whole(self, column: int) -> bool:
        return all(x == int(x) for x in self.numbers[column])

    def has_gaps(self, column: int) -> bool:
        return len(self.table.filled(column)) < len(self.table.rows)

    def is_serial(self, column: int) -> bool:
        numbers = self.numbers[column]
        return len(numbers) > 2 and all(
            b == a + 1 for a, b in pairwise(sorted(numbers) if len(numbers) > 6 else numbers)
        )

    def is_calendar(self, column: int) -> bool:
        return self.says("year|jahr", column) and all(1900 <= x <= 2100 for x in self.numbers[column])
