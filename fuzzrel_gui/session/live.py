"""Keeps results in step with the document: every edit starts an analysis."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from fuzzrel.analysis.results import Results
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProjectError
from fuzzrel.project.digest import without_report_text
from fuzzrel.project.schema import Project
from fuzzrel_gui.session.comparison import DesignComparison
from fuzzrel_gui.session.document import Document
from fuzzrel_gui.session.entries import RejectedEntries
from fuzzrel_gui.session.worker import Worker


class LiveAnalysis(QObject):
    started = Signal()
    updated = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.results: Results | None = None
        """The latest there are, which may be those of an older edit."""
        self.problems: tuple[Problem, ...] = ()
        self.rejected = RejectedEntries(self)
        self.wants_failure_rate = False
        """It takes a search of its own, so it is computed only while it is chosen."""
        self.worker = Worker(self)
        self.comparison = DesignComparison(self)
        self._cache = Cache()
        self._project: Project | None = None
        """The one that the worker's answers hold for."""
        self.worker.answered.connect(self._answered)
        self.worker.refused.connect(self._refused)
        document.replaced.connect(self._forget)
        document.replaced.connect(self.rejected.revert)
        document.changed.connect(self.follow_edit)

    @property
    def current(self) -> Results | None:
        return self.results if self.results and self.results.project is self.document.project else None

    def follow_edit(self) -> None:
        """An edit of the report's texts or of the saved designs keeps the results, and any analysis under way."""
        before, after = self._project, self.document.project
        if before is None or without_report_text(before) != without_report_text(after):
            self.run()
            return
        self._project = after
        if self.results and self.results.project is before:
            self.results = replace(self.results, project=after)
        self.updated.emit()

    def run(self, with_failure_rate: bool = False) -> None:
        self._project = self.document.project
        project = self._project.replace(saved_designs={})
        cache, rate = self._cache, self.wants_failure_rate or with_failure_rate
        self.worker.submit(lambda: stages(project, cache, sets=True, importance=True, drawn=True, failure_rate=rate))
        self.started.emit()

    def want_failure_rate(self, is_wanted: bool) -> None:
        self.wants_failure_rate = is_wanted
        if is_wanted and not (self.current and self.current.system.failure_rate):
            self.run()

    def _forget(self) -> None:
        self._project = None
        self.results = None
        self.problems = ()
        self._cache = Cache()
        self.updated.emit()

    def _answered(self, results: Results) -> None:
        # The title block may have been edited since the analysis began.
        self.results = replace(results, project=self._project or results.project)
        self.problems = ()
        self.updated.emit()

    def _refused(self, error: ProjectError) -> None:
        self.problems = error.problems
        self.updated.emit()
