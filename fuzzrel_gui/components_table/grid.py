"""The cells of the components table on screen, and which of them are selected."""

from collections.abc import Collection
from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QHeaderView, QTableView

from fuzzrel.editing.bulk_edits import NAME, NOTES
from fuzzrel_gui.components_table.model import Column, ComponentsModel

_MAX_WIDTH = 260
_SAMPLE_ROWS = 30


class Grid(QTableView):
    opened = Signal(str)
    """A component's name, on Enter or a double-click in a cell that cannot be edited."""
    copy_requested = Signal()
    delete_requested = Signal()

    def __init__(self, content: ComponentsModel) -> None:
        super().__init__()
        self.content = content
        self.setModel(content)
        self.setAccessibleName("Components table")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setStyleSheet("QTableView::item { padding: 0 5px; } QHeaderView::section { padding: 2px 6px; }")
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        # A click on a heading sorts, and leaves the selection alone. With a selection model of its own, the heading
        # also does not ask thousands of rows whether its column is selected each time it is painted.
        headings = self.horizontalHeader()
        headings.setSelectionModel(QItemSelectionModel(content, self))
        headings.setDefaultSectionSize(40)
        headings.setSortIndicatorShown(True)
        headings.setStretchLastSection(True)
        headings.sectionPressed.disconnect()
        headings.sectionEntered.disconnect()
        self.doubleClicked.connect(self._open_unless_editable)

    def _open_unless_editable(self, index: QModelIndex) -> None:
        if not index.flags() & Qt.ItemFlag.ItemIsEditable:
            self.opened.emit(self.content.names[index.row()])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_requested.emit()
        elif event.key() == Qt.Key.Key_Delete and any(column.key == NAME for column in self.selected_columns()):
            self.delete_requested.emit()
        elif is_enter and self.state() != QTableView.State.EditingState and self.currentIndex().isValid():
            self.opened.emit(self.content.names[self.currentIndex().row()])
        else:
            super().keyPressEvent(event)

    def _ranges(self) -> list[tuple[range, range]]:
        """The selection as blocks of rows and columns, which is far quicker than cell by cell."""
        parts = self.selectionModel().selection()
        parts_in_turn = (parts.at(i) for i in range(parts.count()))
        return [(range(p.top(), p.bottom() + 1), range(p.left(), p.right() + 1)) for p in parts_in_turn]

    def selected_names(self) -> list[str]:
        return [self.content.names[row] for row in sorted({row for rows, _ in self._ranges() for row in rows})]

    def selected_columns(self) -> list[Column]:
        return [self.content.columns[i] for i in sorted({i for _, columns in self._ranges() for i in columns})]

    def selected_cells(self) -> list[tuple[int, int]]:
        return [(row, column) for rows, columns in self._ranges() for row in rows for column in columns]

    def select_names(self, names: Collection[str]) -> None:
        """Selects whole rows, and scrolls to the first."""
        model, wanted = self.content, set(names)
        rows = [row for row, name in enumerate(model.names) if name in wanted]
        selection = QItemSelection()
        for _, neighbours in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
            run = [row for _, row in neighbours]
            selection.select(model.index(run[0], 0), model.index(run[-1], len(model.columns) - 1))
        if rows:
            self.selectionModel().setCurrentIndex(model.index(rows[0], 0), QItemSelectionModel.SelectionFlag.NoUpdate)
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def widen_columns(self) -> None:
        """To fit the first rows. A number that is cut short could be misread, so only notes have a low limit."""
        advance = self.fontMetrics().horizontalAdvance
        for index, (key, title) in enumerate(self.content.columns):
            widths = [advance(self.content.text(name, key)[:80]) + 22 for name in self.content.names[:_SAMPLE_ROWS]]
            width = min(max([advance(title) + 38, *widths]), _MAX_WIDTH if key in NOTES else 2 * _MAX_WIDTH)
            if width > self.columnWidth(index):
                self.setColumnWidth(index, width)
