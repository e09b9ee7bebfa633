import threading
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from builders import CASES, life, limit, normal, parallel, project, tri, units
from fuzzrel import ProjectError, analyze, load, system_band
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.core.job import Cancelled, Job, running
from fuzzrel.estimation.saddlepoint import FORMS, interval_forms, solve

tail = stats.norm.sf
WEAR = {"process": "gamma", "shape_rate": 0.01, "scale": 0.1}


def standard(count):
    return {f"x{i}": normal() for i in range(count)}


def system(component, **analysis):
    return analyze(project({"A": component}, **{"times": [0], "alphas": [0], **analysis})).system


def assert_within_error(result, lower, upper=None):
    """Within four standard errors of the truth, and those no larger than promised."""
    q, error = result.unreliability, result.standard_error
    for got, stated, truth in (
        (q.lower, error.lower, lower),
        (q.upper, error.upper, lower if upper is None else upper),
    ):
        truth = np.broadcast_to(truth, got.shape)
        assert np.all(np.abs(got - truth) <= 4 * stated + 2e-3 * truth), (got, truth, stated)
        assert np.all(stated <= np.where(got >= 1e-3, np.minimum(0.02 * got, 0.002), 0.05 * got))


@pytest.mark.parametrize(
    ("criteria", "count", "truth"),
    [
        (f"({'+'.join(standard(100))})^2 < 3600", 100, 2 * tail(6)),
        (f"max({','.join(standard(12))}) < 6", 12, 12 * tail(6)),
        (f"min({','.join(standard(6))}) < 2", 6, tail(2) ** 6),
        ("+".join(f"{x}^2" for x in standard(30)) + " < 90", 30, stats.chi2.sf(90, 30)),
        ({"pascals": "1e9 * x0 < 6e9", "metres": "exp(x1) < exp(5.9)"}, 2, tail(6) + tail(5.9)),
        ("abs(x0 - 2) > 1e-7", 1, 2e-7 * stats.norm.pdf(2)),
        ("x0 + x1 < 17", 2, tail(17 / 2**0.5)),
    ],
    ids=["two sides", "twelve regions", "corner", "shell", "unlike scales", "slab", "1e-33"],
)
def test_rare_failures_need_no_tuning(criteria, count, truth):
    assert_within_error(system(limit(criteria, standard(count))), truth)


