import threading

import pytest

from builders import fixed, life, project, tri
from fuzzrel import load, save
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.values import Triangular


def test_a_wrong_field_is_marked_as_it_is_typed(user):
    user.start(project({"Pump": life("exponential", rate=0.001)}))
    user.double_click_on("Pump")
    field = user.dialog.form.fields()["rate",]
    user.type("0.4/0.5/0.6\n", into=field)
    assert "Did you mean 0.4 .. 0.5 .. 0.6" in field.note.text()
    user.type("-1 .. 2", into=field)
    user.settle()
    assert "must be 0 or more" in field.note.text()
    user.type("0,002", into=field)
    user.settle()
    assert "MTTF\u00a0500" in user.dialog.preview.detail.text()


def test_the_pop_up_edits_a_value_by_shape(user):
    user.start(project({"Valve": fixed(0.9)}))
    user.double_click_on("Valve")
    user.press("F4")
    user.type("\t0.8\t0.9\t0.95\n")
    user.press("Return")
    assert user.project.components["Valve"].reliability == Triangular(triangular=(0.8, 0.9, 0.95))


def test_a_problem_jumps_to_its_field(user):
    user.start(project({"Pump": life("weibull", scale=10, shape="k")}))
    assert "1 problem" in user.figures
    user.click_row(user.window.sidebar.problems, 0)
    user.type("2\n")
    assert "MTTF  8.86" in user.figures


def test_renaming_a_variable_renames_it_in_formulas(user):
    user.start(project({"A": fixed("1 - q")}, variables={"q": tri(0.1, 0.2, 0.3)}))
    user.click(user.window.sidebar.new_variable)
    user.type("risk\n", into=user.dialog.table.rows[0].name)
    assert user.project.components["A"].reliability == "1 - risk"


def test_settings_and_the_mission_time(user):
    user.start(project({"A": life("exponential", mean=1000)}))
    user.press("Ctrl+,")
    user.type("cycles\t500\n", into=user.dialog.unit)
    assert "At 500 cycles: reliability 0.607" in user.figures
    user.type("1000\n", into=user.window.results.mission)
    assert "0.368" in user.figures


def test_a_damaged_file_leaves_the_open_project(user, tmp_path):
    user.example("bridge")
    before, damaged = user.project, tmp_path / "damaged.fuzzrel"
    damaged.write_text('{"fuzzrel": 1, "components": {"<b>A": {"model": "lifetim"}}}')
    seen = user.answering(damaged, "OK")
    user.press("Ctrl+O")
    assert "&lt;b&gt;A" in seen[0]
    assert user.project is before


@pytest.mark.parametrize(
    ("answer", "closes", "blocks"), [("Cancel", False, 2), ("Discard", True, 2), ("Save", True, 1)]
)
def test_closing_with_unsaved_work_asks(user, tmp_path, answer, closes, blocks):
    file = tmp_path / "two.fuzzrel"
    save(project({"A": fixed(0.9), "B": fixed(0.8)}), file)
    user.window.file_commands.open(file)
    user.press("Right", "Del")
    user.answering(answer)
    user.press("Ctrl+Q")
    assert user.window.isVisible() != closes
    assert len(load(file).diagram.blocks) == blocks


def test_long_work_shows_progress_and_can_be_cancelled(user, monkeypatch):
    user.example("bridge")

    def endless(*_, **__):
        while not threading.Event().wait(0.005):
            checkpoint()

    monkeypatch.setattr("fuzzrel_gui.session.live.stages", endless)
    user.press("Right", "Del")
    user.qtbot.waitUntil(user.window.cancel.isVisible)
    assert user.window.results.curve.band.is_stale
    user.click(user.window.cancel)
    assert "No result for this edit" in user.figures
    user.press("F5")  # the window is then closed during a run
    assert user.window.live.worker.busy
