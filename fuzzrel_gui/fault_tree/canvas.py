"""The fault tree on screen: scrolling, zooming, folding and choosing, by mouse and keys."""

from collections.abc import Collection

from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QTransform, QWheelEvent
from PySide6.QtWidgets import QFrame, QGraphicsScene, QGraphicsView, QToolTip

from fuzzrel.analysis.fault_tree import FaultTree
from fuzzrel.analysis.gate_bands import GateBand
from fuzzrel.reporting import gate_wording
from fuzzrel_gui.fault_tree.layout import Spot, TreeLayout, first_unfolded
from fuzzrel_gui.fault_tree.painting import TreePainter
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import plain_tooltip

_MIN_ZOOM, _MAX_ZOOM = 0.02, 3
_READABLE_ZOOM = 0.85


class TreeCanvas(QGraphicsView):
    """As in the diagram, the scene stays empty, and one painter draws what is visible."""

    chosen = Signal(str)
    """Carries the path of the block that the user picked, which is empty for an event that has none."""
    laid_out = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setScene(QGraphicsScene(self))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Fault tree")
        self.setDragMode(QGraphicsView.DragMode.ScrollHandDrag)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.tree = FaultTree(())
        self.shapes: TreeLayout | None = None
        self.bands: dict[int, GateBand | None] = {}
        self.unfolded: set[int] = set()
        self.selected: set[int] = set()
        self.current: Spot | None = None
        self.is_stale = False

    def set_stale(self, is_stale: bool) -> None:
        self.is_stale = is_stale
        self.viewport().update()

    @property
    def spots(self) -> list[Spot]:
        return self.shapes.spots if self.shapes else []

    def show_tree(self, tree: FaultTree) -> None:
        """An edit that leaves the tree as it was also leaves what is folded, and the place in view."""
        if tree != self.tree:
            self.tree, self.selected, self.current = tree, set(), None
            self.unfolded = first_unfolded(tree) if tree.events else set()
            self._lay_out()
            if self.spots:
                self.fit(min_zoom=_READABLE_ZOOM)
                self.centerOn(self.spots[0].x, 0)

    def _lay_out(self, held: int | None = None) -> None:
        """The event `held` stays where it is on the screen."""
        before = self.spot_of(held)
        position = self.mapFromScene(before.x, before.y) if before else QPoint()
        self.shapes = TreeLayout(self.tree, self.unfolded, self.tree.top) if self.tree.events else None
        self.setSceneRect(self.shapes.bounds.adjusted(-10, -10, 10, 10) if self.shapes else QRectF(0, 0, 1, 1))
        self.current = self.spot_of(self.current.event) if self.current else None
        if before and (after := self.spot_of(held)):
            shift = self.mapFromScene(after.x, after.y) - position
            for bar, step in ((self.horizontalScrollBar(), shift.x()), (self.verticalScrollBar(), shift.y())):
                bar.setValue(bar.value() + step)
        self.viewport().update()
        self.laid_out.emit()

    def spot_of(self, event: int | None) -> Spot | None:
        return next((spot for spot in self.spots if spot.event == event and not spot.is_transfer), None)

    def spot_at(self, position: QPoint) -> Spot | None:
        point = self.mapToScene(position)
        return next((spot for spot in self.spots if spot.area.contains(point)), None)

    def set_all_unfolded(self, is_unfolded: bool) -> None:
        self.unfolded = set(range(len(self.tree.events))) if is_unfolded else {self.tree.top}
        self._lay_out(self.tree.top)
        if self.spots:
            self.ensureVisible(self.spots[0].area)

    def toggle(self, spot: Spot) -> None:
        """Folds or unfolds a gate. A transfer leads to where its gate is drawn."""
        if spot.is_transfer:
            self.reveal([spot.event])
        elif self.tree.events[spot.event].inputs:
            self.unfolded ^= {spot.event}
            self._lay_out(spot.event)

    def reveal(self, events: Collection[int]) -> None:
        """Selects the events, unfolds the gates above them, and scrolls to the first."""
        self.selected, above = set(events), set()
        for event in events:
            while event in self.tree.parent and self.tree.parent[event] not in above:
                event = self.tree.parent[event]
                above.add(event)
        if not above <= self.unfolded:
            self.unfolded |= above
            self._lay_out()
        self.current = self.spot_of(next(iter(events), None))
        if self.current:
            self.ensureVisible(self.current.area, 20, 10)
        self.viewport().update()

    def choose(self, spot: Spot) -> None:
        """A repeated basic event is marked wherever it appears."""
        event = self.tree.events[spot.event]
        self.current = spot
        self.selected = {spot.event, *(i for i, e in enumerate(self.tree.events) if e.unit and e.unit == event.unit)}
        self.viewport().update()
        self.chosen.emit(event.path)

    def zoom_by(self, factor: float) -> None:
        zoom = min(_MAX_ZOOM, max(_MIN_ZOOM, self.transform().m11() * factor))
        self.setTransform(QTransform.fromScale(zoom, zoom))

    def fit(self, min_zoom: float = _MIN_ZOOM) -> None:
        size, bounds = self.maximumViewportSize(), self.sceneRect()
        zoom = min(1, (size.width() - 6) / bounds.width(), (size.height() - 6) / bounds.height())
        self.zoom_by(max(zoom, min_zoom) / self.transform().m11())

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        colours = theme.colours()
        painter.fillRect(rect, QColor(colours.paper))
        if self.shapes:
            tree_painter = TreePainter(self.shapes, self.bands, colours, self.selected, is_stale=self.is_stale)
            tree_painter.paint(painter, QRectF(rect), self.transform().m11())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position = event.position().toPoint()
        spot = self.spot_at(position)
        if spot is None or event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
            return
        self.choose(spot)
        if not spot.box.contains(self.mapToScene(position)):
            self.toggle(spot)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        position = event.position().toPoint()
        if (spot := self.spot_at(position)) and spot.box.contains(self.mapToScene(position)):
            self.toggle(spot)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.0015 ** event.angleDelta().y())
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, spot = event.key(), self.current
        if spot and key in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.toggle(spot)
        elif self.spots and key in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right):
            target = _neighbour(spot, key) if spot else self.spots[0]
            self.choose(target)
            self.ensureVisible(target.area, 20, 10)
        else:
            super().keyPressEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().viewportEvent(event)
        spot = self.spot_at(event.pos())
        QToolTip.showText(event.globalPos(), plain_tooltip(self.tooltip(spot)) if spot else "", self)
        return True

    def tooltip(self, spot: Spot) -> str:
        event = self.tree.events[spot.event]
        band = gate_wording.long_band(self.bands[spot.event]) if spot.event in self.bands else ""
        return "\n".join(filter(None, [event.name, event.description[:500], gate_wording.logic(event), band]))


def _neighbour(spot: Spot, key: int) -> Spot:
    if key == Qt.Key.Key_Up:
        return spot.above or spot
    if key == Qt.Key.Key_Down:
        return spot.inputs[0] if spot.inputs else spot
    siblings = sorted(spot.above.inputs, key=lambda other: (other.y, other.x)) if spot.above else [spot]
    return siblings[(siblings.index(spot) + (1 if key == Qt.Key.Key_Right else -1)) % len(siblings)]
