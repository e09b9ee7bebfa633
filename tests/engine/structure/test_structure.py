"""Any diagram against enumeration of its units' states."""

import math
from itertools import product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from builders import fixed, project, series
from fuzzrel import ProjectError, analyze, system_band


def works(blocks, links, up):
    arrows = {(a, b) for a, b, *_ in links} | {(b, a) for a, b, *both in links if both}
    fed = {"in"}
    while True:
        count = {name: sum((source, name) in arrows for source in fed - {"out", name}) for name in [*blocks, "out"]}
        more = {
            name
            for name, block in {**blocks, "out": {"needs": 1}}.items()
            if count[name] >= block.get("needs", 1) and ("needs" in block or block.get("unit", name) in up)
        }
        if more <= fed:
            return "out" in fed
        fed |= more


@st.composite
def diagrams(draw):
    units = [f"U{i}" for i in range(draw(st.integers(1, 6)))]
    blocks = {name: {"component": name} for name in units}
    for i, unit in enumerate(draw(st.lists(st.sampled_from(units), max_size=2))):
        blocks[f"M{i}"] = {"component": unit, "unit": unit}
    for i, needs in enumerate(draw(st.lists(st.integers(1, 3), max_size=2))):
        blocks[f"J{i}"] = {"needs": needs}
    order = draw(st.permutations(list(blocks)))
    links = series(*order[: draw(st.integers(1, len(order)))])
    ends = st.tuples(st.sampled_from(["in", *order]), st.sampled_from([*order, "out"]), st.booleans())
    links += [[a, b, *["both"] * both] for a, b, both in draw(st.lists(ends, min_size=2, max_size=16)) if a != b]
    return units, blocks, links


def minimal(family):
    return sorted((sorted(s) for s in family if not any(other < s for other in family)), key=lambda s: (len(s), s))


@settings(max_examples=300)
@given(diagrams())
@example((["U0"], {"U0": {"component": "U0"}}, [["in", "out"], ["in", "U0"], ["U0", "out"]]))
def test_random_diagrams_agree_with_enumeration(drawn):
    units, blocks, links = drawn
    r = {unit: 0.35 + 0.1 * i for i, unit in enumerate(units)}
    states = [{u for u, on in zip(units, bits, strict=True) if on} for bits in product((0, 1), repeat=len(units))]
    good = [up for up in states if works(blocks, links, up)]
    try:
        system = analyze(project({u: fixed(r[u]) for u in units}, links, blocks, times=[1]), sets=True).system
    except ProjectError as error:
        assert not good or "junction needs" in str(error)
        return
    expected = sum(math.prod(r[u] if u in up else 1 - r[u] for u in units) for up in good)
    assert system.reliability.lower[0, 0] == pytest.approx(expected, rel=1e-12)
    assert system.unreliability.upper[0, 0] == pytest.approx(1 - expected, abs=1e-14)
    cuts = minimal([set(units) - up for up in states if up not in good])
    for found, wanted in ((system.minimal_safe_sets, minimal(good)), (system.minimal_cut_sets, cuts)):
        assert (found.count, list(map(list, found.sets))) == (len(wanted), wanted)


def test_a_long_series_needs_no_recursion():
    blocks = {f"B{i}": {"component": "C"} for i in range(5000)}
    band = system_band(project({"C": fixed(0.9999)}, None, blocks, times=[1]))
    assert band.lower[0, 0] == pytest.approx(0.9999**5000, rel=1e-11)


def test_a_block_off_the_way_gets_a_warning():
    results = analyze(project({"A": fixed(0.9), "B": fixed(0.5)}, [*series("A"), ["A", "B"]]))
    assert results.warnings == ['Block "B": flow cannot pass through it on its way to "out", so it has no effect']
