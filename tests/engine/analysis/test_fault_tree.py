"""The fault tree of a diagram against enumeration, and its gates' bands against closed forms."""

import math
import random
from itertools import product

import pytest

from builders import fixed, life, limit, normal, parallel, project, series, tri, units
from fuzzrel import ProjectError
from fuzzrel.analysis.fault_tree import fault_tree
from fuzzrel.analysis.gate_bands import GateBands
from fuzzrel.editing import diagram_edits, grouping
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.importers.gates.drawing import drawn
from fuzzrel.importers.gates.named_circuit import GateName, NamedCircuit


def occurring(tree, failed):
    occurs = []
    for event in tree.events:
        occurs.append(sum(occurs[i] for i in event.inputs) >= event.needs if event.inputs else event.unit in failed)
    return occurs


def flows(blocks, links, failed):
    arrows = {(a, b) for a, b, *_ in links} | {(b, a) for a, b, *both in links if both}
    fed = {"in"}
    for _ in range(len(blocks) + 1):
        for name, block in {**blocks, "out": {}}.items():
            count = sum((source, name) in arrows for source in fed - {"out", name})
            if count >= block.get("needs", 1) and block.get("unit", name) not in failed:
                fed.add(name)
    return "out" in fed


def subsets(names):
    return [{n for n, on in zip(names, bits, strict=True) if on} for bits in product((0, 1), repeat=len(names))]


def formula(tree, number=-1):
    event = tree.events[number]
    return (event.needs, *(formula(tree, i) for i in event.inputs)) if event.inputs else event.unit


def by_name(bands):
    return {(event.name, bool(event.inputs)): bands.of(i) for i, event in enumerate(bands.tree.events)}


def test_random_diagrams_and_all_their_gates_agree_with_enumeration():
    checked = 0
    for seed in range(250):
        rng = random.Random(seed)
        q = {f"U{i}": 0.1 + 0.1 * i for i in range(rng.randint(2, 6))}
        blocks = {name: {"component": name} for name in q}
        blocks |= {f"M{u}": {"component": u, "unit": u} for u in rng.sample(list(q), rng.randint(0, 2))}
        order = rng.sample(list(blocks), len(blocks))
        for i in range(rng.randint(0, 2)):
            blocks[f"J{i}"] = {"needs": rng.randint(1, 2), "gate": f"g{i}", "gate_start": rng.choice(["", *order])}
        links = series(*order[:3]) + series(*order[3:] or order)
        for _ in range(rng.randint(1, 12)):
            links.append([rng.choice(["in", *blocks]), rng.choice([*blocks, "out"]), *["both"] * (rng.random() < 0.3)])
        try:
            bands = GateBands(project({u: fixed(1 - q[u]) for u in q}, links, blocks, times=[1]))
        except ProjectError:
            continue
        expected = [0] * len(bands.tree.events)
        for failed in subsets(list(q)):
            occurs = occurring(bands.tree, failed)
            assert any(occurs[-1:]) != flows(blocks, links, failed), seed
            p = math.prod(q[u] if u in failed else 1 - q[u] for u in q)
            expected = [total + p * on for total, on in zip(expected, occurs, strict=True)]
        assert [bands.of(i).q[1] for i in range(len(expected))] == pytest.approx(expected), seed
        checked += bool(expected)
    assert checked > 100


@pytest.mark.parametrize("seed", range(40))
def test_an_imported_gate_comes_back_with_its_own_function(seed):
    rng, circuit, names = random.Random(seed), NamedCircuit(), list("abcdef")
    nodes, source = {name: circuit.event(name) for name in names}, {}
    for gate in (f"g{i}" for i in range(7)):
        inputs = rng.sample(list(nodes), rng.randint(2, 4))
        needs = rng.choice([1, 1, 2, len(inputs)])
        source[gate] = needs, inputs
        works = circuit.at_least(len(inputs) - needs + 1, [nodes[name] for name in inputs])
        nodes[gate] = circuit.named(works, GateName(gate, ""))
    diagram = drawn(circuit, nodes["g6"], {name: name for name in names})
    tree = fault_tree(project({name: fixed(0.9) for name in names}).replace(diagram=diagram))
    assert tree.events[-1].name == "g6"
    for failed in subsets(names):
        occurs = occurring(tree, failed)
        for gate, (needs, inputs) in source.items():
            if sum(name in failed for name in inputs) >= needs:
                failed.add(gate)
        assert all(on == (event.name in failed) for event, on in zip(tree.events, occurs, strict=True) if event.path)


def test_series_parallel_names_each_block_once_and_a_bridge_becomes_its_cut_sets():
    parts = {name: fixed(0.9) for name in "ABCDE"}
    links = series("A", "B", "E") + series("A", "C", "E") + series("D", "E")
    assert formula(fault_tree(project(parts, links))) == (1, (2, (1, "A", (2, "B", "C")), "D"), "E")
    links = series("A", "C") + series("B", "D") + [["A", "E"], ["B", "E"], ["E", "C"], ["E", "D"]]
    cuts = (2, "A", "B"), (2, "C", "D"), (3, "A", "D", "E"), (3, "B", "C", "E")
    assert formula(fault_tree(project(parts, links))) == (1, *cuts)


