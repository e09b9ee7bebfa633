"""What each column of a parts list holds, by its heading and its content."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

from fuzzrel.core.errors import ProjectError, listing
from fuzzrel.importers.tables.cells import amount, has_figures, is_nothing, is_number, says, text_of, words
from fuzzrel.importers.tables.other_rows import leave_out_summaries
from fuzzrel.importers.tables.parts_outline import by_item_number, by_level, by_parent
from fuzzrel.importers.tables.reading import UNUSED, Question
from fuzzrel.importers.tables.roles import Assignment, Roles
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.importers.tables.table import Table
from fuzzrel.importers.tables.written_units import has_other_unit, is_unit, unit_in

ROLES = {
    "name": "Name",
    "low": "Low",
    "likely": "Rate or MTBF",
    "high": "High",
    "count": "Quantity",
    "total-count": "Quantity in the whole system",
    "level": "Level or parent",
    "unit-column": "Unit",
    "factor": "Factor on the rate",
    "mode": "Failure mode",
    "share": "Share of the mode",
    "repair-time": "Repair time (MTTR)",
    "test-interval": "Test interval",
    "coverage": "Test coverage",
    "diagnostic-coverage": "Diagnostic coverage",
    "description": "Description",
    "source": "Source",
}
FLAGS = {role: f"--{role}" for role in ROLES}
VALUES = ("low", "likely", "high")

RATE = (
    r"rates?|lambda\w*|λ\w*|fits?|fpmh|fr|afr|ausfallrate|taux|tasa"
    r"|(failures?|fails|f) (per )?(million|10|1e\w*|hour|year|h)"
)
LIFE = r"mt[bt]fd?|mean (life|time (to|between) failures?)"
_LOW = r"low|lower|lowest|min|minimum|lcl|lb"
_HIGH = r"high|higher|upper|highest|max|maximum|ucl|ub"
_LIKELY = r"likely|nominal|nom|typical|typ|peak|mode|mean|median|mid|best|estimate|expected|value"
PLAIN = rf"(({_LOW}|{_HIGH}|{_LIKELY}|most|bound|limit|guess|case|est|\d+) ?)+"
_COUNT = r"qty|qnty|quantity|quantite|qte|cantidad|count|anzahl|menge|stuck(zahl)?|pcs|pieces|(number|no) (of|off|used)"
_FACTOR = r"π\w*|pi ?[a-z]{0,2}|factor|faktor|multiplier|duty|utili[sz]ation|usage|derating"
_SHARE = r"fmd|share|distribution|dist|ratio|fraction|alpha|α|percent(age)?|split|mode|probability"
_NAMES = (
    r"(.* )?(name|part|component|item|equipment|tag|device|assembly|module|lru|bauteil|komponente)( name)?",
    r"(.* )?(ref|refs|refdes|ref des|references?|designators?|id|pn|p n|mpn|(part|item|tag) (no|number))",
    r"(.* )?(description|desc|bezeichnung|designation|type)",
)
_UNRELATED = (
    r"temp(?!s\b)\w*|t[ajc]|ambient|volt\w*|current|power|watts?|rating|size"
    r"|package|footprint|id|serial|item|line|pos|position|index|ref|pn|p n|(part|stock|drawing) (no|number)|code"
    r"|rev|revision|page|sheet|date|year|mttr|mdt|repair|lead time|severity|rpn|sil"
    r"|rank|value|resistance|capacitance|frequency|pressure|speed|load"
)
_UNRELATED_RATIO = (
    r"rated|stress|tolerance|price|cost|mass|weight|pins|coverage|dc|sff|confidence|contribution|of total|availability"
)
_OTHER_DURATION = rf"lead|delivery|mttr|mdt|{LIFE}"
PIECES = r"x|pcs?|ea|each|off|stk?|stuck"
_CLAUSE = r"(?<!per )(?<!in )(section|sect?|clause|paragraph|para|chapter|reference)( (no|nr|number))?$"
# These could change the answer, but no role stands for them.
_UNREADABLE = r"shape|beta|β|weibull|(hours|h|days|cycles|operations) (per |a )?(year|day|week|hour)|level"
_LEVEL = r"((bom|indenture|indent|assembly|explosion|structure) )?(level|lvl|lev)|indenture|\w*stufe|ebene|niveau"
_PARENT = r"parent|assy|nha|next higher|used (on|in)"
SPREAD = r"uncertainty|error factor|ef|sd|std|deviation|plusminus"
ASSEMBLY = r"(sub ?)?(assembly|system)|board|card|module|location|baugruppe"
REPAIR_HEADINGS = {
    "repair-time": r"mttr|mdt|mrt|(repair|restoration) (time|duration)|time to (repair|restor\w+)|mean down ?time",
    "test-interval": r"(proof|test) (interval|period)|pti",
    "diagnostic-coverage": r"diag\w* coverage|dc",
    "coverage": r"coverage|ptc|cpt",
}
VOCABULARY = {
    "low": rf"(.* )?({_LOW})( .*)?",
    "high": rf"(.* )?({_HIGH})( .*)?",
    "mode": r"(.* )?(failure|fault) modes?|ausfallart",
    "likely": rf"(.* )?({RATE}|{LIFE}|{_LIKELY})( .*)?",
    "count": rf"(.* )?({_COUNT})( .*)?|n",
    "name": "|".join(_NAMES[:2]),
    "description": _NAMES[2],
    "source": r"(.* )?(source|quelle|handbook|basis|origin)( .*)?",
    "unit": r"(.* )?(units?|uom|einheit)",
}


class PartsColumns(NamedTuple):
    roles: Roles
    factors: list[int]


def parts_columns(table: Table) -> PartsColumns:
    """Also leaves out the totals, which would hide how the columns are related."""
    given, heads = Assignment(table, ROLES, FLAGS), table.heads
    given.roles.pop("factor", None)
    if "total-count" in given.roles:
        total = given.roles.pop("total-count")
        given.roles |= {"count": total, "total-count": total}
    factors = [c for c, role in table.choices.roles.items() if role == "factor" and c < len(heads)]
    numeric = [c for c in given.free if table.holds_numbers(c)]
    texts = [c for c in given.free if c not in numeric]
    counts = [c for c in numeric if says(_COUNT, heads[c]) or words(heads[c]) in ("n", "units")]
    counts += [c for c in texts if says("qty|quantity", heads[c]) and table.role_of(heads[c]) == "count"]
    counts += [c for c in texts if all(re.fullmatch(r"[x×] ?\d+", text_of(cell)) for cell in table.filled(c))]
    values = _value_columns(table, numeric, counts)
    given.give("count", [c for c in counts if c not in values and not says("spares?|stock|pins|failures", heads[c])])
    chosen = [given.roles[role] for role in VALUES if role in given.roles]
    leave_out_summaries(table, [*chosen, *values], given.roles.get("count"))

    given.give("mode", [c for c in texts if table.role_of(heads[c]) == "mode" or words(heads[c]) == "mode"][:1])
    if "mode" in given.roles:
        shares = [c for c in numeric if says(_SHARE, heads[c]) or words(heads[c]) == ""]
        given.give("share", [c for c in shares if c not in values][:1])
    possible_factors = [c for c in numeric if c in given.free and c not in values and says(_FACTOR, heads[c])]
    possible_factors = [c for c in possible_factors if not says(SPREAD, heads[c])]
    if not given.is_told("likely"):
        factors += _drop_derived(given, values, possible_factors)
    _give_values(given, [c for c in values if c in given.free])
    given.give("unit-column", [c for c in texts if _holds_units(table, c)])
    _give_level(given)
    _give_name(given)
    for role in ("description", "source"):
        given.give(role, [c for c in texts if c in given.free and table.role_of(heads[c]) == role][:1])
    _give_repairs(given, [c for c in numeric if c not in possible_factors])
    for column in list(given.free):
        if doubt := _doubt(given, column, column in numeric, column in possible_factors):
            why, roles = doubt
            roles = [role for role in roles if role == "factor" or given.is_open(role)]
            flags = listing([*(FLAGS[role] for role in roles), "--ignore"], "or")
            options = {role: ROLES[role] for role in roles} | {UNUSED: "Not used"}
            table.ask(Question("role", f"{table.title(column)} {why}", options, flags, column))
    return PartsColumns(given.roles, factors)


def number_in(table: Table, row: Row, column: int | None) -> float:
    """NaN where there is none. A percentage is a fraction."""
    with suppress(ProjectError):
        if column is not None and not is_nothing(cell := table.cell(row, column)):
            value, unit = table.amount(row, column, cell)
            return value / 100 if unit == "%" or re.search("%|percent", table.heads[column].lower()) else value
    return math.nan


def written_quantity(table: Table, row: Row, column: int) -> tuple[float, str]:
    """The number and the word after it, in a cell such as `4`, `x4` or `4 pcs`."""
    cell = table.cell(row, column)
    return table.amount(row, column, cell.lstrip("x× ") if isinstance(cell, str) else cell)


def filled_down(table: Table, column: int) -> list[str]:
    """Each row's text, or the last one above it."""
    texts = [""]
    for row in table.rows:
        texts.append(text_of(table.cell(row, column)) or texts[-1])
    return texts[1:]


