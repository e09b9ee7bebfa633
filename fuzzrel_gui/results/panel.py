"""The results panel of the main window: the system's reliability, the verdict, and the tabs under them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from fuzzrel.analysis.results import Results
from fuzzrel.core.digits import counted
from fuzzrel.modelling.typed_units import read_time
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import ExactTime, WithUnit, without_unit
from fuzzrel.project.schema import Project
from fuzzrel.reporting import headline, wording
from fuzzrel_gui.results.curve_tab import CurveTab
from fuzzrel_gui.results.designs_tab import DesignsTab
from fuzzrel_gui.results.detail_tabs import DetailsTab, RepairTab
from fuzzrel_gui.results.importance_tab import ImportanceTab
from fuzzrel_gui.results.tabs import SetsTab, Tab, TableTab
from fuzzrel_gui.results.targets import RELIABILITY, TARGETS, targets_set, with_setting
from fuzzrel_gui.session.entries import HOW_TO_MEND
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.widgets.basic import (
    column,
    combo_box,
    container,
    label,
    plain_tooltip,
    row,
    select_option,
    set_message,
)
from fuzzrel_gui.widgets.fields import Field, decimal_mark
from fuzzrel_gui.widgets.time_field import TimeField

_STALE_AFTER_MS = 150
_VERDICTS = {"all": ("✓", "good"), "some": ("!", "warning"), "none": ("✗", "danger")}


class ResultsPanel(QWidget):
    tab_changed = Signal()
    page_shown = Signal()

    def __init__(self, live: LiveAnalysis, model_tabs: Sequence[type[Tab]]) -> None:
        """`model_tabs` are the pages that some models add. They are hidden until they apply."""
        super().__init__()
        self.live, self.document = live, live.document
        self.selected: str | None = None
        self._selected_path = ""
        self.headline, self.figures = label(scale=1.3, bold=True, wrap=True), label("", "muted", wrap=True)
        for text in (self.headline, self.figures):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.figures.setToolTip(plain_tooltip("Each figure is given as lowest / most plausible / highest."))
        self.verdict = label(wrap=True)
        self.verdict.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.mission, self.unit = TimeField("Mission time", None, "", blank="automatic"), label()
        self.mission.reader = self._read_mission
        self.mission.changed.connect(self._show_unit)
        self.targets = {key: Field(kind.name, kind.read, blank="none") for key, kind in TARGETS.items()}
        for key, target in self.targets.items():
            target.setToolTip(plain_tooltip(TARGETS[key].hint))
        self.target_name = label(f"   {TARGETS[RELIABILITY].name}")
        kinds = {key: kind.name for key, kind in TARGETS.items()} | {RELIABILITY: "Required R, no repair"}
        self.target_kind = combo_box("Kind of requirement", kinds)
        self.target_kind.currentIndexChanged.connect(self._show_target)
        self._offered: tuple[object, ...] = ()
        self.settings: dict[str, Field[Any]] = {"mission_time": self.mission, **self.targets}
        self._shown_settings: dict[str, object] = {}
        for key, field in self.settings.items():
            live.rejected.watch(field, partial(self._show_setting, key))
            field.setFixedWidth(84)
            field.has_note = False
            field.edit.editingFinished.connect(partial(self._setting_typed, key))
        self.curve, self.sets = CurveTab(), SetsTab()
        self.curve.scale.currentIndexChanged.connect(lambda: live.want_failure_rate(self.curve.is_rate))
        self.model_pages = [tab() for tab in model_tabs]
        self.importance, self.repair = ImportanceTab(), RepairTab()
        self.designs = DesignsTab(live)
        self.pages: list[Tab] = [
            self.curve,
            TableTab(),
            self.sets,
            self.importance,
            *self.model_pages,
            DetailsTab(),
            self.repair,
            self.designs,
        ]
        self.tabs = QTabWidget(documentMode=True)
        for page in self.pages:
            self.tabs.addTab(page, page.title)
            page.changed.connect(self._show_page)
            page.edited.connect(self._edit)
            page.watch_entries(live.rejected)
        self.tabs.currentChanged.connect(self._show_page)
        self.tabs.currentChanged.connect(self.tab_changed)
        corner = row(
            label(self.mission.name),
            self.mission,
            self.unit,
            self.target_name,
            self.target_kind,
            *self.targets.values(),
        )
        corner.setContentsMargins(0, 0, 8, 0)
        self.tabs.setCornerWidget(container(corner))
        head = column(self.headline, self.figures, self.verdict)
        head.setSpacing(2)
        head.setContentsMargins(10, 6, 10, 0)
        self.setLayout(column(head, self.tabs, grow=self.tabs))
        # A band that arrives within a blink replaces the old one without a flicker of grey between.
        self._stale_timer = QTimer(self, singleShot=True, interval=_STALE_AFTER_MS)
        self.verdict.hide()
        self._stale_timer.timeout.connect(self._show_head)
        self.document.changed.connect(self._edited)
        self.document.replaced.connect(self._start)
        live.updated.connect(self._show_page)
        live.worker.finished.connect(self._show_head)
        live.rejected.changed.connect(self._show_head)
        self._start()

    @property
    def page(self) -> Tab:
        return self.pages[self.tabs.currentIndex()]

    @property
    def target(self) -> Field[float]:
        """The field of the requirement that is in view."""
        return self.targets[self.target_kind.currentData()]

    def _offer_targets(self, results: Results | None) -> None:
        """Only with repair is there a choice. It moves to a requirement that is set, or else to the likeliest."""
        found = results.system.with_repair if results else None
        chosen = targets_set(self.document.project.analysis)
        if (offered := (bool(found), chosen)) == self._offered:
            return
        is_new, self._offered = self._offered[:1] != offered[:1], offered
        has_choice = bool(found) or any(key != RELIABILITY for key in chosen)
        usual = RELIABILITY if not found else "target_sil" if found.is_tested else "target_availability"
        if is_new or not has_choice or (chosen and self.target_kind.currentData() not in chosen):
            select_option(self.target_kind, chosen[0] if chosen else usual)
        self.target_kind.setVisible(has_choice)
        self.target_name.setVisible(not has_choice)
        self._show_target()

    def _show_target(self) -> None:
        for key, field in self.targets.items():
            field.setVisible(field is self.target)
            if field is not self.target and field.fault:
                self._show_setting(key)  # a rejected entry cannot be mended out of sight

    def select_component(self, name: str | None, path: str) -> None:
        """`path` is that of the selected block, since the uses of a subsystem can differ."""
        if (name, path) != (self.selected, self._selected_path):
            self.selected, self._selected_path = name, path
            self._show_page()

    def _start(self) -> None:
        for key in ("generalized", "fit"):
            self.curve.overlays[key].hide()
        for page in (*self.model_pages, self.repair):
            self.tabs.setTabVisible(self.pages.index(page), False)
        self._offered = ()
        self._offer_targets(None)
        self._offer_designs()

    def _offer_designs(self) -> None:
        """Their page is there even while the present design has no results."""
        has_designs = bool(self.document.project.saved_designs)
        if self.page is self.designs and not has_designs:
            self.tabs.setCurrentWidget(self.curve)
        self.tabs.setTabVisible(self.pages.index(self.designs), has_designs)

    def _edited(self) -> None:
        self._offer_designs()
        if not self._stale_timer.isActive():
            self._stale_timer.start()
        self.mission.time_unit = self.document.project.time_unit
        for key, field in self.settings.items():
            # A rejected entry outlasts other edits: were it dropped, the old value would pass for the typed one.
            was_rejected = bool(field.fault)
            field.mark()
            if not (was_rejected and field.fault) or self._setting(key) != self._shown_settings.get(key):
                self._show_setting(key)
        self.live.rejected.check()
        self._show_unit()

    def _read_mission(self, text: str) -> ExactTime:
        time = read_time(text, self.mission.time_unit, decimal_mark())
        if isinstance(number := without_unit(time), float) and number < 0:
            raise ValueError("it cannot be negative")
        return time

    def _setting(self, key: str) -> Any:
        return getattr(self.document.project.analysis, key)

    def _show_setting(self, key: str) -> None:
        value = self._shown_settings[key] = self._setting(key)
        self.settings[key].set_text("" if value is None else write_value(value))

    def _show_unit(self) -> None:
        """Beside the mission time: how it was read, or else the unit of a bare number."""
        if self.mission.fault:
            set_message(self.unit, "not understood", "danger")
        elif reading := self.mission.reading():
            set_message(self.unit, reading.partition(";")[0][:40])
        else:
            set_message(self.unit, "" if isinstance(self.mission.value(), WithUnit) else self.mission.time_unit[:20])
        self.unit.setToolTip(self.mission.edit.toolTip())

    def _setting_typed(self, key: str) -> None:
        field, project = self.settings[key], self.document.project
        if not field.fault:
            self.document.edit(
                field.name.lower(), project.replace(analysis=with_setting(project.analysis, key, field.value()))
            )

    def _edit(self, title: str, change: Callable[[Project], Project]) -> None:
        self.document.edit(title, change(self.document.project))

    def _show_page(self) -> None:
        self._offer_designs()
        if results := self.live.results:
            self._offer_targets(results)
            for index, page in enumerate(self.pages):
                self.tabs.setTabVisible(index, page.applies_to(results))
            if self.selected is not None:
                results = results.seen_from(self.selected, self._selected_path)
        self.page.show_results(results, self.selected)
        self._show_head()
        self.page_shown.emit()

    def _show_head(self) -> None:
        live, rejected = self.live, self.live.rejected.messages
        results = None if rejected else live.current
        self._stale_timer.stop()
        self.page.set_stale(not results or bool(live.problems))
        figures = ""
        if rejected:
            set_message(self.headline, rejected[0][:200], "danger")
            figures = HOW_TO_MEND
        elif not self.document.project.diagram.blocks and not results:
            set_message(self.headline, "Add a component to see the system's reliability.", "muted")
        elif live.problems:
            set_message(self.headline, f"No result: {counted(len(live.problems), 'problem')} to solve", "danger")
            figures = str(live.problems[0])[:300]
        elif results:
            set_message(self.headline, headline.headline(results) + (" (first estimate)" if results.rough else ""))
            shown = headline.key_figures(results)
            if results.system.with_repair:  # the B-life stays in the Table tab, which leaves the plot more room
                b_life = wording.life_name(results.project.analysis.life_reliability)
                shown = [figure for figure in shown if not figure[0].startswith(b_life)]
            figures = "      ".join(f"{name}  {text}".replace(" ", "\u00a0") for name, text in shown)
            figures = "\n".join([figures, *headline.caveats(results)])
        else:
            set_message(
                self.headline,
                "Computing…" if live.worker.busy else "No result for this edit. Press F5 to compute it.",
                "muted",
            )
        self.figures.setText(figures or " ")
        verdicts = headline.verdicts(results) if results and not live.problems else []
        self.verdict.setVisible(bool(targets_set(self.document.project.analysis)))
        if verdicts:
            worst = max((verdict.met_for for verdict in verdicts), key=list(_VERDICTS).index)
            lines = [f"{_VERDICTS[verdict.met_for][0]} {' '.join(verdict.lines)}" for verdict in verdicts]
            set_message(self.verdict, "\n".join(lines), _VERDICTS[worst][1])
        elif results and results.complete:
            cause = "see the warnings" if results.system.with_repair else "nothing is repaired or tested"
            set_message(self.verdict, f"The requirement is not judged: {cause}.", "muted")
        elif rejected:
            set_message(self.verdict, "The requirement is not judged until then.", "muted")
        else:
            set_message(self.verdict, "The requirement is judged when the band is final.", "muted")
