"""Right-angled routes for links: they avoid blocks, and do not overlap a link that they would then seem to join."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from fuzzrel.editing.layout import GRID, snap
from fuzzrel.modelling.diagram import Link

Point: TypeAlias = tuple[float, float]
Route: TypeAlias = list[Point]

_CELL = 200  # side of a square of the spatial index
_CLEARANCE = 6  # between a route and a block that it passes
_STUB = 20  # straight length at a port, before the first bend
_MAX_INDEXED_LENGTH = 200 * _CELL
# Penalties: for each block that a route crosses, and each unrelated link that it overlaps.
_BLOCK_PENALTY = 10
_OVERLAP_PENALTY = 3

_Lane: TypeAlias = tuple[bool, float, int]
"""A grid line's part in one cell: whether it is vertical, its x (or y), and the cell's number along it."""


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


class Router:
    """Remembers its routes, so that after a move only the links concerned are routed again."""

    def __init__(self) -> None:
        self.routes: dict[Link, Route] = {}
        self._boxes: dict[str, Box] = {}
        self._links: tuple[Link, ...] = ()
        self._blocks_by_cell: dict[tuple[int, int], dict[str, Box]] = defaultdict(dict)
        self._lanes: dict[_Lane, list[tuple[float, float, Link]]] = defaultdict(list)
        self._pairs: set[tuple[str, str]] = set()
        self._out_degree: Counter[str] = Counter()
        self._in_degree: Counter[str] = Counter()

    def update(self, boxes: Mapping[str, Box], links: tuple[Link, ...]) -> list[Link]:
        """Routes what the change concerns, and says which links those were."""
        moved = {name for name in {*boxes, *self._boxes} if boxes.get(name) != self._boxes.get(name)}
        for name in moved:
            if name in self._boxes:
                for cell in self._cells_under(self._boxes[name]):
                    del self._blocks_by_cell[cell][name]
            if name in boxes:
                for cell in self._cells_under(boxes[name]):
                    self._blocks_by_cell[cell][name] = boxes[name]
        self._boxes = dict(boxes)
        if links is not self._links:
            self._links = links
            self._pairs = {(link.source, link.target) for link in links}
            self._out_degree = Counter(link.source for link in links)
            self._in_degree = Counter(link.target for link in links)
        wanted = dict.fromkeys(link for link in links if link.source in boxes and link.target in boxes)
        # After a large move, routing everything again is quicker than finding what is crossed.
        moved_boxes = [boxes[name] for name in moved if name in boxes]
        crossed = self._links_through(moved_boxes) if len(moved) < 50 else set(self.routes)
        for link in list(self.routes):
            if link not in wanted or link in crossed or link.source in moved or link.target in moved:
                for lane, low, high in self._segments(self.routes.pop(link)):
                    self._lanes[lane].remove((low, high, link))
        unrouted = [link for link in wanted if link not in self.routes and link.source != link.target]
        # Horizontal links go first, so that they stay straight.
        for link in sorted(unrouted, key=lambda link: boxes[link.source].y != boxes[link.target].y):
            self.routes[link] = self._best_route(link)
            for lane, low, high in self._segments(self.routes[link]):
                self._lanes[lane].append((low, high, link))
        return unrouted

    @staticmethod
    def _cells_under(box: Box) -> Iterator[tuple[int, int]]:
        for i in _cells(box.left - _CLEARANCE, box.right + _CLEARANCE):
            for j in _cells(box.top - _CLEARANCE, box.bottom + _CLEARANCE):
                yield i, j

    def _links_through(self, boxes: Iterable[Box]) -> set[Link]:
        found: set[Link] = set()
        for box in boxes:
            found.update(self._links_in_lanes(True, across=(box.left, box.right), along=(box.top, box.bottom)))
            found.update(self._links_in_lanes(False, across=(box.top, box.bottom), along=(box.left, box.right)))
        return found

    def _links_in_lanes(
        self, vertical: bool, across: tuple[float, float], along: tuple[float, float]
    ) -> Iterator[Link]:
        start, end = along
        for at in range(int(snap(across[0])), int(across[1]) + 1, GRID):
            for cell in _cells(start, end):
                for low, high, link in self._lanes.get((vertical, at, cell), ()):
                    if low < end and high > start:
                        yield link

    @staticmethod
    def _segments(route: Route) -> Iterator[tuple[_Lane, float, float]]:
        """Each lane that the route uses, with the two ends of the segment that lies in it."""
        for (x0, y0), (x1, y1) in pairwise(route):
            vertical = x0 == x1
            low, high = sorted((y0, y1) if vertical else (x0, x1))
            for cell in _cells(low, high):
                yield (vertical, x0 if vertical else y0, cell), low, high

    def _best_route(self, link: Link) -> Route:
        start = self._boxes[link.source]
        end = self._boxes[link.target]
        is_reversed = link.both and start.x > end.x
        if is_reversed:
            start, end = end, start
        max_tries = 60 if len(self._links) < 500 else 16
        best: Route = []
        best_penalty = float("inf")
        for tried, route in enumerate(self._candidates(link, start, end)):
            penalty = self._penalty(link, route, best_penalty)
            if penalty < best_penalty:
                best = route
                best_penalty = penalty
            if best_penalty == 0 or tried > max_tries:
                break
        return best[::-1] if is_reversed else best

    def _candidates(self, link: Link, start: Box, end: Box) -> Iterator[Route]:
        """From the plainest to the most roundabout."""
        (x0, y0) = (start.right, start.y)
        (x1, y1) = (end.left, end.y)
        if start.x == end.x and (start.bottom < end.top or end.bottom < start.top):
            yield (
                [(start.x, start.bottom), (end.x, end.top)] if y0 < y1 else [(start.x, start.top), (end.x, end.bottom)]
            )
        if x1 > x0 and y0 == y1:
            yield [(x0, y0), (x1, y1)]
        elif x1 - x0 >= _STUB:
            first, last = snap(x0 + _STUB - 1), snap(x1 - _STUB - 6)
            # One vertical segment: near the source where links fan out, and otherwise near the target.
            fans_out = self._out_degree[link.source] > 1 and self._in_degree[link.target] <= 1
            near = [first, last] if fans_out else [last, first]
            lanes = [x + step * GRID for step in (0, -1, 1, -2, 2, -3, 3) for x in near]
            for x in dict.fromkeys([x for x in lanes if x0 + 5 <= x <= x1 - 12] or [(x0 + x1) / 2]):
                yield [(x0, y0), (x, y0), (x, y1), (x1, y1)]
        # Detours with two vertical segments, ever further above and below.
        middle = snap((y0 + y1) / 2)
        for step in (0, 4, -4, 5, -5, 8, -8, 6, -6, 12, -12, 9, -9, 13, -13, 16, -16, 20, -20, 28, -28):
            for stub in (_STUB - 1, GRID):
                out = snap(x0 + stub)
                back = snap(x1 - stub - 6)
                y = middle + step * GRID
                if y not in (y0, y1) and out != back:
                    yield [(x0, y0), (out, y0), (out, y), (back, y), (back, y1), (x1, y1)]

    def _penalty(self, link: Link, route: Route, enough: float) -> float:
        """The cost of the blocks crossed and the links overlapped. Counting stops once it reaches `enough`."""
        crossed_blocks = set()
        overlapped_links = set()
        for lane, low, high in self._segments(route):
            vertical, at, cell = lane
            square = (int(at // _CELL), cell) if vertical else (cell, int(at // _CELL))
            for name, (left, top, right, bottom) in self._blocks_by_cell.get(square, {}).items():
                if vertical:
                    crosses = left - _CLEARANCE < at < right + _CLEARANCE and low < bottom and high > top
                else:
                    crosses = top - _CLEARANCE < at < bottom + _CLEARANCE and low < right and high > left
                if crosses:
                    crossed_blocks.add(name)
            for other_low, other_high, other in self._lanes.get(lane, ())[-12:]:
                if low <= other_high and high >= other_low and not self._may_share(link, other):
                    overlapped_links.add(other)
            penalty = _BLOCK_PENALTY * len(crossed_blocks) + _OVERLAP_PENALTY * len(overlapped_links)
            if penalty >= enough:
                break
        return penalty

    def _may_share(self, one: Link, other: Link) -> bool:
        """A shared segment suggests that each start feeds both ends, so that must be true."""
        if one.both or other.both:
            return one.both and other.both and not {*one[:2]}.isdisjoint(other[:2])
        return (one.source, other.target) in self._pairs and (other.source, one.target) in self._pairs
