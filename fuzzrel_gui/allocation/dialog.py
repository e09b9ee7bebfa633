"""Slots, costs and a goal on the left; on the right the search, and the designs that it found."""

from textwrap import shorten

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton, QWidget

from fuzzrel.analysis.allocation.results import Allocation, Candidate
from fuzzrel.analysis.allocation.run import allocate
from fuzzrel.core.errors import ProjectError
from fuzzrel.modelling.tables import Table
from fuzzrel.project.design import Design
from fuzzrel.project.schema import Project
from fuzzrel.reporting import allocation_views as views
from fuzzrel.reporting import allocation_wording as wording
from fuzzrel_gui.allocation.form import DesignForm
from fuzzrel_gui.allocation.front_plot import FrontPlot
from fuzzrel_gui.session.last_search import LastSearch
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import (
    STRETCH,
    button,
    column,
    label,
    progress_bar,
    reveal,
    row,
    scroll_area,
    sentence,
    set_message,
)
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError
from fuzzrel_gui.widgets.table_view import TableView

_MAX_LINES = 6
_MAX_WRAPPED_SLOTS = 5


class AllocationDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, project: Project, last: LastSearch) -> None:
        super().__init__(parent, "Allocate redundancy")
        self.project, self.last = project, last
        self.found: Allocation | None = None
        self._searched = project
        self.worker = Worker(self)
        self.form = DesignForm(project)
        self.search = button("&Search", self._search)
        self.stop = button("S&top", self.worker.stop_early, "Keeps the best design so far.")
        self.draw = button("&Draw the design", self._draw_selected, "The selected row takes the place of the slots.")
        self.bar = progress_bar(120)
        self.headline = label(wrap=True, bold=True)
        self.remarks = label(wrap=True)
        self.plot = FrontPlot()
        self.table = TableView("Designs")
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.table.setFixedHeight(self.table.fitting_height(9))
        inputs = scroll_area(column(self.form))
        inputs.setFixedWidth(520)
        commands = row(self.search, self.stop, self.bar, STRETCH, self.draw)
        outputs = column(commands, self.headline, self.remarks, self.plot, self.table, grow=self.plot)
        body = row(inputs, outputs, grow=outputs)
        body.setSpacing(14)
        self.fill(body, 1240, 700)
        for each in self.buttons.findChildren(QPushButton):
            each.setAutoDefault(False)
        self.search.setDefault(True)
        self.form.changed.connect(self._edited)
        self.plot.chosen.connect(self._draw)
        self.table.doubleClicked.connect(self._draw_selected)
        self.worker.answered.connect(self._answered)
        self.worker.refused.connect(self._refused)
        self.worker.progressed.connect(self._progressed)
        self.worker.finished.connect(self._finished)
        self.finished.connect(self.worker.close)
        self._show(last.allocation_for(project))

    def value(self) -> Project:
        design = self.form.design()
        return self.project.replace(design=None if design == Design() else design)

    def _edited(self) -> None:
        """Designs that were found for other inputs must not be drawn."""
        self.worker.cancel()
        set_message(self.status, "")
        self._show(None)

    def _search(self) -> None:
        try:
            self._searched = project = self.value()
            self.form.check_costs()
        except InputError as error:
            set_message(self.status, sentence(str(error)), "danger")
            reveal(error.widget)
            return
        self.worker.submit(lambda: [allocate(project, front=True)])
        self._show(None)
        set_message(self.headline, "Searching…")

    def _progressed(self, progress: tuple[str, float]) -> None:
        step, share = progress
        set_message(self.headline, f"{step}…")
        self.bar.setValue(round(100 * share))

    def _answered(self, found: Allocation) -> None:
        self.last.keep(self._searched, found)
        self._show(found)

    def _refused(self, error: ProjectError) -> None:
        set_message(self.headline, "No design was found.", "danger")
        set_message(self.remarks, "\n".join(sentence(str(each)) for each in error.problems[:_MAX_LINES]))

    def _finished(self, ran_to_end: bool) -> None:
        if not ran_to_end and not self.found:
            set_message(self.headline, "Stopped before any design was found.")
        self._enable()

    def _enable(self) -> None:
        self.search.setEnabled(not self.worker.busy)
        self.stop.setVisible(self.worker.busy)
        self.bar.setVisible(self.worker.busy)
        self.bar.setValue(0)
        self.draw.setEnabled(self.found is not None)

    def _show(self, found: Allocation | None) -> None:
        self.found = found
        lines = [f"{views.design_words(found.best)}.", *views.remarks(found)] if found else []
        if len(lines) > _MAX_LINES:
            lines[_MAX_LINES:] = ["The report has more notes."]
        set_message(self.headline, wording.headline(found) if found else "")
        set_message(self.remarks, "\n".join(shorten(line, 400, placeholder="…") for line in lines))
        self.plot.show_allocation(found)
        self.table.show_table(views.front_table(found) if found else Table([], []))
        self.table.setVisible(found is not None)
        if found:
            self.table.wrap_last_column(len(found.best.design) <= _MAX_WRAPPED_SLOTS)
            self.table.selectRow(views.shown_designs(found).index(found.best))
            QTimer.singleShot(0, self, lambda: self.table.scrollTo(self.table.currentIndex()))  # once it is laid out
        self._enable()

    def _draw_selected(self) -> None:
        if self.found:
            rows = self.table.selectionModel().selectedRows()
            self._draw(views.shown_designs(self.found)[rows[0].row()] if rows else self.found.best)

    def _draw(self, candidate: Candidate) -> None:
        self.last.draw(candidate)
        self.reject()  # the drawing holds the fields' values already
