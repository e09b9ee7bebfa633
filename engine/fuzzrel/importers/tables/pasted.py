"""Variables and columns of numbers, pasted from a spreadsheet."""

from typing import Any

from fuzzrel.core.errors import ProblemCollector, listing, refusal, suggestion
from fuzzrel.importers.tables.cells import is_number, text_of, words
from fuzzrel.importers.tables.sheets import Row, from_text
from fuzzrel.importers.tables.table import Table, refuse_first
from fuzzrel.modelling.distributions import DISTRIBUTIONS
from fuzzrel.modelling.scope import variable_name_fault
from fuzzrel.modelling.value_text import from_points, read_value
from fuzzrel.modelling.values import Value
from fuzzrel.modelling.variables import Process, Random, Variable

_VOCABULARY = {
    "name": "name|variable|symbol|parameter",
    "distribution": "distribution|kind|type|law",
    "mean": "mean|average",
    "std": "std|sd|stdev|std dev|deviation|standard deviation",
    "ignored": "unit|units|description|comment|comments|note|notes|source",
    **{name: name.replace("_", " ") for name in ("value", "likely", "shape_rate", "rate", "slope", "scale", "shape")},
    **{name: name for name in ("location", "mu", "sigma", "low", "high")},
}
_WEAR = ("wear", "gamma wear", "gamma process")


def pasted_variables(text: str) -> dict[str, Variable]:
    """A row is a name, perhaps a distribution, and then its parameters: by their headings, or else in order."""
    sheet = from_text(text)
    table, findings, found = Table(sheet, _VOCABULARY), ProblemCollector(), dict[str, Variable]()
    roles = [table.role_of(head) for head in table.heads]
    if "name" not in roles and not {"mean", "value", "distribution"} & set(roles):
        table.rows, table.heads, roles = sheet.rows, [""] * max(len(row.cells) for row in sheet.rows), []
    first = roles.index("name") if "name" in roles else 0
    for row in table.rows:
        with findings:
            name = text_of(table.cell(row, first))
            if fault := variable_name_fault(name) or ("the name is used twice" if name in found else None):
                raise refusal(table.place(row, first), fault)
            heads = dict(enumerate(roles))
            cells = {
                c: heads.get(c) for c, x in enumerate(row.cells) if c != first and x != "" and heads.get(c) != "ignored"
            }
            found[name] = _variable(table, row, cells)
    refuse_first(findings)
    return found


def _variable(table: Table, row: Row, cells: dict[int, str | None]) -> Variable:
    kind = None
    for column, role in list(cells.items()):
        word = words(row.cells[column]).replace("log normal", "lognormal").replace("linear hazard", "linear_hazard")
        if role == "distribution" or (not kind and (word in DISTRIBUTIONS or word in _WEAR) and len(cells) > 1):
            kind = "" if word in ("value", "constant", "fixed", "fuzzy", "formula") else word
            del cells[column]
            if kind and kind not in DISTRIBUTIONS and kind not in _WEAR:
                raise refusal(
                    table.place(row, column), f'there is no distribution "{kind}"{suggestion(kind, DISTRIBUTIONS)}'
                )
    values = [_value(table, row, column) for column in cells]
    where = (f"row {row.number}",)
    if not kind:
        if len(values) == 1:
            return values[0]
        points = [x for x in values if isinstance(x, float)]
        is_plain = set(cells.values()) <= {None, "low", "likely", "value", "high"} and points == sorted(points)
        if (
            is_plain
            and len(points) == len(values)
            and (len(points) in (3, 4) or (len(points) == 2 and all(cells.values())))
        ):
            return from_points(points)
        raise refusal(where, "give one value, or low, likely and high, or name a distribution before its parameters")
    ways = (
        [["shape_rate", "scale"]]
        if kind in _WEAR
        else [[p.name for p in law.parameters] for law in DISTRIBUTIONS[kind]]
    )
    named = [role for role in cells.values() if role and role != "value"]
    names = next((named for way in ways if len(named) == len(values) and set(named) <= set(way)), None)
    if names is None and (named or len(values) > len(ways[0]) or (kind == "lognormal")):
        raise refusal(where, f"head the parameters of {kind} as {' or as '.join(map(listing, ways))}")
    given: dict[str, Any] = dict(zip(names or ways[0], values, strict=False))
    return Process(**given) if kind in _WEAR else Random.model_validate({"distribution": kind, **given})


def _value(table: Table, row: Row, column: int) -> Value:
    cell = row.cells[column]
    if is_number(cell) and ".." not in text_of(cell):
        return table.number(row, column) or 0.0
    try:
        return read_value(text_of(cell))
    except ValueError as error:
        raise refusal(table.place(row, column), str(error)) from None


def pasted_numbers(text: str) -> list[float]:
    """One column, perhaps under a heading, or one line."""
    table, findings, found = Table(from_text(text), {}), ProblemCollector(), []
    if len(table.rows) > 1 and len(table.heads) > 1:
        raise refusal((), "give one column of numbers, or one line")
    for row in table.rows:
        for column in range(len(row.cells)):
            with findings:
                found.append(table.number(row, column))
    refuse_first(findings)
    return [x for x in found if x is not None]
