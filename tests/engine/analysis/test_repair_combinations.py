"""Repairs together with the other features: every figure against an independent simulation."""

import numpy as np
import pytest
from scipy import stats

import fuzzrel
from builders import fixed, life, limit, normal, parallel, project, series, tri, units
from event_simulation import Simulation, at_least
from fuzzrel.analysis.run import final_results
from fuzzrel.reporting.repair_tables import figure_table

END, TIMES = 600, [130, 350, 600]
QUICK = {"distribution": "exponential", "mean": 40}
SPREAD = {"distribution": "lognormal", "mu": 3, "sigma": 0.6}
PUMP = life("exponential", rate=0.003, repair=QUICK)
FAILURES = (210, 260, 330, 380, 450, 520, 560, 700)
FITTED = {"model": "life_data", "distribution": "weibull", "data": [{"time": t} for t in FAILURES], "repair": SPREAD}


def pump(run, share=1):
    return run.unit(run.exponential(0.003 * share), run.exponential(1 / 40))


def cause(names, beta, **more):
    return {"common_causes": {"Shared": {"units": list(names), "beta": beta, **more}}}


def quantities(run):
    blocks = {"a": {"component": "Pump", "quantity": 3}, "b": {"component": "Pump", "quantity": 2}}
    history = at_least(1, at_least(3, pump(run), pump(run), pump(run)), at_least(2, pump(run), pump(run)))
    return ({"Pump": PUMP}, parallel("a", "b"), blocks, None), history


def quantities_with_tests(run):
    valve = life("exponential", rate=0.001, repair={"time": 15}, proof_test={"interval": 100})
    blocks = {"a": {"component": "Valve", "quantity": 2, "first_test": 40}, "b": {"component": "Pump"}}
    history = at_least(1, at_least(2, *(run.tested(0.001, 100, [40], run.fixed(15)) for _ in "12")), pump(run))
    return ({"Valve": valve, "Pump": PUMP}, parallel("a", "b"), blocks, None), history


def mirrors(run):
    """Two of three, drawn as three pairs."""
    blocks = units("Pump", "abc") | {name.upper(): {"component": "Pump", "unit": name} for name in "abc"}
    links = series("a", "b") + series("B", "c") + series("C", "A")
    return ({"Pump": PUMP}, links, blocks, None), at_least(2, pump(run), pump(run), pump(run))


def cause_within_a_chain(run):
    """The common cause stops two of three parallel units."""
    pair = at_least(2, pump(run, 0.3), at_least(1, pump(run, 0.7), pump(run, 0.7)))
    return ({"Pump": PUMP}, parallel(*"abc"), units("Pump", "abc"), cause("ab", 0.3)), at_least(1, pair, pump(run))


def wearing_units_with_a_cause(run):
    shared, a, b, c, d, e = (
        run.unit(run.weibull(300 / share ** (1 / 2.5), 2.5), run.lognormal(3, 0.6))
        for share in (0.2, 0.8, 0.8, 1, 1, 1)
    )
    a, b = at_least(2, shared, a), at_least(2, shared, b)
    paths = [(a, c), (b, d), (a, e, d), (b, e, c)]
    blocks = units("Fan", "abcde") | {name.upper(): {"component": "Fan", "unit": name} for name in "abcde"}
    blocks["e2"] = blocks.pop("E")
    links = series("a", "c") + series("b", "d") + series("A", "e", "D") + series("B", "e2", "C")
    fan = life("weibull", scale=300, shape=2.5, repair=SPREAD)
    return ({"Fan": fan}, links, blocks, cause("ab", 0.2)), at_least(1, *(at_least(len(p), *p) for p in paths))


def staggered_tests_with_two_betas(run):
    test = {"interval": 100, "coverage": 0.8, "diagnostic_coverage": 0.5}
    valve = life("exponential", rate=0.003, repair=SPREAD, proof_test=test)
    blocks = {"a": {"component": "Valve", "first_test": 50}, "b": {"component": "Valve"}}
    shared, a, b = (
        run.tested(0.003, 100, firsts, run.lognormal(3, 0.6), 0.8, 0.5, *shares)
        for firsts, shares in (([50, 100], (0.3, 0.05)), ([50], (0.7, 0.95)), ([100], (0.7, 0.95)))
    )
    more = cause("ab", 0.3, beta_detected=0.05)
    return ({"Valve": valve}, parallel("a", "b"), blocks, more), at_least(2, shared, at_least(1, a, b))


