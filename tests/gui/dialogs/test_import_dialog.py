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
    for box, key, asked in ((dialog.columns["time"], "1", "does 1 mean"), (dialog.answer, "failed", "1 means failed")):
        user.pick(box, key)
        user.settle()
        assert asked in dialog.notes.text()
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
