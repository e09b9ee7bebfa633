"""The periodic-test law with repair, as a Markov chain in phases over the states available, failed and in repair."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Place, refusal


def unavailability(arguments: Sequence[float], place: Place) -> float:
    """Takes the format's five or eleven arguments."""
    from scipy.linalg import expm

    if len(arguments) == 5:
        rate, repair, period, first, t = arguments
        arguments = rate, 0, repair, period, first, 0, 0, 1, 1, 0, t
    rate, test_rate, repair, period, first, harm, length, stays_up, coverage, bad_restart, t = arguments
    if min(arguments) < 0 or not period > 0 or length > period or max(harm, coverage, bad_restart) > 1:
        raise refusal(place, "a rate, time or probability of its <periodic-test> is outside its legal range")
    rates = floats([[-rate, rate, 0], [0, 0, 0], [repair * (1 - bad_restart), repair * bad_restart, -repair]])

    def running(time: float) -> Array:
        return floats(expm(rates * time))

    def tested(time: float) -> Array:
        """A unit in repair is not tested. A failure that the test finds goes to repair."""
        broken = harm - (1 - harm) * np.expm1(-test_rate * time)
        found = floats([0, 1 - coverage, coverage])
        return floats([[1 - broken, 0, 0] + broken * found, found, running(time)[2]])

    if t <= first:
        return float(-np.expm1(-rate * t))
    periods, since = divmod(t - first, period)
    state = running(first)[0] @ np.linalg.matrix_power(tested(length) @ running(period - length), int(periods))
    if since > length:
        return float((state @ tested(length) @ running(since - length))[1:].sum())
    during = state @ tested(since)
    return float(during[1:].sum() + (0 if stays_up else state[0] * tested(since)[0, 0]))