def life_data(run):
    shape, _, scale = stats.weibull_min.fit(FAILURES, floc=0)
    a, b = (run.unit(run.weibull(scale, shape), run.lognormal(3, 0.6)) for _ in "ab")
    return ({"Fan": FITTED}, parallel("a", "b"), units("Fan", "ab"), None), at_least(1, a, b)


def standby_set(run):
    cells = {"Cell": life("exponential", rate=0.004), "Battery": {"model": "standby", "units": ["Cell", "Cell"]}}
    blocks = {"a": {"component": "Battery"}, "b": {"component": "Pump"}}
    battery = run.unit(lambda: run.exponential(0.004)() + run.exponential(0.004)())
    return (cells | {"Pump": PUMP}, parallel("a", "b"), blocks, None), at_least(1, battery, pump(run))


def limit_state(run):
    components = {"Beam": limit("x > t / 100", {"x": normal(4)}), "Pump": PUMP}
    beam = run.unit(lambda: 100 * np.maximum(run.random.normal(4, 1, run.runs), 1e-9))
    return (components, parallel(*components), None, None), at_least(1, beam, pump(run))


def fixed_probability(run):
    components = {"Spare": fixed(0.7), "Pump": PUMP}
    spare = run.unit(lambda: np.where(run.random.random(run.runs) < 0.7, np.inf, 0))
    return (components, parallel(*components), None, None), at_least(1, spare, pump(run))


PLANTS = [
    quantities,
    quantities_with_tests,
    mirrors,
    cause_within_a_chain,
    wearing_units_with_a_cause,
    staggered_tests_with_two_betas,
    life_data,
    standby_set,
    limit_state,
    fixed_probability,
]


def assert_is_mean(found, samples, own_error=0):
    """To four standard errors."""
    variance = found * (1 - found) if samples.dtype == bool else samples.var(axis=0)
    error = np.hypot(np.sqrt(variance / len(samples)), own_error)
    assert np.all(np.abs(samples.mean(axis=0) - found) <= 4 * error), (found, samples.mean(axis=0), error)


@pytest.mark.parametrize("plant", PLANTS)
def test_every_figure_agrees_with_the_simulation(plant):
    run = Simulation(END, runs=10_000)
    (components, links, blocks, more), history = plant(run)
    result = final_results(project(components, links, blocks, more=more, times=TIMES, mission_time=END, alphas=[1]))
    found, listed = result.system.with_repair, result.system.listed
    outages = history.outages(END)
    assert_is_mean(listed(found.curves.q).lower[0], ~history(np.array(TIMES)))
    assert_is_mean(found.mean_unavailability.lower[-1], (~history(run.random.uniform(0, END, (run.runs, 20)))).mean(1))
    assert_is_mean(found.expected_failures.lower[-1], np.isfinite(outages).sum(axis=1))
    first, has_failed = found.first_failure, outages.min(axis=1)[:, None] <= TIMES
    assert_is_mean(listed(first.probability).lower[0], has_failed, listed(first.standard_error).lower[0])


def results_of(components, blocks=None, more=None, alphas=(1,)):
    """Of units in parallel."""
    links = parallel(*(blocks or components))
    return final_results(project(components, links, blocks, more=more, times=TIMES, mission_time=END, alphas=alphas))


def figures(results):
    """The bands at the first level."""
    found, listed = results.system.with_repair, results.system.listed
    first = found.first_failure
    return {
        "unavailability": listed(found.curves.q)[0],
        "mean unavailability": found.mean_unavailability[results.grid.listed_levels][0],
        "expected failures": found.expected_failures[results.grid.listed_levels][0],
        "first outage": listed(first.probability)[0],
        "mean time": first.mean_time[results.grid.listed_levels][0],
    }


def assert_holds(ranges, inner, margin):
    """`margin` is for the first outage, which may be simulated."""
    for name, value in inner.items():
        slack = margin if name in ("first outage", "mean time") else 2e-3
        assert np.all(ranges[name].lower <= value.lower * (1 + slack)), name
        assert np.all(ranges[name].upper >= value.upper * (1 - slack)), name


def fan(scale=500, shape=2):
    return life("weibull", scale=scale, shape=shape, repair=SPREAD)


def with_fuzzy_shape(shape):
    return {"Fan": fan(shape=shape)}, units("Fan", "ab")


