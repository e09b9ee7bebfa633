"""The results panel's page of saved designs. It computes only while it is in view and the live analysis is idle."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTabWidget

from fuzzrel.analysis.results import Results
from fuzzrel.core.errors import ProjectError
from fuzzrel.editing.saved_designs import delete_design, switch_design
from fuzzrel.modelling.details import View
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.results.tabs import EMPTY, Tab
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.widgets.basic import (
    STRETCH,
    button,
    column,
    combo_box,
    container,
    label,
    progress_bar,
    row,
    set_options,
    show_message,
)
from fuzzrel_gui.widgets.table_view import TableView


class DesignsTab(Tab):
    title = "Designs"
    save_requested = Signal()
    rename_requested = Signal(str)

    def __init__(self, live: LiveAnalysis) -> None:
        super().__init__()
        self.live, self.document = live, live.document
        self.comparison = live.comparison
        self.list = combo_box("Saved design", [])
        self.list.setFixedWidth(220)
        self.list.activated.connect(self._show_views)
        self.switch = button("Switch to it", self._switch, "The present design is kept too")
        self.rename = button("Rename…", lambda: self.rename_requested.emit(self.list.currentData()))
        self.delete = button("Delete", self._delete)
        self.save = button("Save design…", self.save_requested.emit, "Keep the present design under a name")
        self.plot = PlotView("The designs' bands")
        self.verdict, self.remarks = label(bold=True, wrap=True), label("", "muted", wrap=True)
        self.remarks.setAlignment(Qt.AlignmentFlag.AlignTop)
        for text in (self.verdict, self.remarks):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.differences, self.figures = TableView("What differs"), TableView("The designs' figures")
        self.details = QTabWidget(documentMode=True)
        self.details.addTab(self.differences, "What differs")
        self.details.addTab(self.figures, "Figures")
        self.details.addTab(self.remarks, "Basis of the verdict")
        self.step, self.bar = label("", "muted"), progress_bar(120)
        self.step.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.stop = button("Stop", self.comparison.worker.cancel)
        self.again = button("Compare again", self.comparison.start)
        self.activity = container(row(self.step, self.bar, self.stop, self.again, grow=self.step))
        body = row(self.plot, column(self.verdict, self.activity, self.details, grow=self.details))
        body.setStretch(0, 4)
        body.setStretch(1, 6)
        controls = row(label("Compare with"), self.list, self.switch, self.rename, self.delete, STRETCH, self.save)
        self.setLayout(column(controls, body, grow=body, margin=6))
        self.comparison.updated.connect(self._show_views)
        self.comparison.progressed.connect(self._show_progress)
        self.document.changed.connect(self._follow)
        live.worker.finished.connect(self._follow)

    def applies_to(self, results: Results) -> bool:
        return bool(self.document.project.saved_designs)

    def show_results(self, results: Results | None, selected: str | None) -> None:
        """The page follows the document, since a design can be switched to while the present one has no results."""

    def set_stale(self, is_stale: bool) -> None:
        """Nothing of an older edit is ever shown here, but a rejected entry is not in the project."""
        is_rejected = bool(self.live.rejected.messages)
        super().set_stale(is_rejected)
        self.verdict.setEnabled(not is_rejected)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # it goes on while the window is minimised
            self.comparison.worker.cancel()

    def _follow(self) -> None:
        project = self.document.project
        if not self.isVisible():
            return
        self.comparison.turn_to(project)
        present, others = self.comparison.present, self.comparison.others
        names = {name: f"{name} (present)" if name == present else name for name in project.saved_designs}
        chosen = self.list.currentData()
        # The first is compared first.
        set_options(self.list, names, chosen if chosen in others or not others else others[0])
        if not self.live.worker.busy:
            self.comparison.start()
        self._show_views()

    def _show_progress(self) -> None:
        self.step.setText(self.comparison.step)
        self.bar.setValue(round(100 * self.comparison.share))

    def _show_activity(self) -> None:
        is_busy = self.comparison.worker.busy
        is_waiting = not is_busy and self.live.worker.busy
        if not is_busy:
            self.step.setText("Waiting for the present design…" if is_waiting else "The comparison was stopped.")
        self.activity.setHidden(self.comparison.is_complete)
        self.bar.setVisible(is_busy)
        self.stop.setVisible(is_busy)
        self.again.setVisible(not is_busy and not is_waiting)

    def _show_views(self) -> None:
        self._show_activity()
        name, present, views = self.list.currentData(), self.comparison.present, self.comparison.views
        overview = views[0] if views else View("")
        waiting = "This is the present design. Edit it, or choose another, to compare." if name == present else ""
        view = next((each for each in views[1:] if each.title == name), View("", waiting))
        verdict, _, remarks = view.text.partition("\n")
        self.verdict.setText(verdict)
        self.verdict.setVisible(bool(verdict))
        self.remarks.setText("\n".join(filter(None, [remarks, overview.text])))
        self.switch.setEnabled(name != present)
        self.plot.show_chart(overview.chart)
        for widget, table in ((self.figures, overview.table), (self.differences, view.table)):
            widget.show_table(table or EMPTY)
            widget.setWordWrap(True)
            widget.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            for index in range(1, len((table or EMPTY).heads)):
                widget.horizontalHeader().setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)

    def _switch(self) -> None:
        try:
            self.document.edit("switch design", switch_design(self.document.project, self.list.currentData()))
        except ProjectError as error:
            show_message(self, "That design cannot be opened in the project's time unit.", str(error))

    def _delete(self) -> None:
        self.document.edit("delete design", delete_design(self.document.project, self.list.currentData()))
