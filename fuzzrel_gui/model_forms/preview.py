"""The pictures beside a component's form, computed in the background as the user types."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from fuzzrel.analysis.preview import compare_methods, preview
from fuzzrel.analysis.results import Result, Results
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProjectError
from fuzzrel.modelling.details import View
from fuzzrel.project.schema import Project
from fuzzrel.reporting import charts, headline, measure_wording, repair_charts, wording
from fuzzrel.reporting.views import component_views
from fuzzrel_gui.results.view_pane import ViewPane
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import column, label, sentence, set_message

_WAITING = "The band appears when the form is complete."
_COMPARISON = "The three methods"


class _Shown(NamedTuple):
    headline: str
    figures: str
    warnings: str
    views: dict[str, View]


def _shown(results: Results, name: str) -> _Shown:
    views = [
        *component_views(results, name),
        View(
            wording.unrepaired("Reliability over time", results.system), "", charts.band_chart(results, results.system)
        ),
    ]
    figures = wording.key_figures(results)[1:]
    if found := results.system.with_repair:
        chart = repair_charts.unavailability_chart(results, found)
        views.insert(0, View("Unavailability over time", " ".join(headline.caveats(results)), chart))
    return _Shown(
        headline.headline(results) + (" (first estimate)" if results.rough else ""),
        "     ".join(f"{title} {text}".replace(" ", "\u00a0") for title, text in figures),
        "\n".join(sentence(note.cause) for note in results.notes[:2]),
        {view.title: view for view in views},
    )


class PreviewPane(QWidget):
    judged = Signal(object)
    """Carries the ProjectError, or None if the component is sound."""

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.detail = label(wrap=True, bold=True), label("", "muted", wrap=True)
        self.warnings, self.pane = label("", "warning", wrap=True), ViewPane("Preview", is_wide=False)
        self.setLayout(column(self.headline, self.detail, self.pane, self.warnings, grow=self.pane))
        self._cache = Cache()
        self.worker = Worker(self)
        self.worker.answered.connect(self._show)
        self.worker.refused.connect(self._refused)

    def show_component(self, project: Project, name: str, compare: bool = False) -> None:
        cache = self._cache

        def work() -> Iterator[_Shown]:
            found, compared = list[Result](), dict[str, View]()
            for results in preview(project, name, cache):
                shown = _shown(results, name)
                if compare and not found:
                    for result in compare_methods(project, name):
                        found.append(result)
                        text = f"The unreliability Q at {results.grid.mission_text}, by each method."
                        compared[_COMPARISON] = View(_COMPARISON, text, None, measure_wording.comparison_table(found))
                        yield shown._replace(views=shown.views | compared)
                yield shown._replace(views=shown.views | compared)

        if compare:
            self.pane.want(_COMPARISON)
        self.worker.submit(work)

    def hold(self, reason: str = "") -> None:
        self.worker.cancel()
        set_message(self.headline, _WAITING, "muted")
        self.detail.setText(reason[:200])
        for text in (self.warnings, self.pane.text):
            text.clear()
        self.pane.plot.set_stale(True)
        self.pane.table.setEnabled(False)

    def _refused(self, error: ProjectError) -> None:
        self.hold()
        self.judged.emit(error)

    def _show(self, shown: _Shown) -> None:
        set_message(self.headline, shown.headline)
        self.detail.setText(shown.figures)
        self.warnings.setText(shown.warnings)
        self.warnings.setVisible(bool(shown.warnings))
        self.pane.table.setEnabled(True)
        self.pane.show_views(shown.views)
        self.judged.emit(None)
