"""Right-angled routes for links: round blocks, and never along a link that they would seem to join."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from fuzzrel.editing.layout import GRID, snap
from fuzzrel.modelling.diagram import Link

Point: TypeAlias = tuple[float, float]
Route: TypeAlias = list[Point]

_CELL = 200
_CLEAR = 6
_STUB = 20
_FAR = 200 * _CELL
_THROUGH_BLOCK, _ALONG_LINK = 10, 3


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
    return range(int(low // _CELL), int(min(high, low + _FAR) // _CELL) + 1)


class Router:
    """Remembers its routes, so that after a move only the links concerned are routed again."""

    def __init__(self) -> None:
        self.routes: dict[Link, Route] = {}
        self._boxes: dict[str, Box] = {}
        self._links: tuple[Link, ...] = ()
        self._blocks_in: dict[tuple[int, int], dict[str, Box]] = defaultdict(dict)
        self._lanes: dict[tuple[bool, float, int], list[tuple[float, float, Link]]] = defaultdict(list)
        self._pairs: set[tuple[str, str]] = set()
        self._leaving: Counter[str] = Counter()
        self._arriving: Counter[str] = Counter()

    def update(self, boxes: Mapping[str, Box], links: tuple[Link, ...]) -> list[Link]:
        """Routes what the change concerns, and says which links those were."""
        moved = {name for name in {*boxes, *self._boxes} if boxes.get(name) != self._boxes.get(name)}
        for name in moved:
            for box, present in ((self._boxes.get(name), False), (boxes.get(name), True)):
                for cell in self._cells_under(box) if box else ():
                    if present and box:
                        self._blocks_in[cell][name] = box
                    else:
                        del self._blocks_in[cell][name]
        self._boxes = dict(boxes)
        if links is not self._links:
            self._links = links
            self._pairs = {(a, b) for a, b, _ in links}
            self._leaving, self._arriving = Counter(a for a, _, _ in links), Counter(b for _, b, _ in links)
        wanted = dict.fromkeys(link for link in links if link.source in boxes and link.target in boxes)
        crossed = self._passing([boxes[name] for name in moved if name in boxes]) if len(moved) < 50 else self.routes
        for link in [k for k in self.routes if k not in wanted or k in crossed or not moved.isdisjoint(k[:2])]:
            for key, low, high in self._stretches(self.routes.pop(link)):
                self._lanes[key].remove((low, high, link))
        fresh = [link for link in wanted if link not in self.routes and link.source != link.target]
        for link in sorted(fresh, key=lambda k: abs(boxes[k.source].y - boxes[k.target].y) > 0):
            self.routes[link] = self._best(link)
            for key, low, high in self._stretches(self.routes[link]):
                self._lanes[key].append((low, high, link))
        return fresh

    @staticmethod
    def _cells_under(box: Box) -> Iterator[tuple[int, int]]:
        for i in _cells(box.left - _CLEAR, box.right + _CLEAR):
            for j in _cells(box.top - _CLEAR, box.bottom + _CLEAR):
                yield i, j

    def _passing(self, boxes: Iterable[Box]) -> set[Link]:
        found = set()
        for left, top, right, bottom in boxes:
            for upright, (a, b), (c, d) in (
                (True, (left, right), (top, bottom)),
                (False, (top, bottom), (left, right)),
            ):
                for at in range(int(snap(a)), int(b) + 1, GRID):
                    for cell in _cells(c, d):
                        found |= {
                            k for low, high, k in self._lanes.get((upright, at, cell), ()) if low < d and high > c
                        }
        return found

    @staticmethod
    def _stretches(route: Route) -> Iterator[tuple[tuple[bool, float, int], float, float]]:
        for (x0, y0), (x1, y1) in pairwise(route):
            upright = x0 == x1
            low, high = sorted((y0, y1) if upright else (x0, x1))
            for cell in _cells(low, high):
                yield (upright, x0 if upright else y0, cell), low, high

    def _best(self, link: Link) -> Route:
        start, end = self._boxes[link.source], self._boxes[link.target]
        turned = link.both and start.x > end.x
        best, least = [], float("inf")
        for tried, route in enumerate(self._candidates(link, *((end, start) if turned else (start, end)))):
            if (faults := self._faults(link, route, least)) < least:
                best, least = route, faults
            if least == 0 or tried > (60 if len(self._links) < 500 else 16):
                break
        return best[::-1] if turned else best

    def _candidates(self, link: Link, start: Box, end: Box) -> Iterator[Route]:
        """From the plainest to the most roundabout."""
        (x0, y0), (x1, y1) = (start.right, start.y), (end.left, end.y)
        if start.x == end.x and (start.bottom < end.top or end.bottom < start.top):
            yield (
                [(start.x, start.bottom), (end.x, end.top)] if y0 < y1 else [(start.x, start.top), (end.x, end.bottom)]
            )
        if x1 > x0 and y0 == y1:
            yield [(x0, y0), (x1, y1)]
        elif x1 - x0 >= _STUB:
            first, last = snap(x0 + _STUB - 1), snap(x1 - _STUB - 6)
            near = [first, last] if self._arriving[link.target] <= 1 < self._leaving[link.source] else [last, first]
            lanes = [x + step * GRID for step in (0, -1, 1, -2, 2, -3, 3) for x in near]
            for x in dict.fromkeys([x for x in lanes if x0 + 5 <= x <= x1 - 12] or [(x0 + x1) / 2]):
                yield [(x0, y0), (x, y0), (x, y1), (x1, y1)]
        middle = snap((y0 + y1) / 2)
        for step in (0, 4, -4, 5, -5, 8, -8, 6, -6, 12, -12, 9, -9, 13, -13, 16, -16, 20, -20, 28, -28):
            for stub in (_STUB - 1, GRID):
                out, back, y = snap(x0 + stub), snap(x1 - stub - 6), middle + step * GRID
                if y not in (y0, y1) and out != back:
                    yield [(x0, y0), (out, y0), (out, y), (back, y), (back, y1), (x1, y1)]

    def _faults(self, link: Link, route: Route, enough: float) -> float:
        hit, along = set(), set()
        for (upright, at, cell), low, high in self._stretches(route):
            across = int(at // _CELL)
            for name, (left, top, right, bottom) in self._blocks_in.get(
                (across, cell) if upright else (cell, across), {}
            ).items():
                a, b, c, d = (left, right, top, bottom) if upright else (top, bottom, left, right)
                if a - _CLEAR < at < b + _CLEAR and low < d and high > c:
                    hit.add(name)
            lane = self._lanes.get((upright, at, cell), ())
            along |= {
                other for c, d, other in lane[-12:] if low <= d and high >= c and not self._may_share(link, other)
            }
            if (faults := _THROUGH_BLOCK * len(hit) + _ALONG_LINK * len(along)) >= enough:
                break
        return faults

    def _may_share(self, one: Link, other: Link) -> bool:
        """A shared stretch suggests that each start feeds both ends, so that must be true."""
        if one.both or other.both:
            return one.both and other.both and not {*one[:2]}.isdisjoint(other[:2])
        return (one.source, other.target) in self._pairs and (other.source, one.target) in self._pairs
