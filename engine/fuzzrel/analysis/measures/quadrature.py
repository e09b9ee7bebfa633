"""Adaptive integration over all of time, on a logarithmic scale."""

from collections.abc import Callable
from functools import cache

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint

_FAR = np.array([20, 25, 30, 40, 60, 100, 150, 200, 300])
SCAN_TIMES = 10.0 ** np.concatenate([-_FAR[::-1], np.arange(-15, -3, 3), np.arange(-3, 12), np.arange(12, 20, 2), _FAR])
_MAX_PANELS = 2000
_BATCH = 1 << 14


@cache
def _clenshaw_curtis(n: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]. The ends are nodes, so a sudden drop cannot hide between panels."""
    nodes = -np.cos(np.pi * np.arange(n + 1) / n)
    moments = [0 if k % 2 else 1 / (1 - k * k) for k in range(n + 1)]
    return (nodes + 1) / 2, floats(np.linalg.solve(np.polynomial.chebyshev.chebvander(nodes, n).T, moments))


def integrate(
    f: Callable[[Indices, Array], Array], row: Indices, start: Array, stop: Array, size: Array, tolerance: float
) -> Array:
    """Sums each row's panels, halving those on which the rules of 17 and 9 points disagree."""
    (nodes, fine), (_, coarse) = _clenshaw_curtis(16), _clenshaw_curtis(8)
    total = np.zeros(len(size))
    while len(row):
        width = stop - start
        u = start[:, None] + width[:, None] * nodes
        parts = []
        for begin in range(0, len(row), _BATCH):
            checkpoint()
            parts.append(f(row[begin : begin + _BATCH], u[begin : begin + _BATCH]))
        values = np.concatenate(parts)
        area = width * (values @ fine)
        scale = np.maximum(size, total + np.bincount(row, area, len(size)))
        again = (np.abs(area - width * (values[:, ::2] @ coarse)) > tolerance * scale[row]) & (width > 1e-12)
        total += np.bincount(row[~again], area[~again], len(size))
        total[np.bincount(row[again], minlength=len(size)) > _MAX_PANELS] = np.nan
        again &= ~np.isnan(total[row])
        middle = (start + stop)[again] / 2
        row, start, stop = np.tile(row[again], 2), np.append(start[again], middle), np.append(middle, stop[again])
    return total
