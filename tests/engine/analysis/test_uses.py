import pytest

from builders import fixed, parallel, project, series, tri, units
from fuzzrel import analyze


def subsystem(blocks, links):
    return {"model": "subsystem", "diagram": {"blocks": blocks, "links": links}}


def cause(beta, *paths):
    return {"units": list(paths), "beta": beta}


def pair(beta):
    return 0.9**beta * (1 - (1 - 0.9 ** (1 - beta)) ** 2)


PARTS = {"P": fixed(0.9), "Pair": subsystem(units("P", "pq"), parallel(*"pq"))}


def lowest(results, component, *paths):
    return [results.of_block(component, path).reliability.lower[0, 0] for path in paths]


def test_nested_uses_have_their_own_figures_and_alike_ones_share_a_result():
    parts = PARTS | {"Train": subsystem(units("Pair", "xy"), series(*"xy"))}
    causes = {
        "One": cause(tri(0.1, 0.2, 0.3), "B/y/p", "B/y/q"),
        "Two": cause(tri(0.1, 0.2, 0.3), "C/y/q", "C/y/p"),
        "Stronger": cause(0.5, "D/x/p", "D/x/q"),
        "Between trains": cause(0.4, "A/x/p", "B/x/p"),
    }
    results = analyze(project(parts, None, units("Train", "ABCD"), more={"common_causes": causes}, times=[0]))
    assert lowest(results, "Pair", "A/x", "B/x", "B/y", "D/x") == pytest.approx([0.99, 0.99, pair(0.3), pair(0.5)])
    assert lowest(results, "Train", *"ABCD") == pytest.approx([0.99 * pair(beta) for beta in (0, 0.3, 0.3, 0.5)])
    assert [use.paths for use in results.uses["Train"]] == [["A"], ["B", "C"], ["D"]]


def test_a_mirror_is_the_same_unit_in_one_use_and_another_unit_in_the_next():
    inside = units("P", "p") | {"q": {"component": "P", "unit": "A/p"}}
    parts = {"P": fixed(0.9), "Pair": subsystem(inside, parallel(*"pq"))}
    blocks = units("Pair", "ABC") | {"M": {"component": "Pair", "unit": "A"}}
    causes = {"common_causes": {"Dirt": cause(0.2, "A/p", "C/p")}}
    results = analyze(project(parts, None, blocks, more=causes, times=[0]))
    assert lowest(results, "Pair", *"ABCM") == pytest.approx([0.9, 0.99, pair(0.2), 0.9])


def test_a_mirrored_use_has_the_common_causes_of_its_original():
    blocks = {"M": {"component": "Pair", "unit": "B"}} | units("Pair", "AB")
    causes = {"common_causes": {"Dirt": cause(0.2, "B/p", "B/q")}}
    results = analyze(project(PARTS, None, blocks, more=causes, times=[0]))
    assert lowest(results, "Pair", *"MAB") == pytest.approx([pair(0.2), 0.99, pair(0.2)])


def test_two_blocks_are_one_unit_by_way_of_a_mirror_outside():
    inside = units("P", "p") | {"q": {"component": "P", "unit": "x"}}
    parts = {"P": fixed(0.9), "Pair": subsystem(inside, parallel(*"pq"))}
    blocks = units("Pair", "AB") | {"x": {"component": "P", "unit": "B/p"}}
    assert lowest(analyze(project(parts, None, blocks, times=[0])), "Pair", *"AB") == pytest.approx([0.99, 0.9])
