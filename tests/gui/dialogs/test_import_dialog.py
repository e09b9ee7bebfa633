from fuzzrel.modelling.values import WithUnit
from fuzzrel.project.schema import Project


def test_an_import_asks_what_one_means(user, tmp_path):
    (table := tmp_path / "tyres.csv").write_text(
        "Age;Survival;Censoring\n1,2;1,05;1\n0,9;2,5;0\n1,1;1,75;1\n", "utf-16"
    )
    user.start(Project())
    user.answering(table)
    user.press("Ctrl+I")
    user.settle()
    dialog = user.dialog
    user.press("Return")
    assert user.dialog is dialog
    user.pick(dialog.preview.role_boxes[1], "time")
    user.settle()
    if dialog.asked[0].key == "role":
        user.pick(dialog.answers[0], "ignore")
        user.settle()
    assert "1 mean" in dialog.asked[0].text
    user.pick(dialog.answers[0], "failed")
    user.settle()
    assert dialog.summary.text() == "Read 2 failures and 1 survivor."
    user.press("Return", "Return")
    assert [row.time for row in user.project.components["tyres"].data] == [1.05, 2.5, 1.75]


def test_a_parts_list_is_one_undo_step(user, tmp_path):
    (table := tmp_path / "parts.csv").write_text("name,MTBF low,MTBF,MTBF high\nFan,50,100,200\nPump,50,100,200\n")
    user.start(Project())
    user.answering(table)
    user.window.menus.actions["parts"].trigger()
    user.settle()
    user.press("Return")
    assert "25.0 / 50.0 / 100.0" in user.figures
    user.press("Ctrl+Z")
    assert user.project == Project()


def open_parts(user, path, text):
    path.write_text(text, "utf-8")
    user.answering(path)
    user.window.menus.actions["parts"].trigger()
    user.settle()
    return user.dialog


def test_roles_units_and_rows_are_changed_in_place(user, tmp_path):
    user.start(Project())
    dialog = open_parts(user, tmp_path / "parts.csv", "Part,Per rack,Failure rate\nA,2,10\nB,4,20\nC,1,5\n")
    user.pick(dialog.answers[0], "count")
    user.settle()
    assert "less than a day" in dialog.warnings.text()
    user.type("FIT", into=dialog.preview.unit_boxes[2].lineEdit())
    user.settle()
    dialog.preview.cells.setFocus()
    dialog.preview.cells.setCurrentCell(2, 0)
    user.press("Space")
    user.settle()
    assert dialog.summary.text().startswith("Read 2 components (6 pieces)")
    assert "Left out row 4" in dialog.notes.text()
    user.press("Return")
    assert {name: block.quantity for name, block in user.project.diagram.blocks.items()} == {"A": 2, "B": 4}
    assert user.project.components["B"].rate == WithUnit(value=20, unit="FIT")


def test_importing_again_updates_the_parts(user, tmp_path):
    user.start(Project())
    for rate, is_known in ((10, False), (30, True)):
        dialog = open_parts(user, tmp_path / "parts.csv", f"Part,FIT\nPN-1000,{rate}\nPN-1001,5\n")
        assert dialog.existing.isVisible() == is_known
        user.press("Return")
    assert list(user.project.components) == list(user.project.diagram.blocks) == ["PN-1000", "PN-1001"]
    assert user.project.components["PN-1000"].rate.value == 30
