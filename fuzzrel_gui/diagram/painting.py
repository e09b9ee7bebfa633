"""Draws a diagram: the same on screen, in the report and in exported pictures."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from fuzzrel.modelling.diagram import Block, Junction, Link
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.geometry import Geometry, Wire
from fuzzrel_gui.widgets.labels import SMALLEST_TEXT, Label, metrics
from fuzzrel_gui.widgets.theme import Colours, font

_CENTRE = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
_MIN_DETAILED_SCALE = 0.3
_FIGURE_HEIGHT = 15


@dataclass
class Emphasis:
    """Which blocks and links are drawn so that they stand out."""

    selected: Collection[str | Link] = ()
    highlighted: Collection[str] = ()
    """The blocks of a chosen minimal set; the others fade."""
    highlighted_as_failed: bool = False
    heat: Mapping[str, float] = field(default_factory=dict)
    """The heat map of importance: how strongly to shade each block, from 0 to 1."""


class DiagramPainter:
    def __init__(
        self, painter: QPainter, geometry: Geometry, captions: Captions, colours: Colours, emphasis: Emphasis
    ) -> None:
        self.painter = painter
        self.geometry = geometry
        self.captions = captions
        self.colours = colours
        self.emphasis = emphasis
        self.selected = set(emphasis.selected)
        self.fonts = {(size, bold): font(size, bold) for size in (SMALLEST_TEXT, 12, 13) for bold in (False, True)}

    def paint(self, area: QRectF, scale: float = 1) -> None:
        wires = {link: wire for link, wire in self.geometry.wires.items() if wire.bounds.intersects(area)}
        area = area.adjusted(-12, -12, 12, 12)
        rects = {name: rect for name, rect in self.geometry.rects.items() if rect.intersects(area)}
        if scale < _MIN_DETAILED_SCALE:
            self.overview(wires, rects)
            return
        self.painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        is_empty = not self.geometry.diagram.blocks and not self.geometry.diagram.links
        for link in sorted(wires, key=self.selected.__contains__):
            is_selected = link in self.selected
            self.wire(
                wires[link],
                self.colours.accent if is_selected else self.colours.muted,
                2.6 if is_selected else 1.3,
                is_empty,
            )
        for name, rect in rects.items():
            self.shape(name, rect)

    def overview(self, wires: Mapping[Link, Wire], rects: Mapping[str, QRectF]) -> None:
        """Too small to read, so only the outline is drawn."""
        painter = self.painter
        colours = self.colours
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(QPen(QColor(colours.muted), 0))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for wire in wires.values():
            painter.drawPath(wire.path)
        painter.setBrush(colours.tint(colours.muted, 0.25))
        painter.drawRects(list(rects.values()))
        if self.emphasis == Emphasis():
            return
        for name in rects.keys() & self.geometry.diagram.blocks.keys():
            if name in self.selected or name in self.emphasis.highlighted:
                painter.fillRect(rects[name], QColor(colours.accent))
            elif name in self.emphasis.heat:
                painter.fillRect(rects[name], colours.tint(colours.second, self.emphasis.heat[name]))

    def wire(self, wire: Wire, colour: str, width: float, dashed: bool = False) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self.painter.strokePath(wire.path, QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour))
        for arrowhead in wire.arrowheads:
            self.painter.drawPolygon(arrowhead)

    def shape(self, name: str, rect: QRectF) -> None:
        painter = self.painter
        colours = self.colours
        node = self.geometry.diagram.blocks.get(name)
        is_selected = name in self.selected
        if is_selected:
            halo = 10 if isinstance(node, Block) else min(rect.height() / 2, 19) + 4
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colours.tint(colours.accent, 0.3))
            painter.drawRoundedRect(rect.adjusted(-4, -4, 4, 4), halo, halo)
        painter.setPen(QPen(QColor(colours.accent if is_selected else colours.muted), 2 if is_selected else 1.2))
        if isinstance(node, Block):
            self.block(name, node, rect)
        elif node and node.gate:
            self.gate(name, node, rect)
        else:
            is_dot = self.geometry.is_dot(name)
            painter.setBrush(QColor(colours.card if node and not is_dot else colours.muted))
            painter.drawRoundedRect(rect, rect.height() / 2, rect.height() / 2)
            if not is_dot:
                text = self.captions.vote(name, node) if node else name
                self.text(rect.adjusted(2, 0, -2, 0), text, colours.ink if node else colours.paper, 12, bold=True)
        if node and (remark := self.captions.remark(name)):
            self.badge(rect.topRight(), is_refusal=remark[1])

    def block(self, name: str, block: Block, rect: QRectF) -> None:
        painter = self.painter
        colours = self.colours
        emphasis = self.emphasis
        is_subsystem = self.captions.is_subsystem(name)
        fill = QColor(colours.card)
        marks = self.captions.marks(name)
        if name in emphasis.highlighted:
            colour = colours.danger if emphasis.highlighted_as_failed else colours.good
            state = "failed" if emphasis.highlighted_as_failed else "working"
            fill = colours.tint(colour, 0.2)
            marks = [f"{state} inside" if is_subsystem else state]
            painter.setPen(QPen(QColor(colour), 2.4))
        elif emphasis.highlighted:
            painter.setOpacity(0.4)
        elif name in emphasis.heat:
            fill = colours.tint(colours.second, 0.55 * emphasis.heat[name])
        painter.setBrush(fill)
        painter.drawRoundedRect(rect, 6, 6)
        if is_subsystem:
            painter.setPen(QPen(QColor(colours.muted), 0.7))
            painter.drawRoundedRect(rect.adjusted(3, 3, -3, -3), 3.5, 3.5)
        faded = colours.tint(colours.muted, 0.5).name() if self.captions.is_stale else colours.muted
        figure = self.captions.band(name, block)
        self.name_and_figure(rect, self.geometry.labels[name], figure, colours.ink if emphasis.heat else faded)
        if marks:
            self.tag(rect, " · ".join(marks))
        if block.quantity > 1:
            self.quantity(rect, block.quantity)
        painter.setOpacity(1)

    def gate(self, name: str, junction: Junction, rect: QRectF) -> None:
        """Shaded and without an outline, so that it is not taken for a unit that can fail."""
        if name not in self.selected:
            self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(self.colours.tint(self.colours.muted, 0.18))
        self.painter.drawRoundedRect(rect, 15, 15)
        vote = "" if self.geometry.is_dot(name) else self.captions.vote(name, junction)
        self.name_and_figure(rect, self.geometry.labels[junction.gate], vote, self.colours.ink)

    def name_and_figure(self, rect: QRectF, label: Label, figure: str, figure_colour: str) -> None:
        """Together they stand in the middle of the shape."""
        line_height = label.size + (1 if len(label.lines) > 2 else 2)
        gap = 2 * (3 - len(label.lines))
        height = line_height * len(label.lines) + (gap + _FIGURE_HEIGHT if figure else 0)
        line = QRectF(rect.left() + 4, rect.center().y() - height / 2 + 1, rect.width() - 8, line_height)
        for text in label.lines:
            self.text(line, text, self.colours.ink, label.size, bold=True)
            line.translate(0, line_height)
        if figure:
            self.text(QRectF(line.left(), line.top() + gap, line.width(), _FIGURE_HEIGHT), figure, figure_colour, 12)

    def quantity(self, rect: QRectF, quantity: int) -> None:
        """On the lower edge, where neither a long name nor the marks can crowd it out."""
        text = f"× {quantity:,}"
        width = metrics(SMALLEST_TEXT, True).horizontalAdvance(text) + 12
        area = QRectF(rect.right() - 6 - width, rect.bottom() - 5, width, 14)
        self.painter.setPen(QPen(QColor(self.colours.muted), 0.8))
        self.painter.setBrush(QColor(self.colours.card))
        self.painter.drawRoundedRect(area, 7, 7)
        self.text(area, text, self.colours.ink, SMALLEST_TEXT, bold=True)

    def tag(self, rect: QRectF, text: str) -> None:
        sizes = metrics(SMALLEST_TEXT, False)
        text = sizes.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideMiddle, rect.width() - 2)
        area = QRectF(rect.left() - 3, rect.top() - 9, sizes.horizontalAdvance(text) + 9, 14)
        self.painter.setPen(QPen(QColor(self.colours.third), 0.8))
        self.painter.setBrush(self.colours.tint(self.colours.third, 0.12))
        self.painter.drawRoundedRect(area, 7, 7)
        self.text(area, text, self.colours.third, SMALLEST_TEXT)

    def badge(self, at: QPointF, is_refusal: bool) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(self.colours.danger if is_refusal else self.colours.warning))
        self.painter.drawEllipse(at, 8, 8)
        self.text(QRectF(at.x() - 8, at.y() - 8, 16, 16), "×" if is_refusal else "!", self.colours.paper, 12, bold=True)

    def text(self, area: QRectF, text: str, colour: str, size: int, bold: bool = False) -> None:
        """One line. It shrinks a little to fit and is then condensed, because a figure must never be cut short."""
        while (width := metrics(size, bold).horizontalAdvance(text)) > area.width() and size > SMALLEST_TEXT:
            size -= 1
        painter = self.painter
        painter.setFont(self.fonts[size, bold])
        painter.setPen(QColor(colour))
        if width <= area.width():
            painter.drawText(area, _CENTRE, text)
            return
        painter.save()
        painter.translate(area.topLeft())
        painter.scale(area.width() / width, 1)
        painter.drawText(QRectF(0, 0, width, area.height()), _CENTRE, text)
        painter.restore()
