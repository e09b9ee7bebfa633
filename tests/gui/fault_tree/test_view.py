"""The fault-tree view by mouse and keys, and its parts on paper."""

import subprocess

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from builders import fixed, parallel, project, tri, units
from fuzzrel.analysis.run import analyze_for_report
from fuzzrel_gui.report.exports import write_report


def plant(pairs=1, **more):
    pair = {"model": "subsystem", "diagram": {"blocks": units("Pump", "AB"), "links": parallel("A", "B")}}
    parts = {"Pump": fixed(tri(0.7, 0.8, 0.9)), "Pair": pair, "Valve": fixed(0.99)}
    blocks = units("Pair", [f"P{i}" for i in range(pairs)]) | units("Valve", "V")
    return project(parts, blocks=blocks, more=more, mission_time=1)


def spots(canvas):
    return {canvas.tree.events[spot.event].name: spot for spot in canvas.spots}


def click(canvas, name, depth):
    spot = spots(canvas)[name]
    canvas.ensureVisible(spot.area)
    QTest.mouseClick(
        canvas.viewport(), Qt.MouseButton.LeftButton, pos=canvas.mapFromScene(QPointF(spot.x, spot.y + depth))
    )


def test_it_folds_and_follows_the_selection_and_the_edits(user):
    view = user.window.fault_tree
    canvas = view.canvas
    user.start(plant())
    assert not canvas.spots  # nothing is computed while it is hidden
    user.canvas.select(["V"])
    user.press("Alt+3")
    user.settle()
    assert canvas.selected == {spots(canvas)["V"].event}
    assert "0.0400, between 0.0100 and 0.0900" in canvas.tooltip(spots(canvas)["P0"])
    click(canvas, "P0/A", 10)
    assert (user.window.editor.breadcrumb.prefix, user.canvas.selected_blocks) == ("P0/", ["A"])
    user.press("Right")
    assert user.canvas.selected_blocks == ["B"]
    click(canvas, "P0", 72)
    assert set(spots(canvas)) == {"System", "P0", "V"}
    user.press("Space")
    assert "P0/A" in spots(canvas)

    document = user.window.document
    document.edit("edit", project({"V": fixed(0.5)}, links=[]))
    user.settle()
    assert not canvas.spots and "no path" in view.caption.text()
    document.history.undo()
    user.settle()
    assert set(canvas.bands) == {spot.event for spot in canvas.spots} != set()


def test_the_report_prints_every_event_in_parts_only_if_asked(user, tmp_path):
    def text(given):
        list(write_report(analyze_for_report(given), "Plant", tmp_path / "r.pdf", "A4"))
        return subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"], text=True)

    assert "Fault tree" not in text(plant())
    printed = text(plant(8, report={"sections": {"fault_tree": True}})).partition("Part 1: System")[2]
    assert all(f"P{i}/{unit}" in printed for i in range(8) for unit in "AB")
    assert "part 2" in printed and "Part 2: " in printed


def test_a_rejected_entry_fades_the_bands(user):
    user.start(plant())
    user.press("Alt+3")
    user.settle()
    canvas = user.window.fault_tree.canvas
    user.type("-5\n", into=user.window.results.mission)
    assert canvas.is_stale
    user.press("Esc")
    assert not canvas.is_stale
