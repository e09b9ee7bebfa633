"""A table as it was understood, with each column's role and unit, and each row's use, to be changed in place."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from fuzzrel.importers.tables.cells import text_of
from fuzzrel.importers.tables.reading import UNUSED, Reading
from fuzzrel.importers.tables.sheets import Row
from fuzzrel_gui.widgets.basic import column, combo_box, container, plain_tooltip, select_option, sentence

_MAX_ROWS = 200
_MAX_WIDTH = 240


def rows_to_show(reading: Reading[Any], rows: list[Row]) -> list[Row]:
    """The first rows, and further down those that were left out or asked about."""
    marked = reading.left_out.keys() | {question.row for question in reading.questions}
    first = {row.number for row in reading.rows[:_MAX_ROWS]}
    return [row for row in rows if row.number in first or row.number in marked][: 2 * _MAX_ROWS]


class TablePreview(QWidget):
    """Two tables that scroll sideways as one, so that the roles stay in sight."""

    role_chosen = Signal(int, str)
    unit_chosen = Signal(int, str)
    row_chosen = Signal(int, bool)

    def __init__(self, roles: Mapping[str, str], units: Mapping[str, str], measured: Collection[str]) -> None:
        """`measured` are the roles that have a unit."""
        super().__init__()
        self._roles, self._units, self._measured = {UNUSED: "Not used", **roles}, units, measured
        self.role_boxes: list[QComboBox] = []
        self.unit_boxes: list[QComboBox] = []
        self.heads, self.cells = _table("The columns"), _table("The rows")
        self.heads.setRowCount(2)
        self.heads.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.heads.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.heads.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.heads.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.heads.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        line = QComboBox().sizeHint().height() + 8
        self.heads.verticalHeader().setDefaultSectionSize(line)
        self.heads.setFixedHeight(2 * line + self.fontMetrics().height() + 14)
        self.cells.horizontalHeader().hide()
        self.cells.setAlternatingRowColors(True)
        self.cells.verticalHeader().setMinimumSectionSize(10)
        self.cells.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.cells.horizontalScrollBar().valueChanged.connect(self.heads.horizontalScrollBar().setValue)
        self.heads.horizontalScrollBar().valueChanged.connect(self.cells.horizontalScrollBar().setValue)
        self.cells.itemChanged.connect(self._ticked)
        self.heads.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.heads.horizontalHeader().setStretchLastSection(True)
        layout = column(self.heads, self.cells, grow=self.cells)
        layout.setSpacing(0)
        self.setLayout(layout)

    def show_reading(self, reading: Reading[Any], rows: list[Row]) -> None:
        self._make_boxes(len(reading.columns))
        titles = [found.heading[:60] or f"Column {c + 1}" for c, found in enumerate(reading.columns)]
        self.heads.setHorizontalHeaderLabels(["Row", *titles, ""])
        open_roles = {question.column for question in reading.questions if question.key == "role"}
        for c, found in enumerate(reading.columns):
            role, unit = self.role_boxes[c], self.unit_boxes[c]
            role.setAccessibleName(f"Role of {titles[c]}")
            unit.setAccessibleName(f"Unit of {titles[c]}")
            select_option(role, found.role)
            if c in open_roles:
                role.setCurrentIndex(-1)
            unit.setVisible(found.role in self._measured)
            if (edit := unit.lineEdit()) and not (unit.hasFocus() and edit.isModified()):
                unit.setCurrentIndex(unit.findData(found.unit))
                unit.setEditText(self._units.get(found.unit, found.unit))
                edit.setCursorPosition(0)
        self._show_rows(reading, rows)
        for c, title in enumerate(["Row", *titles]):
            texts = [title, *(item.text() for r in range(len(rows)) if (item := self.cells.item(r, c)))]
            width = max(map(self.fontMetrics().horizontalAdvance, texts)) + (24 if c else 44)
            if c:
                shown = (self.role_boxes[c - 1].currentText(), self.unit_boxes[c - 1].currentText(), "Not used")
                width = max(width, *(self.fontMetrics().horizontalAdvance(text) + 48 for text in shown))
            for table in (self.heads, self.cells):
                table.setColumnWidth(c, min(width, _MAX_WIDTH))

    def _make_boxes(self, count: int) -> None:
        if count == len(self.role_boxes):
            return
        self.heads.setColumnCount(0)
        self.heads.setColumnCount(count + 2)  # the last stands above the scroll bar
        self.heads.setColumnWidth(count + 1, 30)
        self.role_boxes = [combo_box("", self._roles) for _ in range(count)]
        self.unit_boxes = [combo_box("", dict(self._units)) for _ in range(count)]
        for line, title in enumerate(("Role", "Unit")):
            self.heads.setItem(line, 0, QTableWidgetItem(title))
        for c, (role, unit) in enumerate(zip(self.role_boxes, self.unit_boxes, strict=True)):
            role.setPlaceholderText("Choose…")
            unit.setEditable(True)
            unit.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            role.activated.connect(partial(self._role_picked, c))
            unit.activated.connect(partial(self._unit_picked, c))
            if edit := unit.lineEdit():
                edit.textEdited.connect(partial(self.unit_chosen.emit, c))
            for line, box in enumerate((role, unit)):
                box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
                self.heads.setCellWidget(line, c + 1, container(column(box)))

    def _show_rows(self, reading: Reading[Any], rows: list[Row]) -> None:
        faint = self.palette().brush(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text)
        self.cells.blockSignals(True)
        self.cells.setRowCount(len(rows))
        self.cells.setColumnCount(len(reading.columns) + 1)
        for r, row in enumerate(rows):
            reason = reading.left_out.get(row.number)
            cells = [*row.cells, *[""] * len(reading.columns)][: len(reading.columns)]
            items = [QTableWidgetItem(text_of(cell)[:200]) for cell in (str(row.number), *cells)]
            items[0].setCheckState(Qt.CheckState.Unchecked if reason else Qt.CheckState.Checked)
            for c, item in enumerate(items):
                if reason or (c and reading.columns[c - 1].role == UNUSED):
                    item.setForeground(faint)
                hint = sentence(f"left out: {reason}") if reason else item.text() if len(item.text()) > 30 else ""
                item.setToolTip(plain_tooltip(hint))
                self.cells.setItem(r, c, item)
        self.cells.blockSignals(False)

    def _role_picked(self, index: int, _: int) -> None:
        self.role_chosen.emit(index, self.role_boxes[index].currentData())

    def _unit_picked(self, index: int, _: int) -> None:
        self.unit_chosen.emit(index, self.unit_boxes[index].currentData())

    def _ticked(self, item: QTableWidgetItem) -> None:
        self.row_chosen.emit(int(item.text()), item.checkState() == Qt.CheckState.Checked)


def _table(name: str) -> QTableWidget:
    table = QTableWidget()
    table.setAccessibleName(name)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
    table.setStyleSheet("QTableView::item { padding: 2px 4px; } QHeaderView::section { padding: 2px 8px; }")
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    return table
