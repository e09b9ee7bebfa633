"""Components from a parts list: one a row, with a low, likely and high failure rate or MTBF."""

import re
from typing import NamedTuple

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import ProblemCollector, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.old_table import Roles, Table, is_number, refuse_first, text_of, words
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.modelling.value_text import from_points
from fuzzrel.models.lifetime import Lifetime

VOCABULARY = {
    "total": r"(grand |sub ?)?(totals?|sum|summe|gesamt)",
    "low": r"(.* )?(low|lower|lowest|min|minimum)( .*)?",
    "high": r"(.* )?(high|higher|upper|highest|max|maximum)( .*)?",
    "likely": r"(.* )?(likely|nominal|typical|peak|mode|mean|median|mid|rate|lambda|λ|mt[bt]f|fits?|fpmh|value)( .*)?",
    "name": r"(.* )?(name|part|component|item|equipment|tag)( name)?",
}
ROLES = {"name": "Name", "low": "Low", "likely": "Likely", "high": "High"}
QUANTITIES = {
    "mtbf": "MTBF",
    "rate": "Failure rate per unit of time",
    "per-million": "Failure rate per million",
    "fit": "Failure rate per thousand million (FIT)",
}
_POWERS = {"per-million": -6, "fit": -9}


class PartsList(NamedTuple):
    components: dict[str, Lifetime]
    notes: list[str]


def guess_roles(table: Table) -> Roles:
    roles = {role: columns[0] for role, columns in table.named_roles().items() if len(columns) == 1}
    spare = [c for c in range(len(table.heads)) if c not in roles.values() and table.filled(c)]
    numeric = [c for c in spare if all(map(is_number, table.filled(c)))]
    if "name" not in roles and (texts := [c for c in spare if c not in numeric]):
        roles["name"] = texts[0]
    if not table.has_heads and len(numeric) == 3:
        roles.update(zip(("low", "likely", "high"), numeric, strict=True))
    return roles


def guess_quantity(table: Table, roles: Roles) -> str | None:
    """None unless the headings say it, since a rate taken for an MTBF turns the answer over."""
    heads = " ".join(words(table.heads[column]) for role, column in roles.items() if role != "name")
    is_life, is_rate = (
        bool(re.search(rf"\b({known})\b", heads)) for known in ("mtbf|mttf", "rate|lambda|λ|fits?|fpmh")
    )
    if is_life == is_rate or (is_life and re.search(r"\d|years?\b|days?\b|thousand|[mb]illion", heads)):
        return None
    if is_life or re.search(r"\b(fits?|billion|10 ?9|1e9|1e 9)\b", heads):
        return "mtbf" if is_life else "fit"
    if re.search(r"\b(fpmh|million|10 ?6|1e6|1e 6)\b", heads):
        return "per-million"
    return None if re.search(r"[02-9]|thousand|year|day", heads) else "rate"


def parts_list(table: Table, roles: Roles, quantity: str | None = None) -> PartsList:
    if "name" not in roles or ("likely" not in roles and not {"low", "high"} <= roles.keys()):
        raise refusal((), "say which columns hold the name and the low, likely and high values (--name, --likely)")
    if not (quantity := quantity or guess_quantity(table, roles)):
        raise refusal((), "the headings do not say whether these are failure rates or MTBFs; say which (--quantity)")
    findings, components = ProblemCollector(), dict[str, Lifetime]()
    table.require_whole_rows(findings)
    for row in table.rows:
        checkpoint()
        with findings:
            name = text_of(table.cell(row, roles["name"]))
            if not name or name in components:
                raise refusal(
                    table.place(row, roles["name"]), f'"{name}" is listed twice' if name else "a name is missing"
                )
            if table.sheet.notes and re.search(r"[^\0-\x7f]{2}", name):
                cause = "the file is not Unicode, and this name looks garbled; say which encoding it has (--encoding)"
                raise refusal(table.place(row, roles["name"]), cause)
            components[name] = _part(table, row, roles, quantity)
    refuse_first(findings)
    told = f"{counted(len(components), 'component')}, given as: {QUANTITIES[quantity]}."
    return PartsList(components, [told, *table.notes, *table.note_unused(roles)])


def _part(table: Table, row: Row, roles: Roles, quantity: str) -> Lifetime:
    given = {role: x for role in ("low", "likely", "high") if (x := table.number(row, roles.get(role))) is not None}
    place = table.place(row, roles["likely" if "likely" in roles else "low"])
    if ("low" in given) != ("high" in given) or not given:
        raise refusal(place, "give a likely value, both bounds, or all three")
    points = [float(f"{x * 10.0 ** _POWERS.get(quantity, 0):.15g}") for x in given.values()]
    if points != sorted(points):
        raise refusal(place, "the low, likely and high values are out of order")
    if points[0] < 0 or (quantity == "mtbf" and not points[0]):
        raise refusal(place, "an MTBF must be above 0" if quantity == "mtbf" else "a rate must be 0 or more")
    value = from_points(points) if points[0] < points[-1] else points[0]
    return Lifetime(distribution="exponential").replace(**{"mean" if quantity == "mtbf" else "rate": value})
