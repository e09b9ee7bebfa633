"""The least value of a function over a box, for many boxes at once."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from typing import TypeAlias

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint

Objective: TypeAlias = Callable[[Indices, Array, Indices | None], Array]
"""f(rows, points, columns): by point, the value in every column, or in the one column given for each point."""

MAX_UNKNOWNS = 12
"""Past this a search is too large to trust, and callers give an enclosing range instead."""

_FINEST_STEP = 1e-7
_NO_GAIN = 1e-10
_MAX_ROUNDS = 150
_STARTS = 3
_BATCH = 1 << 16


def minimise(
    objective: Objective,
    low: Array,
    high: Array,
    columns: int,
    search_seeds: Sequence[Array] = (),
    finest: float = _FINEST_STEP,
    coarse: bool = False,
) -> Array:
    """Where each row's box [low, high] has its least value, by row, column and coordinate.

    The box is covered by its corners and a low-discrepancy cloud; a pattern search then descends from
    the best few points that lie apart, and again wherever moving one coordinate to an end gains.
    `search_seeds` join the cloud: they mark features too narrow for it to see, with NaN in the coordinates
    that do not matter. `finest` is the last step, as a share of the box.
    """
    rows, size = low.shape
    width = high - low
    spread = start_points(size, coarse)
    cloud: Array = np.broadcast_to(spread, (rows, *spread.shape))
    if search_seeds:
        marks = (floats(search_seeds)[None] - low[:, None]) / np.where(width > 0, width, 1)[:, None]
        cloud = np.concatenate([cloud, np.clip(np.nan_to_num(marks, nan=0.5), 0, 1)], axis=1)

    def place(row: Indices, unit: Array) -> Array:
        return floats(np.clip((1 - unit) * low[row] + unit * high[row], low[row], high[row]))

    def evaluate(row: Indices, unit: Array, column: Indices | None) -> Array:
        step = max(1, _BATCH // (columns if column is None else 1))
        parts = []
        for start in range(0, len(row), step):
            checkpoint()
            part = slice(start, start + step)
            parts.append(objective(row[part], place(row[part], unit[part]), None if column is None else column[part]))
        return np.clip(np.nan_to_num(np.concatenate(parts), nan=np.inf), -1e300, 1e300)

    count = cloud.shape[1]
    values = evaluate(np.repeat(np.arange(rows), count), cloud.reshape(-1, size), None)
    values = values.reshape(rows, count, columns).transpose(0, 2, 1).reshape(-1, count)
    row, column = (index.ravel() for index in np.indices((rows, columns)))

    starts, start_values = _spread_starts(spread, cloud, values, row)

    problem = np.tile(np.arange(len(row)), _STARTS)
    points, found = starts.reshape(-1, size), start_values.ravel()
    worth = np.flatnonzero(np.isfinite(found) & (np.ptp(values, axis=1) > 0)[problem])

    def value_for(starts: Indices, k: Indices, unit: Array) -> Array:
        return evaluate(row[problem[starts[k]]], unit, column[problem[starts[k]]])

    points[worth], found[worth] = _descend(partial(value_for, worth), points[worth], found[worth], finest)
    best = found.reshape(_STARTS, -1).argmin(axis=0) * len(row) + np.arange(len(row))
    live = np.intersect1d(best, worth)
    for _ in range(2 * size if size > 1 else 0):
        if not len(live):
            break
        leapt, value = _to_an_end(partial(value_for, live), points[live])
        gains = value < found[live] - _NO_GAIN
        if len(live := live[gains]):
            points[live], found[live] = _descend(partial(value_for, live), leapt[gains], value[gains], finest)
    return place(row, points[best]).reshape(rows, columns, size)


def _to_an_end(f: Callable[[Indices, Array], Array], x: Array) -> tuple[Array, Array]:
    """The best of the points that differ from each x in one coordinate, which is 0 or 1 there; and its value."""
    count, size = x.shape
    axis, end = np.divmod(np.arange(2 * size), 2)
    points = np.where(axis[:, None] == np.arange(size), end[:, None], x[:, None])
    values, is_new = np.full((count, 2 * size), np.inf), x[:, axis] != end
    values[is_new] = f(np.nonzero(is_new)[0], points[is_new])
    pick = np.arange(count), values.argmin(axis=1)
    return points[pick], values[pick]


@cache
def start_points(size: int, coarse: bool = False) -> Array:
    """Points of the unit box: corners, and the additive recurrence on the generalised golden ratio."""
    if size == 1:
        return np.linspace(0, 1, 7 if coarse else 25)[:, None]
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (size + 1))
    inner = (0.5 + np.arange(8 * size if coarse else 32 + 12 * size)[:, None] / ratio ** np.arange(1, size + 1)) % 1
    corners = floats(list(product((0, 1), repeat=size))) if size <= 6 else np.round(inner)
    # Stretching puts a share of the points on the faces, where most extremes lie.
    return np.vstack([corners, np.clip(1.3 * inner - 0.15, 0, 1)])


def _spread_starts(spread: Array, cloud: Array, values: Array, row: Indices) -> tuple[Array, Array]:
    """The best points that none of their neighbours beats. Where there are too few, the value is infinite."""
    size = cloud.shape[2]
    apart = np.square(spread[:, None] - spread[None]).sum(axis=2)
    own = len(apart)
    near = np.argsort(apart, axis=1)[:, 1 : 2 * size + 1]
    left = values.copy()
    for neighbour in near.T:
        left[:, :own][values[:, neighbour] < values[:, :own]] = np.inf
    chosen = np.argsort(left, axis=1, kind="stable")[:, :_STARTS].T
    return cloud[row, chosen].copy(), left[np.arange(len(row)), chosen]


def _descend(f: Callable[[Indices, Array], Array], x: Array, value: Array, finest: float) -> tuple[Array, Array]:
    """Pattern search in the unit box: a step each way along each axis, then the moves that those suggest."""
    count, size = x.shape
    axes = np.vstack([np.eye(size), -np.eye(size)])
    step = np.full(count, finest * 10)  # a first tiny probe settles the usual case, a corner, at once
    before = x.copy()
    live = np.arange(count)

    def tried(points: Array) -> Array:
        return f(np.repeat(live, points.shape[1]), points.reshape(-1, size)).reshape(points.shape[:2])

    for round_ in range(_MAX_ROUNDS):
        if not len(live):
            break
        here, level, h = x[live], value[live], step[live]
        points = np.clip(here[:, None] + h[:, None, None] * axes, 0, 1)
        values = tried(points)
        if round_ == 0:
            live = live[values.min(axis=1) < level]
            step[:] = 0.04 if size == 1 else 0.15
            continue
        up, down = values[:, :size] - level[:, None], values[:, size:] - level[:, None]
        with np.errstate(all="ignore"):
            vertex = np.where(up + down > 0, (down - up) / (2 * (up + down)), 4 * np.sign(down - up))
        newton = h[:, None] * np.clip(np.nan_to_num(vertex), -4, 4)
        moves = [newton] if size == 1 else [newton, newton / 2, newton + here - before[live], 2 * (here - before[live])]
        leaps = np.clip(here[:, None] + np.stack(moves, axis=1), 0, 1)
        points, values = np.hstack([points, leaps]), np.hstack([values, tried(leaps)])
        pick = np.arange(len(live)), values.argmin(axis=1)
        gain = level - values[pick]
        better = gain > 0
        before[live] = (before[live] + here) / 2
        x[live[better]], value[live[better]] = points[pick][better], values[pick][better]
        moved = np.abs(points[pick] - here).max(axis=1)
        step[live] = np.where(gain > _NO_GAIN, np.clip(moved, h / 8, 0.5), h / 8)
        flat = np.maximum(np.abs(up), np.abs(down)).max(axis=1) < _NO_GAIN
        live = live[(step[live] > finest) & ~flat]
    return x, value
