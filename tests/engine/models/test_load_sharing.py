import numpy as np
import pytest
from scipy import stats

from builders import life, limit, normal, project, series, tri, units
from fuzzrel import ProjectError, analyze, load, system_band
from fuzzrel.project.unit_counts import unit_counts
from fuzzrel_resources import FOLDER

TIMES = np.array([0.001, 0.05, 0.5, 1, 2, 3])


def sharing(unit, count, needs, exponent, times=TIMES, alphas=(0,), **more):
    shared = {"model": "load_sharing", "component": "U", "count": count, "needs": needs, "exponent": exponent}
    return project({"U": unit, "Set": shared}, blocks=units("Set", "s"), times=list(times), alphas=alphas, **more)


def simulated(law, count, needs, exponent, size=100_000):
    """Follows the life that each unit has left, from one failure to the next."""
    left = np.maximum(law.rvs((size, count), random_state=np.random.default_rng(1)), 0)
    clock = np.zeros(size)
    for running in range(count, needs - 1, -1):
        used = left.min(axis=1)
        clock += used / (count / running) ** exponent
        left[np.arange(size), left.argmin(axis=1)] = np.inf
        left -= used[:, None]
    return clock


@pytest.mark.parametrize(
    ("unit", "law", "count", "needs", "exponent"),
    [
        (life("exponential", mean=2), stats.expon(scale=2), 30, 5, 0.7),
        (life("weibull", scale=1, shape=0.7, location=0.3), stats.weibull_min(0.7, 0.3), 3, 1, 3),
        (life("normal", mean=1, std=0.8), stats.norm(1, 0.8), 4, 2, 1.5),
        (life("uniform", low=0.4, high=2), stats.uniform(0.4, 1.6), 5, 2, 2),
        (life("lognormal", mu=0.3, sigma=1.2), stats.lognorm(1.2, scale=np.exp(0.3)), 12, 4, 1.5),
    ],
)
def test_agrees_with_a_simulation(unit, law, count, needs, exponent):
    lives = simulated(law, count, needs, exponent)
    found = analyze(sharing(unit, count, needs, exponent)).system
    q = found.unreliability.lower[0]
    assert (np.abs((lives[:, None] <= TIMES).mean(axis=0) - q) < 5 * np.sqrt(q * (1 - q) / len(lives)) + 3e-5).all()
    assert found.mttf.lower == pytest.approx(lives.mean(), rel=0.01)


@pytest.mark.parametrize(("count", "rtol"), [(2, 1e-4), (4, 1e-4), (5, 0.02), (12, 0.05)])
def test_both_tails_where_the_life_is_the_mean_of_gamma_lives(count, rtol):
    found = analyze(sharing(life("gamma", shape=3, scale=1 / 3), count, 1, 1)).system
    mean = stats.gamma(3 * count, scale=1 / (3 * count))
    np.testing.assert_allclose(found.unreliability.lower[0], mean.cdf(TIMES), rtol=rtol)
    np.testing.assert_allclose(found.reliability.lower[0], mean.sf(TIMES), rtol=rtol)


def test_a_sampled_set_beside_other_sampled_models():
    """With the exponent 1, the life is the mean of the units' lives. With hot spares, it is the longest."""
    components = {
        "U": life("gamma", shape=3, scale=1 / 3),
        "Shared": {"model": "load_sharing", "component": "U", "count": 6, "exponent": 1},
        "Hot": {"model": "standby", "units": ["U"] * 3, "dormancy": 1},
        "Bolt": limit("x < 2", {"x": normal()}),
    }
    blocks = {**units("Shared", "s"), **units("Hot", "h"), **units("Bolt", "b")}
    t = np.array([0.7, 1, 1.5])
    found = analyze(project(components, blocks=blocks, times=t.tolist(), alphas=[1])).system
    expected = stats.gamma(18, scale=1 / 18).sf(t) * (1 - stats.gamma(3, scale=1 / 3).cdf(t) ** 3) * stats.norm.cdf(2)
    assert (np.abs(found.reliability.lower[0] - expected) < 4 * found.standard_error.lower[0]).all()
    assert (found.standard_error.lower < 0.01).all()


