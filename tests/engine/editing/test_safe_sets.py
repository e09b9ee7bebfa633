"""A diagram built from safe sets is judged by trying every state of its units."""

import random
from itertools import combinations, product

import pytest

from builders import fixed, project
from fuzzrel import analyze
from fuzzrel.editing.safe_sets import from_sets
from fuzzrel.modelling.diagram import Block, Diagram, Junction, Link, arrows


def works(diagram, up):
    reached = {"in"}
    while True:
        feeds = [target for source, target in arrows(diagram) if source in reached]
        passing = {
            name
            for name, node in diagram.blocks.items()
            if (feeds.count(name) >= node.needs if isinstance(node, Junction) else name in feeds)
            and (isinstance(node, Junction) or (node.unit or name) in up)
        }
        if passing <= reached:
            return "out" in feeds
        reached |= passing


def minimal(sets):
    return {members for members in sets if not any(other < members for other in sets)}


def enumerated(diagram, units):
    states = (frozenset(up) for size in range(len(units) + 1) for up in combinations(units, size))
    return minimal({up for up in states if works(diagram, up)})


def built(sets):
    return from_sets(sorted(map(sorted, sets)), {unit: "C" for members in sets for unit in members})


def mirrors(diagram):
    return sum(isinstance(node, Block) and node.unit is not None for node in diagram.blocks.values())


def in_series(*stages):
    return " ".join(map("".join, product(*map(str.split, stages))))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A", 0),
        ("AC AD BC BD E", 0),
        ("AB AC BC", 0),
        ("ABC ABD AE BCE BDE", 0),  # two of A, B(C or D) and E
        ("AC BD ADE BCE", 0),  # the bridge
        ("AC BD ADEF BCEF", 0),
        ("AB BC CD", 0),
        (in_series("AB AC BC", "DE DF EF"), 0),
        (in_series("AB AC BC", "D E") + " DE", 0),  # a vote inside a vote
        (in_series("AC BD ADE BCE", "F G") + " FG", 0),  # a bridge inside a vote
        ("AB BC CD DE AE", 1),  # an odd ring cannot be split into first and last units
    ],
)
def test_known_structures_need_no_more_mirrors_than_these(text, expected):
    sets = set(map(frozenset, text.split()))
    diagram = built(sets)
    assert enumerated(diagram, sorted(set(text) - {" "})) == sets
    assert mirrors(diagram) == expected


@pytest.mark.parametrize("seed", range(60))
def test_any_sets_come_back_from_the_diagram(seed):
    rng = random.Random(seed)
    units = "ABCDEFG"[: rng.randint(4, 7)]
    sets = minimal({frozenset(rng.sample(units, rng.randint(2, 4))) for _ in range(rng.randint(2, 12))})
    diagram = built(sets)
    assert enumerated(diagram, units) == sets
    assert len(set().union(*sets)) + mirrors(diagram) <= sum(map(len, sets))
    found = analyze(project({"C": fixed(0.9)}).replace(diagram=diagram), sets=True).system.minimal_safe_sets
    assert set(map(frozenset, found.sets)) == sets


@pytest.mark.parametrize("seed", range(25))
def test_the_sets_of_a_small_network_need_no_mirror(seed):
    rng = random.Random(seed)
    inner = [Link(a, b, True) for a, b in combinations("ABCDEFG", 2) if rng.random() < 0.35]
    links = {Link("in", "A"), Link("in", "B"), Link("F", "out"), Link("G", "out"), *inner, Link("A", "F", True)}
    sets = enumerated(Diagram(blocks=dict.fromkeys("ABCDEFG", Block(component="C")), links=tuple(links)), "ABCDEFG")
    diagram = built(sets)
    assert enumerated(diagram, "ABCDEFG") == sets and mirrors(diagram) == 0


def test_a_long_chain_of_overlapping_sets_is_still_right():
    sets = {frozenset({f"U{i:03}", f"U{i + 1:03}"}) for i in range(300)}
    diagram = built(sets)
    assert all(works(diagram, members) for members in list(sets)[::20])
    assert not works(diagram, {f"U{i:03}" for i in range(0, 301, 2)})
