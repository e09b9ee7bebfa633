"""The preview in which the user sees how a table was read, and corrects it, for life data and for parts lists."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import Problem, ProjectError
from fuzzrel.importers.tables import life_columns, life_table, parts_columns, parts_list, parts_units
from fuzzrel.importers.tables.reading import UNUSED, Choices, Question, Reading
from fuzzrel.importers.tables.sheet_choice import only_table
from fuzzrel.importers.tables.sheets import SEPARATORS, Row, Sheet, from_text, read_sheets
from fuzzrel.importers.tables.table import DECIMALS
from fuzzrel_gui.dialogs.table_preview import TablePreview, rows_to_show
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label, row, sentence, set_message, set_options
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError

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
_MAX_QUESTIONS = 4
_IN_THE_TABLE = ("role", "unit", "row", "decimal")
"""The questions whose answers stay in sight elsewhere in the dialog."""

T = TypeVar("T")


class ImportKind(NamedTuple, Generic[T]):
    title: str
    read: Callable[[Sheet, Choices], Reading[T]]
    roles: Mapping[str, str]
    units: Mapping[str, str]
    measured: Collection[str]
    """The roles that have a unit."""
    repeatable: Collection[str] = ()
    """The roles that several columns may have."""


LIFE_DATA = ImportKind(
    "Import life data",
    life_table.read_life_data,
    life_table.ROLES,
    {unit: unit for unit in ("s", "min", "h", "days", "weeks", "months", "years")},
    life_columns.TIMES,
)
PARTS = ImportKind(
    "Import a parts list",
    parts_list.read_parts,
    parts_columns.ROLES,
    parts_units.UNITS,
    parts_columns.VALUES,
    repeatable=("factor",),
)


class Preview(NamedTuple, Generic[T]):
    reading: Reading[T]
    rows: list[Row]
    is_text: bool


def without_flags(error: ProjectError) -> str:
    """The command line's hints mean nothing in a window."""
    return "\n".join(sentence(re.sub(r" \(--.*\)$", "", str(problem))) for problem in error.problems[:4])


