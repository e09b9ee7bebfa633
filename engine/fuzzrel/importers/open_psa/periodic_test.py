"""The periodic-test law with repair, as a Markov chain in phases over the states available, failed and in repair."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Place, refusal


def unavailability(arguments: Sequence[float], place: Place) -> float:
    """P(failed or in repair at t), from the format's five or eleven arguments.

    After n whole periods, the row vector of the three states' probabilities is
        p = (1, 0, 0) · E(first_test) · [T(duration) · E(period − duration)]ⁿ,
    where E(s) = exp(generator · s) and T(s) are the 3 × 3 transition matrices of operation and of a test.
    """
    from scipy.linalg import expm

    if len(arguments) == 5:
        rate, repair_rate, period, first_test, t = arguments
        arguments = rate, 0, repair_rate, period, first_test, 0, 0, 1, 1, 0, t
    (
        rate,
        test_rate,
        repair_rate,
        period,
        first_test,
        test_failure,
        duration,
        available_in_test,
        coverage,
        bad_restart,
        t,
    ) = arguments
    if min(arguments) < 0 or not period > 0 or duration > period or max(test_failure, coverage, bad_restart) > 1:
        raise refusal(place, "a rate, time or probability of its <periodic-test> is outside its legal range")
    generator = floats(
        [[-rate, rate, 0], [0, 0, 0], [repair_rate * (1 - bad_restart), repair_rate * bad_restart, -repair_rate]]
    )

    def operation(time: float) -> Array:
        return floats(expm(generator * time))

    def test(time: float) -> Array:
        """A unit in repair is not tested. A failure that the test finds goes to repair."""
        fails_in_test = test_failure - (1 - test_failure) * np.expm1(-test_rate * time)
        after_failure = floats([0, 1 - coverage, coverage])
        return floats([[1 - fails_in_test, 0, 0] + fails_in_test * after_failure, after_failure, operation(time)[2]])

    if t <= first_test:
        return float(-np.expm1(-rate * t))
    periods, elapsed = divmod(t - first_test, period)
    one_period = test(duration) @ operation(period - duration)
    state = operation(first_test)[0] @ np.linalg.matrix_power(one_period, int(periods))
    if elapsed > duration:
        state = state @ test(duration) @ operation(elapsed - duration)
        return float(state[1:].sum())
    failed_or_in_repair = (state @ test(elapsed))[1:].sum()
    out_for_test = 0 if available_in_test else state[0] * test(elapsed)[0, 0]
    return float(failed_or_in_repair + out_for_test)
