"""Entering repairs and proof tests by clicks and keys."""

from PySide6.QtCore import Qt

import fuzzrel_resources
from fuzzrel import load

TRIP = load(fuzzrel_resources.FOLDER / "examples" / "trip-function.fuzzrel")


def add_tested(user, name, rate, repair, coverage="", diagnostics=""):
    user.click(user.window.sidebar.new_component)
    user.type(f"{name}\t\t")
    form = user.dialog.form
    user.choose(form.law, "exponential rate")
    assert not form.repair.duration.isVisible() and not form.proof_test.interval.isVisible()
    user.type(f"\t{rate}\t \t\t{repair}\t \t1 year\t\t{coverage}\t{diagnostics}\n")
    assert user.dialog is None


def add_common_cause(user, blocks, name, beta, detected=None):
    user.click_on(blocks[0])
    for block in blocks[1:]:
        user.click_on(block, Qt.KeyboardModifier.ControlModifier)
    user.press("C")
    assert user.dialog.beta_detected.isVisible() == (detected is not None)
    user.type(name, user.dialog.name)
    user.type(f"\t{beta}\t{detected}\n" if detected else f"\t{beta}\n")


def units_of(user, component):
    return [name for name, node in user.project.diagram.blocks.items() if getattr(node, "component", "") == component]


def test_the_trip_function_is_built_from_an_empty_window(user):
    user.click(user.window.start_page.new)
    add_tested(user, "Transmitter", "300 .. 800 .. 2000 FIT", "8 h", diagnostics="0.5 .. 0.6 .. 0.7")
    add_tested(user, "Logic solver", "200 .. 500 .. 1000 FIT", "8 h", diagnostics="0.99")
    add_tested(user, "Valve", "1000 .. 2000 .. 5000 FIT", "24 h", coverage="0.9 .. 0.95 .. 0.98")
    user.click_on("Transmitter")
    user.press("K", "Return")
    user.click_on("Valve")
    user.press("D")
    add_common_cause(user, units_of(user, "Transmitter"), "All sensors", "0.02 .. 0.05 .. 0.1", "0.02")
    add_common_cause(user, units_of(user, "Valve"), "Both valves", "0.05 .. 0.08 .. 0.1")
    user.press("Ctrl+,")
    user.type("10 years\n", user.dialog.times["mission_time"])
    assert user.project.components == {name: c.without_display_options() for name, c in TRIP.components.items()}
    built = user.figures
    user.start(TRIP.replace(analysis=user.project.analysis))
    assert built == user.figures and "SIL" in built


def test_errors_are_marked_at_their_fields_and_unticking_removes_the_section(user):
    user.start(TRIP)
    user.click_row(user.window.sidebar.components, 2)
    user.press("Return")
    form = user.dialog.form
    mean = form.repair.fields()["repair", "mean"]
    user.type("-3", mean)
    user.type("1.5", form.proof_test.coverage)
    user.settle()
    assert mean.edit.property("wrong") and form.proof_test.coverage.edit.property("wrong")
    user.choose(form.law, "weibull scale")
    user.type("\t1000\t2")
    user.settle()
    assert "exponential" in form.proof_test.interval.note.text()
    user.click(form.proof_test.tick)
    user.click(form.repair.tick)
    assert not form.proof_test.tick.isEnabled()
    user.press("Return")
    assert user.project.components["Valve"].describe().lines == ["scale = 1000", "shape = 2"]


def test_only_a_tested_block_is_offered_a_first_test(user):
    user.start(TRIP)
    user.click_on("Valve 2")
    user.press("F2")
    user.type("6 months\n", user.dialog.first_test)
    assert "first test: at 6 months" in user.canvas.captions.tooltip("Valve 2")
    assert "Proof test: every 1 year" in user.canvas.captions.tooltip("Valve 1")
    user.start(load(fuzzrel_resources.FOLDER / "examples" / "cooling-plant.fuzzrel"))
    user.click_on("Strainer")
    user.press("F2")
    assert not user.dialog.first_test.isVisible()
