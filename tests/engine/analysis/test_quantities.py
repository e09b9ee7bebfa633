"""A block with a quantity against the same project with its units drawn one by one."""

import numpy as np
import pytest
from scipy import integrate, stats

from builders import fixed, life, limit, normal, parallel, project, series, tri, units
from fuzzrel.analysis.run import final_results, stages
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProjectError
from fuzzrel.editing import clipboard, grouping
from fuzzrel.editing.safe_sets import from_sets
from fuzzrel.modelling.diagram import Block

SPARE = life("exponential", rate=tri(1e-3, 2e-3, 3e-3))
WEIBULL = life("weibull", scale=tri(800, 1000, 1300), shape=tri(1.5, 2, 3))
LOAD = {"load": normal(5, 1)}
LOADED = limit("load < strength", {"strength": normal(8, 1)})
TRAIN = {"model": "subsystem", "diagram": {"blocks": units("C", "PQ"), "links": parallel(*"PQ")}}


def times(component, quantity, **more):
    return {"component": component, "quantity": quantity, **more}


def both_ways(component, beta=None, others=None, **more):
    """Three of the component in series, beside a spare."""
    components, found = {"X": component, "Spare": SPARE, **(others or {})}, []
    for blocks in ({"A": times("X", 3)}, units("X", "ABC")):
        causes = {"common_causes": {"K": {"units": list(blocks), "beta": beta}}} if beta else None
        links = series(*blocks) + series("S")
        blocks = blocks | units("Spare", "S")
        made = project(components, links, blocks, more=causes, mission_time=300, times=[300], alphas=[0, 1], **more)
        found.append(final_results(made, importance=True).system)
    return found


def figures(result):
    bands = result.unreliability, result.mean_life, result.reliable_life
    values = [end for band in bands for end in (band.lower, band.upper)]
    values += [result.chance_reliability, [result.narrowing[name] for name in sorted(result.narrowing)]]
    return np.concatenate([np.ravel(each) for each in [*values, result.generalized.q if result.generalized else []]])


@pytest.mark.parametrize(
    ("component", "beta", "others"),
    [
        (WEIBULL, None, None),
        (SPARE, tri(0.05, 0.1, 0.3), None),
        ({"model": "standby", "units": ["Spare", "Spare"]}, None, None),
        ({"model": "life_data", "distribution": "exponential", "data": [{"time": tri(800, 900, 950)}]}, 0.1, None),
        (TRAIN, None, {"C": SPARE}),
        (limit("x < top", {"x": normal(), "top": tri(1.5, 2, 2.5)}), 0.2, None),
    ],
    ids=["searched", "common cause", "standby", "life data", "subsystem", "limit state"],
)
def test_a_quantity_equals_its_units_written_out(component, beta, others):
    short, long = both_ways(component, beta, others)
    assert figures(short) == pytest.approx(figures(long), rel=1e-5, abs=1e-9)
    assert short.standard_error.upper == pytest.approx(long.standard_error.upper, rel=1e-5)


def test_a_tiny_unreliability_keeps_its_digits_and_an_edit_is_noticed():
    cache = Cache()
    for quantity in (10_000, 7, 1_000_000_000):
        made = project({"C": life("exponential", rate=1e-25)}, blocks={"A": times("C", quantity)}, times=[1])
        *_, results = stages(made, cache)
        assert results.system.unreliability.upper[0, 0] == pytest.approx(quantity * 1e-25, rel=1e-12, abs=0)
        assert results.system.mttf.lower[0] == pytest.approx(1e25 / quantity, rel=1e-6)


def test_units_under_one_load_are_independent_only_given_the_load():
    blocks = {"A": times("C", 5), "S": times("Spare", 1)}
    made = project({"C": LOADED, "Spare": fixed(0.5)}, parallel(*blocks), blocks, LOAD, times=[1])
    system = final_results(made, importance=True).system
    q = 1 - integrate.quad(lambda load: stats.norm.pdf(load, 5) * stats.norm.sf(load, 8) ** 5, -3, 13)[0]
    error = system.standard_error.upper[0, 0]
    assert abs(system.unreliability.upper[0, 0] - q / 2) < 4 * error < 0.05 * q
    assert system.importance["A"].criticality == pytest.approx(1, rel=0.02)


def test_a_load_alone_fails_all_units_at_once():
    made = project({"C": limit("load < 7")}, blocks={"A": times("C", 10_000)}, variables=LOAD, times=[1])
    assert final_results(made).system.unreliability.upper[0, 0] == pytest.approx(stats.norm.sf(2), rel=0.02)


def test_importance_and_cut_sets_take_the_block_as_a_whole():
    made = project({"C": fixed(0.9)}, blocks={"A": times("C", 3), "B": times("C", 1)}, times=[1])
    system = final_results(made, sets=True, importance=True).system
    assert sorted(map(list, system.minimal_cut_sets.sets)) == [["A"], ["B"]]
    assert system.importance["A"].criticality == pytest.approx(0.9 * (1 - 0.9**3) / (1 - 0.9**4))


