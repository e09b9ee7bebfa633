"""The data's own estimate of Q, with no distribution assumed, for a probability plot."""

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.models.life_data.fit import Observations

_TURNBULL_ITERATIONS = 300


def plotting_positions(data: Observations) -> tuple[Array, Array]:
    """The distinct failure times, and Q at each."""
    has_intervals = (data.exact != data.failed).any()
    return _turnbull(data) if has_intervals else _kaplan_meier(data)


def _kaplan_meier(data: Observations) -> tuple[Array, Array]:
    """R = Π (1 − failures / units at risk), taken half way down each step."""
    times, time_index = np.unique(data.time[data.failed], return_inverse=True)

    def units_at_or_after(ages: Array) -> Array:
        """For each of the times, the number of units whose value in `ages` is at least that time."""
        histogram = np.bincount(np.searchsorted(times, ages, "right"), data.count, len(times) + 1)
        from_each_bin_on = np.cumsum(histogram[::-1])[::-1]
        return floats(from_each_bin_on[1:])

    failures = np.bincount(time_index, data.count[data.failed])
    not_yet_entered = units_at_or_after(np.where(data.entry > 0, data.entry, -1))
    at_risk = units_at_or_after(data.time) - not_yet_entered
    r = np.cumprod(1 - failures / np.maximum(at_risk, failures))
    r_before = np.append(1, r[:-1])
    return times, 1 - (r + r_before) / 2


def _turnbull(data: Observations) -> tuple[Array, Array]:
    """Turnbull's self-consistency (EM) algorithm, for interval-censored and truncated data.

    Each unit is shared among the times at which it may have failed, in proportion to their probability mass. So are
    the units expected to have failed before a late entry, which were never seen. The sums give the next masses.
    """
    times = np.append(np.unique(data.time[data.failed]), np.inf)
    time_index = np.searchsorted(times, data.time)
    last_seen_working = np.where(data.failed, data.after, data.time)
    # By row: it failed at one of times[first:end], and a failure at one of times[:entry] would have gone unseen.
    first = np.where(data.exact, time_index, np.searchsorted(times, last_seen_working, "right"))
    end = np.where(data.failed, time_index + 1, len(times))
    entry = np.searchsorted(times, data.entry, "right")

    def sum_up_to(index: Indices, weight: Array) -> Array:
        """For each of the times, the sum of the weights of the rows whose index is at most its own."""
        return floats(np.cumsum(np.bincount(index, weight, len(times) + 1))[:-1])

    mass = np.full(len(times), 1 / len(times))
    for _ in range(_TURNBULL_ITERATIONS):
        checkpoint()
        cdf = np.append(0, np.cumsum(mass))
        observed = data.count / np.maximum(cdf[end] - cdf[first], 1e-12)
        truncated = data.count / np.maximum(1 - cdf[entry], 1e-12)
        from_observed = sum_up_to(first, observed) - sum_up_to(end, observed)
        mass *= np.maximum(from_observed + truncated.sum() - sum_up_to(entry, truncated), 0)
        mass /= mass.sum()
    q = np.cumsum(mass)
    if mass[-1] < 1e-6:
        # No unit outlives the data, so Q ends at 1 and not just below it.
        q = np.round(q, 6)
    return times[:-1], q[:-1]
