"""The MTTF, the reliable life and the longest mission, where R rises, is sampled or does not depend on time."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from agreement import assert_figures_agree_with_the_band
from builders import fixed, life, limit, normal, project, tri, units
from fuzzrel import analyze
from fuzzrel.analysis import lifelong
from fuzzrel.analysis.measures import reliable_life
from fuzzrel.cli.arguments import main
from fuzzrel.reporting.methods import methods
from fuzzrel.reporting.plain_text import summary
from fuzzrel.reporting.wording import component_table


def failing(formula):
    return {"model": "probability", "unreliability": formula}


def proof_tested(rate, period, offset=0):
    return failing(f"-expm1(-{rate} * (t + {offset} - {period} * floor((t + {offset}) / {period})))")


def system(components, **more):
    results = analyze(project(components, **{"times": [100], "alphas": [0, 1], **more})).to_dict()
    assert_figures_agree_with_the_band(results)
    return results["system"]


@pytest.mark.parametrize(
    ("formula", "first"),
    [
        ("where(abs(t - 5000) < 0.01, 0.5, 0)", 4999.99),
        ("0.2 * exp(-((t - 777) / 0.1)^2)", 777 - 0.1 * np.log(2) ** 0.5),
    ],
)
def test_a_short_dip_ends_the_life_and_leaves_no_mttf(formula, first):
    found = system({"A": failing(formula), "B": life("exponential", rate=1e-15)})
    assert found["reliable_life"]["lower"] == pytest.approx([first] * 2, rel=1e-8)
    assert found["mttf"] is None and "A rises" in found["mttf_reason"]


def test_each_bound_of_a_fuzzy_sawtooth_has_its_own_first_crossing():
    found = system({"A": proof_tested("x", 720)}, variables={"x": tri(1e-4, 1.47e-4, 2e-4)})["reliable_life"]
    hazard = -np.log(0.9)
    assert found["lower"] == pytest.approx([hazard / 2e-4, hazard / 1.47e-4], rel=1e-8)
    assert found["upper"] == [None, pytest.approx(hazard / 1.47e-4, rel=1e-8)]


@pytest.mark.parametrize("target", [0.996, 0.9985, 0.9999])
def test_staggered_tests_against_a_fine_scan(target):
    parts = {"A": proof_tested(1e-4, 720), "B": proof_tested(1e-4, 720, 360), "C": life("exponential", rate=1e-7)}
    links = [["in", "A"], ["in", "B"], ["A", "C"], ["B", "C"], ["C", "out"]]
    t = np.arange(0, 20_000, 0.05)
    r = (1 - np.expm1(-1e-4 * (t % 720)) * np.expm1(-1e-4 * ((t + 360) % 720))) * np.exp(-1e-7 * t)
    found = system(parts, links=links, target_reliability=target)["requirement"]
    assert found["longest_mission"] == pytest.approx(t[np.argmax(r < target)], abs=0.06)


def test_the_worst_value_of_an_unknown_may_move_with_time():
    found = system({"A": failing("0.2 * exp(-(t - x)^2)")}, variables={"x": tri(50, 60, 70)})["reliable_life"]
    half_width = np.log(2) ** 0.5
    assert found["lower"] == pytest.approx([50 - half_width, 60 - half_width], rel=1e-6)
    assert found["upper"] == [None, pytest.approx(60 - half_width, rel=1e-6)]


def test_a_search_that_cannot_end_gives_a_safe_time_and_says_so(monkeypatch):
    monkeypatch.setattr(reliable_life, "_MAX_ROUNDS", 12)
    results = analyze(project({"A": failing("0.0999 * (sin(t)^2 + cos(t)^2)")}, times=[1], alphas=[1]))
    assert 1 < results.system.reliable_life.lower[0] < np.inf
    assert any("at least as long" in warning for warning in results.warnings)


def test_a_repaired_unit_leaves_no_mttf_though_its_curve_never_rises():
    repaired = failing("-x / (x + 0.1) * expm1(-(x + 0.1) * t)")
    parts = {"A": {**repaired, "repaired": True}, "B": life("exponential", rate=1e-3)}
    found = system(parts, variables={"x": tri(1e-3, 2e-3, 3e-3)}, target_reliability=0.98)
    assert found["mttf"] is None and "repairs" in found["mttf_reason"]
    exact = optimize.brentq(lambda t: (1 + 0.003 / 0.103 * np.expm1(-0.103 * t)) * np.exp(-1e-3 * t) - 0.98, 0, 99)
    assert found["requirement"]["longest_mission"] == pytest.approx(exact, rel=1e-6)


def test_a_formula_that_only_falls_keeps_its_mttf():
    with_a_demand = {"A": fixed("where(t < 1, 1, 0.9)"), "B": life("exponential", rate=1)}
    assert system(with_a_demand)["mttf"]["lower"][0] == pytest.approx(1 - 0.1 / np.e)
    assert system({"A": fixed("3 * exp(-2 * t) - 2 * exp(-3 * t)")})["mttf"]["lower"][0] == pytest.approx(5 / 6)


def test_the_verdict_tells_of_a_dip_before_the_mission_time():
    text = summary(analyze(project({"A": proof_tested(1.4e-5, 720)}, mission_time=800, target_reliability=0.99)))
    assert "up to 717 h: R dips below the target" in text and "MTTF: none" in text


@pytest.mark.parametrize("part", [fixed(tri(0.8, 0.9, 0.95)), limit("s > 0", {"s": normal(2)})])
def test_nothing_is_said_of_an_mttf_where_time_plays_no_part(part):
    results = analyze(project({"A": part}, mission_time=100, alphas=[0]))
    said = " ".join([summary(results), *methods(results), *component_table(results).heads])
    assert "MTTF" not in said and "B10" not in said and "infinite" not in said


@pytest.mark.parametrize("count", [1, 200])
def test_sampled_lives_lie_within_their_stated_errors(count):
    part = limit("s > t", {"s": normal(tri(95, 100, 105), 10)})
    blocks = units("A", [f"u{i}" for i in range(count)])
    found = system({"A": part}, blocks=blocks, times=[60], mission_time=60, target_reliability=0.98)
    z = stats.norm.ppf(np.array([0.9, 0.98]) ** (1 / count))
    mttf = integrate.quad(lambda t: stats.norm.sf(t, 95, 10) ** count, 0, 200)[0]
    verdict = found["requirement"]
    for value, error, exact in [
        (found["reliable_life"]["lower"][0], found["reliable_life_standard_error"]["lower"][0], 95 - 10 * z[0]),
        (verdict["longest_mission"], verdict["longest_mission_standard_error"], 95 - 10 * z[1]),
        (found["mttf"]["lower"][0], found["mttf_standard_error"]["lower"][0], mttf),
    ]:
        assert abs(value - exact) < 4 * error < 0.02 * exact
    if count > 1:
        necessity = 1 - (60 + 10 * z[1] - 95) / 5
        assert abs(verdict["necessity"] - necessity) < 4 * verdict["necessity_standard_error"] < 0.2


def test_units_under_one_load_keep_their_mttf_on_an_aimed_sample(monkeypatch):
    monkeypatch.setattr(lifelong, "needs_aim", lambda solved, target: True)
    part = limit("s > t + load", {"s": normal(100, 1)})
    found = system({"A": part}, blocks=units("A", "ab"), variables={"load": normal(0, 1)}, times=[0], alphas=[1])
    assert abs(found["mttf"]["lower"][0] - (100 - np.pi**-0.5)) < 4 * found["mttf_standard_error"]["lower"][0] < 0.2


@pytest.mark.parametrize(("repair_rate", "mttf"), [(0.1, "none"), (0, "500 h")])
def test_an_imported_event_with_a_repair_rate_leaves_no_mttf(repair_rate, mttf, tmp_path, capsys):
    tree, file = tmp_path / "tree.xml", str(tmp_path / "tree.fuzzrel")
    tree.write_text(f"""<opsa-mef><define-fault-tree name="f">
        <define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
        <define-basic-event name="a"><GLM>
            <float value="0"/><float value="1e-3"/><float value="{repair_rate}"/><system-mission-time/>
        </GLM></define-basic-event>
        <define-basic-event name="b"><exponential><float value="1e-3"/><system-mission-time/></exponential>
        </define-basic-event></define-fault-tree></opsa-mef>""")
    assert main(["import", str(tree), "-o", file]) == main(["analyze", file]) == 0
    assert f"MTTF: {mttf}" in capsys.readouterr().out
