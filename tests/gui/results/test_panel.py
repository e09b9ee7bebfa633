import math

from builders import fixed, life, limit, normal, project, tri
from fuzzrel.project.schema import Project


def new_component(user, name, model):
    user.press("Ctrl+K")
    user.type(f"{name}\t")
    user.choose(user.dialog.model, model)
    return user.dialog.form


def test_the_requirement_and_the_closed_forms(user):
    user.start(project({"A": life("exponential", rate=tri(0.1, 0.2, 0.4))}, mission_time=1))
    panel = user.window.results
    user.type(f"{math.exp(-0.35)}\n", panel.target)
    user.settle()
    assert "necessity 0.75, credibility 0.8" in panel.verdict.text()
    user.click(panel.curve.overlays["chance"])
    user.window.menus.actions["summaries"].trigger()
    user.press("Return")
    user.settle()
    labels = [getattr(mark, "label", None) or getattr(mark, "text", "") for mark in panel.curve.band.chart.marks]
    assert {"Chance reliability", "Weibull fits"} <= set(labels) and any(text.startswith("target") for text in labels)
    assert list(user.tab("Details").pane.views) == ["Measures", "Weibull fit", "Quadratic fit"]


def test_a_system_in_which_time_plays_no_part_names_no_time(user):
    user.start(Project())
    user.type("0.9\n", new_component(user, "A", "probability").field)
    assert "At any time: reliability 0.900" in user.figures and "MTTF" not in user.figures


def test_the_mttf_is_shown_with_its_error_or_its_reason_or_not_at_all(user):
    plot = user.window.results.curve.life
    user.start(project({"A": limit("s > t", {"s": normal(100, 10)})}, mission_time=80))
    assert "MTTF  100 h (±" in user.figures and plot.isVisible()
    user.start(project({"A": fixed("exp(-1e-4 * (t - 720 * floor(t / 720)))")}, mission_time=80))
    assert "MTTF  none, as a unit is repaired or tested" in user.figures and not plot.isVisible()
    user.start(project({"A": fixed(0.9)}, mission_time=80))
    assert "MTTF" not in user.figures and not plot.isVisible()
