"""A chart as a pyqtgraph item. The library takes long to load, so this is imported only for the first chart."""

from functools import cache
from html import escape

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPen, QTransform

from fuzzrel.core.arrays import Array
from fuzzrel.modelling.charts import Area, Chart, Dots, Line, Rule, Text
from fuzzrel_gui.results.scales import ticks, to_unit
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.theme import Colours

_STROKES = {
    "solid": Qt.PenStyle.SolidLine,
    "dash": Qt.PenStyle.DashLine,
    "dot": Qt.PenStyle.DotLine,
    "dashdot": Qt.PenStyle.DashDotLine,
}
_FONT_SIZE = 11
_LEAST_FONT_SIZE = 9
_LEGEND_LINE_HEIGHT = 17


def _pen(colour: str | QColor, width: float = 1, stroke: str = "solid") -> QPen:
    return QPen(QColor(colour), width, _STROKES[stroke], Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


class _Axis(pg.AxisItem):  # type: ignore[misc]
    styled_for: tuple[str, int, Colours] | None = None

    def boundingRect(self) -> QRectF:
        """Wider than the library's, which drops the labels at the ends."""
        return QRectF(super().boundingRect()).adjusted(-40, -10, 40, 10)

    def paint(self, painter: QPainter, *_: object) -> None:
        """Directly: the library replays a recorded picture, which drifts on a device of another resolution."""
        painter.setFont(self.style["tickFont"])
        if specs := self.generateDrawSpecs(painter):
            self.drawPicture(painter, *specs)


class Plot(pg.PlotItem):  # type: ignore[misc]
    """Its coordinates are always the unit square. The marks are painted under its axes, and the texts over them."""

    def __init__(self) -> None:
        super().__init__(axisItems={side: _Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.hideButtons()
        self.setMouseEnabled(False, False)
        self.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        self._view = pg.GraphicsView(background=None)  # the axes draw nothing unless their scene has a view
        self._view.scene().addItem(self)
        self.colours = theme.LIGHT
        self._legend: list[tuple[QPointF, Area | Line | Dots]] = []

    def render(self, painter: QPainter, target: QRectF, chart: Chart, colours: Colours) -> QRectF:
        size = QRectF(0, 0, target.width(), target.height())
        self.colours = colours
        grid = self._lay_out(chart, colours, size)
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.translate(target.topLeft())
        painter.save()
        painter.setClipRect(self.area, Qt.ClipOperation.IntersectClip)
        painter.strokePath(self._to_pixels(grid), _pen(colours.tint(colours.muted, 0.14), 0.7))
        filled = set[str]()
        for mark in sorted(chart.marks, key=lambda mark: not isinstance(mark, Area)):
            if not isinstance(mark, Text):
                # A band's inner areas differ too little for their edges to need smoothing, which is slow.
                painter.setRenderHint(
                    QPainter.RenderHint.Antialiasing, not isinstance(mark, Area) or mark.hue not in filled
                )
                filled.add(mark.hue)
                self._paint_mark(painter, mark, chart)
        painter.restore()
        self.scene().render(painter, size, size)
        self._paint_texts(painter, chart)
        painter.restore()
        return self.area

    def _lay_out(self, chart: Chart, colours: Colours, size: QRectF) -> QPainterPath:
        """Returns the grid."""
        metrics = QFontMetricsF(theme.font(_FONT_SIZE))
        top = self._lay_out_legend(chart, metrics, size.width())
        y_ticks = ticks(chart.y, size.height() - top - 44, metrics.height(), is_horizontal=False)
        left = max([metrics.horizontalAdvance(text) for _, text in y_ticks], default=0) + (32 if chart.y.label else 10)
        x_ticks = ticks(chart.x, size.width() - left - 20, metrics.horizontalAdvance("0"), is_horizontal=True)
        overhang = metrics.horizontalAdvance(x_ticks[-1][1]) / 2 if x_ticks else 0
        self.layout.setContentsMargins(2, top, max(14, overhang + 4), 2)
        sides = ("left", chart.y, y_ticks, size.height() - top - 44), ("bottom", chart.x, x_ticks, size.width())
        for side, axis, marks, length in sides:
            item = self.getAxis(side)
            fitting = int(_FONT_SIZE * length / max(metrics.horizontalAdvance(axis.label), 1))
            label_size = min(max(fitting, _LEAST_FONT_SIZE), _FONT_SIZE)
            if item.styled_for != (axis.label, label_size, colours):
                item.styled_for = axis.label, label_size, colours
                item.setStyle(tickFont=theme.font(_FONT_SIZE), tickLength=3, hideOverlappingLabels=False)
                item.setPen(_pen(colours.muted))
                item.setTextPen(_pen(colours.muted))
                item.label.setFont(theme.font(label_size))
                item.setLabel(escape(axis.label), color=colours.ink)
            item.setTicks([marks])
        self.getAxis("left").setWidth(left)
        self.getAxis("bottom").setHeight(37)
        self.setGeometry(size)
        self.layout.activate()
        grid = QPainterPath()
        lists_categories = chart.y.ticks is not None and not chart.y.label
        if not lists_categories:
            for y, _ in y_ticks:
                grid.moveTo(0, y)
                grid.lineTo(1, y)
        for x, _ in x_ticks:
            grid.moveTo(x, 0)
            grid.lineTo(x, 1)
        return grid

    def _lay_out_legend(self, chart: Chart, metrics: QFontMetricsF, width: float) -> float:
        x = 8 + (QFontMetricsF(theme.font(_FONT_SIZE, True)).horizontalAdvance(chart.title) + 18 if chart.title else 0)
        y = 2.0
        self._legend = []
        for mark in chart.marks:
            if not isinstance(mark, Rule | Text) and mark.label:
                entry_width = 38 + min(metrics.horizontalAdvance(mark.label), 220)
                if x + entry_width > width + 10 and x > 8:
                    x, y = 8, y + _LEGEND_LINE_HEIGHT
                self._legend.append((QPointF(x, y), mark))
                x += entry_width
        return y + _LEGEND_LINE_HEIGHT + 5 if self._legend or chart.title else 10

    def _to_pixels(self, path: QPainterPath) -> QPainterPath:
        area = self.area
        return QTransform(area.width(), 0, 0, -area.height(), area.left(), area.bottom()).map(path)

    def _paint_mark(self, painter: QPainter, mark: Area | Line | Dots | Rule, chart: Chart) -> None:
        """Directly, since making a scene item of each takes longer than painting it."""
        colour = getattr(self.colours, mark.hue)

        def path(x: Array, y: Array) -> QPainterPath:
            return self._to_pixels(pg.arrayToQPath(to_unit(chart.x, x), to_unit(chart.y, y), connect="finite"))

        def shown(y: Array) -> slice:
            """On a logarithmic scale a line from 0 would be upright, as if nothing failed before the second time."""
            starts_at_zero = chart.y.log and len(y) > 2 and y[0] == 0
            return slice(1 if starts_at_zero else 0, None)

        if isinstance(mark, Area):
            x, low, high = (each[shown(mark.high)] for each in (mark.x, mark.low, mark.high))
            outline = path(np.append(x, x[::-1]), np.append(low, high[::-1]))
            painter.fillPath(outline, self.colours.tint(colour, mark.depth))
        elif isinstance(mark, Line):
            painter.strokePath(
                path(mark.x[shown(mark.y)], mark.y[shown(mark.y)]), _pen(colour, mark.width, mark.stroke)
            )
        elif isinstance(mark, Dots):
            dots = QPainterPath()
            (width, height) = self.vb.size().toTuple()
            dots.setFillRule(Qt.FillRule.WindingFill)
            for across, up in zip(to_unit(chart.x, mark.x), to_unit(chart.y, mark.y), strict=True):
                dots.addEllipse(QPointF(across, up), 2.6 / max(width, 1), 2.6 / max(height, 1))
            painter.fillPath(self._to_pixels(dots), QColor(colour))
        else:
            at = float(to_unit(chart.x if mark.upright else chart.y, mark.at))
            rule = QPainterPath(QPointF(at, 0) if mark.upright else QPointF(0, at))
            rule.lineTo(QPointF(at, 1) if mark.upright else QPointF(1, at))
            painter.strokePath(self._to_pixels(rule), _pen(colour, 1.1, "dash"))

    @property
    def area(self) -> QRectF:
        return QRectF(self.vb.mapRectToScene(self.vb.rect()))

    def _paint_texts(self, painter: QPainter, chart: Chart) -> None:
        painter.setPen(QColor(self.colours.ink))
        painter.setFont(theme.font(_FONT_SIZE, True))
        painter.drawText(QPointF(8, 14), chart.title)
        painter.setFont(theme.font(_FONT_SIZE))
        metrics = QFontMetricsF(painter.font())
        self._paint_legend(painter, metrics)
        self._paint_annotations(painter, chart)
        self._paint_rule_labels(painter, chart, metrics)

    def _paint_legend(self, painter: QPainter, metrics: QFontMetricsF) -> None:
        colours = self.colours
        for corner, mark in self._legend:
            colour = getattr(colours, mark.hue)
            y = corner.y() + 8
            if isinstance(mark, Area):
                painter.fillRect(QRectF(corner.x(), y - 5, 18, 10), colours.tint(colour, mark.depth))
            elif isinstance(mark, Line):
                painter.setPen(_pen(colour, mark.width, mark.stroke))
                painter.drawLine(QPointF(corner.x(), y), QPointF(corner.x() + 18, y))
            else:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(colour))
                painter.drawEllipse(QPointF(corner.x() + 12, y), 2.6, 2.6)
            painter.setPen(QColor(colours.muted))
            painter.drawText(
                corner + QPointF(23, 12), metrics.elidedText(mark.label, Qt.TextElideMode.ElideMiddle, 221)
            )

    def _paint_annotations(self, painter: QPainter, chart: Chart) -> None:
        area = self.area
        painter.setPen(QColor(self.colours.ink))
        for annotation in (mark for mark in chart.marks if isinstance(mark, Text)):
            across = float(to_unit(chart.x, annotation.x))
            up = float(to_unit(chart.y, annotation.y))
            if across > 1.001 or not 0 <= up <= 1:
                continue
            painter.drawText(
                QPointF(area.left() + max(across, 0) * area.width() + 5, area.bottom() - up * area.height() + 4),
                annotation.text,
            )

    def _paint_rule_labels(self, painter: QPainter, chart: Chart, metrics: QFontMetricsF) -> None:
        colours = self.colours
        area = self.area
        for rule in (mark for mark in chart.marks if isinstance(mark, Rule)):
            share = float(to_unit(chart.x if rule.upright else chart.y, rule.at))
            width = metrics.horizontalAdvance(rule.text)
            if not 0 <= share <= 1:
                continue
            x, y = area.left() + share * area.width(), area.bottom() - share * area.height()
            if rule.upright:
                position = QPointF(
                    x + 4 if x + width + 8 < area.right() else x - width - 4,
                    area.top() + 12 if rule.hue == "danger" and not chart.title else area.bottom() - 5,
                )
            else:
                has_texts = any(isinstance(mark, Text) for mark in chart.marks)  # such as SIL zones, at the right
                position = QPointF(
                    area.left() + 6 if has_texts else area.right() - width - 4, y - 4 if share < 0.85 else y + 13
                )
            background = QColor(colours.paper)
            background.setAlphaF(0.75)
            painter.fillRect(QRectF(position.x() - 2, position.y() - 10, width + 4, 13), background)
            painter.setPen(QColor(getattr(colours, rule.hue)))
            painter.drawText(position, rule.text)


@cache
def shared_plot() -> Plot:
    """One serves for all charts, since it takes longer to make than to draw."""
    return Plot()