def _label(heading: str) -> str:
    return words(re.sub(r"[(\[].*", "", heading))


def _value_columns(table: Table, numeric: Sequence[int], counts: Sequence[int]) -> list[int]:
    """The columns that could hold a rate or an MTBF, or a bound of one."""
    if not table.has_heads:
        return list(numeric) if len(numeric) in (1, 3) else []
    named, plain = [], []
    for column in numeric:
        head = table.heads[column]
        unit = unit_in(head).unit
        if says(r"(repair|flow|data|baud|test|demand|labou?r) rate|contribution|of total|share|coverage", head):
            continue
        if says(f"{RATE}|{LIFE}", head) or (unit and unit.dimension < 0 and column not in counts):
            named.append(column)
        elif re.fullmatch(PLAIN, _label(head)) and not (says("mode", head) and "%" in head):
            plain.append(column)
    if any(not says(f"{_LOW}|{_HIGH}", table.heads[c]) for c in named):
        # Beside a rate, a bare "Value" is the part's resistance, and "Max (V)" its rating.
        plain = [c for c in plain if _label(table.heads[c]) != "value"]
        plain = [c for c in plain if unit_in(table.heads[c]).unit or not re.search(r"[(\[]", table.heads[c])]
        lows = [c for c in plain if _bound(table.heads[c]) == "low" and not re.search(r"[(\[]", table.heads[c])]
        if any(all(not number_in(table, row, c) > 0 for row in table.rows) for c in lows):
            plain = []  # more like temperatures than bounds of a rate
    return sorted(named + plain)


