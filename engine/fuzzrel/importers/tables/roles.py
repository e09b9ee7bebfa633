"""The rule that life data and parts lists share.

A column gets the role that its heading and its content both support. Any other column that could change the answer
is a question.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import TypeAlias, TypeVar

from fuzzrel.core.errors import ProblemCollector, ProjectError, listing
from fuzzrel.importers.tables.reading import UNUSED, Column, OpenQuestionError, Question, Reading
from fuzzrel.importers.tables.table import Table

T = TypeVar("T")
Roles: TypeAlias = dict[str, int]


class Assignment:
    """The roles given so far, starting with the user's. `free` are the columns that are still to be accounted for."""

    def __init__(self, table: Table, titles: Mapping[str, str], flags: Mapping[str, str]) -> None:
        self.table, self.titles, self.flags = table, titles, flags
        chosen = table.choices.roles
        self.roles: Roles = {role: c for c, role in chosen.items() if role in titles and c < len(table.heads)}
        self.free = [c for c in range(len(table.heads))[: table.aside] if c not in chosen and table.filled(c)]

    def is_open(self, role: str) -> bool:
        return role not in self.roles and role not in self.table.choices.absent

    def is_told(self, role: str) -> bool:
        return role in self.table.choices.absent or role in self.table.choices.roles.values()

    def give(self, role: str, columns: Sequence[int]) -> None:
        """One column takes the role, and several are a question."""
        columns = [column for column in columns if column in self.free]
        if not columns or not self.is_open(role):
            return
        self.free = [column for column in self.free if column not in columns]
        if len(columns) == 1:
            self.roles[role] = columns[0]
            return
        title = self.titles[role]
        text = f"{listing(map(self.table.title, columns), 'or')} could each hold the {title[0].lower()}{title[1:]}"
        self._ask(columns[0], f"{text}; say which", [role], self.flags[role])

    def doubt(self, column: int, why: str, roles: Sequence[str]) -> None:
        if column in self.free and not self.is_told(roles[0]):
            self.free.remove(column)
            flags = listing([*(self.flags[role] for role in roles), "--ignore"], "or")
            self._ask(column, f"{self.table.title(column)} {why}; say what it holds", roles, flags)

    def _ask(self, column: int, text: str, roles: Sequence[str], flags: str) -> None:
        options = {**{role: self.titles[role] for role in roles}, UNUSED: "Not used"}
        self.table.ask(Question("role", text, options, flags, column))


@contextmanager
def asking(table: Table, findings: ProblemCollector) -> Iterator[None]:
    """Collects a row's problem, or the first question of each kind."""
    with findings:
        try:
            yield
        except OpenQuestionError as error:
            if not any((q.key, q.column) == (error.question.key, error.question.column) for q in table.questions):
                table.ask(error.question)


def reading_of(make_table: Callable[[], Table], read: Callable[[Table, Reading[T]], None]) -> Reading[T]:
    """Runs `read`, which fills in the reading, and adds what the table asked, assumed and left out."""
    reading = Reading[T]()
    try:
        table = make_table()
    except ProjectError as error:
        reading.problems = list(error.problems)
        return reading
    reading.columns = [Column(head, UNUSED) for head in table.heads]
    try:
        read(table, reading)
    except OpenQuestionError as error:
        table.ask(error.question)
    except ProjectError as error:
        reading.problems = list(error.problems)
    reading.rows, reading.left_out, reading.questions = (
        table.rows,
        dict(sorted(table.left_out.items())),
        table.questions,
    )
    reading.notes += dict.fromkeys(table.notes)
    for reason, rows in groupby(sorted(reading.left_out, key=table.left_out.__getitem__), table.left_out.__getitem__):
        reading.notes.append(f"Left out row {listing(map(str, rows), most=200)}: {reason}.")
    unused = [table.title(c) for c, column in enumerate(reading.columns) if column.role == UNUSED and table.filled(c)]
    if unused:
        reading.notes.append(f"Not used: {listing(unused)}.")
    return reading


def show_roles(reading: Reading[T], roles: Roles, units: Mapping[int, str]) -> None:
    for role, column in roles.items():
        reading.columns[column] = Column(reading.columns[column].heading, role, units.get(column, ""))
