"""The fuzzy field's pop-up: a value by its shape, or a rate from a test."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from fuzzrel.core.digits import plain
from fuzzrel.modelling.typed_units import ProjectUnit, corners, in_project_unit
from fuzzrel.modelling.units import PURE_NUMBER, unit_text
from fuzzrel.modelling.value_text import from_points
from fuzzrel.modelling.values import (
    BareValue,
    Exposure,
    FromTest,
    Interval,
    Trapezoidal,
    Trial,
    Value,
    WithUnit,
    stated_unit,
    without_unit,
)
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label, sentence, set_message
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import Field, InputError, form_layout, number_field, whole_field
from fuzzrel_gui.widgets.membership_icon import membership_icon

_SHAPES = {
    "exact": "Exactly known",
    "triangular": "About …, between … and … (triangle)",
    "trapezoidal": "A likely range inside a wider one (trapezoid)",
    "interval": "Anywhere between … and … (interval)",
    "test": "A rate from a test",
}
_EXPOSURE = (
    "Total time on test, over all units: in years for a rate per year. "
    "For the slope of a rising rate, use the sum of t²/2 instead."
)


class ShapeDialog(FormDialog[Value]):
    def __init__(self, parent: QWidget, name: str, given: Value | None, expected: ProjectUnit) -> None:
        super().__init__(parent, name)
        self.expected = expected
        value = None if given is None else without_unit(given)
        points = corners(value)
        test = value.test if isinstance(value, FromTest) else None
        exposure = test.exposure if test else None
        low, core_low, core_high, high = points or (None,) * 4
        peak = number_field("Most likely", core_low if core_low == core_high else (points[1] + points[2]) / 2)
        lowest = number_field("Lowest", low)
        highest = number_field("Highest", high)
        likely = number_field("Likely from", core_low), number_field("Likely to", core_high)
        self.trial = (
            whole_field("Failures", test.failures if test else None),
            number_field("Exposure", exposure.value if isinstance(exposure, Exposure) else exposure, _EXPOSURE),
            number_field("Confidence", test.confidence if test else 0.95, "From 0.5 to below 1."),
        )
        self.fields: dict[str, Sequence[Field[Any]]] = {
            "exact": [peak],
            "triangular": [lowest, peak, highest],
            "trapezoidal": [lowest, *likely, highest],
            "interval": [lowest, highest],
            "test": self.trial,
        }
        kinds: dict[type, str] = {FromTest: "test", Interval: "interval", Trapezoidal: "trapezoidal"}
        self.shape = combo_box("Shape", _SHAPES, kinds.get(type(value), "triangular"))
        self.all: list[Field[Any]] = [lowest, likely[0], peak, likely[1], highest, *self.trial]
        own_unit = unit_text(expected.dimension or PURE_NUMBER, expected.time_unit)
        self.unit = Field("Unit", self._read_unit, stated_unit(given) or "", blank=own_unit)
        self.form = form_layout(("Shape", self.shape), *self.all, self.unit)
        self.form.setRowVisible(self.unit, expected.dimension != PURE_NUMBER or bool(stated_unit(given)))
        self.picture = QLabel()
        self.reading = label(wrap=True)
        for widget in (self.picture, self.reading):
            widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.shape.currentIndexChanged.connect(self._show)
        for field in (*self.all, self.unit):
            field.changed.connect(self._show)
        self._show()
        self.fill(column(self.form, STRETCH, self.picture, self.reading), 440, 420)

    def _read_unit(self, unit: str) -> str:
        in_project_unit(WithUnit(value=1.0, unit=unit), self.expected)
        return unit

    def value(self) -> Value:
        value, unit = self._bare_value(), self.unit.value()
        if unit and unit.startswith("per ") and isinstance(value, FromTest):
            exposure = Exposure(value=self.trial[1].required(), unit=unit.removeprefix("per "))
            return FromTest(test=value.test.replace(exposure=exposure))
        return WithUnit(value=value, unit=unit) if unit else value

    def _bare_value(self) -> BareValue:
        fields = self.fields[self.shape.currentData()]
        numbers = [field.required() for field in fields]
        if len(numbers) == 1:
            return float(numbers[0])
        test = None
        if fields is self.trial:
            failures, exposure, confidence = numbers
            test = Trial(failures=failures, exposure=exposure, confidence=confidence)
        value = FromTest(test=test) if test else from_points(numbers)
        try:
            value.number()
        except ValueError as error:
            raise InputError(fields[0], str(error)) from None
        return value

    def _show(self) -> None:
        for field in self.all:
            self.form.setRowVisible(field, field in self.fields[self.shape.currentData()])
        try:
            value = self.value()
            points = "  ..  ".join(dict.fromkeys(plain(x, 4) for x in corners(without_unit(value))))
            typed = f"{points} {self.unit.value() or ''}".strip()
            converted = in_project_unit(value, self.expected)
            set_message(self.reading, f"{typed}\n= {converted}" if converted else typed)
        except InputError as error:
            value = None
            set_message(self.reading, sentence(str(error)), "muted")
        self.picture.setPixmap(membership_icon(value, 260, 70).pixmap(260, 70))
