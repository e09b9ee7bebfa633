"""Whether a unit failed or is still running, from the word or the code in its row."""

import re
from collections.abc import Iterable
from functools import lru_cache

from fuzzrel.importers.tables.cells import is_error, is_nothing, text_of, words
from fuzzrel.importers.tables.reading import OpenQuestionError, Question
from fuzzrel.importers.tables.sheets import Cell, Row
from fuzzrel.importers.tables.table import Table

STATES = {"failed": "Failed", "running": "Still running"}

FAILED = r"fail(ed|ures?|s)?|events?|dead|died|deaths?|broken?|fractured?|defekt|ausf(all|alle)|ausgefallen"
RUNNING = (
    r"susp\w*|(right )?censored|running|surviv(ed|ing|ors?)|alive|unfailed|run ?outs?"
    r"|in (service|operation|use|betrieb)|(not?|non|did not|without) (fail\w*|broken?|event)|intact|intakt|zensiert"
)
_WORDS = {
    "left": r"left( censored)?|l|found failed",
    "running": rf"(still )?({RUNNING}|working|operating|operational)|s|c|r|right|ok|pass|passed"
    r"|active|(preventive|preventative|scheduled|planned)( (maintenance|removal|replacement))?",
    "failed": rf"{FAILED}|f|exact( failure)?|observed|uncensored|not censored|interval( censored)?|i"
    r"|failed (?!no|to)\w.*|corrective( maintenance)?|breakdown",
}
_FLAGS = dict.fromkeys(("1", "1 0", "true", "t", "yes", "y", "ja", "wahr"), True)
_FLAGS |= dict.fromkeys(("0", "0 0", "false", "no", "n", "nein", "falsch"), False)
_ONE_FAILED = rf"(is |has |unit )?({FAILED}|observed|delta|status)( (observed|occurred|indicator|flag))?"
_ONE_RUNNING = rf"(is |still )?({RUNNING})( flag)?"


@lru_cache(maxsize=1024)
def key_of(cell: Cell) -> str:
    """The words of a state. The sign stays, since −1 and 1 are different codes."""
    return "" if is_nothing(cell) else "-" * text_of(cell).startswith("-") + words(cell) or text_of(cell)


@lru_cache(maxsize=1024)
def named_state(cell: Cell) -> str | None:
    """`failed`, `running`, or `left` for a unit found failed. None unless the words leave no doubt."""
    return next((state for state, pattern in _WORDS.items() if re.fullmatch(pattern, key_of(cell))), None)


def are_flags(cells: Iterable[Cell]) -> bool:
    keys = set(map(key_of, cells))
    return keys <= _FLAGS.keys() or keys == {"t", "f"}


def meaning_of_one(heading: str) -> str | None:
    """`failed` or `running`, if the heading leaves no doubt."""
    heading = re.sub(r"\(1 ?= ?yes([,;/ ]+0 ?= ?no)?\)", "", heading, flags=re.IGNORECASE)
    if re.search(r"\b[01]\b", words(heading)):
        # "1 = failed, 0 = censored" and "failed = 1, censored = 0" pair each digit with a different neighbour.
        text, word = heading.lower(), r"(fail|event|cens|susp|running|surviv)\w*"
        pairs = re.findall(rf"\b([01]) ?[=:] ?{word}", text)
        pairs += [pair[::-1] for pair in re.findall(rf"{word} ?[=:] ?([01])\b", text)]
        told = {"failed" if (digit == "1") == (meaning in ("fail", "event")) else "running" for digit, meaning in pairs}
        if told or "=" in text:
            return told.pop() if len(told) == 1 else None
    head = re.sub(r" (y n|yes no|0 1|1 0|true false)$", "", words(heading))
    return "failed" if re.fullmatch(_ONE_FAILED, head) else "running" if re.fullmatch(_ONE_RUNNING, head) else None


class States:
    """Reads a column of states, and asks what each unknown word means."""

    def __init__(self, table: Table, column: int) -> None:
        self.table, self.column = table, column
        self.one_means = table.choices.answers.get("one-means") or meaning_of_one(table.heads[column])
        keys = {key_of(cell) for cell in table.distinct(column)}
        # Beside T, F is false and not failed.
        self.flags = _FLAGS | {"f": False} if "t" in keys else _FLAGS
        self.uses_flags = bool(keys & self.flags.keys())
        # Beside S for suspended, C may be complete and R replaced.
        self.unsure = {"c", "r"} if "s" in keys else set()
        # Among codes such as 1 and 2, even the meaning of 1 is open.
        if any(re.fullmatch(r"-1|[2-9]", key) for key in keys) and "one-means" not in table.choices.answers:
            self.flags, self.uses_flags = {}, False

    def of(self, row: Row) -> str:
        table, cell = self.table, self.table.cell(row, self.column)
        key, title = key_of(cell), table.title(self.column)
        if is_error(cell):
            table.amount(row, self.column, cell)  # names the error
        if told := table.choices.answers.get(f"state {key}"):
            return told
        if key in self.flags:
            if not self.one_means:
                text = f"In {title}, does 1 mean failed or still running? Both are in use; say which"
                raise OpenQuestionError(Question("one-means", text, STATES, "--one-means"))
            return "failed" if self.flags[key] == (self.one_means == "failed") else "running"
        if key not in self.unsure and (state := named_state(cell)):
            return state
        word = text_of(cell)[:60]
        text = f"Row {row.number}, {title}: " + (f'"{word}"' if word else "an empty cell")
        flags = f'--failed-word "{word}" or --running-word "{word}"'
        raise OpenQuestionError(
            Question(f"state {key}", f"{text} does not say whether the unit failed; say which", STATES, flags)
        )
