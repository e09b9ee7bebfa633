"""The flags that say how a table is read, and the choices that they stand for."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from fuzzrel.core.errors import listing, refusal, suggestion
from fuzzrel.importers.tables.dates import ORDERS
from fuzzrel.importers.tables.life_rows import BOUNDS, FOUND
from fuzzrel.importers.tables.life_states import STATES, key_of
from fuzzrel.importers.tables.reading import UNUSED, Choices
from fuzzrel.importers.tables.sheet_choice import Reader, only_table
from fuzzrel.importers.tables.sheets import SEPARATORS, Sheet, read_sheets
from fuzzrel.importers.tables.table import DECIMALS, Table, Vocabulary

T = TypeVar("T")


def add_table(command: ArgumentParser, roles: Mapping[str, str]) -> None:
    command.add_argument("file", type=Path, metavar="TABLE", help="a CSV file or a workbook")
    command.add_argument("--sheet", help="the workbook's sheet")
    command.add_argument("--encoding", help="of a text file that is not Unicode, such as cp1250")
    command.add_argument("--separator", choices=SEPARATORS, help="what stands between the cells")
    command.add_argument("--decimal", choices=DECIMALS, help="the decimal mark")
    command.add_argument("--unit", help="of the numbers that are read, in place of their heading's")
    for flag, text in (("--skip-row", "leave this row out"), ("--keep-row", "read this row as data")):
        command.add_argument(flag, type=int, action="append", default=[], metavar="N", help=text)
    columns = command.add_argument_group("columns", 'each by its heading or its number from 1; "" for none')
    for role, title in roles.items():
        columns.add_argument(f"--{role}", dest=role, metavar="COLUMN", help=title.lower())
    columns.add_argument("--ignore", action="append", default=[], metavar="COLUMN", help="not to be read")


def add_life_answers(command: ArgumentParser) -> None:
    group = command.add_argument_group("answers to questions")
    group.add_argument("--one-means", choices=STATES, help="what 1 means in a column of 0 and 1")
    for state in STATES:
        text = f"a state that means {state}"
        group.add_argument(f"--{state}-word", action="append", default=[], metavar="WORD", help=text)
    group.add_argument("--found", choices=FOUND, help="failed at each inspection, or since the one before")
    group.add_argument("--bounds", choices=BOUNDS, help="failed between start and end, or lived their difference")
    group.add_argument("--dates", choices=ORDERS, help="how to read 01/02/2024")
    group.add_argument("--removed", choices=STATES, help="the state of the units with a date of removal")
    group.add_argument("--observed-until", metavar="DATE", help="the end of observation, as 2024-12-31")


def life_answers(options: Namespace) -> dict[str, str | None]:
    answers = {"one-means": options.one_means, "found": options.found, "dates": options.dates}
    answers |= {"removed": options.removed, "end": options.observed_until, "bounds": options.bounds}
    return answers | {f"state {key_of(word)}": state for state in STATES for word in getattr(options, f"{state}_word")}


def chosen_sheet(options: Namespace, read: Reader[T]) -> Sheet:
    sheets = {s.name: s for s in read_sheets(options.file, options.encoding, SEPARATORS.get(options.separator))}
    if options.sheet is None:
        if sheet := only_table(list(sheets.values()), read):
            return sheet
        raise refusal((), f"the workbook has the sheets {listing(sheets)}; say which to read (--sheet)")
    if options.sheet not in sheets:
        raise refusal((), f'there is no sheet "{options.sheet}" with data{suggestion(options.sheet, sheets)}')
    return sheets[options.sheet]


def choices_of(
    options: Namespace,
    sheet: Sheet,
    vocabulary: Vocabulary,
    roles: Mapping[str, str],
    answers: Mapping[str, str | None],
) -> Choices:
    rows = dict.fromkeys(options.skip_row, False) | dict.fromkeys(options.keep_row, True)
    if missing := rows.keys() - {row.number for row in sheet.rows}:
        raise refusal((), f"the table has nothing in row {min(missing)}")
    table = Table(sheet, vocabulary, Choices(rows=rows))
    given = {role: getattr(options, role) for role in roles}
    chosen: dict[int, str] = {}
    for role, name in [*((UNUSED, name) for name in options.ignore), *(pair for pair in given.items() if pair[1])]:
        if chosen.setdefault(column := table.column_named(name), role) != role:
            raise refusal((), f"{table.title(column)} is given to both --{chosen[column]} and --{role}")
    return Choices(
        roles=chosen,
        units=dict.fromkeys(range(len(table.heads)), options.unit) if options.unit else {},
        answers={key: answer for key, answer in {**answers, "decimal": options.decimal}.items() if answer},
        rows=rows,
        absent=frozenset(role for role, name in given.items() if name == ""),
    )
