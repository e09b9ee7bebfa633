"""Which rows of a parts list belong to which part, and how many pieces each part stands for."""

import math
import re
from collections.abc import Sequence
from itertools import accumulate

from fuzzrel.core.errors import ProblemCollector, listing, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.cells import says, text_of, words
from fuzzrel.importers.tables.parts_assemblies import Assemblies
from fuzzrel.importers.tables.parts_columns import ASSEMBLY, PIECES, filled_down, number_in, written_quantity
from fuzzrel.importers.tables.reading import ONLY_TEXT, Question
from fuzzrel.importers.tables.roles import Roles
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.importers.tables.table import Table
from fuzzrel.importers.tables.text_files import WESTERN, looks_garbled
from fuzzrel.modelling.diagram import MAX_QUANTITY

_NOT_FITTED = (
    r"dn[pfi]|do not (populate|fit|place|install)|not (fitted|populated|installed|mounted)|no ?fit"
    r"|(nicht |un)(bestuck|verbaut)\w*|non (monte|equipe|cable)e?s?"
)
_SEVERAL = r"x ?\d+|\d+ ?(x|off|pcs|units|stk|stuck)|(qty|quantity) \d+"
_MAX_MEMBERS = 200


def leave_out_headings(table: Table, roles: Roles, assemblies: Assemblies) -> list[str]:
    """A name that stands alone heads a section, or is a part whose figures were forgotten. Returns the warning."""
    names = {}
    for row in table.sheet.rows:
        name = table.cell(row, roles["name"])
        if isinstance(name, str) and name and sum(cell != "" for cell in row.cells) == 1:
            names[row.number] = name
    if "count" in roles:
        alone = [row.number for row in table.rows if row.number in names]
        table.leave_out({number: f'{ONLY_TEXT} "{names[number][:30]}"' for number in alone})
    last = table.rows[-1].number if table.rows else 0
    for number, name in names.items():
        if (
            number < last
            and table.left_out.get(number, "").startswith(ONLY_TEXT)
            and says(_SEVERAL, name.replace("×", " x"))
        ):
            text = f'Row {number}, "{name[:40]}", may multiply the rows below it; give it a quantity and indent them'
            flags = f"or go on without that: --skip-row {number}"
            table.ask(Question("row", text, {"skip": "Go on without that"}, flags, row=number))
    names = {number: name for number, name in names.items() if number not in assemblies.members}
    dropped = [
        f'"{name[:30]}" (row {number})'
        for number, name in names.items()
        if table.left_out.get(number, "").startswith(ONLY_TEXT) and (number < last or len(name.split()) < 4)
    ]
    return [f"No rate is given for {listing(dropped, most=5)}. If that is a part, it is missing."] if dropped else []


def _told_apart(table: Table, roles: Roles, names: list[str], lines: Sequence[Sequence[Row]]) -> list[str]:
    """A name that is in several assemblies gets that of its own: `Fuse (PSU)`. `lines` are each row's assemblies."""
    columns = [c for c, head in enumerate(table.heads) if says(ASSEMBLY, head) and c not in roles.values()]
    columns = [c for c in columns if not table.holds_numbers(c)]
    if any(lines):
        paths = [" / ".join(text_of(table.cell(row, roles["name"])) for row in line[::-1]) for line in lines]
    elif columns:
        paths = filled_down(table, columns[0])
    else:
        return names
    pairs = list(zip(names, paths, strict=True))
    homes: dict[str, set[str]] = {}
    for name, assembly in pairs:
        homes.setdefault(name, set()).add(assembly)
    return [f"{name} ({assembly})" if name and assembly and len(homes[name]) > 1 else name for name, assembly in pairs]


def _ask_about_assemblies(table: Table, roles: Roles, names: Sequence[str]) -> None:
    """An assembly whose rate is the sum of the rows next to it would count them twice."""
    rates = [number_in(table, row, roles.get("likely")) for row in table.rows]
    counts = [number_in(table, row, roles.get("count")) for row in table.rows]
    lines = [rate * (1 if math.isnan(count) else count) for rate, count in zip(rates, counts, strict=True)]
    has_levels = any(says("level|lvl|indenture", head) for head in table.heads)
    for index, row in enumerate(table.rows):
        checkpoint()
        if row.number in table.choices.rows or not (has_levels or says(f"{ASSEMBLY}|assy", names[index])):
            continue
        below, above = lines[index + 1 : index + _MAX_MEMBERS], lines[max(0, index - _MAX_MEMBERS) : index]
        sums = [*list(accumulate(below))[1:], *list(accumulate(reversed(above)))[1:]]
        if any(math.isclose(total, rates[index], rel_tol=1e-3) for total in sums):
            text = f"The rate in row {row.number} is the sum of the rows next to it; say whether it is a part"
            flags = f"--skip-row {row.number} or --keep-row {row.number}"
            table.ask(Question("row", text, {"skip": "Leave it out", "keep": "It is a part"}, flags, row=row.number))


