"""Finds a way along the grid by A* search, for a link that no plain route will do for."""

import heapq
import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

from fuzzrel.editing.layout import GRID
from fuzzrel_gui.diagram.obstacles import CLEARANCE, Box, Point, Route

_BEND_COST = 3 * GRID
_GREED = 2  # weight of the distance that remains: a somewhat longer route, found much sooner
_MAX_STEPS = 5000

_Port: TypeAlias = tuple[Point, Point]
"""A point on a box's edge, and the first grid line's point outside it."""
_State: TypeAlias = tuple[Point, bool]
"""A point, and whether it was reached vertically."""


def _above(value: float) -> float:
    return float(math.floor(value / GRID) + 1) * GRID


def _below(value: float) -> float:
    return float(math.ceil(value / GRID) - 1) * GRID


def _ports(box: Box, is_outlet: bool, any_side: bool) -> list[_Port]:
    right = (box.right, box.y), (_above(box.right + CLEARANCE), box.y)
    left = (box.left, box.y), (_below(box.left - CLEARANCE - 2), box.y)
    top = (box.x, box.top), (box.x, _below(box.top - CLEARANCE - 2))
    bottom = (box.x, box.bottom), (box.x, _above(box.bottom + CLEARANCE + 2))
    if any_side:
        return [right, left, top, bottom]
    return [right if is_outlet else left]


def _neighbours(point: Point, goal: Point) -> Iterator[Point]:
    """The next grid line each way, or the goal's own line if that comes first."""
    x, y = point
    yield goal[0] if x < goal[0] < _above(x) else _above(x), y
    yield goal[0] if x > goal[0] > _below(x) else _below(x), y
    yield x, goal[1] if y < goal[1] < _above(y) else _above(y)
    yield x, goal[1] if y > goal[1] > _below(y) else _below(y)


def search(start: Box, end: Box, any_side: bool, is_clear: Callable[[Point, Point], bool]) -> Route | None:
    """From the outlet to the inlet or, with `any_side`, between any two sides. None if no way is found soon."""
    goals = {outside: edge for edge, outside in _ports(end, False, any_side) if is_clear(edge, outside)}
    if not goals:
        return None
    queue: list[tuple[float, float, _State, _State]] = []
    for edge, outside in _ports(start, True, any_side):
        if is_clear(edge, outside):
            vertical = edge[0] == outside[0]
            heapq.heappush(queue, (0, 0, (outside, vertical), (edge, vertical)))
    previous: dict[_State, _State] = {}
    while queue and len(previous) < _MAX_STEPS:
        _, cost, state, before = heapq.heappop(queue)
        point, was_vertical = state
        if state in previous or not is_clear(before[0], point):
            continue
        previous[state] = before
        if point in goals:
            points = [goals[point], point]
            while state in previous:
                state = previous[state]
                points.append(state[0])
            return _corners(points[::-1])
        for step in _neighbours(point, (end.x, end.y)):
            vertical = step[0] == point[0]
            if (step, vertical) not in previous and step != before[0]:
                new_cost = cost + math.dist(point, step) + (_BEND_COST if vertical != was_vertical else 0)
                remaining = min([abs(step[0] - x) + abs(step[1] - y) for x, y in goals])
                heapq.heappush(queue, (new_cost + _GREED * remaining, new_cost, (step, vertical), state))
    return None


def _corners(points: Route) -> Route:
    triples = zip(points, points[1:], points[2:], strict=False)
    return [points[0], *(b for a, b, c in triples if a[0] != c[0] and a[1] != c[1]), points[-1]]
