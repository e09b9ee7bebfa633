"""The assemblies of a bill of materials: their quantities multiply, and their totals must not count twice."""

import math
from collections.abc import Sequence

from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables import parts_outline as outline
from fuzzrel.importers.tables.cells import is_nothing, says, text_of
from fuzzrel.importers.tables.parts_columns import (
    REPAIR_HEADINGS,
    ROLES,
    VALUES,
    PartsColumns,
    number_in,
    written_quantity,
)
from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.importers.tables.table import Table


class Assemblies:
    """Leaves out the rows that only head an assembly. A flat list has none."""

    def __init__(self, table: Table, columns: PartsColumns) -> None:
        self.table, self.roles = table, columns.roles
        self.parents = self._parents()
        self.members: dict[int, list[Row]] = {}
        """By the number of an assembly's row. A member is a row of data, or has one among its own."""
        used = {above.number for row in table.rows for above in (row, *self.above(row))}
        rows = [row for row in outline.listed_rows(table) if row.number in used]
        for row in rows:
            if row.number in self.parents:
                self.members.setdefault(self.parents[row.number].number, []).append(row)
        self._ask_about_missing_quantities([row for row in rows if row.number in self.members])
        self.multiplies = self._multiplies(rows)
        self._leave_out_heads([row for row in table.rows if row.number in self.members], columns.factors)

    def above(self, row: Row) -> list[Row]:
        return outline.ancestors(self.parents, row)

    def copies(self, row: Row) -> int:
        """How many times the row's assembly is in the system."""
        return math.prod(map(self._quantity, self.above(row))) if self.multiplies else 1

    def _parents(self) -> outline.Parents:
        table, roles = self.table, self.roles
        if "level" in table.choices.absent:
            return {}
        if "level" not in roles:
            texts = [roles[role] for role in ("name", "description") if role in roles]
            found = (way(table, c) for c in texts for way in (outline.by_item_number, outline.by_indent))
            return next(filter(None, found), {})
        column = roles["level"]
        for way in (outline.by_level, outline.by_item_number, outline.by_parent):
            if (parents := way(table, column)) is None:
                continue
            if way is not outline.by_parent:
                for row in table.rows:
                    if is_nothing(table.cell(row, column)) and not is_nothing(table.cell(row, roles["name"])):
                        raise refusal(table.place(row, column), "the level is missing")
            return parents
        raise refusal((table.title(column),), "it holds no levels from the top down, item numbers or parents' names")

    def _quantity(self, row: Row) -> int:
        column = self.roles.get("count")
        if column is None or is_nothing(self.table.cell(row, column)):
            return 1
        count, _ = written_quantity(self.table, row, column)
        if count != int(count) or count < 0:
            raise refusal(self.table.place(row, column), "a quantity is a whole number")
        return int(count)

    def _ask_about_missing_quantities(self, heads: Sequence[Row]) -> None:
        """The whole system needs none, and nor do section headings if no assembly has one."""
        table, column = self.table, self.roles.get("count")
        tops = {(self.above(row) or [row])[-1].number for row in table.rows}
        heads = [row for row in heads if tops != {row.number}]
        missing = [row for row in heads if is_nothing(table.cell(row, column))]
        for row in missing:
            if row.number not in table.choices.rows and (len(missing) < len(heads) or table.cell(row, column) != ""):
                text, flags = f"The assembly in row {row.number} has no quantity", f"--skip-row {row.number}"
                table.ask(Question("row", f"{text}; confirm that it is 1", {"skip": "It is 1"}, flags, row=row.number))

    def _multiplies(self, rows: Sequence[Row]) -> bool:
        """Some programs write the quantity in one assembly, and others that in the whole system."""
        table, column = self.table, self.roles.get("count")
        pairs = [(row, self.parents[row.number]) for row in rows if row.number in self.parents]
        pairs = [(row, parent) for row, parent in pairs if self._quantity(parent) != 1]
        if column is None or not pairs:
            return False
        if "total-count" in self.roles or says(r"total|ext|extended|gesamt\w*|system", table.heads[column]):
            table.notes.append("Each quantity is that in the whole system.")
            return False
        counts = [(self._quantity(row), self._quantity(parent)) for row, parent in pairs]
        is_told = column in table.choices.roles or says("per", table.heads[column])
        if not is_told and all(above and own % above == 0 for own, above in counts):
            text = f"Is {table.title(column)} the quantity in one assembly, or in the whole system? Say which"
            options = {"count": "In one assembly", "total-count": ROLES["total-count"]}
            raise OpenQuestionError(Question("role", text, options, "--count or --total-count", column))
        table.notes.append("Each quantity was multiplied by those of the assemblies above it.")
        return True

    def _leave_out_heads(self, heads: Sequence[Row], factors: Sequence[int]) -> None:
        table, reasons = self.table, {}
        for row in heads:
            checkpoint()
            if any(not is_nothing(table.cell(row, c)) and number_in(table, row, c) != 1 for c in factors):
                raise refusal((f"row {row.number}",), "an assembly has a factor; give it to each of its parts")
            if row.number in table.choices.rows:
                continue
            if all(is_nothing(cell := table.cell(row, self.roles.get(role))) or cell in (0, "0") for role in VALUES):
                reasons[row.number] = "an assembly"
            elif self._is_total(row):
                reasons[row.number] = "an assembly, with the total of its parts"
            else:
                name = text_of(table.cell(row, self.roles["name"]))[:40]
                text = f'Row {row.number}, "{name}", is an assembly; say whether its rate adds to those of its parts'
                options = {"skip": "It is their total", "keep": "It adds to them"}
                flags = f"--skip-row {row.number} or --keep-row {row.number}"
                table.ask(Question("row", text, options, flags, row=row.number))
            repairs = [table.cell(row, self.roles.get(role)) for role in REPAIR_HEADINGS]
            if row.number in reasons and not all(map(is_nothing, repairs)):
                table.notes.append("The repair or test of an assembly is not given to its parts.")
        table.leave_out(reasons)

    def _is_total(self, row: Row) -> bool:
        """λ = Σ nλ, for one assembly or for all of its row. With the power −1, the values are MTBFs."""
        count = self._quantity(row)
        return any(
            math.isclose(self._value(row, power) * a, self._sum(row, power) * b, rel_tol=0.005)
            for power in (1, -1)
            for a, b in ((1, 1), (1, count) if self.multiplies else (count, 1))
        )

    def _value(self, row: Row, power: int) -> float:
        value = number_in(self.table, row, self.roles.get("likely"))
        if row.number in self.members and not value > 0:
            return self._sum(row, power) / (1 if self.multiplies else self._quantity(row) or 1)
        return value**power if value > 0 else 0.0

    def _sum(self, row: Row, power: int) -> float:
        return sum(self._quantity(member) * self._value(member, power) for member in self.members[row.number])
