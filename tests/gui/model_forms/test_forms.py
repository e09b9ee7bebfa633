import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import fuzzrel_resources
from builders import limit, normal, project
from driver import LEFT
from fuzzrel import load
from fuzzrel.project.schema import Project
from fuzzrel_gui.model_forms.component_dialog import ComponentDialog
from fuzzrel_gui.widgets.table_view import TableView


def new_component(user, name, model):
    user.press("Ctrl+K")
    user.type(f"{name}\t")
    user.choose(user.dialog.model, model)
    return user.dialog.form


def turn_to(user, tabs, index):
    QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(index).center())


def cells(table: TableView):
    return [[getattr(cell, "text", cell) for cell in row] for row in table.content.table.rows]


def test_a_limit_state_from_pasted_variables_to_its_states(user):
    user.start(Project())
    form = new_component(user, "A", "limit_state")
    QApplication.clipboard().setText("stress\tnormal\t190 .. 200 .. 210\t20\nstrength\t235\n")
    user.click(form.variables.rows[0].name.edit)
    user.press("Ctrl+V")
    criterion = form.criteria.rows[0]
    user.type("yield", criterion.name)
    user.type("\tstrength >= stres\n")
    assert criterion.condition.edit.text() == "strength >= stress"
    user.settle()
    assert list(user.dialog.preview.pane.views)[:3] == ["Reliability index and shares", "Margin", "Criterion yield"]

    turn_to(user, form.tabs, 1)
    user.click(form.state_maker)
    turn_to(user, form.tabs, 2)
    user.click(form.comparer)
    user.settle()
    compared = cells(user.dialog.preview.pane.table)
    assert [row[0] for row in compared] == ["Automatic", "Saddlepoint", "Monte Carlo"]
    assert [float(row[2]) for row in compared] == pytest.approx([0.04] * 3, abs=0.005)

    user.press("Return")
    assert "reliability 0.960" in user.figures and "Sampling error" in user.figures
    states = user.tab("States")
    assert [row[0] for row in cells(states.table)] == ["all kept", "yield failed"]
    user.type("stress\n", states.formula)
    user.settle()
    assert states.distribution.chart.x.label.startswith("stress at")


def test_a_fault_in_a_formula_is_underlined_where_it_is(user):
    user.start(project({"Bar": limit("x < 1", {"x": normal()})}))
    user.double_click_on("Bar")
    field = user.dialog.form.criteria.rows[0].condition
    user.type("x < 1 + * 2", field)
    assert field.edit.span == (8, 9)
    user.type("x < 1 + zz ", field)
    user.settle()
    assert (field.edit.span, 'no variable "zz"' in field.note.text()) == ((8, 10), True)


def test_typed_lifetimes(user):
    user.start(Project())
    form = new_component(user, "Valve", "life_data")
    user.choose(form.law, "exponential")
    form.table.setFocus()
    user.type("10\n30\n60\tr\n")
    user.settle()
    assert form.tally.text() == "2 failures and 1 survivor."
    assert "Rate 0.02000" in user.dialog.preview.pane.text.text()
    user.click(user.dialog.buttons.buttons()[0])
    assert user.project.components["Valve"].confidence == 0.9


def test_raw_measurements_are_binned(user):
    user.start(Project())
    form = new_component(user, "Part", "stress_strength")
    form.stress.setFocus()
    user.type("1\n2\n3\n7.5")
    form.strength.setFocus()
    user.type("4.5\n8\n9\n10")
    user.settle()
    assert "centroid is 0.0625" in user.dialog.preview.pane.text.text()


@pytest.mark.parametrize("example", fuzzrel_resources.examples(), ids=lambda example: example.path.stem)
def test_a_form_gives_an_untouched_component_back_unchanged(user, example):
    model = load(example.path)
    for name in model.components:
        dialog = ComponentDialog(user.window, model, name)
        assert dialog.value().project == model
        dialog.reject()


def test_a_criterion_needs_no_name(user):
    user.start(Project())
    form = new_component(user, "A", "limit_state")
    user.type("t <= 5", form.criteria.rows[0].condition)
    user.press("Return")
    assert user.project.components["A"].criteria == {"criterion 1": "t <= 5"}


def test_a_wrong_value_is_kept_only_on_a_second_ok(user):
    user.start(Project())
    user.type("900", new_component(user, "A", "probability").field)
    user.settle()
    user.press("Return")
    assert "press OK again" in user.dialog.status.text() and not user.project.components
    user.press("Return")
    assert user.project.components["A"].reliability == 900
