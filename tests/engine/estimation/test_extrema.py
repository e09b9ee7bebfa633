import numpy as np
import pytest

import rare_problems as problems
from fuzzrel.estimation.surrogate import failed_share


@pytest.mark.parametrize(
    ("family", "beta"),
    [
        (problems.worst_at_an_end, 5.8),
        (problems.best_inside, 6.5),
        (problems.unlike_scales, 2.5),
        (problems.unlike_scales, 6.5),
        (problems.two_peaks, 6.5),
        (problems.near_tie, 6.5),
        (problems.moving_worst, 6.5),
        (problems.moving_worst_of_three, 2.5),
        (problems.moving_best, 6.5),
        (problems.turning_load, 2.5),
        (problems.three_shares, 6.5),
        (problems.sampled_jointly, 6.5),
        (problems.shared_with_a_limit_state, 6.5),
        (problems.shared_with_a_rate, 4.5),
    ],
)
def test_both_ends_of_each_cut_lie_within_the_stated_error(family, beta):
    problem, alphas = family(beta), (0, 0.5)
    q, error, times = problems.computed(problem.project(alphas))
    exact = np.array([[problem.extreme_q(a, t, sign) for t in times] for sign in (1, -1) for a in alphas])
    is_promised = exact >= 1e-12
    assert np.all((np.abs(q - exact) <= 4 * error)[is_promised])
    assert np.all((error <= 0.06 * exact)[is_promised])


@pytest.mark.parametrize("family", [problems.unlike_scales, problems.three_shares])
def test_plain_monte_carlo_finds_extremes_that_few_of_its_samples_show(family):
    problem = family(3.5)
    problem.components["A"] |= {"method": "monte_carlo", "samples": 1 << 18}
    q, error, _ = problems.computed(problem.project([0]))
    exact = np.array([[problem.extreme_q(0, 0, sign)] for sign in (1, -1)])
    assert np.all(np.abs(q - exact) <= 4 * error)


def test_a_segment_fails_by_the_share_of_it_below_zero():
    inner, outer = np.array([3, 1e-30, -1, -2, 0]), np.array([-1, 1e-31, 3, -5, 0])
    assert failed_share(inner, outer).tolist() == [0.25, 0, 0.25, 1, 1]
