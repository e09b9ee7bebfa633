"""The small picture of a membership that shows how a value was read."""

from contextlib import suppress

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap, QPolygonF

from fuzzrel.modelling.values import BareValue, Value, without_unit
from fuzzrel_gui.widgets import theme


def _blank(width: int, height: int) -> QPixmap:
    picture = QPixmap(2 * width, 2 * height)
    picture.setDevicePixelRatio(2)
    picture.fill(Qt.GlobalColor.transparent)
    return picture


def padded_icon(name: str, width: int, height: int = 18) -> QIcon:
    """For what has no membership of its own: an icon, in the same room."""
    icon = QIcon()
    for mode, colour in ((QIcon.Mode.Normal, theme.colours().accent), (QIcon.Mode.Selected, theme.colours().paper)):
        picture = _blank(width, height)
        with QPainter(picture) as painter:
            theme.icon(name, colour).paint(painter, 0, 0, width, height)
        icon.addPixmap(picture, mode)
    return icon


def membership_icon(value: Value | None, width: int = 44, height: int = 18) -> QIcon:
    value = None if value is None else without_unit(value)
    colours = theme.colours()
    picture = _blank(width, height)
    area = QRectF(4, 2, width - 8, height - 4)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(colours.muted))
        if isinstance(value, str):
            painter.setFont(theme.font(min(height - 5, 16)))
            painter.drawText(QRectF(0, 0, width, height), Qt.AlignmentFlag.AlignCenter, "ƒ(x)")
        else:
            painter.drawLine(QPointF(0, area.bottom()), QPointF(width, area.bottom()))
            painter.setPen(QPen(QColor(colours.accent), 1.4, j=Qt.PenJoinStyle.RoundJoin))
            painter.setBrush(colours.tint(colours.accent, 0.25))
            corners = [
                QPointF(area.left() + x * area.width(), area.bottom() - y * area.height()) for x, y in _outline(value)
            ]
            painter.drawPolygon(QPolygonF(corners))
    icon = QIcon(picture)
    with QPainter(picture) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(picture.rect(), QColor(colours.paper))
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon


def _outline(value: BareValue | None) -> list[tuple[float, float]]:
    if value is None or isinstance(value, str):
        return []
    if not isinstance(value, int | float):
        with suppress(ValueError, ZeroDivisionError):
            number = value.number()
            low, high = number.support
            return [((x - low) / (high - low), degree) for x, degree in number.outline]
    return [(0.5, 0), (0.5, 1)]
