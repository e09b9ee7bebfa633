"""Whether a reliability given as a formula in t rises again, as it does after a proof test."""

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


def rises_again(probability: Quantity, direction: int) -> bool:
    """`direction` is +1 for a reliability and −1 for an unreliability.

    A span of time is halved until its slope rules a rise out, or its ends show one. The formula is tried with its
    unknowns all low, all at their peaks and all high.
    """
    values: dict[Hashable, Array] = {
        unknown: floats([[unknown.number.support[0]], [unknown.number.peak], [unknown.number.support[1]]])
        for unknown in probability.directions
    }
    box = {unknown: point(value) for unknown, value in values.items()}
    start, stop = _TIMES[:-1], _TIMES[1:]
    for _ in range(_MAX_HALVINGS):
        checkpoint()
        first, last = (np.clip(probability.program({**values, TIME: t}), 0, 1) for t in (start, stop))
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
