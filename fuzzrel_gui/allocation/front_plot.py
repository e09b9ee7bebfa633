"""Reliability against cost, where the pointer reads a design and a click chooses it."""

import math

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from fuzzrel.analysis.allocation.results import Allocation, Candidate
from fuzzrel.reporting.allocation_views import design_lines, front_chart, point_of, shown_designs
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.results.scales import to_unit

_REACH = 12  # pixels
_MAX_LINES = 12


class FrontPlot(PlotView):
    chosen = Signal(object)
    """Carries the Candidate."""

    def __init__(self) -> None:
        super().__init__("Reliability against cost")
        self._found: Allocation | None = None
        self._pressed_at = QPointF()

    def show_allocation(self, found: Allocation | None) -> None:
        self._found = found
        self.show_chart(front_chart(found) if found else None, "The search shows here what each cost buys.")

    def place_of(self, candidate: Candidate) -> QPointF:
        assert self._found
        across, up = map(float, map(to_unit, self.axes, point_of(self._found, candidate)))
        area = self._area
        return QPointF(area.left() + across * area.width(), area.bottom() - min(up, 1) * area.height())

    def _design_at(self, point: QPointF) -> Candidate | None:
        def distance(candidate: Candidate) -> float:
            offset = self.place_of(candidate) - point
            return math.hypot(offset.x(), offset.y())

        if not self._found or not self._area.contains(point):
            return None
        nearest = min(shown_designs(self._found), key=distance)
        return nearest if distance(nearest) <= _REACH else None

    def read_out(self, point: QPointF) -> str:
        if not self._found or not (candidate := self._design_at(point)):
            return ""
        lines = design_lines(self._found, candidate)
        if len(lines) > _MAX_LINES:
            lines[_MAX_LINES - 3 : -2] = ["…"]
        return "\n".join([*lines, "Click to draw it"])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        is_click = (
            event.button() == Qt.MouseButton.LeftButton and (event.position() - self._pressed_at).manhattanLength() < 5
        )
        if is_click and (candidate := self._design_at(event.position())):
            self.chosen.emit(candidate)
