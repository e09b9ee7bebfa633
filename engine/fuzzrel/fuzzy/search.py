"""Global minimisation over a box by multistart pattern search, for many boxes at once."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from typing import TypeAlias

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint

Objective: TypeAlias = Callable[[Indices, Array, Indices | None], Array]
"""f(rows, points, columns): by point, the value in every column, or in the one column given for each point."""

MAX_UNKNOWNS = 12
"""Past this a search is too large to trust, and callers give an enclosing range instead."""

TOLERANCE = 1e-7
_MIN_GAIN = 1e-10
_REVIEW_ROUNDS = 150
_MAX_ROUNDS = 20 * _REVIEW_ROUNDS
_STARTS = 3
_MAX_EXTRAPOLATION = 4  # in steps
_STEP_REDUCTION = 8
_BATCH = 1 << 16


def minimise(
    objective: Objective,
    low: Array,
    high: Array,
    columns: int,
    search_seeds: Sequence[Array] = (),
    tolerance: float = TOLERANCE,
    coarse: bool = False,
) -> Array:
    """The point of each box at which each column of the objective is least, (rows, columns, coordinates).

    `low` and `high` are the boxes, (rows, coordinates). The objective is evaluated at the corners and at
    low-discrepancy points. A pattern search then descends from the best few local minima among those, and again
    wherever moving one coordinate to a face of the box lowers the value.

    `search_seeds` are further starting points, for features too narrow for the others to find, with NaN in the
    coordinates that do not matter. `tolerance` is the last step, as a share of the box; `coarse` uses fewer points.
    """
    rows, size = low.shape
    width = high - low
    design = start_points(size, coarse)
    candidates: Array = np.broadcast_to(design, (rows, *design.shape))
    if search_seeds:
        seeds = (floats(search_seeds)[None] - low[:, None]) / np.where(width > 0, width, 1)[:, None]
        candidates = np.concatenate([candidates, np.clip(np.nan_to_num(seeds, nan=0.5), 0, 1)], axis=1)

    def from_unit_box(row: Indices, unit: Array) -> Array:
        return floats(np.clip((1 - unit) * low[row] + unit * high[row], low[row], high[row]))

    def evaluate(row: Indices, unit: Array, column: Indices | None) -> Array:
        step = max(1, _BATCH // (columns if column is None else 1))
        parts = []
        for start in range(0, len(row), step):
            checkpoint()
            part = slice(start, start + step)
            parts.append(
                objective(row[part], from_unit_box(row[part], unit[part]), None if column is None else column[part])
            )
        return np.clip(np.nan_to_num(np.concatenate(parts), nan=np.inf), -1e300, 1e300)

    count = candidates.shape[1]
    values = evaluate(np.repeat(np.arange(rows), count), candidates.reshape(-1, size), None)
    values = values.reshape(rows, count, columns).transpose(0, 2, 1).reshape(-1, count)
    # Each pair of a row and a column is one minimisation problem.
    row, column = (index.ravel() for index in np.indices((rows, columns)))

    starts, start_values = _best_local_minima(design, candidates, values, row)

    problem = np.tile(np.arange(len(row)), _STARTS)
    points = starts.reshape(-1, size)
    found = start_values.ravel()
    varies = np.ptp(values, axis=1) > 0
    promising = np.flatnonzero(np.isfinite(found) & varies[problem])

    def value_for(starts: Indices, k: Indices, unit: Array) -> Array:
        which = problem[starts[k]]
        return evaluate(row[which], unit, column[which])

    points[promising], found[promising] = _pattern_search(
        partial(value_for, promising), points[promising], found[promising], tolerance
    )
    best = found.reshape(_STARTS, -1).argmin(axis=0) * len(row) + np.arange(len(row))
    active = np.intersect1d(best, promising)
    for _ in range(2 * size if size > 1 else 0):
        if not len(active):
            break
        on_face, value = _best_move_to_face(partial(value_for, active), points[active])
        gains = value < found[active] - _MIN_GAIN
        active = active[gains]
        if len(active):
            points[active], found[active] = _pattern_search(
                partial(value_for, active), on_face[gains], value[gains], tolerance
            )
    return from_unit_box(row, points[best]).reshape(rows, columns, size)


def _best_move_to_face(f: Callable[[Indices, Array], Array], x: Array) -> tuple[Array, Array]:
    """The best point that differs from x by setting one coordinate to 0 or 1, and its value.

    x is (points, coordinates). f takes the indices of points and their new positions.
    """
    count, size = x.shape
    axis, end = np.divmod(np.arange(2 * size), 2)
    points = np.where(axis[:, None] == np.arange(size), end[:, None], x[:, None])
    values = np.full((count, 2 * size), np.inf)
    is_new = x[:, axis] != end
    values[is_new] = f(np.nonzero(is_new)[0], points[is_new])
    pick = np.arange(count), values.argmin(axis=1)
    return points[pick], values[pick]


@cache
def start_points(size: int, coarse: bool = False) -> Array:
    """Space-filling points of the unit box in d = `size` dimensions, (points, d).

    They are the corners and the additive recurrence xₙⱼ = (1/2 + n / φʲ) mod 1, where φ^(d + 1) = φ + 1.
    """
    if size == 1:
        return np.linspace(0, 1, 7 if coarse else 25)[:, None]
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (size + 1))
    count = 8 * size if coarse else 32 + 12 * size
    interior = (0.5 + np.arange(count)[:, None] / ratio ** np.arange(1, size + 1)) % 1
    corners = floats(list(product((0, 1), repeat=size))) if size <= 6 else np.round(interior)
    # Stretching puts a share of the points on the faces, where most extremes lie.
    return np.vstack([corners, np.clip(1.3 * interior - 0.15, 0, 1)])


def _best_local_minima(design: Array, candidates: Array, values: Array, row: Indices) -> tuple[Array, Array]:
    """The best candidates that none of their 2d nearest neighbours beats, and their values.

    `candidates` is (rows, points, d) and begins with `design`; `values` is (problems, points); `row` is each
    problem's row. The results are (starts, problems, d) and (starts, problems). Where there are too few local
    minima, the value is infinite.
    """
    size = candidates.shape[2]
    squared_distance = np.square(design[:, None] - design[None]).sum(axis=2)
    design_size = len(squared_distance)
    neighbours = np.argsort(squared_distance, axis=1)[:, 1 : 2 * size + 1]
    remaining = values.copy()
    for neighbour in neighbours.T:
        is_beaten = values[:, neighbour] < values[:, :design_size]
        remaining[:, :design_size][is_beaten] = np.inf
    chosen = np.argsort(remaining, axis=1, kind="stable")[:, :_STARTS].T
    return candidates[row, chosen].copy(), remaining[np.arange(len(row)), chosen]


def _pattern_search(
    f: Callable[[Indices, Array], Array], x: Array, value: Array, tolerance: float
) -> tuple[Array, Array]:
    """Descends in the unit box from each x, (points, coordinates), and returns the final points and values.

    Each round tries a step h each way along each axis. With the changes Δ₊ and Δ₋ that those make, it then tries
    the vertex of the parabola through them, x + h (Δ₋ − Δ₊) / (2 (Δ₊ + Δ₋)), and moves along the recent direction.

    A descent ends when its step is below `tolerance`, or when it has gained less than that in many rounds. One that
    is still gaining at the last round is refused, since its value would pass for the extreme.
    """
    count, size = x.shape
    axes = np.vstack([np.eye(size), -np.eye(size)])
    step = np.full(count, tolerance * 10)  # a first tiny probe settles the usual case, a corner, at once
    trailing, at_last_review = x.copy(), value.copy()
    active = np.arange(count)

    def evaluate(points: Array) -> Array:
        return f(np.repeat(active, points.shape[1]), points.reshape(-1, size)).reshape(points.shape[:2])

    for round_ in range(_MAX_ROUNDS):
        if not len(active):
            break
        here, current, h = x[active], value[active], step[active]
        points = np.clip(here[:, None] + h[:, None, None] * axes, 0, 1)
        values = evaluate(points)
        if round_ == 0:
            active = active[values.min(axis=1) < current]
            step[:] = 0.04 if size == 1 else 0.15
            continue
        up = values[:, :size] - current[:, None]
        down = values[:, size:] - current[:, None]
        with np.errstate(all="ignore"):
            vertex = np.where(up + down > 0, (down - up) / (2 * (up + down)), _MAX_EXTRAPOLATION * np.sign(down - up))
        newton = h[:, None] * np.clip(np.nan_to_num(vertex), -_MAX_EXTRAPOLATION, _MAX_EXTRAPOLATION)
        moves = [newton]
        if size > 1:
            moves += [newton / 2, newton + here - trailing[active], 2 * (here - trailing[active])]
        extrapolated = np.clip(here[:, None] + np.stack(moves, axis=1), 0, 1)
        points = np.hstack([points, extrapolated])
        values = np.hstack([values, evaluate(extrapolated)])
        pick = np.arange(len(active)), values.argmin(axis=1)
        gain = current - values[pick]
        better = gain > 0
        trailing[active] = (trailing[active] + here) / 2
        x[active[better]] = points[pick][better]
        value[active[better]] = values[pick][better]
        moved = np.abs(points[pick] - here).max(axis=1)
        reduced = h / _STEP_REDUCTION
        step[active] = np.where(gain > _MIN_GAIN, np.clip(moved, reduced, 0.5), reduced)
        flat = np.maximum(np.abs(up), np.abs(down)).max(axis=1) < _MIN_GAIN
        active = active[(step[active] > tolerance) & ~flat]
        if round_ % _REVIEW_ROUNDS == 0:
            active = active[at_last_review[active] - value[active] > tolerance]
            at_last_review = value.copy()
    if len(active):
        cause = f"the search for the extremes over {size} unknowns does not settle; make some of them exact or narrower"
        raise refusal((), cause)
    return x, value
