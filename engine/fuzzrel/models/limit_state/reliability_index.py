"""The reliability index β = −Φ⁻¹(Q), and its wording."""

import numpy as np
import scipy

from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.bands import Band, Curves
from fuzzrel.modelling.grid import Grid
from fuzzrel.sampling.accuracy import MIN_PROBABILITY

_UNMEASURED = 0.3
"""With a relative standard error above this, a Q below `MIN_PROBABILITY` says only that it is that small."""


def _index(q: Array, r: Array) -> Array:
    """From the smaller of Q and R, which has kept its digits."""
    return floats(np.where(q < 0.5, -scipy.special.ndtri(q), scipy.special.ndtri(r)))


def reliability_index(curves: Curves) -> Band:
    """β falls as Q rises, so the greatest Q gives the least β."""
    return Band(_index(curves.q.upper, curves.r.lower), _index(curves.q.lower, curves.r.upper))


def index_sentence(curves: Curves, grid: Grid) -> str:
    """β at the mission time: at the peak, and its range over all plausible values."""
    q, r, error = (band[:, grid.mission] for band in (curves.q, curves.r, curves.error))
    peak = _index_text(q.lower[-1], r.upper[-1], error.lower[-1])
    least = _index_text(q.upper[0], r.lower[0], error.upper[0])
    greatest = _index_text(q.lower[0], r.upper[0], error.lower[0])
    sentence = f"At {grid.mission_text} the reliability index β is {peak}"
    if least == greatest:
        return f"{sentence}."
    return f"{sentence}; over all plausible values, the least is {least} and the greatest {greatest}."


def _index_text(q: float, r: float, error: float) -> str:
    """The standard error of β is that of Q over φ(β). It is stated where it reaches the last digit."""
    if q <= 0:
        return "unknown (no sample failed)" if error else "infinite (it cannot fail)"
    if r <= 0:
        return "far below 0 (no sample survived)"
    if q < MIN_PROBABILITY and error > _UNMEASURED * q:
        return f"above {-scipy.special.ndtri(MIN_PROBABILITY):.0f} (too rare to measure)"
    index = float(_index(floats(q), floats(r)))
    index_error = error * np.sqrt(2 * np.pi) / max(np.exp(-(index**2) / 2), 1e-300)
    text = f"{round(index, 2) + 0:.2f}".replace("-", "−")
    return f"{text} (standard error {digits.number(index_error, 1)})" if index_error >= 0.01 else text
