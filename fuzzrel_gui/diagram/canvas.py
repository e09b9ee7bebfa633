"""The diagram on screen. It mirrors the project, and turns the mouse and keys into selections and edits."""

import math
from collections.abc import Iterable

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPen,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QFrame, QGraphicsScene, QGraphicsView, QToolTip

from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.layout import GRID
from fuzzrel.modelling.diagram import Diagram, Link
from fuzzrel.project.schema import Project
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.geometry import Geometry
from fuzzrel_gui.diagram.gestures import Connect, Drop, Gesture, Move, Pan, RubberBand
from fuzzrel_gui.diagram.painting import DiagramPainter, Emphasis
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import plain_tooltip
from fuzzrel_gui.widgets.thread_priority import workers_paused

COMPONENT_MIME = "application/x-fuzzrel-component"

_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_FADE_AFTER, _AFTER_THE_PLOTS = 150, 16
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_EMPTY = "Make a component, or drag one here from the list.\nDrop it on a link for series, or on a block for parallel."


class Canvas(QGraphicsView):
    """The scene stays empty: the view only scrolls and zooms, and one painter draws what is visible."""

    edited = Signal(str, object)
    selection_changed = Signal()
    activated = Signal()
    escaped = Signal()
    context_menu_requested = Signal(QPoint)
    dropped = Signal(str, object)
    """A component's name, and the links, block or position that it was dropped on."""

    def __init__(self) -> None:
        super().__init__()
        self.setScene(QGraphicsScene(self))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Block diagram")
        self.setAcceptDrops(True)
        self.setMouseTracking(True)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.shapes = Geometry()
        self.captions = Captions(Project())
        self.emphasis = Emphasis()
        self.selection: list[str | Link] = []
        self.gesture: Gesture | None = None
        self._hovered: str | None = None
        self._repaint = QTimer(self, singleShot=True)
        self._repaint.timeout.connect(self.viewport().update)
        self._keeps_fit = True
        self._room = self.maximumViewportSize()

    @property
    def diagram(self) -> Diagram:
        return self.shapes.diagram

    @property
    def zoom(self) -> float:
        return self.transform().m11()

    @property
    def reach(self) -> float:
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
            self.gesture = self._hovered = None
            self.shapes.set_diagram(captions.diagram)
            self.select(self.selection)
            self._frame()
        # The new bands mostly come within a blink, and then the old ones need not be drawn faded first.
        self._repaint.start(_FADE_AFTER if captions.is_stale else _AFTER_THE_PLOTS)

    def select(self, items: Iterable[str | Link]) -> None:
        links = self.shapes.wires if self.diagram.links else ()
        selection = [item for item in dict.fromkeys(items) if item in self.diagram.blocks or item in links]
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()
        self.viewport().update()

    def reveal(self, item: str | Link) -> None:
        self.select([item])
        if self.selection:
            area = self.shapes.wires[item].bounds if isinstance(item, Link) else self.shapes.rects[item]
            if self.zoom < 0.4:
                self.zoom_by(0.8 / self.zoom)
                self.centerOn(area.center())
            self.ensureVisible(area, 30, 20)

    def fit(self, smallest: float = 0.002) -> None:
        bounds, size = self.shapes.bounds.adjusted(-8, -8, 8, 8), self.maximumViewportSize()
        zoom = min(1.15, max(smallest, min((size.width() - 6) / bounds.width(), (size.height() - 6) / bounds.height())))
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self.setSceneRect(bounds)
        self.centerOn(bounds.left(), self.shapes.centres["in"][1])
        self._keeps_fit = True

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        about = about or QPointF(self.viewport().rect().center())
        fixed, zoom = self._at(about), min(4, max(0.002, self.zoom * factor))
        self._keeps_fit = False
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self._frame()
        self.scroll_by(self.viewportTransform().map(fixed) - about)

    def scroll_by(self, pixels: QPointF) -> None:
        for bar, step in ((self.horizontalScrollBar(), pixels.x()), (self.verticalScrollBar(), pixels.y())):
            bar.setValue(bar.value() + round(step))

    def _frame(self) -> None:
        """The view follows the diagram's size until the user zooms or moves something."""
        if self._keeps_fit:
            self.fit(smallest=0.45)
        else:
            room = self.viewport().width() / self.zoom / 2, self.viewport().height() / self.zoom / 2
            seen = self.mapToScene(self.viewport().rect()).boundingRect()
            self.setSceneRect(self.shapes.bounds.adjusted(-room[0], -room[1], *room).united(seen))
            self.centerOn(seen.center())

    def _at(self, position: QPointF) -> QPointF:
        return self.viewportTransform().inverted()[0].map(position)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        # Scroll bars that come and go resize the viewport too, which must not start another fit.
        was, self._room = self._room, self.maximumViewportSize()
        if self._keeps_fit and not self.gesture and was != self._room:
            self._frame()

    @workers_paused()
    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        colours = theme.colours()
        painter.fillRect(rect, QColor(colours.paper))
        self.emphasis.selected = self.selection
        artist = DiagramPainter(painter, self.shapes, self.captions, colours, self.emphasis)
        artist.paint(QRectF(rect), self.zoom)
        if not self.diagram.blocks:
            painter.setPen(QColor(colours.muted))
            painter.setFont(theme.font(12))
            painter.drawText(self.shapes.bounds.translated(0, 46), Qt.AlignmentFlag.AlignCenter, _EMPTY)
        if self.gesture:
            self.gesture.paint(artist)
        elif self._hovered:
            painter.setPen(QPen(QColor(colours.accent), 1.5))
            painter.setBrush(QColor(colours.paper))
            for port in self.shapes.ports(self._hovered).values():
                painter.drawEllipse(port, 4.5, 4.5)

    def _item_at(self, point: QPointF) -> str | Link | None:
        name = self.shapes.shape_at(point)
        return name if name in self.diagram.blocks else next(iter(self.shapes.links_at(point, self.reach)), None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, adding = self._at(event.position()), bool(event.modifiers() & _ADDING)
        if self.gesture:
            return
        if event.button() == Qt.MouseButton.MiddleButton:
            self.gesture = Pan(self, point)
        elif event.button() != Qt.MouseButton.LeftButton:
            return
        elif port := self.shapes.port_at(point, self.reach):
            self.gesture = Connect(self, point, *port)
        elif (item := self._item_at(point)) is None:
            self.select(self.selection if adding else [])
            self.gesture = RubberBand(self, point)
        elif adding:
            self.select([i for i in self.selection if i != item] if item in self.selection else [*self.selection, item])
        else:
            self.select(self.selection if item in self.selection else [item])
            self.gesture = Move(self, point, item) if isinstance(item, str) else None

    @workers_paused()
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = self._at(event.position())
        if self.gesture:
            self.gesture.move(point)
            self.viewport().update()
            return
        on_port = self.shapes.port_at(point, self.reach)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor if on_port else Qt.CursorShape.ArrowCursor)
        if (hovered := self.shapes.shape_at(point, self.reach)) != self._hovered:
            self._hovered = hovered
            self.viewport().update()

    @workers_paused()
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            if isinstance(gesture, Move) and gesture.centres and not gesture.target():
                self._keeps_fit = False
            gesture.finish()
            self.viewport().update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if isinstance(item := self._item_at(self._at(event.position())), str):
            self.select([item])
            self.activated.emit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            item = self._item_at(self._at(QPointF(event.pos())))
            self.select(self.selection if item in self.selection else [item] if item else [])
        self.context_menu_requested.emit(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.0015 ** event.angleDelta().y(), event.position())
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        names, step = self.selected_blocks, _ARROWS.get(event.key())
        if event.key() == Qt.Key.Key_Escape:
            if self.gesture:
                self.gesture.abandon()
            self.gesture = None
            self.escaped.emit()
            self.select([])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.activated.emit()
        elif step and names and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            centres = {
                n: (self.shapes.centres[n][0] + GRID * step[0], self.shapes.centres[n][1] + GRID * step[1])
                for n in names
            }
            self.edited.emit("move", edits.move(self.diagram, self.shapes.centres | centres))
        elif step and (name := self._neighbour(names[-1] if names else "in", step if names else (1, 0))):
            kept = self.selection if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else []
            self.reveal(name)
            self.select([*(item for item in kept if item != name), name])
        elif not step:
            super().keyPressEvent(event)

    def _neighbour(self, name: str, step: tuple[int, int]) -> str | None:
        x0, y0 = self.shapes.centres[name]

        def distance(other: str) -> float:
            dx, dy = self.shapes.centres[other][0] - x0, self.shapes.centres[other][1] - y0
            ahead = dx * step[0] + dy * step[1]
            return ahead + 2 * abs(dx * step[1] + dy * step[0]) if ahead > 0 else math.inf

        nearest = min(self.diagram.blocks, key=distance, default=None)
        return nearest if nearest and distance(nearest) < math.inf else None

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            name = self.shapes.shape_at(self._at(QPointF(event.pos())))
            text = self.captions.tooltip(name) if name and name in self.diagram.blocks else ""
            QToolTip.showText(event.globalPos(), plain_tooltip(text), self)
            return True
        return super().viewportEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasFormat(COMPONENT_MIME):
            self.gesture = Drop(self, self._at(event.position()))
            event.acceptProposedAction()
        else:
            event.ignore()

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if self.gesture:
            self.gesture.move(self._at(event.position()))
            event.acceptProposedAction()
            self.viewport().update()

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.gesture = None
        self.viewport().update()

    def dropEvent(self, event: QDropEvent) -> None:
        point, self.gesture = self._at(event.position()), None
        name = bytes(event.mimeData().data(COMPONENT_MIME).data()).decode()
        self.dropped.emit(name, Drop(self, point).target() or point)
        event.acceptProposedAction()
        self.setFocus()
