"""Finds the bounds of a model for which a new value of the inputs costs much, and a new time little.

It is a compass search whose steps are powers of 2. The searches at all times then meet the same few points.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.bound_search import search_objective
from fuzzrel.modelling.model import ComponentModel, Survival

MAX_LATTICE_UNKNOWNS = 6

_STARTS = 3
_TOLERANCE = 5e-6
"""The gain in the log-odds that may be left."""
_CERTAIN = 140.0
"""Log-odds beyond this are not accurate enough to search."""
# Steps, as shares of the box.
_PROBE = 2.0**-9
_LONGEST_LAST_STEP = 2.0**-6
_SHORTEST_STEP = 2.0**-14


def lattice_bounds(model: ComponentModel, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, t: Array) -> Survival:
    """The bounds of R, (rows, times), by a search over `unknowns` from the best few local extremes of a lattice."""
    size, columns = len(unknowns), t.shape[-1]
    low, high = cuts.box(unknowns)
    objective = search_objective(model, unknowns, cuts, t)

    def evaluate(row: Indices, x: Array, column: Indices | None) -> Array:
        checkpoint()
        # Just off the middle, where an auxiliary input stands for the best fit.
        x = x + 1e-9 * x * (1 - x)
        values = np.clip((1 - x) * low[row] + x * high[row], low[row], high[row])
        return objective(row, values, column)

    intervals = {1: 8, 2: 4, 3: 2}.get(size, 1)
    design = floats(list(product(np.linspace(0, 1, intervals + 1), repeat=size)))
    row = np.repeat(np.arange(len(cuts)), len(design))
    by_point = evaluate(row, np.tile(design, (len(cuts), 1)), None).reshape(len(cuts), len(design), columns)
    # A cell is one row at one time.
    values = by_point.transpose(0, 2, 1).reshape(-1, len(design))
    best = values.min(axis=1)
    is_open = (np.ptp(values, axis=1) > _TOLERANCE / 100) & (np.abs(best) < _CERTAIN)

    local_minima = values.copy()
    for point, x in enumerate(design):
        neighbours = np.abs(design - x).sum(axis=1) < 1.01 / intervals
        local_minima[values[:, neighbours].min(axis=1) < values[:, point], point] = np.inf
    starts = np.argsort(local_minima, axis=1)[:, :_STARTS]
    cell, rank = np.nonzero(np.isfinite(np.take_along_axis(local_minima, starts, axis=1)) & is_open[:, None])
    x, value = design[starts[cell, rank]], values[cell, starts[cell, rank]]

    axes = np.vstack([np.eye(size), -np.eye(size)])

    def poll(active: Indices, step: Array) -> tuple[Array, Array]:
        """The points a step away along each axis, (active, 2 · size, size), and the rise to each; NaN outside."""
        points = np.clip(x[active, None] + step[..., None] * axes, 0, 1)
        rise = np.full(points.shape[:2], np.nan)
        which, axis = np.nonzero((points != x[active, None]).any(axis=2))
        if len(which):
            row, column = np.divmod(cell[active[which]], columns)
            rise[which, axis] = evaluate(row, points[which, axis], column) - value[active[which]]
        return points, rise

    shortest = np.tile([_resolution(model, unknown) for unknown in unknowns], 2)
    step = np.full(len(cell), 0.5 / intervals)
    active = np.arange(len(cell))
    while len(active):
        # On a face, a short probe shows whether to leave it. That settles the usual case, a corner, at once.
        on_face = np.tile((x[active] == 0) | (x[active] == 1), 2)
        steps = np.maximum(np.where(on_face, np.minimum(step[active, None], _PROBE), step[active, None]), shortest)
        points, rise = poll(active, steps)
        pick = np.arange(len(active)), np.nan_to_num(rise).argmin(axis=1)
        moves = np.nan_to_num(rise[pick]) < -_TOLERANCE / 1000
        leaves_face = np.flatnonzero(moves & on_face[pick] & (step[active] > steps[pick]))
        if len(leaves_face):
            # It leaves by a whole step, or not yet, so as to stay on the coarser lattice.
            only = np.arange(2 * size) == pick[1][leaves_face, None]
            points[leaves_face], rise[leaves_face] = poll(active[leaves_face], only * step[active[leaves_face], None])
            moves[leaves_face] = rise[pick][leaves_face] < 0
        x[active[moves]] = points[pick][moves]
        value[active[moves]] += rise[pick][moves]

        # The parabola through the rises Δ₊ and Δ₋ promises the gain (Δ₊ − Δ₋)² / (8 (Δ₊ + Δ₋)).
        up, down = np.hsplit(rise, 2)
        gains = np.where(steps[:, :size] > shortest[:size], (up - down) ** 2 / (8 * np.abs(up + down) + 1e-300), 0)
        is_fine = (step[active] <= _LONGEST_LAST_STEP) & (np.nansum(gains, axis=1) < _TOLERANCE)
        goes_on = moves | ~(is_fine | on_face.all(axis=1))
        goes_on[leaves_face] = True
        step[active[~moves]] /= 2
        active = active[goes_on & (step[active] >= _SHORTEST_STEP)]

    np.minimum.at(best, cell, value)
    log_odds = np.where(cuts.upper, -1, 1) * best.reshape(len(cuts), columns)
    with np.errstate(over="ignore"):
        return Survival(1 / (1 + np.exp(-log_odds)), 1 / (1 + np.exp(log_odds)))


def _resolution(model: ComponentModel, unknown: FuzzyInput) -> float:
    """The shortest step. An auxiliary input goes round a polygon, which is no finer than this."""
    return 2.0**-7 if unknown in model.auxiliary_inputs else _SHORTEST_STEP
