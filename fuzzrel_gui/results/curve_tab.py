"""The results panel's page of plots: a band over time, and two memberships beside it."""

from collections.abc import Iterable

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox

from fuzzrel.analysis.availability.results import Availability
from fuzzrel.analysis.results import Results
from fuzzrel.reporting import (
    charts,
    failure_rate,
    measure_wording,
    repair_charts,
    repair_tables,
)
from fuzzrel.reporting.charts import summary_lines
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.results.tabs import Tab
from fuzzrel_gui.widgets.basic import (
    STRETCH,
    button,
    column,
    combo_box,
    label,
    plain_tooltip,
    row,
    select_option,
    set_options,
)

_QUANTITIES = {"r": "Reliability", "q": "Unreliability, log scale", "h": "Failure rate"}
_WITH_REPAIR = {"u": "Unavailability", "a": "Availability", "first": "First outage"}
_WITHOUT_REPAIR = {
    "r": "Reliability without repair",
    "q": "Unreliability without repair",
    "h": "Failure rate without repair",
}


class CurveTab(Tab):
    title = "Curve"
    save_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.results: Results | None = None
        self._shown: dict[PlotView, tuple[object, ...]] = {}
        self.scale = combo_box("Quantity", _QUANTITIES)
        self.scale.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.scale.currentIndexChanged.connect(self.changed)
        self.save = button("Save design…", self.save_requested.emit, "Keep this design, to compare later edits with")
        self.band, self.at_mission, self.life = map(
            PlotView, ("Reliability over time", "Reliability at the mission time", "Mean time to failure")
        )
        self.overlays = {
            "chance": QCheckBox("Chance"),
            "generalized": QCheckBox("Generalized Ψ"),
            "fit": QCheckBox("Closed form"),
        }
        for key, box in self.overlays.items():
            box.setToolTip(
                plain_tooltip(". ".join(measure_wording.MEANINGS.get(key, ["The Weibull fits; see the Details tab"])))
            )
            box.toggled.connect(self.changed)
        self.overlays["fit"].setChecked(True)
        self.controls = row(self.scale, self.save, *self.overlays.values(), STRETCH)
        self.rate_note = label("", "muted", wrap=True)
        self.rate_note.hide()
        layout = row(
            column(self.controls, self.band, self.rate_note, grow=self.band),
            column(self.at_mission, self.life),
            margin=6,
        )
        layout.setStretch(0, 7)
        layout.setStretch(1, 3)
        self.setLayout(layout)

    @property
    def is_log(self) -> bool:
        return bool(self.scale.currentData() == "q")

    @property
    def is_rate(self) -> bool:
        return bool(self.scale.currentData() == "h")

    def toggle_scale(self) -> None:
        opposites = {"u": "a", "a": "u", "first": "u", "q": "r"}
        select_option(self.scale, opposites.get(self.scale.currentData(), "q"))

    def _others(self, results: Results, selected: str | None) -> Iterable[charts.Other]:
        if selected is not None and selected in results.components:
            yield charts.Other(selected, results.components[selected], "fourth", "dash")

    def show_results(self, results: Results | None, selected: str | None) -> None:
        self.results = results
        if results:
            self._offer_quantities(bool(results.system.with_repair))
        has_note = self.is_rate or self.scale.currentData() == "first"
        self.rate_note.setVisible(has_note and bool(results and self.rate_note.text()))
        for control in self.overlays.values():
            control.setEnabled(not has_note)
        if not results:
            self._shown = {}
            for plot in (self.band, self.at_mission, self.life):
                plot.show_chart(None)
            return
        system = results.system
        if system.with_repair and self.scale.currentData() in _WITH_REPAIR:
            self._show_with_repair(results, system.with_repair, selected)
            return
        self.overlays["chance"].show()
        wanted = [key for key, box in self.overlays.items() if box.isChecked()]
        lines = charts.measure_lines(system, wanted, self.is_log)
        fits = results.summaries
        self.overlays["generalized"].setVisible(any(result.method for result in results.components.values()))
        self.overlays["fit"].setVisible(bool(results.project.analysis.summary))
        if fits and "fit" in wanted:
            lines += [line._replace(y=1 - line.y) if self.is_log else line for line in summary_lines(fits, "weibull")]
            selected = fits.component if selected is None else selected
        others = list(self._others(results, selected))
        target = results.project.analysis.target_reliability
        # Later stages mostly add what this page does not show, and a chart takes a frame to build.
        mission = results.grid.mission_text, results.project.analysis.mission_time
        shown = (system.curves, self.scale.currentText(), target, results.project.time_unit, mission)
        overlaid = [line.label for line in lines], results.project.analysis.summary
        if self.is_rate:
            self._show_rate(results)
        elif self._is_new(self.band, *shown, overlaid, [(other.label, other.result.curves) for other in others]):
            self.band.show_chart(charts.band_chart(results, system, self.is_log, others, lines, near_mission=not fits))
        if self._is_new(self.at_mission, *shown):
            self.at_mission.show_chart(charts.mission_membership(results, system, self.is_log))
        if system.mean_life and self._is_new(
            self.life, system.mean_life, results.project.time_unit, self.scale.count()
        ):
            chart = charts.mttf_membership(results, system)
            self.life.show_chart(chart)
            self.life.setVisible(bool(chart))

    def _offer_quantities(self, has_repair: bool) -> None:
        """The unavailability is chosen when a project gains repair."""
        options = _WITH_REPAIR | _WITHOUT_REPAIR if has_repair else _QUANTITIES
        if len(options) != self.scale.count():
            with QSignalBlocker(self.scale):
                set_options(self.scale, options, "u" if has_repair else self.scale.currentData())

    def _show_with_repair(self, results: Results, found: Availability, selected: str | None) -> None:
        for box in self.overlays.values():
            box.hide()
        quantity, others = self.scale.currentData(), tuple(self._others(results, selected))
        shown = found.mean_unavailability, found.requirement, results.project.analysis, results.grid.key
        outlined = [(other.label, other.result.with_repair) for other in others]
        if quantity == "first":
            note, first = repair_tables.first_outage_note(results, found), found.first_failure
            if self._is_new(self.band, note, first and first.probability):
                self.band.show_chart(repair_charts.first_outage_chart(results, first) if first else None, note)
            self.rate_note.setText(note if first else "")
            self.rate_note.setVisible(bool(first))
        elif self._is_new(self.band, quantity, found.curves, *shown, outlined):
            self.band.show_chart(repair_charts.unavailability_chart(results, found, others, quantity == "a"))
        # Until a figure arrives, the last one stays in view, faded.
        is_due = results.complete or not self.at_mission.chart
        if (found.mean_unavailability or is_due) and self._is_new(self.at_mission, *shown):
            self.at_mission.show_chart(repair_charts.mean_membership(results, found), "Mean unavailability")
        if (found.expected_failures or is_due) and self._is_new(self.life, found.expected_failures, *shown):
            self.life.show_chart(repair_charts.failures_membership(results, found), "Expected failures")
            self.life.show()

    def _show_rate(self, results: Results) -> None:
        rate = results.system.failure_rate
        if not self._is_new(self.band, rate and (rate.band, rate.reason), results.grid.key):
            return
        note = failure_rate.note(rate) if rate else "The failure rate is being found…"
        chart = failure_rate.chart(results.grid, rate, rate.band) if rate and rate.band else None
        self.band.show_chart(chart, note)
        self.rate_note.setText(note if chart else "")
        self.rate_note.setVisible(bool(chart and note))

    def _is_new(self, plot: PlotView, *shown: object) -> bool:
        """Whether these inputs differ from those that the plot was last drawn from."""
        previous = self._shown.get(plot)
        self._shown[plot] = shown
        return previous != shown

    def set_stale(self, is_stale: bool) -> None:
        super().set_stale(is_stale)
        system = self.results.system if self.results else None
        if system and system.with_repair and self.scale.currentData() in _WITH_REPAIR:
            self.at_mission.set_stale(is_stale or not system.with_repair.mean_unavailability)
            self.life.set_stale(is_stale or not system.with_repair.expected_failures)
        else:
            self.life.set_stale(is_stale or not (system and system.mean_life))
