"""Gamma variables and the gamma process, fast enough to be evaluated for every sample at every time."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.formula.intervals import Interval, choose, point
from fuzzrel.formula.operators import Operator

RISING = Interval(floats(0), floats(np.inf))

# The range and the spacing of the table of quantiles.
_LOG_SHAPES = (-18.0, 8.0)
_SHAPE_STEP = 0.0625
_MAX_U = 9.0
_U_STEP = 0.05

_KNOTS = np.append(0, 0.01 * 1.3 ** np.arange(72))
"""The shapes s at which a path of the process is drawn exactly."""


@cache
def _log_quantile_table() -> Array:
    """log x with P(s, x) = Φ(u), (log shapes, values of u). P is the regularised incomplete gamma function."""
    s = np.exp(np.arange(_LOG_SHAPES[0], _LOG_SHAPES[1] + 1.5 * _SHAPE_STEP, _SHAPE_STEP))[:, None]
    s, u = np.broadcast_arrays(s, np.arange(-_MAX_U, _MAX_U + _U_STEP / 2, _U_STEP))
    # Near 0, P(s, x) = x^s / Γ(s + 1), which also serves where x underflows.
    table = floats((scipy.special.log_ndtr(u) + scipy.special.gammaln(s + 1)) / s)
    is_far_from_zero = table > -12
    low = is_far_from_zero & (u <= 0)
    high = is_far_from_zero & (u > 0)
    table[low] = np.log(scipy.special.gammaincinv(s[low], scipy.special.ndtr(u[low])))
    table[high] = np.log(scipy.special.gammainccinv(s[high], scipy.special.ndtr(-u[high])))
    return table


def _rows_around(log_shape: Array, u: Array) -> tuple[Array, Array, Array]:
    """log x at u in the table's rows below and above the shape, and how far from one to the other the shape lies."""
    table = _log_quantile_table()
    rows, columns = table.shape
    x = (np.fmin(np.fmax(log_shape, _LOG_SHAPES[0]), _LOG_SHAPES[1]) - _LOG_SHAPES[0]) / _SHAPE_STEP
    y = (u + _MAX_U) / _U_STEP
    i = np.minimum(x.astype(np.intp), rows - 2)
    j = np.clip(y.astype(np.intp), 0, columns - 2)
    flat = table.ravel()
    at = i * columns + j
    across = y - j
    at_row, at_next_row = flat[at], flat[at + columns]
    at_row = at_row + across * (flat[at + 1] - at_row)
    at_next_row = at_next_row + across * (flat[at + columns + 1] - at_next_row)
    return at_row, at_next_row, x - i


def quantile(shape: Array, u: Array) -> Array:
    """The x with P(shape, x) = Φ(u), for arguments that broadcast together.

    log x is interpolated bilinearly in log shape and u. Shapes s beyond the table use the Wilson–Hilferty
    approximation, x = s (1 − 1 / (9s) + u / (3√s))³.
    """
    with np.errstate(all="ignore"):
        log_shape = np.log(shape)
        at_row, at_next_row, share = _rows_around(log_shape, u)
        result = np.exp(at_row + share * (at_next_row - at_row))
        if np.any(log_shape > _LOG_SHAPES[1]):
            wilson_hilferty = shape * (1 - 1 / (9 * shape) + u / (3 * np.sqrt(shape))) ** 3
            result = np.where(log_shape > _LOG_SHAPES[1], wilson_hilferty, result)
        return floats(result if np.all(shape > 0) else np.where(shape > 0, result, 0.0))


def _rising_in_both(f: Callable[[Array, Array], Array], slope: Callable[[Interval, Interval], Interval]) -> Operator:
    return Operator(f, lambda s, u: Interval(f(s.low, u.low), f(s.high, u.high)), lambda s, u: [slope(s, u), RISING])


def _quantile_slope(s: Interval, u: Interval) -> Interval:
    """Encloses ∂x/∂s of `quantile` = k x / s, where k = ∂ log x / ∂ log s. Over a long span it is just [0, ∞]."""
    with np.errstate(all="ignore"):
        first, last = np.log(s.low), np.log(s.high)
        is_short = (u.low == u.high) & (last - first < _SHAPE_STEP)
        # In the table k is constant between two rows, and a short span touches at most two such cells.
        k = [_log_slope(log_shape, u.low) for log_shape in (first, last)]
        is_in_table = (first > _LOG_SHAPES[0]) & (last < _LOG_SHAPES[1])
        least_ratio, greatest_ratio = quantile(s.low, u.low) / s.high, quantile(s.high, u.low) / s.low
        in_table = Interval(np.minimum(*k) * least_ratio, np.maximum(*k) * greatest_ratio)
        slope = choose(is_short & is_in_table & (in_table.low >= 0), in_table, RISING)

        # Beyond it, with a = 1 / (9s) and b = u / (6√s), the slope is (1 − a + 2b)² (1 + 2a − b).
        a, b = 1 / (9 * s.low), np.maximum(np.abs(u.low), np.abs(u.high)) / (6 * np.sqrt(s.low))
        beyond = Interval((1 - a - 2 * b) ** 2 * (1 - b), (1 + 2 * b) ** 2 * (1 + 2 * a + b))
        return choose((first > _LOG_SHAPES[1]) & (b < 0.4), beyond, slope)


