"""Edits are judged by the minimal safe sets that they leave."""

from itertools import combinations

import pytest

from builders import CASES, fixed, parallel, project, series
from fuzzrel import analyze, load
from fuzzrel.editing import diagram_edits as edit
from fuzzrel.editing.layout import positions
from fuzzrel.editing.safe_sets import from_sets, read_sets
from fuzzrel.modelling.diagram import Block, Junction, Link

X = edit.single("X", Block(component="C"))


def drawn(links):
    names = dict.fromkeys(end for link in links for end in link[:2] if end not in ("in", "out"))
    return project({"C": fixed(0.9)}, links, {name: {"component": "C"} for name in names}).diagram


def safe_sets(diagram):
    sets = analyze(project({"C": fixed(0.9)}).replace(diagram=diagram), sets=True).system.minimal_safe_sets
    return " ".join(map("".join, sets.sets))


def assert_apart(diagram):
    for a, b in combinations([positions(diagram)[name] for name in diagram.blocks], 2):
        assert abs(a[0] - b[0]) >= 80 or abs(a[1] - b[1]) >= 60


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize(
    ("links", "change", "expected"),
    [
        (series(*"AB"), lambda d: edit.insert_on(d, [Link("A", "B")], X), "ABX"),
        (parallel(*"AB"), lambda d: edit.insert_on(d, [Link("A", "out"), Link("B", "out")], X), "AX BX"),
        (parallel(*"AB"), lambda d: edit.insert_on(d, [Link("A", "out"), Link("in", "B")], X), "B AX"),
        (series(*"AB"), lambda d: edit.add_beside(d, ["A"], X), "AB BX"),
        (series(*"AB"), lambda d: edit.add_beside(d, ["A", "B"], X), "X AB"),
        (parallel(*"AB"), lambda d: edit.append(d, X), "AX BX"),
        (parallel(*"AB"), lambda d: edit.insert_after(d, ["A"], X), "B AX"),
        (parallel(*"ABC"), lambda d: edit.insert_after(d, [*"ABC"], edit.single("V", Junction(needs=2))), "AB AC BC"),
        (series(*"ABC"), lambda d: edit.remove(d, ["B"]), "AC"),
        (parallel(*"ABC"), lambda d: edit.remove(d, ["B"]), "A C"),
        (series(*"AB") + series("C"), lambda d: edit.remove(d, ["A", "B"]), "C"),
        ([["in", "A"], ["A", "B", "both"], ["B", "C", "both"], ["C", "out"]], lambda d: edit.remove(d, ["B"]), "AC"),
        (series(*"ABC"), lambda d: edit.put_in_parallel(d, [*"ABC"]), "A B C"),
        (parallel(*"ABC"), lambda d: edit.put_in_series(d, [*"ABC"]), "ABC"),
        (parallel(*"ABC"), lambda d: edit.move_onto(d, "A", [Link("B", "out")]), "C AB"),
        (parallel(*"AB"), lambda d: edit.append(d, edit.mirror_of("A", d.blocks["A"])), "A"),
        (series(*"AB"), lambda d: edit.append(edit.remove(d, ["A", "B"]), edit.fragment(d, ["A", "B"])), "AB"),
    ],
)
def test_edits(links, change, expected, placed):
    diagram = change(edit.move(drawn(links), {}) if placed else drawn(links))
    assert safe_sets(diagram) == expected
    assert_apart(diagram)


def test_removing_the_last_block_leaves_no_perfect_system():
    assert edit.remove(drawn(series("A")), ["A"]).links == ()


def test_a_diagram_from_typed_safe_sets():
    sets, spare = read_sets("A, C\n{B, D}\n\nA,E,D\nB; E; C\nA, C, E")
    assert spare == [6]
    assert safe_sets(from_sets(sets, dict.fromkeys("ABCDE", "C"))) == "AC BD ADE BCE"


def test_the_bridge_is_laid_out_from_left_to_right():
    diagram = load(CASES / "diagrams" / "bridge.fuzzrel").diagram
    spots = positions(diagram)
    assert_apart(diagram)
    assert all(link.both or spots[link.source][0] < spots[link.target][0] for link in diagram.links)