@pytest.mark.parametrize(
    ("variable", "law"),
    [
        ({"distribution": "weibull", "scale": 3, "shape": 1.5, "location": 1}, stats.weibull_min(1.5, 1, 3)),
        ({"distribution": "gamma", "shape": 2.5, "scale": 2}, stats.gamma(2.5, scale=2)),
        ({"distribution": "lognormal", "mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=np.e)),
        ({"distribution": "gumbel", "mean": np.euler_gamma, "std": np.pi / 6**0.5}, stats.gumbel_r()),
        ({"distribution": "exponential", "rate": 0.5}, stats.expon(scale=2)),
        ({"distribution": "linear_hazard", "slope": 0.25}, stats.rayleigh(scale=2)),
        ({"distribution": "uniform", "low": 2, "high": 5}, stats.uniform(2, 3)),
    ],
    ids=lambda value: value["distribution"] if isinstance(value, dict) else "",
)
def test_each_distribution(variable, law):
    assert_within_error(system(limit(f"x < {law.isf(1e-5)}", {"x": variable})), 1e-5)


@pytest.mark.parametrize("method", ["auto", "monte_carlo"])
def test_the_stated_error_is_honest_over_many_seeds(method):
    part = limit("+".join(standard(8)) + " < 5", standard(8), method=method, samples=2048)
    scores = []
    for seed in range(30):
        model = project({"A": part}, parallel(*"ab"), units("A", "ab"), times=[0], alphas=[1], seed=seed)
        found = next(r for r in stages(model, Cache()) if not r.rough).system
        scores.append((found.unreliability.upper.item() - tail(5 / 8**0.5) ** 2) / found.standard_error.upper.item())
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.4
    assert abs(np.mean(scores)) < 0.7


def test_the_same_seed_gives_the_same_numbers_in_the_window_and_out_of_it():
    gear = load(CASES / "limit-states/helical-gear.fuzzrel")
    drawn = next(r for r in stages(gear, Cache(), drawn=True) if not r.rough).system.reliability
    np.testing.assert_allclose(drawn.lower, system_band(gear).lower, rtol=1e-14)
    assert np.all(np.diff(drawn.lower, axis=0) >= 0) and np.all(np.diff(drawn.lower, axis=1) <= 0)


def test_a_narrow_passing_peak_counts():
    part = limit("100 * exp(-((t - 37) / 0.01)^2) < s", {"s": normal(130, 15)})
    assert_within_error(system(part, times=[1000]), tail(2))


def test_wear_under_a_changing_load_follows_real_paths():
    # A fixed quantile would give only the worst single moment's Q, which is 0.42.
    t = np.arange(2, 2001, 2)
    paths = 0.1 * np.random.default_rng(0).gamma(0.02, size=(20_000, len(t))).cumsum(axis=1)
    truth = (paths - t / 1000 > 0.1).any(axis=1).mean()
    found = system(limit("w - t / 1000 < 0.1", {"w": WEAR}, method="monte_carlo", samples=16384), times=[2000])
    assert found.unreliability.upper.item() == pytest.approx(truth, abs=0.02)


def test_the_mttf_does_not_depend_on_the_times_and_is_no_area_under_an_edge():
    part = limit("t < s", {"s": normal(100, tri(5, 10, 20))})
    early, late = (system(part, times=times).mttf for times in ([100], [90, 120]))
    np.testing.assert_array_equal(early.lower, late.lower)
    np.testing.assert_allclose([early.lower, early.upper], 100, rtol=2e-3)


def test_zero_is_reported_only_where_it_is_proved():
    bounded = limit("x < 2", {"x": {"distribution": "uniform", "low": 0, "high": 1}})
    assert system(bounded).unreliability.upper.item() == 0
    results = analyze(project({"A": limit("x < 30", {"x": normal()})}, times=[0]))
    assert results.system.unreliability.upper.min() > 0
    assert "too rare" in results.warnings[0]
    counted = analyze(project({"A": limit("x < 7", {"x": normal()}, method="monte_carlo")}, times=[0]))
    assert "no sample failed" in counted.warnings[0]


@pytest.mark.parametrize(("condition", "r"), [("x <= 2", 1), ("x < 2", 0), ("not x > 2", 1), ("x >= 2", 1)])
def test_a_margin_of_exactly_zero(condition, r):
    assert system(limit(condition, {"x": 2})).reliability.lower.item() == r


def test_the_saddlepoint_formula():
    assert solve(np.array([3.0, 1, 0, 0])).below == pytest.approx(tail(3), rel=1e-9)
    assert solve(np.array([0.0, 4, 2, 1])).below == pytest.approx(0.5 + 2 / (6 * (2 * np.pi) ** 0.5 * 8))
    # A gamma variable of shape 50 has the cumulants 50, 50, 100 and 300.
    found = solve(np.array([50.0, 50, 100, 300]), 60)
    assert (found.above, found.density) == pytest.approx((stats.gamma.sf(60, 50), stats.gamma.pdf(60, 50)), rel=0.01)
    cumulants = np.array([[0, 1, 0, -1], [0, 1, 1, 1], [0, 1, 2, 1], [0, 1, -2, 1]]).T
    assert [FORMS[i] for i in interval_forms(cumulants)] == list(FORMS)


def test_without_a_saddlepoint_auto_takes_over_and_says_so():
    part = limit("x < 0.999", {"x": {"distribution": "uniform", "low": 0, "high": 1}}, method="saddlepoint")
    results = analyze(project({"A": part}, times=[0], alphas=[1]))
    assert (results.components["A"].method, "no saddlepoint" in results.warnings[0]) == ("auto", True)
    assert_within_error(results.system, 1e-3)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (limit("strss < 1", {"stress": 1}), 'criterion "g": there is no variable "strss"; did you mean "stress"'),
        (limit("a < 1", {"a": "b", "b": "a"}), 'variable "a": circular'),
        (limit("x + 1", {"x": 1}), 'criterion "g": this is a number, not a condition'),
        (limit("x < 1", {"x": normal(0, tri(-1, 1, 2))}), 'variable "x", std: it must be above 0'),
        (limit("x < 1", {"x": normal("y"), "y": normal()}), 'variable "x", mean: it cannot depend on "y"'),
        (limit("log(x) < 1", {"x": normal(2)}), 'criterion "g": the formula is undefined for'),
        (limit("shared < 1", {"shared": 1}), 'variable "shared": the project has a variable'),
        (limit({}), "criteria: at least one"),
    ],
)
def test_bad_input_names_the_component_and_the_field(part, words):
    with pytest.raises(ProjectError, match=f'Component "Gear", {words}'):
        analyze(project({"Gear": part}, variables={"shared": 2}, times=[0]))


