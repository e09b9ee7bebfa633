"""The data's own estimate of Q, with no distribution assumed, for a probability plot."""

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.models.life_data.fit import Observations


def plotting_positions(data: Observations) -> tuple[Array, Array]:
    return _kaplan_meier(data) if (data.exact == data.failed).all() else _turnbull(data)


def _kaplan_meier(data: Observations) -> tuple[Array, Array]:
    """R = Π (1 − failures / units at risk), taken half way down each step."""
    times, which = np.unique(data.time[data.failed], return_inverse=True)

    def reaching(ages: Array) -> Array:
        return floats(
            np.cumsum(np.bincount(np.searchsorted(times, ages, "right"), data.count, len(times) + 1)[::-1])[-2::-1]
        )

    failing = np.bincount(which, data.count[data.failed])
    at_risk = reaching(data.time) - reaching(np.where(data.entry > 0, data.entry, -1))
    r = np.cumprod(1 - failing / np.maximum(at_risk, failing))
    return times, 1 - (r + np.append(1, r[:-1])) / 2


def _turnbull(data: Observations) -> tuple[Array, Array]:
    """Each unit's weight is shared among the times at which it may have failed, until the shares settle."""
    times = np.append(np.unique(data.time[data.failed]), np.inf)
    own, unseen = np.searchsorted(times, data.time), np.searchsorted(times, data.entry, "right")
    first = np.where(data.exact, own, np.searchsorted(times, np.where(data.failed, data.after, data.time), "right"))
    end = np.where(data.failed, own + 1, len(times))

    def from_on(index: Indices, weight: Array) -> Array:
        return floats(np.cumsum(np.bincount(index, weight, len(times) + 1))[:-1])

    mass = np.full(len(times), 1 / len(times))
    for _ in range(300):
        checkpoint()
        below = np.append(0, np.cumsum(mass))
        seen = data.count / np.maximum(below[end] - below[first], 1e-12)
        missed = data.count / np.maximum(1 - below[unseen], 1e-12)
        mass *= np.maximum(from_on(first, seen) - from_on(end, seen) + missed.sum() - from_on(unseen, missed), 0)
        mass /= mass.sum()
    return times[:-1], np.where(mass[-1] < 1e-6, np.round(np.cumsum(mass), 6), np.cumsum(mass))[:-1]
