"""The export commands. None of them ever writes results of an older edit."""

import time
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import replace
from functools import partial
from inspect import GEN_RUNNING, getgeneratorstate
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from fuzzrel.analysis.results import Results
from fuzzrel.core.files import reason
from fuzzrel.modelling.charts import Chart
from fuzzrel.modelling.tables import Table
from fuzzrel.project.nesting import Level
from fuzzrel.reporting import charts, cut_set_wording, failure_rate, importance_wording, repair_charts, wording
from fuzzrel.reporting.views import all_views
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.dialogs.chooser import Chooser
from fuzzrel_gui.report import exports
from fuzzrel_gui.report.report_dialog import ReportDialog
from fuzzrel_gui.results.importance_tab import narrowing_bars, unit_bars
from fuzzrel_gui.session.entries import HOW_TO_MEND
from fuzzrel_gui.session.last_search import LastSearch
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.widgets.basic import label, show_message
from fuzzrel_gui.widgets.file_dialogs import path_to_write

_PICTURES = {"SVG drawing (*.svg)": ".svg", "PNG picture (*.png)": ".png"}
_TIME_SLICE = 0.03  # seconds of export work between two turns of the event loop
_WAITING = -1  # yielded in place of a progress while the analysis is still running


def charts_of(results: Results) -> dict[str, Chart]:
    system = results.system
    found: dict[str, Chart | None] = {}
    if repaired := system.with_repair:
        first = repaired.first_failure
        found = {
            "Unavailability band": repair_charts.unavailability_chart(results, repaired),
            "Availability band": repair_charts.unavailability_chart(results, repaired, as_availability=True),
            "Membership of the mean unavailability": repair_charts.mean_membership(results, repaired),
            "First outage": repair_charts.first_outage_chart(results, first) if first else None,
        }
    found |= {
        wording.unrepaired("Reliability band", system): charts.band_chart(results, system),
        wording.unrepaired("Unreliability band", system): charts.band_chart(results, system, log=True),
        "Membership at the mission time": charts.mission_membership(results, system),
        "Importance of the units": unit_bars(system, most=20),
        "Narrowing by the unknowns": narrowing_bars(system, 20),
        "Membership of the MTTF": charts.mttf_membership(results, system),
    }
    if (rate := system.failure_rate) and rate.band:
        found[wording.unrepaired("Failure rate", system)] = replace(
            failure_rate.chart(results.grid, rate, rate.band), title=failure_rate.note(rate)
        )
    found |= {name: view.chart for name, view in all_views(results).items()}
    return {name: chart for name, chart in found.items() if chart}


def tables_of(results: Results) -> dict[str, Callable[[], Table]]:
    system = results.system
    found: dict[str, Callable[[], Table]] = {
        wording.unrepaired("α-cuts", system): lambda: wording.side_by_side(
            wording.cut_table(results, system), wording.input_table(results, list(results.inputs))
        ),
        wording.unrepaired("Results by time", system): lambda: wording.time_table(results, system),
        "Importance": lambda: importance_wording.importance_table(system),
        "Narrowing": lambda: importance_wording.narrowing_table(system),
        wording.unrepaired("Components", system): lambda: wording.component_table(results),
    }
    for name, sets in (("Minimal safe sets", system.minimal_safe_sets), ("Minimal cut sets", system.minimal_cut_sets)):
        if sets:
            found[name] = partial(wording.sets_table, sets)
    if (ranked := cut_set_wording.ranked_sets(results)) and ranked.sets:
        found["Most probable cut sets"] = partial(cut_set_wording.table, results, ranked)
    return found | {name: partial(Table, *view.table) for name, view in all_views(results).items() if view.table}


