"""Shows a chart on screen, or draws it with any painter."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from fuzzrel.modelling.charts import Axis, Chart, Line
from fuzzrel_gui.results.scales import from_unit, length_in, to_unit, zoomed
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import container, icon_button, row
from fuzzrel_gui.widgets.thread_priority import workers_paused

_ZOOM_STEP = 1.5
_MAX_ZOOM = 100
_WIDTH_FOR_BUTTONS = 340
"""A narrower plot has no room for them beside the axis label, and shows them only under the pointer."""


def paint_chart(painter: QPainter, target: QRectF, chart: Chart, colours: theme.Colours = theme.LIGHT) -> QRectF:
    """As vectors, if the painter's device keeps them. Returns the area between the axes."""
    from fuzzrel_gui.results.plot_item import shared_plot

    return shared_plot().render(painter, target, chart, colours)


class PlotView(QWidget):
    """The wheel zooms, dragging pans, and a double click resets. Buttons in the corner zoom and reset too."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.is_stale = False
        self._moved_axes: tuple[Axis, Axis] | None = None
        self._grabbed: QPointF | None = None
        self._placeholder = ""
        self._pointer: QPointF | None = None
        self._cached_pixmap = QPixmap()
        self._area = QRectF()
        self._cache_key: tuple[object, ...] = ()
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMouseTracking(True)
        self.setMinimumSize(170, 110)
        self.buttons = {
            "in": icon_button("magnify-plus-outline", "Zoom in (or turn the wheel; drag to pan)", lambda: self.zoom(1)),
            "out": icon_button("magnify-minus-outline", "Zoom out", lambda: self.zoom(-1)),
            "whole": icon_button("arrow-expand-horizontal", "Show all times", lambda: self._move_to(self._limits)),
            "reset": icon_button("restore", "Reset the view (or double-click)", lambda: self._move_to(None)),
        }
        for each in self.buttons.values():
            each.setIconSize(QSize(15, 15))
            each.setFixedSize(22, 20)
            each.setStyleSheet("padding: 0")
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        layout = row(*self.buttons.values())
        layout.setSpacing(0)
        self._bar = container(layout)
        self._bar.setParent(self)
        self._show_buttons()

    @property
    def axes(self) -> tuple[Axis, Axis]:
        """As they are shown."""
        assert self.chart
        return self._moved_axes or (self.chart.x, self.chart.y)

    @property
    def _limits(self) -> tuple[Axis, Axis]:
        """The axes that hold both the opening view and the whole chart."""
        assert self.chart
        opening = self.chart.x, self.chart.y
        x, y = (
            whole._replace(low=min(whole.low, part.low), high=max(whole.high, part.high))
            for whole, part in zip(self.chart.whole or opening, opening, strict=True)
        )
        return x, y

    def zoom(self, steps: float, about: tuple[float, float] | None = None) -> None:
        """In, or out if `steps` is negative. `about` is the point that stays, as shares of the axes."""
        if not self.chart:
            return
        (x, y), (whole_x, whole_y), factor = self.axes, self._limits, _ZOOM_STEP**-steps
        if steps > 0 and min(length_in(x, self.chart.x), length_in(y, self.chart.y)) * factor < 1 / _MAX_ZOOM:
            return
        across, up = about or (0.5, self._height_of_curve())
        self._move_to((zoomed(x, whole_x, factor, across), zoomed(y, whole_y, factor, up)))

    def _height_of_curve(self) -> float:
        """Of the first line in the middle of the view, as a share. Zooming about it keeps the line in sight."""
        assert self.chart
        x, y = self.axes
        for mark in self.chart.marks:
            if isinstance(mark, Line) and len(mark.x) and (np.diff(mark.x) >= 0).all():
                height = np.interp(0.5, to_unit(x, mark.x), to_unit(y, mark.y))
                return float(height) if 0 <= height <= 1 else 0.5
        return 0.5

    def _move_to(self, axes: tuple[Axis, Axis] | None) -> None:
        self._moved_axes = axes
        self._cache_key = ()
        self._show_buttons()
        self.update()

    def _show_buttons(self) -> None:
        chart = self.chart
        self.buttons["whole"].setVisible(bool(chart and chart.whole and chart.whole[0] != chart.x))
        self.buttons["reset"].setEnabled(self._moved_axes is not None)
        self._bar.setVisible(bool(chart) and (self.width() >= _WIDTH_FOR_BUTTONS or self.underMouse()))
        self._bar.adjustSize()
        self._bar.move(self.width() - self._bar.width() - 2, self.height() - self._bar.height())

    def _shares(self, point: QPointF) -> tuple[float, float]:
        area = self._area
        return (point.x() - area.left()) / area.width(), (area.bottom() - point.y()) / area.height()

    @property
    def is_drawn(self) -> bool:
        return bool(self._cache_key) and self._cache_key == (self.size(), self.devicePixelRatioF(), theme.colours())

    def show_chart(self, chart: Chart | None, placeholder: str = "") -> None:
        """A zoom outlasts an edit that leaves the quantity and the horizontal axis as they were."""
        old = self.chart
        is_like = chart and old and (chart.x, chart.y.label, chart.y.ticks) == (old.x, old.y.label, old.y.ticks)
        self.chart, self._placeholder = chart, placeholder
        self.is_stale = False
        self._move_to(self._moved_axes if is_like else None)

    def set_stale(self, is_stale: bool) -> None:
        if is_stale != self.is_stale:
            self.is_stale = is_stale
            self.update()

    @workers_paused()
    def paintEvent(self, event: QPaintEvent) -> None:
        """Charts are drawn here, so that hidden plots and superseded results cost nothing."""
        colours = theme.colours()
        ratio = self.devicePixelRatioF()
        if not self.is_drawn:
            self._cached_pixmap = QPixmap(self.size() * ratio)
            self._cache_key = (self.size(), ratio, colours)
            self._cached_pixmap.setDevicePixelRatio(ratio)
            self._cached_pixmap.fill(QColor(colours.paper))
            with QPainter(self._cached_pixmap) as painter:
                if self.chart:
                    shown = replace(self.chart, x=self.axes[0], y=self.axes[1])
                    self._area = paint_chart(painter, QRectF(self.rect()), shown, colours)
                else:
                    painter.setPen(QColor(colours.muted))
                    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                    painter.drawText(self.rect(), flags, self._placeholder or self.accessibleName())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.drawPixmap(0, 0, self._cached_pixmap)
            if self.chart:
                self._paint_overlay(painter)

    def _paint_overlay(self, painter: QPainter) -> None:
        if self.is_stale:
            overlay = QColor(theme.colours().paper)
            overlay.setAlphaF(0.7)
            painter.fillRect(self.rect(), overlay)
        elif self._pointer is not None and (text := self.read_out(self._pointer)):
            self._paint_read_out(painter, self._pointer, text)

    def read_out(self, point: QPointF) -> str:
        chart = self.chart
        area = self._area
        if not chart or not chart.read_out or not area.contains(point):
            return ""
        return chart.read_out(*map(from_unit, self.axes, self._shares(point)))

    def _paint_read_out(self, painter: QPainter, point: QPointF, text: str) -> None:
        colours = theme.colours()
        area = self._area
        painter.setPen(QPen(QColor(colours.muted), 1, Qt.PenStyle.DotLine))
        painter.drawLine(QPointF(point.x(), area.top()), QPointF(point.x(), area.bottom()))
        painter.setFont(QApplication.font())
        box = painter.boundingRect(QRectF(), 0, text).adjusted(0, 0, 12, 8)
        left = point.x() + 12 if point.x() + 14 + box.width() < self.width() else max(0, point.x() - 12 - box.width())
        box.moveTo(left, max(2, point.y() - box.height() - 6))
        painter.setPen(QColor(colours.rule))
        painter.setBrush(QColor(colours.card))
        painter.drawRoundedRect(box, 4, 4)
        painter.setPen(QColor(colours.ink))
        painter.drawText(box.adjusted(6, 4, 0, 0), 0, text)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.chart and self._area.contains(event.position()):
            self.zoom(event.angleDelta().y() / 120, self._shares(event.position()))
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.chart and event.button() == Qt.MouseButton.LeftButton and self._area.contains(event.position()):
            self._grabbed = event.position()
            self.setCursor(Qt.CursorShape.ClosedHandCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grabbed = None
        self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._move_to(None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        if self.chart and self._grabbed is not None:
            (x, y), (whole_x, whole_y) = self.axes, self._limits
            (x0, y0), (x1, y1) = self._shares(self._grabbed), self._shares(self._pointer)
            self._grabbed = self._pointer
            self._move_to((zoomed(x, whole_x, 1, shift=x0 - x1), zoomed(y, whole_y, 1, shift=y0 - y1)))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_buttons()

    def enterEvent(self, event: QEvent) -> None:
        self._show_buttons()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self._show_buttons()
        self.update()
