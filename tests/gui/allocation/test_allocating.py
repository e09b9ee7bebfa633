import itertools
import math
import threading

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from builders import life, project
from fuzzrel.analysis.allocation import search
from fuzzrel.core import job
from fuzzrel.modelling.diagram import Link
from fuzzrel.project.nesting import units_of

# The worst plausible probability of failure in 1,000 hours, and the cost.
PUMPS = [(-math.expm1(-0.09), 4000), (-math.expm1(-0.25), 3000)]
VALVES = [(-math.expm1(-0.03), 800)]
METERS = [(-math.expm1(-0.09), 600), (-math.expm1(-0.01), 1900)]


def every_design():
    def fillings(kinds):
        return [units for n in (1, 2, 3) for units in itertools.combinations_with_replacement(kinds, n)]

    for slots in itertools.product(*map(fillings, (PUMPS, VALVES, METERS))):
        reliability = math.prod(1 - math.prod(q for q, _ in units) for units in slots)
        yield sum(cost for units in slots for _, cost in units), reliability


def searched(user):
    user.click(user.dialog.search)
    user.settle()
    return user.dialog


def worst_reliability(user):
    user.settle()
    results = user.window.live.current
    return 1 - results.system.curves.q.upper[0, results.grid.mission]


def test_a_click_draws_the_cheapest_design_that_surely_meets_the_requirement(user):
    user.example("dosing-line")
    before = user.project
    assert worst_reliability(user) < 0.98
    user.press("Ctrl+R")
    dialog = searched(user)
    cost, reliability = min(design for design in every_design() if design[1] >= 0.98)
    assert f"cost {cost:,}" in dialog.headline.text()
    assert "Proved best" in dialog.remarks.text()
    assert "Another design is best in the most plausible case" in dialog.remarks.text()
    dialog.plot.repaint()
    QTest.mouseClick(dialog.plot, Qt.MouseButton.LeftButton, pos=dialog.plot.place_of(dialog.found.best).toPoint())
    assert worst_reliability(user) == pytest.approx(reliability)
    user.press("Ctrl+R")
    user.click_row(user.dialog.table, 0)
    user.click(user.dialog.draw)
    assert sorted(units_of(user.project).values()) == ["Basic meter", "New pump", "Valve"]
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.project == before


def test_slots_are_marked_given_costs_and_searched_within_a_budget(user):
    user.example("dosing-line")
    user.start(user.project.replace(design=None))
    for name in ("Pump", "Valve"):
        user.click_on(name)
        user.press("A")
    assert user.canvas.captions.marks("Pump") == ["slot, up to 3"]
    user.press("Ctrl+R")
    form = user.dialog.form
    menu = form.slots["Pump"].menu
    menu.popup(form.mapToGlobal(form.rect().center()))
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[1]).center())
    user.choose(form.goal, "")
    user.type("100", form.amounts[None, "cost"])
    assert "give 0 if it is free" in searched(user).status.text()
    for name, cost in {"Proven pump": "4000", "New pump": "3000", "Valve": "800"}.items():
        user.type(cost, form.amounts[name, "cost"])
    assert "too small" in searched(user).remarks.text()
    user.type("8000", form.amounts[None, "cost"])
    assert searched(user).found.best.design == {"Pump": {"Proven pump": 1, "New pump": 1}, "Valve": {"Valve": 1}}
    user.type("9000", form.amounts[None, "cost"])
    assert not user.dialog.draw.isEnabled()
    user.click(user.dialog.buttons.buttons()[0])
    assert user.project.design.budget == {"cost": 9000}
    user.click_on("Valve")
    user.press("Del")
    assert list(user.project.design.slots) == ["Pump"]


def test_a_stopped_search_shows_the_best_so_far_and_the_gap(user, monkeypatch):
    user.example("dosing-line")
    diagram = user.project.diagram
    links = [Link(a, b) for a, b in [("in", "Pump"), ("Pump", "Valve"), ("Valve", "out"), ("in", "Meter")]]
    design = user.project.design.replace(target=0.9999)
    user.start(user.project.replace(diagram=diagram.replace(links=(*links, Link("Meter", "out"))), design=design))
    has_design, may_go_on, run = threading.Event(), threading.Event(), search.Search.run

    def held_after_the_first_design(self, *arguments, **keywords):
        if has_design.is_set():
            may_go_on.wait(10)
            job.checkpoint()
        if run(self, *arguments, **keywords).rows is not None:
            has_design.set()
        return self

    monkeypatch.setattr(search.Search, "run", held_after_the_first_design)
    user.press("Ctrl+R")
    user.click(user.dialog.search)
    user.qtbot.waitUntil(has_design.is_set)
    user.click(user.dialog.stop)
    may_go_on.set()
    user.settle()
    assert "best so far, and no design reaches the target with less than" in user.dialog.remarks.text()
    assert user.dialog.draw.isEnabled()


def test_the_report_has_the_search_until_an_input_changes(user, tmp_path):
    def report_text(name):
        user.answering(tmp_path / name)
        with user.qtbot.waitSignal(user.window.exporter.written, timeout=30_000):
            user.window.exporter.report()
        return " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / name).pages).split())

    user.example("dosing-line")
    user.press("Ctrl+R")
    user.click(searched(user).draw)
    assert "is about this design" in report_text("drawn.pdf")
    user.type("2000\n", user.window.results.mission)
    assert "Allocation of redundancy" not in report_text("changed.pdf")


def allocating(user, component, **settings):
    user.start(project({"Valve": component}, mission_time=10_000, **settings))
    user.click_on("Valve")
    user.press("Ctrl+R")
    return user.dialog.form


def test_a_tested_unit_is_doubled_to_reach_the_required_sil(user):
    form = allocating(user, life("exponential", rate=1e-5, proof_test={"interval": 1000}), target_sil=3)
    diagram = user.project.diagram
    assert (form.target.name, form.target.value()) == ("Allowed PFDavg", 1e-3)
    user.type("5", form.amounts["Valve", "cost"])
    dialog = searched(user)
    # The mean of (1 − exp(−λt))² over one interval, with λT = 0.01
    pfd = 1 + 2 * math.expm1(-0.01) / 0.01 - math.expm1(-0.02) / 0.02
    assert dialog.found.best.failure == pytest.approx(pfd) and "PFDavg 3.31e-5" in dialog.headline.text()
    assert user.project.design.target == 0.999
    user.click(dialog.draw)
    assert "PFDavg 3.31e-5" in user.figures
    user.press("Ctrl+Z", "Ctrl+R")
    assert user.project.diagram == diagram and user.dialog.form.target.value() == 1e-3


def test_a_required_reliability_does_not_become_the_target_availability(user):
    repaired = life("exponential", rate=1e-5, repair={"time": 8})
    form = allocating(user, repaired, target_reliability=0.99)
    assert (form.target.name, form.target.value()) == ("Required availability", None)