def _bound(heading: str) -> str:
    label = _label(heading) if says(f"{_LOW}|{_HIGH}", _label(heading)) else words(heading)
    label = re.sub(r"(per|in) min\b|(low|high) (demand|temp\w*|stress)", "", label)
    return "low" if says(_LOW, label) else "high" if says(_HIGH, label) else "likely"


def _give_values(given: Assignment, values: Sequence[int]) -> None:
    table = given.table
    if not table.has_heads:
        for role, column in zip(VALUES if len(values) == 3 else ["likely"], values, strict=False):
            given.give(role, [column])
        return
    for role in VALUES:
        columns = [c for c in values if _bound(table.heads[c]) == role]
        given.give(role, columns)
        given.free = [c for c in given.free if c not in columns]


def _give_repairs(given: Assignment, numeric: Sequence[int]) -> None:
    """From the columns that the rates leave over. A coverage means something only beside a test interval."""
    table = given.table
    for role, heading in REPAIR_HEADINGS.items():
        columns = [c for c in numeric if c in given.free and says(heading, table.heads[c])]
        if role == "diagnostic-coverage" and columns and given.is_open(role) and _is_undetected(given):
            table.notes.append(
                f"The rates are of undetected failures, so {table.title(columns[0])} is not applied again."
            )
            continue
        if role == "repair-time" and len(columns) > 1:
            continue  # no question, since the rates can be read without it; the notes list them as not used
        if "coverage" not in role or "test-interval" in given.roles:
            given.give(role, columns)