def test_a_tail_that_is_not_accurate_is_warned_of():
    """With the exponent 1, the life is the mean of the units' lives. A narrow gamma life has a closed form for it."""
    times = np.geomspace(0.05, 1, 12)
    found = analyze(sharing(life("gamma", shape=25, scale=0.04), 3, 1, 1, times))
    exact = stats.gamma(75, scale=1 / 75).cdf(times)
    np.testing.assert_allclose(found.system.unreliability.lower[0, exact > 1e-60], exact[exact > 1e-60], rtol=0.01)
    assert not found.warnings
    narrow = life("normal", mean=1, std=0.1)
    assert "may be off by more than 1 %" in analyze(sharing(narrow, 3, 1, 3, [0.01, 0.05, 0.1, 1])).warnings[0]


def test_a_tiny_q_of_exponential_units():
    found = analyze(sharing(life("exponential", rate=tri(1e-12, 2e-12, 3e-12)), 3, 1, tri(1, 2, 3))).system
    for q, rate, exponent in ((found.unreliability.lower[0], 1e-12, 1), (found.unreliability.upper[0], 3e-12, 3)):
        np.testing.assert_allclose(q, (rate * TIMES) ** 3 * 4.5**exponent, rtol=1e-9)


def test_a_fuzzy_shape_has_one_value_for_all_units():
    def band(shape):
        return system_band(sharing(life("weibull", scale=1, shape=shape), 2, 1, 2, times=[0.2, 0.65, 0.75, 1.5]))

    curves, found = np.array([band(shape).lower[0] for shape in np.geomspace(0.6, 5, 30)]), band(tri(0.6, 2, 5))
    np.testing.assert_allclose(found.lower[0], curves.min(axis=0), rtol=3e-4)
    np.testing.assert_allclose(found.upper[0], curves.max(axis=0), rtol=3e-4)


def test_life_data_with_no_harm_from_the_load_are_units_in_parallel():
    data = {"model": "life_data", "distribution": "weibull", "data": [{"time": t} for t in (0.5, 1, 1.2, 2, 2.4)]}
    model = sharing({**data, "confidence": 0.8}, 2, 1, 0, times=[0.3, 1, 2])
    found = system_band(model)
    one = system_band(sharing({**data, "confidence": 0.8}, 1, 1, 0, times=[0.3, 1, 2]))
    np.testing.assert_allclose([found.lower, found.upper], 1 - (1 - np.array([one.lower, one.upper])) ** 2, rtol=1e-3)


def test_it_takes_part_in_an_availability_with_its_reliability():
    components = {
        "U": life("exponential", rate=1),
        "Set": {"model": "load_sharing", "component": "U", "count": 2, "needs": 1, "exponent": 1},
        "Motor": life("exponential", rate=1, repair={"distribution": "exponential", "mean": 0.25}),
    }
    blocks = {**units("Set", "s"), **units("Motor", "m")}
    model = project(components, series("s", "m"), blocks, times=TIMES.tolist(), alphas=[1], mission_time=3)
    expected = np.exp(-2 * TIMES) * (1 + 2 * TIMES) * (0.8 + 0.2 * np.exp(-5 * TIMES))
    np.testing.assert_allclose(system_band(model, measure="availability").lower[0], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("unit", "count", "needs", "exponent", "words"),
    [
        (life("exponential", rate=1, repair={"distribution": "exponential", "mean": 1}), 2, 1, 1, "repaired or tested"),
        (life("exponential", rate="1 + t"), 2, 1, 1, "depend on the time"),
        ({"model": "probability", "reliability": 0.9}, 2, 1, 1, "must be a lifetime"),
        (life("exponential", rate=1), 2, 3, 1, "from 1 to the number of units"),
        (life("exponential", rate=1), 2, 1, tri(-1, 1, 2), "between 0 and 20"),
        (life("weibull", scale=1, shape=2), 40, 1, 1, "at most 19 units"),
    ],
)
def test_refusals(unit, count, needs, exponent, words):
    with pytest.raises(ProjectError, match=words):
        analyze(sharing(unit, count, needs, exponent, mission_time=1))


def test_each_unit_of_the_set_is_counted():
    assert unit_counts(load(FOLDER / "examples" / "shared-load.fuzzrel"))["Fan"] == 3


def test_the_example_misses_a_requirement_that_independent_fans_would_meet():
    model = load(FOLDER / "examples" / "shared-load.fuzzrel")
    model = model.replace(analysis=model.analysis.replace(alphas=(0, 1), times=(8760,), end_time=None))
    assert system_band(model).upper[1, 0] < 0.99
    independent = {**model.components, "Fan bank": model.components["Fan bank"].replace(exponent=0.0)}
    assert system_band(model.replace(components=independent)).lower[0, 0] > 0.99
