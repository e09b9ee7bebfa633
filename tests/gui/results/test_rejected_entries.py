import pytest

from builders import life, project


@pytest.fixture
def panel(user):
    user.start(project({"A": life("exponential", rate=1e-4)}, mission_time=10))
    user.type("0.9\n", user.window.results.target)
    user.settle()
    assert user.window.results.verdict.text().startswith("✓")
    return user.window.results


@pytest.mark.parametrize(("field", "text"), [("mission", "5 yeers"), ("mission", "-3"), ("target", "99")])
def test_a_rejected_entry_withdraws_the_verdict_until_esc(user, panel, field, text):
    before = user.project
    field = getattr(panel, field)
    user.type(f"{text}\n", field)
    assert panel.headline.text() == f"{field.name}: {field.fault}"
    assert "not judged" in panel.verdict.text() and panel.curve.band.is_stale and user.canvas.captions.is_stale
    user.click_on("A")
    user.press("Esc")
    assert user.project is before and not field.fault
    assert panel.verdict.text().startswith("✓") and not panel.curve.band.is_stale


def test_it_outlasts_other_edits_and_holds_back_every_export(user, panel):
    user.type("5 yeers\n", panel.mission)
    user.type("0.8\n", panel.target)
    user.settle()
    assert panel.mission.edit.text() == "5 yeers" and "not judged" in panel.verdict.text()
    for export in ("report", "export_diagram", "export_plot", "export_table"):
        said = user.answering("OK")
        user.window.menus.actions[export].trigger()
        assert "Mission time" in said[0] and user.dialog is None
    user.type("5 years\n", panel.mission)
    user.settle()
    assert panel.verdict.text().startswith("✗")


def test_an_export_takes_what_was_typed_without_enter(user, panel):
    user.type("500", panel.mission)
    user.window.menus.actions["export_table"].trigger()
    assert user.project.analysis.mission_time == 500
    user.settle()
