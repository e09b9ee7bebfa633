"""Right-angled routes for links: they avoid blocks, and never overlap a link that they would then seem to join."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise, product

from fuzzrel.editing.layout import GRID, snap
from fuzzrel.modelling.diagram import Link
from fuzzrel_gui.diagram import maze
from fuzzrel_gui.diagram.obstacles import Box, Obstacles, Route

_STUB = 20  # straight length at a port, before the first bend
_MAX_LANES = 40
_MANY_MOVED = 50


class Router:
    """Remembers its routes, so that after a move only the links concerned are routed again."""

    def __init__(self) -> None:
        self.routes: dict[Link, Route] = {}
        self.waiting: list[Link] = []
        """The links that have no route yet, with the next one last."""
        self._boxes: dict[str, Box] = {}
        self._unindexed: list[str] = []
        """Blocks that are not yet among the obstacles. That work, too, is done in slices."""
        self._span = (0.0, 0.0)
        self._links: tuple[Link, ...] = ()
        self._targets: dict[str, set[str]] = {}
        self._sources: dict[str, set[str]] = {}
        self._bus_of: dict[Link, int] = {}
        self._bus_numbers: dict[frozenset[str] | Link, int] = {}
        self._obstacles = Obstacles(self._may_share)

    def update(self, boxes: Mapping[str, Box], links: tuple[Link, ...]) -> None:
        """Drops the routes that the change concerns. Their links then wait for `route_waiting`."""
        moved = {name for name in {*boxes, *self._boxes} if boxes.get(name) != self._boxes.get(name)}
        if len(moved) >= _MANY_MOVED or self._unindexed:
            # Routing everything again is quicker than finding what is crossed.
            self.routes, self._boxes, self._links, self._bus_numbers = {}, {}, (), {}
            self._obstacles = Obstacles(self._may_share)
            self._unindexed = list(boxes)
            moved = set()
        crossed: set[Link] = set()
        for name in moved:
            if name in self._boxes:
                self._obstacles.remove_block(name, self._boxes[name])
            if name in boxes:
                self._obstacles.add_block(name, boxes[name])
                crossed.update(self._obstacles.links_near(boxes[name]) if self.routes else ())
        self._boxes = dict(boxes)
        self._span = min(box.left for box in boxes.values()), max(box.right for box in boxes.values())
        old_bus_of = self._bus_of
        if links is not self._links:
            self._set_links(links)
        new_ends = {end for link in self._bus_of.keys() - old_bus_of.keys() for end in link[:2]} if self.routes else ()
        for link in list(self.routes):
            # A two-way link makes way for a new link, which may need its port.
            if link.both and (link.source in new_ends or link.target in new_ends):
                crossed.add(link)
            is_moved = link.source in moved or link.target in moved
            is_slanted = self._is_slanted(self.routes[link])
            if is_moved or is_slanted or link in crossed or self._bus_of.get(link) != old_bus_of[link]:
                self._obstacles.remove_route(link, old_bus_of[link], self.routes.pop(link))
        unrouted = [
            link
            for link in self._bus_of
            if link not in self.routes and link.source in boxes and link.target in boxes and link.source != link.target
        ]
        # Horizontal links go first, so that they stay straight. Two-way links can use any side, so they go last.
        unrouted.sort(key=lambda link: (link.both, boxes[link.source].y != boxes[link.target].y))
        self.waiting = unrouted[::-1]

    @staticmethod
    def _is_slanted(route: Route) -> bool:
        return route[0][0] != route[1][0] and route[0][1] != route[1][1]

    def _set_links(self, links: tuple[Link, ...]) -> None:
        """One-way links whose sources feed the very same targets are one bus."""
        self._links = links
        self._targets, self._sources = defaultdict(set), defaultdict(set)
        for source, target, both in links:
            if not both:
                self._targets[source].add(target)
                self._sources[target].add(source)
        numbers = self._bus_numbers
        bus_from = {name: numbers.setdefault(frozenset(ends), len(numbers)) for name, ends in self._targets.items()}
        self._bus_of = {
            link: numbers.setdefault(link, len(numbers)) if link.both else bus_from[link.source] for link in links
        }

    def route_waiting(self, seconds: float = math.inf) -> None:
        """Stops after that time. The routes do not depend on where it stops."""
        deadline = time.perf_counter() + seconds
        while self._unindexed and time.perf_counter() < deadline:
            name = self._unindexed.pop()
            self._obstacles.add_block(name, self._boxes[name])
        while self.waiting and time.perf_counter() < deadline:
            link = self.waiting.pop()
            self.routes[link] = self._route(link)
            self._obstacles.add_route(link, self._bus_of[link], self.routes[link])

    def _route(self, link: Link) -> Route:
        start = self._boxes[link.source]
        end = self._boxes[link.target]
        is_reversed = link.both and start.x > end.x
        if is_reversed:
            start, end = end, start
        route = self._route_between(link, start, end)
        return route[::-1] if is_reversed else route

    def _route_between(self, link: Link, start: Box, end: Box) -> Route:
        is_clear = partial(self._obstacles.is_clear, link, self._bus_of[link])
        # Lines that stand apart are easier to follow, so a free grid line at each side is tried first.
        for candidates in (self._direct_routes, self._detours):
            for margin in (1, 0):
                for route in candidates(link, start, end):
                    if all(is_clear(a, b, margin) for a, b in pairwise(route)):
                        return route
        # Where there is no way at all, a slanted line at least cannot be mistaken for another.
        return maze.search(start, end, link.both, is_clear) or [(start.right, start.y), (end.left, end.y + 1)]

    def _direct_routes(self, link: Link, start: Box, end: Box) -> Iterator[Route]:
        (x0, y0) = (start.right, start.y)
        (x1, y1) = (end.left, end.y)
        if x1 > x0 and y0 == y1:
            yield [(x0, y0), (x1, y1)]
        elif x1 - x0 >= _STUB:
            for x in self._lanes_between(link, x0, x1):
                yield [(x0, y0), (x, y0), (x, y1), (x1, y1)]
        elif start.x == end.x and (start.bottom < end.top or end.bottom < start.top) and not self._branches(link):
            yield (
                [(start.x, start.bottom), (end.x, end.top)] if y0 < y1 else [(start.x, start.top), (end.x, end.bottom)]
            )
        if x1 < x0 and start.bottom < end.top and not link.both:
            yield from self._to_next_row(link, start, end)

    def _branches(self, link: Link) -> bool:
        return not link.both and (len(self._targets[link.source]) > 1 or len(self._sources[link.target]) > 1)

    def _detours(self, link: Link, start: Box, end: Box) -> Iterator[Route]:
        """With two vertical segments, ever further above and below."""
        (x0, y0) = (start.right, start.y)
        (x1, y1) = (end.left, end.y)
        middle = snap((y0 + y1) / 2)
        out, back = snap(x0 + _STUB - 1), snap(x1 - _STUB - 5)
        for step in (0, 5, -5, 4, -4, 8, -8, 6, -6, 13, -13):
            y = middle + step * GRID
            if y not in (y0, y1) and out != back:
                yield [(x0, y0), (out, y0), (out, y), (back, y), (back, y1), (x1, y1)]

    def _lanes_between(self, link: Link, x0: float, x1: float) -> Iterator[float]:
        """Where one vertical segment may stand: near the source where links fan out, and otherwise near the target."""
        first, last = snap(x0 + _STUB - 1), snap(x1 - _STUB - 6)
        fans_out = len(self._targets[link.source]) > 1 and len(self._sources[link.target]) <= 1
        for step in (*range(min(_MAX_LANES, int((x1 - x0) / GRID))), -1):
            near_source, near_target = first + step * GRID, last - step * GRID
            for x in (near_source, near_target) if fans_out else (near_target, near_source):
                if x0 + 5 <= x <= x1 - 12:
                    yield x
        yield (x0 + x1) / 2

    def _to_next_row(self, link: Link, start: Box, end: Box) -> Iterator[Route]:
        """Out to the right, back under the row, and in from the left. All links of a bus take the same line."""
        boxes = self._boxes
        sources = [boxes[name] for name in self._sources[link.target] if name in boxes and boxes[name].y < end.top]
        targets = [boxes[name] for name in self._targets[link.source] if name in boxes and boxes[name].y > start.bottom]
        right = snap(max(box.right for box in sources) + _STUB - 1)
        left = snap(min(box.left for box in targets) - _STUB - 5)
        bottom = max(box.bottom for box in sources)
        # A row may be as wide as the diagram, or only as one of its branches.
        for first, last in (self._span, (left, right)):
            under = self._free_line_under(link, bottom, first, last)
            for i, j, k in product((0, 2, 4), repeat=3):
                out, y, back = right + i * GRID, under + j * GRID, left - k * GRID
                if y < end.top:
                    corners = [(out, start.y), (out, y), (back, y), (back, end.y)]
                    yield [(start.right, start.y), *corners, (end.left, end.y)]

    def _free_line_under(self, link: Link, bottom: float, left: float, right: float) -> float:
        """The line above must be free too, or a link would slip between parallel blocks."""
        y = snap(bottom + _STUB)
        blocked = partial(self._obstacles.block_in_the_way, link)
        while box := blocked((left, y), (right, y)) or blocked((left, y - GRID), (right, y - GRID)):
            y = max(y + GRID, snap(box.bottom + _STUB))
            if y > self._boxes[link.target].top:
                break
        return y

    def _may_share(self, one: Link, other: Link) -> bool:
        """A shared segment suggests that each start feeds both ends, so that must be true."""
        if one.both or other.both:
            return one.both and other.both and not {*one[:2]}.isdisjoint(other[:2])
        return other.target in self._targets[one.source] and one.target in self._targets[other.source]