def _is_undetected(given: Assignment) -> bool:
    """λDU is already λD (1 − DC)."""
    heads = [given.table.heads[given.roles[role]] for role in VALUES if role in given.roles]
    return any(says(r"(λ|lambda|l)? ?du|undetected|unrevealed|unerkannt\w*|non detect\w*", head) for head in heads)


def _drop_derived(given: Assignment, values: Sequence[int], factors: Sequence[int]) -> list[int]:
    """Sets aside the columns that were worked out from others. Returns the factors still to be applied."""
    table = given.table
    rows = table.rows[:300]

    def numbers(column: int | None) -> list[float]:
        return [1.0 if column is None else number_in(table, row, column) for row in rows]

    def is_product(result: int, *terms: int | None, scales: Sequence[float] = (1.0,)) -> bool:
        pairs = zip(numbers(result), map(math.prod, zip(*map(numbers, terms), strict=True)), strict=True)
        known = [(a, b) for a, b in pairs if not math.isnan(a + b)]
        return bool(known) and any(all(math.isclose(a, b * s, rel_tol=0.02) for a, b in known) for s in scales)

    count, share, applied = given.roles.get("count"), given.roles.get("share"), list[int]()
    central = [c for c in values if _bound(table.heads[c]) == "likely"][:8]
    for base, result in permutations(central, 2):
        if base not in given.free or result not in given.free:
            continue
        is_reciprocal = says(LIFE, table.heads[result]) and not says(LIFE, table.heads[base])
        if is_reciprocal:
            products = [a * b for a, b in zip(numbers(base), numbers(result), strict=True)]
            is_whole = all(is_nothing(table.cell(row, result)) for row in table.rows if table.cell(row, base) == "")
            known = [x for x in products if x > 0]
            is_constant = len(known) > 1 and max(known) < 1.05 * min(known)
            has_unit = unit_in(table.heads[base], True).unit or not unit_in(table.heads[result]).text
            dropped = [result if has_unit else base] if is_whole and is_constant else []
        elif unit_in(table.heads[base], True).unit != unit_in(table.heads[result], True).unit and all(
            unit_in(table.heads[c], True).unit for c in (base, result)
        ):
            dropped = []
        elif factors and is_product(result, base, *factors):
            dropped = [base, *factors]
        elif is_product(result, base, count):
            dropped = [result]
        elif factors and is_product(result, base, count, *factors):
            dropped, applied = [result, *factors], list(factors)
        elif share is not None and any(is_product(result, base, share, n, scales=(1, 0.01)) for n in (None, count)):
            dropped = [result]
        else:
            dropped = []
        given.free = [c for c in given.free if c not in dropped]
    return applied


def _holds_units(table: Table, column: int) -> bool:
    cells = [text_of(cell) for cell in table.distinct(column)[:50]]
    understood = sum((is_unit(cell) and len(cell) > 1) or cell in ("h", "a") for cell in cells)
    if table.role_of(table.heads[column]) == "unit" or says("units?", table.heads[column]):
        return understood > 0 or any(says("per", cell) or "/" in cell[:2] for cell in cells)
    return 2 * understood > len(cells)


def _give_level(given: Assignment) -> None:
    """The column that says which assembly a row is in. Where several do, they are taken to agree."""
    table = given.table
    for column in list(given.free) if given.is_open("level") else []:
        head = table.heads[column]
        is_dotted = any(re.fullmatch(r"\.\.+\d+", text_of(cell)) for cell in table.distinct(column))
        if re.fullmatch(_LEVEL, _label(head)) or is_dotted:
            is_level = by_level(table, column) is not None or bool(by_item_number(table, column))
        else:
            is_measure = says(f"{_FACTOR}|{_CLAUSE}|rev|revision|version|price|cost|value", head) or re.search(
                r"[(\[]", head
            )
            is_level = not is_measure and bool(by_item_number(table, column))
        if is_level or (says(f"{_PARENT}|{ASSEMBLY}", head) and by_parent(table, column)):
            given.give("level", [column])
            given.free = [c for c in given.free if c != column]
    for column in [c for c in given.free if not table.holds_numbers(c)] if given.is_open("level") else []:
        if len(table.distinct(column)) < len(table.filled(column)) and by_parent(table, column):
            given.doubt(column, "names other rows, which may be assemblies", ["level"])


