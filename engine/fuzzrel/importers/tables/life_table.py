"""Life data from a table in any of the usual layouts."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import Problem, ProblemCollector, listing, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.cells import is_nothing, says, text_of, words
from fuzzrel.importers.tables.life_columns import DATES, ROLES, SAMPLE, holds_dates, suggested_role
from fuzzrel.importers.tables.life_headings import DUTY, VOCABULARY
from fuzzrel.importers.tables.life_remarks import REMARKS
from fuzzrel.importers.tables.life_roles import life_roles
from fuzzrel.importers.tables.life_rows import RowReader
from fuzzrel.importers.tables.life_states import RUNNING, named_state
from fuzzrel.importers.tables.other_rows import leave_out_notes, leave_out_summaries
from fuzzrel.importers.tables.reading import Choices, Question, Reading
from fuzzrel.importers.tables.roles import Roles, asking, reading_of, show_roles
from fuzzrel.importers.tables.sheets import Sheet
from fuzzrel.importers.tables.table import Table, refuse_first
from fuzzrel.models.life_data.rows import LifeRow, check_size

__all__ = ["ROLES", "VOCABULARY", "LifeTable", "read_life_data", "tally"]

_MAX_QUESTIONS = 20


class LifeTable(NamedTuple):
    rows: tuple[LifeRow, ...]
    numbers: tuple[int, ...]
    """The number in the file of the row that each came from."""

    def in_file(self, problem: Problem) -> Problem:
        """A problem of the fit, with its row numbered as in the file."""
        match problem.place:
            case ("data", int(index), *field):
                return replace(problem, place=(f"row {self.numbers[index]}", *field))
        return problem


def read_life_data(sheet: Sheet, choices: Choices | None = None) -> Reading[LifeTable]:
    return reading_of(lambda: Table(sheet, VOCABULARY, choices), _read)


def tally(rows: Sequence[LifeRow]) -> str:
    failures = sum(row.count for row in rows if row.state == "failed")
    return f"{counted(failures, 'failure')} and {counted(sum(row.count for row in rows) - failures, 'survivor')}."


def _read(table: Table, reading: Reading[LifeTable]) -> None:
    _leave_out_other_rows(table)
    findings = ProblemCollector()
    table.require_whole_rows(findings)
    refuse_first(findings)
    roles = life_roles(table)
    show_roles(reading, roles, {})
    if any(question.key == "role" for question in table.questions):
        return
    _require_a_layout(table, roles)
    reader = RowReader(table, roles)
    show_roles(reading, roles, {column: unit.text for column, unit in reader.times.headed.items()})
    if reader.is_log and table.choices.time_unit and not reader.times.unit.unit:
        raise refusal((), f"dates cannot be converted to the project's unit, {table.choices.time_unit}")
    if reader.is_log:
        reading.warnings += _unused_duty(table, roles)
    elif "state" in roles:
        _leave_out_numbered_blanks(table, roles)
        reading.warnings += _leave_out_missing(table, roles)
    read = _life_table(table, roles, reader)
    _ask_about_survivors_in_notes(table, read)
    if all(row.state == "failed" for row in read.rows) and not roles.keys() & {"state", "failure-date"}:
        reading.warnings += _unread_remarks(table)
    if not table.questions:
        reading.result, reading.counts, reading.notes = read, tally(read.rows), _notes(table, roles, reader)


def _leave_out_other_rows(table: Table) -> None:
    leave_out_notes(table)
    columns = range(len(table.heads))[: table.aside]
    numeric = [c for c in columns if table.holds_numbers(c) and not holds_dates(table, c)]
    named = {c: suggested_role(table, table.heads[c]) for c in numeric}
    count = next((c for c in numeric if named[c] == "count"), None)
    state = next((c for c in columns if _names_states(table, c)), None)
    leave_out_summaries(table, [c for c in numeric if named[c]] or numeric or columns[:1], count, state)
    if not table.rows:
        raise refusal((), "the table has no rows of data")


def _unused_duty(table: Table, roles: Roles) -> list[str]:
    return [
        f"The lives are calendar time, not operating time: {table.title(column)} was not applied."
        for column, head in enumerate(table.heads)
        if column not in roles.values() and says(DUTY, head) and table.filled(column)
    ]


def _unread_remarks(table: Table) -> list[str]:
    return [
        f"Every unit is taken as failed. Check that no remark in {table.title(column)} marks a survivor."
        for column, head in enumerate(table.heads)
        if column not in table.choices.roles and says(REMARKS, head) and table.filled(column)
    ]


def _leave_out_numbered_blanks(table: Table, roles: Roles) -> None:
    """A data sheet numbers its empty rows too. A number under "Unit" names a unit, and is no such index."""
    if 0 in roles.values() or not re.fullmatch(r"(row|line|index|no|nr|number| )*", words(table.heads[0])):
        return
    index = [text_of(row.cells[0]) for row in table.rows]
    if all(text.isdecimal() and len(text) < 9 for text in index) and all(
        b == a + 1 for a, b in pairwise(map(int, index))
    ):
        blank = [row for row in table.rows if all(cell == "" for cell in row.cells[1 : table.aside])]
        table.leave_out({row.number: "only a running index" for row in blank})


def _leave_out_missing(table: Table, roles: Roles) -> list[str]:
    """Rows whose time is marked as missing, and which alone have no state. Returns a warning of them."""
    stateless = [row for row in table.rows if is_nothing(table.cell(row, roles["state"]))]
    is_missing = all(
        table.cell(row, roles.get("time")) != "" and all(is_nothing(table.cell(row, c)) for c in roles.values())
        for row in stateless
    )
    numbers = [row.number for row in stateless if not table.choices.rows.get(row.number)]
    if not is_missing or not numbers:
        return []
    table.leave_out(dict.fromkeys(numbers, "no time and no state"))
    return [f"Row {listing(map(str, numbers))}: the time is missing. Leaving out units that ran can bias the fit."]


def _names_states(table: Table, column: int) -> bool:
    named = [cell for cell in table.filled(column)[:SAMPLE] if named_state(cell)]
    return 2 * len(named) > min(len(table.rows), SAMPLE) or any(len(str(cell)) > 1 for cell in named)


def _require_a_layout(table: Table, roles: Roles) -> None:
    given = roles.keys()
    if "time" not in given and not {"lower", "upper"} <= given:
        for column, head in enumerate(table.heads):
            if table.role_of(head) == "date" and table.holds_numbers(column) and not holds_dates(table, column):
                raise refusal((), f"{table.title(column)} holds no dates that can be read; write them as 2024-12-31")
        if not given & set(DATES):
            raise refusal((), "it is not clear which column holds the times; say which (--time)")
        if "install-date" not in given or len(given & set(DATES)) < 2:
            raise refusal((), "a log needs dates of installation and of failure (--install-date, --failure-date)")
    if {"time", "upper"} <= given and ("lower" not in given or "width" in given):
        raise refusal((), "a time goes with both bounds or with a width, not with this mixture")
    if {"count", "failed-count"} <= given:
        raise refusal((), "give either a count for each row, or the numbers failed and suspended")


def _life_table(table: Table, roles: Roles, reader: RowReader) -> LifeTable:
    findings, rows, numbers = ProblemCollector(), list[LifeRow](), list[int]()
    empty = [row for row in table.rows if all(is_nothing(table.cell(row, column)) for column in roles.values())]
    if "time" not in table.choices.roles.values():
        # A unit with a name and no time may be a survivor, and is not dropped.
        empty = [row for row in empty if all(cell == "" for cell in row.cells[: table.aside])]
    table.leave_out({row.number: "no life data" for row in empty})
    if not roles.keys() & {"count", "failed-count"}:  # a row with a count of 0 is left out
        check_size(len(table.rows), 0, ())
    uncounted = {}
    for row in table.rows:
        checkpoint()
        if len(table.questions) >= _MAX_QUESTIONS:
            break
        with asking(table, findings):
            found = reader.rows(row)
            rows += found
            numbers += [row.number] * len(found)
            if not found:
                uncounted[row.number] = "a count of 0"
    table.leave_out(uncounted)
    refuse_first(findings)
    check_size(len(rows), sum(not isinstance(row.time, float) for row in rows), ())
    return LifeTable(tuple(rows), tuple(numbers))


def _ask_about_survivors_in_notes(table: Table, read: LifeTable) -> None:
    """A note such as "20 more still running" holds data that no row does."""
    has_survivors = any(row.state == "running" for row in read.rows)
    data = set(read.numbers)
    for row in table.sheet.rows:
        if row.number not in data and row.number not in table.choices.rows:
            text = " ".join(cell for cell in row.cells if isinstance(cell, str) and " " in cell)
            is_further = not has_survivors or says("more|further|other|remaining|additional", text)
            if is_further and says(rf"[1-9]\d{{0,2}} ([a-z]+ ){{0,4}}({RUNNING}|on test)", text):
                asked = f'Row {row.number}, "{text[:60]}", may tell of survivors that no row holds; add them as a row'
                flags = f"or go on without them: --skip-row {row.number}"
                table.ask(Question("row", asked, {"skip": "Go on without them"}, flags, row=row.number))


def _notes(table: Table, roles: Roles, reader: RowReader) -> list[str]:
    notes = ["; ".join(f"{ROLES[role]}: {table.title(roles[role])}" for role in ROLES if role in roles) + "."]
    if reader.states and reader.states.uses_flags and reader.states.one_means:
        notes.append(f"In {table.title(roles['state'])}, 1 means {reader.states.one_means}.")
    times = reader.times
    if reader.is_log:
        notes.append(f"The lives are calendar time, in {times.unit.text or 'hours'}.")
    elif times.converted:
        notes.append(f"Times were converted from {listing(sorted(times.converted))} to {times.unit.text}.")
    elif times.unit.text:
        notes.append(f"Times are {'in' if times.is_stated else 'taken to be in'} {times.unit.text}.")
    if "width" in roles:
        notes.append("The width is the spread on each side of the time.")
    if {"time", "lower", "upper"} <= roles.keys():
        notes.append("The bounds are those of a fuzzy time.")
    elif "lower" in roles and reader.bounds == "readings":
        notes.append("Each life is the difference of its two readings.")
    elif "lower" in roles or reader.has_ranges:
        notes.append(f"Each failure lies {'within its range' if reader.has_ranges else 'between its two bounds'}.")
        if "running-count" in roles:
            notes.append("Suspended units ran to the end of their interval.")
    return notes
