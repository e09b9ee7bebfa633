"""An editable table of lifetimes. Typing in its last, empty row adds one."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from fuzzrel.core.errors import Problem
from fuzzrel.modelling.typed_units import ProjectUnit, in_project_unit, read_time, read_with_unit
from fuzzrel.modelling.units import DURATION
from fuzzrel.modelling.value_text import write_value
from fuzzrel.models.life_data.rows import LifeRow
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import plain_tooltip, sentence
from fuzzrel_gui.widgets.fields import InputError, decimal_mark, read_whole

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_ROLE = Qt.ItemDataRole


def _read_state(text: str) -> str:
    for state, words in (("failed", ("failed", "failure")), ("running", ("running", "suspended", "survived"))):
        if any(word.startswith(text.lower()) for word in words):
            return state
    raise ValueError("type f for failed, or r for running")


_COLUMNS = {
    "time": ("Time", "When it failed or was last seen running: 310, or 300 .. 310 .. 325, or 310 ± 5, or 2 years."),
    "state": ("State", "Type f for failed, or r for still running."),
    "count": ("Count", "How many units this row stands for."),
    "after": ("Failed after", "For a unit found failed: when it was last seen working."),
    "entry": ("Entry age", "Its age when observation began."),
}
_FIELDS = list(_COLUMNS)


class _Model(QAbstractTableModel):
    edited = Signal()

    def __init__(self, parent: QTableView, time_unit: str) -> None:
        super().__init__(parent)
        self.time_unit = time_unit
        """That of the times which state none."""
        self.rows: list[LifeRow] = []
        self.unread: dict[tuple[int, str], tuple[str, str]] = {}
        """The text and the fault of each cell that could not be read."""
        self.marked: dict[tuple[object, ...], str] = {}

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows) + 1

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(_FIELDS)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role != _ROLE.DisplayRole:
                return None
            return str(section + 1) if section < len(self.rows) else "+"
        title, hint = _COLUMNS[_FIELDS[section]]
        if role == _ROLE.DisplayRole:
            return f"{title} ({self.time_unit})" if self.time_unit and _FIELDS[section] in LifeRow.dimensions else title
        return plain_tooltip(hint) if role == _ROLE.ToolTipRole else None

    def data(self, index: _Index, role: int = _ROLE.DisplayRole) -> Any:
        cell = row, field = index.row(), _FIELDS[index.column()]
        fault = self.unread[cell][1] if cell in self.unread else self.marked.get(cell, "")
        if role in (_ROLE.DisplayRole, _ROLE.EditRole) and row < len(self.rows):
            if cell in self.unread:
                return self.unread[cell][0]
            value = getattr(self.rows[row], field)
            is_blank = value is None or (field == "entry" and not value)
            if is_blank:
                return ""
            with suppress(ValueError):
                converted = in_project_unit(value, ProjectUnit(self.time_unit, DURATION))
                if converted and role == _ROLE.DisplayRole:
                    return f"{write_value(value)} = {converted}"
            return write_value(value)
        if fault and role == _ROLE.DecorationRole:
            return theme.icon("close-circle", theme.colours().danger)
        return plain_tooltip(sentence(fault)) if role == _ROLE.ToolTipRole else None

    def _read(self, field: str, text: str) -> object:
        if field == "state":
            return _read_state(text)
        if field == "count":
            return read_whole(text)
        if field == "time":
            return read_with_unit(text, ProjectUnit(self.time_unit, DURATION), decimal_mark())
        return read_time(text, self.time_unit, decimal_mark())

    def setData(self, index: _Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        cell, text = (index.row(), _FIELDS[index.column()]), str(value or "").strip()
        row, field = cell
        if text == (self.data(index, _ROLE.EditRole) or ""):
            return False
        if row == len(self.rows):
            self.beginInsertRows(_TOP, row + 1, row + 1)
            self.rows.append(LifeRow(time=0.0))
            self.unread[row, "time"] = "", "a time is needed"
            self.endInsertRows()
        try:
            read = self._read(field, text) if text or field == "time" else LifeRow.model_fields[field].default
            self.rows[row] = self.rows[row].replace(**{field: read})
            self.unread.pop(cell, None)
        except ValueError as error:
            self.unread[cell] = text, str(error)
        self.dataChanged.emit(self.index(row, 0), self.index(row, len(_FIELDS) - 1))
        self.edited.emit()
        return True


class LifeDataTable(QTableView):
    pasted = Signal(str)

    def __init__(self, rows: Sequence[LifeRow], time_unit: str) -> None:
        super().__init__(wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.content = _Model(self, time_unit)
        self.changed = self.content.edited
        self.setModel(self.content)
        self.setAccessibleName("Lifetimes")
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for section, field in enumerate(_FIELDS[1:], start=1):
            title = self.content.headerData(section, Qt.Orientation.Horizontal)
            self.setColumnWidth(
                section, self.fontMetrics().horizontalAdvance("running" if field == "state" else title) + 24
            )
        self.set_rows(rows)
        self.setCurrentIndex(self.content.index(0, 0))

    def set_rows(self, rows: Sequence[LifeRow], unread: dict[tuple[int, str], tuple[str, str]] | None = None) -> None:
        self.content.beginResetModel()
        self.content.rows, self.content.unread, self.content.marked = list(rows), unread or {}, {}
        self.content.endResetModel()
        self.changed.emit()

    def rows(self) -> tuple[LifeRow, ...]:
        for (row, field), (_, fault) in self.content.unread.items():
            raise InputError(self, f"row {row + 1}, {_COLUMNS[field][0].lower()}: {fault}")
        return tuple(self.content.rows)

    def mark_cells(self, problems: Sequence[Problem]) -> None:
        self.content.marked = {problem.place[3:]: problem.cause for problem in problems}
        self.viewport().update()

    def remove_selected(self) -> None:
        spans = self.selectionModel().selection()
        gone = {row for i in range(spans.count()) for row in range(spans.at(i).top(), spans.at(i).bottom() + 1)}
        kept = {old: new for new, old in enumerate(row for row in range(len(self.content.rows)) if row not in gone)}
        unread = {(kept[row], field): cell for (row, field), cell in self.content.unread.items() if row in kept}
        self.set_rows([self.content.rows[row] for row in kept], unread)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        here = self.currentIndex()
        if event.matches(QKeySequence.StandardKey.Paste):
            self.pasted.emit(QGuiApplication.clipboard().text())
        elif event.key() == Qt.Key.Key_Delete and self.selectionModel().selectedRows():
            self.remove_selected()
        elif event.key() == Qt.Key.Key_Delete:
            self.content.setData(here, "")
        elif (
            event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        ):
            # As in a spreadsheet, Enter goes down a row instead of closing the dialog.
            if editor := self.indexWidget(here):
                self.commitData(editor)
            self.setCurrentIndex(self.content.index(min(here.row() + 1, len(self.content.rows)), here.column()))
        else:
            super().keyPressEvent(event)
