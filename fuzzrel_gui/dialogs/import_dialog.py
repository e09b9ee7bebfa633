"""The preview in which the user confirms a table's sheet and columns, for life data and for parts lists."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Generic, NamedTuple, Protocol, TypeVar

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.tables import old_life_table as life_table
from fuzzrel.importers.tables import parts_list
from fuzzrel.importers.tables.old_table import DECIMALS, Roles, Table, Vocabulary, text_of
from fuzzrel.importers.tables.sheets import SEPARATORS, Sheet, from_text, read_sheets
from fuzzrel.modelling import tables
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import column, combo_box, label, sentence, set_message, set_options
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError
from fuzzrel_gui.widgets.table_view import TableView

TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods)"
_ENCODINGS = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp850": "DOS",
    "mac_roman": "Mac",
    "cp932": "Japanese",
    "gb18030": "Chinese",
}
_MAX_PREVIEW_ROWS = 200


class Imported(Protocol):
    @property
    def notes(self) -> list[str]: ...


T = TypeVar("T", bound=Imported)


class ImportKind(NamedTuple, Generic[T]):
    """What a table can be read as, with the one question that its headings may leave open."""

    title: str
    vocabulary: Vocabulary
    roles: Mapping[str, str]
    guess_roles: Callable[[Table], Roles]
    question: str
    answers: dict[str, str]
    guess_answer: Callable[[Table, Roles], str | None]
    read: Callable[[Table, Roles, str | None], T]


LIFE_DATA = ImportKind(
    title="Import life data",
    vocabulary=life_table.VOCABULARY,
    roles=life_table.ROLES,
    guess_roles=life_table.guess_roles,
    question="1 means",
    answers={"failed": "Failed", "running": "Still running"},
    guess_answer=life_table.meaning_of_one,
    read=life_table.life_table,
)
PARTS = ImportKind(
    title="Import a parts list",
    vocabulary=parts_list.VOCABULARY,
    roles=parts_list.ROLES,
    guess_roles=parts_list.guess_roles,
    question="The values are",
    answers=parts_list.QUANTITIES,
    guess_answer=parts_list.guess_quantity,
    read=parts_list.parts_list,
)


class _Preview(NamedTuple):
    table: Table
    roles: Roles
    answer: str | None


def without_flags(error: ProjectError) -> str:
    """The command line's hints mean nothing in a window."""
    return "\n".join(sentence(re.sub(r" \(--.*\)$", "", str(problem))) for problem in error.problems[:4])


