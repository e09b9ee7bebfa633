"""Comparisons of designs, against closed forms and grids."""

import json
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

import fuzzrel
from fuzzrel.analysis.assembly import assemble
from fuzzrel.analysis.comparison.dominance import works_whenever
from fuzzrel.cli.arguments import main
from fuzzrel.core.cache import Cache
from fuzzrel.project.file import loads


def rate(*corners, **more):
    return {"model": "lifetime", "distribution": "exponential", "rate": {"triangular": corners}, **more}


def chance(*corners):
    return {"model": "probability", "unreliability": {"triangular": corners}}


def design(components, *stages, time=1000, **more):
    """Stages in series, each a list of components in parallel."""
    blocks, links, before = {}, [], ["in"]
    for i, stage in enumerate(stages):
        here = {f"{name} {i} {k}": {"component": name} for k, name in enumerate(stage)}
        links += product(before, here)
        blocks, before = blocks | here, list(here)
    diagram = {"blocks": blocks, "links": [*links, *product(before, ["out"])]}
    analysis = {"mission_time": time, "alphas": [0, 0.5, 1]}
    data = {"fuzzrel": 1, "components": components, "diagram": diagram, "analysis": analysis, **more}
    return loads(json.dumps(data).encode())


def compared(a, b):
    return fuzzrel.compare(a, b).to_dict()


def widest(found):
    return found["difference"]["lower"][0], found["difference"]["upper"][0]


PARTS = {"Pump": rate(1e-4, 3e-4, 9e-4), "Valve": rate(1e-5, 1e-4, 5e-4)}
PLAIN = design(PARTS, ["Pump"], ["Valve"])
TWO_PUMPS = design(PARTS, ["Pump", "Pump"], ["Valve"])
TWO_VALVES = design(PARTS, ["Pump"], ["Valve", "Valve"])


def test_an_extreme_inside_the_cut():
    found = compared(PLAIN, TWO_PUMPS)
    assert widest(found) == pytest.approx((-np.exp(-0.01) / 4, np.exp(-0.6) * np.expm1(-0.1)))
    assert found["verdict"] == "Design B is better for all plausible values, by 0.052 to 0.248."
    assert compared(TWO_PUMPS, PLAIN)["better_for"] == "none"


def test_the_threshold_is_where_the_rates_are_equal():
    found = compared(TWO_VALVES, TWO_PUMPS)
    assert found["threshold"]["values"] == pytest.approx([3e-4])
    assert found["verdict"].startswith("It depends on Valve.rate: Design B wins below 0.0003")


def test_two_thresholds():
    parts = {"X": {"model": "probability", "unreliability": "q - 0.16"}}
    parts["P"] = {"model": "probability", "unreliability": "q"}
    variables = {"q": {"triangular": [0.17, 0.5, 0.9]}}
    found = compared(design(parts, ["X"], variables=variables), design(parts, ["P", "P"], variables=variables))
    assert found["threshold"]["values"] == pytest.approx([0.2, 0.8])
    assert "wins between 0.2 and 0.8" in found["verdict"]


def test_tiny_probabilities_keep_their_digits():
    parts = {"P": chance(1e-20, 2e-20, 4e-20), "V": chance(1e-15, 2e-15, 3e-15)}
    found = compared(design(parts, ["P"], ["V"]), design(parts, ["P", "P"], ["V"]))
    assert widest(found) == pytest.approx((-4e-20, -1e-20), rel=1e-8, abs=0)
    assert found["better_for"] == "all"


def test_equal_designs_tie_and_changed_numbers_are_unrelated():
    assert "equally good" in compared(PLAIN, design(PARTS, ["Valve"], ["Pump"]))["verdict"]
    found = compared(design(PARTS, ["Pump"]), design({"Pump": rate(1e-4, 2e-4, 8e-4)}, ["Pump"]))
    assert widest(found) == pytest.approx((np.exp(-0.9) - np.exp(-0.1), np.exp(-0.1) - np.exp(-0.8)))
    assert found["unshared"] == ["Pump.rate"]


@pytest.mark.parametrize("seed", range(6))
def test_random_designs_against_a_grid(seed):
    random = np.random.default_rng(seed)
    corners = dict(zip("XYZ", np.sort(random.random((3, 3))).tolist(), strict=True))
    grid = np.meshgrid(*(np.linspace(low, high, 61) for low, _, high in corners.values()))
    q = dict(zip("XYZ", grid, strict=True))
    a, b = ([random.choice(list(q), random.integers(1, 4)).tolist() for _ in range(2)] for _ in range(2))
    r_a, r_b = (np.prod([1 - np.prod([q[n] for n in stage], axis=0) for stage in s], axis=0) for s in (a, b))
    parts = {name: chance(*own) for name, own in corners.items()}
    found = compared(design(parts, *a), design(parts, *b))
    assert widest(found) == pytest.approx(((r_a - r_b).min(), (r_a - r_b).max()), abs=1e-4)


def test_many_unknowns_in_series_with_the_change_leave_the_verdict_sure():
    parts = {f"C{i}": chance(0.01, 0.02, 0.03) for i in range(60)} | PARTS
    rest = [[f"C{i}", f"C{i + 1}"] for i in range(0, 60, 2)]
    found = compared(design(parts, ["Pump"], *rest), design(parts, ["Pump", "Pump"], *rest))
    expected = -((1 - 0.01**2) ** 30) / 4, (1 - 0.03**2) ** 30 * np.exp(-0.1) * np.expm1(-0.1)
    assert widest(found) == pytest.approx(expected)
    assert (found["better_for"], found["searched_locally"]) == ("all", True)


