"""The one field for any value: exact, fuzzy or a formula."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QToolButton

from fuzzrel.modelling.value_text import read_value, write_value
from fuzzrel.modelling.values import Value
from fuzzrel_gui.widgets.basic import plain_tooltip
from fuzzrel_gui.widgets.fields import Field
from fuzzrel_gui.widgets.membership_icon import membership_icon
from fuzzrel_gui.widgets.shape_dialog import ShapeDialog

HOW_TO_TYPE = "Type 1000, or 900 .. 1100, or 900 .. 1000 .. 1200, or 1000 ± 10%, or a formula."


class FuzzyField(Field[Value]):
    def __init__(
        self, name: str, value: Value | None = None, hint: str = "", blank: str = "low .. likely .. high"
    ) -> None:
        super().__init__(name, read_value, hint=hint, blank=blank)
        self.picture = QToolButton()
        self.picture.setIconSize(QSize(44, 18))
        self.picture.setAccessibleName(f"Edit {name} by shape")
        self.picture.setToolTip(
            plain_tooltip("How the value was read. Click, or press F4, to edit it by shape or from a test.")
        )
        self.picture.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.picture.clicked.connect(self.pop_up)
        self.line.addWidget(self.picture)
        self.edit.setToolTip(plain_tooltip(HOW_TO_TYPE))
        action = self.addAction("Edit by shape", "F4", self.pop_up)
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.changed.connect(self._update_icon)
        self._given_value: Value | None = None
        self._given_text = ""
        self.set_value(value)
        self._update_icon()

    def set_value(self, value: Value | None) -> None:
        self._given_value = value
        self._given_text = "" if value is None else write_value(value)
        self.set_text(self._given_text)

    def value(self) -> Value | None:
        """Text that was not touched gives the value back as it came, even a formula such as `2` or `1-3`."""
        return self._given_value if self.edit.text() == self._given_text else super().value()

    def _update_icon(self) -> None:
        self.picture.setIcon(membership_icon(None if self.fault else self.value()))

    def pop_up(self) -> None:
        ShapeDialog(self, self.name, None if self.fault else self.value()).on_accept(self.set_value)
