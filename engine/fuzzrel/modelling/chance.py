"""The chance measure, and the level α at which an edge of a band crosses a line."""

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival

_TOLERANCE = 1e-8
_RUNGS = 10
_MAX_HALVINGS = 2


def chance(model: ComponentModel, t: Array, is_slow: bool) -> Survival:
    """The chances of surviving and of failing, by time.

    With s = sup over α of min(α/2, P⁺(α)), an event's chance is s if s < 1/2, and otherwise 1 − s of its opposite.
    """
    r, q = (np.broadcast_to(part, (2, len(t))) for part in model.bounds(AlphaCuts.both_bounds([1.0]), t))
    if not model.monotonicity:
        return Survival(r[0], q[0])
    is_unlikely = r[1] < 0.5
    s = crossing(model, is_unlikely, t, 0.5, 0, is_slow) / 2
    return Survival(np.where(is_unlikely, s, 1 - s), np.where(is_unlikely, 1 - s, s))


def crossing(model: ComponentModel, upper: Mask, t: Array, slope: float, level: float | Array, is_slow: bool) -> Array:
    """By time, the greatest α with P⁺(α) ≥ slope · α + level, or 0.

    P⁺ is the upper probability of surviving where `upper`, and of failing elsewhere. It falls with α. Each level
    of a sampled or costly model takes long, so there the levels are a fixed ladder, with interpolation between rungs.
    """
    level = np.broadcast_to(level, len(t))

    def at(alpha: Array, which: Indices) -> Array:
        checkpoint()
        r, q = model.bounds(AlphaCuts(alpha[:, None], upper[which, None]), t[which, None])
        return floats(np.where(upper[which, None], r, q)[:, 0])

    everywhere = np.arange(len(t))
    low, high = np.zeros(len(t)), np.ones(len(t))
    p_low, p_high = at(low, everywhere), at(high, everywhere)
    low[p_high >= slope + level], high[p_low < level] = 1, 0

    def bounds() -> tuple[Array, Array]:
        """The line cannot meet the edge outside the values that the edge takes."""
        if not slope:
            return low, high
        return np.clip((p_high - level) / slope, low, high), np.clip((p_low - level) / slope, low, high)

    for round_ in range(200):
        least, most = bounds()
        width = high - low
        if is_slow:
            is_wide = (most - least > 0.02) & (width > 1.01 / _RUNGS / 2**_MAX_HALVINGS)
            open_ = np.flatnonzero((width > 1.01 / _RUNGS) | is_wide)
            middle = (low + high) / 2
            trial = np.where(width > 1.01 / _RUNGS, np.floor(middle * _RUNGS + 0.01) / _RUNGS, middle)
        else:
            open_ = np.flatnonzero(most - least > _TOLERANCE * np.maximum(most, 0 if slope else 1))
            above, below = p_low - slope * low - level, slope * high + level - p_high
            secant = low + width * above / np.maximum(above + below, 1e-320)
            trial = np.clip(secant, least, most) if round_ % 3 < 2 else (least + most) / 2
        if not len(open_):
            break
        p = at(trial[open_], open_)
        holds = p >= slope * trial[open_] + level[open_]
        for side, ends, values in ((holds, low, p_low), (~holds, high, p_high)):
            ends[open_[side]], values[open_[side]] = trial[open_[side]], p[side]
    return _between(low, high, p_low, p_high, slope, level) if is_slow else floats(np.mean(bounds(), axis=0))


def _between(low: Array, high: Array, p_low: Array, p_high: Array, slope: float, level: Array) -> Array:
    """The crossing if Φ⁻¹(P⁺) is straight between two rungs, as it is for a normal margin with a fuzzy mean."""
    first, last = (scipy.special.ndtri(np.clip(p, 1e-300, 1 - 1e-12)) for p in (p_low, p_high))
    start, width = low, np.maximum(high - low, 1e-300)
    for _ in range(45):
        middle = (low + high) / 2
        p = np.minimum(scipy.special.ndtr(first + (middle - start) / width * (last - first)), p_low)
        holds = p >= slope * middle + level
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return floats(np.clip((p - level) / slope, low, high)) if slope else low
