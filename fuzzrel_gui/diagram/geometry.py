"""A diagram's shapes and routes in the plane, and what lies at a point."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import islice, pairwise

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPolygonF

from fuzzrel.core.job import without_collection
from fuzzrel.editing.diagram_edits import NO_LINK_YET
from fuzzrel.editing.layout import is_wide, positions
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, Link, Position, arrows
from fuzzrel_gui.diagram.obstacles import Box, Route
from fuzzrel_gui.diagram.routing import Router
from fuzzrel_gui.widgets.labels import Labels

# Widths and heights.
BLOCK = (124, 62)
GATE = (124, 46)  # a junction that shows the name of a fault tree's gate
SMALL_GATE = (48, 30)
_VOTE_HEIGHT = 14  # what a gate grows by to show its k of n
JUNCTION = (38, 38)
DOT = (14, 14)  # a junction with only one link into it
TERMINAL = (40, 26)  # in and out
_CORNER_RADIUS = 7
_FEW_LINKS = 60  # so many are always routed at once


class Wire:
    """A link as it is drawn. Its path is made when it first comes into view."""

    def __init__(self, route: Route, both: bool = False) -> None:
        self.route = route
        self.both = both
        xs, ys = zip(*route, strict=True)
        self.bounds = QRectF(min(xs) - 5, min(ys) - 5, max(xs) - min(xs) + 10, max(ys) - min(ys) + 10)

    @cached_property
    def path(self) -> QPainterPath:
        """Corners are rounded, which also shows the way that flow takes where links share a stretch."""
        route = self.route
        path = QPainterPath(QPointF(*self.route[0]))
        for before, corner, after in zip(route, route[1:], route[2:], strict=False):
            radius = min(_CORNER_RADIUS, math.dist(before, corner) / 2, math.dist(corner, after) / 2)
            path.lineTo(_point_towards(corner, before, radius))
            path.quadTo(QPointF(*corner), _point_towards(corner, after, radius))
        path.lineTo(_point_towards(route[-1], route[-2], 3))
        return path

    @cached_property
    def arrowheads(self) -> list[QPolygonF]:
        arrowheads = [_arrowhead(self.route[-1], self.route[-2])]
        if self.both:
            arrowheads.append(_arrowhead(self.route[0], self.route[1]))
        return arrowheads


class Geometry:
    """With `time_slice`, routing stops after so many seconds, and `route_more` goes on with it."""

    def __init__(
        self, diagram: Diagram | None = None, page_width: float | None = None, time_slice: float = math.inf
    ) -> None:
        self._page_width = page_width
        self._time_slice = time_slice
        self.diagram = Diagram()
        self.centres: dict[str, Position] = {}
        self.rects: dict[str, QRectF] = {}
        self.wires: dict[Link, Wire] = {}
        self._boxes: dict[str, Box] = {}
        self._router = Router()
        self.set_diagram(diagram or Diagram())

    @without_collection()
    def set_diagram(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self._incoming = Counter(target for _, target in arrows(diagram))
        self.centres = positions(diagram, self._page_width)
        self.labels = Labels(getattr(node, "gate", "") or name for name, node in diagram.blocks.items())
        self._boxes = {}
        self.rects = {}
        self.place(self.centres)

    def place(self, centres: Mapping[str, Position]) -> None:
        """Shows blocks at these places, as during a drag, without changing the diagram."""
        for name, (x, y) in centres.items():
            width, height = self._size_of(name)
            self._boxes[name] = Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            self.rects[name] = QRectF(x - width / 2, y - height / 2, width, height)
        links = self.diagram.links if self.diagram.blocks or self.diagram.links else (NO_LINK_YET,)
        self._router.update(self._boxes, links)
        self.wires = {link: self.wires[link] for link in self._router.routes}
        if len(links) <= _FEW_LINKS:
            self.route_all()
        else:
            self.route_more()

    @property
    def is_routed(self) -> bool:
        return not self._router.waiting

    def route_more(self) -> None:
        self._route(self._time_slice)

    def route_all(self) -> None:
        self._route(math.inf)

    def _route(self, seconds: float) -> None:
        self._router.route_waiting(seconds)
        for link, route in islice(self._router.routes.items(), len(self.wires), None):
            self.wires[link] = Wire(route, link.both)

    def _size_of(self, name: str) -> tuple[int, int]:
        node = self.diagram.blocks.get(name)
        if node is None:
            return TERMINAL
        if isinstance(node, Block):
            return BLOCK
        if node.gate:
            width, height = GATE if is_wide(node) else SMALL_GATE
            return width, height if self.is_dot(name) else height + _VOTE_HEIGHT
        return DOT if self.is_dot(name) else JUNCTION

    def is_dot(self, name: str) -> bool:
        """A junction with one link has no vote to show. Any other shows its k and n, 1/3 too."""
        node = self.diagram.blocks.get(name)
        return isinstance(node, Junction) and node.needs == 1 and self._incoming[name] <= 1

    @property
    def bounds(self) -> QRectF:
        points = [point for route in self._router.routes.values() for point in route[1:-1]]
        xs = [x for box in self._boxes.values() for x in (box.left, box.right)] + [x for x, _ in points]
        ys = [y for box in self._boxes.values() for y in (box.top, box.bottom)] + [y for _, y in points]
        return QRectF(QPointF(min(xs), min(ys)), QPointF(max(xs), max(ys))).adjusted(-12, -14, 12, 14)

    def shape_at(self, point: QPointF, tolerance: float = 0) -> str | None:
        x, y = point.x(), point.y()
        hits = (
            name
            for name, (left, top, right, bottom) in reversed(self._boxes.items())
            if left - tolerance <= x <= right + tolerance and top - tolerance <= y <= bottom + tolerance
        )
        return next(hits, None)

    def port_at(self, point: QPointF, tolerance: float) -> tuple[str, bool] | None:
        """The shape whose port is here, and whether that is its outlet."""
        name = self.shape_at(point, tolerance)
        if not name:
            return None
        max_inset = min(tolerance, self.rects[name].width() / 8)
        for is_outlet, port in self.ports(name).items():
            inset = port.x() - point.x() if is_outlet else point.x() - port.x()
            if inset <= max_inset and abs(point.y() - port.y()) <= tolerance:
                return name, is_outlet
        return None

    def ports(self, name: str) -> dict[bool, QPointF]:
        """The outlet under the key True, and the inlet under False."""
        box = self._boxes[name]
        ports = {}
        if name != OUT:
            ports[True] = QPointF(box.right, box.y)
        if name != IN:
            ports[False] = QPointF(box.left, box.y)
        return ports

    def links_at(self, point: QPointF, tolerance: float) -> list[Link]:
        """The nearest link and all that share that stretch with it, the straightest first."""
        near = QRectF(point, point).adjusted(-tolerance, -tolerance, tolerance, tolerance)
        x, y = point.x(), point.y()

        def distance_to_segment(a: Position, b: Position) -> float:
            dx, dy = b[0] - a[0], b[1] - a[1]
            along = min(max(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy or 1), 0), 1)
            return math.hypot(a[0] + along * dx - x, a[1] + along * dy - y)

        found = [
            (min(distance_to_segment(*pair) for pair in pairwise(wire.route)), len(wire.route), link)
            for link, wire in self.wires.items()
            if wire.bounds.intersects(near)
        ]
        nearest = min(found)[0] if found else math.inf
        if nearest > tolerance:
            return []
        return [link for distance, _, link in sorted(found) if distance < nearest + 0.5]

    def blocks_in(self, area: QRectF) -> list[str]:
        return [name for name in self.diagram.blocks if self.rects[name].intersects(area)]


def _point_towards(start: Position, target: Position, distance: float) -> QPointF:
    fraction = distance / (math.dist(start, target) or 1)
    return QPointF(start[0] + fraction * (target[0] - start[0]), start[1] + fraction * (target[1] - start[1]))


def _arrowhead(tip: Position, before: Position) -> QPolygonF:
    base = _point_towards(tip, before, 8)
    side = QPointF(base.y() - tip[1], tip[0] - base.x()) / 2
    return QPolygonF([QPointF(*tip), base + side, base - side])