class Exporter(QObject):
    written = Signal(object)
    """Carries the path."""

    def __init__(self, window: QWidget, live: LiveAnalysis) -> None:
        super().__init__(window)
        self.window = window
        self.live = live
        self.document = live.document
        self.last_search = LastSearch(self.document)
        self._steps: Generator[float, None, None] | None = None
        self._progress: QProgressDialog | None = None
        self._step = ""
        self._timer = QTimer(self, interval=5)
        self._timer.timeout.connect(self._advance)

    def report_settings(self) -> None:
        dialog = ReportDialog(self.window, self.document.project, lambda: QTimer.singleShot(0, self, self.report))
        dialog.on_accept(lambda project: self.document.edit("title block and sections", project))

    def report(self) -> None:
        papers = sorted(exports.PAPERS, key=lambda paper: paper != exports.usual_paper())
        filters = {f"PDF, {paper} paper (*.pdf)": ".pdf" for paper in papers}
        if not self._check_not_refused():
            return
        if chosen := self._ask_for_path("report", self.document.name, filters):
            path, chosen_filter = chosen
            paper = papers[list(filters).index(chosen_filter)]
            if self.document.project.report.has_failure_rate:
                self.live.run(with_failure_rate=True)
            self._with_results(lambda results: self._report(results, path, paper))

    def _report(self, results: Results, path: Path, paper: str) -> Iterator[float]:
        file_name = self.document.path.name if self.document.path else ""
        if file_name and not self.document.is_saved:
            file_name += ", with unsaved changes"
        if results.project.saved_designs and results.project.report.has_designs:
            yield from self._compare_designs()
            if not self.live.comparison.is_complete:
                return
            results = replace(results, design_views=self.live.comparison.views)
        yield from exports.write_report(results, self.document.name, path, paper, file_name, self.last_search)
        self.written.emit(path)

    def _compare_designs(self) -> Iterator[float]:
        comparison = self.live.comparison
        comparison.turn_to(self.document.project)
        comparison.start()
        try:
            while comparison.worker.busy:
                self._show_step(f"{comparison.step} {comparison.share:.0%}")
                yield _WAITING
        finally:
            comparison.worker.cancel()

    def _show_step(self, step: str) -> None:
        if self._progress and step != self._step:
            self._progress.setLabelText(step)
        self._step = step

    def diagram(self, level: Level, prefix: str) -> None:
        captions = Captions(self.document.project, self.live.current, self.live.problems, level, prefix)
        self._write("diagram", _PICTURES, partial(exports.write_diagram, captions))

    def plot(self) -> None:
        def choose(results: Results) -> None:
            found = charts_of(results)
            chooser = Chooser(self.window, "Export a plot", list(found))
            chooser.on_accept(lambda name: self._write(name, _PICTURES, partial(exports.write_chart, found[name])))

        if self._check_not_refused():
            self._with_results(choose)

    def table(self) -> None:
        def choose(results: Results) -> None:
            found = tables_of(results)
            filters = {"CSV table (*.csv)": ".csv"}
            chooser = Chooser(self.window, "Export a table", list(found))
            chooser.on_accept(lambda name: self._write(name, filters, partial(exports.write_table, found[name]())))

        if self._check_not_refused():
            self._with_results(choose)

    def _ask_for_path(self, what: str, name: str, filters: Mapping[str, str]) -> tuple[Path, str] | None:
        if not self._check_entries():
            return None
        return path_to_write(self.window, f"Export {what}", self.document.path, name, filters)

    def _write(self, what: str, filters: Mapping[str, str], write: Callable[[Path], None]) -> None:
        if chosen := self._ask_for_path(what.lower(), f"{self.document.name} {what.lower()}", filters):
            path, _ = chosen
            try:
                write(path)
            except OSError as error:
                show_message(self.window, "The file was not written.", reason(error))
            else:
                self.written.emit(path)

    def _check_entries(self) -> bool:
        """If the window shows an entry that is not in the project, tells the user and returns False."""
        self.live.rejected.finish_typing()
        if rejected := self.live.rejected.messages:
            show_message(
                self.window, "Nothing is exported while an entry is rejected.", "\n".join([*rejected, HOW_TO_MEND])
            )
        return not rejected

    def _check_not_refused(self) -> bool:
        """If the analysis refused the project, tells the user why and returns False."""
        if not self._check_entries():
            return False
        is_refused = bool(self.live.problems) and not self.live.worker.busy
        if is_refused:
            show_message(self.window, "There are no results to export yet.", "\n".join(map(str, self.live.problems)))
        return not is_refused

    def _with_results(self, then: Callable[[Results], Iterator[float] | None]) -> None:
        """Waits, with the window alive but closed to edits, until the results are complete."""

        def steps() -> Generator[float, None, None]:
            if not self.live.worker.busy and not (self.live.current and self.live.current.complete):
                self.live.run()
            while self.live.worker.busy:
                yield _WAITING
            if not self._check_not_refused():
                return
            results = self.live.current
            if results and results.complete:
                yield from then(results) or ()

        self.stop()
        self._steps = steps()
        self._step = "Finishing the analysis…"
        self._advance()
        if self._steps:
            self._progress = QProgressDialog("", "Cancel", 0, 0, self.window)
            self._progress.setLabel(label(self._step))  # a design's name is no markup
            self._progress.setWindowTitle("Export")
            self._progress.setWindowModality(Qt.WindowModality.WindowModal)
            self._progress.canceled.connect(self.stop)
            self._progress.setMinimumWidth(440)
            self._progress.show()
            self._timer.start()

    def _advance(self) -> None:
        steps = self._steps
        deadline = time.monotonic() + _TIME_SLICE
        if not steps or getgeneratorstate(steps) == GEN_RUNNING:  # a step may be showing a message
            return
        try:
            for progress in steps:
                if progress != _WAITING:
                    self._show_step(f"Writing the report… {progress:.0%}")
                if progress == _WAITING or time.monotonic() > deadline:
                    return
        except OSError as error:
            self.stop()
            show_message(self.window, "The file was not written.", reason(error))
        self.stop()

    def stop(self) -> None:
        self._timer.stop()
        steps = self._steps
        progress = self._progress
        self._steps = None
        self._progress = None
        if steps and getgeneratorstate(steps) != GEN_RUNNING:
            steps.close()
        if progress:
            progress.hide()
            progress.deleteLater()
