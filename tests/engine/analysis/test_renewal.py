"""One repaired unit, against series in closed form and an event simulation."""

import re

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammainc

from builders import life, project, tri
from fuzzrel.analysis.availability.repaired import repaired_unit
from fuzzrel.analysis.catalogue import Catalogue
from fuzzrel.analysis.powers import Share
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProjectError
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.quantity import Quantity

PEAK = AlphaCuts.at_peak()
SUPPORT = AlphaCuts.both_bounds([0.0])


def unit_of(component, repair, horizon, beta=None):
    catalogue = Catalogue(project({"A": {**component, "repair": repair}}), Cache())
    share = beta and Share(Quantity(catalogue.scope.value(beta, ("beta",)), ("beta",)), is_common=True)
    return repaired_unit(catalogue.model("A"), catalogue.restorations()["A"], horizon, share)


def law(distribution, **parameters):
    return {"distribution": distribution, **parameters}


def gamma_series(t, up, down, scale):
    """U and w where life and repair are gamma with one scale, so that their sums are gamma too."""
    shapes = up + (up + down) * np.arange(int(30 + 3 * t.max() / scale / (up + down)))[:, None]
    unavailability = (gammainc(shapes, t / scale) - gammainc(shapes + down, t / scale)).sum(axis=0)
    return unavailability, stats.gamma.pdf(t, shapes, scale=scale).sum(axis=0)


def fixed_series(t, shape, scale, time, delay=0):
    """U for a gamma life after a delay, and a fixed repair time."""
    n = np.arange(1, 30 + 2 * t.max() / (shape * scale + time))[:, None]
    up = (t - n * delay - (n - 1) * time) / scale
    return (gammainc(n * shape, up.clip(0)) - gammainc(n * shape, (up - time / scale).clip(0))).sum(axis=0)


def test_an_exponential_unit_is_exact_at_tiny_probabilities():
    t = np.array([1e-6, 1, 1e5])
    unit = unit_of(life("exponential", rate=tri(1e-12, 2e-12, 3e-12)), law("exponential", mean=tri(4, 8, 9)), 1e5)
    rate, mu = np.array([[3e-12], [1e-12]]), np.array([[1 / 9], [1 / 4]])
    np.testing.assert_allclose(unit.bounds(SUPPORT, t).q, -rate / (rate + mu) * np.expm1(-(rate + mu) * t), rtol=1e-12)


@pytest.mark.parametrize(
    ("up", "down", "horizon"), [(0.3, 0.5, 50), (0.5, 2, 200), (2, 1e-4, 5), (12, 1, 300), (60, 3, 2000), (2, 150, 900)]
)
def test_gamma_laws_from_the_first_moments_to_the_steady_state(up, down, horizon):
    t = np.concatenate([np.geomspace(1e-7, 1, 150), np.linspace(0.01, 1, 150)]) * horizon
    unit = unit_of(life("gamma", shape=up, scale=1), law("gamma", shape=down, scale=1), horizon)
    unavailability, frequency = gamma_series(t, up, down, 1)
    r, q = unit.bounds(PEAK, t)
    np.testing.assert_allclose(q[0], unavailability, rtol=1e-3, atol=1e-18)
    np.testing.assert_allclose(r[0], 1 - unavailability, rtol=3e-3, atol=1e-7)
    np.testing.assert_allclose(unit.frequency(PEAK, t)[0], frequency, rtol=3e-3, atol=1e-5 / (up + down))
    np.testing.assert_allclose(np.ravel(unit.mean_times(PEAK)), [up, down], rtol=1e-7)


@pytest.mark.parametrize(("shape", "scale", "time"), [(1, 50, 20), (0.5, 300, 8), (3, 200, 30), (2, 1e5, 0.5)])
def test_a_fixed_repair_time(shape, scale, time):
    t = np.concatenate([np.geomspace(1e-4, 3000, 300), time * np.array([1, 1.001, 2, 2.01])])
    unit = unit_of(life("gamma", shape=shape, scale=scale), {"time": time}, 3000)
    np.testing.assert_allclose(unit.bounds(PEAK, t).q[0], fixed_series(t, shape, scale, time), rtol=1e-3)


