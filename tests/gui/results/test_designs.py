import subprocess
import threading

import pytest

from builders import life, project, tri
from fuzzrel import analyze
from fuzzrel.core.job import progress
from fuzzrel.editing.edits import rename_variable, set_component
from fuzzrel.editing.saved_designs import opened_design, present_name, save_design
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.project.digest import input_digest
from fuzzrel.project.file import dumps, loads
from fuzzrel.project.report import Report
from fuzzrel.reporting import saved_designs


def plant():
    parts = {"Pump": life("exponential", rate="wear"), "Valve": life("exponential", rate=2e-4)}
    return project(parts, mission_time=1000).replace(variables={"wear": tri(1e-4, 2e-4, 4e-4)})


def test_designs_are_saved_compared_switched_reported_renamed_and_deleted(user, tmp_path):
    user.start(plant())
    panel, runs = user.window.results, []
    assert not panel.tabs.isTabVisible(panel.pages.index(panel.designs))
    user.window.live.started.connect(lambda: runs.append(1))
    user.click(panel.curve.save)
    user.type("Cheap <b>valve\n")
    assert not runs
    user.window.document.edit("edit", set_component(user.project, "Valve", life("exponential", rate=1e-4)))
    edited = user.project
    page = user.tab("Designs")
    user.settle()
    # exp(−1000 λ) (e^−0.1 − e^−0.2), for λ from 4e-4 to 1e-4
    assert page.verdict.text() == "Present design is better for all plausible values, by 0.058 to 0.078."
    assert [row[0] for row in page.differences.content.table.rows] == ["Component Valve"]
    assert page.figures.content.table.heads == ["", "Present design", "Cheap <b>valve"]

    pdf = tmp_path / "designs.pdf"
    user.answering(pdf)
    with user.qtbot.waitSignal(user.window.exporter.written, timeout=30_000):
        user.window.exporter.report()
    text = " ".join(subprocess.check_output(["pdftotext", pdf, "-"], text=True).split())
    assert "Designs compared" in text and page.verdict.text() in text

    user.click(page.switch)
    assert user.project.components == plant().components
    assert user.project.saved_designs["Unnamed design"].components == edited.components
    user.press("Ctrl+Z")
    assert user.project == edited
    user.click(page.rename)
    user.type("Old\n")
    assert list(user.project.saved_designs) == ["Old"]
    user.click(page.delete)
    assert not user.project.saved_designs and panel.page is panel.curve


def test_a_design_survives_the_file_renames_and_another_time_unit():
    saved = change_time_unit(rename_variable(save_design(plant(), "First"), "wear", "rate_of_pump"), "year")
    saved = loads(dumps(set_component(saved, "Feed", saved.components["Pump"], was="Pump")))
    assert present_name(saved) == "First"
    opened = analyze(opened_design(saved, "First"))
    assert opened.system.curves.q.upper[0, opened.grid.mission] == pytest.approx(0.451188364)  # 1 − e^−0.6


def test_a_rename_does_not_merge_two_components_of_a_saved_design():
    saved = save_design(plant(), "First")
    alone = saved.replace(components={"Pump": saved.components["Pump"]})
    assert set_component(alone, "Valve", saved.components["Pump"], was="Pump").saved_designs == saved.saved_designs


def test_designs_count_in_the_digest_only_when_reported():
    saved = save_design(plant(), "First")
    unreported = saved.replace(report=Report(sections={"designs": False}))
    assert input_digest(saved) != input_digest(plant()) == input_digest(unreported)


def test_a_design_can_be_switched_to_while_the_present_one_has_no_results(user):
    user.start(save_design(plant(), "First").replace(variables={}))
    page = user.tab("Designs")
    user.settle()
    assert page.verdict.text().startswith("Present design cannot be analysed")
    user.click(page.switch)
    assert "reliability 0.670" in user.figures


@pytest.fixture
def held_comparison(monkeypatch):
    """The comparisons that were begun, and the event that each waits for when it is half done."""
    begun, may_go_on, compare = [], threading.Event(), saved_designs.compare

    def held(*arguments):
        begun.append(arguments[-1])
        while not may_go_on.wait(0.01):
            progress("Comparing the designs", 0.5)
        return compare(*arguments)

    monkeypatch.setattr(saved_designs, "compare", held)
    return begun, may_go_on


def three_designs():
    designs = plant()
    for name, rate in (("First", 1e-4), ("Second", 5e-5)):
        designs = set_component(save_design(designs, name), "Valve", life("exponential", rate=rate))
    return designs


def test_a_slow_comparison_shows_its_progress_and_can_be_stopped_and_started_again(user, held_comparison):
    _, may_go_on = held_comparison
    user.start(three_designs())
    page = user.tab("Designs")
    user.qtbot.waitUntil(lambda: page.bar.value() == 70)  # three analyses and half a comparison, of five
    assert page.step.text() == "Comparing with First…"
    user.click(page.stop)
    assert page.step.text() == "The comparison was stopped." and not page.verdict.text()
    may_go_on.set()
    user.click(page.again)
    user.settle()
    assert page.verdict.text().startswith("Present design is better") and not page.activity.isVisible()


def test_the_report_shows_the_progress_of_a_comparison_and_repeats_none(user, held_comparison, tmp_path):
    begun, may_go_on = held_comparison
    user.start(three_designs())
    user.answering(tmp_path / "designs.pdf")
    with user.qtbot.waitSignal(user.window.exporter.written, timeout=30_000):
        user.window.exporter.report()
        user.qtbot.waitUntil(lambda: user.dialog.labelText() == "Comparing with First… 70%")
        may_go_on.set()
    user.window.document.edit("title block", user.project.replace(report=Report(author="A. Author")))
    assert user.tab("Designs").verdict.text().startswith("Present design is better")
    assert len(begun) == 2
