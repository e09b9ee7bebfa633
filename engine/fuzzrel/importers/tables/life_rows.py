"""The life data in one row of a table whose columns have their roles."""

import re
from functools import cached_property

from fuzzrel.core.errors import refusal
from fuzzrel.importers.tables.cells import ends, is_nothing, may_be_unknown, says, text_of
from fuzzrel.importers.tables.life_columns import TIMES
from fuzzrel.importers.tables.life_log import Log
from fuzzrel.importers.tables.life_states import States
from fuzzrel.importers.tables.life_times import Times
from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.roles import Roles
from fuzzrel.importers.tables.sheets import Cell, Row
from fuzzrel.importers.tables.table import Table
from fuzzrel.modelling.value_text import from_points, read_value
from fuzzrel.modelling.values import Value
from fuzzrel.models.life_data.rows import LifeRow

FOUND = {"at": "At that time", "since": "Since the inspection before"}
BOUNDS = {"interval": "It failed between the two", "readings": "Its life is their difference"}


def _range(cell: Cell) -> tuple[str, str] | None:
    """`100-200`, or `<100` for a failure before the first inspection."""
    before = re.fullmatch(r"[<≤] ?(\d.*)", text_of(cell))
    return ("0", before[1]) if before else ends(cell)


class RowReader:
    def __init__(self, table: Table, roles: Roles) -> None:
        self.table, self.roles = table, roles
        table.alike = [roles[role] for role in TIMES if role in roles]
        self.times = Times(table, table.alike, roles.get("unit-column"))
        self.states = States(table, roles["state"]) if "state" in roles else None
        self.log = Log(table, roles, self.states)
        self.is_log = "install-date" in roles and "time" not in roles
        self.is_inspected = {"time", "failed-count"} <= roles.keys() and "lower" not in roles
        self.is_inspected = self.is_inspected and says(r"inspect\w*|read ?outs?|check\w*", table.heads[roles["time"]])
        self._last_inspection = 0.0
        self.has_ranges = "time" in roles and not roles.keys() & {"lower", "upper", "width"}
        self.has_ranges = self.has_ranges and any(map(_range, table.distinct(roles["time"])))
        self.bounds = table.choices.answers.get("bounds") or self._meaning_of_bounds()

    def _meaning_of_bounds(self) -> str:
        """Start and End are also the readings of a meter, unless a count or an open bound shows intervals."""
        table, roles = self.table, self.roles
        if "lower" not in roles or roles.keys() & {"time", "count", "failed-count"}:
            return "interval"
        is_closed = all(len(table.filled(roles[bound])) == len(table.rows) for bound in ("lower", "upper"))
        if is_closed and says(r"start|install\w*", table.heads[roles["lower"]]):
            pair = f"{table.title(roles['lower'])} and {table.title(roles['upper'])}"
            text = f"Did each unit fail between {pair}, or is its life their difference? Say which"
            raise OpenQuestionError(Question("bounds", text, BOUNDS, "--bounds"))
        return "interval"

    def rows(self, row: Row) -> list[LifeRow]:
        found, entry = [], self._time_in(row, "entry") or 0.0
        if (survivor := self._time_in(row, "survivors")) is not None:
            found.append(LifeRow(time=survivor, state="running", entry=entry, count=self._count(row, "count")))
        if "survivors" in self.roles and is_nothing(self.table.cell(row, self.roles.get("time"))):
            return found
        time, state, after = self._life(row)
        if isinstance(time, float) and (entry > time or (after or 0) > time):
            raise self._wrong(row, "entry" if entry > time else "lower", "it is later than the time")
        if {"failed-count", "running-count"} & self.roles.keys():
            counts = {"failed": self._count(row, "failed-count"), "running": self._count(row, "running-count")}
            if state == "running":
                if counts["failed"] and "time" in self.roles and not self.has_ranges:
                    raise self._wrong(row, "failed-count", "the row is marked as running")
                # Those that "fail" after the last bound have survived it.
                counts = {"running": sum(counts.values())}
            if "failed-count" not in self.roles and state != "running":
                counts["failed"] = self._count(row, "count")
        else:
            counts = {"running" if state == "running" else "failed": self._count(row, "count")}
        if counts.get("failed"):
            found.append(LifeRow(time=time, count=counts["failed"], after=after, entry=entry))
        if counts.get("running"):
            found.append(LifeRow(time=time, state="running", count=counts["running"], entry=entry))
        return found

    def _wrong(self, row: Row, role: str, cause: str) -> Exception:
        return refusal(self.table.place(row, self.roles[role]), cause)

    def _time_in(self, row: Row, role: str) -> float | None:
        if role not in self.roles:
            return None
        if role == "upper" and re.fullmatch(
            r"\+?(inf|infinity|∞)", text_of(self.table.cell(row, self.roles[role])).lower()
        ):
            return None
        return self.times.read(row, self.roles[role])

    @cached_property
    def _writes_zero(self) -> bool:
        """If the counts have a 0 for none, a mark such as `n/a` among them may mean something else."""
        columns = [self.roles[role] for role in ("failed-count", "running-count") if role in self.roles]
        cells = (cell for column in columns for cell in self.table.distinct(column))
        return any(re.fullmatch(r"0+([.,]0*)?", text_of(cell)) for cell in cells)

    def _count(self, row: Row, role: str) -> int:
        if role not in self.roles:
            return int(role == "count")
        if role != "count" and is_nothing(cell := self.table.cell(row, self.roles[role])):
            if may_be_unknown(cell) and self._writes_zero:
                raise self._wrong(row, role, f'"{cell}" may mean none or not known; write 0 or the number')
            return 0
        count = self.table.number(row, self.roles[role])
        if count is None or count != int(count) or not 0 <= count <= 1e15:
            raise self._wrong(row, role, "a whole number is needed")
        return int(count)

    def _life(self, row: Row) -> tuple[Value, str, float | None]:
        """The time, the state, and the time after which a unit found failed had failed."""
        if self.is_log:
            hours, state = self.log.life(row)
            unit = self.times.unit.unit
            return hours / (unit.factor if unit else 1), state, None
        stated = self.states.of(row) if self.states else None
        if not stated and "failure-date" in self.roles:
            stated = "running" if is_nothing(self.table.cell(row, self.roles["failure-date"])) else "failed"
        lower, upper = self._time_in(row, "lower"), self._time_in(row, "upper")
        if "time" not in self.roles:
            return self._between(row, lower, upper, stated)
        if self.has_ranges and (found := _range(self.table.cell(row, self.roles["time"]))):
            return self._within(row, found, stated)
        time, is_beyond = self._time(row)
        if is_beyond and stated not in (None, "running"):
            raise self._wrong(row, "time", "it marks a survivor, but the unit failed")
        state = "running" if is_beyond else stated or "failed"
        spread = [lower, upper] if "upper" in self.roles and (lower, upper) != (None, None) else None
        if (width := self._time_in(row, "width")) and isinstance(time, float):
            spread = [float(f"{time + sign * width:.15g}") for sign in (-1, 1)]
        if spread and isinstance(time, float) and spread != [time, time]:
            if spread[0] is None or spread[1] is None or not 0 <= spread[0] <= time <= spread[1]:
                raise self._wrong(row, "time", "it must lie between its bounds, and those must be 0 or more")
            time = from_points([spread[0], time, spread[1]])
        after = lower if "upper" not in self.roles and lower != time and state != "running" else None
        if self.is_inspected and not (self.has_ranges and is_beyond) and isinstance(time, float):
            after = self._inspection_before(row, time)
        return time, state, (after or 0.0) if state == "left" else after

    def _within(self, row: Row, bounds: tuple[str, str], state: str | None) -> tuple[float, str, float]:
        lower, upper = (self.times.read(row, self.roles["time"], end) or 0.0 for end in bounds)
        if lower >= upper:
            raise self._wrong(row, "time", "a range must rise, as 100-200 does")
        if state == "running":
            raise self._wrong(row, "time", "a survivor needs one time, not a range")
        self._last_inspection = upper
        return upper, "failed", lower

    def _inspection_before(self, row: Row, time: float) -> float | None:
        if not (found := self.table.choices.answers.get("found")):
            text = "Did the units fail at the time of each inspection, or since the one before? Say which"
            raise OpenQuestionError(Question("found", text, FOUND, "--found"))
        before, self._last_inspection = self._last_inspection, time
        if found == "since" and time and before >= time:
            raise self._wrong(row, "time", "the inspections must be in order of time")
        return before if found == "since" else None

    def _between(
        self, row: Row, lower: float | None, upper: float | None, state: str | None
    ) -> tuple[float, str, float | None]:
        if lower is None and upper is None:
            raise self._wrong(row, "lower", "a time is missing")
        if upper is not None and upper < (lower or 0):
            raise self._wrong(row, "upper", "it is below the lower bound")
        if self.bounds == "readings":
            if lower is None or upper is None:
                raise self._wrong(row, "lower" if lower is None else "upper", "a reading is missing")
            return float(f"{upper - lower:.12g}"), state or "failed", None
        if state and (state == "running") != (upper is None) and upper != lower:
            raise self._wrong(row, "state", "it disagrees with the bounds: only a running unit has no upper bound")
        if upper is None:
            return lower or 0.0, "running", None
        return upper, state or "failed", None if upper == lower else lower or 0.0

    def _time(self, row: Row) -> tuple[Value, bool]:
        """Also whether it is written as a survivor's: `1200+` or `>1200`."""
        column = self.roles["time"]
        cell = self.table.cell(row, column)
        if isinstance(cell, str) and re.search(r"\.\.|±|\+/?-", cell):
            if self.times.factor(row, column) != 1:
                raise self._wrong(row, "time", f"give a fuzzy time in {self.times.unit.text}")
            try:
                if not isinstance(value := read_value(cell), str):
                    return value, False
            except ValueError as error:
                raise self._wrong(row, "time", str(error)) from None
        bare = re.sub(r"^[>≥] ?(?=\d)|(?<=\w) ?\+$", "", cell) if isinstance(cell, str) else cell
        if (time := self.times.read(row, column, bare)) is None:
            raise self._wrong(row, "time", "a time is missing")
        return time, bare != cell
