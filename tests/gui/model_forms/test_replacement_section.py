"""Entering the costs of replacement by clicks and keys."""


def test_costs_are_typed_and_the_preview_says_when_to_replace(user, qtbot):
    user.click(user.window.start_page.new)
    user.click(user.window.sidebar.new_component)
    user.type("Belt\t\t")
    form, pane = user.dialog.form, user.dialog.preview.pane
    user.choose(form.law, "weibull scale")
    assert not form.replacement.planned_cost.isVisible()
    user.type("\t800 .. 1000 .. 1500\t2.5\t\t\t \t0\t4 .. 5 .. 9")
    qtbot.waitUntil(lambda: bool(form.replacement.planned_cost.edit.property("wrong")))
    user.type("1", form.replacement.planned_cost)
    qtbot.waitUntil(lambda: "between 298" in pane.text.text(), timeout=20000)
    user.type("\n")
    assert user.project.components["Belt"].replacement.planned_cost == 1
    user.settle()
    user.click_on("Belt")
    details = user.tab("Details")
    assert details.whose.currentText() == "Belt"
    qtbot.waitUntil(lambda: "between 298" in details.pane.text.text(), timeout=20000)
