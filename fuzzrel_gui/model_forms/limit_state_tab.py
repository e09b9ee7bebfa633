"""The results page for a limit state's performance states."""

from fuzzrel.analysis.results import Results
from fuzzrel.editing.edits import set_component
from fuzzrel.models.limit_state import views
from fuzzrel.models.limit_state.details import LimitStateDetails
from fuzzrel.models.limit_state.spec import LimitState
from fuzzrel.project.schema import Project
from fuzzrel.reporting import charts
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.results.tabs import EMPTY, Tab
from fuzzrel_gui.session.entries import RejectedEntries
from fuzzrel_gui.widgets.basic import column, combo_box, label, row, set_options
from fuzzrel_gui.widgets.formula_field import formula_field
from fuzzrel_gui.widgets.table_view import TableView


class StatesTab(Tab):
    title = "States"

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
        return any(isinstance(result.details, LimitStateDetails) for result in results.components.values())

    def watch_entries(self, rejected: RejectedEntries) -> None:
        rejected.watch(self.formula, lambda: self.formula.set_text(self._shown[1]))

    def _typed(self) -> None:
        if self.formula.fault or not self.whose.count():
            return
        name, formula = self.whose.currentData(), self.formula.value() or None

        def observe(project: Project) -> Project:
            component = project.components.get(name)
            if not isinstance(component, LimitState):
                return project
            return set_component(project, name, component.replace(observed=formula))

        self.edited.emit("chance distribution", observe)

    def show_results(self, results: Results | None, selected: str | None) -> None:
        limits = {n: c for n, c in results.project.components.items() if isinstance(c, LimitState)} if results else {}
        set_options(self.whose, list(limits), self.whose.currentData() or selected)
        if not results or not limits:
            return
        name = self.whose.currentData()
        result, component = results.components[name], limits[name]
        details = result.details
        assert isinstance(details, LimitStateDetails)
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
            chart = views.states_chart(results.grid, details.states, self.what.currentData()[1:])
        self.plot.show_chart(chart)
        self.distribution.show_chart(details.observed and views.observed_chart(results.grid, details.observed))
        self.distribution.setVisible(bool(component.observed or not component.states))
        self.table.show_table(views.state_table(results.grid, details.states) if details.states else EMPTY)
        self.table.setVisible(bool(component.states))
        self.table.setMaximumHeight(self.table.fitting_height(4) if component.observed else 9999)
