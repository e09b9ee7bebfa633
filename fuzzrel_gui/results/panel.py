"""The headline and the tabs under it."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from fuzzrel.analysis import wording
from fuzzrel.digits import counted, exact
from fuzzrel_gui.forms.fields import number_field
from fuzzrel_gui.live import LiveAnalysis
from fuzzrel_gui.results.tabs import CurveTab, SetsTab, Tab, TableTab
from fuzzrel_gui.widgets import column, label, row, say, tip

_STALE_AFTER = 150


class ResultsPanel(QWidget):
    tab_changed = Signal()

    def __init__(self, live: LiveAnalysis) -> None:
        super().__init__()
        self.live, self.document = live, live.document
        self.selected: str | None = None
        self.headline, self.figures = label(scale=1.3, bold=True, wrap=True), label("", "muted", wrap=True)
        for text in (self.headline, self.figures):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.figures.setToolTip(tip("Each figure is given as lowest / most plausible / highest."))
        self.mission, self.unit = number_field("Mission time", None), label()
        self.mission.edit.setFixedWidth(90)
        self.mission.setFixedWidth(90)
        self.mission.edit.editingFinished.connect(self._mission_typed)
        self.curve, self.sets = CurveTab(), SetsTab()
        self.pages: list[Tab] = [self.curve, TableTab(), self.sets]
        self.tabs = QTabWidget(documentMode=True)
        for page in self.pages:
            self.tabs.addTab(page, page.title)
            page.changed.connect(self._show_page)
        self.tabs.currentChanged.connect(self._show_page)
        self.tabs.currentChanged.connect(self.tab_changed)
        words = column(self.headline, self.figures)
        words.setSpacing(2)
        head = row(words, label("Mission time"), self.mission, self.unit, grow=words)
        head.setContentsMargins(10, 6, 10, 0)
        self.setLayout(column(head, self.tabs, grow=self.tabs))
        # A band that arrives within a blink replaces the old one without a flicker of grey between.
        self._ageing = QTimer(self, singleShot=True, interval=_STALE_AFTER)
        self._ageing.timeout.connect(self._show_head)
        self.document.changed.connect(self._edited)
        self.document.replaced.connect(lambda: self.curve.set_pin(None))
        live.updated.connect(self._show_page)
        live.worker.finished.connect(self._show_head)

    @property
    def page(self) -> Tab:
        return self.pages[self.tabs.currentIndex()]

    def select_component(self, name: str | None) -> None:
        if name != self.selected:
            self.selected = name
            self._show_page()

    def _edited(self) -> None:
        if not self._ageing.isActive():
            self._ageing.start()
        time = self.document.project.analysis.mission_time
        self.mission.set_text("" if time is None else exact(time))
        self.unit.setText(self.document.project.time_unit[:20])

    def _mission_typed(self) -> None:
        if not self.mission.fault:
            project = self.document.project
            self.document.edit(
                "mission time", project.but(analysis=project.analysis.but(mission_time=self.mission.value()))
            )

    def _show_page(self) -> None:
        for index, page in enumerate(self.pages if self.live.results else ()):
            self.tabs.setTabVisible(index, bool(self.live.results and page.applies_to(self.live.results)))
        self.page.show_results(self.live.results, self.selected)
        self._show_head()

    def _show_head(self) -> None:
        live, results = self.live, self.live.current
        self._ageing.stop()
        self.page.set_stale(not results or bool(live.problems))
        figures = ""
        if not self.document.project.diagram.blocks and not results:
            say(self.headline, "Add a component to see the system's reliability.", "muted")
        elif live.problems:
            say(self.headline, f"No result: {counted(len(live.problems), 'problem')} to solve", "danger")
            figures = str(live.problems[0])[:300]
        elif results:
            say(self.headline, wording.headline(results) + (" (first estimate)" if results.rough else ""))
            figures = "      ".join(f"{name}  {text}" for name, text in wording.key_figures(results))
            self.mission.edit.setPlaceholderText(exact(results.mission_time))
        else:
            say(
                self.headline,
                "Computing…" if live.worker.busy else "No result for this edit. Press F5 to compute it.",
                "muted",
            )
        self.figures.setText(figures or " ")
