"""Continuation: tracks a minimiser that moves with time, where a full search at every time would cost too much."""

from collections.abc import Callable, Sequence

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.fuzzy.search import Objective, minimise

_MAX_OFF_CENTRE = 0.3
"""How far from halfway in time, as a share of the interval, a middle column still tests the prediction."""
_LARGE_LOSS = 0.5
"""A test that accepts a value this much worse says nothing about the prediction."""


def minimum_by_continuation(
    objective: Objective,
    box: tuple[Array, Array],
    t: Array,
    known: Indices,
    found: Array,
    search_seeds: Sequence[Array],
    tolerance: float,
    is_as_good: Callable[[Indices, Array, Array], Mask],
) -> Array:
    """The minimiser at every time, (rows, columns, coordinates), from those `found` at the `known` columns.

    Each column is a time of `t`. `known` rises from the first column to the last, and `found` is
    (rows, len(known), coordinates). Between two searched columns the minimiser is predicted as the best of three
    points: the one at either end, and their linear interpolation. Where the ends differ, the middle column is searched
    too, with bisection until `is_as_good(rows, predicted values, searched values)`.

    That test is not trusted where the minimiser reaches a face of the box, where the middle column is near one end in
    time, or where almost any value would pass it. There, bisection goes on until each end's point serves at the other.
    """
    rows, columns = len(found), t.shape[-1]
    t = np.broadcast_to(t, (rows, columns))
    best = np.empty((rows, columns, found.shape[2]))
    best[:, known] = found
    is_searched = np.zeros((rows, columns), dtype=bool)
    is_searched[:, known] = True

    def share(row: Indices, first: Indices, last: Indices, column: Indices) -> Array:
        """(t − t_first) / (t_last − t_first) at the column."""
        span = t[row, last] - t[row, first]
        return floats(np.clip((t[row, column] - t[row, first]) / np.where(span, span, 1), 0, 1))

    def predict(row: Indices, first: Indices, last: Indices, column: Indices) -> Array:
        before, after = best[row, first], best[row, last]
        moving = np.flatnonzero((before != after).any(axis=1))
        if len(moving):
            interpolated = before + share(row, first, last, column)[:, None] * (after - before)
            options = np.stack([before, after, interpolated])[:, moving]
            scores = [objective(row[moving], option, column[moving]) for option in options]
            before[moving] = options[np.argmin(scores, axis=0), np.arange(len(moving))]
        return floats(before)

    def search(row: Indices, column: Indices) -> Array:
        def of_cell(cells: Indices, values: Array, one: Indices | None) -> Array:
            value = objective(row[cells], values, column[cells])
            return value[:, None] if one is None else value

        return minimise(of_cell, box[0][row], box[1][row], 1, search_seeds, tolerance, coarse=True)[:, 0]

    def face(row: Indices, column: Indices) -> Array:
        """By coordinate: −1 on the low face of the box, +1 on the high face, 0 between."""
        return floats(np.select([best[row, column] == end[row] for end in box], [-1, 1]))

    def differ(row: Indices, first: Indices, last: Indices) -> Mask:
        """Whether either end's point will not do at the other end."""
        first_at_first = objective(row, best[row, first], first)
        last_at_first = objective(row, best[row, last], first)
        first_at_last = objective(row, best[row, first], last)
        last_at_last = objective(row, best[row, last], last)
        return ~(is_as_good(row, last_at_first, first_at_first) & is_as_good(row, first_at_last, last_at_last))

    # The intervals that are still to be checked, each as a row and its first and last column.
    row = np.repeat(np.arange(rows), len(known) - 1)
    first = np.tile(known[:-1], rows)
    last = np.tile(known[1:], rows)
    while True:
        is_open = (last - first > 1) & (best[row, first] != best[row, last]).any(axis=1)
        if not is_open.any():
            break
        row, first, last = row[is_open], first[is_open], last[is_open]
        middle = (first + last) // 2
        predicted_point = predict(row, first, last, middle)
        searched_point = search(row, middle)
        predicted = objective(row, predicted_point, middle)
        searched = objective(row, searched_point, middle)
        best[row, middle] = np.where((predicted < searched)[:, None], predicted_point, searched_point)
        is_searched[row, middle] = True

        is_off_centre = np.abs(share(row, first, last, middle) - 0.5) > _MAX_OFF_CENTRE
        is_weak_test = is_off_centre | is_as_good(row, searched + _LARGE_LOSS, searched)
        is_mispredicted = ~is_as_good(row, predicted, np.minimum(predicted, searched))

        # Each interval gives way to its two halves.
        row, first, last = np.tile(row, 2), np.append(first, middle), np.append(middle, last)
        again = np.tile(is_mispredicted, 2)
        changes_face = (face(row, first) != face(row, last)).any(axis=1)
        doubtful = np.flatnonzero((np.tile(is_weak_test, 2) | changes_face) & ~again)
        if len(doubtful):
            again[doubtful] = differ(row[doubtful], first[doubtful], last[doubtful])
        row, first, last = row[again], first[again], last[again]

    # Every other column is predicted from the nearest searched column on either side.
    index = np.arange(columns)
    earlier = np.maximum.accumulate(np.where(is_searched, index, 0), axis=1)
    later = np.minimum.accumulate(np.where(is_searched, index, columns)[:, ::-1], axis=1)[:, ::-1]
    row, column = np.nonzero(~is_searched)
    best[row, column] = predict(row, earlier[row, column], later[row, column], column)
    return best
