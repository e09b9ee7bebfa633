"""Finds a model's bounds by search, for the fuzzy inputs in which R is not monotone."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, evenly, floats
from fuzzrel.core.errors import Problem
from fuzzrel.fuzzy.continuation import minimum_by_continuation
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import TOLERANCE, Objective, minimise, start_points
from fuzzrel.modelling.model import ComponentModel, Survival

MAX_CORNER_UNKNOWNS = 3
"""Up to this many unknowns, it pays to try the corners of their box before a search."""

_ROUNDING = 1e-11
_MAX_PROBED_UNKNOWNS = 6
_PROBE = 1e-4
"""A step inwards from a corner, as a share of the box."""
_BISECTIONS = 4

# For a costly model: the last step of a search, as a share of the box, and the loss allowed in the log-odds.
_COSTLY_STEP = 3e-4
_COSTLY_TOLERANCE = 2e-5


def seeds_among(model: ComponentModel, unknowns: Sequence[FuzzyInput]) -> list[Array]:
    """The model's distinct search seeds as points, (len(unknowns),), with NaN where a seed gives no value."""
    seeds = [seed for seed in model.search_seeds if not seed.keys().isdisjoint(unknowns)]
    points = [floats([seed.get(unknown, np.nan) for unknown in unknowns]) for seed in seeds]
    return list({point.tobytes(): point for point in points}.values())


def _pinned_bounds(
    model: ComponentModel,
    unknowns: Sequence[FuzzyInput],
    cuts: AlphaCuts,
    t: Array,
    rows: Indices,
    values: Array,
    columns: Indices | None,
) -> Survival:
    """R and Q with `unknowns` fixed at `values`, (points, unknowns), each point in its row of `cuts`.

    The result is (points, times), or (points, 1) if `columns` picks one time for each point.
    """
    times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
    if columns is not None:
        when = times[rows, columns, None]
    elif t.ndim == 1:
        when = t  # the same for every row
    else:
        when = times[rows]
    r, q = model.bounds(cuts.take(rows).pin(unknowns, values), when)
    return Survival(*(np.broadcast_to(part, (len(rows), when.shape[-1])) for part in (r, q)))


def search_objective(model: ComponentModel, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, t: Array) -> Objective:
    """The function to minimise: log(R / Q) in the rows of a lower bound, and its negative in those of an upper."""

    def objective(rows: Indices, values: Array, columns: Indices | None) -> Array:
        survival = _pinned_bounds(model, unknowns, cuts, t, rows, values, columns)
        log_odds = np.where(cuts.upper[rows], -1, 1) * survival.log_odds()
        return floats(log_odds if columns is None else log_odds[:, 0])

    return objective