class ImportDialog(FormDialog[T]):
    def __init__(
        self, parent: QWidget, kind: ImportKind[T], source: Path | str, time_unit: str, extras: Sequence[QComboBox] = ()
    ) -> None:
        """`source` is a file, or pasted text. `extras` are the caller's own choices."""
        super().__init__(parent, kind.title)
        self.kind = kind
        self.sheets = lru_cache(maxsize=1)(partial(_sheets, source))
        self.choices = Choices(time_unit=time_unit)
        self.reading = Reading[T]()
        self.sheet = combo_box("Sheet", [])
        self.separator = combo_box("Separator", {"": "Automatic", **{k: k.capitalize() for k in SEPARATORS}})
        self.decimal = combo_box("Decimal mark", {"": "Automatic", **{k: k.capitalize() for k in DECIMALS}})
        self.encoding = combo_box("Encoding", {"": "Automatic", **_ENCODINGS})
        self.preview = TablePreview(kind.roles, kind.units, kind.measured)
        self.asked: list[Question] = []
        self.answers: list[QComboBox | QLineEdit] = []
        self.questions = QGridLayout()
        self.questions.setColumnStretch(0, 1)
        self.summary = label("Reading…", bold=True, wrap=True)
        self.warnings = label(tone="warning", wrap=True)
        self.notes = label(tone="muted", wrap=True)
        self.extras = {box: label(box.accessibleName(), "muted") for box in extras}
        self._file_boxes = [self.sheet, self.separator, self.decimal, self.encoding]
        own = row(*(part for box, title in self.extras.items() for part in (title, box)), STRETCH)
        parts = _grid(self._file_boxes), self.preview, self.questions, self.summary, self.warnings, self.notes, own
        self.fill(column(*parts, grow=self.preview), 960, 660)
        self.worker = Worker(self)
        self.worker.answered.connect(self._answered)
        self.worker.refused.connect(lambda error: self.show_preview(self._refusal(error.problems)))
        self.finished.connect(self.worker.close)
        for box in (self.sheet, self.separator, self.encoding):
            box.activated.connect(self._start_afresh)
        self.decimal.activated.connect(lambda: self._answer_with("decimal", self.decimal.currentData()))
        self.preview.role_chosen.connect(self._choose_role)
        self.preview.unit_chosen.connect(self._choose_unit)
        self.preview.row_chosen.connect(self._choose_row)
        self._start(self.choices)

    def _start_afresh(self) -> None:
        self._show_questions([])
        decimal = self.decimal.currentData()
        self._start(Choices(answers={"decimal": decimal} if decimal else {}, time_unit=self.choices.time_unit))

    def _choose_role(self, index: int, role: str) -> None:
        roles = dict(self.choices.roles)
        if role != UNUSED and role not in self.kind.repeatable:
            roles |= {c: UNUSED for c, found in enumerate(self.reading.columns) if found.role == role}
        self._start(replace(self.choices, roles=roles | {index: role}))

    def _choose_unit(self, index: int, unit: str) -> None:
        units = {**self.choices.units, index: unit.strip()}
        self._start(replace(self.choices, units={c: text for c, text in units.items() if text}))

    def _choose_row(self, number: int, is_data: bool) -> None:
        self._start(replace(self.choices, rows={**self.choices.rows, number: is_data}))

    def _answer_with(self, key: str, answer: str) -> None:
        answers = {**self.choices.answers, key: answer.strip()}
        self._start(replace(self.choices, answers={k: text for k, text in answers.items() if text}))

    def _answer(self, question: Question, field: QComboBox | QLineEdit, _: object) -> None:
        answer = field.currentData() if isinstance(field, QComboBox) else field.text()
        if question.key == "role" and question.column is not None:
            self._choose_role(question.column, answer)
        elif question.key == "unit" and question.column is not None:
            self._choose_unit(question.column, answer)
        elif question.key == "row" and question.row is not None:
            self._choose_row(question.row, answer == "keep")
        else:
            self._answer_with(question.key, answer)

    def _start(self, choices: Choices) -> None:
        self.choices, read, name = choices, self.kind.read, self.sheet.currentData()
        self.decimal.setCurrentIndex(max(0, self.decimal.findData(choices.answers.get("decimal"))))
        sheets_of = partial(
            self.sheets, self.encoding.currentData() or None, SEPARATORS.get(self.separator.currentData())
        )

        def work() -> Iterator[object]:
            sheets = {sheet.name: sheet for sheet in sheets_of()}
            if wanted := only_table(list(sheets.values()), read):
                del sheets[wanted.name]
                sheets = {wanted.name: wanted, **sheets}
            yield list(sheets)
            sheet = sheets.get(name) or next(iter(sheets.values()))
            reading = read(sheet, choices)
            yield Preview(reading, rows_to_show(reading, sheet.rows), sheet.separator is not None)

        set_message(self.status, "")
        self.worker.submit(work)

    def _refusal(self, problems: Sequence[Problem]) -> Preview[T]:
        return Preview(Reading(problems=list(problems)), [], True)

    def _answered(self, found: list[str] | Preview[T]) -> None:
        if isinstance(found, list):
            set_options(self.sheet, {name: name or "The only one" for name in found}, self.sheet.currentData())
            self.sheet.setEnabled(len(found) > 1)
        else:
            self.show_preview(found)

    def show_preview(self, found: Preview[T]) -> None:
        self.reading = reading = found.reading
        for box in (self.separator, self.encoding):
            box.setEnabled(found.is_text)
        if reading.columns or not self.choices.rows:  # so that the last row can be ticked again
            self.preview.show_reading(reading, found.rows)
        answered = [q for q in self.asked if q.key in self.choices.answers and q.key not in _IN_THE_TABLE]
        still_open = [q for q in reading.questions if all(q.key != other.key for other in answered)]
        self._show_questions([*answered, *still_open[:_MAX_QUESTIONS]])
        if reading.problems:
            set_message(self.summary, "It cannot be imported like this.", "danger")
            set_message(self.warnings, without_flags(ProjectError(*reading.problems)), "danger")
        else:
            waiting = f"{counted(len(reading.questions), 'question')} to answer before it can be imported."
            set_message(self.summary, waiting if reading.questions else f"Read {reading.counts}")
            set_message(self.warnings, "\n".join(reading.warnings), "warning")
        self.warnings.setVisible(bool(self.warnings.text()))
        notes = " ".join(reading.notes)
        self.notes.setText(notes if len(notes) < 900 else f"{notes[:900]}…")
        boxes = [box for pair in zip(self.preview.role_boxes, self.preview.unit_boxes, strict=True) for box in pair]
        self.order_tabs(*self._file_boxes, *boxes, self.preview.cells, *self.answers, *self.extras, self.buttons)

    def _show_questions(self, questions: list[Question]) -> None:
        if questions == self.asked:
            return
        while item := self.questions.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        self.asked, self.answers = questions, []
        for line, question in enumerate(questions):
            field: QComboBox | QLineEdit
            answer = self.choices.answers.get(question.key, "")
            if question.options:
                field = combo_box(question.text, dict(question.options))
                field.setPlaceholderText("Choose…")
                field.setCurrentIndex(field.findData(answer))
                field.activated.connect(partial(self._answer, question, field))
            else:
                field = QLineEdit(answer)
                field.setAccessibleName(question.text)
                field.textEdited.connect(partial(self._answer, question, field))
            text = sentence(question.text) + ("" if question.text.endswith(("?", ".")) else ".")
            self.questions.addWidget(label(text, wrap=True), line, 0)
            self.questions.addWidget(field, line, 1)
            self.answers.append(field)

    def value(self) -> T:
        if self.worker.busy:
            raise InputError(self.preview.cells, "it is still being read")
        if self.reading.result is None:
            if self.reading.questions:
                raise InputError(self.answers[-1], "answer the questions first")
            raise InputError(self.preview.cells, "nothing can be imported yet")
        return self.reading.result


def _sheets(source: Path | str, encoding: str | None, separator: str | None) -> list[Sheet]:
    return read_sheets(source, encoding, separator) if isinstance(source, Path) else [from_text(source, separator)]


def _grid(boxes: list[QComboBox]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(2)
    for place, box in enumerate(boxes):
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        grid.addWidget(label(box.accessibleName(), "muted"), 0, place)
        grid.addWidget(box, 1, place)
        grid.setColumnStretch(place, 1)
    return grid
