"""Components from a parts list: a failure rate or an MTBF for each part, and how many of it there are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from fuzzrel.core import digits
from fuzzrel.core.errors import ProblemCollector, listing, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.cells import ends, is_nothing, says, text_of
from fuzzrel.importers.tables.other_rows import leave_out_notes
from fuzzrel.importers.tables.parts_assemblies import Assemblies
from fuzzrel.importers.tables.parts_columns import (
    SPREAD,
    VALUES,
    VOCABULARY,
    PartsColumns,
    number_in,
    parts_columns,
)
from fuzzrel.importers.tables.parts_repairs import with_repairs
from fuzzrel.importers.tables.parts_rows import leave_out_headings, quantity_of, rows_by_part
from fuzzrel.importers.tables.parts_units import Measure, PartsUnits
from fuzzrel.importers.tables.reading import Choices, OpenQuestionError, Question, Reading
from fuzzrel.importers.tables.roles import Roles, asking, reading_of, show_roles
from fuzzrel.importers.tables.sheets import Row, Sheet
from fuzzrel.importers.tables.table import Table, refuse_first
from fuzzrel.importers.tables.written_units import unit_in
from fuzzrel.modelling.diagram import MAX_QUANTITY
from fuzzrel.modelling.units import parse_unit
from fuzzrel.modelling.value_text import from_points
from fuzzrel.modelling.values import WithUnit
from fuzzrel.models.lifetime import Lifetime

MODES = {"once": "The whole part's: count it once", "add": "The mode's own: add them up"}
RATE_OF = {"each": "One piece", "line": "All the pieces of its row"}

_SHORTEST_LIFE, _LONGEST_LIFE = 24.0, 1e12  # hours


class PartsList(NamedTuple):
    components: dict[str, Lifetime]
    quantities: dict[str, int]
    """Empty if the list gives none."""


class _Value(NamedTuple):
    points: dict[str, float]
    """By role: low, likely, high."""
    measure: Measure

    def rate(self, role: str) -> float:
        value = self.points.get(role, sum(self.points.values()) / len(self.points)) * self.measure.factor
        return value if self.measure.is_rate else 1 / value if value else math.inf

    def with_rate_times(self, factor: float) -> "_Value":
        scale = factor if self.measure.is_rate else 1 / factor
        return self._replace(points={role: x * scale for role, x in self.points.items()})


def read_parts(sheet: Sheet, choices: Choices | None = None) -> Reading[PartsList]:
    return reading_of(lambda: Table(sheet, VOCABULARY, choices), _read)


def _read(table: Table, reading: Reading[PartsList]) -> None:
    leave_out_notes(table)
    columns = parts_columns(table)
    roles = columns.roles
    show_roles(reading, roles, {})
    for column in columns.factors:
        show_roles(reading, {"factor": column}, {})
    if any(question.key == "role" for question in table.questions):
        headed = {roles[role]: unit_in(table.heads[roles[role]]) for role in VALUES if role in roles}
        show_roles(reading, roles, {c: table.choices.units.get(c, unit.text) for c, unit in headed.items()})
        return
    if "name" not in roles or ("likely" not in roles and not {"low", "high"} <= roles.keys()):
        raise refusal((), "say which columns hold the name and the failure rate or MTBF (--name, --likely)")
    assemblies = Assemblies(table, columns)
    reading.warnings += leave_out_headings(table, roles, assemblies)
    table.alike = [roles[role] for role in VALUES if role in roles]
    findings, units = ProblemCollector(), PartsUnits(table, roles)
    table.require_whole_rows(findings)
    groups = rows_by_part(table, roles, assemblies, findings)
    values: dict[str, list[_Value]] = {}
    counts: dict[str, int] = {}
    for name, rows in groups.items():
        checkpoint()
        with asking(table, findings):
            counts[name] = quantity_of(table, rows, roles)
            given = [row for row in rows if any(not is_nothing(table.cell(row, c)) for c in table.alike)]
            values[name] = [_value(table, row, columns, units) for row in given or rows[:1]]
    show_roles(reading, roles, units.shown)
    findings.problems[:] = dict.fromkeys(findings.problems)
    refuse_first(findings)
    if table.questions:
        return
    if not groups:
        raise refusal((), "the list has no parts")

    adds = _adds_modes(table, roles, groups, values)
    parts = {name: _sum(found) if adds else _once(table, groups[name], roles, found) for name, found in values.items()}
    if _is_rate_of_line(table, roles, counts):
        parts = {name: value.with_rate_times(1 / counts[name]) for name, value in parts.items()}
    counts = {name: count * assemblies.copies(groups[name][0]) for name, count in counts.items()}
    if counts[most := max(counts, key=counts.__getitem__)] > MAX_QUANTITY:
        raise refusal((f"row {groups[most][0].number}",), f"the system has more than {MAX_QUANTITY:,} of this part")
    components = {name: _component(table, groups[name][0], roles, value) for name, value in parts.items()}
    components, warnings = with_repairs(table, roles, groups, components)
    reading.warnings += warnings
    _sum_up(table, reading, parts, counts)
    has_quantities = "count" in roles or max(counts.values()) > 1
    reading.result = PartsList(components, counts if has_quantities else {})


def _value(table: Table, row: Row, columns: PartsColumns, units: PartsUnits) -> _Value:
    roles = columns.roles
    filled = [role for role in VALUES if not is_nothing(table.cell(row, roles.get(role)))]
    if filled == ["likely"] and (bounds := ends(table.cell(row, roles["likely"]))):
        given = {
            role: units.value(row, roles["likely"], end) for role, end in zip(("low", "high"), bounds, strict=True)
        }
    else:
        given = {role: units.value(row, roles[role], table.cell(row, roles[role])) for role in filled}
    place = table.place(row, roles["likely" if "likely" in roles else "low"])
    if ("low" in given) != ("high" in given) or not given:
        has_bounds = "low" in roles or "high" in roles
        raise refusal(place, "give a likely value, both bounds, or all three" if has_bounds else "the value is missing")
    measure = given["likely" if "likely" in given else "low"][1]
    if any((other.is_rate, not other.unit) != (measure.is_rate, not measure.unit) for _, other in given.values()):
        raise refusal(place, "the low, likely and high values have units of different kinds")
    points = {role: x * (other.factor / measure.factor) for role, (x, other) in given.items()}
    if list(points.values()) != sorted(points.values()):
        raise refusal(place, "the low, likely and high values are out of order")
    if min(points.values()) < 0 or not (measure.is_rate or min(points.values())):
        raise refusal(place, "a rate must be 0 or more" if measure.is_rate else "an MTBF must be above 0")
    value = _Value(points, measure)
    for column in columns.factors:
        factor = number_in(table, row, column)
        if not (factor > 0 or (factor == 0 and measure.is_rate)):
            raise refusal(table.place(row, column), "a factor must be a number above 0")
        if factor > 1 and says("duty", table.heads[column]):
            raise refusal(table.place(row, column), "a duty is at most 1; for a percentage, put % in the heading")
        value = value.with_rate_times(factor)
    if not all(math.isfinite(x * measure.factor) for x in value.points.values()):
        raise refusal(place, "the number overflows")
    return value


def _adds_modes(table: Table, roles: Roles, groups: dict[str, list[Row]], values: dict[str, list[_Value]]) -> bool:
    """Whether each row gives its mode's own rate, rather than the whole part's."""
    if answer := table.choices.answers.get("modes"):
        return answer == "add"
    shares = {name: [number_in(table, row, roles.get("share")) for row in rows] for name, rows in groups.items()}
    totals = [total for found in shares.values() if not math.isnan(total := sum(found))]
    are_whole = all(math.isclose(total, 1, rel_tol=0.02) or math.isclose(total, 100, rel_tol=0.02) for total in totals)
    several = [name for name in groups if len(values[name]) > 1]
    if not several and (are_whole or any(len(rows) > 1 for rows in groups.values())):
        return False
    alike = [name for name in several if all(value == values[name][0] for value in values[name])]
    unequal_shares = [name for name in alike if max(shares[name]) > 1.1 * min(shares[name])]
    if len(alike) < len(several) and not unequal_shares and (totals or 2 * len(alike) < len(several)):
        table.notes.append("The rates of each part's failure modes were added up.")
        return True
    if alike == several and unequal_shares and are_whole:
        table.notes.append("A part's rate is repeated for each of its failure modes, and was counted once.")
        return False
    if not several:
        column = roles["share"]
        text = f"{table.title(column)} does not add up to 100% for each name; say whether it scales the rate"
        options = {"factor": "Factor on the rate", "ignore": "Not used"}
        raise OpenQuestionError(Question("role", text, options, "--factor, --ignore or --name", column))
    text = f'"{several[0][:60]}" has a row for each failure mode; say whose rate each row gives'
    raise OpenQuestionError(Question("modes", text, MODES, "--modes once or --modes add"))


def _once(table: Table, rows: Sequence[Row], roles: Roles, values: Sequence[_Value]) -> _Value:
    if any(value != values[0] for value in values):
        raise refusal(table.place(rows[0], roles["name"]), "the rows of this part give different rates")
    return values[0]


def _sum(values: Sequence[_Value]) -> _Value:
    """λ = Σ λᵢ for each of low, likely and high. The low MTBF is that of the high rate."""
    measure = values[0].measure
    if len(values) == 1:
        return values[0]
    rates = {role: sum(v.rate(role) for v in values) for role in VALUES if any(role in v.points for v in values)}
    return _Value({role: (x if measure.is_rate else 1 / x) / measure.factor for role, x in rates.items()}, measure)


def _is_rate_of_line(table: Table, roles: Roles, counts: dict[str, int]) -> bool:
    """Whether a row's rate already includes its quantity."""
    if answer := table.choices.answers.get("rate of"):
        return answer == "line"
    column = roles["likely" if "likely" in roles else "low"]
    head = table.heads[column]
    could_include = "count" not in roles or says(r"(sub)?total|sum|line|extended|ext|gesamt\w*|qty|quantity|n|nλ", head)
    if max(counts.values()) > 1 and could_include and not says("each|per (unit|part|piece|item)", head):
        text = f"some rows stand for several pieces; say whether {table.title(column)} is for one or for all of them"
        raise OpenQuestionError(Question("rate of", text, RATE_OF, "--rate-of each or --rate-of line"))
    return False


