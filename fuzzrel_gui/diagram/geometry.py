"""A diagram's shapes and routes in the plane, and what lies at a point."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPolygonF

from fuzzrel.editing.diagram_edits import NO_LINK_YET
from fuzzrel.editing.layout import positions
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Link, Position
from fuzzrel_gui.diagram.routing import Box, Route, Router

BLOCK, JUNCTION, DOT, TERMINAL = (124, 52), (38, 38), (14, 14), (40, 26)
_BEND = 7


class Wire:
    """Its outline is made when it first comes into view."""

    def __init__(self, route: Route, both: bool = False) -> None:
        self.route, self.both = route, both
        xs, ys = zip(*route, strict=True)
        self.bounds = QRectF(min(xs) - 5, min(ys) - 5, max(xs) - min(xs) + 10, max(ys) - min(ys) + 10)

    @cached_property
    def path(self) -> QPainterPath:
        """Corners are rounded, which also shows the way that flow takes where links share a stretch."""
        route, path = self.route, QPainterPath(QPointF(*self.route[0]))
        for before, corner, after in zip(route, route[1:], route[2:], strict=False):
            radius = min(_BEND, math.dist(before, corner) / 2, math.dist(corner, after) / 2)
            path.lineTo(_towards(corner, before, radius))
            path.quadTo(QPointF(*corner), _towards(corner, after, radius))
        path.lineTo(_towards(route[-1], route[-2], 3))
        return path

    @cached_property
    def heads(self) -> list[QPolygonF]:
        return [_head(self.route[-1], self.route[-2]), *([_head(self.route[0], self.route[1])] if self.both else [])]


class Geometry:
    def __init__(self, diagram: Diagram | None = None) -> None:
        self.diagram = Diagram()
        self.centres: dict[str, Position] = {}
        self.rects: dict[str, QRectF] = {}
        self.wires: dict[Link, Wire] = {}
        self._boxes: dict[str, Box] = {}
        self._router = Router()
        self.set_diagram(diagram or Diagram())

    def set_diagram(self, diagram: Diagram) -> None:
        self.diagram, self.centres = diagram, positions(diagram)
        self._boxes, self.rects = {}, {}
        self.place(self.centres)

    def place(self, centres: Mapping[str, Position]) -> None:
        """Shows blocks at these places, as during a drag, without changing the diagram."""
        for name, (x, y) in centres.items():
            node = self.diagram.blocks.get(name)
            size = TERMINAL if not node else BLOCK if isinstance(node, Block) else JUNCTION if node.needs != 1 else DOT
            self._boxes[name] = Box(x - size[0] / 2, y - size[1] / 2, x + size[0] / 2, y + size[1] / 2)
            self.rects[name] = QRectF(x - size[0] / 2, y - size[1] / 2, *size)
        links = self.diagram.links if self.diagram.blocks or self.diagram.links else (NO_LINK_YET,)
        fresh = {link: Wire(self._router.routes[link], link.both) for link in self._router.update(self._boxes, links)}
        self.wires = {link: fresh.get(link) or self.wires[link] for link in self._router.routes}

    @property
    def bounds(self) -> QRectF:
        points = [point for route in self._router.routes.values() for point in route[1:-1]]
        xs = [x for box in self._boxes.values() for x in (box.left, box.right)] + [x for x, _ in points]
        ys = [y for box in self._boxes.values() for y in (box.top, box.bottom)] + [y for _, y in points]
        return QRectF(QPointF(min(xs), min(ys)), QPointF(max(xs), max(ys))).adjusted(-12, -14, 12, 14)

    def shape_at(self, point: QPointF, reach: float = 0) -> str | None:
        x, y = point.x(), point.y()
        hits = (
            name
            for name, (left, top, right, bottom) in reversed(self._boxes.items())
            if left - reach <= x <= right + reach and top - reach <= y <= bottom + reach
        )
        return next(hits, None)

    def port_at(self, point: QPointF, reach: float) -> tuple[str, bool] | None:
        """The shape whose port is here, and whether that is its outlet."""
        name = self.shape_at(point, reach)
        for is_outlet, port in self.ports(name).items() if name else ():
            outside = (point.x() - port.x()) * (1 if is_outlet else -1)
            if name and -min(reach, self.rects[name].width() / 8) <= outside and abs(point.y() - port.y()) <= reach:
                return name, is_outlet
        return None

    def ports(self, name: str) -> dict[bool, QPointF]:
        box = self._boxes[name]
        ports = {True: QPointF(box.right, box.y), False: QPointF(box.left, box.y)}
        return {is_outlet: port for is_outlet, port in ports.items() if name != (OUT if is_outlet else IN)}

    def links_at(self, point: QPointF, reach: float) -> list[Link]:
        """The nearest link and all that share that stretch with it, the straightest first."""
        near = QRectF(point, point).adjusted(-reach, -reach, reach, reach)
        x, y = point.x(), point.y()

        def gap(a: Position, b: Position) -> float:
            (left, right), (top, bottom) = sorted((a[0], b[0])), sorted((a[1], b[1]))
            return math.hypot(max(left - x, 0, x - right), max(top - y, 0, y - bottom))

        found = [
            (min(gap(*pair) for pair in pairwise(wire.route)), len(wire.route), link)
            for link, wire in self.wires.items()
            if wire.bounds.intersects(near)
        ]
        nearest = min(found)[0] if found else math.inf
        return [link for apart, _, link in sorted(found) if apart < nearest + 0.5] if nearest <= reach else []

    def blocks_in(self, area: QRectF) -> list[str]:
        return [name for name in self.diagram.blocks if self.rects[name].intersects(area)]


def _towards(start: Position, aim: Position, distance: float) -> QPointF:
    share = distance / (math.dist(start, aim) or 1)
    return QPointF(start[0] + share * (aim[0] - start[0]), start[1] + share * (aim[1] - start[1]))


def _head(tip: Position, before: Position) -> QPolygonF:
    base = _towards(tip, before, 8)
    side = QPointF(base.y() - tip[1], tip[0] - base.x()) / 2
    return QPolygonF([QPointF(*tip), base + side, base - side])
