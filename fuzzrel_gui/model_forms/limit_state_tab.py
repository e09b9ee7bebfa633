"""The results page for a limit state's performance states."""

from PySide6.QtCore import Signal

from fuzzrel.analysis.results import Results
from fuzzrel.models.limit_state.spec import LimitState
from fuzzrel.reporting import charts, measure_wording, model_charts
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.results.tabs import EMPTY, Tab
from fuzzrel_gui.widgets.basic import column, combo_box, label, row, set_options
from fuzzrel_gui.widgets.formula_field import formula_field
from fuzzrel_gui.widgets.table_view import TableView


class StatesTab(Tab):
    title = "States"
    observed = Signal(str, str)
    """A component, and the formula whose chance distribution is wanted."""

    def __init__(self) -> None:
        super().__init__()
        self.whose, self.what = combo_box("Component", []), combo_box("Plot", [])
        self.formula = formula_field("Chance distribution of", "", blank="a variable or formula")
        self.formula.edit.editingFinished.connect(self._typed)
        self.formula.setMinimumWidth(170)
        self.plot, self.distribution = PlotView("States over time"), PlotView("Chance distribution")
        self.table, self._shown = TableView("States at the mission time"), ("", "")
        for box in (self.whose, self.what):
            box.setMinimumWidth(150)
            box.activated.connect(self.changed)
        left = column(row(self.whose, self.what, grow=self.what), self.plot, grow=self.plot)
        right = column(row(label(self.formula.name), self.formula), self.distribution, self.table)
        right.setStretch(1, 1)
        layout = row(left, right, margin=6)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def applies_to(self, results: Results) -> bool:
        return any(result.method for result in results.components.values())

    def _typed(self) -> None:
        if not self.formula.fault and self.whose.count():
            self.observed.emit(self.whose.currentData(), self.formula.value() or "")

    def show_results(self, results: Results | None, selected: str | None) -> None:
        limits = {n: c for n, c in results.project.components.items() if isinstance(c, LimitState)} if results else {}
        set_options(self.whose, list(limits), self.whose.currentData() or selected)
        if not results or not limits:
            return
        name = self.whose.currentData()
        result, component = results.components[name], limits[name]
        options = {"all": "The chance of every state"} if component.states else {}
        options |= {f"/{state}": f"State {state}" for state in component.states}
        set_options(self.what, {**options, "success": "Chance and sampled success"}, self.what.currentData())
        if self._shown != (name, component.observed or ""):
            self._shown = name, component.observed or ""
            self.formula.set_text(self._shown[1])
        self.formula.edit.names = lambda: [*component.variables, *results.project.variables]
        place = ("components", name, "observed")
        self.formula.mark(next((note.cause for note in results.notes if note.place == place), ""))
        if self.what.currentData() == "success":
            chart = charts.band_chart(
                results, result, lines=charts.measure_lines(result, ("chance", "sampled_success"))
            )
        else:
            chart = model_charts.states_chart(results, result, self.what.currentData()[1:])
        self.plot.show_chart(chart)
        self.distribution.show_chart(result.observed and model_charts.observed_chart(results, result.observed))
        self.distribution.setVisible(bool(component.observed or not component.states))
        self.table.show_table(measure_wording.state_table(results, result) if result.states else EMPTY)
        self.table.setVisible(bool(component.states))
        self.table.setMaximumHeight(self.table.fitting_height(4) if component.observed else 9999)
