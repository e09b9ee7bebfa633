"""The availability of systems with repairs and proof tests, against closed forms and a simulation."""

from collections import deque
from itertools import product

import numpy as np
import pytest
from scipy import linalg, stats

import fuzzrel
from builders import life, limit, normal, parallel, project, series, tri, units
from event_simulation import Simulation, assert_agrees, at_least
from fuzzrel.analysis.availability.system import Units
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, solve
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.fuzzy.cuts import AlphaCuts

TIMES = [10, 45, 70, 101, 118, 160, 199, 230, 410, 595]


def mean_repair(mean):
    return {"distribution": "exponential", "mean": mean}


def valve(rate, repair=None, **test):
    return life("exponential", rate=rate, repair=repair, proof_test={"interval": 100, **test})


def first_results(model):
    return next(results for results in stages(model, Cache()) if not results.rough)


def unavailability(model):
    system = first_results(model).system
    return system.listed(system.with_repair.curves.q)


def restored(model, cache):
    assembly, on = prepare(model, cache, drawn=False)
    solved = solve(assembly.system, accuracy_target(on), 0, cache)
    return Units(assembly.repairs, on.evaluation_times[-1], cache).system(solved)


REPAIRS = {
    "none": (None, lambda run: None),
    "exponential": (mean_repair(60), lambda run: run.exponential(1 / 60)),
    "fixed": ({"time": 25}, lambda run: run.fixed(25)),
    "past the next test": ({"time": 130}, lambda run: run.fixed(130)),
    "lognormal": ({"distribution": "lognormal", "mu": 3, "sigma": 0.8}, lambda run: run.lognormal(3, 0.8)),
}


@pytest.mark.parametrize("kind", REPAIRS)
def test_staggered_units_with_a_common_cause_agree_with_the_simulation(kind):
    run = Simulation(600, runs=40_000)
    repair, draw = REPAIRS[kind]
    model = project(
        {"Valve": valve(0.006, repair, coverage=0.9, diagnostic_coverage=0.3)},
        parallel("a", "b"),
        {"a": {"component": "Valve"}, "b": {"component": "Valve", "first_test": 40, "quantity": 2}},
        more={"common_causes": {"Dirt": {"units": ["a", "b"], "beta": 0.3, "beta_detected": 0.1}}},
        times=TIMES,
    )

    def part(firsts, *shares):
        return run.tested(0.006, 100, firsts, draw(run), 0.9, 0.3, *shares)

    a, b, other_b = (part([first], 0.7, 0.9) for first in (100, 40, 40))
    system = at_least(2, part([100, 40], 0.3, 0.1), at_least(1, a, at_least(2, b, other_b)))
    assert_agrees(unavailability(model).lower[0], system, TIMES)


