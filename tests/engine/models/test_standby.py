import numpy as np
import pytest
from scipy import integrate, stats

from builders import life, project, tri, units
from fuzzrel import analyze, system_band
from fuzzrel.models.standby.smooth_sums import SmoothSums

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


def set_band(components, names, times, switch=1, variables=None):
    parts = {**components, "Set": {"model": "standby", "units": names, "switch": switch}}
    return project(parts, blocks=units("Set", "s"), variables=variables, times=[*map(float, times)], alphas=[0])


def test_fifty_exponential_units_have_a_mixture_of_erlang_lives():
    t, k = np.array([0, 1e-9, 0.5, 20, 50, 120]), np.arange(1, 51)[:, None]
    for p in (1, 0.98):
        found = analyze(set_band({"e": life("exponential", rate=tri(0.5, 1, 2))}, ["e"] * 50, t, p)).system
        shares = p ** (k - 1) * np.where(k < 50, 1 - p, 1)
        q, r = stats.gamma.cdf(t, k, scale=2), stats.gamma.sf(t, k, scale=0.5)
        np.testing.assert_allclose(found.unreliability.lower[0], (shares * q).sum(axis=0), rtol=1e-10, atol=1e-250)
        np.testing.assert_allclose(found.reliability.lower[0], (shares * r).sum(axis=0), rtol=1e-10)


def test_exponential_rates_may_be_far_apart_or_zero():
    rates, t = np.array([1e6, 1e-7, 3.0]), np.array([1, 1e5, 1e7, 3e8])
    parts = {f"e{i}": life("exponential", rate=rate) for i, rate in enumerate(rates.tolist())}
    r = sum(np.exp(-a * t) * np.prod([b / (b - a) for b in rates if b != a]) for a in rates)
    np.testing.assert_allclose(system_band(set_band(parts, list(parts), t)).lower[0], r, rtol=1e-10)
    parts["e2"] = life("exponential", rate=0)
    assert system_band(set_band(parts, list(parts), [1e30], 0.9)).lower[0] == pytest.approx(0.81)


def test_five_gamma_units_with_a_fuzzy_shape_and_an_imperfect_switch():
    t, count = np.array([1e-4, 0.1, 2, 4, 4.3, 4.5, 4.6, 5, 9, 14]), np.arange(1, 6)[:, None, None]
    parts, k = {"g": life("gamma", shape="k", scale="1 / k")}, np.linspace(0.8, 6, 1500)[:, None]
    for p in (1, 0.98):
        found = analyze(set_band(parts, ["g"] * 5, t, p, {"k": tri(0.8, 2, 6)})).system
        shares = p ** (count - 1) * np.where(count < 5, 1 - p, 1)
        q, r = ((shares * side(t, count * k, scale=1 / k)).sum(axis=0) for side in (stats.gamma.cdf, stats.gamma.sf))
        np.testing.assert_allclose(found.unreliability.upper[0], q.max(axis=0), rtol=1e-5)
        np.testing.assert_allclose(found.unreliability.lower[0], q.min(axis=0), rtol=1e-5, atol=1e-60)
        np.testing.assert_allclose(found.reliability.lower[0], r.min(axis=0), rtol=1e-5)
        assert found.mttf.lower[0] == pytest.approx((p ** np.arange(5)).sum(), rel=1e-5)


def test_unlike_normal_units_each_with_a_fuzzy_spread():
    parts = {f"n{mean}": life("normal", mean=mean, std=tri(1, 1.2, 1.4)) for mean in (12, 13, 15)}
    t = np.array([25, 35, 39, 41, 48])
    q = stats.norm.cdf(t, 40, np.sqrt(3) * np.array([[1], [1.4]]))
    found = analyze(set_band(parts, list(parts), t)).system.unreliability
    np.testing.assert_allclose([found.lower[0], found.upper[0]], np.sort(q, axis=0), rtol=1e-5)