def _component(table: Table, row: Row, roles: Roles, value: _Value) -> Lifetime:
    is_rate, unit, factor = value.measure
    time_unit = table.choices.time_unit
    if unit and time_unit is not None and not parse_unit(time_unit):
        raise refusal((), f'the values are in {unit}, but the project\'s unit, "{time_unit}", is not a unit of time')
    points = [float(f"{x * (1 if unit else factor):.15g}") for x in value.points.values()]
    number = from_points(points) if points[0] < points[-1] else points[0]
    fields = {role: text_of(table.cell(row, roles.get(role))) for role in ("description", "source")}
    given = WithUnit(value=number, unit=unit) if unit else number
    return Lifetime(distribution="exponential").replace(**fields, **{"rate" if is_rate else "mean": given})


def _sum_up(table: Table, reading: Reading[PartsList], parts: dict[str, _Value], counts: dict[str, int]) -> None:
    """The counts, and the MTTF in series, 1 / Σ nλ, by which a wrong unit shows."""
    time_unit = table.choices.time_unit or "h"
    own = parse_unit(time_unit)
    hours = own.factor if own else 1.0
    rates = {name: value.rate("likely") / (1 if value.measure.unit else hours) for name, value in parts.items()}
    total, pieces = sum(rates[name] * counts[name] for name in parts), sum(counts.values())
    reading.counts = digits.counted(len(parts), "component")
    reading.counts += f" ({digits.counted(pieces, 'piece')})" if pieces > len(parts) else ""
    life = 1 / total if total else math.inf
    has_life = 0 < life < math.inf
    reading.counts += f", with an MTTF in series of {digits.plain(life / hours, 4)} {time_unit}." if has_life else "."
    short = [f'"{name[:40]}"' for name, rate in rates.items() if rate * _SHORTEST_LIFE > 1]
    if own and short:
        reading.warnings.append(f"The mean life of {listing(short, most=3)} is less than a day. Check the unit.")
    elif own and life < _SHORTEST_LIFE:
        reading.warnings.append("Together the parts last less than a day. Check the unit.")
    elif own and life > _LONGEST_LIFE:
        reading.warnings.append("Together the parts last more than 100 million years. Check the unit.")
    for column, head in enumerate(table.heads):
        if says(r"redundan\w*|voting|configuration|architecture|parallel|standby", head):
            reading.warnings.append(f"Redundancy is not read from {table.title(column)}: draw it in the diagram.")
        elif says(SPREAD, head):
            reading.warnings.append(f"No spread is read from {table.title(column)}: give low and high columns.")