def test_a_subsystem_with_a_quantity_inside_and_a_fuzzy_common_cause():
    pair = {"model": "subsystem", "diagram": {"blocks": units("Pump", "AB"), "links": parallel("A", "B")}}
    parts = {"Pump": life("exponential", rate=tri(1e-9, 2e-9, 4e-9)), "Pair": pair}
    blocks = {"P": {"component": "Pair"}, "C": {"component": "Pump", "quantity": 40}}
    causes = {"common_causes": {"Flood": {"units": ["P/A", "P/B"], "beta": tri(0.05, 0.1, 0.2)}}}
    found = by_name(GateBands(project(parts, blocks=blocks, more=causes, mission_time=10)))
    hazards, betas = (1e-8, 2e-8, 4e-8), (0.05, 0.1, 0.2)
    pairs = [-math.expm1(-b * h) + math.exp(-b * h) * math.expm1((b - 1) * h) ** 2 for h, b in zip(hazards, betas)]  # noqa: B905
    assert found["P", True].q == pytest.approx(pairs, rel=1e-9, abs=0)
    assert found["C", False].q == pytest.approx([-math.expm1(-40 * h) for h in hazards], rel=1e-9, abs=0)
    # β cancels in one unit, which bounds taken event by event would miss.
    assert found["P/A", True].q == pytest.approx([-math.expm1(-h) for h in hazards], rel=1e-9, abs=0)
    assert {band.kind for band in found.values()} == {"exact"}


def test_units_that_share_a_random_load_are_not_taken_as_independent():
    parts = {"Bar": limit("load <= 2"), "C": fixed(0.9)}
    blocks = {**units("Bar", "AB"), "C": {"component": "C"}}
    links = series("A", "C") + series("B", "C")
    found = by_name(GateBands(project(parts, links, blocks, variables={"load": normal()}, mission_time=1)))
    assert found["G1", True] is None
    assert found["A", False].q[1] == pytest.approx(0.02275, rel=0.05)
    assert found["System", True].q[1] == pytest.approx(1 - 0.9 * (1 - 0.02275), rel=0.02)


@pytest.mark.parametrize(("count", "kind"), [(1, "exact"), (MAX_UNKNOWNS + 1, "enclosure")])
def test_unknowns_that_push_units_apart_are_searched_or_else_marked(count, kind):
    """The pair fails with x (1 − x), which peaks inside the cut."""
    x = "(" + " + ".join(f"x{i}" for i in range(count)) + f") / {count}"
    parts = {"A": fixed(x), "B": fixed(f"1 - {x}"), "C": fixed(0.9)}
    variables = {f"x{i}": tri(0.2, 0.4, 0.7) for i in range(count)}
    links = series("A", "C") + series("B", "C")
    band = by_name(GateBands(project(parts, links, variables=variables, mission_time=1)))["G1", True]
    assert band.kind == kind
    assert band.q == pytest.approx((0.16, 0.24, 0.25) if kind == "exact" else (0.06, 0.24, 0.56))


def test_a_gates_name_stays_on_its_blocks_through_edits():
    def named(plant):
        tree = fault_tree(plant)
        return [formula(tree, i) for i, event in enumerate(tree.events) if event.name.endswith("Lost")]

    blocks = {name: {"component": name} for name in "XABC"} | {"J": {"needs": 1, "gate": "Lost", "gate_start": "A"}}
    plant = project({name: fixed(0.9) for name in "XABC"}, series("X", "A", "B", "C", "J"), blocks)
    diagram, whole = plant.diagram, (1, "A", "B", "C")

    def with_pasted(source, names):
        return plant.replace(diagram=diagram_edits.append(source, diagram_edits.fragment(source, names)))

    assert named(with_pasted(diagram, [*"ABCJ"])) == [whole, (1, "A 2", "B 2", "C 2")]
    assert named(with_pasted(diagram, [*"BCJ"])) == [whole]
    from_in = diagram_edits.set_node(diagram, "J", diagram.blocks["J"].replace(gate_start=""))
    assert named(with_pasted(from_in, [*"XABCJ"]))[1] == (1, "X 2", "A 2", "B 2", "C 2")
    assert named(plant.replace(diagram=diagram_edits.remove(diagram, ["A"]))) == [(1, "B", "C")]
    grouped = grouping.group(plant, None, [*"AB"], "G")
    assert named(grouped) == [(1, (1, "G/A", "G/B"), "C")]
    assert named(grouping.ungroup(grouped, None, "G")) == [whole]
    assert named(grouping.group(plant, None, [*"ABCJ"], "G")) == [(1, "G/A", "G/B", "G/C")]
    assert named(grouping.group(plant, None, [*"XA"], "G")) == named(grouping.group(plant, None, [*"CJ"], "G")) == []
