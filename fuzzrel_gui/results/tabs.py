"""The pages of the results panel: what all share, the table and the minimal sets."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QWidget

from fuzzrel.analysis.measures.cut_sets import RankedCutSets
from fuzzrel.analysis.results import MinimalSets, Results
from fuzzrel.modelling.tables import Table
from fuzzrel.reporting import (
    cut_set_wording,
    wording,
)
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.session.entries import RejectedEntries
from fuzzrel_gui.widgets.basic import (
    STRETCH,
    column,
    combo_box,
    label,
    row,
)
from fuzzrel_gui.widgets.table_view import TableView

EMPTY = Table([], [])


class Tab(QWidget):
    """Only the page in view is kept up to date."""

    changed = Signal()
    edited = Signal(str, object)
    """An edit made on the page: its name for the Undo menu, and a function from project to project."""
    title = ""

    def show_results(self, results: Results | None, selected: str | None) -> None:
        """`selected` is the component of the selected block."""
        raise NotImplementedError

    def watch_entries(self, rejected: RejectedEntries) -> None:
        """A page that has fields lists them here."""

    def set_stale(self, is_stale: bool) -> None:
        for plot in self.findChildren(PlotView):
            plot.set_stale(is_stale)
        for table in self.findChildren(TableView):
            table.setEnabled(not is_stale)

    def applies_to(self, results: Results) -> bool:
        return True


class TableTab(Tab):
    title = "Table"
    _MAX_INPUTS = 60

    def __init__(self) -> None:
        super().__init__()
        self.kind = combo_box("Rows", {"cuts": "By level α, at the mission time", "times": "By time"})
        self.whose = combo_box("Results of", {"system": "The system", "selected": "The selected block"})
        self.caption = label("", "muted")
        self.table = TableView("Results")
        for box in (self.kind, self.whose):
            box.currentIndexChanged.connect(self.changed)
        controls = row(self.whose, self.kind, self.caption, grow=self.caption)
        self.setLayout(column(controls, self.table, margin=6))

    def show_results(self, results: Results | None, selected: str | None) -> None:
        of_system = self.whose.currentData() == "system"
        result = results and (results.system if of_system else results.components.get(selected or ""))
        if not results or not result:
            self.caption.setText("Select a block in the diagram." if results else "")
            self.table.show_table(EMPTY)
        elif self.kind.currentData() == "times":
            self.caption.setText(wording.unrepaired("R is reliability and Q unreliability", result) + ".")
            self.table.show_table(wording.time_table(results, result))
        else:
            self.caption.setText(
                ("Without repair. " if result.with_repair else "")
                + "α = 0 covers all plausible values, α = 1 the most plausible. Inputs follow the results."
            )
            names = [name for name in results.inputs if of_system or name.startswith(f"{selected}.")]
            inputs = wording.input_table(results, names[: self._MAX_INPUTS])
            self.table.show_table(wording.side_by_side(wording.cut_table(results, result), inputs))


class SetsTab(Tab):
    title = "Minimal sets"
    chosen = Signal(object, bool)
    """The units of the chosen set, and whether it is a cut set."""

    def __init__(self) -> None:
        super().__init__()
        self.sets: dict[str, MinimalSets | RankedCutSets | None] = {"safe": None, "cut": None}
        self.captions = {kind: label(bold=True) for kind in self.sets}
        self.tables = {kind: TableView(f"Minimal {kind} sets") for kind in self.sets}
        hints = {
            "safe": "It works if all units of one set work.",
            "cut": "The system fails if all units of one set fail.",
        }
        self._listed: dict[str, Sequence[tuple[str, ...]]] = {"safe": (), "cut": ()}
        self.order = combo_box("Order of the cut sets", {"probable": "Most probable first", "small": "Smallest first"})
        self.order.currentIndexChanged.connect(self.changed)
        self.note = label("", "muted", wrap=True)
        cut_head = row(column(self.captions["cut"], label(hints["cut"], "muted")), STRETCH, self.order)
        cut = column(cut_head, self.tables["cut"], self.note, grow=self.tables["cut"])
        safe = column(self.captions["safe"], label(hints["safe"], "muted"), self.tables["safe"])
        layout = row(cut, safe, margin=6)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        for kind, table in self.tables.items():
            table.setSelectionMode(TableView.SelectionMode.SingleSelection)
            table.clicked.connect(lambda index, kind=kind: self._choose(kind, index))
            table.selectionModel().currentRowChanged.connect(lambda index, _, kind=kind: self._choose(kind, index))

    def _choose(self, kind: str, index: QModelIndex) -> None:
        if self._listed[kind] and index.isValid():
            self.tables["cut" if kind == "safe" else "safe"].clearSelection()
            self.chosen.emit(self._listed[kind][index.row()], kind == "cut")

    def show_results(self, results: Results | None, selected: str | None) -> None:
        ranked = cut_set_wording.ranked_sets(results) if results else None
        is_ranked = bool(ranked and ranked.sets) and self.order.currentData() == "probable"
        self.order.setVisible(not ranked or bool(ranked.sets))
        notes = cut_set_wording.notes(results, ranked) if results and ranked and (is_ranked or ranked.reason) else []
        self.note.setText(" ".join(notes))
        self.note.setVisible(bool(notes))
        if results and ranked and is_ranked:
            self.captions["cut"].setText(cut_set_wording.caption(results, ranked))
            if ranked is not self.sets["cut"]:
                self.sets["cut"], self._listed["cut"] = ranked, [each.units for each in ranked.sets]
                self.tables["cut"].show_table(cut_set_wording.table(results, ranked))
        for kind in ["safe"] if is_ranked else self.sets:
            sets = getattr(results.system, f"minimal_{kind}_sets") if results else None
            waiting = f"Minimal {kind} sets" + (" are being found…" if results and not results.complete else "")
            self.captions[kind].setText(wording.sets_caption(sets, kind, len(sets.sets)) if sets else waiting)
            if sets is not self.sets[kind]:
                self.sets[kind], self._listed[kind] = sets, sets.sets if sets else ()
                self.tables[kind].show_table(wording.sets_table(sets) if sets else EMPTY)
