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
    chebyshev_integrals = [0 if k % 2 else 1 / (1 - k * k) for k in range(n + 1)]
    return (nodes + 1) / 2, floats(np.linalg.solve(np.polynomial.chebyshev.chebvander(nodes, n).T, chebyshev_integrals))


def integrate(
    f: Callable[[Indices, Array], Array], row: Indices, start: Array, stop: Array, magnitude: Array, tolerance: float
) -> Array:
    """∫f du for each row, by adaptive Clenshaw–Curtis quadrature; NaN where it does not converge.

    `row`, `start` and `stop` have one entry for each panel, and `f` returns (panels, nodes). `magnitude` is a rough
    value of each row's integral. A panel is bisected while the rules of 17 and 9 points differ by more than
    `tolerance` times that integral.
    """
    (nodes, fine), (_, coarse) = _clenshaw_curtis(16), _clenshaw_curtis(8)
    total = np.zeros(len(magnitude))
    while len(row):
        width = stop - start
        u = start[:, None] + width[:, None] * nodes
        parts = []
        for begin in range(0, len(row), _BATCH):
            checkpoint()
            parts.append(f(row[begin : begin + _BATCH], u[begin : begin + _BATCH]))
        values = np.concatenate(parts)
        area = width * (values @ fine)
        scale = np.maximum(magnitude, total + np.bincount(row, area, len(magnitude)))
        to_bisect = (np.abs(area - width * (values[:, ::2] @ coarse)) > tolerance * scale[row]) & (width > 1e-12)
        total += np.bincount(row[~to_bisect], area[~to_bisect], len(magnitude))
        total[np.bincount(row[to_bisect], minlength=len(magnitude)) > _MAX_PANELS] = np.nan
        to_bisect &= ~np.isnan(total[row])
        middle = (start + stop)[to_bisect] / 2
        row = np.tile(row[to_bisect], 2)
        start, stop = np.append(start[to_bisect], middle), np.append(middle, stop[to_bisect])
    return total
