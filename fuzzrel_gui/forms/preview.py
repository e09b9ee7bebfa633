"""The pictures beside a component's form, computed in the background as the user types."""

from collections.abc import Iterator

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from fuzzrel.analysis import wording
from fuzzrel.analysis.run import preview
from fuzzrel.cache import Cache
from fuzzrel.errors import ProjectError
from fuzzrel.project.schema import Project
from fuzzrel_gui.results import charts
from fuzzrel_gui.results.chart import Chart
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.widgets import column, label, say
from fuzzrel_gui.worker import Worker

_WAITING = "The band appears when the form is complete."


class PreviewPane(QWidget):
    judged = Signal(object)
    """Carries the ProjectError, or None if the component is sound."""

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.detail = label(wrap=True, bold=True), label("", "muted", wrap=True)
        self.plot = PlotView("Preview")
        self.setLayout(column(self.headline, self.detail, self.plot, grow=self.plot))
        self._cache = Cache()
        self.worker = Worker(self)
        self.worker.answered.connect(self._show)
        self.worker.refused.connect(self._refused)

    def show_component(self, project: Project, name: str) -> None:
        cache = self._cache

        def work() -> Iterator[tuple[str, str, Chart]]:
            for results in preview(project, name, cache):
                figures = "     ".join(f"{name} {text}" for name, text in wording.key_figures(results)[1:])
                yield wording.headline(results), figures, charts.band_chart(results, results.system)

        self.worker.submit(work)

    def hold(self) -> None:
        self.worker.cancel()
        say(self.headline, _WAITING, "muted")
        self.detail.clear()
        self.plot.set_stale(True)

    def _refused(self, error: ProjectError) -> None:
        self.hold()
        self.judged.emit(error)

    def _show(self, answer: tuple[str, str, Chart]) -> None:
        say(self.headline, answer[0])
        self.detail.setText(answer[1])
        self.plot.show_chart(answer[2])
        self.judged.emit(None)
