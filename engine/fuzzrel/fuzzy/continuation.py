"""Follows a least point that moves with time, where a full search at every time would cost too much."""

from collections.abc import Callable, Sequence

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.fuzzy.search import Objective, minimise


def minimum_by_continuation(
    objective: Objective,
    box: tuple[Array, Array],
    t: Array,
    known: Indices,
    found: Array,
    search_seeds: Sequence[Array],
    finest: float,
    is_as_good: Callable[[Indices, Array, Array], Mask],
) -> Array:
    """The least point by row, column and coordinate, from those `found` at the `known` columns, first to last.

    Between two searched columns the point is taken to stay, to leap, or to move evenly. Where their points differ,
    the middle column is searched too, and the halves likewise until `is_as_good(rows, guessed, searched values)`.
    That test is not trusted where the path meets a face of the box, where the middle column is near one end in time,
    or where almost any value would pass it.
    """
    rows, columns = len(found), t.shape[-1]
    t = np.broadcast_to(t, (rows, columns))
    best, is_searched = np.empty((rows, columns, found.shape[2])), np.zeros((rows, columns), dtype=bool)
    best[:, known], is_searched[:, known] = found, True

    def share(row: Indices, first: Indices, last: Indices, column: Indices) -> Array:
        span = t[row, last] - t[row, first]
        return floats(np.clip((t[row, column] - t[row, first]) / np.where(span, span, 1), 0, 1))

    def guess(row: Indices, first: Indices, last: Indices, column: Indices) -> Array:
        before, after = best[row, first], best[row, last]
        if len(moves := np.flatnonzero((before != after).any(axis=1))):
            even = before + share(row, first, last, column)[:, None] * (after - before)
            options = np.stack([before, after, even])[:, moves]
            scores = [objective(row[moves], option, column[moves]) for option in options]
            before[moves] = options[np.argmin(scores, axis=0), np.arange(len(moves))]
        return floats(before)

    def search(row: Indices, column: Indices) -> Array:
        def of_cell(cells: Indices, values: Array, one: Indices | None) -> Array:
            value = objective(row[cells], values, column[cells])
            return value[:, None] if one is None else value

        return minimise(of_cell, box[0][row], box[1][row], 1, search_seeds, finest, coarse=True)[:, 0]

    def face(row: Indices, column: Indices) -> Array:
        return floats(np.select([best[row, column] == end[row] for end in box], [-1, 1]))

    def differ(row: Indices, first: Indices, last: Indices) -> Mask:
        """Whether either end's point will not do at the other end."""
        pairs = [[objective(row, best[row, own], at) for own in (first, last)] for at in (first, last)]
        return ~(is_as_good(row, *pairs[0][::-1]) & is_as_good(row, *pairs[1]))

    row, first, last = np.repeat(np.arange(rows), len(known) - 1), np.tile(known[:-1], rows), np.tile(known[1:], rows)
    while (is_open := (last - first > 1) & (best[row, first] != best[row, last]).any(axis=1)).any():
        row, first, last = row[is_open], first[is_open], last[is_open]
        middle = (first + last) // 2
        points = guess(row, first, last, middle), search(row, middle)
        guessed, searched = (objective(row, point, middle) for point in points)
        best[row, middle], is_searched[row, middle] = np.where((guessed < searched)[:, None], *points), True
        is_weak = (np.abs(share(row, first, last, middle) - 0.5) > 0.3) | is_as_good(row, searched + 0.5, searched)
        again = np.tile(~is_as_good(row, guessed, np.minimum(guessed, searched)), 2)
        row, first, last = np.tile(row, 2), np.append(first, middle), np.append(middle, last)
        is_doubtful = np.tile(is_weak, 2) | (face(row, first) != face(row, last)).any(axis=1)
        if len(some := np.flatnonzero(is_doubtful & ~again)):
            again[some] = differ(row[some], first[some], last[some])
        row, first, last = row[again], first[again], last[again]

    index = np.arange(columns)
    earlier = np.maximum.accumulate(np.where(is_searched, index, 0), axis=1)
    later = np.minimum.accumulate(np.where(is_searched, index, columns)[:, ::-1], axis=1)[:, ::-1]
    row, column = np.nonzero(~is_searched)
    best[row, column] = guess(row, earlier[row, column], later[row, column], column)
    return best
