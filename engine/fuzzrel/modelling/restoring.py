"""Whether a probability given as a formula in t is that of a unit that is repaired or tested."""

from collections.abc import Hashable

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.formula.intervals import Interval, point
from fuzzrel.formula.program import TIME
from fuzzrel.modelling.quantity import Quantity

_TIMES = np.append(0, np.geomspace(1e-9, 1e15, 97))
_MAX_HALVINGS = 30
_MAX_SPANS = 1000


def shows_restoring(probability: Quantity, direction: int) -> bool:
    """`direction` is +1 for a reliability and −1 for an unreliability.

    The formula is tried with its unknowns all low, all at their peaks and all high.
    """
    values: dict[Hashable, Array] = {
        unknown: floats([[unknown.number.support[0]], [unknown.number.peak], [unknown.number.support[1]]])
        for unknown in probability.directions
    }
    curves = np.atleast_2d(_at(probability, values, _TIMES))
    return any(map(_settles, curves)) or _improves(probability, values, direction)


def _at(probability: Quantity, values: dict[Hashable, Array], t: Array) -> Array:
    return np.clip(probability.program({**values, TIME: t}), 0, 1)


def _settles(p: Array) -> bool:
    """Whether p(t) = p(∞) + (p(0) − p(∞)) exp(−kt) with 0 < p(∞) < 1, as with constant rates of failure and repair."""
    if not 0 < p[-1] < 1 - 1e-14 or p[0] == p[-1]:
        return False
    left = (p - p[-1]) / (p[0] - p[-1])
    is_midway = (left > 0.01) & (left < 0.99)
    k = -np.log(left[is_midway]) / _TIMES[is_midway]
    return len(k) > 2 and bool(np.ptp(k) < 1e-3 * k[0]) and bool(left[-2] == 0)


def _improves(probability: Quantity, values: dict[Hashable, Array], direction: int) -> bool:
    """Whether R ever rises. A span of time is halved until its slope rules that out, or its ends show it."""
    box = {unknown: point(value) for unknown, value in values.items()}
    start, stop = _TIMES[:-1], _TIMES[1:]
    for _ in range(_MAX_HALVINGS):
        checkpoint()
        first, last = _at(probability, values, start), _at(probability, values, stop)
        if np.any(direction * (last - first) > 1e-9 * first + 1e-15):
            return True
        _, (slope,) = probability.program.enclose({**box, TIME: Interval(start, stop)}, [TIME])
        may_improve = slope.high > 0 if direction > 0 else slope.low < 0
        spans = np.flatnonzero(np.broadcast_to(may_improve, (3, len(start))).any(axis=0))[:_MAX_SPANS]
        if not len(spans):
            break
        edges = np.column_stack([start, (start + stop) / 2, stop])[spans]
        start, stop = edges[:, :2].ravel(), edges[:, 1:].ravel()
    return False