def test_a_few_undefined_samples_count_as_failures():
    results = analyze(project({"A": limit("sqrt(x) < 9", {"x": normal(3.4)})}, times=[0], alphas=[1]))
    assert_within_error(results.system, tail(3.4))
    assert "count as failures" in results.warnings[0]


def test_memory_does_not_grow_with_the_sample():
    model = project({"A": limit("x0 + x1 < 2", standard(2), method="monte_carlo", samples=8_000_000)}, times=[0])
    tracemalloc.start()
    band = system_band(model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6
    assert 1 - band.lower[0, 0] == pytest.approx(tail(2**0.5), rel=2e-4)


def test_a_long_count_can_be_cancelled():
    model, job = project({"A": limit("x < 2", {"x": normal()}, method="monte_carlo", samples=10**9)}, times=[0]), Job()
    threading.Timer(0.3, job.cancel.set).start()
    with running(job), pytest.raises(Cancelled):
        analyze(model)


def test_results_that_a_sample_cannot_support_are_flagged():
    strength = {"x": {"distribution": "lognormal", "mu": 0, "sigma": 0.3}}
    results = analyze(project({"A": limit("x < 4", strength, method="saddlepoint")}, times=[0]))
    assert "wrong by powers of ten" in results.warnings[0]
    results = analyze(project({"A": limit("t < x^10", strength)}, times=[1]))
    assert "few very long lives" in results.warnings[0]
    assert abs(results.system.mttf.lower[0] - np.exp(4.5)) < 3 * results.system.mean_life_error.lower[0]
    results = analyze(project({"A": limit("t < x", {"x": normal(tri(-3, 5, 6))})}, times=[1]))
    assert "towards its low end" in results.warnings[0]


def test_wear_against_a_limit_that_rises_faster_may_never_fail():
    found = system(limit("w < 10 + 0.03 * t", {"w": {**WEAR, "scale": 2}}), times=[1000])
    assert (found.unreliability.upper.item(), found.mttf) == (pytest.approx(0.022, abs=0.003), None)


@pytest.mark.parametrize("target", [0.9, 0.9999])
def test_the_life_of_a_steep_decline_ranges_over_a_fuzzy_scatter(target):
    part = limit("t <= s", {"s": normal(120, tri(1, 2, 3))})
    found = analyze(project({"A": part}, times=[10], alphas=[0], life_reliability=target)).system.reliable_life
    z = stats.norm.ppf(target)
    assert [found.lower[0], found.upper[0]] == pytest.approx([120 - 3 * z, 120 - z], abs=0.05)


def test_the_mttf_of_a_steep_decline_finds_an_extreme_inside_a_cut():
    parts = {"A": limit("t <= s", {"s": normal(1000, 10)}), "B": life("normal", mean="100 + 40 * x * (1 - x)", std=1)}
    parts["C"] = life("normal", mean="107 + 8 * x", std=1)
    found = analyze(project(parts, variables={"x": tri(0, 0.1, 1)}, times=[10], alphas=[0])).system.mttf
    t, x = np.linspace(0, 130, 2601), np.linspace(0, 1, 201)[:, None]
    means = np.trapezoid(tail(t, 100 + 40 * x * (1 - x)) * tail(t, 107 + 8 * x), t)
    assert [found.lower[0], found.upper[0]] == pytest.approx([means.min(), means.max()], rel=2e-4)


def test_a_worst_value_that_moves_with_time_is_followed():
    parts = {"A": limit("s >= t / 100", {"s": normal("6 + x", 0.5)}), "B": life("exponential", rate="1e-5 * exp(2*x)")}
    results = analyze(project(parts, variables={"x": tri(-2, 0, 2)}, times=list(range(100, 900, 25)), alphas=[0]))
    t, x = np.arange(100, 900, 25), np.linspace(-2, 2, 4001)[:, None]
    q = 1 - tail(t / 100, 6 + x, 0.5) * np.exp(-1e-5 * np.exp(2 * x) * t)
    assert_within_error(results.system, q.min(axis=0), q.max(axis=0))