@pytest.mark.parametrize("rate", [1e-13, 1e-5, 0.02, 0.3])
def test_a_tested_unit_agrees_with_its_markov_chain(rate):
    """The states are up, failed unseen, and in repair. A test moves the second to the third."""
    generator = np.array([[-rate, rate, 0], [0, 0, 0], [1 / 50, 0, -1 / 50]])
    cycle = linalg.expm(100 * generator) @ np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    times = [30, 100, 170, 1234, 99_950]
    exact = np.array([(np.linalg.matrix_power(cycle, t // 100) @ linalg.expm(t % 100 * generator))[0] for t in times])
    model = project({"Valve": valve(rate, mean_repair(50))}, times=times)
    assert unavailability(model).lower[0] == pytest.approx(exact[:, 1:].sum(axis=1), rel=1e-9, abs=0)
    assert fuzzrel.system_band(model, measure="availability").lower[0] == pytest.approx(exact[:, 0], rel=1e-9, abs=0)


@pytest.mark.parametrize("rate", [1e-12, 1e-5, 1e-4, 0.02])
def test_any_repair_law_gives_what_the_exponential_does(rate):
    same = {"distribution": "weibull", "shape": 1, "scale": 30}
    general, exact = (unavailability(project({"V": valve(rate, law)}, times=TIMES)) for law in (same, mean_repair(30)))
    assert general.lower == pytest.approx(exact.lower, rel=2e-4, abs=0)


@pytest.mark.parametrize("rates", [(1e-5, 1e-4, 1e-3), (0.005, 0.03, 0.2)])
def test_the_band_holds_the_extremes_over_all_values(rates):
    def pair(rate, time, beta):
        causes = {"common_causes": {"Dirt": {"units": ["a", "b"], "beta": beta}}}
        blocks = {"a": {"component": "V"}, "b": {"component": "V", "first_test": 50}}
        components = {"V": valve(rate, {"time": time}, coverage=0.95)}
        return project(components, parallel("a", "b"), blocks, more=causes, times=[70, 145, 230], alphas=[0])

    model = pair(tri(*rates), tri(10, 30, 60), tri(0, 0.1, 0.3))
    band, system = unavailability(model), restored(model, Cache())
    unknowns = list(system.monotonicity)
    points = np.array(list(product(*(np.linspace(*unknown.number.support, 41) for unknown in unknowns))))
    q = system.bounds(AlphaCuts.at_peak(len(points)).pin(unknowns, points), np.array([70.0, 145, 230])).q
    assert np.all(band.lower[0] <= q.min(axis=0) * (1 + 1e-6))
    assert np.all(band.upper[0] >= q.max(axis=0) * (1 - 1e-6))
    assert band.lower[0] == pytest.approx(q.min(axis=0), rel=0.03)
    assert band.upper[0] == pytest.approx(q.max(axis=0), rel=0.03)


def test_the_best_share_of_a_common_cause_can_lie_inside_its_cut():
    blocks = {**units("V", "abc"), "vote": {"needs": 2}}
    links = [link for name in "abc" for link in (["in", name], [name, "vote"])] + [["vote", "out"]]
    causes = {"common_causes": {"Dirt": {"units": list("abc"), "beta": {"interval": [0, 1]}}}}
    band = unavailability(project({"V": valve(0.008)}, links, blocks, more=causes, times=[20, 90], alphas=[0]))
    beta, hazard = np.linspace(0, 1, 100_001)[:, None], 0.008 * np.array([20, 90])
    own = np.exp(-(1 - beta) * hazard)
    exact = 1 - np.exp(-beta * hazard) * (3 * own**2 - 2 * own**3)
    assert 0 < exact[:, 1].argmin() < 100_000 or 0 < exact[:, 1].argmax() < 100_000
    assert band.lower[0] == pytest.approx(exact.min(axis=0), rel=1e-9)
    assert band.upper[0] == pytest.approx(exact.max(axis=0), rel=1e-9)


def test_subsystems_mirrors_common_causes_and_standby_sets_together():
    train = {"blocks": {"p": {"component": "Pump"}, "v": {"component": "Valve", "first_test": 30}}}
    components = {
        "Pump": life("exponential", rate=0.004, repair=mean_repair(40)),
        "Valve": valve(0.002),
        "Cell": life("exponential", rate=0.001),
        "Battery": {"model": "standby", "units": ["Cell", "Cell"]},
        "Train": {"model": "subsystem", "diagram": {**train, "links": series("p", "v")}},
    }
    blocks = {**units("Train", "AB"), "m": {"component": "Battery"}, "n": {"component": "Battery", "unit": "m"}}
    causes = {"common_causes": {"Flood": {"units": ["A/p", "B/p"], "beta": 0.2}}}
    results = first_results(project(components, series("A", "m") + series("B", "n"), blocks, more=causes, times=TIMES))

    run = Simulation(600, runs=40_000)
    flood, *pumps = (run.unit(run.exponential(0.004 * share), run.exponential(1 / 40)) for share in (0.2, 0.8, 0.8))
    trains = [at_least(2, pump, run.tested(0.002, 100, [30])) for pump in pumps]
    battery = run.unit(lambda: run.exponential(0.001)() + run.exponential(0.001)())
    alone = at_least(2, run.unit(run.exponential(0.004), run.exponential(1 / 40)), run.tested(0.002, 100, [30]))
    system = at_least(3, flood, battery, at_least(1, *trains))
    for result, history in ((results.system, system), (results.components["Train"], alone)):
        assert_agrees(result.listed(result.with_repair.curves.q).lower[0], history, TIMES)


def test_a_limit_state_is_a_unit_that_is_never_repaired():
    components = {"Beam": limit("x < 3 - t / 100", {"x": normal()}), "Valve": valve(1e-3)}
    band = unavailability(project(components, series("Beam", "Valve"), times=[50, 180]))
    exact = 1 - stats.norm.cdf([2.5, 1.2]) * np.exp([-0.05, -0.08])
    assert band.lower[0] == pytest.approx(exact, rel=0.02)


def test_an_unknown_that_helps_a_limit_state_and_harms_a_tested_unit_has_one_value():
    components = {"Beam": limit("x < 2 * k", {"x": normal()}), "V": valve("k * 4e-4", mean_repair(tri(4, 8, 24)))}
    band = unavailability(project(components, variables={"k": tri(1, 1.5, 2)}, times=[90], alphas=[0]))
    k = np.linspace(1, 2, 1001)
    exact = 1 - stats.norm.cdf(2 * k) * np.exp(-k * 4e-4 * 90)
    assert [band.lower[0, 0], band.upper[0, 0]] == pytest.approx([exact.min(), exact.max()], rel=0.02)


def test_failure_frequencies_of_an_unrepaired_unit_and_of_a_quantity():
    components = {
        "Case": life("weibull", scale=1e7, shape=2),
        "Pump": life("exponential", rate=0.01, repair=mean_repair(20)),
    }
    blocks = {"c": {"component": "Case"}, "p": {"component": "Pump", "quantity": 3}}
    of = restored(project(components, series("c", "p"), blocks, mission_time=1000), Cache()).model_of
    peak, t = AlphaCuts.at_peak(), np.array([1.0, 1000])
    assert of["c"].frequency(peak, t)[0] == pytest.approx(stats.weibull_min.pdf(t, 2, scale=1e7), rel=1e-9, abs=0)
    assert of["p"].frequency(peak, t)[0, 1] == pytest.approx(0.03 / 1.2**3)
    assert np.ravel(of["p"].mean_times(peak)) == pytest.approx([100 / 3, 100 / 3 * (1.2**3 - 1)])


def test_editing_a_repair_redoes_that_unit_alone():
    def plant(hours, rate=1e-3):
        components = {
            "A": life("exponential", rate=rate, repair=mean_repair("hours")),
            "B": valve(1e-4, mean_repair(5)),
        }
        return project(components, series("A", "B"), variables={"hours": hours}, mission_time=500)

    cache = Cache()
    before = restored(plant(8), cache)
    after = restored(plant(16), cache)
    assert after.given is before.given
    assert after.model_of["B"] is before.model_of["B"]
    for edited in (plant(16), plant(4), plant(4, 2e-3)):
        kept = next(stages(edited, cache)).system
        assert np.array_equal(kept.listed(kept.with_repair.curves.q).upper, unavailability(edited).upper)


def test_every_tooth_is_plotted_and_the_default_times_hold_whole_cycles():
    results = deque(stages(project({"Valve": valve(1e-4)}), Cache(), drawn=True), maxlen=1)[0]
    assert results.mission_time == results.times[-1] == 500
    assert any("averaged over the first 500" in warning for warning in results.warnings)
    for result in (results.system, results.components["Valve"]):
        times, band = result.with_repair.plotted
        at_tests = np.searchsorted(times, [100, 200, 300, 400, 500])
        assert band.upper[0, at_tests - 1] == pytest.approx(-np.expm1(-0.01))
        assert not band.upper[0, at_tests].any()


def test_without_repair_the_availability_is_the_reliability():
    model = project({"A": life("exponential", rate=tri(1e-4, 2e-4, 3e-4))})
    assert np.array_equal(fuzzrel.system_band(model, measure="availability").lower, fuzzrel.system_band(model).lower)
    assert "availability" not in fuzzrel.analyze(model).to_dict()["system"]
    with pytest.raises(ValueError, match="measure"):
        fuzzrel.system_band(model, measure="uptime")


PLAIN, PAIR = life("exponential", rate=1e-3), parallel("a", "b")
MIRRORED = {"a": {"component": "V", "first_test": 5}, "b": {"component": "V", "unit": "a", "first_test": 6}}
DETECTED = {"common_causes": {"C": {"units": ["a", "b"], "beta": 0.1, "beta_detected": 0.05}}}
LOADED = {"V": valve(1e-3), "Beam": limit("load < 3")}


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (
            project({"V": valve(1e-3), "S": {"model": "standby", "units": ["V", "V"]}}, series("S")),
            '"S".*cannot hold.*repaired.*"V"',
        ),
        (project({"V": PLAIN}, series("a"), {"a": {"component": "V", "first_test": 5}}), '"V" has no proof test'),
        (project({"V": valve(1e-3)}, PAIR, MIRRORED), "different first test"),
        (project({"V": PLAIN}, PAIR, units("V", "ab"), more=DETECTED), '"V" has no proof test'),
        (project(LOADED, PAIR, units("Beam", "ab"), {"load": normal()}), '"Beam".*"a".* share a random variable'),
        (project({"V": valve(1e-3)}, mission_time=1e9), "20,000 tests"),
        (project({"V": valve(1e-3, {"time": 1e5})}, mission_time=1e5), "200 proof tests"),
        (project({"V": valve(1e-3)}, target_sil=2, target_pfd=0.05), "does not meet SIL 2"),
        (project({"V": valve(1e-3)}, target_availability=0.99, target_pfd=0.05), "give only one"),
        (project({"V": valve(1e-3)}, target_sil=5), "from 1 to 4"),
        (project({"V": valve(1e-3)}, target_availability=99.9), "below 1"),
    ],
)
def test_what_cannot_be_analysed_is_refused_by_name(model, words):
    with pytest.raises(fuzzrel.ProjectError, match=words):
        first_results(model)
