"""The view of a diagram on screen: what it shows, what is selected, and how far it is zoomed and scrolled."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, QTimer, Signal
from PySide6.QtGui import QPaintEvent, QTransform
from PySide6.QtWidgets import QFrame, QGraphicsScene, QGraphicsView

from fuzzrel.modelling.diagram import Diagram, Link
from fuzzrel.project.schema import Project
from fuzzrel_gui.diagram import block_measures
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.geometry import Geometry
from fuzzrel_gui.diagram.painting import Emphasis
from fuzzrel_gui.widgets.thread_priority import workers_paused

# Delays before a repaint, in milliseconds.
_STALE_REPAINT_DELAY = 150  # new results mostly arrive sooner, and then the old ones need not be drawn faded first
_REPAINT_DELAY = 16  # one frame, so that the plots are drawn first

_ROUTING_SLICE = 0.012  # seconds; a large diagram's links are routed between the window's other work

_MIN_ZOOM = 0.002
_MAX_ZOOM = 4
_MAX_FIT_ZOOM = 1.15
READABLE_ZOOM = 0.45


class DiagramView(QGraphicsView):
    """Gestures act on this, and its subclass `Canvas` starts them from the mouse.

    The scene stays empty: the view only scrolls and zooms, and one painter draws what is visible.
    """

    edited = Signal(str, object)
    """Carries the edit's name for the undo menu, and the new diagram."""
    selection_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setScene(QGraphicsScene(self))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Block diagram")
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.shapes = Geometry(time_slice=_ROUTING_SLICE)
        self.captions = Captions(Project())
        self.emphasis = Emphasis()
        self.selection: list[str | Link] = []
        self.auto_fit = True
        """The zoom follows the diagram's size until the user zooms or moves something."""
        self._repaint = QTimer(self, singleShot=True)
        self._repaint.timeout.connect(self.viewport().update)
        self._routing = QTimer(self, singleShot=True, interval=0)
        self._routing.timeout.connect(self._route_more)

    @property
    def diagram(self) -> Diagram:
        return self.shapes.diagram

    @property
    def zoom(self) -> float:
        return self.transform().m11()

    @property
    def hit_tolerance(self) -> float:
        """How near the pointer must come to a link or port."""
        return min(8 / self.zoom, 16)

    @property
    def selected_blocks(self) -> list[str]:
        return [item for item in self.selection if isinstance(item, str)]

    @property
    def selected_links(self) -> list[Link]:
        return [item for item in self.selection if isinstance(item, Link)]

    def show_diagram(self, captions: Captions) -> None:
        self.captions = captions
        if captions.diagram is not self.diagram:
            self.shapes.set_diagram(captions.diagram)
            self.select(self.selection)
            self._update_scene_rect()
        self._repaint.start(_STALE_REPAINT_DELAY if captions.is_stale else _REPAINT_DELAY)

    def show_measure(self, name: str) -> None:
        block_measures.choose(name)
        self.captions.read_measure()
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.shapes.is_routed:
            self._routing.start()

    @workers_paused()
    def _route_more(self) -> None:
        self.shapes.route_more()
        if self.shapes.is_routed and self.auto_fit:
            self.setSceneRect(self.sceneRect().united(self.shapes.bounds))
        self.viewport().update()

    def select(self, items: Iterable[str | Link]) -> None:
        links = self.diagram.links
        wanted = dict.fromkeys(items)
        if any(isinstance(item, Link) and item not in self.shapes.wires and item in links for item in wanted):
            self.shapes.route_all()
        selection = [item for item in wanted if item in self.diagram.blocks or (links and item in self.shapes.wires)]
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()
        self.viewport().update()

    def reveal(self, item: str | Link) -> None:
        """Selects a block or link, and scrolls to it."""
        self.select([item])
        if self.selection:
            area = self.shapes.wires[item].bounds if isinstance(item, Link) else self.shapes.rects[item]
            if self.zoom < 0.4:
                self.zoom_by(0.8 / self.zoom)
                self.centerOn(area.center())
            self.ensureVisible(area, 30, 20)

    def fit(self, min_zoom: float = _MIN_ZOOM) -> None:
        bounds = self.shapes.bounds.adjusted(-8, -8, 8, 8)
        size = self.maximumViewportSize()
        fitting_zoom = min((size.width() - 6) / bounds.width(), (size.height() - 6) / bounds.height())
        zoom = min(_MAX_FIT_ZOOM, max(min_zoom, fitting_zoom))
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self.setSceneRect(bounds)
        self.centerOn(bounds.left(), self.shapes.centres["in"][1])
        self.auto_fit = True

    def zoom_by(self, factor: float, anchor: QPointF | None = None) -> None:
        """What lies at `anchor`, by default the middle of the viewport, stays in place."""
        anchor = anchor or QPointF(self.viewport().rect().center())
        anchor_in_scene = self._to_scene(anchor)
        zoom = min(_MAX_ZOOM, max(_MIN_ZOOM, self.zoom * factor))
        self.auto_fit = False
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self._update_scene_rect()
        self.scroll_by(self.viewportTransform().map(anchor_in_scene) - anchor)

    def scroll_by(self, pixels: QPointF) -> None:
        for bar, step in ((self.horizontalScrollBar(), pixels.x()), (self.verticalScrollBar(), pixels.y())):
            bar.setValue(bar.value() + round(step))

    def _update_scene_rect(self) -> None:
        """Fits the diagram, or else leaves half a viewport around it to scroll into."""
        if self.auto_fit:
            self.fit(min_zoom=READABLE_ZOOM)
            return
        margin_x = self.viewport().width() / self.zoom / 2
        margin_y = self.viewport().height() / self.zoom / 2
        visible = self.mapToScene(self.viewport().rect()).boundingRect()
        self.setSceneRect(self.shapes.bounds.adjusted(-margin_x, -margin_y, margin_x, margin_y).united(visible))
        self.centerOn(visible.center())

    def _to_scene(self, position: QPointF) -> QPointF:
        """As `mapToScene`, without its rounding to whole pixels."""
        to_scene, _ = self.viewportTransform().inverted()
        return to_scene.map(position)
