"""Gamma variables and the gamma process, fast enough to be evaluated for every sample at every time."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.formula.intervals import Interval, choose, point
from fuzzrel.formula.operators import Operator

RISING = Interval(floats(0), floats(np.inf))

_LOG_SHAPES, _SHAPE_STEP = (-18.0, 8.0), 0.0625
_REACH, _U_STEP = 9.0, 0.05
_KNOTS = np.append(0, 0.01 * 1.3 ** np.arange(72))


@cache
def _table() -> Array:
    s = np.exp(np.arange(_LOG_SHAPES[0], _LOG_SHAPES[1] + 1.5 * _SHAPE_STEP, _SHAPE_STEP))[:, None]
    s, u = np.broadcast_arrays(s, np.arange(-_REACH, _REACH + _U_STEP / 2, _U_STEP))
    # Near 0, P(s, x) = x^s / Γ(s + 1), which also serves where x underflows.
    table = floats((scipy.special.log_ndtr(u) + scipy.special.gammaln(s + 1)) / s)
    low, high = (table > -12) & (u <= 0), (table > -12) & (u > 0)
    table[low] = np.log(scipy.special.gammaincinv(s[low], scipy.special.ndtr(u[low])))
    table[high] = np.log(scipy.special.gammainccinv(s[high], scipy.special.ndtr(-u[high])))
    return table


def quantile(shape: Array, u: Array) -> Array:
    """x with P(shape, x) = Φ(u): log x by interpolation in log shape and u, and Wilson–Hilferty for large shapes."""
    table = _table()
    rows, columns = table.shape
    with np.errstate(all="ignore"):
        log_shape = np.log(shape)
        x = (np.fmin(np.fmax(log_shape, _LOG_SHAPES[0]), _LOG_SHAPES[1]) - _LOG_SHAPES[0]) / _SHAPE_STEP
        y = (u + _REACH) / _U_STEP
        i, j = np.minimum(x.astype(np.intp), rows - 2), np.clip(y.astype(np.intp), 0, columns - 2)
        at, flat, across = i * columns + j, table.ravel(), y - j
        near, far = flat[at], flat[at + columns]
        near = near + across * (flat[at + 1] - near)
        far = far + across * (flat[at + columns + 1] - far)
        result = np.exp(near + (x - i) * (far - near))
        if np.any(log_shape > _LOG_SHAPES[1]):
            cube = shape * (1 - 1 / (9 * shape) + u / (3 * np.sqrt(shape))) ** 3
            result = np.where(log_shape > _LOG_SHAPES[1], cube, result)
        return floats(result if np.all(shape > 0) else np.where(shape > 0, result, 0.0))


def _rising_in_both(f: Callable[[Array, Array], Array], slope: Callable[[Interval, Interval], Interval]) -> Operator:
    return Operator(f, lambda s, u: Interval(f(s.low, u.low), f(s.high, u.high)), lambda s, u: [slope(s, u), RISING])


def _quantile_slope(s: Interval, u: Interval) -> Interval:
    """Over a short span the slope stays near the chord's."""
    ends = quantile(s.low, u.low), quantile(s.high, u.high)
    is_short = (u.low == u.high) & (s.low < s.high) & (s.high < 1.1 * s.low) & (ends[1] < 1.1 * ends[0])
    chord = (ends[1] - ends[0]) / (s.high - s.low)
    return choose(is_short, Interval(0.85 * chord, 1.15 * chord), RISING)


QUANTILE = _rising_in_both(quantile, lambda s, u: RISING)
WEAR = _rising_in_both(quantile, _quantile_slope)
"""The process at a fixed quantile. It is right at each moment, which is enough for a margin that only falls."""


def nearest_knot(s: Array) -> Array:
    return _KNOTS[np.clip(np.searchsorted(_KNOTS, s), 1, len(_KNOTS) - 1)]


def draw_of(shape: Array, level: Array) -> Array:
    """The u at which `quantile` gives this level."""
    below, above = scipy.special.gammainc(shape, level), scipy.special.gammaincc(shape, level)
    return floats(np.clip(np.where(below < above, scipy.special.ndtri(below), -scipy.special.ndtri(above)), -37, 37))


def paths(u: Array, reference: Array, random: np.random.Generator) -> Operator:
    """Real paths G(s), to stand in for WEAR. The operator takes s and the number of the path.

    Path i is at the quantile u[i] at the knot reference[i]: a gamma path's level there is independent
    of its shape before. Between knots, part of the rise is one jump at a random moment and the rest is steady.
    That part has the mean square 1 / (Δs + 1), which gives the true bridge's mean and variance; over a short span
    it is all or nothing, as it nearly is in truth.
    """
    spans = np.diff(_KNOTS)
    rises = np.maximum(random.standard_gamma(spans, (len(u), len(spans))), 1e-300)
    knot = np.searchsorted(_KNOTS, reference)
    before = np.arange(len(spans)) < knot[:, None]
    rises *= np.where(before, (quantile(_KNOTS[knot], u) / (rises * before).sum(axis=1))[:, None], 1)
    levels, moments = np.cumsum(rises, axis=1) - rises, random.random(rises.shape, np.float32)
    is_jump = random.random(rises.shape, np.float32) < 1 / (spans + 1)
    jump = np.where(spans < 1, is_jump, 1 / np.sqrt(spans + 1))

    def locate(s: Array, number: Array) -> tuple[tuple[Indices, Indices], Array]:
        k = np.clip(np.searchsorted(_KNOTS, s, "right") - 1, 0, len(spans) - 1)
        return (number.astype(np.intp), k), (s - _KNOTS[k]) / spans[k]

    def at(s: Array, number: Array) -> Array:
        cell, share = locate(s, number)
        sudden = jump[cell]
        risen = np.where(share > 1, share, (1 - sudden) * share + sudden * (share > moments[cell]))
        return floats(levels[cell] + rises[cell] * risen)

    def slope(s: Interval, number: Interval) -> Interval:
        (cell, start), (other, stop) = locate(s.low, number.low), locate(s.high, number.low)
        is_steady = (cell[1] == other[1]) & ((start > moments[cell]) == (stop > moments[cell])) & (stop <= 1)
        is_beyond = start > 1
        return choose(
            is_steady | is_beyond, point(rises[cell] * (1 - jump[cell] * ~is_beyond) / spans[cell[1]]), RISING
        )

    return _rising_in_both(at, slope)
