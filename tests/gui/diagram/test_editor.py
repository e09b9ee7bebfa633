import math
from itertools import pairwise

import pytest
from PySide6.QtCore import QPointF, QRectF, Qt

import fuzzrel_resources
from builders import fixed, life, parallel, project, series
from fuzzrel import load
from fuzzrel.modelling.diagram import Link
from fuzzrel_gui.diagram.geometry import Geometry

PARTS = {"A": fixed(0.9), "B": fixed(0.8)}


def reliability(user):
    user.settle()
    return pytest.approx(user.window.live.current.system.reliability.lower[0, 0])


def test_dropping_on_a_link_is_series_and_on_a_block_parallel(user):
    user.start(project(PARTS))
    user.drop("A", Link("A", "B"))
    assert reliability(user) == 0.9 * 0.9 * 0.8
    user.drop("B", "B")
    assert reliability(user) == 0.81 * 0.96


@pytest.mark.parametrize(("end", "aside"), [("out", -30), ("out", 0), ("in", 26)])
def test_dropping_on_a_shared_stretch_is_in_series_with_all_its_branches(user, end, aside):
    user.start(project(PARTS, parallel("A", "B")))
    user.drop("A", user.canvas.shapes.rects[end].center() + QPointF(aside, 0))
    assert reliability(user) == 0.98 * 0.9


def test_the_same_from_the_keyboard(user):
    user.start(project(PARTS))
    user.press("Right", "P")
    user.type("b\n")
    assert reliability(user) == 0.98 * 0.8
    user.press("Del", "Right", "Del")
    assert reliability(user) == 0.8


def test_dragging_a_block_moves_it_on_the_grid_or_rearranges(user):
    user.start(project(PARTS))
    x, y = user.canvas.shapes.centres["B"]
    user.drag("B", QPointF(x + 2, y + 58))
    assert user.project.diagram.blocks["B"].position == (x, y + 60)
    user.drag("B", "A")
    assert reliability(user) == 0.98
    user.press("Ctrl+T")
    assert user.project.diagram.blocks["B"].position is None


def test_dragging_from_port_to_port_links(user):
    user.start(project(PARTS, [*series("A"), ["in", "B"]]))
    user.drag(user.canvas.shapes.ports("B")[True] + QPointF(2, 0), "out")
    assert reliability(user) == 0.98


def test_a_vote_after_the_selection(user):
    user.start(project(PARTS, parallel(*"XYZ"), {name: {"component": "A"} for name in "XYZ"}))
    user.press("Ctrl+A", "J", "Return")
    assert reliability(user) == 3 * 0.81 - 2 * 0.729


def test_copy_and_paste_bring_their_components_to_another_project(user):
    user.start(project({"A": fixed("x"), "B": fixed(0.8)}, variables={"x": 0.9}))
    user.click_on("A")
    user.click_on("B", Qt.KeyboardModifier.ControlModifier)
    user.press("Ctrl+C")
    user.start(project({"A": fixed("x")}, variables={"x": 0.5}))
    user.press("Ctrl+V")
    assert reliability(user) == 0.5 * 0.72


def test_pasting_converts_times_or_says_why_not(user):
    user.start(project({"A": life("exponential", rate=1e-4)}))
    user.click_on("A")
    user.press("Ctrl+C")
    user.start(project({"B": fixed(1)}, times=[1]).replace(time_unit="year"))
    user.press("Ctrl+V")
    assert reliability(user) == math.exp(-0.876)
    user.start(project({"B": fixed(1)}).replace(time_unit="cycles"))
    asked = user.answering("OK")
    user.press("Ctrl+V")
    assert "cycles" in asked[0] and list(user.project.components) == ["B"]


def test_a_diagram_from_safe_sets_lights_up_a_chosen_set(user):
    user.start(project({"Line": fixed(0.9)}))
    user.press("Ctrl+B")
    user.type("A, C\nB, D\nA, E, D\nB, E, C\t")
    user.choose(user.dialog.component, "Line")
    user.press("Return")
    assert reliability(user) == 0.97848
    user.click_row(user.tab("Minimal sets").tables["cut"], 2)
    assert set(map(user.canvas.captions.unit, user.canvas.emphasis.highlighted)) == {"A", "D", "E"}


@pytest.mark.parametrize("example", fuzzrel_resources.examples(), ids=lambda example: example.path.stem)
def test_links_run_at_right_angles_and_round_blocks(qapp, example):
    shapes = Geometry(load(example.path).diagram)
    for wire in shapes.wires.values():
        for a, b in pairwise(wire.route):
            assert a[0] == b[0] or a[1] == b[1]
            stretch = QRectF(QPointF(*a), QPointF(*b)).normalized().adjusted(-0.1, -0.1, 0.1, 0.1)
            assert not any(rect.adjusted(1, 1, -1, -1).intersects(stretch) for rect in shapes.rects.values())
