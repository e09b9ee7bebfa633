"""Shows a chart on screen, or draws it with any painter."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from fuzzrel.modelling.charts import Chart
from fuzzrel_gui.results.scales import from_unit
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.thread_priority import workers_paused


def paint_chart(painter: QPainter, target: QRectF, chart: Chart, colours: theme.Colours = theme.LIGHT) -> QRectF:
    """As vectors, if the painter's device keeps them. Returns the area between the axes."""
    from fuzzrel_gui.results.plot_item import shared_plot

    return shared_plot().render(painter, target, chart, colours)


class PlotView(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.is_stale = False
        self._pointer: QPointF | None = None
        self._cached_pixmap = QPixmap()
        self._area = QRectF()
        self._cache_key: tuple[object, ...] = ()
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMouseTracking(True)
        self.setMinimumSize(170, 110)

    @property
    def is_drawn(self) -> bool:
        return bool(self._cache_key) and self._cache_key == (self.size(), self.devicePixelRatioF(), theme.colours())

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self.is_stale = False
        self._cache_key = ()
        self.update()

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
                    self._area = paint_chart(painter, QRectF(self.rect()), self.chart, colours)
                else:
                    painter.setPen(QColor(colours.muted))
                    painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.accessibleName())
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
        x, y = (point.x() - area.left()) / area.width(), (area.bottom() - point.y()) / area.height()
        return chart.read_out(from_unit(chart.x, x), from_unit(chart.y, y))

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

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()
