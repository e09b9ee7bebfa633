"""Life data from a table in any of the usual layouts."""

import re
from typing import Any, NamedTuple

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import ProblemCollector, listing, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.tables.old_table import Roles, Table, refuse_first, text_of, words
from fuzzrel.importers.tables.sheets import Row
from fuzzrel.modelling.value_text import from_points, read_value
from fuzzrel.modelling.values import Value
from fuzzrel.models.life_data.rows import LifeRow, check_size

_TIMES = (
    "time|times|t|x|ttf|life|lives|lifetime|lifetimes|age|hours|hour|hrs|h|days|weeks|months|years|cycles|kilocycles"
    "|km|miles|mileage|distance|duration|survival|revolutions|zeit|lebensdauer|stunden|temps|duree|tiempo"
)
# The words that may stand beside "lower" or "entry" and leave it a time.
_ABOUT = rf"( ?\b({_TIMES}|bound|limit|value|interval|failure|failed|at|of|late|left)\b ?)*"
VOCABULARY = {
    "total": r"(grand |sub ?)?(totals?|sum|summe|gesamt|mean|average|median|mttf|mtbf|std|stdev|min|max|count)( \D*)?",
    "entry": rf"{_ABOUT}(entry|entered|truncation|truncated|tl){_ABOUT}|age at start|start age",
    "lower": rf"{_ABOUT}(lower|low|left|min|minimum|from|after|xl|earliest|start|last inspect\w*){_ABOUT}",
    "upper": rf"{_ABOUT}(upper|high|right|max|maximum|xr|latest|end|until){_ABOUT}|to",
    "width": rf"(half )?(width|spread|plusminus|tolerance|uncertainty){_ABOUT}",
    "count": r"n|counts?|qty|quantity|freq|frequency|weights?|anzahl|units|(number|no|num) (of|in|failed)( .*)?",
    "state": r"state|status|type|event|events|fail|failed|failure|c|cens|censor\w*( \w+)?|right censored|suspen\w+"
    r"|running|observed|dead|delta|flag|result|outcome|f s|f or s|state f or s|(event|failure) (type|indicator)"
    r"|zustand",
    "time": rf"(.* )?({_TIMES})( .*)?|centre|center|likely|most likely|peak|failures",
}
ROLES = {
    "time": "Time",
    "state": "Failed or running",
    "count": "Count",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "width": "Width (±)",
    "entry": "Entry age",
}

_FAILED = (
    r"f|fail|failed|failure|failures|exact|event|dead|died|broken|observed|uncensored|interval( censored)?|i|ausfall"
)
_LEFT = r"left( censored)?|l|found failed"
_RUNNING = (
    r"s|c|r|susp\w*|censored|right( censored)?|running|still running|surviv\w+|alive"
    r"|ok|pass|passed|working|operating|runout"
)
_FLAGS = {
    "1": True,
    "1 0": True,
    "true": True,
    "yes": True,
    "y": True,
    "0": False,
    "0 0": False,
    "false": False,
    "no": False,
    "n": False,
}
_ONE_FAILED = r"event|events|fail|failed|failure|observed|dead|delta|status|(event|failure) indicator"
_ONE_RUNNING = r"(right )?censored|suspen\w+|running"


class LifeTable(NamedTuple):
    rows: tuple[LifeRow, ...]
    notes: list[str]
    """The first says how many failures and survivors were read."""


def guess_roles(table: Table) -> Roles:
    """A role that several columns could have is left open."""
    named = table.named_roles()
    roles = {role: columns[0] for role, columns in named.items() if len(columns) == 1}
    if "upper" in roles and "lower" not in roles and "time" not in named:
        roles["time"] = roles.pop("upper")
    spare = [c for c in range(len(table.heads)) if table.filled(c) and not any(c in own for own in named.values())]
    if "state" in roles and "time" not in roles and not _is_state(table, roles["state"]) and not spare:
        return {"time": roles.pop("state"), **roles}
    if "state" not in roles and len(states := [c for c in named.get("state", spare) if _is_state(table, c)]) == 1:
        roles["state"] = states[0]
    # Such a column is not passed over, though only some of its cells can be read.
    telling = [
        c for c in spare if any(re.fullmatch(r"censored|susp\w+|running|survived", words(x)) for x in table.filled(c))
    ]
    if "state" not in roles and telling:
        roles["state"] = telling[0]
    if (
        "count" in roles
        and re.search(r"[(\[]", head := table.heads[roles["count"]])
        and re.match("freq|weight", words(head))
    ):
        del roles["count"]  # with a unit, it is a physical quantity
    numeric = [
        c for c in spare if c not in roles.values() and any(re.search(r"^\W*\d", text_of(x)) for x in table.filled(c))
    ]
    if "time" not in named and "time" not in roles and "lower" not in roles and len(numeric) == 1:
        roles["time"] = numeric[0]
    return roles


