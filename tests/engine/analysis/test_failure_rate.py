import numpy as np
import pytest
from scipy import stats

import fuzzrel
from builders import fixed, life, limit, normal, parallel, project, tri, units


def rate(*args, **more):
    made = project(*args, **{"times": [1, 30, 100, 250], "mission_time": 100, **more})
    found = fuzzrel.analyze(made, failure_rate=True).to_dict()["system"]["failure_rate"]
    return {key: np.array(value, dtype=float) if isinstance(value, list) else value for key, value in found.items()}


def assert_range(found, h, tolerance=1e-4):
    """`h` is by value of the unknowns and time."""
    np.testing.assert_allclose([found["lower"][0], found["upper"][0]], [h.min(axis=0), h.max(axis=0)], rtol=tolerance)


def test_a_fuzzy_weibull_shape_has_its_extreme_inside_the_cut():
    found = rate({"A": life("weibull", scale=100, shape=tri(0.5, 2, 4))})
    shape, t = np.linspace(0.5, 4, 5001)[:, None], found["times"]
    assert_range(found, shape / 100 * (t / 100) ** (shape - 1))
    np.testing.assert_allclose(found["peak"], 2 * t / 100**2, rtol=1e-6)


@pytest.mark.parametrize("size", [1e-2, 1e-12])
def test_two_in_parallel_whose_worst_r_is_not_the_worst_rate(size):
    made = {"A": life("exponential", rate=tri(size, 2 * size, 9 * size)), "B": life("exponential", rate=size)}
    found = rate(made, parallel("A", "B"))
    a, t = np.linspace(size, 9 * size, 5001)[:, None], found["times"]
    qa, qb = -np.expm1(-a * t), -np.expm1(-size * t)
    assert_range(found, (a * (1 - qa) * qb + size * (1 - qb) * qa) / (1 - qa * qb))


def test_many_in_series_with_a_quantity_add_up():
    made = {f"C{i}": life("exponential", rate=tri(1e-6, 2e-6, 5e-6)) for i in range(15)}
    found = rate(made, blocks={name: {"component": name, "quantity": 2} for name in made})
    assert found["method"] == "one_at_a_time"
    assert_range(found, np.array([[30e-6] * 4, [150e-6] * 4]))


def test_a_common_cause():
    causes = {"common_causes": {"Flood": {"units": ["A", "B"], "beta": 0.1}}}
    found = rate({"P": life("exponential", rate=0.01)}, parallel("A", "B"), units("P", "AB"), more=causes)
    r = np.exp(-0.009 * found["times"])
    np.testing.assert_allclose(found["peak"], 0.001 + 0.018 * (1 - r) / (2 - r), rtol=1e-5)


def test_a_cold_standby_pair():
    made = {"P": life("exponential", rate=tri(0.01, 0.02, 0.03)), "S": {"model": "standby", "units": ["P", "P"]}}
    found = rate(made, blocks=units("S", "S"))
    a, t = np.array([[0.01], [0.03]]), found["times"]
    assert_range(found, a * a * t / (1 + a * t))


def test_it_is_left_out_at_a_kink_and_where_nothing_survives():
    found = rate({"A": life("uniform", low=30, high=200)})
    np.testing.assert_allclose(found["peak"], [0, np.nan, 1 / 100, np.nan], rtol=1e-5)


def test_a_normal_life_far_into_its_tail():
    found = rate({"A": life("normal", mean=100, std=10)})
    law, t = stats.norm(100, 10), found["times"]
    np.testing.assert_allclose(found["peak"], law.pdf(t) / law.sf(t), rtol=1e-4)


@pytest.mark.parametrize(
    ("component", "reason"),
    [
        (fixed(0.9), "depends on time"),
        (limit("x + 2 > t / 100", {"x": normal()}), "sample"),
        (fixed("0.9 + 0.05 * cos(t)"), "rises again"),
    ],
)
def test_it_says_why_there_is_none(component, reason):
    assert reason in rate({"A": component})["reason"]
