"""One class for each thing that a drag of the mouse can mean."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen

from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.layout import snap
from fuzzrel.modelling.diagram import IN, OUT, Block, Link, Position
from fuzzrel_gui.diagram.geometry import Wire
from fuzzrel_gui.diagram.painting import DiagramPainter
from fuzzrel_gui.diagram.view import DiagramView


class Gesture:
    """One drag, from the press to the release of the button. Points are in the diagram's coordinates."""

    def __init__(self, view: DiagramView, start: QPointF) -> None:
        self.view = view
        self.start = start
        self.current = start

    def move(self, point: QPointF) -> None:
        self.current = point

    def finish(self) -> None:
        pass

    def cancel(self) -> None:
        pass

    def paint(self, diagram_painter: DiagramPainter) -> None:
        pass


class Pan(Gesture):
    """Scrolls the view."""

    def move(self, point: QPointF) -> None:
        self.view.scroll_by((self.start - point) * self.view.zoom)


class RubberBand(Gesture):
    """Adds the blocks inside a rectangle to the selection."""

    def __init__(self, view: DiagramView, start: QPointF) -> None:
        super().__init__(view, start)
        self.selected_before = list(view.selection)

    def move(self, point: QPointF) -> None:
        self.current = point
        self.view.select([*self.selected_before, *self.view.shapes.blocks_in(QRectF(self.start, point).normalized())])

    def paint(self, diagram_painter: DiagramPainter) -> None:
        fill = QColor(diagram_painter.colours.accent)
        diagram_painter.painter.setPen(QPen(fill, 0))
        fill.setAlphaF(0.1)
        diagram_painter.painter.setBrush(fill)
        diagram_painter.painter.drawRect(QRectF(self.start, self.current).normalized())


class Connect(Gesture):
    """Draws a new link from a port to any shape."""

    def __init__(self, view: DiagramView, start: QPointF, name: str, is_outlet: bool) -> None:
        super().__init__(view, start)
        self.name = name
        self.is_outlet = is_outlet

    def other_end(self) -> str | None:
        other = self.view.shapes.shape_at(self.current, self.view.hit_tolerance)
        wrong_terminal = IN if self.is_outlet else OUT
        return None if other in (self.name, wrong_terminal) else other

    def finish(self) -> None:
        if other := self.other_end():
            ends = (self.name, other) if self.is_outlet else (other, self.name)
            self.view.edited.emit("link", edits.connect(self.view.diagram, *ends))

    def paint(self, diagram_painter: DiagramPainter) -> None:
        other = self.other_end()
        fixed_end = self.view.shapes.ports(self.name)[self.is_outlet]
        free_end = self.view.shapes.ports(other)[not self.is_outlet] if other else self.current
        ends = (fixed_end, free_end) if self.is_outlet else (free_end, fixed_end)
        route = [(end.x(), end.y()) for end in ends]
        diagram_painter.wire(Wire(route), diagram_painter.colours.accent, 2, dashed=not other)


class Drop(Gesture):
    """Something held over the diagram: on a link it goes in series, and on a block in parallel."""

    dragged_block: str | None = None
    """A block cannot be dropped on itself or on its own links."""

    def target(self) -> str | list[Link] | None:
        """The block or the links under the pointer."""
        shapes = self.view.shapes
        diagram = self.view.diagram
        if not diagram.blocks:
            return [edits.NO_LINK_YET]
        pointer = QRectF(self.current, self.current + QPointF(1, 1))
        under = [name for name in shapes.blocks_in(pointer) if name != self.dragged_block]
        if under:
            return under[0] if isinstance(diagram.blocks[under[0]], Block) else None
        if ends := [end for end in (IN, OUT) if shapes.rects[end].contains(self.current)]:
            links = [link for link in shapes.wires if ends[0] in link[:2]]
        else:
            links = shapes.links_at(self.current, 1.5 * self.view.hit_tolerance)
        return edits.one_stretch(diagram, [link for link in links if self.dragged_block not in link[:2]]) or None

    def paint(self, diagram_painter: DiagramPainter) -> None:
        target = self.target()
        painter = diagram_painter.painter
        if isinstance(target, list):
            for link in target:
                diagram_painter.wire(self.view.shapes.wires[link], diagram_painter.colours.accent, 3.5)
        elif target:
            painter.setPen(QPen(QColor(diagram_painter.colours.accent), 2, Qt.PenStyle.DashLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(self.view.shapes.rects[target].adjusted(-6, -6, 6, 6), 10, 10)
        if target:
            area = QRectF(self.current.x() - 45, self.current.y() - 58, 90, 22)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(diagram_painter.colours.accent))
            painter.drawRoundedRect(area, 11, 11)
            diagram_painter.text(
                area,
                "in series" if isinstance(target, list) else "in parallel",
                diagram_painter.colours.paper,
                12,
                True,
            )


class Move(Drop):
    """The selected blocks follow the pointer. One block alone can also be dropped on a link or another block."""

    def __init__(self, view: DiagramView, start: QPointF, grabbed: str) -> None:
        super().__init__(view, start)
        self.names = view.selected_blocks
        self.dragged_block = grabbed
        self.start_centre = view.shapes.centres[grabbed]
        self.centres: dict[str, Position] = {}
        """Where the blocks are now. Empty while the drag is so short that it counts as a click."""

    def target(self) -> str | list[Link] | None:
        return super().target() if self.centres and len(self.names) == 1 else None

    def move(self, point: QPointF) -> None:
        self.current = point
        shift = point - self.start
        if self.centres or shift.manhattanLength() * self.view.zoom > 5:
            x, y = self.start_centre
            before = self.view.shapes.centres
            dx, dy = snap(x + shift.x()) - x, snap(y + shift.y()) - y
            centres = {name: (before[name][0] + dx, before[name][1] + dy) for name in self.names}
            if centres != self.centres:
                self.centres = centres
                self.view.shapes.place(centres)

    def cancel(self) -> None:
        self.view.shapes.place({name: self.view.shapes.centres[name] for name in self.centres})

    def finish(self) -> None:
        diagram = self.view.diagram
        target = self.target()
        name = self.names[0]
        if self.centres and not target:
            self.view.auto_fit = False
        if isinstance(target, list):
            self.cancel()
            self.view.edited.emit("put in series", edits.move_onto(diagram, name, target))
        elif target:
            self.cancel()
            self.view.edited.emit("put in parallel", edits.put_in_parallel(diagram, [target, name]))
        elif not self.centres:
            self.view.select([self.dragged_block or name])
        elif self.centres[name] != self.view.shapes.centres[name]:
            self.view.edited.emit("move", edits.move(diagram, self.view.shapes.centres | self.centres))
