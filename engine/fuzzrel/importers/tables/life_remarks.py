"""Whether a column of text may mark survivors, in a table that has no column of states.

Only English remarks can be checked for words such as "removed". Any others are a question.
"""

import re

from fuzzrel.importers.tables import life_headings as heading
from fuzzrel.importers.tables.cells import is_nothing, says, text_of
from fuzzrel.importers.tables.life_columns import SAMPLE, LifeColumns
from fuzzrel.importers.tables.life_states import FAILED, RUNNING

REMARKS = r"notes?|remarks?|comments?"
NOT_FAILED = (
    rf"{RUNNING}|still|prevent\w*|planned|scheduled|pm|stopped|terminated|withdrawn|ok"
    r"|(off|end of|on) test|ongoing|no (damage|fault|defect)"
    r"|remov\w*|taken (out|off)|retired|working|operating|operational|runs|never failed|nff"
    r"|(not?|without) (\w+ ){1,2}fail\w*|(failure|fault) free"
)

_ENGLISH = (
    rf"{FAILED}|the|of|at|on|to|and|for|with|by|from|after|see|new|first|last|\w{{3,}}(ed|ing|ly)|\w*(sh|th|gh|ck|w|y)s?"
    r"|leak\w*|wear|worn|seal|shaft|noise|short|open|rig|retest|lab|batch|lot|photo|report|spall|fatigue"
)
_DENIAL = r"kein\w*|nicht|ohne|noch|i o|aucune?|sans|pas|encore|toujours|ningun\w*|sin|nessun\w*|senza|geen|niet|nog"


def may_mark_survivors(columns: LifeColumns, column: int) -> bool:
    """For a column in which no English word says so."""
    cells = [text_of(cell) for cell in columns.table.distinct(column)[:SAMPLE]]
    if len(cells) + columns.has_gaps(column) < 2:
        return False
    remarks = [
        cell for cell in cells if re.search(r"[^\W\d]{3}|\w\.\w\.", cell) and not re.fullmatch(r"\S+ ?\d+\w?", cell)
    ]
    if columns.says(REMARKS, column):
        is_english = not remarks or any(says(_ENGLISH, cell) for cell in remarks)
        is_english = is_english and not any(re.search(r"[^\W\0-\x7fµ]", cell) for cell in remarks)
        return not is_english or _denies(remarks) or _marks_the_end(columns, column)
    if columns.says("mode|cause|description", column):
        return _denies(remarks) or (_marks_the_end(columns, column) and not columns.says("description", column))
    if columns.says(f"{heading.LABEL}|{heading.CONDITION}|by", column):
        return False
    # Under a heading that is not understood, only codes, or a name for each unit, are plainly no remarks.
    are_names = len(cells) == min(len(columns.table.rows), SAMPLE) and column == 0
    return (bool(remarks) and not are_names) or _denies(remarks) or _marks_the_end(columns, column)


def _denies(remarks: list[str]) -> bool:
    return any(says(_DENIAL, remark) for remark in remarks)


def _marks_the_end(columns: LifeColumns, column: int) -> bool:
    """Whether several units share the longest time and a text that no other has, as those at a test's end do."""
    table, times = columns.table, columns.numbers.get(columns.roles.get("time", -1), [])
    if len(times) != len(table.rows):
        return False
    longest = max(times)
    texts = ["" if is_nothing(cell := table.cell(row, column)) else cell for row in table.rows]
    last = [text for text, time in zip(texts, times, strict=True) if time == longest]
    return len(last) > 1 and len(set(last)) == 1 and texts.count(last[0]) == len(last)
