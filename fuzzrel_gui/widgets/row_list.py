"""A scrolling list of named rows that can be added and removed: variables, criteria and states."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from fuzzrel.core.errors import Place
from fuzzrel_gui.widgets.basic import STRETCH, button, column, icon_button, row, scroll_area
from fuzzrel_gui.widgets.fields import Field, InputError, name_field
from fuzzrel_gui.widgets.marking import Markable

T = TypeVar("T")


class NamedRow(QWidget, Generic[T]):
    changed = Signal()
    removed = Signal(object)
    needs_name = False

    def __init__(self, name: str, fault_of: Callable[[str], str | None] = lambda name: None) -> None:
        super().__init__()
        self.original_name = name
        self.names: Callable[[], Iterable[str]] = tuple
        self.name = name_field(name, fault_of)
        self.name.edit.setPlaceholderText("name")
        self.name.setFixedWidth(112)
        self.line = row()
        self.line.setSpacing(5)
        self.line.addWidget(
            icon_button("close", "Remove this row", lambda: self.removed.emit(self)), 0, Qt.AlignmentFlag.AlignTop
        )
        self.setLayout(self.line)
        self.place(self.name)

    def place(self, widget: QWidget, stretch: int = 0) -> None:
        self.line.insertWidget(self.line.count() - 1, widget, stretch, Qt.AlignmentFlag.AlignTop)
        if isinstance(widget, Field):
            widget.changed.connect(self.changed)
            if stretch:
                widget.edit.names = lambda: self.names()

    @property
    def is_blank(self) -> bool:
        return not any(edit.text().strip() for edit in self.findChildren(QLineEdit) if edit.isVisibleTo(self))

    def content(self) -> T:
        raise NotImplementedError

    def fields(self) -> Mapping[Place, Markable]:
        raise NotImplementedError


class RowList(QWidget, Generic[T]):
    changed = Signal()

    def __init__(
        self, section: str, noun: str, make: Callable[[str, T | None], NamedRow[T]], given: Mapping[str, T]
    ) -> None:
        super().__init__()
        self.section = section
        self.noun = noun
        self.make = make
        self.names: Callable[[], Iterable[str]] = tuple
        """What formulas in the rows may refer to."""
        self.rows: list[NamedRow[T]] = []
        self.list = column()
        self.list.setSpacing(4)
        self.area = scroll_area(column(self.list, STRETCH))
        self.adder = button(f"Add a {noun}", self.add_blank)
        self.buttons = row(self.adder, STRETCH)
        self.setLayout(column(self.area, self.buttons))
        self.merge(given)

    def add(self, name: str, content: T | None) -> NamedRow[T]:
        new = self.make(name, content)
        new.name.name = f"Name of the {self.noun}"
        new.name.edit.setAccessibleName(new.name.name)
        new.names = lambda: self.names()
        new.changed.connect(self.changed)
        new.removed.connect(self.remove)
        self.rows.append(new)
        self.list.addWidget(new)
        new.show()
        return new

    def merge(self, given: Mapping[str, T]) -> None:
        """Adds these rows, in place of blank ones and of those with the same names."""
        self.blockSignals(True)
        for old in [each for each in self.rows if each.is_blank or each.name.edit.text().strip() in given]:
            self.remove(old)
        for name, content in given.items():
            self.add(name, content)
        if not self.rows:
            self.add("", None)
        self.blockSignals(False)
        self.changed.emit()

    def add_blank(self) -> None:
        new = next((each for each in self.rows if each.is_blank), None) or self.add("", None)
        self.changed.emit()
        new.name.setFocus()
        self.list.activate()
        self.area.verticalScrollBar().setMaximum(99_999)
        self.area.verticalScrollBar().setValue(99_999)

    def remove(self, old: NamedRow[T]) -> None:
        self.rows.remove(old)
        self.list.removeWidget(old)
        old.hide()
        old.deleteLater()
        self.changed.emit()

    def _filled(self) -> list[NamedRow[T]]:
        return [each for each in self.rows if not each.is_blank]

    def typed_names(self) -> list[str]:
        return [name for each in self.rows if (name := each.name.edit.text().strip())]

    def _name_of(self, row: NamedRow[T]) -> str:
        """Nothing refers to a criterion or a state, so one without a name goes by its number."""
        typed = row.name.edit.text().strip()
        if typed or row.needs_name:
            return typed
        return f"{self.noun} {self.rows.index(row) + 1}"

    def contents(self) -> dict[str, T]:
        rows = self._filled()
        names = [each.name.required() if each.needs_name else each.name.value() or self._name_of(each) for each in rows]
        counts = Counter(names)
        for each, name in zip(rows, names, strict=True):
            each.name.mark("used twice" if counts[name] > 1 else "")
        for each, name in zip(rows, names, strict=True):
            if counts[name] > 1:
                raise InputError(each.name, f'two {self.section} are named "{name}"')
        return {name: each.content() for each, name in zip(rows, names, strict=True)}

    def renamed(self) -> dict[str, str]:
        """The new name of each renamed row, by its original name."""
        names = {each.original_name: each.name.required() for each in self._filled() if each.original_name}
        return {old: new for old, new in names.items() if new != old}

    def fields(self) -> dict[Place, Markable]:
        return {
            (self.section, self._name_of(each), *place): field
            for each in self.rows
            for place, field in each.fields().items()
        }
