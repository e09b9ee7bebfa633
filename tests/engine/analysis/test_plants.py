from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import integrate, stats

import fuzzrel_resources
from builders import fixed, life, limit, normal, parallel, project, series, tri, units
from fuzzrel import ProjectError, analyze, load, system_band
from fuzzrel.editing import grouping
from fuzzrel.project.nesting import units_of


def subsystem(blocks, links=None):
    return {"model": "subsystem", "diagram": {"blocks": blocks, "links": links or series(*blocks)}}


def test_a_common_cause_helps_a_series_and_harms_a_parallel():
    cause = {"common_causes": {"Flood": {"units": ["a", "b"], "beta": tri(0.1, 0.2, 0.4)}}}
    for links, r in ((series(*"ab"), lambda own: own**2), (parallel(*"ab"), lambda own: 1 - (1 - own) ** 2)):
        found = analyze(
            project({"P": fixed(0.8)}, links, units("P", "ab"), more=cause, times=[0], alphas=[0]), sets=True
        ).system
        ends = sorted(0.8**beta * r(0.8 ** (1 - beta)) for beta in (0.1, 0.4))
        assert [found.reliability.lower.item(), found.reliability.upper.item()] == pytest.approx(ends, rel=1e-9)
        assert ("Flood",) in found.minimal_cut_sets.sets


def test_a_subsystem_counts_the_common_causes_inside_it():
    parts = {"P": life("exponential", rate=1e-5), "Pair": subsystem(units("P", "pq"), parallel(*"pq"))}
    causes = {"common_causes": {"Dirt": {"units": ["A/p", "A/q"], "beta": 0.1}}}
    alone, beside = (analyze(project(parts, None, units("Pair", u), more=causes, times=[100])) for u in ("A", "AB"))
    q = 1 - np.exp(-1e-4) * (1 - np.expm1(-9e-4) ** 2)
    for results in (alone, beside):
        assert results.components["Pair"].unreliability.upper[0] == pytest.approx(q, rel=1e-9)
    assert "uses" not in alone.to_dict()["components"]["Pair"]
    first, second = beside.to_dict()["components"]["Pair"]["uses"]
    assert (first["paths"], second["paths"]) == (["A"], ["B"])
    assert second["unreliability"]["upper"][0] == pytest.approx([np.expm1(-1e-3) ** 2], rel=1e-9)
    assert [first["mttf"]["lower"][0], second["mttf"]["lower"][0]] == pytest.approx([2e5 - 1e5 / 1.9, 1.5e5])


def test_mirrors_reach_across_levels_and_through_each_other():
    components = {"P": fixed(0.9), "Train": subsystem(units("P", "pq"))}
    mirrors = {"B": {"component": "Train", "unit": "A"}, "x": {"component": "P", "unit": "B/p"}}
    results = analyze(project(components, parallel("A", "B", "x"), units("Train", "A") | mirrors, times=[0]), sets=True)
    assert results.system.minimal_safe_sets.sets == (("A/p",),)
    assert results.components["Train"].reliability.lower[0] == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("components", "causes", "words"),
    [
        ({"S": subsystem(units("T", "t")), "T": subsystem(units("S", "s"))}, {}, '"S": the subsystem is inside itself'),
        ({"S": subsystem({})} | {"T": {"model": "subsystem"}}, {}, 'Component "T", diagram: there is no path'),
        ({"S": {"model": "standby", "units": ["P"]}}, {}, '"P" must be a lifetime or a life data'),
        ({}, {"X": ["a", "b"], "Y": ["b", "a"]}, 'is also in the common cause "X"'),
        ({}, {"X": ["a", "z"]}, 'there is no unit "z"'),
        (
            {f"S{i}": subsystem(units(f"S{i - 1}" if i else "P", "ab")) for i in range(60)},
            {},
            "the limit is 200,000 blocks",
        ),
    ],
)
def test_refusals(components, causes, words):
    more = {"common_causes": {name: {"units": members, "beta": 0.1} for name, members in causes.items()}}
    with pytest.raises(ProjectError, match=words):
        analyze(project({"P": fixed(0.9), **components}, blocks=units("P", "ab"), more=more))


@st.composite
def plants(draw):
    names = "abcde"
    ends = st.tuples(st.sampled_from(["in", *names, "v"]), st.sampled_from([*names, "v", "out"]))
    links = [list(link) for link in draw(st.lists(ends, min_size=6, max_size=14, unique=True))]
    components = {name: {"model": "probability", "unreliability": 10.0 ** -draw(st.integers(1, 12))} for name in names}
    blocks = {name: {"component": name} for name in names} | {"v": {"needs": draw(st.integers(1, 2))}}
    model = project(components, links + series(*draw(st.permutations(names))[:3]), blocks, times=[0], alphas=[1])
    try:
        system_band(model)
    except ProjectError:
        assume(False)
    return model


