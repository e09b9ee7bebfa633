"""Which column of life data holds what, by its heading and its content."""

import re
from contextlib import suppress
from itertools import pairwise

from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.tables import life_headings as heading
from fuzzrel.importers.tables.cells import says, words
from fuzzrel.importers.tables.life_columns import DATES, SAMPLE, LifeColumns
from fuzzrel.importers.tables.life_doubts import ask_about_unused
from fuzzrel.importers.tables.life_states import FAILED, RUNNING, States, meaning_of_one, named_state
from fuzzrel.importers.tables.roles import Roles
from fuzzrel.importers.tables.table import Table
from fuzzrel.importers.tables.written_units import is_unit


def life_roles(table: Table) -> Roles:
    """Adds to the table's questions."""
    columns = _Columns(table)
    columns.find_units()
    columns.find_counts_by_state()
    columns.find_times()
    columns.find_dates()
    columns.find_state()
    columns.find_count()
    columns.find_unnamed_time()
    ask_about_unused(columns)
    return columns.roles


class _Columns(LifeColumns):
    def find_units(self) -> None:
        texts = [c for c in self.free if c not in self.numbers and c not in self.dates]
        for column in texts:
            cells = [str(cell) for cell in self.table.distinct(column)[:SAMPLE]]
            units = [cell for cell in cells if is_unit(cell)]
            # Single letters, such as S and D, are more often states or names.
            is_plain = any(len(unit) > 1 or unit == "h" for unit in units)
            if (is_plain and units == cells) or self.says(rf"uom|unit of \w+|({heading.TIME}) units?", column):
                self.give("unit-column", [column])
            elif (is_plain and 2 * len(units) >= len(cells)) or (units == cells and self.says("units?", column)):
                self.doubt(column, "names units of time", ["unit-column"])

    def find_counts_by_state(self) -> None:
        """`Failed` and `Suspended` head counts beside a column of times, and times without one."""
        headed = [c for c in self.numeric("state") if not self.says("mode|code|cause|rate|type|id|status|state", c)]
        running = [c for c in headed if self.says(heading.REMOVED, c)]
        failed = [c for c in headed if c not in running and self.says(FAILED, c)]
        if not self.numeric("time", "lower", "upper") and not self.has("time", "lower", "upper"):
            failed, running = (
                [c for c in own if c not in self.flagged and not self.says(heading.COUNTING, c)]
                for own in (failed, running)
            )
            if not any(not self.is_serial(c) and not self.says(heading.LABEL, c) for c in self.numeric(None)):
                self.give("time", failed)
                self.give("survivors", running if failed else [])
            return
        if not (running or self.has("running-count")) or not (failed or self.has("failed-count")):
            # Alone, 0 may be a survivor, and beside a unit's name the number may be that of its repairs.
            is_plain = all(self.named[c] for c in self.free)
            is_grouped = bool(self.numeric("lower") and self.numeric("upper"))
            counts = [c for c in failed if c not in self.flagged and self.is_whole(c) and not self.is_serial(c)]
            counts = [c for c in counts if is_grouped or all(self.numbers[c])]
            self.give("failed-count", counts if is_plain and not self._may_be_cumulative(counts, []) else [])
        elif all(map(self.is_whole, failed + running)) and not self._may_be_cumulative(failed, running):
            self.give("failed-count", failed)
            self.give("running-count", running)

    def _may_be_cumulative(self, failed: list[int], running: list[int]) -> bool:
        """Whether the counts are running totals, as the number that remains after each failure is."""
        if any(self.says(r"cum\w*|total|remaining|so far|to date", c) for c in failed + running):
            return True
        if not failed or not running:
            return False
        rows = list(zip(self.numbers[failed[0]], self.numbers[running[0]], strict=False))
        is_falling = all(after <= before - lost for (_, before), (lost, after) in pairwise(rows))
        is_split = len({sum(row) for row in rows}) == 1 and not set(failed + running) <= set(self.flagged)
        return len(rows) > 1 and any(left for _, left in rows) and (is_falling or is_split)

    def find_times(self) -> None:
        for role in ("entry", "lower", "upper", "width"):
            self.give(role, self.numeric(role))
        times = [c for c in self.numeric("time") if not self.says(heading.OTHER_TIME, c) and not self.is_calendar(c)]
        times = [c for c in times if not self.says(heading.CONDITION, c) or self.says(heading.LIFE, c)] or times
        times = [c for c in times if c not in self.flagged or len(times) == 1]
        survivors = [c for c in times if self.says(heading.REMOVED, c) and not self.says(FAILED, c)]
        failures = [c for c in times if c not in survivors and self.says(FAILED, c)]
        if failures and survivors and not self._has_both(failures[0], survivors[0]):
            self.give("survivors", survivors)
        if len(times) == 1 and self.has_gaps(times[0]):
            # Beside an empty time, a number can only be another time.
            others = [c for c in self.numeric("state") if not self.says(heading.COUNTING, c) and c not in self.flagged]
            self.give("survivors", [c for c in others if self.says(heading.REMOVED, c)])
        starts = [c for c in self.dates if self.says(heading.INSTALLED, c)]
        if self.has("install-date") or (starts and len(self.dates) > 1):
            for column in times if not self.has("time", "install-date") else []:
                if not self.says(heading.LIFE, column):
                    self.doubt(column, "may hold the lives, and so may the dates", ["time"])
            times = [] if self.has("install-date") else times
        if not (self.is_told("lower") and self.is_told("upper") and self.has("lower")):
            self.give("time", times)
        for bound, other in (("upper", "lower"), ("lower", "upper")):
            if self.has(bound) and not self.has(other) and not self.is_told(bound):
                self._settle_lone_bound(bound)

    def _has_both(self, failures: int, survivors: int) -> bool:
        """Whether the second column may be another time of the same units, as "Running hours" may."""
        return not self.has_gaps(survivors) and not self.has_gaps(failures) and self.says("running", survivors)

    def _settle_lone_bound(self, bound: str) -> None:
        column = self.roles[bound]
        if bound == "lower" and self.has("time") and self.says("last|after|lower|left|earliest", column):
            return
        del self.roles[bound]
        self.free.append(column)
        if self.is_open("time") and (bound == "upper" or self.says("min", column)):
            self.give("time", [column])
        else:
            self.doubt(column, "looks like one bound without the other", [bound, "entry", "time"])

    def find_dates(self) -> None:
        if self.has("time", "lower"):
            # A date of failure says which units failed, unless a column of states does.
            if not self.has("state") and not any(self.named[c] == "state" for c in self.free if c not in self.dates):
                self.give("failure-date", [c for c in self.dates if self.says(FAILED, c) and self.has_gaps(c)])
            return
        for role, pattern in (
            ("last-seen", heading.LAST_SEEN),
            ("failure-date", rf"{FAILED}|ausfall\w*|breakdown"),
            ("removal-date", heading.ENDED),
            ("install-date", heading.INSTALLED),
        ):
            found = [c for c in self.dates if c in self.free and self.says(pattern, c)]
            if role == "failure-date":  # "Failure or removal date" does not say which
                found = [c for c in found if not self.says(f"{heading.ENDED}|event", c)]
            elif role == "last-seen":
                found = [c for c in found if not self.says(rf"{FAILED}|start\w*", c)]
            elif role == "install-date":  # "Shipped on" and "Ordered on" are no installation
                found = [c for c in found if not self.says(r"(?!install|commiss|start|fitted)\w+ed (on|in)", c)]
            self.give(role, found)
        if self.has("install-date"):
            ends = [c for c in self.dates if self.says(FAILED, c)]
            self.give("removal-date", ends)
        for column in self.dates if self.has(*DATES) or not self.numbers else []:
            if not self.has("install-date") or not self.has("failure-date", "removal-date"):
                self.doubt(column, "holds dates", [role for role in DATES if not self.has(role)])
            elif self.has_gaps(column):
                self.doubt(column, "holds dates for some of the units", DATES[::-1])

    def find_state(self) -> None:
        if self.has("failed-count", "running-count", "survivors"):
            return
        certain, likely = [], []
        for column in self.free:
            cells, is_headed = self.table.distinct(column)[:SAMPLE], self.named[column] == "state"
            known = [cell for cell in cells if named_state(cell)]
            # Left and Right, or C and R, are states only under a heading that says so.
            is_plain = any(says(f"{FAILED}|{RUNNING}|exact", cell) for cell in known)
            is_plain = is_plain or ({words(cell) for cell in cells} in ({"f", "s"}, {"f", "c"}, {"f"}))
            if column in self.dates or max(self.numbers.get(column) or [0]) > 9:
                continue
            if column in self.flagged:
                if meaning_of_one(self.table.heads[column]):
                    certain.append(column)
                elif is_headed or not self.table.heads[column]:
                    likely.append(column)
            elif len(known) == len(cells) and (is_headed or is_plain):
                certain.append(column)
            elif is_plain or (is_headed and self.says(r"state|status|censor\w*|outcome|result|zustand", column)):
                likely.append(column)
        # Columns that agree in every row are no question.
        if len(certain) > 1 and len({self._states(column) for column in certain}) == 1:
            self.free = [c for c in self.free if c not in certain[1:]]
        if not certain and not likely and "one-means" in self.table.choices.answers:
            likely = [c for c in self.flagged if self.named[c] is None]
        self.give("state", certain or likely)

    def _states(self, column: int) -> tuple[str, ...] | int:
        states = States(self.table, column)
        with suppress(ProjectError):
            return tuple(states.of(row) for row in self.table.rows)
        return column

    def find_count(self) -> None:
        counts = []
        for column in self.numeric("count"):
            head, numbers = self.table.heads[column], self.numbers[column]
            if self.says("freq|frequency|weights?", column) and (
                re.search(r"[(\[]", head) or not self.is_whole(column)
            ):
                self.free.remove(column)  # a physical quantity
            elif self.says("weights?", column) and set(numbers) != {1}:
                self.doubt(column, "may count units, or may be their mass", ["count"])
            elif self.says("no|nr|num|number|n", column) and not self.says("of|in", column):
                # Such a heading may also number the units.
                is_label = len(words(head).split()) > 1 and not self.says("units|items|obs|count", column)
                if words(head) != "n" and (self.is_serial(column) or is_label):
                    self.free.remove(column)
                elif len(set(numbers)) < len(numbers) or (words(head) == "n" and not self.is_serial(column)):
                    counts.append(column)
            else:
                counts.append(column)
        if not self.has("failed-count", "running-count", "survivors"):
            self.give("count", counts)

    def find_unnamed_time(self) -> None:
        if self.has("time", "lower", *DATES) or self.table.questions:
            return
        spare = [c for c in self.numeric(None) if not self.says(f"{heading.LABEL}|{heading.CONDITION}", c)]
        if len(spare) > 1:
            spare = [c for c in spare if not self.is_serial(c) and c not in self.flagged]
        if len(spare) == 1:
            self.give("time", spare)
