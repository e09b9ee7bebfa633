"""The results panel's page for the measures and for each model's own results, and that for repair."""

from fuzzrel.analysis.results import Results
from fuzzrel.reporting.repair_tables import repair_views
from fuzzrel.reporting.views import component_views, system_views
from fuzzrel_gui.results.tabs import Tab
from fuzzrel_gui.results.view_pane import ViewPane
from fuzzrel_gui.widgets.basic import column, combo_box, set_options


class RepairTab(Tab):
    title = "Availability"

    def __init__(self) -> None:
        super().__init__()
        self.pane = ViewPane("Availability", is_wide=True)
        self.setLayout(column(self.pane, margin=6))

    def applies_to(self, results: Results) -> bool:
        return bool(results.system.with_repair)

    def show_results(self, results: Results | None, selected: str | None) -> None:
        self.pane.show_views({view.title: view for view in repair_views(results)} if results else {})


def _with_details(results: Results) -> list[str]:
    """The view of replacement comes last of all, and its component must stay chosen until then."""
    specs = results.project.components
    return [
        name for name, result in results.components.items() if result.details.views or specs[name].replacement_costs
    ]


class DetailsTab(Tab):
    title = "Details"

    def __init__(self) -> None:
        super().__init__()
        self.pane = ViewPane("Details", is_wide=True)
        self.whose = combo_box("Details of", [])
        self.whose.setMinimumWidth(150)
        self.whose.activated.connect(self.changed)
        self.pane.head.insertWidget(0, self.whose)
        self._selected: str | None = None
        self.setLayout(column(self.pane, margin=6))

    def show_results(self, results: Results | None, selected: str | None) -> None:
        names = _with_details(results) if results else []
        is_new, self._selected = selected != self._selected and selected in names, selected
        options = {"": "The system", **{f"/{name}": name for name in names}}
        set_options(self.whose, options, f"/{selected}" if is_new else self.whose.currentData())
        key = self.whose.currentData()
        views = () if not results else component_views(results, key[1:]) if key else system_views(results)
        self.pane.show_views({view.title: view for view in views})
