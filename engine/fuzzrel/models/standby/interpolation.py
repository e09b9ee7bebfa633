"""A costly life curve, replaced for each row by polynomials in log t that follow its log-odds."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import chebyshev

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.modelling.model import Survival
from fuzzrel.models.standby.convolution import FLOORS, NODES, Life

_TOLERANCE = 1e-5
_BREAKS = floats([-700, -150, -40, -12, -3, 3, 7, 11, 15, 22, 40, 700])
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, 8)).T
_SURE = 745.0
_MAX_PANELS = 300


def tabulate(life: Life, rows: int) -> list[Array]:
    """For each row, its panels in order: the start, the end, and the Chebyshev coefficients."""
    row = np.repeat(np.arange(rows), len(_BREAKS) - 1)
    start, stop = np.tile(_BREAKS[:-1], rows), np.tile(_BREAKS[1:], rows)
    odds = life(np.arange(rows), np.tile(np.exp(_BREAKS), (rows, 1))).log_odds()
    first, last = odds[:, :-1].ravel(), odds[:, 1:].ravel()
    kept = []
    while len(row):
        values = np.linspace(first, last, len(NODES), axis=1)
        is_sure = (last > -np.log(FLOORS[1])) | (first < np.log(FLOORS[0]))
        values[is_sure] = np.sign(first[is_sure, None]) * _SURE
        if len(open_ := np.flatnonzero(~is_sure & (first - last > _TOLERANCE))):
            u = start[open_, None] + (stop - start)[open_, None] * (NODES[1:-1] + 1) / 2
            values[open_, 1:-1] = life(row[open_], np.exp(u)).log_odds()
        coefficients = values @ _TO_COEFFICIENTS
        is_rough = np.abs(coefficients[:, -2:]).sum(axis=1) > _TOLERANCE * np.where(first < -20, 100, 1)
        again = is_rough & (stop - start > 1e-10) & (np.bincount(row, is_rough)[row] < _MAX_PANELS)
        coefficients[is_rough] = np.outer((first + last)[is_rough] / 2, np.arange(len(NODES)) == 0)
        kept.append(np.column_stack([row, start, stop, coefficients])[~again])
        middle, halfway = (start + stop)[again] / 2, values[again, len(NODES) // 2]
        row, start, stop = np.tile(row[again], 2), np.append(start[again], middle), np.append(middle, stop[again])
        first, last = np.append(first[again], halfway), np.append(halfway, last[again])
    panels = np.vstack(kept)
    panels = panels[np.lexsort((panels[:, 1], panels[:, 0]))]
    return np.split(panels[:, 1:], np.searchsorted(panels[:, 0], np.arange(1, rows)))


def from_tables(tables: Sequence[Array]) -> Life:
    begin, end, *terms = np.ascontiguousarray(np.vstack(tables).T)
    owner = np.repeat(np.arange(len(tables)), list(map(len, tables)))
    keys = owner * 2048 + begin

    def looked_up(which: Indices, t: Array) -> Survival:
        u = np.clip(np.log(np.maximum(t, 1e-320)), _BREAKS[0], _BREAKS[-1])
        at = np.searchsorted(keys, which[:, None] * 2048.0 + u, "right") - 1
        x = np.clip(2 * (u - begin[at]) / (end[at] - begin[at]) - 1, -1, 1)
        found = chebyshev.chebval(x, floats([term[at] for term in terms]), tensor=False)
        with np.errstate(over="ignore"):
            return Survival(1 / (1 + np.exp(-found)), 1 / (1 + np.exp(found)))

    return looked_up