def with_lives_that_may_end_together(scale):
    return ({"A": fan(400, 10), "B": fan(scale, 10)},)


def with_a_cause_in_a_chain(rate, mean, beta):
    part = life("exponential", rate=rate, repair={**QUICK, "mean": mean})
    return {"Pump": part}, units("Pump", "abc"), cause("ab", beta)


def with_tests(rate, diagnostics, mu):
    test = {"interval": 200, "coverage": 0.9, "diagnostic_coverage": diagnostics}
    return {"Valve": life("exponential", rate=rate, repair={**SPREAD, "mu": mu}, proof_test=test)}, units("Valve", "ab")


@pytest.mark.parametrize(
    ("plant", "cuts", "margin"),
    [
        (with_fuzzy_shape, [(1, 4)], 0.08),
        (with_lives_that_may_end_together, [(280, 520)], 0.08),
        (with_a_cause_in_a_chain, [(0.001, 0.005), (10, 60), (0.02, 0.4)], 1e-9),
        (with_tests, [(8e-4, 1.2e-3), (0.2, 0.8), (2, 3.5)], 0.08),
    ],
)
def test_the_ranges_hold_the_figures_at_points_inside_the_cuts(plant, cuts, margin):
    fuzzy = [tri(low, 0.9 * low + 0.1 * high, high) for low, high in cuts]
    ranges = figures(results_of(*plant(*fuzzy), alphas=[0]))
    for point in np.random.default_rng(1).uniform(*np.transpose(cuts), (2, len(cuts))).tolist():
        assert_holds(ranges, figures(results_of(*plant(*point))), margin)


def test_the_ranges_of_life_data_hold_the_fits_that_the_data_allow():
    def log_likelihood(scale, shape):
        return stats.weibull_min.logpdf(FAILURES, shape, scale=scale).sum()

    ranges = figures(results_of({"Fan": FITTED | {"confidence": 0.9}}, units("Fan", "ab"), alphas=[0]))
    best_shape, _, best_scale = stats.weibull_min.fit(FAILURES, floc=0)
    for scale, shape in (400, 3), (470, 1.9):
        assert 2 * (log_likelihood(best_scale, best_shape) - log_likelihood(scale, shape)) < stats.chi2.ppf(0.9, 1)
        assert_holds(ranges, figures(results_of({"Fan": fan(scale, shape)}, units("Fan", "ab"))), 0.08)


def test_exponential_life_data_make_a_markov_chain():
    """A repaired pair first fails after (3λ + μ) / 2λ² on average."""
    data = FITTED | {"distribution": "exponential", "confidence": 0.9, "repair": QUICK}
    results = results_of({"Fan": data}, units("Fan", "ab"), alphas=[0])
    first, mttf = results.system.with_repair.first_failure, results.components["Fan"].mttf
    rates = 1 / np.array([mttf.lower[0], mttf.upper[0]])
    assert first.method == "Markov chain"
    assert [first.mean_time.lower[0], first.mean_time.upper[0]] == pytest.approx(
        (3 * rates + 1 / 40) / (2 * rates**2), rel=1e-5
    )


def test_the_band_alone_warns_if_its_accuracy_was_missed():
    model = project({"A": life("uniform", low=90, high=100, repair={"time": 1})}, times=[50, 100, 300])
    with pytest.warns(RuntimeWarning, match="may be off by"):
        fuzzrel.system_band(model, "availability")


def test_a_probability_that_includes_repairs_has_no_first_outage_and_says_so():
    results = results_of({"Grid": fixed(0.99) | {"repaired": True}, "Pump": PUMP})
    assert results.system.with_repair.first_failure is None
    assert any("first outage cannot be given" in note.cause and "Grid" in note.cause for note in results.notes)


def test_rare_outages_of_a_tested_pair_are_marked_as_approximate():
    """Each cycle starts afresh, and ends with both units down with the probability (λτ)²."""
    results = results_of({"Valve": life("exponential", rate=1e-7, proof_test={"interval": 100})}, units("Valve", "ab"))
    found = results.system.with_repair
    assert results.system.listed(found.first_failure.probability).lower[0, -1] == pytest.approx(6e-10, rel=1e-3)
    assert found.first_failure.mean_time.lower[0] == pytest.approx(1e12, rel=1e-3)
    assert sum("(approximate)" in str(row[0]) for row in figure_table(results, found).rows) == 2