def unreliability(model):
    return analyze(model).system.unreliability.upper.item()


@given(plants())
def test_importance_agrees_with_forcing_each_unit(model):
    found, q = analyze(model, importance=True).system.importance, unreliability(model)
    for name, part in model.components.items():
        forced = [
            model.replace(components={**model.components, name: part.replace(unreliability=x)}) for x in (1.0, 0.0)
        ]
        failed, perfect = map(unreliability, forced)
        with np.errstate(all="ignore"):
            np.testing.assert_allclose(found[name][2:], np.divide([failed, q], [q, perfect]), rtol=1e-12)
        assert found[name].birnbaum == pytest.approx(failed - perfect, rel=1e-9, abs=1e-14 * failed)


@given(plants(), st.sets(st.sampled_from("abcdev"), min_size=1))
def test_grouping_and_ungrouping_change_no_number(model, names):
    assume(not grouping.grouping_fault(model.diagram, names))
    grouped = grouping.group(model, None, sorted(names), "G")
    restored = grouping.ungroup(grouped, None, "G")
    assert units_of(restored) == units_of(model)
    assert unreliability(restored) == pytest.approx(unreliability(model), rel=1e-12)
    try:
        assert unreliability(grouped) == pytest.approx(unreliability(model), rel=1e-12)
    except ProjectError as error:
        # Blocks that carried no flow make a subsystem that has no path of its own.
        assert all(problem.place[:2] == ("components", "G") for problem in error.problems)


def test_mirrors_and_common_causes_follow_their_units():
    plant = load(fuzzrel_resources.FOLDER / "examples/gas-plant.fuzzrel")
    moved = grouping.rename_block(grouping.ungroup(plant, None, "Train A"), "Compressor train", "Compressor", "Stage")
    moved = grouping.group(moved, None, ["Train B"], "Hall")
    assert moved.common_causes["Liquid carry-over"].units == ("Compressor", "Hall/Train B/Stage", "Train C/Stage")
    at_one_time = plant.analysis.replace(times=(2000.0,), end_time=None)
    np.testing.assert_allclose(*(system_band(each.replace(analysis=at_one_time)).lower for each in (plant, moved)))


def test_importance_under_a_shared_load():
    model = project(
        {"A": limit("load < s", {"s": normal(1)})}, parallel(*"ab"), units("A", "ab"), {"load": normal()}, times=[0]
    )
    assert analyze(model, importance=True).system.importance["a"].birnbaum == pytest.approx(
        stats.norm.sf(0.5**0.5), abs=0.005
    )


def test_importance_of_a_unit_whose_failures_are_far_rarer_than_the_systems():
    parts = {name: limit("s >= load", {"s": normal(mean)}) for name, mean in (("G", 4), ("H", 6))} | {"E": fixed(0.99)}
    blocks = units("G", "g") | units("H", "ab") | units("E", "e")
    links = [["in", "g"], *(link for unit in "abe" for link in (["g", unit], [unit, "out"]))]
    found = analyze(project(parts, links, blocks, {"load": normal()}, times=[0]), importance=True).system.importance
    law = stats.norm
    truth = 0.01 * integrate.quad(lambda x: law.pdf(x) * law.sf(x - 4) * law.cdf(x - 6), -9, 12, epsabs=0)[0]
    assert [found[unit].birnbaum for unit in "ab"] == pytest.approx([truth, truth], rel=0.1)


def test_narrowing_of_an_unknown_that_several_units_share():
    components = {"P": fixed(tri(0.7, 0.8, 0.9)), "V": fixed(tri(0.9, 0.95, 1))}
    found = analyze(project(components, blocks=units("P", "ab") | units("V", "v"), times=[0]), importance=True).system

    def width(pumps, valves):
        return np.ptp([p * p * v for p, v in product(pumps, valves)])

    full = width((0.7, 0.9), (0.9, 1))
    shares = {"P.reliability": 1 - width([0.8], (0.9, 1)) / full, "V.reliability": 1 - width((0.7, 0.9), [0.95]) / full}
    assert found.narrowing == pytest.approx(shares)


def test_ten_thousand_blocks_need_no_recursion():
    model = project({"P": life("exponential", rate=1e-5)}, blocks=units("P", map(str, range(10_000))), times=[1])
    assert system_band(model).lower[0, 0] == pytest.approx(np.exp(-0.1), rel=1e-11)
