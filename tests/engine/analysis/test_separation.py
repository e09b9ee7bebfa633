"""Unknowns that do not interact are searched apart, and similar components are measured together."""

from itertools import product

import numpy as np
import pytest
from scipy import integrate, optimize, special

import fuzzrel
from builders import life, parallel, project, tri
from fuzzrel.analysis.assembly import assemble
from fuzzrel.core.cache import Cache
from fuzzrel.fuzzy import search
from fuzzrel.fuzzy.cuts import AlphaCuts

LEVELS = {"alphas": [0, 1]}


def pairs(count, in_series=True):
    """Groups of two units with a fuzzy β each: parallel pairs in series, or series pairs in parallel."""
    rates = 1e-4 * (1 + np.arange(count) / 10)
    components = {f"P{i}": life("exponential", rate=rate) for i, rate in enumerate(rates.tolist())}
    blocks = {f"{side}{i}": {"component": f"P{i}"} for i in range(count) for side in "ab"}
    causes = {f"C{i}": {"units": [f"a{i}", f"b{i}"], "beta": tri(0.05, 0.1, 0.2)} for i in range(count)}
    if in_series:
        stages = [["in"], *([f"a{i}", f"b{i}"] for i in range(count)), ["out"]]
        links = [[a, b] for i in range(count + 1) for a, b in product(stages[i], stages[i + 1])]
    else:
        links = [link for i in range(count) for link in (["in", f"a{i}"], [f"a{i}", f"b{i}"], [f"b{i}", "out"])]
    return rates, project(components, links, blocks, more={"common_causes": causes}, times=[1e-6, 500], **LEVELS)


def test_the_band_of_fifty_betas():
    rates, model = pairs(50)
    band = fuzzrel.system_band(model)
    for r, beta in ((band.lower, 0.2), (band.upper, 0.05)):
        assert r[0, 1] == pytest.approx(np.prod(2 * np.exp(-500 * rates) - np.exp(-(2 - beta) * 500 * rates)), rel=1e-9)


def test_many_betas_of_parallel_pairs_in_series():
    rates, model = pairs(13)

    def log_r(t, beta):
        own = -np.expm1(-(1 - beta) * rates * t)
        return (np.log1p(-(own**2)) - beta * rates * t).sum()

    results = fuzzrel.analyze(model, importance=True)
    system = results.system
    assert not results.warnings
    for q, mttf, beta in (
        (system.unreliability.upper, system.mttf.lower, 0.2),
        (system.unreliability.lower, system.mttf.upper, 0.05),
    ):
        assert q[0] == pytest.approx([-np.expm1(log_r(t, beta)) for t in (1e-6, 500)], rel=1e-9, abs=0)
        assert mttf[0] == pytest.approx(integrate.quad(lambda t, b=beta: np.exp(log_r(t, b)), 0, 3e4)[0], rel=1e-6)
    r_low, r_high, r_low_fixed, r_high_fixed = (
        np.exp(log_r(results.mission_time, np.array([first, *[others] * 12])))
        for first, others in ((0.2, 0.2), (0.05, 0.05), (0.1, 0.2), (0.1, 0.05))
    )
    assert system.narrowing["C0.beta"] == pytest.approx(1 - (r_high_fixed - r_low_fixed) / (r_high - r_low))
    b10 = optimize.brentq(lambda t: log_r(t, 0.2) - np.log(0.9), 1, 1e4)
    assert system.reliable_life.lower[0] == pytest.approx(b10, rel=1e-6)


def test_many_betas_of_series_pairs_in_parallel():
    rates, model = pairs(14, in_series=False)
    system = fuzzrel.analyze(model).system
    for q, beta in ((system.unreliability.upper, 0.05), (system.unreliability.lower, 0.2)):
        assert q[0] == pytest.approx(
            [np.prod(-np.expm1(-(2 - beta) * rates * t)) for t in (1e-6, 500)], rel=1e-9, abs=0
        )


def test_many_shared_shapes_with_extremes_inside_their_cuts():
    """Each shape is shared by two units in series, one before and one past its scale."""
    scales = [(90 - i, 130 + 3 * i) for i in range(14)]
    components = {
        f"U{i}{side}": life("weibull", scale=scale, shape=f"k{i}")
        for i, two in enumerate(scales)
        for side, scale in zip("ab", two, strict=True)
    }
    variables = {f"k{i}": tri(1, 2, 4) for i in range(14)}
    band = fuzzrel.system_band(project(components, variables=variables, times=[100], **LEVELS))
    shapes = np.linspace(1, 4, 30001)
    hazards = np.array([(100 / a) ** shapes + (100 / b) ** shapes for a, b in scales])
    assert 0 < hazards[0].argmin() < len(shapes) - 1
    assert band.lower[0, 0] == pytest.approx(np.exp(-hazards.max(axis=1).sum()), rel=1e-6, abs=0)
    assert band.upper[0, 0] == pytest.approx(np.exp(-hazards.min(axis=1).sum()), rel=1e-6, abs=0)


