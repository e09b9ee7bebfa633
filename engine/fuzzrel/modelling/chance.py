"""The chance measure, and the level α at which a bound of R or Q crosses a line."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival

CaseBounds: TypeAlias = Callable[[AlphaCuts, Indices], Survival]
"""f(cuts, cases): the bounds, (rows, 1), where each row is for one case, such as a time."""

_TOLERANCE = 1e-8
_GRID_INTERVALS = 10
_MAX_HALVINGS = 2
_MAX_ROUNDS = 200


def chance(model: ComponentModel, t: Array, is_slow: bool) -> Survival:
    """The chances of surviving and of failing, by time.

    With s = sup over α of min(α/2, P⁺(α)), an event's chance is s if s < 1/2, and otherwise 1 − s of its opposite.
    """
    r, q = (np.broadcast_to(part, (2, len(t))) for part in model.bounds(AlphaCuts.both_bounds([1.0]), t))
    if not model.monotonicity:
        return Survival(r[0], q[0])
    return chance_of_cases(lambda cuts, which: model.bounds(cuts, t[which, None]), r[1], is_slow)


def chance_of_cases(bounds_of: CaseBounds, upper_core_r: Array, is_slow: bool) -> Survival:
    """`chance` for any list of cases, given the upper bound of R at α = 1 of each."""
    is_unlikely = upper_core_r < 0.5
    s = _crossing(bounds_of, is_unlikely, 0.5, 0, is_slow) / 2
    return Survival(np.where(is_unlikely, s, 1 - s), np.where(is_unlikely, 1 - s, s))


def crossing(model: ComponentModel, upper: Mask, t: Array, slope: float, level: float | Array, is_slow: bool) -> Array:
    """The greatest α with P⁺(α) ≥ slope · α + level, or 0. `upper`, `t` and the result are (times,).

    P⁺ is the upper probability of surviving where `upper`, and of failing elsewhere. It falls with α. The root is
    found by regula falsi, with a bisection every third round. Each level of a sampled or costly model takes long,
    so if `is_slow` the levels are taken from a fixed grid, with interpolation between them.
    """
    return _crossing(lambda cuts, which: model.bounds(cuts, t[which, None]), upper, slope, level, is_slow)


def _crossing(bounds_of: CaseBounds, upper: Mask, slope: float, level: float | Array, is_slow: bool) -> Array:
    count = len(upper)
    level = np.broadcast_to(level, count)

    def at(alpha: Array, which: Indices) -> Array:
        checkpoint()
        r, q = bounds_of(AlphaCuts(alpha[:, None], upper[which, None]), which)
        return floats(np.where(upper[which, None], r, q)[:, 0])

    everywhere = np.arange(count)
    low, high = np.zeros(count), np.ones(count)
    p_low, p_high = at(low, everywhere), at(high, everywhere)
    low[p_high >= slope + level] = 1  # it holds even at α = 1
    high[p_low < level] = 0  # it fails even at α = 0

    def bounds() -> tuple[Array, Array]:
        """The bracket, narrowed to where the line lies between P⁺(high) and P⁺(low)."""
        if not slope:
            return low, high
        return np.clip((p_high - level) / slope, low, high), np.clip((p_low - level) / slope, low, high)

    for round_ in range(_MAX_ROUNDS):
        least, most = bounds()
        width = high - low
        if is_slow:
            is_above_grid = width > 1.01 / _GRID_INTERVALS
            is_wide = (most - least > 0.02) & (width > 1.01 / _GRID_INTERVALS / 2**_MAX_HALVINGS)
            unfinished = np.flatnonzero(is_above_grid | is_wide)
            middle = (low + high) / 2
            trial = np.where(is_above_grid, np.floor(middle * _GRID_INTERVALS + 0.01) / _GRID_INTERVALS, middle)
        else:
            unfinished = np.flatnonzero(most - least > _TOLERANCE * np.maximum(most, 0 if slope else 1))
            above = p_low - slope * low - level
            below = slope * high + level - p_high
            secant = low + width * above / np.maximum(above + below, 1e-320)
            trial = np.clip(secant, least, most) if round_ % 3 < 2 else (least + most) / 2
        if not len(unfinished):
            break
        p = at(trial[unfinished], unfinished)
        holds = p >= slope * trial[unfinished] + level[unfinished]
        for side, ends, values in ((holds, low, p_low), (~holds, high, p_high)):
            ends[unfinished[side]], values[unfinished[side]] = trial[unfinished[side]], p[side]
    return (
        _probit_interpolation(low, high, p_low, p_high, slope, level) if is_slow else floats(np.mean(bounds(), axis=0))
    )


def _probit_interpolation(low: Array, high: Array, p_low: Array, p_high: Array, slope: float, level: Array) -> Array:
    """The crossing if Φ⁻¹(P⁺) is linear in α on [low, high], as it is for a normal margin with a fuzzy mean."""
    first, last = (scipy.special.ndtri(np.clip(p, 1e-300, 1 - 1e-12)) for p in (p_low, p_high))
    start = low
    width = np.maximum(high - low, 1e-300)
    for _ in range(45):
        middle = (low + high) / 2
        p = np.minimum(scipy.special.ndtr(first + (middle - start) / width * (last - first)), p_low)
        holds = p >= slope * middle + level
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return floats(np.clip((p - level) / slope, low, high)) if slope else low
