import numpy as np
import pytest
from scipy import integrate, stats

from builders import life, project, tri, units
from fuzzrel import analyze, system_band

TIMES = np.array([0.01, 0.7, 2.5, 6, 20])


def standby(components, names, switch=1, **analysis):
    spares = {"model": "standby", "units": names, "switch": switch}
    model = project(
        {**components, "Set": spares}, blocks=units("Set", "s"), times=TIMES.tolist(), alphas=[0], **analysis
    )
    return analyze(model).system


def test_gamma_lives_add_up_in_both_tails():
    shapes = {"a": 0.4, "b": 2.5, "c": 1, "d": 0.7}
    found = standby({name: life("gamma", shape=k, scale=tri(0.5, 1, 1)) for name, k in shapes.items()}, list(shapes))
    np.testing.assert_allclose(found.unreliability.lower[0], stats.gamma.cdf(TIMES, 4.6), rtol=1e-5)
    np.testing.assert_allclose(found.reliability.lower[0], stats.gamma.sf(TIMES, 4.6, scale=0.5), rtol=1e-5)
    assert (found.mttf.lower, found.mttf.upper) == (pytest.approx(2.3, rel=1e-5), pytest.approx(4.6, rel=1e-5))


def test_lives_with_corners_and_sharp_peaks():
    found = standby({"u": life("uniform", low=0, high=1)}, ["u"] * 3)
    np.testing.assert_allclose(found.unreliability.lower[0], stats.irwinhall(3).cdf(TIMES), rtol=1e-5)
    found = standby({"n": life("normal", mean=2, std=1e-3), "e": life("exponential", rate=1)}, ["n", "e"], 0.9)
    np.testing.assert_allclose(found.reliability.lower[0], np.where(TIMES < 2, 1, 0.9 * np.exp(2 - TIMES)), rtol=1e-5)


def test_spares_share_a_fuzzy_shape():
    found = standby({"w": life("weibull", scale=2, shape=tri(1.2, 2, 3))}, ["w", "w"])

    def q(t, law):
        return integrate.quad(lambda x: law.pdf(x) * law.cdf(t - x), 0, t, epsabs=0, epsrel=1e-8)[0]

    curves = np.array([[q(t, stats.weibull_min(k, scale=2)) for t in TIMES[:4]] for k in (1.2, 1.8, 2.4, 3)])
    np.testing.assert_allclose(found.unreliability.upper[0, :4], curves.max(axis=0), rtol=1e-5)
    np.testing.assert_allclose(found.unreliability.lower[0, :4], curves.min(axis=0), rtol=1e-5)


def test_the_worst_shape_of_spares_is_followed_through_time():
    parts = {"w": life("weibull", scale=1000, shape=tri(0.7, 1.5, 3)), "Set": {"model": "standby", "units": ["w", "w"]}}
    band = system_band(project(parts, blocks=units("Set", "s"), times=list(range(0, 4001, 20)), alphas=[0]))
    share, shape = (np.arange(4000)[:, None] + 0.5) / 4000, np.linspace(0.7, 3, 231)
    first_life = (-np.log1p(-share)) ** (1 / shape)
    for column in range(60, 120, 3):
        q = -np.expm1(-(np.maximum(column / 50 - first_life, 0) ** shape)).mean(axis=0)
        assert 1 - band.lower[0, column] == pytest.approx(q.max(), abs=3e-5)