def _is_state(table: Table, column: int) -> bool:
    known = f"{_FAILED}|{_LEFT}|{_RUNNING}|{'|'.join(_FLAGS)}"
    return all(re.fullmatch(known, words(cell)) for cell in set(table.filled(column)))


def uses_flags(table: Table, roles: Roles) -> bool:
    return "state" in roles and any(words(cell) in _FLAGS for cell in set(table.filled(roles["state"])))


def meaning_of_one(table: Table, roles: Roles) -> str | None:
    """`failed` or `running`, if the heading leaves no doubt."""
    head = words(table.heads[roles["state"]]) if "state" in roles else ""
    if re.search(r"\b[01]\b", head):
        # "1 = failed, 0 = censored" and "failed = 1, censored = 0" pair each digit with a different neighbour.
        text, word = table.heads[roles["state"]].lower(), r"(fail|event|cens|susp|running)\w*"
        pairs = re.findall(rf"\b([01]) ?[=:] ?{word}", text) + [
            pair[::-1] for pair in re.findall(rf"{word} ?[=:] ?([01])\b", text)
        ]
        told = {"failed" if (digit == "1") == (meaning in ("fail", "event")) else "running" for digit, meaning in pairs}
        return told.pop() if len(told) == 1 else None
    return "failed" if re.fullmatch(_ONE_FAILED, head) else "running" if re.fullmatch(_ONE_RUNNING, head) else None


def require_settled(table: Table, roles: Roles, told: set[str]) -> None:
    """Where nobody looks at a preview, a column that may matter is not passed over."""
    for role, columns in table.named_roles().items():
        if role not in roles and role not in told and not set(columns) & set(roles.values()) and len(columns) > 1:
            titles = listing(map(table.title, columns), "or")
            raise refusal((), f"{titles} could each hold the {ROLES[role].lower()}; say which (--{role})")


def life_table(table: Table, roles: Roles, one_means: str | None = None) -> LifeTable:
    if "time" not in roles and not {"lower", "upper"} <= roles.keys():
        raise refusal((), "it is not clear which column holds the times; say which (--time)")
    if "time" in roles and "upper" in roles and ("lower" not in roles or "width" in roles):
        raise refusal((), "a time goes with both bounds or with a width, not with this mixture")
    one_means = one_means or meaning_of_one(table, roles)
    notes = ["; ".join(f"{ROLES[role]}: {table.title(roles[role])}" for role in ROLES if role in roles) + "."]
    if uses_flags(table, roles):
        title = table.title(roles["state"])
        if not one_means:
            raise refusal(
                (), f"in {title}, does 1 mean failed or still running? Both are in use; say which (--one-means)"
            )
        notes.append(f"In {title}, 1 means {one_means}.")
    if "width" in roles:
        notes.append("The width is the spread on each side of the time.")
    if "lower" in roles:
        is_fuzzy = "time" in roles and "upper" in roles
        notes.append(
            "The bounds are those of a fuzzy time." if is_fuzzy else "Each failure lies between its two bounds."
        )
    findings, rows = ProblemCollector(), []
    table.require_whole_rows(findings)
    filled = [row for row in table.rows if any(table.cell(row, column) != "" for column in roles.values())]
    if "count" not in roles:  # a row with a count of 0 is left out
        check_size(len(filled), 0, ())
    for row in filled:
        checkpoint()
        with findings:
            rows += _life_rows(table, row, roles, one_means == "failed")
    refuse_first(findings)
    check_size(len(rows), sum(not isinstance(row.time, float) for row in rows), ())
    return LifeTable(tuple(rows), [tally(rows), *notes, *table.notes, *table.note_unused(roles)])


