"""One class for each thing that a drag of the mouse can mean."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen

from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.layout import snap
from fuzzrel.modelling.diagram import IN, OUT, Block, Link, Position
from fuzzrel_gui.diagram.geometry import Wire
from fuzzrel_gui.diagram.painting import DiagramPainter

if TYPE_CHECKING:
    from fuzzrel_gui.diagram.canvas import Canvas


class Gesture:
    """Points are in the diagram's coordinates."""

    def __init__(self, canvas: "Canvas", start: QPointF) -> None:
        self.canvas, self.start, self.now = canvas, start, start

    def move(self, point: QPointF) -> None:
        self.now = point

    def finish(self) -> None:
        pass

    def abandon(self) -> None:
        pass

    def paint(self, artist: DiagramPainter) -> None:
        pass


class Pan(Gesture):
    def move(self, point: QPointF) -> None:
        self.canvas.scroll_by((self.start - point) * self.canvas.zoom)


class RubberBand(Gesture):
    def __init__(self, canvas: "Canvas", start: QPointF) -> None:
        super().__init__(canvas, start)
        self.kept = list(canvas.selection)

    def move(self, point: QPointF) -> None:
        self.now = point
        self.canvas.select([*self.kept, *self.canvas.shapes.blocks_in(QRectF(self.start, point).normalized())])

    def paint(self, artist: DiagramPainter) -> None:
        fill = QColor(artist.colours.accent)
        artist.painter.setPen(QPen(fill, 0))
        fill.setAlphaF(0.1)
        artist.painter.setBrush(fill)
        artist.painter.drawRect(QRectF(self.start, self.now).normalized())


class Connect(Gesture):
    """From a port to any shape."""

    def __init__(self, canvas: "Canvas", start: QPointF, name: str, is_outlet: bool) -> None:
        super().__init__(canvas, start)
        self.name, self.is_outlet = name, is_outlet

    def other_end(self) -> str | None:
        other = self.canvas.shapes.shape_at(self.now, self.canvas.reach)
        return None if other in (self.name, IN if self.is_outlet else OUT) else other

    def finish(self) -> None:
        if other := self.other_end():
            ends = (self.name, other) if self.is_outlet else (other, self.name)
            self.canvas.edited.emit("link", edits.connect(self.canvas.diagram, *ends))

    def paint(self, artist: DiagramPainter) -> None:
        shapes, other = self.canvas.shapes, self.other_end()
        ends = [shapes.ports(self.name)[self.is_outlet], shapes.ports(other)[not self.is_outlet] if other else self.now]
        route = [(end.x(), end.y()) for end in (ends if self.is_outlet else ends[::-1])]
        artist.wire(Wire(route), artist.colours.accent, 2, dashed=not other)


class Drop(Gesture):
    """Something held over the diagram: on a link it goes in series, and on a block in parallel."""

    ignored: str | None = None

    def target(self) -> str | list[Link] | None:
        shapes, diagram = self.canvas.shapes, self.canvas.diagram
        if not diagram.blocks:
            return [edits.NO_LINK_YET]
        under = [name for name in shapes.blocks_in(QRectF(self.now, self.now + QPointF(1, 1))) if name != self.ignored]
        if under:
            return under[0] if isinstance(diagram.blocks[under[0]], Block) else None
        if ends := [end for end in (IN, OUT) if shapes.rects[end].contains(self.now)]:
            links = [link for link in shapes.wires if ends[0] in link[:2]]
        else:
            links = shapes.links_at(self.now, 1.5 * self.canvas.reach)
        return edits.one_stretch(diagram, [link for link in links if self.ignored not in link[:2]]) or None

    def paint(self, artist: DiagramPainter) -> None:
        target, painter = self.target(), artist.painter
        if isinstance(target, list):
            for link in target:
                artist.wire(self.canvas.shapes.wires[link], artist.colours.accent, 3.5)
        elif target:
            painter.setPen(QPen(QColor(artist.colours.accent), 2, Qt.PenStyle.DashLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(self.canvas.shapes.rects[target].adjusted(-6, -6, 6, 6), 10, 10)
        if target:
            area = QRectF(self.now.x() - 45, self.now.y() - 58, 90, 22)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(artist.colours.accent))
            painter.drawRoundedRect(area, 11, 11)
            artist.text(
                area, "in series" if isinstance(target, list) else "in parallel", artist.colours.paper, 12, True
            )


class Move(Drop):
    """The selected blocks follow the pointer. One block alone can also be dropped on a link or another block."""

    def __init__(self, canvas: "Canvas", start: QPointF, grabbed: str) -> None:
        super().__init__(canvas, start)
        self.names, self.ignored = canvas.selected_blocks, grabbed
        self.grabbed = canvas.shapes.centres[grabbed]
        self.centres: dict[str, Position] = {}

    def target(self) -> str | list[Link] | None:
        return super().target() if self.centres and len(self.names) == 1 else None

    def move(self, point: QPointF) -> None:
        self.now, shift = point, point - self.start
        if self.centres or shift.manhattanLength() * self.canvas.zoom > 5:
            (x, y), before = self.grabbed, self.canvas.shapes.centres
            dx, dy = snap(x + shift.x()) - x, snap(y + shift.y()) - y
            centres = {name: (before[name][0] + dx, before[name][1] + dy) for name in self.names}
            if centres != self.centres:
                self.centres = centres
                self.canvas.shapes.place(centres)

    def abandon(self) -> None:
        self.canvas.shapes.place({name: self.canvas.shapes.centres[name] for name in self.centres})

    def finish(self) -> None:
        diagram, target, name = self.canvas.diagram, self.target(), self.names[0]
        if isinstance(target, list):
            self.abandon()
            self.canvas.edited.emit("put in series", edits.move_onto(diagram, name, target))
        elif target:
            self.abandon()
            self.canvas.edited.emit("put in parallel", edits.put_in_parallel(diagram, [target, name]))
        elif not self.centres:
            self.canvas.select([self.ignored or name])
        elif self.centres[name] != self.canvas.shapes.centres[name]:
            self.canvas.edited.emit("move", edits.move(diagram, self.canvas.shapes.centres | self.centres))
