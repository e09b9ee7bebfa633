import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from builders import fixed, life, limit, normal, parallel, project, tri, units
from fuzzrel import analyze
from fuzzrel.models.limit_state.spec import states_from
from fuzzrel.reporting.measure_wording import verdict

few = settings(max_examples=12)
triangles = st.lists(st.integers(-20, 20), min_size=3, max_size=3, unique=True).map(
    lambda xs: [x / 10 for x in sorted(xs)]
)
limits = st.integers(-25, 25).map(lambda x: x / 10 + 0.03)


def result(component, **analysis):
    return analyze(project({"A": component}, **{"times": [0], "alphas": [0, 1], **analysis})).components["A"]


@few
@given(triangles, limits)
def test_the_chances_of_an_event_and_its_opposite_sum_to_one(mean, x):
    part = limit(f"y < {x}", {"y": normal(tri(*mean))}, states={"below": f"y < {x}", "above": f"y >= {x}"})
    found = result(part)
    assert found.details.states["below"].chance.q + found.details.states["above"].chance.q == pytest.approx(1, abs=1e-3)
    assert found.details.states["below"].chance.q == pytest.approx(found.chance_reliability, abs=3e-3)


@given(triangles)
def test_so_do_those_of_an_exact_model(points):
    shares = tri(*(0.5 + x / 4 for x in points))
    works, fails = (result({"model": "probability", side: shares}) for side in ("reliability", "unreliability"))
    assert works.chance_reliability + fails.chance_reliability == pytest.approx(1, abs=1e-7)


@few
@given(limits)
def test_without_fuzziness_both_measures_are_the_probability(x):
    found = result(limit(f"y < {x}", {"y": normal()}))
    for measure in (found.chance_reliability, found.generalized_reliability, found.sampled_success.r):
        assert measure == pytest.approx(stats.norm.cdf(x), abs=2e-3)


@few
@given(triangles, limits)
def test_without_randomness_they_are_the_credibility_and_the_satisfaction_degree(points, x):
    low, peak, high = points
    found = result(limit(f"y < {x}", {"y": tri(*points)}))
    assert found.chance_reliability == pytest.approx(np.interp(x, points, [0, 0.5, 1]), abs=1e-6)
    share = stats.triang((peak - low) / (high - low), low, high - low).cdf(x)
    assert found.generalized_reliability == pytest.approx(share, abs=1e-4)


def test_a_smooth_transition():
    part = limit({"sag": {"safe_when": "y <= 1", "tolerance": 2, "transition": "smooth"}}, {"y": normal()})
    found = result(part, alphas=[0.25])
    inside = integrate.quad(lambda y: stats.norm.pdf(y) * (1 + np.cos(np.pi * (y - 1) / 2)) / 2, 1, 3)[0]
    assert found.generalized_reliability == pytest.approx(stats.norm.cdf(1) + inside, abs=1e-3)
    assert found.reliability.upper == pytest.approx(stats.norm.cdf(1 + 4 / 3), abs=1e-3)


def test_degrees_combine_by_min_and_max_under_a_shared_load():
    part = limit({"sag": {"safe_when": "load <= s", "tolerance": 1}}, {"s": normal(1)})
    components = {"A": part, "E": fixed(tri(0.6, 0.9, 0.9))}
    blocks, links = units("A", "ab") | units("E", "e"), [["in", "a"], ["in", "b"], ["a", "e"], ["b", "e"], ["e", "out"]]
    found = analyze(project(components, links, blocks, {"load": normal()}, times=[0])).system
    load, a, b = np.random.default_rng(0).standard_normal((3, 2_000_000))
    truth = 0.8 * np.clip(1 + np.maximum(a, b) + 1 - load, 0, 1).mean()
    assert found.generalized_reliability == pytest.approx(truth, abs=2e-3)


def test_a_degree_is_the_least_over_time_so_far():
    part = limit({"g": {"safe_when": "12 * sin(pi * t / 100) <= 10", "tolerance": 8}})
    assert result(part, times=[10, 100]).generalized_reliability == pytest.approx([1, 0.75], abs=1e-3)


def test_the_chance_distribution_of_a_formula():
    seen = result(limit("y < 9", {"y": normal(tri(-1, 0, 1))}, observed="2 * y")).details.observed
    for x, chance in list(zip(seen.x, seen.chance, strict=True))[10:55:9]:
        alpha = optimize.brentq(lambda a, x=x: stats.norm.cdf(x / 2 + 1 - a) - a / 2, 0, 1)
        assert chance == pytest.approx(alpha / 2, abs=3e-3)


def test_states_made_from_two_criteria_cover_everything():
    criteria = {"heat": "a < 1", "noise": "b < 0 or b > 2"}
    states = result(limit(criteria, {"a": normal(), "b": normal()}, states=states_from(criteria))).details.states
    assert list(states) == ["all kept", "heat failed", "noise failed", "heat and noise failed"]
    assert sum(state.chance.q for state in states.values()) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    ("rate", "met_for", "possibility", "necessity", "words"),
    [
        (0.5, "all", 1, 1, "is met for all plausible values"),
        (0.35, "some", 1, 0.75, "at α = 0.25 and above"),
        (0.14, "some", 0.4, 0, "only up to α = 0.40"),
        (0.05, "none", 0, 0, "for none"),
    ],
)
def test_the_requirement(rate, met_for, possibility, necessity, words):
    pump = life("exponential", rate=tri(0.1, 0.2, 0.4))
    results = analyze(project({"A": pump}, mission_time=1, alphas=[1], target_reliability=np.exp(-rate)))
    expected = {"possibility": possibility, "necessity": necessity, "longest_mission": rate / 0.4}
    found = results.to_dict()["system"]["requirement"]
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    assert (found["met_for"], found["credibility"]) == (met_for, pytest.approx((possibility + necessity) / 2))
    assert words in verdict(results)[0]


def test_the_longest_mission_for_a_rare_target_of_a_sampled_system():
    part = limit("t < s", {"s": normal(tri(90, 100, 110), 10)})
    model = project({"A": part}, parallel(*"ab"), units("A", "ab"), times=[50], alphas=[0], target_reliability=1 - 1e-6)
    assert analyze(model).system.requirement.longest_mission == pytest.approx(90 - 10 * stats.norm.isf(1e-3), rel=0.01)


def test_closed_forms_recover_a_weibull_and_state_their_true_error():
    pump = life("weibull", scale=tri(80, 100, 130), shape=2.5, location=-20)
    curves = analyze(project({"A": pump}, end_time=200, summary={})).to_dict()["system"]["summaries"]["curves"]
    assert curves["upper"]["weibull"] == pytest.approx(
        {"scale": 130, "shape": 2.5, "location": -20, "largest_error": 0}, abs=1e-3
    )
    fit, t = curves["peak"]["quadratic"], np.linspace(0, 200, 2001)
    misfit = fit["a"] + fit["b"] * t + fit["c"] * t**2 - np.exp(-(((t + 20) / 100) ** 2.5))
    assert fit["largest_error"] == pytest.approx(np.abs(misfit).max(), rel=1e-3)