def tally(rows: list[LifeRow] | tuple[LifeRow, ...]) -> str:
    failures = sum(row.count for row in rows if row.state == "failed")
    return f"{counted(failures, 'failure')} and {counted(sum(row.count for row in rows) - failures, 'survivor')}."


def _state(table: Table, row: Row, column: int, one_failed: bool) -> str:
    cell = table.cell(row, column)
    word = "" if text_of(cell).startswith("-") else words(cell)
    if word in _FLAGS:
        return "failed" if _FLAGS[word] == one_failed else "running"
    for state, pattern in (("failed", _FAILED), ("left", _LEFT), ("running", _RUNNING)):
        if re.fullmatch(pattern, word):
            return state
    shown = f'"{text_of(cell)[:30]}" does not say' if cell != "" else "the cell is empty, but must say"
    raise refusal(
        table.place(row, column), f"{shown} whether the unit failed; use F and S, failed and running, or 1 and 0"
    )


def _life_rows(table: Table, row: Row, roles: Roles, one_failed: bool) -> list[LifeRow]:
    def number(role: str) -> float | None:
        if role == "upper" and words(table.cell(row, roles.get(role))) in ("inf", "infinity", "na", "n a", "nan", ""):
            return None
        if (value := table.number(row, roles.get(role))) is not None and value < 0:
            raise refusal(table.place(row, roles[role]), "it must be 0 or more")
        return value

    def wrong(role: str, cause: str) -> Exception:
        return refusal(table.place(row, roles[role]), cause)

    state = _state(table, row, roles["state"], one_failed) if "state" in roles else None
    lower, upper, count = number("lower"), number("upper"), number("count")
    if "count" in roles and (count is None or count != int(count) or count > 1e15):
        raise wrong("count", "a whole number is needed")
    fields: dict[str, Any] = {"count": 1 if count is None else int(count), "entry": number("entry") or 0.0}
    if "time" not in roles:
        if lower is None and upper is None:
            raise wrong("lower", "a time is missing")
        if upper is not None and upper < (lower or 0):
            raise wrong("upper", "it is below the lower bound")
        if state and (state == "running") != (upper is None) and upper != lower:
            raise wrong("state", "it disagrees with the bounds: only a running unit has no upper bound")
        time: Value = (lower or 0.0) if upper is None else upper
        state, after = "running" if upper is None else state, None if upper in (None, lower) else lower or 0.0
    else:
        time = _time(table, row, roles["time"])
        spread = [lower, upper] if "upper" in roles and (lower, upper) != (None, None) else None
        if (width := number("width")) and isinstance(time, float):
            spread = [float(f"{time + sign * width:.15g}") for sign in (-1, 1)]
        if spread and isinstance(time, float) and spread != [time, time]:
            if spread[0] is None or spread[1] is None or not 0 <= spread[0] <= time <= spread[1]:
                raise wrong("time", "it must lie between its bounds, and those must be 0 or more")
            time = from_points([spread[0], time, spread[1]])
        after = lower if "upper" not in roles and lower != time and state != "running" else None
        after = after or 0.0 if state == "left" else after
    if isinstance(time, float) and (fields["entry"] > time or (after or 0) > time):
        raise wrong("entry" if fields["entry"] > time else "lower", "it is later than the time")
    made = LifeRow(time=time, state="running" if state == "running" else "failed", after=after, **fields)
    return [made] if made.count else []


def _time(table: Table, row: Row, column: int) -> Value:
    cell = table.cell(row, column)
    if re.search(r"\.\.|±|\+/?-", text_of(cell)):
        try:
            if not isinstance(value := read_value(text_of(cell)), str):
                return value
        except ValueError as error:
            raise refusal(table.place(row, column), str(error)) from None
    if (time := table.number(row, column)) is None or time < 0:
        raise refusal(table.place(row, column), "a time is missing" if time is None else "it must be 0 or more")
    return time