def _log_slope(log_shape: Array, u: Array) -> Array:
    """∂ log x / ∂ log s in the table's cell that holds these arguments."""
    at_row, at_next_row, _ = _rows_around(log_shape, u)
    return floats((at_next_row - at_row) / _SHAPE_STEP)


QUANTILE = _rising_in_both(quantile, lambda s, u: RISING)
WEAR = _rising_in_both(quantile, _quantile_slope)
"""The process at a fixed quantile. It is right at each single time, which is enough for a margin that only falls."""


def next_knot(s: Array) -> Array:
    """The first positive knot at or above s, or the last one."""
    return _KNOTS[np.clip(np.searchsorted(_KNOTS, s), 1, len(_KNOTS) - 1)]


def normal_score(shape: Array, level: Array) -> Array:
    """The inverse of `quantile`: u = Φ⁻¹(P(shape, level)), computed from the smaller tail."""
    below, above = scipy.special.gammainc(shape, level), scipy.special.gammaincc(shape, level)
    return floats(np.clip(np.where(below < above, scipy.special.ndtri(below), -scipy.special.ndtri(above)), -37, 37))


def paths(u: Array, reference: Array, random: np.random.Generator) -> Operator:
    """Sample paths G(s) of the standard gamma process, as an operator of s and the path's number, to replace WEAR.

    `u` and `reference` are (paths,). Path i is scaled to be at the quantile Φ(u[i]) at the knot reference[i], which is
    exact because a gamma path's level there is independent of its relative increments before.

    Between knots Δs apart, a share of the increment is one jump at a uniformly random time and the rest is linear.
    That share has the mean square 1 / (Δs + 1), which gives the mean and variance of the gamma bridge. Over a short
    span it is 0 or 1, as it nearly is in the true process.
    """
    spans = np.diff(_KNOTS)
    increments = np.maximum(random.standard_gamma(spans, (len(u), len(spans))), 1e-300)
    knot = np.searchsorted(_KNOTS, reference)
    before = np.arange(len(spans)) < knot[:, None]
    scaling = quantile(_KNOTS[knot], u) / (increments * before).sum(axis=1)
    increments *= np.where(before, scaling[:, None], 1)
    levels = np.cumsum(increments, axis=1) - increments
    jump_times = random.random(increments.shape, np.float32)
    is_jump = random.random(increments.shape, np.float32) < 1 / (spans + 1)
    jump_share = np.where(spans < 1, is_jump, 1 / np.sqrt(spans + 1))

    def locate(s: Array, number: Array) -> tuple[tuple[Indices, Indices], Array]:
        """The index (path, span) of s, and how far through that span it lies: above 1 past the last knot."""
        k = np.clip(np.searchsorted(_KNOTS, s, "right") - 1, 0, len(spans) - 1)
        return (number.astype(np.intp), k), (s - _KNOTS[k]) / spans[k]

    def at(s: Array, number: Array) -> Array:
        cell, share = locate(s, number)
        jump = jump_share[cell]
        linear = (1 - jump) * share
        within_span = np.where(share > jump_times[cell], linear + jump, linear)
        progress = np.where(share > 1, share, within_span)
        return floats(levels[cell] + increments[cell] * progress)

    def slope(s: Interval, number: Interval) -> Interval:
        cell, start = locate(s.low, number.low)
        last_cell, stop = locate(s.high, number.low)
        is_one_span = (cell[1] == last_cell[1]) & (stop <= 1)
        has_jump = (start > jump_times[cell]) != (stop > jump_times[cell])
        is_beyond = start > 1
        linear_share = np.where(is_beyond, 1, 1 - jump_share[cell])
        rate = increments[cell] * linear_share / spans[cell[1]]
        return choose((is_one_span & ~has_jump) | is_beyond, point(rate), RISING)

    return _rising_in_both(at, slope)
