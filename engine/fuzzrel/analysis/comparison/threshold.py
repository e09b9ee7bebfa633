"""The unknown that decides between two designs, and the values at which the choice turns."""

from collections.abc import Collection

import numpy as np

from fuzzrel.analysis.comparison.difference import Difference
from fuzzrel.analysis.comparison.results import Threshold
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import progress
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput

_SCANNED = 6
"""How many unknowns are looked at closely."""


def find_threshold(difference: Difference, auxiliary: Collection[FuzzyInput]) -> Threshold | None:
    """Each unknown moves alone over its support. Of those that change the sign, the one with most at stake decides.

    The stake is the lesser of the most that A and the most that B can win by.
    """
    unknowns = difference.unknowns
    peak = floats([unknown.number.peak for unknown in unknowns])
    columns = np.flatnonzero([unknown not in auxiliary for unknown in unknowns])
    if not len(columns):
        return None

    def moved(columns: Indices, values: Array) -> Array:
        points = np.tile(peak, (values.size, 1))
        points[np.arange(values.size), np.repeat(columns, values.shape[1])] = values.ravel()
        return difference.at(AlphaCuts.at_peak(values.size), points).reshape(values.shape)

    def stake(found: Array) -> Array:
        return floats(np.minimum(found.max(axis=1), -found.min(axis=1)))

    low, high = floats([unknowns[column].number.support for column in columns]).T
    if len(columns) > _SCANNED:
        kept = np.argsort(-stake(moved(columns, np.column_stack([low, peak[columns], high]))))[:_SCANNED]
        columns, low, high = columns[kept], low[kept], high[kept]
    values = np.linspace(low, high, 9 if difference.is_slow else 65, axis=1)
    progress("Finding the unknown that decides", 0.6)
    found = moved(columns, values)
    best = int(stake(found).argmax())
    if stake(found)[best] <= 0:
        return None

    column, is_tie = columns[best], found[best] == 0
    x, signs = values[best, ~is_tie], np.sign(found[best, ~is_tie])
    turns = np.flatnonzero(np.diff(signs))
    below, above = x[turns], x[turns + 1]
    halvings = 12 if difference.is_slow else 36
    for done in range(halvings):
        progress("Finding the unknown that decides", 0.9 + 0.1 * done / halvings)
        middle = (below + above) / 2
        is_below = np.sign(moved(np.array([column]), middle[None])[0]) == signs[turns]
        below, above = np.where(is_below, middle, below), np.where(is_below, above, middle)
    in_a, in_b = difference.in_a[column], difference.in_b[column]
    crossings = ((below + above) / 2).tolist()
    return Threshold(unknowns[column], "both" if in_a and in_b else "A" if in_a else "B", crossings, bool(signs[0] < 0))
