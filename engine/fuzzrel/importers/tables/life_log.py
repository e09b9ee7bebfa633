"""Lives from the dates of a maintenance log."""

import re
from datetime import datetime, timedelta

from fuzzrel.core.errors import refusal
from fuzzrel.importers.tables.cells import is_nothing, text_of
from fuzzrel.importers.tables.dates import DATE, order_shown, read_date
from fuzzrel.importers.tables.life_columns import DATES
from fuzzrel.importers.tables.life_states import STATES, States, named_state
from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.roles import Roles
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.importers.tables.table import Table

_STATED_END = r"(as (of|at)|end of observation|observation end\w*|observed (until|to)|cut-?off)( date)?\W*"


class Log:
    def __init__(self, table: Table, roles: Roles, states: States | None) -> None:
        self.table, self.roles, self.states = table, roles, states
        cells = [cell for role in DATES if role in roles for cell in table.distinct(roles[role])]
        self.order = table.choices.answers.get("dates") or order_shown(cells)
        self.end: datetime | None = None
        """The end of observation, once a unit has needed it."""

    def date(self, row: Row, role: str) -> datetime | None:
        cell = self.table.cell(row, self.roles.get(role))
        if is_nothing(cell) or (role != "install-date" and named_state(cell) == "running"):
            return None
        try:
            date = read_date(cell, self.order)
        except OpenQuestionError:
            raise
        except ValueError:
            raise self._wrong(row, role, f'"{text_of(cell)[:30]}" is not a date') from None
        # Databases write the last or the first date that they have for "never".
        if not 1901 < date.year < 2099:
            raise self._wrong(row, role, f'"{text_of(cell)[:30]}" is no real date; leave the cell empty')
        return date

    def life(self, row: Row) -> tuple[float, str]:
        """The hours from installation, and the state then."""
        start, failed, removed, seen = (self.date(row, role) for role in DATES)
        if start is None:
            raise self._wrong(row, "install-date", "a date is missing")
        if self.states and not is_nothing(self.table.cell(row, self.states.column)):
            state = self.states.of(row)
            if state != "running" and not (failed or removed or (seen and "failure-date" not in self.roles)):
                raise self._wrong(row, "state", "the unit failed, but no date says when")
        elif failed or not removed or "failure-date" in self.roles:
            state = "failed" if failed else "running"
        else:
            state = self.states.of(row) if self.states else self._state_at_removal()
        if failed and state == "running" and self.states and named_state(self.table.cell(row, self.states.column)):
            raise self._wrong(row, "state", "the unit is running, but it has a date of failure")
        end = failed or removed or seen or self._end_of_observation()
        if end < start:
            raise self._wrong(row, "install-date", f"it is later than the end of the unit's life, {end.date()}")
        return (end - start) / timedelta(hours=1), state

    def _state_at_removal(self) -> str:
        if told := self.table.choices.answers.get("removed"):
            return told
        text = f"Had the units with a date in {self.table.title(self.roles['removal-date'])} failed? Say which"
        raise OpenQuestionError(Question("removed", text, STATES, "--removed"))

    def _end_of_observation(self) -> datetime:
        if self.end:
            return self.end
        stated = re.search(f"{_STATED_END}(?P<date>{DATE.pattern})", " | ".join(self.table.titles), re.IGNORECASE)
        given = self.table.choices.answers.get("end") or (stated["date"] if stated else "")
        text = "Some units are still running. On which date did the observation end? Give it as 2024-12-31"
        try:
            self.end = read_date(given.strip(), self.order or order_shown([given]))
        except ValueError:
            raise OpenQuestionError(Question("end", text, {}, "--observed-until")) from None
        self.table.notes.append(f"The observation ended on {self.end.date()}.")
        return self.end

    def _wrong(self, row: Row, role: str, cause: str) -> Exception:
        return refusal(self.table.place(row, self.roles[role]), cause)
