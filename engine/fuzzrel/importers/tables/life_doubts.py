"""The unused columns of life data that could change the answer. Each is a question."""

from itertools import pairwise, permutations
from math import isclose
from statistics import median

from fuzzrel.importers.tables import life_headings as heading
from fuzzrel.importers.tables.cells import is_nothing, says
from fuzzrel.importers.tables.life_columns import LifeColumns
from fuzzrel.importers.tables.life_remarks import NOT_FAILED, REMARKS, may_mark_survivors
from fuzzrel.importers.tables.life_states import named_state
from fuzzrel.importers.tables.written_units import has_other_unit

_DESCRIPTION = f"{heading.LABEL}|{heading.CONDITION}"


def ask_about_unused(columns: LifeColumns) -> None:
    if not columns.has("time", "lower", "install-date"):
        return
    if columns.has("time") and not columns.is_told("time") and (why := _why_no_life(columns)):
        column = columns.roles.pop("time")
        columns.free.append(column)
        columns.doubt(column, why, ["time"])
        return
    readings = _meter_readings(columns)
    for column in [c for c in columns.free if c not in readings]:
        if _speaks_of_survivors(columns, column):
            columns.doubt(column, "suggests that not every unit failed", ["state"])
        elif column in columns.numbers and column not in columns.flagged:
            _doubt_numbers(columns, column)
        elif columns.has("survivors", "running-count"):
            if any(map(named_state, columns.table.distinct(column))) and columns.named[column] == "state":
                columns.doubt(column, "names states", ["state"])
        elif not columns.has("state"):
            _doubt_state(columns, column)


def _why_no_life(columns: LifeColumns) -> str:
    """Repair times and running totals have the headings and the units of lives."""
    column, table = columns.roles["time"], columns.table
    times = columns.numbers[column]
    is_dated = bool(columns.dates) and not columns.has("state", "failure-date")
    is_dated = is_dated and not columns.says(r"operating|run\w*|service|life\w*|test|to fail\w*", column)
    if columns.says(heading.VAGUE_TIME, column) or (is_dated and columns.says(heading.DURATION, column)):
        return "may hold the lives, or another time such as that of a repair"
    if len(times) == len(table.rows) > 2 and columns.says(r"cum\w*|kumul\w*|odometer|meter|reading", column):
        names = [[table.cell(row, c) for row in table.rows] for c in columns.free if c not in columns.numbers]
        names = [own for own in names if 1 < len(set(own)) < len(own) and all(says(r"\w*\d", name) for name in own)]
        if columns.says(r"cum\w*|kumul\w*", column) and not columns.has("state", "count", "failed-count"):
            names.append([""] * len(times))
        for own in names:
            rows = sorted(zip(map(str, own), times, strict=True), key=lambda row: row[0])
            if all(a < b for (one, a), (other, b) in pairwise(rows) if one == other):
                return "may hold the lives, or running totals whose differences are the lives"
    return ""


def _meter_readings(columns: LifeColumns) -> tuple[int, ...]:
    """Two unused columns whose difference is the time in every row."""
    times = columns.numbers.get(columns.roles.get("time", -1), [])
    whole = [c for c in columns.free if len(columns.numbers.get(c, [])) == len(times) > 1]
    for start, end in permutations(whole[:30], 2):
        rows = zip(columns.numbers[start], columns.numbers[end], times, strict=True)
        if all(isclose(last - first, time, rel_tol=1e-6) for first, last, time in rows):
            return start, end
    return ()


def _speaks_of_survivors(columns: LifeColumns, column: int) -> bool:
    """Whether a remark, even one that starts with a number, denies a failure that its row would be read as."""
    table = columns.table
    if columns.has("state", "survivors", "running-count") or (columns.has("upper") and not columns.has("time")):
        return False
    if len(table.distinct(column)) + columns.has_gaps(column) < 2:
        return False
    if not columns.has("failure-date"):
        return any(isinstance(cell, str) and says(NOT_FAILED, cell) for cell in table.distinct(column))
    # Beside a date of failure, "removed" is no contradiction.
    dated = [row for row in table.rows if not is_nothing(table.cell(row, columns.roles["failure-date"]))]
    dated = [row for row in dated if not named_state(table.cell(row, columns.roles["failure-date"]))]
    return any(says(r"still running|(not?|without) fail\w*|prevent\w*", table.cell(row, column)) for row in dated)


