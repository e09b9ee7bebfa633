from itertools import pairwise

import numpy as np
import pytest
from scipy import special, stats

from builders import life, project, tri, units
from fuzzrel import analyze, system_band
from fuzzrel.core.errors import ProjectError

TIMES = np.array([0.5, 1, 2, 4])
LIVES = {
    "w": (life("weibull", scale=2, shape=2.5), stats.weibull_min(2.5, scale=2)),
    "g": (life("gamma", shape=0.7, scale=2), stats.gamma(0.7, scale=2)),
    "n": (life("normal", mean=2, std=1.5), stats.norm(2, 1.5)),
    "u": (life("uniform", low=0.3, high=3), stats.uniform(0.3, 2.7)),
    "e": (life("exponential", rate=0.5), stats.expon(scale=2)),
    "f": (life("exponential", rate=1.5), stats.expon(scale=1 / 1.5)),
}


def solved(names, times=TIMES, parts=None, **fields):
    parts = parts or {name: LIVES[name][0] for name in names}
    parts = {**parts, "Set": {"model": "standby", "units": list(names), **fields}}
    return analyze(project(parts, blocks=units("Set", "s"), times=[*map(float, times)], alphas=[0])).system


def simulated(names, needs, dormancy, switch, size=200_000):
    """The set's lives, by following each unit's age from one failure of a running unit to the next."""
    random, rows = np.random.default_rng(1), np.arange(size)
    left = np.column_stack([np.maximum(LIVES[name][1].rvs(size, random_state=random), 0) for name in names])
    runs = np.tile(np.arange(len(names)) < needs, (size, 1))
    waits, works, now = ~runs, np.ones(size, dtype=bool), np.zeros(size)
    while works.any():
        failing = np.where(runs, left, np.inf).argmin(axis=1)
        step = np.where(works, left[rows, failing], 0)
        now += step
        left -= step[:, None] * np.where(runs, 1, dormancy)
        waits &= left > 0
        works &= waits.any(axis=1) & (random.random(size) < switch)
        called = waits.argmax(axis=1)
        runs[rows, failing], runs[rows, called], waits[rows, called] = False, True, False
    return now


@pytest.mark.parametrize(
    ("names", "needs", "dormancy", "switch"),
    [
        ("efefe", 2, [0, 0, 0.9, 0, 0.3], 0.8),
        ("wgnu", 3, 0.4, 0.9),
        ("wg", 2, 0, 1),
        ("wgnuw", 2, [0, 0, 1, 0.2, 0], 0.85),
        ("nwgu", 1, 0.3, 1),
    ],
)
def test_sets_agree_with_a_simulation(names, needs, dormancy, switch):
    found = solved(names, needs=needs, dormancy=dormancy, switch=switch)
    lives = simulated(names, needs, dormancy, switch)
    np.testing.assert_allclose(found.reliability.lower[0], (lives[:, None] > TIMES).mean(axis=0), atol=0.007)
    assert found.mean_life.lower[0] == pytest.approx(lives.mean(), rel=0.01)


def test_exponential_units_keep_a_tiny_probability():
    found = solved("eeeee", [1e-8], needs=2, dormancy=tri(0.1, 0.2, 0.5))
    for d, q in ((0.1, found.unreliability.lower), (0.5, found.unreliability.upper)):
        rates = 0.5 * (2 + d * np.arange(4))
        assert q[0, 0] == pytest.approx(rates.prod() * 1e-32 / 24, rel=1e-6, abs=0)


def test_sampled_rare_failures_lie_within_their_errors():
    times = np.array([0.003, 0.03, 0.1, 0.3, 1, 2, 3])
    found = solved("wwwww", times, needs=2, dormancy=1)
    exact = special.betainc(4, 2, LIVES["w"][1].cdf(times))
    q, error = found.unreliability.lower[0], found.standard_error.lower[0]
    assert exact[0] < 1e-27
    assert (np.abs(q - exact) < 4 * error).all()
    assert (error < 0.2 * exact).all()


