"""Where in the unknowns' α-cuts an average, or a ratio of averages, is least and greatest.

A "position" gives each unknown's place in its cut, from 0 at the low end to 1 at the high end.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from fuzzrel.analysis.availability.averages import Averages
from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import minimise

Figure: TypeAlias = Callable[[Array], Array]
"""Of the averages of A, U and w, which lie along the first axis."""

MAX_GLOBAL = 6
MAX_GLOBAL_IF_COSTLY = 2
"""The most unknowns that are searched together. More are moved one at a time."""

_LAST_STEP = 1e-4
_LAST_STEP_IF_SAMPLED = 0.02
"""Each value tried costs a pass over the sample, and finer steps would only follow its noise."""
_MIN_GAIN = 1e-9
_MAX_ROUNDS = 20


class Extremes(NamedTuple):
    positions: Array
    """(rows, unknowns): a row of `cuts` that is `upper` has the greatest figure."""
    is_local: bool = False
    """Whether the unknowns were moved one at a time, which may miss a better point far away."""


def points_at(unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, positions: Array) -> Array:
    """The points for `Averages`, (rows, unknowns + 1)."""
    return _within(*cuts.box(unknowns), cuts.alpha, positions) if unknowns else cuts.alpha


def _within(low: Array, high: Array, alpha: Array, positions: Array) -> Array:
    values = np.clip((1 - positions) * low + positions * high, low, high)
    return np.hstack([values, np.broadcast_to(alpha, (len(values), 1))])


def extremes(averages: Averages, figure: Figure, cuts: AlphaCuts, rises: Array | None = None) -> Extremes:
    """`rises` is +1 for each unknown that is known to raise the figure, −1 to lower it, and 0 for one to search."""
    rises = np.zeros(len(averages.unknowns)) if rises is None else rises
    positions = 0.5 + np.where(cuts.upper, 0.5, -0.5) * rises
    is_free = (rises == 0) & np.array([unknown not in cuts.pinned for unknown in averages.unknowns], dtype=bool)
    if not is_free.any():
        return Extremes(positions)
    is_costly = averages.rule and (averages.system.is_costly or averages.system.sampled)
    if is_free.sum() <= (MAX_GLOBAL_IF_COSTLY if is_costly else MAX_GLOBAL):
        return Extremes(_global_search(averages, figure, cuts, positions, is_free))
    for side in (cuts.lower, cuts.upper):
        if len(rows := np.flatnonzero(side)):
            positions[rows] = _local_search(averages, figure, cuts.take(rows), positions[rows[0]], is_free)
    return Extremes(positions, is_local=True)


def _score(figure: Figure, averages: Array, upper: Mask) -> Array:
    """To be minimised. An undefined figure is never an extreme."""
    with np.errstate(all="ignore"):
        score = np.where(upper, -1, 1) * np.log(np.clip(figure(averages), 1e-300, 1e300))
    return floats(np.nan_to_num(score, nan=1e3))


def _global_search(averages: Averages, figure: Figure, cuts: AlphaCuts, positions: Array, is_free: Mask) -> Array:
    def objective(rows: Indices, free: Array, columns: Indices | None) -> Array:
        moved = positions[rows]
        moved[:, is_free] = free
        points = points_at(averages.unknowns, cuts.take(rows), moved)
        # Both bounds of a level try the same points.
        distinct, inverse = np.unique(points, axis=0, return_inverse=True)
        score = _score(figure, averages.at(distinct)[:, inverse.ravel()], cuts.upper[rows, 0])
        return score[:, None] if columns is None else score

    low = np.zeros((len(cuts), is_free.sum()))
    found = positions.copy()
    last_step = _LAST_STEP_IF_SAMPLED if averages.system.sampled else _LAST_STEP
    found[:, is_free] = minimise(objective, low, low + 1, 1, tolerance=last_step, coarse=True)[:, 0]
    return found


def _local_search(averages: Averages, figure: Figure, cuts: AlphaCuts, start: Array, is_free: Mask) -> Array:
    """For rows of one bound, by rising level. If the widest cut and a narrow one agree on a corner, all take it."""

    def descent(row: int, position: Array) -> Array:
        return _coordinate_descent(averages, figure, cuts.take(np.array([row])), position, is_free)

    found = np.tile(descent(0, start), (len(cuts), 1))
    narrow = max(int(np.searchsorted(cuts.alpha[:, 0], 1)) - 1, 0)
    is_corner = np.isin(found[0], (0, 0.5, 1)).all()
    if not is_corner or (narrow and not np.array_equal(descent(narrow, found[0]), found[0])):
        for row in range(1, len(cuts)):
            found[row] = descent(row, found[row - 1])
    return found


def _coordinate_descent(averages: Averages, figure: Figure, cut: AlphaCuts, position: Array, is_free: Mask) -> Array:
    """Each unknown tries its ends, its middle and a step each way. Those that gain move together, if that gains too."""
    unknowns, upper = averages.unknowns, cut.upper[0]
    values = partial(_within, *cut.box(unknowns), cut.alpha)
    step, everyone = 0.25, np.arange(len(unknowns))
    for _ in range(_MAX_ROUNDS):
        trials = np.vstack([position, np.outer([0, 1, 0.5], np.ones(len(unknowns))), position - step, position + step])
        trials = np.clip(trials, 0, 1)
        scores = _score(figure, averages.after_moves(values(position)[0], values(trials)), upper)
        gain = np.where(is_free, scores[0] - scores.min(axis=0), 0)
        moved = np.where(gain > _MIN_GAIN, trials[scores.argmin(axis=0), everyone], position)
        has_moved = False
        if (gain > _MIN_GAIN).any():
            # Moves may work against each other, so the better half and the best alone are tried too, also half-way.
            least_gains = floats([0, np.median(gain[gain > _MIN_GAIN]), gain.max()])
            candidates = np.where(gain >= least_gains[:, None], moved, position)
            candidates = np.vstack([candidates, (candidates + position) / 2])
            exact = _score(figure, averages.at(values(candidates)), upper)
            if has_moved := exact.min() < scores[0, 0] - _MIN_GAIN:
                position = candidates[exact.argmin()]
        if not has_moved:
            is_inside = (position > 0) & (position < 1) & (np.ptp(scores, axis=0) > _MIN_GAIN) & is_free
            if not is_inside.any() or step < 0.02:
                break
            step /= 3
    return position