def rows_by_part(
    table: Table, roles: Roles, assemblies: Assemblies, findings: ProblemCollector
) -> dict[str, list[Row]]:
    """A part has one row, or one for each of its failure modes."""
    column, mode = roles["name"], roles.get("mode")
    own_names = [text_of(table.cell(row, column)) for row in table.rows]
    names = own_names if mode is None else filled_down(table, column)
    for name, row in zip(own_names, table.rows, strict=True):
        if WESTERN in table.sheet.notes and looks_garbled(name):
            cause = "the file is not Unicode, and this name looks garbled; say which encoding it has (--encoding)"
            findings.add(table.place(row, column), cause)
    lines: list[list[Row]] = []
    for name, row in zip(own_names, table.rows, strict=True):
        # A further failure mode is in the assembly of its part.
        is_further = lines and mode is not None and not name
        lines.append(lines[-1] if is_further else assemblies.above(row))
    names = _told_apart(table, roles, names, lines)
    if not assemblies.members:
        _ask_about_assemblies(table, roles, names)
    absent = {
        name for name, row in zip(names, table.rows, strict=True) if number_in(table, row, roles.get("count")) == 0
    }
    ticks = [c for c, head in enumerate(table.heads) if says("fitted|populated?|installed|included?|mounted", head)]
    crosses = [c for c, head in enumerate(table.heads) if says(f"{_NOT_FITTED}|excluded?", head)]
    groups: dict[str, list[Row]] = {}
    unused = {}
    for name, row, line in zip(names, table.rows, lines, strict=True):
        checkpoint()
        count, *outer = (number_in(table, own, roles.get("count")) for own in (row, *line))
        if 0 in (count, *outer) or (name in absent and math.isnan(count) and mode is not None):
            unused[row.number] = "a quantity of 0"
            continue
        is_marked = False
        for own in (row, *line):
            is_marked |= any(isinstance(cell, str) and says(_NOT_FITTED, cell) for cell in own.cells)
            is_marked |= any(words(table.cell(own, c)) in ("no", "n", "false") for c in ticks if c not in crosses)
            is_marked |= any(words(table.cell(own, c)) in ("yes", "y", "x", "true", "1") for c in crosses)
        if is_marked and row.number not in table.choices.rows:
            text = f"Row {row.number} is marked as not fitted; say whether it counts"
            flags = f"--skip-row {row.number} or --keep-row {row.number}"
            table.ask(Question("row", text, {"skip": "Leave it out", "keep": "It counts"}, flags, row=row.number))
        twin = next((r for r in groups.get(name, []) if table.cell(r, mode) == table.cell(row, mode)), None)
        if not name:
            findings.add(table.place(row, column), "a name is missing")
        elif twin:
            findings.add(table.place(row, column), f'"{name[:60]}" is listed twice, first in row {twin.number}')
        else:
            groups.setdefault(name, []).append(row)
    table.left_out |= unused
    table.leave_out({})
    return groups


def quantity_of(table: Table, rows: Sequence[Row], roles: Roles) -> int:
    if "count" not in roles:
        return max(_designators(text_of(cell)) for cell in rows[0].cells)
    column, counts = roles["count"], set()
    for row in [row for row in rows if table.cell(row, column) != ""] or rows[:1]:
        if table.cell(row, column) == "":
            raise refusal(table.place(row, column), "the quantity is missing")
        count, unit = written_quantity(table, row, column)
        is_pieces = re.fullmatch(f"({PIECES})?", words(unit))
        if not is_pieces or count != int(count) or not 1 <= count <= MAX_QUANTITY:
            raise refusal(table.place(row, column), f"a quantity is a whole number from 0 to {MAX_QUANTITY:,}")
        counts.add(int(count))
    if len(counts) > 1:
        raise refusal(table.place(rows[0], column), "the rows of this part give different quantities")
    return counts.pop()


def _designators(text: str) -> int:
    """How many pieces a cell such as `R1, R2, R5-R8`, `2 x Relay` or `Fuse (x4)` names. Any other cell names one."""
    if times := re.search(r"^(\d{1,6}) ?[x×] [^\W\d]|[^\W\d] \(?[x×] ?(\d{1,6})\)?$", text):
        return max(1, int(times[1] or times[2]))
    items = re.split(r"[,; ]+", re.sub(r" ?(-|–|\.\.) ?", "-", text))
    found = [match for item in items if (match := re.fullmatch(r"([A-Z]{1,3})(\d{1,4})(?:-\1(\d{1,4}))?", item))]
    if len(found) < len(items) or len({match[1] for match in found}) > 1:
        return 1
    return sum(abs(int(match[3] or match[2]) - int(match[2])) + 1 for match in found)
