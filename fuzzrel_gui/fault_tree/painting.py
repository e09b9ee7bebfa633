"""Draws a fault tree with the usual symbols, on the screen and in the report."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from fuzzrel.analysis.fault_tree import Event
from fuzzrel.analysis.gate_bands import GateBand
from fuzzrel.reporting import gate_wording
from fuzzrel_gui.fault_tree.layout import BOX_WIDTH, Spot, TreeLayout
from fuzzrel_gui.widgets.labels import fitted_lines
from fuzzrel_gui.widgets.theme import Colours, font

TEXT_SIZE = 10
_LINE = 13
_TEXT_LINES = 3
_TEXT_WIDTH = BOX_WIDTH - 6
_MIN_ZOOM_FOR_TEXT = 0.3


@dataclass
class TreePainter:
    layout: TreeLayout
    bands: Mapping[int, GateBand | None]
    colours: Colours
    selected: Container[int] = ()
    parts: Mapping[int, int] = field(default_factory=dict)
    """On paper, the number of the part in which each gate's inputs are drawn."""
    is_stale: bool = False

    def paint(self, painter: QPainter, visible: QRectF, zoom: float = 1) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(self.colours.muted), 1.1))
        painter.drawLines(self.layout.lines)
        for spot in self.layout.spots:
            if visible.intersects(spot.area):
                self._paint_spot(painter, spot, zoom >= _MIN_ZOOM_FOR_TEXT)

    def _paint_spot(self, painter: QPainter, spot: Spot, with_text: bool) -> None:
        colours, event, box = self.colours, self.layout.tree.events[spot.event], spot.box
        is_selected = spot.event in self.selected
        is_transfer = spot.is_transfer or bool(self.parts and event.inputs and not spot.inputs)
        painter.setPen(QPen(QColor(colours.accent if is_selected else colours.muted), 2 if is_selected else 1))
        painter.setBrush(colours.tint(colours.accent, 0.14) if is_selected else QColor(colours.card))
        painter.drawRect(box)
        painter.drawLine(QLineF(spot.x, box.bottom(), spot.x, box.bottom() + 4))
        painter.setPen(QPen(QColor(colours.ink), 1.2))
        painter.setBrush(
            colours.tint(colours.accent, 0.2) if event.inputs and not is_transfer else QColor(colours.card)
        )
        painter.drawPath(_symbol(event, is_transfer).translated(spot.x, box.bottom() + 4))
        if with_text:
            self._paint_caption(painter, spot, event)
            self._paint_notes(painter, spot, event, is_transfer)

    def _paint_caption(self, painter: QPainter, spot: Spot, event: Event) -> None:
        bold, plain = font(TEXT_SIZE, bold=True), font(TEXT_SIZE)
        lines = [(line, bold) for line in fitted_lines(event.name, TEXT_SIZE, _TEXT_WIDTH, _TEXT_LINES)]
        description = fitted_lines(event.description, TEXT_SIZE, _TEXT_WIDTH, _TEXT_LINES - len(lines), bold=False)
        lines += [(line, plain) for line in description]
        top = spot.y + _LINE * (1 + (_TEXT_LINES - len(lines)) / 2)
        for index, (line, face) in enumerate(lines):
            _draw(painter, spot.x, top + index * _LINE, line, face, self.colours.ink)
        band = gate_wording.short_band(self.bands[spot.event]) if spot.event in self.bands else "…"
        if QFontMetricsF(plain).horizontalAdvance(band) > _TEXT_WIDTH:
            band = band.replace(" – ", "–").replace("\u00a0", "")
        colour = self.colours.tint(self.colours.muted, 0.5).name() if self.is_stale else self.colours.accent
        _draw(painter, spot.x, spot.box.bottom() - 4.5, band, plain, colour)

    def _paint_notes(self, painter: QPainter, spot: Spot, event: Event, is_transfer: bool) -> None:
        """In and beside the symbol."""
        face, y, tree = font(TEXT_SIZE), spot.box.bottom() + 22, self.layout.tree
        note = ""
        if is_transfer:
            note = f"part {self.parts[spot.event]}" if spot.event in self.parts else "repeated"
        elif event.unit in tree.repeated_units:
            note = "repeated"
        elif event.inputs and not spot.inputs:
            note = f"+ {len(event.inputs):,}"
        if 1 < event.needs < len(event.inputs) and not is_transfer:
            vote = f"{event.needs}/{len(event.inputs)}"
            fits = len(vote) <= 4
            _draw(painter, spot.x if fits else spot.x - 18, y, vote, face, self.colours.ink, 0.5 if fits else 1)
        _draw(painter, spot.x + 19, y, note, face, self.colours.muted, 0)


def _draw(painter: QPainter, x: float, y: float, text: str, face: QFont, colour: str, anchor: float = 0.5) -> None:
    """`anchor` is the share of the text that lies left of x."""
    text = text.replace("\u00a0", " ")
    painter.setFont(face)
    painter.setPen(QColor(colour))
    painter.drawText(QPointF(x - anchor * QFontMetricsF(face).horizontalAdvance(text), y), text)


def _symbol(event: Event, is_transfer: bool) -> QPainterPath:
    """With its tip at the origin. A voting gate has the shape of an OR gate."""
    path = QPainterPath()
    if is_transfer:
        path.lineTo(15, 25)
        path.lineTo(-15, 25)
        path.closeSubpath()
    elif not event.inputs:
        path.addEllipse(QPointF(0, 12), 12, 12)
    elif event.needs == len(event.inputs) > 1:
        path.moveTo(-14, 27)
        path.arcTo(QRectF(-14, 0, 28, 28), 180, -180)
        path.lineTo(14, 27)
        path.closeSubpath()
    else:
        path.cubicTo(12, 5, 15, 14, 15, 28)
        path.quadTo(0, 17, -15, 28)
        path.cubicTo(-15, 14, -12, 5, 0, 0)
    return path
