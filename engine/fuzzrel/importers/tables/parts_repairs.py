"""The columns of a parts list that say how a part is repaired and tested."""

from collections.abc import Mapping, Sequence

from fuzzrel.core.errors import ProjectError, listing, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.cells import is_nothing, says, words
from fuzzrel.importers.tables.parts_columns import REPAIR_HEADINGS, number_in
from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.roles import Roles
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.importers.tables.table import Table
from fuzzrel.importers.tables.written_units import unit_in
from fuzzrel.modelling.repair import FixedRepair, ProofTest, RandomRepair
from fuzzrel.modelling.units import DURATION, parse_unit
from fuzzrel.modelling.values import WithUnit
from fuzzrel.models.lifetime import Lifetime

_TIME_UNITS = {unit: unit for unit in ("h", "days", "weeks", "months", "years")}
_COVERAGES = {"coverage": "coverage", "diagnostic-coverage": "diagnostic_coverage"}
"""By role, the field of a proof test."""


def with_repairs(
    table: Table, roles: Roles, groups: Mapping[str, Sequence[Row]], parts: dict[str, Lifetime]
) -> tuple[dict[str, Lifetime], list[str]]:
    """The parts with their repairs and tests, and warnings.

    A bad cell in a column that the user did not ask for does not stop the import. None of these columns is then
    used, since a test without its coverage would look better than it is.
    """
    columns = {role: roles[role] for role in REPAIR_HEADINGS if role in roles}
    if not columns:
        return parts, []
    try:
        given = {name: _of_part(table, rows, columns) for name, rows in groups.items()}
    except ProjectError as error:
        is_asked_for = any(column in table.choices.roles for column in columns.values())
        if is_asked_for or isinstance(error, OpenQuestionError):
            raise
        return parts, [f"Repairs and proof tests were not read: {error.problems[0]}."]
    warnings = []
    if "coverage" in columns and not says("test|proof|ptc|cpt", table.heads[columns["coverage"]]):
        table.notes.append(f"The coverage in {table.title(columns['coverage'])} is taken as that of the proof test.")
    untested = [name for name, found in given.items() if "test-interval" not in found and found.keys() & _COVERAGES]
    if untested:
        warnings.append(f"No test interval is given for {listing(untested, most=3)}, so the coverage is not used.")
    return {name: _restored(part, given[name]) for name, part in parts.items()}, warnings


def _restored(part: Lifetime, given: Mapping[str, WithUnit | float]) -> Lifetime:
    if time := given.get("repair-time"):
        is_instant = isinstance(time, WithUnit) and time.value == 0
        repair = FixedRepair(time=time) if is_instant else RandomRepair(distribution="exponential", mean=time)
        part = part.replace(repair=repair)
    if interval := given.get("test-interval"):
        coverages = {field: given[role] for role, field in _COVERAGES.items() if role in given}
        part = part.replace(proof_test=ProofTest(interval=interval).replace(**coverages))
    return part


def _of_part(table: Table, rows: Sequence[Row], columns: Roles) -> dict[str, WithUnit | float]:
    """By role. A value may stand in any of a part's rows, but they must agree."""
    checkpoint()
    given: dict[str, WithUnit | float] = {}
    for role, column in columns.items():
        for row in rows:
            if is_nothing(table.cell(row, column)):
                continue
            value = _share(table, row, column) if role in _COVERAGES else _time(table, row, column, role)
            if given.setdefault(role, value) != value:
                raise refusal(table.place(row, column), "the rows of this part give different values")
    return given


def _share(table: Table, row: Row, column: int) -> float:
    _, unit = table.amount(row, column, table.cell(row, column))
    share = number_in(table, row, column)
    if unit not in ("", "%") or not 0 <= share <= 1:
        raise refusal(table.place(row, column), "a coverage is from 0 to 1; for a percentage, put % in the heading")
    return float(f"{share:.15g}")


def _time(table: Table, row: Row, column: int, role: str) -> WithUnit:
    place = table.place(row, column)
    number, written = table.amount(row, column, table.cell(row, column))
    if number < 0 or (number == 0 and role == "test-interval"):
        raise refusal(place, "a test interval must be above 0" if number == 0 else "a time must be 0 or more")
    text, unit = unit_in(written or _column_unit(table, column, role))
    if not unit or unit.dimension != DURATION or not parse_unit(text):
        raise refusal(place, "its unit is not understood as a unit of time")
    if not parse_unit(table.choices.time_unit or "h"):
        raise refusal(place, "the project's unit is not a unit of time")
    return WithUnit(value=float(number), unit=text)


def _column_unit(table: Table, column: int, role: str) -> str:
    """A bare repair time in a project in hours is in hours. A bare interval is as likely in months or years."""
    head = table.heads[column]
    key = f"unit {head}"
    if key in table.choices.answers:
        return table.choices.answers[key]
    if written := unit_in(head).text:
        return written
    if role == "repair-time":
        if table.choices.time_unit not in (None, "h") or "min" in words(head).split():
            raise refusal((table.title(column),), "its heading needs a unit in brackets, such as (h)")
        if (note := f"No unit is given in {table.title(column)}, so it is in hours.") not in table.notes:
            table.notes.append(note)
        return "h"
    text = f"{table.title(column)} names no unit of time; say which it has"
    raise OpenQuestionError(Question(key, text, _TIME_UNITS, f'--unit-means "{head[:60]}=UNIT"'))
