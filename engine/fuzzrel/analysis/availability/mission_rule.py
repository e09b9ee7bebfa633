"""A quadrature rule over the mission that resolves every test cycle, and the repairs that follow each test."""

import numpy as np

from fuzzrel.analysis.availability.averages import DOWN, Averages, Rule
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import refusal

_ORDER = 6
_MAX_HALVINGS = 60
_MAX_NEW_PANELS = 2000
_MAX_PANELS_PER_CYCLE = 40
_MAX_ERROR = 1e-3


def _nodes_and_weights() -> tuple[Array, Array, Array]:
    """On [0, 1]: Gauss's nodes followed by Lobatto's, and the weights of each rule."""
    gauss, weights = np.polynomial.legendre.leggauss(_ORDER)
    legendre = np.polynomial.Legendre.basis(_ORDER)
    lobatto = np.concatenate([[-1], legendre.deriv().roots(), [1]])
    return (np.append(gauss, lobatto) + 1) / 2, weights / 2, 1 / (_ORDER * (_ORDER + 1) * legendre(lobatto) ** 2)


_NODES, _GAUSS, _LOBATTO = _nodes_and_weights()


def adapted(averages: Averages, points: Array, end: float, tolerance: float) -> tuple[Rule, Array]:
    """A rule for the averages from 0 to `end` at these points, and those averages: (3, points).

    Panels start at the units' breakpoints, and are halved until Gauss's and Lobatto's rules agree on U and w.
    Lobatto's takes in a panel's ends, so that a repair of hours cannot hide at the start of a year.
    """
    if end == 0:
        return Rule(np.zeros(1), np.ones(1)), averages.over_time(points, np.zeros(1))[:, :, 0]
    edges = np.unique(np.concatenate([np.linspace(0, end, 5), *(u.breakpoints(end) for u in averages.columns_of)]))
    edges = edges[np.append(np.diff(edges) > 1e-11 * end, True)]
    start, width = edges[:-1], np.diff(edges)
    cycles, times, weights = len(start), [], []
    total, total_error = np.zeros((2, 3, len(points)))
    room = _MAX_NEW_PANELS + _MAX_PANELS_PER_CYCLE * cycles
    for halvings in range(_MAX_HALVINGS + 1):
        # The ends move inwards, to the right side of a jump and off an infinite w(0).
        margin = np.minimum(np.maximum(1e-10 * width, 1e-11 * start), width / 100)[:, None]
        t = start[:, None] + np.clip(width[:, None] * _NODES, margin, width[:, None] - margin)
        values = averages.over_time(points, t.ravel()).reshape(3, len(points), *t.shape)
        share = width / end
        area = values[..., :_ORDER] @ _GAUSS * share
        error = np.abs(values[..., _ORDER:] @ _LOBATTO * share - area)
        allowed = tolerance * (total + area.sum(axis=2)) / cycles
        is_rough = (error > allowed[..., None])[DOWN:].any(axis=(0, 1)) & (width > 1e-9 * start)
        room -= is_rough.sum()
        if room < 0 or halvings == _MAX_HALVINGS:
            is_rough[:] = False
        total += area[..., ~is_rough].sum(axis=2)
        total_error += error[..., ~is_rough].sum(axis=2) if room < 0 else 0
        times.append(t[~is_rough, :_ORDER].ravel())
        weights.append((share[~is_rough, None] * _GAUSS).ravel())
        if not is_rough.any():
            break
        half = width[is_rough] / 2
        start, width = np.append(start[is_rough], start[is_rough] + half), np.tile(half, 2)
    if (total_error > _MAX_ERROR * total)[DOWN:].any():
        raise refusal((), "the unavailability swings too often within the mission to be averaged")
    order = np.argsort(np.concatenate(times))
    return Rule(np.concatenate(times)[order], np.concatenate(weights)[order]), floats(total)