def _give_name(given: Assignment) -> None:
    """The most usual heading among the columns that tell the parts apart."""
    table = given.table

    def rank(column: int) -> tuple[bool, bool, bool, float]:
        label = _label(table.heads[column])
        usual = next((i for i, pattern in enumerate(_NAMES) if re.fullmatch(pattern, label)), len(_NAMES))
        if "mode" in given.roles:
            keys = list(zip(filled_down(table, column), filled_down(table, given.roles["mode"]), strict=True))
        else:
            keys = [(text_of(table.cell(row, column)), "") for row in table.rows]
        is_repeated = len(set(keys)) < len(keys) or not all(name for name, _ in keys)
        return (
            usual == len(_NAMES),
            is_repeated,
            all(map(is_number, table.filled(column))),
            usual + says(ASSEMBLY, label) / 2,
        )

    ranks = {c: rank(c) for c in given.free}
    columns = [c for c in given.free if not (ranks[c][0] and all(map(has_figures, table.filled(c))))]
    given.give("name", sorted(columns, key=ranks.__getitem__)[:1])


def _doubt(given: Assignment, column: int, is_numeric: bool, is_factor: bool) -> tuple[str, list[str]] | None:
    """Why an unused column is a question, and the roles that it may have."""
    table, head = given.table, given.table.heads[column]
    unread = "could change the answer, but is not read; confirm that"
    times = [role for role in ("repair-time", "test-interval") if given.is_open(role)]
    if times and is_numeric and _holds_durations(table, column) and not says(_OTHER_DURATION, head):
        return "holds times that may be of repairs or of tests; say what it holds", times
    if "test-interval" in times and says(r"proof test\w*|test (interval|period|frequency)", head):
        return None if says(REPAIR_HEADINGS["coverage"], head) else (unread, ["test-interval"])
    if not is_numeric:
        # Under a heading in their language, these may say which parts are fitted.
        return (unread, []) if any(words(cell) in ("nein", "non", "nee") for cell in table.distinct(column)) else None
    if not _could_matter(given, column):
        return None
    if says(_UNREADABLE, head):
        return unread, []
    roles = ["factor"] if is_factor else ["count", "factor", *VALUES]
    if not is_factor and by_level(table, column):
        roles.append("level")
    return "holds numbers that could change the rates; say what it holds", roles


def _holds_durations(table: Table, column: int) -> bool:
    head = table.heads[column]
    texts = [found[1] for cell in table.distinct(column)[:50] if (found := amount(text_of(cell)))]
    is_calendar = not re.search(r"[(\[]", head) and says("year|month|week|day|jahr", head)
    if not is_calendar:
        texts.insert(0, head)
    return any((unit := unit_in(text).unit) and unit.dimension == 1 for text in texts)


def _could_matter(given: Assignment, column: int) -> bool:
    """Whether a column of numbers could be a quantity, a factor or a rate."""
    table = given.table
    head, numbers = table.heads[column], [number_in(table, row, column) for row in table.rows[:500]]
    numbers, cells = [x for x in numbers if not math.isnan(x)], table.filled(column)[:500]
    if all(x == 1 for x in numbers) or says(SPREAD, head):
        return False
    if says(f"{_FACTOR}|{_UNREADABLE}", head):
        return True
    is_numbering = len(numbers) > 2 and numbers == [numbers[0] + i for i in range(len(numbers))]
    if is_numbering and (column == 0 or words(head) in ("no", "nr", "number")):
        return False
    if len(set(numbers)) == len(numbers) > 2 and says("material|article|artikel\\w*|\\w+nummer", head):
        return False
    if has_other_unit(head):
        return False
    # "Power" is unrelated, but "Power-on time (%)" and "Valves per line" are not.
    is_share = "%" in head or any(text_of(cell).endswith("%") for cell in cells)
    unrelated = _UNRELATED_RATIO if is_share or says("per", head) else f"{_UNRELATED}|{_UNRELATED_RATIO}|{_CLAUSE}"
    is_plain = is_share or any(is_number(cell) or says(rf"^\d+ ?({PIECES})$", cell) for cell in cells)
    return is_plain and not says(unrelated, head)
