"""Chooses the curves and the times for the closed-form summaries."""

from PySide6.QtWidgets import QWidget

from fuzzrel.modelling.values import exact_time
from fuzzrel.project.schema import Project, Summary
from fuzzrel_gui.widgets.basic import column, combo_box, label
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError, form_layout
from fuzzrel_gui.widgets.time_field import TimeField

_WHY = "Fits a three-parameter Weibull and a quadratic to the band's edges and its peak, each with its largest error."


class SummaryDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "Closed forms")
        self.project = project
        given = project.analysis.summary or Summary()
        options = {
            "": "The system",
            **{f"/{name}": name for name in project.components},
            "none": "Nothing: remove the fits",
        }
        self.whose = combo_box("Fit to", options, "" if given.component is None else f"/{given.component}")
        self.start = TimeField("From time", given.start_time, project.time_unit, blank="0")
        self.end = TimeField("To time", given.end_time, project.time_unit, blank="the end of the plot")
        fields = form_layout(("Fit to", self.whose), self.start, self.end)
        self.fill(column(label(_WHY, "muted", wrap=True), fields), 460)

    def value(self) -> Project:
        key = self.whose.currentData()
        start = self.start.value() or 0.0
        end = self.end.value()
        first = exact_time(start, self.project.time_unit)
        if first < 0 or (end is not None and exact_time(end, self.project.time_unit) <= first):
            raise InputError(self.end, "the times must run forwards from 0 or later")
        summary = None if key == "none" else Summary(component=key[1:] if key else None, start_time=start, end_time=end)
        return self.project.replace(analysis=self.project.analysis.replace(summary=summary))
