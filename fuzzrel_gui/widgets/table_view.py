"""A read-only table that can be copied to a spreadsheet."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from fuzzrel.modelling.tables import Table, text_of
from fuzzrel_gui.widgets.basic import plain_tooltip
from fuzzrel_gui.widgets.spreadsheet import delimited

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_ROLE = Qt.ItemDataRole


class _Model(QAbstractTableModel):
    table = Table([], [])

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.table.heads)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        is_text = not self.table.rows or isinstance(self.table.rows[0][column], str)
        return Qt.AlignmentFlag.AlignVCenter | (Qt.AlignmentFlag.AlignLeft if is_text else Qt.AlignmentFlag.AlignRight)

    def data(self, index: _Index, role: int = _ROLE.DisplayRole) -> Any:
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(index.column())
        if role not in (_ROLE.DisplayRole, _ROLE.ToolTipRole):
            return None
        text = text_of(self.table.rows[index.row()][index.column()])[:2000]
        if role == _ROLE.DisplayRole:
            return text
        return plain_tooltip(text) if len(text) > 30 else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.table.heads):
            return None
        if role == _ROLE.DisplayRole:
            return self.table.heads[section]
        return self._alignment(section) if role == _ROLE.TextAlignmentRole else None


class TableView(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.content = _Model(self)
        self.setModel(self.content)
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setStyleSheet("QTableView::item { padding: 2px 5px; } QHeaderView::section { padding: 2px 6px; }")
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setHighlightSections(False)

    def show_table(self, table: Table) -> None:
        self.content.beginResetModel()
        self.content.table = table
        self.content.endResetModel()
        sample = [table.heads, *table.rows[:8], *table.rows[-8:]]
        for column in range(len(table.heads)):
            width = max(self.fontMetrics().horizontalAdvance(text_of(row[column])[:60]) for row in sample)
            self.setColumnWidth(column, width + 22)
        # A sentence in the last column wraps, where the rows are few enough to measure.
        ends_in_text = bool(table.rows) and isinstance(table.rows[0][-1], str)
        wraps = ends_in_text and len(table.rows) <= 8 and len(table.heads) <= 4
        self.wrap_last_column(wraps)
        self.horizontalHeader().setStretchLastSection(ends_in_text)

    def wrap_last_column(self, wraps: bool) -> None:
        if wraps:
            self.setColumnWidth(self.content.columnCount() - 1, 150)
        self.setWordWrap(wraps)
        self.setShowGrid(wraps)
        self.verticalHeader().setSectionResizeMode(
            QHeaderView.ResizeMode.ResizeToContents if wraps else QHeaderView.ResizeMode.Fixed
        )

    def fitting_height(self, rows: int) -> int:
        return self.horizontalHeader().sizeHint().height() + rows * self.verticalHeader().defaultSectionSize() + 4

    def copy(self) -> None:
        table = self.content.table
        rows = [table.rows[i] for i in sorted({index.row() for index in self.selectedIndexes()})] or table.rows
        QGuiApplication.clipboard().setText(delimited(Table(table.heads, rows), "\t"))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