class ImportDialog(FormDialog[T]):
    def __init__(
        self, parent: QWidget, kind: ImportKind[T], source: Path | str, extra: QComboBox | None = None
    ) -> None:
        """`source` is a file, or pasted text."""
        super().__init__(parent, kind.title)
        self.kind = kind
        self.sheets = lru_cache(maxsize=1)(partial(_sheets, source))
        self.read: T | None = None
        self.roles: Roles | None = None
        self.sheet = combo_box("Sheet", [])
        self.answer = combo_box(kind.question, {"": "Choose…", **kind.answers})
        self.separator = combo_box("Separator", {"": "Automatic", **{k: k.capitalize() for k in SEPARATORS}})
        self.decimal = combo_box("Decimal mark", {"": "Automatic", **{k: k.capitalize() for k in DECIMALS}})
        self.encoding = combo_box("Encoding", {"": "Automatic", **_ENCODINGS})
        self.columns = {role: combo_box(title, []) for role, title in kind.roles.items()}
        self.table = TableView("The table")
        self.summary = label(bold=True, wrap=True)
        self.notes = label(tone="muted", wrap=True)
        reading = [self.sheet, self.separator, self.decimal, self.encoding]
        meaning = [*self.columns.values(), self.answer, *([extra] if extra else [])]
        self.fill(
            column(_grid(reading), self.table, _grid(meaning), self.summary, self.notes, grow=self.table), 860, 620
        )
        self.order_tabs(*reading, self.table, *meaning, self.buttons)
        self.worker = Worker(self)
        self.worker.answered.connect(self._show)
        self.worker.refused.connect(self._refused)
        self.finished.connect(self.worker.close)
        for box in reading:
            box.activated.connect(partial(self._start, box is self.decimal))
        for role, box in self.columns.items():
            box.activated.connect(partial(self._column_chosen, role))
        self.answer.activated.connect(partial(self._start, True))
        self._start(keeps_roles=False)

    def _column_chosen(self, role: str, _: int) -> None:
        chosen = self.columns[role].currentData()
        self.roles = {r: c for r, c in (self.roles or {}).items() if r != role and str(c) != chosen}
        if chosen:
            self.roles[role] = int(chosen)
        if role == "state":
            self.answer.setCurrentIndex(0)
        self._start(keeps_roles=True)

    def _start(self, keeps_roles: bool, _: int = 0) -> None:
        kind = self.kind
        self.read = None
        roles, answer = (self.roles, self.answer.currentData()) if keeps_roles else (None, None)
        sheets_of = partial(
            self.sheets, self.encoding.currentData() or None, SEPARATORS.get(self.separator.currentData())
        )
        name = self.sheet.currentData()
        decimal = DECIMALS.get(self.decimal.currentData())

        def work() -> Iterator[object]:
            sheets = {sheet.name: sheet for sheet in sheets_of()}
            yield list(sheets)
            table = Table(sheets.get(name) or next(iter(sheets.values())), kind.vocabulary, decimal)
            chosen = kind.guess_roles(table) if roles is None else roles
            preview = _Preview(table, chosen, answer or kind.guess_answer(table, chosen))
            yield preview
            yield kind.read(table, chosen, preview.answer)

        set_message(self.status, "")
        self.worker.submit(work)

    def _show(self, found: list[str] | _Preview | T) -> None:
        if isinstance(found, list):
            set_options(self.sheet, {name: name or "The only one" for name in found}, self.sheet.currentData())
            self.sheet.setEnabled(len(found) > 1)
        elif isinstance(found, _Preview):
            self._show_table(*found)
        else:
            self.read = found
            set_message(self.summary, f"Read {found.notes[0]}")
            set_message(self.notes, " ".join(found.notes[1:]), "muted")

    def _show_table(self, table: Table, roles: Roles, answer: str | None) -> None:
        self.roles = roles
        titles = [head[:40] or f"Column {c + 1}" for c, head in enumerate(table.heads)]
        for box in (self.separator, self.encoding):
            box.setEnabled(table.sheet.separator is not None)
        for role, box in self.columns.items():
            set_options(
                box, {"": "None", **{str(c): title for c, title in enumerate(titles)}}, str(roles.get(role, ""))
            )
        set_options(self.answer, {"": "Choose…", **self.kind.answers}, answer)
        self.answer.setEnabled(self.kind is not LIFE_DATA or life_table.uses_flags(table, roles))
        used = {c: f" → {self.kind.roles[role]}" for role, c in roles.items()}
        rows = [
            [str(row.number), *(text_of(table.cell(row, c)) for c in range(len(titles)))]
            for row in table.rows[:_MAX_PREVIEW_ROWS]
        ]
        self.table.show_table(tables.Table(["Row", *(title + used.get(c, "") for c, title in enumerate(titles))], rows))

    def _refused(self, error: ProjectError) -> None:
        set_message(self.summary, "It cannot be imported like this.", "danger")
        set_message(self.notes, without_flags(error), "danger")

    def value(self) -> T:
        if self.read is None:
            raise InputError(
                self.answer, "it is still being read" if self.worker.busy else "nothing can be imported yet"
            )
        return self.read


def _sheets(source: Path | str, encoding: str | None, separator: str | None) -> list[Sheet]:
    return read_sheets(source, encoding, separator) if isinstance(source, Path) else [from_text(source, separator)]


def _grid(boxes: list[QComboBox]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(2)
    across = {4: 4, 6: 3, 8: 4}.get(len(boxes), 5)  # so that the rows come out even
    for index, box in enumerate(boxes):
        line, place = divmod(index, across)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        grid.addWidget(label(box.accessibleName(), "muted"), 2 * line, place)
        grid.addWidget(box, 2 * line + 1, place)
        grid.setColumnStretch(place, 1)
    return grid