def test_a_local_search_says_all_only_with_a_proof():
    parts = {f"C{i}": chance(0.001, 0.02, 0.2) for i in range(14)}
    stages = [[name] * 3 for name in parts]
    a, b = design(parts, *(stage[:2] for stage in stages)), design(parts, *stages)
    found = compared(a, b)
    assert widest(found)[0] == pytest.approx((1 - 0.2**2) ** 14 - (1 - 0.2**3) ** 14)
    assert (found["better_for"], found["searched_locally"]) == ("all", True)
    assert compared(b, a)["settled"]
    # In another order the blocks have other names, so the diagrams prove nothing.
    found = compared(a, design(parts, *reversed(stages)))
    assert (found["better_for"], found["settled"]) == ("some", False)
    assert "all the values tried" in found["verdict"]


def test_the_proof_from_the_diagrams_against_enumeration():
    random, outcomes = np.random.default_rng(0), set()
    parts, states = dict.fromkeys("XYZ", chance(0.1, 0.2, 0.3)), list(product((0, 1), repeat=6))
    units = list(product("XYZ", range(2)))
    for _ in range(40):
        a, b = ([random.choice(list("XYZ"), random.integers(1, 3), replace=False)] for _ in range(2))
        works = [[any(state[units.index((n, k))] for k, n in enumerate(s[0])) for state in states] for s in (a, b)]
        plant_a, plant_b = (assemble(design(parts, s[0].tolist()), Cache()).system.plant for s in (a, b))
        expected = all(in_b or not in_a for in_a, in_b in zip(*works, strict=True))
        assert works_whenever(plant_b, plant_a) == expected
        outcomes.add(expected)
    assert outcomes == {True, False}


def test_time_units_are_converted_or_refused():
    per_day = {"Pump": rate(24e-4, 72e-4, 216e-4), "Valve": rate(24e-5, 24e-4, 120e-4)}
    found = compared(PLAIN, design(per_day, ["Pump", "Pump"], ["Valve"], time=7, time_unit="day"))
    assert widest(found) == pytest.approx(widest(compared(PLAIN, TWO_PUMPS)))
    with pytest.raises(fuzzrel.ProjectError, match=r"Design B.*cycles"):
        compared(PLAIN, design(PARTS, ["Pump"], time_unit="cycles"))


def test_life_data_are_shared_only_if_they_are_the_same():
    def fitted(*times):
        rows = [{"time": time, "state": "failed"} for time in times]
        return {"L": {"model": "life_data", "distribution": "weibull", "confidence": 0.9, "data": rows}}

    data, other = fitted(500, 900, 1300, 2000), fitted(500, 900, 1300, 2100)
    same = compared(design(data, ["L"]), design(data, ["L", "L"]))
    assert (same["better_for"], widest(same)[0]) == ("all", pytest.approx(-0.25))
    differing = compared(design(data, ["L"]), design(other, ["L"]))
    assert differing["shared"] == []
    assert widest(differing) == pytest.approx(differing["enclosure"])


def test_with_repair_mean_unavailabilities_are_compared():
    parts = {"P": rate(1e-3, 5e-3, 5e-2, repair={"distribution": "exponential", "rate": 0.01})}
    found = compared(design(parts, ["P"]), design(parts, ["P", "P"]))
    failure, t = np.linspace(1e-3, 5e-2, 2000)[:, None], np.arange(0.25, 1000, 0.5)
    u = failure / (failure + 0.01) * -np.expm1(-(failure + 0.01) * t)
    mean = (u**2 - u).mean(axis=1)
    assert widest(found) == pytest.approx((mean.min(), mean.max()), abs=1e-5)
    assert (found["measure"], found["better_for"]) == ("mean_unavailability", "all")


def test_a_sampled_model_gives_its_standard_error():
    load = {"distribution": "normal", "mean": {"triangular": [8, 9, 10.5]}, "std": 1}
    beam = {"model": "limit_state", "variables": {"load": load}, "criteria": {"holds": "load < 10"}}
    parts = {"Beam": beam | {"method": "monte_carlo", "samples": 20000}}
    found = compared(design(parts, ["Beam"]), design(parts, ["Beam", "Beam"]))
    error = found["standard_error"]["upper"][0]
    assert 0 < error < 2e-3
    assert widest(found)[0] == pytest.approx(-0.25, abs=2e-3)
    assert widest(found)[1] == pytest.approx(-norm.cdf(2) * norm.sf(2), abs=4 * error)


def test_a_small_change_to_a_sampled_model_reaches_the_worst_corner():
    """The margin is normal, with the variance 20² (3 − 2 ρ_RS + 2 ρ_SW)."""

    def tie(strength):
        means = {"R": strength, "S": 50, "W": 50}
        variables = {name: {"distribution": "normal", "mean": mean, "std": 20} for name, mean in means.items()}
        correlations = [{"between": [*pair], "coefficient": {"triangular": [-0.2, 0, 0.5]}} for pair in ("RS", "SW")]
        state = {"variables": variables, "correlations": correlations, "criteria": {"holds": "S + W < R"}}
        return design({"B": {"model": "limit_state", **state}}, ["B"])

    found = compared(tie(180), tie(185))
    for end, variance in ("lower", 4.4), ("upper", 1.6):
        exact = norm.sf(4.25 / variance**0.5) - norm.sf(4 / variance**0.5)
        assert found["difference"][end][0] == pytest.approx(exact, abs=3 * found["standard_error"][end][0])


def test_the_command(tmp_path, capsys):
    a, b = str(tmp_path / "a.fuzzrel"), str(tmp_path / "b.fuzzrel")
    fuzzrel.save(PLAIN, a)
    assert main(["compare", a, b]) == 2
    assert "b.fuzzrel" in capsys.readouterr().err
    fuzzrel.save(TWO_PUMPS, b)
    assert main(["compare", a, b]) == 0
    assert "Design B is better for all plausible values" in capsys.readouterr().out
