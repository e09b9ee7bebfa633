"""The comparison of the saved designs. It can take minutes, so the Designs tab and the report share one."""

from PySide6.QtCore import QObject, Signal

from fuzzrel.core.cache import Cache
from fuzzrel.editing.saved_designs import present_name
from fuzzrel.modelling.details import View
from fuzzrel.project.digest import without_report_text
from fuzzrel.project.schema import Project
from fuzzrel.reporting.saved_designs import design_views
from fuzzrel_gui.session.worker import Worker


class DesignComparison(QObject):
    updated = Signal()
    progressed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self.views: list[View] = []
        """As far as they have come: the overview, and then one for each design but the present."""
        self.step, self.share = "", 0.0
        """What is being done, and how much of the whole is done."""
        self.present: str | None = None
        """The name under which the present design is saved, if it is."""
        self.others: list[str] = []
        self._cache = Cache()
        self._inputs: Project | None = None
        self._steps: list[str] = []
        """The engine's steps so far. The first of them recurs with each design."""
        self.worker.answered.connect(self._answered)
        self.worker.progressed.connect(self._progressed)
        self.worker.finished.connect(self.updated)

    @property
    def is_complete(self) -> bool:
        return len(self.views) > len(self.others)

    def turn_to(self, project: Project) -> None:
        """What was found, or is under way, is kept if only the report's texts differ."""
        inputs = without_report_text(project).replace(saved_designs=project.saved_designs)
        if inputs != self._inputs:
            self.present = present_name(project)
            self._inputs, self.views = inputs, []
            self.others = [name for name in project.saved_designs if name != self.present]
            self.worker.cancel()

    def start(self) -> None:
        project, cache = self._inputs, self._cache
        if project and project.saved_designs and not self.is_complete and not self.worker.busy:
            self.views, self._steps, self.share = [], [], 0
            self.worker.submit(lambda: design_views(project, cache))
            self._tell(0)
            self.updated.emit()

    def _answered(self, view: View) -> None:
        self.views.append(view)
        self._tell(0)
        self.updated.emit()

    def _progressed(self, progress: tuple[str, float]) -> None:
        step, share = progress
        if self._steps[-1:] != [step]:
            self._steps.append(step)
        self._tell(share)

    def _tell(self, share: float) -> None:
        """`share` is that of the present task. Each design is analysed, and then each other one is compared."""
        others = len(self.others)
        if not self.views:
            done = self._steps[1:].count(self._steps[0]) if self._steps else 0
            self.step = f"Analysing design {done + 1} of {others + 1}…"
        else:
            done = others + len(self.views)
            self.step = "" if self.is_complete else f"Comparing with {self.others[len(self.views) - 1][:40]}…"
        # Sampling reports shares of its own, which must not turn the bar back.
        self.share = max(self.share, min((done + share) / (2 * others + 1), 1))
        self.progressed.emit()
