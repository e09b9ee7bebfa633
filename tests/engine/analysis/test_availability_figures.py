"""Averages, long-run figures, verdicts and test intervals, against closed forms and grids."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ndtr

import fuzzrel
from builders import life, limit, normal, parallel, project, series, tri, units
from fuzzrel.analysis.availability import extremes
from fuzzrel.analysis.availability.mission import sil
from fuzzrel.analysis.mean_unavailability import mean_unavailability
from fuzzrel.modelling.bands import Band

BRIDGE = [*series("A", "C"), *series("B", "D"), ["A", "E"], ["B", "E"], ["E", "C"], ["E", "D"]]


def repaired(rate, mean):
    return life("exponential", rate=rate, repair={"distribution": "exponential", "mean": mean})


def proof_tested(rate, interval, **more):
    return life("exponential", rate=rate, proof_test={"interval": interval, **more})


def system(model, **options):
    return fuzzrel.analyze(model, **options).to_dict()["system"]


def ends(band, level=0):
    return [band["lower"][level], band["upper"][level]]


def mean_of_one(rate, mean, end):
    total = rate + 1 / mean
    return rate / total * (1 + np.expm1(-total * end) / (total * end))


def mean_of_tested(rate, interval, end):
    def area(t):
        return t + np.expm1(-rate * t) / rate

    return (end // interval * area(interval) + area(end % interval)) / end


@pytest.mark.parametrize("end", [3, 1e6])
def test_one_repaired_unit(end):
    found = system(project({"A": repaired(tri(1e-4, 1e-3, 2e-3), tri(2, 8, 24))}, mission_time=end, alphas=[0]))
    assert ends(found["mean_unavailability"]) == pytest.approx(
        [mean_of_one(1e-4, 2, end), mean_of_one(2e-3, 24, end)], rel=1e-9
    )
    # The fewest failures come with the slowest repair.
    failures = [rate * end * (1 - mean_of_one(rate, mean, end)) for rate, mean in ((1e-4, 24), (2e-3, 2))]
    assert ends(found["expected_failures"]) == pytest.approx(failures, rel=1e-9)
    assert ends(found["steady_state"]["mean_up_time"]) == pytest.approx([500, 1e4])
    assert ends(found["steady_state"]["mean_down_time"]) == pytest.approx([2, 24])


def test_tiny_figures_keep_their_digits():
    found = system(project({"U": repaired(1e-9, 2)}, parallel(*"ABC"), units("U", "ABC"), mission_time=1e5, alphas=[1]))
    steady = {name: band["lower"][0] for name, band in found["steady_state"].items()}
    q = 2e-9 / (1 + 2e-9)
    assert steady["unavailability"] == pytest.approx(q**3, rel=1e-9, abs=0)
    assert steady["mean_down_time"] == pytest.approx(2 / 3, rel=1e-9)
    assert found["expected_failures"]["lower"][0] == pytest.approx(1.5 * q**3 * (1e5 - 3), rel=1e-7, abs=0)


def bridge_steady_state(rates, means):
    """By enumerating the states; the system fails as often as it is restored."""

    def works(a, b, c, d, e):
        return (a and c) or (b and d) or ((a or b) and e and (c or d))

    q = rates * means / (1 + rates * means)
    down = frequency = 0
    for state in product((False, True), repeat=5):
        if not works(*state):
            p = np.prod(np.where(state, 1 - q, q), axis=-1)
            down += p
            frequency += sum(p / means[..., i] for i in range(5) if works(*state[:i], True, *state[i + 1 :]))
    return down, frequency, (1 - down) / frequency, down / frequency


def test_ten_unknowns_moved_one_at_a_time_reach_the_best_of_all_corners():
    random = np.random.default_rng(1)
    rates, means = 10 ** random.uniform(-3, -1.5, 5), random.uniform(2, 40, 5)
    parts = {
        n: repaired(tri(r / 3, r, 3 * r), tri(m / 2, m, 2 * m)) for n, r, m in zip("ABCDE", rates, means, strict=True)
    }
    found = system(project(parts, BRIDGE, mission_time=1000, alphas=[0]))
    corners = np.array(list(product((-1.0, 1.0), repeat=10)))
    figures = bridge_steady_state(rates * 3 ** corners[:, :5], means * 2 ** corners[:, 5:])
    for band, figure in zip(found["steady_state"].values(), figures, strict=True):
        assert ends(band) == pytest.approx([figure.min(), figure.max()], rel=1e-9)
    assert found["searched_locally"] == ["steady_state", "expected_failures"]


@pytest.mark.parametrize("searched_together", [0, 6])
def test_an_extreme_inside_the_cut(monkeypatch, searched_together):
    monkeypatch.setattr(extremes, "MAX_GLOBAL", searched_together)
    model = project({"U": repaired(0.01, tri(10, 50, 400))}, parallel(*"AB"), units("U", "AB"), mission_time=100)
    # w = 2 λ q (1 − q), which is greatest at q = 1/2.
    assert system(model)["steady_state"]["failure_frequency"]["upper"][0] == pytest.approx(0.005, rel=1e-3)


def test_the_range_of_the_mean_is_not_the_mean_of_the_band():
    parts = {"A": repaired("x", 500), "B": repaired("10 * (0.002 - x)", 20)}
    model = project(parts, variables={"x": tri(0.0002, 0.001, 0.0018)}, mission_time=600, alphas=[0])

    def mean(x):
        def up(t):
            rates = np.array([x, 10 * (0.002 - x)])
            totals = rates + 1 / np.array([500, 20])
            return np.prod(1 + rates / totals * np.expm1(-totals * t))

        return 1 - quad(up, 0, 600)[0] / 600

    means = [mean(x) for x in np.linspace(0.0002, 0.0018, 161)]
    assert ends(system(model)["mean_unavailability"]) == pytest.approx([min(means), max(means)], rel=1e-5)


def test_the_verdict_and_the_longest_interval_of_a_tested_valve():
    model = project({"V": proof_tested(tri(2e-7, 8e-7, 3e-6), 8760)}, mission_time=50_000, target_sil=2, alphas=[0, 1])
    found = system(model)
    assert found["sil"] == {"lower": [1, 2], "upper": [3, 2]}
    assert found["steady_state"] is None
    verdict = found["availability_requirement"]
    greatest_rate = brentq(lambda rate: mean_of_tested(rate, 8760, 50_000) - 0.01, 1e-7, 1e-5, xtol=1e-18)
    assert (verdict["met_for"], verdict["possibility"]) == ("some", 1)
    assert verdict["necessity"] == pytest.approx((greatest_rate - 8e-7) / 2.2e-6, abs=1e-5)
    longest = brentq(lambda interval: mean_of_tested(3e-6, interval, 50_000) - 0.01, 1000, 8760)
    assert verdict["longest_test_interval"]["intervals"] == {"V": longest // 10 * 10}
    assert mean_unavailability(model)[1] == pytest.approx(mean_of_tested(3e-6, 8760, 50_000), rel=1e-9)
    pinned = mean_unavailability(model, pinned={"V.rate": 1e-6})
    assert pinned == pytest.approx([mean_of_tested(1e-6, 8760, 50_000)] * 2, rel=1e-9)


@pytest.mark.parametrize(("coverage", "target", "factor"), [(0.5, 1e-3, 0), (1, 0.1, None)])
def test_no_interval_or_any_meets_the_target(coverage, target, factor):
    model = project({"V": proof_tested(1e-6, 8760, coverage=coverage)}, mission_time=50_000, target_pfd=target)
    assert system(model)["availability_requirement"]["longest_test_interval"]["factor"] == factor


def test_every_shorter_interval_meets_the_target_when_tests_are_staggered():
    def model(factor, **target):
        parts = {"A": proof_tested(1e-5, 4000 * factor), "B": proof_tested(1e-5, 5000 * factor, first=1000 * factor)}
        return project(parts, parallel("A", "B"), mission_time=12_000, **target)

    factor = system(model(1, target_pfd=5e-4))["availability_requirement"]["longest_test_interval"]["factor"]
    assert max(mean_unavailability(model(each))[1] for each in np.linspace(0.2, 1, 30) * factor) <= 5e-4
    assert mean_unavailability(model(1.01 * factor))[1] > 5e-4


def test_the_limits_of_the_integrity_levels():
    pfd = np.array([0.5, 0.1, 0.099, 1e-2, 1e-3, 1e-4, 9e-5, 0])
    assert sil(Band(pfd, pfd)).lower.tolist() == [0, 0, 1, 1, 2, 3, 4, 4]


def test_what_causes_the_downtime():
    def model(pump_rate=tri(1e-4, 1e-3, 2e-3), valve_rate=tri(1e-6, 2e-6, 4e-6)):  # noqa: B008
        parts = {"Pump": repaired(pump_rate, 20), "Valve": proof_tested(valve_rate, 1000)}
        blocks = units("Pump", "AB") | units("Valve", "V")
        return project(parts, [*series("A", "V"), ["in", "B"], ["B", "V"]], blocks, mission_time=4000, alphas=[0, 1])

    def width(band):
        return band[1] - band[0]

    found = system(model(), importance=True, sets=True)
    peak = found["mean_unavailability"]["lower"][1]
    pumps_alone = mean_unavailability(model(valve_rate=1e-30), alpha=1)[1]
    assert found["unavailability_importance"]["V"]["criticality"] == pytest.approx(1 - pumps_alone / peak)
    assert found["unavailability_importance"]["V"]["raw"] == pytest.approx(1 / peak)
    for name, known in (("Pump.rate", model(pump_rate=1e-3)), ("Valve.rate", model(valve_rate=2e-6))):
        share = 1 - width(mean_unavailability(known)) / width(mean_unavailability(model()))
        assert found["unavailability_narrowing"][name] == pytest.approx(share)
    valve, pumps = found["unavailability_cut_sets"]["sets"]
    assert ends(valve["probability"]) == pytest.approx([mean_of_tested(r, 1000, 4000) for r in (1e-6, 4e-6)])
    assert (pumps["units"], pumps["peak"]) == (["A", "B"], pytest.approx(pumps_alone, rel=1e-4))


@pytest.mark.parametrize("target", [{"target_sil": 5}, {"target_pfd": 0}, {"target_availability": 99.9}])
def test_a_target_out_of_range_is_refused(target):
    with pytest.raises(fuzzrel.ProjectError, match=next(iter(target))):
        fuzzrel.analyze(project({"A": repaired(1e-3, 8)}, mission_time=100, **target))


@pytest.mark.parametrize("searched_together", [0, 6])
def test_life_data_give_a_range_at_every_level(monkeypatch, searched_together):
    monkeypatch.setattr(extremes, "MAX_GLOBAL", searched_together)
    data = [{"time": t} for t in (310, 520, 700, 880, 1150, 1400)]
    fitted = {"model": "life_data", "distribution": "weibull", "data": data, "confidence": 0.9, "repair": {"time": 10}}
    found = system(project({"A": fitted}, mission_time=2000, alphas=[0, 0.5, 1]))
    for level in range(3):
        mttf = np.array(ends(found["mttf"], level))
        assert ends(found["steady_state"]["unavailability"], level) == pytest.approx(10 / (10 + mttf[::-1]), rel=2e-3)
    least, greatest = ends(found["mean_unavailability"])
    assert least < 0.8 * found["mean_unavailability"]["lower"][2] < 0.7 * greatest


def test_a_wearing_unit_against_its_own_curve():
    def model(scale, **analysis):
        repair = {"distribution": "lognormal", "mean": 40, "std": 20}
        return project({"A": life("weibull", shape=4, scale=scale, repair=repair)}, alphas=[0], **analysis)

    t = np.linspace(0, 3000, 601)
    curves = [fuzzrel.system_band(model(scale, times=t.tolist()), "availability").lower[0] for scale in (1200, 800)]
    means = [np.trapezoid(1 - curve, t) / 3000 for curve in curves]
    assert mean_unavailability(model(tri(800, 1000, 1200), mission_time=3000)) == pytest.approx(means, rel=1e-3)


def test_a_sampled_unit_is_averaged_over_the_whole_mission():
    parts = {"A": repaired(1e-12, 1), "L": limit("x > 0.002 * t", {"x": normal(3)})}
    found = system(project(parts, mission_time=1000, times=[1000], alphas=[1]))
    mean, error = found["mean_unavailability"]["lower"][0], found["mean_unavailability_standard_error"]["lower"][0]
    assert 0 < error < 0.02 * mean
    assert mean == pytest.approx(quad(lambda u: ndtr(2 * u - 3), 0, 1)[0], abs=4 * error + 1e-3 * mean)
    assert found["expected_failures"]["lower"][0] == pytest.approx(ndtr(-1) - ndtr(-3), rel=0.02)