def test_a_failure_too_rare_to_be_sampled_is_no_confident_zero():
    found = solved("wwwww", [0, 1e-6], dormancy=0.2)
    assert found.unreliability.upper[0, 0] < 1e-100
    assert found.standard_error.upper[0, 1] == pytest.approx(found.unreliability.upper[0, 1], rel=1e-6, abs=0)
    assert found.unreliability.upper[0, 1] > 0


def test_a_sampled_set_takes_part_in_an_availability_with_its_reliability():
    parts = {
        "w": LIVES["w"][0],
        "Set": {"model": "standby", "units": ["w"] * 3, "dormancy": 1},
        "Motor": life("exponential", rate=1, repair={"distribution": "exponential", "mean": 0.25}),
    }
    blocks = {**units("Set", "s"), **units("Motor", "m")}
    model = project(parts, blocks=blocks, times=TIMES.tolist(), alphas=[1], mission_time=2)
    expected = (1 - LIVES["w"][1].cdf(TIMES) ** 3) * (0.8 + 0.2 * np.exp(-5 * TIMES))
    np.testing.assert_allclose(system_band(model, measure="availability").lower[0], expected, atol=0.004)


def test_a_cold_set_with_many_fuzzy_shapes_is_sampled_within_its_errors():
    """Normal lives add their variances, so the extremes have all the spreads at one end."""
    parts = {name: life("normal", mean=10, std=tri(1, 1.5, 2)) for name in "abc"} | {"d": life("normal", mean=9, std=1)}
    times = np.array([25, 32, 38, 42, 47])
    found = solved("abcd", times, parts)
    exact = stats.norm.cdf(times, 39, np.sqrt([[4], [13]]))
    q, errors = found.unreliability, found.standard_error
    assert (np.abs(q.lower[0] - exact.min(axis=0)) < 4 * np.maximum(errors.lower[0], errors.upper[0])).all()
    np.testing.assert_allclose([q.lower[0], q.upper[0]], np.sort(exact, axis=0), atol=0.02)
    np.testing.assert_allclose(q.upper[0], exact.max(axis=0), rtol=0.25)


def test_a_poor_spare_does_less_harm_if_it_fails_while_it_waits():
    parts = {"e": LIVES["e"][0], "p": life("exponential", rate=50)}
    each = [solved("epe", parts=parts, dormancy=[0, d, 0], switch=0.6).reliability.lower[0] for d in (0.01, 0.1, 0.5)]
    assert all((warmer > colder).all() for colder, warmer in pairwise(each))
    found = solved("epe", parts=parts, dormancy=[0, tri(0.01, 0.1, 0.5), 0], switch=0.6).reliability
    np.testing.assert_allclose([found.lower[0], found.upper[0]], [each[0], each[-1]], rtol=1e-6)


def test_a_sampled_set_searches_its_shape():
    times, shapes = np.array([0.3, 1.5, 2, 3]), np.linspace(1.2, 3, 50)[:, None]
    found = solved("www", times, {"w": life("weibull", scale=2, shape=tri(1.2, 2, 3))}, dormancy=1)
    exact = stats.weibull_min.cdf(times, shapes, scale=2) ** 3
    for side, extreme in (("lower", exact.min(axis=0)), ("upper", exact.max(axis=0))):
        np.testing.assert_allclose(getattr(found.unreliability, side)[0], extreme, rtol=0.1)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"needs": 3}, "from 1 to 2"),
        ({"needs": 0}, "from 1 to 2"),
        ({"dormancy": [0.1]}, "one for each of the 2 units"),
        ({"dormancy": [0, 1.5]}, "between 0 and 1"),
        ({"dormancy": tri(-0.1, 0, 1)}, "between 0 and 1"),
    ],
)
def test_bad_fields_are_named(fields, words):
    with pytest.raises(ProjectError, match=words):
        solved("ee", **fields)
