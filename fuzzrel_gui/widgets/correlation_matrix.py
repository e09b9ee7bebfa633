"""The correlations between the random variables of a table, as a triangle of fuzzy fields under a tick."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QWidget

from fuzzrel.core.errors import Place, listing
from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.values import Value
from fuzzrel_gui.widgets.basic import (
    STRETCH,
    button,
    column,
    container,
    label,
    row,
    scroll_area,
    sentence,
    set_message,
)
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable
from fuzzrel_gui.widgets.variables_table import VariableRow, VariablesTable

_MAX_SHOWN = 12
_MAX_HEIGHT = 150
_HINT = "Pearson's coefficient, from −1 to 1, such as 0.5 or 0.3 .. 0.5 .. 0.6."

_Pair: TypeAlias = tuple[VariableRow, VariableRow]


class CorrelationMatrix(QWidget):
    """A coefficient belongs to two rows of the table and not to their names, so it follows when they are renamed.

    The tick stands among the table's buttons. Unticking keeps what was typed.
    """

    changed = Signal()

    def __init__(self, table: VariablesTable, given: Sequence[Correlation]) -> None:
        super().__init__()
        self.table = table
        self._names = self._random_rows()
        self._coefficients: dict[_Pair, Value | None] = {}
        """Every pair so far, in the order of the file, with its value there. A pair's cell, once made, overrides it."""
        self._strays: list[Correlation] = []
        """Those of a file that fit no cell. They are kept until the user removes them."""
        rows = {name: each for each, name in self._names.items()}
        for correlation in given:
            first, second = map(rows.get, correlation.between)
            if first and second and first is not second and self._pair(first, second) not in self._coefficients:
                self._coefficients[first, second] = correlation.coefficient
            else:
                self._strays.append(correlation)
        self._cells: dict[_Pair, FuzzyField] = {}
        self._shown: list[tuple[VariableRow, str]] | None = None

        self.tick = QCheckBox("Some are correlated")
        self.tick.setChecked(bool(given))
        table.buttons.addWidget(self.tick)
        self.grid = QGridLayout()
        self.grid.setSpacing(4)
        self.area = scroll_area(column(row(self.grid, STRETCH), STRETCH))
        self.area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.note = label(wrap=True, scale=0.92)
        self.remover = button("Remove them", self._remove_strays)
        strays = listing([" with ".join(stray.between) for stray in self._strays])[:200] if self._strays else ""
        stray_note = label(f"These correlations fit no cell: {strays}.", "danger", wrap=True)
        self.stray_line = container(row(stray_note, self.remover, grow=stray_note))
        self.setLayout(column(label("Correlations", bold=True), self.area, self.note, self.stray_line))
        self.stray_line.setVisible(bool(self._strays))
        if not given:
            self.hide()
        self.tick.toggled.connect(self._ticked)
        table.changed.connect(self._follow_table)
        self._follow_table()

    def _random_rows(self) -> dict[VariableRow, str]:
        rows = [each for each in self.table.rows if isinstance(each, VariableRow) and each.is_random]
        return {each: name for each in rows if (name := each.name.edit.text().strip())}

    def _pair(self, first: VariableRow, second: VariableRow) -> _Pair:
        """In the order in which it is already known, if it is."""
        return (second, first) if (second, first) in self._coefficients else (first, second)

    def _ticked(self, is_on: bool) -> None:
        self.setVisible(is_on)
        self._follow_table()
        self.changed.emit()

    def _remove_strays(self) -> None:
        self._strays = []
        self.stray_line.hide()
        self.changed.emit()

    def _follow_table(self) -> None:
        before, self._names = self._names, self._random_rows()
        # Pasting puts a new row in the place of one with the same name.
        added = {name: each for each, name in self._names.items() if each not in before}
        heirs = {each: added[name] for each, name in before.items() if each not in self._names and name in added}
        if heirs:
            self._coefficients = {(heirs.get(a, a), heirs.get(b, b)): v for (a, b), v in self._coefficients.items()}
            self._cells = {(heirs.get(a, a), heirs.get(b, b)): cell for (a, b), cell in self._cells.items()}
        if self.tick.isChecked():
            self._lay_out()

    def _lay_out(self) -> None:
        correlated = {each for pair in self._filled() for each in pair}
        chosen = sorted(self._names, key=lambda each: each not in correlated)[:_MAX_SHOWN]
        shown = [(each, name) for each, name in self._names.items() if each in chosen]
        if shown == self._shown:
            return
        self._shown = shown
        while item := self.grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                if isinstance(widget, QLabel):
                    widget.deleteLater()
        for i, (_, name) in enumerate(shown[:-1], 1):
            self._put(label(name[:20], "muted"), 0, i)
        for i, (second, name) in enumerate(shown[1:], 1):
            self._put(label(name[:20], "muted"), i, 0)
            for j, (first, other) in enumerate(shown[:i], 1):
                cell = self._cell(self._pair(first, second))
                cell.name = f"Correlation of {other} and {name}"
                cell.edit.setAccessibleName(cell.name)
                self._put(cell, i, j)
        scroll_bar = self.area.horizontalScrollBar().sizeHint().height()
        self.area.setFixedHeight(min(self.grid.sizeHint().height() + scroll_bar, _MAX_HEIGHT))
        self.area.setVisible(len(shown) > 1)
        self.mark()

    def _put(self, widget: QWidget, line: int, place: int) -> None:
        self.grid.addWidget(widget, line, place)
        widget.show()

    def _cell(self, pair: _Pair) -> FuzzyField:
        if pair not in self._cells:
            cell = self._cells[pair] = FuzzyField("Correlation", self._coefficients.setdefault(pair, None), blank="0")
            cell.has_note = False
            cell.picture.hide()
            cell.setFixedWidth(self.fontMetrics().horizontalAdvance("-0.3 .. -0.5 .. -0.6") + 20)
            cell.edit.names = lambda: self.table.names()
            cell.mark()
            cell.changed.connect(self.mark)
            cell.changed.connect(self.changed)
        return self._cells[pair]

    def _filled(self) -> list[_Pair]:
        """The pairs of present random variables that have a coefficient."""
        pairs = [pair for pair in self._coefficients if pair[0] in self._names and pair[1] in self._names]
        return [pair for pair in pairs if pair not in self._cells or self._cells[pair].edit.text().strip()]

    def contents(self) -> tuple[Correlation, ...]:
        """With the variables' present names. Raises InputError."""
        if not self.tick.isChecked():
            return ()
        found = []
        for pair in self._filled():
            value = self._cells[pair].required() if pair in self._cells else self._coefficients[pair]
            assert value is not None
            found.append(Correlation(between=(self._names[pair[0]], self._names[pair[1]]), coefficient=value))
        return (*found, *self._strays)

    def fields(self) -> dict[Place, Markable]:
        return {("correlations",): self}

    def mark(self, cause: str = "") -> None:
        """The cause is written under the matrix, and the cells between the variables that it names are marked."""
        named = set(re.findall(r"\w+", cause))
        faults = []
        for pair in self._filled():
            if cell := self._cells.get(pair):
                cell.mark(cause if {self._names[each] for each in pair} <= named else "")
                faults += [f"{cell.name}: {cell.fault}"] if cell.fault else []
        if faults or cause:
            set_message(self.note, sentence(faults[0] if faults else cause), "danger")
        elif len(self._names) < 2:
            set_message(self.note, "A correlation needs two random variables.", "muted")
        elif len(self._names) > _MAX_SHOWN:
            more = f"Only {_MAX_SHOWN} variables are shown; correlate the others in the project file."
            set_message(self.note, f"{_HINT} {more}", "muted")
        else:
            set_message(self.note, _HINT, "muted")
