import pytest
from PySide6.QtCore import Qt

from builders import fixed, parallel, project, series

PARTS = {"A": fixed(0.9), "B": fixed(0.8)}
PUMPS = {name: {"component": "A"} for name in "XYZ"}
TWO_OF_THREE = 3 * 0.81 - 2 * 0.729


def reliability(user):
    user.settle()
    return pytest.approx(user.window.live.current.system.reliability.lower[0, 0])


def components(user):
    return [block.component for block in user.project.diagram.blocks.values()]


def test_the_dialog_counts_the_blocks_and_can_change_one_alone(user):
    user.start(project(PARTS, series(*"XYZ"), PUMPS))
    user.double_click_on("Y")
    assert user.dialog.uses.text() == "3 blocks"
    user.choose(user.dialog.scope, "one")
    user.type("0.5\n", user.dialog.form.field)
    assert reliability(user) == 0.81 * 0.5 and components(user) == ["A", "Y", "A"]
    user.double_click_on("X")
    user.type("0.6\n", user.dialog.form.field)
    assert reliability(user) == 0.36 * 0.5


def test_several_blocks_and_their_mirrors_get_another_component_in_one_step(user):
    user.start(project(PARTS, series(*"XYZM"), PUMPS | {"M": {"component": "A", "unit": "X"}}))
    user.click_on("X")
    user.click_on("Z", Qt.KeyboardModifier.ControlModifier)
    user.press("Shift+C")
    user.type("b\n")
    assert reliability(user) == 0.64 * 0.9 and components(user) == [*"BABB"]
    user.press("Ctrl+Z")
    assert components(user) == [*"AAAA"]


def test_a_chooser_makes_a_new_component(user):
    user.start(project(PARTS))
    user.press("S")
    user.type("Valve\n")
    user.choose(user.dialog.model, "probability")
    user.type("0.5\n", user.dialog.form.field)
    assert reliability(user) == 0.36 and components(user)[-1] == "Valve"
    user.press("F2")
    user.click(user.dialog.new)
    user.choose(user.dialog.model, "probability")
    user.type("0.25\n", user.dialog.form.field)
    user.press("Return")
    assert reliability(user) == 0.18


def test_k_of_n_from_nothing_from_one_block_and_from_a_row(user):
    user.start(project(PARTS))
    user.press("K")
    user.type("a\n")
    user.type("4\n")
    assert "from 1 to 3" in user.dialog.status.text()
    user.type("2\n", user.dialog.needs)
    assert reliability(user) == 0.72 * TWO_OF_THREE
    user.press("Ctrl+Z")
    user.click_on("B")
    user.press("K")
    user.type("1\t4\n")
    assert reliability(user) == 0.9 * (1 - 0.2**4) and not user.canvas.shapes.is_dot("Vote")
    user.start(project(PARTS, series(*"XYZ"), PUMPS))
    user.press("Ctrl+A", "K", "Return")
    assert reliability(user) == TWO_OF_THREE


def test_doubling_keeps_the_quantity_and_the_vote_that_follows(user):
    user.start(project(PARTS, series("X"), {"X": {"component": "A", "quantity": 5}}))
    user.press("Right", "D")
    assert reliability(user) == 1 - (1 - 0.9**5) ** 2
    user.start(project(PARTS, parallel(*"XYZ"), PUMPS))
    user.press("Ctrl+A", "K", "Return")
    user.click_on("X")
    user.press("D")
    assert reliability(user) == 0.99 * 0.99 + 0.01 * 0.81


def test_a_doubled_unit_follows_its_mirror_and_its_common_cause(user):
    blocks = PUMPS | {"M": {"component": "A", "unit": "X"}}
    user.start(project(PARTS, series("X", "Y") + series("M", "Z"), blocks))
    user.click_on("X")
    user.press("D")
    assert reliability(user) == 0.99 * 0.99
    causes = {"Dust": {"units": ["X", "Y"], "beta": 0.1}}
    user.start(project(PARTS, series(*"XYZ"), PUMPS, more={"common_causes": causes}))
    user.click_on("X")
    user.press("D")
    assert user.project.common_causes["Dust"].units == ("X", "Y", "X 2")


@pytest.mark.parametrize("unit", ["Pump 7", "Skid/Pump"])
def test_a_block_joins_a_unit_that_no_block_is_named_after(user, unit):
    user.start(project(PARTS, series(*"XYZ"), PUMPS | {"X": {"component": "A", "unit": unit}}))
    user.click_on("Y")
    user.press("F2")
    user.choose(user.dialog.unit, unit)
    user.press("Return")
    assert reliability(user) == 0.9 * 0.9
