"""The one field for any value: exact, fuzzy or a formula, with its unit if it is a time or a rate."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QToolButton

from fuzzrel.modelling.typed_units import NO_UNIT, ProjectUnit, in_project_unit, read_with_unit
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import Value
from fuzzrel_gui.widgets.basic import plain_tooltip
from fuzzrel_gui.widgets.fields import Field, decimal_mark
from fuzzrel_gui.widgets.membership_icon import membership_icon
from fuzzrel_gui.widgets.shape_dialog import ShapeDialog

HOW_TO_TYPE = "Type 1000, or 900 .. 1100, or 900 .. 1000 .. 1200, or 1000 ± 10%, or a formula."
HOW_TO_TYPE_UNITS = "A time or a rate may have a unit: 5 years, 120 FIT ± 30%, 2.5 per million hours."


class FuzzyField(Field[Value]):
    def __init__(
        self,
        name: str,
        value: Value | None = None,
        hint: str = "",
        blank: str = "low .. likely .. high",
        unit: ProjectUnit = NO_UNIT,
    ) -> None:
        """`unit` makes it a field for a time or a rate."""
        self.unit = unit
        self._given_value: Value | None = None
        self._given_text = ""
        super().__init__(name, self._read_value, hint=hint, blank=blank)
        self.picture = QToolButton()
        self.picture.setIconSize(QSize(44, 18))
        self.picture.setAccessibleName(f"Edit {name} by shape")
        self.picture.setToolTip(
            plain_tooltip("How the value was read. Click, or press F4, to edit it by shape or from a test.")
        )
        self.picture.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.picture.clicked.connect(self.pop_up)
        self.line.addWidget(self.picture)
        self.edit.setToolTip(plain_tooltip(f"{HOW_TO_TYPE} {HOW_TO_TYPE_UNITS}" if unit.dimension else HOW_TO_TYPE))
        action = self.addAction("Edit by shape", "F4", self.pop_up)
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.changed.connect(self._update_icon)
        self.set_value(value)
        self._update_icon()

    def set_value(self, value: Value | None) -> None:
        self._given_value = value
        self._given_text = "" if value is None else write_value(value)
        self.set_text(self._given_text)

    def _read_value(self, text: str) -> Value:
        """Text that was not touched gives the value back as it came, even a formula such as `2` or `1-3`."""
        if self._given_value is not None and text == self._given_text.strip():
            return self._given_value
        variables = list(self.edit.names()) if self.edit.names else []
        return read_with_unit(text, self.unit, decimal_mark(), variables)

    def value(self) -> Value | None:
        self._read()  # `2/h` becomes a formula once there is a variable h
        return self._given_value if self.edit.text() == self._given_text else super().value()

    def converted(self, value: Value) -> str:
        try:
            return in_project_unit(value, self.unit)
        except ValueError:
            return ""  # a wrong unit from a file, which the analysis names

    def _update_icon(self) -> None:
        self.picture.setIcon(membership_icon(None if self.fault else self.value()))

    def pop_up(self) -> None:
        ShapeDialog(self, self.name, None if self.fault else self.value(), self.unit).on_accept(self.set_value)
