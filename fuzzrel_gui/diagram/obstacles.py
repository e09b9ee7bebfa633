"""What a link's route must keep clear of: the blocks, the room before their ports, and the other links."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias

from fuzzrel.editing.layout import GRID
from fuzzrel.modelling.diagram import Link

Point: TypeAlias = tuple[float, float]
Route: TypeAlias = list[Point]

CLEARANCE = 6  # between a route and a block that it passes
_PORT_ROOM = 18  # kept free before a port, for the links that use it
_CELL = 200  # side of a square of the spatial index
_MAX_INDEXED_LENGTH = 500 * _CELL

_Lane: TypeAlias = tuple[bool, int, int]
"""A grid line's part in one cell: whether it is vertical, its number, and the cell's number along it."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2


def _cells(low: float, high: float) -> range:
    """A segment too long for any screen is checked near its start only."""
    return range(int(low // _CELL), int(min(high, low + _MAX_INDEXED_LENGTH) // _CELL) + 1)


def _segment(a: Point, b: Point) -> tuple[bool, float, float, float]:
    """Whether it is vertical, its x (or y), and its lower and upper end."""
    (x0, y0), (x1, y1) = (a, b) if a < b else (b, a)
    return (True, x0, y0, y1) if x0 == x1 else (False, y0, x0, x1)


def _cells_under(box: Box) -> Iterator[tuple[int, int]]:
    for i in _cells(box.left - _PORT_ROOM, box.right + _PORT_ROOM):
        for j in _cells(box.top - CLEARANCE, box.bottom + CLEARANCE):
            yield i, j


class Obstacles:
    """Links of one `bus` may always share a stretch. For any other two, `may_share` decides."""

    def __init__(self, may_share: Callable[[Link, Link], bool]) -> None:
        self._may_share = may_share
        self._blocks: dict[tuple[int, int], dict[str, Box]] = defaultdict(dict)
        self._lanes: dict[_Lane, dict[int, list[tuple[float, float, Link]]]] = defaultdict(dict)

    def add_block(self, name: str, box: Box) -> None:
        for cell in _cells_under(box):
            self._blocks[cell][name] = box

    def remove_block(self, name: str, box: Box) -> None:
        for cell in _cells_under(box):
            del self._blocks[cell][name]

    def add_route(self, link: Link, bus: int, route: Route) -> None:
        for lane, low, high in self._lanes_of(route):
            self._lanes[lane].setdefault(bus, []).append((low, high, link))

    def remove_route(self, link: Link, bus: int, route: Route) -> None:
        for lane, low, high in self._lanes_of(route):
            self._lanes[lane][bus].remove((low, high, link))

    @staticmethod
    def _lanes_of(route: Route) -> Iterator[tuple[_Lane, float, float]]:
        for a, b in pairwise(route):
            if a[0] == b[0] or a[1] == b[1]:
                vertical, at, low, high = _segment(a, b)
                for cell in _cells(low, high):
                    yield (vertical, round(at / GRID), cell), low, high

    def links_near(self, box: Box) -> Iterator[Link]:
        """Those that pass through the box, or too near to it."""
        xs = box.left - _PORT_ROOM, box.right + _PORT_ROOM
        ys = box.top - CLEARANCE, box.bottom + CLEARANCE
        for vertical, (first, last), (start, end) in ((True, xs, ys), (False, ys, xs)):
            for line in range(round(first / GRID), round(last / GRID) + 1):
                for cell in _cells(start, end):
                    for segments in self._lanes.get((vertical, line, cell), {}).values():
                        yield from (link for low, high, link in segments if low < end and high > start)

    def block_in_the_way(self, link: Link, a: Point, b: Point) -> Box | None:
        vertical, at, low, high = _segment(a, b)
        across = int(at // _CELL)
        for cell in _cells(low, high):
            for name, box in self._blocks.get((across, cell) if vertical else (cell, across), {}).items():
                left, top, right, bottom = box
                if vertical:
                    if left - CLEARANCE < at < right + CLEARANCE and low < bottom and high > top:
                        return box
                elif top - CLEARANCE < at < bottom + CLEARANCE:
                    if abs(2 * at - top - bottom) < 2 * GRID and not (link.both and name in link):
                        left -= 0 if name == link.target else _PORT_ROOM
                        right += 0 if name == link.source else _PORT_ROOM
                    if low < right and high > left:
                        return box
        return None

    def is_clear(self, link: Link, bus: int, a: Point, b: Point, margin: int = 0) -> bool:
        """Of blocks, and of unrelated links on the same grid line or within `margin` lines of it."""
        vertical, at, low, high = _segment(a, b)
        line = round(at / GRID)
        start, end = low - 2 * margin * GRID, high + 2 * margin * GRID
        for near, cell in product(range(line - margin, line + margin + 1), _cells(start, end)):
            for other_bus, segments in self._lanes.get((vertical, near, cell), {}).items():
                if other_bus != bus:
                    for other_low, other_high, other in segments:
                        if start <= other_high and end >= other_low and not self._may_share(link, other):
                            return False
        return self.block_in_the_way(link, a, b) is None