def test_a_life_that_cannot_fail_at_first():
    t = np.linspace(0, 2000, 401)
    unit = unit_of(life("weibull", shape=1, scale=200, location=95), {"time": 12}, 2000)
    np.testing.assert_allclose(unit.bounds(PEAK, t).q[0], fixed_series(t, 1, 200, 12, delay=95), rtol=1e-3)


def test_very_many_cycles_end_in_the_steady_state():
    unit = unit_of(life("weibull", shape=2, scale=10), law("lognormal", mean=0.1, std=0.2), 1e6)
    expected = 0.1 / (0.1 + 5 * np.sqrt(np.pi))
    np.testing.assert_allclose(unit.bounds(PEAK, np.array([500, 1e6, 1e7])).q, expected, rtol=2e-4)


@pytest.mark.parametrize("times", [[30], [10, 30, 60], [0, 30, 60]])
def test_the_band_has_the_extremes_inside_the_cuts(times):
    t = np.linspace(200, 2000, 10)
    unit = unit_of(life("gamma", shape=20, scale=tri(32, 45, 58)), {"time": tri(*times) if times[1:] else 30}, 2000)
    ends = {times[0], times[-1]}
    curves = np.array([fixed_series(t, 20, scale, time) for scale in np.linspace(32, 58, 161) for time in ends])
    np.testing.assert_allclose(unit.bounds(SUPPORT, t).q, [curves.max(axis=0), curves.min(axis=0)], rtol=1e-3)
    assert (curves.max(axis=0) > 1.02 * np.maximum(curves[:2].max(axis=0), curves[-2:].max(axis=0))).any()
    assert not unit.warnings


def test_pinned_unknowns_each_with_their_own_times():
    unit = unit_of(life("gamma", shape=tri(1, 2, 4), scale=10), law("gamma", shape=tri(1, 1.5, 2), scale=10), 400)
    random = np.random.default_rng(1)
    values, t = random.uniform([1, 1], [4, 2], (20, 2)), 400 * random.random((20, 5)) ** 3
    cuts = AlphaCuts.at_peak(20).pin(list(unit.monotonicity), values)
    expected = np.array([gamma_series(own, *shapes, 10) for own, shapes in zip(t, values, strict=True)])
    np.testing.assert_allclose(unit.bounds(cuts, t).q, expected[:, 0], rtol=1e-3)
    np.testing.assert_allclose(unit.frequency(cuts, t), expected[:, 1], rtol=1e-3)


def test_a_share_of_a_weibull_hazard_is_a_longer_scale():
    t, repair = np.linspace(0, 5000, 21), law("lognormal", mean=20, std=10)
    shared = unit_of(life("weibull", shape=2, scale=500), repair, 5000, beta=0.25)
    whole = unit_of(life("weibull", shape=2, scale=1000), repair, 5000)
    np.testing.assert_allclose(shared.bounds(PEAK, t).q, whole.bounds(PEAK, t).q, rtol=1e-6)


@pytest.mark.parametrize(
    ("component", "up", "repair", "down"),
    [
        (
            life("weibull", shape=0.5, scale=40),
            stats.weibull_min(0.5, 0, 40),
            law("uniform", low=5, high=25),
            stats.uniform(5, 20),
        ),
        (life("normal", mean=60, std=50), stats.norm(60, 50), law("normal", mean=15, std=15), stats.norm(15, 15)),
        (life("uniform", low=20, high=90), stats.uniform(20, 70), law("exponential", mean=10), stats.expon(0, 10)),
    ],
)
def test_against_a_simulation(component, up, repair, down):
    t, count, random = np.array([3, 25, 60, 95, 140, 300]), 100_000, np.random.default_rng(2)
    clock, is_down = np.zeros((count, 1)), np.zeros(len(t))
    while len(clock := clock[clock[:, 0] <= t[-1]]):
        failure = clock + up.rvs(size=clock.shape, random_state=random).clip(0)
        clock = failure + down.rvs(size=clock.shape, random_state=random).clip(0)
        is_down += ((failure <= t) & (t < clock)).sum(axis=0)
    found = unit_of(component, repair, 300).bounds(PEAK, t.astype(float)).q[0]
    assert (np.abs(found - is_down / count) <= 4 * np.sqrt(found / count)).all()