def test_the_mttf_of_many_shapes_whose_worst_value_moves_with_time():
    scales = np.linspace(100, 400, 13)
    components = {f"U{i}": life("weibull", scale=s, shape=tri(1.5, 2, 6)) for i, s in enumerate(scales.tolist())}
    results = fuzzrel.analyze(project(components, parallel(*components), times=[100], **LEVELS))
    t = np.linspace(0, 5000, 5001)

    def area(shapes, sign):
        return sign * np.trapezoid(1 - np.prod(-np.expm1(-((t[:, None] / scales) ** shapes)), axis=1), t)

    assert not results.warnings
    for found, sign in ((results.system.mttf.lower[0], 1), (results.system.mttf.upper[0], -1)):
        runs = [optimize.minimize(area, np.full(13, k), (sign,), bounds=[(1.5, 6)] * 13, tol=1e-11) for k in (1.5, 6)]
        assert found == pytest.approx(sign * min(run.fun for run in runs), rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_any_structure_has_the_band_of_a_grid_over_all_its_unknowns(seed):
    random = np.random.default_rng(seed)
    names = [f"U{i}" for i in range(8)]
    shapes = ["k", "k", 2, 2, 2, 1.5, "m", "m"]
    components = {
        n: life("weibull", scale=random.uniform(60, 200), shape=k) for n, k in zip(names, shapes, strict=True)
    }
    components["U3"] = components["U2"]
    blocks = {name: {"component": "U2" if name == "U3" else name} for name in names}
    # Neighbours are joined at random, in series or in parallel. Each piece is its first blocks and its last.
    order = random.permutation(names).tolist() if seed % 3 == 0 else names
    pieces, links = [([name], [name]) for name in order], []
    while len(pieces) > 1:
        i = random.integers(len(pieces) - 1)
        (first, last), (next_first, next_last) = pieces[i : i + 2]
        if random.random() < 0.5:
            links += map(list, product(last, next_first))
            pieces[i : i + 2] = [(first, next_last)]
        else:
            pieces[i : i + 2] = [(first + next_first, last + next_last)]
    links += [["in", name] for name in pieces[0][0]] + [[name, "out"] for name in pieces[0][1]]
    causes = {"common_causes": {"C": {"units": ["U2", "U3"], "beta": tri(0, 0.2, 0.6)}}}
    model = project(components, links, blocks, {"k": tri(1, 2, 4), "m": tri(1, 2, 4)}, causes, times=[100], **LEVELS)

    system = assemble(model, Cache()).system
    unknowns = list(system.monotonicity)
    points = np.array(list(product(*(np.linspace(*unknown.number.support, 21) for unknown in unknowns))))
    r = system.enclosing_reliability(AlphaCuts.at_peak(len(points)).pin(unknowns, points), np.array([100.0]))
    band = fuzzrel.system_band(model)
    assert r.min() - 2e-4 < band.lower[0, 0] < r.min() + 1e-9
    assert r.max() - 1e-9 < band.upper[0, 0] < r.max() + 2e-4


def test_unknowns_that_all_interact_are_enclosed_with_a_warning():
    components = {f"U{i}": life("weibull", scale=50 + 9 * i, shape=f"k{i} + k{i + 1}") for i in range(14)}
    variables = {f"k{i}": tri(0.5, 1, 2) for i in range(15)}
    warnings = fuzzrel.analyze(project(components, variables=variables, times=[100], **LEVELS)).warnings
    assert any("13 unknowns would have to be searched together, so the system's band" in text for text in warnings)


def test_similar_components_have_the_measures_that_each_has_alone():
    scales = {"A": 100, "B": 3e4, "C": 0.02}
    components = {n: life("weibull", scale=tri(0.8 * s, s, 1.3 * s), shape=1.7) for n, s in scales.items()}
    components |= {"D": life("exponential", rate=0.01), "E": life("exponential", rate=0.2)}
    times = [0, 1e-3, 50, 100, 4e4]
    together = fuzzrel.analyze(project(components, times=times)).components
    for name, component in components.items():
        alone = fuzzrel.analyze(project({name: component}, times=times)).system
        assert together[name].chance_reliability == pytest.approx(alone.chance_reliability, rel=1e-7, abs=0)
        assert together[name].unreliability.upper == pytest.approx(alone.unreliability.upper, rel=1e-12, abs=0)
        assert together[name].mttf.upper == pytest.approx(alone.mttf.upper, rel=1e-7)
    for name, scale in scales.items():
        assert together[name].mttf.lower[0] == pytest.approx(0.8 * scale * special.gamma(1 + 1 / 1.7), rel=1e-7)


@pytest.mark.parametrize(
    "component",
    [
        life("weibull", scale=tri(80, 100, 130), shape=tri(1.2, 3, 5), location=tri(0, 5, 9)),
        life("weibull", scale=100, shape=tri(1.2, 3, 5), location=tri(-20, 5, 9)),
        life("normal", mean=tri(80, 100, 130), std=tri(10, 50, 90)),
        life("lognormal", mu=4, sigma=tri(0.2, 0.5, 1)),
        life("gamma", shape=tri(1, 2, 3), scale=40),
    ],
)
def test_the_closed_form_mttf_of_similar_components_is_their_integral(component):
    together = fuzzrel.analyze(project({"A": component, "B": component}, times=[70, 150], **LEVELS)).components["B"]
    alone = fuzzrel.analyze(project({"A": component}, times=[70, 150], **LEVELS)).system
    assert together.mttf.lower == pytest.approx(alone.mttf.lower, rel=1e-6)
    assert together.mttf.upper == pytest.approx(alone.mttf.upper, rel=1e-6)
    assert together.chance_reliability == pytest.approx(alone.chance_reliability, rel=1e-6)


def test_a_long_descent_is_followed_to_its_end_or_refused(monkeypatch):
    def valley(rows, x, columns):
        value = 1e3 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2
        return value[:, None] if columns is None else value

    box = np.array([[-2.0, -1.0]]), np.array([[2.0, 3.0]])
    assert search.minimise(valley, *box, 1)[0, 0] == pytest.approx([1, 1], abs=5e-3)
    monkeypatch.setattr(search, "_MAX_ROUNDS", 10)
    with pytest.raises(fuzzrel.ProjectError, match="does not settle"):
        search.minimise(valley, *box, 1)
