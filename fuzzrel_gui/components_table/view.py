"""The components table with its commands: sort, filter, edit, copy, paste, and change many values at once."""

from collections.abc import Collection, Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from fuzzrel.core.digits import counted
from fuzzrel.editing.bulk_edits import NAME, NOTES, TypedCell, with_cells
from fuzzrel.modelling.value_text import marks_as_read
from fuzzrel_gui.components_table import clipboard
from fuzzrel_gui.components_table.change_dialog import Changed, ChangeDialog, outcome
from fuzzrel_gui.components_table.grid import Grid
from fuzzrel_gui.components_table.model import GAIN, RESULT, ComponentsModel
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.widgets.basic import button, column, label, row, sentence, set_message
from fuzzrel_gui.widgets.fields import decimal_mark
from fuzzrel_gui.widgets.thread_priority import workers_paused


class ComponentsTable(QWidget):
    """Rows are sorted when a heading is clicked, as in a spreadsheet, so that none moves while it is being edited."""

    selected = Signal(list)
    """The user selected these components."""
    shown = Signal()
    paste_requested = Signal()
    delete_requested = Signal(list)

    def __init__(self, live: LiveAnalysis) -> None:
        super().__init__()
        self.live, self.document = live, live.document
        self.content = ComponentsModel(self, live)
        self.grid = Grid(self.content)
        self._order: list[str] = []
        """Of all the components, filtered out or not."""
        self._is_selecting = False
        self._awaits_results = False
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter the components")
        self.filter.setFixedWidth(200)
        self.change_button = button(
            "Change values…", self.change_values, "Give the selected rows, or all, ± 30 % or a factor either way"
        )
        self.columns_button = button("Columns", lambda: None, "Show values that no component has yet")
        self.columns_menu = QMenu(self)
        self.columns_button.setMenu(self.columns_menu)
        self.message = label(wrap=True)
        self.count = label(tone="muted")
        parts = self.filter, self.change_button, self.columns_button, self.message, self.count
        bar = row(*parts, grow=self.message, margin=5)
        bar.setSpacing(8)
        layout = column(bar, self.grid, grow=self.grid)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setFocusProxy(self.grid)
        self.grid.addAction("Change values…", self.change_values)
        self.grid.addAction("Copy", self.copy)
        self.grid.addAction("Paste", self.paste_requested.emit)
        self.grid.addAction("Delete components", self.delete)
        self.grid.delete_requested.connect(self.delete)
        self.grid.copy_requested.connect(self.copy)
        self.grid.selectionModel().selectionChanged.connect(self._selection_changed)
        self.grid.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.columns_menu.aboutToShow.connect(self._list_columns)
        self.filter.textChanged.connect(self._arrange)
        self.content.typed.connect(lambda cell: self._enter("edit component", [cell]))
        self.document.replaced.connect(self._start)
        self.document.changed.connect(self._project_changed)
        live.updated.connect(self._results_changed)
        live.rejected.changed.connect(self._rejections_changed)

    def showEvent(self, event: QShowEvent) -> None:
        self._project_changed()
        if not event.spontaneous():
            self.shown.emit()

    def _start(self) -> None:
        self._order = []
        self.content.asked_for.clear()
        self.content.show_rows([])
        with QSignalBlocker(self.filter):
            self.filter.clear()

    def _project_changed(self) -> None:
        project = self.document.project
        if not self.isVisible() or (project is self.content.project and self._order):
            return
        before, after = list(self.content.project.components), list(project.components)
        renamed = {}
        if len(before) == len(after) and before != after:
            renamed = {old: new for old, new in zip(before, after, strict=True) if old not in project.components}
        selected = [renamed.get(name, name) for name in self.grid.selected_names()]
        shown = [renamed.get(name, name) for name in self.content.names]
        self.content.read(project)
        kept = [name for old in self._order if (name := renamed.get(old, old)) in project.components]
        is_same_set = len(kept) == len(self._order) == len(after) == len(set(kept))
        self._order = list(dict.fromkeys([*kept, *after]))
        self._forget_sorting()
        set_message(self.message, "")
        self._show(shown if is_same_set else self._filtered(), selected, has_moved=not is_same_set)

    def _results_changed(self) -> None:
        if self.isVisible() and self.content.project is self.document.project:
            self._show(self.content.names, self.grid.selected_names(), has_moved=False)
            if self._awaits_results:
                self._sort()

    def _filtered(self) -> list[str]:
        words = self.filter.text().casefold().split()
        return [name for name in self._order if not words or self.content.matches(name, words)]

    def _arrange(self) -> None:
        self._show(self._filtered(), self.grid.selected_names(), has_moved=True)

    def _show(self, names: list[str], selected: list[str], has_moved: bool) -> None:
        if self.content.show_rows(names) or has_moved:
            self.select(selected)
        self.grid.widen_columns()
        self.grid.viewport().update()
        self.columns_button.setVisible(bool(self.content.unused_columns))
        self.change_button.setEnabled(bool(names))
        self._show_count()

    def _show_count(self) -> None:
        shown, selected = len(self.content.names), len(self.grid.selected_names())
        text = counted(len(self._order), "component")
        if shown < len(self._order):
            text = f"{shown:,} of {text}"
        if selected:
            text += f", {selected:,} selected"
        self.count.setText(text if self._order else "Paste rows from a spreadsheet with Ctrl+V")

    def select(self, names: Collection[str]) -> None:
        """Without emitting `selected`."""
        self._is_selecting = True
        self.grid.select_names(names)
        self._is_selecting = False

    def _selection_changed(self) -> None:
        self._show_count()
        if not self._is_selecting:
            self.selected.emit(self.grid.selected_names())

    def _forget_sorting(self) -> None:
        self._awaits_results = False
        self.grid.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def _sort(self) -> None:
        """Cells with nothing to sort by come last."""
        headings = self.grid.horizontalHeader()
        section = headings.sortIndicatorSection()
        if not 0 <= section < len(self.content.columns):
            return
        key, results = self.content.columns[section].key, self.live.current
        self._awaits_results = key in (GAIN, RESULT) and not (results and results.complete)
        sort_key = self.content.sort_key(key)
        keys = {name: value for name in self._order if (value := sort_key(name)) is not None}
        is_reversed = headings.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        ranked = sorted(keys, key=keys.__getitem__, reverse=is_reversed)
        self._order = ranked + [name for name in self._order if name not in keys]
        self._arrange()
        self.grid.scrollToTop()

    def _list_columns(self) -> None:
        self.columns_menu.clear()
        for key, title in self.content.unused_columns:
            action = self.columns_menu.addAction(title, partial(self._toggle_column, key))
            action.setCheckable(True)
            action.setChecked(key in self.content.asked_for)

    def _toggle_column(self, key: str) -> None:
        self.content.asked_for ^= {key}
        self._forget_sorting()
        self._arrange()

    @workers_paused()
    def _enter(self, undo_text: str, cells: Sequence[TypedCell]) -> None:
        try:
            project = with_cells(self.document.project, cells, decimal_mark())
        except ValueError as error:
            self._refuse(error)
            return
        self.live.rejected.set_refusal()
        self.document.edit(undo_text, project)
        values = " ".join(cell.text for cell in cells[:100] if cell.field not in (NAME, *NOTES))
        set_message(self.message, "; ".join(marks_as_read(values, decimal_mark())[:3]), "warning")

    def _refuse(self, error: ValueError) -> None:
        set_message(self.message, f"Nothing was changed. {sentence(str(error))[:300]}", "danger")
        self.live.rejected.set_refusal(str(error))

    def _rejections_changed(self) -> None:
        self.grid.viewport().update()
        if not self.live.rejected.messages:
            set_message(self.message, "")

    @workers_paused()
    def copy(self) -> None:
        """The selection, or else all that is shown."""
        names = self.grid.selected_names() or self.content.names
        columns = self.grid.selected_columns() or self.content.columns
        QGuiApplication.clipboard().setText(clipboard.copied(self.content, names, columns))

    def delete(self) -> None:
        if names := self.grid.selected_names():
            self.delete_requested.emit(names)

    def paste(self, text: str) -> bool:
        """False if the text is not for these cells, and so may be a list of new parts."""
        rows, columns = clipboard.read_rows(text), self.grid.selected_columns()
        if not rows:
            return False
        try:
            cells = clipboard.cells_by_name(self.content, rows)
            if cells is None:
                is_one_cell = len(rows) == 1 and len(rows[0]) == 1
                if not columns or (not is_one_cell and clipboard.is_parts_list(rows, columns)):
                    return False
                cells = clipboard.cells_by_position(self.content, rows, self.grid.selected_cells())
        except ValueError as error:
            self._refuse(error)
        else:
            self._enter("paste", cells)
        return True

    def change_values(self) -> None:
        """Of the selected rows, or else of all that are shown."""
        columns = self.grid.selected_columns()
        names = self.grid.selected_names() or self.content.names
        if not any(self.content.values(name) for name in names):
            set_message(self.message, "These components have no values that the table can change.", "warning")
            return
        dialog = ChangeDialog(self, self.content, names, columns[0].key if len(columns) == 1 else None)
        dialog.on_accept(self._apply)

    @workers_paused()
    def _apply(self, changed: Changed) -> None:
        project, changes = changed
        self.document.edit("change values", project)
        is_partial = any(change.reason for change in changes)
        set_message(self.message, outcome(changes, "changed"), "warning" if is_partial else "muted")
