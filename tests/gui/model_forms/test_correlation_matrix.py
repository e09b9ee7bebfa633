"""The correlation matrix, in the limit state's form and in the variables dialog."""

import pytest
from PySide6.QtWidgets import QApplication

from builders import limit, normal, project
from fuzzrel_gui.model_forms.component_dialog import ComponentDialog

LOADS = {"live": normal(100, 30), "dead": normal(100, 10), "strength": normal(330, 20)}
HOLDS = "dead + live < strength"


def correlated(first, second, coefficient):
    return {"between": [first, second], "coefficient": coefficient}


def cell(matrix, line, place):
    return matrix.grid.itemAtPosition(line, place).widget()


def open_form(user, **more):
    user.start(project({"Tie": limit(HOLDS, LOADS, **more)}, mission_time=0, times=[0], alphas=[0, 1]))
    dialog = ComponentDialog(user.window, user.project, "Tie")
    dialog.on_accept(lambda done: user.window.document.edit("edit", done.project))
    user.settle()
    return dialog.form


def test_a_typed_correlation_moves_the_index_and_follows_a_rename(user):
    form = open_form(user)
    matrix, pane = form.correlations, user.dialog.preview.pane
    assert not matrix.isVisible()
    assert "β is 3.47" in pane.text.text()
    user.click(matrix.tick)
    user.type("\t0.3 .. 0.5 .. 0.6")
    user.type("traffic", form.variables.rows[0].name)
    user.settle()
    index = float(pane.text.text().split("β is ")[1][:4])
    assert index == pytest.approx(130 / 1700**0.5, abs=0.02)
    assert pane.plot.chart.y.ticks[0][1] == "traffic"
    user.press("Return")
    (saved,) = user.project.components["Tie"].correlations
    assert saved.between == ("traffic", "dead")
    assert saved.coefficient.triangular == (0.3, 0.5, 0.6)


def test_the_dialog_names_an_impossible_set_as_it_is_typed(user):
    user.start(project({"Tie": limit(HOLDS)}, variables=LOADS, mission_time=0, times=[0], alphas=[1]))
    user.press("Ctrl+Shift+V")
    matrix = user.dialog.correlations
    user.click(matrix.tick)
    user.type("\t0.9\t0.9\t-0.9")
    user.settle()
    assert "contradict" in matrix.note.text() and all(name in matrix.note.text() for name in LOADS)
    assert cell(matrix, 1, 1).edit.property("wrong")
    user.type("0.7", cell(matrix, 2, 2))
    user.settle()
    assert not cell(matrix, 1, 1).edit.property("wrong")

    user.type("dead", user.dialog.table.rows[0].name)
    user.type("live", user.dialog.table.rows[1].name)
    user.press("Return")
    saved = {each.between: each.coefficient for each in user.project.correlations}
    assert saved == {("dead", "live"): 0.9, ("dead", "strength"): 0.9, ("live", "strength"): 0.7}


def test_nothing_is_lost_unless_it_is_removed(user):
    form = open_form(user, correlations=[correlated("strength", "live", 0.2), correlated("live", "wind", 0.1)])
    given = user.project.components["Tie"]
    assert form.component() == given
    assert '"wind"' in form.correlations.note.text()
    user.click(form.correlations.remover)
    QApplication.clipboard().setText("live\tgumbel\t100\t30\n")
    user.click(form.variables.paster)
    assert form.component().correlations == given.correlations[:1]
    user.click(form.correlations.tick)
    assert form.component().correlations == ()
    user.click(form.correlations.tick)
    assert form.component().correlations == given.correlations[:1]
    form.variables.remove(form.variables.rows[-1])
    assert form.component().correlations == ()