def _doubt_numbers(columns: LifeColumns, column: int) -> None:
    named, head = columns.named[column], columns.table.heads[column]
    has_count = columns.has("count", "failed-count")
    has_state = columns.has("state", "running-count", "survivors", "failure-date")
    is_ragged = columns.has_gaps(column) or (columns.has("time") and columns.has_gaps(columns.roles["time"]))
    is_description = columns.says(_DESCRIPTION, column) and not columns.says("of", column)
    if columns.is_serial(column) and columns.says("failure (no|nr|number)|^event$", column):
        return
    if named == "state" and columns.says("mode|code|cause|type|id|rate", column):
        if not has_state:
            _doubt_state(columns, column)
    elif columns.says(heading.REMOVED, column) and (named == "state" or is_ragged) and not columns.has("state"):
        columns.doubt(column, "may hold survivors' times or their number", ["survivors", "running-count"])
    elif named == "state":
        if not (columns.has("state") and (columns.is_serial(column) or has_count)):
            columns.doubt(column, "may count failures or survivors", ["failed-count", "running-count", "state"])
    elif named == "count" or columns.says("at risk|tested|inspected|population|fleet|sample size|on test", column):
        columns.doubt(column, "may count units", ["count", "running-count"])
    elif named or is_description or columns.is_serial(column) or columns.says(heading.HISTORY, column):
        return
    elif not has_state and is_ragged and not columns.is_told("time"):
        columns.doubt(column, "may hold the times of other units", ["survivors", "count"])
    elif columns.is_whole(column) and not has_other_unit(head) and "%" not in head:
        numbers = columns.numbers[column] or [0.0]
        is_small = min(numbers) <= 2 or median(numbers) <= 20
        is_counting = not has_count and columns.says(heading.COUNTING, column)
        are_codes = min(numbers) >= 1000 and max(numbers) < 1.5 * min(numbers)  # such as years and order numbers
        if columns.is_told("time") and not any(columns.named) and not is_counting:
            # No heading is known, so the user has named the columns that are wanted.
            if is_small and not has_count:
                columns.table.notes.append(
                    f"Each row is one unit, though {columns.table.title(column)} may count units."
                )
        elif not is_small and not is_counting and not are_codes and head:
            roles = [role for role in ("count", "lower", "entry", "time") if not columns.is_told(role)]
            roles = [role for role in roles if role == "time" or not columns.has(role)]
            columns.doubt(column, "may hold counts or further times", roles or ["time"])
        elif is_counting or (is_small and not has_count):
            columns.doubt(column, "may count units", ["count"] if has_state else ["count", "state"])
    if not head and not columns.is_told("time"):
        columns.doubt(column, "has numbers but no heading", ["survivors", "count"])


def _doubt_state(columns: LifeColumns, column: int) -> None:
    """Without a column of states, every unit would count as failed."""
    cells, has_gaps = columns.table.distinct(column), columns.has_gaps(column)
    is_headed = columns.named[column] == "state"
    has_few_values = 1 < len(cells) + has_gaps <= min(3, len(columns.table.rows) - 1)
    if columns.has("upper") and not columns.has("time"):
        return  # the bounds give the state
    if columns.has("failure-date") and not columns.says("reason|type|action", column):
        return
    if column in columns.dates:
        if columns.has("time") and has_gaps:
            columns.doubt(column, "is empty for some units, which may still be running", ["failure-date"])
    elif any(says(NOT_FAILED, cell) for cell in cells):
        columns.doubt(column, "suggests that not every unit failed", ["state"])
    elif not columns.has("install-date") and column not in columns.numbers and may_mark_survivors(columns, column):
        columns.doubt(column, "may say which units failed", ["state"])
    elif columns.says("mode|cause", column):
        if has_gaps:
            columns.doubt(column, "is empty for some units, which may still be running", ["state"])
    elif columns.says("reason", column) and columns.has("removal-date") and not columns.has("failure-date"):
        columns.give("state", [column])
    elif columns.says(_DESCRIPTION, column) and not is_headed:
        return
    elif column in columns.flagged and (len(cells) > 1 or has_gaps):
        columns.doubt(column, "may be the state: does 1 mean failed, or something else", ["state"])
    elif is_headed or (has_few_values and not columns.says(REMARKS, column)):
        columns.doubt(column, "may say which units failed", ["state"])
