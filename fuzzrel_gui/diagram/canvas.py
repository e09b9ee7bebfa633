"""The editable diagram: it paints the view, and turns the mouse and keys into selections, gestures and edits."""

import math

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt, Signal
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
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip

from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.layout import GRID
from fuzzrel.modelling.diagram import Link
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.gestures import Connect, Drop, Gesture, Move, Pan, RubberBand
from fuzzrel_gui.diagram.painting import DiagramPainter
from fuzzrel_gui.diagram.view import DiagramView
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
_EXTEND_SELECTION = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_EMPTY_HINT = (
    "Make a component, or drag one here from the list.\nDrop it on a link for series, or on a block for parallel."
)


class Canvas(DiagramView):
    activated = Signal()
    """The selection was double-clicked, or Enter was pressed."""
    escaped = Signal()
    context_menu_requested = Signal(QPoint)
    dropped = Signal(str, object)
    """Carries a component's name, and the links, block or position that it was dropped on."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.setMouseTracking(True)
        self.gesture: Gesture | None = None
        self._hovered: str | None = None
        self._viewport_size = self.maximumViewportSize()

    def show_diagram(self, captions: Captions) -> None:
        if captions.diagram is not self.diagram:
            self.gesture = None
            self._hovered = None
        super().show_diagram(captions)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        # Scroll bars that come and go resize the viewport too, which must not start another fit.
        size_changed = self._viewport_size != self.maximumViewportSize()
        self._viewport_size = self.maximumViewportSize()
        if self.auto_fit and size_changed and not self.gesture:
            self._update_scene_rect()

    @workers_paused()
    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        colours = theme.colours()
        painter.fillRect(rect, QColor(colours.paper))
        self.emphasis.selected = self.selection
        diagram_painter = DiagramPainter(painter, self.shapes, self.captions, colours, self.emphasis)
        diagram_painter.paint(QRectF(rect), self.zoom)
        if not self.diagram.blocks:
            painter.setPen(QColor(colours.muted))
            painter.setFont(theme.font(12))
            painter.drawText(self.shapes.bounds.translated(0, 46), Qt.AlignmentFlag.AlignCenter, _EMPTY_HINT)
        if self.gesture:
            self.gesture.paint(diagram_painter)
        elif self._hovered:
            painter.setPen(QPen(QColor(colours.accent), 1.5))
            painter.setBrush(QColor(colours.paper))
            for port in self.shapes.ports(self._hovered).values():
                painter.drawEllipse(port, 4.5, 4.5)

    def _item_at(self, point: QPointF) -> str | Link | None:
        name = self.shapes.shape_at(point)
        if name in self.diagram.blocks:
            return name
        links = self.shapes.links_at(point, self.hit_tolerance)
        return links[0] if links else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            return
        point = self._to_scene(event.position())
        if event.button() == Qt.MouseButton.MiddleButton:
            self.gesture = Pan(self, point)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._left_press(point, extends_selection=bool(event.modifiers() & _EXTEND_SELECTION))

    def _left_press(self, point: QPointF, extends_selection: bool) -> None:
        if port := self.shapes.port_at(point, self.hit_tolerance):
            self.gesture = Connect(self, point, *port)
            return
        item = self._item_at(point)
        if item is None:
            self.select(self.selection if extends_selection else [])
            self.gesture = RubberBand(self, point)
        elif extends_selection and item in self.selection:
            self.select([other for other in self.selection if other != item])
        elif extends_selection:
            self.select([*self.selection, item])
        else:
            self.select(self.selection if item in self.selection else [item])
            if isinstance(item, str):
                self.gesture = Move(self, point, item)

    @workers_paused()
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = self._to_scene(event.position())
        if self.gesture:
            self.gesture.move(point)
            self.viewport().update()
            return
        on_port = self.shapes.port_at(point, self.hit_tolerance)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor if on_port else Qt.CursorShape.ArrowCursor)
        hovered = self.shapes.shape_at(point, self.hit_tolerance)
        if hovered != self._hovered:
            self._hovered = hovered
            self.viewport().update()

    @workers_paused()
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture = self.gesture
        self.gesture = None
        if gesture:
            gesture.finish()
            self.viewport().update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        item = self._item_at(self._to_scene(event.position()))
        if isinstance(item, str):
            self.select([item])
            self.activated.emit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            item = self._item_at(self._to_scene(QPointF(event.pos())))
            if item not in self.selection:
                self.select([item] if item else [])
        self.context_menu_requested.emit(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.0015 ** event.angleDelta().y(), event.position())
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = _ARROWS.get(event.key())
        if event.key() == Qt.Key.Key_Escape:
            if self.gesture:
                self.gesture.cancel()
            self.gesture = None
            self.escaped.emit()
            self.select([])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.activated.emit()
        elif direction is None:
            super().keyPressEvent(event)
        elif self.selected_blocks and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._nudge_selection(direction)
        else:
            self._select_neighbour(direction, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))

    def _nudge_selection(self, direction: tuple[int, int]) -> None:
        centres = dict(self.shapes.centres)
        for name in self.selected_blocks:
            x, y = centres[name]
            centres[name] = (x + GRID * direction[0], y + GRID * direction[1])
        self.edited.emit("move", edits.move(self.diagram, centres))

    def _select_neighbour(self, direction: tuple[int, int], extends_selection: bool) -> None:
        if self.selected_blocks:
            name = self._neighbour(self.selected_blocks[-1], direction)
        else:
            name = self._neighbour("in", _ARROWS[Qt.Key.Key_Right])
        if name:
            kept = self.selection if extends_selection else []
            self.reveal(name)
            self.select([*(item for item in kept if item != name), name])

    def _neighbour(self, name: str, direction: tuple[int, int]) -> str | None:
        """The nearest block in that direction. Distance to the side counts double."""
        x0, y0 = self.shapes.centres[name]

        def distance(other: str) -> float:
            x, y = self.shapes.centres[other]
            ahead = (x - x0) * direction[0] + (y - y0) * direction[1]
            aside = abs((x - x0) * direction[1] + (y - y0) * direction[0])
            return ahead + 2 * aside if ahead > 0 else math.inf

        nearest = min(self.diagram.blocks, key=distance, default=None)
        return nearest if nearest and distance(nearest) < math.inf else None

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            name = self.shapes.shape_at(self._to_scene(QPointF(event.pos())))
            text = self.captions.tooltip(name) if name and name in self.diagram.blocks else ""
            QToolTip.showText(event.globalPos(), plain_tooltip(text), self)
            return True
        return super().viewportEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasFormat(COMPONENT_MIME):
            self.gesture = Drop(self, self._to_scene(event.position()))
            event.acceptProposedAction()
        else:
            event.ignore()

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if self.gesture:
            self.gesture.move(self._to_scene(event.position()))
            event.acceptProposedAction()
            self.viewport().update()

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.gesture = None
        self.viewport().update()

    def dropEvent(self, event: QDropEvent) -> None:
        self.gesture = None
        point = self._to_scene(event.position())
        name = bytes(event.mimeData().data(COMPONENT_MIME).data()).decode()
        self.dropped.emit(name, Drop(self, point).target() or point)
        event.acceptProposedAction()
        self.setFocus()
