"""The form of the `stress_strength` model: from probabilities, counts or raw measurements."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from fuzzrel.core.digits import exact
from fuzzrel.core.errors import Place, ProjectError
from fuzzrel.importers.tables.pasted import pasted_numbers
from fuzzrel.models.stress_strength import binning
from fuzzrel.models.stress_strength.spec import StressStrength
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.dialogs.import_dialog import without_flags
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import (
    column,
    combo_box,
    container,
    label,
    row,
    sentence,
    set_message,
    set_style_property,
)
from fuzzrel_gui.widgets.fields import InputError, form_layout, number_field, whole_field
from fuzzrel_gui.widgets.marking import Markable

_SOURCES = {
    "measurements": "Raw measurements, to be put into intervals",
    "counts": "A count for each interval",
    "probabilities": "A probability for each interval",
}


class _Side(QWidget):
    """The stress or the strength: a column of numbers, and what lies outside the range."""

    def __init__(self, title: str, outside: str, shares: Sequence[float], beyond: float) -> None:
        super().__init__()
        self.title, self.note = title, label(wrap=True, scale=0.92)
        self.text = QPlainTextEdit(placeholderText="One number a line; paste a column", tabChangesFocus=True)
        self.text.setPlainText("\n".join(map(exact, shares)))
        self.text.setAccessibleName(title)
        self.outside, self.total = (
            number_field(outside, beyond or None, blank="0"),
            whole_field("Out of", None, blank="all measured"),
        )
        self.form = form_layout(self.outside, self.total)
        self.setLayout(column(label(title, bold=True), self.text, self.note, self.form, grow=self.text))
        self.setFocusProxy(self.text)
        self.mark()

    def mark(self, cause: str = "") -> None:
        cause = cause if self.text.toPlainText().strip() else ""
        set_message(self.note, sentence(cause), "danger")
        self.note.setVisible(bool(cause))
        set_style_property(self.text, "wrong", bool(cause))

    def numbers(self) -> list[float]:
        try:
            return pasted_numbers(self.text.toPlainText()) if self.text.toPlainText().strip() else []
        except ProjectError as error:
            self.mark(without_flags(error))
            raise InputError(self, f"{self.title}: {error.problems[0]}") from None

    def shares(self, are_counts: bool) -> tuple[tuple[float, ...], float]:
        numbers, outside = self.numbers(), self.outside.value() or 0.0
        try:
            return (
                binning.from_counts(numbers, outside, self.total.required())
                if are_counts
                else (tuple(numbers), outside)
            )
        except ValueError as error:
            self.total.mark(str(error))
            raise InputError(self.total, str(error)) from None


class StressStrengthForm(ModelForm):
    spec = StressStrength
    icon = "chart-histogram"
    is_wide = True

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        given = component if isinstance(component, StressStrength) else StressStrength(fuzziness=0.02)
        self.source = combo_box("Given as", _SOURCES, "probabilities" if given is component else None)
        self.low, self.high = (
            number_field(t, x) for t, x in zip(("Range from", "to"), given.range or (None, None), strict=True)
        )
        self.intervals = whole_field("Intervals", 10)
        hint = "From 0 to 1: how far each interval's density may lie from its straight line."
        self.fuzziness = number_field("Fuzziness", given.fuzziness, hint)
        self.stress = _Side("Stress", "Above the range", given.stress, given.stress_above)
        self.strength = _Side("Strength", "Below the range", given.strength, given.strength_below)
        self.high.line.insertWidget(0, label("to"))
        self.form = form_layout(
            ("Given as", self.source),
            (self.low.name, container(row(self.low, self.high))),
            self.intervals,
            self.fuzziness,
        )
        sides = row(self.stress, self.strength)
        sides.setSpacing(14)
        self.setLayout(column(self.form, sides, grow=sides))
        for side in (self.stress, self.strength):
            for signal in (side.text.textChanged, side.outside.changed, side.total.changed):
                signal.connect(self.changed)
        for field in (self.low, self.high, self.intervals, self.fuzziness):
            field.changed.connect(self.changed)
        self.source.currentIndexChanged.connect(self._source_chosen)
        self._source_chosen()

    def _source_chosen(self) -> None:
        source = self.source.currentData()
        self.form.setRowVisible(self.intervals, source == "measurements")
        for side, end in ((self.stress, self.low), (self.strength, self.high)):
            side.form.setRowVisible(side.total, source == "counts")
            side.outside.edit.setReadOnly(source == "measurements")
            side.outside.edit.setPlaceholderText("0")
            end.edit.setPlaceholderText("suggested" if source == "measurements" else "")
        self.changed.emit()

    def _binned(self) -> StressStrength:
        stress, strength, intervals = self.stress.numbers(), self.strength.numbers(), self.intervals.required()
        if not stress or not strength:
            raise InputError(self.strength if stress else self.stress, "both kinds of measurement are needed")
        if not 0 < intervals <= binning.MAX_INTERVALS:
            raise InputError(self.intervals, f"there can be from 1 to {binning.MAX_INTERVALS:,} intervals")
        ends = []
        for field, suggested in zip((self.low, self.high), binning.suggested_range(stress, strength), strict=True):
            field.edit.setPlaceholderText(f"{exact(suggested)} (suggested)")
            typed = field.value()
            ends.append(suggested if typed is None else typed)
        try:
            binned = binning.from_measurements(stress, strength, (ends[0], ends[1]), intervals)
        except ValueError:
            raise InputError(self.high, "the range must run from a lower to a higher value") from None
        for side, share in ((self.stress, binned.stress_above), (self.strength, binned.strength_below)):
            side.outside.edit.setPlaceholderText(f"{share:.4g} of the measurements")
        return binned

    def component(self) -> Component:
        if self.source.currentData() == "measurements":
            return self._binned().replace(fuzziness=self.fuzziness.value())
        are_counts = self.source.currentData() == "counts"
        p, above = self.stress.shares(are_counts)
        q, below = self.strength.shares(are_counts)
        self.stress.total.mark()
        self.strength.total.mark()
        span = self.low.required(), self.high.required()
        return StressStrength(
            range=span, stress=p, strength=q, fuzziness=self.fuzziness.value(), stress_above=above, strength_below=below
        )

    def fields(self) -> Mapping[Place, Markable]:
        sides: dict[Place, Markable] = {("stress",): self.stress, ("strength",): self.strength}
        outside: dict[Place, Markable] = {
            ("stress_above",): self.stress.outside,
            ("strength_below",): self.strength.outside,
        }
        return {**sides, **outside, ("range",): self.high, ("fuzziness",): self.fuzziness}