def test_the_quick_sums_and_search_agree_with_the_adaptive_ones(monkeypatch):
    rows = [{"time": time} for time in (0.4, 0.9, 1.1, 1.6, 2.2, 2.5, 3.7)]
    parts = {
        "w": life("weibull", scale=tri(1, 2, 3), shape=tri(0.7, 2, 3)),
        "l": life("lognormal", mu=0.5, sigma=0.8),
        "n": life("normal", mean=2, std=1),
        "d": {"model": "life_data", "distribution": "weibull", "data": rows, "confidence": 0.9},
    }
    models = [set_band(parts, names, [0, *TIMES], tri(0.9, 0.95, 1)) for names in (["w", "l"], ["n", "l", "n"])]
    models.append(set_band(parts, ["d", "d"], TIMES[:4]))
    quick = [system_band(model) for model in models]
    monkeypatch.setattr(SmoothSums, "grid", None)
    for model, found, tolerance in zip(models, quick, (1e-5, 1e-5, 5e-4), strict=True):
        slow = system_band(model)
        np.testing.assert_allclose([found.lower, found.upper], [slow.lower, slow.upper], atol=tolerance / 2)
        np.testing.assert_allclose(1 - found.lower, 1 - slow.lower, rtol=2 * tolerance, atol=1e-15)


def test_uniform_lives_add_up_in_both_tails():
    t = np.array([0, 5, 5.001, 6, 9, 12, 14.999, 16])
    band = analyze(set_band({"u": life("uniform", low=1, high=tri(2, 2.5, 3))}, ["u"] * 5, t)).system
    np.testing.assert_allclose(band.unreliability.upper[0], stats.irwinhall(5).cdf(t - 5), rtol=1e-9)
    np.testing.assert_allclose(band.reliability.upper[0], stats.irwinhall(5).cdf((15 - t) / 2), rtol=1e-9)


def test_weibull_locations_add_up():
    t, count = np.array([0, 1, 2.0001, 3, 5, 8, 30]), np.arange(1, 4)[:, None]
    parts = {"w": life("weibull", scale=1, shape=1, location=tri(0, 1, 2))}
    q = analyze(set_band(parts, ["w"] * 3, t, 0.9)).system.unreliability
    for found, location in ((q.upper[0], 0), (q.lower[0], 2)):
        expected = [0.1, 0.09, 0.81] @ stats.gamma.cdf(t - count * location, count)
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-60)


SIMULATED = {
    "located": (life("weibull", scale=2, shape=1.7, location=0.8), stats.weibull_min(1.7, 0.8, 2)),
    "lognormal": (life("lognormal", mu=0.5, sigma=0.8), stats.lognorm(0.8, scale=np.exp(0.5))),
    "normal": (life("normal", mean=2, std=1), stats.norm(2, 1)),
    "wide": (life("uniform", low=0.5, high=4), stats.uniform(0.5, 3.5)),
    "narrow": (life("uniform", low=1, high=1.5), stats.uniform(1, 0.5)),
}


@pytest.mark.parametrize("order", ["normal located lognormal located", "wide narrow wide", "located wide normal"])
def test_a_set_agrees_with_a_simulation(order):
    names, t, trials, random = order.split(), np.array([1.2, 3, 5, 7, 8.5]), 200_000, np.random.default_rng(1)
    total, runs = np.zeros(trials), np.ones(trials, dtype=bool)
    for name in names:
        total += runs * np.maximum(SIMULATED[name][1].rvs(trials, random_state=random), 0)
        runs &= random.random(trials) < 0.9
    r = system_band(set_band({name: SIMULATED[name][0] for name in names}, names, t, 0.9)).lower[0]
    assert (np.abs((total[:, None] > t).mean(axis=0) - r) <= 4 * np.sqrt(r * (1 - r) / trials)).all()


def test_a_narrow_life_among_long_tailed_ones():
    parts = {name: life("gamma", shape=k, scale=1) for name, k in (("wide", 0.8), ("narrow", 60))}
    parts["fuzzy"], t = life("gamma", shape="k", scale="k / k"), np.array([20, 50, 62, 80, 130])
    band = system_band(set_band(parts, ["fuzzy", "wide", "narrow"], t, variables={"k": tri(1, 2, 3)}))
    np.testing.assert_allclose([band.lower[0], band.upper[0]], stats.gamma.sf(t, [[61.8], [63.8]]), rtol=1e-5)