def test_a_common_cause_on_one_block_sets_a_use_of_a_subsystem_apart():
    board = {"model": "subsystem", "diagram": {"blocks": {"A": times("C", 4)}, "links": series("A")}}
    causes = {"common_causes": {"K": {"units": ["One/A"], "beta": 0.5}}}
    made = project({"C": fixed(0.9), "Board": board}, blocks=units("Board", ["One", "Two"]), more=causes, times=[1])
    results = final_results(made)
    assert [use.result.reliability.lower[0, 0] for use in results.uses["Board"]] == pytest.approx([0.9**2.5, 0.9**4])
    assert results.system.reliability.lower[0, 0] == pytest.approx(0.9**6.5)
    assert grouping.ungroup(made, None, "One").diagram.blocks["A"].quantity == 4


@pytest.mark.parametrize(("component", "r"), [("C", 0.9), ("Train", 0.99)])
def test_mirrors_are_the_same_units(component, r):
    blocks = {"A": times(component, 3), "M": times(component, 3, unit="A")}
    made = project({"C": fixed(0.9), "Train": TRAIN}, parallel(*blocks), blocks, times=[1])
    assert final_results(made).system.reliability.lower[0, 0] == pytest.approx(r**3)
    assert final_results(grouping.with_unit_fields(made, "M", quantity=5)).system.reliability.lower[
        0, 0
    ] == pytest.approx(r**5)


def test_a_repeated_subsystem_as_the_middle_of_a_bridge():
    blocks = units("C", "ABDE") | {"T": times("Train", 4)}
    links = [*series(*"AB"), *series(*"DE"), ["A", "T"], ["D", "T"], ["T", "B", "both"], ["T", "E"]]
    r = final_results(project({"C": fixed(0.9), "Train": TRAIN}, links, blocks, times=[1])).system.reliability
    assert r.lower[0, 0] == pytest.approx(0.99**4 * 0.99**2 + (1 - 0.99**4) * (1 - 0.19**2))


@pytest.mark.parametrize(
    ("blocks", "in_cause", "message"),
    [
        ({"A": times("C", 0)}, None, "quantity is a whole number from 1"),
        ({"A": times("C", 3), "M": times("C", 1, unit="A")}, None, "quantity is 3, but its own is 1"),
        ({"A": times("Train", 3), "M": times("Train", 2, unit="A")}, None, "quantity is 3, but its own is 2"),
        ({"A": times("Train", 3), "M": times("C", 1, unit="A/P")}, None, 'which of its uses the mirror "M"'),
        ({"A": times("Train", 3)}, ["A/P", "A/Q"], 'which of its uses the common cause "K"'),
        ({"A": times("Train", 1001)}, None, "quantity of a subsystem is 1,000"),
        ({"A": times("Loaded", 101)}, None, "limit for such a quantity is 100"),
        ({"A": times("Loaded", 2)}, ["A"], "β has no meaning"),
    ],
)
def test_what_is_unclear_or_too_large_is_refused(blocks, in_cause, message):
    causes = {"common_causes": {"K": {"units": in_cause, "beta": 0.1}}} if in_cause else None
    with pytest.raises(ProjectError, match=message):
        final_results(
            project({"C": fixed(0.9), "Train": TRAIN, "Loaded": LOADED}, None, blocks, LOAD, causes, times=[1])
        )


def test_edits_keep_a_quantity():
    causes = {"common_causes": {"K": {"units": ["A", "B"], "beta": 0.1}}}
    made = project({"C": fixed(0.9)}, blocks={"A": times("C", 40), "B": times("C", 1)}, more=causes, times=[1])
    assert clipboard.pasted(made, clipboard.copied(made, made.diagram, ["A"]))[1].blocks["A"].quantity == 40
    grouped = grouping.group(made, None, ["A"], "Board")
    assert final_results(grouped).system.reliability.lower[0, 0] == pytest.approx(0.9 ** (41 * 0.9 + 0.1))
    alone = project({"C": fixed(0.9)}, blocks={"A": times("C", 40)}, more=causes)
    assert grouping.without_lost_units(alone, made).common_causes["K"].units == ("A",)
    ring = ["AB", "BD", "DE", "EF", "FA"]  # it cannot be drawn without a mirror
    rebuilt = from_sets(
        ring, dict.fromkeys("ABDEF", "C"), drawn=dict.fromkeys("ABDEF", Block(component="C", quantity=40))
    )
    assert [block.quantity for block in rebuilt.blocks.values()] == [40] * 6
    with pytest.raises(ProjectError, match="cannot be ungrouped"):
        grouping.ungroup(grouping.with_unit_fields(grouped, "Board", quantity=2), None, "Board")
