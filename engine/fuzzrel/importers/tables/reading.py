"""How a table was understood, and the choices with which the user corrects that.

`life_table.read_life_data(sheet, choices)` and `parts_list.read_parts(sheet, choices)` each return a `Reading`.
They do not raise for a bad table: the reading holds the questions and the problems.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from fuzzrel.core.errors import Problem, ProjectError
from fuzzrel.importers.tables.sheets import Row

T = TypeVar("T")

UNUSED = "ignore"
"""The role of a column that is not read."""

# How some of the reasons for leaving out a row start. Such a row may still head an assembly.
BY_CHOICE = "by your choice"
ONLY_TEXT = "only the text"
A_SUMMARY = "a summary"


@dataclass(frozen=True)
class Choices:
    """What the user has said. Columns count from 0, and rows go by their number in the file."""

    roles: Mapping[int, str] = field(default_factory=dict)
    """By column: a key of the reader's `ROLES`, or `UNUSED`."""
    units: Mapping[int, str] = field(default_factory=dict)
    """By column, as typed: `FIT`, `days`."""
    answers: Mapping[str, str] = field(default_factory=dict)
    """By `Question.key`."""
    rows: Mapping[int, bool] = field(default_factory=dict)
    """True reads a row as data, and False leaves it out."""
    absent: frozenset[str] = frozenset()
    """The roles that no column has."""
    time_unit: str | None = None
    """The project's unit, to which times and rates are converted. With None, life data keeps the table's own."""


class Column(NamedTuple):
    heading: str
    role: str
    unit: str = ""


class Question(NamedTuple):
    """`key` says which choice answers it.

    "role" is answered in `Choices.roles[column]`, "unit" in `Choices.units[column]`, "row" in `Choices.rows[row]`
    (the options are "keep" and "skip"), and any other in `Choices.answers[key]`.
    """

    key: str
    text: str
    options: Mapping[str, str]
    """Each answer with its title. Empty if the answer is typed, as a date is."""
    flags: str
    """How the command line answers it."""
    column: int | None = None
    row: int | None = None


class OpenQuestionError(ProjectError):
    """Stops the reading of a cell that can be read in two ways."""

    def __init__(self, question: Question) -> None:
        super().__init__(Problem((), f"{question.text} ({question.flags})"))
        self.question = question


@dataclass
class Reading(Generic[T]):
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    """The rows of data."""
    left_out: dict[int, str] = field(default_factory=dict)
    """The reason, by the row's number. The headings are not among them."""
    questions: list[Question] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    """Cells that cannot be read."""
    counts: str = ""
    """`7 failures and 33 survivors.`"""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    result: T | None = None
    """A `LifeTable` or a `PartsList`. None while there is a question or a problem."""

    def settled(self) -> T:
        """The result, or a refusal that lists the questions with their flags, and the problems."""
        if self.result is None:
            asked = [Problem((), f"{question.text} ({question.flags})") for question in self.questions]
            raise ProjectError(*asked, *self.problems)
        return self.result
