"""Units, typed into the window's fields."""

import math

import pytest
from PySide6.QtCore import QLocale

from fuzzrel.modelling.values import Triangular, WithUnit
from fuzzrel.project.schema import Project

PUMP = {
    "model": "lifetime",
    "distribution": "exponential",
    "mean": 87_600,
    "description": "Feed\npump",
    "source": "Test 7",
}


def plant(pump=PUMP, **fields):
    diagram = {"blocks": {"P": {"component": "Pump"}}, "links": [["in", "P"], ["P", "out"]]}
    return Project.model_validate({"components": {"Pump": pump}, "diagram": diagram, **fields})


def edit_pump(user):
    user.window.commands.edit_component("Pump")
    user.settle()
    return user.dialog


def test_a_rate_keeps_its_unit_and_shows_the_projects(user):
    user.start(plant(variables={"FIT_base": 1}))
    dialog = edit_pump(user)
    user.pick(dialog.form.law, "exponential rate")
    field = dialog.form.parameters["exponential rate"]["rate"]
    user.type("120 +- 30% FIT", field)
    assert field.note.text() == "= 8.4e-8 .. 1.2e-7 .. 1.56e-7 per h"
    user.press("Return")
    assert edit_pump(user).form.parameters["exponential rate"]["rate"].edit.text() == "120 FIT ± 30%"
    user.press("F4")
    user.press("Return")
    user.press("Return")
    pump = user.project.components["Pump"]
    assert pump.rate == WithUnit(value=Triangular(triangular=(84, 120, 156)), unit="FIT")
    assert (pump.description, pump.source) == ("Feed\npump", "Test 7")


def test_an_mtbf_follows_the_locale_and_is_no_percentage(user):
    user.start(plant())
    field = edit_pump(user).form.parameters["exponential mean"]["mean"]
    user.type("95%", field)
    assert "not a time" in field.note.text()
    try:
        for locale, read in (("en_US", "1200"), ("de_DE", "the decimal 1.2")):
            QLocale.setDefault(QLocale(locale))
            user.type("1,200", field)
            assert field.note.text() == f"1,200 is read as {read}"
    finally:
        QLocale.setDefault(QLocale.system())


def test_the_mission_time_takes_years(user):
    user.start(plant())
    panel = user.window.results
    user.type("5 years\n", panel.mission)
    assert (panel.mission.edit.text(), panel.unit.text()) == ("5 years", "= 43,800 h")
    assert f"{math.exp(-0.5):.3f}" in user.figures


@pytest.mark.parametrize(("choice", "mttf"), [("convert", "10.0 years"), ("keep", "87,600 years")])
def test_changing_the_unit_offers_to_convert_in_one_step(user, choice, mttf):
    before = plant()
    user.start(before)
    user.window.commands.settings()
    dialog = user.dialog
    user.type("43800", dialog.fields["mission_time"])
    user.type("years", dialog.unit)
    user.type("50000", dialog.fields["end_time"])
    user.choose(dialog.conversion, choice)
    assert dialog.fields["mission_time"].note.text() == ("= 5 years" if choice == "convert" else "")
    user.click(dialog.title.edit)
    user.press("Return")
    assert (user.project.time_unit, user.project.analysis.end_time) == ("years", 50_000)
    assert f"{math.exp(-0.5):.3f}" in user.figures and mttf in user.figures
    user.window.document.history.undo()
    assert user.project == before


def test_a_variable_takes_a_unit(user):
    user.start(plant())
    user.window.commands.variables()
    row = user.dialog.table.rows[0]
    user.type("base", row.name)
    user.type("2.5 per million hours", row.slots[0])
    assert row.slots[0].note.text() == "= 2.5e-6 per h"
    user.press("Return")
    assert user.project.variables == {"base": WithUnit(value=2.5, unit="per million hours")}


def test_life_data_keep_their_own_unit(user):
    rows = [{"time": 100}, {"time": 300}]
    user.start(plant({"model": "life_data", "distribution": "exponential", "time_unit": "days", "data": rows}))
    dialog = edit_pump(user)
    table = dialog.form.table
    user.click_row(table, 2)
    table.setFocus()
    user.type("2 years\n")
    assert table.content.index(2, 0).data() == "2 years = 730 days"
    dialog.accept()
    assert f"{(100 + 300 + 730) * 24 / 3:,.0f} h" in user.figures