def test_a_life_with_a_very_thin_early_tail_needs_no_warning():
    unit = unit_of(life("gumbel", mean=tri(800, 1000, 1200), std=200), law("lognormal", mean=40, std=20), 1000)
    assert not unit.warnings
    expected = stats.gumbel_r(800 - 200 * np.euler_gamma * 6**0.5 / np.pi, 200 * 6**0.5 / np.pi).cdf
    first_repair = stats.lognorm(np.log(1.25) ** 0.5, 0, 40 / 1.25**0.5).expect(
        lambda y: expected(600) - expected(600 - y), ub=600
    )
    np.testing.assert_allclose(unit.bounds(SUPPORT, np.array([600.0])).q[0], first_repair, rtol=1e-3)


def test_the_band_of_life_data_holds_every_fit_that_the_data_allow():
    rows = [{"time": time} for time in (520, 610, 700, 780, 850, 930, 1010, 1100, 1250, 1400, 450, 980)]
    data = {"model": "life_data", "distribution": "weibull", "confidence": 0.5, "data": rows}
    t, repair = np.array([100.0, 900, 1500]), law("lognormal", mean=40, std=20)
    unit = unit_of(data, repair, 1500)
    shape, _, scale = stats.weibull_min.fit([row["time"] for row in rows], floc=0)
    best = unit_of(life("weibull", shape=shape, scale=scale), repair, 1500).bounds(PEAK, t).q[0]
    np.testing.assert_allclose(unit.bounds(PEAK, t).q[0], best, rtol=1e-3)
    highest, lowest = unit.bounds(SUPPORT, t).q
    round_the_edge = AlphaCuts.both_bounds(np.zeros(200)).pin([*unit.monotonicity], np.linspace(-1, 1, 400)[:, None])
    on_the_edge = unit.bounds(round_the_edge, t).q
    np.testing.assert_allclose([highest, lowest], [on_the_edge.max(axis=0), on_the_edge.min(axis=0)], rtol=1e-3)
    assert (lowest < best).all() and (best < highest).all()


def test_a_sharp_edge_is_warned_of_with_its_time():
    (warning,) = unit_of(life("uniform", low=500, high=1500), law("exponential", mean=2), 20_000).warnings
    assert "near t = 1500" in warning.cause.replace(",", "")


def stated_error(unit):
    percents = [float(re.search(r"up to ([\d.]+) %", warning.cause)[1]) for warning in unit.warnings]
    return max(percents, default=0.1) / 100


@pytest.mark.parametrize(
    ("shape", "scale", "times", "horizon"),
    [(0.151, 1100, [52], 455), (0.245, 9660, [2.63], 1110), (0.257, 60300, [7.17], 441), (0.3, 1000, [7, 9], 500)],
)
def test_the_stated_error_covers_the_cusp_after_the_second_fixed_repair(shape, scale, times, horizon):
    repair = {"time": {"interval": times} if times[1:] else times[0]}
    unit = unit_of(life("gamma", shape=shape, scale=scale), repair, horizon)
    for time in np.unique(np.linspace(times[0], times[-1], 30)):
        t = time * np.linspace(1, 3, 201)
        cuts = PEAK.pin(list(unit.monotonicity), np.array([[time]])) if times[1:] else PEAK
        np.testing.assert_allclose(unit.bounds(cuts, t).q[0], fixed_series(t, shape, scale, time), stated_error(unit))


@pytest.mark.parametrize(("repair", "horizon"), [(0.3, 1000), (0.3, 1500), (4, 1000), (4, 1500)])
def test_the_stated_error_covers_the_end_of_a_uniform_life(repair, horizon):
    """No second life ends by t = 1000, so U is the first repair alone."""
    unit = unit_of(life("uniform", low=600, high=1000), law("exponential", mean=repair), horizon)
    t = np.linspace(990, 1000, 101)
    np.testing.assert_allclose(unit.bounds(PEAK, t).q[0], repair / 400, rtol=stated_error(unit))


def test_a_life_too_sharp_to_resolve_is_refused():
    with pytest.raises(ProjectError, match="cannot be found to within"):
        unit_of(life("normal", mean=100, std=0.01), {"time": 0.1}, 1e5)
