"""Replaces a life distribution that is costly to evaluate by a table, so that convolutions need not be nested.

The log-odds log(R / Q) is interpolated by piecewise Chebyshev polynomials in u = log t.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import chebyshev

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.modelling.model import Survival
from fuzzrel.models.standby.convolution import DEGREE, FLOORS, NODES, Life

_TOLERANCE = 1e-5
_BREAKS = floats([-700, -150, -40, -12, -3, 3, 7, 11, 15, 22, 40, 700])
"""The ends of the first panels, in u."""
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE)).T
_CERTAIN_LOG_ODDS = 745.0
"""So large that Q, or for its negative R, comes out as 0."""
_MAX_PANELS = 300
_MIN_WIDTH = 1e-10
_KEY_STRIDE = 2048.0
"""More than the range of u, so that row · stride + u sorts by row and then by u."""


def tabulate(life: Life, rows: int) -> list[Array]:
    """A table for each row, with one line for each panel, in order: start, stop and the Chebyshev coefficients.

    Panels are bisected until their last two coefficients are within the tolerance.
    """
    # These have one entry for each unfinished panel.
    row = np.repeat(np.arange(rows), len(_BREAKS) - 1)
    start, stop = np.tile(_BREAKS[:-1], rows), np.tile(_BREAKS[1:], rows)
    at_breaks = life(np.arange(rows), np.tile(np.exp(_BREAKS), (rows, 1))).log_odds()
    at_start, at_stop = at_breaks[:, :-1].ravel(), at_breaks[:, 1:].ravel()

    r_floor, q_floor = FLOORS
    finished = []
    while len(row):
        # The log-odds only falls, so a panel whose ends are equal, or beyond a floor, needs no evaluation.
        values = np.linspace(at_start, at_stop, len(NODES), axis=1)
        is_certain = (at_stop > -np.log(q_floor)) | (at_start < np.log(r_floor))
        values[is_certain] = np.sign(at_start[is_certain, None]) * _CERTAIN_LOG_ODDS
        varying = np.flatnonzero(~is_certain & (at_start - at_stop > _TOLERANCE))
        if len(varying):
            u = start[varying, None] + (stop - start)[varying, None] * (NODES[1:-1] + 1) / 2
            values[varying, 1:-1] = life(row[varying], np.exp(u)).log_odds()
        coefficients = values @ _TO_COEFFICIENTS

        tolerance = _TOLERANCE * np.where(at_start < -20, 100, 1)  # a tiny R needs fewer digits
        is_inaccurate = np.abs(coefficients[:, -2:]).sum(axis=1) > tolerance
        bisect = is_inaccurate & (stop - start > _MIN_WIDTH) & (np.bincount(row, is_inaccurate)[row] < _MAX_PANELS)
        # An inaccurate panel that cannot be bisected, as at a jump, becomes a constant.
        coefficients[is_inaccurate] = 0
        coefficients[is_inaccurate, 0] = (at_start + at_stop)[is_inaccurate] / 2
        finished.append(np.column_stack([row, start, stop, coefficients])[~bisect])

        middle = (start + stop)[bisect] / 2
        at_middle = values[bisect, len(NODES) // 2]
        row = np.tile(row[bisect], 2)
        start, stop = np.append(start[bisect], middle), np.append(middle, stop[bisect])
        at_start, at_stop = np.append(at_start[bisect], at_middle), np.append(at_middle, at_stop[bisect])

    panels = np.vstack(finished)
    panels = panels[np.lexsort((panels[:, 1], panels[:, 0]))]  # by row, and then by start
    return np.split(panels[:, 1:], np.searchsorted(panels[:, 0], np.arange(1, rows)))


def from_tables(tables: Sequence[Array]) -> Life:
    """The life whose rows are interpolated in these tables from `tabulate`."""
    start, stop, *coefficients = np.ascontiguousarray(np.vstack(tables).T)
    row_of_panel = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    keys = row_of_panel * _KEY_STRIDE + start

    def interpolate(rows: Indices, t: Array) -> Survival:
        u = np.clip(np.log(np.maximum(t, 1e-320)), _BREAKS[0], _BREAKS[-1])
        panel = np.searchsorted(keys, rows[:, None] * _KEY_STRIDE + u, "right") - 1
        x = np.clip(2 * (u - start[panel]) / (stop[panel] - start[panel]) - 1, -1, 1)
        log_odds = chebyshev.chebval(x, floats([coefficient[panel] for coefficient in coefficients]), tensor=False)
        with np.errstate(over="ignore"):
            return Survival(1 / (1 + np.exp(-log_odds)), 1 / (1 + np.exp(log_odds)))

    return interpolate
