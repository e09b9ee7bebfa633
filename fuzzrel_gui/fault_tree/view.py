"""The fault-tree view. It has a worker of its own, which runs only while the view is shown."""

from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from time import monotonic
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from fuzzrel.analysis.fault_tree import FaultTree
from fuzzrel.analysis.gate_bands import GateBand, GateBands
from fuzzrel.core.errors import ProjectError
from fuzzrel.project.nesting import in_first_use
from fuzzrel.reporting.assumptions import has_repair
from fuzzrel.reporting.gate_wording import NO_GATES
from fuzzrel_gui.fault_tree.canvas import TreeCanvas
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import button, column, label, row, set_message

_ANSWER_INTERVAL = 0.2  # seconds


class _Answer(NamedTuple):
    tree: FaultTree
    mission: str
    bands: dict[int, GateBand | None]


def _answers(solver: Callable[[], GateBands], events: list[int]) -> Iterator[_Answer]:
    """The bands of the events, a few at a time."""
    bands, found, last = solver(), {}, monotonic()
    for event in events:
        found[event] = bands.of(event)
        if monotonic() - last > _ANSWER_INTERVAL:
            yield _Answer(bands.tree, bands.grid.mission_text, found)
            found, last = {}, monotonic()
    yield _Answer(bands.tree, bands.grid.mission_text, found)


class FaultTreeView(QWidget):
    chosen = Signal(str)
    """Carries the path of the block that the user picked, which is empty for an event that has none."""

    def __init__(self, live: LiveAnalysis) -> None:
        super().__init__()
        self.document = live.document
        self.canvas = TreeCanvas()
        self.caption = label()
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.worker = Worker(self)
        self.unfold_all = button("Unfold all", partial(self.canvas.set_all_unfolded, True))
        self.fold_all = button("Fold all", partial(self.canvas.set_all_unfolded, False))
        layout = column(row(self.caption, self.unfold_all, self.fold_all, grow=self.caption, margin=4), self.canvas)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setFocusProxy(self.canvas)
        self._paths: set[str] = set()
        self._is_choosing = False
        self._start()
        self.document.changed.connect(self._start)
        live.rejected.changed.connect(lambda: self.canvas.set_stale(bool(live.rejected.messages)))
        self.canvas.laid_out.connect(self._request)
        self.canvas.chosen.connect(self._chosen)
        self.worker.answered.connect(self._answered)
        self.worker.refused.connect(self._refused)

    def _start(self) -> None:
        """No band of an older edit stays in view."""
        self._solver = cache(partial(GateBands, self.document.project))
        self._is_current = False
        self.canvas.bands = {}
        self.canvas.viewport().update()
        set_message(self.caption, "Building the fault tree…", "muted")
        self._request()

    def _request(self) -> None:
        canvas = self.canvas
        missing = [spot.event for spot in canvas.spots if spot.event not in canvas.bands] if self._is_current else []
        if self.isVisible() and (missing or not self._is_current):
            self.worker.submit(partial(_answers, self._solver, missing))

    def _answered(self, answer: _Answer) -> None:
        self.canvas.bands |= answer.bands
        self.canvas.viewport().update()
        if not self._is_current:
            self.canvas.show_tree(answer.tree)
            self._is_current = True
            when = answer.mission + (", without repair" if has_repair(self.document.project) else "")
            text = f"Q is the probability of each event at {when}. Click a gate's symbol to fold or unfold it."
            set_message(self.caption, text if answer.tree.events else NO_GATES, "muted")
            self._reveal()
            self._request()

    def _refused(self, error: ProjectError) -> None:
        self.canvas.show_tree(FaultTree(()))
        self.worker.cancel()
        set_message(self.caption, f"There is no fault tree yet. {error.problems[0]}", "danger")

    def _chosen(self, path: str) -> None:
        # The diagram shows a subsystem with a quantity only once.
        self._is_choosing = True
        self.chosen.emit(in_first_use(f"{path}/")[:-1])
        self._is_choosing = False

    def select(self, paths: Collection[str]) -> None:
        """Follows the blocks that are selected elsewhere."""
        self._paths = set(paths)
        if self.isVisible() and not self._is_choosing:
            self._reveal()

    def _reveal(self) -> None:
        self.canvas.reveal([i for i, event in enumerate(self.canvas.tree.events) if event.path in self._paths])

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_current:
            self._reveal()
        self._request()

    def hideEvent(self, event: QHideEvent) -> None:
        self.worker.cancel()
