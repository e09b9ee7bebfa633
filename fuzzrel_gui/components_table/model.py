"""The rows and columns of the components table. A cell is put into words only when it comes into view."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from fuzzrel.analysis.results import Results
from fuzzrel.editing.bulk_edits import NAME, NOTES, TypedCell, value_text
from fuzzrel.modelling.spec import EditableValue
from fuzzrel.modelling.tables import in_unit
from fuzzrel.modelling.typed_units import corners
from fuzzrel.modelling.units import conversion_factor, unit_text
from fuzzrel.modelling.values import stated_unit, without_unit
from fuzzrel.project.nesting import blocks_by_path, in_first_use
from fuzzrel.project.schema import Component, Project
from fuzzrel.project.unit_counts import have_same_counts, unit_counts
from fuzzrel.reporting import importance_wording, wording
from fuzzrel.reporting.repair_wording import as_result, is_tested, mean_figures
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import plain_tooltip

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_ROLE = Qt.ItemDataRole
MODEL, USES, GAIN, RESULT = "model", "uses", "gain", "result"
RESULT_TITLE = "One unit"
_HINTS = {
    USES: "How many units of it the system has, counting quantities and spares, but not mirrors",
    GAIN: "The share of the system's unreliability, or downtime, that goes if its most important block never fails",
    RESULT: "One unit's unreliability, or with repair its unavailability: most plausible (lowest – highest)",
}


def _measure(results: Results) -> str:
    if is_tested(results):
        return "mean U over"
    return "unavailability at" if results.system.with_repair else "Q at"


class Column(NamedTuple):
    key: str
    title: str


class _Row:
    def __init__(self, component: Component) -> None:
        self.component = component
        self.values = {each.field: each for each in component.editable_values()}

    @cached_property
    def kind(self) -> str:
        return self.component.describe().kind


class ComponentsModel(QAbstractTableModel):
    typed = Signal(object)
    """A `TypedCell`. The model changes only when the project does."""

    def __init__(self, parent: QObject, live: LiveAnalysis) -> None:
        super().__init__(parent)
        self.live = live
        self.project = Project()
        self.names: list[str] = []
        """Of the rows that are shown, from the top."""
        self.columns: list[Column] = []
        self.unused_columns: list[Column] = []
        """Those of optional values that no component has. They are shown if their keys are in `asked_for`."""
        self.asked_for: set[str] = set()
        self._value_columns: list[Column] = []
        self._rows: dict[str, _Row] = {}
        self._other_rows: dict[str, _Row] = {}
        """Of the project before, for an undo, or of the one that `prepare` was given."""
        self._uses = Counter[str]()
        self._gains: dict[str, float] = {}
        self._gains_from: Results | None = None

    def _rows_of(self, project: Project) -> dict[str, _Row]:
        rows = {}
        for name, component in project.components.items():
            row = self._rows.get(name)
            if row is None or row.component is not component:
                row = self._other_rows.get(name)
            rows[name] = row if row and row.component is component else _Row(component)
        return rows

    def prepare(self, project: Project) -> None:
        """Does the slow part of `read` beforehand. It shows nothing, so a worker may call it."""
        self._other_rows = self._rows_of(project)

    def read(self, project: Project) -> None:
        """Takes in the project. `show_rows` must follow."""
        if project is self.project:
            return
        before, self.project = self.project, project
        self._other_rows, self._rows = self._rows, self._rows_of(project)
        first_of: dict[str, EditableValue] = {}
        used = set()
        for row in self._rows.values():
            for field, each in row.values.items():
                first_of.setdefault(field, each)
                if each.value is not None or not each.is_optional:
                    used.add(field)
        self._value_columns = [
            Column(field, in_unit(each.label, unit_text(each.dimension, project.time_unit)))
            for field, each in sorted(first_of.items(), key=lambda item: item[1].is_optional)
        ]
        self.unused_columns = [column for column in self._value_columns if column.key not in used]
        if not have_same_counts(before, project):
            self._uses = unit_counts(project)

    def wanted_columns(self) -> list[Column]:
        values = [c for c in self._value_columns if c not in self.unused_columns or c.key in self.asked_for]
        results = self.live.results
        result = f"{RESULT_TITLE}: {_measure(results)} {results.grid.mission_text}" if results else RESULT_TITLE
        head = [Column(NAME, "Name"), Column(MODEL, "Model")]
        notes = [Column(key, key.capitalize()) for key in NOTES]
        return [*head, Column(USES, "Uses"), Column(GAIN, "Gain if perfect"), Column(RESULT, result), *values, *notes]

    def show_rows(self, names: list[str]) -> bool:
        """Returns whether the table was reset, which clears the selection."""
        columns = self.wanted_columns()
        is_reset = len(names) != len(self.names) or [c.key for c in columns] != [c.key for c in self.columns]
        if is_reset:
            self.beginResetModel()
        self.names, self.columns = names, columns
        if is_reset:
            self.endResetModel()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)
        return is_reset

    def text(self, name: str, key: str) -> str:
        row = self._rows[name]
        if key == NAME:
            return name
        if key == MODEL:
            return row.kind
        if key == USES:
            return f"{self._uses[name]:,}"
        if key == GAIN:
            gain = self._gain(name)
            return "" if gain is None else importance_wording.share(gain)
        if key == RESULT:
            return self._result_text(name)
        if key in NOTES:
            return str(getattr(row.component, key))
        return value_text(row.values.get(key))

    def _result_text(self, name: str) -> str:
        if not (results := self.live.results) or not (result := results.components.get(name)):
            return ""
        figures = mean_figures(result) if is_tested(results) else wording.unreliabilities(as_result(result))
        if not figures:
            return "…"
        low, peak, high = figures
        return peak if low == high else f"{peak} ({low} – {high})"

    def _gain(self, name: str) -> float | None:
        if self._gains_from is not self.live.results:
            self._gains_from = self.live.results
            self._gains = _gains_by_component(self.live.results) if self.live.results else {}
        return self._gains.get(name)

    def uses(self, name: str) -> int:
        return self._uses[name]

    def values(self, name: str) -> Collection[EditableValue]:
        return self._rows[name].values.values()

    def is_editable(self, name: str, key: str) -> bool:
        return key == NAME or key in NOTES or key in self._rows[name].values

    def matches(self, name: str, words: list[str]) -> bool:
        row = self._rows[name]
        text = f"{name} {row.kind} {row.component.description} {row.component.source}".casefold()
        return all(word in text for word in words)

    def sort_key(self, key: str) -> Callable[[str], Any]:
        """It gives None for a cell with nothing to sort by."""
        if key == GAIN:
            return lambda name: None if (gain := self._gain(name)) is None else -gain
        if key == RESULT:
            return self._weakest_first
        if key == USES:
            return self.uses
        if key in (NAME, MODEL, *NOTES):
            return lambda name: _natural(self.text(name, key)) or None
        return lambda name: self._most_plausible(self._rows[name].values.get(key))

    def _weakest_first(self, name: str) -> float | None:
        if not (results := self.live.results) or not (result := results.components.get(name)):
            return None
        if is_tested(results) and result.with_repair:
            mean = result.with_repair.mean_unavailability
            return -float(mean.lower[-1]) if mean else None
        return -float(as_result(result).curves.q.lower[-1, result.grid.mission])

    def _most_plausible(self, editable: EditableValue | None) -> float | None:
        """In the project's unit, so that 500 FIT comes before 1 per year."""
        if editable is None or editable.value is None or not (points := corners(without_unit(editable.value))):
            return None
        unit, factor = stated_unit(editable.value), math.nan
        with suppress(ValueError):
            factor = conversion_factor(unit, editable.dimension, self.project.time_unit) if unit else 1
        return None if math.isnan(factor) else factor * (points[1] + points[2]) / 2

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.names)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.columns)

    def data(self, index: _Index, role: int = _ROLE.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        name, key = self.names[index.row()], self.columns[index.column()].key
        if role == _ROLE.TextAlignmentRole:
            return _alignment(key)
        if role == _ROLE.ForegroundRole:
            if key in (GAIN, RESULT) and (not self.live.current or self.live.rejected.messages):
                return theme.colours().tint(theme.colours().muted, 0.5)
            return QColor(theme.colours().muted) if key == MODEL else None
        text = self.text(name, key)
        if role == _ROLE.ToolTipRole:
            lines = self._rows[name].component.describe().lines[:12] if key == MODEL else []
            return plain_tooltip("\n".join([text, *lines])[:1500])
        return text if role == _ROLE.EditRole else text[:300]

    def setData(self, index: _Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        self.typed.emit(TypedCell(self.names[index.row()], self.columns[index.column()].key, str(value)))
        return True

    def flags(self, index: _Index) -> Qt.ItemFlag:
        is_editable = index.isValid() and self.is_editable(self.names[index.row()], self.columns[index.column()].key)
        return _EDITABLE if is_editable else _READ_ONLY

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == _ROLE.DisplayRole else None
        if section >= len(self.columns):
            return None
        key, title = self.columns[section]
        if role == _ROLE.TextAlignmentRole:
            return _LEFT  # the mark of a sorted column stands at the right
        return title if role == _ROLE.DisplayRole else _HINTS.get(key) if role == _ROLE.ToolTipRole else None


_ROLES = {_ROLE.DisplayRole, _ROLE.EditRole, _ROLE.ToolTipRole, _ROLE.TextAlignmentRole, _ROLE.ForegroundRole}
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft
_RIGHT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight


def _gains_by_component(results: Results) -> dict[str, float]:
    """The largest among each component's blocks. Unlike a unit's Q, it allows for quantity and redundancy."""
    by_unit = importance_wording.gains(results.system)
    blocks = blocks_by_path(results.project) if by_unit else {}
    # A unit that only mirrors name has no block at its own path.
    blocks = {block.unit: block for block in blocks.values() if block.unit} | blocks
    found: dict[str, float] = {}
    for unit, gain in by_unit.items():
        if block := blocks.get(unit) or blocks.get(in_first_use(unit)):
            found[block.component] = max(gain, found.get(block.component, 0))
    return found


def _alignment(key: str) -> Qt.AlignmentFlag:
    return _RIGHT if key in (USES, GAIN) else _LEFT


def _natural(text: str) -> str:
    """Sorts Pump 2 before Pump 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text.casefold())
