"""Changes a value of many components at once, and shows beforehand what each becomes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from fuzzrel.core.digits import counted
from fuzzrel.editing.bulk_edits import ValueChange, planned_changes, read_for, value_text, with_changes
from fuzzrel.editing.value_changes import NotApplicableError, multiplied, with_factor, with_spread
from fuzzrel.modelling.spec import EditableValue
from fuzzrel.modelling.tables import Cell, Table
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import Value
from fuzzrel.project.schema import Project
from fuzzrel_gui.components_table.model import ComponentsModel
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import column, combo_box, label, row, sentence, set_message
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import decimal_mark, form_layout, read_local_number
from fuzzrel_gui.widgets.table_view import TableView

_HOW = {
    "spread": "Give a spread of ± per cent",
    "factor": "Give a factor either way",
    "multiply": "Multiply by",
    "set": "Set to",
}
_USUAL_AMOUNT = {"spread": "30 %", "factor": "3", "multiply": "2", "set": ""}
_MAX_PREVIEW = 200


class Changed(NamedTuple):
    project: Project
    changes: list[ValueChange]


class ChangeDialog(FormDialog[Changed]):
    def __init__(self, parent: QWidget, content: ComponentsModel, names: Sequence[str], field: str | None) -> None:
        """`field` is the value that is offered first; by default each component's main one."""
        super().__init__(parent, f"Change {counted(len(names), 'component')}")
        self.content, self.project, self.names = content, content.project, names
        self._changed = Changed(self.project, [])
        self.worker = Worker(self)
        values = [each for name in names for each in content.values(name)]
        self._main_labels = list(dict.fromkeys(each.label for each in values if each.is_main))
        counts = Counter((each.field, each.label) for each in values)
        choices = {key: f"{title} ({counted(count, 'component')})" for (key, title), count in counts.items()}
        if len(self._main_labels) > 1:
            choices = {"": f"The main value of each: {', '.join(self._main_labels).lower()}"} | choices
        elif field not in choices:
            field = next((each.field for each in values if each.is_main), None)
        self.field = combo_box("Value", choices, field if field in choices else None)
        self.how = combo_box("Change", _HOW)
        self.amount = QLineEdit()
        self.amount.setAccessibleName("Amount")
        self.replace_fuzzy = QCheckBox("Also replace the spread of values that are already fuzzy")
        self.preview = TableView("Preview")
        self.note = label(tone="muted", wrap=True)
        head = form_layout(("Value", self.field))
        head.addRow("Change", row(self.how, self.amount, grow=self.amount))
        head.addRow("", self.replace_fuzzy)
        self.fill(column(head, self.preview, self.note, grow=self.preview), 720, 480)
        self.how.currentIndexChanged.connect(self._how_chosen)
        for signal in (self.field.currentIndexChanged, self.amount.textChanged, self.replace_fuzzy.toggled):
            signal.connect(self._show_preview)
        self.worker.answered.connect(self._answered)
        self.finished.connect(self.worker.close)
        self._how_chosen()
        self.amount.setFocus()

    def _how_chosen(self) -> None:
        how = self.how.currentData()
        self.replace_fuzzy.setEnabled(how in ("spread", "factor"))
        self.amount.setText(_USUAL_AMOUNT[how])
        self.amount.selectAll()
        self._show_preview()

    def _change(self) -> Callable[[EditableValue], Value]:
        """Raises ValueError with a message to show."""
        how, text = self.how.currentData(), self.amount.text().strip()
        replace_fuzzy = self.replace_fuzzy.isChecked()
        if how in ("multiply", "set") and not self.field.currentData():
            # Twice a rate is worse, but twice a mean life is better.
            raise ValueError(f"choose one kind of value: {' or '.join(self._main_labels).lower()}")
        if how == "set":
            if not text:
                raise ValueError("type a value, such as 120 FIT ± 30%")
            mark = decimal_mark()
            return lambda each: read_for(each, text, self.project, mark)
        if how == "spread":
            percent = read_local_number(text.removeprefix("±").removeprefix("+-").removesuffix("%"))
            if percent <= 0:
                raise ValueError("the spread must be above 0 %")
            return lambda each: with_spread(_given(each), percent, replace_fuzzy)
        factor, least = read_local_number(text), 1 if how == "factor" else 0
        if factor <= least:
            raise ValueError(f"the factor must be above {least}")
        if how == "factor":
            return lambda each: with_factor(_given(each), factor, replace_fuzzy)
        return lambda each: multiplied(_given(each), factor)

    def _show_preview(self) -> None:
        self.worker.cancel()
        changes, field = [], self.field.currentData() or None
        try:
            changes = planned_changes(self.project, self.names[:_MAX_PREVIEW], field, self._change())
            set_message(self.status, "")
        except ValueError as error:
            self._refuse(error)
        rows: list[list[Cell]] = [
            [
                name,
                before.label if before else "",
                value_text(before),
                f"unchanged: {reason}" if after is None else write_value(after),
            ]
            for name, before, after, reason in changes
        ]
        self.preview.show_table(Table(["Component", "Value", "Now", "Becomes"], rows))
        is_cut_short = len(self.names) > _MAX_PREVIEW
        self.note.setText(f"The first {_MAX_PREVIEW} are shown." if is_cut_short else outcome(changes, "will change"))

    def _refuse(self, error: ValueError) -> None:
        set_message(self.status, sentence(str(error)), "danger")

    def accept(self) -> None:
        """Thousands of rows take a second, so a worker changes them, and the dialog closes when it has."""
        try:
            change, field = self._change(), self.field.currentData() or None
        except ValueError as error:
            self._answered(error)
            return

        def work() -> Iterator[Changed | ValueError]:
            try:
                changes = planned_changes(self.project, self.names, field, change)
            except ValueError as error:
                yield error
                return
            project = with_changes(self.project, changes)
            self.content.prepare(project)
            yield Changed(project, changes)

        set_message(self.status, "Changing…", "muted")
        self.worker.submit(work)

    def _answered(self, answer: Changed | ValueError) -> None:
        if isinstance(answer, ValueError):
            self._refuse(answer)
            self.amount.setFocus()
        else:
            self._changed = answer
            super().accept()

    def value(self) -> Changed:
        return self._changed


def outcome(changes: Sequence[ValueChange], verb: str) -> str:
    """Such as `28 values changed. Left as they are: 2 (a formula).`"""
    reasons = Counter(change.reason for change in changes if change.reason)
    text = f"{counted(len(changes) - reasons.total(), 'value')} {verb}." if changes else ""
    left = ", ".join(f"{count:,} ({reason})" for reason, count in reasons.items())
    return f"{text} Left unchanged: {left}." if left else text


def _given(editable: EditableValue) -> Value:
    if editable.value is None:
        raise NotApplicableError("not given")
    return editable.value
