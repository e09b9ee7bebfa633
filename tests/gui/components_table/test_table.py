import math

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fuzzrel.modelling.value_text import write_value

PARTS = (
    "Part\tQuantity\tFailure rate (FIT)\tDescription\n"
    "Relay 10\t4\t120\t=1+1\nFan\t2\t9000\tCooling\nRelay 2\t1\t45\tSpare contact\n"
)


@pytest.fixture
def table(user):
    """A parts list, pasted on the start page."""
    QApplication.clipboard().setText(PARTS)
    user.press("Ctrl+V")
    user.settle()
    user.press("Return")
    user.settle()
    user.press("Alt+2")
    return user.window.table


def column_of(table, key):
    return [column.key for column in table.content.columns].index(key)


def click(table, name, key):
    index = table.content.index(table.content.names.index(name), column_of(table, key))
    table.grid.setFocus()
    QTest.mouseClick(table.grid.viewport(), Qt.MouseButton.LeftButton, pos=table.grid.visualRect(index).center())


def sort(user, table, key):
    headings = table.grid.horizontalHeader()
    at = QPoint(headings.sectionViewportPosition(column_of(table, key)) + 15, 8)
    QTest.mouseClick(headings.viewport(), Qt.MouseButton.LeftButton, pos=at)
    user.settle()


def rates(user):
    return [write_value(part.rate) for part in user.project.components.values()]


def test_pasted_rates_become_fuzzy_in_one_step(user, table):
    before = user.project
    assert [table.content.text(name, "uses") for name in table.content.names] == ["4", "2", "1"]
    user.press("Ctrl+M", "Return")
    user.settle()
    assert rates(user) == ["120 FIT ± 30%", "9000 FIT ± 30%", "45 FIT ± 30%"]
    results = user.window.live.current
    worst = results.system.curves.q.upper[0, results.grid.mission]
    assert worst == pytest.approx(-math.expm1(-1.3e-9 * (480 + 18000 + 45) * results.mission_time))
    user.press("Ctrl+Z")
    assert user.project == before


def test_sorting_filtering_and_selection(user, table):
    click(table, "Relay 2", "rate")
    sort(user, table, "result")
    assert table.content.names == ["Fan", "Relay 10", "Relay 2"]
    assert table.grid.selected_names() == user.canvas.selected_blocks == ["Relay 2"]
    sort(user, table, "name")
    assert table.content.names == ["Fan", "Relay 2", "Relay 10"]
    user.press("Alt+1")
    user.click_on("Fan")
    user.press("Alt+2")
    assert table.grid.selected_names() == ["Fan"]
    user.type("relay", into=table.filter)
    user.press("Ctrl+M")
    user.choose(user.dialog.how, "factor")
    user.press("Return")
    user.settle()
    assert rates(user) == ["40 .. 120 .. 360 FIT", "9000 FIT", "15 .. 45 .. 135 FIT"]


def test_editing_in_place(user, table):
    click(table, "Fan", "rate")
    user.type("2 per year\n")
    assert rates(user)[1] == "2 per year" and not user.dialog
    user.type("5 years\n")
    assert rates(user)[1] == "2 per year" and "Fan, rate: a rate is needed" in table.message.text()
    assert user.window.results.headline.text().startswith("Fan, rate")
    user.press("Esc")
    assert "reliability" in user.figures and not table.message.text()
    click(table, "Fan", "name")
    user.type("Blower\n")
    assert table.content.names == ["Relay 10", "Blower", "Relay 2"]
    assert user.project.diagram.blocks["Fan"].component == "Blower"


def test_to_a_spreadsheet_and_back(user, table):
    user.press("Ctrl+A", "Ctrl+C")
    heads, *rows = QApplication.clipboard().text().splitlines()
    assert "\t'=1+1\t" in rows[0]
    QApplication.clipboard().setText("\n".join([heads, *reversed(rows)]).replace("9000 FIT", "8000 FIT"))
    user.press("Ctrl+V")
    assert rates(user) == ["120 FIT", "8000 FIT", "45 FIT"]
    assert user.project.components["Relay 10"].description == "=1+1"
    click(table, "Fan", "rate")
    for text, expected in (("1e-6\n-2\n", ["8000 FIT", "45 FIT"]), ("1e-6\n2e-6\n", ["1e-6", "2e-6"])):
        QApplication.clipboard().setText(text)
        user.press("Ctrl+V")
        assert rates(user)[1:] == expected
    QApplication.clipboard().setText("Part\tFailure rate (FIT)\nFuse\t10\n")
    user.press("Ctrl+V")
    user.settle()
    user.press("Return")
    assert table.content.names[-1] == "Fuse"


def test_the_weakest_is_doubled_from_the_table(user, table):
    sort(user, table, "result")
    click(table, table.content.names[0], "name")
    user.window.menus.actions["parallel"].trigger()
    user.press("Return")
    assert user.canvas.isVisible()
    user.press("Alt+2")
    assert table.content.text("Fan", "uses") == "3"


def test_an_optional_column_is_shown_when_asked_for(user):
    user.example("cooling-plant")
    user.press("Alt+2")
    table = user.window.table
    assert "location" not in dict(table.content.columns)
    table.columns_menu.popup(QPoint())
    unused = [column.key for column in table.content.unused_columns]
    user.press(*["Down"] * (unused.index("location") + 1), "Return")
    assert dict(table.content.columns)["location"] == "Location (h)"


def test_rows_are_deleted_in_one_step(user, table):
    before = user.project
    click(table, "Fan", "rate")
    user.press("Del")
    assert user.project is before
    click(table, "Fan", "name")
    user.press("Shift+Down")
    questions = user.answering("Delete")
    user.press("Del")
    assert "2 components" in questions[0]
    assert table.content.names == list(user.project.diagram.blocks) == ["Relay 10"]
    user.press("Ctrl+Z")
    assert user.project == before


def test_a_change_that_one_row_refuses_keeps_the_dialog_open(user, table):
    before = user.project
    user.press("Ctrl+M")
    user.choose(user.dialog.how, "set")
    user.type("-1\n", user.dialog.amount)
    user.settle()
    assert "it must be" in user.dialog.status.text() and user.project is before
