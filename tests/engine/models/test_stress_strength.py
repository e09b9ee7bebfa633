import numpy as np
import pytest
from scipy import stats

from builders import project
from fuzzrel import analyze
from fuzzrel.models.stress_strength.binning import from_measurements, suggested_range


def test_binned_measurements_approach_the_exact_interference():
    shares = (np.arange(20_000) + 0.5) / 20_000
    stress, strength = stats.expon(scale=50).ppf(shares).tolist(), stats.norm(100, 10).ppf(shares).tolist()
    assert suggested_range(stress, strength) == (50, 530)
    part = from_measurements(stress, strength, (80, 130), 25).replace(fuzziness=0.0)
    assert part.stress_above == pytest.approx(np.exp(-2.6), abs=1e-4)
    found = analyze(project({"A": part.model_dump()}, times=[0])).components["A"]
    # What lies outside the range counts as failing against all that it could meet.
    assert found.details.json["centroid"] == pytest.approx(0.13807, abs=0.002)


def test_a_triangle_that_leaves_the_unit_interval_is_cut_off():
    part = {"model": "stress_strength", "range": [0, 2], "stress": [0, 0.5], "strength": [0.4, 0], "fuzziness": 1}
    found = analyze(project({"A": part}, times=[0], alphas=[0, 0.75])).components["A"]
    np.testing.assert_allclose([found.unreliability.lower, found.unreliability.upper], [[[0], [0.1]], [[0.6], [0.3]]])
    assert found.details.json["centroid"] == pytest.approx((0.15 * 1 / 9 + 0.2 * 1 / 3) / 0.35)