def searched_bounds(
    model: ComponentModel, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, t: Array, last_step: float = TOLERANCE
) -> Survival:
    """The bounds of R, (rows, times), by a search over `unknowns`.

    With those fixed, `model.bounds` must need no search for the other fuzzy inputs.
    """
    shape = (len(cuts), t.shape[-1])
    seeds = seeds_among(model, unknowns)
    rows, columns = (index.ravel() for index in np.indices(shape))
    objective = search_objective(model, unknowns, cuts, t)
    if model.is_costly:
        # The first time is often 0, where all values are alike and the search learns nothing.
        every_column = np.arange(shape[1])
        searched_columns = np.union1d(evenly(every_column, max(8, shape[1] // 12)), every_column[:2])
        at_searched_columns = search_objective(model, unknowns, cuts, t[..., searched_columns])
        box = cuts.box(unknowns)
        found = minimise(at_searched_columns, *box, len(searched_columns), seeds, _COSTLY_STEP, coarse=True)
        best = minimum_by_continuation(objective, box, t, searched_columns, found, seeds, _COSTLY_STEP, _is_as_good)
    else:
        best = minimise(objective, *cuts.box(unknowns), shape[1], seeds, last_step)
    r, q = _pinned_bounds(model, unknowns, cuts, t, rows, best.reshape(len(rows), -1), columns)
    return Survival(r.reshape(shape), q.reshape(shape))


def scanned_bounds(model: ComponentModel, unknown: FuzzyInput, cuts: AlphaCuts, t: Array, count: int) -> Survival:
    """`searched_bounds` for one unknown and times that all rows share: a scan of `count` values, and then bisection.

    With the unknown pinned, R must not depend on which bound a row asks for.
    The values crowd towards the ends of the cut, so an extreme that the scan finds at an end needs no closer look.
    """
    low, high = cuts.of(unknown)

    def at(rows: Indices, position: Array, columns: Indices | None) -> Survival:
        share = (1 - np.cos(np.pi * position[:, None] / (count - 1))) / 2
        return _pinned_bounds(model, [unknown], cuts, t, rows, (1 - share) * low[rows] + share * high[rows], columns)

    sign = np.where(cuts.upper, -1, 1)
    # The lower and the upper bound at one level share their scan.
    levels = np.hstack([cuts.alpha, *cuts.pinned.values()])
    _, distinct, level = np.unique(levels, axis=0, return_index=True, return_inverse=True)
    scan = at(np.repeat(distinct, count), np.tile(floats(np.arange(count)), len(distinct)), None)
    scan = Survival(*(part.reshape(len(distinct), count, -1) for part in scan))
    log_odds, level = scan.log_odds(), level.ravel()
    best = np.where(cuts.upper, log_odds.argmax(axis=1)[level], log_odds.argmin(axis=1)[level])
    r, q = (part[level[:, None], best, np.arange(len(t))] for part in scan)
    rows, columns = np.nonzero((best > 0) & (best < count - 1))
    position = floats(best[rows, columns])
    for step in 0.5 ** np.arange(1, _BISECTIONS + 1) if len(rows) else ():
        tried = np.concatenate([position - step, position + step])
        near = at(np.tile(rows, 2), tried, np.tile(columns, 2))
        three = Survival(
            *(np.vstack([old[rows, columns], new.reshape(2, -1)]) for old, new in zip((r, q), near, strict=True))
        )
        choice = (sign[rows, 0] * three.log_odds()).argmin(axis=0)
        r[rows, columns], q[rows, columns] = (np.choose(choice, part) for part in three)
        position += step * floats([0, -1, 1])[choice]
    return Survival(r, q)


def searched_from_corners(model: ComponentModel, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, t: Array) -> Survival:
    """`searched_bounds` for a model that `favours_corners`.

    The best corner of the box stands, unless a small step inwards or one of a spread of inner points beats it.
    Only there is a search made.
    """
    size, shape = len(unknowns), (len(cuts), t.shape[-1])
    if size > _MAX_PROBED_UNKNOWNS or t.ndim > 1 or seeds_among(model, unknowns):
        return searched_bounds(model, unknowns, cuts, t)
    low, high = cuts.box(unknowns)
    sign = np.where(cuts.upper, -1, 1)

    def at(position: Array) -> Survival:
        r, q = model.bounds(cuts.pin(unknowns, np.clip((1 - position) * low + position * high, low, high)), t)
        return Survival(np.broadcast_to(r, shape), np.broadcast_to(q, shape))

    corners = floats(list(product((0, 1), repeat=size)))
    r, q, least, best = np.zeros(shape), np.zeros(shape), np.full(shape, np.inf), np.zeros(shape, dtype=int)
    for index, corner in enumerate(corners):
        found = at(corner)
        is_better = (score := sign * found.log_odds()) < least - _ROUNDING
        r[is_better], q[is_better], least[is_better] = found.r[is_better], found.q[is_better], score[is_better]
        best[is_better] = index
    steps = [np.abs(corners[index] - step) for index in np.unique(best) for step in _PROBE * np.eye(size)]
    inner = [point for point in start_points(size, coarse=True) if not np.isin(point, (0, 1)).all()]
    is_open = np.zeros(shape, dtype=bool)
    for position in (*steps, *inner):
        is_open |= sign * at(position).log_odds() < least - 10 * _ROUNDING
    if is_open.any():
        rows, columns = np.nonzero(is_open)
        found = searched_bounds(model, unknowns, cuts.take(rows), t[columns, None])
        is_better = (sign[rows] * found.log_odds())[:, 0] < least[rows, columns]
        cells = rows[is_better], columns[is_better]
        r[cells], q[cells] = found.r[is_better, 0], found.q[is_better, 0]
    return Survival(r, q)


def searched_within(
    enclosure: Survival, model: ComponentModel, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, t: Array
) -> Survival:
    """`searched_bounds`, given bounds that enclose them. Where a corner of the box attains those, none is searched."""
    if len(unknowns) > MAX_CORNER_UNKNOWNS:
        return searched_bounds(model, unknowns, cuts, t)
    shape = (len(cuts), t.shape[-1])
    r, q = (np.broadcast_to(part, shape).copy() for part in enclosure)
    log_odds, is_open = enclosure.log_odds(), np.ones(shape, dtype=bool)
    for corner in cuts.corners(unknowns):
        is_open &= ~(np.abs(model.bounds(cuts.pin(unknowns, corner), t).log_odds() - log_odds) < _ROUNDING)
        if not is_open.any():
            return Survival(r, q)
    rows, columns = np.flatnonzero(is_open.any(axis=1)), np.flatnonzero(is_open.any(axis=0))
    cells = np.ix_(rows, columns)
    times = t[columns] if t.ndim == 1 else np.broadcast_to(t, shape)[cells]
    r[cells], q[cells] = searched_bounds(model, unknowns, cuts.take(rows), times)
    return Survival(r, q)


def _is_as_good(_: Indices, guessed: Array, searched: Array) -> Mask:
    return guessed - searched < _COSTLY_TOLERANCE


def enclosure_warning(place: tuple[str | int, ...], what: str, count: int) -> Problem:
    cause = f"{count} unknowns would have to be searched together, so {what} encloses the true one and may be wider"
    return Problem(place, cause)
