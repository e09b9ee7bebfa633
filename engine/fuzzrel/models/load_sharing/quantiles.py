"""A unit's age as a function of its cumulative hazard H, free of its location and its scale.

Both count from the start of the life: the age from its location, and H from its value at time 0, which is above 0 only
for a life that may be negative. The logarithm of one is then nearly linear in that of the other.
"""

from collections.abc import Callable

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint

LOG_HAZARDS = np.concatenate([np.arange(-70, -20, 0.5), np.arange(-20, -4, 0.25), np.arange(-4, 6.45, 0.1)])

_BISECTIONS = 52
_LOG_AGE_LIMIT = 690.0
_RESOLUTION = 1e-8
"""A difference that is a smaller share than this is mostly rounding."""
_STEP = 1 / 512
"""Of the table, in log H."""


def log_ages(hazard_at: Callable[[Array], Array], start: Array, at_zero: Array) -> Array:
    """By row, log(age / the age at H = 1) at each of `LOG_HAZARDS`; NaN where rounding hides it."""
    gained = np.exp(LOG_HAZARDS)
    found, step = np.zeros((len(start), len(gained))), _LOG_AGE_LIMIT
    for _ in range(_BISECTIONS):
        checkpoint()
        step /= 2
        found += np.where(hazard_at(start + np.exp(found)) - at_zero < gained, step, -step)
    is_clear = (np.exp(found) > _RESOLUTION * start) & (gained > _RESOLUTION * at_zero)
    is_clear &= (np.abs(found) < _LOG_AGE_LIMIT - 1) & (floats(np.gradient(found, axis=1)) > _RESOLUTION)
    is_clear &= gained + at_zero < 700
    return np.where(is_clear, found - found[:, [np.abs(LOG_HAZARDS).argmin()]], np.nan)


class Quantiles:
    """Interpolates one row of `log_ages`, and continues it in straight lines."""

    def __init__(self, ages: Array) -> None:
        is_known = np.isfinite(ages)
        self.first, self.last = LOG_HAZARDS[is_known][[0, -1]]
        spline = scipy.interpolate.CubicSpline(LOG_HAZARDS[is_known], ages[is_known])
        self._values = spline(np.arange(self.first, self.last, _STEP))
        self._rises = np.maximum(np.diff(self._values), 1e-15)

    def __call__(self, log_hazard: Array) -> tuple[Array, Array]:
        """The logarithm of the age, and its slope."""
        position = (log_hazard - self.first) / _STEP
        index = np.clip(position.astype(np.intp), 0, len(self._rises) - 1)
        rise = self._rises.take(index)
        return floats(self._values.take(index) + (position - index) * rise), floats(rise / _STEP)
